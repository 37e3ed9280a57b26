"""The page for replacement timetables."""

from collections.abc import Iterator

from railslack.engine.analyses.phrases import digits_for
from railslack.engine.analyses.recommendation import has_rated_core
from railslack.engine.analyses.replacement import Replacement
from railslack.engine.clock import parse_clock
from railslack.reports import drawing as d
from railslack.reports.network_map import traced
from railslack.reports.page import Chart, Column, Figure, Page, Table, View
from railslack.reports.periodic import cycles, max_plus_basis, reserves, spreading
from railslack.reports.words import Words
from railslack.reports.works_graph import works_graph
from railslack.reports.works_map import LOSING_JOURNEYS, works_map

_ROWS = 500


def _trade_off(w: Words, result: Replacement) -> Chart:
    traces = []
    for index, v in enumerate(result.variants):
        if v.reserve_s is not None:
            point = {"x": [round(v.passenger_index, 5)], "y": [round(v.reserve_s / 60, 2)]}
            traces.append(trace := d.series(v.name, index, "markers", **point))
            trace["marker"] |= {"size": 20 if v.name == result.recommended else 13, "opacity": 0.85}
    # The axis reaches the normal plan's 1, and keeps a width where the marks coincide.
    indices = [1, *(trace["x"][0] for trace in traces)]
    room = max((max(indices) - min(indices)) / 10, 0.001)
    unrated = ", ".join(v.name for v in result.variants if v.reserve_s is None)
    return Chart(
        "trade-off",
        w("Reserve against service"),
        w(
            "Higher is more stable; further right is better for passengers. The largest mark is the "
            "recommended variant."
        ),
        {
            "xaxis": d.axis(w("Passenger index (normal plan = 1)"), range=[min(indices) - room, max(indices) + room]),
            "yaxis": d.axis(w("Reserve per period (min)")),
            "shapes": [d.rule(y=0, text=w("unstable below"))],
            "showlegend": True,
        },
        [View([], traces)] if traces else [],
        left_out=w("Reserve against service: no reserve is rated for {names}.", names=unrated) if unrated else "",
    )


def _overview(w: Words, result: Replacement) -> Table:
    def index(value: float | None) -> str:
        return w.number(value, 0 if value is None else digits_for(value))

    columns = [
        Column(w("Timetable")),
        Column(w("Can run")),
        Column(w("Passenger index"), index),
        Column(w("Affected trains"), w.number),
        Column(w("Punctual"), w.percent),
        Column(w("Periodic core")),
        Column(w("Reserve"), w.minutes),
        Column(w("Service intention index"), index),
        Column(w("Units"), w.number),
    ]
    rows = [
        (
            v.name,
            w("yes") if v.can_run else w("no"),
            v.passenger_index,
            len(v.affected_trains),
            v.punctuality,
            w.term("deadlock" if v.deadlock else v.state or "no_cycle") if has_rated_core(v) else w("not rated"),
            v.reserve_s,
            v.service_intention_index if has_rated_core(v) else None,
            v.units,
        )
        for v in result.variants
    ]
    return Table("variants", "", "", columns, rows)


def _long(w: Words, id: str, title: str, lead: str, columns: list[Column], rows: list[tuple[object, ...]]) -> Table:
    left_out = w("{title}: the first {shown}.", title=title, shown=w.number(_ROWS)) if len(rows) > _ROWS else ""
    return Table(id, title, lead, [Column(w("Timetable")), *columns], rows[:_ROWS], left_out)


def _mending(w: Words, result: Replacement) -> Iterator[Table]:
    mendings = [(v.name, v.mending) for v in result.variants if v.mending]
    yield _long(
        w,
        "mending",
        w("Mending"),
        w("Each variant is rated as mended. The total is over all arrivals and departures at stops."),
        [
            Column(w("Conflicts"), w.number),
            Column(w("Moved trains"), w.number),
            Column(w("Largest shift"), w.minutes),
            Column(w("Total shift"), w.minutes),
            Column(w("Result")),
        ],
        [
            (name, m.conflicts, len(m.moved_trains), m.largest_shift_s, m.total_shift_s, w(m.verdict))
            for name, m in mendings
        ],
    )
    yield _long(
        w,
        "unsolved",
        w("Conflicts that no shift has settled"),
        "",
        [*map(Column, (w("What"), w("Train"), w("Where"))), Column(w("From"), w.clock), Column(w("Slack"), w.seconds)],
        [
            (
                name,
                w.term(c.activity),
                " → ".join(dict.fromkeys((c.from_train, c.to_train))),
                c.station,
                parse_clock(c.time),
                -c.lacks_s,
            )
            for name, m in mendings
            for c in m.unsolved
        ],
    )
    yield _long(
        w,
        "orders-changed",
        w("New order on the single track"),
        "",
        [*map(Column, (w("Now first"), w("Now second"), w("Where"))), Column(w("From"), w.clock)],
        [
            (name, o.first_train, o.second_train, o.station, parse_clock(o.time))
            for name, m in mendings
            for o in m.orders_changed
        ],
    )


