"""Finds the stretches of journeys that belong to each block."""

from collections import Counter, defaultdict

from railslack.io.formats.netex.calendars import Calendars, Days, united
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.journeys import Journeys, is_cancelled
from railslack.io.formats.netex.parts import Parts
from railslack.io.formats.netex.trains import Journey, Stretch

_BLOCK_REFS = ("BlockRef", "TrainBlockRef")


class Blocks:
    def __init__(self, delivery: Delivery, calendars: Calendars, journeys: Journeys, parts: Parts) -> None:
        self._delivery, self._calendars, self._journeys, self._parts = delivery, calendars, journeys, parts
        blocks = delivery.by_id["block"]
        self._block_parts = {part.id: part for b in blocks.values() for part in b.all("blockParts/*") if part.children}
        self._in_block_part = parts.naming("TrainBlockPartRef", "BlockPartRef")
        self._courses: defaultdict[str, list[Node]] = defaultdict(list)
        for course in delivery.by_id["course"].values():
            self._courses[course.get(*_BLOCK_REFS)].append(course)
        # The journeys that name each block, course or vehicle, with the days on which they do.
        self._naming: defaultdict[tuple[str, str], dict[Journey, list[Days]]] = defaultdict(dict)
        for journey in journeys.linkable:
            for kind, paths in (
                ("block", _BLOCK_REFS),
                ("course", ("CourseOfJourneysRef",)),
                ("unit", ("VehicleRef",)),
            ):
                dated = [(node, days) for node, days in journeys.dated(journey) if node.get(*paths)]
                usual = journey.days - united(days for _, days in dated) if dated else journey.days
                holder = journey.node if journey.node.get(*paths) else journeys.usual(journey.node) or journey.node
                for node, days in [(holder, usual), *dated]:
                    for ref in node.all(*paths):
                        if not is_cancelled(node):
                            self._name(kind, ref, journey, days)

    def _name(self, kind: str, ref: Node, journey: Journey, days: Days) -> None:
        blocks = self._delivery.by_id["block"]
        if kind == "block" and ref.id not in blocks:  # the journeys alone say enough
            blocks[ref.id] = Node("Block", ref.id, "", (), ref.origin)
            self._delivery.findings.add(Finding.UNDEFINED_BLOCK, f"'{ref.id}'", ref.origin)
        self._naming[kind, ref.id].setdefault(journey, []).append(days)

    def vehicles(self) -> dict[str, list[Stretch]]:
        """Return the journeys that name each vehicle."""
        return {
            key: [Stretch.whole(journey, united(days) & journey.days) for journey, days in own.items()]
            for (kind, key), own in self._naming.items()
            if kind == "unit"
        }

    def courses(self, block: Node) -> list[Node]:
        listed = [self._delivery.follow(ref, "course") for ref in block.all("coursesOfJourneys/*")]
        return list(filter(self._delivery.is_in_use, dict.fromkeys(filter(None, (*listed, *self._courses[block.id])))))

    def members(self, holder: Node) -> dict[Journey, Days]:
        """Return the journeys that a block or course lists, in its order, and then those that name it."""
        naming = self._naming["course" if holder.name == "CourseOfJourneys" else "block", holder.id]
        members: dict[Journey, list[Days]] = {}
        for ref in holder.all("journeys/*"):
            for journey, days in self._journeys.find(ref):
                # A dated journey that names another block takes that day away.
                members.setdefault(journey, []).extend([] if journey in naming and days is journey.days else [days])
        for journey, own in naming.items():
            members.setdefault(journey, []).extend(own)
        return {journey: united(own) & journey.days for journey, own in members.items()}

    def stretches(self, block: Node) -> list[Stretch]:
        """Return them in the order of the file, with the days of their journeys."""
        days_of: dict[Journey, Days] = {}
        for holder in (*self.courses(block), block):
            for journey, days in self.members(holder).items():
                days_of[journey] = days_of[journey] | days if journey in days_of else days
        # Parts say more exactly than a BlockRef how far the unit goes with a journey.
        parts = [s._replace(days=days_of.get(s.journey, s.days)) for s in self._of_parts(block, set(days_of))]
        parted = {stretch.journey for stretch in parts}
        return [Stretch.whole(journey, days) for journey, days in days_of.items() if journey not in parted] + parts

    def _of_parts(self, block: Node, members: set[Journey]) -> list[Stretch]:
        named: list[Stretch] = []
        coupled: list[list[list[Stretch]]] = []
        for ref in block.all("blockParts/*"):
            part = self._block_parts.get(ref.id, ref)
            if keys := [node.id for node in part.all("journeyParts/*", "JourneyPartRef")]:
                named += [stretch for key in keys for stretch in self._parts.placed(key, part)]
                continue
            couple = self._delivery.follow(part.first("JourneyPartCoupleRef"), "couple")
            keys = [node.id for node in couple.all("MainPartRef", "journeyParts/*")] if couple else []
            placed = [self._parts.placed(key, part) for key in dict.fromkeys(keys + self._in_block_part[part.id])]
            if couple:
                coupled.append(list(filter(None, placed)))
            else:
                coupled += _side_by_side(list(filter(None, placed)))
        # Of the journeys that run coupled, the unit belongs to the one with most other ties to its block.
        own = {stretch.journey for stretch in named}
        uses = Counter(choice[0].journey for choices in coupled for choice in choices)
        return named + [
            stretch
            for choices in filter(None, coupled)
            for stretch in max(
                choices, key=lambda c: (c[0].journey in own, c[0].journey in members, uses[c[0].journey])
            )
        ]


def _side_by_side(parts: list[list[Stretch]]) -> list[list[list[Stretch]]]:
    """Group the journey parts of one block part: those that overlap in time run coupled, the others in turn."""
    groups: list[list[list[Stretch]]] = []
    for part in sorted(parts, key=lambda part: part[0].start_s):
        if not groups or part[0].start_s >= groups[-1][0][0].end_s:
            groups.append([])
        groups[-1].append(part)
    return groups
