"""The days of each service. A set of days is an integer with one bit a day, so that blocks are quick to split."""

import datetime as dt

import polars as pl

from railslack.engine.diagnostics import info, warning
from railslack.engine.limits import limit, within_limit
from railslack.engine.plan.calendar import NEVER, Calendar
from railslack.engine.text import Text
from railslack.io.files.values import parse_date
from railslack.io.formats.gtfs.feed import Feed, one_of

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WHERE = Text("calendar.txt or calendar_dates.txt")


def _ordinal(text: str) -> int:
    if (date := parse_date(text)) == dt.date.max:
        raise ValueError(Text("'{text}' is too far ahead; give the last day that the timetable is valid", text=text))
    return date.toordinal()


class Services:
    def __init__(self, feed: Feed) -> None:
        weekly = feed.sheet("calendar", ["service_id"], [*_WEEKDAYS, "start_date", "end_date"], needed=False)
        single = feed.sheet("calendar_dates", ["service_id", "date"], ["exception_type"], needed=False)
        self.days = dict.fromkeys([*weekly.rows["service_id"], *single.rows["service_id"], *weekly.deleted], 0)
        self.are_given = bool(self.days)
        self._calendars: dict[int, Calendar] = {0: NEVER}
        if not self.are_given:
            cause = "The feed has no calendar, so every trip is taken to run every day."
            feed.found.append(
                info("gtfs-reading", feed.folder.source.at(None), cause, Text("Add {files}.", files=WHERE))
            )
        weekly.unique("service_id")
        weekly.need(*_WEEKDAYS, "start_date", "end_date")
        single.need("exception_type")
        for name in _WEEKDAYS:
            weekly.parse(name, one_of(0, 1), pl.Int64)
        single.parse("exception_type", one_of(1, 2), pl.Int64)
        for sheet, name in ((weekly, "start_date"), (weekly, "end_date"), (single, "date")):
            sheet.parse(name, _ordinal, pl.Int64)
        backwards = pl.col("end_date") < pl.col("start_date")
        weekly.complain(
            weekly.rows.filter(backwards),
            "bad-value",
            lambda _: Text("The service ends before it starts."),
            "Swap the dates.",
        )
        weeks = weekly.rows.drop_nulls().filter(~backwards)
        single.rows = single.rows.drop_nulls().unique(["service_id", "date", "exception_type"], maintain_order=True)
        single.unique("service_id", "date")

        added = single.rows.filter(exception_type=1)["date"].unique()
        # Feeds without an end give one in a far year.
        latest = min([*weeks["start_date"], *added], default=1) + limit("calendar_days") - 1
        open_ended = (
            (pl.col("end_date") - pl.col("start_date") >= 3653)
            & pl.col("start_date").le(latest)
            & pl.col("end_date").gt(latest)
        )
        if len(weeks.filter(open_ended)):
            cause = Text(
                "Some services have no real end; they are read until {date}.", date=dt.date.fromordinal(latest)
            )
            feed.found.append(
                warning("calendar-incomplete", feed.folder.source.at(None), cause, "Give them an earlier end_date.")
            )
            weeks = weeks.with_columns(end_date=pl.when(open_ended).then(latest).otherwise("end_date"))
        ends = [*weeks["start_date"], *weeks["end_date"], *added]
        self._first, last = min(ends, default=1), max(ends, default=1)
        origin = next((table.source.at(None) for table in weekly.tables + single.tables), feed.folder.source.at(None))
        within_limit(
            "calendar_days", last - self._first + 1, Text("days from the feed's first date to its last"), origin
        )
        for service, start, end, *runs in weeks.select("service_id", "start_date", "end_date", *_WEEKDAYS).rows():
            week = "".join(str(runs[(start - 1 + day) % 7]) for day in range(7))
            digits = (week * ((end - start) // 7 + 1))[: end - start + 1]
            self.days[service] = int(digits[::-1], 2) << (start - self._first)
        within = single.rows.filter(pl.col("date").is_between(self._first, last))
        for service, date, kind in within.select("service_id", "date", "exception_type").iter_rows():
            day = 1 << (date - self._first)
            self.days[service] = self.days[service] | day if kind == 1 else self.days[service] & ~day

    def of(self, service: str) -> int:
        return self.days.get(service, 0) if self.are_given else 1

    def calendar(self, days: int) -> Calendar | None:
        if not self.are_given:
            return None
        if days not in self._calendars:
            digits = f"{days:b}"[::-1]
            start = digits.index("1")
            self._calendars[days] = Calendar(digits[start:], dt.date.fromordinal(self._first + start))
        return self._calendars[days]
