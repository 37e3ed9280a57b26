"""The uploads and options of an analysis. A file is only ever taken as its content."""

import datetime as dt
from typing import Any

from fastapi import Form, UploadFile
from pydantic import Field

from railslack.engine.clock import DAY_S
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, InputError
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.propagation.methods import Method
from railslack.engine.text import Text
from railslack.io.files.source import Source, decoded_together
from railslack.io.plans import read_variants
from railslack.io.settings.delays import read_delays
from railslack.io.settings.rules import preset, read_rules
from railslack.service.policy import Asked, bad_request
from railslack.service.search import Search

UPLOAD = Form(media_type="multipart/form-data")


def _source(upload: UploadFile) -> Source:
    upload.file.seek(0)  # variants with vehicles of their own each read the timetable
    return Source.of_bytes((upload.filename or "upload")[:200], upload.file.read())


class Files(Asked):
    timetable: UploadFile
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
    tracks: UploadFile | None = None
    share_sections: bool = False

    def read_delays(self) -> DelayModel | None:
        with decoded_together([_source(self.timetable)], self.encoding):
            return read_delays(_source(self.delays)) if self.delays else None

    def read_plans(
        self, vehicles: UploadFile | None, crews: list[UploadFile], date: dt.date | None, delays: DelayModel | None
    ) -> list[Plan]:
        return read_variants(
            _source(self.timetable),
            _source(vehicles) if vehicles else None,
            [_source(crew) for crew in crews],
            date,
            min_turn_s=delays.defaults.min_turn_s if delays else 180,
            columns=_source(self.columns) if self.columns else None,
            tracks=_source(self.tracks) if self.tracks else None,
            share_sections=self.share_sections,
            modes=tuple(self.modes),
            **self.model_dump(
                include={"encoding", "infer_turns", "period_s", "tolerance_s", "time_unit_s", "as_given", "strict"}
            ),
        )


class FilesWithRules(Files):
    rules: UploadFile | str | None = None

    def read_plans(
        self, vehicles: UploadFile | None, crews: list[UploadFile], date: dt.date | None, delays: DelayModel | None
    ) -> list[Plan]:
        rules = self._read_rules()
        return [plan.with_rules(rules) for plan in super().read_plans(vehicles, crews, date, delays)]

    def _read_rules(self) -> WorkingRules | None:
        if isinstance(self.rules, str):
            return preset(self.rules)  # `read_rules` would take the text for a path
        with decoded_together([_source(self.timetable)], self.encoding):
            return read_rules(_source(self.rules)) if self.rules else None


class Forecasting(Asked):
    method: Method = "auto"
    samples: int | None = Field(None, ge=2)
    seed: int = 0
    step_s: float = Field(6, ge=1, le=3600)
    punctual_under_s: float = Field(360, gt=0, le=DAY_S)

    def options(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in Forecasting.model_fields}


class OnePlan(Files):
    vehicles: UploadFile | None = None
    crew: UploadFile | None = None

    def read(self) -> tuple[Plan, DelayModel | None]:
        delays = self.read_delays()
        return self.read_plans(self.vehicles, [self.crew] if self.crew else [], self.date, delays)[0], delays


class PlanForm(OnePlan, FilesWithRules):
    pass


class ForecastForm(PlanForm, Forecasting):
    pass


class ImproveForm(ForecastForm, Search):
    pass


class CompareForm(FilesWithRules, Forecasting):
    vehicles: list[UploadFile] = Field(default_factory=list)
    crew: list[UploadFile] = Field(min_length=2, max_length=64)

    def read(self) -> tuple[list[Plan], DelayModel | None]:
        if len(self.vehicles) not in (0, 1, len(self.crew)):
            cause = Text(
                "The form has {vehicles} files of vehicles for {crews} of crew.",
                vehicles=len(self.vehicles),
                crews=len(self.crew),
            )
            raise InputError(bad_request(cause, "Send vehicles once, or once for each crew and in the same order."))
        delays = self.read_delays()
        if len(self.vehicles) <= 1:
            return self.read_plans(next(iter(self.vehicles), None), self.crew, self.date, delays), delays
        plans: list[Plan] = []
        failures: list[Diagnostic] = []
        for vehicles, crew in zip(self.vehicles, self.crew, strict=True):
            try:
                # Each variant might have another busiest day, so the reference chooses for all.
                plans += self.read_plans(vehicles, [crew], plans[0].day.date if plans else self.date, delays)
            except InputError as failure:
                failures += failure.diagnostics
        if failures:
            raise InputError(*failures)
        return plans, delays


class StabilityForm(OnePlan):
    start_s: float | None = Field(None, ge=0, le=7 * DAY_S)
