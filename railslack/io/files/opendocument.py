"""The sheets of an .ods file. They are read here because the library for Excel's formats drops their time cells."""

import re
from collections.abc import Iterator

import polars as pl

from railslack.engine.clock import format_clock
from railslack.engine.limits import within_limit
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.files.source import Source
from railslack.io.files.values import parse_iso_duration

_OFFICE, _TABLE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table"))
_CELLS = Text("cells within the corners of a sheet")
_SPACES = {"s": " ", "tab": " ", "line-break": "\n"}


def _shown(element: xml.Element) -> str:
    inner = (_SPACES.get(xml.local_name(child), "") + _shown(child) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(inner)


def _text(cell: xml.Element) -> str | None:
    """Return a cell's value, and not what its format makes of it."""
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_shown, cell.iterchildren("{*}p")))
    if kind == "time" and (value := cell.get(f"{_OFFICE}time-value")):
        try:
            return format_clock(parse_iso_duration(value))
        except ValueError:
            return value
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown).replace("T", " ")
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", shown)
    if kind in ("float", "percentage", "currency") and not shown.startswith(("#", "Err:")):
        return cell.get(f"{_OFFICE}value", shown).removesuffix(".0")
    return shown or None


def _repeats(element: xml.Element, what: str) -> int:
    text = element.get(f"{_TABLE}number-{what}-repeated", "")
    return int(text) if re.fullmatch(r"[1-9]\d{0,12}", text) else 1


def sheets_in(content: Source, source: Source) -> Iterator[tuple[str, pl.DataFrame, bool]]:
    """Yield each sheet's name, its cells from A1 on, and whether it is hidden."""

    def check(cells: int) -> None:
        within_limit("sheet_cells", cells, _CELLS, source.at(None))

    hidden_styles: set[str | None] = set()
    rows: list[list[str | None]] = []
    height = width = 0
    for element in xml.stream(content, ["style", "table", "table-row"]):
        name = xml.local_name(element)
        if name == "style":
            if any(child.get(f"{_TABLE}display") == "false" for child in element):
                hidden_styles.update(str(value) for key, value in element.items() if str(key).endswith("}name"))
        elif name == "table-row":
            row: list[str | None] = []
            column = 0
            # Sheets end in a million repeated empty rows and columns, which are counted but never made.
            for cell in element.iterchildren("{*}table-cell", "{*}covered-table-cell"):
                count = _repeats(cell, "columns")
                if (text := _text(cell)) is not None:
                    check(column + count)
                    row += [None] * (column - len(row)) + [text] * count
                column += count
            count, width = _repeats(element, "rows"), max(width, len(row))
            if row:
                check((height + count) * width)
                rows += [[]] * (height - len(rows)) + [row] * count
            height += count
        else:
            columns = {str(i): [row[i] if i < len(row) else None for row in rows] for i in range(width)}
            frame = pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))
            yield element.get(f"{_TABLE}name", ""), frame, element.get(f"{_TABLE}style-name") in hidden_styles
            rows, height, width = [], 0, 0
