"""How long a change takes and how long a train waits, from the interchange or else from the file's defaults."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.modes import fits_mode
from railslack.io.formats.netex.stations import Stations
from railslack.io.formats.netex.trains import Journey, Link

WAITS = ("MaximumWaitTime", "MaximumAutomaticWaitTime", "StandardWaitTime")
_TRANSFERS = (
    "MinimumTransferTime",
    "StandardTransferTime",
    "TransferDuration/DefaultDuration",
    "WalkTransferDuration/DefaultDuration",
)
_PLACES = ("ScheduledStopPointRef", "StopPlaceRef", "StopAreaRef")


class Terms(NamedTuple):
    is_seated: bool
    is_held: bool
    max_wait_s: float | None
    transfer_s: float
    is_usual: bool  # the time is a standard or default one, and not the interchange's own minimum


class Transfers:
    def __init__(self, delivery: Delivery, stations: Stations) -> None:
        self._stations = stations
        self._by_id = {node.id: node for node in (*delivery.listed["transfer"], *delivery.listed["rule"]) if node.id}
        self._by_ends: defaultdict[tuple[str, str], list[tuple[Node, Node | None, Node | None]]] = defaultdict(list)
        for node in delivery.listed["transfer"]:
            if node.name == "DefaultInterchange":
                self._by_ends[node.get("FromStopPointRef"), node.get("ToStopPointRef")].insert(0, (node, None, None))
                continue
            if delivery.ignore(node, "TopographicPlaceView"):
                continue
            ends = node.first("From"), node.first("To")
            start, end = ((own.get(*_PLACES) if own else "") or node.get(*_PLACES) for own in ends)
            if node.name == "DefaultConnection" or (start and end):
                self._by_ends[start, end].append((node, *ends))
                if node.flag("BothWays"):
                    self._by_ends[end, start].append((node, *ends[::-1]))

    def terms(self, node: Node, link: Link | None = None) -> Terms:
        """Without a link, only what the interchange says itself, or names."""
        refs = node.all("ServiceJourneyPatternInterchangeRef", "ConnectionRef")
        own = [node, *filter(None, (self._by_id.get(ref.id) for ref in refs))]
        defaults = list(self._defaults(link)) if link and self._by_ends else []
        if node.flag("StaySeated"):
            return Terms(True, True, None, node.duration_s("MinimumTransferTime") or 0, False)
        is_guaranteed = next((flag for n in own if (flag := n.flag("Guaranteed")) is not None), None)
        if node.flag("ChangeWithinVehicle") or node.get("ConnectionCertainty") in ("guaranteed", "normallyGuaranteed"):
            is_guaranteed = True
        max_wait_s = _first(own if is_guaranteed is False else own + defaults, WAITS)
        if (transfer_s := _first(own, _TRANSFERS)) is None and link and not node.flag("ChangeWithinVehicle"):
            # A change that is planned with less than the station's usual time is known to need no more.
            transfer_s = min(_first(defaults, _TRANSFERS) or 0, link.gap_s)
        is_held = bool(is_guaranteed if max_wait_s is None else max_wait_s)
        return Terms(False, is_held, max_wait_s, transfer_s or 0, bool(transfer_s and not node.get(_TRANSFERS[0])))

    def _defaults(self, link: Link) -> Iterator[Node]:
        """Yield those that apply, from the stop points' own to those of the whole network."""
        feeder, arrival, connector, departure = link.key
        starts, ends = (
            [point, *self._stations.places.get(point, ()), *sorted(self._stations.areas[point]), ""]
            for point in (feeder.visits.points[arrival], connector.visits.points[departure])
        )
        for key in ((start, end) for start in starts for end in ends):
            entries = sorted(
                self._by_ends.get(key, ()),
                key=lambda entry: (entry[0].name != "DefaultInterchange", -_detail(entry[1]) - _detail(entry[2])),
            )
            yield from (node for node, start, end in entries if _fits(start, feeder) and _fits(end, connector))


def _detail(end: Node | None) -> int:
    return len(end.children) if end else 0


def _fits(end: Node | None, journey: Journey) -> bool:
    return end is None or (
        fits_mode(end.get("TransportMode"), journey.mode)
        and end.get("OperatorRef", "OperatorView/OperatorRef") in ("", journey.operator)
    )


def _first(nodes: list[Node], paths: tuple[str, ...]) -> float | None:
    return next((value for node in nodes if (value := node.duration_s(*paths)) is not None), None)
