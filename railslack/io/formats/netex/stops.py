"""Where and when a journey calls, and what its stations are named."""

from collections import Counter, defaultdict
from functools import cache
from math import isnan, nan
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.text import Text
from railslack.io.assembly.midnight import counted_on
from railslack.io.files.values import parse_iso_duration
from railslack.io.formats.netex.delivery import Call, Delivery, Node, Time
from railslack.io.formats.netex.findings import Finding

_PATTERN_REFS = ("ServiceJourneyPatternRef", "JourneyPatternRef", "DeadRunJourneyPatternRef", "ServicePatternRef")
PATTERN_REFS = (*_PATTERN_REFS, *(f"JourneyPatternView/{name}" for name in _PATTERN_REFS))


class Visit(NamedTuple):
    point: str
    arrival_s: float
    departure_s: float
    passing: bool
    arrival_part: str  # of a duty
    departure_part: str
    line: int

    @property
    def arrives_s(self) -> float:
        return self.departure_s if isnan(self.arrival_s) else self.arrival_s

    @property
    def leaves_s(self) -> float:
        return self.arrival_s if isnan(self.departure_s) else self.departure_s


class _Point(NamedTuple):
    node: Node
    position: int
    point: str
    passing: bool


def _point_of(node: Node) -> str:
    return next((child.id for child in node.children if child.name.endswith("PointRef")), "")


class Stops:
    def __init__(self, delivery: Delivery) -> None:
        self._delivery, self._findings = delivery, delivery.findings
        self._patterns = {pattern: self._points(pattern) for pattern in delivery.by_id["pattern"].values()}
        self._by_id = {point.node.id: point for points in self._patterns.values() for point in points}
        self._offsets = cache(self._offsets_of)

    def _points(self, pattern: Node) -> list[_Point]:
        points = []
        for position, node in enumerate(self._delivery.in_order(pattern.all("pointsInSequence/*"))):
            closed = node.get("ForAlighting") == node.get("ForBoarding") == "false"
            points.append(_Point(node, position, _point_of(node), closed or node.name.startswith("TimingPoint")))
        return points

    def of(self, journey: Node, start: Time | None = None) -> list[Visit]:
        """Return a journey's timed stops. `start` stands in for a DepartureTime that it lacks."""
        calls = self._delivery.calls.get(journey, [])
        if any(call.arrival or call.departure for call in calls):
            visits = self._timed(journey, self._placed(journey, calls))
        else:
            visits = self._from_run_times(journey, start)
        for visit in visits:
            if visit.point and visit.point not in self._delivery.by_id["point"]:
                self._findings.add(Finding.NO_POINT, f"'{visit.point}'", journey.origin._replace(line=visit.line))
        # An end without a time stays, so that the timetable's checks name it.
        timed = [v for at, v in enumerate(visits) if not isnan(v.leaves_s) or at in (0, len(visits) - 1)]
        if len(timed) < len(visits):
            self._findings.add(Finding.UNTIMED, journey.id, journey.origin)
        return timed

    def _placed(self, journey: Node, calls: list[Call]) -> list[Call]:
        """Give passing times their stop points, and the order of the pattern."""
        if all(call.point for call in calls):
            return calls
        pattern = self._delivery.by_id["pattern"].get(journey.get(*PATTERN_REFS))
        points = self._patterns[pattern] if pattern else []
        own = {point.node.id: point for point in points}
        if len(points) == len(calls) and (len(own) < len(points) or not any(c.point_in_pattern for c in calls)):
            pairs = list(zip(points, calls, strict=True))  # the ids do not tell the points apart
        else:
            pairs = []
            for call in calls:
                origin, ref = journey.origin._replace(line=call.line), call.point_in_pattern
                if not ref:
                    self._findings.add(
                        Finding.NO_VALUE, Text("the stop point of a call of {id}", id=journey.id), origin
                    )
                elif point := own.get(ref) or self._by_id.get(ref):
                    pairs.append((point, call))
                else:
                    self._findings.add(Finding.NO_PATTERN, f"PointInJourneyPattern '{ref}'", origin)
            if all(point.node.id in own for point, _ in pairs):
                pairs.sort(key=lambda pair: pair[0].position)
        return [call._replace(point=self._named(point), passing=point.passing) for point, call in pairs]

    def _named(self, point: _Point) -> str:
        if not point.point:
            self._findings.add(Finding.NO_VALUE, Text("the stop point of {id}", id=point.node.id), point.node.origin)
        return point.point

    def _timed(self, journey: Node, calls: list[Call]) -> list[Visit]:
        times = [time for call in calls for time in (call.arrival, call.departure)]
        clocks_s, days = (
            [time.clock_s if time else nan for time in times],
            [time.day if time else None for time in times],
        )
        first_day = self._delivery.day_offset(journey, "DepartureDayOffset")
        times_s = counted_on(clocks_s, days, first_day)
        day = first_day
        for time, time_s in zip(times, times_s, strict=True):
            if time and time.clock_s + (day := day if time.day is None else time.day) * DAY_S != time_s:
                self._findings.add(Finding.MIDNIGHT, journey.id, journey.origin)
        return [
            Visit(call.point, arrival_s, departure_s, call.passing, call.arrival_part, call.departure_part, call.line)
            for call, arrival_s, departure_s in zip(calls, times_s[::2], times_s[1::2], strict=True)
        ]

    def _from_run_times(self, journey: Node, start: Time | None) -> list[Visit]:
        delivery = self._delivery
        start = delivery.time(journey, "DepartureTime", "DepartureDayOffset") or start
        if start is None or not journey.get(*PATTERN_REFS):
            what = Text("passing times, calls, or a DepartureTime and pattern, for {id}", id=journey.id)
            self._findings.add(Finding.NO_VALUE, what, journey.origin)
        pattern = delivery.linked(journey, "pattern", *PATTERN_REFS, otherwise=Finding.NO_PATTERN)
        demand = delivery.linked(journey, "demand", "TimeDemandTypeRef", otherwise=Finding.NO_PATTERN)
        if start is None or pattern is None:
            return []
        own = journey if any(journey.all("runTimes", "waitTimes")) else None
        start_s, line = start.clock_s + (start.day or 0) * DAY_S, journey.origin.line or 0
        return [
            Visit(self._named(point), start_s + arrival_s, start_s + departure_s, point.passing, "", "", line)
            for point, arrival_s, departure_s in self._offsets(pattern, demand, own)
        ]

    def _offsets_of(self, pattern: Node, demand: Node | None, own: Node | None) -> list[tuple[_Point, float, float]]:
        """Return each point's times from the departure. A journey's own times rank above all others."""
        delivery, points = self._delivery, self._patterns[pattern]
        runs: dict[str | tuple[str, str], float] = {}
        waits: dict[str, float] = {}
        for holder in filter(None, (pattern, demand, own)):
            for entry in holder.all("runTimes/*", "waitTimes/*"):
                if demand and entry.get("TimeDemandTypeRef") not in ("", demand.id):
                    continue
                if (run_s := delivery.value(entry, "RunTime", parse_iso_duration)) is not None:
                    runs[ref := entry.get("TimingLinkRef", "ServiceLinkRef")] = run_s
                    if link := delivery.by_id["link"].get(ref):
                        runs[link.get("FromPointRef"), link.get("ToPointRef")] = run_s
                if (wait_s := delivery.value(entry, "WaitTime", parse_iso_duration)) is not None:
                    waits[_point_of(entry) or entry.get("StopPointInJourneyPatternRef")] = wait_s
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
                self._findings.add(Finding.NO_VALUE, what, before.node.origin)
                return []
            usual_s = delivery.value(point.node, "WaitTime", parse_iso_duration) or 0
            wait_s = waits.get(point.node.id, waits.get(point.point, usual_s))
            offsets.append((point, left_s + run_s, left_s + run_s + wait_s))
        return offsets


