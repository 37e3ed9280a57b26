"""Writes tables as CSV or as a workbook, so that no name turns into a formula."""

import io
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import polars as pl

from railslack.engine.diagnostics import InputError, Origin, error
from railslack.engine.progress import stage
from railslack.engine.text import Text

_SHEET_ROWS = 1_048_575
_ROWS_PER_BLOCK = 100_000


def write_csv(frame: pl.DataFrame, path: Path) -> None:
    """An apostrophe goes before text that a spreadsheet would run. The table reader takes it off again."""
    guarded = frame.with_columns(pl.col(pl.String).str.replace(r"^('*[=+\-@\t\r])", "'$1"))
    precision = 6 if any(dtype.is_float() for dtype in frame.dtypes) else None
    # Written from here, so that a full disk is an OSError whatever the library makes of it.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        for start in range(0, max(len(frame), 1), _ROWS_PER_BLOCK):
            file.write(
                guarded.slice(start, _ROWS_PER_BLOCK).write_csv(include_header=not start, float_precision=precision)
            )


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    """Yield a workbook that is packed in memory. A failure leaves no scratch files, and is always an OSError."""
    import xlsxwriter

    packed = io.BytesIO()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(packed, {"constant_memory": True, "tmpdir": scratch})
        try:
            yield book
            book.close()
        except xlsxwriter.exceptions.FileCreateError as problem:
            raise problem.args[0] from None
        finally:
            for sheet in book.worksheets():
                with suppress(OSError, AttributeError):
                    sheet.row_data_fh.close()
    path.write_bytes(packed.getbuffer())


def write_workbook(
    sheets: Mapping[str, pl.DataFrame], path: Path, name: str, header_of: Callable[[str, str], str] | None = None
) -> None:
    """A column's name decides its format. `header_of` gives another header for a sheet's title and that name."""
    for title, frame in sheets.items():
        if len(frame) > _SHEET_ROWS:
            cause = Text(
                "The table {title} has {count:,} rows, more than a sheet holds.", title=title, count=len(frame)
            )
            raise InputError(error("too-large", Origin(name), cause, "Write CSV instead."))
    before, rows = 0, sum(map(len, sheets.values()))
    with _workbook(path) as book, stage(Text("Filling the sheets")) as advance:
        bold, as_text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        share, tenths = book.add_format({"num_format": "0.0%"}), book.add_format({"num_format": "0.0"})
        for title, frame in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(frame), frame.width - 1)
            for index, column in enumerate(frame):
                is_share = column.name.endswith(("punctuality", "chance", "share"))
                style = (
                    as_text
                    if column.dtype == pl.String
                    else (share if is_share else tenths)
                    if column.dtype.is_float()
                    else None
                )
                longest = (
                    max((len(text or "") for text in column.head(200)), default=0) if column.dtype == pl.String else 8
                )
                header = header_of(title, column.name) if header_of else column.name
                sheet.set_column(index, index, min(max(longest, len(header) + 2) + 2, 60), style)
                sheet.write_string(0, index, header, bold)
            for line, row in enumerate(frame.iter_rows(), start=1):
                if not line % 1000:
                    advance(before + line, rows)
                for index, cell in enumerate(row):
                    if isinstance(cell, bool):
                        sheet.write_boolean(line, index, cell)
                    elif isinstance(cell, int | float) and abs(cell) < float("inf"):
                        sheet.write_number(line, index, cell)
                    elif cell is not None:
                        sheet.write_string(line, index, str(cell))
            before += len(frame)
