"""Circulations, from blocks and from the transfers that keep a unit."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from operator import or_

from railslack.engine.diagnostics import Origin, counted, info, some, warning
from railslack.engine.plan.records import Circulation, Leg, Task
from railslack.io.files.tables import LINE
from railslack.io.formats.gtfs.feed import PART, Feed
from railslack.io.formats.gtfs.services import Services, alike_days
from railslack.io.formats.gtfs.transfers import Handover
from railslack.io.formats.gtfs.trips import Trips

_Pair = tuple[int, int]
_EMPTY_RUN = Task("unlisted empty run", 0)


def read_circulations(feed: Feed, trips: Trips, services: Services, links: list[Handover]) -> list[Circulation]:
    units = _Units(trips)
    whole: list[_Pair] = []
    circulations = []
    covered = 0
    for link in links:
        first, second = trips.stops(link.before), trips.stops(link.after)
        if (link.arrival, link.departure) == (first[-1], second[0]):
            whole.append((link.before, link.after))
            continue
        # A portion that is split off or joined on the way.
        items = (
            trips.leg(link.before, first[0], link.arrival, link.origin),
            *units.onward(
                link[:2], link.arrival, link.departure, trips.leg(link.after, link.departure, second[-1], link.origin)
            ),
        )
        days = trips.days[link.before] & trips.days[link.after]
        covered |= days
        name = f"portion in line {link.origin.line}"
        circulations.append(Circulation(name, items, calendar=services.calendar(days), origin=link.origin))
    for (name, chain), days in units.chains(whole).items():
        covered |= days
        circulations.append(units.circulation(name, chain, services, days))
    if circulations and (bare := reduce(or_, trips.days) & ~covered):
        cause = (
            f"No trip has a block on {counted(bare.bit_count(), 'day')} of the feed, so no train waits for a unit then."
        )
        feed.found.append(warning("blocks-incomplete", units.origin(0)._replace(line=None), cause, "Add block_id."))
    units.report(feed)
    return circulations


class _Units:
    def __init__(self, trips: Trips) -> None:
        t = trips.timetable
        self.trips, self.numbers = trips, t.numbers
        self.first: list[int] = t.first_stop[:-1].tolist()
        self.last: list[int] = (t.first_stop[1:] - 1).tolist()
        self.leaves_s: list[float] = t.departure_s[self.first].tolist()
        self.ends_s: list[float] = t.arrival_s[self.last].tolist()
        self.blocks: list[str | None] = trips.sheet.rows["block_id"].to_list()
        self._places = trips.sheet.rows.select(PART, LINE).rows()
        self._items: dict[_Pair, tuple[Leg | Task, ...]] = {}
        self.jumps: set[_Pair] = set()
        self.overlaps: set[_Pair] = set()
        self.overruled: set[_Pair] = set()
        self.through: set[_Pair] = set()

    def repeats(self, trip: int) -> bool:
        return self.numbers[trip] in self.trips.repeated

    def origin(self, trip: int) -> Origin:
        part, line = self._places[trip]
        return self.trips.sheet.tables[part].source.at(line)

    def _groups(self, links: list[_Pair]) -> Iterator[list[int]]:
        """Yield the trips that blocks and links tie together, in order of time."""
        neighbours: defaultdict[int, list[int]] = defaultdict(list)
        head: dict[str, int] = {}
        members = [
            (head.setdefault(block, trip), trip)
            for trip, block in enumerate(self.blocks)
            if block and not self.repeats(trip)
        ]
        for one, other in members + links:
            neighbours[one].append(other)
            neighbours[other].append(one)
        seen: set[int] = set()
        for start in neighbours:
            group, waiting = [], [start]
            while waiting:
                if (trip := waiting.pop()) not in seen:
                    seen.add(trip)
                    group.append(trip)
                    waiting += neighbours[trip]
            yield sorted(group, key=lambda trip: (self.leaves_s[trip], self.ends_s[trip], trip))

    def chains(self, links: list[_Pair]) -> dict[tuple[str, tuple[int, ...]], int]:
        """Return the days of each named sequence of trips."""
        stated: defaultdict[int, list[int]] = defaultdict(list)
        for before, after in links:
            stated[before].append(after)
        days_of = self.trips.days
        found: defaultdict[tuple[str, tuple[int, ...]], int] = defaultdict(int)
        for group in self._groups(links):
            for days in alike_days(days_of[trip] for trip in group):
                running = [trip for trip in group if days_of[trip] & days]
                pairs = [(trip, after) for trip in running for after in stated.get(trip, ()) if days_of[after] & days]
                used: Counter[str] = Counter()
                for chain in self._strung(running, pairs + self._block_pairs(running, pairs)):
                    name = self.blocks[chain[0]] or f"trip {self.numbers[chain[0]]}"
                    used[name] += 1
                    found[name if used[name] == 1 else f"{name} ({used[name]})", tuple(chain)] |= days
        return found

    def _block_pairs(self, running: list[int], stated: list[_Pair]) -> list[_Pair]:
        given, left, reached = set(stated), {pair[0] for pair in stated}, {pair[1] for pair in stated}
        latest: dict[str, int] = {}
        pairs = []
        for trip in running:
            if (block := self.blocks[trip]) is None:
                continue
            before, latest[block] = latest.get(block), trip
            if before is None or (before, trip) in given:
                continue
            if before in left or trip in reached:
                self.overruled.add((before, trip))
            elif self.leaves_s[trip] < self.ends_s[before]:
                self.overlaps.add((before, trip))
            else:
                pairs.append((before, trip))
        return pairs

    def _strung(self, running: list[int], pairs: list[_Pair]) -> list[list[int]]:
        """Cover each pair once. Where trains split or join, a trip is in several chains."""
        chains: list[list[int]] = []
        ending: defaultdict[int, list[list[int]]] = defaultdict(list)
        for before, after in sorted(pairs, key=lambda pair: (self.leaves_s[pair[0]], self.ends_s[pair[0]], pair)):
            if not ending[before]:
                chains.append([before])
                ending[before].append(chains[-1])
            chain = ending[before].pop()
            chain.append(after)
            ending[after].append(chain)
        linked = {trip for pair in pairs for trip in pair}
        chains += [[trip] for trip in running if trip not in linked]
        return sorted(chains, key=lambda chain: self.leaves_s[chain[0]])

    def onward(self, pair: _Pair, arrival: int, departure: int, leg: Leg) -> tuple[Leg | Task, ...]:
        """Return what a unit does from an arrival up to and including its next leg."""
        t = self.trips.timetable
        if t.departure_s[departure] == t.arrival_s[arrival]:
            self.through.add(pair)
            leg = replace(leg, min_turn_s=0)
        if t.station[arrival] == t.station[departure]:
            return (leg,)
        self.jumps.add(pair)
        return _EMPTY_RUN, leg

    def circulation(self, name: str, chain: tuple[int, ...], services: Services, days: int) -> Circulation:
        origin = self.origin(chain[0])
        items: list[Leg | Task] = [Leg(self.numbers[chain[0]], origin=origin)]
        for pair in pairwise(chain):
            if pair not in self._items:
                leg = Leg(self.numbers[pair[1]], origin=self.origin(pair[1]))
                self._items[pair] = self.onward(pair, self.last[pair[0]], self.first[pair[1]], leg)
            items += self._items[pair]
        return Circulation(name, tuple(items), calendar=services.calendar(days), origin=origin)

    def report(self, feed: Feed) -> None:
        def told(pairs: set[_Pair]) -> str:
            examples = some((f"{self.numbers[one]} to {self.numbers[other]}" for one, other in sorted(pairs)), 2)
            return f"{counted(len(pairs), 'link')} ({examples})"

        faults = (
            (self.jumps, "The unit moves to another station at {}; an empty run that takes no time is assumed."),
            (self.overlaps, "The block is split at {}, where a trip leaves before the previous one ends."),
            (self.overruled, "The block is split at {}, where transfers.txt names another trip."),
        )
        if causes := [words.format(told(pairs)) for pairs, words in faults if pairs]:
            origin = self.origin(min(self.jumps | self.overlaps | self.overruled)[1])
            fix = "Knock-on delay may be too low there. Add the empty runs, or correct the blocks."
            feed.found.append(warning("blocks-incomplete", origin, " ".join(causes), fix))
        if self.through:
            cause = f"With no time between two trips, the train runs through and needs no turn: {told(self.through)}."
            fix = "Plan time between them if the unit turns there."
            feed.found.append(info("gtfs-reading", self.origin(min(self.through)[1]), cause, fix))
