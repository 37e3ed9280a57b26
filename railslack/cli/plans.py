"""The commands on a day's plan: check, forecast and compare."""

from enum import StrEnum
from functools import partial
from typing import Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c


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


def read_inputs(
    timetable: str,
    vehicles: str | None,
    crews: list[str | None],
    date: str | None,
    delays: str | None,
    infer_turns: bool,
    **options: Any,
) -> list[Any]:
    """Return the plans, one per crew file, and the delay model."""
    from railslack.io.plans import read_variants

    given = [crew for crew in crews if crew is not None]
    models: list[Any] = []

    def plans() -> Any:
        if models and models[0] is not None:
            options["min_turn_s"] = models[0].defaults.min_turn_s
        return read_variants(timetable, vehicles, given, date, infer_turns=infer_turns, **options)

    return [c.read_together(lambda: models.append(c.delay_model(delays)), plans)[1], models[0]]


def check(
    timetable: c.TimetableFile,
    vehicles: c.VehiclesFile = None,
    crew: c.CrewFile = None,
    date: c.Date = None,
    delays: c.DelaysFile = None,
    infer_turns: c.InferTurns = False,
    period: c.Period = None,
    time_unit: c.TimeUnit = None,
    as_json: c.AsJson = False,
) -> None:
    """List every problem of a plan, with file, line, cause and fix."""
    from railslack.cli.plan_text import print_check

    with c.reporting(as_json, is_check=True):
        (plan,), model = read_inputs(
            timetable, vehicles, [crew], date, delays, infer_turns, period_s=period, time_unit_s=time_unit
        )
        report = rs.check(plan, model)
        c.show(report, as_json, print_check)
    raise typer.Exit(0 if report.ok else 1)


def forecast(
    timetable: c.TimetableFile,
    vehicles: c.VehiclesFile = None,
    crew: c.CrewFile = None,
    date: c.Date = None,
    delays: c.DelaysFile = None,
    infer_turns: c.InferTurns = False,
    period: c.Period = None,
    time_unit: c.TimeUnit = None,
    method: c.MethodName = c.Method.AUTO,
    samples: c.Samples = None,
    seed: c.Seed = 0,
    punctual_under: c.PunctualUnder = 360,
    step: c.Step = 6,
    by: Annotated[list[Grouping] | None, typer.Option(help="Also print this table. May be repeated.")] = None,
    as_json: c.AsJson = False,
) -> None:
    """Forecast how punctually a plan will run."""
    from railslack.cli.plan_text import print_forecast

    with c.reporting(as_json):
        (plan,), model = read_inputs(
            timetable, vehicles, [crew], date, delays, infer_turns, period_s=period, time_unit_s=time_unit
        )
        result = rs.forecast(
            plan, model, method=method.value, samples=samples, seed=seed, punctual_under_s=punctual_under, step_s=step
        )
        c.show(result, as_json, partial(print_forecast, groupings=by or []))


def compare(
    timetable: c.TimetableFile,
    crew: Annotated[list[str], c.file_option("A crew plan; give two or more. The first is the reference.")],
    vehicles: c.VehiclesFile = None,
    date: c.Date = None,
    delays: c.DelaysFile = None,
    infer_turns: c.InferTurns = False,
    period: c.Period = None,
    time_unit: c.TimeUnit = None,
    method: Annotated[
        CompareMethod, typer.Option(help="As for forecast; observed works from --observed.")
    ] = CompareMethod.AUTO,
    observed: Annotated[list[str] | None, c.file_option("Running records of the first crew plan.")] = None,
    settings: c.RecordSettingsFile = None,
    samples: c.Samples = None,
    seed: c.Seed = 0,
    punctual_under: c.PunctualUnder = 360,
    step: c.Step = 6,
    as_json: c.AsJson = False,
) -> None:
    """Rank crew plans, and name the crew changes that cost most."""
    if len(crew) < 2:
        raise typer.BadParameter("give it at least twice", param_hint="--crew")
    if (method is CompareMethod.OBSERVED) != bool(observed):
        raise typer.BadParameter("it goes together with --method observed", param_hint="--observed")
    from railslack.cli.plan_text import print_comparison

    with c.reporting(as_json):
        plans, model = read_inputs(
            timetable, vehicles, [*crew], date, delays, infer_turns, period_s=period, time_unit_s=time_unit
        )
        records = c.running_records(observed, settings) if observed else None
        result = rs.compare(
            plans,
            model,
            method=method.value,
            observed=records,
            samples=samples,
            seed=seed,
            punctual_under_s=punctual_under,
            step_s=step,
        )
        c.show(result, as_json, print_comparison)
