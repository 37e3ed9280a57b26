"""Turns blocks into circulations and duties into shifts, one for each pattern of days."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import inf

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin
from railslack.engine.plan.records import Circulation, Leg, Shift, Task
from railslack.io.formats.netex.blocks import Blocks, Stretch
from railslack.io.formats.netex.calendars import Calendars, Days, patterns, united
from railslack.io.formats.netex.delivery import Delivery, Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.interchanges import Through
from railslack.io.formats.netex.journeys import JOURNEY_REFS, Journey, Journeys

_Turn = tuple[Journey, int, Journey, int]


def _turn(before: Stretch, after: Stretch) -> _Turn:
    return before.journey, before.end, after.journey, after.start


def _meet(before: Stretch, after: Stretch) -> bool:
    return before.journey.stations[before.end] == after.journey.stations[after.start]


def _leg(stretch: Stretch, origin: Origin) -> Leg:
    journey, start, end, _ = stretch
    late, early = start > 0, end < len(journey.visits) - 1
    return Leg(
        journey.number,
        journey.stations[start] if late else None,
        journey.stations[end] if early else None,
        from_visit=journey.visit_number(start) if late else None,
        to_visit=journey.visit_number(end) if early else None,
        origin=origin,
    )


def _joined(stretches: list[Stretch], days: Days) -> list[Stretch]:
    """Return the stretches of these days in running order, those of one journey joined where they touch."""
    joined: list[Stretch] = []
    for stretch in sorted((s for s in stretches if days <= s.days), key=lambda s: (s.journey.id, s.start)):
        if joined and joined[-1].journey is stretch.journey and stretch.start <= joined[-1].end:
            joined[-1] = joined[-1]._replace(end=max(stretch.end, joined[-1].end))
        else:
            joined.append(stretch._replace(days=days))
    return sorted(joined, key=lambda s: (s.start_s, s.end_s))


def _names(nodes: list[Node]) -> dict[Node, str]:
    codes = {node: node.get("PrivateCode") or node.id or "block" for node in nodes}
    uses = Counter(codes.values())
    return {node: code if uses[code] == 1 else node.id or code for node, code in codes.items()}


class Duties:
    def __init__(self, delivery: Delivery, calendars: Calendars, journeys: Journeys) -> None:
        self._delivery, self._findings = delivery, delivery.findings
        self._calendars, self._journeys = calendars, journeys
        self._worked: list[list[Stretch]] = []  # by one unit

    def _chains(self, node: Node, name: str, stretches: list[Stretch]) -> Iterator[tuple[str, list[Stretch]]]:
        """Yield what one unit or driver can work. Stretches that overlap in time go to further chains."""
        if not stretches and not self._journeys.left_out.intersection(ref.id for ref in node.all("journeys/*")):
            self._findings.add(Finding.IDLE, f"{node.name} {name}", node.origin)
        for days in patterns(stretch.days for stretch in stretches):
            chains: list[list[Stretch]] = []
            for stretch in _joined(stretches, days):
                if free := [chain for chain in chains if chain[-1].end_s <= stretch.start_s]:
                    next((chain for chain in free if _meet(chain[-1], stretch)), free[0]).append(stretch)
                else:
                    chains.append([stretch])
            if len(chains) > 1:
                self._findings.add(Finding.OVERLAP, f"{node.name} {name}", node.origin)
            for index, chain in enumerate(chains):
                yield f"{name}#{index + 1}" if index else name, chain

    def _items(
        self, chain: list[Stretch], who: str, way: str, origin: Origin, turns_s: dict[_Turn, float]
    ) -> tuple[Leg | Task, ...]:
        items: list[Leg | Task] = [_leg(chain[0], origin)]
        for before, after in pairwise(chain):
            if not _meet(before, after):
                items.append(Task(way, 0, origin=origin))
                self._findings.add(Finding.JUMP, f"{who} (before {after.journey.number})", origin)
            items.append(replace(_leg(after, origin), min_turn_s=turns_s.get(_turn(before, after))))
        return tuple(items)

    def circulations(self, through: list[Through]) -> list[Circulation]:
        blocks = Blocks(self._delivery, self._calendars, self._journeys)
        # A train that runs through under a new number is not turned.
        turns_s = {(t.feeder, t.arrival, t.connector, t.departure): t.minimum_s for t in through}
        linked: defaultdict[_Turn, list[Days]] = defaultdict(list)
        circulations = []

        def add(name: str, chain: list[Stretch], origin: Origin) -> None:
            items = self._items(chain, f"unit {name}", "empty run", origin, turns_s)
            circulations.append(
                Circulation(name, items, calendar=self._calendars.calendar(chain[0].days), origin=origin)
            )
            for before, after in pairwise(chain):
                linked[_turn(before, after)].append(after.days)

        for block, code in _names(list(self._delivery.by_id["block"].values())).items():
            for name, chain in self._chains(block, code, blocks.stretches(block)):
                add(name, chain, block.origin)
                self._worked.append(chain)
        for t in through:
            if days := t.days - united(linked[t.feeder, t.arrival, t.connector, t.departure]):
                chain = [
                    Stretch(t.feeder, 0, t.arrival, days),
                    Stretch.whole(t.connector, days)._replace(start=t.departure),
                ]
                add(f"through-{t.feeder.number}-{t.connector.number}-{t.arrival}-{t.departure}", chain, t.origin)
        return circulations

    def _time_s(self, part: Node, name: str, *day_offsets: str) -> float | None:
        time = self._delivery.time(part, name, next(filter(part.get, day_offsets), ""))
        return None if time is None else time.clock_s + (time.day or 0) * DAY_S

    def _hours_s(self, part: Node) -> tuple[float | None, float | None]:
        start_s = self._time_s(part, "StartTime", "DayOffset", "StartDayOffset")
        end_s = self._time_s(part, "EndTime", "EndDayOffset", "DayOffset")
        return start_s, end_s + DAY_S if start_s is not None and end_s is not None and end_s < start_s else end_s

    def _driven(self, duty_of: dict[str, Node]) -> dict[Node, list[Stretch]]:
        """Follow each unit, and give every run to the duty part that was named last."""
        in_block: defaultdict[Journey, list[Days]] = defaultdict(list)
        for stretch in (stretch for chain in self._worked for stretch in chain):
            in_block[stretch.journey].append(stretch.days)
        marked = [j for j in self._journeys.by_id.values() if any(v.arrival_part or v.departure_part for v in j.visits)]
        alone = [[Stretch.whole(j, days)] for j in marked if (days := j.days - united(in_block[j]))]
        ends_s = {key: self._hours_s(part)[1] for key, part in self._delivery.by_id["duty part"].items()}
        driven: defaultdict[Node, list[Stretch]] = defaultdict(list)
        for chain in self._worked + alone if marked else ():
            part = ""
            for journey, start, end, days in chain:
                for stop in range(start, end):
                    here, there = journey.visits[stop : stop + 2]
                    if named := here.departure_part or there.arrival_part or (here.arrival_part if stop == 0 else ""):
                        part = named
                    elif here.leaves_s >= (ends_s.get(part) or inf):
                        part = ""
                    if duty := duty_of.get(part):
                        driven[duty].append(Stretch(journey, stop, stop + 1, days))
                        if not named:
                            self._findings.add(Finding.CARRIED, duty.id, duty.origin)
                    elif part:
                        self._findings.add(Finding.DANGLING, f"DutyPart '{part}'", journey.node.origin)
                    part = there.arrival_part or part
        return driven

    def shifts(self) -> list[Shift]:
        """Return the shifts. The circulations must have been made, since duties follow them."""
        duties = self._delivery.by_id["duty"]
        parts = {
            duty: list(filter(None, (self._delivery.follow(ref, "duty part") for ref in duty.all("dutyParts/*"))))
            for duty in duties.values()
        }
        for part in self._delivery.by_id["duty part"].values():
            if duty := duties.get(part.get("DutyRef")):
                parts[duty].append(part)
        driven = self._driven({part.id: duty for duty, own in parts.items() for part in own if part.id})
        shifts = []
        for duty, code in _names(list(duties.values())).items():
            # Outside the schema, but some exporters name the journeys in the driver's trips.
            named = filter(None, map(self._journeys.find, _journey_refs(duty)))
            stretches = driven.get(duty, []) + [Stretch.whole(journey, journey.days) for journey in named]
            within = {days: self._calendars.within(duty, days) for days in {stretch.days for stretch in stretches}}
            stretches = [stretch._replace(days=within[stretch.days]) for stretch in stretches if within[stretch.days]]
            hours_s = [self._hours_s(part) for part in parts[duty]]
            starts_s, ends_s = ([hours[side] for hours in hours_s] for side in (0, 1))
            for name, chain in self._chains(duty, code, stretches):
                shifts.append(
                    Shift(
                        name,
                        self._items(chain, f"shift {name}", "travel", duty.origin, {}),
                        sign_on_s=min(_all_known(starts_s), default=None),
                        sign_off_s=max(_all_known(ends_s), default=None),
                        calendar=self._calendars.calendar(chain[0].days),
                        origin=duty.origin,
                    )
                )
        return shifts


def _all_known(times_s: list[float | None]) -> list[float]:
    known = [time_s for time_s in times_s if time_s is not None]
    return known if len(known) == len(times_s) else []


def _journey_refs(node: Node) -> Iterator[Node]:
    for child in node.children:
        yield from (child,) if child.name in JOURNEY_REFS else _journey_refs(child)
