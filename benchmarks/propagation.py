"""Both methods beside mc-dagprop, on the same graph, grid and distributions. Needs Python 3.12.

python -m benchmarks.propagation [TRAINS | DATA]    DATA holds the third-party folder bengaluru

Both sides start from a graph that is built and ordered. The peer's distributions are on its grid beforehand; ours are
put there, and all working memory is made, within the time. The peer convolves on one core as if all delays were
independent, and returns every distribution. We add the pilot, also on one core, and return means and punctuality. The
control simulation of the method `auto` is not included. The peer simulates on one core and returns every time; we
tally means, punctuality and the figures of each day.
"""

import sys
from pathlib import Path

import mc_dagprop as peer
import numpy as np
from mc_dagprop.analytic import AnalyticActivity, DiscretePMF

import railslack as rs
from benchmarks.accuracy import ordinary
from benchmarks.measure import best_s, print_machine
from benchmarks.networks import national
from railslack.engine.analyses.check import prepare
from railslack.engine.delays.distributions import on_grid
from railslack.engine.delays.model import Defaults, assumed_delays
from railslack.engine.propagation.convolution import convolve
from railslack.engine.propagation.network import Network, Outcome, Request
from railslack.engine.propagation.pilot import pilot
from railslack.engine.propagation.simulation import simulate

STEP_S = 6
# A short run is over in milliseconds, so preparing it and waking its threads count. The peer is prepared beforehand.
SHORT_RUN, SAMPLES = 4096, 65_536
# The peer needs a fixed end to its grid, so both get the same.
PEER_HORIZON_S = 3600


