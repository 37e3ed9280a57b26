"""The page for a timetable's stability."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from railslack.engine.analyses.cycles import Component, Step, rides
from railslack.engine.analyses.spread import Spread
from railslack.engine.analyses.stability import Stability
from railslack.engine.clock import parse_clock
from railslack.reports import basis
from railslack.reports import drawing as d
from railslack.reports.cycle_map import cycle_map
from railslack.reports.page import Basis, Chart, Column, Figure, Json, Page, Table, View
from railslack.reports.words import Words

_PARTS, _STEPS = 25, 2000
_KINDS = ("train", "vehicle", "crew", "connection", "headway")


def _cycle_view(w: Words, path: list[str], steps: list[Step]) -> View:
    steps = steps[:_STEPS]
    stations = list(dict.fromkeys(name for step in steps for name in (step.from_station, step.to_station)))
    row = {name: index for index, name in enumerate(stations)}
    start_s = parse_clock(steps[0].from_time)
    times_min = (start_s + np.cumsum([0, *(step.minimum_s + step.slack_s for step in steps)])) / 60
    traces: dict[str, Json] = {}
    for step, (start, end) in zip(steps, pairwise(times_min), strict=True):
        kind = "train" if step.activity in ("run", "dwell") else step.activity
        colour, is_train = d.DISTINCT[_KINDS.index(kind)], kind == "train"
        style = d.series(w.term(kind), _KINDS.index(kind), "lines" if is_train else "lines+markers", hoverinfo="text")
        style["line"] = {"color": colour, "width": 2 if is_train else 5}
        trace = traces.setdefault(kind, style | {"x": [], "y": [], "text": []})
        trains = " → ".join(dict.fromkeys((step.from_train, step.to_train)))
        text = d.hover(trains, step.to_station, f"{w('Slack')}: {w.seconds(step.slack_s)}")
        trace["x"] += [round(start, 2), round(end, 2), None]
        trace["y"] += [row[step.from_station], row[step.to_station], None]
        trace["text"] += [text, text, ""]
    layout = d.rows_layout(stations, int(np.clip(560 // len(stations), 14, 50)))
    layout["yaxis"]["showgrid"] = layout["showlegend"] = True
    return View(path, list(traces.values()), layout)


def _cycle_name(w: Words, cycle: Component) -> str:
    return f"{w.minutes(cycle.cycle_time_s)} · {', '.join(cycle.lines[:3])}{' …' * (len(cycle.lines) > 3)}"


def _named_cycles(w: Words, s: Stability) -> dict[str, list[Step]]:
    named = {_cycle_name(w, cycle): cycle.critical_cycle for cycle in (*s.components[:1], *s.next_cycles)}
    return {title: steps for title, steps in (named or {w("Deadlock"): s.deadlock}).items() if steps}


def cycles(w: Words, variants: Mapping[str, Stability]) -> Chart:
    views = []
    for name, s in variants.items():
        views += [_cycle_view(w, [name, title], steps) for title, steps in _named_cycles(w, s).items()]
    is_cut = any(len(c.critical_cycle) > _STEPS for s in variants.values() for c in (*s.components[:1], *s.next_cycles))
    return Chart(
        "cycle",
        w("The critical cycle"),
        w("The round of dependencies with the least reserve. It ends where it began, a whole number of periods later."),
        {"xaxis": d.clock_axis(w("Planned time (hh:mm)"))},
        views,
        [w("Timetable"), w("Cycle")],
        left_out=w("Cycles: the first {shown} steps.", shown=w.number(_STEPS)) if is_cut else "",
    )


def step_table(w: Words, id: str, title: str, lead: str, steps: list[Step]) -> Table:
    columns = [
        Column(w("Step"), w.number),
        *map(Column, (w("What"), w("Train"), w("Where"))),
        Column(w("From"), w.clock),
    ]
    columns += [Column(w("Minimum"), w.minutes), Column(w("Slack"), w.seconds)]
    rows = [
        (
            number,
            w.term(s.activity),
            " → ".join(dict.fromkeys((s.from_train, s.to_train))),
            " – ".join(dict.fromkeys((s.from_station, s.to_station))),
            parse_clock(s.from_time),
            s.minimum_s,
            s.slack_s,
        )
        for number, s in enumerate(steps[:_STEPS], start=1)
    ]
    left_out = w("{title}: the first {shown}.", title=title, shown=w.number(_STEPS)) if len(steps) > _STEPS else ""
    return Table(id, title, lead, columns, rows, left_out)


def reserves(w: Words, variants: Mapping[str, Stability]) -> Chart:
    views = []
    for name, s in variants.items():
        if parts := s.components[:_PARTS]:
            colours = [d.DISTINCT[0 if part.state == "stable" else 5] for part in parts]
            texts = {"text": [w.minutes(part.reserve_s) for part in parts], "textposition": "auto", "cliponaxis": False}
            trace = d.bars(w("Reserve"), colours, [part.reserve_s / 60 for part in parts], 2, width=0.7, **texts)
            views.append(View([name], [trace], d.rows_layout([", ".join(part.lines) for part in parts], 26)))
    is_cut = any(len(s.components) > _PARTS for s in variants.values())
    return Chart(
        "reserves",
        w("Reserve of each part of the network"),
        w("No delay comes round from one part to another. Each is named after the lines of its own critical cycle."),
        {"xaxis": d.axis(w("Reserve per period (min)"), zerolinecolor=d.INK), "shapes": [d.rule(x=0)]},
        views,
        [w("Timetable")],
        left_out=w("Reserves: the {shown} tightest parts.", shown=_PARTS) if is_cut else "",
    )


def spreading(w: Words, variants: Mapping[str, Stability], asked: Spread | None) -> Chart:
    views = []
    for name, s in variants.items():
        spreads = [asked] if asked else []
        if s.components:
            run = next((step for step in s.components[0].critical_cycle if step.activity == "run"), None)
            tried = [s.spread(run.from_train, run.from_station, delay_s) for delay_s in (600, 1800, 3600) if run]
            spreads += sorted(tried, key=lambda spread: len(spread.periods) < 3)  # first one that has something to show
        for spread in spreads:
            periods = spread.periods[:48]
            trace = {
                "type": "bar",
                "x": [p.period for p in periods],
                "y": d.rounded([p.worst_delay_s / 60 for p in periods]),
                "width": 0.7,
                "text": [d.label(w("Trains: {count}", count=len(p.trains))) for p in periods],
                "hovertext": [d.hover(w.minutes(p.worst_delay_s), ", ".join(p.trains[:8])) for p in periods],
            }
            outcome = w("dies out") if spread.dies_out else w("never dies out")
            title = f"{w.minutes(spread.initial_delay_s, 0)} · {spread.train} · {spread.station} · {outcome}"
            layout = {"xaxis": {"range": [-0.6, max(len(periods), 5) - 0.4], "dtick": 1 + len(periods) // 16}}
            views.append(View([name, title], [trace], layout))
    return Chart(
        "spread",
        w("How one delay spreads"),
        w(
            "One train leaves late, and nothing else goes wrong. The bars give the worst delay in each period, "
            "for up to 48."
        ),
        {
            "xaxis": d.axis(w("Periods later")),
            "yaxis": d.axis(w("Worst delay (min)")),
            "uniformtext": {"mode": "hide", "minsize": 10},
            "height": 320,
        },
        views,
        [w("Timetable"), w("First delay")],
        [{"marker": {"color": d.DISTINCT[0]}, "hoverinfo": "text", "textposition": "outside", "cliponaxis": False}],
    )


def max_plus_basis(w: Words, variants: Mapping[str, Stability]) -> Basis:
    first = next(iter(variants.values()))
    inputs = basis.file_list(w, basis.files_of([s.plan for s in variants.values()]))
    inputs += [
        w(
            "{name}: {trains} trains in a period of {period}. Counted: {kinds}.",
            name=name,
            trains=w.number(s.trains),
            period=w.minutes(s.period_s, 0),
            kinds=basis.counts(w, s.counted),
        )
        for name, s in variants.items()
    ]
    return Basis(
        inputs,
        [*map(w, first.assumptions), w("Trains keep their order and wait for every dependency that is counted.")],
        [w("Max-plus analysis: the cycle time is the greatest ratio of minimum times to periods over all cycles.")],
        [
            w(
                "The cycle time is exact for these minimum times. A dependency that is not counted can only lower "
                "the reserve."
            )
        ],
    )


def stability_page(w: Words, result: Stability, spread: Spread | None = None) -> Page:
    variants = {result.name: result}
    figures = [
        Figure(w("Reserve"), w.minutes(result.reserve_s), w.term(result.state) if result.state else ""),
        Figure(
            w("Cycle time"),
            w.minutes(result.cycle_time_s),
            w("of a period of {period}", period=w.minutes(result.period_s, 0)),
        ),
        Figure(w("Stability margin"), w.seconds(result.stability_margin_s, 1), w("per activity")),
        Figure(w("Units"), w.number(result.units)),
    ]

    def pictures() -> Iterator[Chart | Table]:
        if named := _named_cycles(w, result):
            yield cycle_map(w, result, named)
        yield cycles(w, variants)
        steps = rides(result.components[0].critical_cycle if result.components else result.deadlock)
        yield step_table(w, "steps", w("Its steps and their slack"), "", steps)
        yield step_table(
            w,
            "too-short",
            w("Cannot be run as planned"),
            w("These get less time than their minimum."),
            result.cannot_run_as_planned,
        )
        yield reserves(w, variants)
        yield spreading(w, variants, spread)

    known = [figure for figure in figures if figure.value != "–"]
    return Page(
        w("Stability"), w(result.verdict), known, None, pictures, max_plus_basis(w, variants), result.diagnostics
    )
