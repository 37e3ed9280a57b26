"""Reads running records from any number of files, block by block, and accounts for every row."""

import datetime as dt
import zoneinfo
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from types import EllipsisType
from typing import Literal

import numpy as np
import polars as pl
from pydantic import Field, field_validator

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, has_errors, info
from railslack.engine.keys import bare
from railslack.engine.learning.records import Records, assemble
from railslack.engine.limits import within_limit
from railslack.engine.settings import Settings
from railslack.engine.text import Text, joined
from railslack.io.files.folder import Folder, holds_files
from railslack.io.files.moments import across_clock_changes, clock_parser, day_numbers, moments
from railslack.io.files.source import PathLike, Source, as_source, decoded_together
from railslack.io.files.tables import LINE, Table, open_table
from railslack.io.files.values import parse_number
from railslack.io.records.layouts import FIELDS, TIMES, Layout, fits, is_true, layout_of
from railslack.io.settings.toml import SettingsFile

_Day = dt.date | str
_NO_VALUE = ["-", "–", "_", "NA", "NaN", "N/A", "n/a", "null", "NULL", "None"]
_TABLES = (".csv", ".tsv", ".txt", ".gz", ".parquet", ".xlsx", ".xls", ".ods")


class RecordSettings(Settings):
    version: Literal[1] = 1
    columns: dict[Literal[FIELDS], str] = Field({}, description="The header of each field")  # type: ignore[valid-type]
    day_first: bool | None = Field(None, description="How to read 01/02/2018")
    delay_unit_s: float = Field(60, gt=0, le=3600, description="Of the delay columns")
    timezone: str | None = None
    encoding: str | None = Field(None, description="Of the files that are not UTF-8")
    exclude: tuple[dt.date | tuple[dt.date, dt.date], ...] = Field((), description="Days, or first and last days")
    offset_s: dict[str, float | tuple[float, float]] = Field({}, description="Added by station: arrival, departure")
    horizon_s: float = Field(6 * 3600, ge=60, le=DAY_S / 2, description="Longer delays are left out")

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        if name is not None and name not in zoneinfo.available_timezones():
            raise ValueError(Text("no such time zone; write one like Europe/Berlin"))
        return name


