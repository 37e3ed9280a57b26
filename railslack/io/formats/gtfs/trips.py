"""Trips and their stop times, as a timetable with one train a trip."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan

import numpy as np
import polars as pl

from railslack.engine.clock import parse_clock
from railslack.engine.diagnostics import Origin, counted, info, some
from railslack.engine.limits import within_limit
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.io.assembly.stretches import visit_number
from railslack.io.contents import Stretch
from railslack.io.files.tables import LINE
from railslack.io.files.values import parse_integer
from railslack.io.formats.gtfs.agency import time_zone
from railslack.io.formats.gtfs.feed import PART, Feed, Sheet, one_of
from railslack.io.formats.gtfs.network import read_routes, read_stops, route_types, station_names
from railslack.io.formats.gtfs.services import WHERE, Services

_TIMES = ("arrival_time", "departure_time")


@dataclass(eq=False)
class Trips:
    timetable: Timetable
    sheet: Sheet  # one row for each of the timetable's trains
    days: list[int]
    station_of: dict[str, str]  # by stop_id, where trains call
    place_of: dict[str, str]  # by stop_id, the id of its station
    known_stops: set[str]
    known: set[str]  # every trip_id, also those left out
    unusable: list[tuple[str, str, Origin]]
    repeated: frozenset[str] = frozenset()  # patterns in frequencies.txt, which nothing can be linked to

    @cached_property
    def index(self) -> dict[str, int]:
        return {number: trip for trip, number in enumerate(self.timetable.numbers) if number not in self.repeated}

    def stops(self, trip: int) -> range:
        return range(self.timetable.first_stop[trip], self.timetable.first_stop[trip + 1])

    def station(self, stop: int) -> str:
        return self.timetable.stations[self.timetable.station[stop]]

    def calls(self, trip: int, stop_id: str | None) -> list[int]:
        name = self.station_of.get(stop_id or "")
        return [stop for stop in self.stops(trip) if self.station(stop) == name]

    def visit(self, trip: int, stop: int) -> int | None:
        stops = self.stops(trip)
        return visit_number([self.station(other) for other in stops], stop - stops[0])

    @cached_property
    def _trains(self) -> list[tuple[int, int, Origin]]:
        """For each trip: its index once the patterns have made way for their trains, its last stop and its place."""
        trains = np.cumsum([number not in self.repeated for number in self.timetable.numbers]) - 1
        origins = [self.sheet.tables[part].source.at(line) for part, line in self.sheet.rows.select(PART, LINE).rows()]
        return list(zip(trains.tolist(), (np.diff(self.timetable.first_stop) - 1).tolist(), origins, strict=True))

    def stretch(
        self, trip: int, start: int | None = None, end: int | None = None, origin: Origin | None = None
    ) -> Stretch:
        """Return a trip between two stops of the timetable; without one, to that end."""
        (train, last, own), first = self._trains[trip], int(self.timetable.first_stop[trip])
        return Stretch(
            train, 0 if start is None else start - first, last if end is None else end - first, origin or own
        )


def read_trips(feed: Feed, services: Services, modes: Sequence[str]) -> Trips:
    stops, routes = read_stops(feed), read_routes(feed)
    trips = feed.sheet("trips", ["trip_id"], ["route_id", "service_id"], ["block_id", "TODS_trip_type"], needed=True)
    trips.unique("trip_id")
    listed = set(trips.rows["trip_id"])
    known = listed | trips.deleted
    trips.need("route_id", "service_id")
    rejected = listed - set(trips.rows["trip_id"])
    trips.without("route_id", routes.deleted)
    broken = trips.refer("route_id", routes.rows["route_id"], "routes.txt")
    if services.are_given:
        broken |= trips.refer("service_id", services.days, WHERE)
    rejected.update(trips.rows["trip_id"].filter(broken))
    labels = routes.rows.select("route_id", "line", "category", "route_type")
    trips.rows = trips.rows.filter(~broken).join(labels, on="route_id", maintain_order="left")
    if modes:
        _keep_modes(feed, trips, modes)

    optional = [*_TIMES, "pickup_type", "drop_off_type", "shape_dist_traveled", "start_pickup_drop_off_window"]
    times = feed.sheet("stop_times", ["trip_id", "stop_sequence"], ["stop_id"], optional, needed=True)
    if not times.tables[0].find(*_TIMES):
        cause = "There is no column arrival_time or departure_time."
        raise times.tables[0].source.failure("missing-column", cause, "Add them.", times.tables[0].header_line)
    times.refer("trip_id", known, "trips.txt")
    times.without("stop_id", stops.deleted)
    on_demand = set(times.rows.filter(pl.col("start_pickup_drop_off_window").is_not_null())["trip_id"])
    times.without("trip_id", on_demand)
    order = trips.rows.select("trip_id").with_row_index("trip")
    times.rows = times.rows.join(order, on="trip_id", maintain_order="left")
    within_limit("events", 2 * (len(times.rows) - len(order)), Text("events"), times.tables[0].source.at(None))
    rejected |= _parse_times(times, stops)
    times.without("trip_id", rejected)
    trips.without("trip_id", rejected)

    usable = pl.col("trip_id").is_in(
        times.rows.group_by("trip_id").len().filter(pl.col("len") > 1)["trip_id"].implode()
    )
    unusable: list[tuple[str, str, Origin]] = [
        (
            row["trip_id"],
            Text("on demand") if row["trip_id"] in on_demand else Text("fewer than two stops"),
            trips.origin(row),
        )
        for row in trips.rows.filter(~usable).iter_rows(named=True)
    ]
    if unusable:
        trips.rows, times.rows = trips.rows.filter(usable), times.rows.filter(usable)

    station_of = station_names(feed, stops, set(times.rows["stop_id"].unique()))
    days = [services.of(service) for service in trips.rows["service_id"]]
    timetable = _timetable(feed, trips.rows, times, station_of, [services.calendar(d) for d in days], rejected)
    place_of = dict(stops.rows.select("stop_id", "station_id").iter_rows())
    return Trips(timetable, trips, days, station_of, place_of, {*place_of, *stops.deleted}, known, unusable)


def _keep_modes(feed: Feed, trips: Sheet, modes: Sequence[str]) -> None:
    wanted = pl.col("route_type").is_in(route_types(modes)).fill_null(False)
    # Deadheads often have a route without a type; they go with their block.
    with_block = pl.col("route_type").is_null() & pl.col("block_id").is_not_null() & wanted.any().over("block_id")
    others = trips.rows.filter(~(wanted | with_block))
    trips.rows = trips.rows.filter(wanted | with_block)
    if len(others):
        kinds = some(sorted({category or Text("no route_type") for category in others["category"]}))
        cause = Text("Left out for their mode: {trips} ({modes}).", trips=counted(len(others), "trip"), modes=kinds)
        feed.found.append(info("gtfs-reading", trips.tables[0].source.at(None), cause, "Name no mode to keep all."))


def _parse_times(times: Sheet, stops: Sheet) -> set[str]:
    """Parse and order the stop times. Return the trips that have an error."""
    broken = set(times.rows.filter(pl.col("stop_id").is_null())["trip_id"])
    times.need("stop_id")
    bad = times.refer("stop_id", stops.rows["stop_id"], "stops.txt")
    bad |= times.parse("stop_sequence", parse_integer, pl.Int64)
    for name in _TIMES:
        bad |= times.parse(name, parse_clock)
    for name in ("pickup_type", "drop_off_type"):
        times.parse(name, one_of(0, 1, 2, 3), pl.Int8)
    broken.update(times.rows["trip_id"].filter(bad))
    times.without("trip_id", broken)
    times.rows = times.rows.sort("trip", "stop_sequence", maintain_order=True).with_columns(
        first=pl.col("trip").ne_missing(pl.col("trip").shift(1)),
        last=pl.col("trip").ne_missing(pl.col("trip").shift(-1)),
    )
    twice = times.rows.filter(~pl.col("first"), pl.col("stop_sequence").diff() == 0)
    times.complain(
        twice,
        "bad-value",
        lambda row: Text(
            "Trip {trip} has stop_sequence {number} twice.", trip=row["trip_id"], number=row["stop_sequence"]
        ),
        "Number its stops in running order.",
    )
    untimed = times.rows.filter(pl.col("first") != pl.col("last"), pl.all_horizontal(pl.col(_TIMES).is_null()))
    times.complain(
        untimed,
        "missing-time",
        lambda row: Text(
            "Trip {trip} has no time at its first stop."
            if row["first"]
            else "Trip {trip} has no time at its last stop.",
            trip=row["trip_id"],
        ),
        "Add the time.",
    )
    return {*broken, *twice["trip_id"], *untimed["trip_id"]}


def _both_times(feed: Feed, times: Sheet) -> tuple[np.ndarray, np.ndarray]:
    rows = times.rows
    arrival_s, departure_s = (rows[name].to_numpy() for name in _TIMES)
    single = np.isnan(arrival_s) & ~rows["first"].to_numpy() | np.isnan(departure_s) & ~rows["last"].to_numpy()
    time_s = np.fmax(arrival_s, departure_s)
    blank = np.flatnonzero(np.isnan(time_s))
    single[blank] = False
    if single.any():
        cause = Text(
            "One time stands for both arrival and departure at {stops}.", stops=counted(int(single.sum()), "stop")
        )
        origin = times.origin(rows.row(int(single.argmax()), named=True))
        feed.found.append(info("one-time-only", origin, cause, "Give both times to add a dwell."))
    arrival_s, departure_s = (np.where(np.isnan(own_s), time_s, own_s) for own_s in (arrival_s, departure_s))
    if len(blank):
        timed = np.flatnonzero(~np.isnan(time_s))
        gap = np.searchsorted(timed, blank)
        before, after = timed[gap - 1], timed[gap]
        way = rows["shape_dist_traveled"].cast(pl.Float64, strict=False).to_numpy()
        with np.errstate(all="ignore"):
            # Distances are used for a stretch only if they grow from each of its stops to the next.
            faults = np.concatenate([[0], np.cumsum(~(np.diff(way) > 0))])
            by_way = (way[blank] - way[before]) / (way[after] - way[before])
        measured = (faults[after] == faults[before]) & np.isfinite(by_way)
        part = np.where(measured, by_way, (blank - before) / (after - before))
        run_s = arrival_s[after] - departure_s[before]
        arrival_s[blank] = departure_s[blank] = departure_s[before] + np.floor(part * run_s + 1e-9)
        cause = Text(
            "Times are interpolated, without a dwell, at {stops}: {by_distance:,} by shape_dist_traveled, "
            "{in_steps:,} in equal steps.",
            stops=counted(len(blank), "stop"),
            by_distance=measured.sum(),
            in_steps=(~measured).sum(),
        )
        origin = times.origin(rows.row(int(blank[0]), named=True))
        feed.found.append(info("times-interpolated", origin, cause, "Give the times to have them used."))
    return arrival_s, departure_s


def _timetable(
    feed: Feed,
    trips: pl.DataFrame,
    times: Sheet,
    station_of: dict[str, str],
    calendars: list[Calendar | None],
    rejected: set[str],
) -> Timetable:
    rows = times.rows
    arrival_s, departure_s = _both_times(feed, times)
    first, last = rows["first"].to_numpy(), rows["last"].to_numpy()
    codes = {name: code for code, name in enumerate(dict.fromkeys(station_of.values()))}
    station = rows["stop_id"].replace_strict({stop: codes[name] for stop, name in station_of.items()}, default=0)
    closed = ((rows["pickup_type"] == 1) & (rows["drop_off_type"] == 1)).fill_null(False).to_numpy()
    # A timetable names one file, so rows of the supplement go without a line.
    lines = np.where(rows[PART].to_numpy() == 0, rows[LINE].to_numpy(), 0)
    is_deadhead = pl.col("TODS_trip_type").str.contains("(?i)dead|pull|non.?revenue|empty")
    return Timetable(
        numbers=trips["trip_id"].to_list(),
        categories=trips.select(pl.when(is_deadhead).then(pl.lit("deadhead")).otherwise("category"))
        .to_series()
        .to_list(),
        lines=trips["line"].to_list(),
        calendars=calendars,
        headway_s=[nan] * len(trips),
        train_line=lines[first],
        first_stop=np.append(np.flatnonzero(first), len(rows)),
        stations=list(codes),
        station_ids=station_of,
        timezone=time_zone(feed),
        station=station.cast(pl.Int64).to_numpy(writable=True),
        arrival_s=np.where(first, nan, arrival_s),
        departure_s=np.where(last, nan, departure_s),
        min_run_s=np.full(len(rows), nan),
        min_dwell_s=np.full(len(rows), nan),
        passing=closed & ~first & ~last,
        stop_line=lines,
        file=times.tables[0].source.name,
        rejected=frozenset(rejected),
    )
