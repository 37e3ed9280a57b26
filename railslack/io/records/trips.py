"""TIDES names each day's trip afresh; its trips_performed table says which train that is."""

import polars as pl

from railslack.io.files.source import Source
from railslack.io.files.tables import open_table
from railslack.io.records.layouts import NO_VALUE

_OPTIONAL = ["trip_id_scheduled", "route_id", "route_type", "schedule_relationship", "vehicle_id", "block_id"]
_REPLACEMENT = "(?i)replacement|^(110|714)$"
_ON_RAILS = r"(?i)rail|train|tram\b|metro|subway|underground|^([012]|12|[149]\d\d)$"
_NOT_ON_RAILS = r"(?i)bus|coach|taxi|ferry|^([34]|11|[278]\d\d|1[025]\d\d)$"


def trips_in(source: Source) -> pl.DataFrame | None:
    def is_header(header: list[str]) -> bool:
        return "tripidperformed" in header and "tripstopsequence" not in header and "stopid" not in header

    if (table := open_table(source, is_header)) is None:
        return None
    rows = table.read(["service_date", "trip_id_performed"], _OPTIONAL)
    return rows.select(pl.col(_OPTIONAL).replace(NO_VALUE, None), date="service_date", train="trip_id_performed")


def with_trips(rows: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    kind = pl.col("route_type")
    # Buses are left out where they are mixed in. Records of buses alone are meant.
    has_trains = trips.select((kind.str.contains(_ON_RAILS) & ~kind.str.contains(_NOT_ON_RAILS)).any()).item()
    is_no_train = kind.str.contains(_REPLACEMENT) | (kind.str.contains(_NOT_ON_RAILS) & bool(has_trains))
    return rows.join(trips, on=["date", "train"], how="left", maintain_order="left").with_columns(
        train=pl.coalesce("trip_id_scheduled", "train"),
        line="route_id",
        vehicle=pl.coalesce("vehicle", "vehicle_id", "block " + pl.col("block_id")),
        cancelled=pl.col("schedule_relationship").str.contains("(?i)^cancell?ed$").cast(pl.String),
        left_out=pl.when(is_no_train).then(pl.lit("not a train")).otherwise("left_out"),
    )
