"""The compiled pass that recomputes only the events that a change reaches.

An event's state is a row of numbers: its survival function when convolving, its delay on each day when simulating.
"""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, kernel
from railslack.engine.propagation.sampling import SampledGraph, SampledLaws, asked_of, raise_to
from railslack.engine.propagation.survival import GridLaws, above, area, capped, merge, passed_through
from railslack.engine.propagation.tracing import BAND_EDGES_S, BANDS, add_by_band

# A change of less than this in an event's delay has died out.
DIED_OUT_S = 1e-3
_STORED_TAIL = 3e-6
_NOTHING: Any = np.int64(0)
# Positions in `Scratch.counters`.
WAITING, TOUCHED, USED = range(3)


class Rows(NamedTuple):
    """By event for the stored plan; by `Scratch.place` for a trial."""

    values: np.ndarray
    start: np.ndarray
    length: np.ndarray
    mean_s: np.ndarray
    late: np.ndarray


class Model(NamedTuple):
    graph: SampledGraph
    sampled: SampledLaws
    grid: GridLaws
    first_out: np.ndarray
    successor: np.ndarray
    rank: np.ndarray  # by planned time, which hardly any link runs against
    by_rank: np.ndarray
    days: np.ndarray  # empty when convolving
    step_s: float
    late_from_s: float
    smooth: float


class Scratch(NamedTuple):
    """Between trials, `patch_of` and `place` are all -1 and `queued` is all false."""

    patch_of: np.ndarray
    place: np.ndarray
    queued: np.ndarray
    heap: np.ndarray
    touched: np.ndarray
    counters: np.ndarray
    lanes: np.ndarray  # two rows when simulating
    rows: np.ndarray  # when convolving, like the next two
    lengths: np.ndarray
    work: np.ndarray


