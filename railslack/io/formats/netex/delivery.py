"""Streams the files of a delivery into small records. References are followed only once all are read."""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from railslack.engine.diagnostics import Origin
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.files.notes import Notes
from railslack.io.files.source import Source
from railslack.io.formats.netex.calls import CallReader, Calls, status_of
from railslack.io.formats.netex.elements import Fault, Node
from railslack.io.formats.netex.findings import Finding

_KINDS = {
    "journey": "ServiceJourney DeadRun TemplateServiceJourney TemplateVehicleJourney VehicleJourney SpecialService",
    "dated": "DatedServiceJourney DatedVehicleJourney NormalDatedVehicleJourney",
    "pattern": "JourneyPattern ServiceJourneyPattern DeadRunJourneyPattern ServicePattern",
    "point": "ScheduledStopPoint FareScheduledStopPoint TimingPoint GaragePoint ParkingPoint ReliefPoint BorderPoint",
    "place": "StopPlace",
    "quay": "Quay",
    "stop assignment": "PassengerStopAssignment",
    "area": "StopArea",
    "link": "TimingLink ServiceLink",
    "demand": "TimeDemandType",
    "line": "Line FlexibleLine",
    "route": "Route",
    "number": "TrainNumber",
    "category": "TypeOfProductCategory",
    "frequency": "HeadwayJourneyGroup RhythmicalJourneyGroup",
    "published": "PublicationTimestamp",
    "locale": "DefaultLocale",
    "calendar": "ServiceCalendar",
    "day type": "DayType",
    "day": "OperatingDay",
    "period": "OperatingPeriod UicOperatingPeriod",
    "day assignment": "DayTypeAssignment",
    "condition": "AvailabilityCondition ValidityCondition",
    "interchange": "ServiceJourneyInterchange",
    "rule": "InterchangeRule ServiceJourneyPatternInterchange",
    "meeting": "JourneyMeeting",
    "transfer": "Connection SiteConnection DefaultConnection DefaultInterchange",
    "block": "Block TrainBlock",
    "course": "CourseOfJourneys",
    "service": "VehicleService",
    "service part": "VehicleServicePart",
    "couple": "JourneyPartCouple",
    "coupled": "CoupledJourney",
    "duty": "Duty",
    "duty part": "DutyPart",
    "unread": "TurnaroundTimeLimitTime DatedSpecialService CompoundBlock JourneyMeetingView "
    "ServiceJourneyInterchangeView",
}
_KIND_OF = {name: kind for kind, names in _KINDS.items() for name in names.split()}
# These may stand inside another element, and the stream has emptied them by the time that ends.
_NESTED = {"condition", "day type", "day", "period", "number", "frequency", "course", "duty part", "service part"}
_NESTED |= {"point", "place", "quay", "locale"}
# Exporters repeat the ids of these, so only a version tells that one replaces another.
_LISTED = {"day assignment", "stop assignment", "dated", "calendar", "published", "unread"}
_LISTED |= {"interchange", "rule", "meeting", "transfer", "locale"}
# Each version of these holds on its own days.
_BY_DAY = {"journey", "pattern", "demand", "block", "interchange", "rule", "meeting"}
_UNREAD = {"calls", "passingTimes", "keyList", "projections", "LineString", "noticeAssignments"}
_OF_FRAMES = ("validityConditions", "ValidBetween", "FrameDefaults", "DefaultMode")
JOURNEY_REFS = ("ServiceJourneyRef", "VehicleJourneyRef", "JourneyRef", "DeadRunRef", "TemplateServiceJourneyRef")


def _age(node: Node) -> list[tuple[int, str]]:
    """Order versions as people number them, so that 1.10 follows 1.9."""
    return [(len(digits), digits) for digits in re.findall(r"0*(\d+)", node.version or "")]


