"""Places the parts of journeys on their trains."""

from collections import defaultdict

from railslack.engine.clock import DAY_S
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node, Time
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.journeys import Journeys
from railslack.io.formats.netex.trains import Journey, Stretch


class Parts:
    def __init__(self, delivery: Delivery, journeys: Journeys) -> None:
        self._delivery, self._journeys = delivery, journeys
        # Each with its journey. An id has several where the journey has versions.
        self.by_id: defaultdict[str, list[tuple[Node, Node]]] = defaultdict(list)
        for newest in delivery.by_id["journey"].values():
            for journey in delivery.versions(newest):
                for part in journey.all("parts/JourneyPart"):
                    self.by_id[part.id].append((journey, part))

    def naming(self, *paths: str) -> defaultdict[str, list[str]]:
        """Return the ids of the parts that refer to something, by its id."""
        found: defaultdict[str, list[str]] = defaultdict(list)
        for key, parts in self.by_id.items():
            for ref in dict.fromkeys(ref.id for _, part in parts for ref in part.all(*paths)):
                found[ref].append(key)
        return found

    def placed(self, key: str, holder: Node) -> list[Stretch]:
        if key not in self.by_id:
            self._delivery.findings.add(Finding.DANGLING, f"JourneyPart '{key}'", holder.origin)
        stretches = []
        for node, part in self.by_id.get(key, ()):
            for journey in (journey for journey in self._journeys.by_id[node.id] if journey.node is node):
                if stretch := self._stretch(journey, part):
                    stretches.append(stretch)
                else:
                    self._delivery.findings.add(Finding.DANGLING, f"JourneyPart '{key}'", part.origin)
        return stretches

    def _stretch(self, journey: Journey, part: Node) -> Stretch | None:
        """The part's times tell the visits of a loop apart, and stand in for stop points that it does not name."""
        visits = journey.local_visits or journey.visits
        start, end = part.time("StartTime", "StartTimeDayOffset"), part.time("EndTime", "EndTimeDayOffset")
        first_day_s = visits.leaves_s(journey.first) // DAY_S * DAY_S

        def stops(name: str, time: Time | None, otherwise: int) -> list[int]:
            if point := part.get(name):
                return journey.stops_at(point, self._journeys.stations.names.get(point))
            timed = range(journey.first, journey.last + 1)
            own = [
                s for s in timed if time and time.clock_s in (visits.arrives_s(s) % DAY_S, visits.leaves_s(s) % DAY_S)
            ]
            return own or [otherwise]

        def misfit_s(time: Time | None, at_s: float) -> float:
            if time is None:
                return 0
            by_clock_s = abs((time.clock_s - at_s + DAY_S / 2) % DAY_S - DAY_S / 2)
            return by_clock_s + abs(first_day_s + time.counted_s - at_s) / DAY_S  # the day only breaks a tie

        starts, ends = stops("FromStopPointRef", start, journey.first), stops("ToStopPointRef", end, journey.last)
        return min(
            (Stretch(journey, first, last, journey.days) for first in starts for last in ends if first < last),
            key=lambda s: misfit_s(start, visits.leaves_s(s.start)) + misfit_s(end, visits.arrives_s(s.end)),
            default=None,
        )
