"""Lists the stations that trains run through as passing points, and takes them out again."""

from dataclasses import replace

import numpy as np

from railslack.engine.plan.timetable import Timetable
from railslack.engine.tracks.network import Tracks


def with_passing_points(t: Timetable, tracks: Tracks, wanted: np.ndarray | None = None) -> tuple[Timetable, np.ndarray]:
    """Return the timetable with every station that the marked trains pass, and a mask of the stops that are new.

    Passing times are estimates, in whole seconds. A stated minimum is shared out as the running time is.
    """
    paths = tracks.paths(t)
    run = np.repeat(np.arange(len(t.station)), np.diff(paths.first))
    keep = np.ones(len(run), bool) if wanted is None else wanted[t.stop_train[run]]
    run, passed, share = run[keep], paths.station[keep], paths.share[keep]
    # Each new row starts as a copy of the stop that ends its run.
    old = np.repeat(np.arange(len(t.station)), np.bincount(run, minlength=len(t.station)) + 1)
    is_new = np.append(old[1:] == old[:-1], False)[: len(old)]
    names = list(dict.fromkeys([*t.stations, *(tracks.stations[index] for index in np.unique(passed).tolist())]))
    index_of = {name: index for index, name in enumerate(names)}
    station, arrival_s, departure_s, min_dwell_s = (
        column[old] for column in (t.station, t.arrival_s, t.departure_s, t.min_dwell_s)
    )
    station[is_new] = np.array([index_of.get(name, -1) for name in tracks.stations], np.int64)[passed]
    leaves_s, run_s = t.departure_s[run - 1], t.arrival_s[run] - t.departure_s[run - 1]
    arrival_s[is_new] = departure_s[is_new] = leaves_s + np.minimum(np.round(share * run_s), run_s)
    min_dwell_s[is_new] = np.nan

    whole_s, own_s = t.arrival_s[old] - t.departure_s[old - 1], arrival_s - np.roll(departure_s, 1)
    is_split = is_new | np.roll(is_new, 1)
    part = np.where(is_split & (whole_s > 0), own_s / np.where(whole_s > 0, whole_s, 1), ~is_new)
    longer = replace(
        t,
        first_stop=np.searchsorted(old, t.first_stop),
        stations=names,
        station=station,
        arrival_s=arrival_s,
        departure_s=departure_s,
        min_run_s=t.min_run_s[old] * part,
        min_dwell_s=min_dwell_s,
        passing=t.passing[old] | is_new,
        stop_line=t.stop_line[old],
    )
    return longer, is_new


def without_passing_points(t: Timetable, drop: np.ndarray) -> Timetable:
    """Take the marked stops out. The minima of the runs that become one add up."""
    merged = np.cumsum(~drop) - ~drop
    total_s = np.bincount(merged, t.min_run_s, minlength=int((~drop).sum()))
    was_split = np.bincount(merged, minlength=len(total_s)) > 1
    return replace(t.with_stops(~drop), min_run_s=np.where(was_split, np.round(total_s, 6), total_s))
