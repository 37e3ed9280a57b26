"""The standby command."""

from enum import StrEnum
from typing import Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o


class Reserve(StrEnum):
    CREW = "crew"
    VEHICLE = "vehicle"


def standby(
    timetable: o.TimetableFile,
    count: Annotated[int, typer.Option(min=1, max=50, metavar="N", help="How many to place.", show_default=False)],
    reading: o.Reading,
    sampling: o.Sampling,
    output: o.Output,
    crew: o.CrewFile = None,
    reserve: Annotated[Reserve, typer.Option("--for", help="Standby crews, or spare units.")] = Reserve.CREW,
    after: Annotated[float, o.seconds_option("Take over where a departure would be later than this.", least=0)] = 120,
    hours: Annotated[
        float | None,
        typer.Option(
            min=1, max=24, metavar="H", help="A duty's length. Default: 8, and 24 for units.", callback=o.a_number
        ),
    ] = None,
    role: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The crews to replace. Default: driver. Repeatable.")
    ] = None,
) -> None:
    """Place standby crews or spare units where they cut most delay."""
    if role and reserve is Reserve.VEHICLE:
        raise typer.BadParameter("a unit has no role; leave it out, or use --for crew", param_hint="--role")
    for_: Any = reserve.value
    with c.reporting(output.as_json):
        from railslack.cli.standby_text import print_placing

        (plan,), model = c.read_inputs(timetable, [crew], reading)
        result = rs.standby(
            plan,
            model,
            count=count,
            for_=for_,
            after_s=after,
            hours=hours,
            role=role or None,
            **sampling.for_library(),
        )
        c.show(result, output, print_placing)
