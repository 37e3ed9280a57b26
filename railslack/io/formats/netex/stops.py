"""Where and when a journey calls."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import filterfalse, repeat
from math import isnan, nan
from operator import add
from typing import Any, NamedTuple, TypeVar, cast

from railslack.engine.clock import DAY_S
from railslack.engine.text import Text
from railslack.io.assembly.midnight import counted_on
from railslack.io.formats.netex.calls import NO_TIME, Calls, Use
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Fault, Node, Time, in_order
from railslack.io.formats.netex.findings import Finding

_PATTERN_REFS = ("ServiceJourneyPatternRef", "JourneyPatternRef", "DeadRunJourneyPatternRef", "ServicePatternRef")
PATTERN_REFS = (*_PATTERN_REFS, *(f"JourneyPatternView/{name}" for name in _PATTERN_REFS))
DEMAND_REFS = ("TimeDemandTypeRef", "timeDemandTypes/TimeDemandTypeRef")

# Whose clock a time is read from: that of a point, or an offset from UTC in seconds.
Clock = str | int
_T = TypeVar("_T")


def _in_turn(arrivals: Sequence[_T], departures: Sequence[_T]) -> list[_T]:
    both = [*arrivals, *departures]
    both[::2], both[1::2] = arrivals, departures
    return both


class Visits(NamedTuple):
    """The stops of a journey, in columns. Journeys may share a column, so none is ever changed."""

    points: Sequence[str]
    arrivals_s: Sequence[float]
    departures_s: Sequence[float]
    uses: Sequence[Use]
    arrival_parts: Sequence[str]  # of a duty
    departure_parts: Sequence[str]
    lines: Sequence[int]
    arrival_clocks: Sequence[Clock]
    departure_clocks: Sequence[Clock]

    @property
    def clocks(self) -> list[Clock]:
        """Those of each arrival and departure in turn."""
        return _in_turn(self.arrival_clocks, self.departure_clocks)

    def arrives_s(self, stop: int) -> float:
        return self.departures_s[stop] if isnan(time_s := self.arrivals_s[stop]) else time_s

    def leaves_s(self, stop: int) -> float:
        return self.arrivals_s[stop] if isnan(time_s := self.departures_s[stop]) else time_s

    def moved(self, arrivals_by_s: Iterable[float], departures_by_s: Iterable[float]) -> "Visits":
        return self._replace(
            arrivals_s=list(map(add, self.arrivals_s, arrivals_by_s)),
            departures_s=list(map(add, self.departures_s, departures_by_s)),
        )


_Columns = TypeVar("_Columns", Calls, Visits)


def _taken(columns: _Columns, stops: Sequence[int]) -> _Columns:
    return type(columns)(*cast(Any, ([column[stop] for stop in stops] for column in columns)))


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


def _clock(time: Time, point: str) -> Clock:
    return point if time.utc_offset_s is None else time.utc_offset_s


def _points_of(pattern: Node) -> list[_Point]:
    points, nodes = [], pattern.all("pointsInSequence/*")
    for position, node in enumerate(in_order(nodes, [node.order for node in nodes], lambda at: nodes[at].origin)):
        use = Use.of(node.get("StopUse"), node.get("ForAlighting"), node.get("ForBoarding"))
        is_timing = node.name.startswith("TimingPoint")
        points.append(_Point(node, position, _point_of(node), Use.CLOSED if is_timing else use))
    return points


class Stops:
    def __init__(self, delivery: Delivery) -> None:
        self._delivery, self._findings = delivery, delivery.findings
        self._points, self._offsets = cache(_points_of), cache(self._offsets_of)
        self._placings: dict[object, tuple[list[int], list[str], list[Use]]] = {}

    @cached_property
    def _by_id(self) -> dict[str, _Point]:
        found: dict[str, _Point] = {}
        for pattern in self._delivery.by_id["pattern"].values():
            with suppress(Fault):  # the journeys of that pattern report it
                found |= {point.node.id: point for point in self._points(pattern)}
        return found

    def of(self, journey: Node, pattern: Node | None, demand: Node | None, start: Time | None = None) -> Visits:
        """Return a journey's timed stops. `start` stands in for a DepartureTime that it lacks."""
        calls = self._delivery.calls.get(journey)
        if isinstance(calls, Fault):
            raise calls
        if calls and any(time is not NO_TIME for time in (*calls.departures, *calls.arrivals)):
            visits = self._timed(journey, self._placed(journey, calls, pattern))
        else:
            visits = self._from_run_times(journey, pattern, demand, start)
        known, count = self._delivery.by_id["point"], len(visits.points)
        if not all(map(known.__contains__, visits.points)):
            at = next(at for at, point in enumerate(visits.points) if point not in known)
            raise Fault(Finding.NO_POINT, f"'{visits.points[at]}'", journey.origin._replace(line=visits.lines[at]))
        # An end without a time stays, so that the train is cut there by the rule for all formats.
        if isnan(sum(visits.departures_s[1:-1])):
            timed = [at for at in range(count) if not isnan(visits.leaves_s(at)) or at in (0, count - 1)]
            if len(timed) < count:
                self._findings.add(Finding.UNTIMED, journey.id, journey.origin)
                return _taken(visits, timed)
        return visits

    def _placed(self, journey: Node, calls: Calls, pattern: Node | None) -> Calls:
        """Give passing times their stop points and the order of the pattern, and calls its passing points."""
        points = self._points(pattern) if pattern else []
        if not points and all(calls.points):
            return calls
        if (key := (pattern, calls.points, calls.points_in_pattern, calls.uses)) not in self._placings:
            self._placings[key] = self._placing(journey, calls, points)
        order, names, uses = self._placings[key]
        return (calls if order == sorted(order) else _taken(calls, order))._replace(points=names, uses=uses)

    def _placing(self, journey: Node, calls: Calls, points: list[_Point]) -> tuple[list[int], list[str], list[Use]]:
        """Return the calls in running order, with the stop point and use of each."""
        refs = calls.points_in_pattern
        order = list(range(len(refs)))
        if all(calls.points):
            return order, list(calls.points), list(_with_uses(calls, points))
        own = {point.node.id: point for point in points}
        # Where the ids do not tell the points apart, they go with the calls in turn.
        if len(points) != len(refs) or (len(own) == len(points) and any(refs)):
            points = []
            for ref, line in zip(refs, calls.lines, strict=True):
                if point := own.get(ref) or (self._by_id.get(ref) if ref else None):
                    points.append(point)
                    continue
                origin = journey.origin._replace(line=line)
                if ref:
                    raise Fault(Finding.NO_PATTERN, f"PointInJourneyPattern '{ref}'", origin)
                raise Fault(Finding.NO_VALUE, Text("the stop point of a call of {id}", id=journey.id), origin)
            if all(point.node.id in own for point in points):
                order.sort(key=lambda at: points[at].position)
        return order, [points[at].named() for at in order], [max(points[at].use, calls.uses[at]) for at in order]

    def _timed(self, journey: Node, calls: Calls) -> Visits:
        times = _in_turn(calls.arrivals, calls.departures)
        clocks_s, days, utc_offsets_s = zip(*times, strict=True)
        # Calls count their days from the one on which the journey starts, but some exporters from the operating day.
        start_day, day = journey.day_offset("DepartureDayOffset") or 0, 0
        if start_day:
            leaving = (time for pair in zip(calls.departures, calls.arrivals, strict=True) for time in pair)
            if next(time for time in leaving if time is not NO_TIME).day == start_day:
                self._findings.add(Finding.FROM_OPERATING_DAY, journey.id, journey.origin)
                start_day, day = 0, start_day
        times_s = self._counted_s(journey, clocks_s, days, day)
        arrivals_s, departures_s = times_s[::2], times_s[1::2]
        for at in range(1, len(calls.points) - 1) if any(calls.waits_s) else ():
            if (wait_s := calls.waits_s[at]) and isnan(arrivals_s[at]):
                arrivals_s[at] = departures_s[at] - wait_s
            elif wait_s and isnan(departures_s[at]):
                departures_s[at] = arrivals_s[at] + wait_s
        clocks: list[Sequence[Clock]] = [calls.points] * 2
        if utc_offsets_s.count(None) < len(times):
            clocks = [
                [
                    _clock(other if own is NO_TIME else own, at)
                    for own, other, at in zip(*pair, calls.points, strict=True)
                ]
                for pair in ((calls.arrivals, calls.departures), (calls.departures, calls.arrivals))
            ]
        parts = calls.arrival_parts, calls.departure_parts
        visits = Visits(calls.points, arrivals_s, departures_s, calls.uses, *parts, calls.lines, *clocks)
        return visits.moved(repeat(start_day * DAY_S), repeat(start_day * DAY_S)) if start_day else visits

    def _counted_s(self, journey: Node, clocks_s: Sequence[float], days: Sequence[int | None], day: int) -> list[float]:
        if not day and not any(days) and (given_s := list(filterfalse(isnan, clocks_s))) == sorted(given_s):
            return list(clocks_s)  # no midnight is near
        times_s = counted_on(clocks_s, days, day)
        for clock_s, stated, time_s in zip(clocks_s, days, times_s, strict=True):
            if not isnan(clock_s) and clock_s + (day := day if stated is None else stated) * DAY_S != time_s:
                self._findings.add(Finding.MIDNIGHT, journey.id, journey.origin)
        return times_s

    def _from_run_times(self, journey: Node, pattern: Node | None, demand: Node | None, start: Time | None) -> Visits:
        start = journey.time("DepartureTime", "DepartureDayOffset") or start
        for paths, kind in ((PATTERN_REFS, "pattern"), (DEMAND_REFS, "demand")):
            if ref := journey.first(*paths):
                self._delivery.needed(ref, kind, Finding.NO_PATTERN)
        if start is None or pattern is None:
            what = Text("passing times, calls, or a DepartureTime and pattern, for {id}", id=journey.id)
            raise Fault(Finding.NO_VALUE, what, journey.origin)
        offsets = self._offsets(pattern, demand, journey if journey.first("runTimes", "waitTimes") else None)
        # Run times take no notice of borders, so all times are by the clock of the first stop.
        start_s, count = start.counted_s, len(offsets)
        clocks, no_parts = [_clock(start, offsets[0][0].point if offsets else "")] * count, [""] * count
        return Visits(
            [point.named() for point, _, _ in offsets],
            [start_s + arrival_s for _, arrival_s, _ in offsets],
            [start_s + departure_s for _, _, departure_s in offsets],
            [point.use for point, _, _ in offsets],
            no_parts,
            no_parts,
            [journey.origin.line or 0] * count,
            clocks,
            clocks,
        )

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


def _with_uses(calls: Calls, points: list[_Point]) -> Iterator[Use]:
    """Match calls to their pattern in running order. They may leave out some of its points."""
    position = 0
    for name, use in zip(calls.points, calls.uses, strict=True):
        if point := next((point for point in points[position:] if point.point == name), None):
            position = point.position + 1
        yield max(use, point.use) if point else use