class _Reader:
    def __init__(self, settings: RecordSettings) -> None:
        self.settings = settings
        self.rows = 0
        self.left_out: Counter[str] = Counter()
        self.names: dict[str, dict[str, int]] = {"train": {}, "station": {}}
        self.spellings: dict[tuple[str, str], str] = {}  # the first, for names that differ only by accident
        self.labels: dict[str, tuple[str, str]] = {}
        self.blocks: list[dict[str, np.ndarray]] = []
        self.trips: pl.DataFrame | None = None

    def table(self, source: Source) -> tuple[Table, Layout]:
        mapped = Layout(
            "mapped", {**{name: name for name in FIELDS}, **self.settings.columns}, None, self.settings.delay_unit_s
        )

        def layout(header: list[str]) -> Layout | None:
            return mapped if fits(mapped, header) else layout_of(header)

        table = open_table(source, lambda header: layout(header) is not None)
        if table is None or (found := layout(table.header)) is None:
            cause = "No header names a train, a station, and a planned and an actual time."
            fix = Text(
                "Use the columns date, train, station, {columns}; or map yours with --settings.",
                columns=joined(", ", TIMES),
            )
            raise source.failure("missing-column", cause, fix, 1)
        if absent := [name for name in self.settings.columns.values() if found is mapped and not table.find(name)]:
            raise source.failure(
                "missing-column",
                Text("There is no column {columns}.", columns=joined(", ", absent)),
                "Correct the mapping.",
                table.header_line,
            )
        return table, found

    def read_trips(self, source: Source) -> bool:
        """TIDES names each day's trip afresh; its trips_performed table says which train that is."""
        table = open_table(
            source,
            lambda header: "tripidperformed" in header and "tripstopsequence" not in header and "stopid" not in header,
        )
        if table is not None:
            rows = table.read(
                ["service_date", "trip_id_performed"], ["trip_id_scheduled", "route_id", "schedule_relationship"]
            )
            self.trips = pl.concat([rows] if self.trips is None else [self.trips, rows])
        return table is not None

    def _with_trips(self, rows: pl.DataFrame) -> pl.DataFrame:
        assert self.trips is not None
        trips = (
            self.trips.drop(LINE)
            .rename({"service_date": "date", "trip_id_performed": "train"})
            .unique(["date", "train"])
        )
        return rows.join(trips, on=["date", "train"], how="left", maintain_order="left").with_columns(
            train=pl.coalesce(pl.col("trip_id_scheduled").replace(_NO_VALUE, None), "train"),
            line="route_id",
            cancelled=(pl.col("schedule_relationship").str.to_lowercase() == "canceled").cast(pl.String),
        )

    def read(self, source: Source) -> None:
        table, layout = self.table(source)
        columns = dict.fromkeys(FIELDS) | {
            name: table.find(header) or (header if header in table.header else None)
            for name, header in layout.columns.items()
        }
        values = [name for name in (*TIMES, "arrival_delay", "departure_delay") if columns[name]]
        for block in table.blocks(columns):
            self.rows += len(block)
            rows = layout.tidy(
                block.with_columns(pl.col(values).replace(_NO_VALUE, None), left_out=pl.lit(None, pl.String))
            )
            if layout.name == "TIDES" and self.trips is not None:
                rows = self._with_trips(rows)
            reason = pl.coalesce(
                "left_out",
                pl.when(pl.col("planned_arrival") == "planned_arrival").then(pl.lit("not a data row")),
                pl.when(is_true("cancelled")).then(pl.lit("cancelled")),
                pl.when(pl.col("train").is_null() | pl.col("station").is_null()).then(pl.lit("no train or station")),
                pl.when(pl.col("planned_arrival").is_null() & pl.col("planned_departure").is_null()).then(
                    pl.lit("no planned time")
                ),
            )
            rows = rows.with_columns(left_out=reason)
            self.left_out.update(dict(rows["left_out"].drop_nulls().value_counts().iter_rows()))
            if len(rows := rows.filter(pl.col("left_out").is_null())):
                self._add(table, layout, rows)

    def _codes(self, rows: pl.DataFrame, column: str, origin: Origin) -> np.ndarray:
        known, names = self.names[column], rows[column].unique(maintain_order=True)
        within_limit("name_chars", max(map(len, names)), Text("characters in a name"), origin)
        codes = [known.setdefault(self.spellings.setdefault((column, bare(name)), name), len(known)) for name in names]
        return rows[column].replace_strict(names, codes, return_dtype=pl.Int32).to_numpy()

    def _add(self, table: Table, layout: Layout, rows: pl.DataFrame) -> None:
        s = self.settings
        parse_time = clock_parser(rows, TIMES)
        times = {name: moments(table, rows, name, s.day_first, parse_time) for name in TIMES}
        day = day_numbers(table, rows, "date", s.day_first)
        day = np.where(np.isnan(day), np.fmin(times["planned_arrival"][0], times["planned_departure"][0]), day)
        if not has_errors(table.source.found):
            table.complain(
                rows.filter(np.isnan(day)),
                "missing-value",
                lambda _: Text("The row has no date."),
                "Add the operating day.",
            )
        if has_errors(table.source.found):
            raise InputError(*table.source.found)
        block = {
            "day": day.astype(np.int32),
            "train": self._codes(rows, "train", table.source.at(None)),
            "station": self._codes(rows, "station", table.source.at(None)),
        }
        block["passing"] = rows.select(is_true("passing")).to_series().to_numpy()
        offsets_s = (
            np.array([np.broadcast_to(s.offset_s.get(name, 0), 2) for name in self.names["station"]])
            if s.offset_s
            else None
        )
        doubtful, too_late = np.zeros((2, len(rows)), bool)
        for end, event in enumerate(("arrival", "departure")):
            (due_day, due_s, due_offset_s), (real_day, real_s, real_offset_s) = (
                times[f"planned_{event}"],
                times[f"actual_{event}"],
            )
            planned_s = due_s + np.nan_to_num(due_day - day) * DAY_S
            # Without both dates, a train is taken to be less than twelve hours off its time.
            by_clock_s = (real_s - due_s + DAY_S / 2) % DAY_S - DAY_S / 2
            delay_s = np.where(np.isnan(real_day - due_day), by_clock_s, (real_day - due_day) * DAY_S + real_s - due_s)
            local = np.flatnonzero(np.isnan(real_offset_s - due_offset_s) & (np.abs(delay_s) >= 1200))
            own_s = delay_s[local]
            doubtful[local] |= across_clock_changes(day[local], planned_s[local], own_s, s.timezone or layout.timezone)
            delay_s[local] = own_s
            delay_s -= np.nan_to_num(real_offset_s - due_offset_s)
            stated_s = table.parsed(rows, f"{event}_delay", parse_number).to_numpy() * layout.delay_unit_s
            delay_s = np.where(np.isnan(delay_s) & ~np.isnan(planned_s), stated_s, delay_s)
            if offsets_s is not None:
                delay_s += offsets_s[block["station"], end]
            too_late |= (np.abs(delay_s) > s.horizon_s) | (np.abs(planned_s) > 10 * DAY_S)
            block[f"{event}_s"], block[f"{event}_delay_s"] = planned_s.astype(np.float32), delay_s.astype(np.float32)
        excluded = np.zeros(len(rows), bool)
        for span in s.exclude:
            first, last = span if isinstance(span, tuple) else (span, span)
            excluded |= (day >= first.toordinal()) & (day <= last.toordinal())
        keep = np.ones(len(rows), bool)
        for reason, marks in (
            ("excluded day", excluded),
            ("clocks changed", doubtful),
            ("beyond the horizon", too_late),
        ):
            self.left_out[reason] += int((keep & marks).sum())
            keep &= ~marks
        self.blocks.append({name: column[keep] for name, column in block.items()})
        for train, category, line in rows.select("train", "category", "line").unique("train", keep="first").iter_rows():
            self.labels.setdefault(train, (category or "", line or ""))
        if has_errors(table.source.found):
            raise InputError(*table.source.found)


