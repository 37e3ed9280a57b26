"""The delay model: minimum times where the plan gives none, and the rules for primary delays."""

import datetime as dt
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from railslack.engine.delays.dispatch import DispatchRule
from railslack.engine.delays.distributions import Distribution, Seconds
from railslack.engine.delays.scopes import Names, TimeOfDay, as_names
from railslack.engine.diagnostics import NOWHERE, info
from railslack.engine.settings import Located, Settings
from railslack.engine.text import Text, joined

On = Literal["entry", "run", "dwell", "sign_on", "vehicle", "crew", "connection", "headway"]


class Scope(Settings):
    """Which activities a rule is for. Each key that is given must match the event the activity leads to."""

    on: On
    category: Names | str | None = None
    line: Names | str | None = None
    train: Names | str | None = None
    station: Names | str | None = None
    section: tuple[str, str] | None = Field(None, description="From one station to the next, in that direction")
    time_of_day: TimeOfDay | None = Field(None, description="From the first time until before the second")

    @field_validator("category", "line", "train", "station", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if value is None else as_names(value)


class DelayRule(Distribution, Scope):
    """`share` of the activities in scope get a primary delay from the distribution.

    Attributes:
        on: "entry", "run", "dwell", "sign_on", "vehicle", "crew", "connection" or "headway".
        category, line, train, station: One name or several. Each that is given must match the event that the
            activity leads to.
        section: From one station to the next, in that direction.
        time_of_day: Two clock texts: from the first until before the second.
        share: The chance of a delay, from 0 to 1.
        distribution: "exponential", "modified_exponential", "weibull", "erlang", "gamma", "lognormal" or "histogram".
        mean_s: The mean of a delay that occurs, in seconds, before the cap.
        shape: The Weibull, Erlang or gamma shape, or the lognormal sigma.
        values_s, edges_s: A histogram's exact delays, or else the edges of its bins, in seconds.
        weights: A histogram's weight for each value or bin.
        max_s: Longer delays are cut to this, in seconds.
        minimum_s: The least time of a run, dwell or turn in scope, in seconds.
        observations: How many observations a fitted rule rests on.
        planned_s: The planned time of the runs or dwells that a fitted rule was learnt on, in seconds. With it, runs
            that no rule knows inherit from the sections that they pass, or else by their length.
    """

    share: float = Field(1, ge=0, le=1)
    minimum_s: Seconds | None = Field(None, description="The least time of a run, dwell or turn in scope")
    observations: int | None = Field(None, ge=0, description="How much data a fitted rule rests on")
    planned_s: Seconds | None = Field(None, description="The planned time that a fitted rule was learnt on")

    @model_validator(mode="after")
    def _minimum_applies(self) -> Self:
        if self.minimum_s is not None and self.on not in ("run", "dwell", "vehicle"):
            raise ValueError(Text("minimum_s is for runs, dwells and vehicle links"))
        return self

    def _never_occurs(self) -> bool:
        return self.share == 0

    @property
    def is_pool(self) -> bool:
        """Whether it is a pattern for runs of any length, whose minimum is that of a run of `planned_s`."""
        return self.on == "run" and self.section is None and bool(self.planned_s) and self.minimum_s is not None


class Defaults(Settings):
    """The minimum times that hold where the plan states none."""

    running_margin: float = Field(0.05, ge=0, le=1, description="Share of a planned run that can be made up")
    min_dwell_s: Seconds = 30
    min_turn_s: Seconds = 180
    headway_s: Seconds = Field(0, description="0 leaves headways out")


class DayFactor(Settings):
    """How whole days differ: one factor for each day, with mean 1, scales the chances of all its primary delays.

    Over all days, each primary delay keeps the share and the distribution of its rule.

    Attributes:
        sd: The factor's standard deviation. With 0 all days are alike.
    """

    sd: float = Field(ge=0, le=3, description="The factor's standard deviation")


class Fitted(Settings):
    """Where a fitted model comes from."""

    estimator: str
    days: int
    first_day: dt.date
    last_day: dt.date
    observations: int
    dropped_turns: tuple[tuple[str, str], ...] | None = Field(
        None, description="Guessed turns that the records do not bear out: the train in, and the train out"
    )


class DelayModel(Located):
    """The content of a delay file.

    Attributes:
        version: That of the file's format: 2 with `day_factor`, `dropped_turns` or a rule's `planned_s`, and else 1.
        fitted: The estimator and the days that a fitted model comes from, and the guessed turns that it leaves out.
        defaults: What holds where the plan gives no minimum: `running_margin` as a share of a planned run, and
            `min_dwell_s`, `min_turn_s` and `headway_s` in seconds.
        day_factor: How whole days differ. Without it, all primary delays are independent.
        delay: The rules. Of those that match an activity, the last wins.
        dispatch: What the control room does: each a "standby" or a "reorder". Without any, nobody dispatches.
    """

    version: Literal[1, 2] = 1
    fitted: Fitted | None = None
    defaults: Defaults = Defaults()
    day_factor: DayFactor | None = None
    delay: tuple[DelayRule, ...] = ()
    dispatch: tuple[DispatchRule, ...] = ()

    @model_validator(mode="after")
    def _states_its_version(self) -> Self:
        if self.version == 1 and (self.day_factor or any(rule.planned_s is not None for rule in self.delay)):
            raise ValueError(Text("day_factor and planned_s need version = 2"))
        if self.version == 1 and self.fitted and self.fitted.dropped_turns:
            raise ValueError(Text("dropped_turns needs version = 2"))
        return self


def assumed_delays() -> DelayModel:
    """Return the model for users who bring none: an ordinary day on a regional railway, by assumption."""
    rules = (
        DelayRule(on="entry", share=0.2, mean_s=120),
        DelayRule(on="run", share=0.08, mean_s=150),
        DelayRule(on="dwell", share=0.2, mean_s=30),
    )
    listed = (
        Text("{share:.0%} at {kind} (mean {mean_s:.0f} s)", share=rule.share, kind=Text(rule.on), mean_s=rule.mean_s)
        for rule in rules
    )
    cause = Text(
        "No delay model was given, so these delays are an assumption: {rules}; no headways.", rules=joined(", ", listed)
    )
    note = info("delays-assumed", NOWHERE, cause, "Give your own with --delays before relying on the level.")
    return DelayModel(delay=rules).read_from((), (note,))
