"""The maximum cycle ratio of a graph given as arrays."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from railslack.engine.maxplus.policy import Arcs, Solution, group_arcs, iterate_policies, prove, strong_components
from railslack.engine.text import Text

# Unsigned, so that compiled code need not allow for indices that count from the end.
_INDEX = np.uint32


@dataclass(frozen=True, eq=False)
class Cycle:
    arcs: np.ndarray  # indices into the arrays given, in running order
    tokens: int
    nodes: int  # in its strongly connected component
    _units: int
    _unit: Fraction

    @property
    def weight(self) -> Fraction:
        return self._units * self._unit

    @property
    def ratio(self) -> Fraction:
        return self.weight / self.tokens


@dataclass(frozen=True, eq=False)
class CycleRatios:
    """A critical cycle for each strongly connected component that has cycles, the greatest ratio first.

    Within a component, potential[target] >= potential[source] + weight - ratio × tokens for every arc.
    That has been checked, and proves that no cycle has a greater ratio.
    """

    cycles: list[Cycle]
    component: np.ndarray  # by node, an index into `cycles`; -1 outside all cycles
    potential: np.ndarray
    resolution: float  # weights were rounded to multiples of this

    @property
    def ratio(self) -> Fraction | None:
        return self.cycles[0].ratio if self.cycles else None


class DeadlockError(ValueError):
    """A cycle without a token, whose events wait for one another for ever."""

    def __init__(self, arcs: np.ndarray) -> None:
        super().__init__(arcs)
        self.arcs = arcs

    def __str__(self) -> str:
        return Text("The arcs {arcs} form a cycle without a token.", arcs=self.arcs.tolist())


def grouped(key: np.ndarray, groups: int, keep: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Return where each key's items start, and the items in the order of their keys."""
    first, items = np.empty(groups + 1, _INDEX), np.empty(len(key), _INDEX)
    group_arcs(key.astype(_INDEX, copy=False), np.ones(len(key), bool) if keep is None else keep, first, items)
    return first, items[: first[-1]]


