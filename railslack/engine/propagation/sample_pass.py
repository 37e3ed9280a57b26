"""The compiled simulation pass: each event's delay on a block of sampled days, added to the tallies."""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.graph.forward import waited_s
from railslack.engine.propagation.network import BINDS, MISSED, PASSED_ON, Walk
from railslack.engine.propagation.sampling import Block, SampledGraph, SampledLaws, step, without

# Sums are kept as whole numbers of this fraction of a second, so their order cannot matter.
TICKS_PER_S = 1024
# Two links often ask just the same, by sums that round differently. Then neither is the one that holds the train.
_ROUNDING_S = np.float32(1 / TICKS_PER_S)
_f32: Any = np.float32


class Tallies(NamedTuple):
    """What to count, and the counts so far."""

    counted: np.ndarray  # by event: whether it enters the plan's figures
    late_from_s: np.float32
    wanted: np.ndarray  # by activity: whether to measure it
    knot_of: np.ndarray  # by unit of delay: its column of the histogram; empty for none
    knot_unit_s: np.float32
    events: np.ndarray  # ticks of delay and late days, by event
    links: np.ndarray
    histogram: np.ndarray


@kernel
def _measure_link(
    graph: SampledGraph, event: int, activity: int, block: Block, delay_s: np.ndarray, links: np.ndarray
) -> None:
    others, asked, max_wait_s = block.spare[0], block.asked[activity - graph.first[event]], graph.max_wait_s[activity]
    without(graph, event, activity, block, others)
    binds = missed = passed_on_s = zero = _f32(0)
    for lane in range(len(block.days)):
        added_s = waited_s(asked[lane], max_wait_s) - others[lane]
        passed_on_s += added_s if added_s > zero else zero
        binds += _f32(added_s > _ROUNDING_S)
        missed += _f32(asked[lane] > delay_s[lane])
    links[BINDS, activity] += int(binds)
    links[PASSED_ON, activity] += int(passed_on_s * TICKS_PER_S + 0.5)
    links[MISSED, activity] += int(missed)


@kernel
def add_event(
    graph: SampledGraph, event: int, block: Block, out: np.ndarray, tallies: Tallies, totals: np.ndarray, left: int
) -> None:
    """Add an event's delays to the tallies and to each day's totals. `left` counts it and those still to come."""
    lanes, late_from_s, knot_of = len(block.days), tallies.late_from_s, tallies.knot_of
    day_s, day_late, part_s, part_late = totals[0], totals[1], block.spare[1], block.spare[2]
    first, end = graph.first[event], graph.first[event + 1]
    for activity in range(first, end):
        if end > first + 1 and tallies.wanted[activity]:
            _measure_link(graph, event, activity, block, out, tallies.links)

    sum_s = late = _f32(0)
    for lane in range(lanes):
        sum_s += out[lane]
        late += _f32(out[lane] >= late_from_s)
    tallies.events[0, event] += int(sum_s * TICKS_PER_S + 0.5)
    tallies.events[1, event] += int(late)
    per_run = 1 if len(tallies.histogram) < len(tallies.counted) else 0
    if len(knot_of) and event & per_run == per_run:
        for lane in range(lanes):
            unit = min(int(out[lane] / tallies.knot_unit_s + 0.9999), len(knot_of) - 1)
            tallies.histogram[event >> per_run, knot_of[unit]] += 1
    if tallies.counted[event]:
        for lane in range(lanes):
            part_s[lane] += out[lane]
            part_late[lane] += _f32(out[lane] >= late_from_s)
    # Single precision is quick, but only short sums keep their last digits in it.
    if left % 128 == 1:
        for lane in range(lanes):
            day_s[lane] += part_s[lane]
            day_late[lane] += part_late[lane]
            part_s[lane] = part_late[lane] = 0


@kernel
def simulate_events(
    graph: SampledGraph, laws: SampledLaws, walk: Walk, block: Block, tallies: Tallies, totals: np.ndarray
) -> None:
    """Add a block of sampled days to the tallies, and write each day's total delay and late arrivals."""
    for position in range(len(walk.order)):
        event = walk.order[position]
        out = block.pool[walk.slot[event]]
        step(graph, laws, event, walk.before[graph.first[event] : graph.first[event + 1]], block, out)
        add_event(graph, event, block, out, tallies, totals, len(walk.order) - position)
