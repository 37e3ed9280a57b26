"""Stability and replacement timetables in words and small tables."""

from collections.abc import Iterator, Sequence

from railslack.cli.terminal import Terminal, percent, seconds
from railslack.engine.analyses.cycles import Component, Step, rides
from railslack.engine.analyses.mending import Mending
from railslack.engine.analyses.phrases import digits_for
from railslack.engine.analyses.recommendation import ReplacementVariant, has_rated_core
from railslack.engine.analyses.replacement import Replacement
from railslack.engine.analyses.spread import Spread
from railslack.engine.analyses.stability import Stability, StabilitySummary
from railslack.engine.clock import format_clock
from railslack.engine.diagnostics import counted, some

_ROWS = 5
_CYCLE_ROWS = 24
_CHANGES = {"cut": "cut short", "passes": "passing a stop", "single_track": "on the single track"}


def _minutes(duration_s: float | None) -> str:
    return "–" if duration_s is None else f"{duration_s / 60:,.3f}".rstrip("0").rstrip(".") + " min"


def _step_rows(steps: Sequence[Step]) -> Iterator[tuple[str, ...]]:
    for s in steps:
        trains = s.to_train if s.from_train == s.to_train else f"{s.from_train} → {s.to_train}"
        place = s.from_station if s.from_station == s.to_station else f"{s.from_station} – {s.to_station}"
        yield s.activity, trains, place, s.from_time[:5], _minutes(s.minimum_s), seconds(s.slack_s)


def _steps(terminal: Terminal, title: str, steps: Sequence[Step], most: int) -> None:
    terminal.table(title, ["What", "Train", "Where", "From", ">Minimum", ">Slack"], _step_rows(steps[:most]))
    if len(steps) > most:
        terminal.say(f"… and {len(steps) - most:,} more; --json lists them all.")


def _cycles(terminal: Terminal, title: str, cycles: Sequence[Component]) -> None:
    rows = ((some(c.lines, 4), c.tokens, _minutes(c.cycle_time_s), _minutes(c.reserve_s)) for c in cycles[:_ROWS])
    terminal.table(title, ["Through", ">Periods", ">Cycle time", ">Reserve"], rows)


def _basis(terminal: Terminal, result: StabilitySummary) -> None:
    terminal.say()
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in result.counted.items() if count)
    absent = ", ".join(kind for kind, count in result.counted.items() if not count)
    terminal.say(f"Counted for {counted(result.trains, 'train')}: {kinds}.{f' None of: {absent}.' if absent else ''}")
    if result.assumptions:
        terminal.say(f"Assumed: {' '.join(result.assumptions)}")


def print_stability(terminal: Terminal, result: Stability, spread: Spread | None = None) -> None:
    terminal.verdict(result.verdict)
    if result.components:
        terminal.say()
        units = "" if result.units is None else f" Units needed: {result.units}."
        terminal.say(
            f"Cycle time {_minutes(result.cycle_time_s)}, utilisation {percent(result.utilisation)}, "
            f"stability margin {seconds(result.stability_margin_s, 1)} per activity.{units}"
        )
        worst = result.components[0]
        _steps(
            terminal,
            f"Critical cycle, over {counted(worst.tokens, 'period')}",
            rides(worst.critical_cycle),
            _CYCLE_ROWS,
        )
    if result.next_cycles:
        _cycles(terminal, "Next most critical cycles", result.next_cycles)
    if len(result.components) > 1:
        _cycles(terminal, f"The tightest of {len(result.components):,} separate parts", result.components)
    if result.cannot_run_as_planned:
        _steps(terminal, "Cannot be run as planned", result.cannot_run_as_planned, _ROWS)
    if not result.deadlock:
        exposure = result.exposure()
        for title, column, count in (
            ("Most harmful: 5 min of delay here causes", "causes_s", "reaches"),
            ("Most exposed: 5 min at each other event in turn brings", "gets_s", "reached_by"),
        ):
            top = (
                exposure.sort(column, descending=True, maintain_order=True)
                .unique("train", maintain_order=True, keep="first")
                .head(3)
            )
            rows = (
                (r["train"], r["event"], r["station"], r["time"][:5], r[count], _minutes(round(r[column] / 60) * 60))
                for r in top.iter_rows(named=True)
            )
            terminal.table(title, ["Train", "Event", "Station", "Time", ">Events", ">In all"], rows)
    if spread:
        terminal.table(
            spread.verdict,
            [">Period", ">Events", ">Worst", "Trains"],
            ((p.period, p.events, seconds(p.worst_delay_s), some(p.trains, 4)) for p in spread.periods[:_CYCLE_ROWS]),
        )
    _basis(terminal, result)
    terminal.diagnostics(result.diagnostics)


