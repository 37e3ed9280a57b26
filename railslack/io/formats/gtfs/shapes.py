"""The shapes of a feed. Few questions need them, so they stay packed until one does."""

import io
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np
import polars as pl

from railslack.engine.diagnostics import Diagnostic, InputError, Origin, counted, some, warning
from railslack.engine.text import Text
from railslack.io.files.folder import Kept
from railslack.io.files.source import Source
from railslack.io.files.tables import LINE, open_table

_ID, _LAT, _LON, _ORDER = _COLUMNS = "shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"


def is_placed(latitude: str, longitude: str) -> pl.Expr:
    """Zero for both is what feeds write where they have no place."""
    north, east = pl.col(latitude), pl.col(longitude)
    return (north.abs().le(90) & east.abs().le(180) & ((north != 0) | (east != 0))).fill_null(False)


_IS_SOUND = is_placed(_LAT, _LON) & pl.col(_ORDER).is_finite().fill_null(False) & pl.col(_ID).is_not_null()


class FeedShapes(Mapping[str, np.ndarray]):
    def __init__(self, file: Kept | Diagnostic | None, wanted: Mapping[str, Origin]) -> None:
        """Take the file, or what kept it from being read; and for each shape, a trip that names it."""
        self._file, self._wanted = file, wanted

    def __getitem__(self, name: str) -> np.ndarray:
        return self._parsed[0][name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parsed[0])

    def __len__(self) -> int:
        return len(self._parsed[0])

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._parsed[1]

    @cached_property
    def _parsed(self) -> tuple[dict[str, np.ndarray], list[Diagnostic]]:
        if isinstance(self._file, Diagnostic):
            return {}, [_given_up(self._file)]
        shapes: dict[str, np.ndarray] = {}
        found: list[Diagnostic] = []
        if self._file is not None:
            try:
                source = self._file.source()
                shapes, found = _shapes(_rows(source), source)
            except InputError as problem:
                return {}, [_given_up(problem.diagnostics[0])]
        if missing := [name for name in self._wanted if name not in shapes]:
            cause = Text("Trips name shapes that shapes.txt does not draw: {names}.", names=some(missing))
            fix = "Add them. Until then, the way of these trips is inferred from the others."
            found.append(warning("geometry-ignored", self._wanted[missing[0]], cause, fix))
        return shapes, found


def _given_up(fault: Diagnostic) -> Diagnostic:
    cause = Text("{cause} The shapes are not used.", cause=fault.cause)
    return warning("geometry-ignored", Origin(fault.file, fault.line), cause, fault.fix)


def _rows(source: Source) -> pl.DataFrame:
    # Nearly every file is plain, and reads several times as fast straight into numbers.
    if b"shape_pt_lat" in source.start:
        types = {_ID: pl.String, **dict.fromkeys(_COLUMNS[1:], pl.Float64)}
        with suppress(pl.exceptions.PolarsError), source.open() as stream:
            content = io.BytesIO(stream.read())
            rows = pl.read_csv(content, columns=list(_COLUMNS), schema_overrides=types, infer_schema=False)  # type: ignore[arg-type]
            names = rows[_ID].rle().struct["value"]
            is_sound = rows.select(_IS_SOUND.all()).item()
            if is_sound and all(name == name.strip() and name.isascii() for name in names):
                return rows
    table = open_table(source, lambda header: "shapeid" in header)
    if table is None:
        raise source.failure("missing-column", Text("There is no column {columns}.", columns=_ID), "Add the header.", 1)
    return table.read(_COLUMNS).with_columns(pl.col(_COLUMNS[1:]).cast(pl.Float64, strict=False))


def _shapes(rows: pl.DataFrame, source: Source) -> tuple[dict[str, np.ndarray], list[Diagnostic]]:
    found = []
    if len(bad := rows.filter(~_IS_SOUND)):
        cause = Text("A point of a shape lacks a sound id, place or number in {rows}.", rows=counted(len(bad), "row"))
        fix = "Correct the rows. Until then, the shapes are drawn without them."
        found.append(warning("geometry-ignored", source.at(bad[LINE][0]), cause, fix))
        rows = rows.filter(_IS_SOUND)
    if rows.is_empty():
        return {}, found
    names = rows[_ID].rle().struct
    falls = np.flatnonzero(np.diff(rows[_ORDER].to_numpy()) < 0) + 1
    if names["value"].is_duplicated().any() or not np.isin(falls, names["len"].cum_sum().to_numpy()).all():
        rows = rows.sort(_ID, _ORDER, maintain_order=True)
        names = rows[_ID].rle().struct
    points = np.column_stack([rows[_LAT].to_numpy(), rows[_LON].to_numpy()])
    lines = np.split(points, names["len"].cum_sum().to_numpy()[:-1])
    return {name: line for name, line in zip(names["value"], lines, strict=True) if len(line) > 1}, found
