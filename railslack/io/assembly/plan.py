"""Turns what files say into a timetable, circulations and shifts."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from railslack.engine.diagnostics import Diagnostic, Origin
from railslack.engine.limits import within_limit
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Leg, Shift
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text, joined
from railslack.io.assembly import faults, midnight
from railslack.io.assembly.clock_changes import over_clock_changes
from railslack.io.assembly.coupling import waiting_for_each_other
from railslack.io.assembly.crews import shifts_of
from railslack.io.assembly.findings import Finding
from railslack.io.assembly.names import respelled
from railslack.io.assembly.open_times import Untimed, with_all_times
from railslack.io.assembly.overnight import on_operating_days
from railslack.io.assembly.rosters import Rosters
from railslack.io.assembly.stretches import Trains
from railslack.io.assembly.units import Units
from railslack.io.contents import Contents, Entry, Roster
from railslack.io.files.notes import Notes

Stated = Circulation | Shift | Roster


def settled(contents: Contents, found: list[Diagnostic], date: dt.date | None = None) -> Contents:
    """Decide all that a file's own trains decide. What is left is a timetable, and duties stated leg by leg."""
    _refuse_long_names(contents)
    notes = Notes()
    for name, origin in contents.ignored:
        notes.add(Finding.IGNORED, name, origin)
    if (t := contents.timetable) is None:
        found += notes.diagnostics()
        return contents
    # A planner's own table has its own ways with midnight and with empty cells.
    is_exchange = contents.is_export and not t.has_clock_times and t.period_s is None
    untimed = np.zeros(len(t.station), bool)
    if is_exchange:
        t, untimed = with_all_times(over_clock_changes(t, contents.timezone, date, notes), notes)
    left_out = faults.to_leave_out(contents, t, notes)
    circulations: Sequence[Any] = []
    shifts: Sequence[Any] = []
    if contents.blocks or contents.through or contents.coupled or contents.duties:
        trains = Trains(t, left_out, notes)
        joining, headways = waiting_for_each_other(trains, contents.coupled)
        units = Units(trains, contents.blocks, [*joining, *contents.through])
        circulations, shifts = units.circulations(), list(shifts_of(trains, contents, units.workings))
        t = replace(t, headways=(*t.headways, *headways)) if headways else t
    timed = Untimed(t, untimed & ~np.isin(t.stop_train, left_out) if untimed.any() else untimed, notes)
    t, gone = faults.without_trains(timed.timetable(), left_out)
    t = replace(t, connections=respelled(t.connections, t, found), headways=respelled(t.headways, t, found))
    circulations = timed.duties([*circulations, *faults.without_legs(contents.circulations, gone, notes)])
    shifts = timed.duties([*shifts, *faults.without_legs(contents.shifts, gone, notes)])
    if is_exchange:
        t, circulations, shifts = on_operating_days(t, circulations, shifts, notes)
    found += _under_own_codes(notes, contents)
    return Contents(t, circulations, shifts, names_are_made_up=contents.names_are_made_up)


def _under_own_codes(notes: Notes, contents: Contents) -> list[Diagnostic]:
    found: dict[object, Diagnostic] = {}
    for kind, note in notes.by_kind().items():
        if (code := contents.codes.get(kind)) in found:
            found[code] = replace(found[code], cause=joined(" ", [found[code].cause, note.cause]))
        else:
            found[code or kind] = replace(note, code=code or note.code)
    return list(found.values())


def _refuse_long_names(contents: Contents) -> None:
    def check(names: Iterable[str | None], origin: Origin) -> None:
        within_limit("name_chars", max(map(len, filter(None, names)), default=0), Text("characters in a name"), origin)

    if t := contents.timetable:
        if t.stations and len(t.station):
            longest = max(range(len(t.stations)), key=lambda station: len(t.stations[station]))
            check([t.stations[longest]], t.stop_origin(int((t.station == longest).argmax())))
        check((*t.numbers, *set(t.lines), *set(t.categories)), Origin(t.file))
        names = [name for c in t.connections for name in (c.feeder, c.connector, c.station, c.connector_station)]
        check(
            names + [name for h in t.headways for name in (h.first, h.second, h.station, h.second_station)],
            Origin(t.file),
        )
    records = [record_of(duty) for duty in (*contents.circulations, *contents.shifts)]
    if records := records + [duty.shift for duty in contents.duties]:
        names = [name for duty in records for name in (duty.id, getattr(duty, "role", None))]
        for item in (item for duty in records for item in duty.items):
            names += (item.train, item.from_station, item.to_station) if isinstance(item, Leg) else (item.kind,)
        check(names, Origin(records[0].origin.file))
    check((block.id for block in contents.blocks), contents.blocks[0].origin if contents.blocks else Origin())


def record_of(duty: Stated) -> Any:
    return duty.duty if isinstance(duty, Roster) else duty


def with_late_trains(timetable: Timetable, duties: Iterable[Stated], found: list[Diagnostic]) -> Timetable:
    timetable = midnight.with_late_trains(timetable, duties, notes := Notes())
    found += notes.diagnostics()
    return timetable


def fitted(duties: Sequence[Stated], plan: Plan, tolerance_s: float, found: list[Diagnostic]) -> tuple[Any, ...]:
    """Return one file's circulations or shifts as they apply to a plan."""
    notes = Notes()
    records = respelled([duty for duty in duties if not isinstance(duty, Roster)], plan.timetable, found)
    if rosters := [duty for duty in duties if isinstance(duty, Roster)]:
        records += tuple(Rosters(plan, tolerance_s, notes, found).duties(rosters))
    records = tuple(midnight.with_sign_times(plan.day, d, notes) if isinstance(d, Shift) else d for d in records)
    found += notes.diagnostics()
    return records


def by_set_and_time(chart: Contents) -> list[Shift | Roster]:
    """Restate a trip chart's shifts so that they go with another timetable of the same sets."""
    assert chart.timetable is not None
    plan = Plan(chart.timetable, tuple(map(record_of, chart.circulations)), tuple(map(record_of, chart.shifts)))
    day = plan.day
    set_of = {leg.leg.train: plan.circulations[index].id for index, legs in plan.vehicles.legs.items() for leg in legs}

    def entry(train: str, departure: int, arrival: int, origin: Origin) -> Entry:
        leg = Leg(set_of.get(train, train), day.station_at(departure), day.station_at(arrival), origin=origin)
        return Entry(leg, True, float(day.planned_s[departure]), float(day.planned_s[arrival]))

    return [
        Roster(
            replace(plan.shifts[index], items=()),
            [entry(leg.leg.train, leg.departure, leg.arrival, leg.leg.origin) for leg in legs],
            is_brief=True,
        )
        for index, legs in plan.crew.legs.items()
    ]
