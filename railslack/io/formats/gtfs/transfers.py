"""transfers.txt: trains that wait, trains that share a unit, and the time that passengers need."""

from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin, counted, info, some, warning
from railslack.engine.plan.records import Connection
from railslack.engine.text import Text
from railslack.io.contents import Through
from railslack.io.files.values import parse_seconds
from railslack.io.formats.gtfs.feed import Feed, Row, Sheet, one_of
from railslack.io.formats.gtfs.trips import Trips

_STOPS, _TRIPS = ("from_stop_id", "to_stop_id"), ("from_trip_id", "to_trip_id")
_ROUTES = ("from_route_id", "to_route_id")


class Handover(NamedTuple):
    """From one trip's arrival at a stop to another's departure."""

    before: int
    after: int
    arrival: int
    departure: int
    origin: Origin


@dataclass
class Transfers:
    connections: list[Connection] = field(default_factory=list)
    units: list[Through] = field(default_factory=list)
    min_change_s: dict[str, float] = field(default_factory=dict)


def read_transfers(feed: Feed, trips: Trips) -> Transfers:
    optional = [*_STOPS, *_TRIPS, *_ROUTES, "min_transfer_time"]
    sheet = feed.sheet("transfers", [], ["transfer_type"], optional, needed=False)
    sheet.parse("transfer_type", one_of(0, 1, 2, 3, 4, 5), pl.Int64)
    sheet.parse("min_transfer_time", parse_seconds)
    sheet.rows = sheet.rows.filter(pl.col("transfer_type").is_in([1, 2, 4, 5]))
    for stop, trip in zip(_STOPS, _TRIPS, strict=True):
        sheet.refer(stop, trips.known_stops, "stops.txt")
        sheet.refer(trip, trips.known, "trips.txt")
    transfers = Transfers(min_change_s=_change_times(feed, sheet, trips))

    names_trips = pl.all_horizontal(pl.col(_TRIPS).is_not_null())
    if len(loose := sheet.rows.filter(~names_trips, transfer_type=1)):
        cause = Text(
            "No train waits for {transfers} without both trips.", transfers=counted(len(loose), "timed transfer")
        )
        origin = sheet.origin(loose.row(0, named=True))
        feed.found.append(info("connection-not-held", origin, cause, "Add from_trip_id and to_trip_id."))
    sheet.rows = sheet.rows.filter((pl.col("transfer_type") > 2) | (pl.col("transfer_type") == 1) & names_trips)
    sheet.need(*_TRIPS)
    unusable: list[Row] = []
    overnight: list[Row] = []
    seen = set()
    for row in sheet.rows.iter_rows(named=True):
        if not all(row[name] in trips.index or row[name] in trips.repeated for name in _TRIPS):
            continue  # why the trip is left out has been said
        if (link := _handover(trips, row, sheet.origin(row))) is None:
            (overnight if _is_overnight(trips, row) else unusable).append(row)
        elif (key := (link.arrival, link.departure, row["transfer_type"] == 1)) not in seen:
            seen.add(key)
            if row["transfer_type"] == 1:
                transfers.connections.append(_connection(trips, link, row["min_transfer_time"] or 0))
            else:
                transfers.units.append(_through(trips, link))
    if unusable:
        pairs = some(
            (Text("{before} to {after}", before=row["from_trip_id"], after=row["to_trip_id"]) for row in unusable), 3
        )
        cause = Text(
            "Left out: {transfers} ({pairs}). The trips share no day, do not call there, repeat by frequency, or the "
            "second leaves before the first arrives.",
            transfers=counted(len(unusable), "transfer"),
            pairs=pairs,
        )
        fix = "Check their stops and times."
        feed.found.append(warning("transfers-left-out", sheet.origin(unusable[0]), cause, fix))
    if overnight:
        pairs = some(
            (Text("{before} to {after}", before=row["from_trip_id"], after=row["to_trip_id"]) for row in overnight), 3
        )
        cause = Text(
            "No train waits for {transfers} into the next service day ({pairs}).",
            transfers=counted(len(overnight), "transfer"),
            pairs=pairs,
        )
        fix = "To have them held, put both trips on one service day, with times past 24:00."
        feed.found.append(info("link-across-days", sheet.origin(overnight[0]), cause, fix))
    if transfers.connections:
        cause = Text(
            "At {transfers} the train waits however late its feeder is, since GTFS gives no longest wait.",
            transfers=counted(len(transfers.connections), "timed transfer"),
        )
        fix = "To limit the wait, convert the plan and set it on the connections."
        feed.found.append(info("gtfs-reading", transfers.connections[0].origin, cause, fix))
    return transfers


