"""A journey as it runs on some of its days, and a stretch of it."""

from dataclasses import dataclass, field
from math import isnan, nan
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.plan.timetable import StopRow
from railslack.io.assembly.midnight import is_next_morning
from railslack.io.assembly.stretches import visit_number
from railslack.io.formats.netex.calendars import Days
from railslack.io.formats.netex.calls import Use
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.stops import Visits


@dataclass(eq=False)
class Journey:
    """One element makes several of these where its times differ by day, or where it has a frequency."""

    node: Node
    id: str
    number: str
    category: str
    mode: str
    line: Node | None
    pattern: Node | None
    days: Days
    visits: Visits
    stations: list[str]
    local_visits: Visits | None = None  # as the file gives them, if they are converted to another zone
    first: int = field(init=False)  # the first stop that has a time
    last: int = field(init=False)

    def __post_init__(self) -> None:
        count = len(self.stations)
        self.first = int(count > 0 and isnan(self.visits.leaves_s(0)))
        self.last = count - 1 - (count > 0 and isnan(self.visits.leaves_s(-1)))

    @property
    def label(self) -> str:
        return self.line.get("PublicCode", "ShortName", "Name") if self.line else self.node.get("LineView/PublicCode")

    @property
    def operator(self) -> str:
        own = self.node.get("OperatorRef", "OperatorView/OperatorRef")
        return own or (self.line.get("OperatorRef") if self.line else "")

    def stops_at(self, point: str, station: str | None) -> list[int]:
        """Return the timed stops at a point, or else at another platform of its station."""
        timed, points = range(self.first, self.last + 1), self.visits.points
        exact = [stop for stop in timed if points[stop] == point]
        return exact or [stop for stop in timed if self.stations[stop] == station]

    def visit_number(self, stop: int) -> int | None:
        return visit_number(self.stations, stop)

    def passes(self, stop: int) -> bool:
        visits, use = self.visits, self.visits.uses[stop]
        return use is Use.THROUGH or (use is Use.CLOSED and visits.arrives_s(stop) == visits.leaves_s(stop))

    def rows(self, *, has_lines: bool) -> list[StopRow]:
        visits, count = self.visits, len(self.stations)
        arrivals_s, departures_s, passing = list(visits.arrivals_s), list(visits.departures_s), [False] * count
        if count:
            arrivals_s[-1], departures_s[0] = visits.arrives_s(-1), visits.leaves_s(0)
            arrivals_s[0] = departures_s[-1] = nan
        if any(visits.uses[1:-1]):
            passing[1:-1] = map(self.passes, range(1, count - 1))
        lines, no_minima = visits.lines if has_lines else [0] * count, [nan] * count
        return list(zip(self.stations, arrivals_s, departures_s, no_minima, no_minima, passing, lines, strict=True))


class Stretch(NamedTuple):
    """A journey from one of its stops to a later one, on some days."""

    journey: Journey
    start: int
    end: int
    days: Days

    @classmethod
    def whole(cls, journey: Journey, days: Days) -> "Stretch":
        return cls(journey, journey.first, journey.last, days)

    @property
    def start_s(self) -> float:
        return self.journey.visits.leaves_s(self.start)

    @property
    def end_s(self) -> float:
        return self.journey.visits.arrives_s(self.end)


class Link(NamedTuple):
    """The second stretch waits for the first. Its days are those of the first's operating day."""

    before: Stretch
    after: Stretch
    days: Days
    node: Node
    minimum_s: float | None = None

    @classmethod
    def at(cls, feeder: Journey, arrival: int, connector: Journey, departure: int, days: Days, node: Node) -> "Link":
        before = Stretch(feeder, feeder.first, arrival, feeder.days)
        return cls(before, Stretch(connector, departure, connector.last, connector.days), days, node)

    @property
    def key(self) -> tuple[Journey, int, Journey, int]:
        return self.before.journey, self.before.end, self.after.journey, self.after.start

    @property
    def is_overnight(self) -> bool:
        """The second train is that of the next operating day."""
        return is_next_morning(self.before.end_s, self.after.start_s)

    @property
    def gap_s(self) -> float:
        return self.after.start_s - self.before.end_s + DAY_S * self.is_overnight
