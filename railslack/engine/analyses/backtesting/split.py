"""Scores one fit on the days after it, and keeps only sums, so that many splits need no more memory than one."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from railslack.engine.analyses.backtesting.reordering import Trial, try_reordering
from railslack.engine.analyses.fit import Figures, Fit
from railslack.engine.analyses.forecast import Forecast, forecast_together
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, InputError, Severity, warning
from railslack.engine.learning import scoring
from railslack.engine.learning.curves import CurveSettings, fit_curves
from railslack.engine.learning.later_plans import later_plans
from railslack.engine.learning.observations import events_of
from railslack.engine.learning.records import Records
from railslack.engine.learning.scoring import LATE_MIN, MINUTES
from railslack.engine.learning.whole_days import SimulatedDays, observed_days
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Request
from railslack.engine.text import Text

LEAST_EARLIER_DAYS = 20
FIGURE_COLUMNS = ("punctuality", "observed_punctuality", "mean_delay_s", "observed_mean_delay_s")


@dataclass(frozen=True, eq=False)
class Scored:
    """All tables but `whole_days` hold sums over `arrivals`, apart by the column `unseen`."""

    split: dt.date
    before: Figures
    days: pl.DataFrame  # with the scores
    stations: pl.DataFrame
    hours: pl.DataFrame
    calibration: pl.DataFrame
    whole_days: pl.DataFrame
    reordering: Trial
    not_forecast: int  # arrivals that no timetable has
    diagnostics: list[Diagnostic]


class _History:
    """The earlier arrivals, which are all that the baselines know."""

    def __init__(self, records: Records, split: dt.date, late_s: float) -> None:
        own = records.is_measured_arrival & (records.day < split.toordinal())
        delay_s, self._stations = np.maximum(records.delay_s[own], 0), len(records.stations)
        minute, station = scoring.whole_minutes(delay_s), records.station[own]
        self._calls = np.unique(call := self._call_of(records.train[own], station))
        call = np.searchsorted(self._calls, call).astype(np.int32)
        self._by_call = scoring.histograms(call, minute, len(self._calls))
        self._by_station = scoring.histograms(station, minute, self._stations)
        self.pooled = scoring.cumulated(self._by_station.sum(axis=0)[None])
        self.figures = Figures(punctuality=np.mean(delay_s < late_s), mean_delay_s=delay_s.mean(dtype=float))
        self.days = observed_days(records.day[own], delay_s, late_s)

    def _call_of(self, train: np.ndarray, station: np.ndarray) -> np.ndarray:
        return np.asarray(train.astype(np.int64) * self._stations + station)

    def call(self, train: np.ndarray, station: np.ndarray) -> np.ndarray:
        """Return each arrival's own histogram, or -1 where it would have too few days."""
        wanted = self._call_of(train, station)
        row = np.minimum(np.searchsorted(self._calls, wanted), len(self._calls) - 1)
        is_known = self._by_call.sum(axis=1) >= LEAST_EARLIER_DAYS
        return np.where((self._calls[row] == wanted) & is_known[row], row, -1)

    def scores_s(self, call: np.ndarray, station: np.ndarray, minute: np.ndarray) -> dict[str, np.ndarray]:
        is_known = self._by_station.sum(axis=1) >= LEAST_EARLIER_DAYS
        forecasts = {
            "histogram": (scoring.as_before(self._by_call), call),
            "station": (scoring.as_before(self._by_station), np.where(is_known[station], station, -1)),
            "pooled": (lambda _: self.pooled, np.zeros_like(minute)),
        }
        return {name: scoring.scores_s(own, self.pooled, row, minute) for name, (own, row) in forecasts.items()}


