"""The tables of a feed, each merged with its TODS supplement."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from railslack.engine.diagnostics import Diagnostic, Origin, all_of, counted, error, info, warning
from railslack.engine.keys import as_typed
from railslack.engine.text import Text, joined
from railslack.io.files.folder import Folder
from railslack.io.files.source import Source
from railslack.io.files.tables import FAILED_CELL, LINE, Table, open_table, plain
from railslack.io.files.values import parse_flag

Row = dict[str, Any]
PART = "#part"  # which of a sheet's tables a row comes from
_MOST_WARNINGS = 20
SUPPLEMENTED = ("stops", "routes", "trips", "stop_times", "calendar", "calendar_dates")


@dataclass(eq=False)
class Sheet:
    """Rows that know their file and line. An absent file has neither tables nor rows.

    A bad row does not sink the feed. It spoils the trip or service in its `owner` column, or else gets a warning.
    """

    tables: list[Table]
    rows: pl.DataFrame
    owner: str | None = None
    warning_code: str = "reference-ignored"
    faults: dict[str, Diagnostic] = field(default_factory=dict)  # the first of each owner
    deleted: set[str] = field(default_factory=set)  # by the supplement; the first column of the key

    def origin(self, row: Row) -> Origin:
        return self.tables[row[PART]].source.at(row[LINE])

    def has(self, column: str) -> bool:
        return any(table.find(column) for table in self.tables)

    def complain(self, rows: pl.DataFrame, code: str, cause: Callable[[Row], str], fix: str) -> None:
        if rows.is_empty():
            return
        if self.owner is not None:
            owned = pl.col(self.owner).is_not_null()
            for row in rows.filter(owned, pl.col(self.owner).is_first_distinct()).iter_rows(named=True):
                self.faults.setdefault(row[self.owner], error(code, self.origin(row), cause(row), fix))
            rows = rows.filter(~owned)
        self.warn(rows, cause, fix)

    def warn(self, rows: pl.DataFrame, cause: Callable[[Row], str], fix: str) -> None:
        """Say that these rows are not used. One wrong column can mean millions, so the last warning counts the rest."""
        for index, row in enumerate(rows.head(_MOST_WARNINGS).iter_rows(named=True), start=1):
            said = Text("{cause} It is not used.", cause=cause(row))
            if index == _MOST_WARNINGS < len(rows):
                said += Text(" So for {rows}.", rows=counted(len(rows) - index, "more row"))
            self.tables[0].source.found.append(warning(self.warning_code, self.origin(row), said, fix))

    def parse(self, column: str, parser: Callable[[str], Any], dtype: Any = pl.Float64) -> pl.Series:
        """Replace a column by its values. Return which rows had a bad one; those are reported."""
        given = self.rows[column]
        if given.null_count() == len(given):  # most columns that a feed may have, it has not
            self.rows = self.rows.clone()
            self.rows.replace_column(
                self.rows.get_column_index(column), pl.Series(column, dtype=dtype).clear(len(given))
            )
            return given.is_not_null()
        texts, problems = given.drop_nulls().unique(), {}
        parsed: list[Any] = []
        for text in texts:
            try:
                parsed.append(parser(text))
            except ValueError as problem:
                parsed.append(None)
                problems[text] = problem
        if problems:
            self.complain(
                self.rows.filter(given.is_in(list(problems)), ~given.str.contains(FAILED_CELL)),
                "bad-value",
                lambda row: Text("In {column}, {problem}.", column=column, problem=problems[row[column]]),
                "Correct the value.",
            )
        values = given.replace_strict(texts, pl.Series(parsed, dtype=dtype), default=None, return_dtype=dtype)
        self.rows = self.rows.with_columns(values.alias(column))
        return given.is_not_null() & values.is_null()

    def need(self, *columns: str) -> None:
        """Report and remove the rows that lack one of these values."""
        if not any(self.rows[name].has_nulls() for name in columns):
            return
        lacks = pl.any_horizontal(pl.col(columns).is_null())
        self.complain(
            self.rows.filter(lacks),
            "missing-value",
            lambda row: Text(
                "The row has no {columns}.", columns=joined(", ", (name for name in columns if row[name] is None))
            ),
            "Fill it in.",
        )
        self.rows = self.rows.filter(~lacks)

    def unique(self, *key: str) -> None:
        """Report and remove the rows whose key an earlier row has."""
        first = pl.struct(key).is_first_distinct()
        if len(self.rows) < 2 or self.rows.select(first.all()).item():
            return

        def cause(row: Row) -> str:
            return Text("An earlier row also has {values}.", values=all_of(f"{name} {row[name]}" for name in key))

        # A mere copy leaves no doubt about what is meant.
        is_copy = ~pl.struct(pl.exclude(LINE, PART)).is_first_distinct()
        fix = "Remove one of the two, or correct it."
        self.warn(self.rows.filter(is_copy), cause, fix)
        self.complain(self.rows.filter(~first, ~is_copy), "bad-value", cause, fix)
        self.rows = self.rows.filter(first)

    def refer(self, column: str, known: Any, where: str) -> pl.Series:
        """Report the rows whose id is not among the known ones, and return which they are."""
        if self.rows[column].null_count() == len(self.rows):
            return self.rows[column].is_not_null()
        unknown = ~self.rows[column].is_in(list(known)).fill_null(True)
        self.complain(
            self.rows.filter(unknown),
            "unknown-reference",
            lambda row: Text("The {column} '{value}' is not in {file}.", column=column, value=row[column], file=where),
            "Correct the id, or add it there.",
        )
        return unknown

    def without(self, column: str, ids: set[str]) -> None:
        if ids:
            self.rows = self.rows.filter(~pl.col(column).is_in(list(ids)).fill_null(False))


class Feed:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.found: list[Diagnostic] = folder.source.found
        for name, member in folder.members.items():
            if name.endswith("_supplement.txt") and name.removesuffix("_supplement.txt") not in SUPPLEMENTED:
                cause = Text("{file} is ignored.", file=name)
                fix = Text("Supplements are read for {tables}.", tables=joined(", ", SUPPLEMENTED))
                self.found.append(warning("unknown-name", member.at(None), cause, fix))

    def sheet(
        self,
        name: str,
        key: Sequence[str],
        required: Sequence[str],
        optional: Sequence[str] = (),
        *,
        needed: bool,
        owner: str | None = None,
        extras: Sequence[str] = (),
    ) -> Sheet:
        """Read a table. Rows without their key are reported and left out. Absent `extras` make no column."""
        member = self.folder.need(f"{name}.txt") if needed else self.folder.get(f"{name}.txt")
        if member and (needed or member.start.strip()):
            sheet = _read(member, [*key, *required], optional, extras)
        else:
            columns = [*key, *required, *optional]
            schema = {LINE: pl.Int64, **dict.fromkeys(columns, pl.String), PART: pl.Int8}
            sheet = Sheet([], pl.DataFrame(schema=schema))  # type: ignore[arg-type]
        sheet.owner = owner
        if key:
            sheet.need(*key)
        supplement = self.folder.get(f"{name}_supplement.txt")
        if name in SUPPLEMENTED and supplement and supplement.start.strip():
            others = [column for column in sheet.rows.columns if column not in (*key, LINE, PART)]
            extra = _read(supplement, key, [*others, "TODS_delete"])
            return self._merged(sheet, replace(extra, owner=owner, faults=sheet.faults), key)
        return sheet

    def _merged(self, base: Sheet, extra: Sheet, key: Sequence[str]) -> Sheet:
        extra.need(*key)
        extra.unique(*key)
        extra.parse("TODS_delete", parse_flag, pl.Boolean)
        deletes = pl.col("TODS_delete").fill_null(False)
        gone = extra.rows.filter(deletes)
        changes = extra.rows.filter(~deletes).with_columns(pl.lit(len(base.tables), pl.Int8).alias(PART))
        changes = changes.select(base.rows.columns)
        kept = base.rows.join(gone, on=key, how="anti", maintain_order="left")
        added = changes.join(kept, on=key, how="anti", maintain_order="left")
        rows = kept.join(changes, on=key, how="left", suffix="+", maintain_order="left").select(
            name if name in key else pl.coalesce(f"{name}+", name).alias(name) for name in kept.columns
        )
        deleted = len(base.rows) - len(kept)
        cause = Text(
            "The supplement adds {rows}, changes {changed:,} and deletes {deleted:,}{more}.",
            rows=counted(len(added), "row"),
            changed=len(changes) - len(added),
            deleted=deleted,
            more=Text(", with the trips and stop times that use them") if deleted else "",
        )
        origin = extra.tables[0].source.at(None)
        self.found.append(info("gtfs-reading", origin, cause, "Remove the file to read the public feed alone."))
        return replace(base, tables=base.tables + extra.tables, rows=pl.concat([rows, added]), deleted={*gone[key[0]]})


def _read(member: Source, required: Sequence[str], optional: Sequence[str], extras: Sequence[str] = ()) -> Sheet:
    names = {plain(name) for name in (*required, *optional)}
    table = open_table(member, lambda header: not names.isdisjoint(header))
    if table is None:
        raise member.failure(
            "missing-column",
            Text("There is no column {columns}.", columns=joined(", ", required)),
            "Add the header.",
            1,
        )
    optional = [*optional, *filter(table.find, extras)]
    return Sheet([table], table.read(required, optional).with_columns(pl.lit(0, pl.Int8).alias(PART)))


def one_of(*codes: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if as_typed(text) not in map(str, codes):
            raise ValueError(Text("'{text}' is not one of {values}", text=text, values=joined(", ", map(str, codes))))
        return int(as_typed(text))

    return parse
