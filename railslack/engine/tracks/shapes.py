"""Reads off a shape which stations a train runs through."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from math import cos, radians
from typing import Any, NamedTuple

import numpy as np

from railslack.engine.tracks.approaches import Approach, approaches, bulge_m
from railslack.engine.tracks.geometry import Places, Plane, is_on_earth
from railslack.engine.tracks.patterns import Pattern

# How far a shape may lie beside the shape of the trains that stop at a station.
_SAME_TRACK_M, _SAME_LINE_M, _SAME_STATION_M = 8, 25, 60
_ALIGNED = cos(radians(20))
_COARSE_M = 500  # pieces longer than this on average may cut corners
_MISSED_M = 5000  # the cost of finding no place for a stop, against the distance of those that have one


class Drawn(NamedTuple):
    """A train's way from one station on its shape to the next."""

    end: int
    length_m: float
    beside: frozenset[int] | None  # the other stations that it may pass; None if a straight line says nothing
    is_detailed: bool


def _in_order(
    stops: Sequence[int], at: Mapping[int, list[int]], near: Sequence[Approach], way: int
) -> list[int | None]:
    """Give the stops approaches that follow each other, forwards or backwards, as near and as many as can be."""
    # By the last approach taken: the cost, and the choices as a linked list.
    best: dict[int | None, tuple[float, Any]] = {None: (0.0, ())}
    for stop, station in enumerate(stops):
        taken: dict[int | None, tuple[float, Any]] = {}
        for index in at.get(station, ()):
            own = near[index]
            # Of two equal places on a shape that goes out and back, the one with the shorter way is meant.
            cost, chain = min(
                (
                    (cost + (0 if last is None else abs(own.along_m - near[last].along_m) / 1000), chain)
                    for last, (cost, chain) in best.items()
                    if last is None or (index - last) * way >= 0
                ),
                key=lambda option: option[0],
            )
            taken[index] = cost + own.off_m - _MISSED_M, (stop, index, chain)
        best |= taken
    chosen: list[int | None] = [None] * len(stops)
    links = min(best.values(), key=lambda option: option[0])[1]
    while links:
        stop, index, links = links
        chosen[stop] = index
    return chosen


def _located(stops: Sequence[int], at: Mapping[int, list[int]], near: Sequence[Approach]) -> Sequence[int | None]:
    only = [own[0] for station in stops if len(own := at.get(station, [])) == 1]
    if len(only) == len(stops) and only == sorted(only):
        return only
    forwards = _in_order(stops, at, near, 1)
    if None not in forwards:
        return forwards
    # Some feeds use one shape for both directions.
    return min(forwards, _in_order(stops, at, near, -1), key=lambda own: own.count(None))


