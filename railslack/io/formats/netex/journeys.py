"""Turns journeys into trains: their days, modes, frequencies and numbers."""

from collections import defaultdict
from dataclasses import dataclass, replace
from math import nan

from railslack.engine.clock import DAY_S, format_clock
from railslack.engine.limits import within_limit
from railslack.engine.plan.timetable import StopRow
from railslack.engine.text import Text
from railslack.io.assembly.stretches import visit_number
from railslack.io.files.values import parse_iso_duration
from railslack.io.formats.netex.calendars import NO_DAYS, Calendars, Days, united
from railslack.io.formats.netex.delivery import Delivery, Node, Time
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.stops import PATTERN_REFS, Stops, Visit, station_names

JOURNEY_REFS = ("ServiceJourneyRef", "VehicleJourneyRef", "JourneyRef", "DeadRunRef")


@dataclass(eq=False)
class Journey:
    node: Node
    id: str
    number: str
    category: str
    line: str
    days: Days
    visits: list[Visit]
    stations: list[str]

    def visit_number(self, stop: int) -> int | None:
        return visit_number(self.stations, stop)

    def rows(self) -> list[StopRow]:
        rows: list[StopRow] = []
        for stop, (station, visit) in enumerate(zip(self.stations, self.visits, strict=True)):
            is_first, is_last = stop == 0, stop == len(self.visits) - 1
            arrival_s = nan if is_first else visit.arrives_s if is_last else visit.arrival_s
            departure_s = nan if is_last else visit.leaves_s if is_first else visit.departure_s
            passing = visit.passing and not (is_first or is_last) and visit.arrives_s == visit.leaves_s
            rows.append((station, arrival_s, departure_s, nan, nan, passing, visit.line))
        return rows


def is_cancelled(node: Node) -> bool:
    return node.get("ServiceAlteration", "ServiceAlterationType").lower() in ("cancellation", "replaced")


