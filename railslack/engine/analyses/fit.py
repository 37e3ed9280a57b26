"""Turns running records into a delay model."""

import datetime as dt
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary, prepare
from railslack.engine.analyses.forecast import Forecast, forecast_together
from railslack.engine.analyses.tables import event_labels
from railslack.engine.delays.dispatch import Reorder
from railslack.engine.delays.model import DelayModel, DelayRule, Fitted
from railslack.engine.diagnostics import Diagnostic, Origin, in_reading_order, info, raise_on_errors, warning
from railslack.engine.display import Shown
from railslack.engine.graph.build import build_graph
from railslack.engine.learning import kerner, knock_on
from railslack.engine.learning.calibration import calibrate
from railslack.engine.learning.curves import CurveSettings, fit_curves
from railslack.engine.learning.observations import Observations, observe
from railslack.engine.learning.order import BAND_EDGES_S, count_changes
from railslack.engine.learning.primary import Estimate, estimate
from railslack.engine.learning.records import Records
from railslack.engine.learning.rules import histogram_rules, kerner_rules
from railslack.engine.learning.turns import TurnFigures, learn_turns
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.progress import stage
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Method, Options
from railslack.engine.propagation.network import Network
from railslack.engine.text import Sentence, Text, joined
from railslack.engine.tracks.applying import without_tracks

Estimator = Literal["primary", "kerner"]
_FEW_DAYS = 20
# Changes of order are common from this share, of at least so many cases in which the usual rule would act.
_COMMON_SHARE, _COMMON_CASES = 0.2, 20


class Figures(Summary):
    """Punctuality, as a share, and the mean delay."""

    punctuality: float
    mean_delay_s: float


class OrderChanges(Summary):
    """The pairs of trains whose leader left so far past the planned departure of its follower."""

    over_s: int
    up_to_s: int | None
    cases: int
    follower_first: int
    share: float | None  # None without cases


class FitSummary(Summary):
    """A fit as plain data."""

    verdict: Sentence
    estimator: str
    observed: Figures
    fitted: Figures
    error_s: float  # between each event's measured and modelled mean delay, on average
    first_guess_error_s: float | None  # Kerner's, before fine calibration
    rounds: int
    days: int
    first_day: dt.date
    last_day: dt.date
    rows: int
    rows_used: int
    left_out: dict[Sentence, int]
    trains: int
    rules: int
    turns: TurnFigures | None = None  # None without units in the records or guessed turns in the plan
    order_changes: list[OrderChanges]
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Fit(Shown):
    """`delays` is the model, and `forecast` what it gives on the plan that it was fitted to."""

    observed: Figures
    fitted: Figures
    delays: DelayModel = field(repr=False)
    forecast: Forecast = field(repr=False)
    _observations: Observations = field(repr=False)
    _summary: FitSummary = field(repr=False)

    @property
    def verdict(self) -> Sentence:
        return self._summary.verdict

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._summary.diagnostics

    @property
    def order_changes(self) -> list[OrderChanges]:
        return self._summary.order_changes

    def summary(self) -> FitSummary:
        return self._summary

    @property
    def by_event(self) -> pl.DataFrame:
        """Measured and modelled figures, with the days behind each."""
        days, (mean_s, late) = self._observations.statistics(self.forecast._propagation.options.punctual_under_s)
        outcome = self.forecast._outcome
        columns = {
            "days": days,
            "observed_mean_delay_s": np.where(days > 0, mean_s, np.nan),
            "mean_delay_s": outcome.mean_s,
            "observed_punctuality": np.where(days > 0, 1 - late, np.nan),
            "punctuality": outcome.punctual,
        }
        return event_labels(self.forecast.plan.day).hstack(pl.DataFrame(columns, nan_to_null=True))

    def by_station(self) -> pl.DataFrame:
        """The same for the measured arrivals at each station, the busiest first."""
        arrivals = self.by_event.filter(pl.col("event") == "arrival", ~pl.col("passing"), pl.col("days") > 0)
        figures = pl.col("punctuality", "observed_punctuality", "mean_delay_s", "observed_mean_delay_s")
        pooled = arrivals.group_by("station").agg(
            (figures * pl.col("days")).sum() / pl.col("days").sum(), arrivals=pl.sum("days")
        )
        return pooled.sort(["arrivals", "station"], descending=[True, False])

    def curves(self, **settings: Any) -> pl.DataFrame:
        """Return each event's best-fitting curve, its largest gap to the records, and the days behind it."""
        curves = fit_curves(self._observations, CurveSettings(**settings))
        return (
            event_labels(self.forecast.plan.day)
            .hstack(curves.table[curves.curve])
            .with_columns(borrowed=curves.borrowed)
        )


