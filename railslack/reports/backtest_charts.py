"""A backtest's scores, its calibration and its whole days, as tables and charts."""

from functools import partial

import polars as pl

from railslack.engine.analyses.backtesting.result import Backtest, BacktestOutcome, Lead, Reordering, Unseen, WholeDays
from railslack.engine.text import joined
from railslack.reports import drawing as d
from railslack.reports.page import Chart, Column, Json, Table, View
from railslack.reports.words import Words

# A share of fewer arrivals is mostly chance.
_FEW_ARRIVALS = 30


def _standing(w: Words, outcome: BacktestOutcome) -> str:
    return {"ahead": w("ahead"), "level": w("level"), "behind": w("behind"), "undecided": w("undecided")}[outcome]


def _between(w: Words, low: float | None, high: float | None, unit: str = "s", scale: int = 1, digits: int = 1) -> str:
    if low is None or high is None:
        return "–"
    return f"{w.number(low * scale, digits, signed=True)} … {w.number(high * scale, digits, unit, signed=True)}"


def scores(w: Words, score_s: dict[str, float], leads: list[Lead], name: str, title: str = "", lead: str = "") -> Table:
    names = {
        "model": w("The fitted model"),
        "histogram": w("A histogram per train and station"),
        "curve": w("A curve per train and station"),
        "station": w("A histogram per station"),
        "pooled": w("One histogram for all"),
    }
    more = {own.baseline: (own.lead_s, _between(w, own.low_s, own.high_s), _standing(w, own.outcome)) for own in leads}
    columns = [
        Column(w("Forecast")),
        Column(w("Score; lower is better"), partial(w.seconds, digits=1)),
        Column(w("The model's lead"), partial(w.number, digits=1, unit="s", signed=True)),
        Column(w("95 % interval")),
        Column(w("The model is")),
    ]
    ranked = sorted(score_s.items(), key=lambda item: item[1])
    return Table(name, title, lead, columns, [(names[own], s, *more.get(own, (None, "", ""))) for own, s in ranked])


def unseen(w: Words, own: Unseen) -> Table:
    lead = w(
        "Arrivals: {count}. Forecast: {punctuality} punctual and {delay} mean delay. Observed: {observed} and "
        "{observed_delay}.",
        count=w.number(own.arrivals),
        punctuality=w.percent(own.forecast.punctuality),
        delay=w.seconds(own.forecast.mean_delay_s),
        observed=w.percent(own.observed.punctuality),
        observed_delay=w.seconds(own.observed.mean_delay_s),
    )
    return scores(w, own.score_s, own.leads, "unseen", w("Arrivals without a history"), lead)


def reordering(w: Words, own: Reordering) -> Table:
    score = partial(w.seconds, digits=1)
    columns = [Column(w("Arrivals"), w.number), Column(w("With the rule"), score), Column(w("Without the rule"), score)]
    columns += [
        Column(w("The rule's lead"), partial(w.number, digits=2, unit="s", signed=True)),
        Column(w("95 % interval")),
    ]
    row = own.arrivals, own.score_with_s, own.score_without_s, own.lead_s, _between(w, own.low_s, own.high_s, digits=2)
    basis = w(
        "Both scores come from the same {count} simulated days, with after_s = {after_s}. The model was calibrated "
        "without the rule.",
        count=w.number(own.samples),
        after_s=joined("; ", (w.number(rule.after_s) for rule in own.rules)),
    )
    return Table("reordering", w("Changes of order"), joined(" ", [w(own.verdict), basis]), columns, [row])


def splits(w: Words, result: Backtest) -> Table:
    score = partial(w.seconds, digits=1)
    columns = [Column(w("Split")), Column(w("Days"), w.number), Column(w("Arrivals"), w.number)]
    columns += [Column(w("Model"), score), Column(w("Histogram"), score), Column(w("The model's lead, 95 % interval"))]
    columns += [Column(w("Arrivals without a history"), w.number)]
    rows = [
        (
            w.date(r["split"]),
            *(r[name] for name in ("days", "arrivals", "score_s_model", "score_s_histogram")),
            _between(w, r["low_s"], r["high_s"]),
            r["unseen_arrivals"],
        )
        for r in result.by_split.iter_rows(named=True)
    ]
    lead = w("Each fit knows all days before its split, and is scored until the next.")
    return Table("splits", w("By split"), lead, columns, rows)


