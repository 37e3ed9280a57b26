"""How well a model fitted before a date foretells the days after it."""

import datetime as dt
from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from railslack.engine.analyses.backtesting import pooling
from railslack.engine.analyses.backtesting.result import Backtest, BacktestSummary, Reordering
from railslack.engine.analyses.backtesting.split import LEAST_EARLIER_DAYS, Scored, score_split
from railslack.engine.analyses.backtesting.verdict import on_reordering, verdict
from railslack.engine.analyses.fit import Estimator, Figures, Fit, fit
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, error, in_reading_order, info, warning
from railslack.engine.learning.records import Records
from railslack.engine.plan.plan import Plan
from railslack.engine.progress import stage
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Method
from railslack.engine.text import Text


def _windows(records: Records, split: dt.date, every_days: int | None) -> list[tuple[int, int]]:
    """Return the first day and the end of each span that has an arrival to score, as ordinals."""
    first, days = split.toordinal(), np.unique(records.day[records.is_measured_arrival]).tolist()
    if not days or days[0] >= first:
        records.before(split).require_some(Text("a measurement before {split}", split=split), "Choose a later split.")
    if not days or days[-1] < first:
        cause = Text("No arrival was measured from {split} on.", split=split)
        fix = "Choose a split with at least a month before it and some days after."
        raise InputError(error("no-records", records.origin, cause, fix))
    end = days[-1] + 1
    step = every_days or end - first
    starts = sorted({day - (day - first) % step for day in days if day >= first})
    return [(start, min(start + step, end)) for start in starts]


def _findings(splits: Sequence[Scored], origin: Origin, after: Figures, *, is_all_unseen: bool) -> list[Diagnostic]:
    found, before = list(splits[0].diagnostics), splits[0].before
    for own in splits[1:]:
        # Each fit would repeat the last one's findings with other numbers.
        told = {(d.code, d.severity) for d in found}
        found += [d for d in own.diagnostics if (d.code, d.severity) not in told]
    if unknown := sum(own.not_forecast for own in splits):
        cause = Text(
            "{count:,} scored arrivals are not in the timetable; the pooled histogram stands in for the model there.",
            count=unknown,
        )
        found.append(info("model-coverage", origin, cause, "Give a timetable that has them."))
    if is_all_unseen:
        cause = Text(
            "No arrival from {split} on has {count} earlier ones of its train at its station.",
            split=splits[0].split,
            count=LEAST_EARLIER_DAYS,
        )
        found.append(warning("all-unseen", origin, cause, "All figures are those of the arrivals without a history."))
    if abs(after.punctuality - before.punctuality) > 0.03:
        cause = Text(
            "Punctuality went from {before:.1%} before the split to {after:.1%} after it. No fit on the earlier "
            "days can know that.",
            before=before.punctuality,
            after=after.punctuality,
        )
        found.append(warning("season-changed", origin, cause, "Fit on days like those to be forecast."))
    return in_reading_order(found)


def _reordering(splits: Sequence[Scored], seed: int) -> Reordering:
    first, scored = splits[0].reordering, [own.reordering for own in splits if own.reordering.obstacle is None]
    if not scored:
        return Reordering(verdict=first.obstacle, outcome="not_scored", rules=list(first.rules))
    days = pl.concat(own.days for own in scored)
    (lead,), (with_s, without_s) = (
        pooling.leads(days, ["in_order"], seed),
        pooling.scores_s(days, ["in_order"]).values(),
    )
    return Reordering(
        verdict=on_reordering(lead, with_s, without_s, len(scored), len(splits)),
        rules=list(first.rules),
        splits=len(scored),
        arrivals=days["arrivals"].sum(),
        samples=min(own.samples for own in scored),
        score_with_s=with_s,
        score_without_s=without_s,
        **lead.model_dump(exclude={"baseline"}),
    )


