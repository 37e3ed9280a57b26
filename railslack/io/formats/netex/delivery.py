"""Streams the files of a delivery into small records. References are followed only once all are read."""

import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from railslack.engine.clock import parse_clock
from railslack.engine.diagnostics import Origin, error
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.files.notes import Notes
from railslack.io.files.source import Source
from railslack.io.files.values import parse_flag, parse_integer
from railslack.io.formats.netex.findings import Finding

_T = TypeVar("_T")

_KINDS = {
    "journey": "ServiceJourney DeadRun TemplateServiceJourney VehicleJourney SpecialService",
    "dated": "DatedServiceJourney DatedVehicleJourney NormalDatedVehicleJourney",
    "pattern": "JourneyPattern ServiceJourneyPattern DeadRunJourneyPattern ServicePattern",
    "point": "ScheduledStopPoint TimingPoint GaragePoint ParkingPoint ReliefPoint",
    "place": "StopPlace",
    "stop assignment": "PassengerStopAssignment",
    "link": "TimingLink ServiceLink",
    "demand": "TimeDemandType",
    "line": "Line FlexibleLine",
    "route": "Route",
    "number": "TrainNumber",
    "category": "TypeOfProductCategory",
    "frequency": "HeadwayJourneyGroup RhythmicalJourneyGroup",
    "calendar": "ServiceCalendar",
    "day type": "DayType",
    "day": "OperatingDay",
    "period": "OperatingPeriod UicOperatingPeriod",
    "day assignment": "DayTypeAssignment",
    "condition": "AvailabilityCondition ValidityCondition",
    "interchange": "ServiceJourneyInterchange",
    "block": "Block TrainBlock",
    "course": "CourseOfJourneys",
    "couple": "JourneyPartCouple",
    "duty": "Duty",
    "duty part": "DutyPart",
}
_KIND_OF = {name: kind for kind, names in _KINDS.items() for name in names.split()}
# These may stand inside another element, and the stream has emptied them by the time that ends.
_NESTED = {"condition", "day type", "day", "period", "number", "frequency", "course", "duty part"}
# Nothing refers to these, and exporters repeat their ids.
_LISTED = {"day assignment", "stop assignment", "interchange", "dated", "calendar"}
_UNREAD = {"calls", "passingTimes", "keyList", "projections", "LineString", "Centroid", "noticeAssignments"}
_ZONED = re.compile(r"(\d\d?:\d\d(?::[\d.]+)?)(Z|[+-]\d\d:\d\d)?")
_LAST_DAY_OFFSET = 30


@dataclass(slots=True, eq=False)
class Node:
    name: str
    id: str  # its own, or the one it refers to
    text: str
    order: str | None
    children: tuple["Node", ...]
    origin: Origin

    def all(self, *paths: str) -> Iterator["Node"]:
        """Yield what lies at these paths, such as "dayTypes/*"."""
        for path in paths:
            first, _, rest = path.partition("/")
            for child in self.children:
                if first in (child.name, "*"):
                    yield from child.all(rest) if rest else (child,)

    def get(self, *paths: str) -> str:
        """Return the first reference or text at these paths."""
        return next((value for node in self.all(*paths) if (value := node.id or node.text)), "")

    def content(self) -> tuple[object, ...]:
        return self.name, self.id, self.text, [child.content() for child in self.children]


class Time(NamedTuple):
    clock_s: float
    day: int | None


class Call(NamedTuple):
    """A Call or a TimetabledPassingTime."""

    point: str
    point_in_pattern: str
    arrival: Time | None
    departure: Time | None
    passing: bool
    arrival_part: str  # of a duty
    departure_part: str
    line: int


