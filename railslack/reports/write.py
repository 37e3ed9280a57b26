"""Writes any result as a page or as tables."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl

from railslack.engine.diagnostics import NOWHERE, InputError, Origin, error, info
from railslack.engine.text import Text, joined
from railslack.io.files.output import whole_files, writing
from railslack.io.files.source import PathLike
from railslack.io.files.table_files import write_csv, write_workbook
from railslack.reports import html, sheets
from railslack.reports.basis import files_of
from railslack.reports.page import Page
from railslack.reports.table_words import header, sheet_title, with_terms
from railslack.reports.words import Language, Words

# By the result's class: the module with its page, and what page and sheets are called. Only that module is loaded.
_KINDS = {
    "Forecast": ("plans", "forecast"),
    "Comparison": ("plans", "comparison"),
    "Improvement": ("plans", "improvement"),
    "Retiming": ("retiming", "retiming"),
    "Placing": ("standby", "placing"),
    "Batch": ("plans", "batch"),
    "Stability": ("periodic", "stability"),
    "Replacement": ("works", "replacement"),
    "Fit": ("learning", "fit"),
    "Backtest": ("learning", "backtest"),
    "LineCapacity": ("capacity", "line"),
    "SectionCapacity": ("capacity", "sections"),
    "StationCapacity": ("capacity", "station"),
    "TrackMap": ("tracks", "tracks"),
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


def table_writer(result: object, name: str, table: str | None = None, lang: str = "en") -> Writer:
    w = Words(lang)
    offered: sheets.Sheets = getattr(sheets, _kind(result)[1])(w, result)
    if table is not None and table not in offered:
        raise ValueError(
            Text("There is no table '{table}'. This result has {tables}.", table=table, tables=joined(", ", offered))
        )
    if name.lower().endswith(".csv"):
        chosen = table or next(iter(offered))
        frame = with_terms(w, offered[chosen]()).rename(lambda column: header(w, chosen, column))
        return lambda path: write_csv(frame if frame.width else pl.DataFrame({w("no rows"): []}), path)
    if not name.lower().endswith(".xlsx"):
        raise InputError(error("bad-value", Origin(name), "A table is written as .xlsx or .csv.", "Change the ending."))
    frames = {title: offered[title]() for title in ([table] if table else offered)}
    notes = []
    for title in [title for title, frame in frames.items() if len(frame) > _SHEET_ROWS and not table]:
        cause = Text("The table {title} has {rows:,} rows.", title=sheet_title(w, title), rows=len(frames.pop(title)))
        notes.append(info("table-left-out", NOWHERE, cause, "Write it as CSV."))
    about = sheets.about(w, result, notes)
    frames = {"summary": about["summary"]} | frames | about
    table_of = {sheet_title(w, own): own for own, frame in frames.items() if len(frame)}
    book = {title: with_terms(w, frames[own]) for title, own in table_of.items()}
    return lambda path: write_workbook(book, path, name, lambda title, column: header(w, table_of[title], column))


def write_report(result: object, path: PathLike, *, lang: Language = "en") -> None:
    """Write the result of an analysis as one HTML page that works offline.

    Args:
        result: What an analysis returned, such as `forecast` or `stability`.
        path: The file to write. It is written whole or not at all.
        lang: "en" or "de".

    Raises:
        InputError: The file cannot be written, or is one of the result's inputs.
        TypeError: There is no report for this kind of result.

    >>> import pathlib, railslack as rs
    >>> demo = rs.demo_folder("works")
    >>> result = rs.stability(rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml"))
    >>> rs.write_report(result, "stability.html", lang="de")
    >>> "Der kritische Zyklus" in pathlib.Path("stability.html").read_text(encoding="utf-8")
    True
    """
    with writing(path):
        write = report_writer(result, lang)
        with whole_files(path, inputs=_inputs(result)) as (draft,):
            write(draft)


def write_table(result: object, path: PathLike, *, table: str | None = None, lang: Language = "en") -> None:
    """Write a result's tables as a workbook, or one of them as CSV. Durations are in seconds.

    Args:
        result: What an analysis returned, such as `forecast` or `stability`.
        path: The file to write, ending in .xlsx or .csv. It is written whole or not at all.
        table: Write only this table, by its English name. By default a CSV file holds the first.
        lang: "en" or "de", for the names of sheets and columns, the keywords, the verdict and the diagnostics.

    Raises:
        InputError: The file has another ending, cannot be written, or is one of the result's inputs.
        TypeError: There are no tables for this kind of result.
        ValueError: The result has no such table.

    >>> import pathlib, railslack as rs
    >>> demo = rs.demo_folder("works")
    >>> result = rs.stability(rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml"))
    >>> rs.write_table(result, "cycles.csv", table="components", lang="de")
    >>> pathlib.Path("cycles.csv").read_text(encoding="utf-8-sig").split(",")[:2]
    ['Zykluszeit (s)', 'Stabilitätsreserve (s)']
    """
    with writing(path):
        write = table_writer(result, str(path), table, lang)
        with whole_files(path, inputs=_inputs(result)) as (draft,):
            write(draft)


def verdict_of(result: object, lang: Language) -> str:
    """Return the sentence that heads the result's report."""
    return _page(Words(lang), result).verdict


def for_notebook(result: object) -> str:
    return html.glance(w := Words(), _page(w, result))
