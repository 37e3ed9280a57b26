"""The options that commands share, in groups. Light, so that --help is quick."""

import inspect
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from railslack.engine.clock import parse_clock

_TAKEN_ONCE = ("FILE", "FOLDER", "PATH", "YYYY-MM-DD")


class Method(StrEnum):
    AUTO = "auto"
    CONVOLUTION = "convolution"
    SIMULATION = "simulation"


class Form(StrEnum):
    XML = "xml"
    CSV = "csv"
    XLSX = "xlsx"
    GRAPHML = "graphml"
    RAILML = "railml"
    GTFS = "gtfs"


class Language(StrEnum):
    EN = "en"
    DE = "de"


def _ending(*endings: str) -> Callable[[str | None], str | None]:
    def check(name: str | None) -> str | None:
        if name is not None and not name.lower().endswith(endings):
            raise typer.BadParameter(f"the name must end in {' or '.join(endings)}")
        return name

    return check


def valid_date(text: str | None) -> str | None:
    if text is None:
        return None
    from railslack.io.files.values import parse_date

    try:
        return parse_date(text).isoformat()
    except ValueError as problem:
        raise typer.BadParameter(str(problem)) from None


def valid_clock(text: str) -> float:
    try:
        return parse_clock(text)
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
CrewFile = Annotated[str | None, file_option("Crew shifts.")]
RulesFile = Annotated[
    str | None,
    typer.Option(metavar="FILE|PRESET", help="Working-time rules: a file, or de-arbzg, eu-2005-47 or ch-azg."),
]
RecordSettingsFile = Annotated[str | None, file_option("How to read the records: columns, excluded days, offsets.")]
MethodName = Annotated[Method, typer.Option(help="auto convolves, and simulates where that is not accurate.")]
ColumnsFile = Annotated[str | None, file_option("Tables: a mapping for their headers and sheets.")]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of files that are not UTF-8, such as cp1250.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


@dataclass(frozen=True)
class Formats:
    """What goes with a timetable on every day, and how to read it."""

    vehicles: Annotated[str | None, file_option("Vehicle circulations.")] = None
    infer_turns: Annotated[bool, typer.Option("--infer-turns", help="Guess turns where circulations are missing.")] = (
        False
    )
    period: Annotated[float | None, seconds_option("The period, where the source states none.", most=7 * 86_400)] = None
    mode: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="GTFS, NeTEx, railML: keep only this mode, such as rail.")
    ] = None
    columns: ColumnsFile = None
    encoding: Encoding = None
    tolerance: Annotated[float, seconds_option("Tables: how far a duty's times may be off.", least=0)] = 120
    time_unit: Annotated[float | None, seconds_option("LinTim: its unit of time. Default: 60.", least=0.001)] = None
    as_given: Annotated[bool, typer.Option("--as-given", help="LinTim: count every row as one precedence.")] = False
    strict: Annotated[bool, typer.Option("--strict", help="Refuse a file instead of leaving out what is faulty.")] = (
        False
    )
    tracks: Annotated[str | None, file_option("Routes, single track, and where trains can turn.")] = None
    share_sections: Annotated[
        bool, typer.Option("--share-sections", help="Count trains on the sections that they pass without listing.")
    ] = False

    def for_readers(self) -> dict[str, Any]:
        return {
            "period_s": self.period,
            "modes": tuple(self.mode or ()),
            "columns": self.columns,
            "tolerance_s": self.tolerance,
            "time_unit_s": self.time_unit,
            "as_given": self.as_given,
            # Only where they are given, since a batch's journal knows its cases by these keys.
            **({"encoding": self.encoding} if self.encoding else {}),
            **({"strict": True} if self.strict else {}),
            **({"tracks": self.tracks} if self.tracks else {}),
            **({"share_sections": True} if self.share_sections else {}),
        }


@dataclass(frozen=True)
class Reading(Formats):
    date: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="The operating day. Default: the busiest.", callback=valid_date),
    ] = None
    delays: Annotated[str | None, file_option("The delay model, with its minimum times. Default: assumed.")] = None


@dataclass(frozen=True)
class Sampling:
    samples: Annotated[
        int | None, typer.Option(min=2, metavar="N", help="Days to simulate. Default: by plan size.")
    ] = None
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")] = 0
    punctual_under: Annotated[float, seconds_option("An arrival with less delay is punctual.")] = 360

    def for_library(self) -> dict[str, Any]:
        return {"samples": self.samples, "seed": self.seed, "punctual_under_s": self.punctual_under}


@dataclass(frozen=True)
class Forecasting(Sampling):
    step: Annotated[float, seconds_option("Grid step of the convolution.", least=0.25, most=3600)] = 6

    def for_library(self) -> dict[str, Any]:
        return super().for_library() | {"step_s": self.step}


@dataclass(frozen=True)
class Output:
    as_json: AsJson = False
    report: Annotated[
        str | None, typer.Option(metavar="FILE.html", help="Also write a report.", callback=_ending(".html", ".htm"))
    ] = None
    table: Annotated[
        str | None,
        typer.Option(metavar="FILE.xlsx|.csv", help="Also write the tables.", callback=_ending(".xlsx", ".csv")),
    ] = None
    lang: Annotated[Language, typer.Option(help="The language of report and tables.")] = Language.EN


class Command(TyperCommand):
    """Refuses a second file or day where one is taken, since the parser would drop the first without a word."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        for option, count in Counter(self.make_parser(ctx).parse_args(list(args))[2]).items():
            if count > 1 and not option.multiple and (option.metavar or "").startswith(_TAKEN_ONCE):
                raise typer.BadParameter(f"it is given {count} times; give it once", ctx, param_hint=option.opts[0])
        return super().parse_args(ctx, args)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let typer see the fields of a command's dataclass parameters as options of their own.

    A parameter of the command itself takes the place of a field with its name, which then keeps its default.
    """
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}
    flat = [p for p in own if p.name not in groups]
    taken = {p.name for p in flat}
    flat += [
        p for group in groups.values() for p in inspect.signature(group).parameters.values() if p.name not in taken
    ]

    @wraps(command)
    def run(**given: Any) -> None:
        made = {
            name: group(**{f.name: given.pop(f.name) for f in fields(group) if f.name not in taken})
            for name, group in groups.items()
        }
        command(**made, **given)

    run.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run