class PeerGraph:
    """The peer has no longest wait, so the plan has no connections. Of parallel activities it gets the tightest."""

    def __init__(self, network: Network) -> None:
        a, day, primary = network.graph.activities, network.graph.day, network.primary
        self.planned_s, self.counted, self.laws = day.planned_s, day.counted, primary.laws
        # A last event at time 0 stands for the outside world, from which trains enter.
        self.outside = day.events
        self.activities: dict[tuple[int, int], tuple[float, int, float]] = {}
        for source, target, slack_s, law, share in zip(
            *(column.tolist() for column in (a.source, a.target, network.graph.slack_s, primary.law, primary.share)),
            strict=True,
        ):
            pair = (source if source >= 0 else self.outside, target)
            if source >= 0 or share > 0:
                own = (slack_s, law, share)
                self.activities[pair] = min(self.activities.get(pair, own), own)
        incoming: dict[int, list[tuple[int, int]]] = {}
        for index, (source, target) in enumerate(self.activities):
            incoming.setdefault(target, []).append((source, index))
        self.precedence = tuple((target, tuple(sources)) for target, sources in incoming.items())

    def _table(self, law: int, share: float) -> np.ndarray:
        survival = share * on_grid(self.laws[law], STEP_S, PEER_HORIZON_S // STEP_S)
        return -np.diff(survival[survival > 1e-7], prepend=1, append=0)

    def _events(self, times_s: list[float], latest_s: float) -> list[peer.Event]:
        return [peer.Event(str(i), peer.EventTimestamp(t, t + latest_s, t)) for i, t in enumerate(times_s)]

    def analytic(self) -> peer.AnalyticPropagator:
        """Times are counted from each event's planned time, so that they lie on the grid."""
        activities = {}
        for index, (pair, (slack_s, law, share)) in enumerate(self.activities.items()):
            whole, part = divmod(round(slack_s / STEP_S, 9), 1)
            mass = np.convolve(self._table(law, share), [part, 1 - part]) if part else self._table(law, share)
            values = STEP_S * (np.arange(len(mass)) - whole - bool(part))
            if values[-1] < 0:  # the peer needs a grid point at 0 to put early mass on
                values = np.arange(values[0], STEP_S, STEP_S)
                mass = np.pad(mass, (0, len(values) - len(mass)))
            activities[pair] = (index, AnalyticActivity(index, DiscretePMF(values, mass, step=STEP_S)))
        events = tuple(self._events([0.0] * (self.outside + 1), PEER_HORIZON_S))
        rules = {"underflow_rule": peer.UnderflowRule.TRUNCATE, "overflow_rule": peer.OverflowRule.TRUNCATE}
        context = peer.AnalyticContext(
            events=events, activities=activities, precedence_list=self.precedence, step=STEP_S, **rules
        )
        return peer.create_analytic_propagator(context, validate=False)

    def sampled(self) -> peer.MonteCarloPropagator:
        times_s = [*self.planned_s.tolist(), 0.0]
        generator, types, activities = peer.GenericDelayGenerator(), {}, {}
        for index, ((source, target), (slack_s, law, share)) in enumerate(self.activities.items()):
            key = (law, share) if share else None
            if key not in types:
                types[key] = len(types)
                if key:
                    mass = self._table(law, share)
                    generator.add_empirical_absolute(
                        types[key], (STEP_S * np.arange(len(mass))).tolist(), mass.tolist()
                    )
            activities[source, target] = peer.Activity(index, times_s[target] - times_s[source] - slack_s, types[key])
        context = peer.DagContext(self._events(times_s, 86_400), activities, self.precedence, 86_400.0)
        return peer.MonteCarloPropagator(context, generator)


def _convolution(network: Network, graph: PeerGraph) -> None:
    def convolved() -> Outcome:
        own = pilot(network)
        return convolve(network, Request(), STEP_S, PEER_HORIZON_S, own if own.matters else None)

    def independent() -> Outcome:
        return convolve(network, Request(), STEP_S, PEER_HORIZON_S)

    analytic, results, events = graph.analytic(), [], graph.outside
    ours, alone = (run().figures(graph.counted)[0] for run in (convolved, independent))
    ours_s, alone_s, theirs_s = best_s(convolved, independent, lambda: results.append(analytic.run()))
    theirs = np.array([event.pmf.values @ event.pmf.probabilities for event in results[0][:-1]])[graph.counted].mean()
    print(
        f"convolution  {events / ours_s:13,.0f} events/s, peer {events / theirs_s:9,.0f}: {theirs_s / ours_s:6.1f} "
        f"times   (mean delay {ours:.1f} s, peer {theirs:.1f} s)"
    )
    print(f"  without the pilot, like the peer: {theirs_s / alone_s:.1f} times   (mean delay {alone:.1f} s)")


def _simulation(network: Network, graph: PeerGraph) -> None:
    sampler, seeds = graph.sampled(), range(max(8, 10_000_000 // graph.outside))
    ours = simulate([network], [Request()], SAMPLES).outcomes[0].figures(graph.counted)[0]
    theirs = np.mean([(day.realized[:-1] - graph.planned_s)[graph.counted].mean() for day in sampler.run_many(seeds)])
    short_s, all_s, one_s, theirs_s = best_s(
        lambda: simulate([network], [Request()], SHORT_RUN),
        lambda: simulate([network], [Request()], SAMPLES),
        lambda: simulate([network], [Request()], SAMPLES, threads=1),
        lambda: sampler.run_many(seeds),
    )
    rate = len(seeds) / theirs_s
    print(
        f"simulation   {SAMPLES / all_s:13,.0f} days/s,   peer {rate:9,.0f}: {SAMPLES / all_s / rate:6.1f} times   "
        f"(mean delay {ours:.1f} s, peer {theirs:.1f} s)"
    )
    print(f"  on one core, like the peer: {SAMPLES / one_s / rate:.1f} times")
    print(f"  {SHORT_RUN:,} days only: {SHORT_RUN / short_s / rate:.1f} times")


def run(name: str, plan: rs.Plan, model: rs.DelayModel) -> None:
    object.__setattr__(plan.timetable, "connections", ())
    network = prepare(plan, model)[1]
    assert network is not None
    graph = PeerGraph(network)
    print(
        f"\n{name}, headway {model.defaults.headway_s:g} s: {graph.outside:,} events, "
        f"{len(network.graph.slack_s):,} activities ({len(graph.activities):,} for the peer)"
    )
    _convolution(network, graph)
    _simulation(network, graph)


if __name__ == "__main__":
    print_machine()
    given = sys.argv[1] if len(sys.argv) > 1 else "200"
    for has_headways in (False, True):
        if given.isdecimal():
            delays = rs.DelayModel(defaults=Defaults(headway_s=120 * has_headways), delay=assumed_delays().delay)
            run("Generated", national(int(given)).plan(cheap=True), delays)
        else:
            files = (Path(given, "bengaluru", f"{name}.xml") for name in ("timetable", "vehicles", "crew"))
            run("Bengaluru", rs.read_plan(*files), ordinary(150 * has_headways))
