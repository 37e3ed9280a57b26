"""A plan table with its cells parsed."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import polars as pl

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import did_you_mean, error, info, some, warning
from railslack.engine.plan.calendar import Calendar, common_days
from railslack.io.contents import ReadOptions
from railslack.io.files.moments import moments
from railslack.io.files.source import Source
from railslack.io.files.tables import LINE, Table, open_table, plain
from railslack.io.files.values import parse_count, parse_date, parse_duration_cell, parse_flag, parse_number
from railslack.io.formats.own.vocabulary import parse_event, parse_periods
from railslack.io.formats.sheets.headers import HEADERS, ColumnMapping, columns_in, kind_of, written_header
from railslack.io.settings.toml import SettingsFile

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


def _mapping(options: ReadOptions) -> ColumnMapping:
    if options.columns is None:
        return ColumnMapping()
    file = SettingsFile(options.columns)
    mapping = file.as_model(ColumnMapping)
    for kind, fields in HEADERS.items():
        for key, own in getattr(mapping, kind).items():
            if not columns_in([plain(own)], kind, ColumnMapping(**{kind: {key: own}})) or not columns_in(
                [plain(key)], kind, ColumnMapping()
            ):
                known = [written_header(kind, field) for field in fields]
                fix = did_you_mean(key, known).strip() or f"The columns are {', '.join(known)}."
                raise file.source.failure(
                    "unknown-setting", f"There is no column '{key}'.", fix, file.origin(kind, key).line
                )
    return mapping


class Sheet:
    """`rows` has a column for every field of its kind, and `broken` for the rows with a bad value."""

    def __init__(self, table: Table, kind: str, columns: dict[str, tuple[str, int | None]]) -> None:
        self.table, self.source = table, table.source
        used = {column for column, _ in columns.values()}
        if ignored := [name for name in table.header if name not in used and not name.startswith("#")]:
            cause = f"These columns are ignored: {some(ignored, 12)}."
            self.source.found.append(
                info("unknown-name", self.source.at(table.header_line), cause, "Map one with --columns.")
            )
        texts = table.frame({field: columns.get(field, (None,))[0] for field in HEADERS[kind]})
        texts = texts.with_columns(pl.exclude(LINE).replace(_NO_VALUE, None))
        parsed = self._clocks(texts)
        for field, (column, unit_s) in columns.items():
            if field in _PARSERS:
                parsed[field] = table.parsed(texts, field, *_PARSERS[field])
            elif field.endswith("_s"):
                parsed[field] = table.parsed(texts, field, partial(parse_duration_cell, unit_s=unit_s or 1))
                if unit_s is None and any(
                    ":" not in text and re.search("[1-9]", text) for text in texts[field].drop_nulls().unique()
                ):
                    cause = f"The column {column} names no unit, so its numbers are taken as seconds."
                    fix = f"Call it {column}_s or {column}_min."
                    self.source.found.append(warning("unit-assumed", self.source.at(table.header_line), cause, fix))
        broken = [texts[field].is_not_null() & values.is_null() for field, values in parsed.items()]
        self.rows = texts.with_columns(**parsed, broken=pl.any_horizontal(False, *broken))
        self._calendar = cache(self._new_calendar)
        self._line = 0

    def _clocks(self, texts: pl.DataFrame) -> dict[str, pl.Series]:
        """Where cells carry a date as well, time counts from the first of them."""
        found = {field: moments(self.table, texts, field, None)[:2] for field in _CLOCKS if field in texts}
        first = np.fmin.reduce(np.concatenate([[np.nan], *(day for day, _ in found.values())]))
        return {
            field: pl.Series(clock_s + np.nan_to_num(day - first) * DAY_S, nan_to_null=True)
            for field, (day, clock_s) in found.items()
        }

    def fill_down(self, key: str, what: str) -> None:
        """An empty cell continues the one above, as merged cells do. Rows that still have none are reported."""
        if len(blank := self.rows.filter(pl.col(key).is_null())):
            self.rows = self.rows.with_columns(pl.col(key).forward_fill())
            cause = f"Rows without a {what} continue the one above."
            self.source.found.append(
                info("filled-down", self.source.at(blank[LINE][0]), cause, f"Write the {what} in every row to be sure.")
            )
        self.require(key, what)

    def require(self, field: str, what: str) -> None:
        missing = pl.col(field).is_null() & ~pl.col("broken")
        self.table.complain(self.rows.filter(missing), "missing-value", lambda _: f"The row has no {what}.", "Add it.")
        self.rows = self.rows.with_columns(broken=pl.col("broken") | missing)

    def calendar(self, row: dict[str, Any]) -> Calendar | None:
        self._line = row[LINE]
        return self._calendar(row["days"], row["valid_from"], row["weekdays"])

    def _new_calendar(self, days: str | None, valid_from: Any, weekdays: str | None) -> Calendar | None:
        try:
            if days and valid_from is None:
                raise ValueError("it has one digit per day from valid_from, which is missing; or call it weekdays")
            # A spreadsheet takes 0000011 for eleven.
            return common_days(
                Calendar(days, valid_from) if days else None, Calendar(weekdays.zfill(7)) if weekdays else None
            )
        except ValueError as problem:
            self.source.found.append(
                error("bad-value", self.source.at(self._line), f"In days, {problem}.", "Correct the value.")
            )
            return None


def open_sheet(source: Source, kind: str, options: ReadOptions) -> Sheet | None:
    mapping = _mapping(options)
    table = open_table(source, lambda header: kind_of(header, mapping) == kind)
    return None if table is None else Sheet(table, kind, columns_in(table.header, kind, mapping))
