"""The compiled convolution pass: each event's distribution from those before it."""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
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
    band: np.ndarray  # by grid point: the band whose middle lies at or before it
    onward: np.ndarray  # and how far it is on the way to the next middle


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
    previous = 1.0
    for k in range(both):
        high, low = (total[k], s[k]) if total[k] > s[k] else (s[k], total[k])
        below, beyond = scale[pilot.band[k]], scale[pilot.band[k] + 1]
        later = high + min((below + pilot.onward[k] * (beyond - below)) * low, 1.0) * (1 - high)
        total[k] = previous = later if later < previous else previous
    for k in range(both, length):
        total[k] = s[k]
    return max(have, length)


@kernel
def _merge_as_measured(
    source: np.ndarray,
    first: int,
    rows: np.ndarray,
    lengths: np.ndarray,
    pilot: GridPilot,
    out: np.ndarray,
    work: np.ndarray,
) -> int:
    total = grouped = NOTHING
    for index in range(len(source)):
        grouped = later_of(work[0], grouped, rows[index], lengths[index], 1.0)
        if index + 1 == len(source) or source[index] < 0 or source[index + 1] != source[index]:
            if pilot.row[first + index] < 0:
                total = later_of(out, total, work[0], grouped, 0.0)
            else:
                total = _later_as_measured(out, total, work[0], grouped, pilot, pilot.row[first + index], work[1])
            grouped = NOTHING
    return total


@kernel
def _measure_link(
    graph: GridGraph,
    event: int,
    activity: int,
    rows: np.ndarray,
    lengths: np.ndarray,
    uncapped: np.ndarray,
    uncapped_length: int,
    smooth: float,
    work: np.ndarray,
    links: np.ndarray,
) -> None:
    first = graph.first[event]
    source = graph.source[first : graph.first[event + 1]]
    index = activity - first
    start, end = index, index + 1
    while source[index] >= 0 and start > 0 and source[start - 1] == source[index]:
        start -= 1
    while source[index] >= 0 and end < len(source) and source[end] == source[index]:
        end += 1
    others, group = work[0], work[1]
    with_it = area(others, merge(source, rows, lengths, index + 1, end, others, group))
    passed_on = with_it - area(others, merge(source, rows, lengths, index, end, others, group))
    have = merge(source, rows, lengths, start, end, others, group)
    if passed_on > 1e-12:
        links[0, activity] = exceeds(rows[index], lengths[index], others, have, 0.0, smooth)
        links[1, activity] = passed_on
    if graph.max_wait[activity] < uncapped_length:
        missed = exceeds(uncapped, uncapped_length, others, have, graph.max_wait[activity], smooth)
        links[2, activity] = graph.unprotected[activity] * missed


@kernel
def convolve_events(
    graph: GridGraph,
    laws: GridLaws,
    pilot: GridPilot,
    order: np.ndarray,
    slot: np.ndarray,
    smooth: float,
    late_from: float,
    wanted: np.ndarray,
    knots: np.ndarray,
    pool: np.ndarray,
    pool_length: np.ndarray,
    rows: np.ndarray,
    lengths: np.ndarray,
    work: np.ndarray,
    events: np.ndarray,
    links: np.ndarray,
    curves: np.ndarray,
) -> float:
    """Fill `events` with mean and lateness, and return the largest mass that reached the end of the grid."""
    at_horizon = 0.0
    for event in order:
        first, end = graph.first[event], graph.first[event + 1]
        out = pool[slot[event]]
        length = NOTHING
        for activity in range(first, end):
            before = graph.source[activity]
            row = out if end == first + 1 else rows[activity - first]
            have = pool_length[slot[before]] if before >= 0 else NOTHING
            law, share = graph.law[activity], graph.share[activity]
            if graph.merged_law[activity] >= 0:
                law, share = graph.merged_law[activity], 1.0
            length = passed_through(pool[slot[before]], have, laws, law, share, graph.merged_slack[activity], row, work)
            length = lengths[activity - first] = capped(row, length, graph.max_wait[activity])
        if end > first + 1 and len(pilot.row):
            length = _merge_as_measured(graph.source[first:end], first, rows, lengths, pilot, out, work)
        elif end > first + 1:
            length = merge(graph.source[first:end], rows, lengths, end, end, out, work[0])
            for activity in range(first, end):
                if wanted[activity]:
                    before, have = graph.source[activity], NOTHING
                    if graph.max_wait[activity] < np.inf:
                        have = pool_length[slot[before]] if before >= 0 else NOTHING
                        law, share, slack = graph.law[activity], graph.share[activity], graph.slack[activity]
                        have = passed_through(pool[slot[before]], have, laws, law, share, slack, work[2], work)
                    _measure_link(graph, event, activity, rows, lengths, work[2], have, smooth, work, links)
        pool_length[slot[event]] = length
        events[0, event] = area(out, length)
        events[1, event] = above(out, length, late_from, smooth)
        for knot in range(len(knots)):
            curves[event, knot] = above(out, length, knots[knot], smooth)
        # Slack takes a little off the end of a distribution that has reached the horizon.
        at_horizon = max(at_horizon, survival_at(out, length, len(out) - 1 - len(out) // 16))
    return at_horizon
