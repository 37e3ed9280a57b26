"""The page for placed standbys: where they wait, and what each further one gains."""

from typing import TYPE_CHECKING

from railslack.reports import basis
from railslack.reports import drawing as d
from railslack.reports.page import Basis, Chart, Column, Figure, Page, Table, View
from railslack.reports.words import Words

if TYPE_CHECKING:
    from railslack.engine.optimise.standby import PlacedStandby, Placing


def _hours(w: Words, own: "PlacedStandby") -> str:
    return "–".join(own.time_of_day) if own.time_of_day else w("all day")


def _places(w: Words, result: "Placing") -> Table:
    def gain(own: "PlacedStandby") -> str:
        return f"{w.number(own.gain_s, 2)} ± {w.seconds(own.gain_uncertainty_s, 2)}" if own.gains else w("nothing")

    return Table(
        "placed",
        w("Where they wait"),
        w("Each gain is in mean delay, beyond those listed before it."),
        [
            Column(w("Station")),
            Column(w("Hours of duty")),
            Column(w("Further gain")),
            Column(w("Calls a day"), lambda times: w.number(times, 1)),
        ],
        [(own.station, _hours(w, own), gain(own), own.times_called) for own in result.placed],
    )


def _gains(w: Words, result: "Placing") -> Chart:
    names = [f"{own.station} {_hours(w, own)}" for own in result.placed]
    doubt = {"array": d.rounded([own.gain_uncertainty_s for own in result.placed], 3), "color": d.INK}
    bars = d.bars(w("Further gain"), d.DISTINCT[0], [own.gain_s for own in result.placed], 3, error_x=doubt)
    return Chart(
        "standby-gains",
        w("What each further one gains"),
        w("Each gain is in mean delay, beyond those listed before it."),
        {"showlegend": False, "xaxis": d.axis(w("Fall in mean delay (s)"), rangemode="tozero")},
        [View([], [bars], d.rows_layout(names))],
    )


def _basis(w: Words, result: "Placing") -> Basis:
    closing = basis.of_forecasts(w, {w("before"): result._without})
    closing.assumptions.append(
        w(
            "The standbys are added to this. One takes over where the planned crew or unit would delay a departure by "
            "more than {limit}, and the late one then stands by in its place.",
            limit=w.seconds(result.summary().dispatch[0].after_s),
        )
    )
    closing.method.append(w("The figures come from days that the search never saw."))
    return closing


def placing_page(w: Words, result: "Placing") -> Page:
    figures = [
        Figure(
            name.capitalize(),
            w.seconds(own.mean_delay_s, 1),
            w("mean delay; {share} punctual", share=w.percent(own.punctuality)),
        )
        for name, own in ((w("before"), result.before), (w("after"), result.after))
    ]
    return Page(
        w("Standbys"),
        w(result.verdict),
        figures,
        _places(w, result),
        lambda: [_gains(w, result)],
        _basis(w, result),
        result.diagnostics,
    )
