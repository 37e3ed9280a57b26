"""The commands on capacity: line and station."""

from typing import Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o
from railslack.io.files.source import decoded_together

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Rate a line or a station by the German rules.")


def _clock(text: str, *names: str) -> Any:
    return typer.Option(*names, metavar="HH:MM", parser=o.valid_clock, help=text)


def _given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


@app.command()
@o.with_groups
def line(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A line file, or a timetable whose sections to rank.")],
    reading: o.Reading,
    output: o.Output,
    section: Annotated[tuple[str, str] | None, typer.Option(metavar="FROM TO", help="Rate this section only.")] = None,
    headway: Annotated[float | None, o.seconds_option("Minimum headway. Default: the delay file's, or 180.")] = None,
    delay_share: Annotated[
        float | None,
        typer.Option(min=0, max=1, metavar="SHARE", callback=o.a_number, help="Late trains. Default: 0.5."),
    ] = None,
    mean_delay: Annotated[float | None, o.seconds_option("Of the late trains. Default: 300.")] = None,
    rank: Annotated[list[str] | None, typer.Option(metavar="CATEGORY", help="Repeat it, highest rank first.")] = None,
    freight: Annotated[list[str] | None, typer.Option(metavar="CATEGORY", help="Counts as freight.")] = None,
    start: Annotated[float | None, _clock("Count trains from this time.")] = None,
    end: Annotated[float | None, _clock("And until this one.")] = None,
) -> None:
    """Find a line's knock-on delay and nominal capacity."""
    options = _given(
        section=section,
        headway_s=headway,
        delay_share=delay_share,
        mean_delay_s=mean_delay,
        ranks=rank or None,
        freight=freight or None,
        from_s=start,
        until_s=end,
    )
    with c.reporting(output.as_json), decoded_together([file], reading.encoding):
        from railslack.cli.capacity_text import print_line
        from railslack.io.settings.toml import is_toml

        if is_toml(file):
            if options or reading != o.Reading(encoding=reading.encoding):
                raise typer.BadParameter("a line file holds all its settings; the other options are for a timetable")
            c.show(rs.line_capacity(rs.read_line(file)), output, print_line)
        else:
            (plan,), model = c.read_inputs(file, [None], reading)
            usual = _given(headway_s=(model and model.defaults.headway_s) or None)
            c.show(rs.section_capacity(plan, **usual | options), output, print_line)


@app.command()
@o.with_groups
def station(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A station file, a list of its trains, or a timetable.")],
    reading: o.Reading,
    output: o.Output,
    trains: Annotated[
        float | None,
        typer.Option(min=0.001, max=1e6, metavar="N", callback=o.a_number, help="Rate it for this many in the period."),
    ] = None,
    name: Annotated[str | None, typer.Option("--station", metavar="NAME", help="The station in a timetable.")] = None,
    layout: Annotated[str | None, o.file_option("Throats and route conflicts, for a list or a timetable.")] = None,
    tracks: Annotated[int | None, typer.Option(min=1, max=1000, metavar="N", help="Platform tracks.")] = None,
    waiting_places: Annotated[
        int | None, typer.Option(min=1, max=1000, metavar="N", help="Before each throat.")
    ] = None,
    start: Annotated[float | None, _clock("The timetable's hour. Default: the busiest.")] = None,
) -> None:
    """Find a station's capacity and its bottleneck."""
    sizes = _given(tracks=tracks, waiting_places=waiting_places)
    with c.reporting(output.as_json), decoded_together([file, layout], reading.encoding):
        from railslack.cli.capacity_text import print_station
        from railslack.io.settings.toml import is_toml

        if name is None and (start is not None or reading != o.Reading(encoding=reading.encoding)):
            raise typer.BadParameter("the options for a timetable need --station")
        if layout and is_toml(file):
            raise typer.BadParameter("a station file needs no --layout")
        own = (rs.read_layout(layout) if layout else rs.StationLayout()).model_copy(update=sizes)
        if name is None:
            model = rs.read_station(file, own).model_copy(update=sizes)
        else:
            model = rs.station_in(c.read_inputs(file, [None], reading)[0][0], name, own, start_s=start)
        c.show(rs.station_capacity(model, trains), output, print_station)
