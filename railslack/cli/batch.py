"""The batch command."""

import datetime as dt
from pathlib import PurePath
from typing import TYPE_CHECKING, Annotated

import typer

import railslack as rs
from railslack.cli import common as c
from railslack.cli import options as o
from railslack.cli import status_line

if TYPE_CHECKING:
    from railslack.batches.batch import Batch
    from railslack.cli.terminal import Terminal

_ROWS = 60


def _dates(texts: list[str]) -> list[dt.date]:
    dates = []
    for text in texts:
        first, _, last = text.partition("..")
        start, end = (dt.date.fromisoformat(str(o.valid_date(part))) for part in (first, last or first))
        if not 0 <= (end - start).days <= 3660:
            raise typer.BadParameter(f"{text} runs backwards, or over more than ten years", param_hint="--date")
        dates += [start + dt.timedelta(days) for days in range((end - start).days + 1)]
    return list(dict.fromkeys(dates))


def batch(
    timetable: o.TimetableFile,
    reading: o.Formats,
    forecasting: o.Forecasting,
    output: o.Output,
    crew: Annotated[list[str] | None, o.file_option("A crew plan. May be repeated.")] = None,
    date: Annotated[
        list[str] | None, typer.Option(metavar="DAY[..DAY]", help="A day or a range, as YYYY-MM-DD. May be repeated.")
    ] = None,
    delays: Annotated[list[str] | None, o.file_option("A delay model. May be repeated.")] = None,
    out: Annotated[str | None, o.file_option("Keep each result here as it comes, and resume from it.")] = None,
    method: o.MethodName = o.Method.AUTO,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    patience: Annotated[
        int, typer.Option(min=1, metavar="SECONDS", help="Give up when the cluster has had no worker for so long.")
    ] = 60,
    workers: Annotated[int | None, typer.Option(min=1, max=1024, metavar="N", help="Local cores to use.")] = None,
) -> None:
    """Forecast every combination of crew plans, dates and delay models."""
    dates = _dates(date or [])
    with c.reporting(output.as_json):
        try:
            result = rs.batch(
                timetable,
                reading.vehicles,
                crews=crew or (),
                dates=dates,
                delays=delays or (),
                out=out,
                scheduler=scheduler,
                patience_s=patience,
                workers=workers,
                reading=reading.for_readers() | {"infer_turns": reading.infer_turns},
                method=method.value,
                **forecasting.for_library(),
            )
        except KeyboardInterrupt:
            status_line.end()
            typer.echo("Stopped. " + ("The same command resumes." if out else "With --out, a batch resumes."), err=True)
            raise typer.Exit(130) from None
        c.show(result, output, _print)
    raise typer.Exit(1 if result.failed else 0)


def _print(terminal: "Terminal", result: "Batch") -> None:
    from railslack.cli.terminal import percent, seconds

    terminal.verdict(result.verdict)
    rows = (
        (
            case.date or "–",
            *(PurePath(name).name if name else "–" for name in (case.crew, case.delays)),
            percent(case.punctuality),
            seconds(case.mean_delay_s, 1) if case.ok else "failed",
        )
        for case in result.cases[:_ROWS]
    )
    title = f"The first {_ROWS} cases; --json and --table have all" if len(result.cases) > _ROWS else ""
    terminal.table(title, ["Date", "Crew plan", "Delay model", ">Punctual", ">Mean delay"], rows)
    terminal.diagnostics([*result.diagnostics, *(d for case in result.cases for d in case.diagnostics)])
