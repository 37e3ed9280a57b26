"""Interchanges that are stated by line, pattern or stop, for whichever trains meet there."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cached_property
from math import inf
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.io.files.values import parse_count
from railslack.io.formats.netex.calendars import Days
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.interchanges import Interchanges, once_a_day
from railslack.io.formats.netex.journeys import Journeys
from railslack.io.formats.netex.modes import fits_mode
from railslack.io.formats.netex.stops import DEMAND_REFS
from railslack.io.formats.netex.trains import Journey, Link
from railslack.io.formats.netex.transfers import WAITS

_PLACES = ("ScheduledStopPointRef", "StopPlaceRef", "StopAreaRef")
_ADJACENT = ("AdjacentStopPointRef", "AdjacentStopPlaceRef", "AdjacentPointRef")
_FILTERS = ("FeederFilter", "DistributorFilter")
# Unless a rule gives its window, the first train of the morning is not the connection of the evening's last.
_OVER_MIDNIGHT_S = 3600


class _Call(NamedTuple):
    time_s: float
    journey: Journey
    stop: int
    days: Days


def _service(journey: Journey, neighbour: int) -> Hashable:
    """Trains of one line that come from or go to the same station stand in for each other."""
    return journey.line, journey.stations[neighbour]


def _filters(rule: Node) -> list[Node]:
    """Return a rule's two ends. An interchange of patterns is put in the same terms."""
    if rule.name == "InterchangeRule":
        return [rule.first(name) or Node(name, "", "", (), rule.origin) for name in _FILTERS]
    names = {
        "PointRef": _PLACES[0],
        "VisitNumber": "Visit",
        "JourneyPatternRef": "Pattern",
        "ServiceJourneyPatternRef": "Pattern",
    }
    ends = [
        tuple(Node(new, n.id, n.text, (), n.origin) for old, new in names.items() for n in rule.all(end + old))
        for end in ("From", "To")
    ]
    return [Node(name, "", "", children, rule.origin) for name, children in zip(_FILTERS, ends, strict=True)]


def _rank(rule: Node) -> tuple[object, ...]:
    """Exclusions come first, then the rules that say most exactly which trains they mean."""
    ends = _filters(rule)
    journeys, patterns = (sum(bool(end.get(name)) for end in ends) for name in ("ServiceJourneyRef", "Pattern"))
    detail = sum(child.name != "AllLines" for end in ends for child in end.children)
    return rule.get("Exclude") in ("true", "1"), journeys, patterns, detail


