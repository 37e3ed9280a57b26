"""The commands on running records: fit and backtest."""

from enum import StrEnum
from typing import Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli.plans import read_inputs


class Estimator(StrEnum):
    PRIMARY = "primary"
    KERNER = "kerner"


Observed = Annotated[list[str], typer.Argument(metavar="OBSERVED...", help="Running records: files or folders.")]
Timetable = Annotated[str | None, c.file_option("The timetable that ran. Default: derived from the records.")]
Minima = Annotated[str | None, c.file_option("A delay file whose minimum times are the starting point.")]
EstimatorName = Annotated[Estimator, typer.Option(help="primary estimates from day to day; kerner from mean delays.")]


def _read(
    observed: list[str],
    settings: str | None,
    timetable: str | None,
    vehicles: str | None,
    crew: str | None,
    date: str | None,
    delays: str | None,
) -> tuple[Any, Any, Any]:
    if timetable is not None:
        records, ((plan,), model) = c.read_together(
            lambda: c.running_records(observed, settings),
            lambda: read_inputs(timetable, vehicles, [crew], date, delays, False),
        )
        return records, plan, model
    records, model = c.read_together(lambda: c.running_records(observed, settings), lambda: c.delay_model(delays))
    if vehicles is None and crew is None:
        return records, None, model
    from railslack.engine.learning.observations import derive_plan
    from railslack.io.plans import with_duties

    return records, with_duties(derive_plan(records), vehicles, crew), model


def fit(
    observed: Observed,
    out: Annotated[str, c.file_option("Where to write the delay model.")],
    timetable: Timetable = None,
    vehicles: c.VehiclesFile = None,
    crew: c.CrewFile = None,
    date: c.Date = None,
    delays: Minima = None,
    settings: c.RecordSettingsFile = None,
    estimator: EstimatorName = Estimator.PRIMARY,
    punctual_under: c.PunctualUnder = 360,
    as_json: c.AsJson = False,
) -> None:
    """Learn a delay model from planned and actual times."""
    from railslack.cli.learning_text import print_fit

    with c.reporting(as_json):
        records, plan, model = _read(observed, settings, timetable, vehicles, crew, date, delays)
        result = rs.fit(records, plan, model, estimator=estimator.value, punctual_under_s=punctual_under)
        rs.write_delays(
            result.delays,
            out,
            [*records.files, *result.forecast.plan.files, settings, delays, timetable, vehicles, crew],
        )
        c.show(result, as_json, lambda terminal, own: print_fit(terminal, own, out))


def backtest(
    observed: Observed,
    split: Annotated[
        str,
        typer.Option(metavar="YYYY-MM-DD", help="Fit before this day, and score from it on.", callback=c.valid_date),
    ],
    timetable: Timetable = None,
    vehicles: c.VehiclesFile = None,
    crew: c.CrewFile = None,
    date: c.Date = None,
    delays: Minima = None,
    settings: c.RecordSettingsFile = None,
    estimator: EstimatorName = Estimator.PRIMARY,
    punctual_under: c.PunctualUnder = 360,
    as_json: c.AsJson = False,
) -> None:
    """Score a fitted model on days that it has not seen."""
    from railslack.cli.learning_text import print_backtest

    with c.reporting(as_json):
        records, plan, model = _read(observed, settings, timetable, vehicles, crew, date, delays)
        result = rs.backtest(records, split, plan, model, estimator=estimator.value, punctual_under_s=punctual_under)
        c.show(result, as_json, print_backtest)
