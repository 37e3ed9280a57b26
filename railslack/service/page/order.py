"""What the page asks of a job, beside the files."""

import datetime as dt
from typing import Any, Literal

from pydantic import Field

from railslack.engine.clock import DAY_S
from railslack.io.roles import Role
from railslack.service.policy import Asked

Task = Literal["understand", "compare", "forecast", "stability", "works", "improve", "retime"]


class Variant(Asked):
    name: str = Field(min_length=1, max_length=100)
    measures: list[dict[str, Any]]  # as in a file of measures, whose reader checks them


class Order(Asked):
    task: Task
    language: Literal["en", "de"] = "en"
    roles: dict[str, Role] = Field(default_factory=dict)  # by file, where the planner has chosen
    sheets: list[dict[str, Any]] = Field(default_factory=list)  # as in a mapping, whose reader checks them
    date: dt.date | None = None
    infer_turns: bool = False
    modes: list[str] = Field(default_factory=list)
    encoding: str | None = Field(None, max_length=40)
    rules: str | None = Field(None, max_length=40)  # a preset
    period_s: float | None = Field(None, ge=1, le=7 * DAY_S)
    time_limit_s: float = Field(60, ge=0)
    max_shift_s: float = Field(120, ge=0, le=DAY_S)
    works: list[Variant] = Field(default_factory=list, max_length=64)
    mend: bool = False
    form: Literal["xlsx", "xml", "csv", "railml", "gtfs"] = "xlsx"  # of new plans

    @property
    def is_search(self) -> bool:
        return self.task in ("improve", "retime") or (self.task == "works" and self.mend)
