"""Writes the project's own XML."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from functools import cache
from math import isnan
from pathlib import Path
from typing import Any

from lxml import etree

from railslack.engine.clock import format_clock
from railslack.engine.diagnostics import NOWHERE, InputError, error
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Shift
from railslack.engine.plan.timetable import Timetable
from railslack.io.files.output import whole_files
from railslack.io.files.source import PathLike
from railslack.io.files.values import calendar_fields
from railslack.io.files.xml import Element
from railslack.io.formats.own.vocabulary import RECORDS, STATION, format_number


def write_xml(plan: Plan, folder: PathLike) -> list[Path]:
    """Write timetable.xml, and vehicles.xml and crew.xml where the plan has them, with all their days."""
    period = "" if plan.timetable.period_s is None else f' period="{format_number(plan.timetable.period_s)}"'
    documents = {"timetable.xml": (f"timetable{period}", _timetable_elements(plan.timetable))}
    if plan.circulations:
        documents["vehicles.xml"] = ("circulations", map(_element, plan.circulations))
    if plan.shifts:
        documents["crew.xml"] = ("shifts", map(_element, plan.shifts))
    paths = [Path(folder, name) for name in documents]
    with whole_files(*paths, inputs=plan.files) as drafts:
        for draft, (root, elements) in zip(drafts, documents.values(), strict=True):
            _write(draft, root, elements)
    return paths


def write_shifts(shifts: Sequence[Shift], path: PathLike, inputs: Iterable[str] = ()) -> None:
    with whole_files(path, inputs=inputs) as (draft,):
        _write(draft, "shifts", map(_element, shifts))


@contextmanager
def unwritable_names() -> Iterator[None]:
    try:
        yield
    except ValueError:
        cause = "A name in the plan holds a control character, which XML cannot store."
        raise InputError(error("bad-value", NOWHERE, cause, "Remove it from the source.")) from None


def _write(path: Path, root: str, elements: Iterator[Element]) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file, unwritable_names():
        file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} version="1">\n')
        for element in elements:
            etree.indent(element, level=1)
            file.write(f"  {etree.tostring(element, encoding='unicode')}\n")
        file.write(f"</{root.split()[0]}>\n")


@cache
def _defaults(record: type) -> dict[str, Any]:
    return {field.name: field.default for field in fields(record)}


def _element(record: Any) -> Element:
    kind: type = type(record)
    attributes = {
        name: attribute.spelling.format(value)
        for name, attribute in RECORDS[kind].items()
        if (value := getattr(record, attribute.field)) != _defaults(kind)[attribute.field] or name == "role"
    }
    element = etree.Element(
        kind.__name__.lower(), attributes | calendar_fields(getattr(record, "calendar", None), "validFrom")
    )
    if isinstance(record, Circulation | Shift):
        element.extend(map(_element, record.items))
    return element


def _timetable_elements(t: Timetable) -> Iterator[Element]:
    clock = cache(format_clock)
    for name in t.stations:
        if position := t.railway.coordinates.get(name):
            yield etree.Element("station", dict(zip(STATION, (name, *map(format_number, position)), strict=True)))
    for train, number in enumerate(t.numbers):
        labels = {"number": number, "category": t.categories[train], "line": t.lines[train]}
        element = etree.Element(
            "train",
            {name: text for name, text in labels.items() if text} | calendar_fields(t.calendars[train], "validFrom"),
        )
        if not isnan(t.headway_s[train]):
            element.set("headway", format_number(t.headway_s[train]))
        for station, arrival_s, departure_s, min_run_s, min_dwell_s, passing, _ in t.rows(train):
            times = {"arrival": arrival_s, "departure": departure_s}
            if passing:
                times = {"pass": arrival_s if isnan(departure_s) else departure_s}
            attributes = {"station": station} | {name: clock(s) for name, s in times.items() if not isnan(s)}
            minima = {"minRun": min_run_s, "minDwell": min_dwell_s}
            etree.SubElement(
                element, "stop", attributes | {name: format_number(s) for name, s in minima.items() if not isnan(s)}
            )
        yield element
    yield from map(_element, (*t.connections, *t.headways))
