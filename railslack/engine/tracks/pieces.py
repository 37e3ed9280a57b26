"""Cuts the runs of a day at the stations that they pass, so that each piece lies on one section."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railslack.engine.plan.day import Day
from railslack.engine.tracks.network import Tracks


@dataclass(frozen=True, eq=False)
class Pieces:
    """In the order of the day's events. Without tracks, each run is one piece."""

    stations: list[str]  # the day's in their order, and then those that its trains only pass
    leaves: np.ndarray  # the departure with which the piece's run begins; the next event ends that run
    start: np.ndarray
    end: np.ndarray
    start_share: np.ndarray  # of the run's time that has gone by
    end_share: np.ndarray
    on_track: np.ndarray  # False for a bus beside the railway

    def at_start(self, by_event: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return self._between(by_event, rows, self.start_share)

    def at_end(self, by_event: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return self._between(by_event, rows, self.end_share)

    def _between(self, by_event: np.ndarray, rows: np.ndarray, share: np.ndarray) -> np.ndarray:
        leaves = self.leaves[rows]
        return np.asarray(by_event[leaves] + share[rows] * (by_event[leaves + 1] - by_event[leaves]))

    @cached_property
    def _directed(self) -> tuple[np.ndarray, np.ndarray]:
        return np.unique(self.start * len(self.stations) + self.end, return_inverse=True)

    @property
    def section(self) -> np.ndarray:
        """For each piece, its index in `sections`."""
        return self._directed[1]

    @cached_property
    def sections(self) -> list[tuple[str, str]]:
        """Each direction counts as a section of its own."""
        starts, ends = np.divmod(self._directed[0], max(len(self.stations), 1))
        return [(self.stations[a], self.stations[b]) for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]


def pieces_of(day: Day, tracks: Tracks | None) -> Pieces:
    t, leaves = day.timetable, np.arange(0, day.events, 2)
    if tracks is None:
        whole = np.ones(len(leaves))
        return Pieces(t.stations, leaves, day.station[leaves], day.station[leaves + 1], 0 * whole, whole, whole > 0)
    paths = tracks.paths(t)
    names = list(dict.fromkeys([*t.stations, *tracks.stations]))
    index_of = {name: index for index, name in enumerate(names)}
    leaves = np.repeat(leaves, np.diff(paths.first)[day.stop[leaves + 1]] + 1)
    is_first, is_last = np.diff(leaves, prepend=-1) > 0, np.diff(leaves, append=day.events) > 0
    end, share = day.station[leaves + 1].astype(np.int64), np.ones(len(leaves))
    end[~is_last] = np.array([index_of[name] for name in tracks.stations], np.int64)[paths.station]
    share[~is_last] = paths.share
    start = np.where(is_first, day.station[leaves], np.roll(end, 1))
    on_track = tracks.on_track(t)[day.train[leaves]]
    return Pieces(names, leaves, start, end, np.where(is_first, 0, np.roll(share, 1)), share, on_track)
