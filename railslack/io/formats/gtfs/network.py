"""The stations and routes of a feed."""

from collections import Counter
from collections.abc import Sequence

import polars as pl

from railslack.engine.diagnostics import NOWHERE, InputError, did_you_mean, error, info, some
from railslack.engine.text import Text, joined
from railslack.io.files.values import parse_integer
from railslack.io.formats.gtfs.feed import Feed, Sheet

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


def read_stops(feed: Feed) -> Sheet:
    """Return the stops, with the id of the station that each belongs to."""
    stops = feed.sheet("stops", ["stop_id"], [], ["stop_name", "parent_station"], needed=True)
    stops.unique("stop_id")
    stops.refer("parent_station", {*stops.rows["stop_id"], *stops.deleted}, "stops.txt")
    parents = dict(stops.rows.select("stop_id", "parent_station").iter_rows())

    def parent(stop: str) -> str:
        return parents[stop] if parents[stop] in parents else stop

    # Two steps lead from a boarding area over its platform to the station.
    stations = pl.Series("station_id", [parent(parent(stop)) for stop in parents], pl.String)
    stops.rows = stops.rows.with_columns(stations)
    return stops


def station_names(feed: Feed, stops: Sheet, called_at: set[str]) -> dict[str, str]:
    """Return each stop's station. It goes by its name, unless another station with trains has that too."""
    station_of = dict(stops.rows.select("stop_id", "station_id").iter_rows())
    given = dict(stops.rows.select("stop_id", "stop_name").iter_rows())
    used = {station_of[stop] for stop in called_at}
    wanted = {station: " ".join((given[station] or station).split()) for station in sorted(used)}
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
    routes = feed.sheet("routes", ["route_id"], [], ["route_short_name", "route_long_name", "route_type"], needed=True)
    routes.unique("route_id")
    routes.parse("route_type", parse_integer, pl.Int64)
    categories = ["" if code is None else _MODE_OF.get(code, str(code)) for code in routes.rows["route_type"]]
    routes.rows = routes.rows.with_columns(
        line=pl.coalesce("route_short_name", "route_long_name", "route_id"),
        category=pl.Series(categories, dtype=pl.String),
    )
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