def _pooled(splits: Sequence[Scored], fitted: Fit, origin: Origin, split: dt.date, every_days: int | None) -> Backtest:
    seed, days = fitted.forecast._propagation.options.seed, pl.concat(own.days for own in splits)
    seen, unseen = days.filter(~pl.col("unseen")), pooling.unseen(days, seed)
    score_s, leads = pooling.scores_s(seen, pooling.BASELINES), pooling.leads(seen, pooling.BASELINES, seed)
    deciding = pooling.hardest(unseen.leads) if unseen and not leads else leads[0]
    shown = pl.col("unseen") == seen.is_empty()
    foretold, after = pooling.figures(days.filter(shown)), pooling.figures(days.filter(shown), "observed_")
    whole = pl.concat([own.whole_days for own in splits], how="diagonal")
    whole_days = pooling.whole_days(whole, seed)
    tables = {
        "by_station": pooling.means(pl.concat(own.stations for own in splits).filter(shown), ["station"]),
        "by_hour": pooling.means(pl.concat(own.hours for own in splits).filter(shown), ["hour"]),
        "by_split": pooling.by_split(splits, seed),
        "by_day": pooling.by_day(whole),
        "calibration": pooling.means(
            pl.concat(own.calibration for own in splits),
            ["unseen", "late_min", "chance_from"],
            ["chance", "observed_share"],
        ),
    }
    low_s, high_s = (leads[0].low_s, leads[0].high_s) if leads else (None, None)
    summary = BacktestSummary(
        verdict=verdict(deciding, score_s, foretold, after, unseen, whole_days),
        outcome=deciding.outcome,
        split=split,
        every_days=every_days,
        half_life_days=fitted._observations.half_life_days,
        arrivals=seen["arrivals"].sum(),
        score_s=score_s,
        lead_uncertainty_s=None if low_s is None or high_s is None else (high_s - low_s) / 2,
        leads=leads,
        before=splits[0].before,
        after=after,
        forecast=foretold,
        unseen=unseen,
        whole_days=whole_days,
        reordering=_reordering(splits, seed),
        diagnostics=_findings(splits, origin, after, is_all_unseen=seen.is_empty()),
        **{name: table.to_dicts() for name, table in tables.items()},
    )
    return Backtest(summary.verdict, summary.outcome, score_s, fitted, **tables, _summary=summary)


def backtest(
    records: Records,
    split: dt.date | str,
    plan: Plan | None = None,
    delays: DelayModel | None = None,
    *,
    every_days: int | None = None,
    estimator: Estimator = "primary",
    half_life_days: float | None = None,
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = 6,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = 360,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Backtest:
    """Say how well a model fitted to the days before `split` foretells each arrival and each day from then on.

    Args:
        records: Running records, from `read_records`.
        split: The first day to score, as a date or as YYYY-MM-DD.
        plan, delays, estimator, half_life_days: As in `fit`. The "reorder" rules of `delays` are tried in `reordering`.
        every_days: Fit again after so many days, on all days until then. By default there is one fit.
        method, samples, seed, step_s, horizon_s, punctual_under_s, threads: As in `forecast`; times are in seconds.
        progress: Called at the start and after each split, with the splits done and their number.

    Returns:
        The `verdict` and its `outcome`; `score_s`, the ranked probability score in seconds of the model and of three
        simpler forecasts, where lower is better; the model's `leads` over them with their intervals; the same for the
        `unseen` arrivals and for `whole_days`; `reordering`, which says whether a rule for changes of order helps; the
        tables `calibration`, `by_split`, `by_day`, `by_station` and `by_hour`; and the first `fit`.

    Raises:
        InputError: The plan has errors, or no arrival was measured before the split or from it on.
        ValueError: An option is out of range.

    >>> import pathlib, railslack as rs
    >>> rows = ["date,train,station,planned_arrival,actual_arrival,planned_departure,actual_departure"]
    >>> for day in range(1, 31):
    ...     rows += [f"2026-01-{day:02},1,A,,,8:00,8:00", f"2026-01-{day:02},1,B,8:30,8:3{day % 5 * 2},,"]
    >>> _ = pathlib.Path("records.csv").write_text("\\n".join(rows))
    >>> summary = rs.backtest(rs.read_records("records.csv"), "2026-01-26", samples=200).summary()
    >>> summary.arrivals, summary.after.mean_delay_s
    (5, 240.0)
    """
    if every_days is not None and not (every_days >= 1 and every_days % 1 == 0):
        raise ValueError("Splits are a whole number of days apart, and at least one.")
    split = dt.date.fromisoformat(split) if isinstance(split, str) else split
    windows = _windows(records, split, every_days and int(every_days))
    splits: list[Scored] = []
    with stage(Text("Backtesting"), also=progress) as advance:
        # The first split comes last: its fit is the one to keep, and no two are held at once.
        for start, end in reversed(windows):
            advance(len(splits), len(windows))
            fitted, date = None, dt.date.fromordinal(start)
            fitted = fit(
                records.before(date),
                plan,
                delays,
                estimator=estimator,
                half_life_days=half_life_days,
                method=method,
                samples=samples,
                seed=seed,
                step_s=step_s,
                horizon_s=horizon_s,
                punctual_under_s=punctual_under_s,
                threads=threads,
            )
            with stage(Text("Scoring")):
                splits.insert(
                    0, score_split(records, fitted, date, end, delays or DelayModel(), is_plan_given=plan is not None)
                )
        advance(len(splits), len(windows))
    assert fitted is not None
    return _pooled(splits, fitted, records.origin, split, every_days)
