"""transfers.txt: trains that wait, trains that share a unit, and the time that passengers need."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import polars as pl

from railslack.engine.clock import DAY_S, format_duration
from railslack.engine.diagnostics import Origin, counted, info, some, warning
from railslack.engine.plan.records import Connection
from railslack.engine.text import Text
from railslack.io.contents import Through
from railslack.io.files.values import parse_count, parse_seconds
from railslack.io.formats.gtfs.columns import EXACT_TRANSFER, MAX_WAIT, VISITS
from railslack.io.formats.gtfs.feed import Feed, Row, Sheet, one_of
from railslack.io.formats.gtfs.timed import WINDOW_S, Meeting, TimedRules
from railslack.io.formats.gtfs.trains import Trips

_STOPS, _TRIPS = ("from_stop_id", "to_stop_id"), ("from_trip_id", "to_trip_id")
_ROUTES = ("from_route_id", "to_route_id")
_TYPE = pl.col("transfer_type")


@dataclass
class Transfers:
    connections: list[Connection] = field(default_factory=list)
    units: list[Through] = field(default_factory=list)
    linked: set[tuple[str, str]] = field(default_factory=set)  # the trips of each row of type 4 or 5
    min_change_s: dict[str, float] = field(default_factory=dict)


def _sound_rows(feed: Feed, trips: Trips) -> Sheet:
    optional = [*_STOPS, *_TRIPS, *_ROUTES, "min_transfer_time", MAX_WAIT, EXACT_TRANSFER, *VISITS]
    sheet = feed.sheet("transfers", [], ["transfer_type"], optional, needed=False)
    sheet.warning_code = "transfers-left-out"
    bad = sheet.parse("transfer_type", one_of(0, 1, 2, 3, 4, 5), pl.Int64)
    sheet.rows = sheet.rows.filter(~bad).with_columns(_TYPE.fill_null(0))
    names_trips = pl.all_horizontal(pl.col(_TRIPS).is_not_null())
    repeats = pl.any_horizontal(pl.col(_TRIPS).is_in(list(trips.repeated)).fill_null(False))
    sheet.rows = sheet.rows.with_columns(is_rule=(_TYPE == 1) & (~names_trips | repeats))
    if not sheet.rows["is_rule"].any():  # so there is nothing for these types to overrule
        sheet.rows = sheet.rows.filter(~_TYPE.is_in([0, 3]))
    bad = sheet.parse("min_transfer_time", parse_seconds) | sheet.parse(MAX_WAIT, parse_seconds)
    bad |= sheet.parse(EXACT_TRANSFER, parse_seconds)
    for stop, trip, route, visit in zip(_STOPS, _TRIPS, _ROUTES, VISITS, strict=True):
        bad |= sheet.refer(stop, trips.known_stops, "stops.txt") | sheet.refer(trip, trips.known, "trips.txt")
        bad |= sheet.refer(route, trips.routes, "routes.txt") | sheet.parse(visit, parse_count, pl.Int64)
    rows = sheet.rows.filter(~bad)
    for columns, applies in ((_TRIPS, _TYPE > 3), (_STOPS, (_TYPE < 4) & ~names_trips)):
        sheet.rows = rows.filter(applies)
        sheet.need(*columns)
        rows = rows.filter(~applies | pl.all_horizontal(pl.col(columns).is_not_null()))
    # The exact time holds only as long as nobody has changed the whole seconds.
    fits = (pl.col(EXACT_TRANSFER) - pl.col("min_transfer_time")).abs() <= 0.5
    sheet.rows = rows.with_columns(min_transfer_time=pl.when(fits).then(EXACT_TRANSFER).otherwise("min_transfer_time"))
    return sheet


def read_transfers(feed: Feed, trips: Trips) -> Transfers:
    if feed.folder.get("transfers.txt") is None:
        return Transfers()
    sheet = _sound_rows(feed, trips)
    transfers = Transfers(min_change_s=_change_times(feed, sheet, trips))
    held: dict[tuple[object, ...], Connection] = {}
    units: dict[tuple[int, int], Through] = {}
    unusable: list[Row] = []
    for row in sheet.rows.filter(_TYPE.is_in([1, 4, 5]), ~pl.col("is_rule")).iter_rows(named=True):
        if row["transfer_type"] > 3:
            transfers.linked.add((row["from_trip_id"], row["to_trip_id"]))
        if not all(row[name] in trips.trains_of for name in _TRIPS):
            continue  # why the trip is left out has been said
        if not (meetings := _between_trips(trips, row)):
            unusable.append(row)
        for link in meetings:
            if row["transfer_type"] == 1:
                key = link.arrival, link.departure, row["min_transfer_time"] or 0, row[MAX_WAIT]
                held.setdefault(key, _connection(trips, link, row, sheet.origin(row)))
            else:
                units.setdefault((link.arrival, link.departure), _through(trips, link, row, sheet.origin(row)))
    transfers.connections, transfers.units = [*held.values(), *_by_rules(feed, sheet, trips)], list(units.values())
    if unusable:
        cause = Text(
            "Left out: {transfers} ({pairs}). The trips share no day, do not call there, or the second leaves before "
            "the first arrives.",
            transfers=counted(len(unusable), "transfer"),
            pairs=some((_pair(row["from_trip_id"], row["to_trip_id"]) for row in unusable), 3),
        )
        fix = "Check their stops and times."
        feed.found.append(warning("transfers-left-out", sheet.origin(unusable[0]), cause, fix))
    if endless := [connection for connection in transfers.connections if connection.max_wait_s is None]:
        cause = Text(
            "At {transfers} the train waits however late its feeder is, since GTFS gives no longest wait.",
            transfers=counted(len(endless), "timed transfer"),
        )
        fix = "To limit the wait, convert the plan and set it on the connections."
        feed.found.append(info("gtfs-reading", endless[0].origin, cause, fix))
    return transfers


def _pair(before: str, after: str) -> Text:
    return Text("{before} to {after}", before=before, after=after)


def _by_rules(feed: Feed, sheet: Sheet, trips: Trips) -> list[Connection]:
    if not sheet.rows["is_rule"].any():
        return []
    rules, numbers = TimedRules(trips, sheet), trips.timetable.numbers
    found: list[Connection] = []
    idle: list[Origin] = []
    backwards: dict[str, Origin] = {}
    for row in (row for row in rules.rows if row["is_rule"]):
        origin, meetings = sheet.origin(row), list(rules.meetings(row))
        found += [_connection(trips, link, row, origin) for link in meetings if link.days_later >= 0]
        backwards |= {_pair(numbers[m.feeder], numbers[m.connector]): origin for m in meetings if m.days_later < 0}
        idle += [] if meetings else [origin]
    window = format_duration(WINDOW_S)
    if found:
        cause = Text(
            "Timed transfers by stop or route give {transfers}: the first train of each route and direction waits if "
            "it leaves within {window} of the feeder's arrival and the time to change.",
            transfers=counted(len(found), "transfer"),
            window=window,
        )
        feed.found.append(info("gtfs-reading", found[0].origin, cause, "Add from_trip_id and to_trip_id."))
    if idle:
        cause = Text(
            "No train waits for {transfers}, since none that may wait leaves within {window} of a feeder.",
            transfers=counted(len(idle), "timed transfer"),
            window=window,
        )
        feed.found.append(info("connection-not-held", idle[0], cause, "Add from_trip_id and to_trip_id."))
    if backwards:
        cause = Text("No train waits for a feeder of the next service day: {pairs}.", pairs=some(backwards, 3))
        fix = "To have them held, put both trips on one service day, with times past 24:00."
        feed.found.append(warning("transfers-left-out", next(iter(backwards.values())), cause, fix))
    return found


def _ends(trips: Trips, row: Row, side: int) -> list[tuple[int, int]]:
    """Return the trains and stops that one side of a row may mean."""
    found = []
    for train in trips.trains_of[row[_TRIPS[side]]]:
        stops, stop_id = trips.departures(train) if side else trips.arrivals(train), row[_STOPS[side]]
        calls = trips.calls(stops, stop_id) if stop_id else [stops[0 if side else -1]]
        visit = row[VISITS[side]]
        found += [(train, stop) for stop in calls if visit is None or visit == (trips.visit(train, stop) or 1)]
    return found


def _between_trips(trips: Trips, row: Row) -> list[Meeting]:
    """Return where and when the two trips of a row meet. Of those that repeat, each arrival has one departure."""
    arrivals, departures = _ends(trips, row, 0), _ends(trips, row, 1)
    if not trips.repeated.isdisjoint(row[name] for name in _TRIPS):
        return list(_in_turn(trips, arrivals, departures, row["min_transfer_time"] or 0))
    t, options = trips.timetable, []
    for before, arrival in arrivals:
        for after, departure in departures:
            gap_s, common = t.departure_s[departure] - t.arrival_s[arrival], trips.days[before] & trips.days[after]
            if -DAY_S <= gap_s < -DAY_S / 2:
                days = trips.days[before] & trips.services.eves(trips.days[after])
                options.append((gap_s + DAY_S, -arrival, Meeting(before, arrival, after, departure, days, 1)))
            # A row that names the very calls is meant even where the plan breaks it.
            elif common and before != after and (gap_s >= 0 or row[VISITS[0]]):
                options.append((gap_s, -arrival, Meeting(before, arrival, after, departure, common, 0)))
    return [min(options)[2]] if options else []


def _in_turn(
    trips: Trips, arrivals: list[tuple[int, int]], departures: list[tuple[int, int]], minimum_s: float
) -> Iterator[Meeting]:
    """Pair arrivals and departures first in, first out."""
    t = trips.timetable
    arrivals = sorted(arrivals, key=lambda call: -t.arrival_s[call[1]])
    if len(departures) == 1:  # a single train goes on from the last that is in before it
        arrivals = [call for call in arrivals if t.arrival_s[call[1]] + minimum_s <= t.departure_s[departures[0][1]]][
            :1
        ]
    for after, departure in sorted(departures, key=lambda call: t.departure_s[call[1]]):
        if arrivals and t.arrival_s[arrivals[-1][1]] + minimum_s <= t.departure_s[departure]:
            before, arrival = arrivals.pop()
            if before != after and (days := trips.days[before] & trips.days[after]):
                yield Meeting(before, arrival, after, departure, days, 0)


def _through(trips: Trips, link: Meeting, row: Row, origin: Origin) -> Through:
    before = trips.stretch(link.feeder, end=link.arrival)
    after = trips.stretch(link.connector, start=link.departure)
    # A portion that is split off or joined on the way leaves the block as it is.
    is_whole = (before, after) == (trips.stretch(link.feeder), trips.stretch(link.connector))
    return Through(before, after, origin, row["min_transfer_time"], overrules_block=is_whole)


def _connection(trips: Trips, link: Meeting, row: Row, origin: Origin) -> Connection:
    here, there = trips.station(link.arrival), trips.station(link.departure)
    trains, numbers = (link.feeder, link.connector), trips.timetable.numbers
    its_days = trips.services.eves(trips.days[link.connector]) if link.days_later else trips.days[link.connector]
    # One number may stand for several trips, each on its own days.
    is_limited = link.days != trips.days[link.feeder] & its_days or any(numbers[t] != trips.ids[t] for t in trains)
    return Connection(
        numbers[link.feeder],
        numbers[link.connector],
        here,
        min_transfer_s=row["min_transfer_time"] or 0,
        max_wait_s=row[MAX_WAIT],
        connector_station=None if there == here else there,
        feeder_visit=trips.visit(link.feeder, link.arrival),
        connector_visit=trips.visit(link.connector, link.departure),
        calendar=trips.services.calendar(link.days) if is_limited else None,
        origin=origin,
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
