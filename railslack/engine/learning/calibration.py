"""Fine calibration: run the model, compare it with the records, adjust, and repeat.

Real trains do not gain delay independently of the delay they bring, so even well-measured primary delays
do not add up to quite what was measured. This closes the gap, as far as the gap is more than chance.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from railslack.engine.delays.distributions import Law
from railslack.engine.delays.model import DayFactor
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.rules import PrimaryDelays
from railslack.engine.learning.day_factor import RealDays
from railslack.engine.learning.knock_on import own_activities, takes_delay
from railslack.engine.learning.observations import Observations
from railslack.engine.learning.primary import Estimate, alternate_days, labels_of
from railslack.engine.plan.links import Kind
from railslack.engine.progress import stage
from railslack.engine.propagation.methods import Options, propagate
from railslack.engine.propagation.network import Network, Outcome, Request
from railslack.engine.text import Text

# The part of an error at one event that is taken to live on at the next.
CARRIED = 0.85
# Beside mean delay and punctuality, the chances of at least these delays are matched.
_THRESHOLDS_S = (60.0, 180.0, 900.0)
_KNOTS_S = np.array([0, 3, *np.subtract(_THRESHOLDS_S, 3)])
_ROUNDS = 10
_LEAST_TRUST = 0.15
# How firmly a histogram holds on to what was measured on its own activity.
_STIFFNESS = 0.1
_MOST_TILT = 2.5
# About the sampling error of an overall figure, as a share of it.
_KEPT_WITHIN = 0.003

# Takes the laws, and by event the law's index and the slack.
Runner = Callable[[list[Law], np.ndarray, np.ndarray], Outcome]


def _with_own_delays(network: Network, laws: list[Law], law: np.ndarray, slack_s: np.ndarray) -> Network:
    graph, own = network.graph, own_activities(network.graph)
    all_slack_s, all_law, share = graph.slack_s.copy(), np.zeros_like(network.primary.law), np.zeros(len(graph.slack_s))
    all_slack_s[own], all_law[own], share[own] = slack_s, law, takes_delay(graph)
    primary = PrimaryDelays(laws, all_law, share, [], network.primary.day_factor)
    return Network(replace(graph, slack_s=all_slack_s), primary, network.order)


def runner(network: Network, options: Options, knots_s: np.ndarray | None = None) -> Runner:
    """Return a function that forecasts with other primary delays, by the method that its first run finds fit."""
    samples = options.samples or int(np.clip(2e7 / network.graph.day.events, 512, 8192))
    options = options.model_copy(update={"samples": samples})
    request = Request(options.punctual_under_s, knots_s=knots_s)
    again: Callable[[Network, Request], Outcome] | None = None

    def run(laws: list[Law], law: np.ndarray, slack_s: np.ndarray) -> Outcome:
        nonlocal again
        trial = _with_own_delays(network, laws, law, slack_s)
        if again:
            return again(trial, request)
        result = propagate([trial], [request], options)
        again = result.again
        return result.outcomes[0]

    return run


def own_error(graph: EventGraph, error: np.ndarray) -> np.ndarray:
    """Take from each event's error what mending the event before it will mend."""
    before = np.roll(error, 1, axis=-1)
    before[..., graph.day.first_event[:-1]] = 0
    return error - CARRIED * before


@dataclass(frozen=True, eq=False)
class Calibrated:
    groups: np.ndarray  # the chances by group
    events: np.ndarray | None  # the chances by event, where trains differ within their group
    rounds: int
    day_factor: DayFactor | None = None


def _pooled(values: np.ndarray, weight: np.ndarray, label: np.ndarray) -> np.ndarray:
    return np.stack([np.bincount(label, row * weight) for row in values]) / np.maximum(np.bincount(label, weight), 1e-9)


