"""The days on which journeys, blocks and interchanges apply, as sets of ordinals."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from railslack.engine.plan.calendar import Calendar
from railslack.engine.text import Text
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Fault, Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.periods import UNDATED_WEEK, Ends, Periods, Span, date_of, is_available, parse_day

Days = frozenset[int]
NO_DAYS: Days = frozenset()

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {name: range(day, day + 1) for day, name in enumerate(_NAMES)}
_WEEKDAYS |= {"weekdays": range(5), "weekend": range(5, 7), "everyday": range(7), "none": range(0)}
_NOT_APPLIED = ("HolidayTypes", "WeeksOfMonth", "MonthOfYear", "DayOfMonth", "DayOfYear", "Seasons")
_ANY_DAY = ("", "AnyDay", "EveryWeek", "Perennially")
_CONDITIONS = ("validityConditions/*", "ValidBetween")
_PERIOD_REFS = ("OperatingPeriodRef", "UicOperatingPeriodRef")


def _parse_weekdays(text: str) -> set[int]:
    if unknown := [word for word in text.split() if word.lower() not in _WEEKDAYS]:
        raise ValueError(Text("'{text}' is not a day of the week", text=unknown[0]))
    return {day for word in text.lower().split() for day in _WEEKDAYS[word]}


def united(sets: Iterable[Days]) -> Days:
    distinct = set(sets)
    return distinct.pop() if len(distinct) == 1 else NO_DAYS.union(*distinct)


class Calendars:
    def __init__(self, delivery: Delivery, wanted: dt.date | None) -> None:
        self._delivery, self._findings, self._periods = delivery, delivery.findings, Periods(delivery, wanted)
        self._assignments: defaultdict[Node, list[Node]] = defaultdict(list)
        for assignment in delivery.listed["day assignment"]:
            for ref in assignment.all("DayTypeRef"):
                for day_type in delivery.meant(ref, "day type"):
                    self._assignments[day_type].append(assignment)
            delivery.ignore(assignment, "TimebandRef")
        # Thousands of journeys share a few calendars.
        self._days, self._day_type = cache(self._of_parts), cache(self._of_day_type)
        self.calendar, self.later, self._within = cache(self._calendar), cache(self._later), cache(self._within_parts)

    def of(self, node: Node, frames: tuple[Node, ...] = ()) -> Days:
        """Return the days of an element's day types and conditions. Its frames settle what those leave open."""
        return self._days(self._day_types(node), self._conditions(node), frames)

    def within(self, node: Node, days: Days) -> Days:
        """Return those of the days on which a block or interchange applies."""
        return self._within(self._day_types(node), self._conditions(node), days)

    def in_force(self, versions: list[Node], days: Days) -> Iterator[tuple[Node, Days]]:
        """Share days out among versions, newest first. A retired version takes its days too."""
        for node in versions:
            own = self.within(node, days)
            if len(versions) > 1:
                for frame in self._delivery.frames[node]:
                    own = self._within((), self._conditions(frame), own)
                days -= own
            yield node, own

    def covered(self, journey: Node, days: Days) -> Days:
        """Return those of the days for which a version of a journey speaks, whether it runs then or not."""
        delivery = self._delivery
        assignments = [a for day_type in self._day_types(journey) for a in self._assignments[day_type]]
        refs = [ref for a in assignments if is_available(a) for ref in a.all(*_PERIOD_REFS)]
        periods = [period for ref in refs for period in delivery.meant(ref, "period")[:1]]
        periods += [node for node in self._day_types(journey) if node.name.endswith("Period")]
        if assignments and not periods:  # single dates
            return days & self.of(journey, delivery.frames[journey])
        for group in (periods, *map(self._conditions, (journey, *delivery.frames[journey]))):
            if ends := [self._periods.ends(node) for node in group if is_available(node)]:
                days = frozenset(day for day in days if any(end.spans(day) for end in ends))
        return days

    def of_dated(self, node: Node) -> Days:
        paths = "OperatingDayRef", "OperatingDay", "OperatingDayView/OperatingDayRef", "UicOperatingPeriod"
        if not (refs := list(node.all(*paths, *_PERIOD_REFS))):
            raise Fault(Finding.NO_VALUE, Text("the OperatingDayRef of {id}", id=node.id), node.origin)
        return united(self._named(ref, None) for ref in refs)

    def _later(self, days: Days, by_days: int) -> Days:
        if self._periods.is_undated:
            monday = UNDATED_WEEK[0]
            return frozenset(monday + (day + by_days - monday) % 7 for day in days)
        return frozenset(day + by_days for day in days)

    def _calendar(self, days: Days) -> Calendar | None:
        if self._periods.is_undated:
            digits = "".join("01"[day in days] for day in range(UNDATED_WEEK[0], UNDATED_WEEK[1] + 1))
            return Calendar(digits) if "0" in digits else None
        return Calendar.of_dates(map(dt.date.fromordinal, days))

    def _day_types(self, node: Node) -> tuple[Node, ...]:
        """Rail profiles let a DayTypeRef name a period or a day."""
        delivery, found = self._delivery, []
        for ref in node.all("dayTypes/*"):
            kind = next((kind for kind in ("day type", "period", "day") if ref.id in delivery.by_id[kind]), "day type")
            found.append(delivery.needed(ref, kind, Finding.NO_CALENDAR)[0])
        return tuple(found)

    def _conditions(self, node: Node) -> tuple[Node, ...]:
        found = (self._delivery.needed(ref, "condition", Finding.NO_CALENDAR)[0] for ref in node.all(*_CONDITIONS))
        return tuple(c for c in found if c.name in ("AvailabilityCondition", "ValidBetween"))

    def _within_parts(self, day_types: tuple[Node, ...], conditions: tuple[Node, ...], days: Days) -> Days:
        if days and day_types:
            days &= united(self._day_type(day_type, (min(days), max(days))) for day_type in day_types)
        return self._meeting(conditions, days)

    def _of_parts(self, day_types: tuple[Node, ...], conditions: tuple[Node, ...], frames: tuple[Node, ...]) -> Days:
        periods, of_frames = self._periods, [self._conditions(frame) for frame in frames]
        own_span = periods.span(conditions)
        is_open = not day_types or not all(map(self._is_assigned, day_types))
        span = next(filter(None, (own_span, *map(periods.span, of_frames))), None)
        if is_open and not span:
            periods.unbounded(c for group in (conditions, *of_frames) for c in group)
        if day_types:
            days = united(self._day_type(day_type, span) for day_type in day_types)
        else:
            days = frozenset(periods.expanded(span or periods.file_span))
        days = self._meeting(conditions, days)
        for frame, group in zip(frames, of_frames, strict=True):
            if is_open and not own_span:
                days = self._meeting(group, days)
            # Seasons are kept apart by timetable frames. The dates of a frame around them are often the export's.
            elif days != (inside := self._meeting(self._binding(frame, group), days)):
                self._findings.add(Finding.OUTSIDE_FRAME, f"{frame.name} {frame.id}", frame.origin)
                days = inside
        return days

    def _binding(self, frame: Node, conditions: Iterable[Node]) -> list[Node]:
        """A frame may also just hold the conditions that its journeys choose from, which have day bits."""
        is_season = frame.name == "TimetableFrame" and not any(self._periods.ends(c).bits for c in conditions)
        return [condition for condition in conditions if is_season or not is_available(condition)]

    def _meeting(self, conditions: Iterable[Node], days: Days) -> Days:
        """Return the days that meet any available condition and no unavailable one."""
        met = [(is_available(condition), self._meeting_one(condition, days)) for condition in conditions]
        allowed = [subset for available, subset in met if available]
        barred = [subset for available, subset in met if not available]
        days = united(allowed) if allowed else days
        return days - united(barred) if barred else days

    def _meeting_one(self, condition: Node, days: Days) -> Days:
        if not self._delivery.is_in_use(condition):
            return NO_DAYS
        self._delivery.ignore(condition, "timebands")
        days = _marked(self._periods.ends(condition), days)
        named = [self._named(ref, None) for ref in condition.all("operatingDays/*")]
        if days:
            named += [self._day_type(day_type, (min(days), max(days))) for day_type in self._day_types(condition)]
        return days & united(named) if named else days

    def _named(self, ref: Node, span: Span | None) -> Days:
        """Return the days of an operating day or period."""
        is_day = ref.name.startswith("OperatingDay")
        node = self._delivery.needed(ref, "day" if is_day else "period", Finding.NO_CALENDAR)[0]
        if not self._delivery.is_in_use(node):
            return NO_DAYS
        return (
            frozenset([date_of(node)]) if is_day else _marked(self._periods.ends(node), self._periods.days(node, span))
        )

    def _is_assigned(self, day_type: Node) -> bool:
        return day_type.name != "DayType" or any(map(is_available, self._assignments[day_type]))

    def _weekdays(self, day_type: Node) -> set[int] | None:
        """Return the days of the week that a day type names, if it names any."""
        named = []
        for rule in day_type.all("properties/PropertyOfDay"):
            if any(rule.get(name) not in _ANY_DAY for name in _NOT_APPLIED):
                self._findings.add(Finding.HOLIDAYS, day_type.id, day_type.origin)
            named.append(rule.value("DaysOfWeek", _parse_weekdays))
        given = [days for days in named if days is not None]
        return {day for days in given for day in days} if given else None

    def _of_day_type(self, day_type: Node, span: Span | None) -> Days:
        if day_type.name != "DayType":
            return self._named(day_type, span)
        if not self._delivery.is_in_use(day_type):
            return NO_DAYS
        weekdays, periods = self._weekdays(day_type), self._periods

        def on_weekdays(days: Iterable[int]) -> Iterable[int]:
            return days if weekdays is None else (day for day in days if (day - 1) % 7 in weekdays)

        added: set[int] = set()
        removed: set[int] = set()
        bounds = [c for c in self._conditions(day_type) if not c.get("dayTypes/*")]
        if not self._is_assigned(day_type) and weekdays:
            added.update(on_weekdays(periods.expanded(periods.span(bounds) or span or periods.unbounded(bounds))))
        for assignment in self._assignments[day_type]:
            days = added if is_available(assignment) else removed
            refs = list(assignment.all("OperatingDayRef", *_PERIOD_REFS))
            if not refs and not assignment.get("Date"):
                raise Fault(Finding.NO_VALUE, Text("the date or period of {id}", id=assignment.id), assignment.origin)
            days.update(filter(None, [assignment.value("Date", parse_day)]))
            for ref in refs:
                named = self._named(ref, span)
                days.update(named if ref.name == "OperatingDayRef" else on_weekdays(named))
        return self._meeting(bounds, frozenset(added - removed))


def _marked(ends: Ends, days: Iterable[int]) -> Days:
    """Return the days between the ends that no bit takes out. A day beyond the last bit is available."""
    first, last, bits = ends.first or 0, ends.last or dt.date.max.toordinal(), ends.bits or ""
    return frozenset(day for day in days if first <= day <= last and bits[day - first : day - first + 1] != "0")
