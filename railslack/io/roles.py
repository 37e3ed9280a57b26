"""Tells the role of each of several files that are handed over at once."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Literal

from pydantic import BaseModel

from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, InputError, info, warning
from railslack.engine.plan.railway import TrackSettings
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.works.measures import Measures
from railslack.io import formats
from railslack.io.contents import ReadOptions
from railslack.io.files import xml
from railslack.io.files.source import Source
from railslack.io.formats import bundle, gtfs, lintim, own, sheets, vdv
from railslack.io.formats.sheets.mapping import ColumnMapping
from railslack.io.formats.sheets.reader import Book
from railslack.io.settings.toml import is_toml, top_keys

# Of several timetables or crew plans, one is today's and the others are set against it.
Role = Literal[
    "timetable",
    "other_timetable",
    "vehicles",
    "crew",
    "other_crew",
    "delays",
    "rules",
    "tracks",
    "measures",
    "columns",
    "unused",
]
_SETTINGS: dict[Role, type[BaseModel]] = {
    "delays": DelayModel,
    "rules": WorkingRules,
    "tracks": TrackSettings,
    "measures": Measures,
    "columns": ColumnMapping,
}
_OTHER: dict[Role, Role] = {"timetable": "other_timetable", "crew": "other_crew"}
# The formats that come as loose files: what their folder is called here, and how the names of its files end.
_LOOSE = (
    (gtfs, "gtfs", (".txt",)),
    (vdv, "vdv", (".x10", ".vdv", ".dat", ".txt")),
    (lintim, "lintim", (".csv", ".giv", ".tim", ".cnf", ".lin")),
    (bundle, "tables", ("timetable.csv", "connections.csv", "headways.csv")),
)


@dataclass(frozen=True)
class Given:
    source: Source
    role: Role
    format: str = ""
    members: list[str] = field(default_factory=list)  # of a folder that was put together from loose files
    book: Book | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def fresh(self) -> Source:
        """Return the file without what an earlier reading has found in it."""
        return Source(self.source.name, self.source.open_raw)


def _packed(name: str, members: Sequence[Source]) -> Source:
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for member in members:
            with member.open_raw() as stream:
                archive.writestr(member.name, stream.read())
    return Source.of_bytes(name, content.getvalue())


def _in_folders(sources: Sequence[Source]) -> list[Given]:
    rest, folders = list(sources), []
    for format_, name, endings in _LOOSE:
        members = [source for source in rest if source.name.lower().endswith(endings)]
        if len(members) > 1 and format_.recognise(folder := _packed(name, members)):
            folders.append(Given(folder, "timetable", format_.NAME, [member.name for member in members]))
            rest = [source for source in rest if source not in members]
    return folders + [Given(source, "unused") for source in rest]


def _as_settings(given: Given) -> Given:
    keys = top_keys(given.source) - {"version", "name"}
    role = max(_SETTINGS, key=lambda role: len(keys & _SETTINGS[role].model_fields.keys()))
    return replace(given, role=role if keys & _SETTINGS[role].model_fields.keys() else "unused", format="TOML")


def _as_plan(given: Given, options: ReadOptions, wanted: Role | None) -> Given:
    source = given.source
    if (format_ := formats.format_of(source)) is None:
        return given
    if format_.NAME != sheets.NAME:
        return replace(given, role=own.ROLES.get(xml.root_name(source) or "", "timetable"), format=format_.NAME)
    wanted_of = wanted and wanted.removeprefix("other_")
    book = Book(source, options, wanted_of if wanted_of in own.ROLES.values() else None)
    roles: list[Role] = [
        role for role in ("timetable", "crew", "vehicles") if any(s.has_role(role) for s in book.sheets)
    ]
    return replace(given, role=roles[0] if roles else "unused", format=format_.NAME, book=book)


def _is_page(source: Source) -> bool:
    return source.start.lstrip().lower().startswith((b"<!doctype html", b"<html"))


def _recognised(given: Given, options: ReadOptions, stated: Role | None) -> Given:
    try:
        if _is_page(given.source) and stated is None:  # as a rule a report that lay in the same folder
            cause, fix = "This is a web page, so it is not used.", "If it holds a table, save that as a workbook."
            return replace(given, format="HTML", diagnostics=[info("file-not-used", given.source.at(None), cause, fix)])
        if not given.members:
            given = _as_settings(given) if is_toml(given.source) else _as_plan(given, options, stated)
    except InputError as failure:
        # Without a crew plan that cannot be read, the figures would be those of another plan.
        return replace(given, role=stated or "unused", diagnostics=[] if stated else list(failure.diagnostics))
    if stated is None and given.role == "unused":
        cause, fix = "This file is not recognised, so it is not used.", "Choose its role, or remove it."
        return replace(given, diagnostics=[warning("file-not-used", given.source.at(None), cause, fix)])
    return replace(given, role=stated or given.role)


def mapping_among(sources: Sequence[Source], stated: dict[str, Role]) -> Source | None:
    """Return the file that maps the columns of the others."""
    settings = (Given(Source(source.name, source.open_raw), "unused") for source in sources)
    for given in settings:
        role = stated.get(given.source.name)
        if role is None and given.source.name.lower().endswith(".toml"):
            role = _recognised(given, ReadOptions(), None).role
        if role == "columns":
            return given.fresh()
    return None


def with_roles(sources: Sequence[Source], stated: dict[str, Role], options: ReadOptions) -> list[Given]:
    """Return the files in the order of their names. A role that is `stated` for a name holds."""
    found = [_recognised(given, options, stated.get(given.source.name)) for given in _in_folders(sources)]
    found.sort(key=lambda given: (PurePath(given.source.name).stem.casefold(), given.source.name))
    for role, other in _OTHER.items():
        rivals = sorted((g for g in found if g.role == role), key=lambda g: g.source.name not in stated)
        later = [given.source for given in rivals[1:]]
        found = [replace(given, role=other) if given.source in later else given for given in found]
    return found
