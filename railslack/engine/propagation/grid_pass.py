"""The compiled convolution pass: each event's distribution from those before it."""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import kernel, larger, smaller
from railslack.engine.propagation.network import BINDS, MISSED, PASSED_ON, Walk
from railslack.engine.propagation.survival import (
    NOTHING,
    GridLaws,
    above,
    area,
    capped,
    exceeds,
    later_of,
    merge,
    passed_through,
    survival_at,
)

# A band in which the pilot can expect fewer days than this follows the band below.
_PRIOR_DAYS = 0.1
# Above 1, so that the pilot's noise averages out where delays are independent instead of only ever taking away.
_MOST_SCALE = 1.5


class GridGraph(NamedTuple):
    """Activities sorted by target, with times in grid steps."""

    first: np.ndarray
    source: np.ndarray
    slack: np.ndarray
    max_wait: np.ndarray
    law: np.ndarray
    share: np.ndarray
    merged_law: np.ndarray  # of the longest delay among an activity and its parallels; -1 for its own
    merged_slack: np.ndarray
    unprotected: np.ndarray  # the chance that no parallel activity makes the train wait longer anyway


class GridPilot(NamedTuple):
    """What the pilot simulation measured at the merges, with its bands in grid steps."""

    row: np.ndarray  # empty where all delays are taken to be independent
    alone: np.ndarray
    days: float
    edge: np.ndarray
    middle: np.ndarray  # by band: the first grid point from its middle on; 0 for the first
    onward: np.ndarray  # by grid point: how far it is on the way from one middle to the next


class Grid(NamedTuple):
    """Working memory, with a column for each point of the grid."""

    pool: np.ndarray  # the distributions of events
    pool_length: np.ndarray
    rows: np.ndarray  # what each activity into the present event is granted
    lengths: np.ndarray
    work: np.ndarray


class GridTallies(NamedTuple):
    """What to measure, and where to write it. Times are in grid steps."""

    smooth: float  # 0 where delays only take exact values, else 1
    late_from: float
    knots: np.ndarray
    events: np.ndarray  # mean and share of late days, by event
    links: np.ndarray
    curves: np.ndarray


@kernel
def _never_rising(s: np.ndarray, length: int) -> None:
    """Looking for a rise takes whole vectors, and there seldom is one."""
    rises = 0
    for k in range(length - 1):
        rises += s[k + 1] > s[k]
    lowest = 1.0
    for k in range(length if rises else 0):
        s[k] = lowest = smaller(s[k], lowest)


@kernel
def _later_as_measured(
    total: np.ndarray, have: int, s: np.ndarray, length: int, pilot: GridPilot, row: int, scale: np.ndarray
) -> int:
    """Like `later_of`, with the independent term scaled band by band to what the pilot found."""
    both, bands, own = min(have, length), len(pilot.edge) - 1, 1.0
    for band in range(bands):
        start, end = pilot.edge[band], pilot.edge[band + 1]
        first, second = total[start:], s[start:]
        in_first = in_second = in_lower = by_chance = 0.0
        for k in range(min(end, both) - start):
            in_first, in_second = in_first + first[k], in_second + second[k]
            in_lower += first[k] if first[k] < second[k] else second[k]
            by_chance += first[k] * second[k]
        if end > start:
            days = pilot.days / (end - start)
            # The pilot takes one delay as the less likely in the whole band, and so counts too much where they cross.
            alone = max(pilot.alone[row, band] - (min(in_first, in_second) - in_lower) * days, 0.0)
            own = (alone + _PRIOR_DAYS * min(own, 1.0)) / ((in_lower - by_chance) * days + _PRIOR_DAYS)
            own = min(own, _MOST_SCALE)
        scale[band] = scale[band + 1] = own
        if start >= both:
            break
    for band in range(bands):
        start, below, rise = pilot.middle[band], scale[band], scale[band + 1] - scale[band]
        first, second, onward = total[start:], s[start:], pilot.onward[start:]
        for k in range(min(pilot.middle[band + 1], both) - start):
            high, low = larger(first[k], second[k]), smaller(first[k], second[k])
            first[k] = high + smaller((below + onward[k] * rise) * low, 1.0) * (1 - high)
    _never_rising(total, both)
    first, second = total[both:], s[both:]
    for k in range(length - both):
        first[k] = second[k]
    return max(have, length)


