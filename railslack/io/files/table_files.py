"""Writes tables as CSV or as a workbook, so that no name turns into a formula."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from railslack.engine.diagnostics import InputError, Origin, error

_SHEET_ROWS = 1_048_575


def write_csv(frame: pl.DataFrame, path: Path) -> None:
    """An apostrophe goes before text that a spreadsheet would run. The table reader takes it off again."""
    guarded = frame.with_columns(pl.col(pl.String).str.replace(r"^('*[=+\-@\t\r])", "'$1"))
    guarded.write_csv(path, include_bom=True, float_precision=6 if any(t.is_float() for t in frame.dtypes) else None)


def write_workbook(sheets: Mapping[str, pl.DataFrame], path: Path, name: str) -> None:
    import xlsxwriter

    for title, frame in sheets.items():
        if len(frame) > _SHEET_ROWS:
            cause = f"The table {title} has {len(frame):,} rows, more than a sheet holds."
            raise InputError(error("too-large", Origin(name), cause, "Write CSV instead."))
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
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
                sheet.set_column(index, index, min(max(longest, len(column.name) + 2) + 2, 60), style)
                sheet.write_string(0, index, column.name, bold)
            for line, row in enumerate(frame.iter_rows(), start=1):
                for index, cell in enumerate(row):
                    if isinstance(cell, bool):
                        sheet.write_boolean(line, index, cell)
                    elif isinstance(cell, int | float) and abs(cell) < float("inf"):
                        sheet.write_number(line, index, cell)
                    elif cell is not None:
                        sheet.write_string(line, index, str(cell))
