"""A journey as it runs on some of its days, and a stretch of it."""

from dataclasses import dataclass
from math import isnan, nan
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.plan.timetable import StopRow
from railslack.io.assembly.midnight import is_next_morning
from railslack.io.assembly.stretches import visit_number
from railslack.io.formats.netex.calendars import Days
from railslack.io.formats.netex.calls import Use
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.stops import Visit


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
    visits: list[Visit]
    stations: list[str]
    local_visits: list[Visit] | None = None  # as the file gives them, if they are converted to another zone

    @property
    def first(self) -> int:
        """The first stop that has a time."""
        return int(isnan(self.visits[0].leaves_s))

    @property
    def last(self) -> int:
        return len(self.visits) - 1 - isnan(self.visits[-1].leaves_s)

    @property
    def label(self) -> str:
        return self.line.get("PublicCode", "ShortName", "Name") if self.line else self.node.get("LineView/PublicCode")

    @property
    def operator(self) -> str:
        own = self.node.get("OperatorRef", "OperatorView/OperatorRef")
        return own or (self.line.get("OperatorRef") if self.line else "")

    def stops_at(self, point: str, station: str | None) -> list[int]:
        """Return the timed stops at a point, or else at another platform of its station."""
        timed = range(self.first, self.last + 1)
        exact = [stop for stop in timed if self.visits[stop].point == point]
        return exact or [stop for stop in timed if self.stations[stop] == station]

    def visit_number(self, stop: int) -> int | None:
        return visit_number(self.stations, stop)

    def passes(self, stop: int) -> bool:
        visit = self.visits[stop]
        return visit.use is Use.THROUGH or (visit.use is Use.CLOSED and visit.arrives_s == visit.leaves_s)

    def rows(self) -> list[StopRow]:
        rows: list[StopRow] = []
        for stop, (station, visit) in enumerate(zip(self.stations, self.visits, strict=True)):
            is_first, is_last = stop == 0, stop == len(self.visits) - 1
            arrival_s = nan if is_first else visit.arrives_s if is_last else visit.arrival_s
            departure_s = nan if is_last else visit.leaves_s if is_first else visit.departure_s
            passing = bool(visit.use) and not (is_first or is_last) and self.passes(stop)
            rows.append((station, arrival_s, departure_s, nan, nan, passing, visit.line))
        return rows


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
        return self.journey.visits[self.start].leaves_s

    @property
    def end_s(self) -> float:
        return self.journey.visits[self.end].arrives_s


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
