"""The pages for the capacity of a line, of a plan's sections, and of a station."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from railslack.engine.capacity.queues import TRACKS
from railslack.reports import basis
from railslack.reports import drawing as d
from railslack.reports.page import Basis, Chart, Column, Figure, Json, Page, Table, View
from railslack.reports.words import Words

if TYPE_CHECKING:
    from railslack.engine.analyses.line_capacity import LineCapacity
    from railslack.engine.analyses.section_capacity import SectionCapacity
    from railslack.engine.analyses.station_capacity import StationCapacity

_SECTIONS = 500


def _quality(w: Words, traces: list[Json], trains: float, period_s: float, highest: float) -> Chart:
    layout = {
        "xaxis": d.axis(w("Trains in {period}", period=w.minutes(period_s, 0))),
        "yaxis": d.axis(w("Quality factor"), range=[0, max(2, 1.15 * highest)]),
        "shapes": [d.rule(y=1, text=w("permitted")), d.rule(x=trains, text=w("planned"))],
        "height": 420,
    }
    lead = w("The capacity is where the first curve passes 1.")
    return Chart("quality", w("Quality against the number of trains"), lead, layout, [View([], traces)])


def _line_pictures(w: Words, result: "LineCapacity") -> Iterator[Chart | Table]:
    curve = result.curve
    traces = [
        d.series(name, index, "lines", x=d.rounded(curve["buffer_s"]), y=d.rounded(curve[column], 2))
        for index, (name, column) in enumerate(
            ((w("expected"), "knock_on_delay_s"), (w("permitted"), "permitted_delay_s"))
        )
    ]
    layout = {
        "xaxis": d.axis(w("Mean buffer time (s)")),
        "yaxis": d.axis(w("Knock-on delay per train (s)"), rangemode="tozero"),
        "shapes": [d.rule(x=result.buffer_s, text=w("planned"))],
    }
    lead = w("The required buffer is where the two curves cross.")
    yield Chart("knock-on", w("Knock-on delay against buffer time"), lead, layout, [View([], traces)])
    trace = d.series(result.name, 0, "lines", x=d.rounded(curve["trains"], 2), y=d.rounded(curve["quality_factor"], 3))
    yield _quality(w, [trace], result.trains, result.period_s, result.quality_factor)


def line_page(w: Words, result: "LineCapacity") -> Page:
    line = result.line
    figures = [
        Figure(
            w("Nominal capacity"),
            w.number(result.nominal_capacity, 1),
            w("planned: {value}", value=w.number(result.trains, 1)),
        ),
        Figure(
            w("Required buffer"),
            w.seconds(result.required_buffer_s),
            w("planned: {value}", value=w.seconds(result.buffer_s)),
        ),
        Figure(w("Knock-on delay"), w.seconds(result.knock_on_delay_s, 1), w("per train")),
        Figure(w("Quality factor"), w.number(result.quality_factor, 2)),
    ]
    late = [(own.name, own.delay_share, own.mean_delay_s) for own in line.train or [line]]
    closing = Basis(
        [
            *basis.file_list(w, filter(None, [line.origin_of(0).file])),
            w(
                "Mean headway: {headway}. Buffer times: {law}.",
                headway=w.seconds(result.headway_s),
                law=w.term(result.distribution),
            ),
            *(
                w(
                    "{name}: {share} of trains enter late, by {delay} on average.",
                    name=name,
                    share=w.percent(share, 0),
                    delay=w.seconds(mean_s),
                )
                for name, share, mean_s in late
            ),
        ],
        [w("Entry delays are exponential. Trains and buffers follow one another at random, on one track.")],
        [w("The STRELE formula, extended to other buffer times, against the level that DB's guideline 405 permits.")],
        [w("The formula is a planning rule and no forecast. Its result depends strongly on the delays and headways.")],
    )
    return Page(
        w("Line capacity"),
        w(result.verdict),
        figures,
        None,
        partial(_line_pictures, w, result),
        closing,
        result.diagnostics,
    )


def sections_page(w: Words, result: "SectionCapacity") -> Page:
    hundredths = partial(w.number, digits=2)
    columns = [
        *map(Column, (w("Origin"), w("Destination"))),
        Column(w("Trains"), w.number),
        Column(w("Nominal capacity"), partial(w.number, digits=1)),
        Column(w("Mean buffer"), w.seconds),
        Column(w("Best fit")),
        Column(w("Quality factor"), hundredths),
        Column(w("without the fit"), hundredths),
    ]
    rows = [
        (
            s.from_station,
            s.to_station,
            s.trains,
            s.nominal_capacity,
            s.buffer_s,
            w.term(s.distribution),
            s.quality_factor,
            s.unfitted_quality_factor,
        )
        for s in result.sections[:_SECTIONS]
    ]
    title, lead = (
        w("Sections, worst first"),
        w("Each is rated from its first train to its last. The charts show the worst."),
    )
    left_out = (
        w("{title}: the first {shown}.", title=title, shown=_SECTIONS) if len(result.sections) > _SECTIONS else ""
    )
    page = line_page(w, result)
    page.basis.method.append(w("The distribution of each section's buffers is the one with the lowest BIC."))
    return replace(page, pictures=lambda: [Table("sections", title, lead, columns, rows, left_out), *page.pictures()])


def station_page(w: Words, result: "StationCapacity") -> Page:
    station, hundredths = result.station, partial(w.number, digits=2)

    def named(element: str) -> str:
        return w("platform tracks") if element == TRACKS else element

    figures = [
        Figure(w("Capacity"), w.number(result.capacity, 1), w("limited by: {name}", name=named(result.bottleneck))),
        Figure(
            w("Elements in isolation"),
            w.number(result.isolated_capacity, 1),
            w("limited by: {name}", name=named(result.isolated_bottleneck)),
        ),
        Figure(
            w("Quality factor"),
            hundredths(result.quality_factor),
            w("Trains: {count}", count=w.number(result.trains, 1)),
        ),
    ]
    thousandths = partial(w.number, digits=3)
    columns = [Column(w("Element")), Column(w("Load"), partial(w.percent, digits=0)), Column(w("Figure"))]
    columns += [Column(w("Value"), thousandths), Column(w("permitted"), thousandths)]
    columns += [Column(w("Quality factor"), hundredths), Column(w("isolated"), hundredths)]
    rows = [
        (named(e.name), e.load, w.term(e.figure), e.value, e.limit, e.quality_factor, e.isolated_quality_factor)
        for e in result.elements
    ]

    def pictures() -> Iterator[Chart | Table]:
        traces = []
        for index, element in enumerate(result.elements):
            curve, name = result.curve[index :: len(result.elements)], named(element.name)
            for title, column, dash in (
                (name, "quality_factor", "solid"),
                (f"{name}, {w('isolated')}", "isolated_quality_factor", "dot"),
            ):
                mode = "lines+markers" if dash == "solid" else "lines"
                traces.append(
                    d.series(title, index, mode, x=d.rounded(curve["trains"], 2), y=d.rounded(curve[column], 3))
                )
                traces[-1]["line"]["dash"] = dash
        yield _quality(w, traces, result.trains, result.period_s, min(result.quality_factor, 5))

    inputs = [
        *basis.file_list(w, filter(None, [station.origin_of(0).file])),
        w(
            "{tracks} platform tracks, a mean dwell of {dwell}, and {share} passenger trains.",
            tracks=station.tracks,
            dwell=w.minutes(60 / station.dwell_rate),
            share=w.percent(station.passenger_share, 0),
        ),
        *(
            w(
                "Throat {name}: {trains} trains, a service time of {time}, and a conflict share of {share}.",
                name=t.name,
                trains=w.number(t.trains, 1),
                time=w.seconds(60 / t.service_rate),
                share=hundredths(t.conflict_share),
            )
            for t in station.throat
        ),
    ]
    closing = Basis(
        inputs,
        [
            w(
                "Each throat serves one train at a time, and has {places} waiting places. Any train can use any track.",
                places=station.waiting_places,
            ),
            *[w("A track counts as taken until its train has cleared the throat.")] * station.leaving_holds_track,
            w("The arrivals at the platform tracks have a variation of {cv}.", cv=hundredths(station.arrival_cv)),
        ],
        [
            w(
                "A Markov chain of {states} states, solved to a residual of {residual}, and scaled by Hertel's "
                "formula.",
                states=w.number(result.states),
                residual=f"{result.residual:.0e}",
            )
        ],
        [
            w(
                "Hertel's formula is an approximation. The gap to the isolated rating shows how much the choice of "
                "model matters."
            )
        ],
    )
    return Page(
        w("Station capacity"),
        w(result.verdict),
        figures,
        Table("elements", "", "", columns, rows),
        pictures,
        closing,
        result.diagnostics,
    )
