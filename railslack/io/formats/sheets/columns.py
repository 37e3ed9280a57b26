"""The cells under a header of fields, parsed column by column."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import polars as pl

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import error, info, some, warning
from railslack.engine.keys import bare
from railslack.engine.plan.calendar import Calendar, common_days
from railslack.engine.text import Text
from railslack.io.files.moments import clock_parser, moments
from railslack.io.files.tables import LINE, plain
from railslack.io.files.times import parse_duration_cell
from railslack.io.files.values import parse_count, parse_date, parse_flag, parse_number
from railslack.io.files.weekdays import has_day_numbers, weekdays_in
from railslack.io.files.workbook import column_index
from railslack.io.formats.own.vocabulary import parse_event, parse_periods
from railslack.io.formats.sheets.clock import has_times, is_plain_time
from railslack.io.formats.sheets.findings import Finding
from railslack.io.formats.sheets.grid import Grid, Row, calendar_at
from railslack.io.formats.sheets.headers import HEADERS, NEEDS, Column, field_named
from railslack.io.formats.sheets.layout import Layout

_CLOCKS = ("arrival", "departure", "start", "end", "sign_on", "sign_off")
_NO_VALUE = ["-", "–", "—", "--", "|"]
_PARSERS: dict[str, tuple[Callable[[str], Any], Any]] = {
    **dict.fromkeys(("passing", "passenger", "train_waits", "closed", "inferred"), (parse_flag, pl.Boolean)),
    **{f"{end}_visit": (parse_count, pl.Int64) for end in ("from", "to", "feeder", "connector", "first", "second")},
    **dict.fromkeys(("first_event", "second_event"), (parse_event, pl.String)),
    "extra_periods": (parse_periods, pl.Int64),
    "sequence": (parse_number, pl.Float64),
    "valid_from": (parse_date, pl.Date),
}
_TOTAL = re.compile(r"(?i)^(total|sum(me)?|average|mean|gesamt|durchschnitt)\b")
DAYS = ("days", "valid_from", "weekdays", "section")


def first_spelling(names: pl.Series, first: dict[str, str]) -> pl.Series:
    """Names that differ only in letter case or leading zeros are the same name."""
    distinct = names.drop_nulls().unique(maintain_order=True)
    return (
        names.replace(distinct, [first.setdefault(bare(name), name) for name in distinct]) if len(distinct) else names
    )


def _panels(layout: Layout) -> list[dict[str, tuple[int, Column]]]:
    """Return the columns of each table, where several stand side by side."""
    panels: list[dict[str, tuple[int, Column]]] = [{}]
    needs = NEEDS[layout.kind]
    is_repeated = all(max(len(layout.places(field)) for field in group) > 1 for group in needs[:2])
    for place, column in layout.columns.items():
        if column.field in panels[-1] and is_repeated:
            panels.append({})
        panels[-1].setdefault(column.field, (place, column))
    # What only the first has, such as the days, holds for the whole row.
    shared = {field: own for field, own in panels[0].items() if field in DAYS and len(layout.places(field)) == 1}
    return [shared | panel for panel in panels if all(not panel.keys().isdisjoint(group) for group in needs)]


def tables_in(grid: Grid, layout: Layout) -> Iterator["Columns"]:
    """Yield each table of a sheet, without the headers that recur and the notes between its rows."""
    grid.take_titles(layout.header_line, has_times)
    below = grid.frame.filter(pl.col(LINE) > layout.header_line)
    titled = [place for place in layout.columns if layout.titles[place]]
    if titled:
        agree = (pl.col(str(p)).str.to_lowercase().eq_missing(str(layout.titles[p]).lower()) for p in titled)
        is_header = pl.sum_horizontal(agree) >= max(2, len(titled) - 1)
        grid.headers.update(below.filter(is_header)[LINE])
        below = below.filter(~is_header)
    panels = _panels(layout)
    below = _without_notes(grid, layout, below, panels)
    last = max((place for place, title in enumerate(layout.titles) if title or place in layout.columns), default=0)
    if not grid.source.is_workbook and (header := grid.header_width(layout.header_line)) < grid.width:
        surplus = below.filter(
            pl.any_horizontal(pl.col(str(p)).is_not_null() for p in range(max(header, last + 1), grid.width))
        )
        fix = "Put quotes around cells that hold the separator."
        grid.complain(surplus, "broken-table", lambda _: Text("The row has more cells than the header."), fix)
    used = {place for panel in panels for place, _ in panel.values()}
    grid.account_for_columns(layout.header_line, layout.titles, used | _unread_breaks(grid, layout, below, used))
    for panel in panels:
        own = [str(place) for field, (place, _) in panel.items() if field not in DAYS or len(panels) == 1]
        rows = below.filter(pl.any_horizontal(pl.col(own).is_not_null()))
        grid.refuse_failed(rows, [str(place) for place, _ in panel.values()])
        yield Columns(grid, layout, panel, rows)


def _unread_breaks(grid: Grid, layout: Layout, below: pl.DataFrame, used: set[int]) -> set[int]:
    """Warn of the columns of breaks beside the legs, and return them. Unlike a remark, they bear on the figures."""
    if layout.role != "crew":
        return set()
    settled = used | set(map(column_index, grid.settings.columns))
    places = set()
    for place, title in enumerate(layout.titles):
        is_break = place not in settled and field_named(title, "crew") == "break"
        if is_break and len(given := below.filter(pl.col(str(place)).str.contains(r"[1-9\p{L}]"))):
            grid.note(Finding.BREAK_COLUMN, f"'{title}'", given[LINE][0])
            places.add(place)
    return places


def _without_notes(
    grid: Grid, layout: Layout, below: pl.DataFrame, panels: list[dict[str, tuple[int, Column]]]
) -> pl.DataFrame:
    """Leave out the rows that are plainly text. One that only lacks a value stays, to be reported as faulty."""
    used = [str(place) for panel in panels for place, _ in panel.values()]
    times = [str(p) for p in layout.places("arrival", "departure")] if layout.name == "row-per-stop" else []
    filled = pl.sum_horizontal(pl.col(used).is_not_null())
    is_thin = (filled <= 2) | (pl.all_horizontal(pl.col(times).is_null()) if times else False)
    doubtful = below.with_columns(after_gap=pl.col(LINE).diff().fill_null(1) > 1).filter(is_thin)
    if layout.name == "row-per-leg":  # two cells are a whole row there
        doubtful = doubtful.filter((filled <= 1) | pl.any_horizontal(pl.col(used).str.contains(_TOTAL.pattern + "|:$")))
    stations = [str(place) for place in layout.places("station")]
    known = (
        {name for column in stations for name in below.filter(~is_thin)[column].unique()} if len(doubtful) else set()
    )
    notes = []
    for line, *cells, after_gap in doubtful.iter_rows():
        row = Row(line, tuple(cells))
        given = [
            (layout.columns[p].field, cell)
            for p in map(int, used)
            if (cell := cells[p]) and any(map(str.isalnum, cell))
        ]
        if not given or _is_note(layout, given, after_gap or line - 1 in grid.left_out, known):
            grid.leave_out(row, Finding.NOTE_ROW)
            notes.append(line)
    return below.filter(~pl.col(LINE).is_in(notes))


def _is_note(layout: Layout, given: list[tuple[str, str]], stands_apart: bool, stations: set[str]) -> bool:
    fields, first = dict(given), given[0][1]
    if _TOTAL.match(first) or first.endswith(":"):
        return True
    if any(field in _CLOCKS and (is_plain_time(cell) or cell.isdecimal()) for field, cell in given):
        return False
    if layout.name == "row-per-stop":
        is_prose = len(first.split()) > 2 or ":" in first
        return fields.get("station") not in stations and (stands_apart or is_prose or "station" not in fields)
    if layout.name == "row-per-leg":
        # An id alone is a duty with nothing to do, and a train or task alone continues the duty above.
        is_prose = len(first.split()) > 2 or ":" in first or weekdays_in(first) is not None
        return is_prose and (given[0][0] == "id" or stands_apart)
    return len(given) == 1


class Columns:
    """`rows` has a column for every field of its kind, and `broken` for the rows with a bad value."""

    def __init__(self, grid: Grid, layout: Layout, panel: dict[str, tuple[int, Column]], cells: pl.DataFrame) -> None:
        self.grid, self.source = grid, grid.source
        texts = cells.select(
            LINE,
            **{
                field: pl.col(str(panel[field][0])).replace(_NO_VALUE, None)
                if field in panel
                else pl.lit(None, pl.String)
                for field in HEADERS[layout.kind]
            },
        )
        parsed = self._clocks(texts)
        for field, (place, (_, unit_s, _)) in panel.items():
            if field in _PARSERS:
                parsed[field] = grid.parsed(texts, field, *_PARSERS[field])
            elif field.endswith("_s"):
                parsed[field] = grid.parsed(texts, field, partial(parse_duration_cell, unit_s=unit_s or 1))
                self._check_unit(
                    texts.select(LINE, field).drop_nulls(), plain(layout.titles[place] or field), unit_s, layout
                )
        broken = [texts[field].is_not_null() & values.is_null() for field, values in parsed.items()]
        self._sections = grid.day_sections(layout.header_line)
        starts = pl.Series([line for line, _ in self._sections])
        section = starts.gather(starts.search_sorted(texts[LINE], "right") - 1)
        self.rows = texts.with_columns(**parsed, broken=pl.any_horizontal(False, *broken), section=section)
        self._numbered = has_day_numbers(text for f in ("days", "weekdays") for text in texts[f].drop_nulls().unique())
        self._calendar = cache(self._new_calendar)
        self._line = 0

    def _check_unit(self, cells: pl.DataFrame, header: str, unit_s: int | None, layout: Layout) -> None:
        texts = cells.unique(cells.columns[1], keep="first", maintain_order=True).rows()
        if unit_s is None and any(re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text) for _, text in texts):
            cause, fix = (
                Text("The column {header} names no unit, so its numbers are taken as seconds.", header=header),
                Text("Call it {header}_s or {header}_min.", header=header),
            )
            self.source.found.append(
                warning("unit-assumed", self.grid.at(layout.header_line), self.grid.where + cause, fix)
            )
        elif unit_s and (clashes := [(line, text) for line, text in texts if re.fullmatch(r"\d+:\d\d", text)]):
            cause = Text(
                "The header {header} names a unit, but {values} is read as h:mm.",
                header=header,
                values=some((text for _, text in clashes)),
            )
            fix = Text("For minutes and seconds, write a number or 0:01:30.")
            self.source.found.append(warning("unit-assumed", self.grid.at(clashes[0][0]), self.grid.where + cause, fix))

    def _clocks(self, texts: pl.DataFrame) -> dict[str, pl.Series]:
        """Where cells carry a date as well, time counts from the first of them."""
        fields = [field for field in _CLOCKS if field in texts]
        parse_time = clock_parser(texts, fields) if fields else float
        found = {field: moments(self.grid, texts, field, None, parse_time)[:2] for field in fields}
        first = np.fmin.reduce(np.concatenate([[np.nan], *(day for day, _ in found.values())]))
        return {
            field: pl.Series(clock_s + np.nan_to_num(day - first) * DAY_S, nan_to_null=True)
            for field, (day, clock_s) in found.items()
        }

    def fill_down(self, key: str, what: str) -> None:
        """An empty cell continues the one above, as merged cells do. Rows that still have none are reported."""
        if len(blank := self.rows.filter(pl.col(key).is_null())):
            self.rows = self.rows.with_columns(pl.col(key).forward_fill())
            cause, fix = (
                Text("Rows without a {column} continue the one above.", column=what),
                Text("Write the {column} in every row to be sure.", column=what),
            )
            self.source.found.append(info("filled-down", self.grid.at(blank[LINE][0]), self.grid.where + cause, fix))
        self.require(key, what)

    def require(self, field: str, what: str) -> None:
        missing = pl.col(field).is_null() & ~pl.col("broken")
        self.grid.complain(
            self.rows.filter(missing),
            "missing-value",
            lambda _: Text("The row has no {column}.", column=what),
            "Add it.",
        )
        self.rows = self.rows.with_columns(broken=pl.col("broken") | missing)

    def grouped(self, rows: pl.DataFrame, key: str) -> pl.DataFrame:
        """Give the rows of a train or duty on the same days one `group`. Days need stand only in its first row."""
        days = pl.col(DAYS[:3])
        rows = rows.with_columns(first_spelling(rows[key], {}))
        rows = rows.with_columns(part=pl.any_horizontal(days.is_not_null()).cum_sum().over(key, "section"))
        rows = rows.with_columns(days.first().over(key, "section", "part"))
        return rows.with_columns(group=pl.col(LINE).min().over(key, *DAYS))

    def calendar(self, row: dict[str, Any]) -> Calendar | None:
        self._line = row[LINE]
        own = self._calendar(row["days"], row["valid_from"], row["weekdays"])
        return common_days(own, calendar_at(self._sections, row[LINE]))

    def _new_calendar(self, days: str | None, valid_from: Any, weekdays: str | None) -> Calendar | None:
        weekly = self.grid.calendar_in(weekdays, self._line, numbered=self._numbered) if weekdays else None
        if days and (days.strip("01") or (valid_from is None and (len(days) == 7 or self._numbered))):
            return common_days(weekly, self.grid.calendar_in(days, self._line, numbered=self._numbered))
        try:
            if days and valid_from is None:
                raise ValueError(
                    Text("it has one digit per day from valid_from, which is missing; or call it weekdays")
                )
            return common_days(Calendar(days, valid_from) if days else None, weekly)
        except ValueError as problem:
            cause = Text("{sheet}In days, {problem}.", sheet=self.grid.where, problem=problem)
            self.source.found.append(error("bad-value", self.grid.at(self._line), cause, "Correct the value."))
            return None
