"""Where the stations of a feed lie, and which shape each train follows."""

from collections import defaultdict
from statistics import median_low

import polars as pl

from railslack.engine.diagnostics import Diagnostic, InputError, some, warning
from railslack.engine.plan.railway import Railway
from railslack.engine.text import Text
from railslack.io.files.folder import Kept
from railslack.io.formats.gtfs.feed import Feed, Row
from railslack.io.formats.gtfs.shapes import FeedShapes, is_placed
from railslack.io.formats.gtfs.trains import Trips

_FAR_DEGREES = 5


def railway_of(feed: Feed, trips: Trips) -> Railway:
    coordinates, notes = _coordinates(trips)
    numbers, shape_ids = trips.timetable.numbers, trips.sheet.rows["shape_id"]
    if shape_ids.null_count() == len(shape_ids):
        return Railway(coordinates, notes=notes)
    shape_of: dict[str, str | None] = {}
    for number, shape in zip(numbers, shape_ids.to_list(), strict=True):
        # Trips that share a number cannot be told apart later on.
        shape_of[number] = shape if shape_of.get(number, shape) == shape else None
    first_uses = trips.sheet.rows.filter(shape_ids.is_first_distinct() & shape_ids.is_not_null())
    wanted = {row["shape_id"]: trips.sheet.origin(row) for row in first_uses.iter_rows(named=True)}
    file: Kept | Diagnostic | None
    try:
        file = feed.folder.kept(member) if (member := feed.folder.get("shapes.txt")) else None
    except InputError as problem:
        file = problem.diagnostics[0]
    known = {number: shape for number, shape in shape_of.items() if shape is not None}
    return Railway(coordinates, shapes=FeedShapes(file, wanted), shape_of=known, notes=notes)


def _coordinates(trips: Trips) -> tuple[dict[str, tuple[float, float]], tuple[Diagnostic, ...]]:
    """Place each station at a platform, since its own coordinates may be those of a hall beside the tracks."""
    rows = trips.places.rows.filter(pl.col("stop_id").is_in(list(trips.station_of)))
    rows = rows.with_columns(
        north=pl.col("stop_lat").cast(pl.Float64, strict=False),
        east=pl.col("stop_lon").cast(pl.Float64, strict=False),
        is_called=pl.col("stop_id").is_in(trips.stop_rows["stop_id"].unique().implode()),
    ).with_columns(is_sound=is_placed("north", "east"))
    if len(sound := rows.filter("is_sound")):
        north, east = (median_low(sound[name].to_list()) for name in ("north", "east"))
        off, off_if_swapped = (
            (pl.col(a) - north).abs() + (pl.col(b) - east).abs() for a, b in (("north", "east"), ("east", "north"))
        )
        rows = rows.with_columns(pl.col("is_sound") & ~((off > _FAR_DEGREES) & (off_if_swapped < off / _FAR_DEGREES)))
    platforms: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    others: dict[str, tuple[float, float]] = {}
    for stop, north, east, is_called in rows.filter("is_sound").select("stop_id", "north", "east", "is_called").rows():
        if is_called:
            platforms[trips.station_of[stop]].append((north, east))
        else:
            others.setdefault(trips.station_of[stop], (north, east))
    coordinates = others | {name: median_low(own) for name, own in platforms.items()}  # type: ignore[type-var]
    # A feed without any place is not at fault in each of its stops.
    is_given = (pl.col("stop_lat").is_not_null() & pl.col("north").ne_missing(0)) | pl.lit(bool(coordinates))
    bad: list[Row] = rows.filter("is_called", ~pl.col("is_sound"), is_given).to_dicts()
    if not bad:
        return coordinates, ()
    cause = Text(
        "The coordinates of these stops are missing, no place on earth, or swapped, and are not used: {names}.",
        names=some(row["stop_id"] for row in bad),
    )
    fix = "Give stop_lat and stop_lon in degrees."
    return coordinates, (warning("geometry-ignored", trips.places.origin(bad[0]), cause, fix),)