class Shapes:
    """The shapes of one mode's patterns, laid over its stations."""

    def __init__(self, patterns: Sequence[Pattern], shapes: Mapping[str, np.ndarray], plane: Plane, places: Places):
        self._near, self._places = _near(patterns, shapes, plane, places), places
        self._stops: dict[tuple[str | None, tuple[int, ...]], Sequence[int | None]] = {}
        self._own: defaultdict[int, set[tuple[complex, complex]]] = defaultdict(set)  # feet and headings at stops
        self._served: defaultdict[int, set[int]] = defaultdict(set)
        self._inner: set[int] = set()  # the stations at which not all trains end
        self._reached: dict[str, set[int]] = {}
        self._aside: dict[tuple[int, complex, complex], float | None] = {}
        self._called: defaultdict[str, set[int]] = defaultdict(set)  # by shape: the approaches that are stops

        @cache
        def by_station(shape: str) -> dict[int, list[int]]:
            at = defaultdict(list)
            for index, approach in enumerate(self._near[shape]):
                at[approach.station].append(index)
            return at

        for stations in {p.stations for p in patterns} if self._near else ():
            self._inner.update(stations[1:-1])
            for a, b in pairwise(stations):
                self._served[a].add(b)
                self._served[b].add(a)
        for p in patterns:
            if p.shape in self._near and (p.shape, p.stations) not in self._stops:
                located = _located(p.stations, by_station(p.shape), self._near[p.shape])
                self._stops[p.shape, p.stations] = located
                self._called[p.shape].update(index for index in located if index is not None)
        for shape, called in self._called.items():
            for index in called:
                approach = self._near[shape][index]
                self._own[approach.station].add((approach.foot, approach.heading))

    def stretches(self, pattern: Pattern) -> Sequence[tuple[str, int, int] | None]:
        """Return for each run the stretch of shape that it takes; None where a stop is not on the shape."""
        stops = self._stops.get((pattern.shape, pattern.stations))
        if stops is None or pattern.shape is None:
            return [None] * len(pattern.paces)
        return [None if a is None or b is None or a == b else (pattern.shape, a, b) for a, b in pairwise(stops)]

    def misses_a_stop(self, pattern: Pattern) -> bool:
        stops = self._stops.get((pattern.shape, pattern.stations), ())
        return any(at is None and own in self._places for at, own in zip(stops, pattern.stations, strict=False))

    def drawn(self, shape: str, first: int, last: int) -> list[Drawn]:
        """Return the way along a stretch, from each station that is surely on it to the next."""
        near, way = self._near[shape], 1 if last > first else -1
        start, end, found = near[first], near[last], []
        beside: set[int] = set()
        # A shape that merely joins the stops with a ruler has no points of its own between them.
        is_ruled = (
            abs(end.point - start.point) <= 2 and abs(end.along_m - start.along_m) < abs(end.foot - start.foot) + 1
        )
        for index in range(first + way, last + way, way):
            own = near[index]
            if index != last and own.station in (start.station, end.station):
                continue
            if index == last or self._is_on(shape, index):
                length_m = abs(own.along_m - start.along_m)
                is_detailed = not is_ruled and length_m <= _COARSE_M * abs(own.point - start.point)
                found.append(Drawn(own.station, length_m, None if is_ruled else frozenset(beside), is_detailed))
                start, beside = own, set()
            elif self._may_be_on(own):
                beside.add(own.station)
        return found

    def _aside_m(self, approach: Approach) -> float | None:
        """Return how far the shape lies beside that of a train which stops here; None if none runs its way."""
        station, foot, heading = key = approach.station, approach.foot, approach.heading
        if key not in self._aside:
            self._aside[key] = min(
                (
                    abs(((foot - own_foot) / own_heading).imag)
                    for own_foot, own_heading in self._own[station]
                    if abs((heading * own_heading.conjugate()).real) >= _ALIGNED
                    and abs(foot - own_foot) <= _SAME_STATION_M
                ),
                default=None,
            )
        return self._aside[key]

    def _is_on(self, shape: str, index: int) -> bool:
        approach = self._near[shape][index]
        if index in self._called[shape]:
            return True
        if not self._own[approach.station]:
            return approach.off_m <= _SAME_LINE_M and approach.station in self._joined(shape)
        aside_m = self._aside_m(approach)
        if aside_m is None or aside_m > _SAME_LINE_M:
            return False
        if aside_m <= _SAME_TRACK_M:
            return True
        # A terminus beside the line, or above its tunnel, is at the end of a stub.
        return approach.station in self._inner and approach.station in self._joined(shape)

    def _may_be_on(self, approach: Approach) -> bool:
        feet = [foot for foot, _ in self._own[approach.station]]
        return not feet or min(abs(foot - approach.foot) for foot in feet) <= _SAME_STATION_M + bulge_m(
            approach.piece_m
        )

    def _joined(self, shape: str) -> set[int]:
        """Return the stations that trains reach from the shape's stops without leaving it."""
        if shape not in self._reached:
            near = self._near[shape]
            left = {approach.station for approach in near}
            waiting = [near[index].station for index in self._called[shape]]
            reached = self._reached[shape] = set(waiting)
            while waiting:
                new = self._served[waiting.pop()] & left - reached
                reached |= new
                waiting += new
        return self._reached[shape]


def _near(
    patterns: Sequence[Pattern], shapes: Mapping[str, np.ndarray], plane: Plane, places: Places
) -> dict[str, list[Approach]]:
    served = {station for p in patterns for station in p.stations}
    places = {station: place for station, place in places.items() if station in served}
    lines: dict[bytes, tuple[np.ndarray, list[str]]] = {}  # feeds repeat one line under many ids
    for name in dict.fromkeys(p.shape for p in patterns) if places else ():
        if name is not None and name in shapes:
            degrees = np.asarray(shapes[name], float).reshape(-1, 2)
            lines.setdefault(degrees.tobytes(), (degrees, []))[1].append(name)
    usable = []
    for degrees, names in lines.values():
        is_new = is_on_earth(degrees)
        is_new[1:] &= (degrees[1:, 0] != degrees[:-1, 0]) | (degrees[1:, 1] != degrees[:-1, 1])
        if is_new.sum() > 1:
            usable.append((degrees.compress(is_new, axis=0), names))
    if not usable:
        return {}
    points = plane(np.concatenate([degrees for degrees, _ in usable]))
    found = approaches(points, [len(degrees) for degrees, _ in usable], places)
    return {name: near for (_, names), near in zip(usable, found, strict=True) for name in names}
