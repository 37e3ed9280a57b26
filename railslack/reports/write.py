"""Writes any result as a page or as tables."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl

from railslack.engine.diagnostics import NOWHERE, InputError, Origin, error, info
from railslack.io.files.output import whole_files
from railslack.io.files.source import PathLike
from railslack.io.files.table_files import write_csv, write_workbook
from railslack.reports import html, sheets
from railslack.reports.basis import files_of
from railslack.reports.page import Page
from railslack.reports.words import Language, Words

# By the result's class: the module with its page, and what page and sheets are called. Only that module is loaded.
_KINDS = {
    "Forecast": ("plans", "forecast"),
    "Comparison": ("plans", "comparison"),
    "Improvement": ("plans", "improvement"),
    "Batch": ("plans", "batch"),
    "Stability": ("periodic", "stability"),
    "Replacement": ("periodic", "replacement"),
    "Fit": ("learning", "fit"),
    "Backtest": ("learning", "backtest"),
    "LineCapacity": ("capacity", "line"),
    "SectionCapacity": ("capacity", "sections"),
    "StationCapacity": ("capacity", "station"),
}
_SHEET_ROWS = 200_000
Writer = Callable[[Path], object]


def _kind(result: object) -> tuple[str, str]:
    if type(result).__name__ not in _KINDS:
        raise TypeError(f"There is no report for a {type(result).__name__}. Give the result of an analysis.")
    return _KINDS[type(result).__name__]


def _page(w: Words, result: object, **more: Any) -> Page:
    module, name = _kind(result)
    return getattr(import_module(f"railslack.reports.{module}"), f"{name}_page")(w, result, **more)


def _inputs(result: Any) -> set[str]:
    parts = [result, *getattr(result, "forecasts", ()), *getattr(result, "stabilities", ())]
    return {
        file for part in parts if hasattr(part, "plan") for file in files_of([part.plan], getattr(part, "delays", None))
    }


def report_writer(result: object, lang: str, **more: Any) -> Writer:
    w = Words(lang)
    text = html.whole_page(w, _page(w, result, **more))
    return lambda path: path.write_text(text, encoding="utf-8", errors="replace")


def table_writer(result: object, name: str, table: str | None = None) -> Writer:
    offered: sheets.Sheets = getattr(sheets, _kind(result)[1])(result)
    if table is not None and table not in offered:
        raise ValueError(f"There is no table '{table}'. This result has {', '.join(offered)}.")
    if name.lower().endswith(".csv"):
        frame = offered[table or next(iter(offered))]()
        return lambda path: write_csv(frame if frame.width else pl.DataFrame({"no rows": []}), path)
    if not name.lower().endswith(".xlsx"):
        raise InputError(error("bad-value", Origin(name), "A table is written as .xlsx or .csv.", "Change the ending."))
    frames = {title: offered[title]() for title in ([table] if table else offered)}
    too_long = [title for title, frame in frames.items() if len(frame) > _SHEET_ROWS and not table]
    notes = [
        info("table-left-out", NOWHERE, f"The table {title} has {len(frames.pop(title)):,} rows.", "Write it as CSV.")
        for title in too_long
    ]
    about = sheets.about(result, notes)
    frames = {"summary": about["summary"]} | frames | about
    return lambda path: write_workbook({title: frame for title, frame in frames.items() if len(frame)}, path, name)


def write_report(result: object, path: PathLike, *, lang: Language = "en") -> None:
    """Write the result of an analysis as one HTML page that works offline."""
    write = report_writer(result, lang)
    with whole_files(path, inputs=_inputs(result)) as (draft,):
        write(draft)


def write_table(result: object, path: PathLike, *, table: str | None = None) -> None:
    """Write a result's tables as a workbook, or its first as CSV, by the file's ending. `table` picks one."""
    write = table_writer(result, str(path), table)
    with whole_files(path, inputs=_inputs(result)) as (draft,):
        write(draft)


def for_notebook(result: object) -> str:
    return html.glance(w := Words(), _page(w, result))
