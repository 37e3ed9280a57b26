"""Tells the format of a file from its content, and reads what it holds."""

from dataclasses import dataclass

from railslack.engine.plan.records import Circulation, Shift
from railslack.engine.plan.timetable import Timetable
from railslack.io import xml
from railslack.io.own import read as own
from railslack.io.source import Source

_DESCRIPTIONS = {
    "timetable": "a timetable",
    "circulations": "a file of vehicle circulations",
    "shifts": "a file of crew shifts",
    "railml": "a railML file",
}


@dataclass(frozen=True)
class Contents:
    """What a timetable's file holds. Some formats bring circulations or shifts along."""

    timetable: Timetable
    circulations: tuple[Circulation, ...] = ()
    shifts: tuple[Shift, ...] = ()


def format_of(source: Source, wanted: str, accepted: tuple[str, ...]) -> str:
    if xml.is_xml(source):
        root = xml.root_of(source)
        name, line = xml.local_name(root).lower(), xml.line_of(root)
        actual = _DESCRIPTIONS.get(name, f"XML with the root <{xml.local_name(root)}>")
    else:
        name, line, actual = "", 1, "not in a known format"
    if name not in accepted:
        cause = f"This should be {_DESCRIPTIONS[wanted]}, but it is {actual}."
        fix = "The timetable comes first, circulations go with --vehicles and shifts with --crew."
        raise source.failure("wrong-kind-of-file", cause, fix, line)
    return name


def read_contents(source: Source) -> Contents:
    if format_of(source, "timetable", ("timetable", "railml")) == "railml":
        from railslack.io.railml.read import read_railml

        return Contents(*read_railml(source))
    return Contents(own.read_timetable(source))


def read_circulations(source: Source, timetable: Timetable | None) -> tuple[Circulation, ...]:
    if format_of(source, "circulations", ("circulations", "railml")) == "railml":
        if circulations := read_contents(source).circulations:
            return circulations
        cause = "The railML file holds no rostering with its trains."
        raise source.failure("wrong-kind-of-file", cause, "Export the rostering together with the timetable.")
    return tuple(own.read_duties(source, Circulation, timetable))


def read_shifts(source: Source, timetable: Timetable | None) -> tuple[Shift, ...]:
    format_of(source, "shifts", ("shifts",))
    return tuple(own.read_duties(source, Shift, timetable))
