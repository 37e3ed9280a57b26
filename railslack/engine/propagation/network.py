"""An event graph with its primary delays, ready for either method, and what the methods return."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.rules import PrimaryDelays
from railslack.engine.keys import mix
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.propagation.course import Course, course

# Rows of `Outcome.links`.
BINDS, PASSED_ON, MISSED = range(3)


class Columns(NamedTuple):
    """The activities into all events, or into those that a what-if changes. Each method makes its arrays of these."""

    first: np.ndarray
    source: np.ndarray
    slack_s: np.ndarray
    max_wait_s: np.ndarray
    law: np.ndarray
    share: np.ndarray


class Walk(NamedTuple):
    """The way of a pass through the events. A row of working memory is reused once its event's successors are done."""

    order: np.ndarray
    slot: np.ndarray  # by event: its row
    before: np.ndarray  # by activity: its source's row
    rows: int  # the last one never holds a delay, and stands for the outside world


@dataclass(frozen=True, eq=False)
class Network:
    graph: EventGraph
    primary: PrimaryDelays
    order: np.ndarray

    @property
    def columns(self) -> Columns:
        graph, a = self.graph, self.graph.activities
        return Columns(
            graph.first_activity, a.source, graph.slack_s, a.max_wait_s, self.primary.law, self.primary.share
        )

    @property
    def day_sd(self) -> float:
        """The standard deviation of the day factor; 0 without one."""
        return self.primary.day_factor.sd if self.primary.day_factor else 0.0

    @cached_property
    def walk(self) -> Walk:
        source = self.graph.activities.source
        readers = np.bincount(source[source >= 0], minlength=len(self.order))
        slot, free = np.empty_like(self.order), np.empty_like(self.order)
        _assign_slots(self.order, self.graph.first_activity, source, readers, slot, free)
        outside = int(slot.max()) + 1
        return Walk(self.order, slot, np.where(source >= 0, slot[source], outside), outside + 1)

    @cached_property
    def course(self) -> Course:
        assert self.primary.dispatch
        return course(self.graph, self.order, self.primary.dispatch)

    @cached_property
    def widest(self) -> int:
        """The most activities into any one event."""
        return int(np.diff(self.graph.first_activity).max())

    @cached_property
    def activity_key(self) -> np.ndarray:
        a = self.graph.activities
        return activity_keys(self.graph.day, a.kind, a.source, a.target)


def activity_keys(day: Day, kind: np.ndarray, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Tie random numbers to what an activity is, and not to its place in the arrays."""
    key = mix(day.event_key[target], kind)
    links = np.flatnonzero(kind >= Kind.SIGN_ON)
    key[links] = mix(key[links], np.where(source[links] >= 0, day.event_key[source[links]], np.uint64(0)))
    # Two crews on the same way are held up independently of each other.
    repeat = np.zeros(len(key), np.int64)
    for activity in np.flatnonzero(key[1:] == key[:-1]).tolist():
        repeat[activity + 1] = repeat[activity] + 1
    return mix(key, repeat)


@kernel
def _assign_slots(
    order: np.ndarray, first: np.ndarray, source: np.ndarray, readers: np.ndarray, slot: np.ndarray, free: np.ndarray
) -> None:
    used = spare = 0
    for event in order:
        if spare:
            spare -= 1
            slot[event] = free[spare]
        else:
            slot[event] = used
            used += 1
        for activity in range(first[event], first[event + 1]):
            before = source[activity]
            if before >= 0:
                readers[before] -= 1
                if readers[before] == 0:
                    free[spare] = slot[before]
                    spare += 1
        if readers[event] == 0:
            free[spare] = slot[event]
            spare += 1


@dataclass(frozen=True, eq=False)
class Request:
    """What to measure beyond each event's mean and punctuality."""

    punctual_under_s: float = 360
    links: np.ndarray | None = None  # marks the activities whose effect is wanted
    knots_s: np.ndarray | None = None  # the delays at which each event's distribution is wanted
    per_run: bool = False  # only arrivals get a distribution, that of event e in row e // 2, which halves the memory

    def curve_rows(self, events: int) -> int:
        return events >> self.per_run

    def link_mask(self, network: Network) -> np.ndarray:
        return np.zeros(len(network.graph.slack_s), bool) if self.links is None else self.links


@dataclass(frozen=True, eq=False)
class Outcome:
    mean_s: np.ndarray  # by event
    punctual: np.ndarray  # by event
    links: np.ndarray  # BINDS, PASSED_ON and MISSED by activity; 0 where not requested
    curves: np.ndarray  # P(delay > knot) by event and knot; no columns unless requested
    at_horizon: float = 0  # the largest share of any event's delays that the grid had to cut short
    # On a mean day with dispatching: CALLED and RAN_OUT by rule, and by event how often it left ahead of its turn.
    calls: np.ndarray = field(default_factory=lambda: np.empty((2, 0)))
    passes: np.ndarray = field(default_factory=lambda: np.empty(0))

    def figures(self, counted: np.ndarray) -> tuple[float, float]:
        """Return the mean delay and the punctuality over the marked events."""
        return float(self.mean_s[counted].mean()), float(self.punctual[counted].mean())
