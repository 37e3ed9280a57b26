"""Reads a GTFS feed, with its TODS files and its run cut if it has any."""

from dataclasses import replace
from enum import Enum

from railslack.engine.plan.timetable import Passengers
from railslack.io.assembly.findings import Finding
from railslack.io.contents import Block, Contents, ReadOptions, Stretch
from railslack.io.files.folder import Folder
from railslack.io.formats.gtfs.feed import Feed
from railslack.io.formats.gtfs.frequencies import expand_frequencies
from railslack.io.formats.gtfs.runcut import read_runcut
from railslack.io.formats.gtfs.runs import read_runs
from railslack.io.formats.gtfs.services import Services
from railslack.io.formats.gtfs.transfers import read_transfers
from railslack.io.formats.gtfs.trips import Trips, read_trips

_CODES: dict[Enum, str] = {
    **dict.fromkeys(
        (Finding.UNIT_JUMPS, Finding.UNIT_OVERLAPS, Finding.OVERRULED, Finding.DAYS_WITHOUT_BLOCKS), "blocks-incomplete"
    ),
    Finding.RUNS_THROUGH: "gtfs-reading",
    Finding.UNUSABLE: "trips-left-out",
}


def read_gtfs(folder: Folder, options: ReadOptions) -> Contents:
    feed = Feed(folder)
    services = Services(feed)
    trips = read_trips(feed, services, options.modes)
    timetable, repeated = expand_frequencies(feed, trips)
    trips = replace(trips, repeated=repeated)
    transfers = read_transfers(feed, trips)
    passengers = Passengers(min_change_s=transfers.min_change_s)
    runs = read_runs(feed, trips, services)
    return Contents(
        replace(timetable, connections=tuple(transfers.connections), passengers=passengers),
        blocks=_blocks(trips),
        through=transfers.units,
        duties=runs + read_runcut(feed, trips, services, is_replaced=bool(runs)),
        unusable=trips.unusable,
        is_export=True,
        codes=_CODES,
    )


def _blocks(trips: Trips) -> list[Block]:
    members: dict[str, list[Stretch]] = {}
    for number, block in trips.sheet.rows.select("trip_id", "block_id").drop_nulls().iter_rows():
        if (trip := trips.index.get(number)) is not None:
            members.setdefault(block, []).append(trips.stretch(trip))
    return [Block(block, stretches, stretches[0].origin) for block, stretches in members.items()]
