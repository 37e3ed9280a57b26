"""The stations and routes of a feed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import cos, hypot, radians

import polars as pl

from railslack.engine.diagnostics import NOWHERE, InputError, did_you_mean, error, info, some
from railslack.engine.text import Text, joined
from railslack.io.files.values import parse_integer
from railslack.io.formats.gtfs.columns import CATEGORY, LINE_NAME
from railslack.io.formats.gtfs.feed import Feed, Sheet
from railslack.io.formats.gtfs.shapes import is_placed

# The basic route types, and the extended ones that mean the same.
_MODES = {
    "tram": (0, 5, *range(900, 1000)),
    "metro": (1, 12, *range(400, 700)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "cableway": (6, *range(1300, 1400)),
    "funicular": (7, *range(1400, 1500)),
    "air": tuple(range(1100, 1200)),
    "taxi": tuple(range(1500, 1600)),
}
_SYNONYMS = {"train": "rail", "subway": "metro", "underground": "metro", "coach": "bus", "water": "ferry"}
_MODE_OF = {code: mode for mode, codes in _MODES.items() for code in codes}
# Stops of one name are platforms of one station if they are no further apart than a long train's half.
SAME_STATION_M = 250
_DEGREE_M = 111_195


def category_of(route_type: int | None) -> str:
    return "" if route_type is None else _MODE_OF.get(route_type, str(route_type))


def route_type_of(category: str) -> int | None:
    """Return the basic route type, or else the first extended one, if the category is a word for a mode."""
    mode = _SYNONYMS.get(category.lower(), category.lower())
    return _MODES[mode][0] if mode in _MODES else None


def read_stops(feed: Feed) -> Sheet:
    """Return the stops, with the id of the station that each belongs to."""
    stops = feed.sheet("stops", ["stop_id"], [], ["stop_name", "parent_station", "stop_lat", "stop_lon"], needed=True)
    stops.unique("stop_id")
    stops.refer("parent_station", {*stops.rows["stop_id"], *stops.deleted}, "stops.txt")
    parents = dict(stops.rows.select("stop_id", "parent_station").iter_rows())

    def parent(stop: str) -> str:
        return parents[stop] if parents[stop] in parents else stop

    # Two steps lead from a boarding area over its platform to the station.
    stations = pl.Series("station_id", [parent(parent(stop)) for stop in parents], pl.String)
    stops.rows = stops.rows.with_columns(stations)
    return stops


def join_platforms(feed: Feed, stops: Sheet, called_at: set[str]) -> None:
    """Make one station of the stops without a parent that have one name and lie close together."""
    rows = stops.rows.with_columns(pl.col("stop_lat", "stop_lon").cast(pl.Float64, strict=False))
    used = rows.filter(pl.col("stop_id").is_in(list(called_at)))["station_id"]
    parents = set(rows["parent_station"])
    placed = is_placed("stop_lat", "stop_lon")
    rows = rows.filter(pl.col("stop_id").is_in(used.implode()), placed, pl.col("stop_name").is_not_null())
    namesakes: defaultdict[str, list[tuple[str, float, float]]] = defaultdict(list)
    for name, stop, lat, lon in rows.select("stop_name", "stop_id", "stop_lat", "stop_lon").iter_rows():
        namesakes[" ".join(name.split()).casefold()].append((stop, lat, lon))
    station_of: dict[str, str] = {}
    for group in namesakes.values():
        # Stations that the feed declares come first, and are never joined to each other.
        earlier: defaultdict[int, list[tuple[str, float, float]]] = defaultdict(list)
        for stop, lat, lon in sorted(group, key=lambda own: (own[0] not in parents, own[1:])) if group[1:] else ():
            band = int(lat * _DEGREE_M // SAME_STATION_M)
            near = (
                other
                for step in (0, -1, 1)
                for other, north, east in earlier[band + step]
                if hypot(lat - north, (lon - east) * cos(radians(lat))) * _DEGREE_M <= SAME_STATION_M
            )
            if stop not in parents and (other := next(near, None)):
                station_of[stop] = station_of.get(other, other)
            earlier[band].append((stop, lat, lon))
    if station_of:
        stops.rows = stops.rows.with_columns(pl.col("station_id").replace(station_of))
        names = rows.filter(pl.col("stop_id").is_in(list(station_of)))["stop_name"].unique().sort()
        cause = Text(
            "Stops of one name within {metres} m are taken for one station: {names}.",
            metres=SAME_STATION_M,
            names=some(names),
        )
        fix = "Give them a parent_station to be sure, or different names."
        feed.found.append(info("gtfs-reading", stops.tables[0].source.at(None), cause, fix))


def station_names(feed: Feed, stops: Sheet, called_at: set[str]) -> dict[str, str]:
    """Return each stop's station. It goes by its name, unless another station with trains has that too."""
    station_of = dict(stops.rows.select("stop_id", "station_id").iter_rows())
    given = dict(stops.rows.select("stop_id", "stop_name").iter_rows())
    used = {station_of[stop] for stop in called_at}
    wanted = {s: s if given[s] in (None, s) else " ".join(given[s].split()) for s in sorted(used)}
    count = Counter(name.casefold() for name in wanted.values())
    names = {
        station: name if count[name.casefold()] == 1 and name not in used else station
        for station, name in wanted.items()
    }
    if shared := sorted({name for station, name in wanted.items() if names[station] != name}):
        cause = Text("Stations go by their stop_id where the name is not unique: {names}.", names=some(shared))
        fix = "If they are platforms of one station, give them a parent_station."
        feed.found.append(info("gtfs-reading", stops.tables[0].source.at(None), cause, fix))
    return {stop: names[station] for stop, station in station_of.items() if station in names}


def read_routes(feed: Feed) -> Sheet:
    optional = ["route_short_name", "route_long_name", "route_type"]
    routes = feed.sheet("routes", ["route_id"], [], optional, needed=True, extras=[LINE_NAME, CATEGORY])
    routes.unique("route_id")
    routes.parse("route_type", parse_integer, pl.Int64)
    routes.rows = routes.rows.with_columns(
        line=pl.coalesce("route_short_name", "route_long_name", "route_id"),
        category=pl.Series(map(category_of, routes.rows["route_type"]), dtype=pl.String),
    )
    for name, extra in (("line", LINE_NAME), ("category", CATEGORY)):
        if extra in routes.rows.columns:
            routes.rows = routes.rows.with_columns(pl.col(extra).fill_null("").alias(name))
    return routes


def route_types(modes: Sequence[str]) -> list[int]:
    """Return the route types that these words or numbers stand for."""
    codes: list[int] = []
    for given in [modes] if isinstance(modes, str) else modes:
        mode = str(given).strip().lower()
        mode = _SYNONYMS.get(mode, mode)
        if mode in _MODES:
            codes += _MODES[mode]
        elif mode.isdecimal() and len(mode) < 6:
            codes.append(int(mode))
        else:
            fix = Text(
                "{hint}Use a route_type number, or one of {modes}.",
                hint=did_you_mean(mode, _MODES),
                modes=joined(", ", _MODES),
            )
            raise InputError(error("bad-setting", NOWHERE, Text("There is no mode '{mode}'.", mode=given), fix))
    return codes
