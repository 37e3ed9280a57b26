"""Where railML's operation control points lie, and which of them its tracks join."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import pairwise
from math import isnan, nan

from railslack.engine.diagnostics import Origin
from railslack.engine.plan.railway import Railway
from railslack.io.files import xml
from railslack.io.files.positions import Positions
from railslack.io.files.values import parse_number
from railslack.io.formats.railml.findings import Reading

# A track, the index of a point along it, and whether a train there runs towards its end.
_Heading = tuple[int, int, bool]
_DEGREES = ("4326", "4258", "4979", "4937")  # the EPSG codes of WGS 84 and ETRS89


class Infrastructure:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._positions: list[tuple[str, list[str], Origin]] = []
        self._tracks: list[list[tuple[float, str | None]]] = []  # each point's metres, and its ocp if it is one
        # By id: the heading in which a train can take the connection, if only one; and the connection it leads to.
        self._connections: dict[str, tuple[int, int, bool | None, str]] = {}

    def add_point(self, ocp: xml.Element) -> None:
        if (place := ocp.find("{*}geoCoord")) is not None:
            system = place.get("epsgCode") or _DEGREES[0]
            degrees = (place.get("coord") or "").split()[:2] if system.strip().endswith(_DEGREES) else [system]
            self._positions.append((ocp.get("id") or "", degrees, self._reading.at(place)))

    def add_track(self, track: xml.Element) -> None:
        points = []
        for element in track.iter("{*}trackBegin", "{*}trackEnd", "{*}switch", "{*}crossing", "{*}crossSection"):
            name, node = xml.local_name(element), element.find("{*}macroscopicNode")
            try:
                at_m = parse_number(element.get("pos") or "")
            except ValueError:
                self._reading.ignore("track", track)  # without its place a point has no neighbours
                return
            rank = {"trackBegin": 0, "trackEnd": 2}.get(name, 1)
            points.append((at_m, rank, (element if node is None else node).get("ocpRef"), element))
        points.sort(key=lambda point: point[:2])
        for index, (_, rank, _, element) in enumerate(points):
            for joint in element.iterchildren("{*}connection"):
                sense = {"outgoing": True, "incoming": False}.get(joint.get("orientation") or "")
                heading = sense if rank == 1 else rank == 2
                self._connections[joint.get("id") or ""] = len(self._tracks), index, heading, joint.get("ref") or ""
        self._tracks.append([(at_m, ocp) for at_m, _, ocp, _ in points])

    def _onward(self) -> defaultdict[_Heading, list[tuple[_Heading, float]]]:
        """A train keeps its heading, so the two branches of a switch do not lead to one another."""
        onward: defaultdict[_Heading, list[tuple[_Heading, float]]] = defaultdict(list)
        for track, points in enumerate(self._tracks):
            for index, ((start_m, _), (end_m, _)) in enumerate(pairwise(points)):
                onward[track, index, True].append(((track, index + 1, True), end_m - start_m))
                onward[track, index + 1, False].append(((track, index, False), end_m - start_m))
        for track, index, heading, ref in self._connections.values():
            if other := self._connections.get(ref):
                for leaving in (True, False) if heading is None else (heading,):
                    entering = (True, False) if other[2] is None else (not other[2],)
                    onward[track, index, leaving] += [((*other[:2], own), 0) for own in entering]
        return onward

    def _neighbours(self, station_of: Callable[[str | None], str | None]) -> Iterator[tuple[tuple[str, str], float]]:
        onward = self._onward()
        for track, points in enumerate(self._tracks):
            for index, (_, ocp) in enumerate(points):
                if (start := station_of(ocp)) is None:
                    continue
                waiting, seen = [(0.0, (track, index, heading)) for heading in (False, True)], set()
                while waiting:
                    length_m, here = heappop(waiting)
                    if here in seen:
                        continue
                    seen.add(here)
                    if (end := station_of(self._tracks[here[0]][here[1]][1])) is not None and end != start:
                        yield (min(start, end), max(start, end)), length_m or nan
                        continue
                    for there, step_m in onward.get(here, ()):
                        heappush(waiting, (length_m + step_m, there))

    def railway(self, names: dict[str, str], whole: Callable[[str], str]) -> Railway:
        positions, neighbours = Positions(), dict[tuple[str, str], float]()
        for key, degrees, origin in self._positions:
            positions.add(names[key], degrees, origin)
        coordinates = positions.by_station(self._reading.source.found)
        # A station without a position of its own lies where one of its parts does.
        coordinates = {whole(name): own for name, own in coordinates.items()} | coordinates
        for pair, length_m in self._neighbours(lambda key: whole(names[key]) if key in names else None):
            if isnan(known_m := neighbours.get(pair, nan)) or length_m < known_m:
                neighbours[pair] = length_m
        return Railway(coordinates, neighbours)