def calibration(w: Words, result: Backtest) -> Chart:
    views = []
    diagonal = {"x": [0, 100], "y": [0, 100], "mode": "lines", "line": {"color": d.GREY}, "hoverinfo": "skip"}
    for (is_unseen,), frame in result.calibration.group_by("unseen", maintain_order=True):
        traces = [diagonal | {"showlegend": False}]
        for index, ((late_min,), own) in enumerate(frame.group_by("late_min", maintain_order=True)):
            name, count = w("at least {minutes} min", minutes=late_min), own["arrivals"].to_numpy()
            x, y = d.rounded(100 * own["chance"]), d.rounded(100 * own["observed_share"])
            texts = [d.hover(name, w("Arrivals: {count}", count=w.number(n))) for n in count]
            trace = d.series(name, index, x=x, y=y, text=texts, hoverinfo="x+y+text")
            trace["marker"] |= {
                "size": d.rounded(5 + 13 * (count / frame["arrivals"].to_numpy().max()) ** 0.5),
                "opacity": [0.35 if n < _FEW_ARRIVALS else 1 for n in count],
            }
            traces.append(trace)
        views.append(View([w("without a history") if is_unseen else w("with a history")], traces))
    return Chart(
        "calibration",
        w("Do the chances come true?"),
        w(
            "Arrivals are grouped by their forecast chance of being so late. Above the line more were late than "
            "foretold. Larger marks hold more arrivals, and pale ones fewer than {count}.",
            count=_FEW_ARRIVALS,
        ),
        {
            "xaxis": d.axis(w("Forecast chance (%)"), range=[-2, 102]),
            "yaxis": d.axis(w("Observed share (%)"), range=[-3, 103]),
            "height": 460,
        },
        views,
        [w("Arrivals")],
    )


def days(w: Words, result: Backtest) -> Chart:
    frame, views = result.by_day, []
    x = frame.select(pl.col("date").cast(pl.Int64))["date"].to_list()
    dates = [w.date(date) for date in frame["date"]]
    step = len(x) // 6 + 1
    for title, figure, scale in ((w("Mean delay (s)"), "mean_delay_s", 1), (w("Punctual (%)"), "punctuality", 100)):
        low, high, mean, observed = (d.rounded(scale * frame[p + figure]) for p in ("low_", "high_", "", "observed_"))
        band = {"x": x, "mode": "lines", "line": {"color": d.GREY, "width": 0}, "hoverinfo": "skip"}
        traces: list[Json] = [
            band | {"y": low, "showlegend": False},
            band | {"y": high, "fill": "tonexty", "name": d.label(w("the model's central 80 %"))},
            d.series(w("model"), 0, "lines", x=x, y=mean, text=dates, hoverinfo="y+text+name"),
            d.series(w("observed"), 5, "markers", x=x, y=observed, text=dates, hoverinfo="y+text+name"),
        ]
        views.append(View([title], traces, {"yaxis": d.axis(title)}))
    return Chart(
        "days",
        w("Day by day"),
        w("Each day is simulated over the arrivals measured on it. Four days in five should lie within the band."),
        {"xaxis": d.named_axis(dates[::step], x[::step], w("Day"))},
        views,
        [w("Figure")],
    )


def whole_days(w: Words, figures: list[WholeDays]) -> Table:
    def column(own: WholeDays) -> list[str]:
        is_share = own.figure == "punctuality"
        level, (unit, scale, digits) = (w.percent, (w("points"), 100, 2)) if is_share else (w.seconds, ("s", 1, 1))

        def gap(value: float | None) -> str:
            return w.number(None if value is None else value * scale, digits, unit)

        return [
            f"{level(own.forecast_mean)} / {level(own.observed_mean)}",
            f"{gap(own.forecast_spread)} / {gap(own.observed_spread)}",
            f"{w.percent(own.inside, 0)} / {w.percent(own.earlier_inside, 0)}",
            f"{gap(own.crps)} / {gap(own.earlier_crps)}",
            _between(w, own.lead_low, own.lead_high, unit, scale, digits),
            _standing(w, own.outcome),
        ]

    names = [
        w("Mean: forecast / observed"),
        w("Standard deviation: forecast / observed"),
        w("Days within the central 80 %: of the model / of the earlier days"),
        w("Score: model / earlier days"),
        w("The model's lead, 95 % interval"),
        w("The model is"),
    ]
    columns = [Column(w("Figure")), Column(w("Mean delay")), Column(w("Punctuality"))]
    rows = list(zip(names, *map(column, figures), strict=True))
    return Table("whole-days", w("Whole days"), w("Days: {count}", count=w.number(figures[0].days)), columns, rows)
