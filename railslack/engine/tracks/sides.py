"""Which way through a station needs no change of direction."""

from collections import defaultdict
from collections.abc import Iterable

from railslack.engine.tracks.sections import Way


class Sides:
    """The stops that a train lists just before and after a station lie on its two sides."""

    def __init__(self, stops: Iterable[Way]) -> None:
        self._across: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
        self.run_through: set[int] = set()
        for before, station, after in {turn for own in set(stops) for turn in _turns(own)}:
            if before != after:
                self._across[station, before].add(after)
                self._across[station, after].add(before)
                self.run_through.add(station)

    def is_driven(self, way: Way) -> bool:
        """Tell whether trains are seen to go this way through each of its stations."""
        return all(after in self._across.get((station, before), ()) for before, station, after in _turns(way))

    def reverses(self, way: Way) -> bool:
        """Tell whether a way leaves a station on the side by which it came, as round the third side of a triangle."""
        for before, station, after in _turns(way):
            across = self._across.get((station, before), set())
            if after not in across and not across.isdisjoint(self._across.get((station, after), ())):
                return True
        return False


def _turns(way: Way) -> Iterable[tuple[int, int, int]]:
    return zip(way, way[1:], way[2:], strict=False)
