"""railML operating periods as calendars."""

import datetime as dt
from collections.abc import Iterator

from railslack.engine.diagnostics import warning
from railslack.engine.limits import limit
from railslack.engine.plan.calendar import NEVER, Calendar
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.files.values import parse_date, parse_integer

_Span = tuple[dt.date | None, dt.date | None]


class OperatingPeriods:
    def __init__(self, values: xml.Values) -> None:
        self._values = values
        self._periods: dict[str | None, tuple[_Span, set[dt.date]]] = {}
        self.calendars: dict[str, Calendar | None] = {}
        self.day_offsets: dict[str, int] = {}

    def _span(self, element: xml.Element) -> _Span:
        get = self._values.get
        single = get(element, "singleDate", parse_date)
        return single or get(element, "startDate", parse_date), single or get(element, "endDate", parse_date)

    def add_timetable_period(self, element: xml.Element) -> None:
        holidays = (self._values.get(day, "holidayDate", parse_date) for day in element.iter("{*}holiday"))
        self._periods[element.get("id")] = self._span(element), set(filter(None, holidays))

    def add(self, element: xml.Element) -> None:
        name = element.get("id") or ""
        self.day_offsets[name] = self._values.get(element, "dayOffset", parse_integer) or 0
        self.calendars[name] = self._calendar(element)

    def _calendar(self, element: xml.Element) -> Calendar | None:
        only = next(iter(self._periods.values())) if len(self._periods) == 1 else ((None, None), set())
        (period_start, period_end), holidays = self._periods.get(element.get("timetablePeriodRef"), only)
        own = self._span(element)
        start, end = own[0] or period_start, own[1] or period_end
        # The mask starts with the timetable period; the operating period's own dates only narrow it.
        if (mask_start := period_start or start) and (
            mask := self._values.get(element, "bitMask", lambda text: Calendar(text, mask_start))
        ):
            return mask if own == (None, None) else Calendar.of_dates(d for d in mask.dates() if _within(d, own))

        rules = element.findall("{*}operatingDay")
        specials = element.findall("{*}specialService")
        if not (start and end):
            if not rules and specials and all(all(self._span(special)) for special in specials):
                return Calendar.of_dates(self._with_specials(set(), specials, (None, None)))
            return self._weekly(element, rules, bool(specials or element.get("bitMask") or start or end))
        days = set(self._days(element, start, end))
        if rules:
            days = {day for rule in rules for day in self._by_rule(rule, days, holidays)}
        elif any(special.get("type") == "include" for special in specials):
            days = set()
        return Calendar.of_dates(self._with_specials(days, specials, (start, end)))

    def _days(self, element: xml.Element, start: dt.date, end: dt.date) -> Iterator[dt.date]:
        length, most = (end - start).days + 1, limit("calendar_days")
        if length > most:
            cause = Text("The period runs until {end}; only its first {most:,} days are read.", end=end, most=most)
            self._values.source.found.append(
                warning("calendar-incomplete", self._values.at(element), cause, "Give it an earlier end.")
            )
        return (start + dt.timedelta(offset) for offset in range(min(length, most)))

    def _by_rule(self, rule: xml.Element, days: set[dt.date], holidays: set[dt.date]) -> Iterator[dt.date]:
        get = self._values.get
        usual, span = get(rule, "operatingCode", Calendar) or NEVER, self._span(rule)
        holiday_numbers = {holiday.toordinal() for holiday in holidays}
        deviances = [
            (get(d, "holidayOffset", parse_integer) or 0, get(d, "operatingCode", Calendar) or NEVER)
            for d in sorted(
                rule.findall("{*}operatingDayDeviance"), key=lambda d: get(d, "ranking", parse_integer) or 0
            )
        ]
        for day in days:
            code = next((code for offset, code in deviances if day.toordinal() - offset in holiday_numbers), usual)
            if _within(day, span) and code.runs_on(day):
                yield day

    def _with_specials(self, days: set[dt.date], specials: list[xml.Element], whole: _Span) -> set[dt.date]:
        for special in specials:
            start, end = (own or outer for own, outer in zip(self._span(special), whole, strict=True))
            listed = set(self._days(special, start, end)) if start and end else set()
            days = days - listed if special.get("type") == "exclude" else days | listed
        return days

    def _weekly(self, element: xml.Element, rules: list[xml.Element], has_dates: bool) -> Calendar | None:
        if has_dates or any(len(rule) or any(self._span(rule)) for rule in rules):
            cause = Text(
                "Operating period {id} lacks a start or an end, so only its weekdays count.", id=element.get("id")
            )
            fix = "Export the timetablePeriod with its startDate and endDate."
            self._values.source.found.append(warning("calendar-incomplete", self._values.at(element), cause, fix))
        codes = [(self._values.get(rule, "operatingCode", Calendar) or NEVER).days for rule in rules]
        days = "".join(max(digits) for digits in zip(*codes, strict=True))
        return Calendar(days) if "0" in days else None


def _within(day: dt.date, span: _Span) -> bool:
    return (span[0] or day) <= day <= (span[1] or day)
