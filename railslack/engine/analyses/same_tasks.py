"""Whether two crew plans allow the same time for tasks of the same kind.

Honest plans differ in how many walks and breaks they have, and in where crews are relieved. So tasks are not counted.
They are set beside each other occasion by occasion: boarding, leaving, changing units, and taking a break.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf
from typing import Literal, NamedTuple

from railslack.engine.diagnostics import counted, some
from railslack.engine.plan.duties import is_awaited
from railslack.engine.plan.legs import PlacedLeg
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Shift, Task
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.plan.tasks import STANDBY, is_way, usual_kind
from railslack.engine.plan.timetable_checks import TOLERANCE_S
from railslack.engine.plan.working_time import stays_aboard
from railslack.engine.text import Text

TaskKind = Literal["prepare", "finish", "walks", "breaks", "tasks"]

# Where a plan relieves at places of its own, the other only suggests what that takes. A few may then fall short.
_FEW = 0.1


class Shortfall(NamedTuple):
    kind: TaskKind
    number: int
    words: str
    unfair: bool = True


class _Change(NamedTuple):
    """What lies between two legs, or at an end of a shift."""

    link: tuple[int, int] | None  # None at an end of a shift, where preparing and finishing often take longer
    break_s: float = 0
    leaves_unit: bool | None = True  # None where the plan does not tell

    @property
    def steps_off(self) -> bool:
        return bool(self.break_s or self.leaves_unit)


class _Occasion(NamedTuple):
    duration_s: float
    change: _Change
    place: Hashable
    is_due: bool  # a task of this kind is to be expected here
    within_break_s: float = 0  # a break, into which the task may be taken to fit


class _Pause(NamedTuple):
    break_s: float
    shift_break_s: float
    shift_s: float


@dataclass
class CrewTasks:
    """The times that the shifts of one role allow. Events are known by their keys."""

    rules: WorkingRules
    prepare: dict[Hashable, _Occasion] = field(default_factory=dict)  # by departure
    finish: dict[Hashable, _Occasion] = field(default_factory=dict)  # by arrival
    walks: dict[Hashable, _Occasion] = field(default_factory=dict)  # by crew change
    pauses: dict[Hashable, _Pause] = field(default_factory=dict)  # by crew change
    breaks_s: list[float] = field(default_factory=list)
    shifts: list[tuple[float, bool]] = field(default_factory=list)  # its length, and whether it has a break
    other: list[str] = field(default_factory=list)  # the kind of each task that is work of its own

    @classmethod
    def by_role(cls, plan: Plan) -> dict[str, "CrewTasks"]:
        rules = plan.rules or WorkingRules()
        roles: defaultdict[str, CrewTasks] = defaultdict(lambda: cls(rules))
        places = _Places(plan)
        for index, legs in plan.crew.legs.items():
            roles[plan.shifts[index].role.lower()]._add(places, plan.shifts[index], legs)
        return dict(roles)

    def _add(self, places: "_Places", shift: Shift, legs: list[PlacedLeg]) -> None:
        is_break, key, station = self.rules.is_break, places.key, places.station
        tasks = [item for item in shift.items if isinstance(item, Task) and item.duration_s]
        self.other += [
            t.kind for t in tasks if not (is_break(t.kind) or is_way(t.kind) or usual_kind(t.kind) == STANDBY)
        ]
        if not legs:
            return
        breaks_s = [sum(task.duration_s for task in leg.tasks if is_break(task.kind)) for leg in legs[1:]]
        shift_s = places.planned_s[legs[-1].arrival] - places.planned_s[legs[0].departure]
        self.breaks_s += filter(None, breaks_s)
        self.shifts.append((shift_s, any(breaks_s)))
        changes = [_Change(None)]
        for (before, after), break_s in zip(pairwise(legs), breaks_s, strict=True):
            link = key[before.arrival], key[after.departure]
            leaves_unit = places.changes_unit(before.arrival, after.departure)
            if leaves_unit is None and (after.tasks_s > break_s or (before.leg.finish_s and after.leg.prepare_s)):
                leaves_unit = True  # the shift itself says so
            changes.append(change := _Change(link, break_s, leaves_unit))
            self.pauses[link] = _Pause(break_s, sum(breaks_s), shift_s)
            if is_awaited(shift, after):
                way = station[before.arrival], station[after.departure]
                is_due = change.steps_off and not break_s
                self.walks[link] = _Occasion(after.tasks_s - break_s, change, way, is_due, break_s)
        for leg, (on, off) in zip(legs, pairwise([*changes, _Change(None)]), strict=True):
            if is_awaited(shift, leg):
                self.prepare[key[leg.departure]] = _Occasion(
                    leg.leg.prepare_s, on, station[leg.departure], on.steps_off
                )
                self.finish[key[leg.arrival]] = _Occasion(leg.leg.finish_s, off, station[leg.arrival], off.steps_off)


class _Places:
    """A day's events as plain lists, which are quicker to look into than arrays."""

    def __init__(self, plan: Plan) -> None:
        self._day, self._turns = plan.day, plan.vehicles.turns
        self.key: list[int] = plan.day.event_key.tolist()
        self.planned_s: list[float] = plan.day.planned_s.tolist()
        self.station = [plan.day.timetable.stations[index] for index in plan.day.station.tolist()]
        self._with_unit = {leg.leg.train for legs in plan.vehicles.legs.values() for leg in legs}

    def changes_unit(self, arrival: int, departure: int) -> bool | None:
        """Without circulations, a crew may well stay on its unit wherever one train ends and the next begins."""
        day = self._day
        if stays_aboard(day, self._turns, arrival, departure):
            return False
        turns_there = arrival == day.ends(day.train[arrival])[1] and departure == day.ends(day.train[departure])[0]
        is_known = day.number_at(arrival) in self._with_unit or day.number_at(departure) in self._with_unit
        return True if is_known or not turns_there or self.station[arrival] != self.station[departure] else None


