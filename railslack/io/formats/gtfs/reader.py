"""Reads a GTFS feed, with its TODS files and its run cut if it has any."""

from contextlib import suppress
from dataclasses import replace
from enum import Enum

from railslack.engine.diagnostics import InputError, Origin
from railslack.engine.plan.timetable import Passengers
from railslack.io.assembly.findings import Finding
from railslack.io.contents import Contents, ReadOptions
from railslack.io.files.folder import Folder
from railslack.io.files.tables import open_table
from railslack.io.formats.gtfs.blocks import block_members, blocks_of, vehicle_links
from railslack.io.formats.gtfs.columns import TODS_1_FILES
from railslack.io.formats.gtfs.feed import Feed
from railslack.io.formats.gtfs.frequencies import expand_frequencies
from railslack.io.formats.gtfs.railway import railway_of
from railslack.io.formats.gtfs.records import stated_circulations, stated_headways
from railslack.io.formats.gtfs.runcut import read_runcut
from railslack.io.formats.gtfs.runs import keep_sound_events, read_runs, run_events
from railslack.io.formats.gtfs.services import Services
from railslack.io.formats.gtfs.transfers import read_transfers
from railslack.io.formats.gtfs.trips import read_trips
from railslack.io.formats.gtfs.twins import coupled_trips

_CODES: dict[Enum, str] = {
    **dict.fromkeys(
        (Finding.UNIT_JUMPS, Finding.UNIT_OVERLAPS, Finding.OVERRULED, Finding.DAYS_WITHOUT_BLOCKS), "blocks-incomplete"
    ),
    Finding.RUNS_THROUGH: "gtfs-reading",
    Finding.UNUSABLE: "trips-left-out",
}


def read_gtfs(folder: Folder, options: ReadOptions) -> Contents:
    folder, ignored = _without_tods_1(folder)
    feed = Feed(folder)
    services, events = Services(feed, options.date), run_events(feed)
    trips = expand_frequencies(feed, read_trips(feed, services, options.modes, events))
    keep_sound_events(events, trips)
    transfers = read_transfers(feed, trips)
    duties, shifts = read_runs(feed, events, trips)
    members = block_members(trips, events)
    # Circulations that railslack wrote say all that their blocks and linked trips do, and more.
    circulations = stated_circulations(feed, trips, transfers.linked)
    timetable = replace(
        trips.timetable,
        connections=tuple(transfers.connections),
        headways=stated_headways(trips),
        passengers=Passengers(min_change_s=transfers.min_change_s),
        railway=railway_of(feed, trips),
    )
    return Contents(
        timetable,
        circulations,
        shifts,
        blocks=[] if circulations else blocks_of(feed, trips, members),
        through=([] if circulations else transfers.units) + vehicle_links(feed, trips, members),
        coupled=coupled_trips(feed, trips),
        duties=duties + read_runcut(feed, trips, services, is_replaced=bool(duties or shifts)),
        unusable=trips.unusable,
        ignored=ignored + _not_read(folder, services),
        is_export=True,
        codes=_CODES,
    )


def _without_tods_1(folder: Folder) -> tuple[Folder, list[tuple[str, Origin]]]:
    old = {name: member for name in TODS_1_FILES if (member := folder.get(name))}
    if old and (events := folder.get("run_events.txt")) and b"event_sequence" not in events.start:
        old["run_events.txt"] = events
    kept = folder.only([member for member in folder.all if member not in old.values()]) if old else folder
    return kept, [(name, member.at(None)) for name, member in old.items()]


def _not_read(folder: Folder, services: Services) -> list[tuple[str, Origin]]:
    """Name what would change the result."""

    def distinct(name: str, *columns: str) -> set[tuple[str, ...]]:
        # Nothing is made of these files, so their faults are no reason to refuse the feed.
        if (member := folder.get(name)) is None:
            return set()
        with suppress(InputError):
            if table := open_table(replace(member, found=[]), bool):
                return {row[1:] for row in table.read(columns).rows() if None not in row}
        return set()

    # Whoever works two runs in a day carries delay from the one to the other.
    worked = distinct("employee_run_dates.txt", "date", "employee_id", "service_id", "run_id")
    applies = {
        ("agency.txt", "agency_timezone"): len(distinct("agency.txt", "agency_timezone")) > 1,
        ("employee_run_dates.txt", "employee_id"): len({row[:2] for row in worked}) < len(worked),
        ("vehicle_assignments.txt", "vehicle_id"): not services.are_dated and folder.get("vehicle_assignments.txt"),
    }
    return [(f"{name}: {column}", folder.members[name].at(None)) for (name, column), is_so in applies.items() if is_so]
