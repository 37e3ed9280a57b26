"""The JSON of SBB's Netzgrafik-Editor."""

from railslack.io.contents import Contents, Request
from railslack.io.files.folder import holds_files
from railslack.io.files.source import Source

NAME = "Netzgrafik JSON"


def recognise(source: Source) -> bool:
    return not (holds_files(source) or source.is_workbook) and source.head.lstrip().startswith("{")


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.netzgrafik.reader import read_netzgrafik

    return read_netzgrafik(source)
