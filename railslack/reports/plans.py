"""The pages for a forecast, a comparison, an improved crew plan and a batch."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import PurePath
from typing import TYPE_CHECKING

from railslack.engine.analyses.bad_days import BadDays
from railslack.engine.analyses.compare import Comparison
from railslack.engine.analyses.forecast import Forecast
from railslack.engine.analyses.ranking import rules_broken
from railslack.engine.clock import parse_clock
from railslack.reports import basis, delay_charts, dispatching
from railslack.reports import drawing as d
from railslack.reports.delay_map import delay_map
from railslack.reports.duty_chart import Duties, duty_chart
from railslack.reports.network_map import all_traced
from railslack.reports.page import Basis, Chart, Column, Figure, Page, Table, View
from railslack.reports.train_graph import train_graph
from railslack.reports.words import Words

if TYPE_CHECKING:
    from railslack.batches.batch import Batch
    from railslack.engine.optimise.improve import Improvement

_SWAPS, _SWAPS_PER_VIEW, _ROWS = 200, 5, 2000


def _pictures(w: Words, variants: Mapping[str, Forecast]) -> Iterator[Chart | Table]:
    # The tracks are inferred while the kernels behind the causes run, which leave the interpreter free.
    with ThreadPoolExecutor(1) as pool:
        tracing = pool.submit(all_traced, {name: own.plan for name, own in variants.items()})
        causes = [delay_charts.causes(w, variants)] if next(iter(variants.values())).method != "observed" else []
    yield delay_map(w, variants, ways := tracing.result())
    yield from causes
    yield from dispatching.tables(w, variants)
    # A chart opens on the worst variant, which has most to show, and that is also the one that gets printed.
    worst_first = dict(sorted(variants.items(), key=lambda item: -item[1].mean_delay_s))
    for draw in (duty_chart, delay_charts.worst_links):
        yield draw(w, worst_first)
    yield train_graph(w, worst_first, ways)
    yield from delay_charts.heat_maps(w, variants)
    yield delay_charts.distributions(w, worst_first)


def _hours(w: Words, duration_s: float) -> str:
    return w.number(duration_s / 3600, 1, "h")


def forecast_page(w: Words, result: Forecast) -> Page:
    s, variants = result.summary(), {result.plan.name: result}
    doubt = s.punctuality_uncertainty and 100 * s.punctuality_uncertainty
    figures = [
        Figure(w("Punctual"), w.percent(s.punctuality), w.plus_minus(doubt, w("points"))),
        Figure(w("Mean delay"), w.seconds(s.mean_delay_s, 1), w.plus_minus(s.mean_delay_uncertainty_s, "s")),
        Figure(w("Trains"), w.number(s.trains), w.date(s.date) if s.date else ""),
    ]
    if daily := s.daily_punctuality:
        rest = w(
            "one in ten is worse; one in ten is above {good}; standard deviation {sd}",
            good=w.percent(daily.p90),
            sd=w.number(100 * daily.sd, 1, w("points")),
        )
        figures.append(Figure(w("Punctual on a bad day"), w.percent(daily.p10), rest))
    verdict = w(
        "{share} of arrivals are less than {limit} late. The mean delay is {delay}.",
        share=w.percent(s.punctuality),
        limit=w.minutes(s.punctual_under_s, int(s.punctual_under_s % 60 > 0)),
        delay=w.seconds(s.mean_delay_s),
    )
    if s.rules and s.rules.paid_s:
        paid = w("{time} of paid time", time=_hours(w, s.rules.paid_s))
        figures.append(Figure(w("Rules broken"), w.number(len(s.rules.broken)), paid))
    if broken := rules_broken(s.rules):
        verdict = " ".join([verdict, w(broken)])
    closing = basis.of_forecasts(w, variants)
    return Page(w("Forecast"), verdict, figures, None, lambda: _pictures(w, variants), closing, s.diagnostics)


def _bad_days(w: Words, bad: BadDays) -> Table:
    columns = [
        Column(w("Crew plan")),
        Column(w("Punctual"), w.percent),
        Column(w("Mean delay"), lambda value_s: w.seconds(value_s, 1)),
        Column(
            w("Difference"),
            lambda value_s: w("reference") if value_s is None else w.number(value_s, 1, "s", signed=True),
        ),
        Column(w("Uncertainty")),
    ]
    rows = [
        (
            v.name,
            v.punctuality,
            v.mean_delay_s,
            v.difference.mean_delay_s if v.difference else None,
            w.plus_minus(v.difference.mean_delay_uncertainty_s, "s") if v.difference else "",
        )
        for v in sorted(bad.variants, key=lambda v: v.mean_delay_s)
    ]
    return Table("bad-days", w("On bad days"), w(bad.verdict), columns, rows)


def comparison_page(w: Words, result: Comparison) -> Page:
    variants = {v.name: forecast for v, forecast in zip(result.variants, result.forecasts, strict=True)}
    ranked, lead = sorted(result.variants, key=lambda v: v.rank), result._lead
    figures = [
        Figure(v.name, w.seconds(v.mean_delay_s, 1), w("mean delay; {share} punctual", share=w.percent(v.punctuality)))
        for v in ranked[:2]
    ]
    figures.append(
        Figure(w("Difference"), w.seconds(lead.mean_delay_s, 1), w.plus_minus(lead.mean_delay_uncertainty_s, "s"))
    )
    has_rules = any(v.rules for v in ranked)
    columns = [
        Column(w("Crew plan")),
        Column(w("Shifts"), w.number),
        Column(w("Paid time"), lambda paid_s: _hours(w, paid_s)),
        *[Column(w("Rules broken"), w.number)] * has_rules,
        Column(w("Punctual"), w.percent),
        Column(w("Mean delay"), lambda value_s: w.seconds(value_s, 1)),
        Column(
            w("Difference"),
            lambda value_s: w("reference") if value_s is None else w.number(value_s, 1, "s", signed=True),
        ),
        Column(w("Uncertainty")),
        Column(w("Crew changes added"), w.number),
        Column(w("removed"), w.number),
    ]
    rows = []
    for v in ranked:
        change_s, doubt = None, ""
        if change := v.difference:
            change_s, doubt = change.mean_delay_s, w.plus_minus(change.mean_delay_uncertainty_s, "s")
            doubt += f" ({w('too small to call')})" if change.too_small_to_call else ""
        links = (len(v.added_links), len(v.removed_links)) if change else (None, None)
        costs = (v.shifts, v.paid_s, *[len(v.rules.broken) if v.rules else None] * has_rules)
        rows.append((v.name, *costs, v.punctuality, v.mean_delay_s, change_s, doubt, *links))
    closing = basis.of_forecasts(w, variants)
    closing.method.append(
        w("All variants get the same primary delays, so their difference is known better than their level.")
    )
    overview = Table("variants", "", "", columns, rows)

    def pictures() -> Iterator[Chart | Table]:
        yield from _pictures(w, variants)
        if result.bad_days:
            yield _bad_days(w, result.bad_days)

    return Page(
        w("Crew plans compared"),
        " ".join([w(result.verdict), w(bad.verdict)])
        if (bad := result.bad_days) and not bad.holds
        else w(result.verdict),
        figures,
        overview,
        pictures,
        closing,
        result.diagnostics,
    )


def _swap_chart(w: Words, result: "Improvement", variants: Mapping[str, Forecast]) -> Chart:
    duties, views = Duties(w, variants), []
    swaps = sorted(result.swaps, key=lambda swap: -swap.gain_s)[:_SWAPS]
    for first in range(0, len(swaps), _SWAPS_PER_VIEW):
        own = swaps[first : first + _SWAPS_PER_VIEW]
        rows = [row for swap in own for row in (*((name, shift) for name in variants for shift in swap.shifts), None)][
            :-1
        ]
        marks, notes = [], []
        for index, swap in enumerate(own):
            at, top = parse_clock(swap.time) / 60, 5 * index - 0.5
            marks.append(
                {"type": "line", "x0": at, "x1": at, "y0": top, "y1": top + 4, "line": {"width": 1, "dash": "dot"}}
            )
            notes.append(
                {
                    "x": at,
                    "y": top,
                    "text": d.label(f"{swap.station} {swap.time[:5]}"),
                    "showarrow": False,
                    "yanchor": "bottom",
                    "borderpad": 0,
                }
            )
        layout = d.rows_layout([f"{row[1]} {row[0]}" if row else "" for row in rows], 23, w("Shift"))
        layout["yaxis"]["range"][1] = -1.6
        views.append(
            View(
                [f"{first + 1}–{first + len(own)}"],
                duties.traces(rows),
                layout | {"shapes": marks, "annotations": notes},
            )
        )
    return Chart(
        "duties",
        w("The shifts before and after"),
        w(
            "At the dotted line, the first shift has a new crew change; the second is the one whose work that "
            "touches. “After” shows each with all its changes."
        ),
        duties.layout,
        views,
        [w("New crew changes, best first")],
        duties.base,
        w("Duty chart: the best {shown} new crew changes.", shown=_SWAPS) if len(result.swaps) > _SWAPS else "",
    )


def improvement_page(w: Words, result: "Improvement") -> Page:
    s, variants = result.summary(), dict(zip((w("before"), w("after")), result.comparison.forecasts, strict=True))
    figures = [
        Figure(
            name.capitalize(),
            w.seconds(own.mean_delay_s, 1),
            w("mean delay; {share} punctual", share=w.percent(own.punctuality)),
        )
        for name, own in variants.items()
    ]
    figures += [
        Figure(w("Gain"), w.seconds(s.gain_s, 1), w.plus_minus(s.gain_uncertainty_s, "s")),
        Figure(w("Changed shifts"), w.number(len(s.changes))),
    ]
    if s.rules and s.rules_before:
        for label, old, new in (
            (w("Breaches"), *(w.number(len(own.broken)) for own in (s.rules_before, s.rules))),
            (w("Paid hours"), *(w.number(own.paid_s / 3600, 1) for own in (s.rules_before, s.rules))),
        ):
            figures.append(Figure(label, new, w("{value} before", value=old)))
    columns = [Column(w("Shift")), Column(w("What changes"))]
    rows = [(change.shift, w(change.text)) for change in s.changes]

    def pictures() -> Iterator[Chart | Table]:
        yield _swap_chart(w, result, variants)
        yield Table("changes", w("Changed shifts"), "", columns, rows)
        yield delay_map(w, variants, all_traced({name: own.plan for name, own in variants.items()}))
        yield delay_charts.causes(w, variants)
        yield from dispatching.tables(w, variants)
        yield from delay_charts.heat_maps(w, variants)

    closing = basis.of_forecasts(w, variants)
    limits = {"shift": w.number(s.longest_shift_s / 3600, 1, "h"), "spell": w.number(s.longest_spell_s / 3600, 1, "h")}
    closing.assumptions.append(
        w(
            "No shift grows beyond {shift}, and no spell without a break beyond {spell}. Check your own "
            "working-time rules.",
            **limits,
        )
    )
    closing.method.append(
        w(
            "{trials} ways of grouping the shifts were solved. The figures come from days that the search never saw.",
            trials=w.number(s.trials),
        )
    )
    return Page(w("Improved crew plan"), w(s.verdict), figures, None, pictures, closing, s.diagnostics)


def batch_page(w: Words, result: "Batch") -> Page:
    names = [[PurePath(file).name if file else "–" for file in (case.crew, case.delays)] for case in result.cases]
    columns = [*map(Column, (w("Date"), w("Crew plan"), w("Delay model"))), Column(w("Punctual"), w.percent)]
    columns += [
        Column(w("Mean delay"), lambda value_s: w.seconds(value_s, 1)),
        Column(w("Uncertainty")),
        Column(w("Method")),
    ]
    rows = [
        (
            case.date or "–",
            *own,
            case.punctuality,
            case.mean_delay_s,
            w.plus_minus(case.mean_delay_uncertainty_s, "s"),
            w.term(case.method or "failed"),
        )
        for case, own in zip(result.cases, names, strict=True)
    ]
    left_out = w("Cases: the first {shown}.", shown=w.number(_ROWS)) if len(rows) > _ROWS else ""
    closing = Basis(
        basis.file_list(w, (file for case in result.cases for file in (case.crew, case.delays) if file)),
        [w("Each case is a forecast of its own, with the assumptions of its delay model.")],
        [w("The table gives each case's method.")],
        [
            w(
                "± is the 95 % sampling interval, plus for convolution its gap to a simulation. The choice of the "
                "delay model is not covered."
            )
        ],
    )
    found = [*result.diagnostics, *(diagnostic for case in result.cases for diagnostic in case.diagnostics)]
    cases = Table("cases", "", "", columns, rows[:_ROWS], left_out)
    return Page(w("Batch"), w(result.verdict), [], cases, list, closing, found)
