"""Reads the project's own XML."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from math import nan
from typing import Any, TypeVar

import numpy as np

from railslack.engine.diagnostics import did_you_mean, error, info, warning
from railslack.engine.plan.calendar import Calendar, common_days
from railslack.engine.plan.railway import Railway
from railslack.engine.plan.records import Circulation, Connection, Headway, Leg, Shift, Task
from railslack.engine.plan.timetable import StopRow, Timetable, TimetableBuilder
from railslack.engine.text import Text, joined
from railslack.io.files import xml
from railslack.io.files.positions import Positions
from railslack.io.files.source import Source
from railslack.io.files.values import parse_date, parse_seconds
from railslack.io.formats.own.plain_stops import PlainStops
from railslack.io.formats.own.vocabulary import (
    CALENDAR,
    NOT_IN,
    RECORDS,
    STATION,
    STOP,
    TRAIN,
    parse_period,
    parse_time,
)

_Duty = TypeVar("_Duty", Circulation, Shift)
_STOP = frozenset(STOP)
_OF_A_HALT = _STOP - {"pass"}
_USUAL = ["station", "arrival", "departure"]


@cache
def _known(record: type, duty: type | None) -> frozenset[str]:
    dated = () if record in (Leg, Task) else CALENDAR
    return frozenset([*RECORDS[record], *dated]).difference(NOT_IN[duty] if duty else ())


class _PlainFields:
    """A national day has 100,000 records. Few have anything to report, and each spelling is parsed once."""

    def __init__(self, record: type, duty: type | None) -> None:
        attributes = {name: own for name, own in RECORDS[record].items() if name in _known(record, duty)}
        self.required = {own.field for own in attributes.values() if own.required}

        def field(item: Any) -> tuple[str, Any]:
            attribute, text = attributes[item[0]], item[1].strip()
            if not text:
                raise KeyError
            return attribute.field, attribute.spelling.parse(text)

        self.of = lru_cache(4096)(field)


class _Document(xml.Values):
    def __init__(self, source: Source, inherited_start: dt.date | None = None) -> None:
        super().__init__(source)
        self._reported: set[tuple[str, str]] = set()
        self._calendars: dict[tuple[str | None, ...], Calendar | None] = {}
        self._plain: dict[type, _PlainFields] = {}
        self._inherited_start = inherited_start
        root = xml.root_of(source)
        self.root = self.attributes(root, frozenset(("version", "period", *CALENDAR)))
        if (version := self.root.get("version", "1")) not in ("1", "1.0"):
            cause = Text("Version {version} of this format is not known.", version=version)
            raise source.failure(
                "unknown-version", cause, 'Write version="1", or upgrade railslack.', xml.line_of(root)
            )
        self._root_days = tuple(map(self.root.get, CALENDAR))
        self.period_s = self.parse(root, "period", self.root.get("period"), parse_period)
        self.valid_from = self.parse(root, "validFrom", self.root.get("validFrom"), parse_date)

    def _unknown(self, element: xml.Element, what: str, name: str, known: Collection[str]) -> None:
        if (what, name) not in self._reported:
            self._reported.add((what, name))
            cause = Text(
                "The attribute '{name}' means nothing here and is ignored, also where it recurs."
                if what == "attribute"
                else "The element '{name}' means nothing here and is ignored, also where it recurs.",
                name=name,
            )
            fix = did_you_mean(name, known, end="") or Text(
                "Known here: {names}.", names=joined(", ", sorted(known)) or Text("none")
            )
            self.source.found.append(warning("unknown-name", self.at(element), cause, fix))

    def attributes(self, element: xml.Element, known: frozenset[str]) -> dict[str, str]:
        """Return the attributes that have a value, under their usual spelling."""
        given: Any = element.items()
        values = {}
        for name, text in given:
            if name not in known:
                usual = next((usual for usual in known if usual.lower() == name.lower()), None)
                if usual is None and not name.startswith("{"):
                    self._unknown(element, "attribute", name, known)
                name = usual
            if name and (text := text.strip()):
                values[name] = text
        return values

    def named(self, elements: Iterable[xml.Element], *known: str) -> Iterator[tuple[str, xml.Element]]:
        for element in elements:
            name = element.tag if element.tag in known else xml.local_name(element).lower()
            if name in known:
                yield name, element
            else:
                self._unknown(element, "element", xml.local_name(element), known)

    def calendar(self, element: xml.Element, values: dict[str, str]) -> Calendar | None:
        key = days, start, weekdays = tuple(map(values.get, CALENDAR, self._root_days))
        if key in self._calendars:
            return self._calendars[key]
        valid_from = self.parse(element, "validFrom", values.get("validFrom"), parse_date) or self.valid_from
        dated = None
        if days and not start and (valid_from := self._inherited_start):
            cause = Text(
                "There is no validFrom, so days count from the timetable's, {valid_from}.", valid_from=valid_from
            )
            self.source.found.append(
                info("valid-from-inherited", self.source.at(None), cause, "Add validFrom to say otherwise.")
            )
        if days and valid_from:
            dated = self.parse(element, "days", days, lambda text: Calendar(text, valid_from))
        elif days and not start:
            cause = Text("days has one digit per day from validFrom, and there is no validFrom.")
            fix = 'Add validFrom="YYYY-MM-DD", or use weekdays for a pattern from Monday to Sunday.'
            self.source.found.append(error("missing-value", self.at(element), cause, fix))
        self._calendars[key] = common_days(dated, self.parse(element, "weekdays", weekdays, Calendar))
        return self._calendars[key]

    def record(self, element: xml.Element, record: type, duty: type | None = None, **more: Any) -> Any:
        plain = self._plain.get(record) or self._plain.setdefault(record, _PlainFields(record, duty))
        try:
            fields = dict(map(plain.of, element.items()))
        except (KeyError, ValueError):
            fields = {}
        if not fields.keys() >= plain.required:
            return self._read_with_care(element, record, duty, more)
        if record is not Leg and record is not Task:
            more["calendar"] = self.calendar(element, {})
        return record(**fields, **more, origin=self.at(element))

    def _read_with_care(self, element: xml.Element, record: type, duty: type | None, more: dict[str, Any]) -> Any:
        values = self.attributes(element, _known(record, duty))
        complete = True
        for name, attribute in RECORDS[record].items():
            if (
                name in values
                and (value := self.parse(element, name, values[name], attribute.spelling.parse)) is not None
            ):
                more[attribute.field] = value
            elif attribute.required:
                complete = False
                if name not in values:
                    self.required(element, name)
        if record not in (Leg, Task):
            more["calendar"] = self.calendar(element, values)
        return record(**more, origin=self.at(element)) if complete else None


class _Stops:
    """Reads stops, of which a national day has 400,000: each spelling of a value is parsed once."""

    def __init__(self, document: _Document, builder: TimetableBuilder) -> None:
        self._document, self._builder, self.plain = document, builder, PlainStops(builder)
        self._times: dict[str | None, float] = {None: nan}
        self._names: dict[str, str] = {}
        self._durations: dict[str | None, float] = {None: nan}

    def of_train(self, train: xml.Element) -> list[StopRow] | np.ndarray | None:
        """None if a stop cannot be read."""
        if len(train) == 1 and (run := train[0].get(self.plain.mark)):
            return self.plain.run(run)
        rows = self._rows(train)
        if any(row is None for row in rows):
            return None
        if all(isinstance(row, tuple) for row in rows):
            return rows
        return np.concatenate([self._builder.numbered([row]) if isinstance(row, tuple) else row for row in rows])

    def _rows(self, train: xml.Element) -> list[Any]:
        rows: list[StopRow | np.ndarray | None] = []
        times, durations, line_of = self._times, self._durations, xml.line_of
        stop: Any
        for stop in train:
            keys = stop.keys()
            try:
                if stop.tag != "stop":
                    raise KeyError
                if keys == _USUAL:
                    station, arrival, departure = stop.values()
                    run_s = dwell_s = nan
                elif _OF_A_HALT.issuperset(keys):
                    get = dict(stop.items()).get
                    station, arrival, departure = get("station", ""), get("arrival"), get("departure")
                    run_s, dwell_s = durations[get("minRun")], durations[get("minDwell")]
                else:
                    raise KeyError
                station = self._names[station]
                rows.append((station, times[arrival], times[departure], run_s, dwell_s, False, line_of(stop)))
            except KeyError:  # something that has not been seen before
                if run := stop.get(self.plain.mark):
                    rows.append(self.plain.run(run))
                else:
                    rows += [self._read_with_care(stop) for _ in self._document.named([stop], "stop")]
        return rows

    def _read_with_care(self, element: xml.Element) -> StopRow | None:
        document = self._document
        values = document.attributes(element, _STOP)

        def value(name: str, known: dict[str | None, float], parser: Callable[[str], float]) -> float | None:
            text = values.get(name)
            if text not in known and (parsed := document.parse(element, name, text, parser)) is not None:
                known[text] = parsed
            return known.get(text)

        passing = "pass" in values
        if passing and ("arrival" in values or "departure" in values):
            cause = "A passing point has pass in place of arrival and departure."
            document.source.found.append(error("bad-value", document.at(element), cause, "Keep one or the other."))
        arrival_s = value("pass" if passing else "arrival", self._times, parse_time)
        departure_s = arrival_s if passing else value("departure", self._times, parse_time)
        min_run_s, min_dwell_s = (value(name, self._durations, parse_seconds) for name in ("minRun", "minDwell"))
        station = values.get("station") or document.required(element, "station")
        if station is None or arrival_s is None or departure_s is None or min_run_s is None or min_dwell_s is None:
            return None
        self._names[station] = station
        return station, arrival_s, departure_s, min_run_s, min_dwell_s, passing, xml.line_of(element)


def read_timetable(source: Source) -> Timetable:
    document, builder = _Document(source), TimetableBuilder(source.name)
    stops, train_attributes, positions = _Stops(document, builder), frozenset(TRAIN), Positions()
    children = xml.children_of_root(source, stops.plain.taken_from)
    for name, element in document.named(children, "train", "connection", "headway", "station"):
        if name == "station":
            values = document.attributes(element, frozenset(STATION))
            station, *degrees = (values.get(key) or document.required(element, key) for key in STATION)
            if station and all(degrees):
                positions.add(station, degrees, document.at(element))
        elif name == "connection":
            builder.connections += filter(None, [document.record(element, Connection)])
        elif name == "headway":
            builder.headways += filter(None, [document.record(element, Headway)])
        else:
            values = document.attributes(element, train_attributes)
            number = values.get("number") or document.required(element, "number")
            rows = stops.of_train(element)
            calendar = document.calendar(element, values)
            if number and rows is not None:
                builder.add(
                    number,
                    rows,
                    category=values.get("category", ""),
                    line=values.get("line", ""),
                    calendar=calendar,
                    source_line=xml.line_of(element),
                    headway_s=document.parse(element, "headway", values.get("headway"), parse_seconds),
                )
            elif number:
                builder.rejected.add(number)
    return replace(builder.build(document.period_s), railway=Railway(positions.by_station(source.found)))


def read_duties(source: Source, duty: type[_Duty], timetable: Timetable | None = None) -> list[_Duty]:
    """Read circulations or shifts. Days without a validFrom count from the timetable's, if it has just one."""
    starts = {calendar.valid_from for calendar in timetable.calendars if calendar} if timetable else set()
    document = _Document(source, starts.pop() if len(starts) == 1 else None)
    duties = []
    for _, element in document.named(xml.children_of_root(source), duty.__name__.lower()):
        items = [
            document.record(item, Leg if name == "leg" else Task, duty)
            for name, item in document.named(element, "leg", "task")
        ]
        duties.append(document.record(element, duty, items=tuple(filter(None, items))))
    if not duties:
        cause = Text("The file holds no <{element}>, so it adds no links.", element=duty.__name__.lower())
        source.found.append(warning("no-duties", source.at(None), cause, "Check the export."))
    return list(filter(None, duties))
