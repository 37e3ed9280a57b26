"""The total delay on some sampled days, and how it changes with the slack of each activity."""

from typing import Any

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.propagation.network import Walk
from railslack.engine.propagation.sampling import Block, SampledGraph, SampledLaws, clear, step
from railslack.engine.propagation.tracing import TIED, find_causes

_f32: Any = np.float32


@kernel
def slopes(
    graph: SampledGraph,
    laws: SampledLaws,
    walk: Walk,
    block: Block,
    counted: np.ndarray,
    cause: np.ndarray,
    price: np.ndarray,
) -> float:
    """Write the arrivals that hang on each activity, and return their delay; both are sums over the block's days.

    Of two equally tight activities the first is charged. Unlike the price of either alone, that is a subgradient.
    """
    lanes, total_s = len(block.days), 0.0
    for event in walk.order:
        out = block.pool[walk.slot[event]]
        step(graph, laws, event, walk.before[graph.first[event] : graph.first[event + 1]], block, out)
        find_causes(graph, event, block, out, cause[event])
        if counted[event]:
            own_s = _f32(0)
            for lane in range(lanes):
                own_s += out[lane]
            total_s += own_s
    for row in range(len(block.pool)):
        clear(block.pool[row], lanes)
    for event in walk.order[::-1]:
        hanging, own_cause, own = block.pool[walk.slot[event]], cause[event], _f32(counted[event])
        for activity in range(graph.first[event], graph.first[event + 1]):
            before = block.pool[walk.before[activity]] if graph.source[activity] >= 0 else block.spare[0]
            index, saved = np.int16(activity - graph.first[event]), _f32(0)
            for lane in range(lanes):
                passed = hanging[lane] + own if np.int16(own_cause[lane] & ~TIED) == index else _f32(0)
                saved += passed
                before[lane] += passed
            price[activity] = saved
        clear(hanging, lanes)
    return total_s