def _index(index: float, uncertainty: float) -> str:
    return f"{index:.{digits_for(index)}f}" + (f" ± {uncertainty:.3f}" if uncertainty >= 0.0005 else "")


def _mending(terminal: Terminal, mending: Mending) -> None:
    terminal.say(mending.verdict)
    if mending.moved_trains:
        gained = f" Units and crews no longer to be brought: {mending.turns_gained}." * (mending.turns_gained > 0)
        terminal.say(
            f"It had {counted(mending.conflicts, 'conflict')}. The shifts of all arrivals and departures add up to "
            f"{_minutes(round(mending.total_shift_s / 6) * 6)}.{gained}"
        )
    unsolved = [
        (
            c.activity.replace("_", " "),
            " → ".join(dict.fromkeys((c.from_train, c.to_train))),
            c.station,
            c.time[:5],
            seconds(c.lacks_s),
        )
        for c in mending.unsolved
    ]
    orders = [(o.first_train, o.second_train, o.station, o.time[:5]) for o in mending.orders_changed]
    for title, headers, rows in (
        ("Conflicts that no shift has settled", ["What", "Train", "Where", "At", ">Lacks"], unsolved),
        ("New order on the single track", ["Now first", "Now second", "From", "At"], orders),
    ):
        if rows:
            terminal.table(title, headers, rows[:_ROWS])
        if len(rows) > _ROWS:
            terminal.say(f"… and {len(rows) - _ROWS:,} more; --json lists them all.")


def _variant(terminal: Terminal, variant: ReplacementVariant) -> None:
    terminal.say()
    changes = ", ".join(f"{count:,} {_CHANGES.get(kind, kind)}" for kind, count in variant.changes.items())
    terminal.say(f"Trains in {variant.name}: {changes or 'none changes its stops or times'}.")
    if variant.mending:
        _mending(terminal, variant.mending)
    if variant.losing_pairs:
        rows = (
            (
                p.from_station,
                p.to_station,
                *(f"{s / 60:,.1f} min" for s in (p.normal_s, p.journey_s)),
                percent(p.lost_share),
            )
            for p in variant.losing_pairs[:3]
        )
        terminal.table("Journeys that lose most, waiting included", ["From", "To", ">Normally", ">Now", ">Lost"], rows)
    if variant.cannot_run_as_planned:
        _steps(terminal, "Cannot be run as planned", variant.cannot_run_as_planned, 3)


def print_replacement(terminal: Terminal, result: Replacement, out: str | None = None) -> None:
    terminal.verdict(result.verdict)
    terminal.table(
        "The whole day",
        ["Timetable", "Can run", ">Passenger index", ">Trains", ">Affected", ">Punctual"],
        (
            (
                v.name,
                "yes" if v.can_run else "no",
                _index(v.passenger_index, v.passenger_index_uncertainty),
                f"{v.day_trains:,}",
                f"{len(v.affected_trains):,}",
                percent(v.punctuality),
            )
            for v in result.variants
        ),
    )
    normal, start_s = result.variants[0], result.core_start_s
    terminal.table(
        f"The periodic core{'' if start_s is None else f' from {format_clock(start_s)}'}, "
        f"which {normal.core_share:.0%} of the normal day's trains follow",
        ["Timetable", "State", ">Cycle min", ">Reserve", ">Intention", ">Units"],
        (
            (
                v.name,
                "deadlock" if v.deadlock else v.state or ("no cycle" if has_rated_core(v) else "not rated"),
                ", ".join(f"{c.cycle_time_s / 60:.4g}" for c in v.components[:2]) + " …" * (len(v.components) > 2),
                _minutes(v.reserve_s and round(v.reserve_s / 6) * 6),
                _index(v.service_intention_index, v.service_intention_uncertainty) if has_rated_core(v) else "–",
                v.units or "–",
            )
            for v in result.variants
        ),
    )
    for variant in result.variants[1:]:
        _variant(terminal, variant)
    _basis(terminal, normal)
    terminal.say(
        "Both indices are the normal journey time over the variant's, "
        f"{'by demand' if result.weighted_by_demand else 'all pairs of stops alike'}, "
        f"with {_minutes(result.change_penalty_s)} per change. The service intention index counts no first wait."
    )
    terminal.diagnostics(result.diagnostics)
    if out is not None:
        terminal.say()
        terminal.say(f"The plans and their changed trains are in {out}")