def _tables(w: Words, result: Replacement) -> Iterator[Table]:
    yield _long(
        w,
        "journeys",
        w("The journeys that lose most"),
        w("Mean times over the day, from setting out. A lost journey counts as an hour longer than normal."),
        [
            *map(Column, (w("Origin"), w("Destination"))),
            *(Column(header, w.minutes) for header in (w("Normally"), w("Now"))),
            Column(w("Lost"), w.percent),
        ],
        [
            (v.name, p.from_station, p.to_station, p.normal_s, p.journey_s, p.lost_share)
            for v in result.variants
            for p in v.losing_pairs[:LOSING_JOURNEYS]
        ],
    )
    yield _long(
        w,
        "uncovered",
        w("Trains without a unit or crew"),
        w("The works leave nobody where these trains start."),
        [*map(Column, (w("What"), w("Train"), w("Where"))), Column(w("From"), w.clock)],
        [
            (v.name, w.term("vehicle" if u.needs == "unit" else "crew"), u.train, u.station, parse_clock(u.time))
            for v in result.variants
            for u in v.uncovered
        ],
    )
    yield _long(
        w,
        "too-short",
        w("Cannot be run as planned"),
        w("These get less time than their minimum."),
        [*map(Column, (w("What"), w("Train"), w("Where"))), Column(w("From"), w.clock), Column(w("Slack"), w.seconds)],
        [
            (
                v.name,
                w.term(s.activity),
                " → ".join(dict.fromkeys((s.from_train, s.to_train))),
                " – ".join(dict.fromkeys((s.from_station, s.to_station))),
                parse_clock(s.from_time),
                s.slack_s,
            )
            for v in result.variants
            for s in v.cannot_run_as_planned
        ],
    )
    yield _long(
        w,
        "changed-trains",
        w("Changed trains"),
        "",
        [
            Column(w("Train")),
            Column(w("From"), w.clock),
            Column(w("What")),
            Column(w("Where")),
            Column(w("Shift of times"), w.seconds),
        ],
        [
            (
                v.name,
                c.train,
                parse_clock(c.departure),
                w.term(c.change),
                " – ".join(dict.fromkeys((c.from_station, c.to_station))),
                c.shift_s,
            )
            for v, own in zip(result.variants, result._timetabled, strict=True)
            for c in own.changes
        ],
    )


def replacement_page(w: Words, result: Replacement) -> Page:
    variants, normal = {v.name: s for v, s in zip(result.variants, result.stabilities, strict=True)}, result.variants[0]

    def core(share: float) -> str:
        return w("{share} of the day's trains follow the periodic core", share=w.percent(share, 0))

    figures = [
        figure
        for v in result.variants
        if v.name == result.recommended
        for figure in (
            Figure(
                w("Passenger index"), w.number(v.passenger_index, digits_for(v.passenger_index)), w("normal plan = 1")
            ),
            Figure(w("Affected trains"), w.number(len(v.affected_trains)), v.name),
            Figure(w("Punctual"), w.percent(v.punctuality), w("normally {share}", share=w.percent(normal.punctuality))),
            Figure(w("Reserve"), w.minutes(v.reserve_s), core(v.core_share)),
        )
    ]

    def pictures() -> Iterator[Chart | Table]:
        if len(result.variants) > 1:
            ways = traced(result._running[0].plan, lambda: result._baseline.tracks)
            yield works_map(w, result, ways)
            if ways.tracks:
                yield works_graph(w, result)
        yield from _mending(w, result)
        yield _trade_off(w, result)
        yield from _tables(w, result)
        best_first = dict(sorted(variants.items(), key=lambda item: item[0] != result.recommended))
        yield from (cycles(w, best_first), reserves(w, best_first), spreading(w, best_first, None))

    closing = max_plus_basis(w, variants)
    closing.method.append(
        w(
            "Both indices are the normal journey time over the variant's: {weights}, with a penalty of {penalty} per "
            "change. The passenger index covers the whole day and counts the first wait, and punctuality is forecast "
            "for that day. Reserve, units and the service intention index hold for one period: {core}.",
            weights=w("weighted by demand") if result.weighted_by_demand else w("all pairs of stops alike"),
            penalty=w.minutes(result.change_penalty_s),
            core=core,
        )
    )
    title = w("Replacement timetables")
    return Page(title, w(result.verdict), figures, _overview(w, result), pictures, closing, result.diagnostics)
