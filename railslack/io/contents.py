"""What readers are told, and what they return."""

import datetime as dt
from dataclasses import dataclass

from railslack.engine.plan.records import Circulation, Shift
from railslack.engine.plan.timetable import Timetable
from railslack.io.files.source import PathLike, Source


@dataclass(frozen=True)
class ReadOptions:
    """For what a format leaves open."""

    date: dt.date | None = None
    period_s: float | None = None  # LinTim's own files hold none
    time_unit_s: float | None = None  # LinTim; a minute unless its Config says otherwise
    as_given: bool = False  # LinTim: every row is one precedence, whatever its type
    variant_of: PathLike | Source | None = None  # LinTim: keep the tokens of this normal plan
    modes: tuple[str, ...] = ()  # GTFS and NeTEx: keep only these, such as "rail"; all if none is named
    columns: PathLike | Source | None = None  # tables: a TOML file that maps their headers
    tolerance_s: float = 120  # tables: how far a duty's times may lie from its vehicle's


@dataclass(frozen=True)
class Contents:
    """What a timetable's file holds. Some formats bring circulations or shifts along."""

    timetable: Timetable
    circulations: tuple[Circulation, ...] = ()
    shifts: tuple[Shift, ...] = ()
