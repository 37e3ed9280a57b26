"""The compiled pass that recomputes only the events that a change reaches.

An event's state is a row of numbers: its survival function when convolving, its delay on each day when simulating.
"""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, kernel
from railslack.engine.propagation import grid_pass, sampling
from railslack.engine.propagation.grid_pass import Grid, GridGraph, GridPilot
from railslack.engine.propagation.sampling import Block, SampledGraph, SampledLaws
from railslack.engine.propagation.survival import GridLaws, above, area

# A change of less than this in an event's delay has died out.
DIED_OUT_S = 1e-3
_STORED_TAIL = 3e-6
# Positions in `Queue.counters`.
WAITING, TOUCHED, USED = range(3)


class Rows(NamedTuple):
    """By `Model.row_of` for the stored plan; by `Scratch.place` for a trial."""

    values: np.ndarray
    start: np.ndarray
    length: np.ndarray
    mean_s: np.ndarray
    late: np.ndarray


class Graphs(NamedTuple):
    """The same activities for both methods. The one not in use may be empty."""

    sampled: SampledGraph
    grid: GridGraph


class Model(NamedTuple):
    graphs: Graphs
    sampled_laws: SampledLaws
    grid_laws: GridLaws
    no_pilot: GridPilot
    samples: int  # 0 when convolving
    step_s: float
    smooth: float
    late_from: float  # in seconds when simulating, in steps when convolving
    row_of: np.ndarray  # by event


class Order(NamedTuple):
    first_out: np.ndarray
    successor: np.ndarray
    rank: np.ndarray  # by planned time, which hardly any link runs against
    by_rank: np.ndarray


class Patched(NamedTuple):
    """Activities that replace the plan's own into some events."""

    graphs: Graphs
    events: np.ndarray  # in rising order; of an event that is there twice, the later holds
    place: np.ndarray  # of each in the graphs
    source: np.ndarray  # of the activities, in rising order
    target: np.ndarray


class Queue(NamedTuple):
    """The events that wait to be recomputed, lowest rank first."""

    queued: np.ndarray
    heap: np.ndarray
    counters: np.ndarray


class Scratch(NamedTuple):
    """Between trials, `place` is all -1 and the queue is empty."""

    place: np.ndarray
    touched: np.ndarray
    queue: Queue
    inputs: np.ndarray  # 0, 1, 2 and so on: the states that an event waits for are copied to these rows of the pool
    block: Block
    grid: Grid


