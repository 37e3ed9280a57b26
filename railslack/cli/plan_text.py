"""Checks, forecasts and comparisons in words and small tables."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from railslack.cli.terminal import Terminal, percent, seconds
from railslack.engine.analyses.bad_days import BadDaysVariant
from railslack.engine.analyses.check import Check, Summary
from railslack.engine.analyses.compare import Comparison, Variant
from railslack.engine.analyses.dispatch_words import name_of_rule
from railslack.engine.analyses.forecast import Forecast, ForecastSummary
from railslack.engine.analyses.phrases import plus_minus
from railslack.engine.analyses.ranking import rules_broken
from railslack.engine.clock import format_duration
from railslack.engine.diagnostics import Diagnostic, Severity, counted
from railslack.engine.plan.working_time import WorkingTime
from railslack.reports.dispatching import frequent_reorderings

_ROWS = 20
_WORST_LINKS = 6
_PLACES = 3

_FIGURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    "mean_delay_s": (">Mean delay", seconds),
    "p90_s": (">90 % within", seconds),
    "punctuality": (">Punctual", percent),
    "late_finish_chance": (">Ends late", percent),
    "slack_s": (">Slack", seconds),
    "binding_chance": (">Binds", percent),
    "passed_on_s": (">Passes on", seconds),
    "cost_s": (">Causes", lambda cost_s: f"{cost_s / 60:,.1f} min"),
    "miss_chance": (">Missed", percent),
    "times": (">Times a day", "{:,.2f}".format),
}
_DELAYS = ("mean_delay_s", "p90_s", "punctuality")
_TRAINS = ("station", "time", "from_train", "to_train")
# The columns of each table, and the one that puts the worst rows first.
_TABLES: dict[str, tuple[Sequence[str], str | None]] = {
    "train": (("train", "from_station", "departure", *_DELAYS), "mean_delay_s"),
    "event": (("train", "station", "event", "time", *_DELAYS), "mean_delay_s"),
    "station": (("station", *_DELAYS), "mean_delay_s"),
    "line": (("line", *_DELAYS), "mean_delay_s"),
    "hour": (("hour", *_DELAYS), None),
    "shift": (("shift", "mean_delay_s", "punctuality", "late_finish_chance", "passed_on_s"), "late_finish_chance"),
    "link": (("kind", *_TRAINS, "slack_s", "cost_s"), "cost_s"),
    "connection": ((*_TRAINS, "slack_s", "passed_on_s", "miss_chance"), "miss_chance"),
    "reordering": (("station", "to_station", "times"), "times"),
}


def _size(report: Check) -> str:
    links = ", ".join(f"{count:,} {kind}" for kind, count in report.links.items() if count) or "none"
    inferred = f" ({report.inferred_turns:,} turns inferred)" if report.inferred_turns else ""
    day = f" on {report.date}" if report.date else ""
    return f"{counted(report.trains, 'train')} and {counted(report.events, 'event')}{day}. Links: {links}{inferred}."


def _method(summary: ForecastSummary) -> str:
    if summary.method == "simulation":
        return f"Method: simulation of {summary.samples:,} days; ± is the 95 % sampling interval."
    if summary.samples is None:
        return f"Method: {summary.method}, not checked by simulation."
    return f"Method: convolution, checked against {summary.samples:,} simulated days; ± covers the gap to them."


def _hours(duration_s: float) -> str:
    return f"{duration_s / 3600:,.1f} h"


def _say_working_time(terminal: Terminal, rules: WorkingTime | None) -> None:
    if rules and rules.paid_s:
        broken = ", ".join(f"{count:,} {rule}" for rule, count in Counter(b.rule for b in rules.broken).most_common())
        terminal.say(f"Paid time: {_hours(rules.paid_s)}. Rules broken: {broken or 'none'}.")


def _say_interventions(terminal: Terminal, variants: Mapping[str, Forecast]) -> None:
    if not any(result.interventions for result in variants.values()):
        return
    for name, result in variants.items():
        terminal.table(
            f"Dispatching in {name}" if len(variants) > 1 else "Dispatching",
            ["Rule", ">Times a day", ">Ran out", ">Saves"],
            (
                (
                    f"{number}. {name_of_rule(own.rule)}",
                    f"{own.times:,.2f}",
                    "–" if own.ran_out is None else f"{own.ran_out:,.2f}",
                    f"{own.saves_s:z,.1f}{plus_minus(own.saves_uncertainty_s)} s",
                )
                for number, own in enumerate(result.interventions, start=1)
            ),
        )
        if places := frequent_reorderings(result, _PLACES):
            listed = ", ".join(f"{station} towards {onward} ({times:,.2f})" for station, onward, times in places)
            terminal.say(f"Trains change order most at {listed}.")
    terminal.say("Ran out: how often a day a standby is wanted and none comes in time. Saves: mean delay per arrival.")


def print_check(terminal: Terminal, report: Check) -> None:
    count = Counter(d.severity for d in report.diagnostics)
    warnings = counted(count[Severity.WARNING], "warning")
    if not report.ok:
        terminal.verdict(f"The plan cannot be analysed: {counted(count[Severity.ERROR], 'error')}, {warnings}.")
    elif count[Severity.WARNING]:
        terminal.verdict(f"{rules_broken(report.rules)} The plan can be analysed, with {warnings}.".strip())
    else:
        terminal.verdict("No problems found.")
    terminal.say(_size(report))
    _say_working_time(terminal, report.rules)
    terminal.diagnostics(report.diagnostics, every=True)


def print_forecast(terminal: Terminal, result: Forecast, groupings: Sequence[str] = ()) -> None:
    s = result.summary()
    doubt = plus_minus(s.punctuality_uncertainty and s.punctuality_uncertainty * 100)
    doubt_s = plus_minus(s.mean_delay_uncertainty_s)
    terminal.verdict(
        f"{s.punctuality * 100:.1f}{doubt} % of arrivals are less than {format_duration(s.punctual_under_s)} late. "
        f"The mean delay is {s.mean_delay_s:,.1f}{doubt_s} s. {rules_broken(s.rules)}".strip()
    )
    terminal.say()
    if daily := s.daily_punctuality:
        terminal.say(
            f"Whole days: one in ten is below {percent(daily.p10)} punctual, half are below {percent(daily.p50)}, and "
            f"one in ten is above {percent(daily.p90)}. The standard deviation is {daily.sd * 100:.1f} points."
        )
    terminal.say(_size(s))
    _say_working_time(terminal, s.rules)
    terminal.say(_method(s))
    _say_interventions(terminal, {s.name: result})
    for grouping in groupings:
        columns, worst = _TABLES[grouping]
        frame, title = getattr(result, f"by_{grouping}"), f"By {grouping}"
        if worst:
            title += f": the worst {_ROWS} of {len(frame):,}" if len(frame) > _ROWS else ""
            frame = frame.sort(worst, descending=True, nulls_last=True).head(_ROWS)
        shown = [
            _FIGURES.get(name, (name.removesuffix("_train").removesuffix("_station").capitalize(), str))
            for name in columns
        ]
        rows = (
            [write(cell) for (_, write), cell in zip(shown, row, strict=True)] for row in frame.select(columns).rows()
        )
        terminal.table(title, [header for header, _ in shown], rows)
    terminal.diagnostics(s.diagnostics)


def _change(variant: Variant | BadDaysVariant) -> str:
    if (d := variant.difference) is None:
        return "reference"
    return f"{d.mean_delay_s:+.1f}{plus_minus(d.mean_delay_uncertainty_s)} s{' ~' if d.too_small_to_call else ''}"


def _say_bad_days(terminal: Terminal, result: Comparison) -> None:
    if not (bad := result.bad_days):
        return
    terminal.say()
    terminal.say(bad.verdict)
    ranked = sorted(bad.variants, key=lambda variant: variant.mean_delay_s)
    terminal.table(
        "",
        ["On bad days", ">Punctual", ">Mean delay", ">Difference"],
        ((v.name, percent(v.punctuality), seconds(v.mean_delay_s, 1), _change(v)) for v in ranked),
    )
    if any(v.difference and v.difference.too_small_to_call for v in ranked):
        terminal.say("~ too small to call")


def print_comparison(terminal: Terminal, result: Comparison) -> None:
    terminal.verdict(result.verdict)
    ranked = sorted(result.variants, key=lambda variant: variant.rank)
    terminal.table(
        "",
        ["Crew plan", ">Punctual", ">Mean delay", ">Difference", ">Links +/−"],
        (
            (
                v.name,
                percent(v.punctuality),
                seconds(v.mean_delay_s, 1),
                _change(v),
                f"+{len(v.added_links)} −{len(v.removed_links)}" if v.difference else "",
            )
            for v in ranked
        ),
    )
    if any(v.difference and v.difference.too_small_to_call for v in ranked):
        terminal.say("~ too small to call")
    has_rules = any(v.rules for v in ranked)
    terminal.table(
        "",
        ["Crew plan", ">Shifts", ">Paid time", *[">Rules broken"] * has_rules],
        ((v.name, v.shifts, _hours(v.paid_s), *[len(v.rules.broken) if v.rules else "–"] * has_rules) for v in ranked),
    )
    _say_bad_days(terminal, result)
    _say_interventions(terminal, {v.name: own for v, own in zip(result.variants, result.forecasts, strict=True)})
    for variant in reversed(ranked):
        if links := variant.worst_links[:_WORST_LINKS]:
            terminal.table(
                "Crew changes that cost most in "
                f"{variant.name}{' (* not in the reference)' if variant.difference else ''}",
                ["Shift", "Station", "Time", "Trains", ">Slack", ">Binds", ">Causes"],
                (
                    (
                        k.shift + "*" * k.added,
                        k.station,
                        k.time.rpartition(":")[0],
                        f"{k.from_train} → {k.to_train}",
                        seconds(k.slack_s),
                        percent(k.binding_chance, 0),
                        f"{k.cost_s / 60:,.1f} min",
                    )
                    for k in links
                ),
            )
        else:
            terminal.say()
            terminal.say(f"No crew change in {variant.name} holds up a train noticeably.")
    reference = result.forecasts[0].summary()
    terminal.say()
    terminal.say(
        "Binds: how often the train waits for this crew. Causes: the delay that follows, summed over all arrivals of "
        "a day."
    )
    terminal.say(f"Punctual: less than {format_duration(reference.punctual_under_s)} late. {_size(reference)}")
    terminal.say(_method(reference))
    terminal.diagnostics(result.diagnostics)


class Conversion(Summary):
    files: list[str]
    diagnostics: list[Diagnostic]


def print_conversion(terminal: Terminal, result: Conversion) -> None:
    terminal.verdict(f"Written: {', '.join(result.files)}.")
    terminal.diagnostics(result.diagnostics)
