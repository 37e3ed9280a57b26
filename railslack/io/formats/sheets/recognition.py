"""Tells each sheet's layout and role, or why that cannot be told."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from railslack.engine.text import Text
from railslack.io.files.tables import plain
from railslack.io.formats.sheets.by_header import by_header, nearest_miss, roster_by_shape
from railslack.io.formats.sheets.clock import Clock
from railslack.io.formats.sheets.grid import Grid
from railslack.io.formats.sheets.headers import NEEDS, Column, field_named
from railslack.io.formats.sheets.labels import likeness
from railslack.io.formats.sheets.layout import KINDS, Layout
from railslack.io.formats.sheets.mapping import Mapping
from railslack.io.formats.sheets.station_columns import station_layout, time_columns
from railslack.io.formats.sheets.train_columns import label_likeness, train_layout

_DUTIES = ("crew", "vehicles")
_SHEET_NAMES = {
    "crew": "crew|dut(y|ies)|shift|roster|dienst|schicht|personal",
    "vehicles": "vehicle|circulation|block|diagram|uml(au|aeu)f|fahrzeug",
    "connections": "connection|anschl",
    "headways": "headway",
    "timetable": "timetable|wtt|fahrplan",
}
_TEXT_COLUMNS = re.compile(r"(?i)remark|note|comment|bemerk|hinweis|dest|ziel|direction|richtung|type|mode|name$")


class Unclear(NamedTuple):
    """Why a sheet is not understood, and the nearest guess for a mapping to start from."""

    cause: str
    line: int | None = None
    kind: str | None = None
    columns: dict[int, Column] | None = None


def role_by_name(name: str) -> str | None:
    return next((role for role, words in _SHEET_NAMES.items() if re.search(words, plain(name))), None)


def _as_stated(grid: Grid, wanted: str | None, mapping: Mapping) -> Layout | None:
    name, role = grid.settings.layout, grid.settings.role or wanted
    if name in ("stations-as-columns", "trip-chart"):
        return station_layout(grid, Clock(grid.sample), mapping)
    if name == "trains-as-columns":
        return train_layout(grid, Clock(grid.sample), mapping)
    kinds = [KINDS[name]] if name in KINDS else ["connections", "headways"] if name == "row-per-link" else list(_DUTIES)
    kinds = [role] if role in kinds else kinds
    return by_header(grid, kinds, mapping) or (
        roster_by_shape(grid, kinds[0], mapping) if name == "row-per-duty" else None
    )


def _by_shape(grid: Grid, mapping: Mapping) -> Layout | Unclear | None:
    """Stations are words and trains are numbers. Whichever heads the columns of times decides."""
    clock = Clock(grid.sample)
    across, down = station_layout(grid, clock, mapping), train_layout(grid, clock, mapping)
    if down is not None:
        body = [row for row in grid.sample if row.line > down.header_line]
        heads = [cell for place in time_columns(body, clock) if down.titles and (cell := down.titles[place])]
        numbers = set(across.places("train", "vehicle")) if across else set()
        if across and numbers and (not numbers <= set(across.guessed) or len(heads) < len(across.places("time"))):
            return _unless_row_per_stop(grid, across, clock)
        label = down.places("station")[0]
        corner = down.titles[label] if down.titles else None
        are_numbered = 2 * sum(likeness(head) < 1 for head in heads) > len(heads)
        are_names = label_likeness([row for row in body if any(map(clock.is_time, row.cells))], label, clock) > 0.6
        if field_named(corner, "timetable") == "station" and (are_numbered or (across and not across.places("train"))):
            return down
        if (
            are_names
            and (are_numbered or not heads)
            and (not across or across.header_line != down.header_line or are_numbered)
        ):
            return down
    return across and _unless_row_per_stop(grid, across, clock)


def _unless_row_per_stop(grid: Grid, across: Layout, clock: Clock) -> Layout | Unclear:
    places = across.places("time")
    body = [
        row for row in grid.sample if row.line > across.header_line and any(clock.is_time(row.cells[p]) for p in places)
    ]
    # With a column of names beside them, a few columns of times are more likely arrivals and departures.
    for place in range(grid.width) if len(places) <= 4 or not across.places("train", "vehicle") else ():
        title, cells = across.titles[place] or "", [row.cells[place] for row in body]
        is_open = place not in across.columns and not _TEXT_COLUMNS.search(title) and all(cells)
        if is_open and label_likeness(body, place, clock) > 0.6 and (len(set(cells)) > 2 or len(places) == 2):
            cause = Text(
                "both the headers of its times and the column '{column}' could be stations", column=title or cells[0]
            )
            return Unclear(cause, across.header_line)
    return across


def layout_of(grid: Grid, wanted: str | None, mapping: Mapping) -> Layout | Unclear:
    """`wanted` is a role that nothing else in the file has; it decides where a sheet could be two things."""
    settings = grid.settings
    role = settings.role or wanted
    kinds = [kind for kind in NEEDS if settings.role in (None, "timetable" if kind == "trips" else kind)]
    if settings.layout:
        if layout := _as_stated(grid, wanted, mapping):
            return layout
        if settings.layout in ("stations-as-columns", "trip-chart", "trains-as-columns"):
            return Unclear(
                Text("it has no times under at least two stations, as {layout} needs", layout=settings.layout),
                settings.header_row,
            )
        return _miss(grid, [KINDS.get(settings.layout) or role or "crew"], mapping)
    preferred = ["timetable", "trips"] if role == "timetable" else [role] if role else []
    headed = by_header(grid, preferred, mapping) or by_header(grid, kinds, mapping)
    # Stations as columns would need at least two headers that are no fields.
    if headed and (headed.name in ("row-per-stop", "row-per-link") or grid.width < len(headed.columns) + 2):
        return headed
    shaped = _by_shape(grid, mapping) if settings.role in (None, "timetable", "crew") else None
    if isinstance(shaped, Layout) and _outweighs(shaped, headed, role):
        roster = roster_by_shape(grid, role or "crew", mapping) if role != "timetable" and not headed else None
        return (
            roster
            if roster
            and shaped.name == "stations-as-columns"
            and (role or len(shaped.places("time")) <= 3 * len(roster.places("train")))
            else shaped
        )
    if headed:
        return headed
    if role != "timetable" and (roster := roster_by_shape(grid, role if role in _DUTIES else "crew", mapping)):
        return roster
    named = role or role_by_name(grid.name)
    miss = _miss(grid, ["timetable", "trips"] if named == "timetable" else [named] if named else kinds, mapping)
    return (
        shaped
        if isinstance(shaped, Unclear) and miss.columns is None
        else miss._replace(
            cause=Text("{reason}; and {other}", reason=miss.cause, other=shaped.cause)
            if isinstance(shaped, Unclear)
            else miss.cause
        )
    )


def _outweighs(shaped: Layout, headed: Layout | None, role: str | None) -> bool:
    """Tell whether a sheet whose headers fit a table of trips or duties is a timetable by its shape."""
    if headed is None:
        return True
    times = shaped.places("time")
    if (
        times
        and any(times[0] < duty < times[-1] for duty in shaped.places("duty"))
        and len(headed.places("start", "end")) < len(times)
    ):
        return True
    if headed.name == "row-per-trip" or role == headed.role or headed.places("start", "end"):
        return False
    return len(times) > 2 or (len(times) == 2 and role == "timetable")


def _miss(grid: Grid, kinds: Sequence[str], mapping: Mapping) -> Unclear:
    if found := nearest_miss(grid, kinds, mapping):
        line, kind, columns, cause = found
        return Unclear(cause, line, kind, columns)
    first = next((row for row in grid.sample if sum(map(bool, row.cells)) > 1), grid.sample[0] if grid.sample else None)
    starts = Text("; it has '{text}' in line {line}", text=first.text[:80], line=first.line) if first else ""
    return Unclear(
        Text("no row is a known header, and no times stand under stations or trains{example}", example=starts),
        first and first.line,
    )
