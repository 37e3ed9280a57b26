"""Follows each unit from block to block, and cuts its way into the circulations of single operating days."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.records import LONGEST_S, Circulation, Leg, Task
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding as Shared
from railslack.io.assembly.midnight import LONGEST_WAIT_S
from railslack.io.assembly.stretches import way_between
from railslack.io.files.notes import Notes
from railslack.io.formats.railml.blocks import Blocks, Job, Working
from railslack.io.formats.railml.days import ever, on_both
from railslack.io.formats.railml.findings import Finding
from railslack.io.formats.railml.placements import Placement, Turn, turn_between
from railslack.io.formats.railml.rostering import Rostering

_Items = tuple[Leg | Task, ...]


class _Way(NamedTuple):
    """What a unit has done so far, on some days of its first block."""

    first: str
    days: int
    jobs: list[Job]
    blocks: tuple[Working, ...]
    day: int  # of its last block, counted from that of its first
    end_s: float
    is_link: bool = False  # it only leads up to the next train, which another circulation has


class Circulations:
    def __init__(self, blocks: Blocks, notes: Notes, least_turns_s: dict[Turn, float]) -> None:
        self._blocks, self._sets, self._notes, self._least_turns_s = blocks, blocks.sets, notes, least_turns_s
        self._found: list[Circulation] = []
        self.linked: dict[Turn, int] = {}  # with the days of the first train

    def add(self, rostering: Rostering) -> None:
        alike: defaultdict[tuple[str, _Items], int] = defaultdict(int)
        for way in self._ways(rostering):
            for day, items in self._by_day(rostering.names[way.first], way):
                alike[way.first, items] |= self._sets.later(way.days, day)
        self._found += [
            Circulation(
                rostering.names[block],
                items,
                calendar=self._sets.calendar(days),
                inferred=block in rostering.inferred,
                origin=rostering.origin,
            )
            for (block, items), days in alike.items()
        ]

    def with_own_ids(self) -> list[Circulation]:
        """Blocks of different rosterings often share a code, and one block may be several circulations."""
        taken: defaultdict[str, list[Calendar | None]] = defaultdict(list)
        named = []
        for circulation in self._found:
            name, repeat = circulation.id, 1
            while any(ever(on_both(circulation.calendar, other)) for other in taken[name]):
                repeat += 1
                name = f"{circulation.id}#{repeat}"
            taken[name].append(circulation.calendar)
            named.append(replace(circulation, id=name) if repeat > 1 else circulation)
        return named

    def _ways(self, rostering: Rostering) -> Iterator[_Way]:
        running = {block: 0 if block in rostering.listed else self._sets.every_day for block in rostering.blocks}
        onward: defaultdict[str, list[tuple[str, int, int]]] = defaultdict(list)
        for s in rostering.successions:
            days, next_days = (self._blocks.days_of(period, s.origin) for period in (s.period, s.next_period))
            running[s.block] |= days or 0
            if days and s.next_block and next_days:
                onward[s.block].append((s.next_block, days, next_days))
        workings = {b: self._blocks.workings(b, steps, running[b]) for b, steps in rostering.blocks.items()}
        timed = [working for own in workings.values() for working in own if working.start_s < inf]
        # In order of time, so that a block is reached from the one before it before it is taken for a unit's first.
        for working in sorted(timed, key=lambda working: working.start_s) if onward else timed:
            days, working.done = working.days & ~working.done, working.days
            open_ways = [_Way(working.block, days, working.jobs, (working,), 0, working.end_s)] if days else []
            while open_ways:
                way = open_ways.pop()
                is_complete = way.is_link and any(job.placement for job in way.blocks[-1].jobs)
                left = way.days
                for block, days, next_days in () if is_complete else onward.get(way.blocks[-1].block, ()):
                    days = way.days & self._sets.later(days, -way.day)
                    # A second unit of the block shares its last train only.
                    shared = way._replace(jobs=_from_last_train(way.jobs))
                    for own, so_far in ((days & left, way), (days & ~left, shared)):
                        for longer in self._continued(so_far, own, workings[block], next_days):
                            open_ways.append(longer)
                            left &= ~longer.days
                if left:
                    yield way._replace(days=left)

    def _continued(self, way: _Way, days: int, workings: list[Working], next_days: int) -> Iterator[_Way]:
        """The unit takes the next block on the first day it can. After a whole day at rest, it is no longer late."""
        for day in range(way.day, min(max(way.day, int(way.end_s // DAY_S)) + 2, 45)):
            for working in workings:
                if working.start_s + day * DAY_S < way.end_s or (day == way.day and working in way.blocks):
                    continue
                if not (taken := days & self._sets.later(working.days & next_days, -day)):
                    continue
                days &= ~taken
                if way.is_link and working in way.blocks[1:]:
                    continue  # a ring without trains
                new = 0 if day or way.is_link else taken & ~working.done
                working.done |= new
                jobs = [job._replace(day=job.day + day) for job in working.jobs] if day else working.jobs
                longer = _Way(
                    way.first,
                    new,
                    way.jobs + jobs,
                    (*way.blocks, working),
                    day,
                    max(way.end_s, working.end_s + day * DAY_S),
                )
                if new:
                    yield longer
                if taken & ~new:
                    yield longer._replace(days=taken & ~new, jobs=way.jobs + _to_first_train(jobs), is_link=True)

    def _by_day(self, name: str, way: _Way) -> Iterator[tuple[int, _Items]]:
        """Yield the items of each operating day, and as a pair of legs what leads from one night into the next day."""
        items: list[Leg | Task] = []
        last: tuple[Job, Placement, int] | None = None  # the last leg, with its place among the items
        is_own = True  # and not just the start of what another circulation has
        for job in way.jobs:
            step, placement = job.step, job.placement
            if placement is None:
                items.append(self._task(name, job))
                continue
            if last is None:
                last = job, placement, len(items)
                items.append(placement.leg(step.origin))
                continue
            before, came, at = last
            same_train = came.run is placement.run and before.day == job.day
            if same_train and at == len(items) - 1 and placement.first <= came.last and not step.is_new_leg:
                whole = came._replace(last=max(came.last, placement.last))  # the unit stays in its train
                leg = items[-1]
                assert isinstance(leg, Leg)
                items[-1], last = whole.leg(leg.origin, leg.min_turn_s), (job, whole, at)
                continue
            days_later, gap_s = job.day - before.day, placement.start_s - came.end_s
            if not days_later and gap_s >= 0:
                items += self._turn(name, way, last, job, len(items) > at + 1)
            else:
                is_last = way.is_link and job is way.jobs[-1]
                yield before.day, tuple(items)
                if days_later == 1 and 0 <= gap_s + DAY_S <= LONGEST_WAIT_S:
                    turn = self._turn(name, way, last, job, len(items) > at + 1)
                    yield before.day, (came.leg(before.step.origin), *items[at + 1 :], *turn)
                elif days_later and gap_s + days_later * DAY_S >= 0:
                    pair = Text("{before} to {after}", before=came.run.number, after=placement.run.number)
                    self._notes.add(Finding.OTHER_DAY, pair, step.origin)
                else:
                    where = Text("{duty} at {train}", duty=name, train=placement.run.number)
                    self._notes.add(Shared.UNIT_OVERLAPS, where, step.origin)
                items, is_own = [placement.leg(step.origin)], not is_last
            last = job, placement, len(items) - 1
        if last and is_own:
            yield last[0].day, tuple(items)

    def _task(self, name: str, job: Job) -> Task:
        step = job.step
        if (task := step.work.task) is None:
            return way_between(False, name, step.origin, Notes())  # why it is not known has been said
        if around_s := (step.before_s or 0) + (step.after_s or 0):
            return replace(task, duration_s=min(task.duration_s + around_s, LONGEST_S))
        return task

    def _turn(self, name: str, way: _Way, last: tuple[Job, Placement, int], job: Job, has_tasks: bool) -> _Items:
        """Return the leg of a job, after whatever it takes to get there."""
        (before, came, _), step, placement = last, job.step, job.placement
        assert placement is not None
        turn = turn_between(came, placement)
        self.linked[turn] = self.linked.get(turn, 0) | self._sets.later(way.days, before.day)
        times_s = [time_s for time_s in (before.step.after_s, step.before_s) if time_s is not None]
        leg = placement.leg(step.origin, min(sum(times_s), LONGEST_S) if times_s else self._least_turns_s.get(turn))
        if has_tasks or came.leads_to(placement):
            return (leg,)
        who = Text("{duty} before {train}", duty=name, train=placement.run.number)
        return way_between(False, who, step.origin, self._notes), leg


def _to_first_train(jobs: list[Job]) -> list[Job]:
    return jobs[: next((index + 1 for index, job in enumerate(jobs) if job.placement), len(jobs))]


def _from_last_train(jobs: list[Job]) -> list[Job]:
    return _to_first_train(jobs[::-1])[::-1]
