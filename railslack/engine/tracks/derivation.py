"""Puts the evidence together: from a timetable to its sections and the way of each pattern."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from railslack.engine.plan.timetable import Timetable
from railslack.engine.progress import stage
from railslack.engine.text import Text
from railslack.engine.tracks.geometry import placed
from railslack.engine.tracks.hops import Hop, Run, hops_of
from railslack.engine.tracks.inference import Choice, Inference
from railslack.engine.tracks.patterns import OFF_TRACK, RAIL, Pace, Pattern, patterns_of
from railslack.engine.tracks.sections import Graph, Pair, Way, edge, pair_of
from railslack.engine.tracks.shapes import Shapes
from railslack.engine.tracks.sides import Sides
from railslack.engine.tracks.stated import StatedRoutes


class Course(NamedTuple):
    """A pattern, with the way of each of its runs."""

    pattern: Pattern
    ways: tuple[Way, ...]

    @property
    def whole(self) -> Way:
        return (*self.pattern.stations[:1], *chain.from_iterable(way[1:] for way in self.ways))


@dataclass(eq=False)
class Derivation:
    stations: list[str]
    index_of: dict[str, int]
    stated: StatedRoutes
    paces: list[Pace]
    modes: set[str] = field(default_factory=set)  # those whose vehicles run on the sections
    graph: Graph = field(default_factory=Graph)
    courses: list[Course] = field(default_factory=list)
    # By the way taken and the other: the trains.
    unclear: defaultdict[tuple[Way, Way], set[int]] = field(default_factory=lambda: defaultdict(set))
    off_shape: list[int] = field(default_factory=list)  # trains with a stop that their shape does not come near


@stage(Text("Inferring tracks"))
def derived(t: Timetable) -> Derivation:
    railway = t.railway
    stations = list(dict.fromkeys([*t.stations, *chain.from_iterable(railway.neighbours)]))
    index_of = {name: index for index, name in enumerate(stations)}
    stated = StatedRoutes(railway.settings, index_of)
    patterns, paces = patterns_of(t, stated.named)
    found = Derivation(stations, index_of, stated, paces)
    plane, places = placed(stations, railway.coordinates)
    neighbours = {pair_of(index_of[a], index_of[b]): m for (a, b), m in railway.neighbours.items() if a != b}
    # Where there is nothing but buses, their streets are the network.
    modes = Counter(p.mode for p in patterns)
    order = [mode for mode, _ in modes.most_common()]
    order = [mode for mode in order if mode not in OFF_TRACK] or order or [RAIL]
    for mode in order:
        own = [p for p in patterns if p.mode == mode]
        shapes = Shapes(own, railway.shapes, plane, places)
        hops, runs = hops_of(own, paces, stated, shapes)
        is_main = mode == (RAIL if RAIL in order else order[0])
        sides = None if mode in OFF_TRACK else Sides(p.stations for p in own)
        inference = Inference(hops, places, neighbours if is_main else {}, sides)
        _follow(found, inference, own, runs)
        found.modes.add(mode)
        found.off_shape += [train for p in own if shapes.misses_a_stop(p) for train in p.trains]
    return found


def _follow(found: Derivation, inference: Inference, patterns: list[Pattern], runs: list[list[Run]]) -> None:
    choices: dict[tuple[Hop, str], Choice] = {}
    followed: dict[tuple[Run, str], tuple[Way, list[tuple[Way, Way]]]] = {}

    def follow(run: Run, line: str) -> tuple[Way, list[tuple[Way, Way]]]:
        way, turnings = list[int](), []
        for hop, is_forward in run:
            if (choice := choices.get((hop, line))) is None:
                choice = choices[hop, line] = inference.choice(hop, line)
            at, step = max(len(way) - 1, 0), 1 if is_forward else -1
            way[at:] = choice.way[::step]
            if choice.other:
                turnings.append((at, len(way), choice.other[::step]))
        step = 1 if way[0] < way[-1] else -1
        return tuple(way), [
            (tuple(way)[::step], (*way[:at], *other, *way[end:])[::step]) for at, end, other in turnings
        ]

    for pattern, own in zip(patterns, runs, strict=True):
        ways: list[Way] = []
        for station, run in zip(pattern.stations, own, strict=False):
            if (known := followed.get(key := (run, pattern.line))) is None:
                known = followed[key] = follow(*key) if run else ((station,), [])
            ways.append(known[0])
            for both in known[1]:
                found.unclear[both].update(pattern.trains)
        found.courses.append(Course(pattern, tuple(ways)))
    taken: defaultdict[Hop, set[Way]] = defaultdict(set)
    for (hop, _), choice in choices.items():
        taken[hop].add(choice.way)
    run_s: dict[Pair, float] = inference.running_times_s(taken)
    for pair, section in inference.graph.edges():
        if pair not in found.graph:
            found.graph.add(*pair, edge(run_s[pair], 0, section.basis, is_timed=section.is_timed))
