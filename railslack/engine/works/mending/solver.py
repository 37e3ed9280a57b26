"""Solves a problem part by part within a time limit: by shifts if it can be, else by the fewest cancellations."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from railslack.engine.works.mending.problem import Problem
from railslack.engine.works.mending.programme import Found, Programme
from railslack.engine.works.mending.reach import near_conflicts, separate_parts

# Once the choices are made, the times are a linear programme. It is quick, and may finish after the search has ended.
_SETTLING_S = 30.0


class Budget:
    """The time left for the search. `progress` is told the seconds spent whenever somebody asks."""

    def __init__(self, limit_s: float, progress: Callable[[float], None] | None = None) -> None:
        self._limit_s, self._progress, self._started = limit_s, progress, time.monotonic()

    def left_s(self) -> float:
        spent_s = min(time.monotonic() - self._started, self._limit_s)
        if self._progress:
            self._progress(spent_s)
        return self._limit_s - spent_s


@dataclass
class Solution:
    shift_s: np.ndarray  # by event, in whole seconds
    is_found: bool = True
    is_proven: bool = True  # the search was not cut short
    bound: float = 0  # no solution costs less
    cancelled: list[int] = field(default_factory=list)  # trains
    are_fewest: bool = True


def _with_options(p: Problem, options: Sequence[int]) -> np.ndarray | None:
    """Differences with whole bounds have whole corners, so these shifts need no rounding that could break a need."""
    chosen = [need for choice, own in zip(p.choices, options, strict=True) for need in choice.options[own]]
    needs = np.concatenate([p.needs, np.array(chosen, np.int64).reshape(-1, 3)])
    return Programme(near_conflicts(replace(p, needs=needs, choices=[]))).least_shift(_SETTLING_S).shift_s


def _by_shifts(p: Problem, limit_s: float) -> Found:
    if not p.choices:
        return Programme(p).least_shift(max(limit_s, _SETTLING_S))
    found = Programme(p).least_shift(limit_s) if limit_s > 0 else Found(None, False)
    tried = [] if found.shift_s is None else [found.options]
    if not found.is_proven:
        tried.append([choice.met_by(np.zeros_like(p.latest_s)) or 0 for choice in p.choices])
    solutions = [own for options in tried if (own := _with_options(p, options)) is not None]
    return found._replace(shift_s=min(solutions, key=p.cost, default=None))


def _by_cancelling(p: Problem, limit_s: float) -> Found:
    """Only trains in a conflict are cancelled. Among equally few, those go that leave the least shift."""
    rows, choices = p.unmet(np.zeros_like(p.latest_s))
    trains = p.train[[*p.needs[rows, :2].ravel(), *(event for own in choices for event in own.events)]]
    programme = Programme(p, np.unique(trains[trains >= 0]).tolist())
    budget = Budget(limit_s)
    fewest = programme.fewest_cancellations(0.7 * limit_s)
    if fewest.shift_s is None:
        return fewest
    best = programme.least_shift(budget.left_s(), len(fewest.cancelled))
    chosen = fewest if best.shift_s is None else best
    return chosen._replace(is_proven=fewest.is_proven and best.is_proven, bound=0, are_fewest=fewest.is_proven)


def solve(whole: Problem, budget: Budget, *, may_cancel: bool) -> Solution:
    """With cancellations the shifts are only a guide: the plan without those trains is another problem."""
    near = near_conflicts(whole)
    solution = Solution(np.zeros_like(near.latest_s))
    parts = list(separate_parts(near))
    sizes = [len(part.needs) + len(part.choices) for part in parts]
    for index, part in enumerate(parts):
        # Small parts come first and hardly use their share. Some is kept for whatever has to follow.
        share = 0.7 * max(sizes[index] / sum(sizes[index:]), 1 / (len(parts) - index))
        found = _by_shifts(part, share * budget.left_s())
        if found.shift_s is None and found.is_proven and may_cancel:
            found = _by_cancelling(part, share * budget.left_s())
        solution.is_proven &= found.is_proven
        if found.shift_s is None:
            return replace(solution, is_found=False)
        solution.shift_s += found.shift_s
        solution.are_fewest &= found.are_fewest
        solution.bound += found.bound
        solution.cancelled += found.cancelled
    return solution
