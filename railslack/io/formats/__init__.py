"""Which format a file is. Each has a folder with `recognise` and `read`, and loads its reader only when needed."""

from importlib import import_module
from typing import Protocol, cast

from railslack.engine.diagnostics import InputError
from railslack.engine.text import Text
from railslack.io.contents import Contents, Request, Role
from railslack.io.files import xml
from railslack.io.files.folder import holds_files
from railslack.io.files.source import Source

# The first that recognises a file reads it. Any text can be a table, so those come last.
_NAMES = ("own", "railml", "netzgrafik", "lintim", "gtfs", "vdv", "bundle", "netex", "sheets")
_WANTED = {
    "timetable": Text("a timetable"),
    "vehicles": Text("a file of vehicle circulations"),
    "crew": Text("a file of crew shifts"),
}
_ROOTS = dict(zip(("timetable", "circulations", "shifts"), _WANTED.values(), strict=True))


class Format(Protocol):
    NAME: str

    def recognise(self, source: Source) -> bool:
        """Tell from the content, and quickly, whether a file, folder or archive is in this format."""

    def read(self, source: Source, request: Request) -> Contents:
        """Return what it says. Findings go to `source.found`; InputError is raised if nothing can be read."""


def format_of(source: Source) -> Format | None:
    formats = (cast(Format, import_module(f"{__name__}.{name}")) for name in _NAMES)
    return next((format_ for format_ in formats if format_.recognise(source)), None)


def read(source: Source, request: Request) -> Contents:
    if (format_ := format_of(source)) is None:
        raise wrong_kind(source, request.role)
    return format_.read(source, request)


def wrong_kind(source: Source, role: Role) -> InputError:
    fix = "The timetable comes first, circulations go with --vehicles and shifts with --crew."
    if holds_files(source) and role == "timetable":
        cause = "No timetable in a known format is among these files."
        return source.failure("wrong-kind-of-file", cause, "Name the timetable's own file or folder.")
    if holds_files(source):
        cause = Text("These files hold no {duties}.", duties=Text("shifts") if role == "crew" else Text("circulations"))
        return source.failure("wrong-kind-of-file", cause, "Name the file that does.")
    name, format_ = xml.root_name(source), format_of(source)
    actual = _ROOTS.get(name or "") or (
        Text("{format} without any", format=format_.NAME) if format_ else Text("XML with the root <{name}>", name=name)
    )
    line = xml.line_of(xml.root_of(source)) if name else 1
    return source.failure(
        "wrong-kind-of-file",
        Text("This should be {wanted}, but it is {actual}.", wanted=_WANTED[role], actual=actual),
        fix,
        line,
    )
