"""What railML has no place for, in an element of our own namespace. The reader and the writer share it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from functools import cache
from typing import Any

from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.records import Headway, Leg, Shift, Task
from railslack.io.files import xml
from railslack.io.formats.own.vocabulary import RECORDS
from railslack.io.formats.railml.findings import Reading, unknown_reference
from railslack.io.formats.railml.markup import tag

NAMESPACE = "urn:railslack:railml:1"
EXTRA = f"{{{NAMESPACE}}}extra"
DECLARATIONS = {
    "xmlns:rs": NAMESPACE,
    "xmlns:xs": "http://www.w3.org/2001/XMLSchema",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
# railML's extension points are strict. With a stated type, a validator needs no schema of ours.
TYPED = {"xsi:type": "xs:anyType"}
_KINDS: dict[str, type] = {f"{{{NAMESPACE}}}{kind.__name__.lower()}": kind for kind in (Headway, Shift, Leg, Task)}


def extra(**values: str | None) -> str:
    """Return the element with the values that are given, or nothing if none is."""
    return tag("rs:extra", TYPED | values) if any(values.values()) else ""


@cache
def _defaults(kind: type) -> dict[str, Any]:
    return {field.name: field.default for field in fields(kind)}


def written(record: Headway | Shift | Leg | Task, period_of: Callable[[Calendar | None], str]) -> str:
    """Spell a record as our own XML does, but with an operating period for its days."""
    kind: type = type(record)
    values: dict[str, str | None] = {
        name: attribute.spelling.format(value)
        for name, attribute in RECORDS[kind].items()
        if (value := getattr(record, attribute.field)) != _defaults(kind)[attribute.field]
    }
    if isinstance(record, Headway | Shift) and record.calendar:
        values["operatingPeriodRef"] = period_of(record.calendar)
    items = "".join(written(item, period_of) for item in record.items) if isinstance(record, Shift) else ""
    return tag(f"rs:{kind.__name__.lower()}", values, items)


def records_in(element: xml.Element, reading: Reading, calendars: Mapping[str, Calendar | None]) -> Iterator[Any]:
    """Yield the records within an element. As in our own XML, a fault in one is an error."""
    for child in element:
        if (kind := _KINDS.get(str(child.tag))) is None:
            reading.ignore(xml.local_name(child), child)
            continue
        values: dict[str, Any] = {}
        mark = reading.mark()
        for name, attribute in RECORDS[kind].items():
            if attribute.required:
                reading.required(child, name)
            if (value := reading.get(child, name, attribute.spelling.parse)) is not None:
                values[attribute.field] = value
        if kind in (Headway, Shift) and (period := child.get("operatingPeriodRef")):
            values["calendar"] = calendars.get(period)
            if period not in calendars:
                reading.source.found.append(unknown_reference("operatingPeriod", period, reading.at(child)))
        if kind is Shift:
            values["items"] = [item for item in records_in(child, reading, calendars) if isinstance(item, Leg | Task)]
        if reading.mark() == mark:
            yield kind(**values, origin=reading.at(child))