def _with_learned_links(observations: Observations, delay_s: np.ndarray, base: DelayModel) -> DelayModel:
    """Return the minimum turn times and the headway that the records show."""
    plan, tolerance_s = observations.plan, max(observations.resolution_s / 2, 1.5)
    defaults = base.defaults
    graph = build_graph(plan, base.model_copy(update={"defaults": defaults.model_copy(update={"headway_s": 1})}))
    a, learned, rules = graph.activities, {}, []
    following = np.flatnonzero((a.kind == Kind.HEADWAY) & (a.owner < 0))
    if not defaults.headway_s and (headway_s := knock_on.least_time_s(graph, following, delay_s, tolerance_s)):
        learned["headway_s"] = headway_s
    turns = np.flatnonzero(a.kind == Kind.VEHICLE)
    if turn_s := knock_on.least_time_s(graph, turns, delay_s, tolerance_s):
        learned["min_turn_s"] = turn_s
    station = plan.day.station[a.target[turns]]
    for place in np.unique(station):
        own_s = knock_on.least_time_s(graph, turns[station == place], delay_s, tolerance_s)
        if own_s is not None and abs(own_s - (turn_s or defaults.min_turn_s)) > tolerance_s:
            rules.append(DelayRule(on="vehicle", station=plan.day.timetable.stations[place], share=0, minimum_s=own_s))
    return base.model_copy(update={"defaults": defaults.model_copy(update=learned), "delay": tuple(rules)})


def _usual_minima(network: Network, found: Estimate) -> dict[str, float]:
    """Return the defaults for sections that the records do not know."""
    graph = network.graph
    planned_s = (graph.activities.minimum_s + graph.slack_s)[knock_on.own_activities(graph)]
    slack_s, kind, usual = found.slack_s[found.group], found.kind[found.group], {}
    if (runs := (kind == Kind.RUN) & (planned_s > 0)).any():
        usual["running_margin"] = round(float(np.median(slack_s[runs] / planned_s[runs])), 3)
    if (dwells := (kind == Kind.DWELL) & (planned_s > 0)).any():
        usual["min_dwell_s"] = round(float(np.median((planned_s - slack_s)[dwells])))
    return usual


def _verdict(fitted: Figures, observed: Figures) -> Text:
    return Text(
        "The model gives {punctuality:.1%} punctual and {mean_delay_s:.0f} s mean delay, against "
        "{observed_punctuality:.1%} and {observed_mean_delay_s:.0f} s in its own records.",
        punctuality=fitted.punctuality,
        mean_delay_s=fitted.mean_delay_s,
        observed_punctuality=observed.punctuality,
        observed_mean_delay_s=observed.mean_delay_s,
    )


def _few_days(records: Records, days: int) -> Diagnostic:
    span = Text("{count} days", count=days) if days > 1 else Text("{count} day", count=days)
    cause = Text("The records cover only {days}; one bad day more or less would change the model.", days=span)
    return warning("few-days", records.origin, cause, Text("Use at least {count}.", count=_FEW_DAYS))


def _about_days(records: Records, result: Forecast) -> Diagnostic:
    factor, daily = result.delays.day_factor, result.daily_punctuality
    cause: str = "No day factor was learnt: there are too few days, or they differ no more than chance explains."
    if factor and daily:
        cause = Text(
            "Whole days differ: the day factor has a standard deviation of {sd:.2f}, and daily punctuality one of "
            "{points:.1f} points.",
            sd=factor.sd,
            points=100 * daily.sd,
        )
    return info("day-factor", records.origin, cause, "`railslack backtest` shows how well whole days are foretold.")


