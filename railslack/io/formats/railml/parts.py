"""railML train parts: the pieces that trains are joined from."""

import re
from dataclasses import dataclass, field
from functools import cache
from math import isnan, nan
from typing import NamedTuple

from railslack.engine.clock import DAY_S, parse_clock
from railslack.engine.diagnostics import Diagnostic, Origin
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.timetable import StopRow
from railslack.io.files import xml
from railslack.io.files.values import parse_count, parse_flag, parse_integer, parse_iso_duration, parse_seconds
from railslack.io.formats.railml.calendars import OperatingPeriods, parse_day_offset
from railslack.io.formats.railml.extension import EXTRA
from railslack.io.formats.railml.findings import Reading

_ZONE = re.compile(r"(?:Z|([+-])([01]\d):([0-5]\d))$", re.ASCII)
# In order of preference. Actual and expected times are no plan.
_SCOPES = {"scheduled": 0, "published": 1, "calculated": 2}
_NOT_RUNNING = ("cancelled", "canceled", "notavailable", "inactive", "deleted")


class Meeting(NamedTuple):
    """A <connection>, still in the file's own ids."""

    stop: int
    operation: str  # in lower case
    train: str | None
    part: str | None
    number: str | None  # of a train that is named by an external reference
    ocp: str | None
    period: str | None
    minimum_s: float | None
    longest_gap_s: float | None
    max_wait_s: float | None
    visit: int | None  # of the other train
    origin: Origin


@dataclass(eq=False)
class Part:
    id: str
    number: str
    category: str
    line: str
    period: str | None
    origin: Origin
    cancelled: bool
    stops: list[StopRow] = field(default_factory=list)  # at first with the ocp's id for a station
    meetings: list[Meeting] = field(default_factory=list)
    utc_offsets_s: dict[tuple[int, int], float] = field(default_factory=dict)  # by stop and column of its row
    untimed: int = 0
    calendar: Calendar | None = None
    fault: Diagnostic | None = None


def leaves_s(stop: StopRow) -> float:
    return stop[1] if isnan(stop[2]) else stop[2]


def arrives_s(stop: StopRow) -> float:
    return stop[2] if isnan(stop[1]) else stop[1]


def parse_zoned_clock(text: str) -> tuple[float, float | None]:
    """Return a time of day and its offset from UTC, if it has one; both in seconds."""
    if (zone := _ZONE.search(text)) is None:
        return parse_clock(text), None
    sign, hours, minutes = zone.groups("0")
    return parse_clock(text[: zone.start()]), (-60 if sign == "-" else 60) * (60 * int(hours) + int(minutes))


def is_cancelled(reading: Reading, element: xml.Element) -> bool:
    states = (element.get("pathStatus"), element.get("processStatus"))
    if reading.get(element, "onRequest", parse_flag):
        reading.ignore(f"{xml.local_name(element)}@onRequest", element)
    return bool(reading.get(element, "cancellation", parse_flag)) or any(
        state.strip().lower().removeprefix("other:") in _NOT_RUNNING for state in states if state
    )


def in_sequence(reading: Reading, elements: list[xml.Element]) -> list[xml.Element]:
    """Order by the sequence attribute where all have one, else keep the order of the file."""
    if len(elements) < 2 or all(e.get("sequence") == str(place) for place, e in enumerate(elements, 1)):
        return elements
    numbers = [reading.get(element, "sequence", parse_integer) for element in elements]
    if None in numbers:
        return elements
    return [elements[index] for index in sorted(range(len(elements)), key=lambda index: numbers[index] or 0)]


