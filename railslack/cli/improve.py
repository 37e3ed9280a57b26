"""The improve command."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o
from railslack.engine.clock import format_duration

if TYPE_CHECKING:
    from railslack.cli.terminal import Terminal
    from railslack.engine.optimise.improve import Improvement

_ROWS = 20


def improve(
    timetable: o.TimetableFile,
    out: Annotated[str, o.file_option("Where to write the new shifts, as XML.")],
    reading: o.Reading,
    forecasting: o.Forecasting,
    output: o.Output,
    crew: o.CrewFile = None,
    method: o.MethodName = o.Method.AUTO,
    time_limit: Annotated[float, o.seconds_option("Stop searching after this long.", least=0)] = 60,
    longest_shift: Annotated[float | None, o.seconds_option("Default: the longest in the plan.")] = None,
    longest_spell: Annotated[
        float | None, o.seconds_option("Without a break. Default: the longest in the plan.")
    ] = None,
    sign_off_anywhere: Annotated[
        bool, typer.Option("--sign-off-anywhere", help="A shift may end at another station.")
    ] = False,
) -> None:
    """Swap the tails of shifts to cut delay."""
    from railslack.io.files.output import refuse_inputs
    from railslack.io.formats.own.write import write_shifts

    with c.reporting(output.as_json):
        (plan,), model = c.read_inputs(timetable, [crew], reading)
        refuse_inputs([out], [])  # before the search, and not after it
        rules: dict[str, Any] = {
            "longest_shift_s": longest_shift,
            "longest_spell_s": longest_spell,
            "sign_off_anywhere": sign_off_anywhere,
        }
        result = rs.improve(
            plan, model, time_limit_s=time_limit, method=method.value, **rules | forecasting.for_library()
        )
        write_shifts(result.plan.shifts, out)
        c.show(result, output, lambda terminal, own: _print(terminal, own, out))


def _print(terminal: "Terminal", result: "Improvement", out: str) -> None:
    s = result.summary()
    terminal.verdict(s.verdict)
    if s.swaps:
        rows = (
            (
                " ↔ ".join(swap.shifts),
                swap.station,
                swap.time[:5],
                ", ".join(map(" → ".join, zip(swap.after_trains, swap.next_trains, strict=True))),
                f"{swap.gain_s / 60:,.1f} min",
            )
            for swap in sorted(s.swaps, key=lambda swap: -swap.gain_s)[:_ROWS]
        )
        title = f"The best {_ROWS} of {len(s.swaps)} swaps; --json lists all" if len(s.swaps) > _ROWS else "Swaps"
        terminal.table(title, ["Shifts", "Station", "Time", "New crew changes", ">Gain"], rows)
        terminal.say("Gain: delay saved over all arrivals of a day.")
    terminal.say()
    terminal.say(
        f"No shift has grown beyond {format_duration(s.longest_shift_s)}, and no spell beyond "
        f"{format_duration(s.longest_spell_s)}. "
        f"Check your own working-time rules. The shifts are in {out}."
    )
    terminal.diagnostics(s.diagnostics)