def _handover(trips: Trips, row: Row, origin: Origin) -> Handover | None:
    before, after = (trips.index.get(row[name]) for name in _TRIPS)
    if before is None or after is None or before == after or not trips.days[before] & trips.days[after]:
        return None
    t, first, second = trips.timetable, trips.stops(before), trips.stops(after)
    arrivals = trips.calls(before, row["from_stop_id"]) if row["from_stop_id"] else [first[-1]]
    departures = trips.calls(after, row["to_stop_id"]) if row["to_stop_id"] else [second[0]]
    # A first stop has no arrival and a last no departure; NaN fails the comparison.
    gaps = [(gap_s, -i, j) for i in arrivals for j in departures if (gap_s := t.departure_s[j] - t.arrival_s[i]) >= 0]
    if not gaps:
        return None
    _, arrival, departure = min(gaps)
    return Handover(before, after, -arrival, departure, origin)


def _is_overnight(trips: Trips, row: Row) -> bool:
    """Tell whether the second trip is that of the next morning, as from an arrival at 24:34 to 00:46."""
    before, after = (trips.index.get(row[name]) for name in _TRIPS)
    if before is None or after is None:
        return False
    t = trips.timetable
    return bool(t.arrival_s[trips.stops(before)[-1]] - t.departure_s[trips.stops(after)[0]] > DAY_S / 2)


def _through(trips: Trips, link: Handover) -> Through:
    before, after = trips.stretch(link.before, end=link.arrival), trips.stretch(link.after, start=link.departure)
    # A portion that is split off or joined on the way leaves the block as it is.
    is_whole = (before, after) == (trips.stretch(link.before), trips.stretch(link.after))
    return Through(before, after, link.origin, overrules_block=is_whole)


def _connection(trips: Trips, link: Handover, min_transfer_s: float) -> Connection:
    here, there = trips.station(link.arrival), trips.station(link.departure)
    return Connection(
        trips.timetable.numbers[link.before],
        trips.timetable.numbers[link.after],
        here,
        min_transfer_s=min_transfer_s,
        connector_station=None if there == here else there,
        feeder_visit=trips.visit(link.before, link.arrival),
        connector_visit=trips.visit(link.after, link.departure),
        origin=link.origin,
    )


def _change_times(feed: Feed, sheet: Sheet, trips: Trips) -> dict[str, float]:
    rows = sheet.rows.filter(transfer_type=2).with_columns(
        general=pl.all_horizontal(pl.col(*_TRIPS, *_ROUTES).is_null())
    )
    within: list[tuple[bool, float, str]] = []
    for start, end, time_s, general in rows.select(*_STOPS, "min_transfer_time", "general").iter_rows():
        if time_s is not None and start in trips.station_of and trips.station_of[start] == trips.station_of.get(end):
            within.append((general, time_s, trips.station_of[start]))
    chosen = {station: time_s for _, time_s, station in sorted(within)}
    if unused := len(rows) - sum(chosen[station] == time_s for _, time_s, station in within):
        cause = Text(
            "A station has one time to change: its longest for all trains, or else its longest for any. Not used: "
            "{times}, including walks between stations.",
            times=counted(unused, "other time"),
        )
        fix = "This affects journey times only; no train waits for them."
        feed.found.append(info("change-time-assumed", sheet.tables[0].source.at(None), cause, fix))
    return chosen