def shortfalls(own: CrewTasks, theirs: CrewTasks) -> Iterator[Shortfall]:
    """Yield the kinds of task for which one plan allows less than another."""
    count, unfair = _shorter(own.prepare, theirs.prepare)
    yield Shortfall("prepare", count, Text("less time to prepare before {legs}", legs=counted(count, "leg")), unfair)
    count, unfair = _shorter(own.finish, theirs.finish)
    yield Shortfall("finish", count, Text("less time to finish after {legs}", legs=counted(count, "leg")), unfair)
    count, unfair = _shorter(own.walks, theirs.walks, own.rules.least_change_s)
    words = Text("less time for walks and tasks at {changes}", changes=counted(count, "crew change"))
    yield Shortfall("walks", count, words, unfair)
    count = _breaks_cut(own, theirs)
    yield Shortfall("breaks", count, Text("{breaks} left out or shorter", breaks=counted(count, "break")))
    if not own.other:
        words = Text("no task such as {kinds}", kinds=some(dict.fromkeys(theirs.other), 3))
        yield Shortfall("tasks", len(theirs.other), words)


def _shorter(
    own: dict[Hashable, _Occasion], theirs: dict[Hashable, _Occasion], enough_s: float | None = None
) -> tuple[int, bool]:
    """Count the occasions with less time than the other plan allows, and tell whether they make a ranking unfair."""
    least_s: dict[Hashable, float] = {}
    for their in (each for each in theirs.values() if each.is_due):
        is_outer = their.change.link is None
        for group in ((their.place, is_outer), is_outer):
            least_s[group] = min(their.duration_s, least_s.get(group, inf))
    certain = likely = 0
    for key, mine in own.items():
        twin, is_outer = theirs.get(key), mine.change.link is None
        if twin and twin.change.link == mine.change.link:
            if twin.change.break_s and not mine.change.steps_off:
                continue  # the other crew steps off only for its break
            if mine.duration_s + mine.within_break_s * (not twin.within_break_s) < twin.duration_s - TOLERANCE_S:
                # A crew that stays on its unit may not need what the other plan allows.
                stays = mine.change.leaves_unit is False and not mine.change.break_s
                likely, certain = likely + stays, certain + (not stays)
        elif mine.is_due and not (twin and twin.is_due and mine.duration_s >= twin.duration_s):
            # Another station may need less time, but hardly none.
            usual_s = least_s.get((mine.place, is_outer), 0 if mine.duration_s else least_s.get(is_outer, 0))
            likely += mine.duration_s < min(usual_s, inf if enough_s is None else enough_s) - TOLERANCE_S
    occasions = max(sum(each.is_due for each in plan.values()) for plan in (own, theirs))
    return certain + likely, bool(certain) or likely > _FEW * occasions


def _breaks_cut(own: CrewTasks, theirs: CrewTasks) -> int:
    """A break that is taken elsewhere is not cut, nor is one that a shorter shift does not need."""
    if sum(own.breaks_s) >= sum(theirs.breaks_s) - TOLERANCE_S:
        return 0
    needed_from_s = min(shift_s for shift_s, has_break in theirs.shifts if has_break)
    at_the_same_change = sum(
        mine.break_s < twin.break_s - TOLERANCE_S
        and mine.shift_break_s < twin.shift_break_s - TOLERANCE_S
        and mine.shift_s >= twin.shift_s
        for link, mine in own.pauses.items()
        if (twin := theirs.pauses.get(link))
    )
    if not own.breaks_s:
        return max(at_the_same_change, sum(shift_s >= needed_from_s for shift_s, _ in own.shifts))
    least_s = min(*theirs.breaks_s, own.rules.least_break_s or inf)
    shorter = sum(break_s < least_s - TOLERANCE_S for break_s in own.breaks_s)
    return max(at_the_same_change, shorter if 2 * shorter > len(own.breaks_s) else 0)
