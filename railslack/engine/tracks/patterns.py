"""Groups the trains that must take the same way, so that each way is worked out once."""

from collections import Counter
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railslack.engine.plan.timetable import Timetable

RAIL, ROAD = "rail", "road"
# Each of these has tracks of its own, even where it shares a station with another.
_MODES = {
    **{mode: mode for mode in ("tram", "metro", "cableway", "funicular", "ferry", "air")},
    **dict.fromkeys(("bus", "coach", "taxi", "trolleybus", "sev", "replacement bus"), ROAD),
}
OFF_TRACK = (ROAD, "ferry", "air")
# Running times between two stops may belong to different routes if they leave a gap of both these sizes.
_GAP_RATIO, _GAP_S = 1.25, 180


class Pace(NamedTuple):
    """The runs between two stations that take about the same time."""

    run_s: float  # the median; NaN if none has times
    stopping: float  # the share of their ends at which they stop


@dataclass(eq=False)
class Pattern:
    stations: tuple[int, ...]
    paces: tuple[int, ...]  # for each run, an index into the list of paces
    mode: str
    line: str
    shape: str | None
    named: str | None  # the number by which the settings single these trains out
    trains: list[int]


def earlier_names(number: str) -> Iterator[str]:
    """Yield a train's number, and then those of the trains that it is a part or a repetition of.

    >>> list(earlier_names("10@06:15'"))
    ["10@06:15'", '10@06:15', '10']
    """
    while number:
        yield number
        number = number[:-1] if number.endswith("'") else number.rpartition("@")[0]


def known_name(number: str, known: Container[str]) -> str | None:
    return number if number in known else next((name for name in earlier_names(number) if name in known), None)


def mode_of(category: str) -> str:
    return _MODES.get(category.lower(), RAIL)


def modes_of(t: Timetable) -> list[str]:
    """Return each train's mode. An empty run has that of the others at its stations."""
    by_category = {category: mode_of(category) for category in set(t.categories)}
    modes = [by_category[category] for category in t.categories]
    is_empty = np.array([category == "deadhead" for category in t.categories], bool)
    if is_empty.any() and not is_empty.all():
        kinds = Counter(mode for mode, empty in zip(modes, is_empty, strict=True) if not empty)
        names, of_stop = [mode for mode, _ in kinds.most_common()], np.array(modes)[t.stop_train]
        served = np.zeros((len(names), len(t.stations)), bool)
        for index, mode in enumerate(names):
            served[index, t.station[(of_stop == mode) & ~is_empty[t.stop_train]]] = True
        for train in np.flatnonzero(is_empty).tolist():
            modes[train] = names[served[:, t.station[t.first_stop[train] : t.first_stop[train + 1]]].sum(1).argmax()]
    return modes


def running_times_s(t: Timetable) -> np.ndarray:
    """Return the time of the run that ends at each stop; NaN where it is not given, or negative."""
    arrives_s = np.where(np.isnan(t.arrival_s), t.departure_s, t.arrival_s)
    leaves_s = np.where(np.isnan(t.departure_s), t.arrival_s, t.departure_s)
    run_s = arrives_s - np.roll(leaves_s, 1)
    return np.where(t.is_first | (run_s < 0), np.nan, run_s)


def _in_equal_steps_s(t: Timetable) -> np.ndarray:
    """Return running times for which the stops without a time are spread evenly between those with one."""
    time_s, stops = np.fmax(t.arrival_s, t.departure_s), np.arange(len(t.station))
    timed = np.flatnonzero(~np.isnan(time_s))
    if not len(timed):
        return time_s
    at = np.searchsorted(timed, stops)
    before, after = timed[np.maximum(at - 1, 0)], timed[np.minimum(at, len(timed) - 1)]
    is_inner = (before < stops) & (stops <= after) & (t.stop_train[before] == t.stop_train[after])
    step_s = (time_s[after] - time_s[before]) / np.maximum(after - before, 1)
    return np.where(is_inner & (step_s >= 0), step_s, np.nan)


def _paces(t: Timetable, modes: list[str]) -> tuple[np.ndarray, list[Pace]]:
    """Return the pace of the run that ends at each stop, and the paces."""
    pace, runs = np.full(len(t.station), -1), np.flatnonzero(~t.is_first)
    if not len(runs):
        return pace, []
    code = {mode: index for index, mode in enumerate(dict.fromkeys(modes))}
    mode, start, end = np.array([code[own] for own in modes])[t.stop_train[runs]], t.station[runs - 1], t.station[runs]
    pair = (np.minimum(start, end) * len(t.stations) + np.maximum(start, end)) * len(code) + mode
    run_s = running_times_s(t)[runs]
    if (is_open := np.isnan(run_s)).any():
        run_s = np.where(is_open & ~np.isin(pair, pair[~is_open]), _in_equal_steps_s(t)[runs], run_s)
    order = np.lexsort((run_s, pair))
    runs, pair, run_s = runs[order], pair[order], run_s[order]
    is_gap = run_s[1:] > np.maximum(run_s[:-1] * _GAP_RATIO, run_s[:-1] + _GAP_S)
    starts = np.append(True, (pair[1:] != pair[:-1]) | is_gap)
    pace[runs] = own = np.cumsum(starts) - 1
    first, timed = np.flatnonzero(starts), np.bincount(own, ~np.isnan(run_s)).astype(np.int64)
    median_s = (run_s[first + np.maximum(timed - 1, 0) // 2] + run_s[first + timed // 2]) / 2
    stopping = np.bincount(own, 1 - t.passing[runs] / 2 - t.passing[runs - 1] / 2) / np.bincount(own)
    return pace, list(map(Pace, median_s.tolist(), stopping.tolist()))


def patterns_of(t: Timetable, named: Callable[[str], str | None]) -> tuple[list[Pattern], list[Pace]]:
    """Group the trains. `named` gives the name under which the settings know a train, if they do."""
    modes, shape_of = modes_of(t), t.railway.shape_of
    pace, paces = _paces(t, modes)
    rows = np.column_stack([t.station, pace]).astype(np.int64)
    content, width = rows.tobytes(), 2 * rows.itemsize
    found: dict[object, Pattern] = {}
    for train, (first, end) in enumerate(pairwise(t.first_stop.tolist())):
        number = t.numbers[train]
        shape = shape_of.get(known_name(number, shape_of) or "") if shape_of else None
        labels = modes[train], t.lines[train], shape, named(number)
        if (pattern := found.get(key := (content[first * width : end * width], labels))) is None:
            stations, own = tuple(t.station[first:end].tolist()), tuple(pace[first + 1 : end].tolist())
            pattern = found[key] = Pattern(stations, own, *labels, [])
        pattern.trains.append(train)
    return list(found.values()), paces
