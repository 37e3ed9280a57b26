"""The trains that follow one another on each section of a plan, with their headways and buffers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railslack.engine.plan.day import Day


class Succession(NamedTuple):
    """One direction between two neighbouring stations. The arrays have one entry for each pair of trains."""

    start: str
    end: str
    ahead: np.ndarray
    behind: np.ndarray
    gap_s: np.ndarray
    headway_s: np.ndarray  # at the start: more than the minimum where the train behind is faster


def successions(day: Day, minimum_s: np.ndarray, from_s: float, until_s: float) -> Iterator[Succession]:
    """`minimum_s` is by train. In a periodic plan the last train is followed by the first."""
    t, leaves_s = day.timetable, day.planned_s[0::2]
    run_s, section = day.planned_s[1::2] - leaves_s, day.station[0::2] * len(t.stations) + day.station[1::2]
    if t.period_s:
        leaves_s, from_s, until_s = np.round(leaves_s, 6) % t.period_s, 0, t.period_s
    runs = np.lexsort((run_s, leaves_s, section))
    runs = runs[(leaves_s[runs] >= from_s) & (leaves_s[runs] < until_s)]
    for own in np.split(runs, np.flatnonzero(np.diff(section[runs])) + 1) if len(runs) else ():
        first, second = (own, np.roll(own, -1)) if t.period_s else (own[:-1], own[1:])
        gap_s = leaves_s[second] - leaves_s[first]
        gap_s[-1:] += t.period_s or 0
        ahead, ends = day.train[2 * first], (day.station_at(2 * own[0] + end) for end in (0, 1))
        headway_s = minimum_s[ahead] + np.maximum(run_s[first] - run_s[second], 0)
        yield Succession(next(ends), next(ends), ahead, day.train[2 * second], gap_s, headway_s)
