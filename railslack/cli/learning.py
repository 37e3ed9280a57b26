"""The commands on running records: fit and backtest."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o
from railslack.io.files.source import decoded_together


class Estimator(StrEnum):
    PRIMARY = "primary"
    KERNER = "kerner"


Observed = Annotated[list[str], typer.Argument(metavar="OBSERVED...", help="Running records: files or folders.")]


@dataclass(frozen=True)
class Fitting:
    timetable: Annotated[str | None, o.file_option("The timetable that ran. Default: derived from the records.")] = None
    crew: o.CrewFile = None
    settings: o.RecordSettingsFile = None
    estimator: Annotated[
        Estimator, typer.Option(help="primary estimates from day to day; kerner from mean delays.")
    ] = Estimator.PRIMARY
    half_life: Annotated[
        int | None,
        typer.Option(metavar="DAYS", min=1, help="A day counts half as much as one so much later. Default: all alike."),
    ] = None

    def for_library(self) -> dict[str, Any]:
        return {"estimator": self.estimator.value, "half_life_days": self.half_life}

    def read(self, observed: list[str], reading: o.Reading) -> tuple[Any, Any, Any]:
        """Return the records, the plan if there is one, and the model with the minimum times."""
        from railslack.engine.learning.observations import derive_plan
        from railslack.io.plans import track_settings, with_duties

        def others() -> tuple[list[Any], Any]:
            return (
                c.read_inputs(self.timetable, [self.crew], reading)
                if self.timetable
                else ([None], c.delay_model(reading.delays))
            )

        with decoded_together(
            [*observed, self.settings, self.timetable, self.crew, reading.vehicles], reading.encoding
        ):
            records, ((plan,), model) = c.read_together(lambda: c.running_records(observed, self.settings), others)
        if plan is None and (
            reading.vehicles or self.crew or reading.infer_turns or reading.tracks or reading.share_sections
        ):
            options = reading.for_readers()
            settings = track_settings(options.pop("tracks", None), options.pop("share_sections", False))
            plan = with_duties(derive_plan(records), reading.vehicles, self.crew, observed, **options)
            plan = rs.with_tracks(plan, settings) if settings else plan
            plan = plan.with_inferred_turns() if reading.infer_turns else plan
        return records, plan, model


def fit(
    observed: Observed,
    out: Annotated[str, o.file_option("Where to write the delay model.")],
    fitting: Fitting,
    reading: o.Reading,
    forecasting: o.Forecasting,
    output: o.Output,
) -> None:
    """Learn a delay model from planned and actual times."""
    with c.reporting(output.as_json):
        from railslack.cli.learning_text import print_fit

        records, plan, model = fitting.read(observed, reading)
        result = rs.fit(records, plan, model, **fitting.for_library(), **forecasting.for_library())
        rs.write_delays(result.delays, out)
        c.show(result, output, lambda terminal, own: print_fit(terminal, own, out))


def backtest(
    observed: Observed,
    split: Annotated[
        str,
        typer.Option(metavar="YYYY-MM-DD", help="Fit before this day, and score from it on.", callback=o.valid_date),
    ],
    fitting: Fitting,
    reading: o.Reading,
    forecasting: o.Forecasting,
    output: o.Output,
    every: Annotated[
        int | None, typer.Option(metavar="DAYS", min=1, help="Fit again after so many days. Default: fit once.")
    ] = None,
) -> None:
    """Score a fitted model on days that it has not seen."""
    with c.reporting(output.as_json):
        from railslack.cli.learning_text import print_backtest

        records, plan, model = fitting.read(observed, reading)
        options = fitting.for_library() | forecasting.for_library()
        result = rs.backtest(records, split, plan, model, every_days=every, **options)
        c.show(result, output, print_backtest)
