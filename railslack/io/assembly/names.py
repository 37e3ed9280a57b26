"""Spells the names in duties and links as the timetable does."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from railslack.engine.diagnostics import Diagnostic, Origin, info, some
from railslack.engine.keys import bare
from railslack.engine.plan.records import Circulation, Connection, Headway, Leg, Shift, Task
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text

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


class Speller:
    """Mends letter case and leading zeros where only one name of the timetable can be meant."""

    def __init__(self, timetable: Timetable) -> None:
        self._known = set(timetable.numbers), set(timetable.stations)
        self._loose: list[dict[str, str]] = []
        self._changed: dict[str, Origin] = {}

    def mended(self, record: Any) -> Any:
        if isinstance(record, Circulation | Shift):
            items = [self.mended(item) for item in record.items]
            is_same = all(new is old for new, old in zip(items, record.items, strict=True))
            return record if is_same else replace(record, items=tuple(items))
        for index, fields in enumerate(_FIELDS[type(record)]):
            for field in fields:
                if (name := getattr(record, field)) is not None and name not in self._known[index]:
                    self._loose.extend(map(_by_bare_name, self._known[len(self._loose) :]))
                    if usual := self._loose[index].get(bare(name)):
                        self._changed.setdefault(f"{name} → {usual}", record.origin)
                        record = replace(record, **{field: usual})
        return record

    def diagnostics(self) -> list[Diagnostic]:
        if not self._changed:
            return []
        cause = Text("Names are read as the timetable spells them: {names}.", names=some(self._changed))
        return [info("name-respelled", next(iter(self._changed.values())), cause, "Spell them alike to be sure.")]


def respelled(records: Iterable[Any], timetable: Timetable, found: list[Diagnostic]) -> tuple[Any, ...]:
    speller = Speller(timetable)
    result = tuple(map(speller.mended, records))
    found += speller.diagnostics()
    return result
