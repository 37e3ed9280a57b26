"""Opposing trains on a single track: which goes first is a choice."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railslack.engine.diagnostics import Origin
from railslack.engine.plan.day import Day
from railslack.engine.plan.records import Headway
from railslack.engine.tracks.network import Section
from railslack.engine.tracks.single import turns_on
from railslack.engine.tracks.stretches import Passage, opposed, taking_turns
from railslack.engine.works import measures as m
from railslack.engine.works.effects import Site
from railslack.engine.works.mending.hours import not_after, not_before
from railslack.engine.works.mending.points import Points
from railslack.engine.works.mending.problem import Choice, Need, whole_s

# The gaps of the normal plan's meets, by the place of one train's leaving and that of the other's entering.
Gaps = Mapping[tuple[tuple[str, str], tuple[str, str]], float]


class Single(NamedTuple):
    sections: set[Section]
    clear_s: float
    origin: Origin
    over: list[Passage]
    measure: m.SingleTrack | None  # None for a lasting one, from the tracks file


class Meet(NamedTuple):
    first: Passage  # as planned; both are cut down to the track that they share
    second: Passage
    later_s: float  # in a periodic plan, the whole periods after which the second is the next to enter
    choice: Choice

    def turned(self, time_s: np.ndarray, period_s: float | None) -> tuple[Passage, Passage] | None:
        """Return the two in their new order, if these times give them one."""
        lead_s = time_s[self.second.enters] + self.later_s - time_s[self.first.enters]
        if lead_s < 0:
            return self.second, self.first
        return (self.first, self.second) if period_s and lead_s >= period_s else None


def single_tracks(points: Points, sites: Sequence[Site]) -> list[Single]:
    found = [
        Single(sections, measure.clear_s, origin, points.over(sections, measure), measure)
        for measure, sections, origin in sites
        if isinstance(measure, m.SingleTrack)
    ]
    settings = points.plan.timetable.railway.settings
    for index, own in enumerate(settings.single_track, len(settings.route)) if settings else ():
        assert settings
        sections = points.tracks.between(*own.between)
        found.append(Single(sections, own.clear_s, settings.origin_of(index), points.over(sections), None))
    return found


def _pairs(day: Day, single: Single, within_s: float) -> Iterator[tuple[Passage, Passage, float]]:
    """Yield the opposing trains that come this close, the one that enters first before the other."""
    time_s, period_s = day.planned_s, day.timetable.period_s
    for up, down in opposed(day.timetable, single.over):
        enters_s, leaves_s = time_s[[(q.enters, q.leaves) for q in down]].T
        for p in up:
            is_near = (enters_s < time_s[p.leaves] + within_s) & (leaves_s > time_s[p.enters] - within_s)
            for q in down if period_s else (down[index] for index in np.flatnonzero(is_near)):
                lead_s = time_s[q.enters] - time_s[p.enters]
                if period_s:
                    yield p, q, -period_s * math.floor(lead_s / period_s)
                else:
                    yield (p, q, 0) if (lead_s, q) > (0, p) else (q, p, 0)


def _turns(day: Day, p: Passage, q: Passage, later_s: float) -> list[tuple[Passage, Passage, float]]:
    """Return who follows whom with what gap, if q goes after p. In a period, p then comes round again."""
    time_s, period_s = day.planned_s, day.timetable.period_s
    turns = [(p, q, time_s[q.enters] + later_s - time_s[p.leaves])]
    return turns + ([(q, p, time_s[p.enters] + period_s - later_s - time_s[q.leaves])] if period_s else [])


def lasting_gaps(normal: Points, buffer_s: float) -> Gaps:
    """Return the meets that are tight in the normal plan already."""
    return {
        (normal.place(a.leaves), normal.place(b.enters)): gap_s
        for single in single_tracks(normal, ())
        for pair in _pairs(normal.day, single, single.clear_s + buffer_s)
        for a, b, gap_s in _turns(normal.day, *pair)
        if gap_s < single.clear_s + buffer_s
    }


def _ways_out(day: Day, measure: m.SingleTrack | None, p: Passage, max_shift_s: float) -> list[list[Need]]:
    """A train that the measure does not hold for is free of it while it is off the track during its hours."""
    enters_s, leaves_s = day.planned_s[[p.enters, p.leaves]]
    if measure is None or measure.holds_at(enters_s):
        return []
    return [
        [
            not_before(p.enters, end_s - enters_s) if enters_s >= end_s else not_after(p.leaves, start_s - leaves_s)
            for start_s, end_s in measure.spans_near(enters_s - max_shift_s, leaves_s + max_shift_s)
        ]
    ]


def _standing_s(day: Day, stop: int) -> float:
    """A skipped stop keeps its dwell as slack, but a written plan has the train pass at the later time."""
    t = day.timetable
    return t.departure_s[stop] - t.arrival_s[stop] if t.passing[stop] and not t.is_last[stop] else 0


def meets(points: Points, single: Single, normal: Gaps, max_shift_s: float, buffer_s: float) -> Iterator[Meet]:
    day, period_s, apart_s = points.day, points.day.timetable.period_s, single.clear_s + buffer_s
    whole = {stop: p for p in single.over for stop in range(p.first, p.last)}

    def order(p: Passage, q: Passage, later_s: float, *, is_planned: bool = False) -> list[Need]:
        needs = []
        for a, b, gap_s in _turns(day, p, q, later_s):
            normal_s = normal.get((points.place(a.leaves), points.place(b.enters)), math.inf)
            is_left = is_planned and single.measure is None and gap_s >= normal_s - 1e-3
            turns_back = a.train == b.train and b.enters == a.leaves + 1
            if not turns_back or abs(gap_s - day.planned_s[b.enters] + day.planned_s[a.leaves]) > 1e-3:
                least_s = apart_s + _standing_s(day, a.last) - gap_s
                needs.append(Need(a.leaves, b.enters, int(whole_s(min(least_s, 0) if is_left else least_s))))
        return needs

    for p, q, later_s in _pairs(day, single, apart_s + 2 * max_shift_s):
        options = [order(p, q, later_s, is_planned=True)]
        if period_s:
            most = math.ceil(2 * max_shift_s / period_s)
            options += [order(p, q, later_s + k * period_s) for k in range(-most, most + 1) if k]
        else:
            options.append(order(q, p, 0))
            options += [way for own in (p, q) for way in _ways_out(day, single.measure, whole[own.first], max_shift_s)]
        if all(options):  # an option without needs is always met
            yield Meet(p, q, later_s, Choice("single_track", options))


def held(single: Single, planned: Day, moved: Day) -> list[Passage]:
    """Return the passages that take turns: those of the measure as planned, and all on the track during its hours."""
    if (measure := single.measure) is None:
        return single.over

    def is_there(enters_s: float, leaves_s: float) -> bool:
        return any(start_s < leaves_s and enters_s < end_s for start_s, end_s in measure.spans_near(enters_s, leaves_s))

    return [
        p
        for p in single.over
        if measure.holds_at(planned.planned_s[p.enters]) or is_there(*moved.planned_s[[p.enters, p.leaves]])
    ]


def headways(points: Points, single: Single, moved: Day) -> list[Headway]:
    """Write down the order that the moved times have."""
    if single.measure:
        return taking_turns(moved, held(single, points.day, moved), single.clear_s, single.origin)
    turns = turns_on(moved.timetable.only(points.on_track), single.sections, single.clear_s, single.origin, None)[0]
    return [replace(own, calendar=None) for own in turns]
