"""The tables of a VDV export, found by the name in their `tbl` line."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import polars as pl

from railslack.engine.diagnostics import error, warning
from railslack.engine.text import Text, joined
from railslack.io.files.folder import files_in
from railslack.io.files.source import Source
from railslack.io.files.tables import LINE, Cells, tidy
from railslack.io.files.values import parse_integer
from railslack.io.formats.vdv import is_table

_Rows = list[list[str | int | None]]
_TEXTS: tuple[str, ...] = (
    "STR_LI_VAR",
    "ORT_NAME",
    "ORT_REF_ORT_NAME",
    "LI_KUERZEL",
    "BETRIEBSTAG",
    "ZUGNR",
    "UM_UID",
    "FRT_FID",
)
_TEXTS += ("ORT_POS_BREITE", "ORT_POS_LAENGE")  # a bad position must not cost its point


class Export:
    def __init__(self, source: Source, wanted: Sequence[str]) -> None:
        self.source = source
        self._tables: dict[str, tuple[Source, list[str], _Rows]] = {}
        folder = files_in(source)
        for member in filter(is_table, folder.all) if folder else [source]:
            self._scan(member, wanted)

    def _scan(self, member: Source, wanted: Sequence[str]) -> None:
        name, columns, rows, is_open = "", list[str](), _Rows(), False
        for line, (kind, *cells) in _lines(member):
            kind = kind.lower()
            if kind == "tbl":
                name, columns, rows, is_open = "".join(cells[:1]).upper(), [], [], True
            elif name not in wanted:
                continue
            elif kind == "atr":
                columns = [cell.upper() for cell in cells]
                if name in self._tables:
                    cause = Text("The table {table} is also in {file}.", table=name, file=self._tables[name][0].name)
                    raise member.failure("broken-table", cause, "Keep one export in each folder.", line)
                self._tables[name] = member, columns, rows
            elif (
                kind == "rec" and len(cells) >= len(list(filter(None, columns))) > 0 and not any(cells[len(columns) :])
            ):
                values = [None if cell.upper() in ("", "NULL") else cell for cell in cells[: len(columns)]]
                rows.append([line, *values, *[None] * (len(columns) - len(values))])
            elif kind == "rec":
                cause = Text(
                    "The row has {values} values, and the atr line names {columns} columns.",
                    values=len(cells),
                    columns=len(columns),
                )
                member.found.append(error("broken-table", member.at(line), cause, "Export it again."))
            elif kind == "end":
                is_open = False
                if cells and cells[0].isdecimal() and cells[0].lstrip("0") != str(len(rows)).lstrip("0"):
                    cause = Text(
                        "The table {table} says that it has {stated} rows, but {count:,} were read.",
                        table=name,
                        stated=cells[0],
                        count=len(rows),
                    )
                    member.found.append(warning("rows-left-out", member.at(line), cause, "Export it again."))
        if is_open and name in wanted:
            cause = Text("The table {table} has no end line, so it may have been cut short.", table=name)
            member.found.append(warning("rows-left-out", member.at(None), cause, "Export it again."))

    def file_of(self, name: str) -> Source:
        return self._tables[name][0] if name in self._tables else self.source

    def table(
        self,
        name: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        *,
        needed: bool,
        faults: dict[int, str] | None = None,
    ) -> pl.DataFrame:
        """Return these columns, the version and the line. Rows that lack a required value are reported and left out.

        With `faults`, a row with a bad or missing value stays, and what is wrong with it is put there under its line.
        """
        if needed and name not in self._tables:
            cause = Text("The VDV export has no table {table}.", table=name)
            raise self.source.failure("missing-file", cause, "Give the whole folder or zip file, or export again.")
        member, columns, rows = self._tables.get(name, (self.source, list(required), []))
        if missing := [column for column in required if column not in columns]:
            raise member.failure(
                "missing-column",
                Text("{table} has no column {columns}.", table=name, columns=joined(", ", missing)),
                "Export it again.",
            )
        cells = Cells(member)
        frame = pl.DataFrame({LINE: [row[0] for row in rows]}, schema={LINE: pl.Int64})
        for column in ("BASIS_VERSION", *required, *optional):
            texts = [row[columns.index(column) + 1] for row in rows] if column in columns else [None] * len(rows)
            frame = frame.with_columns(pl.Series(column, texts, pl.String))
            frame = frame.with_columns(tidy(member, frame, column))
            if faults is not None:
                frame = frame.with_columns(_noting_faults(frame, column, column in required, faults))
                continue
            if column in required:
                empty = frame.filter(pl.col(column).is_null()).with_columns(lacks=pl.lit(column))
                cells.complain(
                    empty,
                    "missing-value",
                    lambda row: Text("The row has no {column}.", column=row["lacks"]),
                    "Fill it in.",
                )
            if column not in _TEXTS:
                frame = frame.with_columns(cells.parsed(frame, column, _parse_whole, pl.Int64))
        return frame.drop_nulls(required) if faults is None else frame


def _noting_faults(frame: pl.DataFrame, column: str, is_required: bool, faults: dict[int, str]) -> pl.Series:
    texts = values = frame[column]
    if column not in _TEXTS:
        numbers: dict[str, int] = {}
        for text in texts.drop_nulls().unique():
            with suppress(ValueError):
                numbers[text] = _parse_whole(text)
        values = pl.Series(column, [numbers.get(text) for text in texts.to_list()], pl.Int64)
    for line, text in frame.filter(values.is_null() & (texts.is_not_null() | is_required)).select(LINE, column).rows():
        if text is None:
            faults.setdefault(line, Text("it has no {column}", column=column))
        else:
            faults.setdefault(line, Text("its {column} '{text}' is no whole number", column=column, text=text[:40]))
    return values


def _parse_whole(text: str) -> int:
    """Keys have up to ten digits, more than the usual whole number."""
    return int(text) if text.isdecimal() and text.isascii() and len(text) < 16 else parse_integer(text)


def _lines(member: Source) -> Iterator[tuple[int, list[str]]]:
    for line, text in enumerate(re.split("\r\n|\r|\n", member.text()), start=1):
        if text.strip():
            try:
                cells = (
                    next(csv.reader([text], delimiter=";", skipinitialspace=True)) if '"' in text else text.split(";")
                )
            except csv.Error as problem:
                code = "too-large" if "field limit" in str(problem) else "broken-table"
                raise member.failure(
                    code, Text("The row cannot be read: {problem}.", problem=problem), "Export it again.", line
                ) from None
            yield line, [cell.strip() for cell in cells]
