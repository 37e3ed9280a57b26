"""Tells the format of a file from its content, and reads what it holds. Each reader is loaded when it is needed."""

from dataclasses import replace
from typing import Any

from railslack.engine.diagnostics import InputError
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Connection, Headway, Shift
from railslack.io.assembly.names import respelled
from railslack.io.contents import Contents, ReadOptions
from railslack.io.files import xml
from railslack.io.files.folder import Folder, holds_files
from railslack.io.files.source import Source
from railslack.io.formats.own import read as own

_DESCRIPTIONS = {
    "timetable": "a timetable",
    "circulations": "a file of vehicle circulations",
    "shifts": "a file of crew shifts",
    "railml": "a railML file",
    "publicationdelivery": "a NeTEx file",
}
_COLUMNS = {
    "timetable": "train, station, arrival and departure",
    "circulations": "circulation and train",
    "shifts": "shift, and train or vehicle",
}
_SHEETS = {Circulation: "vehicles", Shift: "crew"}


def _root_name(source: Source) -> str | None:
    return xml.local_name(xml.root_of(source)).lower() if xml.is_xml(source) else None


def _is_netex(member: Source) -> bool:
    is_page = member.name.lower().endswith((".html", ".htm"))  # such as a report; it would pass for broken XML
    return not is_page and bool(member.start.strip()) and _root_name(member) == "publicationdelivery"


def _wrong_kind(source: Source, wanted: str) -> InputError:
    if name := _root_name(source):
        actual, line = _DESCRIPTIONS.get(name, f"XML with the root <{name}>"), xml.line_of(xml.root_of(source))
        fix = "The timetable comes first, circulations go with --vehicles and shifts with --crew."
    else:
        actual, line = "in no known format", 1
        fix = f"A table needs the columns {_COLUMNS[wanted]}; --columns maps other headers."
    return source.failure(
        "wrong-kind-of-file", f"This should be {_DESCRIPTIONS[wanted]}, but it is {actual}.", fix, line
    )


def _with_duties(contents: Contents, vehicles: Source | None, crew: Source | None, options: ReadOptions) -> Contents:
    """Add the duties that lie beside a timetable, in the same folder or workbook."""
    for source, duty, field in ((vehicles, Circulation, "circulations"), (crew, Shift, "shifts")):
        plan = Plan(contents.timetable, contents.circulations, date=options.date)
        if source is not None and (duties := _duties_in(source, duty, plan, options)) is not None:
            contents = replace(contents, **{field: duties})  # type: ignore[arg-type]
        elif source is not None and not source.is_workbook:
            raise _wrong_kind(source, field)
    return contents


def _read_sheets(source: Source, beside: dict[str, Source | None], options: ReadOptions) -> Contents:
    from railslack.io.formats.sheets.sheet import open_sheet
    from railslack.io.formats.sheets.timetable import read_links, read_timetable

    if (sheet := open_sheet(source, "timetable", options)) is None:
        raise _wrong_kind(source, "timetable")
    timetable = read_timetable(sheet)
    for kind, record in (("connections", Connection), ("headways", Headway)):
        if (member := beside.get(kind)) and (sheet := open_sheet(member, kind, options)):
            timetable = replace(timetable, **{kind: tuple(read_links(sheet, record))})  # type: ignore[arg-type]
        elif member and not member.is_workbook:
            raise member.failure("missing-column", f"The header does not fit a table of {kind}.", "See the manual.", 1)
    return _with_duties(Contents(timetable), beside.get("vehicles"), beside.get("crew"), options)


def _read_folder(folder: Folder, options: ReadOptions) -> Contents:
    from railslack.io.formats.lintim.files import EVENTS
    from railslack.io.formats.lintim.read import read_lintim

    if folder.get(*EVENTS):
        return read_lintim(folder, options)
    if folder.get("stop_times.txt", "trips.txt", "run_events.txt"):
        from railslack.io.formats.gtfs.read import read_gtfs

        return read_gtfs(folder, options)
    beside = {
        name: folder.get(*(f"{name}.{end}" for end in ("xml", "csv", "xlsx")))
        for name in ("timetable", "vehicles", "crew", "connections", "headways")
    }
    timetable = beside["timetable"]
    # Only NeTEx is known by its contents. Otherwise no other file is opened, so none can be in the way.
    if (timetable is None or _is_netex(timetable)) and (netex := list(filter(_is_netex, folder.all))):
        from railslack.io.formats.netex.read import read_netex

        return read_netex(folder.source, netex, options)
    if timetable is None:
        cause = "No timetable in a known format is among these files."
        raise folder.source.failure("wrong-kind-of-file", cause, "Name the timetable's own file or folder.")
    if not xml.is_xml(timetable):
        return _read_sheets(timetable, beside, options)
    return _with_duties(_read_file(timetable, options), beside["vehicles"], beside["crew"], options)


def _read_file(source: Source, options: ReadOptions) -> Contents:
    match _root_name(source):
        case "timetable":
            return Contents(own.read_timetable(source))
        case "railml":
            from railslack.io.formats.railml.read import read_railml

            return Contents(*read_railml(source))
        case "publicationdelivery":
            from railslack.io.formats.netex.read import read_netex

            return read_netex(source, [source], options)
        case None if source.head.lstrip().startswith("{"):
            from railslack.io.formats.netzgrafik.read import read_netzgrafik

            return read_netzgrafik(source)
        case None:
            sheets = ("vehicles", "crew", "connections", "headways") if source.is_workbook else ()
            return _read_sheets(source, dict.fromkeys(sheets, source), options)
    raise _wrong_kind(source, "timetable")


def read_contents(source: Source, options: ReadOptions) -> Contents:
    contents = _read_folder(Folder(source), options) if holds_files(source) else _read_file(source, options)
    t = contents.timetable
    links = {name: respelled(getattr(t, name), t, source.found) for name in ("connections", "headways")}
    return replace(contents, timetable=replace(t, **links))  # type: ignore[arg-type]


def _duties_in(source: Source, duty: Any, plan: Plan | None, options: ReadOptions) -> tuple[Any, ...] | None:
    field = f"{duty.__name__.lower()}s"
    name = "folder" if holds_files(source) else _root_name(source)
    if name == field:
        duties = own.read_duties(source, duty, plan.timetable if plan else None)
    elif name in ("folder", "railml", "publicationdelivery"):
        return getattr(read_contents(source, options), field) or None
    else:
        from railslack.io.formats.sheets import duties as tables
        from railslack.io.formats.sheets.sheet import open_sheet

        if name is not None or (sheet := open_sheet(source, _SHEETS[duty], options)) is None:
            return None
        duties = tables.read_duties(sheet, duty, plan, options.tolerance_s)
    return respelled(duties, plan.timetable, source.found) if plan else tuple(duties)


def read_duties(source: Source, duty: type, plan: Plan | None, options: ReadOptions) -> tuple[Any, ...]:
    """Read the circulations or shifts for a plan. Without the plan, only the file's own problems are found."""
    if (duties := _duties_in(source, duty, plan, options)) is not None:
        return duties
    wanted = f"{duty.__name__.lower()}s"
    if holds_files(source):
        raise source.failure("wrong-kind-of-file", f"These files hold no {wanted}.", "Name the file that does.")
    raise _wrong_kind(source, wanted)
