"""A timetable with a row for each stop or for each trip, and its connections and headways."""

from dataclasses import fields
from math import nan
from typing import Any

import numpy as np
import polars as pl

from railslack.engine.plan.timetable import TimetableBuilder
from railslack.engine.text import Text
from railslack.io.assembly.midnight import counted_on
from railslack.io.files.tables import LINE
from railslack.io.formats.sheets.columns import DAYS, Columns, first_spelling
from railslack.io.formats.sheets.findings import Finding
from railslack.io.formats.sheets.trips import Time, Trip

_STOP = ("station", "arrival", "departure", "min_run_s", "min_dwell_s", "passing", LINE)


def given_fields(record: type, row: dict[str, Any]) -> dict[str, Any]:
    return {field.name: row[field.name] for field in fields(record) if row.get(field.name) is not None}


def read_link_rows(table: Columns, record: type) -> list[Any]:
    for field in fields(record):
        if not field.kw_only:
            table.require(field.name, field.name.removesuffix("_s"))
    rows = table.rows.filter(~pl.col("broken")).iter_rows(named=True)
    return [
        record(**given_fields(record, row), calendar=table.calendar(row), origin=table.grid.at(row[LINE]))
        for row in rows
    ]


def read_trip_rows(table: Columns) -> list[Trip]:
    grid = table.grid
    for field, what in (("from_station", "from"), ("to_station", "to"), ("start", "start"), ("end", "end")):
        table.require(field, what)
    trips = []
    for row in table.rows.filter(~pl.col("broken")).iter_rows(named=True):
        start = Time(grid.station(row["from_station"]), row["start"], row[LINE], row["duty"])
        end = Time(grid.station(row["to_station"]), row["end"], row[LINE])
        labels = {name: row[name] or "" for name in ("category", "line")}
        trips.append(
            Trip(grid, row[LINE], [start, end], None, row["train"], row["vehicle"], table.calendar(row), labels)
        )
    return trips


def add_stop_rows(table: Columns, builder: TimetableBuilder, spellings: dict[str, str]) -> tuple[int, list[float]]:
    """Add a table's trains. Returns how many, and the periods that it gives. `spellings` are the stations so far."""
    grid = table.grid
    table.fill_down("train", "train")
    table.require("station", "station")
    rows = table.grouped(table.rows.filter(pl.col("train").is_not_null()), "train").sort("group", "sequence", LINE)
    stations = rows["station"]
    if grid.settings.stations:
        stations = stations.replace({name: grid.station(name) for name in stations.drop_nulls().unique()})
    rows = rows.with_columns(first_spelling(stations, spellings), pl.col("passing").cast(pl.Boolean).fill_null(False))
    trains = rows.group_by("group", maintain_order=True).agg(
        pl.col("train", "category", "line", "headway_s", *DAYS, LINE).drop_nulls().first(),
        pl.col("broken").any(),
        pl.len(),
    )
    stops = rows.select(_STOP).with_columns(pl.col(_STOP[1:5]).cast(pl.Float64).fill_null(np.nan))
    start = added = 0
    for train in trains.iter_rows(named=True):
        own: list[Any] = stops.slice(start, train["len"]).rows()
        start += train["len"]
        if train["broken"]:
            builder.rejected.add(train["train"])
            continue
        written_s = [time_s for stop in own for time_s in stop[1:3]]
        # Nothing uses the first arrival and the last departure, and some tables fill them with 00:00.
        inner_s = written_s[1:-1]
        if (times_s := counted_on(inner_s)) != inner_s:
            times_s = [nan, *times_s, nan]
            own = [(stop[0], *times_s[2 * index : 2 * index + 2], *stop[3:]) for index, stop in enumerate(own)]
            grid.note(Finding.PAST_MIDNIGHT, Text("train {train}", train=train["train"]), train[LINE])
        if (
            len(own) > 3
            and len(own) % 2 == 0
            and all(a[0] == b[0] for a, b in zip(own, own[len(own) // 2 :], strict=False))
        ):
            grid.note(Finding.ROUTE_TWICE, train["train"], train[LINE])
        labels = {"category": train["category"] or "", "line": train["line"] or ""}
        builder.add(
            train["train"],
            own,
            calendar=table.calendar(train),
            source_line=train[LINE],
            headway_s=train["headway_s"],
            **labels,
        )
        added += 1
    return added, rows["period_s"].drop_nulls().unique().to_list()
