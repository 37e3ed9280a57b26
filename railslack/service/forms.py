"""The uploads and options of an analysis. A file is only ever taken as its content."""

import datetime as dt
from typing import Any

from fastapi import UploadFile
from pydantic import Field

from railslack.engine.clock import DAY_S
from railslack.engine.delays.model import DelayModel
from railslack.engine.plan.plan import Plan
from railslack.engine.propagation.methods import Method
from railslack.io.files.source import Source, decoded_together
from railslack.io.plans import read_variants
from railslack.io.settings.delays import read_delays
from railslack.service.policy import Asked


def _source(upload: UploadFile) -> Source:
    return Source.of_bytes((upload.filename or "upload")[:200], upload.file.read())


class Files(Asked):
    timetable: UploadFile
    vehicles: UploadFile | None = None
    delays: UploadFile | None = None
    columns: UploadFile | None = None
    encoding: str | None = Field(None, max_length=40)
    date: dt.date | None = None
    infer_turns: bool = False
    period_s: float | None = Field(None, ge=1, le=7 * DAY_S)
    modes: list[str] = Field(default_factory=list)
    tolerance_s: float = Field(120, ge=0, le=DAY_S)
    time_unit_s: float | None = Field(None, ge=0.001, le=DAY_S)
    as_given: bool = False
    strict: bool = False

    def read_with(self, crews: list[UploadFile]) -> tuple[list[Plan], DelayModel | None]:
        timetable = _source(self.timetable)
        with decoded_together([timetable], self.encoding):
            delays = read_delays(_source(self.delays)) if self.delays else None
        plans = read_variants(
            timetable,
            _source(self.vehicles) if self.vehicles else None,
            [_source(crew) for crew in crews],
            self.date,
            min_turn_s=delays.defaults.min_turn_s if delays else 180,
            columns=_source(self.columns) if self.columns else None,
            modes=tuple(self.modes),
            **self.model_dump(
                include={"encoding", "infer_turns", "period_s", "tolerance_s", "time_unit_s", "as_given", "strict"}
            ),
        )
        return plans, delays


class Forecasting(Asked):
    method: Method = "auto"
    samples: int | None = Field(None, ge=2)
    seed: int = 0
    step_s: float = Field(6, ge=1, le=3600)
    punctual_under_s: float = Field(360, gt=0, le=DAY_S)

    def options(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in Forecasting.model_fields}


class PlanForm(Files):
    crew: UploadFile | None = None

    def read(self) -> tuple[Plan, DelayModel | None]:
        plans, delays = self.read_with([self.crew] if self.crew else [])
        return plans[0], delays


class ForecastForm(PlanForm, Forecasting):
    pass


class CompareForm(Files, Forecasting):
    crew: list[UploadFile] = Field(min_length=2, max_length=64, description="The first is the reference.")


class StabilityForm(PlanForm):
    start_s: float | None = Field(None, ge=0, le=7 * DAY_S)
