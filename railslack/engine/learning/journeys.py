"""Tells apart the journeys that share a train number on one day, and knows them again on other days."""

from collections import defaultdict
from math import isnan
from typing import NamedTuple

import numpy as np

from railslack.engine.clock import DAY_S
from railslack.engine.keys import mix

_LONGEST_DWELL_S = 3600  # a train that ends and starts again later is on another journey
_RETIMED_S = 3600  # as far as a journey may move between two days

_Calls = frozenset[tuple[int, int]]  # station and time of day


class _Journey(NamedTuple):
    calls: _Calls
    start_s: float
    rows: slice


def journey_starts(c: dict[str, np.ndarray], run: np.ndarray) -> np.ndarray:
    """Mark the first row of each journey. Rows are sorted by run, which is a train's day, and by stated journey."""
    is_new = np.diff(run, prepend=-1) != 0
    if "journey" in c:
        is_new[1:] |= c["journey"][1:] != c["journey"][:-1]
    # Without an id, a journey is over where a row without a departure is followed by one without an arrival.
    opens, closes = np.isnan(c["arrival_s"]), np.isnan(c["departure_s"])
    rows = np.flatnonzero(opens[1:] & closes[:-1] & ~is_new[1:]) + 1
    stands_s = (c["departure_s"][rows] - c["arrival_s"][rows - 1]) % DAY_S
    rows = rows[(c["station"][rows] != c["station"][rows - 1]) | (stands_s >= _LONGEST_DWELL_S)]
    if "journey" in c:
        rows = rows[c["journey"][rows] == 0]
    # Unless all the pieces have both ends, the rows are merely out of order.
    stated = np.flatnonzero(is_new)
    starts = np.union1d(stated, rows)
    is_whole = opens[starts] & closes[np.append(starts[1:], len(run)) - 1]
    all_whole = np.logical_and.reduceat(is_whole, np.searchsorted(starts, stated))
    is_new[rows[all_whole[np.searchsorted(stated, rows) - 1]]] = True
    return is_new


def shared_numbers(c: dict[str, np.ndarray], run: np.ndarray, is_new: np.ndarray) -> dict[int, list[list[slice]]]:
    """Return, for each train that makes different journeys on some day, the rows of each, in order of time."""
    starts = np.flatnonzero(is_new)
    same_run = run[starts[1:]] == run[starts[:-1]]
    if not same_run.any():
        return {}
    time_s = (np.where(np.isnan(c["departure_s"]), c["arrival_s"], c["departure_s"]) % DAY_S).astype(np.int64)
    signature = np.add.reduceat(mix(c["station"].astype(np.uint64), time_s), starts)
    trains = np.unique(c["train"][starts[1:][same_run & (signature[1:] != signature[:-1])]])
    bounds = np.append(starts, len(run))
    days: defaultdict[int, defaultdict[int, list[_Journey]]] = defaultdict(lambda: defaultdict(list))
    for index in np.flatnonzero(np.isin(c["train"][starts], trains)).tolist():
        rows = slice(bounds[index], bounds[index + 1])
        stations = c["station"][rows].tolist()
        calls = frozenset(
            (station, int(own_s % DAY_S))
            for name in ("arrival_s", "departure_s")
            for station, own_s in zip(stations, c[name][rows].tolist(), strict=True)
            if not isnan(own_s)
        )
        days[int(c["train"][rows.start])][int(run[rows.start])].append(_Journey(calls, time_s[rows.start], rows))
    found = {train: _known_again(list(own.values())) for train, own in days.items()}
    return {train: journeys for train, journeys in found.items() if len(journeys) > 1}


def _known_again(days: list[list[_Journey]]) -> list[list[slice]]:
    """Whole journeys come first, so that a repeat or a piece of one, as after a change of vehicle, counts as it."""
    known: list[list[_Journey]] = []
    by_calls: dict[_Calls, int] = {}
    for day in sorted(days, key=lambda day: -max(len(journey.calls) for journey in day)):
        taken: dict[int, _Calls] = {}
        for journey in sorted(day, key=lambda journey: (journey.calls not in by_calls, -len(journey.calls))):
            index = by_calls.get(journey.calls, -1)
            if index < 0 or (index in taken and not journey.calls <= taken[index] | known[index][0].calls):
                index = _most_alike(journey, [own[0] for own in known], taken)
            if index == len(known):
                known.append([])
            known[index].append(journey)
            by_calls[journey.calls], taken[index] = index, taken.get(index, frozenset()) | journey.calls
    return [[journey.rows for journey in own] for own in sorted(known, key=lambda own: own[0].start_s)]


def _most_alike(journey: _Journey, known: list[_Journey], taken: dict[int, _Calls]) -> int:
    """Return which of the known journeys this is, or their number if it is a new one."""
    stations, likeness = {station for station, _ in journey.calls}, {}
    for index, other in enumerate(known):
        if index in taken and not journey.calls <= taken[index] | other.calls:
            continue
        same_calls, moved_s = len(journey.calls & other.calls), abs(journey.start_s - other.start_s)
        if same_calls or (moved_s <= _RETIMED_S and any(station in stations for station, _ in other.calls)):
            likeness[index] = same_calls, -moved_s
    return max(likeness, key=likeness.__getitem__, default=len(known))