@kernel
def _merge_as_measured(source: np.ndarray, first: int, pilot: GridPilot, grid: Grid, out: np.ndarray) -> int:
    total = grouped = NOTHING
    group, scale = grid.work[0], grid.work[1]
    for index in range(len(source)):
        own, length = grid.rows[index], grid.lengths[index]
        closes = index + 1 == len(source) or source[index] < 0 or source[index + 1] != source[index]
        if grouped or not closes:
            own, length = group, later_of(group, grouped, own, length, 1.0)
        grouped = NOTHING if closes else length
        if closes and pilot.row[first + index] < 0:
            total = later_of(out, total, own, length, 0.0)
        elif closes:
            total = _later_as_measured(out, total, own, length, pilot, pilot.row[first + index], scale)
    return total


@kernel
def step(
    graph: GridGraph, laws: GridLaws, pilot: GridPilot, event: int, before: np.ndarray, grid: Grid, out: np.ndarray
) -> int:
    """Write an event's distribution and return its length. `before` names the row of the pool for each activity.

    Where there are several activities, `grid.rows` is left with what each one is granted.
    """
    first, end = graph.first[event], graph.first[event + 1]
    length = NOTHING
    for activity in range(first, end):
        row, source = out if end == first + 1 else grid.rows[activity - first], before[activity - first]
        law, share, slack = graph.law[activity], graph.share[activity], graph.merged_slack[activity]
        if graph.merged_law[activity] >= 0:
            law, share = graph.merged_law[activity], 1.0
        length = passed_through(grid.pool[source], grid.pool_length[source], laws, law, share, slack, row, grid.work)
        length = grid.lengths[activity - first] = capped(row, length, graph.max_wait[activity])
    if end > first + 1 and len(pilot.row):
        length = _merge_as_measured(graph.source[first:end], first, pilot, grid, out)
    elif end > first + 1:
        length = merge(graph.source[first:end], grid.rows, grid.lengths, end, end, out, grid.work[0])
    return length


@kernel
def _measure_link(
    graph: GridGraph, laws: GridLaws, event: int, activity: int, before: int, grid: Grid, tallies: GridTallies
) -> None:
    first, rows, lengths, work = graph.first[event], grid.rows, grid.lengths, grid.work
    others, group, asked, asked_length = work[0], work[1], work[2], NOTHING
    if graph.max_wait[activity] < np.inf:
        law, share, slack = graph.law[activity], graph.share[activity], graph.slack[activity]
        asked_length = passed_through(grid.pool[before], grid.pool_length[before], laws, law, share, slack, asked, work)
    source = graph.source[first : graph.first[event + 1]]
    index = activity - first
    start, end = index, index + 1
    while source[index] >= 0 and start > 0 and source[start - 1] == source[index]:
        start -= 1
    while source[index] >= 0 and end < len(source) and source[end] == source[index]:
        end += 1
    with_it = area(others, merge(source, rows, lengths, index + 1, end, others, group))
    passed_on = with_it - area(others, merge(source, rows, lengths, index, end, others, group))
    have = merge(source, rows, lengths, start, end, others, group)
    if passed_on > 1e-12:
        tallies.links[BINDS, activity] = exceeds(rows[index], lengths[index], others, have, 0.0, tallies.smooth)
        tallies.links[PASSED_ON, activity] = passed_on
    if graph.max_wait[activity] < asked_length:
        missed = exceeds(asked, asked_length, others, have, graph.max_wait[activity], tallies.smooth)
        tallies.links[MISSED, activity] = graph.unprotected[activity] * missed


@kernel
def convolve_events(
    graph: GridGraph,
    laws: GridLaws,
    pilot: GridPilot,
    walk: Walk,
    grid: Grid,
    tallies: GridTallies,
    wanted: np.ndarray | None,
) -> float:
    """Fill in the tallies, and return the largest mass that reached the end of the grid.

    `wanted` marks the activities to measure. With None, the code for that is not even compiled.
    """
    at_horizon, per_run = 0.0, 1 if len(tallies.curves) < len(walk.order) else 0
    for event in walk.order:
        first, end = graph.first[event], graph.first[event + 1]
        out = grid.pool[walk.slot[event]]
        length = grid.pool_length[walk.slot[event]] = step(graph, laws, pilot, event, walk.before[first:end], grid, out)
        if wanted is not None:
            for activity in range(first, end):
                if end > first + 1 and wanted[activity]:
                    _measure_link(graph, laws, event, activity, walk.before[activity], grid, tallies)
        tallies.events[0, event] = area(out, length)
        tallies.events[1, event] = above(out, length, tallies.late_from, tallies.smooth)
        for knot in range(len(tallies.knots) if event & per_run == per_run else 0):
            tallies.curves[event >> per_run, knot] = above(out, length, tallies.knots[knot], tallies.smooth)
        # Slack takes a little off the end of a distribution that has reached the horizon.
        at_horizon = max(at_horizon, survival_at(out, length, len(out) - 1 - len(out) // 16))
    return at_horizon
