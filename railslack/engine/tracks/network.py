"""The sections of a railway, and the way of each run over them. See docs/track-inference.md for the method."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from railslack.engine.diagnostics import Diagnostic, Origin, counted, some, warning
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.engine.tracks.derivation import derived
from railslack.engine.tracks.doubts import OpenRoute, unclear_run, unclear_stretch
from railslack.engine.tracks.sections import Basis, Way
from railslack.engine.tracks.tracing import Paths, Tracer

__all__ = ["Basis", "OpenRoute", "Paths", "Section", "Tracks", "tracks_of"]

# Two neighbouring stations, by name, in no order.
Section = frozenset[str]


@dataclass(frozen=True, eq=False)
class Tracks:
    stations: list[str]  # the timetable's in their order, and then those that only the infrastructure knows
    run_s: dict[Section, float]  # a usual running time for every section
    diagnostics: list[Diagnostic]
    basis: dict[Section, Basis]  # the evidence for every section
    open_routes: list[OpenRoute]  # those of most trains first
    _origins: list[Origin] = field(repr=False)  # of a train on each open route
    _index_of: Mapping[str, int] = field(repr=False)
    _tracer: Tracer = field(repr=False)

    def paths(self, timetable: Timetable) -> Paths:
        """Return the ways of a timetable's runs: those of the source, of one of its days, a period, or unrolled."""
        return self._tracer.paths(timetable)

    def on_track(self, timetable: Timetable) -> np.ndarray:
        """Mark the trains that run on the sections. A bus beside a railway does not, even between neighbours."""
        return self._tracer.on_track(timetable)

    def between(self, start: str, end: str) -> set[Section]:
        """Return the sections of the track between two stations; none if no track joins them.

        They are one route: that of the settings, the quickest in regular use, or else the quickest of all.
        `doubts` tells of another.
        """
        if start == end or start not in self._index_of or end not in self._index_of:
            return set()
        way = self._tracer.between(self._index_of[start], self._index_of[end])
        return set(map(Section, pairwise(self._named(way))))

    def doubts(self, sections: set[Section]) -> list[Diagnostic]:
        """Warn of the runs that may or may not use these sections, and of another route between their ends."""
        routes = zip(self.open_routes, self._origins, strict=True)
        found = [unclear_run(route, origin) for route, origin in routes if not route.at_stake.isdisjoint(sections)]
        told = {Section(route.between) for route in self.open_routes if not route.at_stake.isdisjoint(sections)}
        for way in self._stretches(sections):
            if Section(ends := self._named((way[0], way[-1]))) not in told and (other := self._tracer.rival(way)):
                route = OpenRoute((ends[0], ends[1]), self._named(way[1:-1]), self._named(other[1:-1]), 0)
                found.append(unclear_stretch(route))
        return found

    def _named(self, way: Way) -> tuple[str, ...]:
        return tuple(self.stations[station] for station in way)

    def _stretches(self, sections: set[Section]) -> Iterator[Way]:
        """Yield the unbranched lines that the sections form."""
        onward = defaultdict(set)
        for a, b in ((self._index_of[name] for name in own) for own in sections if own in self.run_s):
            onward[a].add(b)
            onward[b].add(a)
        for start in sorted(station for station, others in onward.items() if len(others) == 1):
            way = [start, *onward[start]]
            while len(onward[way[-1]]) == 2:
                way += onward[way[-1]] - {way[-2]}
            if len(onward[way[-1]]) == 1 and start < way[-1]:
                yield tuple(way)


def tracks_of(timetable: Timetable) -> Tracks:
    """Derive the railway from all days of a timetable, and from its `railway`."""
    d = derived(timetable)
    tracer, names = Tracer(d, timetable.numbers), d.stations
    edges = {Section((names[a], names[b])): own for (a, b), own in d.graph.edges()}
    unclear = sorted(d.unclear.items(), key=lambda own: (-len(own[1]), own[0]))
    open_routes = [
        OpenRoute(
            (names[way[0]], names[way[-1]]),
            tuple(names[station] for station in way[1:-1]),
            tuple(names[station] for station in other[1:-1]),
            len(trains),
        )
        for (way, other), trains in unclear
    ]
    found = d.stated.diagnostics(timetable, lambda a, b: bool(tracer.between(d.index_of[a], d.index_of[b])))
    found += timetable.railway.diagnostics()
    if d.off_shape:
        cause = Text(
            "The shape misses a stop of {trains}: {numbers}. Their way to and from that stop is inferred without it.",
            trains=counted(len(d.off_shape), "train"),
            numbers=some((timetable.numbers[train] for train in sorted(d.off_shape)), 3),
        )
        fix = "Check the coordinates of the stops and the shapes, and that latitude and longitude are not swapped."
        found.append(warning("geometry-ignored", timetable.train_origin(min(d.off_shape)), cause, fix))
    return Tracks(
        names,
        {section: own.run_s for section, own in edges.items()},
        found,
        {section: own.basis for section, own in edges.items()},
        open_routes,
        [timetable.train_origin(min(trains)) for _, trains in unclear],
        d.index_of,
        tracer,
    )
