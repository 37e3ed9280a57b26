"""Which points form one station, and what it is named."""

from collections import Counter, defaultdict
from contextlib import suppress
from math import cos, hypot, radians

from railslack.io.files.positions import Position, Positions
from railslack.io.files.values import parse_number
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.findings import Finding

_PLATFORMS_APART_M = 200
_DEGREE_M = 111_195


class Stations:
    def __init__(self, delivery: Delivery) -> None:
        self._delivery, self._places = delivery, delivery.by_id["place"]
        self.places: dict[str, list[str]] = {}  # of each point: its stop place, and those that this is part of
        self.areas: defaultdict[str, set[str]] = defaultdict(set)
        self._on_unknown_quay: set[str] = set()
        self._assign()
        self.names = self._named()

    def _assign(self) -> None:
        delivery = self._delivery
        quays = delivery.by_id["quay"]
        of_quay = {key: place for key, quay in quays.items() if (place := quay.get("SiteRef", "StopPlaceRef"))}
        of_quay |= {key: up for key, quay in quays.items() if (up := quay.get("ParentZoneRef")) in self._places}
        of_quay |= {quay.id: place.id for place in self._places.values() for quay in place.all("quays/*")}
        for assignment in delivery.listed["stop assignment"]:
            point, quay = (
                assignment.get("ScheduledStopPointRef", "ScheduledStopPoint"),
                assignment.get("QuayRef", "Quay"),
            )
            whole = quays[quay].get("ParentQuayRef") if quay in quays else ""
            if place := assignment.get("StopPlaceRef", "StopPlace") or of_quay.get(quay) or of_quay.get(whole, ""):
                self.places.setdefault(point, self._with_parents(place))
            elif quay:
                self._on_unknown_quay.add(point)
        for point, node in delivery.by_id["point"].items():
            self.areas[point].update(ref.id for ref in node.all("stopAreas/*"))
        for area in delivery.by_id["area"].values():
            for ref in area.all("members/*"):
                self.areas[ref.id].add(area.id)

    def _with_parents(self, place: str) -> list[str]:
        chain = [place]
        while (node := self._places.get(chain[-1])) and (parent := node.get("ParentSiteRef")) and parent not in chain:
            chain.append(parent)
        return chain

    def _named(self) -> dict[str, str]:
        """Name each point after its outermost stop place, or else after itself. An id is added where names clash."""
        names: dict[str, str] = {}
        key_of: dict[str, str] = {}
        namesakes: defaultdict[str, list[Node]] = defaultdict(list)
        for point, node in self._delivery.by_id["point"].items():
            chain = self.places.get(point, [])
            given = (self._places[place].get("Name", "Name/Text") for place in chain[::-1] if place in self._places)
            key = chain[-1] if chain else point
            name = " ".join((next(filter(None, given), "") or node.get("Name", "Name/Text") or key).split())
            if not chain:
                if twin := next((other for other in namesakes[name] if self._are_one(other, node, name)), None):
                    key = twin.id
                else:
                    namesakes[name].append(node)
            names.setdefault(key, name)
            key_of[point] = key
        uses = Counter(names.values())
        return {
            point: names[key] if uses[names[key]] == 1 else f"{names[key]} ({key})" for point, key in key_of.items()
        }

    def coordinates(self) -> dict[str, Position]:
        """A station lies where its outermost stop place with a location does, or else amid its points."""
        positions = Positions()
        for point, name in self.names.items():
            places = (self._places[key] for key in self.places.get(point, [])[::-1] if key in self._places)
            for node in (*places, self._delivery.by_id["point"][point]):
                location = node.first("Centroid/Location", "Location")
                if location and any(degrees := [location.get("Latitude"), location.get("Longitude")]):
                    positions.add(name, degrees, location.origin)
                    break
        return positions.by_station(self._delivery.source.found)

    def _are_one(self, one: Node, other: Node, name: str) -> bool:
        """Tell whether two points of one name, which no stop place holds, are platforms of one station."""
        if {one.id, other.id} <= self._on_unknown_quay:
            finding = Finding.SAME_NAME
        elif self.areas[one.id] & self.areas[other.id] or _are_close(one, other):
            finding = Finding.NEARBY
        else:
            return False
        self._delivery.findings.add(finding, name, other.origin)
        return True


def _are_close(one: Node, other: Node) -> bool:
    with suppress(ValueError):  # without a position they stay apart, and their names show it
        north, east, other_north, other_east = (
            parse_number(node.get(f"Location/{axis}")) for node in (one, other) for axis in ("Latitude", "Longitude")
        )
        apart_m = _DEGREE_M * hypot(north - other_north, (east - other_east) * cos(radians(north)))
        return bool(north or east) and apart_m <= _PLATFORMS_APART_M
    return False
