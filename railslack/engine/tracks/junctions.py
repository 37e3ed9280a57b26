"""Finds from coordinates the stations that a hop runs through although no train links them to its far end.

That is so where an express leaves the line between two stations, and where trains take turns to skip stops.
"""

from cmath import phase
from collections.abc import Container
from math import degrees
from statistics import median

from railslack.engine.tracks.geometry import Places, detour
from railslack.engine.tracks.sections import Graph, Way
from railslack.engine.tracks.sides import Sides

_ONWARD_DEGREES = 70  # a line that bends this far from the goal may still come back
_AIMED_DEGREES, _BEND_DEGREES = 25, 35  # a step towards the goal, and the bend that is left to make after it
_MOST_DETOUR = 1.25
# A hop that is not much longer than the sections around it needs no explanation, unless a station is right on it.
_LONG, _SHORT_BEND_DEGREES = 2.5, 18


def _angle(one: complex, other: complex) -> float:
    return abs(degrees(phase(one * other.conjugate())))


def _towards(
    graph: Graph, places: Places, start: int, goal: int, may_pass: Container[int], sides: Sides
) -> tuple[Way, bool]:
    """Follow the sections as far as they lead towards the goal. Tell also whether they lead all the way."""
    way, sure = [start], 1
    around_m = [
        abs(places[other] - places[end])
        for end in (start, goal)
        for other in graph.at[end]
        if other in places and other not in (start, goal)
    ]
    is_long = abs(places[goal] - places[start]) >= _LONG * median(around_m or [0])
    most_bend = _BEND_DEGREES if is_long else _SHORT_BEND_DEGREES
    while True:
        here = places[way[-1]]
        if len(way) > 1 and goal in graph.at[way[-1]]:
            return (start,), True
        steps = [
            (_angle(places[other] - here, places[goal] - here), other)
            for other in graph.at[way[-1]]
            if other != goal and other in places and other in may_pass and places[other] != here
            if ((places[goal] - places[other]) * (places[other] - here).conjugate()).real > 0
        ]
        if not steps or min(steps)[0] > _ONWARD_DEGREES:
            return tuple(way[:sure]), False
        angle, station = min(steps)
        way.append(station)
        bend = _angle(places[station] - here, places[goal] - places[station])
        # A terminus just short of the goal is a rival of it, as in a city with several, and not on the way.
        if station not in sides.run_through and abs(places[goal] - places[station]) < abs(places[station] - here) / 2:
            continue
        if angle <= _AIMED_DEGREES and bend <= most_bend and (detour([*way, goal], places) or 1) <= _MOST_DETOUR:
            sure = len(way)


def shared_ends(
    graph: Graph, places: Places, start: int, end: int, may_pass: Container[int], sides: Sides
) -> tuple[Way, Way] | None:
    """Return the sections that a hop follows from its start, and those that lead to its end, with a gap between.

    None if there are none, or if a whole line runs alongside: its running times have then spoken against it.
    """
    head, is_alongside = _towards(graph, places, start, end, may_pass, sides)
    if is_alongside:
        return None
    tail, is_alongside = _towards(graph, places, end, head[-1], may_pass, sides)
    if is_alongside or len(head) + len(tail) == 2 or not set(head).isdisjoint(tail):
        return None
    return head, tail[::-1]
