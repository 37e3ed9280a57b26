"""Operating days."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from railslack.engine.limits import within_limit
from railslack.engine.text import Text

# Stands in for the dates of a plan that only names weekdays.
UNDATED_MONDAY = dt.date(2001, 1, 1)


def stands_for_weekday(date: dt.date) -> bool:
    return 0 <= (date - UNDATED_MONDAY).days < 7


@dataclass(frozen=True, slots=True)
class Calendar:
    """The days on which a train, duty or link applies.

    Attributes:
        days: One digit per day from `valid_from`, 1 where it applies. Without that date: seven digits from Monday,
            which hold every week.
        valid_from: The date of the first digit.
    """

    days: str
    valid_from: dt.date | None = None

    def __post_init__(self) -> None:
        if not self.days or self.days.strip("01"):
            raise ValueError(Text("'{days}' is not a row of 0 and 1", days=self.days[:40]))
        if self.valid_from is None and len(self.days) != 7:
            raise ValueError(Text("'{days}' is not seven digits from Monday to Sunday", days=self.days[:40]))
        if self.valid_from and self.valid_from.toordinal() + len(self.days) > dt.date.max.toordinal():
            raise ValueError(Text("the days run past the year 9999"))

    @classmethod
    def of_dates(cls, dates: Iterable[dt.date]) -> "Calendar":
        ordinals = {date.toordinal() for date in dates}
        if not ordinals:
            return NEVER
        span = range(min(ordinals), max(ordinals) + 1)
        return cls("".join("01"[day in ordinals] for day in span), dt.date.fromordinal(span[0]))

    def runs_on(self, date: dt.date) -> bool:
        index = date.weekday() if self.valid_from is None else (date - self.valid_from).days
        return 0 <= index < len(self.days) and self.days[index] == "1"

    def dates(self) -> list[dt.date]:
        start = self.valid_from or UNDATED_MONDAY
        return [start + dt.timedelta(index) for index, digit in enumerate(self.days) if digit == "1"]


NEVER = Calendar("0000000")


def runs_on(calendar: Calendar | None, date: dt.date | None) -> bool:
    """No calendar means every day. No date means that the plan has no calendars."""
    return calendar is None or date is None or calendar.runs_on(date)


def moved_by(calendar: Calendar | None, days: int) -> Calendar | None:
    """Return the calendar in which each day is so many days later."""
    if calendar is None or not days:
        return calendar
    if calendar.valid_from is None:
        return Calendar(calendar.days[-days % 7 :] + calendar.days[: -days % 7])
    return Calendar(calendar.days, dt.date.fromordinal(max(calendar.valid_from.toordinal() + days, 1)))


def common_days(first: Calendar | None, second: Calendar | None) -> Calendar | None:
    if first is None or second is None or first == second:
        return first or second
    if first.valid_from is None and second.valid_from is None:
        return Calendar("".join(min(pair) for pair in zip(first.days, second.days, strict=True)))
    dated, other = (first, second) if first.valid_from else (second, first)
    return Calendar.of_dates(date for date in dated.dates() if other.runs_on(date))


def share_a_day(first: Calendar | None, second: Calendar | None) -> bool:
    common = common_days(first, second)
    return common is None or "1" in common.days


def busiest_day(trains: Sequence[Calendar | None], others: Sequence[Calendar | None]) -> dt.date | None:
    """Return the day with the most trains; among equals that with the most duties, then the first."""
    groups = [Counter(filter(None, calendars)) for calendars in (trains, others)]
    if not any(groups):
        return None
    spans = [(c.valid_from.toordinal(), len(c.days)) for group in groups for c in group if c.valid_from] or [
        (UNDATED_MONDAY.toordinal(), 7)
    ]
    first = min(start for start, _ in spans)
    ordinals = np.arange(first, max(start + length for start, length in spans))
    running = np.zeros((2, len(ordinals)), np.int64)
    for row, group in zip(running, groups, strict=True):
        for calendar, count in group.items():
            digits = np.frombuffer(calendar.days.encode(), np.uint8) == ord("1")
            if calendar.valid_from is None:
                row += count * digits[(ordinals - 1) % 7]
            else:
                start = calendar.valid_from.toordinal() - first
                row[start : start + len(digits)] += count * digits
    return dt.date.fromordinal(int(ordinals[np.lexsort((-running[1], -running[0]))[0]]))


def day_patterns(calendars: Sequence[Calendar | None]) -> list[tuple[Calendar | None, tuple[bool, ...]]]:
    """Split the days into groups on which the same calendars apply; return each group with which do."""
    distinct = list(dict.fromkeys(filter(None, calendars)))
    if len(set(calendars)) <= 1:
        return [(calendars[0], (True,) * len(calendars))] if calendars else []
    spans = [(c.valid_from.toordinal(), len(c.days)) for c in distinct if c.valid_from]
    start = min((first for first, _ in spans), default=UNDATED_MONDAY.toordinal())
    end = max((first + length for first, length in spans), default=start + 7)
    within_limit("calendar_days", end - start, Text("days between the first date and the last"))
    groups: dict[tuple[bool, ...], list[dt.date]] = {}
    for date in map(dt.date.fromordinal, range(start, end)):
        groups.setdefault(tuple(calendar.runs_on(date) for calendar in distinct), []).append(date)
    patterns: list[tuple[Calendar | None, tuple[bool, ...]]] = []
    for running, dates in groups.items():
        applies = dict(zip([None, *distinct], [True, *running], strict=True))
        weekdays = {date.weekday() for date in dates}
        days = Calendar.of_dates(dates) if spans else Calendar("".join("01"[day in weekdays] for day in range(7)))
        if any(marks := tuple(applies[calendar] for calendar in calendars)):
            patterns.append((days, marks))
    return patterns


def days_like(date: dt.date | None, calendars: Iterable[Calendar | None]) -> Calendar | None:
    """Return the days on which the same of these calendars apply as on that date."""
    distinct = list(dict.fromkeys(filter(None, calendars)))
    if date is None or not distinct:
        return None
    return next((days for days, _ in day_patterns(distinct) if runs_on(days, date)), Calendar("1", date))
