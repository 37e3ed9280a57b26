"""Circulations and shifts with a row for each leg or task."""

import re
from itertools import groupby
from typing import Any

import polars as pl

from railslack.engine.diagnostics import error
from railslack.engine.plan.records import LONGEST_S, Leg, Task
from railslack.engine.plan.tasks import TRAVEL, usual_kind
from railslack.engine.text import Text
from railslack.io.assembly.rosters import task_between
from railslack.io.contents import Entry, Roster
from railslack.io.files.tables import LINE, plain
from railslack.io.formats.sheets.columns import Columns
from railslack.io.formats.sheets.findings import Finding
from railslack.io.formats.sheets.grid import Grid
from railslack.io.formats.sheets.stop_rows import given_fields

_DRIVING = ("", "leg", "train", "trip", "drive", "driving", "work", "service", "zug", "zugfahrt", "fahrt", "lenken")
_EMPTY_RUNS = ("empty", "emptyrun", "ecs", "leerfahrt", "lz", "lr")
_DRIVERS = ("tf", "triebfahrzeugfuehrer", "lokfuehrer", "fahrer")
_DUTY = ("role", "train_waits", "closed", "inferred", "sign_on", "sign_off")


def usual_role(role: str | None) -> str | None:
    return "driver" if role and plain(role) in _DRIVERS else role


def rides_along(grid: Grid, kind: str | None, line: int) -> bool:
    """Tell from the kind of a leg on a train whether the crew is only a passenger."""
    is_passenger = usual_kind(kind or "") == TRAVEL
    if not is_passenger and plain(kind or "") not in (*_DRIVING, *_EMPTY_RUNS):
        grid.note(Finding.UNKNOWN_KIND, f"'{kind}'", line)
    return is_passenger


def _step(grid: Grid, row: dict[str, Any], is_crew: bool) -> Entry | Task | None:
    origin, kind = grid.at(row[LINE]), row["kind"] or ""
    is_on_set = row.get("vehicle") and (plain(kind) in _DRIVING or usual_kind(kind) == TRAVEL)
    if (
        row["train"]
        and row["duration_s"] is not None
        and usual_kind(row["train"])
        and not re.search(r"\d", row["train"])
    ):
        return Task(row["train"], row["duration_s"], origin=origin)
    if row["train"] or is_on_set:
        usual = {name: getattr(grid.settings, name) for name in ("prepare_s", "finish_s")} if is_crew else {}
        given = usual | given_fields(Leg, row) | {"train": row["train"] or row["vehicle"]}
        if is_crew and rides_along(grid, kind, row[LINE]):
            given["passenger"] = True
        is_set = not row["train"] or grid.settings.number == "set"
        return Entry(Leg(**given, origin=origin), is_set, row["start"], row["end"])
    if plain(kind) in _DRIVING:
        return None
    if row["duration_s"] is None:
        return task_between(kind, row["start"], row["end"], origin, grid.notes)
    return Task("break" if plain(kind) == "pause" else kind, row["duration_s"], origin=origin)


def read_leg_rows(table: Columns, duty: type) -> list[Roster]:
    """Rows are in working order."""
    grid, is_crew = table.grid, "role" in table.rows
    table.fill_down("id", "shift" if is_crew else "circulation")
    rows = table.grouped(table.rows.filter(pl.col("id").is_not_null(), ~pl.col("broken")), "id")
    rosters = []
    for _, group in groupby(rows.sort("group", LINE).iter_rows(named=True), lambda row: row["group"]):
        own, work = list(group), []
        for row in own:
            if (step := _step(grid, row, is_crew)) is not None:
                work.append(step)
            elif len(own) > 1:
                cause = Text("{sheet}The row names no train, vehicle or task.", sheet=grid.where)
                table.source.found.append(error("missing-value", grid.at(row[LINE]), cause, "Add one."))
        about: dict[str, Any] = {
            key: next((row[key] for row in own if row.get(key) is not None), None) for key in _DUTY
        }
        about |= {f"{key}_s": about[key] and min(about[key], LONGEST_S) for key in ("sign_on", "sign_off")}
        about["role"] = usual_role(about["role"])
        record = duty(
            own[0]["id"], (), **given_fields(duty, about), calendar=table.calendar(own[0]), origin=grid.at(own[0][LINE])
        )
        rosters.append(Roster(record, work))
    return rosters