@dataclass(eq=False)
class Delivery:
    source: Source
    findings: Notes = field(default_factory=Notes)
    # The newest version of each.
    by_id: defaultdict[str, dict[str, Node]] = field(default_factory=lambda: defaultdict(dict))
    listed: defaultdict[str, list[Node]] = field(default_factory=lambda: defaultdict(list))
    calls: dict[Node, Calls | Fault] = field(default_factory=dict)
    frames: dict[Node, tuple[Node, ...]] = field(default_factory=dict)  # of what has versions by day, innermost first
    ignored: list[tuple[str, Origin]] = field(default_factory=list)
    _versions: dict[Node, list[Node]] = field(default_factory=dict)  # by the newest, newest first
    _seen: defaultdict[tuple[str, str], list[Node]] = field(default_factory=lambda: defaultdict(list))

    def scan(self, member: Source) -> None:
        nested: dict[xml.Element, Node] = {}
        frames: dict[xml.Element | None, tuple[Node, ...]] = {}
        retired: dict[xml.Element | None, str | None] = {}
        calls, file, names = CallReader(member.name), member.name, xml.NAMES

        def node_of(element: xml.Element, name: str, only: tuple[str, ...] = ()) -> Node:
            if name in _KIND_OF and element in nested:
                return nested[element]
            children = []
            for child in xml.all_children(element) if len(element) else ():
                if (own := names[child.tag]) not in _UNREAD and (not only or own in only):
                    node = node_of(child, own)
                    # What has an id elsewhere stays, so that its holder does not seem to lack it.
                    if not node.status or not node.is_retired or own in _KIND_OF:
                        children.append(node)
            node = Node(name, "", (element.text or "").strip(), tuple(children), (file, xml.line_of(element) or None))
            if marks := element.items():
                get = dict[Any, Any](marks).get
                node.id = sys.intern((get("ref") or get("id") or "").strip())
                node.order, node.status = get("order"), status_of(get)
                node.version = get("version") or get("versionRef")
            return node

        def frames_above(element: xml.Element) -> list[xml.Element]:
            return [above for above in element.iterancestors() if xml.local_name(above).endswith("Frame")]

        for element in xml.stream(member, _KIND_OF):
            node, parent = node_of(element, names[element.tag]), element.getparent()
            kind = _KIND_OF[node.name]
            if parent not in retired:
                statuses = (status_of(frame.get) for frame in frames_above(element))
                retired[parent] = next((status for status in statuses if status in ("inactive", "deleted")), None)
            node.status = retired[parent] or node.status
            if kind in _NESTED:
                nested[element] = node
            has_calls = kind in ("journey", "dated") and self._has_calls(calls, element, node)
            if kind == "dated" and (has_calls or (node.get("DepartureTime") and not node.get(*JOURNEY_REFS))):
                kind = "journey"
            if kind in _BY_DAY:
                if parent not in frames:
                    frames[parent] = tuple(node_of(f, names[f.tag], _OF_FRAMES) for f in frames_above(element))
                self.frames[node] = frames[parent]
            if node.id or kind in _LISTED:
                self._seen[kind, node.id].append(node)
            elif kind in ("journey", "block", "duty"):
                self.findings.add(Finding.NO_VALUE, Text("the id of a {element}", element=node.name), node.origin)

    def _has_calls(self, reader: CallReader, element: xml.Element, node: Node) -> bool:
        try:
            if calls := reader.read(element):
                self.calls[node] = calls
        except Fault as fault:
            self.calls[node] = fault.with_traceback(None)
        return node in self.calls

    def settle(self) -> None:
        """Once all files are read, tell versions from repetitions."""
        for (kind, key), nodes in self._seen.items():
            if kind in _LISTED:
                self._list(kind, nodes)
                continue
            if len(nodes) == 1:
                self.by_id[kind][key] = nodes[0]
                continue
            latest: dict[str | None, Node] = {}
            for node in nodes:
                if (earlier := latest.get(node.version)) and (kind == "journey" or earlier.content() != node.content()):
                    self.findings.add(Finding.TWICE, f"{node.name} {key}", node.origin)
                latest[node.version] = node
            self.by_id[kind][key] = self._newest(kind, list(latest.values()))
        self._seen.clear()

    def _list(self, kind: str, namesakes: list[Node]) -> None:
        alike: defaultdict[object, list[Node]] = defaultdict(list)
        for node in namesakes:
            alike[node.order if node.id else node].append(node)
        for nodes in alike.values():
            are_versions = len(nodes) > 1 and len({node.version for node in nodes}) == len(nodes)
            for node in [self._newest(kind, nodes)] if are_versions else nodes:
                if node.is_retired and kind not in _BY_DAY | {"dated"}:
                    self.findings.add(Finding.RETIRED, f"{node.name} {node.id}", node.origin)
                else:
                    self.listed[kind].append(node)

    def _newest(self, kind: str, nodes: list[Node]) -> Node:
        if len(nodes) == 1:
            return nodes[0]
        versions = sorted(nodes, key=_age)[::-1]
        if any(node.status == "active" for node in versions):  # so the inactive ones are drafts, or past
            versions = [node for node in versions if node.status != "inactive"]
        newest = versions[0]
        self._versions[newest] = versions
        if kind == "journey" or any(node.content() != newest.content() for node in nodes):
            finding = Finding.VERSIONS if kind in _BY_DAY else Finding.NEWEST
            self.findings.add(finding, f"{newest.name} {newest.id}", newest.origin)
        return newest

    def versions(self, newest: Node) -> list[Node]:
        return self._versions.get(newest) or [newest]

    def meant(self, ref: Node, kind: str) -> list[Node]:
        """Return the version that a reference names, else all of them, or the element where it is written in place."""
        if not ref.name.endswith("Ref"):
            return [ref]
        if (newest := self.by_id[kind].get(ref.id)) is None:
            return []
        versions = self.versions(newest)
        return [node for node in versions if ref.version == node.version not in (None, "any")] or versions

    def needed(self, ref: Node, kind: str, missing: Finding) -> list[Node]:
        if not (nodes := self.meant(ref, kind)):
            raise Fault(missing, f"{ref.name.removesuffix('Ref')} '{ref.id}'", ref.origin)
        return nodes

    def follow(self, ref: Node | None, kind: str) -> Node | None:
        """Return what a reference names. One that leads nowhere is reported."""
        if ref is None:
            return None
        if not (nodes := self.meant(ref, kind)):
            self.findings.add(Finding.DANGLING, f"{ref.name.removesuffix('Ref')} '{ref.id}'", ref.origin)
        return nodes[0] if nodes else None

    def is_in_use(self, node: Node) -> bool:
        if node.is_retired:
            self.findings.add(Finding.RETIRED, f"{node.name} {node.id}", node.origin)
        return not node.is_retired

    def ignore(self, holder: Node, *paths: str) -> bool:
        """Report what would change the result and is not read. Tell whether there was any."""
        found = [(f"{holder.name}/{node.name}", node.origin) for node in holder.all(*paths)]
        self.ignored += found
        return bool(found)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Report a fault as an error and go on, so that one pass finds them all."""
        try:
            yield
        except Fault as fault:
            self.findings.add(fault.finding, fault.what, fault.origin)
