"""Circulations, from blocks and through workings."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import NamedTuple

from railslack.engine.diagnostics import Origin, counted
from railslack.engine.plan.records import Circulation
from railslack.engine.text import Text
from railslack.io.assembly.days import alike_days
from railslack.io.assembly.findings import Finding
from railslack.io.assembly.midnight import is_next_morning
from railslack.io.assembly.stretches import Key, Trains, Turn, turn_of
from railslack.io.contents import Block, Stretch, Through

_Pair = tuple[Stretch, Stretch]


class Working(NamedTuple):
    """What one unit does on some days."""

    name: str
    stretches: list[Stretch]
    days: int
    origin: Origin


class Units:
    """A block's trains follow each other in order of time. A through working adds a link, or overrules the block's."""

    def __init__(self, trains: Trains, blocks: Sequence[Block], through: Sequence[Through]) -> None:
        self._trains = trains
        self._turns_s = {turn_of(t.before, t.after): t.minimum_s for t in through}
        # A block is one day's, so it has nothing to say against a link into the next.
        through = [t._replace(overrules_block=False) if self._is_overnight(t) else t for t in through]
        self.workings = [
            w for group in _groups(blocks, [t for t in through if t.overrules_block]) for w in self._of(*group)
        ]
        self._portions = list(self._not_yet_linked([t for t in through if not t.overrules_block]))

    def _is_overnight(self, link: Through) -> bool:
        return is_next_morning(self._trains.end_s(link.before), self._trains.start_s(link.after))

    def _days(self, link: Through) -> int:
        trains = self._trains
        after = trains.days_of(link.after)
        after = trains.sets.eves_of(after) if self._is_overnight(link) else after
        return trains.days_of(link.before) & after & trains.sets.of(link.days)

    def _of(self, blocks: list[Block], links: list[Through]) -> list[Working]:
        trains = self._trains
        members = [[(stretch, trains.days_of(stretch)) for stretch in block.stretches] for block in blocks]
        linked = [(link, self._days(link)) for link in links]
        found: dict[tuple[str, tuple[Key, ...]], Working] = {}
        for days in alike_days([*(own for block in members for _, own in block), *(own for _, own in linked)]):
            stated = [(link.before, link.after) for link, own in linked if own & days]
            pairs, block_of, running = list(stated), dict[Key, Block](), list[Stretch]()
            for block, own in zip(blocks, members, strict=True):
                ordered = trains.in_running_order(stretch for stretch, its in own if its & days)
                block_of |= {stretch[:3]: block for stretch in ordered}
                running += ordered
                for chain in trains.workable(ordered, block.may_run_apart, block.id, Finding.UNIT_OVERLAPS):
                    pairs += self._unless_overruled(list(pairwise(chain)), stated)
            used: Counter[str] = Counter()
            for chain in self._strung(running, pairs):
                first = block_of.get(chain[0][:3])
                name = first.id if first else f"trip {trains.numbers[chain[0].train]}"
                used[name] += 1
                key = name if used[name] == 1 else f"{name}#{used[name]}", tuple(stretch[:3] for stretch in chain)
                all_days = days | found[key].days if key in found else days
                found[key] = Working(key[0], chain, all_days, first.origin if first else chain[0].origin)
        return list(found.values())

    def _unless_overruled(self, pairs: list[_Pair], stated: list[_Pair]) -> Iterator[_Pair]:
        given = {(before.train, after.train) for before, after in stated}
        left, reached = {before for before, _ in given}, {after for _, after in given}
        for before, after in pairs:
            if before.train not in left and after.train not in reached:
                yield before, after
            elif (before.train, after.train) not in given:
                numbers = self._trains.numbers
                self._trains.notes.add(
                    Finding.OVERRULED,
                    Text("{before} to {after}", before=numbers[before.train], after=numbers[after.train]),
                    after.origin,
                )

    def _strung(self, running: list[Stretch], pairs: list[_Pair]) -> list[list[Stretch]]:
        """Cover each pair once. Where trains split or join, a stretch is in several chains."""
        start_s, end_s = self._trains.start_s, self._trains.end_s
        chains: list[list[Stretch]] = []
        ending: defaultdict[Key, list[list[Stretch]]] = defaultdict(list)
        for before, after in sorted(
            pairs, key=lambda pair: (start_s(pair[0]), end_s(pair[0]), pair[0][:3], pair[1][:3])
        ):
            if not ending[before[:3]]:
                chains.append([before])
                ending[before[:3]].append(chains[-1])
            chain = ending[before[:3]].pop()
            chain.append(after)
            ending[after[:3]].append(chain)
        chains += [[stretch] for stretch in running if stretch[:3] not in ending]
        return sorted(chains, key=lambda chain: start_s(chain[0]))

    def _not_yet_linked(self, links: list[Through]) -> Iterator[Working]:
        linked: defaultdict[Turn, int] = defaultdict(int)
        for working in self.workings if links else ():
            for pair in pairwise(working.stretches):
                linked[turn_of(*pair)] |= working.days
        for link in links:
            if days := self._days(link) & ~linked[turn := turn_of(link.before, link.after)]:
                linked[turn] |= days
                before, after = (self._trains.numbers[stretch.train] for stretch in link[:2])
                name = f"through-{before}-{after}-{link.before.last}-{link.after.first}"
                yield Working(name, [link.before, link.after], days, link.origin)

    def circulations(self) -> list[Circulation]:
        trains, workings = self._trains, self.workings + self._portions
        if self.workings and (bare := reduce(or_, trains.days) & ~reduce(or_, (w.days for w in workings))):
            origin = Origin(workings[0].origin.file)
            trains.notes.add(Finding.DAYS_WITHOUT_BLOCKS, counted(bare.bit_count(), "day"), origin)
        return [
            Circulation(
                name, trains.items(name, chain, self._turns_s), calendar=trains.sets.calendar(days), origin=origin
            )
            for name, chain, days, origin in workings
        ]


def _groups(blocks: Sequence[Block], links: list[Through]) -> list[tuple[list[Block], list[Through]]]:
    """Return the blocks and links that hang together."""
    if not links:
        return [([block], []) for block in blocks]
    leader: dict[int, int] = {}

    def head(train: int) -> int:
        while (above := leader.setdefault(train, train)) != train:
            leader[train] = train = leader[above]
        return train

    ties = [(a.train, b.train) for block in blocks for a, b in pairwise(block.stretches)]
    for one, other in ties + [(link.before.train, link.after.train) for link in links]:
        leader[head(other)] = head(one)
    groups: defaultdict[int, tuple[list[Block], list[Through]]] = defaultdict(lambda: ([], []))
    for block in blocks:
        if block.stretches:
            groups[head(block.stretches[0].train)][0].append(block)
    for link in links:
        groups[head(link.before.train)][1].append(link)
    return list(groups.values())