class Journeys:
    def __init__(self, delivery: Delivery, calendars: Calendars, modes: tuple[str, ...]) -> None:
        self._delivery, self._findings, self._calendars = delivery, delivery.findings, calendars
        self._stops, self._names = Stops(delivery), station_names(delivery)
        self._expanded = self._events = 0
        self.all: list[Journey] = []
        self.by_id: dict[str, Journey] = {}
        self.left_out: set[str] = set()  # already reported, so what refers to them is not blamed too
        self.dated: defaultdict[str, list[tuple[Node, Days]]] = defaultdict(list)
        for node in delivery.listed["dated"]:
            if not node.get(*JOURNEY_REFS):
                self._findings.add(Finding.NO_VALUE, Text("the ServiceJourneyRef of {id}", id=node.id), node.origin)
            elif journey := delivery.linked(node, "journey", *JOURNEY_REFS):
                self.dated[journey.id].append((node, calendars.of_dated(node)))
        for node in delivery.by_id["journey"].values():
            self._add(node, {mode.lower() for mode in modes})
        self._make_numbers_unique()

    def find(self, ref: Node) -> Journey | None:
        if ref.id not in self.by_id and ref.id not in self.left_out:
            self._findings.add(Finding.DANGLING, Text("journey '{id}'", id=ref.id), ref.origin)
        return self.by_id.get(ref.id)

    def _add(self, node: Node, modes: set[str]) -> None:
        line, number = self._line(node), self._number(node)
        mode = node.get("TransportMode", "LineView/TransportMode") or (line.get("TransportMode") if line else "")
        if modes and not mode:
            self._findings.add(Finding.NO_MODE, number, node.origin)
        if modes and mode and mode.lower() not in modes:
            self._leave_out(Finding.OTHER_MODE, node, f"{number} ({mode})")
        elif is_cancelled(node):
            self._leave_out(Finding.CANCELLED, node, number)
        else:
            days, groups = self._days(node, number), self._frequencies(node)
            visits = self._stops.of(node, Time(0, 0) if groups else None)
            if not days:
                self._leave_out(Finding.NEVER, node, number)
                return
            label = line.get("PublicCode", "ShortName", "Name") if line else node.get("LineView/PublicCode")
            stations = [self._names.get(visit.point, visit.point) for visit in visits]
            journey = Journey(node, node.id, number, self._category(node, mode), label, days, visits, stations)
            if groups:
                self._expand(journey, groups)
            else:
                self.all.append(journey)
                self.by_id[node.id] = journey

    def _leave_out(self, why: Finding, node: Node, name: str) -> None:
        self._findings.add(why, name, node.origin)
        self.left_out.add(node.id)

    def _line(self, node: Node) -> Node | None:
        delivery = self._delivery
        pattern = delivery.by_id["pattern"].get(node.get(*PATTERN_REFS))
        route_id = node.get("RouteRef", "JourneyPatternView/RouteRef") or (pattern.get("RouteRef") if pattern else "")
        refs = ("LineRef", "FlexibleLineRef", "LineView/LineRef", "RouteView/LineRef")
        holders = filter(None, (node, pattern, delivery.by_id["route"].get(route_id)))
        return delivery.linked(next((holder for holder in holders if holder.get(*refs)), None), "line", *refs)

    def _number(self, node: Node) -> str:
        def train_number(*paths: str) -> str:
            number = self._delivery.linked(node, "number", *paths)
            return number.get("ForAdvertisement", "ForProduction") if number else ""

        return (
            train_number("trainNumbers/*", "TrainNumberRef")
            or node.get("PublicCode", "PrivateCode")
            or train_number("parts/JourneyPart/TrainNumberRef")
            or node.id
        )

    def _category(self, node: Node, mode: str) -> str:
        if node.name == "DeadRun":
            return "empty"
        product = self._delivery.by_id["category"].get(node.get("TypeOfProductCategoryRef"))
        return (product.get("ShortName", "Name") if product else "") or node.get("TransportSubmode/*") or mode

    def _days(self, node: Node, number: str) -> Days:
        if node.name.startswith(("Dated", "NormalDated")):
            return self._calendars.of_dated(node)
        dated = self.dated.get(node.id, [])
        running = united(days for entry, days in dated if not is_cancelled(entry))
        cancelled = united(days for entry, days in dated if is_cancelled(entry))
        if cancelled:
            self._findings.add(Finding.CANCELLED, number, node.origin)
        has_own = node.get("dayTypes/*") or (not running and any(node.all("validityConditions/*", "ValidBetween")))
        usual = self._calendars.of(node, self._delivery.frames[node]) if has_own or not dated else NO_DAYS
        return (usual - cancelled) | running if dated else usual

    def _frequencies(self, node: Node) -> list[Node]:
        found = (self._delivery.follow(ref, "frequency", Finding.NO_PATTERN) for ref in node.all("frequencyGroups/*"))
        return list(filter(None, found))

    def _expand(self, template: Journey, groups: list[Node]) -> None:
        delivery, starts_s = self._delivery, set[float]()
        for group in groups:
            first = delivery.time(group, "FirstDepartureTime", "FirstDayOffset")
            last = delivery.time(group, "LastDepartureTime", "LastDayOffset")
            step_s = delivery.value(group, "ScheduledHeadwayInterval", parse_iso_duration)
            if group.name != "HeadwayJourneyGroup":
                self._findings.add(Finding.RHYTHM, template.id, group.origin)
            elif first is None or last is None or not step_s:
                what = Text(
                    "FirstDepartureTime, LastDepartureTime or a ScheduledHeadwayInterval above 0 for {id}",
                    id=template.id,
                )
                self._findings.add(Finding.NO_VALUE, what, group.origin)
            else:
                first_s, last_s = (time.clock_s + (time.day or 0) * DAY_S for time in (first, last))
                if last_s < first_s:
                    last_s = first_s + (last_s - first_s) % DAY_S
                    self._findings.add(Finding.MIDNIGHT, template.id, group.origin)
                count = int((last_s - first_s) // step_s) + 1
                self._expanded += count
                self._events += 2 * count * len(template.visits)
                within_limit("frequency_trains", self._expanded, Text("trains made from frequencies"), group.origin)
                within_limit("events", self._events, Text("events"), group.origin)
                starts_s.update(first_s + step * step_s for step in range(count))
        for start_s in sorted(starts_s) if template.visits else ():
            by_s, suffix = start_s - template.visits[0].leaves_s, f"-{format_clock(start_s)}"
            visits = [
                v._replace(arrival_s=v.arrival_s + by_s, departure_s=v.departure_s + by_s) for v in template.visits
            ]
            self.all.append(replace(template, id=template.id + suffix, number=template.number + suffix, visits=visits))

    def _make_numbers_unique(self) -> None:
        sharing: defaultdict[str, list[Journey]] = defaultdict(list)
        for journey in self.all:
            sharing[journey.number].append(journey)
        for number, journeys in sharing.items():
            seen: set[int] = set()
            twice: set[int] = set()
            for journey in journeys if len(journeys) > 1 else ():
                twice |= seen & journey.days
                seen |= journey.days
            for journey in journeys:
                if not twice.isdisjoint(journey.days):
                    journey.number = journey.id
                    self._findings.add(Finding.RENAMED, number, journey.node.origin)
