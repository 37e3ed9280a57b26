"""What the control room did, and what each of its rules saved."""

from dataclasses import replace

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.delays.dispatch import Reorder, Standby
from railslack.engine.delays.model import DelayModel
from railslack.engine.graph.dispatch import CALLED, RAN_OUT, dispatching
from railslack.engine.propagation.methods import Z_95, Options
from railslack.engine.propagation.network import Network, Outcome, Request
from railslack.engine.propagation.simulation import LANES, MEAN_DELAY, simulate


class Intervention(Summary):
    """Counts are for a mean day."""

    rule: Standby | Reorder
    times: float  # that a standby takes over, or a train leaves ahead of its turn
    ran_out: float | None  # that a standby was wanted and none came before the late one; None for a change of order
    saves_s: float  # the mean delay without this rule, less that with all rules
    saves_uncertainty_s: float


def with_rules(network: Network, delays: DelayModel, rules: tuple[Standby | Reorder, ...]) -> Network:
    """Return the network under other dispatching rules."""
    own, _ = dispatching(network.graph, delays.model_copy(update={"dispatch": rules}))
    return replace(network, primary=replace(network.primary, dispatch=own))


def interventions(
    network: Network, delays: DelayModel, outcome: Outcome, samples: int, options: Options
) -> list[Intervention]:
    if (d := network.primary.dispatch) is None or not outcome.calls.size:
        return []
    # All rules together take about as long as the forecast did.
    samples, request, found = min(samples, max(samples // (len(d.rules) + 1), LANES)), Request(), []

    def daily_s(own: Network) -> np.ndarray:
        return simulate([own], [request], samples, options.seed, options.threads).daily[MEAN_DELAY, 0].astype(float)

    with_all_s = daily_s(network)
    for index, rule in enumerate(d.rules):
        saved_s = daily_s(with_rules(network, delays, d.rules[:index] + d.rules[index + 1 :])) - with_all_s
        is_standby = isinstance(rule, Standby)
        found.append(
            Intervention(
                rule=rule,
                times=outcome.calls[CALLED, index] if is_standby else outcome.passes[d.reorder_rule == index].sum(),
                ran_out=outcome.calls[RAN_OUT, index] if is_standby else None,
                saves_s=round(saved_s.mean(), 3),
                saves_uncertainty_s=round(Z_95 * saved_s.std(ddof=1) / np.sqrt(len(saved_s)), 3),
            )
        )
    return found


def changes_of_order(network: Network, outcome: Outcome) -> pl.DataFrame:
    day = network.graph.day
    events, stations = np.flatnonzero(outcome.passes), pl.Series(day.timetable.stations, dtype=pl.String)
    frame = pl.DataFrame(
        {
            "station": stations.gather(day.station[events]),
            "to_station": stations.gather(day.station[events + 1]),
            "times": outcome.passes[events],
        }
    )
    return (
        frame.group_by("station", "to_station")
        .sum()
        .sort(["times", "station", "to_station"], descending=[True, False, False])
    )
