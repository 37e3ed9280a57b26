"""Writes a plan as the tables that the readers beside this file read."""

from collections.abc import Iterable, Iterator
from dataclasses import fields
from functools import cache
from math import isnan
from typing import Any

import polars as pl

from railslack.engine.clock import format_clock
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Shift
from railslack.engine.plan.timetable import Timetable
from railslack.io.files.values import calendar_fields
from railslack.io.formats.own.vocabulary import format_number
from railslack.io.formats.sheets.headers import HEADERS, written_header

_Row = dict[str, Any]
_ALWAYS = ("id", "train", "station", "arrival", "departure")


def _stated(record: Any) -> _Row:
    own = {f.name: value for f in fields(record) if (value := getattr(record, f.name)) != f.default}
    return own | calendar_fields(getattr(record, "calendar", None), "valid_from")


def _stops(t: Timetable) -> Iterator[_Row]:
    clock = cache(lambda time_s: None if isnan(time_s) else format_clock(time_s))
    for train, number in enumerate(t.numbers):
        about = {
            "train": number,
            "category": t.categories[train],
            "line": t.lines[train],
            "headway_s": t.headway_s[train],
        }
        days = {**calendar_fields(t.calendars[train], "valid_from"), "period_s": t.period_s}
        for station, arrival_s, departure_s, min_run_s, min_dwell_s, passing, _ in t.rows(train):
            times = {
                "arrival": clock(arrival_s),
                "departure": clock(departure_s),
                "min_run_s": min_run_s,
                "min_dwell_s": min_dwell_s,
            }
            yield {**about, **days, **times, "station": station, "passing": passing or None}
            days = {}


def _items(duties: Iterable[Circulation | Shift]) -> Iterator[_Row]:
    for duty in duties:
        about = _stated(duty)
        about |= {key: format_clock(about[f"{key}_s"]) for key in ("sign_on", "sign_off") if f"{key}_s" in about}
        for item in duty.items or [None]:
            yield about if item is None else about | _stated(item)
            about = {"id": duty.id}


def _frame(kind: str, rows: Iterable[_Row]) -> pl.DataFrame:
    def text(value: Any) -> str | None:
        if isinstance(value, float):
            return None if isnan(value) else format_number(value)
        return None if value is None or value == "" else str(value).lower() if isinstance(value, bool) else str(value)

    names = list(HEADERS[kind])
    frame = pl.DataFrame(
        ([text(row.get(name)) for name in names] for row in rows), schema=dict.fromkeys(names, pl.String), orient="row"
    )
    used = (
        name for name in names if name in _ALWAYS or frame[name].null_count() < len(frame) or name.startswith("minimum")
    )
    return frame.select(pl.col(name).alias(written_header(kind, name)) for name in used)


def plan_tables(plan: Plan) -> dict[str, pl.DataFrame]:
    t = plan.timetable
    tables = {
        "timetable": _frame("timetable", _stops(t)),
        "vehicles": _frame("vehicles", _items(plan.circulations)),
        "crew": _frame("crew", _items(plan.shifts)),
        "connections": _frame("connections", map(_stated, t.connections)),
        "headways": _frame("headways", map(_stated, t.headways)),
    }
    return {name: frame for name, frame in tables.items() if len(frame) or name == "timetable"}
