"""Finds the stretches of journeys that belong to each block."""

from collections import Counter, defaultdict
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.io.formats.netex.calendars import Calendars, Days, united
from railslack.io.formats.netex.delivery import Delivery, Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.journeys import Journey, Journeys, is_cancelled

_BLOCK_REFS = ("BlockRef", "TrainBlockRef")


class Stretch(NamedTuple):
    """A journey from one of its stops to a later one, on some days."""

    journey: Journey
    start: int
    end: int
    days: Days

    @classmethod
    def whole(cls, journey: Journey, days: Days) -> "Stretch":
        return cls(journey, 0, len(journey.visits) - 1, days)

    @property
    def start_s(self) -> float:
        return self.journey.visits[self.start].leaves_s

    @property
    def end_s(self) -> float:
        return self.journey.visits[self.end].arrives_s


class Blocks:
    def __init__(self, delivery: Delivery, calendars: Calendars, journeys: Journeys) -> None:
        self._delivery, self._calendars, self._journeys = delivery, calendars, journeys
        self._parts = {part.id: (j.id, part) for j in delivery.by_id["journey"].values() for part in j.all("parts/*")}
        self._block_parts = {
            part.id: part
            for block in delivery.by_id["block"].values()
            for part in block.all("blockParts/*")
            if part.children
        }
        self._in_block_part: defaultdict[str, list[str]] = defaultdict(list)
        for _, part in self._parts.values():
            for ref in part.all("TrainBlockPartRef", "BlockPartRef"):
                self._in_block_part[ref.id].append(part.id)
        self._courses: defaultdict[str, list[Node]] = defaultdict(list)
        for course in delivery.by_id["course"].values():
            self._courses[course.get(*_BLOCK_REFS)].append(course)
        self._dated = {node.id: (key, days) for key, dated in journeys.dated.items() for node, days in dated if node.id}
        # The journeys that name each block, with the days on which they do.
        self._naming: defaultdict[str, dict[Journey, list[Days]]] = defaultdict(dict)
        for journey in journeys.by_id.values():
            dated = [(n, days) for n, days in journeys.dated.get(journey.id, ()) if n.get(*_BLOCK_REFS)]
            usual = journey.days - united(days for _, days in dated) if dated else journey.days
            for node, days in [(journey.node, usual), *dated]:
                for ref in node.all(*_BLOCK_REFS) if not is_cancelled(node) else ():
                    if ref.id not in delivery.by_id["block"]:  # the journeys alone say enough
                        delivery.by_id["block"][ref.id] = Node("Block", ref.id, "", None, (), ref.origin)
                        delivery.findings.add(Finding.UNDEFINED_BLOCK, f"'{ref.id}'", ref.origin)
                    self._naming[ref.id].setdefault(journey, []).append(days)

    def stretches(self, block: Node) -> list[Stretch]:
        members = {journey: list(days) for journey, days in self._naming[block.id].items()}
        courses = [self._delivery.follow(ref, "course") for ref in block.all("coursesOfJourneys/*")]
        for holder in filter(None, (block, *courses, *self._courses[block.id])):
            for ref in holder.all("journeys/*"):
                if ref.id in self._dated:
                    key, days = self._dated[ref.id]
                    if journey := self._journeys.by_id.get(key):
                        members.setdefault(journey, []).append(days)
                elif journey := self._journeys.find(ref):
                    members.setdefault(journey, [journey.days])
        days_of = {journey: united(days) & journey.days for journey, days in members.items()}
        # Parts say more exactly than a BlockRef how far the unit goes with a journey.
        parts = [s._replace(days=days_of.get(s.journey, s.days)) for s in self._of_parts(block, set(members))]
        parted = {stretch.journey for stretch in parts}
        stretches = parts + [Stretch.whole(journey, days) for journey, days in days_of.items() if journey not in parted]
        within = {days: self._calendars.within(block, days) for days in {stretch.days for stretch in stretches}}
        return [stretch._replace(days=within[stretch.days]) for stretch in stretches if within[stretch.days]]

    def _of_parts(self, block: Node, members: set[Journey]) -> list[Stretch]:
        named: list[Stretch] = []
        coupled: list[list[Stretch]] = []
        for ref in block.all("blockParts/*"):
            part = self._block_parts.get(ref.id, ref)
            if refs := [node.id for node in part.all("journeyParts/*", "JourneyPartRef")]:
                named += self._placed(refs, part)
                continue
            couple = self._delivery.linked(part, "couple", "JourneyPartCoupleRef")
            refs = [node.id for node in couple.all("MainPartRef", "journeyParts/*")] if couple else []
            coupled.append(self._placed(list(dict.fromkeys(refs + self._in_block_part[part.id])), part))
        # Of the journeys that run coupled, the unit belongs to the one with most other ties to its block.
        own = {stretch.journey for stretch in named}
        uses = Counter(stretch.journey for choices in coupled for stretch in choices)
        return named + [
            max(choices, key=lambda s: (s.journey in own, s.journey in members, uses[s.journey]))
            for choices in coupled
            if choices
        ]

    def _placed(self, refs: list[str], holder: Node) -> list[Stretch]:
        stretches = []
        for ref in refs:
            key, part = self._parts.get(ref, ("", holder))
            if key in self._journeys.left_out:
                continue
            journey = self._journeys.by_id.get(key)
            if journey and (stretch := self._stretch(journey, part)):
                stretches.append(stretch)
            else:
                self._delivery.findings.add(Finding.DANGLING, f"JourneyPart '{ref}'", part.origin)
        return stretches

    def _stretch(self, journey: Journey, part: Node) -> Stretch | None:
        def stops(name: str, otherwise: int) -> list[int]:
            point = part.get(name)
            return [stop for stop, visit in enumerate(journey.visits) if visit.point == point] if point else [otherwise]

        starts, ends = stops("FromStopPointRef", 0), stops("ToStopPointRef", len(journey.visits) - 1)
        choices = [Stretch(journey, start, end, journey.days) for start in starts for end in ends if start < end]
        if len(choices) > 1:  # a loop: the part's times tell the visits apart
            start, end = self._delivery.time(part, "StartTime", ""), self._delivery.time(part, "EndTime", "")
            choices.sort(
                key=lambda s: sum(
                    abs(t.clock_s - at_s % DAY_S) for t, at_s in ((start, s.start_s), (end, s.end_s)) if t
                )
            )
        return choices[0] if choices else None
