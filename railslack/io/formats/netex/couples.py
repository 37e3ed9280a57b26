"""Journeys that run as one train, or that join and split at a meeting."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product

from railslack.engine.text import Text
from railslack.io.formats.netex.calendars import Calendars, Days
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.interchanges import Interchanges, ends_of, named
from railslack.io.formats.netex.journeys import Journeys
from railslack.io.formats.netex.parts import Parts
from railslack.io.formats.netex.trains import Journey, Link, Stretch

# The portions of one train are often published a few minutes apart.
_TOGETHER_S = 300
# Stretches that start further apart cannot be one train on one operating day.
_SAME_RUN_S = 3600


def _shared(one: Journey, other: Journey, station: str | None = None) -> tuple[Stretch, Stretch] | None:
    """Return the stretches from where two journeys first leave together to where they last arrive together.

    With a station, they must start or end there.
    """
    timed = product(range(one.first, one.last + 1), range(other.first, other.last + 1))
    pairs = [(a, b) for a, b in timed if one.stations[a] == other.stations[b]]
    starts = [(a, b) for a, b in pairs if abs(one.visits.leaves_s(a) - other.visits.leaves_s(b)) <= _TOGETHER_S]
    ends = [(a, b) for a, b in pairs if abs(one.visits.arrives_s(a) - other.visits.arrives_s(b)) <= _TOGETHER_S]
    choices = [(s, e) for s in starts for e in ends[::-1] if s[0] < e[0] and s[1] < e[1]]
    if station:
        choices = [c for side in (0, 1) for c in choices if one.stations[c[side][0]] == station]
    if not choices:
        return None
    (start, other_start), (end, other_end) = choices[0]
    return Stretch(one, start, end, one.days), Stretch(other, other_start, other_end, other.days)


class Couples:
    def __init__(self, delivery: Delivery, calendars: Calendars, journeys: Journeys, parts: Parts) -> None:
        self._delivery, self._calendars, self._journeys, self._parts = delivery, calendars, journeys, parts
        self._of_pair: defaultdict[frozenset[Journey], list[Link]] = defaultdict(list)

    def read(self, interchanges: Interchanges) -> list[Link]:
        """Return the coupled stretches. Meetings where one journey hands over to another go to the interchanges."""
        delivery = self._delivery
        for node, keys in self._groups_of_parts():
            with delivery.guarded():
                for one, other in combinations([self._parts.placed(key, node) for key in dict.fromkeys(keys)], 2):
                    self._couple(node, list(product(one, other)), bool(one and other))
        for node in filter(delivery.is_in_use, delivery.by_id["coupled"].values()):
            with delivery.guarded():
                for some, others in combinations(map(self._journeys.find, node.all("journeys/*")), 2):
                    pairs = [_shared(a, b) for (a, _), (b, _) in product(some, others)]
                    self._couple(node, list(filter(None, pairs)), bool(pairs))
        for newest in delivery.listed["meeting"]:
            with delivery.guarded():
                for node, days in interchanges.in_force(newest):
                    self._meet(node, days, interchanges)
        return [link for links in self._of_pair.values() for link in links]

    def _groups_of_parts(self) -> Iterator[tuple[Node, list[str]]]:
        naming, parts = self._parts.naming("JourneyPartCoupleRef"), self._parts.by_id
        for node in filter(self._delivery.is_in_use, self._delivery.by_id["couple"].values()):
            yield node, [ref.id for ref in node.all("MainPartRef", "journeyParts/*")] + naming[node.id]
        for main, keys in self._parts.naming("MainPartRef").items():
            own = [key for key in keys if not parts[key][0][1].get("JourneyPartCoupleRef")]
            if main in parts and own:
                yield parts[own[0]][0][1], [main, *own]

    def _couple(self, node: Node, pairs: list[tuple[Stretch, Stretch]], both_run: bool) -> None:
        is_made = False
        for one, other in pairs:
            is_made |= one.journey.node.id == other.journey.node.id  # parts of one journey may name its main part
            apart_s = _SAME_RUN_S if one.journey.id == one.journey.node.id else 0  # of a frequency, only the same train
            if one.journey is not other.journey and abs(one.start_s - other.start_s) <= apart_s:
                is_made |= self._add(Link(one, other, self._calendars.within(node, one.days & other.days), node))
        if both_run and not is_made:
            self._delivery.findings.add(Finding.NOT_COUPLED, node.id, node.origin)

    def _add(self, link: Link) -> bool:
        """Files often say the same as a couple, a coupled journey and a meeting."""
        known, days = self._of_pair[frozenset((link.before.journey, link.after.journey))], link.days
        for other in known:
            own = other.before if other.before.journey is link.before.journey else other.after
            if own.start < link.before.end and link.before.start < own.end:
                days -= other.days
        if days:
            known.append(link._replace(days=days))
        return bool(link.days)

    def _meet(self, node: Node, valid: Days, interchanges: Interchanges) -> None:
        feeders, connectors = ends_of(node, self._delivery, self._journeys)
        if not feeders or not connectors:
            return
        name, point = named(feeders[0][0], connectors[0][0]), node.get("AtStopPointRef")
        if node.get("Reason") not in ("joining", "splitting"):
            self._delivery.findings.add(Finding.NOT_HELD, name, node.origin)
            return
        is_made = False
        for (one, days), (other, other_days) in product(feeders, connectors):
            if pair := _shared(one, other, self._journeys.stations.names.get(point)):
                is_made |= self._add(Link(*pair, valid & days & other_days, node))
        # Files differ in whether the portion or the main train is the journey that a split leads from.
        for ends in () if is_made else ((feeders, connectors), (connectors, feeders)):
            if links := interchanges.between(node, *ends, valid, (point, node.get("ConnectingStopPointRef") or point)):
                interchanges.through += [link._replace(minimum_s=0) for link in links]
                self._delivery.findings.add(Finding.MEETING, name, node.origin)
                return
        if not is_made:
            what = Text("{trains} ({reason})", trains=name, reason=Text("no such call"))
            self._delivery.findings.add(Finding.BAD_LINK, what, node.origin)
