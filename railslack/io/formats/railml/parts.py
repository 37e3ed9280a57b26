"""railML train parts: the pieces that trains are joined from."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isnan, nan
from typing import Any, NamedTuple

from railslack.engine.clock import DAY_S, parse_clock
from railslack.engine.diagnostics import Diagnostic, Origin
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.timetable import StopRow
from railslack.io.files import xml
from railslack.io.files.values import parse_count, parse_flag, parse_integer, parse_iso_duration, parse_seconds
from railslack.io.formats.railml.calendars import OperatingPeriods, parse_day_offset
from railslack.io.formats.railml.extension import EXTRA
from railslack.io.formats.railml.findings import Parsers, Reading

_ZONE = re.compile(r"(?:Z|([+-])([01]\d):([0-5]\d))$", re.ASCII)
# In order of preference. Actual and expected times are no plan.
_SCOPES = {"scheduled": 0, "published": 1, "calculated": 2}
_NOT_RUNNING = ("cancelled", "canceled", "notavailable", "inactive", "deleted")
STATE: Parsers = {"onRequest": parse_flag, "cancellation": parse_flag}
_CONNECTION: Parsers = {
    "nonConnection": parse_flag,
    **dict.fromkeys(("trainRef", "trainPartRef", "ocpRef", "operatingPeriodRef"), str),
    **dict.fromkeys(("minConnTime", "maxConnTime"), parse_iso_duration),
    "notGuaranteed": parse_flag,
}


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


@dataclass(eq=False, slots=True)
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


def is_cancelled(reading: Reading, element: xml.Element, values: Mapping[str, Any]) -> bool:
    """The values are the element's attributes, with those of STATE parsed."""
    if values.get("onRequest"):
        reading.ignore(f"{xml.local_name(element)}@onRequest", element)
    return bool(values.get("cancellation")) or _is_off(values.get("pathStatus")) or _is_off(values.get("processStatus"))


def _is_off(state: str | None) -> bool:
    return state is not None and state.strip().lower().removeprefix("other:") in _NOT_RUNNING


def in_sequence(reading: Reading, elements: list[xml.Element]) -> list[xml.Element]:
    """Order by the sequence attribute where all have one, else keep the order of the file."""
    if len(elements) < 2:
        return elements
    texts = [element.get("sequence") for element in elements]
    if not any(texts) or texts == list(map(str, range(1, len(texts) + 1))):
        return elements
    numbers = [reading.parse(e, "sequence", text, parse_integer) for e, text in zip(elements, texts, strict=True)]
    if None in numbers:
        return elements
    return [elements[index] for index in sorted(range(len(elements)), key=lambda index: numbers[index] or 0)]


def _local_clock_s(text: str | None) -> float | None:
    """Return a time as nearly all are given. None says that it has a zone or a fault."""
    try:
        return parse_clock(text) if text else nan
    except ValueError:
        return None


