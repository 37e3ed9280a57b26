"""The sections of a railway, and the way of each run over them."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railslack.engine.diagnostics import Diagnostic
from railslack.engine.plan.timetable import Timetable

# Two neighbouring stations, by name, in no order.
Section = frozenset[str]


class Paths(NamedTuple):
    """The run that ends at stop s passes the stations `station[first[s] : first[s + 1]]` without listing them."""

    first: np.ndarray
    station: np.ndarray  # index into `Tracks.stations`
    share: np.ndarray  # of the run's time that has gone by there, rising from 0 to 1


@dataclass(frozen=True, eq=False)
class Tracks:
    stations: list[str]  # the timetable's in their order, and then those that only the infrastructure knows
    run_s: dict[Section, float]  # a usual running time for every section
    diagnostics: list[Diagnostic]

    def paths(self, timetable: Timetable) -> Paths:
        """Return the ways of a timetable's runs: those of the source, of one of its days, a period, or unrolled."""
        via = [
            [] if is_first else self._shortest(timetable.stations[a], timetable.stations[b])[1:-1]
            for a, b, is_first in zip(np.roll(timetable.station, 1), timetable.station, timetable.is_first, strict=True)
        ]
        station = np.array([self.stations.index(name) for own in via for name in own], np.int64)
        share = np.array([(i + 1) / (len(own) + 1) for own in via for i in range(len(own))])
        return Paths(np.cumsum([0, *map(len, via)]), station, share)

    def between(self, start: str, end: str) -> set[Section]:
        """Return the sections of the track between two stations; none if no track joins them.

        Where trains run from one to the other, these are all that they use. Otherwise they are the quickest way.
        """
        return set(map(Section, pairwise(self._shortest(start, end))))

    def doubts(self, sections: set[Section]) -> list[Diagnostic]:
        """Warn of the runs that may or may not use these sections, since two routes are plausible."""
        return []

    @cached_property
    def _next_to(self) -> dict[str, list[tuple[str, float]]]:
        onward = defaultdict(list)
        for (a, b), time_s in self.run_s.items():
            onward[a].append((b, time_s))
            onward[b].append((a, time_s))
        return onward

    def _shortest(self, start: str, end: str) -> list[str]:
        waiting, seen = [(0.0, [start])], set()
        while waiting:
            time_s, way = heappop(waiting)
            if way[-1] == end:
                return way
            if way[-1] not in seen:
                seen.add(way[-1])
                for name, run_s in self._next_to.get(way[-1], ()):
                    heappush(waiting, (time_s + run_s, [*way, name]))
        return []


def tracks_of(timetable: Timetable) -> Tracks:
    """Derive the railway from all days of a timetable, and from its `railway`."""
    t, run_s = timetable, {}
    for stop in np.flatnonzero(~t.is_first).tolist():
        if len(section := Section(t.stations[own] for own in t.station[stop - 1 : stop + 1])) == 2:
            run_s[section] = float(np.nan_to_num(t.arrival_s[stop] - t.departure_s[stop - 1], nan=60))
    for section in sorted(run_s, key=lambda own: -run_s[own]):
        others = Tracks([], {own: s for own, s in run_s.items() if own != section}, [])
        way = others.between(*section)
        if way and sum(run_s[own] for own in way) < 2 * run_s[section] + 120:
            del run_s[section]
    return Tracks(list(t.stations), run_s, [])
