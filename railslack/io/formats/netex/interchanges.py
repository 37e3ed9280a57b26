"""Reads interchanges as connections, or as vehicle links where passengers stay seated."""

from typing import NamedTuple

from railslack.engine.diagnostics import Origin
from railslack.engine.plan.records import Connection
from railslack.engine.text import Text
from railslack.io.files.values import parse_count, parse_iso_duration
from railslack.io.formats.netex.calendars import Calendars, Days
from railslack.io.formats.netex.delivery import Delivery, Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.journeys import Journey, Journeys


class Through(NamedTuple):
    """A unit runs on from one journey's stop as another journey."""

    feeder: Journey
    arrival: int
    connector: Journey
    departure: int
    minimum_s: float
    days: Days
    origin: Origin


def _stops(delivery: Delivery, node: Node, end: str, journey: Journey) -> list[int]:
    """Return the stops that one end of an interchange may mean."""
    point, visit = node.get(f"{end}PointRef"), delivery.value(node, f"{end}VisitNumber", parse_count)
    last = len(journey.visits) - 1
    if point:
        stops = [stop for stop, call in enumerate(journey.visits) if call.point == point]
    else:
        stops = [last if end == "From" else 0]
    if visit and len(stops) > 1:
        stops = stops[visit - 1 : visit]
    return [stop for stop in stops if stop != (0 if end == "From" else last)]


def interchanges(
    delivery: Delivery, calendars: Calendars, journeys: Journeys
) -> tuple[list[Connection], list[Through]]:
    connections, through, findings = [], [], delivery.findings
    for node in delivery.listed["interchange"]:
        refs = [next(node.all(f"{end}JourneyRef", f"{end}ServiceJourneyRef"), None) for end in ("From", "To")]
        if None in refs:
            findings.add(Finding.BAD_LINK, Text("{id} (names no journey)", id=node.id), node.origin)
        feeder, connector = (journeys.find(ref) if ref else None for ref in refs)
        if feeder is None or connector is None:
            continue
        name, seated = (
            Text("{before} to {after}", before=feeder.number, after=connector.number),
            delivery.flag(node, "StaySeated"),
        )
        max_wait_s = delivery.value(node, "MaximumWaitTime", parse_iso_duration)
        if not seated and not (delivery.flag(node, "Guaranteed") if max_wait_s is None else max_wait_s):
            findings.add(Finding.NOT_HELD, name, node.origin)
            continue
        pairs = [
            (connector.visits[departure].leaves_s - feeder.visits[arrival].arrives_s, arrival, departure)
            for arrival in _stops(delivery, node, "From", feeder)
            for departure in _stops(delivery, node, "To", connector)
        ]
        possible = [pair for pair in pairs if pair[0] >= 0 and feeder is not connector]
        days = calendars.within(node, feeder.days & connector.days)
        if not possible or not days:
            why = (
                Text("no such call")
                if not pairs
                else Text("no common day")
                if possible
                else Text("leaves before the feeder arrives")
            )
            findings.add(Finding.BAD_LINK, Text("{trains} ({reason})", trains=name, reason=why), node.origin)
            continue
        _, arrival, departure = min(possible)
        minimum_s = delivery.value(node, "MinimumTransferTime", parse_iso_duration) or 0
        findings.add(Finding.THROUGH if seated else Finding.HELD, name, node.origin)
        if seated:
            through.append(Through(feeder, arrival, connector, departure, minimum_s, days, node.origin))
            continue
        station, other = feeder.stations[arrival], connector.stations[departure]
        connections.append(
            Connection(
                feeder.number,
                connector.number,
                station,
                min_transfer_s=minimum_s,
                max_wait_s=max_wait_s,
                connector_station=None if other == station else other,
                feeder_visit=feeder.visit_number(arrival),
                connector_visit=connector.visit_number(departure),
                calendar=calendars.calendar(days),
                origin=node.origin,
            )
        )
    return connections, through
