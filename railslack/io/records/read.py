"""Reads running records from any number of files, block by block, and accounts for every row."""

import datetime as dt
import zoneinfo
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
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
from railslack.engine.progress import stage
from railslack.engine.settings import Settings
from railslack.engine.text import Text, joined
from railslack.io.files.folder import Folder, holds_files
from railslack.io.files.moments import clock_parser, day_numbers, zoned_moments
from railslack.io.files.source import PathLike, Source, as_source, being_read, decoded_together
from railslack.io.files.tables import LINE, Table, open_table
from railslack.io.files.values import parse_number
from railslack.io.records.delays import Moments, delays_s, in_utc, zone_unknown
from railslack.io.records.layouts import FIELDS, NO_VALUE, TIMES, Layout, fits, is_true, layout_of
from railslack.io.records.trips import trips_in, with_trips
from railslack.io.records.units import Formations
from railslack.io.settings.toml import SettingsFile

_Day = dt.date | str
_BY = "\x1f"  # between a number and its operator, while records are read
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
        self.formations = Formations()
        self.trips: pl.DataFrame | None = None
        self.operators: dict[str, str] = {}  # their short names
        self.first_in_utc: Origin | None = None  # of the rows that could not be put on a local clock
        self.has_local_times = False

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
        if (rows := trips_in(source)) is not None:
            known = [] if self.trips is None else [self.trips]
            self.trips = pl.concat([*known, rows]).unique(["date", "train"], keep="first")
        return rows is not None

    def read(self, source: Source) -> None:
        table, layout = self.table(source)
        columns = dict.fromkeys(FIELDS) | {
            name: table.find(header) or (header if header in table.header else None)
            for name, header in layout.columns.items()
        }
        values = [
            name
            for name in (*TIMES, "arrival_delay", "departure_delay", "operator", "journey", "sequence", "vehicle")
            if columns[name]
        ]
        # A unit is often looked up in another sheet, and #N/A then says that it is not known.
        for block in table.blocks(columns, may_fail=["vehicle"]):
            self.rows += len(block)
            rows = layout.tidy(
                block.with_columns(pl.col(values).replace(NO_VALUE, None), left_out=pl.lit(None, pl.String))
            )
            if layout.name == "TIDES" and self.trips is not None:
                rows = with_trips(rows, self.trips)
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

    def _trains(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A number names a train only together with its operator."""
        if rows["operator"].null_count() == len(rows):
            return rows
        if "operator_name" in rows.columns:
            self.operators |= dict(rows.select("operator", "operator_name").drop_nulls().unique("operator").iter_rows())
        return rows.with_columns(train=pl.concat_str("train", "operator", separator=_BY, ignore_nulls=True))

    def named_trains(self) -> tuple[list[str], dict[str, str]]:
        """Return each train's name; and the number of those that are named after their operator too."""
        keys = [key.partition(_BY)[::2] for key in self.names["train"]]
        uses = Counter(bare(number) for number, _ in keys)
        short = Counter(self.operators.values())
        operators = {key: name for key, name in self.operators.items() if short[name] == 1}
        names = [
            f"{number} ({operators.get(operator, operator)})" if operator and uses[bare(number)] > 1 else number
            for number, operator in keys
        ]
        return names, {name: number for name, (number, _) in zip(names, keys, strict=True) if uses[bare(number)] > 1}

    def _add(self, table: Table, layout: Layout, rows: pl.DataFrame) -> None:
        s, rows = self.settings, self._trains(rows)
        parse_time, zone = clock_parser(rows, TIMES), s.timezone or layout.timezone
        day = day_numbers(table, rows, "date", s.day_first)
        times = {name: Moments(*zoned_moments(table, rows, name, s.day_first, parse_time)) for name in TIMES}
        times = {name: own.in_zone(zone, day) for name, own in times.items()}
        is_utc = np.zeros(len(rows), bool) if zone else in_utc(table.source, rows[LINE], times)
        if is_utc.any() and self.first_in_utc is None:
            self.first_in_utc = table.source.at(rows[LINE][int(is_utc.argmax())])
        self.has_local_times |= not is_utc.all()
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
        if rows["journey"].null_count() < len(rows):
            key = rows["journey"].hash().to_numpy().astype(np.uint32) | 1  # it need only differ within a train's day
            block["journey"] = key * rows["journey"].is_not_null().to_numpy()
        if rows["sequence"].null_count() < len(rows):
            block["sequence"] = table.parsed(rows, "sequence", parse_number).to_numpy().astype(np.float32)
        if rows["vehicle"].null_count() < len(rows):
            block["formation"] = self.formations.codes(rows["vehicle"], table.source.at(None))
        offsets_s = (
            np.array([np.broadcast_to(s.offset_s.get(name, 0), 2) for name in self.names["station"]])
            if s.offset_s
            else None
        )
        doubtful, too_late = np.zeros((2, len(rows)), bool)
        for end, event in enumerate(("arrival", "departure")):
            due = times[f"planned_{event}"]
            planned_s, delay_s, in_doubt = delays_s(day, due, times[f"actual_{event}"], zone)
            doubtful |= in_doubt
            if not np.isnan(due.offset_s).all():
                block[f"{event}_offset_s"] = due.offset_s.astype(np.float32)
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
            members = [member for member in Folder(source).all if member.name.lower().endswith(_TABLES)]
            if not members:
                raise source.failure(
                    "missing-file", "There is no table among these files.", "Name the files themselves."
                )
            yield from (Source(member.name, member.open_raw, size=member.size) for member in members)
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
        timezone: Such as "Europe/Berlin". Times in UTC or with an offset are converted to it, and it corrects the
            nights when the clocks change.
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
    with stage(Text("Loading records"), also=progress) as advance:
        # TIDES' table of trips must be known before its stop visits are read.
        for done, source in enumerate(
            sorted(sources, key=lambda source: "trips" not in Path(source.name).name.lower()), start=1
        ):
            try:
                with being_read(source), decoded_together([settings], reader.settings.encoding):
                    if not reader.read_trips(source):
                        reader.read(source)
                found += source.found
            except InputError as failure:
                found += failure.diagnostics
            advance(done, len(sources))
    if has_errors(found):
        raise InputError(*found)
    if unknown := reader.settings.offset_s.keys() - reader.names["station"].keys():
        cause = Text(
            "The records have no station {stations}, so its offset does nothing.",
            stations=joined(", ", sorted(unknown)),
        )
        found.append(info("rule-matches-nothing", sources[0].at(None), cause, "Check the name."))
    if reader.first_in_utc is not None:
        found.append(zone_unknown(reader.first_in_utc))
    (trains, numbers), stations = reader.named_trains(), list(reader.names["station"])
    labels = [reader.labels[train] for train in reader.names["train"]]
    files = tuple(source.name for source in sources)
    with stage(Text("Sorting the records")):
        records = assemble(reader.blocks, trains, labels, stations, reader.rows, reader.left_out, files, found, numbers)
    is_in_utc = reader.first_in_utc is not None and not reader.has_local_times
    return replace(records, is_in_utc=is_in_utc, formations=tuple(reader.formations.known))
