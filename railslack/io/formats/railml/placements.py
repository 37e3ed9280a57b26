"""Where the parts of a file have gone: the trains that run, and the stretches of them that links refer to."""

from bisect import bisect_left, bisect_right
from math import isnan
from typing import NamedTuple

from railslack.engine.diagnostics import Origin
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.records import Leg
from railslack.engine.plan.timetable import StopRow
from railslack.io.assembly.stretches import leg_over, visit_number
from railslack.io.contents import Stretch
from railslack.io.formats.railml.parts import arrives_s, leaves_s


class Run:
    """A train on the days when it is made up in one way."""

    __slots__ = ("calendar", "index", "number", "rows", "timed")

    def __init__(self, index: int, number: str, calendar: Calendar | None, rows: list[StopRow]) -> None:
        self.index = index  # in the timetable
        self.number, self.calendar, self.rows = number, calendar, rows
        # The stops with a time. No other makes an event, so no link can name it.
        self.timed: list[int] | range = range(len(rows))
        if any(isnan(row[1]) for row in rows if row[2] != row[2]):
            self.timed = [stop for stop, row in enumerate(rows) if not isnan(leaves_s(row))]

    @property
    def stations(self) -> list[str]:
        return [self.rows[stop][0] for stop in self.timed]

    def arrives_at(self, stop: int) -> bool:
        return stop in self.timed and stop != self.timed[0]

    def leaves_from(self, stop: int) -> bool:
        return stop in self.timed and stop != self.timed[-1]

    def visit(self, stop: int) -> int | None:
        return visit_number(self.stations, self.timed.index(stop))


class Placement(NamedTuple):
    """A part within a train."""

    run: Run
    first: int
    last: int
    offset: int = 0  # from a stop of the part to that of the train
    days_later: int = 0  # the part's own operating day, counted from the train's

    def with_times(self) -> "Placement | None":
        """Return the stretch without ends that have no time; None if no run is left."""
        timed = self.run.timed
        if len(timed) == len(self.run.rows) and 0 <= self.first < self.last < len(timed):
            return self
        first, last = bisect_left(timed, self.first), bisect_right(timed, self.last) - 1
        return Placement(self.run, timed[first], timed[last], *self[3:]) if first < last else None

    @property
    def start_s(self) -> float:
        return leaves_s(self.run.rows[self.first])

    @property
    def end_s(self) -> float:
        return arrives_s(self.run.rows[self.last])

    def leads_to(self, other: "Placement") -> bool:
        return self.run.rows[self.last][0] == other.run.rows[other.first][0]

    def leg(self, origin: Origin, min_turn_s: float | None = None) -> Leg:
        run = self.run
        if (self.first, self.last) == (run.timed[0], run.timed[-1]):
            return Leg(run.number, min_turn_s=min_turn_s, origin=origin)
        first, last = run.timed.index(self.first), run.timed.index(self.last)
        return leg_over(run.number, run.stations, first, last, origin, min_turn_s=min_turn_s)

    def stretch(self, origin: Origin) -> Stretch:
        return Stretch(self.run.index, self.first, self.last, origin)


Turn = tuple[Run, int, Run, int]  # the train and stop of an arrival, and of the unit's next departure


def turn_between(before: Placement, after: Placement) -> Turn:
    return before.run, before.last, after.run, after.first
