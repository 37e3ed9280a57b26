"""The JSON that studies take and give, beside the library's own summaries."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import Field

from railslack.engine.analyses.check import Summary
from railslack.engine.plan.records import Duration, Name
from railslack.engine.plan.working_time import WorkingTime
from railslack.engine.whatif.study import StudySummary
from railslack.service.policy import Asked
from railslack.service.shifts import DaysShifts, Shift


class AddLink(Asked):
    change: Literal["add_link"]
    from_train: Name
    to_train: Name
    minimum_s: Duration
    station: Name | None = None
    max_wait_s: Duration | None = None


class RemoveLink(Asked):
    change: Literal["remove_link"]
    from_train: Name
    to_train: Name
    kind: Literal["vehicle", "crew", "connection", "headway"] | None = None
    station: Name | None = None
    duty: Name | None = None


class SwapTails(Asked):
    change: Literal["swap_tails"]
    first: Name
    first_keeps: int
    second: Name
    second_keeps: int


class ReplaceShifts(Asked):
    change: Literal["replace_shifts"]
    remove: tuple[Name, ...] = ()
    add: tuple[Shift, ...] = ()


class SetMinimum(Asked):
    change: Literal["set_minimum"]
    kind: Literal["run", "dwell", "turn"]
    train: Name
    station: Name
    minimum_s: Duration


Change = Annotated[AddLink | RemoveLink | SwapTails | ReplaceShifts | SetMinimum, Field(discriminator="change")]


class HeldStudy(StudySummary):
    id: str
    date: dt.date | None
    rules: WorkingTime | None


class HeldShifts(DaysShifts):
    version: int
    date: dt.date | None


class Price(Summary):
    kind: str
    duty: str | None
    from_train: str
    to_train: str
    station: str
    time: str
    planned_s: float
    slack_s: float
    price: float
    cost_s: float | None


class Prices(Summary):
    version: int
    total: int
    prices: list[Price]  # highest first


class Candidates(Asked):
    from_trains: list[str | None]
    to_trains: list[str]
    minimum_s: Duration | list[Duration]
    from_stations: list[str | None] | None = None
    to_stations: list[str | None] | None = None
    handover_s: Duration | list[Duration] | None = None


class CandidatePrices(Summary):
    version: int
    cost_s: list[float | None]  # null where a link has less time than its minimum


class Health(Summary):
    version: str