class _Foretold:
    """What the model says of each later arrival. The pooled histogram stands in until a timetable has it."""

    def __init__(
        self, history: _History, day: np.ndarray, minute: np.ndarray, pooled_s: np.ndarray, o: Options
    ) -> None:
        self._pooled, self._day, self._minute = history.pooled, day, minute
        self.score_s, self.is_forecast, self.days = pooled_s.copy(), np.zeros(len(day), bool), SimulatedDays(o)
        self.punctuality = np.full(len(day), history.figures.punctuality)
        self.mean_delay_s = np.full(len(day), history.figures.mean_delay_s)
        self.chance_late = np.tile((1 - history.pooled[:, np.array(LATE_MIN) - 1]).astype(np.float32), (len(day), 1))

    def add(self, forecast: Forecast, events: np.ndarray) -> None:
        """Take the arrivals that have an event in this forecast's plan."""
        own = events >= 0
        if own.any():
            self._take(forecast, own, events[own])
            self.days.add(forecast._network, self._day[own], events[own])

    def _take(self, forecast: Forecast, own: np.ndarray, event: np.ndarray) -> None:
        run = forecast._propagation
        request = Request(run.options.punctual_under_s, knots_s=scoring.KNOTS_S, per_run=True)
        outcome = run.again(forecast._network, request)
        later = outcome.curves[:, 2:]
        self.score_s[own] = scoring.scores_s(lambda rows: 1 - later[rows], self._pooled, event // 2, self._minute[own])
        self.chance_late[own] = later[event[:, None] // 2, np.array(LATE_MIN) - 1]
        self.punctuality[own], self.mean_delay_s[own] = outcome.punctual[event], outcome.mean_s[event]
        self.is_forecast |= own


def _curve_scores_s(fitted: Fit, pooled: np.ndarray, event: np.ndarray, minute: np.ndarray) -> np.ndarray:
    settings = CurveSettings(round_up_from_s=60 if fitted._observations.resolution_s < 60 else 30)
    curves = fit_curves(fitted._observations, settings)
    row = np.append(curves.curve, -1)[event]
    return scoring.scores_s(lambda rows: np.cumsum(curves.chances_of(rows), axis=1)[:, :MINUTES], pooled, row, minute)


def _add_later_plans(
    foretold: _Foretold, fitted: Fit, later: Records, wanted: np.ndarray, split: dt.date
) -> list[Diagnostic]:
    """Forecast the wanted arrivals on the timetables that really ran, and say what that showed."""
    is_arrival, found = later.is_measured_arrival, list[Diagnostic]()
    marks = np.zeros(len(is_arrival), bool)
    marks[is_arrival] = wanted
    for index, (plan, event) in enumerate(later_plans(later, marks, fitted.forecast.plan)):
        try:
            (forecast,) = forecast_together([plan], fitted.delays, fitted.forecast._propagation.options)
        except InputError as failure:
            # The arrivals with a history can be scored all the same.
            reason = next(d.cause for d in failure.diagnostics if d.severity == Severity.ERROR)
            cause = Text("The timetable from {split} on cannot be forecast. {reason}", split=split, reason=reason)
            found.append(warning("later-timetable-unusable", later.origin, cause, "Give a timetable that has them."))
            continue
        foretold.add(forecast, event[is_arrival])
        told = [d for d in forecast.diagnostics if d.code == "model-coverage" and index == 0]
        told += [d for d in forecast._propagation.diagnostics if d.severity == Severity.WARNING]
        found += [
            replace(d, cause=Text("In the timetable from {split} on: {cause}", split=split, cause=d.cause))
            for d in told
        ]
    return found


def score_split(
    records: Records, fitted: Fit, split: dt.date, end: int, given: DelayModel, *, is_plan_given: bool
) -> Scored:
    """Score the arrivals from `split` until before the day with the ordinal `end`. The fit began from `given`."""
    options = fitted.forecast._propagation.options
    history = _History(records, split, options.punctual_under_s)
    later = records.only((records.day >= split.toordinal()) & (records.day < end), "no arrival")
    own = later.is_measured_arrival
    day, station, delay_s = later.day[own], later.station[own], np.maximum(later.delay_s[own], 0)
    minute, call = scoring.whole_minutes(delay_s), history.call(later.train[own], station)
    event, unseen = events_of(later, fitted.forecast.plan)[own], call < 0

    each_s = history.scores_s(call, station, minute)
    each_s["curve"] = _curve_scores_s(fitted, history.pooled, event, minute)
    foretold = _Foretold(history, day, minute, each_s["pooled"], options)
    # A timetable derived from the earlier days says nothing of how a rare or new train ran later.
    foretold.add(fitted.forecast, event if is_plan_given else np.where(unseen, -1, event))
    wanted = unseen & ~foretold.is_forecast
    found = _add_later_plans(foretold, fitted, later, wanted, split) if wanted.any() else []
    each_s["model"] = foretold.score_s
    known = ~unseen & (event >= 0)
    trial = try_reordering(fitted, given, day[known], event[known], minute[known])

    figures = foretold.punctuality, delay_s < options.punctual_under_s, foretold.mean_delay_s, delay_s
    rows = pl.DataFrame(
        {
            "unseen": unseen,
            "day": day,
            "station": station,
            "hour": (later.planned_s[own] // 3600).astype(np.int64),
            **{name: np.asarray(column, float) for name, column in zip(FIGURE_COLUMNS, figures, strict=True)},
            **{f"score_s_{name}": column for name, column in each_s.items()},
        }
    )

    def sums(key: str, *more: str) -> pl.DataFrame:
        return rows.group_by("unseen", key).agg(pl.len().alias("arrivals"), pl.col(*FIGURE_COLUMNS, *more).sum())

    stations, is_forecast = sums("station"), foretold.is_forecast
    return Scored(
        split,
        history.figures,
        sums("day", *(f"score_s_{name}" for name in each_s)).sort("day", "unseen"),
        stations.with_columns(station=pl.Series(records.stations).gather(stations["station"])),
        sums("hour"),
        pl.concat(
            scoring.calibration_sums(foretold.chance_late[unseen == kind], minute[unseen == kind]).with_columns(
                unseen=kind
            )
            for kind in (False, True)
        ),
        foretold.days.against(day[is_forecast], delay_s[is_forecast], history.days),
        trial,
        int((~is_forecast).sum()),
        [*fitted.diagnostics, *found, *trial.diagnostics],
    )