class Rules:
    def __init__(self, delivery: Delivery, journeys: Journeys, interchanges: Interchanges) -> None:
        self._delivery, self._journeys, self._interchanges = delivery, journeys, interchanges
        self._exclusions: list[tuple[set[tuple[Journey, int]], set[tuple[Journey, int]], Days]] = []

    def read(self) -> None:
        for newest in sorted(self._delivery.listed["rule"], key=_rank, reverse=True):
            with self._delivery.guarded():
                for rule, days in self._interchanges.in_force(newest):
                    self._apply(rule, days)

    def _apply(self, rule: Node, valid: Days) -> None:
        delivery, interchanges, ends = self._delivery, self._interchanges, _filters(rule)
        delivery.ignore(rule, "timings", "ConnectionZoneRef")
        if delivery.ignore(rule, "*/JourneyDesignator", "*/ServiceDesignator"):
            return
        # A stop that only one end names is meant for both.
        places = [end.get(*_PLACES) for end in ends]
        if rule.flag("Exclude"):
            feeders, connectors = ({c[1:3] for c in self._calls(*own)} for own in zip(ends, (-1, 1), strict=True))
            self._exclusions.append((feeders, connectors, valid))
            return
        if not interchanges.transfers.terms(rule).is_held:
            delivery.findings.add(Finding.NOT_HELD, rule.id, rule.origin)
            if not rule.get("Guaranteed", *WAITS):
                return
        arrivals, departures = list(self._calls(ends[0], -1)), list(self._calls(ends[1], 1))
        links = sorted(self._onward(rule, ends, arrivals, departures, all(places), valid), key=lambda link: link.gap_s)
        # A train that waits for a line's latest feeder has waited for the earlier ones too.
        for link in once_a_day(links, lambda link: (link.key[2:], _service(link.before.journey, link.before.end - 1))):
            days = link.days - interchanges.settled[link.key]
            for feeders, connectors, excluded in self._exclusions:
                if link.key[:2] in feeders and link.key[2:] in connectors:
                    days -= excluded
            if days:
                interchanges.add(link._replace(days=days))
        # A journey that is unknown or left out has been reported.
        refs = [ref for end in ends for ref in end.all("ServiceJourneyRef")]
        if not links and interchanges.transfers.terms(rule).is_held and all(map(self._journeys.find, refs)):
            delivery.findings.add(Finding.IDLE_RULE, rule.id, rule.origin)

    def _onward(
        self, rule: Node, ends: list[Node], arrivals: list[_Call], departures: list[_Call], may_walk: bool, valid: Days
    ) -> Iterator[Link]:
        """Yield for each arrival and day the first train of each service that passengers can reach."""
        interchanges, are_named = self._interchanges, all(end.get("ServiceJourneyRef") for end in ends)
        windows_s = [
            rule.duration_s("MaximumTransferTime"),
            *(end.duration_s("MaximumInterchangeWindow") for end in ends),
        ]
        window_s = min((own_s for own_s in windows_s if own_s is not None), default=inf)
        night_s = window_s if window_s < inf or are_named else _OVER_MIDNIGHT_S
        services: defaultdict[str, defaultdict[Hashable, list[_Call]]] = defaultdict(lambda: defaultdict(list))
        for call in departures:
            own = services["" if may_walk else call.journey.stations[call.stop]][_service(call.journey, call.stop + 1)]
            own += call, call._replace(time_s=call.time_s + DAY_S)
        for calls in (calls for at_station in services.values() for calls in at_station.values()):
            calls.sort(key=lambda call: call.time_s)
        for arrival_s, feeder, stop, feeder_days in arrivals:
            for service, calls in services["" if may_walk else feeder.stations[stop]].items():
                if feeder.line and stop < feeder.last and service == _service(feeder, stop + 1) and not are_named:
                    continue  # passengers stay on the feeder
                open_days = feeder_days & valid
                for call in calls[bisect_left(calls, arrival_s, key=lambda call: call.time_s) :]:
                    if not open_days or call.time_s - arrival_s > min(window_s, DAY_S / 2):
                        break
                    link = Link.at(feeder, stop, call.journey, call.stop, open_days, rule)
                    if not 0 <= link.gap_s <= (night_s if link.is_overnight else window_s):
                        continue
                    is_only = are_named and len(calls) == 2  # today's and tomorrow's, so no later one is meant
                    if is_only or link.gap_s >= interchanges.transfers.terms(rule, link).transfer_s:
                        days = interchanges.days_of(link, open_days, call.days)
                        open_days -= days
                        yield from [link._replace(days=days)] if days else ()

    @cached_property
    def _calling(self) -> defaultdict[str, dict[Journey, None]]:
        """The journeys that call at each stop point, stop place and stop area."""
        found: defaultdict[str, dict[Journey, None]] = defaultdict(dict)
        for journey in self._journeys.linkable:
            for point in journey.visits.points:
                for place in self._places_of(point):
                    found[place][journey] = None
        return found

    def _places_of(self, point: str) -> tuple[str, ...]:
        stations = self._journeys.stations
        return point, *stations.places.get(point, ()), *stations.areas[point]

    def _calls(self, end: Node, step: int) -> Iterator[_Call]:
        """Yield the arrivals (step -1) or departures (step 1) that one end of a rule means."""
        places, adjacent = ({ref.id for ref in end.all(*names)} for names in (_PLACES, _ADJACENT))
        if ref := end.first("ServiceJourneyRef"):
            running = self._journeys.find(ref)
        else:
            running = [(j, j.days) for j in (self._calling[end.get(*_PLACES)] if places else self._journeys.linkable)]
        terminus, visit = end.get("EndStopPointRef"), end.value("Visit", parse_count)
        for journey, days in running:
            visits = journey.visits
            if terminus not in ("", visits.points[0 if step < 0 else -1]) or not self._fits(end, journey):
                continue
            timed = range(journey.first, journey.last + 1)
            stops = [stop for stop in timed if places.issubset(self._places_of(visits.points[stop]))]
            for stop in stops[visit - 1 : visit] if visit and len(stops) > 1 else stops:
                is_call = stop + step in timed and not journey.passes(stop)
                if is_call and adjacent.issubset(self._places_of(visits.points[stop + step])):
                    yield _Call(visits.arrives_s(stop) if step < 0 else visits.leaves_s(stop), journey, stop, days)

    def _fits(self, end: Node, journey: Journey) -> bool:
        lines = list(end.all("LineInDirectionRef", "linesInDirectionRefs/*"))
        return (
            fits_mode(end.get("TransportMode"), journey.mode)
            and end.get("OperatorRef") in ("", journey.operator)
            and end.get("TimeDemandTypeRef") in ("", journey.node.get(*DEMAND_REFS))
            and end.get("Pattern") in ("", journey.pattern and journey.pattern.id)
            and (not lines or any(self._is_on(line, journey) for line in lines))
        )

    def _is_on(self, line: Node, journey: Journey) -> bool:
        holders = [journey.node, *filter(None, [journey.pattern])]
        holders += filter(None, [self._delivery.by_id["route"].get(holder.get("RouteRef")) for holder in holders])
        direction = next(filter(None, (h.get("DirectionRef", "*/DirectionRef") for h in holders)), "")
        own = journey.line.id if journey.line else journey.node.get("LineRef")
        # A journey that states no direction may run in either.
        return line.get("LineRef", "FlexibleLineRef") == own and (
            not direction or line.get("DirectionRef") in ("", direction)
        )
