"""Links that lead into the next operating day, and trains that start on the eve of theirs.

A plan is analysed day by day. So the trains on the far side of such a link are moved to the day before, with their
times counted on past 24:00, and take along what is linked to them. The day then ends where the pause is longest.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from railslack.engine.clock import DAY_S, format_clock
from railslack.engine.diagnostics import Origin
from railslack.engine.plan.calendar import Calendar, moved_by, share_a_day
from railslack.engine.plan.records import Circulation, Leg, Shift, Task
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding
from railslack.io.assembly.midnight import HALF_DAY_S, LONGEST_WAIT_S, SMALL_HOURS_S, is_next_morning
from railslack.io.files.notes import Notes

# After a longer pause than this, a train of the morning is better left among those of its own day.
_CLOSE_S = 3600
_End = tuple[str, str | None]  # a train, and its station unless that is its first or last


class _Link(NamedTuple):
    wait_s: float
    before: str
    after: str
    is_overnight: bool


class _Times:
    def __init__(self, t: Timetable) -> None:
        self._t = t
        self.rows: defaultdict[str, list[int]] = defaultdict(list)
        for train, number in enumerate(t.numbers):
            self.rows[number].append(train)
        self.starts_s = np.fmax(t.departure_s, t.arrival_s)[t.first_stop[:-1]]
        ends_s = np.fmax(t.departure_s, t.arrival_s)[t.first_stop[1:] - 1]
        self.early = {t.numbers[train] for train in np.flatnonzero(self.starts_s < HALF_DAY_S)}
        self.late = {t.numbers[train] for train in np.flatnonzero(ends_s > DAY_S - LONGEST_WAIT_S)}

    def _at(self, end: _End, days: Calendar | None, is_arrival: bool) -> float:
        t, rows = self._t, self.rows.get(end[0], [])
        if len(rows) > 1:
            rows = sorted(rows, key=lambda train: not share_a_day(t.calendars[train], days))
        for train in rows:
            stops = range(t.first_stop[train], t.first_stop[train + 1])
            # Of several visits, those that make the link possible if any do.
            for stop in stops[:: -1 if is_arrival == (end[1] is None) else 1]:
                time_s = (t.arrival_s if is_arrival else t.departure_s)[stop]
                if end[1] in (None, t.stations[t.station[stop]]) and not np.isnan(time_s):
                    return float(time_s)
        return np.nan

    def link(self, before: _End, after: _End, days: Calendar | None) -> _Link:
        arrival_s, departure_s = self._at(before, days, True), self._at(after, days, False)
        is_overnight = is_next_morning(arrival_s, departure_s)
        return _Link(departure_s + is_overnight * DAY_S - arrival_s, before[0], after[0], is_overnight)


_Ends = tuple[_End, _End, Calendar | None]


def _ends_of(record: Any) -> Iterator[_Ends]:
    if hasattr(record, "items"):
        for before, after in pairwise(item for item in record.items if isinstance(item, Leg)):
            yield (before.train, before.to_station), (after.train, after.from_station), record.calendar
    elif hasattr(record, "feeder"):
        there = record.connector_station or record.station
        yield (record.feeder, record.station), (record.connector, there), record.calendar
    else:
        yield (record.first, record.station), (record.second, record.second_station or record.station), record.calendar


def on_operating_days(
    t: Timetable, circulations: Sequence[Circulation], shifts: Sequence[Shift], notes: Notes
) -> tuple[Timetable, Sequence[Circulation], Sequence[Shift]]:
    """Return a plan in which every link stays within one day, and no time is negative."""
    if t.period_s is not None or not len(t.station) or (np.diff(t.first_stop) == 0).any():
        return t, circulations, shifts
    times = _Times(t)
    ends = {own for record in (*circulations, *shifts, *t.connections, *t.headways) for own in _ends_of(record)}
    candidates = (own for own in ends if own[0][0] in times.late and own[1][0] in times.early)
    if not (times.starts_s < 0).any() and not any(times.link(*own).is_overnight for own in candidates):
        return t, circulations, shifts
    links = {own: times.link(*own) for own in ends}
    moved = _to_move(times, links.values())
    is_moved = np.array([number in moved for number in t.numbers])
    for train in np.flatnonzero(is_moved).tolist():
        when = Text("{train} at {time}", train=t.numbers[train], time=format_clock(times.starts_s[train] % DAY_S))
        notes.add(Finding.DAY_BEFORE, when, t.train_origin(train))

    def offsets(record: Any, first: str) -> list[int]:
        """Return for each of its trains how many days after the record's own it now runs."""
        days = [-(first in moved)]
        for link in map(links.__getitem__, _ends_of(record)):
            days.append(days[-1] + link.is_overnight + (link.before in moved) - (link.after in moved))
            if days[-1] != days[-2]:
                _note_cut(link, record.origin, notes)
        return days

    def kept(records: Iterable[Any], first: str) -> tuple[Any, ...]:
        placed = [(record, offsets(record, getattr(record, first))) for record in records]
        return tuple(replace(r, calendar=moved_by(r.calendar, one)) for r, (one, other) in placed if one == other)

    later_s = DAY_S * is_moved[t.stop_train]
    t = replace(
        t,
        arrival_s=t.arrival_s + later_s,
        departure_s=t.departure_s + later_s,
        calendars=[moved_by(days, -own) for days, own in zip(t.calendars, is_moved.tolist(), strict=True)],
        connections=kept(t.connections, "feeder"),
        headways=kept(t.headways, "first"),
    )
    units, crews = ([part for duty in duties for part in _parts(duty, offsets)] for duties in (circulations, shifts))
    return t, units, crews


