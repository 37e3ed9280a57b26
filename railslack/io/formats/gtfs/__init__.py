"""GTFS, with TODS and run cuts."""

from railslack.io.contents import Contents, Request
from railslack.io.files.folder import Folder, files_in
from railslack.io.files.source import Source
from railslack.io.formats.gtfs.archive import only_feed, packed_feeds

NAME = "GTFS"


def recognise(source: Source) -> bool:
    if (folder := files_in(source)) is None:
        return False
    return folder.get("stop_times.txt", "trips.txt", "run_events.txt") is not None or bool(packed_feeds(folder))


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.gtfs.reader import read_gtfs

    return read_gtfs(only_feed(Folder(source)), request.options)
