"""What each unit works: the blocks of trips.txt and run_events.txt, and the vehicles that TODS assigns to them."""

from collections import defaultdict, deque
from itertools import pairwise

import polars as pl

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin, info, some, warning
from railslack.engine.text import Text
from railslack.io.assembly.days import alike_days
from railslack.io.contents import Block, Stretch, Through
from railslack.io.files.values import parse_date
from railslack.io.formats.gtfs.feed import Feed, Row, Sheet
from railslack.io.formats.gtfs.services import WHERE
from railslack.io.formats.gtfs.trains import Trips

# By block, the days on which each train belongs to it.
Members = dict[str, dict[int, int]]
# A vehicle that stands longer between two service days has been put away for the night.
_LONGEST_TURN_S = 2 * 3600


def block_members(trips: Trips, events: Sheet) -> Members:
    members: Members = {}
    own = trips.sheet.rows["block_id"].to_list()
    for train, block in enumerate(own):
        if block is not None:
            members.setdefault(block, {})[train] = trips.days[train]
    stated = events.rows.drop_nulls(["trip_id", "block_id"])
    differs = []
    for trip, block, service in stated.select("trip_id", "block_id", "service_id").iter_rows():
        trains = trips.trains_of.get(trip, [])
        differs.append(bool(trains) and own[trains[0]] not in (None, block))
        for train in trains if trains and own[trains[0]] is None else ():
            known = members.setdefault(block, {})
            known[train] = known.get(train, 0) | trips.days[train] & trips.services.of(service)
    events.warn(
        stated.filter(pl.Series(differs, dtype=pl.Boolean)),
        lambda row: Text(
            "The block_id '{block}' is not the one that trips.txt gives {trip}.",
            block=row["block_id"],
            trip=row["trip_id"],
        ),
        "Make the two agree.",
    )
    return members


def blocks_of(feed: Feed, trips: Trips, members: Members) -> list[Block]:
    blocks, shared = [], dict[str, Origin]()
    for name, own in members.items():
        origin = trips.origins[next(iter(own))]
        if not trips.repeated or trips.repeated.isdisjoint(trips.ids[train] for train in own):
            blocks.append(Block(name, [_on_days(trips, train, days) for train, days in own.items()], origin))
            continue
        units: defaultdict[int, list[Stretch]] = defaultdict(list)
        for days in alike_days(own.values()):
            for unit, chain in enumerate(_units(trips, [train for train, its in own.items() if its & days]), start=1):
                units[unit] += [_on_days(trips, train, days) for train in chain]
        blocks += [Block(name if unit == 1 else f"{name}#{unit}", work, origin) for unit, work in units.items()]
        if len(units) > 1:
            shared[name] = origin
    if shared:
        cause = Text(
            "Trains that repeat by frequency overlap in {blocks}, so several units are taken to work them, first in, "
            "first out.",
            blocks=some(shared),
        )
        fix = "List each train as a trip with its own block to be sure."
        feed.found.append(info("gtfs-reading", next(iter(shared.values())), cause, fix))
    return blocks


def _on_days(trips: Trips, train: int, days: int) -> Stretch:
    stretch = trips.stretch(train)
    return stretch if days == trips.days[train] else stretch._replace(days=trips.services.calendar(days))


def _in_order(trips: Trips, trains: list[int]) -> list[int]:
    return sorted(trains, key=lambda train: (trips.start_s(train), trips.end_s(train)))


def _units(trips: Trips, trains: list[int]) -> list[list[int]]:
    """Share the trains of one day among as few units as can work them. One unit takes them all if it can."""
    trains = _in_order(trips, trains)
    if all(trips.end_s(before) <= trips.start_s(after) for before, after in pairwise(trains)):
        return [trains]
    moments = [(trips.start_s(train), True, train) for train in trains]
    moments += [(trips.end_s(train), False, train) for train in trains if trips.end_s(train) > trips.start_s(train)]
    chains: list[list[int]] = []
    chain_of: dict[int, list[int]] = {}
    waiting: defaultdict[str, deque[list[int]]] = defaultdict(deque)
    for _, starts, train in sorted(moments):
        queue = waiting[trips.station(trips.stops(train)[0 if starts else -1])]
        if not starts:
            queue.append(chain_of[train])
            continue
        if not queue:
            chains.append([])
            queue.append(chains[-1])
        chain_of[train] = queue.popleft()
        chain_of[train].append(train)
    return chains


def _assignments(feed: Feed, trips: Trips) -> tuple[Sheet, list[Row]]:
    sheet = feed.sheet("vehicle_assignments", ["date", "block_id", "vehicle_id"], [], ["service_id"], needed=False)
    bad = sheet.parse("date", parse_date, pl.Date) | sheet.refer("block_id", trips.blocks, "trips.txt")
    bad |= sheet.refer("service_id", trips.services.days, WHERE)
    sheet.rows = sheet.rows.filter(~bad).with_columns(
        # Only then does one block_id stand for several blocks on a date.
        by_service=pl.col("service_id").drop_nulls().n_unique().over("date", "block_id") > 1
    )
    return sheet, sheet.rows.rows(named=True)


def vehicle_links(feed: Feed, trips: Trips, members: Members) -> list[Through]:
    """Return the turns from one block to another that the same vehicle works."""
    if not trips.services.are_dated or feed.folder.get("vehicle_assignments.txt") is None:
        return []
    sheet, rows = _assignments(feed, trips)
    service_of = trips.sheet.rows["service_id"].to_list()
    worked: defaultdict[tuple[str, int], dict[int, Row]] = defaultdict(dict)  # by vehicle and day
    for row in rows:
        day = trips.services.of_date(row["date"])
        for train, days in members.get(row["block_id"], {}).items():
            if days & day and (not row["by_service"] or row["service_id"] in (None, service_of[train])):
                worked[row["vehicle_id"], day][train] = row
    turns: dict[tuple[int, int], tuple[int, Row]] = {}
    clashes: dict[str, Row] = {}
    for (vehicle, day), own in worked.items():
        ordered = _in_order(trips, list(own))
        found = []
        for before, after in pairwise(ordered):
            if own[before]["block_id"] == own[after]["block_id"]:
                continue
            if trips.end_s(before) <= trips.start_s(after):
                found.append((before, after, own[after]))
            else:
                names = {"vehicle": vehicle, "before": trips.ids[before], "after": trips.ids[after]}
                clashes.setdefault(Text("{vehicle} from {before} to {after}", **names), own[after])
        if next_day := worked.get((vehicle, day << 1)):
            first = min(next_day, key=trips.start_s)
            if 0 <= trips.start_s(first) + DAY_S - trips.end_s(ordered[-1]) <= _LONGEST_TURN_S:
                found.append((ordered[-1], first, next_day[first]))
        for before, after, row in found:
            days, row = turns.get((before, after), (0, row))
            turns[before, after] = days | day, row
    if clashes:
        cause = Text("Blocks that one vehicle is to work overlap, and are not linked: {turns}.", turns=some(clashes))
        origin = sheet.origin(next(iter(clashes.values())))
        feed.found.append(warning("reference-ignored", origin, cause, "Assign another vehicle to one of them."))
    return [
        Through(
            trips.stretch(before),
            trips.stretch(after),
            sheet.origin(row),
            days=trips.services.calendar(days),
            overrules_block=True,
        )
        for (before, after), (days, row) in turns.items()
    ]
