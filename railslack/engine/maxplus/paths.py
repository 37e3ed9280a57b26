"""Longest and shortest paths over slack: where delay settles, and how far it reaches."""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.graph.forward import asked_s
from railslack.engine.maxplus.ratio import grouped

# Less than this is rounding, not time.
NOTHING_S = 1e-6


class _Arcs(NamedTuple):
    """Sorted by tail."""

    first: np.ndarray
    head: np.ndarray
    slack_s: np.ndarray


def _by_tail(tail: np.ndarray, head: np.ndarray, slack_s: np.ndarray, nodes: int) -> _Arcs:
    first, arcs = grouped(tail, nodes)
    return _Arcs(first, head[arcs], slack_s[arcs])


@kernel
def _relax(arcs: _Arcs, delay_s: np.ndarray, queue: np.ndarray, queued: np.ndarray) -> None:
    first, head, slack_s = arcs
    nodes = len(delay_s)
    front, waiting = 0, nodes
    while waiting:
        node = queue[front]
        front, waiting, queued[node] = (front + 1) % nodes, waiting - 1, False
        for arc in range(first[node], first[node + 1]):
            onward, passed_s = head[arc], asked_s(delay_s[node], 0.0, slack_s[arc])
            if passed_s > delay_s[onward] + NOTHING_S:
                delay_s[onward] = passed_s
                if not queued[onward]:
                    queue[(front + waiting) % nodes], queued[onward] = onward, True
                    waiting += 1


def settle(tail: np.ndarray, head: np.ndarray, slack_s: np.ndarray, at_least_s: np.ndarray) -> np.ndarray:
    """Return the least delays with delay[head] >= delay[tail] - slack. No cycle may have negative slack."""
    nodes = len(at_least_s)
    delay_s = at_least_s.astype(float)
    _relax(_by_tail(tail, head, slack_s, nodes), delay_s, np.arange(nodes), np.ones(nodes, bool))
    return delay_s


@kernel
def _reach(arcs: _Arcs, probe_s: float, left_s: np.ndarray, work: np.ndarray, out: np.ndarray) -> None:
    first, head, slack_s = arcs
    nodes = len(left_s)
    queue, queued, touched = work[0], work[1], work[2]
    for start in range(nodes):
        left_s[start], queue[0], touched[0] = probe_s, start, start
        front, waiting, reached = 0, 1, 1
        while waiting:
            node = queue[front]
            front, waiting, queued[node] = (front + 1) % nodes, waiting - 1, 0
            for arc in range(first[node], first[node + 1]):
                onward, passed_s = head[arc], asked_s(left_s[node], 0.0, slack_s[arc])
                if passed_s > left_s[onward] + NOTHING_S:
                    if left_s[onward] == 0:
                        touched[reached] = onward
                        reached += 1
                    left_s[onward] = passed_s
                    if not queued[onward]:
                        queue[(front + waiting) % nodes], queued[onward] = onward, 1
                        waiting += 1
        left_s[start] = 0
        for node in touched[1:reached]:
            out[0, start] += left_s[node]
            out[1, start] += 1
            out[2, node] += left_s[node]
            out[3, node] += 1
            left_s[node] = 0


def reach(tail: np.ndarray, head: np.ndarray, slack_s: np.ndarray, nodes: int, probe_s: float) -> np.ndarray:
    """Delay each event in turn. Returns rows: the delay it causes, to how many; the delay it gets, from how many."""
    out = np.zeros((4, nodes))
    _reach(_by_tail(tail, head, slack_s, nodes), probe_s, np.zeros(nodes), np.zeros((3, nodes), np.int64), out)
    return out
