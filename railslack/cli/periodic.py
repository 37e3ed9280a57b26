"""The commands on a periodic timetable: stability and replacement."""

from functools import partial
from typing import Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli.plans import read_inputs
from railslack.engine.clock import parse_clock


def _clock(text: str) -> float:
    try:
        return parse_clock(text)
    except ValueError as problem:
        raise typer.BadParameter(str(problem)) from None


Start = Annotated[
    float | None, typer.Option(metavar="HH:MM", parser=_clock, help="Where to cut the period from a day plan.")
]
AsGiven = Annotated[bool, typer.Option("--as-given", help="LinTim: count every row as one precedence.")]


def stability(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A periodic timetable, or a day plan.")],
    vehicles: c.VehiclesFile = None,
    crew: c.CrewFile = None,
    date: c.Date = None,
    delays: c.DelaysFile = None,
    infer_turns: c.InferTurns = False,
    period: c.Period = None,
    start: Start = None,
    as_given: AsGiven = False,
    time_unit: c.TimeUnit = None,
    late_train: Annotated[str | None, typer.Option(metavar="NUMBER", help="Follow a delay of this train.")] = None,
    late_at: Annotated[
        str | None, typer.Option(metavar="STATION", help="Where it leaves late. Default: its start.")
    ] = None,
    late_by: Annotated[float, c.seconds_option("How late it leaves.")] = 300,
    as_json: c.AsJson = False,
) -> None:
    """Find the critical cycles and the stability reserve."""
    from railslack.cli.periodic_text import print_stability

    with c.reporting(as_json):
        reading = {"period_s": period, "as_given": as_given, "time_unit_s": time_unit}
        (plan,), model = read_inputs(source, vehicles, [crew], date, delays, infer_turns, **reading)
        result = rs.stability(plan, model, period_s=period, start_s=start)
        spread = result.spread(late_train, late_at, late_by) if late_train else None
        c.show(result, as_json, partial(print_stability, spread=spread), spread=spread)


def replacement(
    normal: Annotated[str, typer.Argument(metavar="NORMAL", help="The normal timetable.")],
    variants: Annotated[list[str], typer.Argument(metavar="VARIANT...", help="Timetables, or TOML files of measures.")],
    vehicles: c.VehiclesFile = None,
    crew: c.CrewFile = None,
    date: c.Date = None,
    delays: c.DelaysFile = None,
    infer_turns: c.InferTurns = False,
    period: c.Period = None,
    start: Start = None,
    as_given: AsGiven = False,
    time_unit: c.TimeUnit = None,
    change_penalty: Annotated[
        float | None, c.seconds_option("Added per change. Default: the source's, or 0.", least=0)
    ] = None,
    seed: c.Seed = 0,
    punctual_under: c.PunctualUnder = 360,
    as_json: c.AsJson = False,
) -> None:
    """Choose between replacement timetables."""
    from railslack.cli.periodic_text import print_replacement
    from railslack.io.settings import is_toml

    def read(path: str, **more: Any) -> list[Any]:
        reading = {"period_s": period, "as_given": as_given, "time_unit_s": time_unit, **more}
        return read_inputs(path, vehicles, [crew], date, delays, infer_turns, **reading)

    def variant(path: str) -> Any:
        return rs.read_measures(path) if is_toml(path) else read(path, variant_of=normal)[0][0]

    with c.reporting(as_json):
        ((plan,), model), *others = c.read_together(
            partial(read, normal), *(partial(variant, path) for path in variants)
        )
        options: dict[str, Any] = {"seed": seed, "punctual_under_s": punctual_under}
        result = rs.replacement(
            plan, others, model, period_s=period, start_s=start, change_penalty_s=change_penalty, **options
        )
        c.show(result, as_json, print_replacement)