def _trust(first: np.ndarray, second: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Return the share of some deviations that is real: how well one half of the days foretells the other."""
    doubt = np.sqrt((first * second) ** 2 @ weight**2)
    trust = np.clip(((first * second) @ weight - doubt) / np.maximum(((first + second) / 2) ** 2 @ weight, 1e-12), 0, 1)
    # One figure for all, since the figures of one distribution cannot move apart.
    return np.full((len(first), 1), trust[1:].mean())


def _targets(
    modelled: np.ndarray, observations: Observations, estimate: Estimate, thresholds_s: tuple[float, ...]
) -> tuple[np.ndarray, bool]:
    """Return what each event should show, and whether trains differ within their group.

    The gap to the records is taken apart from the broadest pool to the single event, and each part
    counts as far as it recurs. So a train with few days is drawn towards those of its section and hour.
    """
    day = observations.plan.day
    half = alternate_days(len(observations.dates))
    parts = [observations.statistics(*thresholds_s, days=days) for days in (half == 0, half == 1, slice(None))]
    errors = [np.subtract(measured, modelled, out=measured) for _, measured in parts]
    count = parts[2][0]
    start = day.first_event[day.train]
    hour = labels_of(day.station[start], day.planned_s[start] // 3600)
    pools = [day.is_arrival.astype(np.int64), estimate.section, hour, day.train, estimate.group, np.arange(day.events)]
    change, trains_differ = np.zeros_like(modelled), False
    for level, pool in enumerate(pools):
        means = [_pooled(error, days, pool) for error, (days, _) in zip(errors, parts, strict=True)]
        weight = np.bincount(pool, count)
        trust = _trust(means[0], means[1], weight) if level else np.ones((1, 1))
        if pool is not estimate.section and pool is not estimate.group and level:
            trust *= trust > _LEAST_TRUST
            trains_differ |= bool(trust.any())
        odds = trust * weight / np.average(weight, weights=weight)
        counts = odds / np.maximum(odds + 1 - trust, 1e-9)
        for error, mean in zip(errors, means, strict=True):
            mean *= counts
            error -= mean[:, pool]
        change += means[2][:, pool]
        del means, mean  # by event, they are as large as the errors
    # Shrinking must not move the total.
    return modelled + change + _pooled(errors[2], count, pools[0])[:, pools[0]], trains_differ


class _Calibration:
    """Histograms are tilted by exp(θ · effect), the least change that moves the figures (Csiszár 1975).

    The figures are, in rows: mean delay, the share of late days, and that beyond each threshold.
    """

    def __init__(self, network: Network, observations: Observations, estimate: Estimate, options: Options) -> None:
        self.graph, self.estimate, self.days, self.rounds = network.graph, estimate, observations.days, 0
        graph, late_s = self.graph, options.punctual_under_s
        self._network, self._options = network, options
        self._run = runner(network, options, _KNOTS_S)
        self._slack_s = estimate.slack_s[estimate.group]
        planned_s = (graph.activities.minimum_s + graph.slack_s)[own_activities(graph)]
        for event, handover_s in graph.plan.crew.handover_s.items():
            self._slack_s[event] = min(self._slack_s[event], planned_s[event] - handover_s)
        self.unit = estimate.group
        modelled = self._figures(estimate.chances)
        self.target, self.trains_differ = _targets(modelled, observations, estimate, (late_s, *_THRESHOLDS_S))
        self.scale = np.array([2 * late_s, 1, *[1] * len(_THRESHOLDS_S)])[:, None]
        self.error = (self.target - modelled) * (self.days > 0) / self.scale

        # What a primary delay adds to each figure, for a train that brings a usual delay.
        sample_s = observations.delay_s[np.flatnonzero(self.days)[:: graph.day.events // 2000 + 1]]
        brought_s = np.nanquantile(sample_s, np.linspace(0.025, 0.975, 20))
        keys, key = np.unique(
            np.where(estimate.kind == Kind.ENTRY, -1, np.round(estimate.slack_s)), return_inverse=True
        )
        after_s = estimate.values_s[:, None] + np.where(keys[:, None] < 0, 0, brought_s - keys[:, None])[:, None]
        effects = [np.clip(after_s, 0, 3600) / self.scale[0], *(after_s >= s for s in (late_s, *_THRESHOLDS_S))]
        group_of_unit = estimate.group if self.trains_differ else np.arange(len(key))
        self.unit = np.arange(graph.day.events) if self.trains_differ else estimate.group
        self.effect = np.stack([effect.mean(axis=2) for effect in effects], axis=1).astype(np.float32)[
            key[group_of_unit]
        ]
        self.start = self.chances = estimate.chances[group_of_unit]
        self.effect -= (self.effect * self.start[:, None]).sum(axis=2, keepdims=True)
        self.theta = np.zeros(self.effect.shape[:2])

    def _laws(self, chances: np.ndarray) -> list[Law]:
        points_s = tuple(self.estimate.values_s.tolist())
        return [Law("histogram", points_s=points_s, weights=weights) for weights in map(tuple, chances.tolist())]

    @property
    def network(self) -> Network:
        """The model as it stands."""
        return _with_own_delays(self._network, self._laws(self.chances), self.unit, self._slack_s)

    def settle(self) -> None:
        """Make the present histograms the start, and the figures that they give the target."""
        self.target = self.target - self.error * self.scale
        self.start, self.theta, self.error = self.chances, np.zeros_like(self.theta), np.zeros_like(self.error)
        self.effect -= (self.effect * self.start[:, None]).sum(axis=2, keepdims=True)

    def switch_to(self, day_factor: DayFactor) -> None:
        """Delays that come together on bad days outlast more slack, so the figures must be taken anew."""
        self._network = replace(self._network, primary=replace(self._network.primary, day_factor=day_factor))
        self._run = runner(self._network, self._options, _KNOTS_S)
        self.error = self._tried(self.theta)[2]

    def _figures(self, chances: np.ndarray) -> np.ndarray:
        self.rounds += 1
        outcome = self._run(self._laws(chances), self.unit, self._slack_s)
        return np.vstack([outcome.mean_s, 1 - outcome.punctual, outcome.curves[:, 2:].T])

    def _tried(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        chances = self.start * np.exp(_MOST_TILT * np.tanh(np.einsum("uf,ufk->uk", theta, self.effect) / _MOST_TILT))
        chances /= chances.sum(axis=1, keepdims=True)
        return theta, chances, (self.target - self._figures(chances)) * (self.days > 0) / self.scale

    def each_histogram(self) -> None:
        """Newton steps on each histogram by itself; shorter ones where trains hold one another up."""

        def misfit(error: np.ndarray) -> float:
            return float(
                np.sqrt(
                    np.average(
                        _pooled(error, self.days, self.unit)[:, self.unit] ** 2, axis=1, weights=self.days
                    ).mean()
                )
            )

        length = 0.7
        with stage(Text("Calibrating")) as advance:
            for done in range(_ROUNDS):
                advance(done, _ROUNDS)
                before = misfit(self.error)
                if before < 0.002 or length < 0.05:
                    break
                wanted = _pooled(own_error(self.graph, self.error) * (self.days > 0), self.days, self.unit).T
                centred = self.effect - (self.effect * self.chances[:, None]).sum(axis=2, keepdims=True)
                spread = np.einsum("uak,ubk->uab", centred * self.chances[:, None], centred)
                stiffness = _STIFFNESS * np.einsum("uaa->ua", spread) + 1e-3
                step = np.linalg.solve(
                    spread + stiffness[:, None] * np.eye(len(self.scale)), (wanted - stiffness * self.theta)[:, :, None]
                )
                trial = self._tried(self.theta + length * step[:, :, 0])
                if misfit(trial[2]) >= before:
                    length /= 3
                    continue
                self.theta, self.chances, self.error = trial
                if misfit(self.error) > 0.98 * before:
                    break

    @stage(Text("Calibrating the total"))
    def the_total(self, within: tuple[float, ...] = (0.007, 0.012)) -> None:
        """One tilt for all histograms, so that the first figures come out overall `within` a share of their targets."""
        rows = len(within)
        weight = self.days * self.graph.day.counted / (self.days * self.graph.day.counted).sum()
        size = np.maximum(self.target[:rows] @ weight / self.scale[:rows, 0], 0.02)

        def gap(error: np.ndarray) -> np.ndarray:
            return error[:rows] @ weight / size

        axes, slopes, length = np.eye(len(self.scale))[:rows], None, 1.0
        for _ in range(_ROUNDS // 2):
            before = gap(self.error)
            if np.all(np.abs(before) < within):
                break
            if slopes is None:
                slopes = np.column_stack(
                    [(before - gap(self._tried(self.theta + 0.05 * axis)[2])) / 0.05 for axis in axes]
                )
            step = np.linalg.solve(
                slopes.T @ slopes + (1e-4 * (slopes**2).sum() + 1e-12) * np.eye(rows), slopes.T @ before
            )
            trial = self._tried(self.theta + length * step / max(1, np.abs(step).max()) @ axes)
            if np.linalg.norm(gap(trial[2])) < np.linalg.norm(before):
                self.theta, self.chances, self.error = trial
            else:
                length /= 3


def calibrate(network: Network, observations: Observations, estimate: Estimate, options: Options) -> Calibrated:
    c = _Calibration(network, observations, estimate, options)
    c.each_histogram()
    c.the_total()
    real, day_factor = RealDays.of(observations, options), None
    if real and real.differ_more_than(c.network):
        # The figures of each event hold the mix of days already. The factor is only to sort them into days.
        c.settle()
        c.switch_to(day_factor := real.factor_for(c.network))
        c.each_histogram()
        # That has moved the histograms, and with them the spread.
        c.switch_to(day_factor := real.factor_for(c.network, day_factor.sd))
        c.the_total((_KEPT_WITHIN,) * len(c.scale))
    if c.trains_differ:
        return Calibrated(_pooled(c.chances.T, c.days + 1e-9, estimate.group).T, c.chances, c.rounds, day_factor)
    return Calibrated(c.chances, None, c.rounds, day_factor)
