"""Finds the events that the conflicts can push, so that only those near the works are solved for.

Each conflict pushes its later event forward and its earlier one back. A push passes along a need, less the slack, and
along every option of a choice that it may upset. Cutting a solution down to these pushes breaks no need and costs no
more, so the best solution lies within them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from heapq import heappop, heappush

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railslack.engine.works.mending.problem import CLOCK, Choice, Need, Problem


class _Pushes:
    """How far each event may be pushed in one direction, along rows of (from, to, least)."""

    def __init__(self, needs: np.ndarray, most_s: np.ndarray) -> None:
        self._needs = needs[np.argsort(needs[:, 0], kind="stable")]
        self._first = np.searchsorted(self._needs[:, 0], np.arange(len(most_s) + 1))
        self._most_s, self.by_s = most_s.tolist(), [0] * len(most_s)
        self._onward: dict[int, list[list[int]]] = {}
        self._waiting: list[tuple[int, int]] = []
        self._pushed: set[int] = set()
        for _, target, least_s in needs[needs[:, 2] > 0].tolist():
            self._push(target, least_s)

    def _from(self, event: int) -> list[list[int]]:
        if event not in self._onward:
            self._onward[event] = self._needs[self._first[event] : self._first[event + 1], 1:].tolist()
        return self._onward[event]

    def _push(self, event: int, by_s: int) -> None:
        if (by_s := min(by_s, self._most_s[event])) > self.by_s[event]:
            self.by_s[event] = by_s
            self._pushed.add(event)
            heappush(self._waiting, (-by_s, event))

    def add(self, source: int, target: int, least_s: int) -> None:
        self._from(source).append([target, least_s])
        self._push(target, self.by_s[source] + least_s)

    def spread(self) -> set[int]:
        """Return the events that were pushed further since the last call."""
        while self._waiting:
            key, event = heappop(self._waiting)
            if -key == self.by_s[event]:
                for target, least_s in self._from(event):
                    self._push(target, least_s - key)
        pushed, self._pushed = self._pushed, set()
        return pushed


def _possible(p: Problem, choice: Choice) -> Choice:
    """Leave out the options beyond the largest shift. The planned one stays, since it names the choice."""
    planned, *others = choice.options
    within = [own for own in others if all(p.latest_s[t] - p.earliest_s[s] >= least_s for s, t, least_s in own)]
    return Choice(choice.what, [planned, *within])


def near_conflicts(p: Problem) -> Problem:
    """Return the same problem with the bounds that the pushes give, and only what could be broken within them."""
    later, earlier = _Pushes(p.needs, p.latest_s), _Pushes(p.needs[:, [1, 0, 2]], -p.earliest_s)
    choices_at = defaultdict(set)
    for index, choice in enumerate(p.choices):
        for event in choice.events:
            choices_at[event].add(index)

    def is_safe(option: Iterable[Need]) -> bool:
        return all(-earlier.by_s[t] - later.by_s[s] >= least_s for s, t, least_s in option)

    upset: dict[int, Choice] = {}
    doubted = set(range(len(p.choices)))
    while True:
        for index in doubted - upset.keys():
            if not any(map(is_safe, p.choices[index].options)):
                upset[index] = _possible(p, p.choices[index])
                for source, target, least_s in (need for own in upset[index].options for need in own):
                    later.add(source, target, least_s)
                    earlier.add(target, source, least_s)
        if not (doubted := {index for event in later.spread() | earlier.spread() for index in choices_at[event]}):
            break
    earliest_s, latest_s = -np.array(earlier.by_s), np.array(later.by_s)
    source, target, least_s = p.needs.T
    return replace(
        p,
        needs=p.needs[earliest_s[target] - latest_s[source] < least_s],
        choices=[upset[index] for index in sorted(upset)],
        earliest_s=earliest_s,
        latest_s=latest_s,
    )


def separate_parts(p: Problem) -> Iterator[Problem]:
    """Split a problem into groups of trains that have nothing to do with one another. Only those in conflict count."""
    linked = np.array([(own.events[0], event) for own in p.choices for event in own.events], np.int64).reshape(-1, 2)
    pairs = np.concatenate([p.needs[:, :2], linked])
    pairs = p.train[pairs[(pairs != CLOCK).all(axis=1)]]
    trains = int(p.train.max()) + 1
    links = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(trains, trains))
    part = connected_components(links, directed=False)[1][p.train]
    of_need = part[p.needs[:, :2].max(axis=1)]
    rows, choices = p.unmet(np.zeros_like(p.latest_s))
    in_conflict = {*of_need[rows].tolist(), *(int(part[own.events[0]]) for own in choices)}
    for index in sorted(in_conflict, key=lambda own: (int((of_need == own).sum()), own)):
        yield replace(
            p, needs=p.needs[of_need == index], choices=[own for own in p.choices if part[own.events[0]] == index]
        )
