"""The options that commands share, and how a command ends. Light, so that --help is quick."""

import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from railslack.engine.diagnostics import InputError

if TYPE_CHECKING:
    from railslack.cli.terminal import Terminal
    from railslack.engine.delays.model import DelayModel


class Method(StrEnum):
    AUTO = "auto"
    CONVOLUTION = "convolution"
    SIMULATION = "simulation"


def valid_date(text: str | None) -> str | None:
    if text is None:
        return None
    from railslack.io.values import parse_date

    try:
        return parse_date(text).isoformat()
    except ValueError as problem:
        raise typer.BadParameter(str(problem)) from None


def a_number(value: float | None) -> float | None:
    if value != value:
        raise typer.BadParameter("it is not a number")
    return value


def file_option(text: str, *names: str) -> Any:
    return typer.Option(*names, metavar="FILE", help=text, show_default=False)


def seconds_option(text: str, *names: str, least: float = 1, most: float = 86_400) -> Any:
    return typer.Option(*names, metavar="SECONDS", help=text, min=least, max=most, callback=a_number)


TimetableFile = Annotated[str, typer.Argument(metavar="TIMETABLE", help="The timetable, in any known format.")]
VehiclesFile = Annotated[str | None, file_option("Vehicle circulations.")]
CrewFile = Annotated[str | None, file_option("Crew shifts.")]
DelaysFile = Annotated[str | None, file_option("The delay model. Without it, delays are assumed.")]
Date = Annotated[
    str | None,
    typer.Option(metavar="YYYY-MM-DD", help="The operating day. Default: the busiest.", callback=valid_date),
]
InferTurns = Annotated[bool, typer.Option("--infer-turns", help="Guess turns where circulations are missing.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
MethodName = Annotated[Method, typer.Option(help="auto convolves, and simulates where that is not accurate.")]
Samples = Annotated[
    int | None, typer.Option(min=2, max=10**9, metavar="N", help="Days to simulate. Default: by plan size.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")]
PunctualUnder = Annotated[float, seconds_option("An arrival with less delay is punctual.")]
Period = Annotated[float | None, seconds_option("The period, where the source states none.", most=7 * 86_400)]
TimeUnit = Annotated[float | None, seconds_option("LinTim: the length of its time unit. Default: 60.", least=0.001)]
RecordSettingsFile = Annotated[str | None, file_option("How to read the records: columns, excluded days, offsets.")]
Step = Annotated[float, seconds_option("Grid step of the convolution.", least=0.25, most=3600)]


def delay_model(path: str | None) -> "DelayModel | None":
    from railslack.io.settings import read_delays

    return None if path is None else read_delays(path)


def running_records(paths: list[str], settings: str | None) -> Any:
    from rich.console import Console
    from rich.progress import Progress

    from railslack.io.records.read import read_records

    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("Reading records", total=None)
        return read_records(paths, settings, progress=lambda done, total: bar.update(task, completed=done, total=total))


def read_together(*readers: Callable[[], Any]) -> list[Any]:
    """Run every reader before giving up, so that one pass names the problems of all files."""
    results, failures = [], []
    for read in readers:
        try:
            results.append(read())
        except InputError as failure:
            failures += failure.diagnostics
    if failures:
        plans = [item for result in results for item in (result if isinstance(result, list) else [result])]
        raise InputError(*failures, *(d for plan in plans for d in getattr(plan, "diagnostics", ())))
    return results


@contextmanager
def reporting(as_json: bool, *, is_check: bool = False) -> Iterator[None]:
    """Turn bad input into diagnostics and exit status 1, and pass the library's notices to stderr."""
    logger, handler = logging.getLogger("railslack"), logging.StreamHandler(sys.stderr)
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    except InputError as failure:
        if as_json:
            print(json.dumps({"diagnostics": [asdict(d) for d in failure.diagnostics]}, indent=2))
        else:
            from railslack.cli.terminal import Terminal

            terminal = Terminal(stderr=not is_check)
            terminal.verdict("The input cannot be used.")
            terminal.diagnostics(failure.diagnostics, every=is_check)
        raise typer.Exit(1) from None
    finally:
        logger.removeHandler(handler)


def show(result: Any, as_json: bool, for_people: Callable[["Terminal", Any], None], **more: Any) -> None:
    if as_json:
        summary = result.summary() if hasattr(result, "summary") else result
        extras = {key: part.model_dump(mode="json") for key, part in more.items() if part is not None}
        print(json.dumps(summary.model_dump(mode="json") | extras, indent=2))
    else:
        from railslack.cli.terminal import Terminal

        for_people(Terminal(), result)
