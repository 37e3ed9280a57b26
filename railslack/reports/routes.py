"""Lays the stations of a line out along one axis. Timetables give no distances, so running times stand in."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from railslack.engine.plan.day import Day


def trains_by_line(day: Day) -> dict[str, list[int]]:
    """Trains without a line are grouped by their two ends."""
    lines = defaultdict(list)
    for train, line in enumerate(day.timetable.lines):
        ends = (day.station_at(day.first_event[train]), day.station_at(day.first_event[train + 1] - 1))
        lines[line or " – ".join(sorted(ends))].append(train)
    return lines


def events_of(day: Day, trains: Sequence[int]) -> np.ndarray:
    return np.concatenate([np.arange(day.first_event[train], day.first_event[train + 1]) for train in trains])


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


def positions(day: Day, trains: Sequence[int]) -> dict[int, float]:
    """Return each station's place. No two lie so close that their names would overlap."""
    order = in_line_order(route_of(day, train) for train in trains)
    leaves = events_of(day, trains)[::2]
    run_s: dict[frozenset[int], float] = {}
    for start, end, time_s in zip(
        day.station[leaves].tolist(), day.station[leaves + 1].tolist(), day.gap_s(leaves, leaves + 1), strict=True
    ):
        pair = frozenset((start, end))
        run_s[pair] = min(time_s, run_s.get(pair, np.inf))
    usual_s = max(float(np.median(list(run_s.values()))), 1)
    gaps = [np.clip(run_s.get(frozenset(pair), usual_s) / usual_s, 0.7, 3) for pair in pairwise(order)]
    return dict(zip(order, np.round(np.cumsum([0, *gaps]), 2).tolist(), strict=True))
