"""Which trips, blocks and linked trips a plan becomes.

A trip has one block and one set of transfers on all its days. A train whose unit or connections differ from day to
day therefore becomes several trips.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count, pairwise
from typing import NamedTuple

from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Task
from railslack.io.assembly.days import alike_days
from railslack.io.formats.gtfs.placing import Handover, Placing, Steps, rides_in


class Trip(NamedTuple):
    id: str
    train: int
    days: int
    block: str | None


class Working(NamedTuple):
    circulation: Circulation
    days: int
    steps: Steps


Held = tuple[Handover, float, float | None]  # with the time to change and the longest wait


class Layout(Placing):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.workings = [Working(unit, *own) for unit in plan.circulations for own in self.steps(unit)]
        self._blocks: defaultdict[int, dict[str, int]] = defaultdict(dict)  # by train, the days of each
        self.linked: defaultdict[Handover, int] = defaultdict(int)
        self.is_plain = True  # the blocks say all that there is to say about the units
        self._share_out()
        self.held: defaultdict[Held, int] = defaultdict(int)
        for c in self.timetable.connections:
            for handover, days in self.handovers(c):
                self.held[handover, c.min_transfer_s, c.max_wait_s] |= days
        self.trips_of = list(self._trips())
        self.services: dict[int, str] = {}  # those that have been asked for so far

    def service(self, days: int) -> str:
        return self.services.setdefault(days, f"days-{len(self.services) + 1}")

    def _share_out(self) -> None:
        """Make blocks of the units that work whole trains, the longest first, and linked trips of the rest."""
        in_blocks = []
        for working in sorted(self.workings, key=lambda working: -len(working.steps)):
            rides, name, days = rides_in(working.steps), working.circulation.id, working.days
            is_taken = any(own & days for ride in rides for own in self._blocks[ride.train].values())
            if not is_taken and all(map(self.is_whole, rides)):
                for ride in rides:
                    self._blocks[ride.train][name] = self._blocks[ride.train].get(name, 0) | days
                in_blocks.append(working)
                self.is_plain = self.is_plain and self._is_plain(working)
            else:
                self.is_plain = False
                for turn in self._turns(working):
                    self.linked[turn] |= days
        # Linked trips overrule a block, so the block's own turn is stated beside them.
        left, reached = {turn.before for turn in self.linked}, {turn.after for turn in self.linked}
        for working in in_blocks if self.linked else ():
            for turn in self._turns(working):
                if turn.before in left or turn.after in reached:
                    self.linked[turn] |= working.days

    def _turns(self, working: Working) -> Iterator[Handover]:
        for before, after in pairwise(rides_in(working.steps)):
            if before.train != after.train:
                yield Handover(before.train, before.end, after.train, after.start)

    def _is_plain(self, working: Working) -> bool:
        """Tell whether reading the block gives this working back."""
        rides, t = rides_in(working.steps), self.timetable
        if working.circulation.inferred or any(isinstance(s, Task) and s.duration_s for s in working.steps):
            return False
        return all(
            (after.leg.min_turn_s is None or after.leg.min_turn_s == 0 == self.gap_s(before.end, after.start))
            and t.departure_s[before.start] < t.arrival_s[after.end]
            for before, after in pairwise(rides)
        )

    def _cuts(self) -> dict[int, list[int]]:
        """Return, by train, the sets of days that none of its trips may straddle."""
        cuts = defaultdict(list, {train: list(blocks.values()) for train, blocks in self._blocks.items()})
        for link, days in (*self.linked.items(), *((held[0], days) for held, days in self.held.items())):
            if days != self.days[link.before] & self.days[link.after]:
                cuts[link.before].append(days)
        # The reference wants one service for all the trips that split from a trip or join into one.
        pairs = {(link.before, link.after) for link in self.linked}
        groups: dict[int, set[int]] = {}
        for side in (0, 1):
            branches: defaultdict[int, set[int]] = defaultdict(set)
            for pair in pairs:
                branches[pair[side]].add(pair[1 - side])
            for trunk, trains in branches.items():
                if len(trains) > 1:
                    group = set().union(*(groups.get(train, {train}) for train in (trunk, *trains)))
                    groups |= dict.fromkeys(group, group)
        for group in {id(group): group for group in groups.values()}.values():
            shared = list(dict.fromkeys(days for train in sorted(group) for days in (self.days[train], *cuts[train])))
            cuts.update(dict.fromkeys(group, shared))
        return cuts

    def _trips(self) -> Iterator[list[Trip]]:
        cuts, numbers = self._cuts(), self.timetable.numbers
        parts = [
            alike_days([own, *(own & cut for cut in cuts.get(train, ()))]) or [0] for train, own in enumerate(self.days)
        ]
        uses = Counter(number for number, own in zip(numbers, parts, strict=True) for _ in own)
        taken = set(numbers)
        for train, (number, own) in enumerate(zip(numbers, parts, strict=True)):
            trips = []
            for days in own:
                name = number
                if uses[number] > 1:
                    name = next(name for part in count(1) if (name := f"{number}_{part}") not in taken)
                    taken.add(name)
                block = next((block for block, its in self._blocks.get(train, {}).items() if its & days), None)
                trips.append(Trip(name, train, days, block))
            yield trips

    def trip_pairs(self, link: Handover, days: int) -> Iterator[tuple[Trip, Trip]]:
        for before in self.trips_of[link.before]:
            yield from ((before, after) for after in self.trips_of[link.after] if before.days & after.days & days)

    def on_trips(self, days: int, steps: Steps) -> Iterator[tuple[int, dict[int, Trip]]]:
        """Split a duty's days further, until each of its trains is one trip. Yield those trips, by train."""
        trips = [trip for ride in rides_in(steps) for trip in self.trips_of[ride.train]]
        for own in alike_days(trip.days & days for trip in trips):
            yield own, {trip.train: trip for trip in trips if trip.days & own}
