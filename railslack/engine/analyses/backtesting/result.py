"""What a backtest returns."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.fit import Figures, Fit
from railslack.engine.delays.dispatch import Reorder
from railslack.engine.diagnostics import Diagnostic
from railslack.engine.display import Shown
from railslack.engine.text import Sentence

# The model against a simpler forecast. With under five days to score, the lead has no interval and is undecided.
BacktestOutcome = Literal["ahead", "level", "behind", "undecided"]


class Lead(Summary):
    """A baseline's score less the model's, so above 0 the model is better, with its 95 % interval."""

    baseline: str
    outcome: BacktestOutcome
    lead_s: float
    low_s: float | None
    high_s: float | None
    block_days: int | None  # how many days in a row were resampled together


class Unseen(Summary):
    """The later arrivals with too little history of their train at their station."""

    outcome: BacktestOutcome  # against the better baseline
    arrivals: int
    score_s: dict[str, float]  # model, station and pooled
    leads: list[Lead]
    forecast: Figures
    observed: Figures


class WholeDays(Summary):
    """One figure of whole days. Means, spreads, scores and leads are in its unit: seconds, or a share."""

    figure: Literal["mean_delay_s", "punctuality"]
    outcome: BacktestOutcome  # against the earlier days' own distribution
    days: int
    forecast_mean: float
    observed_mean: float
    forecast_spread: float  # the standard deviation from day to day
    observed_spread: float | None
    inside: float  # the share of days within the model's central 80 %
    earlier_inside: float  # and within that of the earlier days
    crps: float
    earlier_crps: float
    lead_low: float | None  # the 95 % interval of earlier_crps less crps
    lead_high: float | None


class Reordering(Summary):
    """The fitted model with rules for changes of order against the same without. It was calibrated without them."""

    verdict: Sentence
    outcome: BacktestOutcome | Literal["not_scored"]  # ahead if the rules help
    rules: list[Reorder]
    splits: int = 0  # those in which the rules can act; only they are scored
    arrivals: int = 0
    samples: int = 0  # simulated days, in the split with the fewest
    score_with_s: float | None = None
    score_without_s: float | None = None
    lead_s: float | None = None  # without less with, so above 0 the rules help
    low_s: float | None = None  # its 95 % interval
    high_s: float | None = None
    block_days: int | None = None


class BacktestSummary(Summary):
    """A backtest as plain data."""

    verdict: Sentence
    outcome: BacktestOutcome
    split: dt.date
    every_days: int | None
    half_life_days: float | None
    arrivals: int  # those with a history, which are behind score_s
    score_s: dict[str, float]  # model, histogram, pooled and curve; lower is better. Empty if all are unseen
    lead_uncertainty_s: float | None  # half the width of the interval of the lead over the histogram
    leads: list[Lead]
    before: Figures
    after: Figures
    forecast: Figures
    unseen: Unseen | None
    whole_days: list[WholeDays]
    reordering: Reordering
    by_station: list[dict[str, Any]]
    by_hour: list[dict[str, Any]]
    by_split: list[dict[str, Any]]
    by_day: list[dict[str, Any]]
    calibration: list[dict[str, Any]]
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Backtest(Shown):
    """The figures are pooled over all splits, and `fit` is that of the first."""

    verdict: Sentence
    outcome: BacktestOutcome
    score_s: dict[str, float]
    fit: Fit = field(repr=False)
    by_station: pl.DataFrame = field(repr=False)
    by_hour: pl.DataFrame = field(repr=False)
    by_split: pl.DataFrame = field(repr=False)
    by_day: pl.DataFrame = field(repr=False)
    calibration: pl.DataFrame = field(repr=False)
    _summary: BacktestSummary = field(repr=False)

    @property
    def leads(self) -> list[Lead]:
        return self._summary.leads

    @property
    def unseen(self) -> Unseen | None:
        return self._summary.unseen

    @property
    def whole_days(self) -> list[WholeDays]:
        return self._summary.whole_days

    @property
    def reordering(self) -> Reordering:
        return self._summary.reordering

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._summary.diagnostics

    def summary(self) -> BacktestSummary:
        return self._summary
