"""What readers are told, and the neutral records in which they say what a file says."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal, NamedTuple

from railslack.engine.diagnostics import NOWHERE, Origin
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.records import Circulation, Leg, Shift, Task
from railslack.engine.plan.timetable import Timetable
from railslack.io.files.source import PathLike, Source

Role = Literal["timetable", "vehicles", "crew"]
TOLERANCE_S = 120


@dataclass(frozen=True)
class ReadOptions:
    """For what a format leaves open."""

    date: dt.date | None = None
    period_s: float | None = None  # LinTim's own files hold none
    time_unit_s: float | None = None  # LinTim; a minute unless its Config says otherwise
    as_given: bool = False  # LinTim: every row is one precedence, whatever its type
    variant_of: PathLike | Source | None = None  # LinTim: keep the tokens of this normal plan
    modes: tuple[str, ...] = ()  # keep only these, such as "rail"; all if none is named
    columns: PathLike | Source | None = None  # tables: a TOML file that maps their headers and sheets
    tolerance_s: float = TOLERANCE_S  # tables: how far a duty's times may lie from its vehicle's
    encoding: str | None = None  # of the files that are not UTF-8
    strict: bool = False  # what is left out is an error


@dataclass(frozen=True)
class Request:
    """What a file is read for."""

    role: Role
    options: ReadOptions
    timetable: Timetable | None = None  # that the duties go with, if it could be read


class Stretch(NamedTuple):
    """A train of the file's own timetable, from one stop to a later one. Both count from its first stop."""

    train: int
    first: int
    last: int
    origin: Origin = NOWHERE
    days: Calendar | None = None  # if fewer than the train's
    passenger: bool = False
    prepare_s: float = 0
    finish_s: float = 0


class Block(NamedTuple):
    """What a unit works, in any order and on any of its days."""

    id: str
    stretches: Sequence[Stretch]
    origin: Origin
    may_run_apart: bool = False  # it may be several units, so what overlaps goes on side by side


class Through(NamedTuple):
    """The file says that a unit goes on from one stretch to another: the next day's, if that is 12 hours earlier."""

    before: Stretch
    after: Stretch
    origin: Origin
    minimum_s: float | None = None
    days: Calendar | None = None
    overrules_block: bool = False


class Coupled(NamedTuple):
    """Two trains run as one over these stretches, which start at the same station."""

    one: Stretch
    other: Stretch
    origin: Origin
    days: Calendar | None = None


class Piece(NamedTuple):
    """All that a block does from the start of one stretch to the end of another."""

    block: str
    start: Stretch
    end: Stretch


class Duty(NamedTuple):
    """A shift on the file's own trains. Unless it is in order, its work is sorted by time for each of its days."""

    shift: Shift  # without items
    work: Sequence[Stretch | Piece | Task] = ()
    is_in_order: bool = False
    prepare_s: float = 0  # before its first leg
    finish_s: float = 0  # after its last


class Relief(NamedTuple):
    """From a stop on, this duty drives the unit: until the next relief, or the first departure from `until_s` on."""

    duty: int | None  # index among the duties; None for one that is not known
    until_s: float = float("inf")
    prepare_s: float = 0  # before the first run that goes back to this relief or an equal one
    finish_s: float = 0  # after the last


class Entry(NamedTuple):
    """A leg as a roster states it. Its name is a train, a set, or a word for something else."""

    leg: Leg  # `train` holds the name; the stations may be places that no timetable lists
    is_set: bool = False  # the roster says so
    start_s: float | None = None
    end_s: float | None = None


class Rest(NamedTuple):
    """The roster shows a break before the next leg, but not how much of it is protected."""

    origin: Origin
    protected_s: float | None = None


class Roster(NamedTuple):
    """A shift or circulation that goes with any timetable."""

    duty: Circulation | Shift  # without items
    work: Sequence[Entry | Rest | Task]
    # A row for each duty leaves no room for walks and sidings, so its times and places are not taken to the letter.
    is_brief: bool = False
    has_times: bool = False  # so a number without any is no leg, unless it is a train's
    change_s: float = 0  # to change units without a break


@dataclass(frozen=True)
class Contents:
    """What a file says. A file of duties has no timetable."""

    timetable: Timetable | None = None
    # Stated leg by leg.
    circulations: Sequence[Circulation | Roster] = ()
    shifts: Sequence[Shift | Roster] = ()
    # Stated on the file's own trains.
    blocks: Sequence[Block] = ()
    through: Sequence[Through] = ()
    coupled: Sequence[Coupled] = ()
    duties: Sequence[Duty] = ()
    reliefs: Mapping[tuple[int, int], Relief] = field(default_factory=dict)  # by train and stop
    # Trains that the reader could make nothing of: number, reason and place.
    unusable: Sequence[tuple[str, str, Origin]] = ()
    # What would change the result and is not read: its name in the file, and where it stands.
    ignored: Sequence[tuple[str, Origin]] = ()
    # Where times are those of the station clock, the zone in which that is put forward and back.
    timezone: str | None = None
    # Made by a planning system or laid out for print, and not kept in one of our own forms.
    is_export: bool = False
    # Its trains have made-up names, which mean nothing to another timetable.
    names_are_made_up: bool = False
    # Diagnostic codes are stable, so a format keeps those under which it has always reported a finding.
    codes: Mapping[Enum, str] = field(default_factory=dict)
