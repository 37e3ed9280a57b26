"""The sections that a fitted model knows, and the way over them of a run that it does not."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import log
from typing import Any, NamedTuple

from railslack.engine.clock import is_within, parse_clock
from railslack.engine.delays.model import DelayRule

# A rule with fewer observations says little more than the pool that it was drawn towards.
ENOUGH = 20
_STOP_S = 120  # the most that braking and starting cost
_QUICKER, _SLOWER = 0.05, 0.25  # a run whose time is further from a way's is taken not to run over it
_MOST_SPARE = 0.1  # beyond this share, more time means a slower train and not more margin
_ALIKE_S = 60


class Train(NamedTuple):
    line: str
    category: str
    time_s: float


class Way(NamedTuple):
    stations: tuple[str, ...]
    run_s: float
    dwell_s: float
    rarity: float  # least for a way that many trains took

    def spare_s(self, planned_s: float) -> float:
        """Return the margin that a run has beyond that of the way."""
        return min(max(planned_s - self.run_s - self.dwell_s, 0), _MOST_SPARE * planned_s)

    def fits(self, planned_s: float) -> bool:
        return not is_far(planned_s, self.run_s, self.run_s + self.dwell_s, len(self.stations) - 1)


def is_far(planned_s: Any, run_s: Any, with_dwells_s: Any, sections: int) -> Any:
    """Tell whether a run's time is too far from that of some sections for it to be like their trains."""
    least_s, most_s = (1 - _QUICKER) * (run_s - _STOP_S * sections), (1 + _SLOWER) * (with_dwells_s + 2 * _STOP_S)
    return (planned_s < least_s) | (planned_s > most_s)


def holds_for(rule: DelayRule, train: Train) -> bool:
    return (
        rule.train is None
        and (rule.line is None or train.line in rule.line)
        and (rule.category is None or train.category in rule.category)
        and (rule.time_of_day is None or bool(is_within(train.time_s, *map(parse_clock, rule.time_of_day))))
    )


class LearntSections:
    def __init__(self, rules: Sequence[DelayRule]) -> None:
        self._rules: defaultdict[tuple[str, str, str], list[DelayRule]] = defaultdict(list)
        self._onward: defaultdict[str, dict[str, DelayRule]] = defaultdict(dict)
        self._back: defaultdict[str, dict[str, float]] = defaultdict(dict)
        for rule in rules:
            if rule.section and rule.train is None and rule.planned_s is not None:
                self._rules[(rule.on, *rule.section)].append(rule)
        for (on, start, end), (rule, *_) in self._rules.items():
            if on == "run" and rule.minimum_s is not None and (rule.observations or 0) >= ENOUGH:
                self._onward[start][end], self._back[end][start] = rule, max(rule.planned_s or 0, 1)

    def rule(self, on: str, start: str, end: str, train: Train) -> DelayRule | None:
        return next((rule for rule in reversed(self._rules.get((on, start, end), ())) if holds_for(rule, train)), None)

    def _left_s(self, end: str, most_s: float) -> dict[str, float]:
        left_s, waiting = dict[str, float](), [(0.0, end)]
        while waiting and waiting[0][0] <= most_s:
            time_s, station = heappop(waiting)
            if station not in left_s:
                left_s[station] = time_s
                for before, run_s in self._back.get(station, {}).items():
                    heappush(waiting, (time_s + run_s, before))
        return left_s

    def way(self, start: str, end: str, planned_s: float) -> Way | None:
        """Of the ways that lead ever nearer to the end, return the most used of those that take about as long."""
        most_s = 2 * planned_s + 2 * _STOP_S
        left_s = self._left_s(end, most_s)
        if start == end or start not in left_s:
            return None
        ways: defaultdict[str, dict[int, Way]] = defaultdict(dict, {start: {0: Way((start,), 0, 0, 0)}})
        for here in sorted(left_s, key=left_s.__getitem__, reverse=True):
            for there, rule in self._onward.get(here, {}).items() if ways[here] else ():
                dwells = self._rules.get(("dwell", here, there)) if here != start else None
                run_s, dwell_s = rule.planned_s or 0, (dwells[0].planned_s or 0) if dwells else 0
                for way in ways[here].values() if left_s.get(there, most_s) < left_s[here] else ():
                    rarity = way.rarity + run_s / (rule.observations or 1)
                    longer = Way((*way.stations, there), way.run_s + run_s, way.dwell_s + dwell_s, rarity)
                    key = round((longer.run_s + longer.dwell_s) / _ALIKE_S)
                    if longer.run_s + left_s[there] <= most_s and rarity < ways[there].setdefault(key, longer).rarity:
                        ways[there][key] = longer

        def misfit(way: Way) -> float:
            off_s = abs(way.run_s + way.dwell_s - planned_s)
            return off_s / (_ALIKE_S + planned_s / 50) + log(way.rarity + 1e-9)

        return min((way for way in ways[end].values() if way.fits(planned_s)), key=misfit, default=None)

    def along(self, way: Way, train: Train) -> list[DelayRule]:
        """Return the rules of a way's runs, and of the dwells between them."""
        wanted = [(on, *ends) for ends in pairwise(way.stations) for on in ("dwell", "run")][1:]
        return [
            rule for key in wanted if (rule := self.rule(*key, train) or next(iter(self._rules.get(key, ())), None))
        ]