def _files(paths: Iterable[PathLike | Source]) -> Iterator[Source]:
    for source in map(as_source, paths):
        if holds_files(source):
            members = [member for name, member in Folder(source).members.items() if name.endswith(_TABLES)]
            if not members:
                raise source.failure(
                    "missing-file", "There is no table among these files.", "Name the files themselves."
                )
            yield from (Source(member.name, member.open_raw) for member in members)
        else:
            yield source


def read_records(
    paths: PathLike | Source | Iterable[PathLike | Source],
    settings: PathLike | Source | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    columns: Mapping[str, str] | EllipsisType = ...,
    day_first: bool | EllipsisType | None = ...,
    delay_unit_s: float | EllipsisType = ...,
    timezone: str | EllipsisType | None = ...,
    encoding: str | EllipsisType | None = ...,
    exclude: Sequence[_Day | tuple[_Day, _Day]] | EllipsisType = ...,
    offset_s: Mapping[str, float | tuple[float, float]] | EllipsisType = ...,
    horizon_s: float | EllipsisType = ...,
    version: Literal[1] | EllipsisType = ...,
) -> Records:
    """Read running records: planned and actual times, day by day. Layouts are recognised by their headers.

    The arguments from `columns` on are the keys of the settings file. One that is given overrides the file.

    Args:
        paths: One or several files, folders or archives.
        settings: A TOML file with any of the keys below.
        progress: Called after each file, with the number of files done and the number of all.
        columns: Your header for each field, such as {"train": "Zugnummer"}.
        day_first: Whether 01/02/2018 is in February. By default the numbers must settle it.
        delay_unit_s: The seconds in one unit of the delay columns; 60 by default.
        timezone: Such as "Europe/Berlin", for the nights when the clocks change.
        encoding: The code page of files that are not UTF-8.
        exclude: Days to leave out, or pairs of a first and a last day.
        offset_s: Seconds to add to the delays, by station: one number, or one for arrivals and one for departures.
        horizon_s: Rows with a longer delay than this, in seconds, are left out; six hours by default.
        version: That of the settings, which is 1.

    Returns:
        The records for `fit` and `backtest`, with the number of `rows` and those `left_out` by reason.

    Raises:
        InputError: A file cannot be read, lacks a column or holds a bad value.
        ValueError: A key that is given directly has a bad value.

    >>> import railslack as rs
    >>> from pathlib import Path
    >>> _ = Path("records.csv").write_text(
    ...     "date,train,station,planned_departure,actual_departure\\n2026-03-02,4711,Aue,07:05,07:08\\n"
    ... )
    >>> rs.read_records("records.csv", timezone="Europe/Berlin").delay_s.tolist()
    [180.0]
    """
    options = {
        "columns": columns,
        "day_first": day_first,
        "delay_unit_s": delay_unit_s,
        "timezone": timezone,
        "encoding": encoding,
        "exclude": exclude,
        "offset_s": offset_s,
        "horizon_s": horizon_s,
        "version": version,
    }
    given = dict(SettingsFile(settings).as_model(RecordSettings)) if settings is not None else {}
    # None is a value that may overrule the file, so it cannot stand for "not given".
    given |= {key: value for key, value in options.items() if value is not ...}
    reader = _Reader(RecordSettings(**given))
    sources = list(_files([paths] if isinstance(paths, str | Path | Source) else paths))  # type: ignore[arg-type]
    found: list[Diagnostic] = []
    # TIDES' table of trips must be known before its stop visits are read.
    for done, source in enumerate(
        sorted(sources, key=lambda source: "trips" not in Path(source.name).name.lower()), start=1
    ):
        try:
            with decoded_together([settings], reader.settings.encoding):
                if not reader.read_trips(source):
                    reader.read(source)
            found += source.found
        except InputError as failure:
            found += failure.diagnostics
        if progress:
            progress(done, len(sources))
    if has_errors(found):
        raise InputError(*found)
    if unknown := reader.settings.offset_s.keys() - reader.names["station"].keys():
        cause = Text(
            "The records have no station {stations}, so its offset does nothing.",
            stations=joined(", ", sorted(unknown)),
        )
        found.append(info("rule-matches-nothing", sources[0].at(None), cause, "Check the name."))
    trains = list(reader.names["train"])
    labels = [reader.labels[train] for train in trains]
    files = tuple(source.name for source in sources)
    return assemble(
        reader.blocks, trains, labels, list(reader.names["station"]), reader.rows, reader.left_out, files, found
    )
