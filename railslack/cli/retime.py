"""The retime command."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o

_EVENT = "TRAIN,STATION[,arrival|departure]"


def _event(text: str) -> tuple[str, ...]:
    """A station's name may hold commas, so only the first one and the one before a keyword divide."""
    train, _, rest = text.partition(",")
    station, comma, side = rest.rpartition(",")
    has_side = comma and side.strip().lower() in ("arrival", "departure")
    parts = tuple(part.strip() for part in ((train, station, side.lower()) if has_side else (train, rest)))
    if not all(parts):
        raise typer.BadParameter(f"{text!r} lacks a train or a station; write {_EVENT}", param_hint="--pin-event")
    return parts


def retime(
    timetable: o.TimetableFile,
    out: Annotated[str, typer.Option(metavar="FOLDER", help="Where to write the new plan.", show_default=False)],
    reading: o.Reading,
    sampling: o.Sampling,
    output: o.Output,
    crew: o.CrewFile = None,
    rules: o.RulesFile = None,
    max_shift: Annotated[float, o.seconds_option("How far a time may move either way.", least=0)] = 120,
    resolution: Annotated[float, o.seconds_option("Times move in steps of this.", least=0.1, most=3600)] = 6,
    keep_rides: Annotated[
        bool, typer.Option("--keep-rides", help="Keep passengers' planned rides as long as they are, on average.")
    ] = False,
    pin_train: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Keep the times of this train or line. Repeatable.")
    ] = None,
    pin_station: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Keep all times at this station. Repeatable.")
    ] = None,
    pin_event: Annotated[
        list[str] | None, typer.Option(metavar=_EVENT, help="Keep a train's times at one station. Repeatable.")
    ] = None,
    to: Annotated[o.Form, typer.Option(help="The form of the new plan.")] = o.Form.XML,
) -> None:
    """Move times a little, so that margin lies where it cuts delay."""
    events = [_event(text) for text in pin_event or ()]
    form: Any = to.value
    with c.reporting(output.as_json):
        from railslack.cli.retime_text import print_retiming
        from railslack.engine.diagnostics import in_reading_order, raise_on_errors
        from railslack.io.files.output import refuse_inputs
        from railslack.io.plan_folder import drafted

        (plan,), model = c.read_inputs(timetable, [crew], reading, rules=rules)
        raise_on_errors(plan.diagnostics)
        # The old plan makes the same files as the new one, so it shows before the search what would be refused after.
        with drafted(plan, out, form, model):
            refuse_inputs(filter(None, (output.report, output.table)), [])
        result = rs.retime(
            plan,
            model,
            max_shift_s=max_shift,
            resolution_s=resolution,
            keep_rides=keep_rides,
            pin_trains=pin_train or (),
            pin_stations=pin_station or (),
            pin_events=events,
            **sampling.for_library(),
        )
        with drafted(result.plan, out, form, model) as draft:
            found = in_reading_order([*result.diagnostics, *draft.diagnostics])
            result = replace(result, _summary=result.summary().model_copy(update={"diagnostics": found}))
            for_people = partial(print_retiming, out=out, files=[path.name for path in draft.files])
            c.show(result, output, for_people, along_with=draft.handed_over())
