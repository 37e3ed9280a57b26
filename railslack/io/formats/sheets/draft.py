"""Writes what was understood of a file's sheets as a mapping for the planner to correct."""

from collections.abc import Iterator
from pathlib import PurePath

from railslack.io.files.workbook import column_letters
from railslack.io.formats.sheets.headers import Column, written_header
from railslack.io.formats.sheets.layout import Layout
from railslack.io.formats.sheets.reader import Sheet
from railslack.io.formats.sheets.recognition import Unclear
from railslack.io.settings.toml import toml_value

_INTRODUCTION = """\
# How railslack reads these sheets. Correct what is wrong, and give this file with --columns.
# layout: row-per-stop, row-per-trip, stations-as-columns, trip-chart, trains-as-columns,
#         row-per-leg, row-per-duty, row-per-link, or ignore
# role:   timetable, vehicles, crew, connections or headways
# Without `file`, an entry holds for a sheet of that name in any file.
version = 1
"""
_USUAL_LAYOUTS = {
    "timetable": "row-per-stop",
    "trips": "row-per-trip",
    "crew": "row-per-leg",
    "vehicles": "row-per-leg",
}
_OPTIONS = {
    "days": ('"Mo-Fr"', "if the sheet holds on these days only"),
    "skip_rows": ("[4, [10, 12]]", "single rows, and first and last ones"),
    "stations": ('{ "AUE" = "Aue" }', "other names for stations"),
    "dwell_s": ("30", "before the departure, where a station has one time"),
    "prepare_s": ("60", "before each leg"),
    "finish_s": ("60", "after each leg"),
    "change_s": ("120", "to change units without a break"),
    "protected_break_s": ("900", "the part of a break that cannot be cut"),
}


def _comment(text: str | None) -> str:
    words = "".join(sign for sign in " ".join((text or "").split()) if sign.isprintable())
    return f"  # {words[:200]}" if words else ""


def meaning_of(column: Column, kind: str) -> str:
    if column.station:
        return f"time at {column.station}"
    name = "station" if column.field == "station" else written_header(kind, column.field)
    return (
        name.removesuffix("_s") + {1: "_s", 60: "_min", None: ""}[column.unit_s]
        if column.field.endswith("_s")
        else name
    )


def nearest_layout(sheet: Sheet) -> Layout | Unclear | None:
    """Return its layout; or for one that is not understood, a guess to start from if there is any."""
    layout = sheet.layout
    if not (isinstance(layout, Unclear) and layout.kind and layout.line):
        return layout
    titles = next(row.cells for row in sheet.grid.sample if row.line == layout.line)
    role = "timetable" if layout.kind == "trips" else layout.kind
    return Layout(_USUAL_LAYOUTS.get(layout.kind, "row-per-link"), role, layout.line, layout.columns or {}, titles)


def meanings(layout: Layout, width: int) -> Iterator[tuple[int, str | None, str]]:
    """Yield the place, the header and the meaning of each column that a mapping could speak of."""
    for place in range(width):
        title, column = layout.titles[place] if layout.titles else None, layout.columns.get(place)
        if column or (title and layout.name != "trains-as-columns"):
            yield place, title, meaning_of(column, layout.kind) if column else "ignore"


def _lines(sheet: Sheet) -> Iterator[str]:
    grid, layout = sheet.grid, nearest_layout(sheet)
    yield f"\n[[sheet]]\nfile = {toml_value(PurePath(grid.source.name).name)}\nname = {toml_value(grid.name.strip())}"
    if isinstance(sheet.layout, Unclear) and isinstance(layout, Layout):
        yield f"# Not understood:{_comment(sheet.layout.cause)[3:]}. Say what the columns are."
    if not isinstance(layout, Layout):
        yield 'layout = "ignore"' + _comment(layout.cause if layout else "hidden" if grid.is_hidden else None)
        return
    yield f'layout = "{layout.name}"\nrole = "{layout.role}"'
    if layout.header_line and layout.name != "trains-as-columns":
        yield f"header_row = {layout.header_line}"
    given = grid.settings.model_dump(exclude_defaults=True)
    if grid.numbers_are_sets:
        given["number"] = "set"
    if grid.days and "days" not in given:
        given["days"] = grid.days.digits
    if layout.kind == "trips" or "number" in given:
        yield (
            f'number = "{given["number"]}"  # or "train", "set" or "line"'
            if "number" in given
            else '# number = "train"  # or "set" or "line"'
        )
    offered = ["days", "skip_rows", *(["stations"] if layout.role == "timetable" else [])]
    offered += ["dwell_s"] if layout.kind == "trips" and layout.name != "row-per-trip" else []
    offered += ["prepare_s", "finish_s"] if layout.role == "crew" else []
    offered += ["change_s", "protected_break_s"] if layout.name == "row-per-duty" else []
    for key, (example, words) in _OPTIONS.items():
        if key in given:
            yield f"{key} = {toml_value(given[key])}"
        elif key in offered:
            yield f"# {key} = {example}  # {words}"
    yield "\n[sheet.columns]"
    for place, title, meaning in meanings(layout, grid.width):
        yield f"{column_letters(place)} = {toml_value(meaning)}{_comment(title)}"


def draft_of(sheets: list[Sheet]) -> str:
    return _INTRODUCTION + "".join(f"{line}\n" for sheet in sheets if sheet.grid.filled_rows for line in _lines(sheet))
