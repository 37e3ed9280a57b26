"""Compiled passes that follow each simulated delay to its cause, and on to its consequences."""

from typing import Any

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.propagation.sampling import SampledGraph, SampledLaws, asked_of, raise_to

# What one more second at an event costs depends on how late it is already, so delays are sorted into bands.
BAND_EDGES_S = np.array([0, 15, 30, 60, 120, 240, 480, 960, 1920, 1e9], np.float32)
BANDS = len(BAND_EDGES_S) - 1
_TIED = 1 << 14
_f32: Any = np.float32


@kernel
def _others(graph: SampledGraph, event: int, activity: int, rows: np.ndarray, lanes: int) -> None:
    """Write into the last row the delay that the event would have without this activity and its later parallels."""
    first, others = graph.first[event], rows[-1]
    for lane in range(lanes):
        others[lane] = 0
    for other in range(first, graph.first[event + 1]):
        if other != activity and not (other > activity and graph.source[other] == graph.source[activity] >= 0):
            raise_to(others, rows[other - first], graph.max_wait_s[other], lanes)


@kernel
def add_by_band(low_s: np.ndarray, high_s: np.ndarray, cap_s: float, lanes: int, out: np.ndarray) -> None:
    """Add up how much of the way from `low_s` to `high_s` lies in each band."""
    for band in range(BANDS):
        floor_s, ceiling_s, total_s = BAND_EDGES_S[band], min(BAND_EDGES_S[band + 1], _f32(cap_s)), _f32(0)
        for lane in range(lanes):
            top_s = high_s[lane] if high_s[lane] < ceiling_s else ceiling_s
            part_s = top_s - (low_s[lane] if low_s[lane] > floor_s else floor_s)
            total_s += part_s if part_s > 0 else _f32(0)
        out[band] += total_s


@kernel
def trace_days(
    graph: SampledGraph,
    laws: SampledLaws,
    order: np.ndarray,
    slot: np.ndarray,
    counted: np.ndarray,
    days: np.ndarray,
    link_row: np.ndarray,
    band_row: np.ndarray,
    pool: np.ndarray,
    rows: np.ndarray,
    cause: np.ndarray,
    band: np.ndarray,
    price: np.ndarray,
    added: np.ndarray,
    reach: np.ndarray,
) -> None:
    """Simulate a block of days forwards, then count backwards how many arrivals hang on each event.

    That count is the derivative of the total delay, exactly, since each event has one cause (Ho and Cao 1991).
    """
    lanes = len(days)
    for event in order:
        first, end = graph.first[event], graph.first[event + 1]
        out, winner = pool[slot[event]], cause[event]
        for lane in range(lanes):
            out[lane], winner[lane] = 0, -1
        for activity in range(first, end):
            asked, cap_s, index = rows[activity - first], graph.max_wait_s[activity], np.int16(activity - first)
            asked_of(
                graph,
                laws,
                activity,
                days,
                pool[slot[graph.source[activity]] if graph.source[activity] >= 0 else len(pool) - 1],
                asked,
            )
            for lane in range(lanes):
                wait_s = asked[lane] if asked[lane] < cap_s else cap_s
                tied = np.int16(winner[lane] | _TIED) if wait_s == out[lane] else winner[lane]
                own = index if asked[lane] < cap_s else np.int16(-1)
                winner[lane] = own if wait_s > out[lane] else tied
                out[lane] = wait_s if wait_s > out[lane] else out[lane]
        for activity in range(first, end):
            if link_row[activity] >= 0:
                _others(graph, event, activity, rows, lanes)
                add_by_band(
                    rows[-1], rows[activity - first], graph.max_wait_s[activity], lanes, added[link_row[activity]]
                )
        if band_row[event] >= 0:
            own_band = band[band_row[event]]
            for lane in range(lanes):
                octave = np.int32(_f32(out[lane] * _f32(1 / 15)).view(np.int32) >> 23) - 126
                own_band[lane] = min(max(octave, 0), BANDS - 1) if out[lane] > 0 else BANDS

    # The same rows now hold the counts: an event's row is needed for just as long on the way back.
    for row in pool:
        for lane in range(lanes):
            row[lane] = 0
    for event in order[::-1]:
        hanging, winner = pool[slot[event]], cause[event]
        for lane in range(lanes):
            hanging[lane] += _f32(counted[event])
        for activity in range(graph.first[event], graph.first[event + 1]):
            before = pool[slot[graph.source[activity]]] if graph.source[activity] >= 0 else rows[0]
            index, saved = np.int16(activity - graph.first[event]), _f32(0)
            for lane in range(lanes):
                # Slack on one of two equally tight links saves nothing.
                saved += hanging[lane] if winner[lane] == index else _f32(0)
                before[lane] += hanging[lane] if np.int16(winner[lane] & ~_TIED) == index else _f32(0)
            price[activity] += saved
        if band_row[event] >= 0:
            own_band, sums = band[band_row[event]], reach[band_row[event]]
            # A pass for each band vectorises, whereas dealing the days out does not.
            for each in range(BANDS):
                arrivals = found = _f32(0)
                for lane in range(lanes):
                    is_in = _f32(own_band[lane] == np.uint8(each))
                    arrivals, found = arrivals + is_in * hanging[lane], found + is_in
                sums[each, 0] += arrivals
                sums[each, 1] += found
        for lane in range(lanes):
            hanging[lane] = 0


@kernel
def attribute_days(
    graph: SampledGraph,
    laws: SampledLaws,
    order: np.ndarray,
    slot: np.ndarray,
    channel: np.ndarray,
    days: np.ndarray,
    pool: np.ndarray,
    parts: np.ndarray,
    rows: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Split each event's delay into the train's own and what came by each kind of link.

    A link is charged with what it adds to the train's own delay, and slack absorbs all parts alike.
    `channel` is 0 for a train's own activities.
    """
    lanes, kept, wait = len(days), rows[-2], rows[-3]
    for event in order:
        first, end = graph.first[event], graph.first[event + 1]
        out, own = pool[slot[event]], parts[slot[event]]
        for activity in range(first, end):
            source = slot[graph.source[activity]] if graph.source[activity] >= 0 else len(pool) - 1
            asked_of(graph, laws, activity, days, pool[source], rows[activity - first])
            if channel[activity] == 0:
                asked, slack_s = rows[activity - first], max(graph.slack_s[activity], _f32(0))
                for lane in range(lanes):
                    out[lane], kept[lane] = asked[lane], asked[lane] / (asked[lane] + slack_s + _f32(1e-9))
                for part in range(len(own)):
                    for lane in range(lanes):
                        own[part, lane] = parts[source, part, lane] * kept[lane]
        for part in range(len(own)):
            for activity in range(first, end):
                if channel[activity] == part + 1:
                    for lane in range(lanes):
                        wait[lane] = out[lane]
                    raise_to(out, rows[activity - first], graph.max_wait_s[activity], lanes)
                    for lane in range(lanes):
                        own[part, lane] += out[lane] - wait[lane]
        for part in range(len(own) + 1):
            values, total_s = out if part == len(own) else own[part], _f32(0)
            for lane in range(lanes):
                total_s += values[lane]
            totals[event, part] += total_s
