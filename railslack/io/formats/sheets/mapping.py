"""The file that `--columns` takes: other headers for our fields, and how single sheets are laid out."""

import re
from pathlib import PurePath
from typing import Annotated, Literal

from pydantic import Field, field_validator

from railslack.engine.diagnostics import InputError, did_you_mean
from railslack.engine.settings import Settings
from railslack.engine.text import Text, joined
from railslack.io.files.source import PathLike, Source
from railslack.io.files.weekdays import parse_weekdays
from railslack.io.formats.sheets.headers import Column, column_named, fields_of, written_header
from railslack.io.settings.toml import SettingsFile

LayoutName = Literal[
    "row-per-stop",
    "row-per-trip",
    "stations-as-columns",
    "trip-chart",
    "trains-as-columns",
    "row-per-leg",
    "row-per-duty",
    "row-per-link",
    "ignore",
]
SheetRole = Literal["timetable", "vehicles", "crew", "connections", "headways"]
_Seconds = Annotated[float, Field(ge=0, le=86_400)]
_TIME_AT = re.compile(r"(?:time|arrival|departure) at\s+(\S.*)", re.IGNORECASE)


class SheetSettings(Settings):
    """What is not given is recognised from the sheet."""

    name: str | None = None
    file: str | None = None
    layout: LayoutName | None = None
    role: SheetRole | None = None
    header_row: int | None = Field(None, ge=1)
    columns: dict[str, str] = Field(default_factory=dict)  # by letter
    stations: dict[str, str] = Field(default_factory=dict)  # a name in the sheet, and the one to use
    skip_rows: tuple[int | tuple[int, int], ...] = ()
    number: Literal["train", "set", "line"] | None = None
    days: str | None = None
    dwell_s: _Seconds = 0
    prepare_s: _Seconds = 0
    finish_s: _Seconds = 0
    change_s: _Seconds = 0
    protected_break_s: _Seconds | None = None

    @field_validator("columns")
    @classmethod
    def _are_letters(cls, columns: dict[str, str]) -> dict[str, str]:
        for key in columns:
            if not re.fullmatch("[A-Za-z]{1,3}", key):
                raise ValueError(Text("'{key}' is not a column's letter", key=key))
        return columns

    @field_validator("days")
    @classmethod
    def _are_days(cls, text: str | None) -> str | None:
        return text and parse_weekdays(text) and text


class ColumnMapping(Settings):
    """For each kind of table: a header as the manual gives it, and yours."""

    version: Literal[1] = 1
    timetable: dict[str, str] = Field(default_factory=dict)
    vehicles: dict[str, str] = Field(default_factory=dict)
    crew: dict[str, str] = Field(default_factory=dict)
    connections: dict[str, str] = Field(default_factory=dict)
    headways: dict[str, str] = Field(default_factory=dict)
    sheet: tuple[SheetSettings, ...] = ()


def _is_for(settings: SheetSettings, file: str) -> bool:
    return settings.file is None or PurePath(settings.file).name.casefold() == PurePath(file).name.casefold()


class Mapping:
    def __init__(self, given: PathLike | Source | None) -> None:
        self._file = None if given is None else SettingsFile(given)
        self._model = self._file.as_model(ColumnMapping) if self._file else ColumnMapping()
        for kind in ("timetable", "vehicles", "crew", "connections", "headways"):
            for key in getattr(self._model, kind):
                if not column_named(key, kind) and not (kind == "timetable" and column_named(key, "trips")):
                    raise self._no_column(key, kind, kind, key)

    def _no_column(self, key: str, kind: str, *path: str | int) -> InputError:
        assert self._file is not None
        known = [written_header(kind, field) for field in fields_of(kind)]
        fix = did_you_mean(key, known, end="") or Text("The columns are {columns}.", columns=joined(", ", known))
        line = self._file.origin(*path).line
        return self._file.source.failure(
            "unknown-setting", Text("There is no column '{column}'.", column=key), fix, line
        )

    def headers(self, kind: str) -> dict[str, Column]:
        """Return what the planner's own headers mean."""
        own = getattr(self._model, "timetable" if kind == "trips" else kind)
        return {header: found[1] for key, header in own.items() if (found := column_named(key, kind))}

    def meaning(self, settings: SheetSettings, letter: str, kind: str) -> Column | None:
        text = settings.columns[letter]
        if match := _TIME_AT.fullmatch(text):
            return Column("time", station=match[1])
        if text.lower() in ("", "ignore"):
            return None
        if found := column_named(text, kind) or (kind == "trips" and column_named(text, "timetable")):
            return found[1]
        raise self._no_column(text, kind, "sheet", self._model.sheet.index(settings), "columns", letter)

    def of_sheets(self, file: str, names: list[str], is_workbook: bool) -> list[SheetSettings]:
        """Return the settings for each of a file's sheets. The last entry that fits a sheet holds."""
        found = [SheetSettings()] * len(names)
        for index, settings in enumerate(self._model.sheet):
            if not _is_for(settings, file):
                continue
            fits = [settings.name is None or settings.name.casefold() == name.strip().casefold() for name in names]
            if not any(fits) and settings.file and is_workbook and self._file:
                fix = did_you_mean(settings.name or "", names, end="") or Text(
                    "Its sheets are {sheets}.", sheets=joined(", ", names)
                )
                cause, line = (
                    Text("{file} has no sheet '{sheet}'.", file=settings.file, sheet=settings.name),
                    self._file.origin("sheet", index).line,
                )
                raise self._file.source.failure("unknown-setting", cause, fix, line)
            found = [
                settings if fit or (settings.file and not is_workbook) else own
                for fit, own in zip(fits, found, strict=True)
            ]
        return found

    def files_not_among(self, files: list[str]) -> list[str]:
        named = (settings for settings in self._model.sheet if not any(_is_for(settings, file) for file in files))
        return list(dict.fromkeys(str(settings.file) for settings in named))
