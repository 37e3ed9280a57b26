"""Decides which hops are sections, and over which sections the others lead."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import inf, isnan, log
from statistics import median
from typing import NamedTuple

from railslack.engine.tracks.geometry import Places, detour
from railslack.engine.tracks.hops import Hop
from railslack.engine.tracks.junctions import shared_ends
from railslack.engine.tracks.sections import SHORTEST_S, Edge, Graph, Pair, Way, edge, pair_of
from railslack.engine.tracks.sides import Sides

# A way's fit is the hop's running time over that of a stopping train without its stops.
_SURE_FIT, _LEAST_FIT, _THINKABLE_FIT = 0.95, 0.8, 0.55
_STRAIGHT_FIT = 0.65  # is enough where the way is hardly longer than the straight line
_IN_LINE, _STRAIGHT, _WINDING, _ROUNDABOUT = 1.1, 1.25, 1.6, 2.5  # detours
_ROUNDING_S = 60  # by which a short run may seem too quick
_SLOW_FIT = 1.6  # beyond this the running time no longer speaks for a way
_CLOSE_CALL = 0.2  # between the misfits of two ways
_OTHER_LINE = 0.25  # the misfit of a way on which the train's own line is never seen
_UNDRIVEN = 0.5  # that of a way which no train is seen to run along
_MISTIMED = 1.0  # that of a way over a short cut which may rest on a mistyped time
_RARE = 0.01  # of the runs at a station
_USUAL_S, _USUAL_M_PER_S = 180.0, 15.0  # where no train says anything


class Choice(NamedTuple):
    way: Way  # from the hop's lower station to the higher
    other: Way | None = None  # plausible too


class _Option(NamedTuple):
    way: Way
    fit: float
    is_plausible: bool
    is_sure: bool


class _Passable:
    def __init__(self, hop: Hop, places: Places, *, may_turn: bool) -> None:
        self._barred, self._beside, self._places = () if may_turn else hop.barred, hop.beside, places

    def __contains__(self, station: object) -> bool:
        if station in self._barred:
            return False
        return self._beside is None or station in self._beside or station not in self._places


class Inference:
    """The sections of one mode."""

    def __init__(
        self, hops: Sequence[Hop], places: Places, neighbours: Mapping[Pair, float], sides: Sides | None
    ) -> None:
        """Without `sides` the vehicles are on streets, where they turn as they like."""
        self._sides = sides
        self.graph, self._built, self._places = Graph(), Graph(), places
        self._made_by: dict[Pair, Hop] = {}  # the sections that may yet turn out to lead over others
        self._replaced: dict[Pair, Way] = {}
        self._guessed: set[Pair] = set()  # replaced on weak evidence
        self._first_way: dict[Hop, Way] = {}
        self._options: dict[Hop, list[_Option]] = {}
        self._lines: defaultdict[int, set[str]] = defaultdict(set)
        self._trains_at: Counter[int] = Counter()
        self._timed: dict[Pair, Hop] = {}  # the most used hop that lists both stations
        for hop in sorted(hops, key=lambda hop: sum(hop.trains.values())):
            for station in hop.pair:
                self._lines[station].update(hop.trains)
                self._trains_at[station] += sum(hop.trains.values())
            if hop.is_timed and not isnan(hop.run_s):
                self._timed[hop.pair] = hop
        self._usual_s = median([hop.run_s for hop in self._timed.values()] or [_USUAL_S])
        lengths_m = ((self._length_m(pair, neighbours), hop.run_s) for pair, hop in self._timed.items())
        self._m_per_s = median([m / s for m, s in lengths_m if m and s] or [_USUAL_M_PER_S])

        for pair in neighbours:
            self._built.add(*pair, self._edge(pair, self._timed.get(pair), neighbours)._replace(basis="infrastructure"))
            self.graph.add(*pair, self._built.at[pair[0]][pair[1]])
        self._is_placed = all(station in places for station in self._lines)
        for hop in sorted(hops, key=self._rank):
            self._enter(hop)
        self._thin_out(may_turn=False)
        self._thin_out(may_turn=True)
        # Stops on the two sides of a street would pass for one line.
        if places and sides and self._find_junctions(sides):
            self._thin_out(may_turn=False)

    def _length_m(self, pair: Pair, neighbours: Mapping[Pair, float] | None = None) -> float | None:
        if neighbours and 0 < neighbours.get(pair, 0) < inf:
            return neighbours[pair]
        a, b = pair
        return abs(self._places[a] - self._places[b]) if a in self._places and b in self._places else None

    def _edge(self, pair: Pair, hop: Hop | None, neighbours: Mapping[Pair, float] | None = None) -> Edge:
        basis = hop.basis if hop else "coordinates"
        if hop is None or not hop.is_timed or isnan(hop.run_s):
            hop = self._timed.get(pair, hop)
        if hop and not isnan(hop.run_s) and (hop.is_timed or hop.basis == "shapes"):
            return edge(hop.run_s, hop.stopping, basis, is_timed=hop.is_timed)
        length_m = self._length_m(pair, neighbours)
        return edge(self._usual_s if length_m is None else length_m / self._m_per_s, 1, basis, is_timed=False)

    def _rank(self, hop: Hop) -> tuple[bool, bool, float, bool, float]:
        """Short hops come first, since the long ones are made of them."""
        run_s = inf if isnan(hop.run_s) else hop.run_s
        size = self._length_m(hop.pair) or 0 if self._is_placed else run_s
        return not hop.is_section, hop.basis == "settings", size, not hop.is_timed, run_s

    def _enter(self, hop: Hop) -> None:
        if hop.is_section:
            self.graph.add(*hop.pair, self._edge(hop.pair, hop))
        elif hop.pair in self.graph:
            if hop.is_detailed and hop.pair in self._made_by and not self._made_by[hop.pair].is_detailed:
                self._made_by[hop.pair] = hop
                self.graph.add(*hop.pair, self.graph.at[hop.pair[0]][hop.pair[1]]._replace(basis="shapes"))
        elif way := next((own.way for own in self._weighed(hop) if own.is_plausible), None):
            self._first_way[hop] = way
        else:
            self.graph.add(*hop.pair, self._edge(hop.pair, hop))
            self._made_by[hop.pair] = hop

    def _thin_out(self, *, may_turn: bool) -> None:
        """Take out the sections that later ones explain. At last, trains may also pass a stop and come back to it."""
        for pair, hop in sorted(self._made_by.items(), key=lambda own: self._rank(own[1]), reverse=True):
            for option in self._weighed(hop, may_turn=may_turn):
                if may_turn and self._rests_on_few(option.way, hop):
                    continue
                bend = detour(option.way, self._places)
                if option.is_plausible and (not may_turn or (option.is_sure if bend is None else bend <= _IN_LINE)):
                    self._replace(pair, option.way, is_guess=may_turn and bend is None)
                    break

    def _rests_on_few(self, way: Way, hop: Hop) -> bool:
        """One mistyped time must not send all other trains out and back."""
        others = (self._made_by.get(pair_of(*ends)) for ends in pairwise(way))
        return any(own and sum(own.trains.values()) <= _RARE * sum(hop.trains.values()) for own in others)

    def _replace(self, pair: Pair, way: Way, *, is_guess: bool) -> None:
        self.graph.remove(*pair)
        del self._made_by[pair]
        self._replaced[pair] = way
        if is_guess:
            self._guessed.add(pair)

    def _find_junctions(self, sides: Sides) -> bool:
        waiting, before = sorted(self._made_by, key=lambda pair: self._length_m(pair) or 0), len(self._made_by)
        has_changed = False
        # Each change shortens the network, so this ends; the bound only keeps it from taking long.
        for _ in range(20 * before):
            if not waiting:
                break
            hop = self._made_by.get(pair := waiting.pop())
            if hop is None or hop.is_detailed or hop.basis == "passing points" or not self._length_m(pair):
                continue
            ends = shared_ends(self.graph, self._places, *pair, _Passable(hop, self._places, may_turn=False), sides)
            if ends is None:
                continue
            head, tail = ends
            shared_s = sum(section.through_s for own in ends for section in self.graph.along(own))
            gap = pair_of(head[-1], tail[0])
            if hop.run_s < _STRAIGHT_FIT * shared_s or gap in self.graph:
                continue
            share = (self._length_m(gap) or 0) / (self._length_m(pair) or 1)
            rest = Hop(gap, hop.run_s * share, hop.stopping, "coordinates", False, hop.beside)
            rest.barred = {*hop.barred, *head, *tail}
            self._replace(pair, head + tail, is_guess=True)
            self._made_by[gap], has_changed = rest, True
            known = self._edge(gap, None)
            self.graph.add(*gap, known if isnan(rest.run_s) else edge(rest.run_s, 1, "coordinates", is_timed=False))
            waiting += [pair_of(station, other) for station in gap for other in self.graph.at[station]]
        return has_changed

    def _weighed(self, hop: Hop, *, may_turn: bool = False) -> list[_Option]:
        """Return the ways over other stations that a hop might take, the quickest first."""
        a, b = hop.pair
        if len(self.graph.at[a]) == (hop.pair in self.graph) or len(self.graph.at[b]) == (hop.pair in self.graph):
            return []
        may_pass = _Passable(hop, self._places, may_turn=may_turn).__contains__
        run_s = hop.run_s if isnan(hop.run_s) else max(hop.run_s, SHORTEST_S)
        if self._built.at.get(a) and self._built.at.get(b) and (options := self._on_infrastructure(hop, run_s)):
            return options
        options = []
        for way in self.graph.ways(a, b, inf if isnan(run_s) else (run_s + _ROUNDING_S) / _THINKABLE_FIT, may_pass):
            if self._sides and self._sides.reverses(way):
                continue
            nonstop_s, bend = self.graph.nonstop_s(way, hop.stopping), detour(way, self._places)
            fit = run_s / nonstop_s
            if isnan(fit) or hop.basis == "settings":
                is_plausible = bend is None or bend <= _ROUNDABOUT
                options.append(_Option(way, float("nan"), is_plausible, is_plausible and not may_turn))
                continue
            # Nobody builds a second line to save a minute beside one that trains run straight along.
            is_in_line = bool(self._sides and self._sides.is_driven(way)) if bend is None else bend <= _IN_LINE
            best_fit, least = fit + is_in_line * _ROUNDING_S / nonstop_s, _least_fit(bend)
            if best_fit >= _THINKABLE_FIT:
                is_evident = bend is not None and (hop.beside is not None or (is_in_line and best_fit >= _LEAST_FIT))
                is_sure = best_fit >= least and (is_evident or fit >= _SURE_FIT)
                options.append(_Option(way, fit, best_fit >= least, is_sure))
        return options

    def _on_infrastructure(self, hop: Hop, run_s: float) -> list[_Option]:
        if hop.pair in self._built:
            return []
        for may_turn in (False, True):
            may_pass, options = _Passable(hop, self._places, may_turn=may_turn).__contains__, list[_Option]()
            for way in self._built.ways(*hop.pair, may_pass=may_pass, slack=2):
                own = self._built.along(way)
                # A source may leave out a line; then the way round is far too long for the time.
                if not run_s < _THINKABLE_FIT / 2 * sum(section.through_s for section in own if section.is_timed):
                    is_timed = all(section.is_timed for section in own) and hop.basis != "settings"
                    fit = run_s / self._built.nonstop_s(way, hop.stopping) if is_timed else float("nan")
                    options.append(_Option(way, fit, not options or not fit < _LEAST_FIT, True))
            if options:
                return options
        return []

    def _over_sections(self, way: Way) -> tuple[Way, bool]:
        """Return a way without the sections that were taken out, and whether that rests on a guess."""
        done, ahead, is_guess = [way[0]], list(way[:0:-1]), False
        while ahead:
            if (pair := pair_of(done[-1], ahead[-1])) not in self.graph:
                is_guess |= pair in self._guessed
                inner = self._replaced[pair][1:-1]
                ahead += inner[::-1] if done[-1] == pair[0] else inner
            elif (station := ahead.pop()) in done:
                del done[done.index(station) + 1 :]
            else:
                done.append(station)
        return tuple(done), is_guess

    def choice(self, hop: Hop, line: str) -> Choice:
        """Return the way that a line's trains take on a hop."""
        if hop.is_section:
            return Choice(hop.pair)
        if hop not in self._options:
            self._options[hop] = self._weighed(hop)
        options = self._options[hop]
        if hop.pair in self.graph:
            if not hop.is_timed or hop.is_detailed:
                return Choice(hop.pair)
            if not options:
                return Choice(hop.pair, self._if_mistimed(hop))
            own_s = self.graph.at[hop.pair[0]][hop.pair[1]].run_s
            # Much slower trains may keep to the old line beside a direct one.
            if hop.run_s > own_s and (slow := [own for own in options if own.is_sure and own.fit <= _SLOW_FIT]):
                return Choice(slow[0].way, hop.pair)
            return Choice(hop.pair, options[0].way)
        if not (plausible := [own for own in options if own.is_plausible]):
            way, is_guess = self._over_sections(self._first_way.get(hop, hop.pair))
            return Choice(way, hop.pair if is_guess and hop.basis != "settings" else None)
        quickest_s = self.graph.nonstop_s(plausible[0].way)

        def longer(way: Way) -> float:
            """Other things being equal, trains take the shorter way."""
            own, first = detour(way, self._places), detour(plausible[0].way, self._places)
            return log(own / first) if own and first else log(self.graph.nonstop_s(way) / quickest_s) / 2

        def misfit(option: _Option) -> float:
            inner = option.way[1:-1]
            foreign = _OTHER_LINE * sum(line not in self._lines[station] for station in inner) / len(inner)
            foreign += _UNDRIVEN * (self._sides is not None and not self._sides.is_driven(option.way))
            made_by = (self._made_by.get(pair_of(*ends)) for ends in pairwise(option.way))
            foreign += _MISTIMED * any(own and self._if_mistimed(own) for own in made_by)
            if isnan(option.fit):
                return foreign + longer(option.way)
            # Trains are often given more time than they need, so a wide range of fits is as good as any.
            return foreign + longer(option.way) + max(0, log(_SURE_FIT / option.fit), log(option.fit / _SLOW_FIT))

        best, *others = sorted(plausible, key=misfit)
        if others and misfit(others[0]) - misfit(best) < _CLOSE_CALL:
            return Choice(best.way, others[0].way)
        return Choice(best.way, None if best.is_sure and hop.pair not in self._guessed else hop.pair)

    def _if_mistimed(self, hop: Hop) -> Way | None:
        """Return the way of all other trains, if a lone one is far too quick for it: a time may be mistyped."""
        is_rare = sum(hop.trains.values()) <= _RARE * min(self._trains_at[station] for station in hop.pair)
        if not is_rare or not self._sides or self._made_by.get(hop.pair) is not hop or hop.pair in self._built:
            return None
        may_pass = _Passable(hop, self._places, may_turn=False).__contains__
        return next(filter(self._sides.is_driven, self.graph.ways(*hop.pair, may_pass=may_pass, slack=1.5)), None)

    def running_times_s(self, ways: Mapping[Hop, set[Way]]) -> dict[Pair, float]:
        """Return each section's usual time: that of the trains which list both ends, or a share of a longer run's."""
        run_s = {pair: section.run_s for pair, section in self.graph.edges()}
        listed: dict[Pair, float] = {}
        for hop in sorted(ways, key=lambda hop: sum(hop.trains.values())):
            if hop.is_timed and not isnan(hop.run_s) and hop.pair in ways[hop]:
                listed[hop.pair] = hop.run_s
        shares_s = defaultdict(list)
        for hop, own in ways.items():
            for way in own if hop.is_timed and hop.run_s > 0 else ():
                pairs = [pair_of(*ends) for ends in pairwise(way)]
                for pair in (pair for pair in pairs if pair not in listed):
                    shares_s[pair].append(hop.run_s * run_s[pair] / sum(run_s[other] for other in pairs))
        return run_s | {pair: median(own) for pair, own in shares_s.items()} | listed


def _least_fit(bend: float | None) -> float:
    if bend is None or _STRAIGHT < bend <= _WINDING:
        return _LEAST_FIT
    return _STRAIGHT_FIT if bend <= _STRAIGHT else _SURE_FIT if bend <= _ROUNDABOUT else inf
