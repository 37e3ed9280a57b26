"""The tables of a feed, each merged with its TODS supplement."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from railslack.engine.diagnostics import Diagnostic, Origin, all_of, counted, info, warning
from railslack.engine.keys import as_typed
from railslack.engine.text import Text, joined
from railslack.io.files.folder import Folder
from railslack.io.files.source import Source
from railslack.io.files.tables import LINE, Table, open_table, plain
from railslack.io.files.values import parse_flag

Row = dict[str, Any]
PART = "#part"  # which of a sheet's tables a row comes from
_SUPPLEMENTED = ("stops", "routes", "trips", "stop_times", "calendar", "calendar_dates")


@dataclass(eq=False)
class Sheet:
    """Rows that know their file and line. An absent file has neither tables nor rows."""

    tables: list[Table]
    rows: pl.DataFrame
    deleted: set[str] = field(default_factory=set)  # by the supplement; the first column of the key

    def origin(self, row: Row) -> Origin:
        return self.tables[row[PART]].source.at(row[LINE])

    def complain(self, rows: pl.DataFrame, code: str, cause: Callable[[Row], str], fix: str) -> None:
        for part, table in enumerate(self.tables):
            table.complain(rows.filter(pl.col(PART) == part), code, cause, fix)

    def parse(self, column: str, parser: Callable[[str], Any], dtype: Any = pl.Float64) -> pl.Series:
        """Replace a column by its values. Return which rows had a bad one; those are reported."""
        given = self.rows[column].is_not_null()
        own = self.rows.select(PART, LINE, column)
        values = pl.repeat(None, len(own), dtype=dtype, eager=True)
        for part, table in enumerate(self.tables):
            texts = own.with_columns(pl.when(pl.col(PART) == part).then(pl.col(column)))
            values = values.fill_null(table.parsed(texts, column, parser, dtype))
        self.rows = self.rows.with_columns(values.alias(column))
        return given & values.is_null()

    def need(self, *columns: str) -> None:
        """Report and remove the rows that lack one of these values."""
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
        self.complain(
            self.rows.filter(~first),
            "bad-value",
            lambda row: Text("An earlier row also has {values}.", values=all_of(f"{name} {row[name]}" for name in key)),
            "Remove one of the two, or correct it.",
        )
        self.rows = self.rows.filter(first)

    def refer(self, column: str, known: Any, where: str) -> pl.Series:
        """Report the rows whose id is not among the known ones, and return which they are."""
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
            if name.endswith("_supplement.txt") and name.removesuffix("_supplement.txt") not in _SUPPLEMENTED:
                cause = Text("{file} is ignored.", file=name)
                fix = Text("Supplements are read for {tables}.", tables=joined(", ", _SUPPLEMENTED))
                self.found.append(warning("unknown-name", member.at(None), cause, fix))

    def sheet(
        self, name: str, key: Sequence[str], required: Sequence[str], optional: Sequence[str] = (), *, needed: bool
    ) -> Sheet:
        """Read a table. Rows without their key are reported and left out."""
        columns = [*key, *required, *optional]
        member = self.folder.need(f"{name}.txt") if needed else self.folder.get(f"{name}.txt")
        if member and (needed or member.start.strip()):
            sheet = _read(member, [*key, *required], optional)
        else:
            schema = {LINE: pl.Int64, **dict.fromkeys(columns, pl.String), PART: pl.Int8}
            sheet = Sheet([], pl.DataFrame(schema=schema))  # type: ignore[arg-type]
        if key:
            sheet.need(*key)
        supplement = self.folder.get(f"{name}_supplement.txt")
        if name in _SUPPLEMENTED and supplement and supplement.start.strip():
            return self._merged(sheet, _read(supplement, key, [*required, *optional, "TODS_delete"]), key)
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


def _read(member: Source, required: Sequence[str], optional: Sequence[str]) -> Sheet:
    names = {plain(name) for name in (*required, *optional)}
    table = open_table(member, lambda header: not names.isdisjoint(header))
    if table is None:
        raise member.failure(
            "missing-column",
            Text("There is no column {columns}.", columns=joined(", ", required)),
            "Add the header.",
            1,
        )
    return Sheet([table], table.read(required, optional).with_columns(pl.lit(0, pl.Int8).alias(PART)))


def one_of(*codes: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if as_typed(text) not in map(str, codes):
            raise ValueError(Text("'{text}' is not one of {values}", text=text, values=joined(", ", map(str, codes))))
        return int(as_typed(text))

    return parse