def _order_changes(records: Records, used: Records) -> list[OrderChanges]:
    counts = (own.tolist() for own in count_changes(records, used))
    return [
        OrderChanges(over_s=over_s, up_to_s=up_to_s, cases=cases, follower_first=n, share=n / cases if cases else None)
        for over_s, up_to_s, cases, n in zip(BAND_EDGES_S, (*BAND_EDGES_S[1:], None), *counts, strict=True)
    ]


def _about_order(bands: list[OrderChanges], origin: Origin, headway_s: float) -> list[Diagnostic]:
    after_s = Reorder().after_s
    late = [band for band in bands if band.over_s >= after_s]
    cases, changed = sum(band.cases for band in late), sum(band.follower_first for band in late)
    if cases < _COMMON_CASES or changed < _COMMON_SHARE * cases:
        return []
    cause = Text(
        "Where a train was over {minutes:.0f} min past the slot of its follower, the follower left first in "
        "{share:.0%} of {cases:,} cases. The fitted model has no rule for that.",
        minutes=after_s / 60,
        share=changed / cases,
        cases=cases,
    )
    rule = Text(
        'To try one, add the lines `[[dispatch]]`, `kind = "reorder"` and `after_s = {after_s:.0f}` to the delay '
        "file. `railslack backtest` shows whether it helps.",
        after_s=after_s,
    )
    needs = "" if headway_s else Text("It needs a headway: fit again with headway_s in --delays.")
    return [info("order-changes", origin, cause, joined(" ", [rule, needs]))]


def _not_dispatched(given: DelayModel) -> Diagnostic:
    cause = "The model is fitted without the dispatching rules that were given, and does not contain them."
    fix = "Copy them into the fitted delay file to use them. `railslack backtest` shows whether a reorder rule helps."
    return warning("not-dispatched", given.origin_of(len(given.delay)), cause, fix)


def _without_estimates(plan: Plan) -> Plan:
    """Rules are for runs as the source lists them, so those are what they must be learnt on."""
    raise_on_errors(plan.timetable.railway.settings_notes)
    if not plan.timetable.is_estimated.any():
        return plan
    cause = "Delays are fitted without the track settings, since nothing is measured at estimated passing points."
    fix = "What trains lose there by waiting for one another counts as primary delay."
    listed = without_tracks(plan)
    return replace(listed, notes=(*listed.notes, warning("tracks-not-used", Origin(plan.timetable.file), cause, fix)))


