"""Where, when and why delay arises: the heat map, causes, worst links and distributions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import compress

import numpy as np
import polars as pl

from railslack.engine.analyses.forecast import Forecast
from railslack.engine.plan.links import LINK_KINDS
from railslack.engine.propagation.methods import NEGLIGIBLE_S
from railslack.reports import drawing as d
from railslack.reports.page import Chart, Column, Json, Table, View
from railslack.reports.routes import in_line_order, route_of
from railslack.reports.words import Words

_STATIONS = 55
_LINKS = 50
_CURVES = 7000
_DELAYS_MIN = np.array([0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 45, 60])


def heat_maps(w: Words, variants: Mapping[str, Forecast]) -> Iterator[Chart]:
    cells = {
        name: result._details.labels.with_columns(delay_s=result._outcome.mean_s)
        .filter(result.plan.day.counted)
        .group_by("station", hour=(pl.col("planned_s") // 3600).cast(pl.Int64))
        .agg(mean_s=pl.mean("delay_s"), total_s=pl.sum("delay_s"))
        for name, result in variants.items()
    }
    together = pl.concat(cells.values())
    ranked = together.group_by("station").agg(pl.sum("total_s")).sort(["total_s", "station"], descending=[True, False])
    chosen, day = set(ranked["station"][:_STATIONS]), next(iter(variants.values())).plan.day
    names = day.timetable.stations
    routes = ([s for s in route_of(day, train) if names[s] in chosen] for train in range(len(day.timetable.numbers)))
    stations = [names[station] for station in in_line_order(filter(None, routes))]
    stations += sorted(chosen - set(stations))
    first, last = together["hour"].to_numpy().min(), together["hour"].to_numpy().max()
    grids = {name: np.full((len(stations), last - first + 1), np.nan) for name in cells}
    for name, frame in cells.items():
        for station, hour, mean_s, _ in frame.filter(pl.col("station").is_in(stations)).iter_rows():
            grids[name][stations.index(station), hour - first] = mean_s

    def highest(own: list[np.ndarray]) -> float:
        known = np.abs(np.array(own))[~np.isnan(own)]
        return round(max(float(np.quantile(known, 0.99)) if len(known) else 0, 1), 1)

    def view(name: str, grid: np.ndarray, **scale: object) -> View:
        texts = [
            [d.hover(station, f"{w.clock(3600 * (first + h))} · {w.seconds(value)}") for h, value in enumerate(row)]
            for station, row in zip(stations, grid, strict=True)
        ]
        return View([name], [{"z": d.rounded(grid), "text": texts, **scale}])

    views = [
        view(name, grid, colorscale=d.HEAT, zmin=0, zmax=highest([*grids.values()])) for name, grid in grids.items()
    ]
    base: Json = {"type": "heatmap", "x0": 60 * int(first) + 30, "dx": 60, "xgap": 1, "ygap": 1, "hoverinfo": "text"}
    base |= {"hoverongaps": False, "colorbar": {"ticksuffix": " s", "thickness": 12, "outlinewidth": 0}}
    yield (
        chart := Chart(
            "heat-map",
            w("When and where delay builds up"),
            w("Mean delay of the arrivals at each station in each hour. A blank cell has no arrival."),
            d.rows_layout(stations, 17) | {"xaxis": d.clock_axis(w("Time of day (hh:mm)"), showgrid=False)},
            views,
            [w("Variant")],
            [base],
            w("Heat map: the {shown} of {all} stations with most delay.", shown=_STATIONS, all=w.number(len(ranked)))
            if len(ranked) > _STATIONS
            else "",
        )
    )
    reference, *others = grids
    if others:
        most = highest([grids[name] - grids[reference] for name in others])
        scale = {"colorscale": d.BETTER_OR_WORSE, "zmin": -most, "zmax": most}
        yield replace(
            chart,
            id="heat-difference",
            title=w(
                "Difference: {name} less {reference}",
                name=others[0] if len(others) == 1 else w("Variant"),
                reference=reference,
            ),
            lead=w("Brown is more delay than in the reference, and blue is less."),
            views=[view(name, grids[name] - grids[reference], **scale) for name in others],
            left_out="",
        )


def causes(w: Words, variants: Mapping[str, Forecast]) -> Chart:
    kinds = ["own", *(kind.label for kind in LINK_KINDS)]
    parts_s = np.array(
        [
            r.by_cause.filter(r.plan.day.counted).select(f"{kind}_s" for kind in kinds).mean().row(0)
            for r in variants.values()
        ]
    )
    traces = [
        d.bars(w.term(kind), colour, own_s, text=[w.seconds(s) for s in own_s], textposition="inside", textangle=0)
        for kind, colour, own_s in zip(kinds, (d.GREY, *d.DISTINCT), parts_s.T, strict=False)
        if own_s.max() >= NEGLIGIBLE_S or kind == "own"
    ]
    layout = d.rows_layout(list(variants), 34) | {"barmode": "stack", "showlegend": True}
    layout |= {"xaxis": d.axis(w("Mean delay per arrival (s)")), "uniformtext": {"mode": "hide", "minsize": 11}}
    lead = w(
        "A train's own delay, and what it takes on by waiting for a unit, a crew, a connection or the train ahead."
    )
    if any(result.delays.dispatch for result in variants.values()):
        lead += " " + w("The totals honour the dispatching rules; their split is estimated without them.")
    return Chart("causes", w("What the delay comes from"), lead, layout, [View([], traces)])


def worst_links(w: Words, variants: Mapping[str, Forecast]) -> Table:
    frames = [
        result.by_link.filter(pl.col("passed_on_s") >= NEGLIGIBLE_S).with_columns(variant=pl.lit(name))
        for name, result in variants.items()
    ]
    shown = pl.concat(frame.sort("cost_s", descending=True).head(_LINKS) for frame in frames)
    has_duties = shown["duty"].fill_null("").str.len_bytes().sum() > 0
    kept = [len(variants) > 1, True, has_duties, *[True] * 6]
    columns = [
        *map(Column, (w("Variant"), w("Link"), w("Duty"), w("Station"))),
        Column(w("Time"), w.clock),
        Column(w("Trains")),
        Column(w("Slack"), w.seconds),
        Column(w("Binds"), lambda share: w.percent(share, 0)),
        Column(w("Causes"), w.minutes),
    ]
    rows = [
        list(
            compress(
                [
                    r["variant"],
                    w.term(r["kind"]),
                    r["duty"] or "",
                    r["station"],
                    r["planned_s"],
                    f"{r['from_train']} → {r['to_train']}",
                    r["slack_s"],
                    r["binding_chance"],
                    r["cost_s"],
                ],
                kept,
            )
        )
        for r in shown.sort("cost_s", descending=True).iter_rows(named=True)
    ]
    return Table(
        "links",
        w("The links that cost most"),
        w(
            "Binds: how often the train waits for this link. Causes: the delay that follows, over all "
            "arrivals of a day."
        ),
        list(compress(columns, kept)),
        rows,
        w("Links: the {shown} costliest of each plan.", shown=_LINKS) if max(map(len, frames)) > _LINKS else "",
    )


def distributions(w: Words, variants: Mapping[str, Forecast]) -> Chart:
    first = next(iter(variants.values()))
    day, details = first.plan.day, first._details
    arrivals = np.flatnonzero(day.counted)
    worst_s = np.zeros(len(day.timetable.numbers))
    np.maximum.at(worst_s, day.train[arrivals], first._outcome.mean_s[arrivals])
    arrivals = arrivals[np.lexsort((-arrivals, day.train[arrivals], -worst_s[day.train[arrivals]]))]
    shown = arrivals[: _CURVES // len(variants)]
    chances = []
    for result in variants.values():
        keys, own = result.plan.day.event_key, result._details
        by_key = np.argsort(keys)
        events = by_key[np.minimum(np.searchsorted(keys, day.event_key[shown], sorter=by_key), len(keys) - 1)]
        curves = np.array([np.interp(60 * _DELAYS_MIN, own.knots_s, own.outcome.curves[event]) for event in events])
        chances.append(np.where((keys[events] == day.event_key[shown])[:, None], 100 * curves, np.nan))
    points = int(np.clip((np.nanmax(chances, axis=(0, 1)) > 2).sum() + 1, 11, len(_DELAYS_MIN)))
    values = [d.rounded(own[:, :points]) for own in chances]
    views = [
        View(
            [day.number_at(e), f"{w.clock(day.planned_s[e])} {day.station_at(e)}"], [{"y": own[row]} for own in values]
        )
        for row, e in enumerate(shown.tolist())
    ]
    return Chart(
        "distribution",
        w("How late one train may be"),
        w("The share of days on which the train arrives later than each delay."),
        {
            "xaxis": d.axis(w("Delay (min)"), rangemode="tozero"),
            "yaxis": d.axis(w("Days later than this (%)"), range=[0, 102]),
            "shapes": [d.rule(x=details.request.punctual_under_s / 60, text=w("punctuality limit"))],
        },
        views,
        [w("Train, latest first"), w("Stop")],
        [d.series(name, index, x=_DELAYS_MIN[:points].tolist()) for index, name in enumerate(variants)],
        w(
            "Distributions: {shown} of {all} arrivals, those of the latest trains.",
            shown=w.number(len(shown)),
            all=w.number(len(arrivals)),
        )
        if len(shown) < len(arrivals)
        else "",
    )
