"""The project's own XML."""

from railslack.engine.plan.records import Circulation, Shift
from railslack.io.contents import Contents, Request, Role
from railslack.io.files import xml
from railslack.io.files.source import Source
from railslack.io.formats import wrong_kind

ROLES: dict[str, Role] = {"timetable": "timetable", "circulations": "vehicles", "shifts": "crew"}

NAME = "railslack XML"


def recognise(source: Source) -> bool:
    return xml.root_name(source) in ROLES


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.own.reader import read_duties, read_timetable

    if ROLES[str(xml.root_name(source))] != request.role:
        raise wrong_kind(source, request.role)
    if request.role == "vehicles":
        return Contents(circulations=read_duties(source, Circulation, request.timetable))
    if request.role == "crew":
        return Contents(shifts=read_duties(source, Shift, request.timetable))
    return Contents(read_timetable(source))
