"""Cuts the runs of trains into hops, at the stations that the settings or a shape put on their way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from railslack.engine.tracks.patterns import Pace, Pattern
from railslack.engine.tracks.sections import Basis, Pair, pair_of
from railslack.engine.tracks.shapes import Shapes
from railslack.engine.tracks.stated import StatedRoutes


@dataclass(eq=False)
class Hop:
    """From one station that a train is known to pass to the next. It is a section, or leads over several."""

    pair: Pair
    run_s: float  # NaN if unknown
    stopping: float
    basis: Basis
    is_timed: bool  # trains list both ends; otherwise the time is a share, or under settings that of the whole run
    beside: frozenset[int] | None = None  # if a shape says so, it passes no other station with a place
    is_detailed: bool = False  # that shape follows the track closely
    is_section: bool = False  # the settings say so
    barred: set[int] = field(default_factory=set)  # its trains list these just before or after
    trains: dict[str, int] = field(default_factory=dict)  # by line


# The hops of one run in its order, each with whether it is taken from its lower station to the higher.
Run = tuple[tuple[Hop, bool], ...]


def hops_of(
    patterns: Sequence[Pattern], paces: Sequence[Pace], stated: StatedRoutes, shapes: Shapes
) -> tuple[list[Hop], list[list[Run]]]:
    """Return the distinct hops, and the runs of each pattern."""
    hops: dict[object, Hop] = {}

    def hop(a: int, b: int, key: object, *facts: object) -> tuple[Hop, bool]:
        pair = pair_of(a, b)
        if (pair, key) not in hops:
            hops[pair, key] = Hop(pair, *facts)  # type: ignore[arg-type]
        return hops[pair, key], a < b

    def cut(a: int, b: int, pace: int, via: tuple[int, ...] | None, stretch: tuple[str, int, int] | None) -> Run:
        run_s, stopping = paces[pace]
        if via == ():
            return (hop(a, b, (pace, "own"), run_s, stopping, "settings", True, None, False, True),)
        if via is not None:
            own = tuple(hop(*ends, (pace, via), run_s, 0, "settings", False) for ends in pairwise((a, *via, b)))
            for part, _ in own:
                part.barred.update((a, *via, b))
            return own
        drawn = shapes.drawn(*stretch) if stretch else []
        if a == b and len(drawn) < 2:
            return ()
        if not drawn or (len(drawn) == 1 and drawn[0].beside is None):
            return (hop(a, b, pace, run_s, stopping, "running times" if stopping == 1 else "passing points", True),)
        if len(drawn) == 1:
            return (hop(a, b, (pace, *drawn[0][2:]), run_s, stopping, "shapes", True, *drawn[0][2:]),)
        total_m = sum(part.length_m + 1 for part in drawn)
        return tuple(
            hop(start, part.end, part[2:], run_s * (part.length_m + 1) / total_m, 0, "shapes", False, *part[2:])
            for start, part in zip([a, *(part.end for part in drawn)], drawn, strict=False)
        )

    runs: dict[object, Run] = {}
    found = []
    for p in patterns:
        own, count = [], len(p.trains)
        for index, (pace, stretch) in enumerate(zip(p.paces, shapes.stretches(p), strict=True)):
            a, b = p.stations[index : index + 2]
            key = a, b, pace, stated.via(a, b, p.line, p.named), stretch
            if (run := runs.get(key)) is None:
                run = runs[key] = cut(*key)
            around = p.stations[max(index - 2, 0) : index + 4]
            for part, _ in run:
                part.barred.update(around)
                part.trains[p.line] = part.trains.get(p.line, 0) + count
            own.append(run)
        found.append(own)
    return list(hops.values()), found
