"""A retimed plan, for the terminal."""

from collections.abc import Sequence

import polars as pl

from railslack.cli.terminal import Terminal, percent, seconds
from railslack.engine.clock import format_duration
from railslack.engine.optimise.retime import Retiming
from railslack.reports.retiming_tables import margins_by, place_name

_ROWS = 5
_TIMES = {
    "mean_delay_s": "Mean delay",
    "planned_journey_s": "Train's journey, planned",
    "expected_journey_s": "Train's journey, expected",
    "planned_ride_s": "Passenger's ride, planned",
    "expected_ride_s": "Passenger's ride, expected",
}
_KINDS = {"vehicle": "turn", "crew": "crew change"}


def _figures(terminal: Terminal, result: Retiming) -> None:
    old, new = result.before, result.after
    points = 100 * (new.punctuality - old.punctuality)
    rows = [("Punctual", percent(old.punctuality), percent(new.punctuality), f"{points:+z.1f} points")]
    for key, name in _TIMES.items():
        old_s, new_s = getattr(old, key), getattr(new, key)
        rows.append((name, seconds(old_s, 1), seconds(new_s, 1), f"{new_s - old_s:+z,.1f} s"))
    terminal.table("", ["", ">Before", ">After", ">Change"], rows)
    terminal.say()
    terminal.say(
        "Delay is counted against the new times, so it also falls where an arrival is only published later. The "
        "expected times include delay, and show whether anyone arrives sooner. A journey runs from end to end, and a "
        "ride between any two stops of a train."
    )


def _places(terminal: Terminal, result: Retiming) -> None:
    places, total_s = margins_by(result), pl.col("total_change_s")
    span = "a day" if result.plan.timetable.period_s is None else "a period"
    for title, own in (
        ("Where most margin was taken", places.filter(total_s < 0)),
        ("Where it went", places.filter(total_s > 0).reverse()),
    ):
        rows = [
            (
                _KINDS.get(row["kind"], row["kind"]),
                place_name(row["from_station"], row["to_station"]),
                f"{row['count']:,}",
                f"{row['mean_change_s']:+,.1f} s",
                f"{row['total_change_s']:+,.0f} s",
            )
            for row in own.head(_ROWS).iter_rows(named=True)
        ]
        if rows:
            cut = f" ({_ROWS} of {len(own):,} places; --table lists all)" * (len(own) > _ROWS)
            terminal.table(title + cut, ["Kind", "Place", ">Count", ">Mean", f">In {span}"], rows)


def print_retiming(terminal: Terminal, result: Retiming, out: str, files: Sequence[str]) -> None:
    s = result.summary()
    terminal.verdict(s.verdict)
    if s.moved_events:
        _figures(terminal, result)
        _places(terminal, result)
    terminal.say()
    if s.moved_events:
        terminal.say(f"Times moved: {s.moved_events:,}, by at most {s.largest_shift_s:g} s.")
        if s.rules and s.rules_before:
            paid = [format_duration(own.paid_s) for own in (s.rules_before, s.rules)]
            terminal.say(
                f"Paid time goes from {paid[0]} to {paid[1]}, and breaches of the rules from "
                f"{len(s.rules_before.broken):,} to {len(s.rules.broken):,}."
            )
        elif result.plan.shifts:
            terminal.say("No working-time rules were checked. Give yours with --rules.")
    else:
        terminal.say(
            f"Mean delay is {seconds(s.before.mean_delay_s, 1)}; {percent(s.before.punctuality)} are punctual."
        )
    terminal.say(f"The {'new' if s.moved_events else 'unchanged'} plan is in {out}: {', '.join(files)}.")
    terminal.diagnostics(s.diagnostics)
