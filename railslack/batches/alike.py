"""Which dates have the same plan, so that one forecast serves them all.

A date reaches a forecast in three ways. A reader may ask for it, as for an open-ended calendar or a clock change. It
decides which calendars apply; by then, whatever runs over midnight is on the calendar of the day that it is analysed
with. And a diagnostic may name it. Delay models know no dates.
"""

import datetime as dt
import hashlib
import pickle
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, NamedTuple, NoReturn

from railslack.engine.diagnostics import Diagnostic
from railslack.engine.plan.calendar import Calendar, stands_for_weekday
from railslack.engine.plan.plan import day_named
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.io import formats
from railslack.io.assembly.plan import record_of, settled
from railslack.io.contents import Contents, ReadOptions, Request, Role
from railslack.io.files.source import Source


class _DateNeeded(BaseException):
    """No `Exception`, so that no reader takes it for a fault in its file."""


class _AnyDate:
    """Can be handed on, but not looked at. So what is read with it holds for every date."""

    def _refuse(self, *_: object) -> NoReturn:
        raise _DateNeeded

    __getattr__ = __eq__ = __hash__ = __repr__ = _refuse


class Edition(NamedTuple):
    """Dates for which a file says the same."""

    dates: list[dt.date]
    calendars: set[Calendar]
    timetable: Timetable | None


def _calendars(contents: Contents) -> set[Calendar]:
    records, t = list(map(record_of, (*contents.circulations, *contents.shifts))), contents.timetable
    records += (*t.connections, *t.headways) if t else ()
    return set(filter(None, [*(record.calendar for record in records), *(t.calendars if t else ())]))


def _digest(value: object) -> bytes:
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update))
    pickler.fast = True  # equal values give equal bytes, whether or not they are one object
    pickler.dump(value)
    return digest.digest()


def editions(
    file: Callable[[], Source], role: Role, options: ReadOptions, dates: list[dt.date], beside: Timetable | None = None
) -> list[Edition]:
    """Read a file once; or for each date, if its reader asks for that. A date that shares with none may be missing."""

    def read(date: Any) -> tuple[Contents, list[Diagnostic]]:
        source = file()
        contents = formats.read(source, Request(role, replace(options, date=date), beside))
        return settled(contents, source.found, date), source.found

    if len(dates) < 2:
        return []
    try:
        contents, _ = read(_AnyDate())
        return [Edition(dates, _calendars(contents), contents.timetable)]
    except (_DateNeeded, TypeError):  # arithmetic and compiled code refuse it themselves
        pass
    same: dict[bytes, list[dt.date]] = {}
    found = []
    for date in dates:
        contents, notes = read(date)
        (own := same.setdefault(_digest((contents, notes)), [])).append(date)
        if len(own) == 2:  # not sooner, or a year of timetables might be held
            found.append(Edition(own, _calendars(contents), contents.timetable))
    return found


def kinds_of_day(parts: Sequence[Edition]) -> dict[dt.date, int]:
    """Give dates the same number if they are of one edition, and the same of its calendars apply."""
    numbers: dict[Hashable, int] = {}
    return {
        date: numbers.setdefault((index, bytes(days.runs_on(date) for days in part.calendars)), len(numbers))
        for index, part in enumerate(parts)
        for date in part.dates
        if not stands_for_weekday(date)
    }


def redated(diagnostics: list[Diagnostic], computed: dt.date, wanted: dt.date) -> list[Diagnostic]:
    """Let the findings that name the day analysed name another. Any other date in them is the file's, and stays."""

    def moved(d: Diagnostic) -> Diagnostic:
        if isinstance(d.cause, Text) and "day" in d.cause.facts and d.cause.facts["day"] == day_named(computed):
            return replace(d, cause=Text(d.cause.template, **{**d.cause.facts, "day": day_named(wanted)}))
        return d

    return list(map(moved, diagnostics))
