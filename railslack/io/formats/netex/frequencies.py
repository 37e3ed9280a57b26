"""Makes trains of a template journey and its frequencies."""

from collections import defaultdict
from dataclasses import replace
from itertools import repeat

from railslack.engine.clock import DAY_S, format_clock
from railslack.engine.limits import within_limit
from railslack.engine.text import Text
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Fault, Node, Time
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.trains import Journey

_GROUP_REFS = ("HeadwayJourneyGroupRef", "RhythmicalJourneyGroupRef", "JourneyFrequencyGroupRef")


class Frequencies:
    def __init__(self, delivery: Delivery) -> None:
        self._delivery = delivery
        self._trains = self._events = 0
        self._listing: defaultdict[str, list[Node]] = defaultdict(list)
        for group in delivery.by_id["frequency"].values():
            for ref in group.all("journeys/*"):
                self._listing[ref.id].append(group)

    def of(self, journey: Node) -> list[Node]:
        """Return the groups to expand. An ordinary journey that belongs to one is just one of its trains."""
        delivery, is_template = self._delivery, journey.name.startswith("Template")
        refs = journey.all("frequencyGroups/*", *(_GROUP_REFS if is_template else ()))
        groups = [delivery.needed(ref, "frequency", Finding.NO_PATTERN)[0] for ref in refs]
        if is_template and not (groups := groups or self._listing[journey.id]):
            delivery.ignore(journey, "Frequency")
        return groups

    def start(self, groups: list[Node]) -> Time | None:
        return groups[0].time("FirstDepartureTime") if groups else None

    def expanded(self, template: Journey, groups: list[Node]) -> list[Journey]:
        if not template.stations:
            return [template]
        starts_s = {s for group in groups if self._delivery.is_in_use(group) for s in self._starts_s(template, group)}
        trains = []
        for start_s in sorted(starts_s):
            by_s = start_s - template.visits.leaves_s(template.first)
            suffix = f"-{format_clock(start_s % DAY_S if start_s < 0 else start_s)}"
            visits = template.visits.moved(repeat(by_s), repeat(by_s))
            trains.append(replace(template, id=template.id + suffix, number=template.number + suffix, visits=visits))
        return trains

    def _starts_s(self, template: Journey, group: Node) -> list[float]:
        if group.name != "HeadwayJourneyGroup":
            raise Fault(Finding.RHYTHM, template.id, group.origin)
        first, last = (
            group.time("FirstDepartureTime", "FirstDayOffset"),
            group.time("LastDepartureTime", "LastDayOffset"),
        )
        if first is None or last is None or not (step_s := group.duration_s("ScheduledHeadwayInterval")):
            what = Text(
                "FirstDepartureTime, LastDepartureTime or a ScheduledHeadwayInterval above 0 for {id}", id=template.id
            )
            raise Fault(Finding.NO_VALUE, what, group.origin)
        first_s, span_s = first.counted_s, last.counted_s - first.counted_s
        if span_s < 0:
            span_s %= DAY_S
            self._delivery.findings.add(Finding.MIDNIGHT, template.id, group.origin)
        clock = template.visits.departure_clocks[template.first]
        if isinstance(clock, int) and first.utc_offset_s is not None:
            first_s += clock - first.utc_offset_s
        count = int(span_s // step_s) + 1
        self._trains += count
        self._events += 2 * count * len(template.stations)
        within_limit("frequency_trains", self._trains, Text("trains made from frequencies"), group.origin)
        within_limit("events", self._events, Text("events"), group.origin)
        return [first_s + step * step_s for step in range(count)]
