"""Trips and their stop times, as a timetable with one train a trip."""

from collections.abc import Mapping, Sequence
from math import nan

import numpy as np
import polars as pl

from railslack.engine.clock import parse_clock
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, counted, info, some, warning
from railslack.engine.limits import within_limit
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.io.files.tables import LINE
from railslack.io.files.values import parse_integer, parse_seconds
from railslack.io.formats.gtfs import columns
from railslack.io.formats.gtfs.agency import time_zone
from railslack.io.formats.gtfs.feed import PART, Feed, Row, Sheet, one_of
from railslack.io.formats.gtfs.network import (
    category_of,
    join_platforms,
    read_routes,
    read_stops,
    route_types,
    station_names,
)
from railslack.io.formats.gtfs.services import WHERE, Services
from railslack.io.formats.gtfs.trains import Trips

_TIMES = ("arrival_time", "departure_time")
_WINDOW = "start_pickup_drop_off_window"
_STOP_SECONDS = (columns.MIN_RUN, columns.MIN_DWELL, *columns.EXACT_TIMES)
# Not in the reference, but the way in which feeds mark a replacement bus on a rail route.
_OWN_TYPES = ("trip_route_type", "route_type")
_MOST_ERRORS = 20


def read_trips(feed: Feed, services: Services, modes: Sequence[str], events: Sheet) -> Trips:
    stops, routes = read_stops(feed), read_routes(feed)
    optional = [
        "block_id",
        "shape_id",
        "TODS_trip_type",
        *_OWN_TYPES,
        columns.NUMBER,
        columns.HEADWAY,
        *columns.RECORDS,
    ]
    trips = feed.sheet("trips", ["trip_id"], ["route_id", "service_id"], optional, needed=True, owner="trip_id")
    known = {*trips.rows["trip_id"], *trips.deleted}
    blocks = {*trips.rows["block_id"].drop_nulls(), *events.rows["block_id"].drop_nulls()}
    trips.without("route_id", routes.deleted)
    _label(trips, routes, services)
    if modes:
        _keep_modes(feed, trips, modes, dict(events.rows.select("trip_id", "block_id").drop_nulls().iter_rows()))
    _check_services(feed, trips, services)

    optional = [*_TIMES, "stop_id", "pickup_type", "drop_off_type", "shape_dist_traveled", _WINDOW]
    extras = [*_STOP_SECONDS, columns.PASSING]
    key = ["trip_id", "stop_sequence"]
    times = feed.sheet("stop_times", key, [], optional, needed=True, owner="trip_id", extras=extras)
    _need_columns(times)
    times.warn(
        times.rows.filter(~pl.col("trip_id").is_in(list(known)), pl.col("trip_id").is_first_distinct()),
        lambda row: Text(
            "The {column} '{value}' is not in {file}.", column="trip_id", value=row["trip_id"], file="trips.txt"
        ),
        "Correct the id, or add it there.",
    )
    times.without("stop_id", stops.deleted)
    on_demand = set(times.rows.filter(pl.col(_WINDOW).is_not_null())["trip_id"])
    times.without("trip_id", on_demand)
    order = trips.rows.select("trip_id").with_row_index("trip")
    times.rows = times.rows.join(order, on="trip_id", maintain_order="left")
    within_limit("events", 2 * (len(times.rows) - len(order)), Text("events"), times.tables[0].source.at(None))
    _parse_times(times, stops)
    wanted = set(trips.rows["trip_id"]) if times.faults else set()
    faults = {trip: fault for trip, fault in times.faults.items() if trip in wanted} | trips.faults
    times.without("trip_id", set(faults))
    trips.without("trip_id", set(faults))
    unusable = [(trip, fault.cause, Origin(fault.file, fault.line)) for trip, fault in faults.items()]
    unusable += _without_short_trips(trips, times, on_demand)
    if faults and trips.rows.is_empty():
        raise InputError(*list(faults.values())[:_MOST_ERRORS], *feed.found)

    called_at = set(times.rows["stop_id"].unique())
    join_platforms(feed, stops, called_at)
    station_of = station_names(feed, stops, called_at)
    days = [services.of(service) for service in trips.rows["service_id"]]
    # With no trip left, the plan must say that it has no trains.
    rejected = {trip for trip, _, _ in unusable} if days else set()
    timetable = _timetable(feed, trips.rows, times, station_of, [services.calendar(d) for d in days], rejected)
    calls = times.rows.select("stop_id", "pickup_type", "drop_off_type")
    route_ids = {*routes.rows["route_id"], *routes.deleted}
    return Trips(timetable, trips, calls, days, services, stops, station_of, known, blocks, route_ids, unusable)


