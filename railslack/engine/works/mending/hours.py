"""Keeps a moved train from slipping into the hours of a closure, or through a slow zone at full speed."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railslack.engine.graph.build import EventGraph
from railslack.engine.plan.links import Kind
from railslack.engine.works import measures as m
from railslack.engine.works.effects import Site, slowing_s, way_along
from railslack.engine.works.mending.needs import Needs
from railslack.engine.works.mending.points import Points
from railslack.engine.works.mending.problem import CLOCK, Choice, Need, whole_s


def not_before(event: int, shift_s: float) -> Need:
    return Need(CLOCK, event, int(whole_s(shift_s)))


def not_after(event: int, shift_s: float) -> Need:
    return Need(event, CLOCK, int(whole_s(-shift_s)))


def of_closures(points: Points, sites: Sequence[Site], max_shift_s: float) -> Iterator[Needs]:
    """A train that is still on the track when it closes may not leave it any later."""
    needs = []
    for site in (own for own in sites if isinstance(own.measure, m.Closure)):
        for p in points.over(site.sections, site.measure):
            enters_s, leaves_s = points.day.planned_s[[p.enters, p.leaves]]
            for start_s, end_s in site.measure.spans_near(enters_s - max_shift_s, leaves_s + max_shift_s):
                if enters_s >= end_s:
                    needs.append(not_before(p.enters, end_s - enters_s))
                elif enters_s < start_s:
                    needs.append(not_after(p.enters, math.ceil(start_s - enters_s) - 1))
                    needs.append(not_after(p.leaves, max(start_s - leaves_s, 0)))
    yield "closure", np.array(needs, np.int64).reshape(-1, 3)


class NearMiss(NamedTuple):
    """A train that a slow zone does not hold for as planned, but would after a shift."""

    measure: m.SlowZone
    enters: int
    runs: np.ndarray  # activities of the plan
    extra_s: np.ndarray
    choice: Choice


def near_misses(points: Points, graph: EventGraph, sites: Sequence[Site], max_shift_s: float) -> Iterator[NearMiss]:
    a, t = graph.activities, points.day.timetable
    run_from = np.zeros(graph.day.events, np.int64)
    run_from[a.source[a.kind == Kind.RUN]] = np.flatnonzero(a.kind == Kind.RUN)
    lacks_s = -graph.slack_s  # where zones overlap, a run allows for all of them
    for site in sites:
        if not isinstance(zone := site.measure, m.SlowZone):
            continue
        along_s = way_along(site, points.tracks)
        for p in points.over(site.sections, zone):
            enters_s = points.day.planned_s[p.enters]
            spans = zone.spans_near(enters_s - max_shift_s, enters_s + max_shift_s)
            if zone.holds_at(enters_s) or not spans or (parts_s := slowing_s(zone, along_s, t, p)) is None:
                continue
            runs, part = np.unique(run_from[points.listed[p.enters : p.leaves : 2]], return_inverse=True)
            extra_s = np.bincount(part, parts_s)
            lacks_s[runs] += extra_s
            ends = points.of_listed[[a.source[runs], a.target[runs]]].tolist()
            slowed = list(map(Need, ends[0], ends[1], whole_s(lacks_s[runs]).tolist()))
            outside = [
                not_before(p.enters, end_s - enters_s)
                if enters_s >= end_s
                else not_after(p.enters, math.ceil(start_s - enters_s) - 1)
                for start_s, end_s in spans
            ]
            yield NearMiss(zone, p.enters, runs, extra_s, Choice("run", [outside, slowed]))
