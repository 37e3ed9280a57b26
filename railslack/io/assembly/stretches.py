"""Stretches of trains: when and where they run, their order in a duty, and the legs that they become."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from railslack.engine.diagnostics import Origin
from railslack.engine.plan.records import Leg, Task
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.io.assembly.days import DaySets
from railslack.io.assembly.findings import Finding
from railslack.io.contents import Stretch
from railslack.io.files.notes import Notes

Key = tuple[int, int, int]  # a stretch's train and stops
Turn = tuple[int, int, int, int]  # the train and stop of an arrival, and of the next departure


def turn_of(before: Stretch, after: Stretch) -> Turn:
    return before.train, before.last, after.train, after.first


def visit_number(stations: Sequence[object], stop: int) -> int | None:
    """Return the how-manieth call at its station a stop is, if the train makes several."""
    station = stations[stop]
    return stations[: stop + 1].count(station) if stations.count(station) > 1 else None


def leg_over(
    number: str,
    stations: Sequence[str],
    first: int,
    last: int,
    origin: Origin,
    *,
    min_turn_s: float | None = None,
    passenger: bool = False,
) -> Leg:
    """Return the leg between two of a train's stops, naming no more than it must."""
    late, early = first > 0, last < len(stations) - 1
    return Leg(
        number,
        stations[first] if late else None,
        stations[last] if early else None,
        from_visit=visit_number(stations, first) if late else None,
        to_visit=visit_number(stations, last) if early else None,
        min_turn_s=min_turn_s,
        passenger=passenger,
        origin=origin,
    )


def way_between(is_crew: bool, who: str, origin: Origin, notes: Notes) -> Task:
    """Return what stands for the way that a file leaves out, where a duty jumps from one station to another."""
    notes.add(Finding.CREW_JUMPS if is_crew else Finding.UNIT_JUMPS, who, origin)
    return Task("unlisted way" if is_crew else "unlisted empty run", 0, origin=origin)


class Trains:
    """A file's own timetable, as its stretches see it. Those of `left_out` trains run on no day."""

    def __init__(self, timetable: Timetable, left_out: Iterable[int], notes: Notes) -> None:
        self.timetable, self.numbers, self.notes = timetable, timetable.numbers, notes
        self.sets = DaySets(timetable.calendars)
        self.days = [self.sets.of(calendar) for calendar in timetable.calendars]
        self.left_out = set(left_out)
        for train in self.left_out:
            self.days[train] = 0
        self._first: list[int] = timetable.first_stop.tolist()
        self._legs: dict[tuple[Stretch, float | None], Leg] = {}

    @cached_property
    def _columns(self) -> tuple[np.ndarray, np.ndarray]:
        t = self.timetable
        return tuple(  # type: ignore[return-value]
            np.where(np.isnan(own_s), other_s, own_s)
            for own_s, other_s in ((t.departure_s, t.arrival_s), (t.arrival_s, t.departure_s))
        )

    def leaves_s(self, train: int, stop: int) -> float:
        return self._columns[0].item(self._first[train] + stop)

    def start_s(self, stretch: Stretch) -> float:
        return self.leaves_s(stretch.train, stretch.first)

    def end_s(self, stretch: Stretch) -> float:
        return self._columns[1].item(self._first[stretch.train] + stretch.last)

    def last_stop(self, train: int) -> int:
        return self._first[train + 1] - self._first[train] - 1

    def days_of(self, stretch: Stretch) -> int:
        return self.days[stretch.train] & self.sets.of(stretch.days)

    def meet(self, before: Stretch, after: Stretch) -> bool:
        station = self.timetable.station.item
        return station(self._first[before.train] + before.last) == station(self._first[after.train] + after.first)

    def in_running_order(self, stretches: Iterable[Stretch]) -> list[Stretch]:
        """Sort by time, and join the stretches of one train where they touch."""
        joined: list[Stretch] = []
        for stretch in sorted(stretches, key=lambda s: s[:2]):
            if joined and joined[-1].train == stretch.train and stretch.first <= joined[-1].last:
                end = max(joined[-1], stretch, key=lambda s: s.last)
                joined[-1] = joined[-1]._replace(last=end.last, finish_s=end.finish_s)
            else:
                joined.append(stretch)
        return sorted(joined, key=lambda s: (self.start_s(s), self.end_s(s)))

    def workable(self, ordered: list[Stretch], side_by_side: bool, who: str, overlap: Finding) -> list[list[Stretch]]:
        """Split where stretches overlap in time. Side by side, an earlier part goes on with what fits it."""
        chains: list[list[Stretch]] = []
        for stretch in ordered:
            start_s = self.start_s(stretch)
            if free := [c for c in (chains if side_by_side else chains[-1:]) if self.end_s(c[-1]) <= start_s]:
                next((chain for chain in free if len(free) > 1 and self.meet(chain[-1], stretch)), free[0]).append(
                    stretch
                )
                continue
            if chains:
                self.notes.add(
                    overlap, Text("{duty} at {train}", duty=who, train=self.numbers[stretch.train]), stretch.origin
                )
            chains.append([stretch])
        return chains

    def _leg(self, stretch: Stretch, min_turn_s: float | None) -> Leg:
        # Blocks repeat over many patterns of days, and validating a record is slow.
        if (key := (stretch, min_turn_s)) not in self._legs:
            t, (train, first, last, origin, _, passenger, prepare_s, finish_s) = self.timetable, stretch
            if first == 0 and last == self.last_stop(train):
                leg = Leg(self.numbers[train], min_turn_s=min_turn_s, passenger=passenger, origin=origin)
            else:
                stations = [t.stations[index] for index in t.station[self._first[train] : self._first[train + 1]]]
                leg = leg_over(
                    self.numbers[train], stations, first, last, origin, min_turn_s=min_turn_s, passenger=passenger
                )
            self._legs[key] = replace(leg, prepare_s=prepare_s, finish_s=finish_s) if prepare_s or finish_s else leg
        return self._legs[key]

    def items(
        self, name: str, work: Iterable[Stretch | Task], turns_s: Mapping[Turn, float | None] | None
    ) -> tuple[Leg | Task, ...]:
        """Return the legs and tasks of a unit with its stated least turns, or of a crew if there are none."""
        items: list[Leg | Task] = []
        before: Stretch | None = None
        for step in work:
            if isinstance(step, Task):
                items.append(step)
                continue
            min_turn_s = None
            if before is not None:
                if not isinstance(items[-1], Task) and not self.meet(before, step):
                    who = Text("{duty} before {train}", duty=name, train=self.numbers[step.train])
                    items.append(way_between(turns_s is None, who, step.origin, self.notes))
                min_turn_s = None if turns_s is None else turns_s.get(turn_of(before, step))
                if turns_s is not None and min_turn_s is None and self.start_s(step) == self.end_s(before):
                    pair = Text(
                        "{before} to {after}", before=self.numbers[before.train], after=self.numbers[step.train]
                    )
                    self.notes.add(Finding.RUNS_THROUGH, pair, step.origin)
                    min_turn_s = 0
            items.append(self._leg(step, min_turn_s))
            before = step
        return tuple(items)
