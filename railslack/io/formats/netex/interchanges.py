"""Reads interchanges as connections, or as vehicle links where passengers stay seated."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator

from railslack.engine.clock import DAY_S
from railslack.engine.plan.records import Connection
from railslack.engine.text import Text
from railslack.io.files.values import parse_count
from railslack.io.formats.netex.calendars import NO_DAYS, Calendars, Days, united
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.journeys import Journeys
from railslack.io.formats.netex.trains import Journey, Link
from railslack.io.formats.netex.transfers import WAITS, Transfers

Running = list[tuple[Journey, Days]]


def named(feeder: Journey, connector: Journey) -> str:
    return Text("{before} to {after}", before=feeder.number, after=connector.number)


def ends_of(node: Node, delivery: Delivery, journeys: Journeys) -> tuple[Running, Running]:
    """Return the trains that an interchange or meeting leads from, and to."""
    start, end = (node.first(f"{end}JourneyRef", f"{end}ServiceJourneyRef") for end in ("From", "To"))
    if start is None or end is None:
        delivery.findings.add(Finding.BAD_LINK, Text("{id} (names no journey)", id=node.id), node.origin)
        return [], []
    return journeys.find(start), journeys.find(end)


def once_a_day(links: Iterable[Link], key: Callable[[Link], Hashable]) -> Iterator[Link]:
    """Of the links with one key, keep for each day the first that applies then."""
    taken: dict[Hashable, Days] = {}
    for link in links:
        if days := link.days - taken[own] if (own := key(link)) in taken else link.days:
            taken[own] = taken[own] | days if own in taken else days
            yield link._replace(days=days)


class Interchanges:
    def __init__(self, delivery: Delivery, calendars: Calendars, journeys: Journeys) -> None:
        self._delivery, self._findings = delivery, delivery.findings
        self._calendars, self._journeys = calendars, journeys
        self._every_day = united(journey.days for journey in journeys.all)
        self.transfers = Transfers(delivery, journeys.stations)
        self.connections: list[Connection] = []
        self.through: list[Link] = []
        # A rule has no say on the days for which the two calls already have their terms.
        self.settled: defaultdict[Hashable, Days] = defaultdict(frozenset)
        for newest in delivery.listed["interchange"]:
            with delivery.guarded():
                for node, days in self.in_force(newest):
                    self._read(node, days)

    def in_force(self, newest: Node) -> Iterator[tuple[Node, Days]]:
        versions = self._delivery.versions(newest)
        for node, days in self._calendars.in_force(versions, self._every_day):
            if (days or len(versions) == 1) and self._delivery.is_in_use(node):
                yield node, days

    def _read(self, node: Node, valid: Days) -> None:
        feeders, connectors = ends_of(node, self._delivery, self._journeys)
        if not feeders or not connectors:
            return
        points, name = (node.get("FromPointRef"), node.get("ToPointRef")), named(feeders[0][0], connectors[0][0])
        for link in (links := self.between(node, feeders, connectors, valid, points)):
            self.add(link)
        if not links and not self.transfers.terms(node).is_held:
            self._findings.add(Finding.NOT_HELD, name, node.origin)
        elif not links:
            pairs = [link for f, _ in feeders for c, _ in connectors for link in self._calls(node, f, c, points)]
            if any(0 <= link.gap_s < DAY_S for link in pairs):
                why = Text("no common day")
            elif any(link.gap_s > 0 for link in pairs):
                why = Text("leaves over a day later")
            else:
                why = Text("leaves before the feeder arrives") if pairs else Text("no such call")
            self._findings.add(Finding.BAD_LINK, Text("{trains} ({reason})", trains=name, reason=why), node.origin)

    def days_of(self, link: Link, feeder_days: Days, connector_days: Days) -> Days:
        """Return the feeder's operating days on which both trains are there."""
        if link.before.journey is link.after.journey and not link.is_overnight:
            return NO_DAYS
        days = self._calendars.later(connector_days, -1) if link.is_overnight else connector_days
        return days if days is feeder_days else days & feeder_days

    def between(
        self, node: Node, feeders: Running, connectors: Running, valid: Days, points: tuple[str, str]
    ) -> list[Link]:
        """Link two journeys. Where one has a frequency, each train meets the nearest of the other."""
        found = []
        for feeder, feeder_days in feeders:
            for connector, connector_days in connectors:
                links = [link for link in self._calls(node, feeder, connector, points) if 0 <= link.gap_s < DAY_S]
                # The schema means the first visit unless told. A unit, though, goes on when it is done.
                if node.name == "JourneyMeeting" or node.flag("StaySeated"):
                    links.sort(key=lambda link: link.gap_s)
                if links and (days := valid & self.days_of(links[0], feeder_days, connector_days)):
                    found.append(links[0]._replace(days=days))
        if len(found) < 2:
            return found
        found.sort(key=lambda link: (link.gap_s < self.transfers.terms(node, link).transfer_s, link.gap_s))
        onward = once_a_day(found, lambda link: link.before.journey)
        return list(once_a_day(onward, lambda link: link.after.journey))

    def _calls(self, node: Node, feeder: Journey, connector: Journey, points: tuple[str, str]) -> list[Link]:
        """Return the pairs of calls that may be meant."""
        names = self._journeys.stations.names
        start, end = points[0] or points[1], points[1] or points[0]
        arrivals = feeder.stops_at(start, names.get(start)) if start else [feeder.last]
        departures = connector.stops_at(end, names.get(end)) if end else [connector.first]
        arrivals, departures = (
            arrivals or [feeder.last] * (not points[0]),
            departures or [connector.first] * (not points[1]),
        )
        arrivals, departures = (
            stops[visit - 1 : visit] if (visit := node.value(name, parse_count)) and len(stops) > 1 else stops
            for stops, name in ((arrivals, "FromVisitNumber"), (departures, "ToVisitNumber"))
        )
        return [
            Link.at(feeder, arrival, connector, departure, NO_DAYS, node)
            for arrival in arrivals
            for departure in departures
            if arrival > feeder.first and departure < connector.last
        ]

    def add(self, link: Link) -> None:
        node, (feeder, arrival, connector, departure) = link.node, link.key
        terms, name = self.transfers.terms(node, link), named(feeder, connector)
        if terms.is_held or node.get("Guaranteed", *WAITS):
            self.settled[link.key] |= link.days
        if terms.is_seated:
            self._findings.add(Finding.THROUGH, name, node.origin)
            self.through.append(link._replace(minimum_s=terms.transfer_s))
            return
        self._findings.add(Finding.HELD if terms.is_held else Finding.NOT_HELD, name, node.origin)
        if not terms.is_held:
            return
        if terms.is_usual:
            self._findings.add(Finding.USUAL_TRANSFER, name, node.origin)
        station, other = feeder.stations[arrival], connector.stations[departure]
        self.connections.append(
            Connection(
                feeder.number,
                connector.number,
                station,
                min_transfer_s=terms.transfer_s,
                max_wait_s=terms.max_wait_s,
                connector_station=None if other == station else other,
                feeder_visit=feeder.visit_number(arrival),
                connector_visit=connector.visit_number(departure),
                calendar=self._calendars.calendar(link.days),
                origin=node.origin,
            )
        )
