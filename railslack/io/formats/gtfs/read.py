"""Reads a GTFS feed, with its TODS files if it has any."""

from dataclasses import replace

from railslack.engine.plan.timetable import Passengers
from railslack.io.contents import Contents, ReadOptions
from railslack.io.files.folder import Folder
from railslack.io.formats.gtfs.blocks import read_circulations
from railslack.io.formats.gtfs.feed import Feed
from railslack.io.formats.gtfs.frequencies import expand_frequencies
from railslack.io.formats.gtfs.runs import read_shifts
from railslack.io.formats.gtfs.services import Services
from railslack.io.formats.gtfs.transfers import read_transfers
from railslack.io.formats.gtfs.trips import read_trips


def read_gtfs(folder: Folder, options: ReadOptions) -> Contents:
    feed = Feed(folder)
    services = Services(feed)
    trips = read_trips(feed, services, options.modes)
    timetable, repeated = expand_frequencies(feed, trips)
    trips = replace(trips, repeated=repeated)
    transfers = read_transfers(feed, trips)
    passengers = Passengers(min_change_s=transfers.min_change_s)
    return Contents(
        replace(timetable, connections=tuple(transfers.connections), passengers=passengers),
        tuple(read_circulations(feed, trips, services, transfers.units)),
        tuple(read_shifts(feed, trips, services)),
    )
