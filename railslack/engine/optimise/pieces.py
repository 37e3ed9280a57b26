"""Cuts a day's shifts into pieces of work that can be dealt out anew."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from railslack.engine.plan.calendar import share_a_day
from railslack.engine.plan.day import Day
from railslack.engine.plan.legs import PlacedLeg
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Leg, Shift, Task
from railslack.engine.plan.rules import Gap, WorkingRules
from railslack.engine.plan.tasks import is_way
from railslack.engine.plan.working_time import driving_s, gap_between, stays_aboard

NONE = -1
Work = tuple[int, ...]  # the pieces of one shift, in order


@dataclass(eq=False)
class Piece:
    """Legs that one crew works without leaving the unit."""

    shift: int
    legs: list[PlacedLeg]  # where a leg is cut, both parts hold the whole record
    leaves_s: float
    arrives_s: float
    start: int  # stations
    end: int
    prepare_s: float
    finish_s: float
    handover_s: float
    driving_s: float
    breaks: list[Gap]  # where the unit stands long enough
    before: int = NONE  # its neighbours in the plan as given
    after: int = NONE
    is_cut: bool = False  # in that plan, the crew stays aboard for it
    tasks: tuple[Task, ...] = ()  # that followed it there
    duties: tuple[Task, ...] = ()  # those of them that are neither a break nor a way, and so stay behind it
    way: tuple[Task, ...] = ()  # those that led to another train at the same station

    @property
    def departure(self) -> int:
        return self.legs[0].departure

    @property
    def arrival(self) -> int:
        return self.legs[-1].arrival


class Habits(NamedTuple):
    """How the plan changes crews. New changes do likewise."""

    relief_points: frozenset[int]
    prepare_s: float
    finish_s: float
    ways: dict[tuple[int, int], tuple[Task, ...]]  # by the stations at both ends
    usual_way: tuple[Task, ...]
    walks_in_breaks: bool  # it has breaks, and writes no way within a station beside them


def total_s(tasks: Sequence[Task]) -> float:
    return sum(task.duration_s for task in tasks)


def movable(plan: Plan) -> tuple[list[int], list[int]]:
    """Return the shifts that are the same on all their days, and the others, of which one day says too little."""
    t, rows = plan.timetable, defaultdict(list)
    for train, number in enumerate(t.numbers):
        rows[number].append(train)

    def is_steady(shift: Shift, number: str) -> bool:
        own = rows[number]
        own = [train for train in own if share_a_day(t.calendars[train], shift.calendar)] if len(own) > 1 else own
        return len(own) < 2 or len({repr([row[:3] for row in t.rows(train)]) for train in own}) == 1

    steady: tuple[list[int], list[int]] = [], []
    for index, legs in plan.crew.legs.items():
        shift = plan.shifts[index]
        if numbers := [item.train for item in shift.items if isinstance(item, Leg)]:
            steady[len(legs) < len(numbers) or not all(is_steady(shift, number) for number in numbers)].append(index)
    return steady


def _is_change(plan: Plan, before: PlacedLeg, after: PlacedLeg) -> bool:
    return bool(after.tasks) or not stays_aboard(plan.day, plan.vehicles.turns, before.arrival, after.departure)


def _way_in(plan: Plan, rules: WorkingRules, before: PlacedLeg, after: PlacedLeg) -> tuple[Task, ...]:
    moves = plan.day.station[before.arrival] != plan.day.station[after.departure]
    return tuple(task for task in after.tasks if not rules.is_break(task.kind) and (moves or is_way(task.kind)))


def habits_of(plan: Plan, rules: WorkingRules) -> Habits:
    day, points, breaks_alone = plan.day, set(), set()
    prepare, finish = Counter({0.0: 0}), Counter({0.0: 0})
    ways: defaultdict[tuple[int, int], Counter[tuple[Task, ...]]] = defaultdict(Counter)
    for legs in filter(None, plan.crew.legs.values()):
        changes = [pair for pair in pairwise(legs) if _is_change(plan, *pair)]
        for before, after in [(legs[-1], legs[0]), *changes]:
            points |= {int(day.station[before.arrival]), int(day.station[after.departure])}
            prepare[after.leg.prepare_s] += 1
            finish[before.leg.finish_s] += 1
        for before, after in changes:
            if way := _way_in(plan, rules, before, after):
                ways[int(day.station[before.arrival]), int(day.station[after.departure])][way] += 1
            rests = any(rules.is_break(task.kind) for task in after.tasks)
            if rests and day.station[before.arrival] == day.station[after.departure]:
                breaks_alone.add(not way)
    if rules.relief_points is not None:
        points = {station for station, name in enumerate(day.timetable.stations) if name in rules.relief_points}
    within = sum((own for (start, end), own in ways.items() if start == end), Counter[tuple[Task, ...]]())
    usual = {ends: own.most_common(1)[0][0] for ends, own in ways.items()}
    prepare_s, finish_s = (own.most_common(1)[0][0] for own in (prepare, finish))
    usual_way = max(within, key=within.__getitem__, default=())
    return Habits(frozenset(points), prepare_s, finish_s, usual, usual_way, breaks_alone == {True})


def _parts(plan: Plan, habits: Habits, leg: PlacedLeg) -> Iterator[PlacedLeg]:
    """Cut a leg at each relief point where the train stands long enough for a handover."""
    day, start = plan.day, leg.departure
    for departure in range(leg.departure + 2, leg.arrival, 2):
        stands_s = day.planned_s[departure] - day.planned_s[departure - 1]
        is_relief = day.station[departure] in habits.relief_points and day.counted[departure - 1]
        if is_relief and stands_s >= max(habits.prepare_s, habits.finish_s) and not leg.leg.passenger:
            yield leg._replace(
                departure=start, arrival=departure - 1, tasks=leg.tasks if start == leg.departure else ()
            )
            start = departure
    yield leg._replace(departure=start, tasks=leg.tasks if start == leg.departure else ())


def pieces_of(
    plan: Plan, rules: WorkingRules, habits: Habits, shifts: Sequence[int], *, at_relief_points: bool
) -> tuple[list[Piece], dict[int, Work]]:
    """Cut where crews change trains, and if asked also where they could. Returns the pieces, and each shift's."""
    day, pieces, work = plan.day, list[Piece](), {}

    def add(index: int, legs: list[PlacedLeg], is_cut: bool, ends_cut: bool) -> None:
        first, last = legs[0], legs[-1]
        prepare_s = habits.prepare_s if is_cut else first.leg.prepare_s
        in_mid_run = first.departure != day.ends(int(day.train[first.departure]))[0]
        relieved_s = habits.finish_s if is_cut else plan.crew.handover_s.get(first.departure, 0)
        gaps = (gap_between(day, plan.vehicles.turns, rules, *pair) for pair in pairwise(legs))
        piece = Piece(
            index,
            legs,
            leaves_s=float(day.planned_s[first.departure]),
            arrives_s=float(day.planned_s[last.arrival]),
            start=int(day.station[first.departure]),
            end=int(day.station[last.arrival]),
            prepare_s=prepare_s,
            finish_s=habits.finish_s if ends_cut else last.leg.finish_s,
            handover_s=max(prepare_s, relieved_s * in_mid_run),
            driving_s=driving_s(day, plan.shifts[index], legs),
            breaks=[gap for gap in gaps if gap.break_s],
            is_cut=is_cut,
        )
        pieces.append(piece)

    for index in shifts:
        legs, first = plan.crew.legs[index], len(pieces)
        if at_relief_points:
            legs = [part for leg in legs for part in _parts(plan, habits, leg)]
        own, is_cut = [legs[0]], False
        for before, after in pairwise(legs):
            changes = _is_change(plan, before, after)
            may_cut = at_relief_points and day.station[after.departure] in habits.relief_points
            if changes or may_cut:
                add(index, own, is_cut, not changes)
                own, is_cut = [], not changes
            own.append(after)
        add(index, own, is_cut, False)
        work[index] = tuple(range(first, len(pieces)))
        for one, other in pairwise(work[index]):
            before_piece, ends = pieces[one], (pieces[one].legs[-1], pieces[other].legs[0])
            way = _way_in(plan, rules, *ends)
            before_piece.after, pieces[other].before, before_piece.tasks = other, one, ends[1].tasks
            before_piece.duties = tuple(t for t in ends[1].tasks if not rules.is_break(t.kind) and t not in way)
            before_piece.way = way if before_piece.end == pieces[other].start else ()
    return pieces, work


def part_of(day: Day, whole: PlacedLeg, departure: int, arrival: int) -> Leg:
    """Return the record for a part of a leg. It names no more than it must."""
    t, changes = day.timetable, dict[str, Any]()
    for end, event, given in (("from", departure, whole.departure), ("to", arrival, whole.arrival)):
        if event != given:
            stop, train = day.stop[event], day.train[event]
            visits = (t.station[t.first_stop[train] : t.first_stop[train + 1]] == t.station[stop]).sum()
            changes[f"{end}_station"] = day.station_at(event)
            changes[f"{end}_visit"] = int(day.visit[stop]) if visits > 1 else None
    return replace(whole.leg, **changes)
