"""What each unit works: its blocks, their way over midnight, and the least turns between blocks and courses."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.io.assembly.midnight import HALF_DAY_S
from railslack.io.formats.netex.blocks import Blocks
from railslack.io.formats.netex.calendars import NO_DAYS, Calendars, Days, united
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.journeys import Journeys
from railslack.io.formats.netex.trains import Link, Stretch

# With a longer pause, a list that goes from evening to morning may just be unsorted.
_NIGHT_PAUSE_S = 4 * 3600


class Working(NamedTuple):
    name: str
    stretches: list[Stretch]
    node: Node


def names_of(nodes: list[Node]) -> dict[Node, str]:
    codes = {node: node.get("PrivateCode") or node.id or "block" for node in nodes}
    uses = Counter(code for _, code in {(node.id, code) for node, code in codes.items()})
    return {node: code if uses[code] == 1 else node.id or code for node, code in codes.items()}


def _in_turn(stretches: list[Stretch]) -> Iterator[tuple[Stretch, Stretch, Days]]:
    """Yield the stretches that follow each other directly, with the days on which they do."""
    ordered = sorted(stretches, key=lambda stretch: stretch.start_s)
    for at, before in enumerate(ordered):
        open_days = before.days
        for after in ordered[at + 1 :]:
            if after.start_s >= before.end_s and (days := open_days & after.days):
                yield before, after, days
                if not (open_days := open_days - days):
                    break


def _outermost(stretches: list[Stretch], *, last: bool) -> Iterator[Stretch]:
    """Yield the first or last stretch of each day."""
    seen = NO_DAYS
    for stretch in sorted(stretches, key=lambda s: -s.end_s if last else s.start_s):
        if days := stretch.days - seen:
            seen |= days
            yield stretch._replace(days=days)


class Units:
    def __init__(self, delivery: Delivery, calendars: Calendars, journeys: Journeys, blocks: Blocks) -> None:
        self._delivery, self._calendars, self._journeys, self._blocks = delivery, calendars, journeys, blocks
        self.workings: list[Working] = []
        self.through: list[Link] = []
        versions = {newest: delivery.versions(newest) for newest in delivery.by_id["block"].values()}
        names = names_of([node for own in versions.values() for node in own])
        days = united(journey.days for journey in journeys.all)
        days |= calendars.later(days, -1)  # all trains of a block may be those of the next operating day
        for own in versions.values():
            with delivery.guarded():
                for node, valid in calendars.in_force(own, days):
                    if delivery.is_in_use(node) and (valid or len(own) == 1):
                        self._read(node, names[node], valid)
        with delivery.guarded():
            self._link_blocks()

    def _read(self, block: Node, name: str, valid: Days) -> None:
        calendars, stretches = self._calendars, self._blocks.stretches(block)
        is_late = self._after_midnight(block, stretches)
        evening, morning = (
            [
                stretch._replace(days=days)
                for stretch, late in zip(stretches, is_late, strict=True)
                if late == wanted and (days := stretch.days & (calendars.later(valid, 1) if late else valid))
            ]
            for wanted in (False, True)
        )
        known = self._delivery.by_id["journey"]
        is_reported = any(r.id in known and not self._journeys.by_id[r.id] for r in block.all("journeys/*"))
        if not evening and not morning and not is_reported:
            self._delivery.findings.add(Finding.IDLE, f"{block.name} {name}", block.origin)
        self.workings.append(Working(name, evening, block))
        if morning:
            self._delivery.findings.add(Finding.NEXT_DAY, name, block.origin)
            self.workings.append(Working(f"{name}/night", morning, block))
            for before in _outermost(evening, last=True):
                for after in _outermost(morning, last=False):
                    link = Link(before, after, before.days & calendars.later(after.days, -1), block)
                    self.through += [link] if link.days and link.is_overnight and link.gap_s >= 0 else []
        self._prepare_courses(block, evening)

    def _after_midnight(self, block: Node, stretches: list[Stretch]) -> list[bool]:
        """Tell which journeys are those of the next operating day: by the block's hours, or else by its order."""
        zones, days = self._journeys.zones, stretches[0].days if stretches else NO_DAYS
        if start := block.time("StartTime", "StartTimeDayOffset"):
            start_s, end = zones.time_s(start, days), block.time("EndTime", "EndTimeDayOffset")
            end_s = zones.time_s(end, days) if end else start_s + HALF_DAY_S
            end_s += DAY_S * (end_s < start_s)
            return [s.start_s < start_s and start_s <= s.start_s + DAY_S <= end_s for s in stretches]
        is_listed = block.first("journeys", "coursesOfJourneys", "blockParts")
        drops = [at for at, (a, b) in enumerate(pairwise(stretches), 1) if b.start_s < a.start_s]
        if is_listed and len(drops) == 1 and stretches[-1].end_s <= stretches[0].start_s:
            pause_s = stretches[drops[0]].start_s + DAY_S - stretches[drops[0] - 1].end_s
            if 0 <= pause_s <= _NIGHT_PAUSE_S:
                return [at >= drops[0] for at in range(len(stretches))]
        return [False] * len(stretches)

    def _prepare_courses(self, block: Node, stretches: list[Stretch]) -> None:
        """A course that follows another needs its preparation. Its FinishingDuration is its length."""
        courses = self._blocks.courses(block)
        if len(courses) < 2 or not any(course.get("PreparationDuration") for course in courses):
            return
        course_of = {journey: course for course in courses for journey in self._blocks.members(course)}
        for before, after, days in _in_turn(stretches):
            left, course = course_of.get(before.journey), course_of.get(after.journey)
            if left and course and left is not course and (least_s := course.duration_s("PreparationDuration")):
                self.through.append(Link(before, after, days, course, least_s))

    def _link_blocks(self) -> None:
        """One unit works all blocks of a vehicle service, and all journeys that name one vehicle."""
        by_id = self._delivery.by_id
        service_of = {key: part.get("VehicleServiceRef") or key for key, part in by_id["service part"].items()}
        service_of |= {
            part.id: key for key, own in by_id["service"].items() for part in own.all("vehicleServiceParts/*")
        }
        services: defaultdict[str, list[Stretch]] = defaultdict(list)
        working_of: dict[tuple[object, int], Working] = {}
        for working in self.workings:
            working_of |= {(stretch.journey, stretch.start): working for stretch in working.stretches}
            if part := working.node.get("VehicleServicePartRef"):
                services[service_of.get(part, part)] += working.stretches
        vehicles, in_blocks = self._blocks.vehicles(), {journey for journey, _ in working_of}
        for key, stretches in vehicles.items():
            if in_blocks.isdisjoint(stretch.journey for stretch in stretches):
                self.workings.append(Working(key, stretches, stretches[0].journey.node))
            else:
                services[key] += stretches
        for before, after, days in (pair for stretches in services.values() for pair in _in_turn(stretches)):
            left, reached = (working_of.get((stretch.journey, stretch.start)) for stretch in (before, after))
            if left is None or left is not reached:
                link = Link(before, after, days, reached.node if reached else after.journey.node)
                prepare_s = reached.node.duration_s("PreparationDuration") if reached else None
                least_s = (prepare_s or 0) + (self._finishing_s(left, link.gap_s) if left else 0)
                self.through.append(link._replace(minimum_s=least_s or None))

    def _finishing_s(self, working: Working, gap_s: float) -> float:
        """The standard's own examples give the length of the whole block here."""
        finish_s, stretches = working.node.duration_s("FinishingDuration") or 0, working.stretches
        if finish_s > gap_s and finish_s >= max(s.end_s for s in stretches) - min(s.start_s for s in stretches):
            self._delivery.findings.add(Finding.OWN_LENGTH, working.name, working.node.origin)
            return 0
        return finish_s
