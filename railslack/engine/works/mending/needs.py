"""What every mended plan must keep: its minima, its links, and the order of trains that follow one another."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from railslack.engine.delays.model import Defaults, DelayModel
from railslack.engine.graph.build import EventGraph, build_graph
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.works.mending.points import Points
from railslack.engine.works.mending.problem import CLOCK, whole_s

# Between followers, where neither the timetable nor the delay model gives a headway.
ASSUMED_HEADWAY_S = 120.0

# What a need is about, and its rows.
Needs = tuple[str, np.ndarray]


def _rows(source: np.ndarray, target: np.ndarray, least_s: np.ndarray) -> np.ndarray:
    return np.column_stack([source, target, whole_s(least_s)])


def _shortfalls(graph: EventGraph, source: Mapping[str, str]) -> Iterator[tuple[int, tuple[object, ...]]]:
    a, day = graph.activities, graph.day
    for row in np.flatnonzero(graph.slack_s < -1e-6).tolist():
        ends = [(day.number_at(e), day.station_at(e)) for e in (a.source[row], a.target[row]) if e >= 0]
        yield row, (a.kind[row], *((source.get(number, number), station) for number, station in ends))


def inherited(graph: EventGraph, source: Mapping[str, str], normal: EventGraph) -> np.ndarray:
    """Mark the activities that lack time, but no more than in the normal plan."""
    normal_s: dict[tuple[object, ...], float] = {}
    for row, key in _shortfalls(normal, {}):
        normal_s[key] = min(normal_s.get(key, 0), normal.slack_s[row])
    is_inherited = np.zeros(len(graph.slack_s), bool)
    for row, key in _shortfalls(graph, source):
        is_inherited[row] = key in normal_s and graph.slack_s[row] >= normal_s[key] - 1e-3
    return is_inherited


def of_activities(points: Points, graph: EventGraph, is_inherited: np.ndarray, buffer_s: float) -> Iterator[Needs]:
    """Each activity gets its minimum. A shortfall that is not the works' doing only must not grow."""
    a, slack_s = graph.activities, graph.slack_s
    is_left = is_inherited | ((a.kind == Kind.CONNECTION) & (a.max_wait_s == 0))
    least_s = np.where(is_left, np.minimum(-slack_s, 0), -slack_s)
    with_buffer_s = np.where(least_s > 0, least_s + buffer_s, np.minimum(least_s + buffer_s, 0))
    least_s = np.where(a.kind == Kind.HEADWAY, with_buffer_s, least_s)
    event = np.append(points.of_listed, CLOCK)
    # A shift without a stated sign-on begins whenever its first train does.
    signs_on = [index for index, shift in enumerate(graph.plan.shifts) if shift.sign_on_s is not None]
    holds = (a.source >= 0) | ((a.kind == Kind.SIGN_ON) & np.isin(a.owner, signs_on))
    for kind in Kind:
        own = holds & (a.kind == kind)
        yield kind.label, _rows(event[a.source[own]], event[a.target[own]], least_s[own])


def through_points(points: Points, graph: EventGraph, may_wait: np.ndarray) -> Iterator[Needs]:
    """A train passes in order and at a speed that it can, and stands where it does not call only if it `may_wait`."""
    a, day = graph.activities, points.day
    run_s, own = np.diff(day.planned_s)[0::2], a.kind == Kind.RUN
    listed_s, spare = np.diff(graph.day.planned_s)[0::2], np.zeros(graph.day.events // 2)
    spare[a.source[own] // 2] = np.maximum(graph.slack_s[own], 0)
    spare_s = run_s * (spare / np.maximum(listed_s, 1e-6))[points.listed[0::2] // 2]
    split = 2 * np.flatnonzero(~points.is_listed[0::2] | ~points.is_listed[1::2])
    yield "run", _rows(split, split + 1, -np.minimum(np.ceil(spare_s), np.floor(run_s))[split // 2])

    t = day.timetable
    leaves = np.flatnonzero(~day.is_arrival & t.passing[day.stop] & ~t.is_first[day.stop])
    unlisted = leaves[~points.is_listed[leaves]]
    yield "dwell", _rows(unlisted - 1, unlisted, np.zeros(len(unlisted)))
    lacks = points.of_listed[a.target[(a.kind == Kind.DWELL) & (graph.slack_s < 0)]]
    through = np.setdiff1d(leaves, np.append(may_wait, lacks))
    yield "dwell", _rows(through, through - 1, np.zeros(len(through)))


def headways_s(points: Points, defaults: Defaults) -> np.ndarray:
    """Return the headway behind each train on the track; 0 where nobody gives one."""
    return np.nan_to_num(np.array(points.day.timetable.headway_s, float), nan=defaults.headway_s)[points.on_track]


def of_followers(points: Points, defaults: Defaults, buffer_s: float) -> Iterator[Needs]:
    """Trains enter and leave each section in their order, a headway and the buffer apart, or as close as planned."""
    if not points.on_track.any():
        return
    given_s = headways_s(points, defaults)
    kept_s = np.where(given_s > 0, given_s, ASSUMED_HEADWAY_S) + buffer_s
    t = replace(points.day.timetable.only(points.on_track), headway_s=kept_s.tolist())
    graph = build_graph(Plan(t, date=points.day.date), DelayModel())
    a, event = graph.activities, np.flatnonzero(points.on_track[points.day.train])
    own = a.kind == Kind.HEADWAY
    yield "headway", _rows(event[a.source[own]], event[a.target[own]], -graph.slack_s[own])
