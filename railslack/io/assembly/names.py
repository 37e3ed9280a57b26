"""Spells the names in duties and links as the timetable does."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from railslack.engine.diagnostics import Diagnostic, Origin, info, some
from railslack.engine.keys import bare
from railslack.engine.plan.records import Circulation, Connection, Headway, Leg, Shift, Task
from railslack.engine.plan.timetable import Timetable

# The fields that name a train, and those that name a station.
_FIELDS: dict[type, tuple[tuple[str, ...], tuple[str, ...]]] = {
    Leg: (("train",), ("from_station", "to_station")),
    Task: ((), ()),
    Connection: (("feeder", "connector"), ("station", "connector_station")),
    Headway: (("first", "second"), ("station", "second_station")),
}


def _by_bare_name(names: set[str]) -> dict[str, str]:
    uses = Counter(map(bare, names))
    return {bare(name): name for name in names if uses[bare(name)] == 1}


def respelled(records: Iterable[Any], timetable: Timetable, found: list[Diagnostic]) -> tuple[Any, ...]:
    """Mend letter case and leading zeros where only one name of the timetable can be meant, and say so."""
    known = set(timetable.numbers), set(timetable.stations)
    loose: list[dict[str, str]] = []
    changed: dict[str, Origin] = {}

    def mended(record: Any) -> Any:
        if isinstance(record, Circulation | Shift):
            items = [mended(item) for item in record.items]
            return (
                record
                if all(new is old for new, old in zip(items, record.items, strict=True))
                else replace(record, items=tuple(items))
            )
        for index, fields in enumerate(_FIELDS[type(record)]):
            for field in fields:
                if (name := getattr(record, field)) is not None and name not in known[index]:
                    loose.extend(map(_by_bare_name, known[len(loose) :]))
                    if usual := loose[index].get(bare(name)):
                        changed.setdefault(f"{name} as {usual}", record.origin)
                        record = replace(record, **{field: usual})
        return record

    result = tuple(map(mended, records))
    if changed:
        cause = f"Names are read as the timetable spells them: {some(changed)}."
        found.append(info("name-respelled", next(iter(changed.values())), cause, "Spell them alike to be sure."))
    return result
