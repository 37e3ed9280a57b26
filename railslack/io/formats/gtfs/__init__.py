"""GTFS, with TODS and run cuts."""

from railslack.io.contents import Contents, Request
from railslack.io.files.folder import Folder, files_in
from railslack.io.files.source import Source

NAME = "GTFS"


def recognise(source: Source) -> bool:
    folder = files_in(source)
    return folder is not None and folder.get("stop_times.txt", "trips.txt", "run_events.txt") is not None


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.gtfs.reader import read_gtfs

    return read_gtfs(Folder(source), request.options)
