"""One case of a batch. Its files travel as bytes, so that workers need no shared disk."""

import datetime as dt
import hashlib
import io
import threading
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import railslack
from railslack.batches.alike import Edition, editions, kinds_of_day, redated
from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.forecast import forecast
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, error, in_reading_order
from railslack.engine.plan.plan import Plan
from railslack.engine.text import Text
from railslack.io.contents import ReadOptions, Role
from railslack.io.files.folder import Folder
from railslack.io.files.source import Source, as_source, decoded_together
from railslack.io.plans import File, read_plan, with_duties
from railslack.io.settings.delays import read_delays

_AFTER_READING = ("infer_turns", "tracks", "share_sections")
_FIGURES = ("method", "punctuality", "mean_delay_s", "punctuality_uncertainty", "mean_delay_uncertainty_s")


@dataclass(frozen=True)
class Packed:
    name: str
    content: bytes = b""
    failure: tuple[Diagnostic, ...] = ()  # a missing file fails its own cases only

    @classmethod
    def of(cls, file: File) -> "Packed":
        source = as_source(file)
        try:
            if not source.is_folder:
                with source.open_raw() as stream:
                    return cls(source.name, stream.read())
            with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
                for member in Folder(source).all:
                    with member.open_raw() as stream:
                        name = Path(member.name).relative_to(source.name).as_posix()
                        archive.writestr(zipfile.ZipInfo(name), stream.read())
            return cls(source.name, buffer.getvalue())
        except InputError as failure:
            return cls(source.name, failure=tuple(failure.diagnostics))

    def source(self) -> Source:
        if self.failure:
            raise InputError(*self.failure)
        return Source.of_bytes(self.name, self.content)

    @cached_property
    def digest(self) -> str:
        return f"{self.name}:{hashlib.sha256(self.content).hexdigest()}"


class Shared:
    """What all cases have in common. Each process reads the plan once for each kind of day."""

    def __init__(
        self,
        timetable: Packed,
        vehicles: Packed | None,
        reading: dict[str, Any],
        options: dict[str, Any],
        dates: list[dt.date],
    ) -> None:
        self.timetable, self.vehicles, self.reading, self.options = timetable, vehicles, reading, options
        self.dates = dates
        self._plans: dict[object, Plan] = {}
        self._editions: list[Edition] | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Shared, (self.timetable, self.vehicles, self.reading, self.options, self.dates)

    def _opened(self) -> dict[str, Any]:
        return {key: value.source() if isinstance(value, Packed) else value for key, value in self.reading.items()}

    def _for_readers(self) -> dict[str, Any]:
        return {key: value for key, value in self._opened().items() if key not in _AFTER_READING}

    def plan(self, date: dt.date | None, crew: Packed | None, min_turn_s: float) -> Plan:
        key = date, min_turn_s if self.reading.get("infer_turns") else None
        with self._lock:
            self._editions = None  # the dates have been sorted
            if key not in self._plans:
                if len(self._plans) > 1:  # cases come date by date
                    del self._plans[next(iter(self._plans))]
                vehicles = self.vehicles.source() if self.vehicles else None
                with decoded_together([crew.source() if crew and not crew.failure else None]):
                    self._plans[key] = read_plan(
                        self.timetable.source(), vehicles, None, date, min_turn_s=min_turn_s, **self._opened()
                    )
            plan = self._plans[key]
        beside = [self.timetable.source()]
        return with_duties(plan, None, crew.source() if crew else None, beside, date=date, **self._for_readers())

    def kinds_of_day(self, crew: Packed | None) -> dict[dt.date, int]:
        """Number the dates so that those with the same plan are alike. One that is missing stands alone."""
        options = ReadOptions(**self._for_readers())
        crew = None if crew and crew.failure else crew  # a missing file is missing on every date

        def with_file(parts: list[Edition], file: Packed | None, role: Role) -> list[Edition]:
            if file is None:
                return parts
            return [
                Edition(own.dates, own.calendars | part.calendars, part.timetable)
                for part in parts
                for own in editions(file.source, role, options, part.dates, part.timetable)
            ]

        files = [file.source() for file in (self.timetable, self.vehicles, crew) if file]
        # What is wrong with a file is for its cases to say.
        with suppress(InputError), decoded_together([*files, options.columns], options.encoding):
            with self._lock:
                if self._editions is None:
                    self._editions = []
                    trains = editions(self.timetable.source, "timetable", options, self.dates)
                    self._editions = with_file(trains, self.vehicles, "vehicles")
                common = self._editions
            return kinds_of_day(with_file(common, crew, "crew"))
        return {}


class CaseResult(Summary):
    """One forecast of a batch. If it failed, `ok` is false and `diagnostics` say why."""

    crew: str | None
    date: dt.date | None
    delays: str | None
    ok: bool
    method: str | None = None
    trains: int | None = None
    punctuality: float | None = None
    mean_delay_s: float | None = None
    punctuality_uncertainty: float | None = None
    mean_delay_uncertainty_s: float | None = None
    diagnostics: list[Diagnostic]

    def _on(self, date: dt.date | None) -> "CaseResult":
        """Return the result for another date with the same plan."""
        if date is None or self.date is None or date == self.date:
            return self
        return self.model_copy(update={"date": date, "diagnostics": redated(self.diagnostics, self.date, date)})


@dataclass(frozen=True)
class Case:
    date: dt.date | None
    crew: Packed | None
    delays: Packed | None

    def key(self, shared: Shared, version: str | None = None) -> str:
        """Changes with anything that could change the result."""
        version = version or railslack.__version__
        parts = [version, shared.timetable, shared.vehicles, self.date, self.crew, self.delays]
        parts += [part for pair in sorted((shared.reading | shared.options).items()) for part in pair]
        return hashlib.sha256(repr([p.digest if isinstance(p, Packed) else p for p in parts]).encode()).hexdigest()

    def result(self, **figures: Any) -> CaseResult:
        names = {"crew": self.crew and self.crew.name, "delays": self.delays and self.delays.name, "date": self.date}
        return CaseResult(**names | figures)

    def crashed(self, problem: BaseException) -> CaseResult:
        cause = Text("The case ended with {kind}: {problem}", kind=type(problem).__name__, problem=str(problem))
        found = error("case-failed", NOWHERE, cause, "Check the memory of the workers, and run the batch again.")
        return self.result(ok=False, diagnostics=[found])


def evaluate(shared: Shared, case: Case, threads: int = 1) -> CaseResult:
    try:
        with decoded_together([shared.timetable.source()], shared.reading.get("encoding")):
            delays = read_delays(case.delays.source()) if case.delays else None
        plan = shared.plan(case.date, case.crew, delays.defaults.min_turn_s if delays else 180)
        result = forecast(plan, delays, threads=threads, **shared.options)
    except InputError as failure:
        return case.result(ok=False, diagnostics=in_reading_order(failure.diagnostics))
    # A summary would simulate whole days and each dispatching rule, which a case does not keep.
    figures = {key: getattr(result, key) for key in _FIGURES}
    size = {"date": case.date or result._check.date, "trains": result._check.trains}
    return case.result(ok=True, **figures, **size, diagnostics=result._about_figures)
