"""Finds the derived ways again for the trains of any timetable that was made from the source."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from math import isnan
from typing import NamedTuple

import numpy as np

from railslack.engine.plan.timetable import Timetable
from railslack.engine.tracks.derivation import Derivation
from railslack.engine.tracks.patterns import OFF_TRACK, known_name, modes_of, running_times_s
from railslack.engine.tracks.sections import Way, pair_of


class Paths(NamedTuple):
    """The run that ends at stop s passes the stations `station[first[s] : first[s + 1]]` without listing them."""

    first: np.ndarray
    station: np.ndarray  # index into `Tracks.stations`
    share: np.ndarray  # of the run's time that has gone by there, rising from 0 to 1


def stretch_of(whole: Way, start: int, end: int, after: int = 0) -> tuple[int, int] | None:
    """Return where a way first leads from one station to the other, without coming to the first again."""
    first = None
    for index in range(after, len(whole)):
        if whole[index] == start:
            first = index
        elif whole[index] == end and first is not None:
            return first, index
    return None


class Tracer:
    def __init__(self, derivation: Derivation, numbers: Sequence[str]) -> None:
        self._d = derivation
        # A number may stand for several trains, on different days.
        self._courses_of: dict[str, tuple[int, ...]] = {}
        for index, course in enumerate(derivation.courses):
            for train in course.pattern.trains:
                self._courses_of[numbers[train]] = (*self._courses_of.get(numbers[train], ()), index)

    def on_track(self, t: Timetable) -> np.ndarray:
        return np.array([mode in self._d.modes or mode not in OFF_TRACK for mode in modes_of(t)], bool)

    def paths(self, t: Timetable) -> Paths:
        station = np.array([self._d.index_of.get(name, -1) for name in t.stations], np.int64)[t.station]
        content, width, run_s = station.tobytes(), station.itemsize, running_times_s(t)
        kinds: dict[object, int] = {}
        ways: dict[Way, int] = {(): 0}
        of_kind: list[int] = []  # for each stop of each kind of train, its way
        starts = []
        for number, line, is_on, (first, end) in zip(
            t.numbers, t.lines, self.on_track(t).tolist(), pairwise(t.first_stop.tolist()), strict=True
        ):
            name = known_name(number, self._courses_of)
            courses = () if name is None else self._courses_of[name]
            times = b"" if len(courses) == 1 else run_s[first:end].tobytes()
            named = None if len(courses) == 1 else self._d.stated.named(number)
            if (key := (content[first * width : end * width], courses, line, is_on, times, named)) not in kinds:
                kinds[key], stops = len(of_kind), tuple(station[first:end].tolist())
                own = self._ways(stops, run_s[first + 1 : end].tolist(), courses, line, named) if is_on else []
                of_kind += [0, *(ways.setdefault(way, len(ways)) if len(way) > 2 else 0 for way in own)]
                of_kind += [0] * (len(stops) - 1 - len(own))
            starts.append(kinds[key] - first)
        way = np.array(of_kind, np.int64)[np.arange(len(station)) + np.array(starts, np.int64)[t.stop_train]]
        sizes = np.array([len(own[1:-1]) for own in ways])
        passed = np.array([index for own in ways for index in own[1:-1]], np.int64)
        shares = np.array([share for own in ways for share in self._shares(own)], float)
        first_of = np.append(0, np.cumsum(sizes[way]))
        rows = np.arange(first_of[-1]) + np.repeat((np.cumsum(sizes) - sizes)[way] - first_of[:-1], sizes[way])
        return Paths(first_of, passed[rows], shares[rows])

    def _shares(self, way: Way) -> list[float]:
        gone_s = list(accumulate(section.run_s for section in self._d.graph.along(way)))
        return [own_s / gone_s[-1] for own_s in gone_s[:-1]]

    def _ways(
        self, stops: Way, run_s: list[float], courses: tuple[int, ...], line: str, named: str | None
    ) -> Sequence[Way]:
        own = [self._d.courses[index] for index in courses]
        if same := [course for course in own if course.pattern.stations == stops]:
            return min(same, key=lambda course: sum(map(self._off_s, course.pattern.paces, run_s))).ways
        # The train was cut short, or lists more or fewer stations than in the source. It keeps to its way.
        best: list[Way | None] = [None] * (len(stops) - 1)
        for whole in (course.whole for course in own):
            found: list[Way | None] = []
            at = 0
            for a, b in pairwise(stops):
                span = stretch_of(whole, a, b, at)
                found.append(whole[span[0] : span[1] + 1] if span else None)
                at = span[1] if span else at
            best = min(best, found, key=lambda ways: ways.count(None))
        return [
            way or self._like_others(a, b, time_s, line, named)
            for way, (a, b), time_s in zip(best, pairwise(stops), run_s, strict=True)
        ]

    def _off_s(self, pace: int, run_s: float) -> float:
        off_s = abs(self._d.paces[pace].run_s - run_s)
        return 0 if isnan(off_s) else off_s

    @cached_property
    def _runs(self) -> dict[tuple[int, int], dict[tuple[Way, str, int], int]]:
        """By pair of stations: the trains on each way, line and pace."""
        runs: defaultdict[tuple[int, int], dict[tuple[Way, str, int], int]] = defaultdict(dict)
        for pattern, ways in self._d.courses:
            for way, pace in zip(ways, pattern.paces, strict=True):
                own, key = runs[pair_of(way[0], way[-1])], (min(way, way[::-1]), pattern.line, pace)
                own[key] = own.get(key, 0) + len(pattern.trains)
        return runs

    def _like_others(self, start: int, end: int, run_s: float, line: str, named: str | None) -> Way:
        """Return the way of a run that the source does not have."""
        if start == end or min(start, end) < 0:
            return ()
        via = self._d.stated.via(start, end, line, named)
        if via is not None and (way := self._through((start, *via, end))):
            return way
        if not (runs := self._runs.get(pair_of(start, end))):
            return self.between(start, end)
        way = min(runs, key=lambda own: (own[1] != line, self._off_s(own[2], run_s), -runs[own]))[0]
        return way if way[0] == start else way[::-1]

    @cached_property
    def _through_at(self) -> dict[int, set[Way]]:
        found = defaultdict(set)
        for whole in {course.whole for course in self._d.courses}:
            for station in whole:
                found[station].add(whole)
        return found

    def time_s(self, way: Way) -> float:
        return sum(section.run_s for section in self._d.graph.along(way))

    def driven(self, start: int, end: int) -> list[Way]:
        """Return the ways on which trains get from either station to the other, the quickest first."""
        found = set()
        for whole in self._through_at.get(start, set()) & self._through_at.get(end, set()):
            for own in (whole, whole[::-1]):
                at = 0
                while span := stretch_of(own, start, end, at):
                    found.add(own[span[0] : (at := span[1]) + 1])
        # A train that runs up a branch and back on its way does not make the branch part of the line.
        return sorted({_without_loops(way) for way in found}, key=lambda way: (self.time_s(way), way))

    def _through(self, stations: Way) -> Way:
        parts = [self._plain(a, b) for a, b in pairwise(stations)]
        return (stations[0], *(station for part in parts for station in part[1:])) if all(parts) else ()

    @cached_property
    def _load(self) -> Counter[tuple[int, int]]:
        load = Counter[tuple[int, int]]()
        for course in self._d.courses:
            for a, b in pairwise(course.whole):
                load[pair_of(a, b)] += len(course.pattern.trains)
        return load

    def _trains_on(self, way: Way) -> int:
        """Return the trains on its least used section."""
        return min((self._load[pair_of(a, b)] for a, b in pairwise(way)), default=0)

    def _plain(self, start: int, end: int) -> Way:
        if (start, end) in self._d.graph:
            return start, end
        quickest = next(self._d.graph.ways(start, end, slack=1), ())
        driven = self.driven(start, end)
        # A short cut that hardly a train takes is not what anybody means; often it rests on a mistyped time.
        usual = max(
            (self._trains_on(way) for way in driven if self.time_s(way) <= 4 * self.time_s(quickest)), default=0
        )
        driven = [way for way in driven if self._trains_on(way) >= usual / 10]
        if driven and self._trains_on(quickest) < usual / 10:
            return driven[0]
        # Trains may also go the long way round a ring.
        return driven[0] if driven and self.time_s(driven[0]) <= 1.5 * self.time_s(quickest) else quickest

    def between(self, start: int, end: int) -> Way:
        """Return the one way that is meant by the track between two stations; empty if there is none."""
        via = self._d.stated.via(start, end, None, None)
        return (self._through((start, *via, end)) if via is not None else ()) or self._plain(start, end)

    def rival(self, way: Way) -> Way | None:
        """Return another way that might be meant by the two ends of this one."""
        start, end, time_s = way[0], way[-1], self.time_s(way)
        if self._d.stated.via(start, end, None, None) is not None or way != self._plain(start, end):
            return None
        others = [own for own in self.driven(start, end) if self.time_s(own) <= 4 * time_s]
        others += self._d.graph.ways(start, end, 1.5 * time_s)
        return next((own for own in others if own != way), None)


def _without_loops(way: Way) -> Way:
    kept: list[int] = []
    for station in way:
        kept[kept.index(station) if station in kept else len(kept) :] = [station]
    return tuple(kept)
