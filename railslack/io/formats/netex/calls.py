"""Reads calls and passing times straight from the XML, because they are most of a file."""

import sys
from enum import IntEnum
from typing import NamedTuple

from railslack.engine.diagnostics import Origin
from railslack.io.files import xml
from railslack.io.files.values import parse_iso_duration
from railslack.io.formats.netex.elements import Time, in_order, parsed, time_of

_NO = ("false", "0")


class Use(IntEnum):
    """What a train does at a point. Where a call and its pattern differ, the higher holds."""

    STOP = 0
    CLOSED = 1  # to passengers: a stop only if the train stands there
    THROUGH = 2

    @classmethod
    def of(cls, stop_use: str | None, alighting: str | None, boarding: str | None) -> "Use":
        if stop_use == "passthrough":
            return cls.THROUGH
        return cls.CLOSED if stop_use == "noBoardingOrAlighting" or (alighting in _NO and boarding in _NO) else cls.STOP


class Call(NamedTuple):
    """A Call or a TimetabledPassingTime."""

    point: str
    point_in_pattern: str
    arrival: Time | None
    departure: Time | None
    wait_s: float | None
    use: Use
    arrival_part: str  # of a duty
    departure_part: str
    line: int


def status_of(element: xml.Element) -> str | None:
    return "deleted" if element.get("modification") == "delete" else element.get("status")


def calls_of(journey: xml.Element, file: str | None) -> list[Call]:
    calls = []
    for element in journey.findall("{*}calls/*") or journey.findall("{*}passingTimes/*"):
        if status_of(element) in ("inactive", "deleted"):
            continue
        values: dict[str, str] = {}
        point = in_pattern = ""
        for child in element:
            name = xml.local_name(child)
            values[name] = value = (child.get("ref") or child.text or "").strip()
            if name.endswith("PointRef"):
                point = value
            elif name.endswith("PointInJourneyPatternRef"):
                in_pattern = value
            for inner in child:
                values[name + xml.local_name(inner)] = (inner.get("ref") or inner.text or "").strip()
        origin, get = Origin(file, xml.line_of(element)), values.get
        call = Call(
            sys.intern(point or get("ScheduledStopPointViewScheduledStopPointRef", "")),
            sys.intern(in_pattern),
            time_of(get("ArrivalTime"), get("ArrivalDayOffset"), "Arrival", origin),
            time_of(get("DepartureTime"), get("DepartureDayOffset"), "Departure", origin),
            parsed(get("DepartureWaitTime") or get("WaitingTime"), parse_iso_duration, "WaitTime", origin),
            Use.of(get("StopUse"), get("ArrivalForAlighting"), get("DepartureForBoarding")),
            get("ArrivalDutyPartRef", ""),
            get("DepartureDutyPartRef", ""),
            origin.line or 0,
        )
        calls.append((element.get("order"), origin, call))
    return in_order(calls)
