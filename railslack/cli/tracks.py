"""The tracks command."""

from typing import TYPE_CHECKING, Annotated

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o
from railslack.engine.clock import format_clock
from railslack.engine.diagnostics import counted

if TYPE_CHECKING:
    from railslack.cli.terminal import Terminal
    from railslack.engine.analyses.tracks import TrackMap

_SECTIONS, _TRAINS, _ROUTES = 200, 60, 5


def tracks(
    timetable: o.TimetableFile,
    reading: o.Reading,
    output: o.Output,
    crew: o.CrewFile = None,
    between: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Show only this track, and each train on it.")
    ] = None,
) -> None:
    """Show the sections of the railway, and the trains that run over them."""
    if between and between[0] == between[1]:
        raise typer.BadParameter("name two different stations", param_hint="--between")
    with c.reporting(output.as_json):
        (plan,), _ = c.read_inputs(timetable, [crew], reading)
        c.show(rs.tracks(plan, between), output, _print)


def _time(time_s: float, is_estimate: bool) -> str:
    return f"~{format_clock(time_s // 60 * 60)}" if is_estimate else format_clock(time_s)


def _title(what: str, count: int, most: int) -> str:
    return what if count <= most else f"{what}: the first {most} of {count:,}; --json and --table have all"


def _print(terminal: "Terminal", result: "TrackMap") -> None:
    terminal.verdict(result.verdict)
    terminal.say(f"Derived from: {', '.join(result.evidence)}.")
    is_any_single = any(own.single_track for own in result.sections)
    rows = (
        (
            own.from_station,
            own.to_station,
            *(f"{count:,}" for count in (own.trains, own.forward, own.backward, own.listing_both)),
            f"{own.run_s / 60:.1f}",
            *(["single" if own.single_track else ""] if is_any_single else []),
        )
        for own in result.sections[:_SECTIONS]
    )
    headers = ["From", "To", ">Trains", ">Out", ">Back", ">Listed", ">Min", *(["Track"] if is_any_single else [])]
    terminal.table(_title("Sections", len(result.sections), _SECTIONS), headers, rows)
    terminal.say()
    terminal.say("Listed: the trains whose timetable names both ends. Min: a usual running time.")
    if result.passages:
        trains = (
            (
                own.train,
                own.entry_station,
                _time(own.entry_s, own.entry_estimated),
                own.exit_station,
                _time(own.exit_s, own.exit_estimated),
            )
            for own in result.passages[:_TRAINS]
        )
        title = _title("Trains", len(result.passages), _TRAINS)
        terminal.table(title, ["Train", "Enters at", ">Time", "Leaves at", ">Time"], trains)
        if any(own.entry_estimated or own.exit_estimated for own in result.passages[:_TRAINS]):
            terminal.say()
            terminal.say("~ marks an estimated passing time.")
    if result.unclear_routes:
        terminal.say()
        terminal.say(_title("Unclear routes", len(result.unclear_routes), _ROUTES), "bold")
        terminal.say("To decide one, paste one of its ways into a file, and give that with --tracks.")
    for route in result.unclear_routes[:_ROUTES]:
        for index, lines in enumerate(route.settings):
            terminal.say()
            taken = f"assumed for {counted(route.trains, 'train')} of all days" if index == 0 else "or else"
            terminal.verbatim([f"# {' – '.join(route.between)}: {taken}", *lines.split("\n")])
    # Those that have a train's place are the routes above.
    terminal.diagnostics(d for d in result.diagnostics if d.code != "route-unclear" or d.file is None)
