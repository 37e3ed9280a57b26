"""Finds portions that run joined, but are listed as two trips with the same stops and times.

The reference has linked trips for this. Producers who want each portion to be one trip close one of the two to
passengers on the common stretch, so that journey planners offer it once. That mark is required: without it, the same
times may as well be a duplicate, or two trains side by side.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

import numpy as np
import polars as pl

from railslack.engine.diagnostics import info, some
from railslack.engine.text import Text
from railslack.io.contents import Coupled
from railslack.io.formats.gtfs.feed import Feed
from railslack.io.formats.gtfs.network import route_types
from railslack.io.formats.gtfs.trains import Trips

_SAME_RUN = ("stop_id", "next_stop_id", "departure_s", "arrival_s")


def coupled_trips(feed: Feed, trips: Trips) -> list[Coupled]:
    found = {(min(pair[:2], pair[2:4]), max(pair[:2], pair[2:4])): pair for pair in _twins(trips)}
    coupled = [
        Coupled(trips.stretch(one, start, start + runs), trips.stretch(other, also, also + runs), trips.origins[other])
        for one, start, other, also, runs in found.values()
    ]
    if coupled:
        numbers = trips.timetable.numbers
        pairs = (
            Text("{first} and {second}", first=numbers[c.one.train], second=numbers[c.other.train]) for c in coupled
        )
        cause = Text(
            "Trips with the same stops and times, one of them closed to passengers there, are taken to run as one "
            "train: {pairs}.",
            pairs=some(pairs, 3),
        )
        fix = "Link the portions with transfers of type 4 to be sure."
        feed.found.append(info("gtfs-reading", coupled[0].origin, cause, fix))
    return coupled


def _twins(trips: Trips) -> Iterator[tuple[int, int, int, int, int]]:
    """Yield the open train and its first common stop, the closed train and its, and the number of common runs."""
    t, rows = trips.timetable, trips.stop_rows
    no_pickup, no_drop_off = (
        (rows[name] == 1).fill_null(False).to_numpy() for name in ("pickup_type", "drop_off_type")
    )
    on_rails = trips.sheet.rows["route_type"].is_in(route_types(("rail", "metro", "tram"))).fill_null(False).to_numpy()
    # A run goes by the stop that it leaves.
    is_run = on_rails[t.stop_train] & ~t.is_last
    is_closed = is_run & (no_pickup | np.roll(no_drop_off, -1))
    if not is_closed.any():
        return
    runs = pl.DataFrame(
        {
            "stop": np.arange(len(rows)),
            "train": t.stop_train,
            "stop_id": rows["stop_id"],
            "next_stop_id": rows["stop_id"].shift(-1),
            "departure_s": pl.Series(t.departure_s, nan_to_null=True),
            "arrival_s": pl.Series(np.roll(t.arrival_s, -1), nan_to_null=True),
        }
    )
    pairs = runs.filter(is_run & ~is_closed).join(runs.filter(is_closed), on=_SAME_RUN, suffix="_closed")
    common: defaultdict[tuple[int, int, int], list[int]] = defaultdict(list)
    for one, stop, other, also in pairs.select("train", "stop", "train_closed", "stop_closed").sort(pl.all()).rows():
        if one != other and trips.days[one] & trips.days[other]:
            common[one, other, also - stop].append(stop)

    def is_same(stop: int, step: int) -> bool:
        return bool(is_run[stop] and is_run[stop + step]) and runs.row(stop)[2:] == runs.row(stop + step)[2:]

    for (one, other, step), stops in common.items():
        for _, group in groupby(enumerate(stops), key=lambda pair: pair[1] - pair[0]):
            start, *more = (stop for _, stop in group)
            end = start + len(more) + 1
            while is_same(end, step):
                end += 1
            while start and is_same(start - 1, step):
                start -= 1
            own = slice(start + step, end + step + 1)
            is_marked = no_pickup[own][:-1].all() or no_drop_off[own][1:].all()
            is_marked &= ((no_pickup[own] | no_drop_off[own]) & ~t.passing[own]).any()  # more than just not stopping
            begin_together = t.is_first[start] and t.is_first[start + step]
            end_together = t.is_last[end] and t.is_last[end + step]
            # Together at both ends, they are duplicates; at neither, one run in common is a coincidence.
            if is_marked and (begin_together != end_together or (not begin_together and end - start > 1)):
                yield one, start, other, start + step, end - start
