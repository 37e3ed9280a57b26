"""railML operating periods as calendars."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from railslack.engine.diagnostics import Diagnostic, Origin
from railslack.engine.limits import limit
from railslack.engine.plan.calendar import NEVER, Calendar
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.files.values import parse_date, parse_flag, parse_integer
from railslack.io.formats.railml.days import EARLIEST, LATEST
from railslack.io.formats.railml.findings import Finding, Reading

# Dates are ordinals here. A span includes both ends, and either may be open.
Span = tuple[int | None, int | None]
_OPEN: Span = (None, None)
_YEAR = 365


def parse_day_offset(text: str) -> int:
    if abs(days := parse_integer(text)) > 40:
        raise ValueError(Text("'{text}' is more than 40 days", text=text))
    return days


def _parse_day(text: str) -> int:
    return min(max(parse_date(text).toordinal(), EARLIEST), LATEST)


def _parse_mask(text: str) -> str:
    return Calendar(text, dt.date.min).days


@dataclass(frozen=True)
class _Rule:
    weekdays: str
    span: Span
    near_holidays: tuple[tuple[int, str], ...]  # the days after a holiday, and the weekdays then; by rank


@dataclass(frozen=True)
class _Period:
    origin: Origin
    span: Span = _OPEN
    within: str | None = None  # the id of its timetable period
    mask: str | None = None
    rules: tuple[_Rule, ...] = ()
    specials: tuple[tuple[bool, Span], ...] = ()  # whether days are added, and which
    holidays: frozenset[int] = frozenset()
    narrows: str | None = None  # the id of the operating period that it takes some days of


@dataclass
class OperatingPeriods:
    """Read first and worked out later, since an open end depends on the other dates of the file."""

    reading: Reading
    date: dt.date | None
    calendars: dict[str, Calendar | None] = field(default_factory=dict)
    day_offsets: dict[str, int] = field(default_factory=dict)
    faults: dict[str, Diagnostic] = field(default_factory=dict)
    _timetable_periods: dict[str, _Period] = field(default_factory=dict)
    _periods: dict[str, _Period] = field(default_factory=dict)
    _known = _open = (EARLIEST, LATEST)

    def _span(self, element: xml.Element) -> Span:
        get = self.reading.get
        single = get(element, "singleDate", _parse_day)
        return single or get(element, "startDate", _parse_day), single or get(element, "endDate", _parse_day)

    def _specials(self, element: xml.Element) -> tuple[tuple[bool, Span], ...]:
        return tuple((s.get("type") != "exclude", self._span(s)) for s in element.iterchildren("{*}specialService"))

    def _weekdays(self, element: xml.Element) -> str:
        if self.reading.get(element, "onRequest", parse_flag):
            self.reading.ignore(f"{xml.local_name(element)}@onRequest", element)
        return (self.reading.get(element, "operatingCode", Calendar) or NEVER).days

    def _rule(self, element: xml.Element) -> _Rule:
        get = self.reading.get
        ranked = sorted(element.findall("{*}operatingDayDeviance"), key=lambda d: get(d, "ranking", parse_integer) or 0)
        deviances = tuple((get(d, "holidayOffset", parse_integer) or 0, self._weekdays(d)) for d in ranked)
        return _Rule(self._weekdays(element), self._span(element), deviances)

    def add_timetable_period(self, element: xml.Element) -> None:
        name, mark = element.get("id") or "", self.reading.mark()
        holidays = [self.reading.get(day, "holidayDate", _parse_day) for day in element.iter("{*}holiday")]
        origin = self.reading.at(element)
        self._timetable_periods[name] = _Period(origin, self._span(element), holidays=frozenset(filter(None, holidays)))
        if fault := self.reading.fault_since(mark):
            self.faults[name] = fault

    def add(self, element: xml.Element) -> None:
        name, mark = element.get("id") or "", self.reading.mark()
        self.day_offsets[name] = self.reading.get(element, "dayOffset", parse_day_offset) or 0
        self._periods[name] = _Period(
            self.reading.at(element),
            self._span(element),
            element.get("timetablePeriodRef"),
            self.reading.get(element, "bitMask", _parse_mask),
            tuple(map(self._rule, element.iterchildren("{*}operatingDay"))),
            self._specials(element),
        )
        if fault := self.reading.fault_since(mark):
            self.faults[name] = fault

    def narrowed(self, element: xml.Element, ref: str | None) -> str | None:
        """Return a key for an operating period, or every day, within the dates that an element adds to it."""
        span, specials = self._span(element), self._specials(element)
        if span == _OPEN and not specials:
            return ref
        key = f"{ref} {span} {specials}"  # no id holds a space
        self._periods.setdefault(key, _Period(self.reading.at(element), span, "", specials=specials, narrows=ref or ""))
        return key

    def all_of(self, element: xml.Element) -> str | None:
        """Return a key for every day of the timetable period that an element names, if it names one."""
        if not (ref := element.get("timetablePeriodRef")):
            return None
        self._periods.setdefault(key := f"all {ref}", _Period(self.reading.at(element), within=ref))
        return key

    def settle(self) -> None:
        """Work out the calendars. One that rests on an unknown or faulty period gets none."""
        periods = {name: self._placed(name, period) for name, period in self._periods.items()}
        self._choose_days(list(periods.values()))
        for name, period in sorted(periods.items(), key=lambda item: item[1].narrows is not None):
            if fault := self.faults.get(period.narrows or period.within or ""):
                self.faults.setdefault(name, fault)
            if name not in self.faults and (not period.narrows or period.narrows in self.calendars):
                self.calendars[name] = self._calendar(name, period)
                self.day_offsets.setdefault(name, self.day_offsets.get(period.narrows or "", 0))

    def _placed(self, name: str, period: _Period) -> _Period:
        """Fill in what the timetable period says, and start the mask with the period's own first day."""
        outers, within = self._timetable_periods, period.within
        if within and within not in outers:
            self.reading.unknown("timetablePeriod", within, period.origin)
        if within != "" and within not in outers and len(outers) == 1:
            within = next(iter(outers))
        outer = outers.get(within or " ", _Period(period.origin))
        start, end = period.span[0] or outer.span[0], period.span[1] or outer.span[1]
        placed = replace(period, span=(start, end), within=within, holidays=outer.holidays)
        if not (mask := period.mask):
            return placed
        if start is None:
            self.reading.notes.add(Finding.MASK_UNDATED, name, period.origin)
            return replace(placed, mask=None)
        # The mask starts with the timetable period; the operating period's own dates only narrow it.
        first, last = outer.span[0] or start, outer.span[1] or end
        if last and len(mask) != last - first + 1:
            if end and len(mask) == end - start + 1 and start > first:
                self.reading.notes.add(Finding.OWN_MASK, name, period.origin)
                first = start
            elif len(mask) > last - first + 1 or first + len(mask) <= (end or last):
                self.reading.notes.add(Finding.MASK_LENGTH, name, period.origin)
        mask = ("0" * (first - start) + mask[max(start - first, 0) :]) or "0"
        reach = min(start + len(mask) - 1, LATEST)
        return replace(placed, mask=mask, span=(start, min(end or reach, reach) if not period.rules else end or reach))

    def _choose_days(self, periods: list[_Period]) -> None:
        """Set the days that open ends reach to, and those beyond which nothing is read."""
        spans = [s for p in periods for s in (p.span, *(r.span for r in p.rules), *(s for _, s in p.specials))]
        spans += [(day, day) for p in periods if p.span == _OPEN for day in p.holidays]
        starts, ends = ([day for span in spans if (day := span[side])] for side in (0, 1))
        if not starts and not ends:
            return
        asked = [min(max(self.date.toordinal(), EARLIEST), LATEST)] if self.date else []
        anchor = asked[0] if asked else max([p.span[0] for p in periods if p.span[0]] or starts or ends)
        first, last = min(starts + ends), max(starts + ends)
        self._open = min([first - (0 if starts else _YEAR), *asked]), max(last, anchor + _YEAR)
        if any(None in p.span and not p.narrows and self._is_dated(p) for p in periods):
            first, last = self._open
        # Half the limit leaves room for the days that offsets add.
        if last - first >= (most := limit("calendar_days")):
            first = max(first, min(anchor - most // 4, last - most // 2))
            self._known = first, first + most // 2
            self.reading.notes.add(Finding.FAR_END, _from_to(*self._known), periods[0].origin)

    def _is_dated(self, period: _Period) -> bool:
        by_date = any(rule.span != _OPEN or (rule.near_holidays and period.holidays) for rule in period.rules)
        return by_date or period.span != _OPEN or bool(period.specials)

    def _days(self, span: Span) -> range:
        start, end = span[0] or self._open[0], span[1] or self._open[1]
        return range(max(start, self._known[0], EARLIEST), min(end, self._known[1], LATEST) + 1)

    def _calendar(self, name: str, period: _Period) -> Calendar | None:
        if not self._is_dated(period) or self._open == (EARLIEST, LATEST):
            weekdays = "".join(max(digits) for digits in zip(*(rule.weekdays for rule in period.rules), strict=True))
            return Calendar(weekdays) if "0" in weekdays else None
        days, outer = self._days(period.span), self.calendars.get(period.narrows or " ")
        only_listed = not period.rules and period.narrows is None and any(adds for adds, _ in period.specials)
        if None in period.span and days and not only_listed and not (outer and outer.valid_from):
            self.reading.notes.add(Finding.OPEN_END, _from_to(days[0], days[-1]), period.origin)
        start, mask = period.span[0] or 0, period.mask or ""
        if mask and not period.rules:
            digits = mask[days.start - start : max(days.stop - start, 0)]
            return Calendar(digits, dt.date.fromordinal(days.start)) if digits else NEVER
        running = set(self._by_rules(period, days) if period.rules else () if only_listed else days)
        if outer:
            running = {day for day in running if outer.runs_on(dt.date.fromordinal(day))}
        for adds, (first, last) in period.specials:
            listed = set(self._days((first or period.span[0], last or period.span[1])))
            running = running | listed if adds else running - listed
        masked = range(max(start, days.start), min(start + len(mask), days.stop))
        running = running.difference(masked) | {day for day in masked if mask[day - start] == "1"}
        return Calendar.of_dates(map(dt.date.fromordinal, running))

    def _by_rules(self, period: _Period, days: range) -> Iterator[int]:
        for rule in period.rules:
            for day in range(max(days.start, rule.span[0] or 0), min(days.stop, (rule.span[1] or LATEST) + 1)):
                near = (weekdays for after, weekdays in rule.near_holidays if day - after in period.holidays)
                if next(near, rule.weekdays)[(day - 1) % 7] == "1":
                    yield day


def _from_to(first: int, last: int) -> Text:
    return Text("{before} to {after}", before=dt.date.fromordinal(first), after=dt.date.fromordinal(last))
