"""Lays a plan's duties and links on its trains, for all days at once, as a feed needs them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple, NoReturn

from railslack.engine.diagnostics import InputError, Origin, error, raise_on_errors
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Connection, Leg, Shift, Task
from railslack.engine.plan.timetable_checks import checked
from railslack.engine.text import Text
from railslack.io.assembly.days import DaySets, alike_days


class Ride(NamedTuple):
    """A leg on one of the timetable's trains, between two of its stops."""

    train: int
    start: int
    end: int
    leg: Leg


class Handover(NamedTuple):
    """From one train's arrival at a stop to another's departure."""

    before: int
    arrival: int
    after: int
    departure: int


Steps = list[Ride | Task]


def rides_in(steps: Steps) -> list[Ride]:
    return [step for step in steps if isinstance(step, Ride)]


class Placing:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.timetable = t = checked(plan.timetable)[0]
        records: tuple[Any, ...] = (*plan.circulations, *plan.shifts, *t.connections, *t.headways)
        calendars = {*t.calendars, *(record.calendar for record in records)}
        dated = [calendar for calendar in calendars if calendar and calendar.valid_from]
        self.is_dated = bool(dated)
        self.is_cut = self.is_dated and any(not c or (not c.valid_from and "1" in c.days) for c in t.calendars)
        self.sets = DaySets([*dated, *([Calendar("1", plan.date)] if self.is_cut and plan.date else [])])
        self.days = [self.sets.of(calendar) for calendar in t.calendars]
        self.trains: defaultdict[str, list[int]] = defaultdict(list)
        for train, number in enumerate(t.numbers):
            self.trains[number].append(train)
        self._first: list[int] = t.first_stop.tolist()
        self._ride = cache(self._find_ride)

    def stops(self, train: int) -> range:
        return range(self._first[train], self._first[train + 1])

    def station(self, stop: int) -> str:
        return self.timetable.stations[self.timetable.station[stop]]

    def is_whole(self, ride: Ride) -> bool:
        return range(ride.start, ride.end + 1) == self.stops(ride.train)

    def gap_s(self, arrival: int, departure: int) -> float:
        return self.timetable.departure_s.item(departure) - self.timetable.arrival_s.item(arrival)

    def _calls(self, train: int, station: str | None, visit: int | None, *, arrival: bool) -> list[int]:
        stops = self.stops(train)
        if station is None:
            return [stops[-1 if arrival else 0]]
        found = [stop for stop in stops if self.station(stop) == station]
        found = found if visit is None else found[visit - 1 : visit]
        return [stop for stop in found if stop != stops[0 if arrival else -1]]

    def _refuse(self, days: int, origin: Origin) -> NoReturn:
        """Raise the errors that the plan has on the first of these days."""
        first = (self.sets.calendar(days) or Calendar("1111111")).dates()[0]
        raise_on_errors(replace(self.plan, date=first).diagnostics)
        cause = "A duty or link does not fit its trains."
        raise InputError(error("unknown-station", origin, cause, Text("Check the plan for {date}.", date=first)))

    def _find_ride(self, train: int, leg: Leg) -> Ride | None:
        starts = self._calls(train, leg.from_station, leg.from_visit, arrival=False)
        ends = self._calls(train, leg.to_station, leg.to_visit, arrival=True)
        pairs = [(start, end) for start in starts for end in ends if start < end]
        return Ride(train, *pairs[0], leg) if len(pairs) == 1 else None

    def steps(self, duty: Circulation | Shift) -> Iterator[tuple[int, Steps]]:
        """Yield the days on which a duty has the same trains, with what it does then."""
        own = self.sets.of(duty.calendar)
        legs = [item for item in duty.items if isinstance(item, Leg)]
        for leg in legs:
            if own and leg.train not in self.trains and leg.train not in self.timetable.rejected:
                self._refuse(own, leg.origin)
        for days in alike_days(self.days[train] & own for leg in legs for train in self.trains.get(leg.train, ())):
            steps: Steps = []
            last, is_missing = None, False
            for item in duty.items:
                if isinstance(item, Task):
                    steps.append(item)
                    continue
                train = next((train for train in self.trains.get(item.train, ()) if self.days[train] & days), None)
                if train is None:
                    is_missing = True
                    continue
                ride = self._ride(train, item)
                if ride is None or (last and self.gap_s(last.end, ride.start) < 0):
                    self._refuse(days, item.origin)
                if is_missing and steps and steps[-1] is last and self.station(last.end) != self.station(ride.start):
                    steps.append(Task("unlisted way", 0))  # in place of the train that does not run
                steps.append(ride)
                last, is_missing = ride, False
            yield days, steps

    def handovers(self, c: Connection) -> Iterator[tuple[Handover, int]]:
        """Yield the calls that a connection joins, with the days on which it does."""
        for before in self.trains.get(c.feeder, ()):
            for after in self.trains.get(c.connector, ()):
                if days := self.days[before] & self.days[after] & self.sets.of(c.calendar):
                    arrivals = self._calls(before, c.station, c.feeder_visit, arrival=True)
                    departures = self._calls(after, c.connector_station or c.station, c.connector_visit, arrival=False)
                    pairs = [(arrival, departure) for arrival in arrivals for departure in departures]
                    pairs = [pair for pair in pairs if self.gap_s(*pair) >= 0] or pairs
                    if len(pairs) != 1:
                        self._refuse(days, c.origin)
                    yield Handover(before, pairs[0][0], after, pairs[0][1]), days
