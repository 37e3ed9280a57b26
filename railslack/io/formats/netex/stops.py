"""Where and when a journey calls."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from math import isnan, nan
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.text import Text
from railslack.io.assembly.midnight import counted_on
from railslack.io.formats.netex.calls import Call, Use
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Fault, Node, Time, in_order
from railslack.io.formats.netex.findings import Finding

_PATTERN_REFS = ("ServiceJourneyPatternRef", "JourneyPatternRef", "DeadRunJourneyPatternRef", "ServicePatternRef")
PATTERN_REFS = (*_PATTERN_REFS, *(f"JourneyPatternView/{name}" for name in _PATTERN_REFS))
DEMAND_REFS = ("TimeDemandTypeRef", "timeDemandTypes/TimeDemandTypeRef")

# Whose clock a time is read from: that of a point, or an offset from UTC in seconds.
Clock = str | int


class Visit(NamedTuple):
    point: str
    arrival_s: float
    departure_s: float
    use: Use
    arrival_part: str  # of a duty
    departure_part: str
    line: int
    arrival_clock: Clock
    departure_clock: Clock

    @property
    def arrives_s(self) -> float:
        return self.departure_s if isnan(self.arrival_s) else self.arrival_s

    @property
    def leaves_s(self) -> float:
        return self.arrival_s if isnan(self.departure_s) else self.departure_s

    def moved(self, arrival_by_s: float, departure_by_s: float) -> "Visit":
        return self._replace(arrival_s=self.arrival_s + arrival_by_s, departure_s=self.departure_s + departure_by_s)


class _Point(NamedTuple):
    node: Node
    position: int
    point: str
    use: Use

    def named(self) -> str:
        if not self.point:
            raise Fault(Finding.NO_VALUE, Text("the stop point of {id}", id=self.node.id), self.node.origin)
        return self.point


def _point_of(node: Node) -> str:
    return next((child.id for child in node.children if child.name.endswith("PointRef")), "")


def _clock(time: Time | None, point: str) -> Clock:
    return point if time is None or time.utc_offset_s is None else time.utc_offset_s


def _points_of(pattern: Node) -> list[_Point]:
    points = []
    for position, node in enumerate(in_order((n.order, n.origin, n) for n in pattern.all("pointsInSequence/*"))):
        use = Use.of(node.get("StopUse"), node.get("ForAlighting"), node.get("ForBoarding"))
        is_timing = node.name.startswith("TimingPoint")
        points.append(_Point(node, position, _point_of(node), Use.CLOSED if is_timing else use))
    return points


class Stops:
    def __init__(self, delivery: Delivery) -> None:
        self._delivery, self._findings = delivery, delivery.findings
        self._points, self._offsets = cache(_points_of), cache(self._offsets_of)

    @cached_property
    def _by_id(self) -> dict[str, _Point]:
        found: dict[str, _Point] = {}
        for pattern in self._delivery.by_id["pattern"].values():
            with suppress(Fault):  # the journeys of that pattern report it
                found |= {point.node.id: point for point in self._points(pattern)}
        return found

    def of(self, journey: Node, pattern: Node | None, demand: Node | None, start: Time | None = None) -> list[Visit]:
        """Return a journey's timed stops. `start` stands in for a DepartureTime that it lacks."""
        calls = self._delivery.calls.get(journey, [])
        if isinstance(calls, Fault):
            raise calls
        if any(call.arrival or call.departure for call in calls):
            visits = self._timed(journey, self._placed(journey, calls, self._points(pattern) if pattern else []))
        else:
            visits = self._from_run_times(journey, pattern, demand, start)
        known = self._delivery.by_id["point"]
        if unknown := next((visit for visit in visits if visit.point not in known), None):
            raise Fault(Finding.NO_POINT, f"'{unknown.point}'", journey.origin._replace(line=unknown.line))
        # An end without a time stays, so that the train is cut there by the rule for all formats.
        timed = [v for at, v in enumerate(visits) if not isnan(v.leaves_s) or at in (0, len(visits) - 1)]
        if len(timed) < len(visits):
            self._findings.add(Finding.UNTIMED, journey.id, journey.origin)
        return timed

    def _placed(self, journey: Node, calls: list[Call], points: list[_Point]) -> list[Call]:
        """Give passing times their stop points and the order of the pattern, and calls its passing points."""
        if all(call.point for call in calls):
            return list(_with_uses(calls, points)) if any(point.use for point in points) else calls
        own = {point.node.id: point for point in points}
        if len(points) == len(calls) and (len(own) < len(points) or not any(c.point_in_pattern for c in calls)):
            pairs = list(zip(points, calls, strict=True))  # the ids do not tell the points apart
        else:
            pairs = []
            for call in calls:
                if point := own.get(ref := call.point_in_pattern) or (self._by_id.get(ref) if ref else None):
                    pairs.append((point, call))
                    continue
                origin = journey.origin._replace(line=call.line)
                if ref:
                    raise Fault(Finding.NO_PATTERN, f"PointInJourneyPattern '{ref}'", origin)
                raise Fault(Finding.NO_VALUE, Text("the stop point of a call of {id}", id=journey.id), origin)
            if all(point.node.id in own for point, _ in pairs):
                pairs.sort(key=lambda pair: pair[0].position)
        return [call._replace(point=point.named(), use=max(point.use, call.use)) for point, call in pairs]

    def _timed(self, journey: Node, calls: list[Call]) -> list[Visit]:
        times = [time for call in calls for time in (call.arrival, call.departure)]
        # Calls count their days from the one on which the journey starts, but some exporters from the operating day.
        start_day, day = journey.day_offset("DepartureDayOffset") or 0, 0
        if start_day and next(filter(None, (call.departure or call.arrival for call in calls))).day == start_day:
            self._findings.add(Finding.FROM_OPERATING_DAY, journey.id, journey.origin)
            start_day, day = 0, start_day
        clocks_s, days = [time.clock_s if time else nan for time in times], [time and time.day for time in times]
        times_s = counted_on(clocks_s, days, day)
        for time, time_s in zip(times, times_s, strict=True):
            if time and time.clock_s + (day := day if time.day is None else time.day) * DAY_S != time_s:
                self._findings.add(Finding.MIDNIGHT, journey.id, journey.origin)
        visits, later_s = list[Visit](), start_day * DAY_S
        for call, arrival_s, departure_s in zip(calls, times_s[::2], times_s[1::2], strict=True):
            if call.wait_s and 0 < len(visits) < len(calls) - 1:
                arrival_s = arrival_s if call.arrival else departure_s - call.wait_s
                departure_s = departure_s if call.departure else arrival_s + call.wait_s
            clocks = (
                _clock(call.arrival or call.departure, call.point),
                _clock(call.departure or call.arrival, call.point),
            )
            parts = call.arrival_part, call.departure_part
            visits.append(
                Visit(call.point, arrival_s + later_s, departure_s + later_s, call.use, *parts, call.line, *clocks)
            )
        return visits

    def _from_run_times(
        self, journey: Node, pattern: Node | None, demand: Node | None, start: Time | None
    ) -> list[Visit]:
        start = journey.time("DepartureTime", "DepartureDayOffset") or start
        for paths, kind in ((PATTERN_REFS, "pattern"), (DEMAND_REFS, "demand")):
            if ref := journey.first(*paths):
                self._delivery.needed(ref, kind, Finding.NO_PATTERN)
        if start is None or pattern is None:
            what = Text("passing times, calls, or a DepartureTime and pattern, for {id}", id=journey.id)
            raise Fault(Finding.NO_VALUE, what, journey.origin)
        offsets = self._offsets(pattern, demand, journey if journey.first("runTimes", "waitTimes") else None)
        # Run times take no notice of borders, so all times are by the clock of the first stop.
        start_s, line, clock = (
            start.counted_s,
            journey.origin.line or 0,
            _clock(start, offsets[0][0].point if offsets else ""),
        )
        return [
            Visit(point.named(), start_s + arrival_s, start_s + departure_s, point.use, "", "", line, clock, clock)
            for point, arrival_s, departure_s in offsets
        ]

    def _offsets_of(self, pattern: Node, demand: Node | None, own: Node | None) -> list[tuple[_Point, float, float]]:
        """Return each point's times from the departure. A journey's own times rank above all others."""

        def entries(holder: Node) -> Iterator[Node]:
            found = holder.all("runTimes/*", "waitTimes/*")
            return (entry for entry in found if not demand or entry.get("TimeDemandTypeRef") in ("", demand.id))

        points = self._points(pattern)
        runs: dict[str | tuple[str, str], float] = {}
        waits: dict[str, float] = {}
        for entry in (entry for holder in (pattern, demand, own) if holder for entry in entries(holder)):
            if (run_s := entry.duration_s("RunTime")) is not None:
                runs[ref := entry.get("TimingLinkRef", "ServiceLinkRef")] = run_s
                if link := self._delivery.by_id["link"].get(ref):
                    runs[link.get("FromPointRef"), link.get("ToPointRef")] = run_s
            if (wait_s := entry.duration_s("WaitTime")) is not None:
                in_pattern = entry.get("StopPointInJourneyPatternRef", "TimingPointInJourneyPatternRef")
                waits[in_pattern or _point_of(entry)] = wait_s
        offsets = [(point, nan, 0.0) for point in points[:1]]
        for point in points[1:]:
            before, _, left_s = offsets[-1]
            onward = before.node.get("OnwardTimingLinkRef", "OnwardServiceLinkRef") or None
            run_s = runs[onward] if onward and onward in runs else runs.get((before.point, point.point))
            if run_s is None:
                what = Text(
                    "the RunTime from {start} to {end} in {id}",
                    start=before.point,
                    end=point.point,
                    id=(demand or pattern).id,
                )
                raise Fault(Finding.NO_VALUE, what, before.node.origin)
            usual_s = next(entries(point.node), point.node).duration_s("WaitTime") or 0
            wait_s = waits.get(point.node.id, waits.get(point.point, usual_s))
            offsets.append((point, left_s + run_s, left_s + run_s + wait_s))
        return offsets


def _with_uses(calls: list[Call], points: list[_Point]) -> Iterator[Call]:
    """Match calls to their pattern in running order. They may leave out some of its points."""
    position = 0
    for call in calls:
        if point := next((point for point in points[position:] if point.point == call.point), None):
            position = point.position + 1
        yield call._replace(use=max(call.use, point.use)) if point else call
