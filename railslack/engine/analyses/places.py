"""Where along the tracks delay is gained: on each section, and at each station."""

from typing import NamedTuple

import numpy as np

from railslack.engine.plan.day import Day
from railslack.engine.tracks.pieces import Pieces


class SectionGains(NamedTuple):
    """By section and direction. A train that comes by twice counts twice."""

    sections: list[tuple[str, str]]
    trains: np.ndarray
    gain_s: np.ndarray  # per train; below 0 where trains make up time


class StationGains(NamedTuple):
    """By station. Each is a mean, and NaN where there is nothing to take it over."""

    stations: list[str]
    delay_s: np.ndarray  # of the arrivals at stops
    standing_s: np.ndarray  # gained between arrival and departure, by the trains that go on
    starting_s: np.ndarray  # the delay of the trains that start here
    gain_s: np.ndarray  # those two together, per departure


def _means(group: np.ndarray, values: np.ndarray, groups: int) -> np.ndarray:
    counts = np.bincount(group, minlength=groups)
    return np.where(counts > 0, np.bincount(group, values, groups) / np.maximum(counts, 1), np.nan)


def section_gains(pieces: Pieces, mean_s: np.ndarray) -> SectionGains:
    """Share each run's gain among its sections as its running time is shared. `mean_s` is the delay by event."""
    rows = np.flatnonzero(pieces.on_track & (pieces.start != pieces.end))
    section, count = pieces.section[rows], len(pieces.sections)
    gain_s = _means(section, pieces.at_end(mean_s, rows) - pieces.at_start(mean_s, rows), count)
    trains = np.bincount(section, minlength=count)
    used = np.flatnonzero(trains)
    return SectionGains([pieces.sections[index] for index in used.tolist()], trains[used], gain_s[used])


def station_gains(day: Day, pieces: Pieces, mean_s: np.ndarray) -> StationGains:
    leaves = pieces.leaves[pieces.on_track & (np.diff(pieces.leaves, prepend=-1) > 0)]
    starts = day.timetable.is_first[day.stop[leaves]]
    gain_s = mean_s[leaves] - np.where(starts, 0, mean_s[leaves - 1])
    # A train that only passes would thin out the mean of those that stand. What it gains there still counts.
    stands = ~day.timetable.passing[day.stop[leaves]] | starts | (np.abs(gain_s) >= 0.05)
    arrivals, count = leaves[day.counted[leaves + 1]] + 1, len(day.timetable.stations)
    return StationGains(
        day.timetable.stations,
        _means(day.station[arrivals], mean_s[arrivals], count),
        *(_means(day.station[leaves[own]], gain_s[own], count) for own in (stands & ~starts, starts, stands)),
    )
