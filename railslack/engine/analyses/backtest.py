"""How well a model fitted before a date foretells the days after it."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.fit import Estimator, Figures, Fit, fit
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, InputError, error, in_reading_order, info, warning
from railslack.engine.display import Shown
from railslack.engine.learning.curves import CurveSettings, fit_curves
from railslack.engine.learning.observations import events_of
from railslack.engine.learning.records import Records
from railslack.engine.plan.plan import Plan
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Method
from railslack.engine.propagation.network import Request
from railslack.engine.text import Sentence, Text

MINUTES = 240
LEAST_EARLIER_DAYS = 20
_ARRIVALS_AT_ONCE = 2000

# The model against the histograms. With under five days to score, the lead has no uncertainty and is undecided.
BacktestOutcome = Literal["ahead", "level", "behind", "undecided"]


class BacktestSummary(Summary):
    verdict: Sentence
    outcome: BacktestOutcome
    split: dt.date
    arrivals: int
    score_s: dict[str, float]  # model, histogram, pooled and curve; lower is better
    lead_uncertainty_s: float | None  # of the histogram's score less the model's: 95 %, from day to day
    before: Figures
    after: Figures
    forecast: Figures
    by_station: list[dict[str, Any]]
    by_hour: list[dict[str, Any]]
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Backtest(Shown):
    verdict: Sentence
    outcome: BacktestOutcome
    score_s: dict[str, float]
    fit: Fit = field(repr=False)
    by_station: pl.DataFrame = field(repr=False)
    by_hour: pl.DataFrame = field(repr=False)
    _summary: BacktestSummary = field(repr=False)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._summary.diagnostics

    def summary(self) -> BacktestSummary:
        return self._summary


def _scores_s(
    at_most: Callable[[np.ndarray], np.ndarray], pooled: np.ndarray, row: np.ndarray, minute: np.ndarray
) -> np.ndarray:
    """Return 60 · Σ (F(k) − [y ≤ k])² for each arrival, which is the ranked probability score in seconds.

    `at_most` gives F for some rows. Row -1 is an arrival that the timetable lacks, where `pooled` stands in.
    """
    scores_s = np.empty(len(row))
    for block in np.array_split(np.argsort(row), len(row) // _ARRIVALS_AT_ONCE + 1):
        rows, own = np.unique(row[block], return_inverse=True)
        chance, zero = np.where(rows[:, None] < 0, pooled, at_most(rows)), np.zeros((len(rows), 1))
        before, since = (np.hstack([zero, np.cumsum(part**2, axis=1)]) for part in (chance, 1 - chance))
        scores_s[block] = 60 * (before[own, minute[block]] + since[own, -1] - since[own, minute[block]])
    return scores_s


def _cumulated(counts: np.ndarray) -> np.ndarray:
    return np.asarray(np.cumsum(counts, axis=1)[:, :MINUTES] / np.maximum(counts.sum(axis=1, keepdims=True), 1))


def _verdict(
    score_s: dict[str, float], lead_uncertainty_s: float | None, forecast: Figures, after: Figures
) -> tuple[BacktestOutcome, Text]:
    lead_s = score_s["histogram"] - score_s["model"]
    outcome: BacktestOutcome
    if lead_uncertainty_s is None:
        outcome, standing = "undecided", Text("against")
    elif abs(lead_s) <= lead_uncertainty_s:
        outcome, standing = "level", Text("level with")
    elif lead_s > 0:
        outcome, standing = "ahead", Text("better than")
    else:
        outcome, standing = "behind", Text("worse than")
    return outcome, Text(
        "The model scores {model_s:.1f} s, {standing} each arrival's own histogram at {histogram_s:.1f} s. "
        "It foretold {foretold:.1%} punctual; {observed:.1%} were.",
        model_s=score_s["model"],
        standing=standing,
        histogram_s=score_s["histogram"],
        foretold=forecast.punctuality,
        observed=after.punctuality,
    )


def backtest(
    records: Records,
    split: dt.date | str,
    plan: Plan | None = None,
    delays: DelayModel | None = None,
    *,
    estimator: Estimator = "primary",
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = 6,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Backtest:
    """Say how well a model fitted to the days before `split` foretells each arrival from then on.

    Args:
        records: Running records, from `read_records`.
        split: The first day to score, as a date or as YYYY-MM-DD.
        plan, delays, estimator: As in `fit`.
        method, samples, seed, step_s, horizon_s, punctual_under_s, threads: As in `forecast`; times are in seconds.

    Returns:
        The `verdict` and its `outcome`; `score_s`, the ranked probability score in seconds of the model and of three
        simpler forecasts, where lower is better; `by_station`, `by_hour`, and the `fit`.

    Raises:
        InputError: The plan has errors, or no later arrival has 20 earlier ones of its train at its station.

    >>> import pathlib, railslack as rs
    >>> rows = ["date,train,station,planned_arrival,actual_arrival,planned_departure,actual_departure"]
    >>> for day in range(1, 31):
    ...     rows += [f"2026-01-{day:02},1,A,,,8:00,8:00", f"2026-01-{day:02},1,B,8:30,8:3{day % 5 * 2},,"]
    >>> _ = pathlib.Path("records.csv").write_text("\\n".join(rows))
    >>> summary = rs.backtest(rs.read_records("records.csv"), "2026-01-26", samples=200).summary()
    >>> summary.arrivals, summary.after.mean_delay_s
    (5, 240.0)
    """
    split = dt.date.fromisoformat(split) if isinstance(split, str) else split
    earlier = records.before(split)
    earlier.require_some(Text("a measurement before {split}", split=split), "Choose a later split.")
    arrivals = records.only(records.is_arrival & ~records.passing & ~np.isnan(records.delay_s), "no arrival")
    delay_s, is_later = np.maximum(arrivals.delay_s, 0), arrivals.day >= split.toordinal()
    minute = np.minimum(delay_s // 60, MINUTES).astype(np.int64)
    _, call = np.unique(arrivals.train.astype(np.int64) * len(records.stations) + arrivals.station, return_inverse=True)
    scored = is_later & (np.bincount(call, ~is_later)[call] >= LEAST_EARLIER_DAYS)
    if not scored.any():
        cause = Text(
            "No arrival from {split} on has {count} earlier ones of its train at its station.",
            split=split,
            count=LEAST_EARLIER_DAYS,
        )
        raise InputError(
            error(
                "no-records",
                records.origin,
                cause,
                "Choose a split with at least a month before it and some days after.",
            )
        )
    fitted = fit(
        earlier,
        plan,
        delays,
        estimator=estimator,
        method=method,
        samples=samples,
        seed=seed,
        step_s=step_s,
        horizon_s=horizon_s,
        punctual_under_s=punctual_under_s,
        threads=threads,
    )
    result, late_s = fitted.forecast, fitted.forecast._propagation.options.punctual_under_s

    counts = np.zeros((call.max() + 1, MINUTES + 1), np.int32)
    np.add.at(counts, (call[~is_later], minute[~is_later]), 1)
    pooled = _cumulated(counts.sum(axis=0, keepdims=True))
    # At most k whole minutes means less than k + 1; the knots lie half a grid step short of that.
    request = Request(late_s, knots_s=np.append([0.0, 3.0], 60 * np.arange(1, MINUTES + 1) - 3))
    outcome = result._propagation.again(result._network, request)
    curves = fit_curves(
        fitted._observations, CurveSettings(round_up_from_s=60 if fitted._observations.resolution_s < 60 else 30)
    )
    event = events_of(arrivals, result.plan)[scored]
    forecasts: dict[str, tuple[Callable[[np.ndarray], np.ndarray], np.ndarray]] = {
        "model": (lambda rows: 1 - outcome.curves[rows, 2:], event),
        "histogram": (lambda rows: _cumulated(counts[rows]), call[scored]),
        "pooled": (lambda rows: pooled, np.zeros_like(event)),
        "curve": (
            lambda rows: np.cumsum(curves.chances[rows], axis=1)[:, :MINUTES],
            np.append(curves.curve, -1)[event],
        ),
    }
    each_s = {name: _scores_s(at_most, pooled, row, minute[scored]) for name, (at_most, row) in forecasts.items()}
    score_s = {name: float(scores.mean()) for name, scores in each_s.items()}
    lead_s = score_s["histogram"] - score_s["model"]
    # Bad days hit many trains at once, so the days and not the arrivals are the independent trials.
    _, day = np.unique(arrivals.day[scored], return_inverse=True)
    by_day_s = np.bincount(day, each_s["histogram"] - each_s["model"] - lead_s)
    doubt_s = float(1.96 * np.sqrt(len(by_day_s) * by_day_s.var(ddof=1)) / len(day)) if len(by_day_s) > 4 else None

    def figures(own_s: np.ndarray) -> Figures:
        return Figures(punctuality=np.mean(own_s < late_s), mean_delay_s=own_s.mean(dtype=float))

    before, after = figures(delay_s[~is_later]), figures(delay_s[scored])
    rows = pl.DataFrame(
        {
            "station": pl.Series(records.stations).gather(arrivals.station[scored]),
            "hour": (arrivals.planned_s[scored] // 3600).astype(np.int64),
            "punctuality": np.append(outcome.punctual, before.punctuality)[event],
            "observed_punctuality": (delay_s[scored] < late_s).astype(float),
            "mean_delay_s": np.append(outcome.mean_s, before.mean_delay_s)[event],
            "observed_mean_delay_s": delay_s[scored].astype(float),
        }
    )
    by_station, by_hour = (
        rows.group_by(key).agg(pl.len().alias("arrivals"), pl.exclude("station", "hour").mean()).sort(key)
        for key in ("station", "hour")
    )
    foretold = Figures(punctuality=rows["punctuality"].mean(), mean_delay_s=rows["mean_delay_s"].mean())

    found = list(fitted.diagnostics)
    if unknown := int((event < 0).sum()):
        cause = Text(
            "{count:,} scored arrivals are not in the timetable; the pooled histogram stands in for the model there.",
            count=unknown,
        )
        found.append(info("model-coverage", records.origin, cause, "Give a timetable that has them."))
    if abs(after.punctuality - before.punctuality) > 0.03:
        cause = Text(
            "Punctuality went from {before:.1%} before the split to {after:.1%} after it. No fit on the earlier "
            "days can know that.",
            before=before.punctuality,
            after=after.punctuality,
        )
        found.append(warning("season-changed", records.origin, cause, "Fit on days like those to be forecast."))
    standing, verdict = _verdict(score_s, doubt_s, foretold, after)
    summary = BacktestSummary(
        verdict=verdict,
        outcome=standing,
        split=split,
        arrivals=len(event),
        score_s=score_s,
        lead_uncertainty_s=doubt_s,
        before=before,
        after=after,
        forecast=foretold,
        by_station=by_station.to_dicts(),
        by_hour=by_hour.to_dicts(),
        diagnostics=in_reading_order(found),
    )
    return Backtest(verdict, standing, score_s, fitted, by_station, by_hour, summary)
