"""Puts a plan together from its files."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, TypeVar

from railslack.engine.collector import collector_paused
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, error, info
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Shift
from railslack.io import formats
from railslack.io.contents import ReadOptions
from railslack.io.files.source import PathLike, Source, as_source
from railslack.io.files.values import parse_date

_T = TypeVar("_T")
File = PathLike | Source


def read_plan(
    timetable: File,
    vehicles: File | None = None,
    crew: File | None = None,
    date: dt.date | str | None = None,
    *,
    infer_turns: bool = False,
    min_turn_s: float = 180,
    **options: Any,
) -> Plan:
    """Read a plan; formats are recognised by content. Without a date, the busiest day is analysed.

    Raises InputError if a file cannot be read at all. Other problems stay with the plan:
    `check` lists them, and an analysis refuses a plan with errors. `options` settle what a
    format leaves open; docs/formats.md lists them.
    """
    return read_variants(
        timetable,
        vehicles,
        [] if crew is None else [crew],
        date,
        infer_turns=infer_turns,
        min_turn_s=min_turn_s,
        **options,
    )[0]


@collector_paused()
def read_variants(
    timetable: File,
    vehicles: File | None = None,
    crews: Sequence[File] = (),
    date: dt.date | str | None = None,
    *,
    infer_turns: bool = False,
    min_turn_s: float = 180,
    **options: Any,
) -> list[Plan]:
    """Read one plan per crew file. They share the timetable, the circulations and the day."""
    failures: list[Diagnostic] = []

    def attempt(read: Callable[..., _T], *arguments: object) -> _T | None:
        # One unreadable file must not hide what is wrong with the others.
        try:
            return read(*arguments)
        except InputError as failure:
            failures.extend(failure.diagnostics)
            return None

    day = attempt(as_date, date)
    reading = ReadOptions(date=day, **options)
    main, crew_files = as_source(timetable), [as_source(crew) for crew in crews]
    contents = attempt(formats.read_contents, main, reading)
    base = None
    if contents is not None:
        base = Plan(
            contents.timetable, contents.circulations, contents.shifts, day, PurePath(main.name).name, tuple(main.found)
        )
    if vehicles is not None:
        source = as_source(vehicles)
        circulations = attempt(formats.read_duties, source, Circulation, base, reading) or ()
        if base:
            notes = (*base.notes, *_replaced(main, source, base.circulations, "circulations"), *source.found)
            base = replace(base, circulations=circulations, notes=notes)
        else:
            failures += source.found
    rosters = [attempt(formats.read_duties, source, Shift, base, reading) or () for source in crew_files]
    if base is None:
        raise InputError(*failures, *(d for source in crew_files for d in source.found))
    if base.date is None and rosters and any(shift.calendar for shift in rosters[0]):
        base = replace(base, shifts=rosters[0])  # the reference's days help to choose the day
    own_shifts = contents.shifts if contents else ()
    plans = [base := base.with_inferred_turns(min_turn_s) if infer_turns else base]
    if crew_files:
        names = [PurePath(source.name).name for source in crew_files]
        plans = [
            base.with_crew(
                roster,
                name if names.count(name) == 1 else source.name,
                source.found + _replaced(main, source, own_shifts, "shifts"),
            )
            for source, roster, name in zip(crew_files, rosters, names, strict=True)
        ]
    if failures:
        raise InputError(*failures, *(d for plan in plans for d in plan.diagnostics))
    return plans


def as_date(date: dt.date | str | None) -> dt.date | None:
    try:
        return (
            parse_date(date.strip())
            if isinstance(date, str)
            else date.date()
            if isinstance(date, dt.datetime)
            else date
        )
    except ValueError as problem:
        raise InputError(error("bad-value", NOWHERE, f"The date {problem}.", "Write YYYY-MM-DD.")) from None


def _replaced(main: Source, other: Source, own: Sequence[object], what: str) -> list[Diagnostic]:
    if not own:
        return []
    cause = f"The {what} in this file are set aside for those in {other.name}."
    return [info("duties-replaced", main.at(None), cause, "Leave out the other file to use these.")]


def with_duties(plan: Plan, vehicles: File | None, crew: File | None, **options: Any) -> Plan:
    """Add circulations and shifts to a plan whose timetable came from elsewhere."""
    if vehicles is not None:
        source = as_source(vehicles)
        circulations = formats.read_duties(source, Circulation, plan, ReadOptions(**options))
        plan = replace(plan, circulations=circulations, notes=(*plan.notes, *source.found))
    if crew is not None:
        source = as_source(crew)
        plan = plan.with_crew(formats.read_duties(source, Shift, plan, ReadOptions(**options)), notes=source.found)
    return plan
