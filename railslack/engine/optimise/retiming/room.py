"""How far each time may move: limits on single shifts, and on the difference of two."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from railslack.engine.delays.model import DelayModel
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.inheritance import Inherited, inherited
from railslack.engine.graph.minima import minimum_rules
from railslack.engine.graph.scopes import last_matching_rule
from railslack.engine.plan.day import Day
from railslack.engine.plan.duties import end_of_work_s
from railslack.engine.plan.links import Kind
from railslack.engine.tracks.network import Tracks

# Without a headway, trains that follow one another still come no closer than this, unless they already were.
LEAST_GAP_S = 60.0
# A missed link delays no train, so cutting its margin would look free. It keeps what it has, up to this.
_MISSABLE_S = 600.0

# Two events, and by how much the time from the first to the second may shrink. Swap them to limit its growth.
Gaps = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Room:
    """Moving nothing is always within it."""

    first: np.ndarray
    second: np.ndarray
    spare_s: np.ndarray
    earlier_s: np.ndarray  # by event
    later_s: np.ndarray

    def with_gaps(self, more: Iterable[Gaps]) -> "Room":
        first, second, spare_s = map(np.concatenate, zip((self.first, self.second, self.spare_s), *more, strict=True))
        spare_s = np.maximum(spare_s, 0)
        # Most gaps are too wide to matter.
        matters = (spare_s < self.later_s[first] + self.earlier_s[second]) & (first != second)
        return replace(self, first=first[matters], second=second[matters], spare_s=spare_s[matters])

    def with_pinned(self, events: np.ndarray) -> "Room":
        earlier_s, later_s = self.earlier_s.copy(), self.later_s.copy()
        earlier_s[events] = later_s[events] = 0
        return replace(self, earlier_s=earlier_s, later_s=later_s)


def room_in(graph: EventGraph, delays: DelayModel, tracks: Tracks, max_shift_s: float) -> Room:
    plan, day, a, delays = graph.plan, graph.day, graph.activities, inherited(delays, graph.day)
    earlier_s, later_s = np.minimum(day.planned_s, max_shift_s), np.full(day.events, float(max_shift_s))
    signing_on = stated_sign_ons(graph)
    np.minimum.at(earlier_s, a.target[signing_on], np.maximum(graph.slack_s[signing_on], 0))
    for index, legs in plan.crew.legs.items() if day.timetable.period_s is None else ():
        if legs and (sign_off_s := plan.shifts[index].sign_off_s) is not None:
            spare_s = max(sign_off_s - end_of_work_s(day, plan.shifts[index], legs[-1]), 0)
            later_s[legs[-1].arrival] = min(later_s[legs[-1].arrival], spare_s)
    nothing = np.empty(0, np.int64)
    inner, starts, ends = a.source >= 0, day.first_event[:-1], day.first_event[1:] - 1
    spare_s = graph.slack_s - _MISSABLE_S * np.isfinite(a.max_wait_s)
    gaps = [(a.source[inner], a.target[inner], spare_s[inner]), (ends, starts, np.zeros(len(starts)))]
    gaps += [*_fixed_dwells(graph, delays), *_fixed_runs(day, delays), *_orders(day, tracks)]
    return Room(nothing, nothing, np.empty(0), earlier_s, later_s).with_gaps(gaps)


def stated_sign_ons(graph: EventGraph) -> np.ndarray:
    """Return the sign-ons that stay when their train moves."""
    rows = np.flatnonzero(graph.activities.kind == Kind.SIGN_ON)
    owners = graph.activities.owner[rows].tolist()
    return rows[np.array([graph.plan.shifts[owner].sign_on_s is not None for owner in owners], bool)]


def _fixed_dwells(graph: EventGraph, delays: DelayModel) -> Iterator[Gaps]:
    """A train does not stand where it passes. And a dwell under a rule's minimum would take that along as it grows."""
    day, a = graph.day, graph.activities
    departures = a.target[a.kind == Kind.DWELL]
    is_fixed = day.timetable.passing[day.stop[departures]]
    planned_s = day.planned_s[departures] - day.planned_s[departures - 1]
    if rules := minimum_rules(delays):
        rule, _ = last_matching_rule(day, np.full(len(departures), Kind.DWELL), departures, rules)
        is_fixed = is_fixed | (np.array([*(own.minimum_s for own in rules), 0])[rule] > planned_s)
    yield departures[is_fixed], departures[is_fixed] - 1, np.zeros(is_fixed.sum())


def _fixed_runs(day: Day, delays: DelayModel) -> Iterator[Gaps]:
    """The minimum that a run inherits follows from its planned time, so there is no margin to move."""
    if rules := [rule for rule in delays.delay if isinstance(rule, Inherited) and rule.on == "run"]:
        arrivals = np.flatnonzero(day.is_arrival)
        arrivals = arrivals[last_matching_rule(day, np.full(len(arrivals), Kind.RUN), arrivals, rules)[0] >= 0]
        yield arrivals, arrivals - 1, np.zeros(len(arrivals))
        yield arrivals - 1, arrivals, np.zeros(len(arrivals))


def _orders(day: Day, tracks: Tracks) -> Iterator[Gaps]:
    """Trains keep their order between two stops, and wherever they leave or reach a station by the same track."""
    t = day.timetable
    start, end, paths = day.station[0::2], day.station[1::2], tracks.paths(t)
    index_of = {name: index for index, name in enumerate(tracks.stations)}
    known = np.array([index_of.get(name, -1) for name in t.stations])
    low, high = paths.first[day.stop[1::2]], paths.first[day.stop[1::2] + 1]
    passed, size = np.append(paths.station, 0), max(len(tracks.stations), len(t.stations)) + 1
    beside = [np.where(high > low, passed[at], known[other]) for at, other in ((low, end), (high - 1, start))]
    is_on_track = tracks.on_track(t)[day.train[0::2]]
    run_s = day.planned_s[1::2] - day.planned_s[0::2]
    for side, (own, level_s) in enumerate(((start, run_s), (end, -run_s))):
        yield _in_order(day, side, start * size + end, level_s)
        if len(paths.station):
            yield _in_order(day, side, 2 * (own * size + beside[side] + 1) + is_on_track, level_s)


def _in_order(day: Day, side: int, group: np.ndarray, level_s: np.ndarray) -> Gaps:
    period_s = day.timetable.period_s
    time_s = day.planned_s[side::2] if period_s is None else np.round(day.planned_s[side::2], 6) % period_s
    runs = np.lexsort((level_s, time_s, group))
    leads = np.diff(group[runs], prepend=-1) != 0
    ahead = np.roll(runs, 1)
    ahead[leads] = runs[np.roll(leads, -1)]
    gap_s = time_s[runs] - time_s[ahead] + np.where(leads, period_s or np.inf, 0)
    return 2 * ahead + side, 2 * runs + side, gap_s - LEAST_GAP_S
