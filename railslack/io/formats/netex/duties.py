"""Says what the blocks, through workings and duties of a delivery hold."""

from collections import Counter
from collections.abc import Iterator
from math import inf

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin
from railslack.engine.plan.records import Shift
from railslack.io import contents
from railslack.io.contents import Block, Duty, Relief
from railslack.io.formats.netex.blocks import Blocks, Stretch
from railslack.io.formats.netex.calendars import Calendars, united
from railslack.io.formats.netex.delivery import Delivery, Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.interchanges import Through
from railslack.io.formats.netex.journeys import JOURNEY_REFS, Journeys


def _names(nodes: list[Node]) -> dict[Node, str]:
    codes = {node: node.get("PrivateCode") or node.id or "block" for node in nodes}
    uses = Counter(codes.values())
    return {node: code if uses[code] == 1 else node.id or code for node, code in codes.items()}


class Duties:
    def __init__(self, delivery: Delivery, calendars: Calendars, journeys: Journeys) -> None:
        self._delivery, self._findings = delivery, delivery.findings
        self._calendars, self._journeys = calendars, journeys
        self._train = {journey: train for train, journey in enumerate(journeys.all)}
        duties = delivery.by_id["duty"]
        self._parts = {
            duty: list(filter(None, (delivery.follow(ref, "duty part") for ref in duty.all("dutyParts/*"))))
            for duty in duties.values()
        }
        for part in delivery.by_id["duty part"].values():
            if duty := duties.get(part.get("DutyRef")):
                self._parts[duty].append(part)

    def _neutral(self, stretch: Stretch, origin: Origin) -> contents.Stretch:
        journey, start, end, days = stretch
        calendar = None if days == journey.days else self._calendars.calendar(days)
        return contents.Stretch(self._train[journey], start, end, origin, calendar)

    def blocks(self) -> list[Block]:
        members, blocks = Blocks(self._delivery, self._calendars, self._journeys), []
        for node, name in _names(list(self._delivery.by_id["block"].values())).items():
            stretches = [self._neutral(stretch, node.origin) for stretch in members.stretches(node)]
            if not stretches and not self._journeys.left_out.intersection(ref.id for ref in node.all("journeys/*")):
                self._findings.add(Finding.IDLE, f"{node.name} {name}", node.origin)
            blocks.append(Block(name, stretches, node.origin, may_run_apart=True))
        return blocks

    def through(self, link: Through) -> contents.Through:
        before = Stretch(link.feeder, 0, link.arrival, link.days)
        after = Stretch.whole(link.connector, link.days)._replace(start=link.departure)
        return contents.Through(
            self._neutral(before, link.origin), self._neutral(after, link.origin), link.origin, link.minimum_s
        )

    def _time_s(self, part: Node, name: str, *day_offsets: str) -> float | None:
        time = self._delivery.time(part, name, next(filter(part.get, day_offsets), ""))
        return None if time is None else time.clock_s + (time.day or 0) * DAY_S

    def _hours_s(self, part: Node) -> tuple[float | None, float | None]:
        start_s = self._time_s(part, "StartTime", "DayOffset", "StartDayOffset")
        end_s = self._time_s(part, "EndTime", "EndDayOffset", "DayOffset")
        return start_s, end_s + DAY_S if start_s is not None and end_s is not None and end_s < start_s else end_s

    def reliefs(self) -> dict[tuple[int, int], Relief]:
        """A call's departure names the driver of the run after it, and its arrival that of the run before."""
        known = {
            part.id: Relief(index, self._hours_s(part)[1] or inf)
            for index, parts in enumerate(self._parts.values())
            for part in parts
        }
        reliefs = {}
        for journey in self._journeys.by_id.values():
            visits, named = journey.visits, ""
            for stop, here in enumerate(visits):
                arriving = here.arrival_part if here.arrival_part != named else ""
                onward = here.departure_part or visits[stop + 1].arrival_part if stop + 1 < len(visits) else ""
                if named := onward or arriving:
                    if named not in known:
                        self._findings.add(Finding.DANGLING, f"DutyPart '{named}'", journey.node.origin)
                    reliefs[self._train[journey], stop] = known.get(named, Relief(None))
        return reliefs

    def duties(self) -> list[Duty]:
        duties, every_day = [], united(journey.days for journey in self._journeys.all)
        for node, name in _names(list(self._parts)).items():
            # Outside the schema, but some exporters name the journeys in the driver's trips.
            named = filter(None, map(self._journeys.find, _journey_refs(node)))
            hours_s = [self._hours_s(part) for part in self._parts[node]]
            starts_s, ends_s = ([hours[side] for hours in hours_s] for side in (0, 1))
            shift = Shift(
                name,
                (),
                sign_on_s=min(_all_known(starts_s), default=None),
                sign_off_s=max(_all_known(ends_s), default=None),
                calendar=self._calendars.calendar(self._calendars.within(node, every_day)),
                origin=node.origin,
            )
            duties.append(Duty(shift, [self._neutral(Stretch.whole(j, j.days), node.origin) for j in named]))
        return duties


def _all_known(times_s: list[float | None]) -> list[float]:
    known = [time_s for time_s in times_s if time_s is not None]
    return known if len(known) == len(times_s) else []


def _journey_refs(node: Node) -> Iterator[Node]:
    for child in node.children:
        yield from (child,) if child.name in JOURNEY_REFS else _journey_refs(child)