def _note_cut(link: _Link, origin: Origin, notes: Notes) -> None:
    kind = Finding.LINK_CUT if link.wait_s <= _CLOSE_S else Finding.DAY_ENDS
    notes.add(kind, Text("{before} to {after}", before=link.before, after=link.after), origin)


def _to_move(times: _Times, links: Iterable[_Link]) -> set[str]:
    """Honour the links from the tightest to the loosest, each unless those before it rule that out."""
    start_s = {number: times.starts_s[rows] for number, rows in times.rows.items()}
    group = {number: [number] for number in start_s}
    # By a group's first train.
    moves = {number: True for number, own_s in start_s.items() if own_s.min() < 0}
    moves |= {number: False for number, own_s in start_s.items() if own_s.max() >= HALF_DAY_S and number not in moves}

    def honour(link: _Link) -> None:
        one, other = group[link.before], group[link.after]
        states = moves.get(one[0]), moves.get(other[0])
        if one is other:
            return
        if link.is_overnight:
            if states[0] is not True and states[1] is not False:
                moves[one[0]], moves[other[0]] = False, True
        elif set(states) != {True, False}:
            large, small = sorted((one, other), key=len, reverse=True)
            large += small
            group.update(dict.fromkeys(small, large))
            if states != (None, None):
                moves[large[0]] = True in states

    ordered = sorted(link for link in links if link.wait_s <= LONGEST_WAIT_S)
    for link in (link for link in ordered if link.wait_s <= _CLOSE_S):
        honour(link)
    for number, own_s in start_s.items():
        if own_s.max() >= SMALL_HOURS_S:
            moves.setdefault(group[number][0], False)
    for link in (link for link in ordered if link.wait_s > _CLOSE_S):
        honour(link)
    return {number for number in start_s if moves.get(group[number][0])}


def _parts(duty: Any, offsets: Callable[[Any, str], list[int]]) -> Iterator[Any]:
    """Split a duty where its trains now belong to different days. A task goes with the leg after it."""
    legs = [at for at, item in enumerate(duty.items) if not isinstance(item, Task)]
    days = offsets(duty, duty.items[legs[0]].train) if legs else [0]
    if not any(days):
        yield duty
        return
    runs = [(day, [at for at, _ in own]) for day, own in groupby(zip(legs, days, strict=True), key=lambda p: p[1])]
    cuts = [0, *(own[-1] + 1 for _, own in runs[:-1]), len(duty.items)]
    for part, ((day, _), (start, end)) in enumerate(zip(runs, pairwise(cuts), strict=True)):
        # The name says whose day it was, since that day may have a duty of the same name.
        own_id = f"{duty.id}{-day:+}d" if day else duty.id
        own_id += f"#{part + 1}" if any(day == earlier for earlier, _ in runs[:part]) else ""
        changes: dict[str, Any] = {"id": own_id, "calendar": moved_by(duty.calendar, day)}
        for name, is_own in (("sign_on_s", start == 0), ("sign_off_s", end == len(duty.items))):
            if (time_s := getattr(duty, name, None)) is not None:
                changes[name] = time_s - day * DAY_S if is_own and time_s >= day * DAY_S else None
        yield replace(duty, items=duty.items[start:end], **changes)
