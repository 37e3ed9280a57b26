"""Repeats a periodic plan over a day."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from railslack.engine.clock import DAY_S, format_clock
from railslack.engine.diagnostics import Origin, info, raise_on_errors, some, warning
from railslack.engine.limits import within_limit
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Leg, Shift, Task
from railslack.engine.plan.relinking import Piece, pieces_of
from railslack.engine.plan.timetable import Hours
from railslack.engine.text import Text

FIRST_S, LAST_S = 5 * 3600.0, 24 * 3600.0


def _is_within(time_s: float, hours: Hours) -> bool:
    return any(
        (time_s - start_s) % DAY_S <= (end_s - start_s if end_s >= start_s else end_s - start_s + DAY_S)
        for start_s, end_s in hours
    )


class _Unrolling:
    """A train's turn k is the one that runs k periods after its written times."""

    def __init__(self, plan: Plan, period_s: float, start_s: float, end_s: float) -> None:
        self.day, self.period_s = plan.day, period_s
        leaves_s = self.day.planned_s[self.day.first_event[:-1]].tolist()
        self.turns: list[Sequence[int]] = [
            range(*(math.ceil((bound_s - s) / period_s) for bound_s in (start_s, end_s))) for s in leaves_s
        ]
        within_limit("frequency_trains", sum(map(len, self.turns)), Text("trains in the unrolled day"))
        within_limit("events", self.day.events * max(map(len, self.turns)), Text("events in the unrolled day"))
        for train, number in enumerate(self.day.timetable.numbers):
            if hours := self.day.timetable.hours.get(number):
                self.turns[train] = [k for k in self.turns[train] if _is_within(leaves_s[train] + k * period_s, hours)]
        self.names = {
            (train, turn): f"{self.day.timetable.numbers[train]}@{format_clock(leaves_s[train] + turn * period_s)}"
            for train, turns in enumerate(self.turns)
            for turn in turns
        }

    def turns_on(self, source: int, target: int, extra_periods: int) -> int:
        written_s = self.day.planned_s[target] - self.day.planned_s[source]
        return round(float(self.day.gap_s(source, target, extra_periods) - written_s) / self.period_s)

    def pairs(self, source: int, target: int, extra_periods: int) -> Iterator[tuple[str, str]]:
        first, second = self.day.train[source], self.day.train[target]
        later = self.turns_on(source, target, extra_periods)
        for turn in self.turns[first]:
            if (second, turn + later) in self.names:
                yield self.names[first, turn], self.names[second, turn + later]

    def duties(self, duties: Sequence[Circulation | Shift]) -> Iterator[Any]:
        pieces = pieces_of(self.day, duties)
        onward: dict[tuple[Piece, int], tuple[Piece, int] | None] = {}
        for piece in pieces:
            after = piece.onward
            later = self.turns_on(piece.arrival, after.departure, after.leg.extra_periods) if after else 0
            for turn in self.turns[self.day.train[piece.arrival]]:
                onward[piece, turn] = (after, turn + later) if after else None
        reached = set(onward.values())
        for start in (work for work in onward if work not in reached):
            items: list[Leg | Task] = []
            work: tuple[Piece, int] | None = start
            while work is not None and work in onward:
                piece, turn = work
                leg = replace(piece.leg, train=self.names[self.day.train[piece.arrival], turn], extra_periods=0)
                items += [*piece.tasks, leg]
                work = onward[work]
            first, turn = start
            name = f"{first.duty.id}@{format_clock(self.day.planned_s[first.departure] + turn * self.period_s)}"
            name += (
                f"/{first.leg.train}"
                if first.leg is not next(i for i in first.duty.items if isinstance(i, Leg))
                else ""
            )
            duty = replace(first.duty, id=name, items=tuple(items), calendar=None)
            yield replace(duty, sign_on_s=None, sign_off_s=None) if isinstance(duty, Shift) else duty


def unroll(plan: Plan, start_s: float = FIRST_S, end_s: float = LAST_S) -> Plan:
    """Repeat a periodic plan over a day, with its links, circulations and shifts.

    Args:
        plan: The plan. One without a period is returned as it is.
        start_s: Trains start from this time on, in seconds after midnight; 05:00 by default.
        end_s: They start before this time, in seconds after midnight; 24:00 by default.

    Returns:
        A plan of one day. Each train is named by its number, an @ and the time when it starts. One that
        runs for part of the day is there only if it starts within its hours.

    Raises:
        InputError: The plan has errors, or the day would be too large.

    >>> import railslack as rs
    >>> train = rs.Train("S1", [rs.Stop("Aue", departure="0:10"), rs.Stop("Berg", arrival="0:25")])
    >>> rs.unroll(rs.Plan.build([train], period_s=3600), start_s=6 * 3600, end_s=8 * 3600).timetable.numbers
    ['S1@06:10', 'S1@07:10']
    """
    period_s = plan.timetable.period_s
    if period_s is None:
        return plan
    raise_on_errors(plan.diagnostics)
    u, t, links = _Unrolling(plan, period_s, start_s, end_s), plan.day.timetable, plan.links
    connections, headways = [], []
    for row in np.flatnonzero(links.kind >= Kind.CONNECTION).tolist():
        for first, second in u.pairs(links.source[row], links.target[row], links.extra_periods[row]):
            if links.kind[row] == Kind.CONNECTION:
                connection = t.connections[links.owner[row]]
                connections.append(replace(connection, feeder=first, connector=second, extra_periods=0, calendar=None))
            else:
                headway = t.headways[links.owner[row]]
                headways.append(replace(headway, first=first, second=second, extra_periods=0, calendar=None))
    trains, turns = np.array(list(u.names), dtype=np.int64).reshape(-1, 2).T
    repeated = t.take(trains)
    later_s = turns[repeated.stop_train] * period_s
    timetable = replace(
        repeated,
        numbers=list(u.names.values()),
        calendars=[None] * len(trains),
        arrival_s=repeated.arrival_s + later_s,
        departure_s=repeated.departure_s + later_s,
        connections=tuple(connections),
        headways=tuple(headways),
        period_s=None,
        is_unrolled=True,
        hours={},
        min_turn_s={
            name: t.min_turn_s[t.numbers[train]]
            for (train, _), name in u.names.items()
            if t.numbers[train] in t.min_turn_s
        },
    )
    cause = Text(
        "The period is repeated for trains that start from {start} until {end}.",
        start=format_clock(start_s),
        end=format_clock(end_s),
    )
    if t.hours:
        cause += Text(" Those for part of the day start only within their hours.")
    fix = "For other hours, call unroll in Python."
    notes = [info("period-unrolled", Origin(t.file), cause, fix)]
    if never := [number for number, own in zip(t.numbers, u.turns, strict=True) if not own and number in t.hours]:
        cause = Text("Left out, since they run only at other hours: {trains}.", trains=some(never))
        notes.append(warning("train-left-out", Origin(t.file), cause, fix))
    circulations = tuple(u.duties([plan.circulations[index] for index in plan.vehicles.legs]))
    shifts = tuple(u.duties([plan.shifts[index] for index in plan.crew.legs]))
    return Plan(timetable, circulations, shifts, plan.calendar_date, plan.name, (*plan.diagnostics, *notes))
