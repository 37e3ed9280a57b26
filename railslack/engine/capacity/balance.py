"""The long-run chances of a station's states: Gauss–Seidel sweeps over the product, with Anderson's acceleration."""

from typing import NamedTuple

import numpy as np

from railslack.engine.capacity.chain import PLAIN, VECTORS, Chain, Moves, Queue
from railslack.engine.compiled import kernel

_HISTORY = (VECTORS - 4) // 2
_SWEEPS_PER_ROUND, _MOST_ROUNDS = 4, 2500
_DAMPING = 0.1  # undamped sweeps can go round for ever in a chain whose moves form rings


class Balance(NamedTuple):
    chances: np.ndarray  # by inside, first queue and second queue
    residual: float  # the flow of chance that does not balance, over all flow
    sweeps: int


@kernel
def _gather(x: np.ndarray, inside: int, moves: Moves, one: Queue, two: Queue, inflow: np.ndarray) -> None:
    """Sum what flows into the states of one inside from the others."""
    rows, columns = inflow.shape
    inflow.fill(0)
    for move in range(moves.first[inside], moves.first[inside + 1]):
        source, rate, takes = moves.source[move], moves.rate[move], moves.takes[move]
        if takes < 2:
            for row in range(rows):
                before = row if takes == PLAIN else one.longer[takes, row]
                own = rate if takes == PLAIN else rate * one.weight[row]
                if before >= 0:
                    for column in range(columns):
                        inflow[row, column] += own * x[source, before, column]
        else:
            for column in range(columns):
                before = two.longer[takes - 2, column]
                if before >= 0:
                    for row in range(rows):
                        inflow[row, column] += rate * two.weight[column] * x[source, row, before]


@kernel
def _sweep(
    x: np.ndarray, moves: Moves, one: Queue, two: Queue, arrivals: np.ndarray, inflow: np.ndarray, update: bool
) -> tuple[float, float]:
    """Balance each state in turn; or, without `update`, return the unbalanced flow and the whole flow.

    `arrivals` holds, for each side, the rate into each queue state and the rate out of it.
    """
    rows, columns = x.shape[1:]
    unbalanced = flow = 0.0
    for inside in range(len(x)):
        _gather(x, inside, moves, one, two, inflow)
        for row in range(rows):
            leaving = moves.plain_rate[inside] + arrivals[1, row] + moves.start_rate[inside, 0, one.kind[row]]
            above = one.shorter[row]
            for column in range(columns):
                arriving = inflow[row, column] + arrivals[0, row] * x[inside, above, column]
                arriving += arrivals[2, column] * x[inside, row, two.shorter[column]]
                rate = leaving + arrivals[3, column] + moves.start_rate[inside, 1, two.kind[column]]
                if update:
                    x[inside, row, column] = _DAMPING * x[inside, row, column] + arriving * ((1 - _DAMPING) / rate)
                else:
                    unbalanced += abs(arriving - x[inside, row, column] * rate)
                    flow += x[inside, row, column] * rate
    return unbalanced, flow


def _arrivals(chain: Chain, trains: float) -> np.ndarray:
    rates = np.zeros((4, max(chain.shape[1:])))
    for side, rate in enumerate(chain.station.arrival_rates(trains)):
        queue = chain.queues[side]
        count = len(queue.length)
        rates[2 * side, :count] = rate * np.where(queue.length == 1, queue.weight, queue.length > 1)
        rates[2 * side + 1, :count] = rate * (queue.length < queue.length.max())
    return rates


def solve(chain: Chain, trains: float, start: np.ndarray | None = None, tolerance: float = 1e-9) -> Balance:
    """Return the balance for this many trains. A `start` from a similar number saves sweeps."""
    arrivals, work = _arrivals(chain, trains), np.empty(chain.shape[1:])

    def sweep(chances: np.ndarray, update: bool = True) -> tuple[float, float]:
        return _sweep(chances.reshape(chain.shape), chain.moves, *chain.queues, arrivals, work, update)

    x = np.zeros(chain.states) if start is None else start.ravel().copy()
    x[0] += start is None
    results, changes = np.empty((2, _HISTORY, chain.states))
    products = np.zeros((_HISTORY, _HISTORY))
    for done in range(_MOST_ROUNDS):
        slot, kept = done % _HISTORY, min(done + 1, _HISTORY)
        result = results[slot]
        result[:] = x
        for _ in range(_SWEEPS_PER_ROUND):
            sweep(result)
        result /= result.sum()
        np.subtract(result, x, out=changes[slot])
        products[slot, :kept] = products[:kept, slot] = changes[:kept] @ changes[slot]
        if products[slot, slot] < tolerance**2 or done == _MOST_ROUNDS - 1:
            unbalanced, flow = sweep(result, update=False)
            if unbalanced < tolerance * flow:
                break
        # The blend of the last results whose changes cancel best.
        size = np.sqrt(products.diagonal()[:kept]) + 1e-100
        weights = np.linalg.solve(products[:kept, :kept] / np.outer(size, size) + 1e-10 * np.eye(kept), 1 / size) / size
        np.abs(np.dot(weights / weights.sum(), results[:kept], out=x), out=x)
        x /= x.sum()
    return Balance(result.reshape(chain.shape).copy(), unbalanced / flow, (done + 1) * _SWEEPS_PER_ROUND)
