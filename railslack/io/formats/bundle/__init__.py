"""A folder or archive with a file for each part of a plan: timetable, vehicles, crew, connections and headways."""

from dataclasses import replace

from railslack.engine.text import Text
from railslack.io import formats
from railslack.io.assembly.plan import settled
from railslack.io.contents import Contents, Request, Role
from railslack.io.files import xml
from railslack.io.files.folder import files_in
from railslack.io.files.source import Source, decoded_together

NAME = Text("a folder of plan files")


def recognise(source: Source) -> bool:
    # No other file is opened, so none can be in the way. NeTEx may have a file of that name among others.
    timetable = _member(source, "timetable")
    return timetable is not None and xml.root_name(timetable) != "publicationdelivery"


def read(source: Source, request: Request) -> Contents:
    members = {name: _member(source, name) for name in ("timetable", "vehicles", "crew", "connections", "headways")}
    assert members["timetable"] is not None
    with decoded_together(members.values()):
        contents = formats.read(members["timetable"], Request("timetable", request.options))
        t = contents.timetable
        assert t is not None
        for kind in ("connections", "headways"):
            if member := members[kind]:
                from railslack.io.formats.sheets.reader import read_links

                t = replace(t, **{kind: read_links(member, kind, request.options)})  # type: ignore[arg-type]

        def duties(role: Role) -> Contents | None:
            member = members[role]
            return settled(formats.read(member, Request(role, request.options, t)), member.found) if member else None

        if units := duties("vehicles"):
            contents = replace(contents, circulations=units.circulations, blocks=(), through=())
        if crew := duties("crew"):
            contents = replace(contents, shifts=crew.shifts, duties=(), reliefs={})
    return replace(contents, timetable=t)


def _member(source: Source, name: str) -> Source | None:
    folder = files_in(source)
    return folder.get(*(f"{name}.{ending}" for ending in ("xml", "csv", "xlsx", "ods", "xls"))) if folder else None
