"""Builds the event graph of a day."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Origin
from railslack.engine.graph.dropped_turns import without_dropped_turns
from railslack.engine.graph.inheritance import inherited
from railslack.engine.graph.minima import along_trains, at_most_planned_s, minimum_rules, timed, with_handover_s
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import LINK_KINDS, Kind, Links
from railslack.engine.plan.plan import Plan


@dataclass(frozen=True, eq=False)
class EventGraph:
    """Activities are sorted by target, source and kind, so those into one event stand together."""

    plan: Plan
    activities: Links
    slack_s: np.ndarray
    dwell_s: np.ndarray  # by departure: the least dwell if no crew boards

    @cached_property
    def tokens(self) -> np.ndarray:
        """The period boundaries that each activity crosses in the timetable, whatever its minimum."""
        a, period_s = self.activities, self.day.timetable.period_s
        assert period_s is not None
        within_s = self.day.planned_s % period_s
        planned_s = a.minimum_s + self.slack_s
        return np.round((planned_s + within_s[a.source] - within_s[a.target]) / period_s).astype(np.int64)

    @property
    def day(self) -> Day:
        return self.plan.day

    @cached_property
    def first_activity(self) -> np.ndarray:
        """The activities into event e are first_activity[e] up to first_activity[e + 1]."""
        return np.append(0, np.cumsum(np.bincount(self.activities.target, minlength=self.day.events)))

    def link_counts(self) -> dict[str, int]:
        counts = np.bincount(self.activities.kind, minlength=len(Kind))
        return {kind.label: int(counts[kind]) for kind in LINK_KINDS}

    def origin(self, activity: int) -> Origin:
        a, plan = self.activities, self.plan
        kind, owner = a.kind[activity], a.owner[activity]
        if owner < 0:
            return self.day.timetable.stop_origin(self.day.stop[a.target[activity]])
        if kind in (Kind.CONNECTION, Kind.HEADWAY):
            return (plan.timetable.connections if kind == Kind.CONNECTION else plan.timetable.headways)[owner].origin
        return (plan.circulations if kind == Kind.VEHICLE else plan.shifts)[owner].items[a.item[activity]].origin


def build_graph(plan: Plan, delays: DelayModel) -> EventGraph:
    day, defaults = plan.day, delays.defaults
    parts = [*along_trains(day, defaults), without_dropped_turns(day, plan.circulations, plan.links, delays)]
    headway_s = np.nan_to_num(np.array(day.timetable.headway_s, dtype=float), nan=defaults.headway_s)
    if headway_s.any():
        parts.append(_unless_reversed(_headways(day, headway_s), plan.links, day.events))
    by_events = np.concatenate([(a.target * (day.events + 1) + a.source + 1) * len(Kind) + a.kind for a in parts])
    rows = np.argsort(by_events, kind="stable")
    activities = Links.joined(parts, rows)
    parts.clear()  # their memory serves what follows
    activities, planned_s = timed(day, activities, plan.shifts, defaults, minimum_rules(inherited(delays, day)))

    handover_s, dwell_s = np.zeros((2, day.events))
    handover_s[list(plan.crew.handover_s)] = list(plan.crew.handover_s.values())
    dwells = np.flatnonzero(activities.kind == Kind.DWELL)
    departures = activities.target[dwells]
    dwell_s[departures] = activities.minimum_s[dwells]
    activities.minimum_s[dwells] = with_handover_s(dwell_s[departures], handover_s[departures])
    slack_s = planned_s - activities.minimum_s
    _sort_twins(activities, slack_s, by_events[rows])
    return EventGraph(plan, activities, slack_s, dwell_s)


def _sort_twins(activities: Links, slack_s: np.ndarray, by_events: np.ndarray) -> None:
    """Put the tightest and longest awaited first, so that random numbers do not depend on the order of the duties."""
    repeats = np.flatnonzero(by_events[1:] == by_events[:-1])
    twins = np.union1d(repeats, repeats + 1)
    order = np.lexsort((-activities.minimum_s[twins], -activities.max_wait_s[twins], slack_s[twins], by_events[twins]))
    for column in (slack_s, *vars(activities).values()):
        column[twins] = column[twins[order]]


def _unless_reversed(headways: Links, stated: Links, events: int) -> Links:
    """Of two trains that are level, as coupled ones are, the plan may say which leads."""
    own = (stated.kind == Kind.HEADWAY) & (stated.minimum_s == 0)
    if not own.any():
        return headways
    is_reversed = np.isin(headways.source * events + headways.target, stated.target[own] * events + stated.source[own])
    return headways.take(np.flatnonzero(~is_reversed | (headways.minimum_s > 0) | (headways.extra_periods > 0)))


def _headways(day: Day, headway_s: np.ndarray) -> Links:
    """Link the trains that follow one another into a section, and again out of it."""
    period_s = day.timetable.period_s
    section = day.station[0::2] * len(day.timetable.stations) + day.station[1::2]
    time_s = day.planned_s if period_s is None else np.round(day.planned_s, 6) % period_s
    run_s = day.planned_s[1::2] - day.planned_s[0::2]
    # Kept by event: in that order, everything after the sort reads memory from front to back.
    ahead, leads = np.empty(day.events, np.int64), np.zeros(day.events, bool)
    # Trains that are level at one end keep the order of the other end.
    for end, level_s in enumerate([run_s, -run_s]):
        keys = pl.DataFrame({"section": section, "time_s": time_s[end::2], "level_s": level_s})
        runs = keys.select(pl.arg_sort_by(keys.columns, maintain_order=True)).to_series().to_numpy().astype(np.int64)
        is_first = np.diff(section[runs], prepend=-1) != 0
        # In a periodic plan the first train follows the last, of the period before.
        before = np.roll(runs, 1)
        before[is_first] = runs[np.roll(is_first, -1)]
        ahead[2 * runs + end], leads[2 * runs[is_first] + end] = 2 * before + end, True
    target = np.flatnonzero((headway_s[day.train[ahead]] > 0) & (~leads | (period_s is not None)))
    source = ahead[target]
    extra_periods = (leads[target] & (time_s[source] == time_s[target])).astype(np.int64)
    minimum_s = at_most_planned_s(headway_s[day.train[source]], day.gap_s(source, target, extra_periods))
    return replace(Links.between(Kind.HEADWAY, source, target, minimum_s), extra_periods=extra_periods)
