"""Reads the list of the trains that call at a station."""

from functools import partial
from typing import Any

import polars as pl

from railslack.engine.capacity.visits import Movement, StationLayout, Visit
from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import info, raise_on_errors, some
from railslack.engine.text import Text, joined
from railslack.io.files.moments import clock_parser
from railslack.io.files.tables import LINE, Table, plain
from railslack.io.files.times import parse_duration_cell

_COLUMNS = {
    "train": ("Zug", "Zugnummer"),
    "arrival": ("Ankunft", "an"),
    "departure": ("Abfahrt", "ab"),
    "entry_throat": ("GFK Einfahrt",),
    "exit_throat": ("GFK Ausfahrt",),
    "entry_route": ("Fahrweg Ankunft", "Fahrweg Einfahrt"),
    "exit_route": ("Fahrweg Abfahrt", "Fahrweg Ausfahrt"),
    "track": ("Gleis", "platform"),
    "category": ("Zugart", "Gattung"),
}
_DURATIONS = {"entry": "Sperrzeit Einfahrt", "exit": "Sperrzeit Ausfahrt", "dwell": "Halt"}
_REQUIRED = ("arrival", "departure", "entry_throat", "exit_throat")


def is_train_list(header: list[str]) -> bool:
    return any(plain(name) in header for key in _REQUIRED[2:] for name in (key, *_COLUMNS[key]))


def _parsed(table: Table) -> pl.DataFrame:
    source, units_s = table.source, {}
    columns = {key: table.find(key, *names) for key, names in _COLUMNS.items()}
    for key, german in _DURATIONS.items():
        in_minutes = table.find(f"{key}_min", f"{german} min")
        columns[key], units_s[key] = in_minutes or table.find(f"{key}_s", f"{german} s"), 60 if in_minutes else 1
    if missing := [key for key in _REQUIRED if not columns[key]]:
        cause = Text("There is no column {columns}.", columns=joined(", ", missing))
        raise source.failure("missing-column", cause, "Add it, or correct the header.", table.header_line)
    if ignored := [name for name in table.header if name not in columns.values() and not name.startswith("#")]:
        fix = "A duration's header needs its unit, as in entry_s or entry_min."
        source.found.append(
            info("unknown-name", source.at(table.header_line), Text("Ignored: {columns}.", columns=some(ignored)), fix)
        )
    texts = table.frame(columns)
    for key in _REQUIRED:
        empty, cause = texts.filter(pl.col(key).is_null()), Text("The row has no {column}.", column=key)
        table.complain(empty, "missing-value", partial(lambda cause, _: cause, cause), "Add it.")
    parse_time = clock_parser(texts, ("arrival", "departure"))
    rows = texts.with_columns(
        **{key: table.parsed(texts, key, parse_time) for key in ("arrival", "departure")},
        **{key: table.parsed(texts, key, partial(parse_duration_cell, unit_s=unit)) for key, unit in units_s.items()},
    ).with_columns(stands_s=(pl.col("departure") - pl.col("arrival")) % DAY_S)
    early = rows.filter(pl.col("stands_s") > DAY_S / 2)
    table.complain(early, "bad-value", lambda _: Text("The train leaves before it arrives."), "Correct the times.")
    # Times are rounded to minutes, so a dwell may differ from them by less than one.
    other = rows.filter((pl.col("dwell") - pl.col("stands_s")).abs() >= 60)
    table.complain(other, "bad-value", lambda _: Text("The dwell contradicts the times."), "Correct one of them.")
    none = rows.filter((pl.col("entry") == 0) | (pl.col("exit") == 0))
    table.complain(none, "bad-value", lambda _: Text("A blocking time is 0."), "Correct it, or leave the cell empty.")
    raise_on_errors(source.found)
    return rows


def visits_in(table: Table, layout: StationLayout) -> list[Visit]:
    rows = _parsed(table)
    if len(without := rows.filter(pl.col("entry").is_null() | pl.col("exit").is_null())):
        cause = Text(
            "Without a blocking time, an entry takes {entry_s:g} s and an exit {exit_s:g} s.",
            entry_s=layout.entry_s,
            exit_s=layout.exit_s,
        )
        note = info("station-assumed", table.source.at(without[LINE][0]), cause, "Give entry_s and exit_s.")
        table.source.found.append(note)
    if len(without := rows.filter(pl.col("category").is_null())):
        cause = Text("Trains without a category count as passenger trains.")
        table.source.found.append(info("station-assumed", table.source.at(without[LINE][0]), cause, "Mark freight."))
    # The list begins after its longest pause, which may lie anywhere around midnight.
    times_s = sorted(rows["arrival"] % DAY_S)
    first_s = max(
        zip(times_s, times_s[-1:] + times_s, strict=False), key=lambda p: (p[0] - p[1]) % DAY_S, default=(0,)
    )[0]

    def movement(row: dict[str, Any], way: str, usual_s: float) -> Movement:
        route = row[f"{way}_route"] or f"{way} {row['track'] or ''}".strip()
        return Movement(row[f"{way}_throat"], route, row[way] or usual_s)

    return [
        Visit(
            (row["arrival"] - first_s) % DAY_S,
            row["stands_s"] if row["dwell"] is None else row["dwell"],
            row["category"] or "",
            row["track"],
            movement(row, "entry", layout.entry_s),
            movement(row, "exit", layout.exit_s),
        )
        for row in rows.iter_rows(named=True)
    ]
