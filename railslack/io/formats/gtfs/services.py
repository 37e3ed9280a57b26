"""The days of each service. A set of days is an integer with one bit a day, so that blocks are quick to split."""

import datetime as dt
from statistics import median_low

import polars as pl

from railslack.engine.diagnostics import Diagnostic, info, warning
from railslack.engine.limits import limit, within_limit
from railslack.engine.plan.calendar import NEVER, Calendar
from railslack.engine.text import Text
from railslack.io.files.values import parse_date
from railslack.io.formats.gtfs.columns import ANY_DATE, WEEKDAYS, WEEKLY
from railslack.io.formats.gtfs.feed import Feed, one_of

WHERE = Text("calendar.txt or calendar_dates.txt")
_DECADE_DAYS = 3653  # no real timetable lasts as long
_MARGIN_DAYS = 7  # for trains that belong to a neighbouring day
_LAST_DAY = dt.date.max.toordinal() - _MARGIN_DAYS
_WHOLE_WEEK = 0b1111111


def _ordinal(text: str) -> int:
    return min(parse_date(text).toordinal(), _LAST_DAY)


class Services:
    """Without dates, which is so where a feed has no calendar, a set holds the seven days of any week."""

    def __init__(self, feed: Feed, date: dt.date | None = None) -> None:
        key, span = "service_id", ["start_date", "end_date"]
        weekly = feed.sheet("calendar", [key], [*WEEKDAYS, *span], [WEEKLY], needed=False, owner=key)
        single = feed.sheet("calendar_dates", [key, "date"], ["exception_type"], needed=False, owner=key)
        self.days = dict.fromkeys([*weekly.rows[key], *single.rows[key], *weekly.deleted, *single.deleted], 0)
        self.are_given = bool(self.days)
        self._calendars: dict[int, Calendar] = {0: NEVER}
        if not self.are_given:
            cause = "The feed has no calendar, so every trip is taken to run every day."
            feed.found.append(
                info("gtfs-reading", feed.folder.source.at(None), cause, Text("Add {files}.", files=WHERE))
            )
        weekly.unique(key)
        weekly.need(*WEEKDAYS, *span)
        single.need("exception_type")
        for name in WEEKDAYS:
            weekly.parse(name, one_of(0, 1), pl.Int64)
        single.parse("exception_type", one_of(1, 2), pl.Int64)
        for sheet, name in ((weekly, "start_date"), (weekly, "end_date"), (single, "date")):
            sheet.parse(name, _ordinal, pl.Int64)
        weekly.complain(
            weekly.rows.filter(pl.col("end_date") < pl.col("start_date")),
            "bad-value",
            lambda _: Text("The service ends before it starts."),
            "Swap the dates.",
        )
        single.rows = single.rows.drop_nulls().unique([key, "date", "exception_type"], maintain_order=True)
        single.unique(key, "date")
        # On which days these services run is not known.
        self.faults: dict[str, Diagnostic] = single.faults | weekly.faults
        for sheet in (weekly, single):
            sheet.without(key, set(self.faults))

        placeholders = {("1", *(day.toordinal() for day in ANY_DATE))}
        self.are_dated = len(single.rows) > 0 or not set(weekly.rows.select(WEEKLY, *span).rows()) <= placeholders
        self._first = 1
        if self.are_dated:
            origin = (weekly.tables + single.tables)[0].source.at(None)
            self._first, last = _dates_read(feed, weekly.rows, single.rows, date)
            within_limit(
                "calendar_days", last - self._first + 1, Text("days from the feed's first date to its last"), origin
            )
            self._mark(weekly.rows, single.rows, last)
        else:
            for service, *runs in weekly.rows.select(key, *WEEKDAYS).rows():
                self.days[service] = sum(digit << day for day, digit in enumerate(runs))

    def _mark(self, weeks: pl.DataFrame, dates: pl.DataFrame, last: int) -> None:
        for service, start, end, *runs in weeks.select("service_id", "start_date", "end_date", *WEEKDAYS).rows():
            start, end = max(start, self._first), min(end, last)
            if start <= end:
                week = "".join(str(runs[(start - 1 + day) % 7]) for day in range(7))
                digits = (week * ((end - start) // 7 + 1))[: end - start + 1]
                self.days[service] = int(digits[::-1], 2) << (start - self._first)
        within = dates.filter(pl.col("date").is_between(self._first, last))
        for service, date, kind in within.select("service_id", "date", "exception_type").iter_rows():
            day = 1 << (date - self._first)
            self.days[service] = self.days[service] | day if kind == 1 else self.days[service] & ~day

    def of(self, service: str) -> int:
        return self.days.get(service, 0) if self.are_given else _WHOLE_WEEK

    def of_date(self, date: dt.date) -> int:
        index = date.toordinal() - self._first
        return 1 << index if 0 <= index <= limit("calendar_days") else 0

    def eves(self, days: int) -> int:
        """Return the days that come before one of these."""
        return days >> 1 if self.are_dated else days >> 1 | (days & 1) << 6

    def morrows(self, days: int) -> int:
        """Return the days that come after one of these."""
        return days << 1 if self.are_dated else (days << 1 | days >> 6) & _WHOLE_WEEK

    def calendar(self, days: int) -> Calendar | None:
        if not self.are_dated and days == _WHOLE_WEEK:
            return None
        if days not in self._calendars:
            digits = f"{days:b}"[::-1]
            start = digits.index("1")
            self._calendars[days] = (
                Calendar(digits[start:], dt.date.fromordinal(self._first + start))
                if self.are_dated
                else Calendar(digits.ljust(7, "0"))
            )
        return self._calendars[days]


def _dates_read(feed: Feed, weeks: pl.DataFrame, dates: pl.DataFrame, asked: dt.date | None) -> tuple[int, int]:
    """Return the first and the last day that is read. Feeds without a start or an end give one in a far year."""
    added = dates.filter(exception_type=1)["date"].unique()
    ends = [*weeks["start_date"], *weeks["end_date"], *added]
    first, last = min(ends, default=1), max(ends, default=1)
    length = max(limit("calendar_days") - 2 * _MARGIN_DAYS, 1)
    if last - first < max(length, _DECADE_DAYS):
        return first, last
    real = [*weeks.filter(pl.col("end_date") - pl.col("start_date") < _DECADE_DAYS)["start_date"], *dates["date"]]
    centre = asked.toordinal() if asked else median_low(real) if real else max(weeks["start_date"])
    centre = min(max(centre, first), last)
    starts = [day for day in (*real, *weeks["start_date"]) if centre - length // 2 <= day <= centre]
    first = max(min([centre - min(_MARGIN_DAYS, length // 2) if asked else centre, *starts]), first)
    last = min(first + length - 1, last)
    cause = Text(
        "Some services have no real start or end; the feed is read from {first} to {last}.",
        first=dt.date.fromordinal(first),
        last=dt.date.fromordinal(last),
    )
    fix = "Give the dates on which the timetable is valid, or choose another with --date."
    feed.found.append(warning("calendar-incomplete", feed.folder.source.at(None), cause, fix))
    return first, last