@stage(Text("Fitting"))
def fit(
    records: Records,
    plan: Plan | None = None,
    delays: DelayModel | None = None,
    *,
    estimator: Estimator = "primary",
    half_life_days: float | None = None,
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = 6,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Fit:
    """Learn a delay model from planned and actual times.

    Args:
        records: Running records, from `read_records`.
        plan: The plan that ran. Without one, the timetable is derived from the records.
        delays: Supplies the minimum times to start from; its rules, also those for dispatching, are not used.
        estimator: "primary" estimates from day to day, and "kerner" from mean delays.
        half_life_days: A day counts half as much as one that is so much later. By default all count alike.
        method, samples, seed, step_s, horizon_s, punctual_under_s, threads: As in `forecast`; times are in seconds.

    Returns:
        The model as `delays`, the `observed` and the `fitted` figures, their `verdict`, the table `by_event`, and the
        `order_changes` that the records show.

    Raises:
        InputError: The plan has errors, or the records hold no measured arrival of its trains.
        ValueError: The estimator is not known.

    >>> import pathlib, railslack as rs
    >>> rows = ["date,train,station,planned_arrival,actual_arrival,planned_departure,actual_departure"]
    >>> for day in range(1, 31):
    ...     rows += [f"2026-01-{day:02},1,A,,,8:00,8:00", f"2026-01-{day:02},1,B,8:30,8:3{day % 5 * 2},,"]
    >>> _ = pathlib.Path("records.csv").write_text("\\n".join(rows))
    >>> round(rs.fit(rs.read_records("records.csv"), samples=200).observed.mean_delay_s)
    240
    """
    if estimator not in ("primary", "kerner"):
        raise ValueError("The estimator is 'primary' or 'kerner'.")
    settings = Options(
        method=method,
        samples=samples,
        seed=seed,
        step_s=step_s,
        horizon_s=horizon_s,
        punctual_under_s=punctual_under_s,
        threads=threads,
    )
    observations = observe(records, plan and _without_estimates(plan), half_life_days)
    turns = learn_turns(records, observations, (delays or DelayModel()).defaults)
    order_changes = _order_changes(records, observations.records)
    records = observations.records
    if not records.is_measured_arrival.any():
        records.only(records.is_arrival & ~records.passing, "no arrival").require_some(
            Text("an arrival"), "Punctuality is taken at arrivals."
        )
    observations = replace(observations, plan=turns.plan, records=(records := records.without_events()))
    plan, days, dates = observations.plan, observations.days, observations.dates
    delay_s = knock_on.bridged_s(observations)
    about = Fitted(
        estimator=estimator,
        days=len(dates),
        first_day=dates[0],
        last_day=dates[-1],
        observations=int(days.sum()),
        dropped_turns=turns.dropped or None,
    )
    version: Any = 2 if estimator == "primary" or turns.dropped else 1
    base = DelayModel(version=version, fitted=about, defaults=(delays or DelayModel()).defaults)
    if estimator == "primary":
        base = turns.with_least_times(_with_learned_links(observations, delay_s, base))
    report, network = prepare(plan, base)
    raise_on_errors(report.diagnostics)
    assert network is not None
    defaults, first_error_s, day_factor = base.defaults, None, None
    if estimator == "primary":
        found = estimate(network.graph, delay_s, observations.resolution_s, observations.day_weight)
        calibrated = calibrate(network, observations, found, settings)
        rules, rounds = [*histogram_rules(network.graph, found, calibrated, days), *base.delay], calibrated.rounds
        defaults, day_factor = defaults.model_copy(update=_usual_minima(network, found)), calibrated.day_factor
    else:
        guess = kerner.disturbances(network, observations, delay_s, settings)
        rules, rounds, first_error_s = (
            list(kerner_rules(network.graph, guess.mean_s, days)),
            guess.rounds,
            guess.first_error_s,
        )
    model = DelayModel.model_construct(
        version=version, fitted=about, defaults=defaults, day_factor=day_factor, delay=tuple(rules)
    )

    (result,) = forecast_together([plan], model, settings)
    _, (mean_s, late) = observations.statistics(settings.punctual_under_s)
    weight = days * plan.day.counted / max((days * plan.day.counted).sum(), 1)
    observed = Figures(punctuality=1 - late @ weight, mean_delay_s=mean_s @ weight)
    fitted = Figures(punctuality=result._outcome.punctual @ weight, mean_delay_s=result._outcome.mean_s @ weight)
    notes = [*records.diagnostics, *turns.diagnostics]
    notes += (d for d in result.diagnostics if d.code not in ("model-coverage", "turns-dropped"))
    notes += [_about_days(records, result)] if estimator == "primary" else []
    notes += _about_order(order_changes, records.origin, defaults.headway_s)
    if delays and delays.dispatch:
        notes.append(_not_dispatched(delays))
    if len(dates) < _FEW_DAYS:
        notes.append(_few_days(records, len(dates)))
    summary = FitSummary(
        verdict=_verdict(fitted, observed),
        estimator=estimator,
        observed=observed,
        fitted=fitted,
        error_s=np.abs(mean_s - result._outcome.mean_s) @ days / days.sum(),
        first_guess_error_s=first_error_s,
        rounds=rounds,
        days=len(dates),
        first_day=dates[0],
        last_day=dates[-1],
        rows=records.rows,
        rows_used=records.rows - sum(records.left_out.values()),
        left_out=records.left_out,
        trains=report.trains,
        rules=len(rules),
        turns=turns.figures,
        order_changes=order_changes,
        diagnostics=in_reading_order(notes),
    )
    return Fit(observed, fitted, model, result, observations, summary)
