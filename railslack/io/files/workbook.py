"""A workbook's sheets as text, loaded once however many tables are looked for in it."""

import re
from weakref import WeakKeyDictionary

import polars as pl

from railslack.engine.limits import within_limit
from railslack.io.files.folder import Folder
from railslack.io.files.source import Source

_BLOCK = 1 << 20
# Looking behind keeps a literal at the start, which is searched for much faster.
_CELL = re.compile(rb"r=(?<=\sr=)[\"']([A-Za-z]{1,4})(\d{1,10})[\"']")
_loaded: WeakKeyDictionary[Source, dict[str, pl.DataFrame]] = WeakKeyDictionary()


def _check_size(source: Source) -> None:
    """A sheet is held as a full rectangle, so one cell in its far corner could take all memory."""
    if not source.start.startswith(b"PK"):
        return
    for member in Folder(source).all:
        rows, columns, rest = 0, 0, b""
        with member.open() as stream:
            while block := stream.read(_BLOCK):
                cells, rest = _CELL.findall(rest + block) if "sheet" in member.name else [], block[-24:]
                rows = max([rows, *map(int, {row for _, row in cells})])
                for letters in map(bytes.upper, {letters for letters, _ in cells}):
                    columns = max(columns, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))
        within_limit("sheet_cells", rows * columns, "cells within the corners of a sheet", source.at(None))


def sheets_of(source: Source) -> dict[str, pl.DataFrame]:
    import fastexcel

    if source not in _loaded:
        _check_size(source)
        try:
            with source.open() as stream:
                book = fastexcel.read_excel(stream.read())
            _loaded[source] = {
                name: book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
                for name in book.sheet_names
            }
        except (fastexcel.FastExcelError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as problem:
            cause = f"The workbook cannot be read: {str(problem).splitlines()[0]}."
            raise source.failure("broken-table", cause, "Save it again as .xlsx or CSV.") from None
    return _loaded[source]
