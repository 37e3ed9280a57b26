"""railML train parts: the pieces that trains are joined from."""

import re
from dataclasses import dataclass, field
from functools import cache
from math import isnan, nan
from typing import NamedTuple

from railslack.engine.clock import DAY_S, parse_clock
from railslack.engine.diagnostics import Origin, has_errors
from railslack.engine.plan.timetable import StopRow
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.files.values import parse_flag, parse_integer, parse_iso_duration

_ZONE = re.compile(r"(Z|[+-]\d\d:\d\d)$")
# In order of preference. Actual and expected times are no plan.
_SCOPES = ("scheduled", "published", "calculated")


class Meeting(NamedTuple):
    """A <connection>, still in the file's own ids."""

    stop: int
    attributes: dict[str, str]
    min_transfer_s: float | None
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
    stops: list[StopRow] = field(default_factory=list)  # with the ocp's id for a station
    meetings: list[Meeting] = field(default_factory=list)
    untimed: int = 0
    broken: bool = False


class PartReader:
    def __init__(self, values: xml.Values) -> None:
        self._values = values
        self._clock = cache(lambda text: parse_clock(_ZONE.sub("", text)))
        self._duration = cache(parse_iso_duration)

    def read(self, element: xml.Element) -> Part:
        values, found = self._values, self._values.source.found
        known = len(found)
        period = element.find("{*}operatingPeriodRef")
        part = Part(
            id=values.required(element, "id") or "",
            number=(element.get("trainNumber") or element.get("code") or element.get("name") or "").strip(),
            category=element.get("categoryRef") or "",
            line=(element.get("line") or "").strip(),
            period=None if period is None else period.get("ref"),
            origin=values.at(element),
            cancelled=bool(values.get(element, "cancellation", parse_flag)),
        )
        min_run_s = nan
        points = in_sequence(values, element.findall("{*}ocpsTT/{*}ocpTT"))
        for point in points:
            inner = {xml.local_name(child): child for child in point.iter()}
            arrival_s, departure_s = self._times(point)
            onward_s = self._minimum(inner.get("runTimes"))
            kind = (point.get("ocpType") or "").lower()
            if kind == "pass" and isnan(arrival_s) and isnan(departure_s) and point not in (points[0], points[-1]):
                part.untimed += 1
                min_run_s += onward_s
                continue
            if kind == "pass":
                arrival_s = departure_s = arrival_s if isnan(departure_s) else departure_s
            ocp = values.required(point, "ocpRef") or ""
            min_dwell_s = nan if kind == "pass" else self._minimum(inner.get("stopTimes"))
            part.stops.append((ocp, arrival_s, departure_s, min_run_s, min_dwell_s, kind == "pass", xml.line_of(point)))
            min_run_s = onward_s
            for meeting in point.iter("{*}connection") if "connection" in inner else ():
                attributes = {str(name): str(text).strip() for name, text in meeting.items()}
                minimum_s = values.get(meeting, "minConnTime", self._duration)
                part.meetings.append(Meeting(len(part.stops) - 1, attributes, minimum_s, values.at(meeting)))
        part.broken = has_errors(found[known:])
        return part

    def _minimum(self, element: xml.Element | None) -> float:
        minimum_s = self._values.get(element, "minimalTime", self._duration)
        return nan if minimum_s is None else minimum_s

    def _times(self, point: xml.Element) -> tuple[float, float]:
        by_scope = {
            (times.get("scope") or "scheduled").strip().lower(): times for times in point.iterchildren("{*}times")
        }
        times = next((by_scope[scope] for scope in _SCOPES if scope in by_scope), None)

        def seconds(name: str) -> float:
            time_s = self._values.get(times, name, self._clock)
            return (
                nan
                if time_s is None
                else time_s + DAY_S * (self._values.get(times, f"{name}Day", parse_day_offset) or 0)
            )

        return seconds("arrival"), seconds("departure")


def parse_day_offset(text: str) -> int:
    if abs(days := parse_integer(text)) > 40:
        raise ValueError(Text("'{text}' is more than 40 days", text=text))
    return days


def in_sequence(values: xml.Values, elements: list[xml.Element]) -> list[xml.Element]:
    """Order by the sequence attribute where all have one, else keep the order of the file."""
    numbers = [values.get(element, "sequence", parse_integer) for element in elements]
    if None in numbers:
        return elements
    return [elements[index] for index in sorted(range(len(elements)), key=lambda index: numbers[index] or 0)]
