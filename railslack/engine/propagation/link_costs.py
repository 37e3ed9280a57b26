"""Chooses the days on which links are taken out, and corrects their estimated costs by what that saves.

The worth of a last second says too little about a whole delay: with fixed delays the seconds before it are never seen,
and among trains that follow one another they are often hidden by another train's delay.
"""

import numpy as np

from railslack.engine.plan.links import Kind
from railslack.engine.propagation.incremental import DIED_OUT_S, Order, Queue
from railslack.engine.propagation.network import Network
from railslack.engine.propagation.removal import HIGH_S, LOW_S, ROW, SAVED_S, WEIGHT, Days, Removals, remove_links
from railslack.engine.propagation.sampling import Block, SampledGraph
from railslack.engine.propagation.tracing import BAND_EDGES_S, Trace

# The most values of a block that are kept for removals. A large plan keeps only its first days.
_MOST_KEPT = 8e6
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def forward_order(network: Network) -> Order:
    a, rank = network.graph.activities, np.empty_like(network.order)
    rows = np.argsort(a.source, kind="stable")
    first_out = np.searchsorted(a.source[rows], np.arange(len(rank) + 1))
    rank[network.order] = np.arange(len(rank))
    return Order(first_out.astype(np.int64), a.target[rows], rank, network.order)


class Remover:
    """One thread's removals. `visits` is about how many events they may recompute in each block of days."""

    def __init__(self, network: Network, order: Order, links: np.ndarray, lanes: int, visits: float) -> None:
        a, events = network.graph.activities, len(network.order)
        self._rows, self._order = np.flatnonzero(links), order
        self._kind, self._target = a.kind[links], a.target[links]
        kept = min(lanes, max(int(_MOST_KEPT / len(a)) // 8 * 8, 8)) if links.any() else 0
        queue = Queue(np.zeros(events, bool), np.empty(events, np.int64), np.zeros(3, np.int64))
        asked, earlier_s = np.empty((len(a), kept), np.float32), np.zeros(events + 1, np.float32)
        self.days = Days(network.graph.day.counted, asked, earlier_s, np.empty(events, np.int64), queue)
        # Each kind has its share, so that a few crew links are not crowded out by thousands of headways.
        self._visits = visits / max(len(np.unique(self._kind)), 1)
        self._due, self._traced = np.arange(1, len(self._rows) + 1) * _GOLDEN_RATIO % 1, 0
        self.found = [np.empty((0, WEIGHT + 1))]

    def add(self, graph: SampledGraph, block: Block, trace: Trace) -> None:
        """Take links out of the block that has just been traced."""
        self._traced += len(block.days)
        kept, binds = self.days.asked.shape[1], np.maximum(trace.binds, 1)
        added_s = trace.added.sum(axis=1) * kept / self._traced
        # A removal visits the arrivals that hang on the link, their departures, and the events around them.
        visits = 4 * (trace.price[self._rows] / binds + 1)
        for_all, for_each_s = (
            np.bincount(self._kind, visits * own, len(Kind)) for own in (trace.binds * kept / self._traced, added_s)
        )
        every_s = np.maximum(np.where(for_all > self._visits, for_each_s / self._visits, 0), DIED_OUT_S)[self._kind]
        most = np.minimum(trace.added.sum(axis=1) / every_s + 2, np.minimum(trace.binds, kept)).sum()
        links = Removals(self._rows, self._target, every_s, self._due, np.empty((int(most), WEIGHT + 1)))
        self.found.append(links.found[: remove_links(graph, self._order, block, self.days, links)].copy())


def corrections(found: np.ndarray, per_second: np.ndarray, kind: np.ndarray) -> np.ndarray:
    """Return for each link what its removals saved, as a multiple of what `per_second` (by link and band) expects.

    A link with few removals leans on the others of its kind, as far as they prove alike (Bühlmann and Straub 1970).
    """
    row, factor = found[:, ROW].astype(np.int64), np.ones(len(kind))
    low_s, high_s = (np.clip(found[:, [end]], BAND_EDGES_S[:-1], BAND_EDGES_S[1:]) for end in (LOW_S, HIGH_S))
    expected_s = ((high_s - low_s) * per_second[row]).sum(axis=1)
    for each in np.unique(kind[row]):
        own = kind[row] == each
        links, link = np.unique(row[own], return_inverse=True)
        ratio, weight = found[own, SAVED_S] / expected_s[own], found[own, WEIGHT] * expected_s[own]
        total = np.bincount(link, weight)
        mean, overall = np.bincount(link, weight * ratio) / total, np.average(ratio, weights=weight)
        # 1 for a link with one removal, 1/n for one with n of equal weight.
        chance = np.bincount(link, weight**2) / total**2
        factor[kind == each] = overall
        if (freedom := total @ (1 - chance)) < 1e-9:
            continue
        noise = chance * (weight @ (ratio - mean[link]) ** 2) / freedom
        spread = max(np.average((mean - overall) ** 2 - noise, weights=total), 1e-12)
        factor[links] += (mean - overall) * spread / (spread + noise)
    return factor
