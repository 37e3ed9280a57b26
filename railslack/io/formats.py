"""Tells the format of a file from its content, and reads what it holds."""

from railslack.engine.plan.records import Circulation, Shift
from railslack.engine.plan.timetable import Timetable
from railslack.io import xml
from railslack.io.contents import Contents, ReadOptions
from railslack.io.folder import Folder, holds_files
from railslack.io.own import read as own
from railslack.io.source import Source

_DESCRIPTIONS = {
    "timetable": "a timetable",
    "circulations": "a file of vehicle circulations",
    "shifts": "a file of crew shifts",
    "railml": "a railML file",
}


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


def _is_netex(source: Source) -> bool:
    return bool(source.start.strip()) and xml.is_xml(source) and xml.local_name(xml.root_of(source)) == "PublicationDelivery"


def _read_folder(folder: Folder, options: ReadOptions) -> Contents:
    from railslack.io import lintim

    if folder.get(*lintim.EVENTS):
        return lintim.read_lintim(folder, options)
    if folder.get("stop_times.txt", "trips.txt", "run_events.txt"):
        from railslack.io.gtfs.read import read_gtfs

        return read_gtfs(folder, options)
    if netex := [member for member in folder.all if _is_netex(member)]:
        from railslack.io.netex.read import read_netex

        return read_netex(folder.source, netex, options)
    if timetable_file := folder.get("timetable.xml"):
        contents = read_contents(timetable_file, options)
        vehicles, crew = folder.get("vehicles.xml"), folder.get("crew.xml")
        return Contents(
            contents.timetable,
            read_circulations(vehicles, contents.timetable) if vehicles else contents.circulations,
            read_shifts(crew, contents.timetable) if crew else (),
        )
    cause = "No timetable in a known format is among these files."
    raise folder.source.failure("wrong-kind-of-file", cause, "Name the timetable's own file or folder.")


def read_contents(source: Source, options: ReadOptions) -> Contents:
    if holds_files(source):
        return _read_folder(Folder(source), options)
    if source.head.lstrip().startswith("{"):
        from railslack.io.netzgrafik.read import read_netzgrafik

        return read_netzgrafik(source)
    if _is_netex(source):
        from railslack.io.netex.read import read_netex

        return read_netex(source, [source], options)
    if format_of(source, "timetable", ("timetable", "railml")) == "railml":
        from railslack.io.railml.read import read_railml

        return Contents(*read_railml(source))
    return Contents(own.read_timetable(source))


def read_circulations(source: Source, timetable: Timetable | None) -> tuple[Circulation, ...]:
    if format_of(source, "circulations", ("circulations", "railml")) == "railml":
        if circulations := read_contents(source, ReadOptions()).circulations:
            return circulations
        cause = "The railML file holds no rostering with its trains."
        raise source.failure("wrong-kind-of-file", cause, "Export the rostering together with the timetable.")
    return tuple(own.read_duties(source, Circulation, timetable))


def read_shifts(source: Source, timetable: Timetable | None) -> tuple[Shift, ...]:
    format_of(source, "shifts", ("shifts",))
    return tuple(own.read_duties(source, Shift, timetable))
