"""Arithmetic on operating days, for what crosses midnight."""

import datetime as dt
from collections.abc import Iterable
from functools import cache, lru_cache

from railslack.engine.clock import DAY_S
from railslack.engine.plan.calendar import Calendar, common_days, moved_by
from railslack.io.assembly.days import DaySets

# What starts this much earlier than the end of what it follows is the next day's.
NEXT_DAY_S = DAY_S / 2
# Dates are kept this far from the ends of the calendar, so that no day offset can leave it.
EARLIEST, LATEST = 1000, dt.date.max.toordinal() - 1000

on_both = lru_cache(maxsize=4096)(common_days)


def ever(calendar: Calendar | None) -> bool:
    return calendar is None or "1" in calendar.days


def days_behind(start_s: float, previous_end_s: float) -> int:
    """Return how many midnights lie between two times that are each counted from their own day."""
    behind_s = previous_end_s - start_s
    return int(-((NEXT_DAY_S - behind_s) // DAY_S)) if behind_s > NEXT_DAY_S else 0


class MovableDays(DaySets):
    """Sets of days that can be moved. A week's margin keeps the last date of a calendar from falling off."""

    def __init__(self, calendars: Iterable[Calendar | None], date: dt.date | None) -> None:
        distinct = {None, *calendars}
        spans = [(c.valid_from.toordinal(), len(c.days)) for c in distinct if c and c.valid_from]
        if spans and date and EARLIEST < date.toordinal() < LATEST:
            spans.append((date.toordinal(), 1))
        margins = [Calendar("0", dt.date.fromordinal(day)) for at, length in spans for day in (at - 7, at + length + 7)]
        super().__init__([*distinct, *margins])
        self.later = cache(self._later)

    def _later(self, days: int, offset: int) -> int:
        return self.of(moved_by(self.calendar(days), offset)) if offset else days
