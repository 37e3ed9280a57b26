"""How a plan falls into railML's train parts: a train is cut wherever a unit joins or leaves it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Connection, Leg
from railslack.io.formats.railml.days import ever, on_both


class Covered(NamedTuple):
    """A leg on one of the trains that have its number. Stops count from the train's first."""

    train: int
    first: int
    last: int


class Awaited(NamedTuple):
    connection: Connection
    feeder: int
    stop: int  # of the feeder


class Layout:
    def __init__(self, plan: Plan) -> None:
        self.t = t = plan.timetable
        self._first: list[int] = t.first_stop.tolist()
        self._trains: defaultdict[str, list[int]] = defaultdict(list)
        for train, number in enumerate(t.numbers):
            self._trains[number].append(train)
        self._cuts: defaultdict[int, set[int]] = defaultdict(set)
        self.has_loose_ends = False  # a leg or connection that fits no train on any of its days
        self.legs = [self._of_unit(circulation) for circulation in plan.circulations]
        self.awaited: defaultdict[tuple[int, int], list[Awaited]] = defaultdict(list)  # by connector and stop
        for connection in t.connections:
            self._connect(connection)

    def last_stop(self, train: int) -> int:
        return self._first[train + 1] - self._first[train] - 1

    def station(self, train: int, stop: int) -> int:
        return int(self.t.station[self._first[train] + stop])

    def time_s(self, train: int, stop: int, *, arrival: bool) -> float:
        own_s, other_s = (c.item(self._first[train] + stop) for c in (self.t.arrival_s, self.t.departure_s))
        own_s, other_s = (own_s, other_s) if arrival else (other_s, own_s)
        return float(other_s if np.isnan(own_s) else own_s)

    def parts(self, train: int) -> list[tuple[int, int]]:
        """Return the first and last stop of each part."""
        return list(pairwise(sorted({0, self.last_stop(train), *self._cuts.get(train, ())})))

    def calls(self, train: int, station: str, visit: int | None) -> list[int]:
        route = self.t.station[self._first[train] : self._first[train + 1]].tolist()
        stops = [stop for stop, index in enumerate(route) if self.t.stations[index] == station]
        return stops if visit is None else stops[visit - 1 : visit]

    def _running(self, number: str, days: Calendar | None) -> list[int]:
        return [train for train in self._trains.get(number, ()) if ever(on_both(self.t.calendars[train], days))]

    def _of_unit(self, circulation: Circulation) -> list[list[Covered]]:
        """Return what each item covers."""
        covered = []
        for item in circulation.items:
            covered.append(list(self._covered(item, circulation.calendar)) if isinstance(item, Leg) else [])
            self.has_loose_ends |= isinstance(item, Leg) and not covered[-1]
        return covered

    def _covered(self, leg: Leg, days: Calendar | None) -> Iterator[Covered]:
        for train in self._running(leg.train, days):
            firsts = self.calls(train, leg.from_station, leg.from_visit) if leg.from_station else [0]
            lasts = self.calls(train, leg.to_station, leg.to_visit) if leg.to_station else [self.last_stop(train)]
            if len(ends := [(first, last) for first, last in product(firsts, lasts) if first < last]) == 1:
                self._cuts[train].update(ends[0])
                yield Covered(train, *ends[0])
            else:
                self.has_loose_ends = True

    def _connect(self, c: Connection) -> None:
        is_placed = False
        for feeder in self._running(c.feeder, c.calendar):
            arrivals = [stop for stop in self.calls(feeder, c.station, c.feeder_visit) if stop]
            for connector in self._running(c.connector, on_both(c.calendar, self.t.calendars[feeder])):
                departures = self.calls(connector, c.connector_station or c.station, c.connector_visit)
                pairs = [pair for pair in product(arrivals, departures) if pair[1] < self.last_stop(connector)]
                if len(pairs) > 1:
                    pairs = [
                        (arrives, leaves)
                        for arrives, leaves in pairs
                        if self.time_s(feeder, arrives, arrival=True) <= self.time_s(connector, leaves, arrival=False)
                    ]
                if len(pairs) == 1 and c.feeder != c.connector:
                    self.awaited[connector, pairs[0][1]].append(Awaited(c, feeder, pairs[0][0]))
                    is_placed = True
        self.has_loose_ends |= not is_placed


def part_id(train: int, first: int) -> str:
    return f"part{train + 1}_{first + 1}"


def ocp_id(station: int) -> str:
    return f"ocp{station + 1}"
