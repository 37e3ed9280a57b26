"""The trains of a variant while measures change them. Links and duties follow once, when all are done."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from railslack.engine.plan.timetable import Timetable, appended
from railslack.engine.tracks.network import Tracks
from railslack.engine.tracks.passing import with_passing_points, without_passing_points
from railslack.engine.tracks.stretches import Passage

_TURN = re.compile(r"@[\d:.]+(?='*$)")


def as_planned(t: Timetable, number: str) -> str:
    """Return the number that the planner knows, which in an unrolled day is the periodic train's."""
    return _TURN.sub("", number) if t.is_unrolled else number


class Draft:
    """Every train lists all stations that it passes, so that a measure finds it on any track."""

    def __init__(self, normal: Timetable, tracks: Tracks) -> None:
        self.t, is_new = with_passing_points(normal, tracks)
        # By stop:
        self.row = np.where(is_new, -1, np.cumsum(~is_new) - 1)  # the same stop in the normal timetable
        self.is_spare = is_new  # a passing point that no measure needs
        self.moved_s = np.zeros(len(is_new))
        # By train: the normal train that it is, or is part of; -1 for a bus.
        self.source = np.arange(len(normal.numbers))

    def is_named(self, train: int, names: Sequence[str] | None) -> bool:
        number = self.t.numbers[train]
        return names is None or number in names or as_planned(self.t, number) in names

    def change(self, **columns: Any) -> None:
        self.t = replace(self.t, **columns)

    def list_ends(self, over: Iterable[Passage]) -> None:
        self.is_spare[[stop for passage in over for stop in (passage.first, passage.last)]] = False

    def keep(self, parts: dict[int, list[Passage]]) -> None:
        """Cut these trains down to their parts. The second part of train 10 is called 10'."""
        t, taken = self.t, set(self.t.numbers)
        bounds = t.first_stop.tolist()
        kept, numbers = [], []
        for train, number in enumerate(t.numbers):
            for index, part in enumerate(parts.get(train, [Passage(train, bounds[train], bounds[train + 1] - 1)])):
                while index and number in taken:
                    number += "'"
                taken.add(number)
                kept.append(part)
                numbers.append(number)
        trains, first, last = np.array(kept, np.int64).reshape(-1, 3).T
        whole = t.take(trains)
        stop = np.arange(len(whole.station)) + (t.first_stop[trains] - whole.first_stop[:-1])[whole.stop_train]
        inside = (stop >= first[whole.stop_train]) & (stop <= last[whole.stop_train])
        cut, stop = whole.with_stops(inside), stop[inside]
        starts, ends = cut.is_first & ~t.is_first[stop], cut.is_last & ~t.is_last[stop]
        self.t = replace(
            cut,
            numbers=numbers,
            arrival_s=np.where(starts, np.nan, cut.arrival_s),
            departure_s=np.where(ends, np.nan, cut.departure_s),
            min_run_s=np.where(starts, np.nan, cut.min_run_s),
            min_dwell_s=np.where(starts | ends, np.nan, cut.min_dwell_s),
        )
        self.source = self.source[trains]
        self._take(stop)

    def add(self, buses: Timetable) -> None:
        stops = len(buses.station)
        self.t = appended(self.t, buses)
        self.source = np.append(self.source, np.full(len(buses.numbers), -1))
        self.row, self.moved_s = np.append(self.row, np.full(stops, -1)), np.append(self.moved_s, np.zeros(stops))
        self.is_spare = np.append(self.is_spare, np.zeros(stops, bool))

    def drop_spare_points(self, normal: Timetable) -> None:
        self.t = without_passing_points(self.t, self.is_spare)
        self._take(np.flatnonzero(~self.is_spare))
        # Splitting a minimum and adding it up again must not change its last digit.
        own_s = np.append(normal.min_run_s, np.nan)[self.row]
        self.change(min_run_s=np.where(np.abs(self.t.min_run_s - own_s) < 1e-5, own_s, self.t.min_run_s))

    def _take(self, stops: np.ndarray) -> None:
        self.row, self.is_spare, self.moved_s = self.row[stops], self.is_spare[stops], self.moved_s[stops]
