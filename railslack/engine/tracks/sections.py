"""A graph of sections, and the ways through it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import inf
from typing import Literal, NamedTuple

# The evidence for a section, the most trusted first.
Basis = Literal["settings", "passing points", "shapes", "infrastructure", "coordinates", "running times"]
Way = tuple[int, ...]  # stations, with both ends
Pair = tuple[int, int]  # the lower station first

SHORTEST_S = 10  # stands in for a running time of zero
_STOP_S, _STOP_SHARE = 150, 0.5  # braking, standing and starting cost this, but no more than this share of a run
_MOST_WAYS, _MOST_STEPS = 6, 3000  # a mesh has countless ways that differ little


def pair_of(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)


class Edge(NamedTuple):
    run_s: float
    through_s: float  # for a train that stops at neither end
    basis: Basis
    is_timed: bool  # by trains that list both ends


def edge(run_s: float, stopping: float, basis: Basis, *, is_timed: bool) -> Edge:
    """Return a section whose trains stop at this share of its ends."""
    run_s = max(run_s, SHORTEST_S)
    return Edge(run_s, run_s - stopping * min(_STOP_S, _STOP_SHARE * run_s), basis, is_timed)


class Graph:
    def __init__(self) -> None:
        self.at: defaultdict[int, dict[int, Edge]] = defaultdict(dict)

    def __contains__(self, pair: Pair) -> bool:
        return pair[1] in self.at[pair[0]]

    def add(self, a: int, b: int, section: Edge) -> None:
        self.at[a][b] = self.at[b][a] = section

    def remove(self, a: int, b: int) -> None:
        del self.at[a][b], self.at[b][a]

    def edges(self) -> list[tuple[Pair, Edge]]:
        return [((a, b), own) for a, onward in self.at.items() for b, own in onward.items() if a < b]

    def along(self, way: Sequence[int]) -> list[Edge]:
        return [self.at[a][b] for a, b in pairwise(way)]

    def nonstop_s(self, way: Way, stopping: float = 1) -> float:
        """Return the time in which a train like those of the sections would run through."""
        own = self.along(way)
        ends_s = own[0].run_s - own[0].through_s + own[-1].run_s - own[-1].through_s
        return sum(section.through_s for section in own) + stopping * ends_s / 2

    def ways(
        self, start: int, end: int, most_s: float = inf, may_pass: Callable[[int], bool] | None = None, slack: float = 8
    ) -> Iterator[Way]:
        """Yield the quickest few ways over other stations, none `slack` times as long as the first."""
        left_s: dict[int, float] = {}
        waiting = [(0.0, end)]
        while waiting:
            time_s, station = heappop(waiting)
            if time_s > most_s:
                break
            if station in left_s:
                continue
            left_s[station] = time_s
            if station == start:
                most_s = min(most_s, slack * time_s)
                continue
            for other, section in self.at[station].items():
                if other in left_s or (station == end and other == start):
                    continue
                if other == start or may_pass is None or may_pass(other):
                    heappush(waiting, (time_s + section.through_s, other))
        if start not in left_s:
            return
        # Among equals the way that has come furthest goes on, or a grid would be searched whole.
        partial: list[tuple[float, float, Way]] = [(left_s[start], 0.0, (start,))]
        count = 0
        for _ in range(_MOST_STEPS + len(left_s)):
            if not partial or count == _MOST_WAYS:
                return
            _, back_s, way = heappop(partial)
            if way[-1] == end:
                count += 1
                yield way
                continue
            for other, section in self.at[way[-1]].items():
                if other in left_s and other not in way and (other != end or len(way) > 1):
                    time_s = section.through_s - back_s
                    if time_s + left_s[other] <= most_s + 1e-6:
                        heappush(partial, (round(time_s + left_s[other], 6), -time_s, (*way, other)))
