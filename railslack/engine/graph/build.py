"""Builds the event graph of a day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railslack.engine.delays.model import Defaults
from railslack.engine.diagnostics import Origin
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import LINK_KINDS, OUTSIDE, Kind, Links
from railslack.engine.plan.plan import Plan


@dataclass(frozen=True, eq=False)
class EventGraph:
    """Activities are sorted by target, source and kind, so those into one event stand together."""

    plan: Plan
    activities: Links
    slack_s: np.ndarray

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


def build_graph(plan: Plan, defaults: Defaults) -> EventGraph:
    day = plan.day
    parts = [*_along_trains(day, defaults, plan.crew.handover_s), plan.links]
    if defaults.headway_s > 0:
        parts.append(_headways(day, defaults.headway_s))
    joined = Links.joined(parts)
    by_events = (joined.target * (day.events + 1) + joined.source + 1) * len(Kind) + joined.kind
    activities = joined.take(np.argsort(by_events, kind="stable"))

    planned_s = day.planned_s[activities.target] - day.planned_s[activities.source]
    outside = activities.source == OUTSIDE
    planned_s[outside] = activities.minimum_s[outside]
    for activity in np.flatnonzero(activities.kind == Kind.SIGN_ON).tolist():
        if (sign_on_s := plan.shifts[activities.owner[activity]].sign_on_s) is not None:
            planned_s[activity] = day.planned_s[activities.target[activity]] - sign_on_s
    open_turn = np.isnan(activities.minimum_s)
    activities.minimum_s[open_turn] = np.clip(planned_s[open_turn], 0, defaults.min_turn_s)
    return EventGraph(plan, activities, planned_s - activities.minimum_s)


def _along_trains(day: Day, defaults: Defaults, handover_s: dict[int, float]) -> list[Links]:
    t = day.timetable
    starts = day.first_event[:-1]
    entries = Links.between(Kind.ENTRY, np.full(len(starts), OUTSIDE), starts, np.zeros(len(starts)))

    arrivals = np.flatnonzero(day.is_arrival)
    given_s = t.min_run_s[day.stop[arrivals]]
    usual_s = (day.planned_s[arrivals] - day.planned_s[arrivals - 1]) * (1 - defaults.running_margin)
    runs = Links.between(Kind.RUN, arrivals - 1, arrivals, np.where(np.isnan(given_s), usual_s, given_s))

    departures = np.flatnonzero(~day.is_arrival & ~t.is_first[day.stop])
    given_s = t.min_dwell_s[day.stop[departures]]
    usual_s = np.minimum(day.planned_s[departures] - day.planned_s[departures - 1], defaults.min_dwell_s)
    boarding_s = np.zeros(day.events)
    boarding_s[list(handover_s)] = list(handover_s.values())
    minimum_s = np.maximum(np.where(np.isnan(given_s), usual_s, given_s), boarding_s[departures])
    return [entries, runs, Links.between(Kind.DWELL, departures - 1, departures, minimum_s)]


def _headways(day: Day, headway_s: float) -> Links:
    """Link the trains that follow one another into a section, and again out of it."""
    section = day.station[0::2] * len(day.timetable.stations) + day.station[1::2]
    leaves_s, arrives_s = day.planned_s[0::2], day.planned_s[1::2]
    sources, targets = [], []
    # Trains that are level at one end keep the order of the other end.
    for end, times in enumerate([(arrives_s, leaves_s), (leaves_s, arrives_s)]):
        runs = np.lexsort((*times, section))
        follows = section[runs[1:]] == section[runs[:-1]]
        sources.append(2 * runs[:-1][follows] + end)
        targets.append(2 * runs[1:][follows] + end)
    source, target = np.concatenate(sources), np.concatenate(targets)
    minimum_s = np.minimum(day.planned_s[target] - day.planned_s[source], headway_s)
    return Links.between(Kind.HEADWAY, source, target, minimum_s)
