"""Capacity results for people."""

from railslack.cli.terminal import Terminal, percent, seconds
from railslack.engine.analyses.line_capacity import LineCapacity
from railslack.engine.analyses.section_capacity import SectionCapacity
from railslack.engine.analyses.station_capacity import StationCapacity

_SECTIONS = 12


def print_line(terminal: Terminal, result: LineCapacity) -> None:
    terminal.verdict(result.verdict)
    terminal.table(
        result.name,
        ["", ">Planned", ">At the limit"],
        [
            ["Trains", f"{result.trains:.1f}", f"{result.nominal_capacity:.1f}"],
            ["Mean buffer", seconds(result.buffer_s), seconds(result.required_buffer_s)],
            [
                "Knock-on delay per train",
                seconds(result.knock_on_delay_s, 1),
                seconds(result.permitted_knock_on_s / result.nominal_capacity, 1),
            ],
            ["Knock-on delay in all", seconds(result.total_knock_on_s), seconds(result.permitted_knock_on_s)],
        ],
    )
    terminal.say()
    how = f"The mean headway is {seconds(result.headway_s)}, and buffers are {result.distribution.replace('_', '-')}"
    if isinstance(result, SectionCapacity):
        worst = result.sections[0]
        others = ", ".join(f"{name} {bic:.0f}" for name, bic in worst.bic.items())
        terminal.say(
            f"{how} (BIC: {others}). Unfitted, they give a quality factor of {worst.unfitted_quality_factor:.2f}."
        )
        if len(result.sections) > 1:
            terminal.table(
                f"The worst of {len(result.sections):,} sections",
                ["From", "To", ">Trains", ">Capacity", ">Buffer", "Fit", ">Quality"],
                (
                    [
                        s.from_station,
                        s.to_station,
                        s.trains,
                        f"{s.nominal_capacity:.1f}",
                        seconds(s.buffer_s),
                        s.distribution,
                        f"{s.quality_factor:.2f}",
                    ]
                    for s in result.sections[:_SECTIONS]
                ),
            )
    else:
        terminal.say(f"{how}.")
    terminal.diagnostics(result.diagnostics)


def print_station(terminal: Terminal, result: StationCapacity) -> None:
    terminal.verdict(result.verdict)
    rows = []
    for e in result.elements:
        values = [f"{own:.3f}" if e.figure == "queue_length" else percent(own) for own in (e.value, e.limit)]
        alone = "no end" if e.isolated_quality_factor is None else f"{e.isolated_quality_factor:.2f}"
        rows.append([e.name, percent(e.load, 0), e.figure.replace("_", " "), *values, f"{e.quality_factor:.2f}", alone])
    headers = ["Element", ">Load", "Figure", ">Value", ">Limit", ">Quality", ">Isolated"]
    terminal.table(f"With {result.trains:.4g} trains on {result.station.tracks} tracks", headers, rows)
    terminal.say()
    terminal.say(
        f"Rated each by itself, the elements allow {result.isolated_capacity:.1f} trains "
        f"({result.isolated_bottleneck})."
    )
    if result.station.leaving_holds_track:
        terminal.say("A track counts as taken until its train has cleared the throat.")
    terminal.say(f"The chain has {result.states:,} states; its residual is {result.residual:.0e}.")
    terminal.diagnostics(result.diagnostics)
