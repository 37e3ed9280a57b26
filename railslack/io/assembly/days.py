"""Sets of operating days as integers with one bit a day, so that blocks are quick to split."""

import datetime as dt
from collections.abc import Iterable
from functools import cache

from railslack.engine.plan.calendar import NEVER, UNDATED_MONDAY, Calendar


class DaySets:
    """The days of one timetable: from its first date to its last, or else those of a week."""

    def __init__(self, calendars: Iterable[Calendar | None]) -> None:
        distinct = set(calendars)
        spans = [(c.valid_from.toordinal(), len(c.days)) for c in distinct if c and c.valid_from]
        self._is_dated, self._has_daily = bool(spans), None in distinct
        self._first = min((start for start, _ in spans), default=UNDATED_MONDAY.toordinal())
        self._count = max((start + length for start, length in spans), default=self._first + 7) - self._first
        self.every_day = (1 << self._count) - 1
        self.of, self.calendar = cache(self._of), cache(self._calendar)

    def _of(self, calendar: Calendar | None) -> int:
        if calendar is None:
            return self.every_day
        if calendar.valid_from is None:
            weekday = (self._first - 1) % 7
            return int((calendar.days * (self._count // 7 + 2))[weekday : weekday + self._count][::-1], 2)
        days, offset = int(calendar.days[::-1], 2), calendar.valid_from.toordinal() - self._first
        if not self._is_dated:  # the trains run by the week, and a duty on some dates
            return sum({1 << date.weekday() for date in calendar.dates()})
        return (days << min(offset, self._count) if offset >= 0 else days >> -offset) & self.every_day

    def eves_of(self, days: int) -> int:
        """Return the days that one of these follows."""
        if days == self.every_day and self._has_daily:
            return days
        return days >> 1 if self._is_dated else days >> 1 | (days & 1) << 6

    def _calendar(self, days: int) -> Calendar | None:
        if days == self.every_day and (self._has_daily or not self._is_dated):
            return None
        digits = f"{days:b}"[::-1]
        if not days or not self._is_dated:
            return Calendar(digits.ljust(7, "0")) if days else NEVER
        start = digits.index("1")
        return Calendar(digits[start:], dt.date.fromordinal(self._first + start))


def alike_days(sets: Iterable[int]) -> list[int]:
    """Split the days into groups, each of which lies wholly inside or wholly outside every set."""
    groups: list[int] = []
    seen = 0
    for days in dict.fromkeys(sets):
        parts = [part for group in groups for part in (group & days, group & ~days)]
        groups = list(filter(None, [*parts, days & ~seen]))
        seen |= days
    return groups
