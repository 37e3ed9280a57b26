"""A timetable with one row per stop, and its connections and headways."""

from dataclasses import fields
from typing import Any

import numpy as np
import polars as pl

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import error, info
from railslack.engine.keys import bare
from railslack.engine.plan.timetable import Timetable, TimetableBuilder
from railslack.io.files.tables import LINE
from railslack.io.formats.sheets.sheet import Sheet

_STOP = ("station", "arrival", "departure", "min_run_s", "min_dwell_s", "passing", LINE)


def first_spelling(names: pl.Series) -> pl.Series:
    """Names that differ only in letter case or leading zeros are the same name."""
    distinct, first = names.drop_nulls().unique(maintain_order=True), dict[str, str]()
    return (
        names.replace(distinct, [first.setdefault(bare(name), name) for name in distinct]) if len(distinct) else names
    )


def past_midnight(times_s: np.ndarray) -> np.ndarray:
    """Return times in running order that count on past 24:00 where they drop by more than twelve hours."""
    given = np.flatnonzero(~np.isnan(times_s))
    later_s = times_s.copy()
    later_s[given[1:]] += DAY_S * np.maximum(np.cumsum(np.round(-np.diff(times_s[given]) / DAY_S)), 0)
    return later_s


def given_fields(record: type, row: dict[str, Any]) -> dict[str, Any]:
    return {field.name: row[field.name] for field in fields(record) if row.get(field.name) is not None}


def read_links(sheet: Sheet, record: type) -> list[Any]:
    for field in fields(record):
        if not field.kw_only:
            sheet.require(field.name, field.name.removesuffix("_s"))
    rows = sheet.rows.filter(~pl.col("broken")).iter_rows(named=True)
    return [
        record(**given_fields(record, row), calendar=sheet.calendar(row), origin=sheet.source.at(row[LINE]))
        for row in rows
    ]


def read_timetable(sheet: Sheet) -> Timetable:
    source, builder = sheet.source, TimetableBuilder(sheet.source.name)
    sheet.fill_down("train", "train")
    sheet.require("station", "station")
    rows = sheet.rows.filter(pl.col("train").is_not_null())
    days = pl.col("days", "valid_from", "weekdays")
    rows = rows.with_columns(
        first_spelling(rows["train"]),
        first_spelling(rows["station"]),
        pl.col("passing").cast(pl.Boolean).fill_null(False),
    )
    # A train's days need stand only in its first row.
    rows = rows.with_columns(part=pl.any_horizontal(days.is_not_null()).cum_sum().over("train")).with_columns(
        days.first().over("train", "part")
    )
    rows = rows.with_columns(group=pl.col(LINE).min().over("train", "days", "valid_from", "weekdays")).sort(
        "group", "sequence", LINE
    )
    trains = rows.group_by("group", maintain_order=True).agg(
        pl.col("train", "category", "line", "headway_s", "days", "valid_from", "weekdays", LINE).drop_nulls().first(),
        pl.col("broken").any(),
        pl.len(),
    )
    stops = rows.select(_STOP).with_columns(pl.col(_STOP[1:5]).cast(pl.Float64).fill_null(np.nan))
    start, wrapped = 0, []
    for train in trains.iter_rows(named=True):
        own: list[Any] = stops.slice(start, train["len"]).rows()
        start += train["len"]
        if train["broken"]:
            builder.rejected.add(train["train"])
            continue
        written_s = np.array([stop[1:3] for stop in own]).ravel()
        if not np.array_equal(times_s := past_midnight(written_s), written_s, equal_nan=True):
            own = [(stop[0], *pair, *stop[3:]) for stop, pair in zip(own, times_s.reshape(-1, 2).tolist(), strict=True)]
            wrapped.append(train[LINE])
        labels = {"category": train["category"] or "", "line": train["line"] or ""}
        builder.add(
            train["train"],
            own,
            calendar=sheet.calendar(train),
            source_line=train[LINE],
            headway_s=train["headway_s"],
            **labels,
        )
    if wrapped:
        cause = "Times that drop by more than twelve hours within a train are taken to be after midnight."
        source.found.append(info("past-midnight", source.at(wrapped[0]), cause, "Write 24:05 to be sure."))
    periods_s = rows["period_s"].drop_nulls().unique().to_list()
    if len(periods_s) > 1 or (periods_s and periods_s[0] < 1):
        source.found.append(
            error("wrong-period", source.at(None), "The table does not give one period for all trains.", "Give one.")
        )
        periods_s = []
    return builder.build(periods_s[0] if periods_s else None)
