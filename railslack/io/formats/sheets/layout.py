"""How a sheet is laid out."""

from typing import NamedTuple

from railslack.io.files.workbook import column_index
from railslack.io.formats.sheets.grid import Grid
from railslack.io.formats.sheets.headers import Column
from railslack.io.formats.sheets.mapping import Mapping

# The vocabulary of each layout. The others have their role's.
KINDS = {
    "row-per-stop": "timetable",
    **dict.fromkeys(("row-per-trip", "stations-as-columns", "trip-chart", "trains-as-columns"), "trips"),
}


class Layout(NamedTuple):
    name: str
    role: str
    header_line: int
    columns: dict[int, Column]
    titles: tuple[str | None, ...] = ()  # the header of each column
    guessed: tuple[int, ...] = ()  # columns that are known by their cells alone

    @property
    def kind(self) -> str:
        return KINDS.get(self.name, self.role)

    def places(self, *fields: str) -> list[int]:
        return sorted(place for place, column in self.columns.items() if column.field in fields)


def as_mapped(grid: Grid, mapping: Mapping, kind: str, columns: dict[int, Column]) -> dict[int, Column]:
    """Return the columns with what the mapping says about their letters."""
    stated = {column_index(letter): mapping.meaning(grid.settings, letter, kind) for letter in grid.settings.columns}
    merged = {place: column for place, column in (columns | stated).items() if column and place < grid.width}
    return dict(sorted(merged.items()))