def _label(trips: Sheet, routes: Sheet, services: Services) -> None:
    """Give each trip its line, category and route type."""
    trips.unique("trip_id")
    trips.need("route_id", "service_id")
    trips.refer("route_id", routes.rows["route_id"], "routes.txt")
    if services.are_given:
        trips.refer("service_id", services.days, WHERE)
    trips.parse(columns.HEADWAY, parse_seconds)
    for name in _OWN_TYPES:
        trips.parse(name, parse_integer, pl.Int64)
    rows = trips.rows.with_columns(own_type=pl.coalesce(_OWN_TYPES)).drop(_OWN_TYPES)
    rows = rows.join(
        routes.rows.select("route_id", "line", "category", "route_type"), "route_id", maintain_order="left"
    )
    words = {code: category_of(code) for code in rows["own_type"].drop_nulls().unique()}
    trips.rows = rows.with_columns(
        route_type=pl.coalesce("own_type", "route_type"),
        category=pl.coalesce(
            pl.col("own_type").replace_strict(words, default=None, return_dtype=pl.String), "category"
        ),
    )


def _check_services(feed: Feed, trips: Sheet, services: Services) -> None:
    spoilt = trips.rows.filter(pl.col("service_id").is_in(list(services.faults)))
    for trip, service in spoilt.select("trip_id", "service_id").iter_rows():
        trips.faults.setdefault(trip, services.faults[service])
    for service in sorted(services.faults.keys() - set(spoilt["service_id"])):
        fault: Diagnostic = services.faults[service]
        cause = Text("{cause} It is not used.", cause=fault.cause)
        feed.found.append(warning("reference-ignored", Origin(fault.file, fault.line), cause, fault.fix))


def _keep_modes(feed: Feed, trips: Sheet, modes: Sequence[str], blocks_in_runs: Mapping[str, str]) -> None:
    wanted = pl.col("route_type").is_in(route_types(modes)).fill_null(False)
    # Deadheads often have a route without a type; they go with their block.
    in_runs = pl.col("trip_id").replace_strict(dict(blocks_in_runs), default=None, return_dtype=pl.String)
    block = pl.coalesce("block_id", in_runs)
    with_block = pl.col("route_type").is_null() & block.is_not_null() & wanted.any().over(block)
    others = trips.rows.filter(~(wanted | with_block))
    trips.rows = trips.rows.filter(wanted | with_block)
    for trip in others["trip_id"] if trips.faults else ():
        trips.faults.pop(trip, None)
    if len(others):
        kinds = some(sorted({category or Text("no route_type") for category in others["category"]}))
        cause = Text("Left out for their mode: {trips} ({modes}).", trips=counted(len(others), "trip"), modes=kinds)
        feed.found.append(info("gtfs-reading", trips.tables[0].source.at(None), cause, "Name no mode to keep all."))


def _need_columns(times: Sheet) -> None:
    table = times.tables[0]
    if not table.find("stop_id"):
        cause: str = Text("There is no column {columns}.", columns="stop_id")
        raise table.source.failure("missing-column", cause, "Add it, or correct the header.", table.header_line)
    if not table.find(*_TIMES):
        cause = "There is no column arrival_time or departure_time."
        raise table.source.failure("missing-column", cause, "Add them.", table.header_line)