def on_cycles(
    tail: np.ndarray, head: np.ndarray, nodes: int, keep: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's strongly connected component, and a mask of the kept arcs that lie on a cycle."""
    first, arcs = grouped(tail, nodes, keep)
    component = np.empty(nodes, np.int64)
    strong_components(first, head.take(arcs).astype(_INDEX, copy=False), component, np.empty((5, nodes), np.int64))
    inside = component.take(tail) == component.take(head)
    return component, inside if keep is None else inside & keep


def _whole_numbers(values: ArrayLike, name: str) -> np.ndarray:
    array = np.asarray(values)
    if array.ndim != 1 or (array.dtype.kind not in "iub" and np.any(array % 1 != 0)):
        raise ValueError(f"{name} must be a row of whole numbers")
    return np.ascontiguousarray(array, dtype=np.int64)


def _scaled(weight: np.ndarray, tokens: np.ndarray) -> tuple[np.ndarray, Fraction]:
    """Count weights in the coarsest decimal unit that holds them, or the finest that cannot overflow."""
    room = 2.0**60 / (max(float(np.abs(weight).sum()), 1e-9) * max(float(np.abs(tokens).sum()), 1))
    finest = min(int(np.floor(np.log10(room))), 9)
    for digits in range(min(0, finest), finest + 1):
        scaled = weight * 10.0**digits
        rounded = np.rint(scaled)
        if np.all(np.abs(scaled - rounded) <= 1e-13 * np.abs(scaled)):
            break
    return rounded.astype(np.int64), Fraction(10) ** -digits


def max_cycle_ratio(source: ArrayLike, target: ArrayLike, weight: ArrayLike, tokens: ArrayLike) -> CycleRatios:
    """Find the greatest Σ weight / Σ tokens over the cycles of each strongly connected component.

    Args:
        source, target: The two nodes of each arc. Nodes count from 0.
        weight: Each arc's weight in any one unit, such as its minimum time in seconds.
        tokens: Each arc's whole number of tokens, such as the periods that it spans.

    Returns:
        The greatest `ratio` as an exact fraction, or None without a cycle; the critical `cycles`; and the
        `potential` of each node, which proves them.

    Raises:
        ValueError: The arrays do not fit together, or a cycle has no token. That is a `DeadlockError` with its `arcs`.

    >>> import railslack as rs
    >>> rs.max_cycle_ratio([0, 1], [1, 0], weight=[50, 55], tokens=[1, 1]).ratio
    Fraction(105, 2)
    """
    tail, head, count = (
        _whole_numbers(*given) for given in ((source, "source"), (target, "target"), (tokens, "tokens"))
    )
    weights = np.asarray(weight, dtype=float)
    if not tail.shape == head.shape == count.shape == weights.shape or not np.isfinite(weights).all():
        raise ValueError("Every arc needs a source, a target, a finite weight and its tokens.")
    nodes = int(max(tail.max(initial=-1), head.max(initial=-1))) + 1
    if min(tail.min(initial=0), head.min(initial=0)) < 0 or nodes >= 2**31:
        raise ValueError("Nodes count from 0, and stay below 2**31.")
    if count.min(initial=1) < 0:
        _solve(tail, head, -count, np.ones_like(count), nodes, Fraction(1), deadlock_from=0)
    elif count.min(initial=1) == 0 and (stuck := on_cycles(tail, head, nodes, count == 0)[1]).any():
        _solve(tail, head, np.where(stuck, 0, -1), np.ones_like(count), nodes, Fraction(1), deadlock_from=0)
    scaled, unit = _scaled(weights, count)
    return _solve(tail, head, scaled, count, nodes, unit)


def _solve(
    tail: np.ndarray,
    head: np.ndarray,
    weight: np.ndarray,
    tokens: np.ndarray,
    nodes: int,
    unit: Fraction,
    deadlock_from: int | None = None,
) -> CycleRatios:
    label, inside = on_cycles(tail, head, nodes)
    first, arcs = grouped(tail, nodes, inside)
    rows = arcs.astype(np.intp)
    tail, head, weight, tokens = tail[rows].astype(_INDEX), head[rows].astype(_INDEX), weight[rows], tokens[rows]
    on_cycle = first[1:] > first[:-1]
    has_cycle = np.zeros(nodes, bool)
    has_cycle[label[on_cycle]] = True
    label = np.where(on_cycle, np.cumsum(has_cycle)[label] - 1, 0)
    first_node, members = grouped(label, int(has_cycle.sum()), on_cycle)
    answers = np.zeros((len(first_node) - 1, 3), np.int64)
    value, work = np.zeros(nodes, np.int64), np.empty((2, nodes), np.int64)
    inner = Arcs(first, tail, head, weight, tokens, *grouped(head, nodes))
    solution = Solution(np.empty(nodes, _INDEX), value, answers)
    iterate_policies(first_node, members, inner, solution, work)
    if not len(answers):
        return CycleRatios([], np.full(nodes, -1), np.zeros(nodes), float(unit))

    first_arc, cycle_arcs = np.empty(len(answers) + 1, np.int64), work[0]
    if not prove(label, inner, solution, first_arc, cycle_arcs):
        raise ArithmeticError("The potentials do not prove the cycle ratio; please report this graph.")
    given, bounds, sizes = rows[cycle_arcs[: first_arc[-1]]], first_arc.tolist(), np.diff(first_node).tolist()
    cycles = [
        Cycle(given[bounds[i] : bounds[i + 1]], count, sizes[i], total, unit)
        for i, (total, count, _) in enumerate(answers.tolist())
    ]
    # Whole numbers with 128 binary places order the ratios exactly, and far quicker than fractions.
    ranking = sorted(range(len(cycles)), key=lambda i: (cycles[i]._units << 128) // cycles[i].tokens, reverse=True)
    if deadlock_from is not None and cycles[ranking[0]].ratio >= deadlock_from:
        raise DeadlockError(cycles[ranking[0]].arcs)
    component = np.where(on_cycle, np.argsort(ranking)[label], -1)
    return CycleRatios(
        [cycles[index] for index in ranking], component, -value / answers[label, 1] * float(unit), float(unit)
    )
