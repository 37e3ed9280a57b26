"""The days on which journeys, blocks and interchanges apply, as sets of ordinals."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property

from railslack.engine.diagnostics import Origin
from railslack.engine.limits import limit, within_limit
from railslack.engine.plan.calendar import UNDATED_MONDAY, Calendar
from railslack.engine.text import Text
from railslack.io.files.values import parse_date
from railslack.io.formats.netex.delivery import Delivery, Node
from railslack.io.formats.netex.findings import Finding

Days = frozenset[int]
Span = tuple[int, int]
NO_DAYS: Days = frozenset()

_UNDATED_WEEK = UNDATED_MONDAY.toordinal(), UNDATED_MONDAY.toordinal() + 6
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {name: range(day, day + 1) for day, name in enumerate(_NAMES)}
_WEEKDAYS |= {"weekdays": range(5), "weekend": range(5, 7), "everyday": range(7), "none": range(0)}
_ANY_DAY = ("", "AnyDay", "EveryWeek", "Perennially")
_CONDITIONS = ("validityConditions/*", "ValidBetween")


def _parse_weekdays(text: str) -> set[int]:
    if unknown := [word for word in text.split() if word.lower() not in _WEEKDAYS]:
        raise ValueError(Text("'{text}' is not a day of the week", text=unknown[0]))
    return {day for word in text.lower().split() for day in _WEEKDAYS[word]}


def _parse_bits(text: str) -> str:
    if (bits := "".join(text.split())).strip("01"):
        raise ValueError(Text("'{text}' is not a row of 0 and 1", text=text[:40]))
    return bits


def _parse_day(text: str) -> int:
    return min(parse_date(text).toordinal(), dt.date.max.toordinal() - 7)


def _expanded(span: Span, origin: Origin) -> range:
    within_limit("calendar_days", span[1] - span[0] + 1, Text("days in the calendar"), origin)
    return range(span[0], span[1] + 1)


def united(sets: Iterable[Days]) -> Days:
    distinct = set(sets)
    return distinct.pop() if len(distinct) == 1 else NO_DAYS.union(*distinct)


class Calendars:
    def __init__(self, delivery: Delivery) -> None:
        self._delivery, self._findings = delivery, delivery.findings
        self._assignments: defaultdict[str, list[Node]] = defaultdict(list)
        for assignment in delivery.listed["day assignment"]:
            self._assignments[assignment.get("DayTypeRef")].append(assignment)
        self._undated = False
        # Thousands of journeys share a few calendars.
        self._days, self._day_type, self._ends = cache(self._of_parts), cache(self._of_day_type), cache(self._ends_of)
        self.calendar = cache(self._calendar)

    def of(self, node: Node, frames: tuple[Node, ...] = ()) -> Days:
        """Return the days of an element's day types and conditions. Its frames settle what those leave open."""
        return self._days(self._day_types(node), self._conditions(node), frames)

    def within(self, node: Node, days: Days) -> Days:
        """Return those of the days on which a block or interchange applies."""
        day_types, conditions = self._day_types(node), self._conditions(node)
        if days and day_types:
            days &= united(self._day_type(day_type, (min(days), max(days))) for day_type in day_types)
        return self._meeting(conditions, days)

    def of_dated(self, node: Node) -> Days:
        refs = list(node.all("OperatingDayRef", "OperatingDay", "UicOperatingPeriod", "UicOperatingPeriodRef"))
        if not refs:
            self._findings.add(Finding.NO_VALUE, Text("the OperatingDayRef of {id}", id=node.id), node.origin)
        return united(self._named(ref, None) for ref in refs)

    def _calendar(self, days: Days) -> Calendar | None:
        if self._undated:
            digits = "".join("01"[day in days] for day in range(_UNDATED_WEEK[0], _UNDATED_WEEK[1] + 1))
            return Calendar(digits) if "0" in digits else None
        return Calendar.of_dates(map(dt.date.fromordinal, days))

    def _day_types(self, node: Node) -> tuple[Node, ...]:
        found = (self._delivery.follow(ref, "day type", Finding.NO_CALENDAR) for ref in node.all("dayTypes/*"))
        return tuple(filter(None, found))

    def _conditions(self, node: Node) -> tuple[Node, ...]:
        found = (self._delivery.follow(ref, "condition", Finding.NO_CALENDAR) for ref in node.all(*_CONDITIONS))
        return tuple(c for c in found if c and c.name in ("AvailabilityCondition", "ValidBetween"))

    def _available(self, node: Node) -> bool:
        return self._delivery.flag(node, "isAvailable", "IsAvailable") is not False

    def _date(self, day: Node | None) -> int | None:
        if day and not day.get("CalendarDate"):
            self._findings.add(Finding.NO_VALUE, Text("the CalendarDate of {id}", id=day.id), day.origin)
        return self._delivery.value(day, "CalendarDate", _parse_day) if day else None

    def _ends_of(self, node: Node) -> tuple[int | None, int | None, str | None]:
        """Return the first day, last day and day bits of a period or condition."""
        first, last = (
            self._delivery.value(node, f"{end}Date", _parse_day)
            or self._date(self._delivery.linked(node, "day", f"{end}OperatingDayRef", otherwise=Finding.NO_CALENDAR))
            for end in ("From", "To")
        )
        bits = self._delivery.value(node, "ValidDayBits", _parse_bits)
        if bits and first:
            last = min(last or dt.date.max.toordinal() - 7, first + len(bits) - 1)
        elif bits:
            self._findings.add(
                Finding.NO_VALUE, Text("the FromDate for the ValidDayBits of {id}", id=node.id), node.origin
            )
        return first, last, bits

    def _span(self, nodes: Iterable[Node]) -> Span | None:
        ends = [self._ends(node) for node in nodes if self._available(node)]
        closed = [(first, last) for first, last, _ in ends if first and last]
        return (min(closed)[0], max(last for _, last in closed)) if closed and len(closed) == len(ends) else None

    @cached_property
    def _file_span(self) -> Span:
        """The days that the delivery speaks of: at least a week, and an undated one if it names no date."""
        delivery = self._delivery
        if span := self._span(delivery.listed["calendar"]):
            return span
        periods = [*delivery.by_id["period"].values(), *delivery.by_id["condition"].values()]
        periods += [c for node in delivery.by_id["journey"].values() for c in node.all("ValidBetween")]
        dates = [end for period in periods for end in self._ends(period)[:2]]
        dates += [delivery.value(day, "CalendarDate", _parse_day) for day in delivery.by_id["day"].values()]
        dates += [delivery.value(node, "Date", _parse_day) for node in delivery.listed["day assignment"]]
        if known := [date for date in dates if date]:
            return min(known), max(*known, min(known) + 6)
        self._undated = True
        return _UNDATED_WEEK

    def _of_parts(self, day_types: tuple[Node, ...], conditions: tuple[Node, ...], frames: tuple[Node, ...]) -> Days:
        of_frames = [self._conditions(frame) for frame in frames]
        own_span = self._span(conditions)
        is_open = not day_types or not all(map(self._is_assigned, day_types))
        # A frame that is valid until the year 9999 says nothing about the timetable's length.
        spans = (s for s in (own_span, *map(self._span, of_frames)) if s and s[1] - s[0] < limit("calendar_days"))
        span = next(spans, own_span)
        if day_types:
            days = united(self._day_type(day_type, span) for day_type in day_types)
        else:
            days = frozenset(_expanded(span or self._file_span, self._delivery.source.at(None)))
        days = self._meeting(conditions, days)
        for group in of_frames:
            days = self._meeting([c for c in group if (is_open and not own_span) or not self._available(c)], days)
        return days

    def _meeting(self, conditions: Iterable[Node], days: Days) -> Days:
        """Return the days that meet any available condition and no unavailable one."""
        met = [(self._available(condition), self._meeting_one(condition, days)) for condition in conditions]
        allowed = [subset for available, subset in met if available]
        barred = [subset for available, subset in met if not available]
        days = united(allowed) if allowed else days
        return days - united(barred) if barred else days

    def _meeting_one(self, condition: Node, days: Days) -> Days:
        first, last, bits = self._ends(condition)
        days = frozenset(
            day
            for day in days
            if (first or day) <= day <= (last or day) and (not bits or not first or bits[day - first] == "1")
        )
        named = [self._named(ref, None) for ref in condition.all("operatingDays/*")]
        if days:
            named += [self._day_type(day_type, (min(days), max(days))) for day_type in self._day_types(condition)]
        return days & united(named) if named else days

    def _named(self, ref: Node, span: Span | None) -> Days:
        """Return the days of an operating day or period."""
        is_day = ref.name.startswith("OperatingDay")
        node = self._delivery.follow(ref, "day" if is_day else "period", Finding.NO_CALENDAR)
        if node is None or is_day:
            return frozenset(filter(None, [self._date(node)]))
        first, last, _ = self._ends(node)
        if not first or not last:
            self._findings.add(Finding.OPEN_DAYS, node.id, node.origin)
            span = span or self._file_span
            first, last = first or span[0], last or span[1]
        return self._meeting_one(node, frozenset(_expanded((first, last), node.origin)))

    def _is_assigned(self, day_type: Node) -> bool:
        return any(map(self._available, self._assignments[day_type.id]))

    def _weekdays(self, day_type: Node) -> set[int] | None:
        """Return the days of the week that a day type names, if it names any."""
        named = []
        for rule in day_type.all("properties/PropertyOfDay"):
            if any(rule.get(n) not in _ANY_DAY for n in ("HolidayTypes", "WeeksOfMonth", "MonthOfYear", "Seasons")):
                self._findings.add(Finding.HOLIDAYS, day_type.id, day_type.origin)
            named.append(self._delivery.value(rule, "DaysOfWeek", _parse_weekdays))
        given = [days for days in named if days is not None]
        return {day for days in given for day in days} if given else None

    def _of_day_type(self, day_type: Node, span: Span | None) -> Days:
        weekdays = self._weekdays(day_type)

        def on_weekdays(days: Iterable[int]) -> Iterable[int]:
            return days if weekdays is None else (day for day in days if (day - 1) % 7 in weekdays)

        added: set[int] = set()
        removed: set[int] = set()
        bounds = [c for c in self._conditions(day_type) if not c.get("dayTypes/*")]
        if not self._is_assigned(day_type) and weekdays:
            added.update(on_weekdays(_expanded(self._span(bounds) or span or self._file_span, day_type.origin)))
        for assignment in self._assignments[day_type.id]:
            days = added if self._available(assignment) else removed
            refs = list(assignment.all("OperatingDayRef", "OperatingPeriodRef", "UicOperatingPeriodRef"))
            if not refs and not assignment.get("Date"):
                self._findings.add(
                    Finding.NO_VALUE, Text("the date or period of {id}", id=assignment.id), assignment.origin
                )
            days.update(filter(None, [self._delivery.value(assignment, "Date", _parse_day)]))
            for ref in refs:
                named = self._named(ref, span)
                days.update(named if ref.name == "OperatingDayRef" else on_weekdays(named))
        return self._meeting(bounds, frozenset(added - removed))
