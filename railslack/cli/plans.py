"""The commands on a day's plan: check, forecast, compare and convert."""

from dataclasses import replace
from enum import StrEnum
from functools import partial
from pathlib import PurePath
from typing import Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o
from railslack.cli.options import Form
from railslack.io.files.source import decoded_together


class CompareMethod(StrEnum):
    AUTO = "auto"
    CONVOLUTION = "convolution"
    SIMULATION = "simulation"
    OBSERVED = "observed"


class Grouping(StrEnum):
    TRAIN = "train"
    STATION = "station"
    LINE = "line"
    HOUR = "hour"
    SHIFT = "shift"
    LINK = "link"
    CONNECTION = "connection"
    EVENT = "event"
    REORDERING = "reordering"


_BY_ENDING = {".xlsx": Form.XLSX, ".graphml": Form.GRAPHML, ".railml": Form.RAILML, ".zip": Form.GTFS}


def check(
    timetable: o.TimetableFile,
    reading: o.Reading,
    crew: o.CrewFile = None,
    rules: o.RulesFile = None,
    as_json: o.AsJson = False,
) -> None:
    """List every problem of a plan, with file, line, cause and fix."""
    with c.reporting(as_json, is_check=True):
        from railslack.cli.plan_text import print_check

        (plan,), model = c.read_inputs(timetable, [crew], reading, rules=rules)
        report = rs.check(plan, model)
        c.show(report, o.Output(as_json), print_check)
    raise typer.Exit(0 if report.ok else 1)


def forecast(
    timetable: o.TimetableFile,
    reading: o.Reading,
    forecasting: o.Forecasting,
    output: o.Output,
    crew: o.CrewFile = None,
    rules: o.RulesFile = None,
    method: o.MethodName = o.Method.AUTO,
    by: Annotated[list[Grouping] | None, typer.Option(help="Also print this table. May be repeated.")] = None,
) -> None:
    """Forecast how punctually a plan will run."""
    with c.reporting(output.as_json):
        from railslack.cli.plan_text import print_forecast

        (plan,), model = c.read_inputs(timetable, [crew], reading, rules=rules)
        if Grouping.REORDERING in (by or ()) and not (model and any(own.kind == "reorder" for own in model.dispatch)):
            problem = 'reordering needs a [[dispatch]] rule of kind "reorder" in the file given with --delays'
            raise typer.BadParameter(problem, param_hint="--by")
        result = rs.forecast(plan, model, method=method.value, **forecasting.for_library())
        c.show(result, output, partial(print_forecast, groupings=by or []), [name.value for name in by or ()])


def compare(
    timetable: o.TimetableFile,
    crew: Annotated[list[str], o.file_option("A crew plan; give two or more. The first is the reference.")],
    reading: o.Reading,
    forecasting: o.Forecasting,
    output: o.Output,
    method: Annotated[
        CompareMethod, typer.Option(help="As for forecast; observed works from --observed.")
    ] = CompareMethod.AUTO,
    observed: Annotated[list[str] | None, o.file_option("Running records of the first crew plan.")] = None,
    settings: o.RecordSettingsFile = None,
    vehicles: Annotated[list[str] | None, o.file_option("Vehicle circulations: once, or once for each --crew.")] = None,
    rules: o.RulesFile = None,
) -> None:
    """Rank crew plans, and name the crew changes that cost most."""
    if len(crew) < 2:
        raise typer.BadParameter("give it at least twice", param_hint="--crew")
    if vehicles and len(vehicles) == 1:
        reading, vehicles = replace(reading, vehicles=vehicles[0]), None
    if vehicles and len(vehicles) != len(crew):
        problem = f"it is given {len(vehicles)} times for {len(crew)} crew plans; give it once, or once for each"
        raise typer.BadParameter(problem, param_hint="--vehicles")
    if (method is CompareMethod.OBSERVED) != bool(observed):
        raise typer.BadParameter("it goes together with --method observed", param_hint="--observed")
    with c.reporting(output.as_json):
        from railslack.cli.plan_text import print_comparison

        plans, model = c.read_inputs(timetable, crew, reading, vehicles=vehicles or (), rules=rules)
        with decoded_together([timetable, *crew, settings], reading.encoding):
            records = c.running_records(observed, settings) if observed else None
        result = rs.compare(plans, model, method=method.value, observed=records, **forecasting.for_library())
        c.show(result, output, print_comparison)


def convert(
    timetable: o.TimetableFile,
    out: Annotated[str, typer.Option(metavar="PATH", help="A folder for xml, csv and gtfs; else a file.")],
    reading: o.Reading,
    crew: o.CrewFile = None,
    to: Annotated[Form | None, typer.Option(help="Default: by the ending of --out, else xml.")] = None,
    as_json: o.AsJson = False,
) -> None:
    """Write a plan as XML, tables, railML or GTFS, or its event graph as GraphML."""
    form: Any = (to or _BY_ENDING.get(PurePath(out).suffix.lower(), Form.XML)).value
    with c.reporting(as_json):
        from railslack.cli.plan_text import Conversion, print_conversion
        from railslack.engine.diagnostics import in_reading_order, raise_on_errors
        from railslack.io.convert import what_is_lost

        (plan,), model = c.read_inputs(timetable, [crew], reading)
        read = [*plan.notes, *plan.crew_notes]
        raise_on_errors(read)  # what could not be read would be missing from the copy
        files = rs.write_plan(plan, out, form, model)
        result = Conversion(files=list(map(str, files)), diagnostics=in_reading_order(read + what_is_lost(plan, form)))
        c.show(result, o.Output(as_json), print_conversion)
