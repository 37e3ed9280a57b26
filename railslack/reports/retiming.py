"""The page for a retimed plan: where margin was taken, where it went, and what came of it."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from railslack.reports import basis, delay_charts
from railslack.reports import drawing as d
from railslack.reports.delay_map import delay_map
from railslack.reports.network_map import all_traced
from railslack.reports.page import Basis, Chart, Column, Figure, Json, Page, Table, View
from railslack.reports.retiming_tables import margins_by, moved_trains, place_name
from railslack.reports.words import Words

if TYPE_CHECKING:
    from railslack.engine.optimise.retime import Retiming

_PLACES, _DRAWN_TRAINS, _LISTED_TRAINS = 24, 100, 300
_TAKEN, _ADDED = d.DISTINCT[1], d.DISTINCT[0]


def _kind_names(w: Words) -> dict[str, str]:
    return {
        "run": w("Runs"),
        "dwell": w("Dwells"),
        "vehicle": w("Turns"),
        "crew": w("Crew changes"),
        "connection": w("Connections"),
        "headway": w("Headways"),
    }


def _margin_view(w: Words, path: list[str], names: Sequence[str], rows: pl.DataFrame) -> View:
    texts = [
        d.hover(
            name,
            w(
                "{changed} of {count} change. Taken: {taken}, added: {added}, on balance: {net}.",
                changed=w.number(own["changed"]),
                count=w.number(own["count"]),
                taken=w.seconds(own["mean_taken_s"], 1),
                added=w.seconds(own["mean_added_s"], 1),
                net=w.number(own["mean_change_s"], 1, "s", signed=True),
            ),
        )
        for name, own in zip(names, rows.iter_rows(named=True), strict=True)
    ]
    told: Json = {"hovertext": texts, "hoverinfo": "text"}
    balance: Json = {"name": d.label(w("on balance")), "mode": "markers", "y": list(range(len(rows))), **told}
    balance |= {"x": d.rounded(rows["mean_change_s"]), "marker": {"color": d.INK, "symbol": "diamond", "size": 8}}
    traces = [
        d.bars(w("taken away"), _TAKEN, -rows["mean_taken_s"], **told),
        d.bars(w("added on"), _ADDED, rows["mean_added_s"], **told),
        balance,
    ]
    layout = d.rows_layout(names)
    # A section has two names, and the second would be cut off at the usual length.
    layout["yaxis"]["ticktext"] = [" → ".join(d.label(part, 24) for part in name.split(" → ")) for name in names]
    return View(path, traces, layout)


def _margin_charts(w: Words, result: "Retiming") -> Iterator[Chart]:
    titles, places = _kind_names(w), margins_by(result)
    layout = {"barmode": "overlay", "showlegend": True, "xaxis": d.axis(w("Mean change of margin (s)"))}
    by_kind = margins_by(result, ("kind",)).sort(pl.col("kind").replace_strict(list(titles), range(len(titles))))
    yield Chart(
        "margin-kinds",
        w("Where margin was taken, and where it went"),
        w(
            "Margin is planned time beyond the minimum. The bars are means over all of a kind, changed or not: some "
            "give margin up, and others gain it."
        ),
        layout,
        [_margin_view(w, [], [titles[kind] for kind in by_kind["kind"]], by_kind)],
    )
    views, is_cut = [], False
    for kind in by_kind["kind"]:
        own = places.filter(kind=kind)
        is_cut |= len(own) > _PLACES
        moved_s = (pl.col("mean_taken_s") + pl.col("mean_added_s")) * pl.col("count")
        shown = own.sort(moved_s, descending=True, maintain_order=True).head(_PLACES)
        shown = shown.sort("mean_change_s", maintain_order=True)
        names = [place_name(*ends) for ends in shown.select("from_station", "to_station").iter_rows()]
        title = titles[kind]
        if len(shown) < len(own):
            title = w("{kind}: {shown} of {all} places", kind=title, shown=len(shown), all=w.number(len(own)))
        views.append(_margin_view(w, [title], names, shown))
    yield Chart(
        "margin-places",
        w("The same by section and station"),
        w("Places that give margin up are at the top, and those that gain it at the bottom."),
        layout,
        views,
        [w("Margin of")],
        left_out=w("Margins: of each kind, the {shown} places where most time moves.", shown=_PLACES) * is_cut,
    )


def _over_the_day(w: Words, result: "Retiming") -> Chart:
    is_periodic = result.plan.timetable.period_s is not None
    step_min = 5 if is_periodic else 60
    slot = result._graph.day.planned_s // (60 * step_min)
    slots, index, count = np.unique(slot, return_inverse=True, return_counts=True)
    shared: Json = {"type": "bar", "x": d.rounded((slots + 0.5) * step_min), "width": 0.85 * step_min}
    traces = [
        shared
        | {"name": d.label(name), "y": d.rounded(np.bincount(index, own_s) / count), "hoverinfo": "y+name"}
        | {"marker": {"color": colour}}
        for name, colour, own_s in (
            (w("earlier"), d.DISTINCT[2], np.minimum(result._shift_s, 0)),
            (w("later"), d.DISTINCT[3], np.maximum(result._shift_s, 0)),
        )
    ]
    clock = d.clock_axis(w("Time in the period (hh:mm)") if is_periodic else w("Time of day (hh:mm)"))
    return Chart(
        "moves",
        w("When times move"),
        w("How far arrivals and departures move either way, as a mean over all that were planned at that time."),
        {"barmode": "overlay", "showlegend": True, "height": 320, "xaxis": clock, "yaxis": d.axis(w("Moved by (s)"))},
        [View([], traces)],
    )


def _along_trains(w: Words, result: "Retiming", trains: pl.DataFrame) -> Chart:
    day, views = result._graph.day, []
    for own in trains.head(_DRAWN_TRAINS).iter_rows(named=True):
        train = day.train_of[own["train"]]
        events = np.arange(day.first_event[train], day.first_event[train + 1])
        # An arrival and the departure after it share a row, so a dwell that changes is a level stroke.
        rows = (np.arange(len(events)) + 1) // 2
        names = [day.station_at(event) for event in (events[0], *events[1::2])]
        trace = {"x": d.rounded(result._shift_s[events]), "y": rows.tolist()}
        title = f"{own['train']} · {w.clock(own['planned_s'])} {place_name(own['from_station'], own['to_station'])}"
        views.append(View([title], [trace], d.rows_layout(names, 18)))
    return Chart(
        "along-train",
        w("How one train moves"),
        w(
            "Read from the top down. Where the line goes right, the run or dwell gains margin; where it goes left, it "
            "gives margin up."
        ),
        {"xaxis": d.axis(w("Earlier (−) or later (+) than before (s)"), rangemode="tozero"), "showlegend": False},
        views,
        [w("Train, furthest moved first")],
        [d.series("", 0, hoverinfo="x")],
        w("Single trains: the {shown} of {all} that move furthest.", shown=_DRAWN_TRAINS, all=w.number(len(trains)))
        * (len(trains) > _DRAWN_TRAINS),
    )


def _train_table(w: Words, trains: pl.DataFrame) -> Table:
    def moved(shift_s: float) -> str:
        return w.number(shift_s, int(round(shift_s, 1) % 1 > 0), "s", signed=shift_s != 0)

    columns = {
        "train": Column(w("Train")),
        "from_station": Column(w("Starts at")),
        "to_station": Column(w("Ends at")),
        "planned_s": Column(w("Old departure"), w.clock),
        "departure_shift_s": Column(w("Start moves"), moved),
        "arrival_shift_s": Column(w("End moves"), moved),
        "largest_shift_s": Column(w("Largest move"), lambda shift_s: moved(shift_s).removeprefix("+")),
        "moved_events": Column(w("Times moved"), w.number),
    }
    return Table(
        "trains",
        w("Trains with new times"),
        w("Plus is later than before, and minus is earlier."),
        list(columns.values()),
        trains.head(_LISTED_TRAINS).select(*columns).rows(),
        w(
            "Trains with new times: the {shown} of {all} that move furthest.",
            shown=_LISTED_TRAINS,
            all=w.number(len(trains)),
        )
        * (len(trains) > _LISTED_TRAINS),
    )


def _before_and_after(w: Words, result: "Retiming") -> Table:
    """Delay is counted against the new times, so it also falls where an arrival is merely published later."""
    names = {
        "mean_delay_s": w("Mean delay"),
        "planned_journey_s": w("A train from end to end, as planned"),
        "expected_journey_s": w("A train from end to end, with its delay"),
        "planned_ride_s": w("A passenger's ride, as planned"),
        "expected_ride_s": w("A passenger's ride, with its delay"),
    }
    pairs = {name: (getattr(result.before, key), getattr(result.after, key)) for key, name in names.items()}
    seconds = partial(w.seconds, digits=1)
    columns = [Column(w("Mean")), Column(w("before").capitalize(), seconds), Column(w("after").capitalize(), seconds)]
    columns.append(Column(w("Difference"), lambda by_s: w.number(by_s, 1, "s", signed=round(by_s, 1) != 0)))
    return Table("journeys", "", "", columns, [(name, old, new, new - old) for name, (old, new) in pairs.items()])


def _with_limits(w: Words, result: "Retiming", closing: Basis) -> Basis:
    s = result.summary()
    closing.assumptions.extend(
        [
            w(
                "A time moves by at most {most}, in steps of {step}. Pinned times: {pinned}.",
                most=w.seconds(s.max_shift_s, int(s.max_shift_s % 1 > 0)),
                step=w.seconds(s.resolution_s, int(s.resolution_s % 1 > 0)),
                pinned=w.number(s.pinned_events),
            ),
            w(
                "No train is planned to take longer from end to end, trains keep their order, and no minimum is cut. "
                "Turns, crew changes and connections stay workable."
            ),
            w("Working-time rules that held still do.")
            if s.rules
            else w("No working-time rules were given, so none were checked."),
            w("A ride leads from any stop of a train to any later one. All rides count alike, whatever the demand."),
        ]
    )
    if result.plan.timetable.period_s is not None:
        closing.assumptions.append(
            w("Every period moves alike. Moves and margins are those of one period, and delays those of a whole day.")
        )
    closing.method.append(w("The figures come from days that the search never saw."))
    closing.uncertainty.append(
        w("Delay is counted against the new times. Only the times with delay show whether anyone arrives sooner.")
    )
    return closing


def retiming_page(w: Words, result: "Retiming") -> Page:
    s, variants = result.summary(), dict(zip((w("before"), w("after")), result.forecasts, strict=True))
    if not s.moved_events:
        variants = {w("unchanged"): result.forecasts[0]}
    figures = [
        Figure(
            name.capitalize(),
            w.seconds(own.mean_delay_s, 1),
            w("mean delay; {share} punctual", share=w.percent(own.punctuality)),
        )
        for name, own in variants.items()
    ]
    moved = w("times moved: {count}", count=w.number(s.moved_events))
    figures.append(Figure(w("Trains with new times"), w.number(s.moved_trains), moved))
    if s.rules and s.rules_before:
        for label, old, new in (
            (w("Breaches"), *(w.number(len(own.broken)) for own in (s.rules_before, s.rules))),
            (w("Paid hours"), *(w.number(own.paid_s / 3600, 1) for own in (s.rules_before, s.rules))),
        ):
            figures.append(Figure(label, new, w("{value} before", value=old)))

    def pictures() -> Iterator[Chart | Table]:
        trains = moved_trains(result)
        if len(result.by_margin):
            yield from _margin_charts(w, result)
        if len(trains):
            yield _over_the_day(w, result)
            yield _along_trains(w, result, trains)
        yield delay_map(w, variants, all_traced({name: own.plan for name, own in variants.items()}))
        yield delay_charts.causes(w, variants)
        yield from delay_charts.heat_maps(w, variants)
        yield _train_table(w, trains)

    closing = _with_limits(w, result, basis.of_forecasts(w, variants))
    return Page(
        w("Retimed plan"), w(s.verdict), figures, _before_and_after(w, result), pictures, closing, s.diagnostics
    )
