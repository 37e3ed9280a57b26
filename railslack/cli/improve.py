"""The improve command."""

from typing import TYPE_CHECKING, Annotated

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o
from railslack.engine.clock import format_duration

if TYPE_CHECKING:
    from railslack.cli.terminal import Terminal
    from railslack.engine.optimise.improve import Improvement

_ROWS = 10


def improve(
    timetable: o.TimetableFile,
    out: Annotated[str, o.file_option("Where to write the new shifts, as XML.")],
    reading: o.Reading,
    forecasting: o.Forecasting,
    output: o.Output,
    crew: o.CrewFile = None,
    rules: o.RulesFile = None,
    method: o.MethodName = o.Method.AUTO,
    time_limit: Annotated[float, o.seconds_option("Stop searching after this long.", least=0)] = 60,
    longest_shift: Annotated[
        float | None, o.seconds_option("Default: the rules', else the longest in the plan.")
    ] = None,
    longest_spell: Annotated[float | None, o.seconds_option("Without a break. Default: likewise.")] = None,
    sign_off_anywhere: Annotated[
        bool, typer.Option("--sign-off-anywhere", help="A shift may end at another station.")
    ] = False,
) -> None:
    """Move work between shifts, to make them legal and cut delay."""
    with c.reporting(output.as_json):
        from railslack.engine.optimise.improve import refuse_periodic
        from railslack.io.files.output import refuse_inputs
        from railslack.io.formats.own.write import write_shifts

        (plan,), model = c.read_inputs(timetable, [crew], reading, rules=rules)
        refuse_inputs([out], [])  # before the search, and not after it
        refuse_periodic(plan)
        result = rs.improve(
            plan,
            model,
            time_limit_s=time_limit,
            longest_shift_s=longest_shift,
            longest_spell_s=longest_spell,
            sign_off_anywhere=sign_off_anywhere,
            method=method.value,
            **forecasting.for_library(),
        )
        write_shifts(result.plan.shifts, out)
        c.show(result, output, lambda terminal, own: _print(terminal, own, out))


def _print(terminal: "Terminal", result: "Improvement", out: str) -> None:
    s = result.summary()
    terminal.verdict(s.verdict)
    for change in s.changes[:_ROWS]:
        terminal.say()
        terminal.say(f"Shift {change.shift}", "bold")
        terminal.say(change.text, indent="  ")
    terminal.say()
    if len(s.changes) > _ROWS:
        terminal.say(f"{len(s.changes) - _ROWS} more shifts change; --report, --table and --json list all.")
    if s.rules and s.rules_before:
        paid = [format_duration(own.paid_s) for own in (s.rules_before, s.rules)]
        terminal.say(f"Paid time goes from {paid[0]} to {paid[1]}. The shifts are in {out}.")
    else:
        terminal.say(
            f"No shift has grown beyond {format_duration(s.longest_shift_s)}, and no spell beyond "
            f"{format_duration(s.longest_spell_s)}. Give your working-time rules with --rules. The shifts are in {out}."
        )
    terminal.diagnostics(s.diagnostics)
