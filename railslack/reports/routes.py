"""Lays the stations of a line out along one axis. Timetables give no distances, so running times stand in."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from railslack.engine.plan.day import Day
from railslack.engine.tracks.pieces import Pieces

_BESIDE = 3  # a branch is shown with so many stations of the trunk


def trains_by_line(day: Day) -> dict[str, list[int]]:
    """Trains without a line are grouped by their two ends."""
    lines = defaultdict(list)
    for train, line in enumerate(day.timetable.lines):
        ends = (day.station_at(day.first_event[train]), day.station_at(day.first_event[train + 1] - 1))
        lines[line or " – ".join(sorted(ends))].append(train)
    return lines


def route_of(day: Day, train: int) -> tuple[int, ...]:
    t = day.timetable
    return tuple(t.station[t.first_stop[train] : t.first_stop[train + 1]].tolist())


def in_line_order(routes: Iterable[Sequence[int]]) -> list[int]:
    """Start from the longest route, and fit in the other routes' stations beside their neighbours."""
    order: list[int] = []
    for route in sorted(Counter(map(tuple, routes)), key=len, reverse=True):
        stations = list(dict.fromkeys(route))
        known = [order.index(station) for station in stations if station in order]
        goes_on_from_an_end = len(known) == 1 and (known[0] == 0) == (stations[0] in order)
        if goes_on_from_an_end or (known and known[0] > known[-1]):
            stations.reverse()
        place = min(known) if len(known) > 1 or known == [0] else len(order)
        for station in stations:
            if station in order:
                place = order.index(station) + 1 if len(known) > 1 else place
            else:
                order.insert(place, station)
                place += 1
    return order


def spaced(run_s: Sequence[float] | np.ndarray) -> list[float]:
    """Return the places of a route's stations. No two lie so close that their names would overlap."""
    gaps = np.clip(np.array(run_s) / max(float(np.median(run_s)), 1), 0.7, 3)
    return list(np.round(np.cumsum([0, *gaps]), 2).tolist())


def _stretches(way: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """Cut a way where it comes to a section again, as it does when the train reverses."""
    first, seen = 0, set[frozenset[int]]()
    for index, ends in enumerate(map(frozenset, pairwise(way))):
        if ends in seen:
            yield way[first : index + 1]
            first, seen = index, set()
        seen.add(ends)
    yield way[first:]


def routes_along(day: Day, pieces: Pieces, trains: Sequence[int]) -> list[tuple[int, ...]]:
    """Return ways that these trains really take, until all their sections are covered; the busiest first."""
    ways: Counter[tuple[int, ...]] = Counter()
    bounds = np.searchsorted(pieces.leaves, day.first_event[np.add.outer(trains, [0, 1])])
    for first, end in bounds.tolist():
        ways[int(pieces.start[first]), *pieces.end[first:end].tolist()] += 1
    runs: Counter[frozenset[int]] = Counter()
    sections = {}
    for way, count in ways.items():
        for stretch in _stretches(tuple(station for station, _ in groupby(way))):
            sections[stretch] = own = set(map(frozenset, pairwise(stretch)))
            runs.update(dict.fromkeys(own, count))
    routes = []
    while runs:
        best = max(sections, key=lambda way: (sum(runs[own] for own in sections[way]), len(way)))
        new = [index for index, ends in enumerate(pairwise(best)) if frozenset(ends) in runs]
        routes.append(best[max(new[0] - _BESIDE, 0) : new[-1] + _BESIDE + 2])
        for covered in sections.pop(best):
            del runs[covered]
    return routes
