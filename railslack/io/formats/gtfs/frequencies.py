"""Makes a train of every departure that frequencies.txt describes."""

from dataclasses import replace

import numpy as np
import polars as pl

from railslack.engine.clock import format_clock, parse_clock
from railslack.engine.diagnostics import InputError, counted, error, info
from railslack.engine.limits import within_limit
from railslack.engine.text import Text
from railslack.io.files.values import parse_count
from railslack.io.formats.gtfs.feed import Feed, Sheet
from railslack.io.formats.gtfs.trains import Trips


def _periods(sheet: Sheet, trips: Trips) -> pl.DataFrame:
    """Return the sound rows."""
    sheet.need("start_time", "end_time", "headway_secs")
    bad = sheet.refer("trip_id", trips.known, "trips.txt")
    bad |= sheet.parse("start_time", parse_clock) | sheet.parse("end_time", parse_clock)
    bad |= sheet.parse("headway_secs", parse_count, pl.Int64)
    rows, backwards = sheet.rows.filter(~bad), pl.col("end_time") < pl.col("start_time")
    fix = "After midnight, count on past 24:00."
    sheet.warn(rows.filter(backwards), lambda _: Text("The end_time precedes the start_time."), fix)
    return rows.filter(~backwards, pl.col("trip_id").is_in(list(trips.trains_of)))


def expand_frequencies(feed: Feed, trips: Trips) -> Trips:
    """Replace each pattern by its trains."""
    if feed.folder.get("frequencies.txt") is None:
        return trips
    t = trips.timetable
    sheet = feed.sheet("frequencies", ["trip_id"], ["start_time", "end_time", "headway_secs"], needed=False)
    listed = {row["trip_id"]: row for row in sheet.rows.reverse().iter_rows(named=True)}
    rows = _periods(sheet, trips)
    patterns = {trip: trips.trains_of[trip][0] for trip in listed if trip in trips.trains_of}
    if not patterns:
        return trips
    # A pattern's own times only give the spacing of its stops, so it is no train where its periods are of no use.
    timed = [trip for trip, train in patterns.items() if not np.isnan(t.departure_s[t.first_stop[train]])]
    rows = rows.filter(pl.col("trip_id").is_in(timed))
    lost = sorted(patterns.keys() - set(rows["trip_id"]))
    reason = Text("it repeats by frequency, but lacks a sound period or its first time")
    unusable = [(trip, reason, sheet.origin(listed[trip])) for trip in lost]

    pattern = np.array([patterns[trip] for trip in rows["trip_id"]], np.int64)
    start_s, end_s, headway_s = (rows[name].to_numpy() for name in ("start_time", "end_time", "headway_secs"))
    count = np.maximum(np.ceil((end_s - start_s) / headway_s), 1).astype(np.int64)
    plain = np.setdiff1d(np.arange(len(t.numbers)), list(patterns.values()))
    events, origin = 2 * (np.diff(t.first_stop) - 1), sheet.tables[0].source.at(None)
    within_limit("frequency_trains", int(count.sum()), Text("trains made from frequencies"), origin)
    within_limit("events", int(events[plain].sum() + events[pattern] @ count), Text("events"), origin)
    if not len(plain) and rows.is_empty():
        cause = Text("Trip {trip} cannot be used: {reason}.", trip=lost[0], reason=reason)
        raise InputError(error("bad-value", unusable[0][2], cause, "Correct the value."), *feed.found)

    row = np.repeat(np.arange(len(rows)), count)
    leaves_s = start_s[row] + headway_s[row] * (np.arange(len(row)) - (np.cumsum(count) - count)[row])
    is_new = pl.DataFrame([pattern[row], leaves_s]).select(pl.struct(pl.all()).is_first_distinct()).to_series()
    row, leaves_s, again = row[is_new.to_numpy()], leaves_s[is_new.to_numpy()], np.unique(row[~is_new.to_numpy()])
    cause = Text("A departure of this period is also one of an earlier period.")
    sheet.warn(rows[again], lambda _: cause, "Let each period end where the next starts.")

    made = trips.take(np.concatenate([plain, pattern[row]]))
    moved_s = np.concatenate([np.zeros(len(plain)), leaves_s - t.departure_s[t.first_stop[pattern[row]]]])
    t = made.timetable
    numbers = t.numbers[: len(plain)] + [
        f"{number}@{format_clock(time_s)}"
        for number, time_s in zip(t.numbers[len(plain) :], leaves_s.tolist(), strict=True)
    ]
    repeated = frozenset(rows["trip_id"])
    if repeated:
        cause = Text(
            "Frequencies turn {trips} into {trains} at exact intervals, such as {example}.",
            trips=counted(len(repeated), "trip"),
            trains=counted(len(row), "train"),
            example=numbers[-1],
        )
        feed.found.append(info("gtfs-reading", origin, cause, "List each train as a trip if the intervals vary."))
    moved_s = moved_s[t.stop_train]
    t = replace(
        t,
        numbers=numbers,
        arrival_s=t.arrival_s + moved_s,
        departure_s=t.departure_s + moved_s,
        rejected=t.rejected | set(lost),
    )
    return replace(made, timetable=t, repeated=repeated, unusable=trips.unusable + unusable)
