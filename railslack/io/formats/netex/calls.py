"""Reads calls and passing times straight from the XML, because they are most of a file."""

import sys
from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import partial
from math import nan
from typing import Any, NamedTuple

from railslack.engine.diagnostics import Origin
from railslack.io.files import xml
from railslack.io.files.values import parse_iso_duration
from railslack.io.formats.netex.elements import Time, in_order, parse_time_and_day, parsed

NO_TIME = Time(nan)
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


class Calls(NamedTuple):
    """The Calls or TimetabledPassingTimes of a journey, in columns."""

    points: Sequence[str]
    points_in_pattern: Sequence[str]
    arrivals: Sequence[Time]
    departures: Sequence[Time]
    waits_s: Sequence[float | None]
    uses: Sequence[Use]
    arrival_parts: Sequence[str]  # of a duty
    departure_parts: Sequence[str]
    lines: Sequence[int]


def status_of(attribute: Callable[[str], str | None]) -> str | None:
    return "deleted" if attribute("modification") == "delete" else attribute("status")


# What is read of a call. <Arrival><Time> and <ArrivalTime> say the same.
_FIELDS = (
    *("line", "order", "ArrivalTime", "ArrivalDayOffset", "DepartureTime", "DepartureDayOffset"),
    *("PointRef", "ScheduledStopPointViewScheduledStopPointRef", "PointInJourneyPatternRef"),
    *("DepartureWaitTime", "WaitingTime"),
    *("StopUse", "ArrivalForAlighting", "DepartureForBoarding", "ArrivalDutyPartRef", "DepartureDutyPartRef"),
)
_PLACES = {name: place for place, name in enumerate(_FIELDS) if place > 1}
_REFS = {place for name, place in _PLACES.items() if name.endswith("Ref")}
_BLANK: list[Any] = [""] * len(_FIELDS)


def _place_of(tag: object) -> tuple[int, xml.Memo[int] | None]:
    """Return the field that a child of a call fills, or else those that its children fill. 0 stands for none."""
    name = xml.NAMES[tag]
    if name in ("Arrival", "Departure", "ScheduledStopPointView"):
        return 0, xml.Memo(lambda inner: _PLACES.get(name + xml.NAMES[inner], 0))
    ending = next((end for end in ("PointRef", "PointInJourneyPatternRef") if name.endswith(end)), name)
    return _PLACES.get(ending, 0), None


def _parse_time(texts: Sequence[str]) -> Time:
    clock, day = map(str.strip, texts)
    return parse_time_and_day(clock, day) if clock else NO_TIME


def _route(texts: tuple[tuple[str, ...], ...]) -> Calls:
    """Return the calls without their times and lines."""
    points, viewed, in_pattern, waits, waiting, *uses, arrival_parts, departure_parts = (
        tuple([sys.intern(text.strip()) for text in column]) for column in texts
    )
    return Calls(
        tuple(point or other for point, other in zip(points, viewed, strict=True)),
        in_pattern,
        (),
        (),
        [parse_iso_duration(one or other) if one or other else None for one, other in zip(waits, waiting, strict=True)],
        tuple(map(Use.of, *uses)),
        arrival_parts,
        departure_parts,
        (),
    )


class CallReader:
    def __init__(self, file: str | None) -> None:
        # Journeys repeat their times and their routes. Each spelling is parsed once, and its value is shared.
        self._file, self._places = file, xml.Memo(_place_of)
        self._time, self._routes = xml.Memo(_parse_time).__getitem__, xml.Memo(_route, 4096)

    def read(self, journey: xml.Element) -> Calls | None:
        for name in ("calls", "passingTimes"):
            if elements := [call for holder in xml.children(journey, name) for call in xml.all_children(holder)]:
                break
        if not (rows := self._rows(elements)):
            return None
        try:
            calls = self._in_columns(rows)
        except ValueError:
            self._raise_first_fault(rows)
            raise
        ordered = in_order(rows, [row[1] for row in rows], lambda at: Origin(self._file, rows[at][0]))
        return calls if ordered is rows else self._in_columns(ordered)

    def _rows(self, calls: list[xml.Element]) -> list[list[Any]]:
        """Return the texts of each call. This loop sees most elements of a file, so it does as little as it can."""
        rows, places = [], self._places
        for call in calls:
            row = _BLANK.copy()
            if marks := call.keys():
                if ("status" in marks or "modification" in marks) and status_of(call.get) in ("inactive", "deleted"):
                    continue
                if "order" in marks:
                    row[1] = call.get("order")
            for child in xml.all_children(call):
                place, inner_places = places[child.tag]
                if place:
                    row[place] = (place in _REFS and child.get("ref")) or child.text or ""
                elif inner_places is not None:
                    for inner in xml.all_children(child):
                        if place := inner_places[inner.tag]:
                            row[place] = (place in _REFS and inner.get("ref")) or inner.text or ""
            row[0] = xml.line_of(call)
            rows.append(row)
        return rows

    def _in_columns(self, rows: list[list[Any]]) -> Calls:
        texts = tuple(zip(*rows, strict=True))
        points, in_pattern, _, _, *more, _ = self._routes[texts[6:]]
        arrivals = tuple(map(self._time, zip(texts[2], texts[3], strict=True)))
        departures = tuple(map(self._time, zip(texts[4], texts[5], strict=True)))
        return Calls._make((points, in_pattern, arrivals, departures, *more, texts[0]))

    def _raise_first_fault(self, rows: list[list[Any]]) -> None:
        for row in rows:
            origin, text = Origin(self._file, row[0]), dict(zip(_FIELDS[2:], map(str.strip, row[2:]), strict=True))
            for event in ("Arrival", "Departure"):
                parsed(text[f"{event}Time"], partial(parse_time_and_day, day=text[f"{event}DayOffset"]), event, origin)
            parsed(text["DepartureWaitTime"] or text["WaitingTime"], parse_iso_duration, "WaitTime", origin)
