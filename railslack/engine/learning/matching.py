"""Finds the trains and stations of running records in a plan."""

import re
import zoneinfo
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from railslack.engine.clock import DAY_S
from railslack.engine.keys import bare
from railslack.engine.learning.records import Records
from railslack.engine.learning.zones import utc_offset_s
from railslack.engine.plan.day import Day

# What readers add to a number that several trains share, or that a frequency repeats.
_ADDED = re.compile(r"(#\d+|@[\d:]+)$")
_SAME_TRAIN_S = 900


def _same_names(own: list[str], others: list[str], ids: Mapping[str, str]) -> np.ndarray:
    """Return where each name stands among the others, or -1. Letter case and leading zeros count only if they must."""
    exact = {name: index for index, name in enumerate(others)}
    exact = {key: exact[name] for key, name in ids.items() if name in exact} | exact
    loose = {bare(name): index for name, index in exact.items()}
    return np.array([exact.get(name, loose.get(bare(name), -1)) for name in own], dtype=np.int64)


def apart_s(one_s: np.ndarray, other_s: np.ndarray) -> np.ndarray:
    """Return how far apart two times of day are, the shorter way round."""
    return np.abs((one_s - other_s + DAY_S / 2) % DAY_S - DAY_S / 2)


def local_times_s(records: Records, zone: str | None) -> np.ndarray | None:
    """Return the planned times on the timetable's clock, or None if they are in UTC and its zone is not known."""
    if not records.is_in_utc:
        return records.planned_s
    with suppress(zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        if zone:
            # A journey keeps the clock with which it set out.
            first = records.run_starts[:-1]
            offset_s = utc_offset_s(zone, records.day[first] * float(DAY_S) + records.planned_s[first])
            return records.planned_s + np.repeat(offset_s, np.diff(records.run_starts))
    return None


def stations_in(records: Records, day: Day) -> np.ndarray:
    return _same_names(records.stations, day.timetable.stations, day.timetable.station_ids)


def trains_in(records: Records, day: Day, station_of: np.ndarray, planned_s: np.ndarray) -> np.ndarray:
    """Return the plan's train for each recorded one, or -1. Where a number is shared, stations and times decide."""
    numbers = day.timetable.numbers
    train_of = _same_names(records.trains, numbers, {})
    sharing: defaultdict[str, list[int]] = defaultdict(list)
    for train, number in enumerate(numbers):
        sharing[bare(_ADDED.sub("", number))].append(train)
    chosen: dict[int, tuple[float, int]] = {}
    for own, name in enumerate(records.trains):
        trains = sharing.get(bare(records.numbers.get(name, name)), [])
        if not trains or (name not in records.numbers and trains == [train_of[own]]):
            continue
        first, last = np.searchsorted(records.train, np.array([own, own + 1], records.train.dtype))
        part = slice(first, min(last, first + 500))  # a few days are enough
        calls = station_of[records.station[part]] * 2 + records.is_arrival[part]
        off_s = [(_off_s(day, train, calls, planned_s[part]), train) for train in trains]
        if min(off_s)[0] < np.inf:
            chosen[own] = min(off_s)
        train_of[own] = -1
    best_s: dict[int, float] = {}
    for own_s, train in chosen.values():
        best_s[train] = min(best_s.get(train, np.inf), own_s)
    for own, (own_s, train) in chosen.items():
        # Two operators may each run a part of one train. A journey at other hours is another train.
        if own_s <= best_s[train] + _SAME_TRAIN_S:
            train_of[own] = train
    return train_of


def _off_s(day: Day, train: int, calls: np.ndarray, planned_s: np.ndarray) -> float:
    """Return how far the recorded times usually lie from this train's. Calls that it lacks add up to an hour."""
    events = slice(day.first_event[train], day.first_event[train + 1])
    same = calls[:, None] == day.station[events] * 2 + day.is_arrival[events]
    off_s = np.where(same, apart_s(planned_s[:, None], day.planned_s[events]), np.inf).min(axis=1)
    is_made = np.isfinite(off_s)
    return float(np.median(off_s[is_made]) + 3600 * (1 - is_made.mean())) if is_made.any() else np.inf
