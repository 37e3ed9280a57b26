"""Turns a variant into a problem, and its solution into a plan."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railslack.engine.delays.model import DelayModel
from railslack.engine.graph.build import EventGraph, build_graph
from railslack.engine.graph.moving import with_times_moved
from railslack.engine.plan.duties import end_of_work_s
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.tracks.network import Tracks
from railslack.engine.tracks.stretches import Passage
from railslack.engine.works import measures as m
from railslack.engine.works.apply import Applied
from railslack.engine.works.mending import hours, meets, needs
from railslack.engine.works.mending.points import Points
from railslack.engine.works.mending.problem import CLOCK, Need, Problem

# What a second of shift costs. Passengers miss a train that leaves early, and never see when one passes.
_AT_STOP, _LEAVING_EARLY, _PASSING = 1.0, 1.01, 0.01


@dataclass(frozen=True, eq=False)
class Terms:
    """What a variant is mended against."""

    normal: Plan
    normal_tracks: Tracks
    delays: DelayModel
    max_shift_s: float
    buffer_s: float

    @cached_property
    def graph(self) -> EventGraph:
        return build_graph(self.normal, self.delays)

    @cached_property
    def gaps(self) -> meets.Gaps:
        settings = self.normal.timetable.railway.settings
        if not settings or not settings.single_track:
            return {}
        return meets.lasting_gaps(Points(self.normal, self.normal_tracks, {}), self.buffer_s)


class Clash(NamedTuple):
    what: str
    first_train: str
    second_train: str
    station: str
    time_s: float
    lacks_s: float


class Model:
    def __init__(self, applied: Applied, tracks: Tracks, terms: Terms) -> None:
        self.applied, self._terms = applied, terms
        plan, sites = applied.plan, applied.sites
        buses = set(plan.timetable.numbers) - applied.source.keys() if sites else set()
        self.points = points = Points(plan, tracks, applied.source, buses)
        self._singles = meets.single_tracks(points, sites)
        self._graph = graph = self._without_turns(plan)
        self.meets = [
            meet
            for single in self._singles
            for meet in meets.meets(points, single, terms.gaps, terms.max_shift_s, terms.buffer_s)
        ]
        self._misses = list(hours.near_misses(points, graph, sites, terms.max_shift_s))
        self.entries = np.unique([p.enters for meet in self.meets for p in (meet.first, meet.second)]).astype(np.int64)
        # A passing point has one time, so a train is held before it. Between two single tracks that would block one.
        may_wait = np.intersect1d(self.entries, [p.leaves + 1 for single in self._singles for p in single.over])
        groups = [
            *needs.of_activities(points, graph, needs.inherited(graph, applied.source, terms.graph), terms.buffer_s),
            *needs.through_points(points, graph, may_wait),
            *needs.of_followers(points, terms.delays.defaults, terms.buffer_s),
            *hours.of_closures(points, sites, terms.max_shift_s),
        ]
        self._what = [what for what, _ in groups]
        self._group_ends = np.cumsum([len(rows) for _, rows in groups])
        day, most_s = points.day, int(terms.max_shift_s)
        self.is_call = ~day.timetable.passing[day.stop]
        self.problem = Problem(
            np.concatenate([rows for _, rows in groups]),
            [*(own.choice for own in self.meets), *(own.choice for own in self._misses)],
            train=np.append(day.train, CLOCK),
            earliest_s=np.append(-np.minimum(np.floor(day.planned_s), most_s), 0).astype(np.int64),
            latest_s=np.append(np.full(day.events, most_s), 0),
            later_cost=np.append(np.where(self.is_call, _AT_STOP, _PASSING), 0),
            earlier_cost=np.append(
                np.where(self.is_call, np.where(day.is_arrival, _AT_STOP, _LEAVING_EARLY), _PASSING), 0
            ),
        )

    def _without_turns(self, plan: Plan) -> EventGraph:
        """Return the graph without the planned order on single tracks."""
        origins, t = {single.origin for single in self._singles if single.measure is None}, plan.timetable
        kept = tuple(own for own in t.headways[: len(t.headways) - self.applied.turns] if own.origin not in origins)
        graph = build_graph(replace(plan, timetable=replace(t, headways=kept)), self._terms.delays)
        # An open turn counts as no longer than planned, which says nothing where the unit is not even there.
        a, turn_s = graph.activities, self._terms.delays.defaults.min_turn_s
        for row in np.flatnonzero((a.kind == Kind.VEHICLE) & (a.minimum_s == 0) & (graph.slack_s < 0)).tolist():
            if getattr(plan.circulations[a.owner[row]].items[a.item[row]], "min_turn_s", 0) is None:
                a.minimum_s[row], graph.slack_s[row] = turn_s, graph.slack_s[row] - turn_s
        return graph

    def clashes(self, trains: Collection[int] | None = None) -> list[Clash]:
        """Return what the planned times break, for these trains or all, in order of time."""
        p, day = self.problem, self.points.day
        rows, choices = p.unmet(np.zeros_like(p.latest_s))
        broken: list[tuple[str, int, int, int]] = [
            (self._what[np.searchsorted(self._group_ends, row, "right")], *Need(*p.needs[row])) for row in rows
        ]
        broken += [(own.what, *max(own.options[0], key=lambda need: need.least_s)) for own in choices]
        found = [
            Clash(
                what,
                day.number_at(target if source == CLOCK else source),
                day.number_at(target),
                day.station_at(source if what == "run" else target),
                float(day.planned_s[source if what == "run" else target]),
                float(least_s),
            )
            for what, source, target, least_s in broken
            if trains is None or p.train[source] in trains or p.train[target] in trains
        ]
        return sorted(set(found), key=lambda own: (own.time_s, own))

    def turned(self, shift_s: np.ndarray) -> Iterator[tuple[Passage, Passage]]:
        """Yield the opposing trains that have changed places, in their new order."""
        day = self.points.day
        time_s = day.planned_s + shift_s[:-1]
        return filter(None, (own.turned(time_s, day.timetable.period_s) for own in self.meets))

    def moved(self, shift_s: np.ndarray) -> Applied:
        points, graph, applied = self.points, self._graph, self.applied
        day, concerned = points.moved(shift_s), {number: set(kinds) for number, kinds in applied.concerned.items()}
        extra_s = np.zeros(len(graph.slack_s))

        def note(event: int, measure: m.Measure) -> None:
            concerned.setdefault(points.place(event)[0], set()).add(measure.kind)

        for miss in self._misses:
            if miss.measure.holds_at(day.planned_s[miss.enters]):
                extra_s[miss.runs] += miss.extra_s
                note(miss.enters, miss.measure)
        for single in self._singles:
            for p in meets.held(single, points.day, day) if single.measure else ():
                assert single.measure
                note(p.enters, single.measure)
        activities = replace(graph.activities, minimum_s=graph.activities.minimum_s + extra_s)
        slowed = replace(graph, activities=activities, slack_s=graph.slack_s - extra_s)
        plan = with_times_moved(slowed, self._terms.delays, shift_s[points.of_listed].astype(float))
        turns = [own for single in self._singles for own in meets.headways(points, single, day)]
        plan = replace(plan, timetable=replace(plan.timetable, headways=(*plan.timetable.headways, *turns)))
        return replace(applied, plan=_signed_off(graph.plan, plan), concerned=concerned, turns=0)


def _signed_off(before: Plan, plan: Plan) -> Plan:
    """A crew whose last train is now later signs off later, rather than have a train cancelled."""
    if plan.timetable.period_s is not None:
        return plan
    shifts = list(plan.shifts)
    for index, legs in before.crew.legs.items():
        if legs and (sign_off_s := shifts[index].sign_off_s) is not None:
            old_s, new_s = (end_of_work_s(own.day, shifts[index], legs[-1]) for own in (before, plan))
            if (over_s := new_s - max(old_s, sign_off_s)) > 0:
                shifts[index] = replace(shifts[index], sign_off_s=sign_off_s + over_s)
    return replace(plan, shifts=tuple(shifts))