def _parse_times(times: Sheet, stops: Sheet) -> None:
    """Parse and order the stop times."""
    times.need("stop_id")
    times.refer("stop_id", stops.rows["stop_id"], "stops.txt")
    times.parse("stop_sequence", parse_integer, pl.Int64)
    for name in _TIMES:
        times.parse(name, parse_clock)
    for name in ("pickup_type", "drop_off_type"):
        times.parse(name, one_of(0, 1, 2, 3), pl.Int8)
    for name in _STOP_SECONDS:
        if name in times.rows.columns:
            times.parse(name, parse_seconds)
    for name, exact in zip(_TIMES, columns.EXACT_TIMES, strict=True):
        if exact in times.rows.columns:  # it holds only as long as nobody has moved the time
            fits = (pl.col(exact) - pl.col(name)).abs() <= 0.5
            times.rows = times.rows.with_columns(pl.when(fits).then(exact).otherwise(name).alias(name))
    times.rows = times.rows.sort("trip", "stop_sequence", maintain_order=True).with_columns(
        first=pl.col("trip").ne_missing(pl.col("trip").shift(1)),
        last=pl.col("trip").ne_missing(pl.col("trip").shift(-1)),
    )
    times.complain(
        times.rows.filter(~pl.col("first"), pl.col("stop_sequence").diff() == 0),
        "bad-value",
        lambda row: Text(
            "Trip {trip} has stop_sequence {number} twice.", trip=row["trip_id"], number=row["stop_sequence"]
        ),
        "Number its stops in running order.",
    )


def _without_short_trips(trips: Sheet, times: Sheet, on_demand: set[str]) -> list[tuple[str, str, Origin]]:
    is_timed = pl.any_horizontal(pl.col(_TIMES).is_not_null())
    counts = times.rows.group_by("trip_id").agg(stops=pl.len(), timed=is_timed.sum())
    usable = pl.col("trip_id").is_in(counts.filter(pl.col("timed") > 1)["trip_id"].implode())
    if (short := trips.rows.filter(~usable)).is_empty():
        return []
    untimed = set(counts.filter(pl.col("stops") > 1, pl.col("timed") < 2)["trip_id"])
    trips.rows, times.rows = trips.rows.filter(usable), times.rows.filter(usable)

    def reason(row: Row) -> str:
        if row["trip_id"] in on_demand:
            return Text("on demand")
        return Text("fewer than two stops with a time" if row["trip_id"] in untimed else "fewer than two stops")

    return [(row["trip_id"], reason(row), trips.origin(row)) for row in short.iter_rows(named=True)]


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
        # Before a trip's first time and after its last there is nothing to interpolate between.
        timed, trip = np.flatnonzero(~np.isnan(time_s)), rows["trip"].to_numpy()
        gap = np.searchsorted(timed, blank)
        before, after = timed[np.maximum(gap - 1, 0)], timed[np.minimum(gap, len(timed) - 1)]
        inner = (before < blank) & (blank < after) & (trip[before] == trip[after])
        blank, before, after = blank[inner], before[inner], after[inner]
    if len(blank):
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
    passing = closed & ~first & ~last
    if columns.PASSING in rows.columns:
        passing |= (rows[columns.PASSING] == "1").fill_null(False).to_numpy()

    def stated_s(name: str) -> np.ndarray:
        return rows[name].to_numpy(writable=True) if name in rows.columns else np.full(len(rows), nan)

    return Timetable(
        numbers=trips[columns.NUMBER].fill_null(trips["trip_id"]).to_list(),
        categories=trips.select(pl.when(is_deadhead).then(pl.lit("deadhead")).otherwise("category"))
        .to_series()
        .to_list(),
        lines=trips["line"].to_list(),
        calendars=calendars,
        headway_s=trips[columns.HEADWAY].fill_null(nan).to_list(),
        train_line=lines[first],
        first_stop=np.append(np.flatnonzero(first), len(rows)),
        stations=list(codes),
        station_ids=station_of,
        timezone=time_zone(feed),
        station=station.cast(pl.Int64).to_numpy(writable=True),
        arrival_s=np.where(first, nan, arrival_s),
        departure_s=np.where(last, nan, departure_s),
        min_run_s=stated_s(columns.MIN_RUN),
        min_dwell_s=stated_s(columns.MIN_DWELL),
        passing=passing,
        stop_line=lines,
        file=times.tables[0].source.name,
        rejected=frozenset(rejected),
    )
