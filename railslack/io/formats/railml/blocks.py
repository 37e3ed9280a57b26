"""Lays the blocks of a rostering on the trains: which part of which day's train each step is, on which days."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, isnan
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin
from railslack.engine.plan.calendar import Calendar
from railslack.io.assembly.days import alike_days
from railslack.io.formats.railml.days import NEXT_DAY_S, days_behind
from railslack.io.formats.railml.findings import Reading
from railslack.io.formats.railml.parts import arrives_s, leaves_s
from railslack.io.formats.railml.placements import Placement
from railslack.io.formats.railml.rostering import Step, Work
from railslack.io.formats.railml.stations import Stations
from railslack.io.formats.railml.trains import Trains


class Job(NamedTuple):
    """A step on some of its block's days. Without a placement or a task, it is on a train that is not known."""

    step: Step
    days: int
    placement: Placement | None = None
    day: int = 0  # the train's operating day, counted from the block's
    start_s: float = inf  # both from the start of the block's day
    end_s: float = -inf


@dataclass(eq=False)
class Working:
    """A block on the days when it has the same jobs."""

    block: str
    days: int
    jobs: list[Job]
    start_s: float
    end_s: float
    done: int = 0  # the days on which a circulation has it already


class Blocks:
    def __init__(
        self, reading: Reading, trains: Trains, calendars: dict[str, Calendar | None], stations: Stations
    ) -> None:
        self._reading, self._trains, self._calendars, self._stations = reading, trains, calendars, stations
        self.sets = trains.sets

    def days_of(self, period: str | None, origin: Origin) -> int | None:
        """Return the days of an operating period; None, with a warning, if there is no such period."""
        if period and period not in self._calendars:
            self._reading.unknown("operatingPeriod", period.partition(" ")[0], origin)
            return None
        return self.sets.of(self._calendars[period] if period else None)

    def workings(self, block: str, steps: list[Step], days: int) -> list[Working]:
        jobs = list(self._jobs(steps, days))
        found = []
        for own in alike_days([days, *(job.days for job in jobs)]):
            today = [job for job in jobs if job.days & own]
            start_s, end_s = min((j.start_s for j in today), default=inf), max((j.end_s for j in today), default=-inf)
            found.append(Working(block, own, today, start_s, end_s))
        return found

    def _jobs(self, steps: list[Step], days: int) -> Iterator[Job]:
        placed = [self._placements(step.work) for step in steps]
        day: int | None = None
        earlier: list[Job] = []

        def after_midnight(start_s: float, own: int) -> int:
            before = next((job for job in reversed(earlier) if job.days & own), None)
            return days_behind(start_s, before.end_s) if before else 0

        for index, (step, placements) in enumerate(zip(steps, placed, strict=True)):
            work = step.work
            own = self.days_of(work.period, work.origin)
            own = self.sets.every_day if own is None else own
            if work.task and not isnan(work.begin_s + work.end_s):
                # A block part's days are those on which it is worked.
                on = step.day or after_midnight(work.begin_s, days & own)
                times_s = work.begin_s + on * DAY_S, work.end_s + on * DAY_S
                yield Job(step, days & self.sets.later(own, work.day - on), None, on, *times_s)
            elif work.task or work.part not in self._trains.parts:
                if work.part:
                    self._reading.unknown("trainPart", work.part, work.origin)
                yield Job(step, days & own)
            for calendar in self._trains.lost.get(work.part or " ", ()):
                yield Job(step, days & own & self.sets.of(calendar))
            for placement in placements:
                start_s = placement.start_s
                runs = self.sets.of(placement.run.calendar) & self.sets.later(own, -placement.days_later)
                if step.day:
                    day = step.day - int(start_s // DAY_S)
                elif day is None:
                    day = self._first_day(start_s, runs, days, placed[index + 1 :])
                else:
                    day += after_midnight(start_s + day * DAY_S, days & self.sets.later(runs, -day))
                times_s = start_s + day * DAY_S, placement.end_s + day * DAY_S
                earlier.append(Job(step, days & self.sets.later(runs, -day), placement, day, *times_s))
                yield earlier[-1]

    def _first_day(self, start_s: float, runs: int, days: int, rest: list[list[Placement]]) -> int:
        """Return the operating day of a block's first train.

        One that starts after midnight is the eve's by the letter, but exports also give the block the train's days.
        """
        if not (by_letter := -int(start_s // DAY_S)):
            return 0
        if any(p.start_s < start_s - NEXT_DAY_S for placements in rest for p in placements):
            return by_letter
        return max((0, by_letter), key=lambda day: (days & self.sets.later(runs, -day)).bit_count())

    def _placements(self, work: Work) -> list[Placement]:
        timed = (placement.with_times() for placement in self._trains.placements.get(work.part or " ", ()))
        return [self._narrowed(p, work) if any(work.ocps) else p for p in timed if p]

    def _narrowed(self, placement: Placement, work: Work) -> Placement:
        """A block part may name where the unit joins or leaves the train part."""
        rows, whole, ends = placement.run.rows, self._stations.whole, [placement.first, placement.last]
        for side, (ocp, time_s, own_s) in enumerate(
            zip(work.ocps, (work.begin_s, work.end_s), (leaves_s, arrives_s), strict=True)
        ):
            if not ocp:
                continue
            station = whole(self._stations.names.get(ocp, ocp))
            stops = range(ends[0], ends[1]) if side == 0 else range(ends[1], ends[0], -1)
            calls = [stop for stop in stops if whole(rows[stop][0]) == station and stop in placement.run.timed]
            if len(calls) > 1 and not isnan(time_s):
                calls.sort(key=lambda stop: abs((own_s(rows[stop]) - time_s + NEXT_DAY_S) % DAY_S - NEXT_DAY_S))
            if calls:
                ends[side] = calls[0]
            elif all(whole(row[0]) != station for row in self._trains.parts[work.part or ""].stops):
                self._reading.unknown("ocpTT", ocp, work.origin)
        return placement._replace(first=ends[0], last=ends[1])
