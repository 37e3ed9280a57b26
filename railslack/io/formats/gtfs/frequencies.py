"""Makes a train of every departure that frequencies.txt describes."""

from dataclasses import replace

import numpy as np
import polars as pl

from railslack.engine.clock import format_clock, parse_clock
from railslack.engine.diagnostics import counted, info
from railslack.engine.limits import within_limit
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.io.files.values import parse_count
from railslack.io.formats.gtfs.feed import Feed
from railslack.io.formats.gtfs.trips import Trips


def expand_frequencies(feed: Feed, trips: Trips) -> tuple[Timetable, frozenset[str]]:
    """Return the timetable with each pattern replaced by its trains, and the patterns."""
    t = trips.timetable
    sheet = feed.sheet("frequencies", ["trip_id", "start_time", "end_time", "headway_secs"], [], needed=False)
    sheet.refer("trip_id", trips.known, "trips.txt")
    sheet.parse("start_time", parse_clock)
    sheet.parse("end_time", parse_clock)
    sheet.parse("headway_secs", parse_count, pl.Int64)
    backwards = pl.col("end_time") < pl.col("start_time")
    fix = "After midnight, count on past 24:00."
    sheet.complain(
        sheet.rows.filter(backwards), "bad-value", lambda _: Text("The end_time precedes the start_time."), fix
    )
    rows = sheet.rows.drop_nulls().filter(~backwards, pl.col("trip_id").is_in(t.numbers))
    if rows.is_empty():
        return t, frozenset()

    pattern = np.array([trips.index[number] for number in rows["trip_id"]])
    start_s, end_s, headway_s = (rows[name].to_numpy() for name in ("start_time", "end_time", "headway_secs"))
    count = np.maximum(np.ceil((end_s - start_s) / headway_s), 1).astype(np.int64)
    plain = np.setdiff1d(np.arange(len(t.numbers)), pattern)
    events, origin = 2 * (np.diff(t.first_stop) - 1), sheet.tables[0].source.at(None)
    within_limit("frequency_trains", int(count.sum()), Text("trains made from frequencies"), origin)
    within_limit("events", int(events[plain].sum() + events[pattern] @ count), Text("events"), origin)

    row = np.repeat(np.arange(len(rows)), count)
    leaves_s = start_s[row] + headway_s[row] * (np.arange(len(row)) - (np.cumsum(count) - count)[row])
    made = t.take(np.concatenate([plain, pattern[row]]))
    moved_s = np.concatenate([np.zeros(len(plain)), leaves_s - t.departure_s[t.first_stop[pattern[row]]]])
    numbers = made.numbers[: len(plain)] + [
        f"{number}@{format_clock(time_s)}"
        for number, time_s in zip(made.numbers[len(plain) :], leaves_s.tolist(), strict=True)
    ]
    repeated = frozenset(rows["trip_id"])
    cause = Text(
        "Frequencies turn {trips} into {trains} at exact intervals, such as {example}. Blocks do not link them.",
        trips=counted(len(repeated), "trip"),
        trains=counted(len(row), "train"),
        example=numbers[-1],
    )
    feed.found.append(info("gtfs-reading", origin, cause, "Infer turns, or give circulations, to link them."))
    moved_s = moved_s[made.stop_train]
    times = {"arrival_s": made.arrival_s + moved_s, "departure_s": made.departure_s + moved_s}
    return replace(made, numbers=numbers, **times), repeated