class PartReader:
    def __init__(self, reading: Reading, periods: OperatingPeriods) -> None:
        self._reading, self._periods = reading, periods
        self._clock = cache(parse_zoned_clock)
        self._duration = cache(parse_iso_duration)
        self._name = cache(lambda tag: str(tag).rpartition("}")[2])

    def read(self, element: xml.Element) -> Part:
        reading, mark = self._reading, self._reading.mark()
        days = element.find("{*}operatingPeriodRef")
        part = Part(
            id=reading.required(element, "id") or "",
            number=(element.get("trainNumber") or element.get("code") or element.get("name") or "").strip(),
            category=element.get("categoryRef") or "",
            line=(element.get("line") or element.get("trainLine") or "").strip(),
            period=self._periods.all_of(element) if days is None else self._periods.narrowed(days, days.get("ref")),
            origin=reading.at(element),
            cancelled=is_cancelled(reading, element),
        )
        min_run_s = nan
        points = in_sequence(reading, element.findall("{*}ocpsTT/{*}ocpTT"))
        for point in points:
            min_run_s = self._add(part, point, min_run_s, point is points[0] or point is points[-1])
        part.fault = reading.fault_since(mark)
        return part

    def _add(self, part: Part, point: xml.Element, min_run_s: float, is_end: bool) -> float:
        """Add a point to the part, and return the least time from its last stop to the next point."""
        times, rank, meetings, onward_s, min_dwell_s = None, len(_SCOPES), None, nan, nan
        # Direct children only: an alternative section has running times too.
        for child in point:
            if (name := self._name(child.tag)) == "times":
                own = _SCOPES.get((child.get("scope") or "scheduled").strip().lower(), rank)
                if own < rank and (child.get("arrival") or child.get("departure")):
                    times, rank = child, own
            elif name == "sectionTT":
                onward_s = self._minimum(child, "runTimes")
            elif name == "stopDescription":
                min_dwell_s = self._minimum(child, "stopTimes")
                if child.get("operatingPeriodRef") not in (None, part.period):
                    self._reading.ignore("stopDescription@operatingPeriodRef", child)
            elif name == "connections":
                meetings = child
        passes = (point.get("ocpType") or "").lower() == "pass"
        if passes and times is None and meetings is None and not is_end:
            part.untimed += 1
            return min_run_s + onward_s
        stop = len(part.stops)
        arrival_s = self._time(part, times, "arrival", "arrivalDay", 1)
        departure_s = self._time(part, times, "departure", "departureDay", 2)
        if passes:
            column = 1 if isnan(departure_s) else 2
            arrival_s = departure_s = arrival_s if column == 1 else departure_s
            min_dwell_s = nan
            if (stop, column) in part.utc_offsets_s:
                part.utc_offsets_s[stop, 3 - column] = part.utc_offsets_s[stop, column]
        ocp = self._reading.required(point, "ocpRef") or ""
        part.stops.append((ocp, arrival_s, departure_s, min_run_s, min_dwell_s, passes, xml.line_of(point)))
        if meetings is not None:
            part.meetings += filter(None, [self._meeting(m, stop) for m in meetings.iterchildren("{*}connection")])
        return onward_s

    def _minimum(self, parent: xml.Element, name: str) -> float:
        for child in parent:
            if self._name(child.tag) == name:
                for other in ("shuntingTime", "clearanceTime") if name == "stopTimes" else ():
                    if (child.get(other) or "").strip("PTDHMS0. "):
                        self._reading.ignore(f"stopTimes@{other}", child)
                minimum_s = self._reading.get(child, "minimalTime", self._duration)
                return nan if minimum_s is None else minimum_s
        return nan

    def _time(self, part: Part, times: xml.Element | None, name: str, day_name: str, column: int) -> float:
        if times is None or (clock := self._reading.parse(times, name, times.get(name), self._clock)) is None:
            return nan
        if clock[1] is not None:
            part.utc_offsets_s[len(part.stops), column] = clock[1]
        if (day := times.get(day_name)) is None:
            return clock[0]
        return clock[0] + DAY_S * (self._reading.parse(times, day_name, day, parse_day_offset) or 0)

    def _meeting(self, element: xml.Element, stop: int) -> Meeting | None:
        get, mark = self._reading.get, self._reading.mark()
        ours, external = (
            (element.find(EXTRA), element.find("{*}externalReference/{*}trainNumber")) if len(element) else (None, None)
        )
        is_offered = not get(element, "nonConnection", parse_flag)
        meeting = Meeting(
            stop,
            (element.get("connOperation") or "").strip().lower() if is_offered else "",
            get(element, "trainRef", str),
            get(element, "trainPartRef", str),
            get(external, "trainNumber", str),
            get(element, "ocpRef", str),
            get(element, "operatingPeriodRef", str),
            get(element, "minConnTime", self._duration),
            get(element, "maxConnTime", self._duration),
            0 if get(element, "notGuaranteed", parse_flag) else get(ours, "maxWait", parse_seconds),
            get(ours, "fromVisit", parse_count),
            self._reading.at(element),
        )
        return None if self._reading.excuse_since(mark) else meeting