class PartReader:
    def __init__(self, reading: Reading, periods: OperatingPeriods) -> None:
        self._reading, self._periods = reading, periods
        # Each spelling is parsed once.
        self._clock, self._local_s = xml.Memo(parse_zoned_clock).__getitem__, xml.Memo(_local_clock_s)
        self._day_offset = xml.Memo(parse_day_offset).__getitem__
        self._ranks = xml.Memo(lambda scope: _SCOPES.get((scope or "scheduled").strip().lower(), len(_SCOPES)))
        self._passes = xml.Memo(lambda kind: (kind or "").lower() == "pass")
        self._ocps = xml.Memo(lambda ref: (ref or "").strip())

    def read(self, element: xml.Element) -> Part:
        reading, mark = self._reading, self._reading.mark()
        key, days = reading.required(element, "id") or "", xml.children(element, "operatingPeriodRef")
        period = self._periods.narrowed(days[0], days[0].get("ref")) if days else self._periods.all_of(element)
        values = reading.attributes(element, STATE)
        part = Part(
            id=key,
            number=(values.get("trainNumber") or values.get("code") or values.get("name") or "").strip(),
            category=values.get("categoryRef") or "",
            line=(values.get("line") or values.get("trainLine") or "").strip(),
            period=period,
            origin=reading.at(element),
            cancelled=is_cancelled(reading, element, values),
        )
        points = [point for holder in xml.children(element, "ocpsTT") for point in xml.children(holder, "ocpTT")]
        self._add(part, in_sequence(reading, points))
        part.fault = reading.fault_since(mark)
        return part

    def _add(self, part: Part, points: list[xml.Element]) -> None:
        """This loop sees most elements of a file, so it asks each as little as it can."""
        names, ranks, local_s, stops = xml.NAMES, self._ranks, self._local_s, part.stops
        min_run_s = nan  # from the last stop to this point
        for point in points:
            times = meetings = arrival = departure = None
            rank, onward_s, min_dwell_s, is_plain = len(_SCOPES), nan, nan, True
            # Direct children only: an alternative section has running times too.
            for child in xml.all_children(point):
                if (name := names[child.tag]) == "times":
                    if (own := ranks[scope := child.get("scope")]) < rank:
                        texts = child.get("arrival"), child.get("departure")
                        if texts[0] or texts[1]:
                            times, rank, (arrival, departure) = child, own, texts
                            # If these are all its attributes, there is no day offset to look for.
                            is_plain = len(child.attrib) == 3 - (scope, arrival, departure).count(None)
                elif name == "sectionTT":
                    onward_s = self._minimum(child, "runTimes")
                elif name == "stopDescription":
                    min_dwell_s = self._minimum(child, "stopTimes")
                    if child.get("operatingPeriodRef") not in (None, part.period):
                        self._reading.ignore("stopDescription@operatingPeriodRef", child)
                elif name == "connections":
                    meetings = child
            passes = self._passes[point.get("ocpType")]
            if passes and times is None and meetings is None and point is not points[0] and point is not points[-1]:
                part.untimed += 1
                min_run_s += onward_s
                continue
            stop, arrival_s, departure_s = len(stops), local_s[arrival], local_s[departure]
            if arrival_s is None or departure_s is None or not is_plain:
                arrival_s = self._time(part, times, "arrival", arrival, 1)
                departure_s = self._time(part, times, "departure", departure, 2)
            if passes:
                column = 1 if isnan(departure_s) else 2
                arrival_s = departure_s = arrival_s if column == 1 else departure_s
                min_dwell_s = nan
                if (stop, column) in part.utc_offsets_s:
                    part.utc_offsets_s[stop, 3 - column] = part.utc_offsets_s[stop, column]
            ocp = self._ocps[point.get("ocpRef")] or self._reading.required(point, "ocpRef") or ""
            stops.append((ocp, arrival_s, departure_s, min_run_s, min_dwell_s, passes, xml.line_of(point)))
            if meetings is not None:
                part.meetings += filter(None, [self._meeting(m, stop) for m in xml.children(meetings, "connection")])
            min_run_s = onward_s

    def _minimum(self, parent: xml.Element, name: str) -> float:
        for child in xml.all_children(parent):
            if xml.NAMES[child.tag] == name:
                for other in ("shuntingTime", "clearanceTime") if name == "stopTimes" else ():
                    if (child.get(other) or "").strip("PTDHMS0. "):
                        self._reading.ignore(f"stopTimes@{other}", child)
                minimum_s = self._reading.parse(child, "minimalTime", child.get("minimalTime"), parse_iso_duration)
                return nan if minimum_s is None else minimum_s
        return nan

    def _time(self, part: Part, times: xml.Element | None, name: str, text: str | None, column: int) -> float:
        if times is None or (clock := self._reading.parse(times, name, text, self._clock)) is None:
            return nan
        if clock[1] is not None:
            part.utc_offsets_s[len(part.stops), column] = clock[1]
        if (day := times.get(day_name := f"{name}Day")) is None:
            return clock[0]
        return clock[0] + DAY_S * (self._reading.parse(times, day_name, day, self._day_offset) or 0)

    def _meeting(self, element: xml.Element, stop: int) -> Meeting | None:
        reading, mark = self._reading, self._reading.mark()
        get = reading.attributes(element, _CONNECTION).get
        number = visit = None
        max_wait_s: float | None = 0 if get("notGuaranteed") else None
        if len(element):
            ours = element.find(EXTRA)
            number = reading.get(element.find("{*}externalReference/{*}trainNumber"), "trainNumber", str)
            max_wait_s = reading.get(ours, "maxWait", parse_seconds) if max_wait_s is None else max_wait_s
            visit = reading.get(ours, "fromVisit", parse_count)
        meeting = Meeting(
            stop,
            "" if get("nonConnection") else (get("connOperation") or "").strip().lower(),
            get("trainRef"),
            get("trainPartRef"),
            number,
            get("ocpRef"),
            get("operatingPeriodRef"),
            get("minConnTime"),
            get("maxConnTime"),
            max_wait_s,
            visit,
            reading.at(element),
        )
        return None if reading.excuse_since(mark) else meeting