@dataclass(eq=False)
class Delivery:
    source: Source
    findings: Notes = field(default_factory=Notes)
    by_id: defaultdict[str, dict[str, Node]] = field(default_factory=lambda: defaultdict(dict))
    listed: defaultdict[str, list[Node]] = field(default_factory=lambda: defaultdict(list))
    calls: dict[Node, list[Call]] = field(default_factory=dict)
    frames: dict[Node, tuple[Node, ...]] = field(default_factory=dict)  # a journey's, innermost first

    def scan(self, member: Source) -> None:
        nested: dict[xml.Element, Node] = {}
        frames: dict[xml.Element | None, tuple[Node, ...]] = {}

        def node_of(element: xml.Element, only: tuple[str, ...] = ()) -> Node:
            if element in nested:
                return nested[element]
            children = tuple(
                node_of(child)
                for child in element
                if (name := xml.local_name(child)) not in _UNREAD and (not only or name in only)
            )
            return Node(
                sys.intern(xml.local_name(element)),
                sys.intern((element.get("ref") or element.get("id") or "").strip()),
                (element.text or "").strip(),
                element.get("order"),
                children,
                member.at(xml.line_of(element) or None),
            )

        for element in xml.stream(member, _KIND_OF):
            node = node_of(element)
            kind = _KIND_OF[node.name]
            if kind in _NESTED:
                nested[element] = node
            if kind in ("journey", "dated") and (calls := self._calls(element, node)):
                kind, self.calls[node] = "journey", calls
            if kind == "journey":
                if (parent := element.getparent()) not in frames:
                    above = [e for e in element.iterancestors() if xml.local_name(e).endswith("Frame")]
                    frames[parent] = tuple(node_of(e, ("validityConditions", "ValidBetween")) for e in above)
                self.frames[node] = frames[parent]
            self._keep(kind, node)

    def _keep(self, kind: str, node: Node) -> None:
        if kind in _LISTED:
            self.listed[kind].append(node)
        elif node.id:
            earlier = self.by_id[kind].get(node.id)
            if earlier and (kind == "journey" or earlier.content() != node.content()):
                self.findings.add(Finding.TWICE, f"{node.name} {node.id}", node.origin)
            self.by_id[kind][node.id] = node
        elif kind in ("journey", "block", "duty"):
            self.findings.add(Finding.NO_VALUE, Text("the id of a {element}", element=node.name), node.origin)

    def _calls(self, journey: xml.Element, node: Node) -> list[Call]:
        """Read the calls straight from the XML, because they are most of a file."""
        elements = journey.findall("{*}calls/*") or journey.findall("{*}passingTimes/*")
        calls = []
        for element in elements:
            values: dict[str, str] = {}
            for child in element:
                name = xml.local_name(child)
                values[name] = (child.get("ref") or child.text or "").strip()
                for inner in child:
                    values[name + xml.local_name(inner)] = (inner.get("ref") or inner.text or "").strip()
            origin = Origin(node.origin.file, xml.line_of(element))
            arrival, departure = (
                self._time(values.get(f"{event}Time", ""), values.get(f"{event}DayOffset", ""), event, origin)
                for event in ("Arrival", "Departure")
            )
            point = values.get("ScheduledStopPointRef") or values.get("ScheduledStopPointViewScheduledStopPointRef")
            call = Call(
                sys.intern(point or ""),
                sys.intern(next((v for name, v in values.items() if name.endswith("PointInJourneyPatternRef")), "")),
                arrival,
                departure,
                values.get("ArrivalForAlighting") == values.get("DepartureForBoarding") == "false",
                values.get("ArrivalDutyPartRef", ""),
                values.get("DepartureDutyPartRef", ""),
                origin.line or 0,
            )
            calls.append((self._parse(element.get("order") or "", parse_integer, "order", origin), call))
        return _in_order(calls)

    def _parse(self, text: str, parser: Callable[[str], _T], what: str, origin: Origin) -> _T | None:
        try:
            return parser(text) if text else None
        except ValueError as problem:
            self.source.found.append(
                error(
                    "bad-value",
                    origin,
                    Text("In {element}: {problem}.", element=what, problem=problem),
                    "Correct the value.",
                )
            )
            return None

    def _time(self, clock: str, day: str, what: str, origin: Origin) -> Time | None:
        if (match := _ZONED.fullmatch(clock)) and match[2]:
            self.findings.add(Finding.ZONE, match[2], origin)
        clock_s = self._parse(match[1] if match else clock, _parse_time, what, origin)
        return None if clock_s is None else Time(clock_s, self._parse(day, _parse_day_offset, what, origin))

    def value(self, node: Node, name: str, parser: Callable[[str], _T]) -> _T | None:
        """Read a child's text. A bad one is reported and comes back as None."""
        child = next(node.all(name), None)
        return None if child is None else self._parse(child.text, parser, f"<{name}>", child.origin)

    def flag(self, node: Node, *names: str) -> bool | None:
        return next((flag for name in names if (flag := self.value(node, name, parse_flag)) is not None), None)

    def time(self, node: Node, name: str, day_offset: str) -> Time | None:
        return self._time(node.get(name), node.get(day_offset), f"<{name}>", node.origin)

    def day_offset(self, node: Node, name: str) -> int:
        return self.value(node, name, _parse_day_offset) or 0

    def in_order(self, nodes: Iterator[Node]) -> list[Node]:
        return _in_order([(self._parse(node.order or "", parse_integer, "order", node.origin), node) for node in nodes])

    def follow(self, ref: Node, kind: str, otherwise: Finding = Finding.DANGLING) -> Node | None:
        """Return what a reference names, or the element itself where it is written out in place."""
        if not ref.name.endswith("Ref"):
            return ref
        if (node := self.by_id[kind].get(ref.id)) is None:
            self.findings.add(otherwise, f"{ref.name.removesuffix('Ref')} '{ref.id}'", ref.origin)
        return node

    def linked(self, node: Node | None, kind: str, *paths: str, otherwise: Finding = Finding.DANGLING) -> Node | None:
        ref = next(node.all(*paths), None) if node else None
        return self.follow(ref, kind, otherwise) if ref else None


def _in_order(items: list[tuple[int | None, _T]]) -> list[_T]:
    if all(order is not None for order, _ in items):
        items.sort(key=lambda item: item[0] or 0)
    return [item for _, item in items]


def _parse_time(text: str) -> float:
    if not _ZONED.fullmatch(text):
        raise ValueError(Text("'{text}' is not a time such as 07:05:00", text=text))
    return parse_clock(text)


def _parse_day_offset(text: str) -> int:
    if not 0 <= (days := parse_integer(text)) <= _LAST_DAY_OFFSET:
        raise ValueError(Text("the day offset '{text}' is not between 0 and {most}", text=text, most=_LAST_DAY_OFFSET))
    return days