def station_names(delivery: Delivery) -> dict[str, str]:
    """Name each point after its stop place, or else after itself. An id is added where names clash."""
    places, points = delivery.by_id["place"], delivery.by_id["point"]
    of_quay = {quay.id: place.id for place in places.values() for quay in place.all("quays/*")}
    place_of: dict[str, str] = {}
    on_unknown_quay: set[str] = set()
    for assignment in delivery.listed["stop assignment"]:
        point, quay = assignment.get("ScheduledStopPointRef"), assignment.get("QuayRef")
        if place := assignment.get("StopPlaceRef") or of_quay.get(quay):
            place_of.setdefault(point, place)
        elif quay:
            on_unknown_quay.add(point)
    names: dict[str, str] = {}
    members: defaultdict[str, list[str]] = defaultdict(list)
    namesakes: dict[str, str] = {}
    for point, node in points.items():
        key = place_of.get(point, point)
        name = (places[key].get("Name") if point in place_of and key in places else "") or node.get("Name") or key
        name = " ".join(name.split())
        if point in on_unknown_quay and point not in place_of and (key := namesakes.setdefault(name, key)) != point:
            delivery.findings.add(Finding.SAME_NAME, name, node.origin)
        names.setdefault(key, name)
        members[key].append(point)
    uses = Counter(names.values())
    return {
        point: name if uses[name] == 1 else f"{name} ({key})" for key, name in names.items() for point in members[key]
    }
