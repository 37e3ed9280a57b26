"""A workbook's sheets as text, loaded once however many tables are looked for in it."""

import html
import posixpath
import re
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import polars as pl

from railslack.engine.limits import within_limit
from railslack.engine.text import Text
from railslack.io.files import opendocument, xml
from railslack.io.files.folder import Folder
from railslack.io.files.source import Source

_BLOCK = 1 << 20
_OVERLAP = 1 << 14
# Looking behind keeps a literal at the start, which is searched for much faster. Formatted empty cells do not count.
_FILLED = re.compile(rb"r=(?<=\sr=)[\"']([A-Za-z]{1,4})(\d{1,10})[\"'][^<>]{0,200}(?<!/)>\s*<(?!/)")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]{0,200})(?<!/)>(.{0,9000}?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb"\br=[\"']([A-Za-z]{1,4})(\d{1,10})")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^<>]*)?>([^<]+)")
_MAY_FAIL = re.compile(rb"t=[\"']e[\"']|[<:]f[ >]")
NOT_CALCULATED = "#FORMULA!"


class Sheet(NamedTuple):
    name: str
    cells: pl.DataFrame  # from A1 on
    is_hidden: bool = False


_loaded: WeakKeyDictionary[Source, list[Sheet]] = WeakKeyDictionary()


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1])) - 1


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def _survey(member: Source, source: Source) -> dict[tuple[int, int], str]:
    """Check a sheet's size, and return the cells whose formula failed or was never calculated.

    The library that reads the values holds a sheet as a full rectangle, so one cell in the far corner could take all
    memory; and it returns failed cells as empty ones.
    """
    rows, columns, rest = 0, 0, b""
    failed = {}
    with member.open() as stream:
        while block := stream.read(_BLOCK):
            text, rest = rest + block, block[-_OVERLAP:]
            cells = _FILLED.findall(text)
            rows = max([rows, *map(int, {row for _, row in cells})])
            columns = max([columns, *(column_index(name.decode()) + 1 for name in {name for name, _ in cells})])
            within_limit("sheet_cells", rows * columns, Text("cells within the corners of a sheet"), source.at(None))
            for attributes, inner in _CELL.findall(text) if _MAY_FAIL.search(text) else ():
                value, kind = _VALUE.search(inner), re.search(rb"\bt=[\"'](\w+)", attributes)
                is_error = kind is not None and kind[1] == b"e"
                is_open = not value and re.search(rb"[<:]f[ >]", inner) and (kind is None or kind[1] == b"n")
                if (is_error or is_open) and (place := _PLACE.search(attributes)):
                    shown = html.unescape(value[1].decode(errors="replace")) if value else NOT_CALCULATED
                    failed[int(place[2]) - 1, column_index(place[1].decode())] = shown
    return failed


def _failed_cells(folder: Folder) -> dict[str, dict[tuple[int, int], str]]:
    """Survey every sheet, and return its failed cells by its name."""
    by_file = {
        posixpath.basename(member.name): _survey(member, folder.source)
        for member in folder.all
        if "sheet" in member.name.removeprefix(folder.source.name).lower()
    }
    book, links = folder.get("workbook.xml"), folder.get("workbook.xml.rels")
    if not (book and links and any(by_file.values())):
        return {}
    files = {link.get("Id"): posixpath.basename(link.get("Target", "")) for link in xml.stream(links, ["Relationship"])}
    return {
        sheet.get("name", ""): by_file.get(files.get(str(value), ""), {})
        for sheet in xml.stream(book, ["sheet"])
        for key, value in sheet.items()
        if str(key).endswith("}id")
    }


def _from_a1(sheet: Any, failed: dict[tuple[int, int], str]) -> pl.DataFrame:
    frame: pl.DataFrame = sheet.to_polars()
    places = [column.absolute_index for column in sheet.selected_columns]
    given = dict(zip(places, frame, strict=True))
    height = max([len(frame), *(row + 1 for row, _ in failed)])
    nothing = pl.Series(dtype=pl.String)
    columns = [given.get(index, nothing) for index in range(max([-1, *places, *(c for _, c in failed)]) + 1)]
    columns = [c.cast(pl.String).extend_constant(None, height - len(c)).alias(str(i)) for i, c in enumerate(columns)]
    for index in {column for _, column in failed}:
        own = {row: text for (row, column), text in sorted(failed.items()) if column == index}
        columns[index] = columns[index].scatter(list(own), list(own.values()))
    return pl.DataFrame(columns)


def _load(source: Source) -> list[Sheet]:
    folder = Folder(source) if source.start.startswith(b"PK") else None
    if folder and not folder.get("workbook.xml") and (content := folder.get("content.xml")):
        return [Sheet(*sheet) for sheet in opendocument.sheets_in(content, source)]
    import fastexcel

    failed = _failed_cells(folder) if folder else {}
    try:
        with source.open() as stream:
            book = fastexcel.read_excel(stream.read())
        loaded = (book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string") for name in book.sheet_names)
        return [Sheet(s.name, _from_a1(s, failed.get(s.name, {})), s.visible != "visible") for s in loaded]
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as problem:
        cause = Text("The workbook cannot be read: {problem}.", problem=str(problem).splitlines()[0])
        raise source.failure("broken-table", cause, "Save it again as .xlsx or CSV.") from None


def sheets_of(source: Source) -> list[Sheet]:
    if source not in _loaded:
        _loaded[source] = _load(source)
    return _loaded[source]