@kernel
def push(queue: Queue, rank: np.ndarray, event: int) -> None:
    if not queue.queued[event]:
        queue.queued[event] = True
        heap, at = queue.heap, queue.counters[WAITING]
        queue.counters[WAITING] += 1
        while at > 0 and heap[(at - 1) // 2] > rank[event]:
            heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
        heap[at] = rank[event]


@kernel
def pop(queue: Queue) -> int:
    queue.counters[WAITING] -= 1
    heap, size = queue.heap, queue.counters[WAITING]
    least, last, at = heap[0], heap[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= last:
            break
        heap[at], at = heap[child], child
    heap[at] = last
    return least


@inlined
def _state(stored: Rows, row_of: np.ndarray, trial: Rows, place: np.ndarray, event: int) -> np.ndarray:
    values, start, length = stored.values, stored.start[row_of[event]], stored.length[row_of[event]] * (event >= 0)
    if event >= 0 and place[event] >= 0:
        values, start, length = trial.values, trial.start[place[event]], trial.length[place[event]]
    return values[start : start + length]


@kernel
def convolved(
    model: Model, graph: GridGraph, index: int, stored: Rows, trial: Rows, scratch: Scratch, out: np.ndarray
) -> tuple[int, float, float]:
    grid, source = scratch.grid, graph.source[graph.first[index] : graph.first[index + 1]]
    for row in range(len(source)):
        before, copy = _state(stored, model.row_of, trial, scratch.place, source[row]), grid.pool[row]
        for k in range(len(before)):
            copy[k] = before[k]
        grid.pool_length[row] = len(before)
    own = grid.pool[-1]
    length = grid_pass.step(graph, model.grid_laws, model.no_pilot, index, scratch.inputs, grid, own)
    mean_s, late = model.step_s * area(own, length), above(own, length, model.late_from, model.smooth)
    while length > 0 and own[length - 1] < _STORED_TAIL:
        length -= 1
    for k in range(length):
        out[k] = own[k]
    return length, mean_s, late


@kernel
def simulated(
    model: Model, graph: SampledGraph, index: int, stored: Rows, trial: Rows, scratch: Scratch, out: np.ndarray
) -> tuple[int, float, float]:
    lanes, source = model.samples, graph.source[graph.first[index] : graph.first[index + 1]]
    for row in range(len(source)):
        before, copy = _state(stored, model.row_of, trial, scratch.place, source[row]), scratch.block.pool[row]
        for lane in range(len(before)):
            copy[lane] = before[lane]
        if not len(before):
            sampling.clear(copy, lanes)
    sampling.step(graph, model.sampled_laws, index, scratch.inputs[: len(source)], scratch.block, out)
    total_s = late = 0.0
    for lane in range(lanes):
        total_s += out[lane]
        late += out[lane] >= model.late_from
    return lanes, total_s / lanes, late / lanes


@kernel
def _distance(old: np.ndarray, new: np.ndarray) -> float:
    total, both = np.float32(0), min(len(old), len(new))
    for k in range(both):
        total += abs(old[k] - new[k])
    longer = old if len(old) > both else new
    for k in range(both, len(longer)):
        total += longer[k]
    return float(total)


@kernel
def compute(model: Model, events: np.ndarray, rows: Rows, scratch: Scratch) -> int:
    """Fill in the rows of these events, in this order. Returns how many were done before `rows.values` was full."""
    counters, widest = scratch.queue.counters, max(model.samples, scratch.grid.pool.shape[1])
    for done in range(len(events)):
        if counters[USED] + widest > len(rows.values):
            return done
        at, out = events[done], rows.values[counters[USED] :]
        if model.samples:
            length, mean_s, late = simulated(model, model.graphs.sampled, at, rows, rows, scratch, out)
        else:
            length, mean_s, late = convolved(model, model.graphs.grid, at, rows, rows, scratch, out)
        rows.start[at], rows.length[at], rows.mean_s[at], rows.late[at] = counters[USED], length, mean_s, late
        counters[USED] += length
    return len(events)


@kernel
def _last_up_to(rising: np.ndarray, event: int) -> int:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] <= event else (low, middle)
    return low - 1


@kernel
def recompute(
    model: Model, order: Order, patches: tuple[Patched, Patched], stored: Rows, trial: Rows, scratch: Scratch
) -> bool:
    """Recompute the events of the last patch, and whatever changes because of them. They must not wait in a circle.

    Returns false if `trial.values` is full; call again with more room.
    """
    queue, counters = scratch.queue, scratch.queue.counters
    widest = max(model.samples, scratch.grid.pool.shape[1])
    unit_s = 1 / model.samples if model.samples else model.step_s
    if not counters[TOUCHED]:
        for event in patches[1].events:
            push(queue, order.rank, event)
    while counters[WAITING]:
        if counters[USED] + widest > len(trial.values):
            return False
        event = order.by_rank[pop(queue)]
        queue.queued[event] = False
        graphs, index, out = model.graphs, event, trial.values[counters[USED] :]
        for patch in patches:
            entry = _last_up_to(patch.events, event)
            if entry >= 0 and patch.events[entry] == event:
                graphs, index = patch.graphs, patch.place[entry]
        if model.samples:
            length, mean_s, late = simulated(model, graphs.sampled, index, stored, trial, scratch, out)
        else:
            length, mean_s, late = convolved(model, graphs.grid, index, stored, trial, scratch, out)
        if _distance(_state(stored, model.row_of, trial, scratch.place, event), out[:length]) * unit_s > DIED_OUT_S:
            # A link that has gone still leads to its event, which then turns out as it was.
            for entry in range(order.first_out[event], order.first_out[event + 1]):
                push(queue, order.rank, order.successor[entry])
            for patch in patches:
                entry = _last_up_to(patch.source, event)
                while entry >= 0 and patch.source[entry] == event:
                    push(queue, order.rank, patch.target[entry])
                    entry -= 1
        if scratch.place[event] < 0:
            scratch.place[event], scratch.touched[counters[TOUCHED]] = counters[TOUCHED], event
            counters[TOUCHED] += 1
        at = scratch.place[event]
        trial.start[at], trial.length[at], trial.mean_s[at], trial.late[at] = counters[USED], length, mean_s, late
        counters[USED] += length
    return True


@kernel
def daily_change_s(stored: Rows, rows: np.ndarray, trial: Rows, counted: np.ndarray, out: np.ndarray) -> None:
    """`rows` and `counted` go by the rows of the trial."""
    for at in range(len(rows)):
        if counted[at]:
            old, new = stored.values[stored.start[rows[at]] :], trial.values[trial.start[at] :]
            for lane in range(len(out)):
                out[lane] += new[lane] - old[lane]


@kernel
def copy_values(old: Rows, new: Rows) -> None:
    for row in range(len(old.start)):
        source, target = old.values[old.start[row] :], new.values[new.start[row] :]
        for k in range(old.length[row]):
            target[k] = source[k]
