"""What a report is made of. All text here is plain; whoever shows it escapes it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from railslack.engine.diagnostics import Diagnostic, trains_lost

Json = dict[str, Any]


class Figure(NamedTuple):
    label: str
    value: str
    note: str = ""


class Column(NamedTuple):
    """A column with a `write` holds numbers, and is sorted by them."""

    header: str
    write: Callable[[Any], str] | None = None


@dataclass(frozen=True)
class View:
    """One choice of a chart's selectors. Traces and layout are plotly's."""

    path: Sequence[str]
    data: list[Json]
    layout: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    lead: str
    layout: Json
    views: list[View]
    selectors: Sequence[str] = ()
    base: Sequence[Json] = ()  # what the traces of all views share, by position
    left_out: str = ""


@dataclass(frozen=True)
class Map(Chart):
    """Its layout is a sheet and its traces are layers, from `network_map`. Without views, `left_out` says why."""


@dataclass(frozen=True)
class Table:
    id: str
    title: str
    lead: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    left_out: str = ""


@dataclass(frozen=True)
class Basis:
    inputs: list[str]
    assumptions: list[str]
    method: list[str]
    uncertainty: list[str]


@dataclass(frozen=True)
class Page:
    title: str
    verdict: str
    figures: list[Figure]
    overview: Table | None
    # Computed only for a whole report, and not for a glance in a notebook.
    pictures: Callable[[], Iterable[Chart | Table]]
    basis: Basis
    diagnostics: Sequence[Diagnostic]

    @property
    def caveats(self) -> list[str]:
        return trains_lost(self.diagnostics)
