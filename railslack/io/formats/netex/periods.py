"""The first and last days of periods and conditions, and the days that stand in where they have no real end."""

import datetime as dt
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from typing import NamedTuple

from railslack.engine.limits import limit, within_limit
from railslack.engine.plan.calendar import UNDATED_MONDAY
from railslack.engine.text import Text
from railslack.io.files.values import parse_date
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Fault, Node
from railslack.io.formats.netex.findings import Finding

Span = tuple[int, int]
UNDATED_WEEK = UNDATED_MONDAY.toordinal(), UNDATED_MONDAY.toordinal() + 6
_LAST_DAY = dt.date.max.toordinal() - 7
_YEAR = 366
# No timetable holds this long, so such an end means "until further notice".
_ENDLESS_DAYS = 3653


class Ends(NamedTuple):
    first: int | None
    last: int | None
    bits: str | None = None

    @property
    def is_real(self) -> bool:
        return bool(self.first and self.last and self.last - self.first < _ENDLESS_DAYS)

    def spans(self, day: int) -> bool:
        return (self.first or day) <= day <= (self.last or day)


def parse_day(text: str) -> int:
    return min(parse_date(text).toordinal(), _LAST_DAY)


def _parse_bits(text: str) -> str:
    if (bits := "".join(text.split())).strip("01"):
        raise ValueError(Text("'{text}' is not a row of 0 and 1", text=text[:40]))
    return bits


def is_available(node: Node) -> bool:
    return node.flag("isAvailable", "IsAvailable") is not False


def date_of(day: Node) -> int:
    if not (date := day.value("CalendarDate", parse_day)):
        raise Fault(Finding.NO_VALUE, Text("the CalendarDate of {id}", id=day.id), day.origin)
    return date


class Periods:
    def __init__(self, delivery: Delivery, wanted: dt.date | None) -> None:
        self._delivery, self._wanted = delivery, wanted
        self.is_undated = False
        self.ends = cache(self._ends)

    def _ends(self, node: Node) -> Ends:
        def day(end: str) -> int | None:
            ref = node.first(f"{end}OperatingDayRef")
            return node.value(f"{end}Date", parse_day) or (
                date_of(self._delivery.needed(ref, "day", Finding.NO_CALENDAR)[0]) if ref else None
            )

        first, last, bits = day("From"), day("To"), node.value("ValidDayBits", _parse_bits)
        if bits and not first:
            raise Fault(Finding.NO_VALUE, Text("the FromDate for the ValidDayBits of {id}", id=node.id), node.origin)
        if bits and first:
            last = last or min(_LAST_DAY, first + len(bits) - 1)
            if first + len(bits) <= last:
                self._delivery.findings.add(Finding.SHORT_BITS, node.id or node.name, node.origin)
            self._delivery.ignore(node, "DaysOfWeek")
        return Ends(first, last, bits)

    def span(self, nodes: Iterable[Node]) -> Span | None:
        """Return the days that conditions cover, if all have real ends."""
        ends = [self.ends(node) for node in nodes if is_available(node)]
        real = [(end.first or 0, end.last or 0) for end in ends if end.is_real]
        return (min(real)[0], max(last for _, last in real)) if real and len(real) == len(ends) else None

    def days(self, node: Node, bounds: Span | None) -> range:
        """Return the days from a period's first to its last. `bounds` stand in for an end that it lacks."""
        first, last, _ = ends = self.ends(node)
        if first and last and ends.is_real:
            return self.expanded((first, last), node)
        if first and last:
            low, high = self._horizon
            first, last = max(first, min(low, last - _YEAR)), min(last, high)
        else:
            low, high = bounds or self.file_span
            first, last = max(first, low - _YEAR) if first else low, min(last or high, high + _YEAR)
        self._note_open(node, first, last)
        return self.expanded((first, last), node)

    def _note_open(self, node: Node, first: int, last: int) -> None:
        dates = {"first": dt.date.fromordinal(first), "last": dt.date.fromordinal(last)}
        what = Text("{id} ({first} to {last})", id=node.id or node.name, **dates)
        self._delivery.findings.add(Finding.OPEN_DAYS, what, node.origin)

    def expanded(self, span: Span, node: Node | None = None) -> range:
        origin = node.origin if node else self._delivery.source.at(None)
        within_limit("calendar_days", span[1] - span[0] + 1, Text("days in the calendar"), origin)
        return range(span[0], span[1] + 1)

    def _dated(self) -> Iterator[Node]:
        delivery = self._delivery
        for kind in ("period", "condition", "day"):
            yield from (node for newest in delivery.by_id[kind].values() for node in delivery.versions(newest))
        yield from (*delivery.listed["day assignment"], *delivery.listed["calendar"])
        journeys = [node for newest in delivery.by_id["journey"].values() for node in delivery.versions(newest)]
        frames = dict.fromkeys(frame for node in journeys for frame in delivery.frames[node])
        for holder in (*journeys, *frames, *delivery.by_id["day type"].values()):
            yield from holder.all("ValidBetween", "validityConditions/ValidBetween")

    @cached_property
    def _stated(self) -> dict[Node, Ends]:
        stated = {}
        for node in self._dated():
            with suppress(Fault):  # whatever runs on those days reports it
                day = node.value("CalendarDate", parse_day) or node.value("Date", parse_day)
                if any(ends := Ends(day, day) if day else self.ends(node)):
                    stated[node] = ends
        return stated

    @cached_property
    def _horizon(self) -> Span:
        """The days for which endless periods are read: around the file's real dates and the day that is asked for."""
        stated = self._stated.values()
        near = [day for ends in stated if ends.is_real for day in ends[:2] if day]
        near += [min(self._wanted.toordinal(), _LAST_DAY)] if self._wanted else []
        for node in () if near else self._delivery.listed["published"]:
            with suppress(ValueError):  # it says nothing about the plan
                near.append(parse_day(node.text))
        starts = [ends.first for ends in stated if ends.first] or [ends.last for ends in stated if ends.last]
        near = near or [max(starts, default=UNDATED_WEEK[0])]
        last = min(max(near + starts) + 2 * _YEAR, _LAST_DAY)
        return max(min(near) - _YEAR, last - limit("calendar_days") + 1, 1), last

    @cached_property
    def file_span(self) -> Span:
        """The days that the delivery speaks of: at least a week, and an undated one if it names no date."""
        if span := self.span(self._delivery.listed["calendar"]):
            return span
        if not self._stated:
            self.is_undated = True
            return UNDATED_WEEK
        low, high = self._horizon
        spans = [
            (ends.first, ends.last)
            if ends.is_real
            else (max(ends.first or low, low), max(low, min(ends.last or high, high)))
            for ends in self._stated.values()
        ]
        first = min(first or low for first, _ in spans)
        return first, max(first + 6, *(last or high for _, last in spans))

    def unbounded(self, conditions: Iterable[Node]) -> Span:
        """Return the file's days for something that has no real ends, and say so if it claims to go on."""
        for node in conditions:
            if any((ends := self.ends(node))[:2]) and not ends.is_real and is_available(node):
                self._note_open(node, *self.file_span)
        return self.file_span
