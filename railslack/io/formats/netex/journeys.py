"""Decides which journeys run on which days, and under which numbers."""

from collections import defaultdict
from collections.abc import Iterator

from railslack.engine.text import Text
from railslack.io.formats.netex.calendars import NO_DAYS, Calendars, Days, united
from railslack.io.formats.netex.delivery import JOURNEY_REFS, Delivery
from railslack.io.formats.netex.elements import Fault, Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.frequencies import Frequencies
from railslack.io.formats.netex.modes import mode_of, wanted_modes
from railslack.io.formats.netex.stations import Stations
from railslack.io.formats.netex.stops import DEMAND_REFS, PATTERN_REFS, Stops
from railslack.io.formats.netex.trains import Journey
from railslack.io.formats.netex.zones import Zones

_LINE_REFS = ("LineRef", "FlexibleLineRef", "LineView/LineRef", "RouteView/LineRef")


def is_cancelled(node: Node) -> bool:
    return node.is_retired or node.get("ServiceAlteration", "ServiceAlterationType").lower() in (
        "cancellation",
        "replaced",
    )


def _is_dated(node: Node) -> bool:
    return node.name.startswith(("Dated", "NormalDated"))


class Journeys:
    def __init__(self, delivery: Delivery, calendars: Calendars, modes: tuple[str, ...]) -> None:
        self._delivery, self._findings, self._calendars = delivery, delivery.findings, calendars
        self._stops, self._frequencies = Stops(delivery), Frequencies(delivery)
        self._modes = wanted_modes(modes) if modes else None
        self.stations = Stations(delivery)
        self.zones = Zones(delivery, self.stations)
        self.unusable: list[tuple[str, Fault]] = []  # by number
        self.further_faults: list[Fault] = []  # of the same journeys, to be named if nothing can be used
        self._dated: defaultdict[str, list[Node]] = defaultdict(list)
        self._dated_by_id: dict[str, Node] = {}
        self._gather_dated()
        found = [journey for node in delivery.by_id["journey"].values() for journey in self._of_versions(node)]
        self.all = self.zones.converted(found)
        self._make_numbers_unique()
        self.linkable = [j for j in self.all if j.first < j.last]
        self.index = {journey: train for train, journey in enumerate(self.all)}
        self.by_id: defaultdict[str, list[Journey]] = defaultdict(list)
        for journey in self.linkable:
            self.by_id[journey.node.id].append(journey)
            if usual := self.usual(journey.node):
                self.by_id[usual.id].append(journey)

    def find(self, ref: Node) -> list[tuple[Journey, Days]]:
        """Return the trains that a reference means, each with the days on which it does.

        What was left out has been reported, so a reference to it is not blamed too.
        """
        if ref.id in self._delivery.by_id["journey"]:
            return [(journey, journey.days) for journey in self.by_id[ref.id]]
        if (dated := self._dated_by_id.get(ref.id)) is None:
            self._findings.add(Finding.DANGLING, Text("journey '{id}'", id=ref.id), ref.origin)
            return []
        journeys = [] if is_cancelled(dated) else self.by_id[dated.get(*JOURNEY_REFS)]
        return [(j, days) for j in journeys if (days := j.days & self._calendars.of_dated(dated))]

    def dated(self, journey: Journey) -> list[tuple[Node, Days]]:
        return [(node, self._calendars.of_dated(node)) for node in self._dated.get(journey.node.id, ())]

    def _gather_dated(self) -> None:
        delivery = self._delivery
        for node in delivery.listed["dated"]:
            self._dated_by_id[node.id] = node
            if not (ref := node.first(*JOURNEY_REFS)):
                what = Text("the ServiceJourneyRef of {id}", id=node.id)
                self.unusable.append((node.id, Fault(Finding.NO_VALUE, what, node.origin)))
            elif usual := delivery.follow(ref, "journey"):
                self._dated[usual.id].append(node)
                for paths in (("DepartureTime",), PATTERN_REFS, DEMAND_REFS):
                    if node.get(*paths) not in ("", usual.get(*paths)):
                        delivery.ignore(node, *paths)
        timed = [node for node in delivery.by_id["journey"].values() if _is_dated(node)]
        self._replaced = {
            ref.id
            for node in (*delivery.listed["dated"], *timed)
            for ref in node.all("replacedJourneys/*")
            if not is_cancelled(node)
        }
        self._retimed: defaultdict[str, list[Node]] = defaultdict(list)
        for node in timed:
            self._retimed[node.get(*JOURNEY_REFS)].append(node)

    def usual(self, node: Node) -> Node | None:
        """Return the journey for which a dated one with its own times stands in."""
        return self._delivery.by_id["journey"].get(node.get(*JOURNEY_REFS)) if _is_dated(node) else None

    def _of_versions(self, newest: Node) -> list[Journey]:
        versions = self._delivery.versions(newest)
        journeys: list[Journey] = []
        for at, node in enumerate(versions):
            try:
                journeys += self._of(node, versions[:at])
            except Fault as fault:
                self.unusable.append((self._number(node), fault))
        return journeys

    def _superseded(self, days: Days, newer: list[Node]) -> Days:
        """Take out all days for which a newer version speaks, unless the two share none."""
        for node in newer:
            # One that only withdraws the journey need not repeat its days.
            if (is_cancelled(node) and not node.get("dayTypes/*")) or days & self._days(node):
                days -= self._calendars.covered(node, days)
        return days

    def _of(self, node: Node, newer: list[Node]) -> list[Journey]:
        usual, number = self.usual(node), self._number(node)
        line = self._line(node) or (self._line(usual) if usual else None)
        mode = mode_of([node, usual, node.first("LineView"), line, *self._delivery.frames[node]])
        if node.is_retired or (line and line.is_retired):
            self._findings.add(Finding.RETIRED, number, node.origin)
        elif self._modes and mode and mode.lower() not in self._modes:
            self._findings.add(Finding.OTHER_MODE, f"{number} ({mode})", node.origin)
        elif is_cancelled(node) or node.id in self._replaced:
            self._findings.add(Finding.CANCELLED, number, node.origin)
        else:
            if self._modes and not mode:
                self._findings.add(Finding.NO_MODE, number, node.origin)
            return self._running(node, number, mode, line, newer)
        return []

    def _running(self, node: Node, number: str, mode: str, line: Node | None, newer: list[Node]) -> list[Journey]:
        try:
            days = self._days(node)
        except Fault:
            self._try_stops(node)
            raise
        if not days and node.id not in self._retimed:
            self._findings.add(Finding.NEVER, number, node.origin)
        groups, category, trains = self._frequencies.of(node), self._category(node, mode), []
        for pattern, of_pattern in self._in_force(node, PATTERN_REFS, "pattern", self._superseded(days, newer)):
            for demand, own in self._in_force(node, DEMAND_REFS, "demand", of_pattern):
                visits = self._stops.of(node, pattern, demand, self._frequencies.start(groups))
                stations = list(map(self.stations.names.__getitem__, visits.points))
                train = Journey(node, node.id, number, category, mode, line, pattern, own, visits, stations)
                trains += self._frequencies.expanded(train, groups) if groups else [train]
        return trains

    def _try_stops(self, node: Node) -> None:
        """Without its shared file a journey lacks its stops too, and one message should name both."""
        by_id = self._delivery.by_id
        try:
            self._stops.of(
                node, by_id["pattern"].get(node.get(*PATTERN_REFS)), by_id["demand"].get(node.get(*DEMAND_REFS))
            )
        except Fault as fault:
            if fault.finding is not Finding.NO_VALUE:
                self.further_faults.append(fault)

    def _in_force(
        self, node: Node, paths: tuple[str, ...], kind: str, days: Days
    ) -> Iterator[tuple[Node | None, Days]]:
        """Yield the versions of a journey's pattern or run times, each with the days on which it holds."""
        ref = node.first(*paths)
        versions = self._delivery.meant(ref, kind) if ref else []
        shares: list[tuple[Node | None, Days]] = [(versions[0] if versions else None, days)]
        if len(versions) > 1:
            shares = list(self._calendars.in_force(versions, days))
            if ref and days != united(own for _, own in shares):
                what = Text("a version of {id} for each day of the journey", id=ref.id)
                raise Fault(Finding.NO_VALUE, what, ref.origin)
        for version, own in shares:
            if own and version and version.is_retired:
                self._findings.add(Finding.RETIRED, self._number(node), node.origin)
            elif own:
                yield version, own

    def _line(self, node: Node) -> Node | None:
        delivery = self._delivery
        if ref := node.first(*_LINE_REFS):
            return delivery.follow(ref, "line")
        ref = node.first(*PATTERN_REFS)
        pattern = next(iter(delivery.meant(ref, "pattern")), None) if ref else None
        route_id = node.get("RouteRef", "JourneyPatternView/RouteRef") or (pattern.get("RouteRef") if pattern else "")
        holders = filter(None, (pattern, delivery.by_id["route"].get(route_id)))
        return delivery.follow(next((ref for holder in holders for ref in holder.all(*_LINE_REFS)), None), "line")

    def _number(self, node: Node) -> str:
        def train_number(holder: Node, *paths: str) -> str:
            number = self._delivery.follow(holder.first(*paths), "number")
            return number.get("ForAdvertisement", "ForProduction") if number else ""

        for holder in filter(None, (node, usual := self.usual(node))):
            if number := (
                train_number(holder, "trainNumbers/*", "TrainNumberRef")
                or holder.get("PublicCode", "PrivateCode")
                or train_number(holder, "parts/JourneyPart/TrainNumberRef")
            ):
                return number
        return (usual or node).id

    def _category(self, node: Node, mode: str) -> str:
        if node.name == "DeadRun":
            return "empty"
        product = self._delivery.by_id["category"].get(node.get("TypeOfProductCategoryRef"))
        return (product.get("ShortName", "Name") if product else "") or node.get("TransportSubmode/*") or mode

    def _days(self, node: Node) -> Days:
        calendars, frames = self._calendars, self._delivery.frames[node]
        if _is_dated(node):
            return calendars.of_dated(node)
        dated, retimed = self._dated.get(node.id, []), self._retimed.get(node.id, [])
        if not dated and not retimed:
            return calendars.of(node, frames)
        is_off = {entry: is_cancelled(entry) or entry.id in self._replaced for entry in dated}
        running, cancelled = (united(calendars.of_dated(e) for e in dated if is_off[e] == off) for off in (False, True))
        if cancelled:
            self._findings.add(Finding.CANCELLED, self._number(node), node.origin)
        has_own = node.get("dayTypes/*") or (not running and node.first("validityConditions/*", "ValidBetween"))
        usual = calendars.of(node, frames) if has_own else NO_DAYS
        if len(self._delivery.versions(self._delivery.by_id["journey"][node.id])) > 1:
            own = (entry for entry in dated if not is_off[entry] and self._names_version(entry, node))
            running = calendars.covered(node, united(map(calendars.of_dated, own)))
        return ((usual - cancelled) | running) - united(map(calendars.of_dated, retimed))

    def _names_version(self, dated: Node, version: Node) -> bool:
        return any(version in self._delivery.meant(ref, "journey") for ref in dated.all(*JOURNEY_REFS))

    def _make_numbers_unique(self) -> None:
        """Two operators may use one number, and so may the portions of a train."""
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
