"""A sheet's cells, and the account of which rows were used."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple

import polars as pl

from railslack.engine.diagnostics import Diagnostic, Origin, some
from railslack.engine.keys import bare
from railslack.engine.plan.calendar import Calendar
from railslack.engine.text import Text
from railslack.io.files.notes import Notes
from railslack.io.files.source import Source
from railslack.io.files.tables import LINE, Cells, all_cells, cells_in_line, tidy
from railslack.io.files.weekdays import Weekdays, parse_weekdays, weekdays_in
from railslack.io.files.workbook import column_letters, sheets_of
from railslack.io.formats.sheets.findings import Finding
from railslack.io.formats.sheets.mapping import Mapping, SheetSettings

# A layout is told from this many rows.
_SAMPLE_ROWS = 1500
_REASONS = {Finding.NOTE_ROW: "note", Finding.DATA_ROW: "incomplete", Finding.SKIPPED_ROW: "skipped"}


class Row(NamedTuple):
    line: int
    cells: tuple[str | None, ...]

    @property
    def text(self) -> str:
        return " ".join(" ".join(filter(None, self.cells)).replace("1899-12-31 ", "").split())


class Grid(Cells):
    """The rows of a sheet that hold anything. Each is used, unless a reader marks it as a header or leaves it out."""

    def __init__(
        self,
        source: Source,
        name: str,
        cells: pl.DataFrame,
        settings: SheetSettings,
        *,
        is_hidden: bool,
        is_alone: bool,
    ) -> None:
        super().__init__(source, "" if is_alone else name)
        self.name, self.settings, self.is_hidden = name, settings, is_hidden
        self.width = cells.width - 1
        self.notes = Notes()
        self.numbers_are_sets = False  # as reading has found
        self.headers: set[int] = set()
        self.left_out: dict[int, str] = {}
        self.days: Weekdays | None = parse_weekdays(settings.days) if settings.days else None
        columns = list(map(str, range(self.width)))
        cells = cells.select(LINE, *(tidy(source, cells, column) for column in columns))
        cells = cells.filter(pl.any_horizontal(False, *(pl.col(column).is_not_null() for column in columns)))
        self.filled_rows = len(cells)
        spans = [span if isinstance(span, tuple) else (span, span) for span in settings.skip_rows]
        is_skipped = pl.any_horizontal(False, *(pl.col(LINE).is_between(*span) for span in spans))
        for line in cells.filter(is_skipped)[LINE]:
            self.leave_out(Row(line, ()), Finding.SKIPPED_ROW)
        self.frame = cells.filter(~is_skipped)
        self._renamed = {bare(old): new for old, new in settings.stations.items()}

    @cached_property
    def sample(self) -> list[Row]:
        return [Row(row[0], row[1:]) for row in self.frame.head(_SAMPLE_ROWS).iter_rows()]

    @cached_property
    def rows(self) -> list[Row]:
        return self.sample + [Row(row[0], row[1:]) for row in self.frame.slice(_SAMPLE_ROWS).iter_rows()]

    def at(self, line: int | None) -> Origin:
        return self.source.at(line or None)

    def header_width(self, line: int) -> int:
        """Return how many cells a line of a CSV file has, empty ones too."""
        return cells_in_line(self.source, line) if line else self.width

    def station(self, name: str) -> str:
        name = " ".join(name.split())
        return self._renamed.get(bare(name), name)

    def note(self, finding: Finding, example: str, line: int | None) -> None:
        self.notes.add(finding, example, self.at(line))

    def leave_out(self, row: Row, why: Finding) -> None:
        self.left_out[row.line] = _REASONS[why]
        self.note(why, f"{row.line} ('{row.text[:40]}')" if row.text else str(row.line), row.line)

    def take_titles(self, header_line: int, has_times: Callable[[Row], bool]) -> None:
        """Set aside what stands above the header. A title is no news; it is listed only by `inspect`."""
        for row in self.sample:
            if row.line < header_line and row.line not in self.headers:
                if has_times(row):
                    self.leave_out(row, Finding.DATA_ROW)
                else:
                    self.left_out[row.line] = "title"
        self.headers.add(header_line)

    def account_for_columns(
        self, line: int, titles: Sequence[str | None], used: Collection[int], body: Sequence[Row] | None = None
    ) -> None:
        """Report the columns that hold something and are not read. Without `body`, all rows after `line` count."""
        below = (
            self.frame.filter(pl.col(LINE) > line, ~pl.col(LINE).is_in(list(self.left_out))) if body is None else None
        )
        ignored = [
            " ".join(title.split())
            if (title := titles[place])
            else Text("column {column}", column=column_letters(place))
            for place in range(self.width)
            if place not in used
            and (
                any(row.cells[place] for row in body or ()) if below is None else below[str(place)].is_not_null().any()
            )
        ]
        if ignored:
            self.note(Finding.IGNORED_COLUMN, some(dict.fromkeys(ignored), 12), line)

    @cached_property
    def _day_titles(self) -> list[tuple[int, Weekdays, str]]:
        filled = pl.sum_horizontal(0, *(pl.col(str(index)).is_not_null() for index in range(self.width)))
        alone = self.frame.filter(filled == 1).head(_SAMPLE_ROWS).iter_rows()
        titles = [Row(row[0], row[1:]) for row in alone]
        return [(row.line, days, row.text) for row in titles if (days := weekdays_in(row.text))]

    def named_days(self, header_line: int) -> tuple[Weekdays, str] | None:
        """Return the days that the sheet's name or its title names, and those words."""
        if days := weekdays_in(self.name):
            return days, self.name
        return next(((days, text) for line, days, text in self._day_titles if line < header_line), None)

    def day_sections(self, header_line: int) -> list[tuple[int, Calendar | None]]:
        """Return the line from which each calendar holds. Titles count where they divide the sheet among days."""
        titles = self._day_titles if not self.settings.days else []
        first_data = next((row.line for row in self.sample if row.line > header_line), 0)
        if len({days.digits for _, days, _ in titles}) < 2 or titles[0][0] > first_data:
            return [(0, self.calendar_of(self.days, Text("the sheet's days"), None))]
        for line, _, text in titles:
            self.note(Finding.DAYS_FROM_TITLE, f"'{text[:40]}'", line)
        return [(0, None), *((line, self.calendar_of(days, f"'{text[:40]}'", line)) for line, days, text in titles)]

    def calendar_of(self, days: Weekdays | None, text: str, line: int | None) -> Calendar | None:
        if days and days.names_holidays:
            self.note(Finding.HOLIDAYS, text, line)
        return Calendar(days.digits) if days else None

    def calendar_in(self, text: str, line: int, *, numbered: bool) -> Calendar | None:
        try:
            return self.calendar_of(parse_weekdays(text, numbered=numbered), f"'{text}'", line)
        except ValueError as problem:
            self.note(Finding.UNCLEAR_DAYS, Text("{problem}", problem=problem), line)
            return None

    def diagnostics(self) -> list[Diagnostic]:
        return [replace(note, cause=self.where + note.cause) for note in self.notes.diagnostics()]


def calendar_at(sections: list[tuple[int, Calendar | None]], line: int) -> Calendar | None:
    return sections[bisect_right(sections, line, key=lambda section: section[0]) - 1][1]


def grids_of(source: Source, mapping: Mapping) -> list[Grid]:
    if source.is_workbook:
        sheets = [
            (name, cells.with_columns(pl.int_range(1, len(cells) + 1).alias(LINE)), hidden)
            for name, cells, hidden in sheets_of(source)
        ]
    else:
        sheets = [(PurePath(source.name).stem, all_cells(source), False)]
    settings = mapping.of_sheets(source.name, [name for name, *_ in sheets], source.is_workbook)
    is_alone = sum(len(cells) > 0 for _, cells, _ in sheets) < 2
    return [
        Grid(source, name, cells, own, is_hidden=is_hidden, is_alone=is_alone)
        for (name, cells, is_hidden), own in zip(sheets, settings, strict=True)
    ]
