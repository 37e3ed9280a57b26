"""The activities of a periodic event graph that count as dependencies, and what follows from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from railslack.engine.graph.build import EventGraph
from railslack.engine.maxplus.paths import NOTHING_S, settle
from railslack.engine.maxplus.ratio import CycleRatios, max_cycle_ratio, on_cycles
from railslack.engine.plan.links import Kind


@dataclass(frozen=True, eq=False)
class System:
    """Arc i is the graph's activity `activity[i]`. Times are rounded to milliseconds, so that sums are exact."""

    graph: EventGraph
    period_s: float
    activity: np.ndarray
    source: np.ndarray
    target: np.ndarray
    kind: np.ndarray
    minimum_s: np.ndarray
    tokens: np.ndarray

    @classmethod
    def of(cls, graph: EventGraph, keep: np.ndarray | bool = True) -> "System":
        a, period_s = graph.activities, graph.day.timetable.period_s
        assert period_s is not None
        rows = np.flatnonzero((a.source >= 0) & (a.max_wait_s > 0) & keep)
        columns = a.source[rows], a.target[rows], a.kind[rows], np.round(a.minimum_s[rows], 3), graph.tokens[rows]
        return cls(graph, round(period_s, 3), rows, *columns)

    @property
    def events(self) -> int:
        return self.graph.day.events

    @cached_property
    def within_s(self) -> np.ndarray:
        """Each event's planned time within the period."""
        return np.round(self.graph.day.planned_s % self.period_s, 3)

    @cached_property
    def slack_s(self) -> np.ndarray:
        planned_s = self.within_s[self.target] - self.within_s[self.source] + self.tokens * self.period_s
        return np.round(planned_s - self.minimum_s, 3)

    @cached_property
    def ratios(self) -> CycleRatios:
        """Raises DeadlockError."""
        return max_cycle_ratio(self.source, self.target, self.minimum_s, self.tokens)

    def reserve(self, cycle_time: Fraction) -> Fraction:
        return Fraction(round(self.period_s * 1000), 1000) - cycle_time

    @property
    def can_run(self) -> bool:
        return self.ratios.ratio is None or self.reserve(self.ratios.ratio) >= 0

    @cached_property
    def standing_delay_s(self) -> np.ndarray | None:
        """The delay that negative slack causes in every period. None if it grows without end."""
        return settle(self.source, self.target, self.slack_s, np.zeros(self.events)) if self.can_run else None

    @cached_property
    def spare_s(self) -> np.ndarray:
        """The slack that is left to absorb a further delay."""
        standing_s = np.zeros(self.events) if self.standing_delay_s is None else self.standing_delay_s
        return np.maximum(self.slack_s + standing_s[self.target] - standing_s[self.source], 0)

    @cached_property
    def never_recovers(self) -> np.ndarray:
        """Marks the events on a cycle without any slack to spare."""
        marks = np.zeros(self.events, bool)
        marks[self.source[on_cycles(self.source, self.target, self.events, self.spare_s <= NOTHING_S)[1]]] = True
        return marks

    def margin_s(self) -> float | None:
        """Return the most that can be added to every activity at once: the least mean slack of a cycle."""
        ratio = max_cycle_ratio(self.source, self.target, -self.slack_s, np.ones_like(self.tokens)).ratio
        return None if ratio is None else float(-ratio)

    def distinct_cycles(self) -> Iterator[np.ndarray]:
        """Yield the arcs of the most critical cycle, then of the next that shares no link with those before."""
        arcs, ratios = np.arange(len(self.source)), self.ratios
        while ratios.cycles:
            yield (cycle := arcs[ratios.cycles[0].arcs])
            arcs = np.setdiff1d(arcs, cycle[self.kind[cycle] >= Kind.VEHICLE], assume_unique=True)
            ratios = max_cycle_ratio(self.source[arcs], self.target[arcs], self.minimum_s[arcs], self.tokens[arcs])

    def compressed_s(self) -> np.ndarray:
        """Return event times that keep every minimum at the shortest possible period, close to the planned ones."""
        cycle_time_s = float(self.ratios.ratio or self.period_s)
        slack_s = self.tokens * cycle_time_s - self.minimum_s
        within_s = settle(self.source, self.target, slack_s, self.within_s * cycle_time_s / self.period_s)
        return within_s + np.round((self.graph.day.planned_s - self.within_s) / self.period_s) * cycle_time_s

    def recovery_s(self, event: int) -> np.ndarray:
        """Return the delay of this event that each event is just spared; for itself, one or more periods later."""
        start_s = np.full(self.events, -np.inf)
        leaving = self.source == event
        np.maximum.at(start_s, self.target[leaving], -self.spare_s[leaving])
        return np.abs(settle(self.source, self.target, self.spare_s, start_s))

    def spread_s(self, event: int, delay_s: float, periods: int) -> np.ndarray:
        """Return, by period and event, the delay that follows from this one, on top of any standing delay.

        Row 0 is the period of the first delay. An unstable timetable's own growing delay is included.
        """
        slack_s = self.slack_s if self.standing_delay_s is None else self.spare_s
        period = np.arange(periods)[:, None]
        exists = (period + self.tokens >= 0) & (period + self.tokens < periods)
        tail, head = (
            (period * self.events + self.source)[exists],
            ((period + self.tokens) * self.events + self.target)[exists],
        )
        start_s = np.zeros(periods * self.events)
        start_s[event] = delay_s
        return settle(tail, head, np.broadcast_to(slack_s, exists.shape)[exists], start_s).reshape(periods, -1)
