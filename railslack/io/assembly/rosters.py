"""Who covers which leg, where a roster names trains, sets and times of whatever timetable it is given with."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from railslack.engine.clock import DAY_S, format_clock, format_duration
from railslack.engine.diagnostics import Diagnostic, Origin, did_you_mean, error, info
from railslack.engine.keys import bare
from railslack.engine.plan.calendar import Calendar, runs_on
from railslack.engine.plan.legs import place_legs
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Leg, Shift, Task
from railslack.engine.plan.tasks import BREAK, STANDBY, TRAVEL, usual_kind, without_travel_word
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding
from railslack.io.assembly.midnight import is_next_morning
from railslack.io.assembly.names import Speller
from railslack.io.assembly.spans import Ends, Spans
from railslack.io.assembly.stretches import way_between
from railslack.io.contents import Entry, Rest, Roster
from railslack.io.files.notes import Notes

# The shortest part that counts as a break in German and European working-time law.
_PROTECTED_S = 900
_MARKED = re.compile(r"(\w*\d)\W\D*")  # as in 301* or 301 Dn
_Step = Leg | Rest | Task


def _pattern(name: str) -> str:
    return re.sub(r"\d+", "9", bare(name) or "0")


def task_between(word: str, start_s: float | None, end_s: float | None, origin: Origin, notes: Notes) -> Task:
    """Return a task that has times at most, and no duration."""
    kind = usual_kind(word)
    is_free = start_s is None or end_s is None or kind == STANDBY
    notes.add(Finding.TASK_ASSUMED, word, origin)
    duration_s = 0 if is_free else ((end_s or 0) - (start_s or 0)) % DAY_S
    return Task(kind if kind in (BREAK, STANDBY) else word, duration_s, origin=origin)


class Rosters:
    """Matches the rosters of one file to the plan's day."""

    def __init__(self, plan: Plan, tolerance_s: float, notes: Notes, found: list[Diagnostic]) -> None:
        self._plan, self._day, self._notes, self._found = plan, plan.day, notes, found
        self._tolerance_s, self._spans = tolerance_s, Spans(plan.day, tolerance_s, notes, found)
        day = plan.day
        self._trains = {bare(number): train for number, train in day.train_of.items()} | day.train_of
        self._numbers = set(map(bare, (*plan.timetable.numbers, *plan.timetable.rejected)))
        self._sets: dict[str, list[Ends]] = {}
        for index, legs in plan.vehicles.legs.items():
            name = plan.circulations[index].id
            for key in {bare(name), bare(name.rpartition("#")[0] or name)}:  # a set that had to be split is still one
                self._sets.setdefault(key, []).extend((leg.departure, leg.arrival) for leg in legs)
        self._patterns = set(map(_pattern, (*self._numbers, *self._sets)))
        self._speller = Speller(plan.timetable)
        self._legs = self._left_out = 0
        self._is_for_the_day = self._has_spans = False

    def duties(self, rosters: Sequence[Roster]) -> list[Any]:
        duties = [duty for roster in rosters for duty in self._of(roster)]
        origin = Origin(rosters[0].duty.origin.file)
        self._found += self._speller.diagnostics()
        if 2 * self._left_out > self._legs:
            self._notes.add(
                Finding.OTHER_TIMETABLE,
                Text("{count:,} of its {total:,} legs", count=self._left_out, total=self._legs),
                origin,
            )
        if self._spans.widest_gap_s:
            cause = Text(
                "Times were matched to the timetable within {tolerance}; the widest gap is {gap}.",
                tolerance=format_duration(self._tolerance_s),
                gap=format_duration(self._spans.widest_gap_s),
            )
            self._found.append(info("times-matched", origin, cause, "Change that with --tolerance."))
        return duties

    def _of(self, roster: Roster) -> Iterator[Circulation | Shift]:
        duty, day = roster.duty, self._day
        runs_today = runs_on(duty.calendar, day.date) and day.events > 0
        self._is_for_the_day = self._has_spans = False
        steps: list[_Step] = []
        for step in roster.work:
            steps += self._steps(step, roster, runs_today) if isinstance(step, Entry) else [step]
        if (
            self._is_for_the_day
            and day.date
            and (any(self._plan.timetable.calendars) or any(c.calendar for c in self._plan.circulations))
        ):
            # What a set does may differ on other days.
            weekday = "".join("01"[runs_today and index == day.date.weekday()] for index in range(7))
            own = Calendar("01"[runs_today], day.date) if self._plan.calendar_date else Calendar(weekday)
            duty = replace(duty, calendar=own)
        elif self._is_for_the_day and not runs_today:
            duty = replace(duty, calendar=Calendar("0000000"))
        parts = self._parts(roster, steps, runs_today)
        for index, (name, items) in enumerate(parts):
            part = replace(duty, id=name, items=tuple(items))
            if isinstance(part, Shift) and len(parts) > 1:
                sign_on_s, sign_off_s = part.sign_on_s, part.sign_off_s
                part = replace(
                    part,
                    sign_on_s=None if index else sign_on_s,
                    sign_off_s=sign_off_s if index == len(parts) - 1 else None,
                )
            yield part

    def _is_known(self, name: str) -> bool:
        return bare(name) in self._numbers or bare(name) in self._sets

    def _steps(self, entry: Entry, roster: Roster, runs_today: bool) -> list[_Step]:
        leg, name = entry.leg, entry.leg.train
        is_timed = entry.start_s is not None or entry.end_s is not None
        if not self._is_known(name):
            kind = usual_kind(name)
            if kind == TRAVEL and self._is_known(ridden := without_travel_word(name)):
                return self._steps(entry._replace(leg=replace(leg, train=ridden, passenger=True)), roster, runs_today)
            if len(listed := re.split(r"\s*[,;+>]\s*|\s+-\s+", name)) > 1 and all(
                bare(n) in self._numbers for n in listed
            ):
                return [Leg(number, passenger=leg.passenger, origin=leg.origin) for number in listed]
            if roster.is_brief and not kind and (marked := _MARKED.fullmatch(name)) and self._is_known(marked[1]):
                self._notes.add(Finding.MARKED, f"'{name}'", leg.origin)
                return self._steps(entry._replace(leg=replace(leg, train=marked[1])), roster, runs_today)
            if kind == BREAK and roster.is_brief:
                return [Rest(leg.origin)]
            if kind or (roster.is_brief and _pattern(name) not in self._patterns):
                if not kind:
                    self._notes.add(Finding.OTHER_WORK, name, leg.origin)
                return [task_between(name, entry.start_s, entry.end_s, leg.origin, self._notes)]
        if not entry.is_set and bare(name) in self._sets and bare(name) not in self._numbers and is_timed:
            self._notes.add(Finding.MEANS_SET, name, leg.origin)
            entry = entry._replace(is_set=True)
        train = self._trains.get(name, self._trains.get(bare(name)))
        if entry.is_set or (roster.has_times and bare(name) not in self._numbers):
            self._is_for_the_day = True
            return self._on_set(entry, roster) if runs_today else []
        if not (runs_today and train is not None and (is_timed or roster.is_brief)):
            return [leg]
        if not is_timed and all(
            not place or self._spans.station(place, False) is not None for place in (leg.from_station, leg.to_station)
        ):
            return [leg]
        return self._matched(entry, [self._day.ends(train)], roster, on_set=False)

    def _on_set(self, entry: Entry, roster: Roster) -> list[_Step]:
        name, worked = entry.leg.train, self._sets.get(bare(entry.leg.train))
        if worked and entry.start_s is not None and entry.end_s is not None:
            return self._matched(
                entry, sorted(worked, key=lambda ends: self._day.planned_s[ends[0]]), roster, on_set=True
            )
        if roster.is_brief:
            self._legs += 1
            return self._leave_out(entry, Text("no start or end") if worked else Text("no such train or set"))
        cause = (
            "A leg on a vehicle needs a start and an end."
            if worked
            else Text("No circulation {name} runs that day.", name=name)
        )
        fix = (
            "Add the times."
            if worked
            else Text("{hint}Give the circulations with --vehicles.", hint=did_you_mean(name, self._sets))
        )
        self._found.append(error("leg-not-matched", entry.leg.origin, cause, fix))
        return []

    def _leave_out(self, entry: Entry, why: str) -> list[_Step]:
        self._left_out += 1
        self._notes.add(
            Finding.NO_TRAIN_IN_SPAN,
            Text("{train} in line {line} ({reason})", train=entry.leg.train, line=entry.leg.origin.line, reason=why),
            entry.leg.origin,
        )
        return []

    def _matched(self, entry: Entry, worked: list[Ends], roster: Roster, *, on_set: bool) -> list[_Step]:
        self._legs += 1
        self._has_spans = True
        if (covered := self._spans.covered(entry, worked, on_set, roster.is_brief)) is None:
            return []
        if not covered:
            start, end = (format_clock(time_s or 0) for time_s in entry[2:])
            return self._leave_out(entry, Text("{start} to {end}", start=start, end=end))
        steps: list[_Step] = []
        for index, leg in enumerate(self._spans.legs(entry.leg, covered)):
            if index and self._day.station[covered[index - 1][1]] != self._day.station[covered[index][0]]:
                steps.append(Task("unlisted empty run", 0, origin=leg.origin))  # the circulation has said so
            steps.append(leg)
        return steps

    def _parts(self, roster: Roster, steps: list[_Step], runs_today: bool) -> list[tuple[str, list[Leg | Task]]]:
        """Fill in what lies between the legs, and split the duty where one person cannot go on."""
        day, duty, is_crew = self._day, roster.duty, isinstance(roster.duty, Shift)
        legs = tuple(self._speller.mended(step) for step in steps if isinstance(step, Leg))
        placed = place_legs(day, Shift("?", legs), []) if runs_today and day.timetable.period_s is None else []
        ends, turns = {leg.item: (leg.departure, leg.arrival) for leg in placed}, self._turns
        parts: list[tuple[str, list[Leg | Task]]] = [(duty.id, [])]
        between: list[Rest | Task] = []
        count = 0
        for step in steps:
            if not isinstance(step, Leg):
                between.append(step)
                continue
            before, own, leg = ends.get(count - 1), ends.get(count), legs[count]
            count += 1
            gap_s = float(day.gap_s(before[1], own[0])) if before and own else 2 * _PROTECTED_S
            tasks = self._tasks(between, gap_s, duty.id) if count > 1 else [t for t in between if isinstance(t, Task)]
            if before and own and is_next_morning(day.planned_s[before[1]], day.planned_s[own[0]]):
                self._notes.add(Finding.NIGHT, duty.id, leg.origin)
                parts[-1][1].extend(task for task in between if isinstance(task, Task) and task.kind != BREAK)
                parts.append((f"{parts[-1][0]} morning", []))
                tasks = []
            elif gap_s < 0 and roster.is_brief and self._has_spans:
                overlap = Finding.CREW_OVERLAPS if is_crew else Finding.UNIT_OVERLAPS
                self._notes.add(overlap, Text("{duty} at {train}", duty=duty.id, train=leg.train), leg.origin)
                parts.append((f"{duty.id}#{len(parts) + 1}", []))
                tasks = []
            elif before and own and roster.is_brief:
                if day.station[before[1]] != day.station[own[0]] and all(task.kind == BREAK for task in tasks):
                    tasks.append(
                        way_between(
                            is_crew,
                            Text("{duty} before {train}", duty=duty.id, train=leg.train),
                            leg.origin,
                            self._notes,
                        )
                    )
                if roster.change_s and not tasks and (before[1], own[0]) not in turns and own[0] != before[1] + 1:
                    tasks.append(Task("walk", roster.change_s, origin=leg.origin))
            parts[-1][1].extend([*tasks, leg])
            between = []
        parts[-1][1].extend(task for task in between if isinstance(task, Task))
        return parts

    @cached_property
    def _turns(self) -> set[tuple[int, int]]:
        links = self._plan.vehicles.links
        return set(zip(links.source.tolist(), links.target.tolist(), strict=True))

    def _tasks(self, between: list[Rest | Task], gap_s: float, name: str) -> list[Task]:
        tasks = [step for step in between if isinstance(step, Task)]
        if rest := next((step for step in between if isinstance(step, Rest)), None):
            free_s = max(gap_s - sum(task.duration_s for task in tasks), 0)
            if rest.protected_s is None:
                self._notes.add(Finding.BREAK_ASSUMED, Text("duty {name}", name=name), rest.origin)
            protected_s = (
                min(round(free_s / 2), _PROTECTED_S) if rest.protected_s is None else min(rest.protected_s, free_s)
            )
            tasks.append(Task(BREAK, protected_s, origin=rest.origin))
        return tasks
