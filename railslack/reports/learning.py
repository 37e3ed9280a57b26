"""The pages for a fit and a backtest: the model against the records."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from railslack.engine.analyses.backtesting.result import Backtest
from railslack.engine.analyses.fit import Figures, Fit, OrderChanges
from railslack.engine.learning.curves import CurveSettings, fit_curves
from railslack.engine.text import joined
from railslack.reports import backtest_charts, basis
from railslack.reports import drawing as d
from railslack.reports.page import Basis, Chart, Column, Figure, Page, Table, View
from railslack.reports.routes import route_of
from railslack.reports.words import Words

_ROUTES, _CURVES, _POINTS, _MINUTES = 60, 3000, 3000, 30
_DAYS_FOR_A_MEAN = 10


def _along_lines(w: Words, fit: Fit) -> Chart:
    day, frame = fit.forecast.plan.day, fit.by_event
    days, *delays_s = (
        frame[name].fill_null(0).to_numpy() for name in ("days", "observed_mean_delay_s", "mean_delay_s")
    )
    routes = defaultdict(list)
    for train, line in enumerate(day.timetable.lines):
        routes[line, route_of(day, train)].append(day.first_event[train])
    stops = {
        key: np.array(starts)[:, None] + np.append(0, np.arange(1, 2 * len(key[1]) - 2, 2))
        for key, starts in routes.items()
    }
    views = []
    for number, key in enumerate(sorted(stops, key=lambda key: -int(days[stops[key]].sum()))[:_ROUTES], start=1):
        # The first departure, then each arrival; where only the departure was measured, that one.
        events = stops[key]
        inner = events[:, 1:-1]
        inner += days[inner].sum(axis=0) == 0
        weight = days[events]
        if weight.any():
            total = np.where(weight.any(axis=0), weight.sum(axis=0), np.nan)
            names = [day.timetable.stations[station] for station in key[1]]
            traces = [
                {"x": d.rounded((own[events] * weight).sum(axis=0) / total), "y": list(range(len(names)))}
                for own in delays_s
            ]
            title = f"{number}. {key[0]} {names[0]} → {names[-1]} ({w('Trains: {count}', count=len(events))})"
            views.append(View([title], traces, d.rows_layout(names, 24)))
    return Chart(
        "along-line",
        w("Delay along a line"),
        w("Mean delay from the first station down to the last, over all trains with this route."),
        {"xaxis": d.axis(w("Mean delay (s)"), rangemode="tozero")},
        views,
        [w("Route")],
        [
            d.series(name, index, connectgaps=True, hoverinfo="x+name")
            for index, name in enumerate((w("observed"), w("model")))
        ],
        w("Routes: the {shown} with most records.", shown=_ROUTES) if len(routes) > _ROUTES else "",
    )


def _curves(w: Words, fit: Fit) -> Chart:
    day, details = fit.forecast.plan.day, fit.forecast._details
    curves, days = fit_curves(fit._observations, CurveSettings(least_days=1)), fit._observations.days
    measured = np.flatnonzero((days > 0) & ~curves.borrowed)
    by_train = np.bincount(day.train, days)
    shown = measured[np.lexsort((-measured, day.train[measured], -by_train[day.train[measured]]))][:_CURVES]
    views = []
    for event in shown.tolist():
        counts, fitted = curves.counts[curves.curve[event]], curves.chances[curves.curve[event]]
        later = np.interp(60 * np.arange(_MINUTES + 1) + 30, details.knots_s, details.outcome.curves[event])
        shares = counts / max(counts.sum(), 1), -np.diff(later, prepend=1), fitted
        kind = w.term("arrival" if event % 2 else "departure")
        stop = f"{w.clock(day.planned_s[event])} {day.station_at(event)}, {kind}"
        path = [day.number_at(event), f"{stop} ({w('Days: {count}', count=days[event])})"]
        views.append(View(path, [{"y": d.rounded(100 * own[: _MINUTES + 1])} for own in shares]))
    return Chart(
        "curves",
        w("Curves over the records"),
        w("How often one train had each delay at one stop, beside the network model and the best single curve."),
        {"xaxis": d.axis(w("Delay (min)")), "yaxis": d.axis(w("Share of days (%)")), "bargap": 0.1},
        views,
        [w("Train"), w("Stop")],
        [
            {"type": "bar", "name": w("observed"), "marker": {"color": d.GREY}},
            d.series(w("model"), 0),
            d.series(w("best curve"), 1, "lines"),
        ],
        w("Curves: {shown} of {all} events.", shown=w.number(_CURVES), all=w.number(len(measured)))
        if len(measured) > _CURVES
        else "",
    )


def _against(w: Words, frame: pl.DataFrame, lead: str) -> Chart:
    shown, views = frame.gather_every(len(frame) // _POINTS + 1), []
    for title, column, scale in ((w("Mean delay (s)"), "mean_delay_s", 1), (w("Punctual (%)"), "punctuality", 100)):
        x, y = (scale * shown[name].to_numpy() for name in (column, f"observed_{column}"))
        ends = d.rounded([0 if scale == 1 else min(x.min(), y.min()), max(x.max(), y.max())])
        marker = {"color": d.DISTINCT[0], "size": 9 if len(x) < 60 else 5, "opacity": 0.6}
        points = {"x": d.rounded(x), "y": d.rounded(y), "text": list(map(d.label, shown["name"])), "marker": marker}
        traces = [
            {"x": ends, "y": ends, "mode": "lines", "line": {"color": d.GREY}, "hoverinfo": "skip"},
            points
            | {
                "mode": "markers+text" if len(x) <= 20 else "markers",
                "hoverinfo": "x+y+text",
                "textposition": "top center",
                "textfont": {"size": 10},
            },
        ]
        views.append(
            View(
                [title],
                traces,
                {"xaxis": d.axis(f"{w('Forecast')}: {title}"), "yaxis": d.axis(f"{w('Outcome')}: {title}")},
            )
        )
    left_out = (
        w("Forecast against outcome: {shown} of {all} points.", shown=w.number(len(shown)), all=w.number(len(frame)))
        if len(shown) < len(frame)
        else ""
    )
    return Chart(
        "outcome",
        w("Forecast against outcome"),
        lead,
        {"showlegend": False, "height": 420},
        views,
        [w("Figure")],
        left_out=left_out,
    )


def _stations(w: Words, frame: pl.DataFrame) -> Table:
    columns = [
        Column(w("Station")),
        Column(w("Arrivals"), w.number),
        Column(w("Punctual: model"), w.percent),
        Column(w("observed"), w.percent),
    ]
    columns += [Column(w("Mean delay: model"), w.seconds), Column(w("observed"), w.seconds)]
    names = "station", "arrivals", "punctuality", "observed_punctuality", "mean_delay_s", "observed_mean_delay_s"
    rows = frame.sort(["arrivals", "station"], descending=[True, False]).select(names).head(500).rows()
    left_out = w("Stations: the {shown} busiest.", shown=len(rows)) if len(rows) < len(frame) else ""
    return Table("stations", w("By station"), "", columns, rows, left_out)


def _order_changes(w: Words, bands: list[OrderChanges]) -> Table:
    def name(own: OrderChanges) -> str:
        if own.up_to_s is None:
            return w("over {low} min", low=own.over_s // 60)
        return w("{low} to {high} min", low=own.over_s // 60, high=own.up_to_s // 60)

    columns = [Column(w("Leader past the follower's slot")), Column(w("Cases"), w.number)]
    columns += [Column(w("Follower left first"), w.percent)]
    lead = w("Trains that ran, and were planned to follow one another from a station into the same section.")
    return Table("order", w("Changes of order"), lead, columns, [(name(own), own.cases, own.share) for own in bands])


def _figure(w: Words, label: str, own: Figures) -> Figure:
    return Figure(
        label, w.seconds(own.mean_delay_s), w("mean delay; {share} punctual", share=w.percent(own.punctuality))
    )


def _basis(w: Words, fit: Fit) -> Basis:
    s, closing = fit.summary(), basis.of_forecasts(w, {w("Timetable"): fit.forecast})
    reasons = joined("; ", (f"{w(reason)}: {w.number(rows)}" for reason, rows in s.left_out.items())) or "–"
    closing.inputs.append(
        w(
            "Records: {used} of {rows} rows used. Left out: {reasons}.",
            used=w.number(s.rows_used),
            rows=w.number(s.rows),
            reasons=reasons,
        )
    )
    closing.method.insert(
        0, w("Estimator “{name}”, with {rounds} rounds of calibration.", name=s.estimator, rounds=s.rounds)
    )
    closing.uncertainty[:] = [
        w("A model knows only days like those in its records. It cannot foresee a change of season.")
    ]
    return closing


def fit_page(w: Words, fit: Fit) -> Page:
    s = fit.summary()
    figures = [_figure(w, w("Observed"), s.observed), _figure(w, w("Model"), s.fitted)]
    figures += [
        Figure(w("Error"), w.seconds(s.error_s, 1), w("in an event's mean delay")),
        Figure(w("Days"), w.number(s.days)),
    ]

    def pictures() -> Iterator[Chart | Table]:
        yield from (_along_lines(w, fit), _curves(w, fit))
        least = min(_DAYS_FOR_A_MEAN, int(fit.by_event["days"].fill_null(0).to_numpy().max()))
        events = fit.by_event.filter(pl.col("days") >= least)
        yield _against(
            w,
            events.with_columns(name=pl.col("train") + " · " + pl.col("station")),
            w(
                "Each point is one train at one stop with at least {days} days of records. The model was fitted to "
                "them, so a backtest is the harder test.",
                days=least,
            ),
        )
        yield _stations(w, fit.by_station())
        if any(own.cases for own in s.order_changes):
            yield _order_changes(w, s.order_changes)

    return Page(w("Delay model"), w(s.verdict), figures, None, pictures, _basis(w, fit), s.diagnostics)


def backtest_page(w: Words, result: Backtest) -> Page:
    s = result.summary()
    figures = [
        _figure(w, w("Forecast"), s.forecast),
        _figure(w, w("Outcome"), s.after),
        _figure(w, w("Before the split"), s.before),
    ]
    apart = backtest_charts.unseen(w, s.unseen) if s.unseen else None
    overview = backtest_charts.scores(w, s.score_s, s.leads, "scores") if s.score_s else apart

    def pictures() -> Iterator[Chart | Table]:
        if apart and s.score_s:
            yield apart
        if s.every_days:
            yield backtest_charts.splits(w, result)
        if s.reordering.splits:
            yield backtest_charts.reordering(w, s.reordering)
        yield backtest_charts.calibration(w, result)
        if s.whole_days:
            yield from (backtest_charts.days(w, result), backtest_charts.whole_days(w, s.whole_days))
        yield _against(
            w,
            result.by_station.with_columns(name="station"),
            w("Each point is a station, on days that the model has not seen. On the line the forecast was right."),
        )
        hours = result.by_hour
        traces = [
            d.series(name, index, x=(60 * hours["hour"] + 30).to_list(), y=d.rounded(hours[column]), hoverinfo="y+name")
            for index, (name, column) in enumerate(
                ((w("observed"), "observed_mean_delay_s"), (w("model"), "mean_delay_s"))
            )
        ]
        layout = {
            "xaxis": d.clock_axis(w("Time of day (hh:mm)")),
            "yaxis": d.axis(w("Mean delay (s)"), rangemode="tozero"),
        }
        yield Chart("hours", w("Over the day, after the split"), "", layout, [View([], traces)])
        yield _stations(w, result.by_station)
        for chart in (_along_lines(w, result.fit), _curves(w, result.fit)):
            yield replace(chart, title=w("{title}, before the split", title=chart.title))

    closing = _basis(w, result.fit)
    closing.method.append(
        w(
            "The ranked probability score is taken over {count} arrivals from {date} on.",
            count=w.number(s.arrivals + (s.unseen.arrivals if s.unseen else 0)),
            date=w.date(s.split),
        )
    )
    if not s.reordering.splits:
        closing.method.append(w(s.reordering.verdict))
    if len(s.by_split) > 1:
        closing.method.append(
            w(
                "The model was fitted {count} times. The records and rules named here are the first fit's.",
                count=len(s.by_split),
            )
        )
    if s.half_life_days:
        closing.method.append(
            w("In the fit, a day's weight halves with every {days} days of age.", days=w.number(s.half_life_days))
        )
    closing.uncertainty.append(
        w("Intervals come from resampling whole days, in blocks where one day is like the next.")
    )
    return Page(w("Backtest"), w(s.verdict), figures, overview, pictures, closing, s.diagnostics)
