"""Least costs through a network whose nodes lie in order of time, for several stations at once."""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import kernel, smaller

# Searches that run side by side. A node's costs then fill one line of the processor's cache.
LANES = 8

# The node that gets a cost, the node that it gets it from, and what the step adds in seconds.
Steps = tuple[np.ndarray, np.ndarray, np.ndarray]


class Sweep(NamedTuple):
    """Nodes are rows, in the order in which they are worked out. Block b has the rows from `first_row[b]` on."""

    first_step: np.ndarray
    from_row: np.ndarray
    step_s: np.ndarray
    first_row: np.ndarray
    repeats: np.ndarray  # a row of this block depends on a later one


def in_batches(stations: np.ndarray) -> list[np.ndarray]:
    return np.split(stations, range(LANES, len(stations), LANES))


def sweep_of(order: np.ndarray, steps: list[Steps]) -> tuple[Sweep, np.ndarray]:
    """Return the sweep that takes the nodes in this order, and each node's row.

    Any order gives the same costs. It is quickest if a node comes after those that it gets its cost from.
    """
    rows = len(order)
    row = np.empty(rows, np.int32)
    row[order] = np.arange(rows)
    node, source, step_s = (np.concatenate(column) for column in zip(*steps, strict=True))
    to_row, from_row = row[node], row[source]
    early = to_row < from_row
    spanned = np.cumsum(np.bincount(to_row[early], minlength=rows) - np.bincount(from_row[early], minlength=rows)) > 0
    # Blocks end at either side of each run of rows that such steps span.
    starts = np.flatnonzero(spanned & ~np.append(False, spanned)[:-1])
    ends = np.flatnonzero(~spanned & np.append(False, spanned)[:-1]) + 1
    first_row = np.unique(np.concatenate([[0, rows], starts, ends]))
    by_row = np.argsort(to_row, kind="stable")
    first_step = np.append(0, np.cumsum(np.bincount(to_row, minlength=rows))).astype(np.uint32)
    columns = from_row[by_row].astype(np.uint32), step_s[by_row].astype(float)
    return Sweep(first_step, *columns, first_row, spanned[first_row[:-1]]), row


@kernel
def lower_costs(sweep: Sweep, cost_s: np.ndarray) -> None:
    """Lower `cost_s[row, lane]` until no step lowers it further. No step may be negative."""
    for block in range(len(sweep.repeats)):
        again = True
        while again:
            lowered = False
            for row in range(np.uint64(sweep.first_row[block]), np.uint64(sweep.first_row[block + 1])):
                for step in range(sweep.first_step[row], sweep.first_step[row + np.uint64(1)]):
                    source, step_s = sweep.from_row[step], sweep.step_s[step]
                    for lane in range(LANES):
                        offer_s, own_s = cost_s[source, lane] + step_s, cost_s[row, lane]
                        lowered |= offer_s < own_s
                        cost_s[row, lane] = smaller(offer_s, own_s)
            again = lowered and sweep.repeats[block]
