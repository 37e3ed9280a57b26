"""LinTim and TimPassLib."""

from railslack.io.contents import Contents, Request
from railslack.io.files.folder import Folder, files_in
from railslack.io.files.source import Source

EVENTS = ("events.csv", "events-periodic.giv")

NAME = "LinTim"


def recognise(source: Source) -> bool:
    return (folder := files_in(source)) is not None and folder.get(*EVENTS) is not None


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.lintim.reader import read_lintim

    return read_lintim(Folder(source), request.options)