@kernel
def _push(scratch: Scratch, rank: np.ndarray, event: int) -> None:
    if not scratch.queued[event]:
        scratch.queued[event] = True
        heap, at = scratch.heap, scratch.counters[WAITING]
        scratch.counters[WAITING] += 1
        while at > 0 and heap[(at - 1) // 2] > rank[event]:
            heap[at], at = heap[(at - 1) // 2], (at - 1) // 2
        heap[at] = rank[event]


@kernel
def _pop(scratch: Scratch) -> int:
    scratch.counters[WAITING] -= 1
    heap, size = scratch.heap, scratch.counters[WAITING]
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
def _state(stored: Rows, trial: Rows, place: np.ndarray, event: int) -> np.ndarray:
    values, start, length = stored.values, stored.start[event], stored.length[event] * (event >= 0)
    if event >= 0 and place[event] >= 0:
        values, start, length = trial.values, trial.start[place[event]], trial.length[place[event]]
    return values[start : start + length]


@kernel
def _convolved(
    model: Model, graph: SampledGraph, index: int, stored: Rows, trial: Rows, scratch: Scratch, out: np.ndarray
) -> tuple[int, float, float]:
    first, end, work = graph.first[index], graph.first[index + 1], scratch.work
    for activity in range(first, end):
        before, row = _state(stored, trial, scratch.place, graph.source[activity]), scratch.rows[activity - first]
        for k in range(len(before)):
            work[2, k] = before[k]
        share, slack = np.float64(graph.share[activity]), graph.slack_s[activity] / model.step_s
        length = passed_through(work[2], len(before), model.grid, graph.law[activity], share, slack, row, work)
        scratch.lengths[activity - first] = capped(row, length, graph.max_wait_s[activity] / model.step_s)
    length = merge(graph.source[first:end], scratch.rows, scratch.lengths, end, end, work[2], work[0])
    mean_s, late = (
        model.step_s * area(work[2], length),
        above(work[2], length, model.late_from_s / model.step_s - 1e-9, model.smooth),
    )
    while length > 0 and work[2, length - 1] < _STORED_TAIL:
        length -= 1
    for k in range(length):
        out[k] = work[2, k]
    return length, mean_s, late


@kernel
def _simulated(
    model: Model, graph: SampledGraph, index: int, stored: Rows, trial: Rows, scratch: Scratch, out: np.ndarray
) -> tuple[int, float, float]:
    lanes = len(model.days)
    for lane in range(lanes):
        out[lane] = 0
    for activity in range(graph.first[index], graph.first[index + 1]):
        before = _state(stored, trial, scratch.place, graph.source[activity])
        asked_of(
            graph, model.sampled, activity, model.days, before if len(before) else scratch.lanes[0], scratch.lanes[1]
        )
        raise_to(out, scratch.lanes[1], graph.max_wait_s[activity], lanes)
    total_s = late = 0.0
    for lane in range(lanes):
        total_s += out[lane]
        late += out[lane] >= model.late_from_s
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
def recompute(
    model: Model,
    patch: SampledGraph,
    patched: np.ndarray,
    seeds: np.ndarray,
    stored: Rows,
    trial: Rows,
    scratch: Scratch,
) -> bool:
    """Recompute the seeds and whatever changes because of them. `patch` replaces the activities into `patched`.

    Returns false if `trial.values` is full; call again with more room and no seeds.
    """
    counters, widest = scratch.counters, max(len(model.days), scratch.work.shape[1])
    unit_s = 1 / len(model.days) if len(model.days) else model.step_s
    for event in seeds:
        _push(scratch, model.rank, event)
    while counters[WAITING]:
        if counters[USED] + widest > len(trial.values):
            return False
        event = model.by_rank[_pop(scratch)]
        scratch.queued[event] = False
        graph, index = (patch, scratch.patch_of[event]) if scratch.patch_of[event] >= 0 else (model.graph, event)
        out = trial.values[counters[USED] :]
        if len(model.days):
            length, mean_s, late = _simulated(model, graph, index, stored, trial, scratch, out)
        else:
            length, mean_s, late = _convolved(model, graph, index, stored, trial, scratch, out)
        if _distance(_state(stored, trial, scratch.place, event), out[:length]) * unit_s > DIED_OUT_S:
            for entry in range(model.first_out[event], model.first_out[event + 1]):
                _push(scratch, model.rank, model.successor[entry])
            for own in range(len(patched)):
                for activity in range(patch.first[own], patch.first[own + 1]):
                    if patch.source[activity] == event:
                        _push(scratch, model.rank, patched[own])
        if scratch.place[event] < 0:
            scratch.place[event], scratch.touched[counters[TOUCHED]] = counters[TOUCHED], event
            counters[TOUCHED] += 1
        at = scratch.place[event]
        trial.start[at], trial.length[at], trial.mean_s[at], trial.late[at] = counters[USED], length, mean_s, late
        counters[USED] += length
    return True


@kernel
def daily_change_s(stored: Rows, trial: Rows, events: np.ndarray, counted: np.ndarray, out: np.ndarray) -> None:
    for at in range(len(events)):
        if counted[events[at]]:
            old, new = stored.values[stored.start[events[at]] :], trial.values[trial.start[at] :]
            for lane in range(len(out)):
                out[lane] += new[lane] - old[lane]


@inlined
def _between(row: np.ndarray, place: float) -> float:
    k = int(place)
    low, high = row[k] if k < len(row) else 0.0, row[k + 1] if k + 1 < len(row) else 0.0
    return low + (place - k) * (high - low)


@kernel
def price_candidates(
    model: Model,
    stored: Rows,
    source: np.ndarray,
    target: np.ndarray,
    slack_s: np.ndarray,
    twin_slack_s: np.ndarray,
    per_second: np.ndarray,
    apart: int,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """Weigh the delay that each link would add to its departure by what a second there causes.

    `twin_slack_s` is that of a link that joins the same events already.
    With `apart` above 0, each day of the feeder meets another day of the connector.
    """
    lanes, asked, before, by_band = len(model.days), work[0], work[1], work[2]
    for link in range(len(out)):
        feeder = stored.values[stored.start[source[link]] :][: stored.length[source[link]]]
        own = stored.values[stored.start[target[link]] :][: stored.length[target[link]]]
        for band in range(BANDS):
            by_band[band] = 0
        if lanes:
            for lane in range(lanes):
                asked[lane] = feeder[lane - apart] - slack_s[link]
                known_s = feeder[lane - apart] - twin_slack_s[link]
                before[lane] = own[lane] if own[lane] > known_s else known_s
            add_by_band(before, asked, BAND_EDGES_S[BANDS], lanes, by_band)
        elif slack_s[link] < twin_slack_s[link]:
            steps, twin_steps, band = slack_s[link] / model.step_s, min(twin_slack_s[link] / model.step_s, 1e9), 0
            for k in range(len(feeder) - int(steps)):
                known = _between(feeder, k + twin_steps)
                in_time = (1 - own[k] if k < len(own) else 1.0) / max(1 - known, 1e-9)
                while (k + 0.5) * model.step_s >= BAND_EDGES_S[band + 1]:
                    band += 1
                by_band[band] += model.step_s * (_between(feeder, k + steps) - known) * min(in_time, 1.0)
        out[link] = 0
        for band in range(BANDS):
            out[link] += by_band[band] * per_second[target[link], band] / max(lanes, 1)
