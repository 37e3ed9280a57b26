"""Compiled passes that follow each simulated delay to its cause, and on to its consequences."""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.graph.forward import waited_s
from railslack.engine.propagation.network import Walk
from railslack.engine.propagation.sampling import Block, SampledGraph, SampledLaws, clear, raise_to, step, without

# What one more second at an event costs depends on how late it is already, so delays are sorted into bands.
BAND_EDGES_S = np.array([0, 15, 30, 60, 120, 240, 480, 960, 1920, 1e9], np.float32)
BANDS = len(BAND_EDGES_S) - 1
# Delays this close are the same but for rounding.
LEVEL_S = np.float32(0.01)
# An event's cause on a day is the position of an activity among those into it, or one of these.
_AT_LONGEST_WAIT, _ON_TIME = -1, -2
TIED = 1 << 14  # added to a cause where a later activity asks just as much
_NO_BAND = 255
_f32: Any = np.float32


class Trace(NamedTuple):
    """What the way forwards leaves for the way back, and the sums over all blocks."""

    counted: np.ndarray  # by event
    link_row: np.ndarray  # by activity: its row of `added`, or -1
    band_row: np.ndarray  # by event: its row of `band` and `reach`, or -1
    headway: np.ndarray  # by event: the activity from the train ahead, or -1
    cause: np.ndarray  # by event and day
    band: np.ndarray  # of the event's delay, by day; BANDS more where the train ahead holds it
    price: np.ndarray  # by activity: the arrivals that hang on it
    added: np.ndarray  # the seconds that a link adds, by band
    binds: np.ndarray  # the days on which it adds any
    reach: np.ndarray  # by band: the arrivals that hang on an event, and the days it is in that band
    asked: np.ndarray  # by activity: what it asks on the block's first days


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
def find_causes(graph: SampledGraph, event: int, block: Block, delay_s: np.ndarray, cause: np.ndarray) -> None:
    first, end, lanes = graph.first[event], graph.first[event + 1], len(block.days)
    if end == first + 1:
        for lane in range(lanes):
            cause[lane] = 0 if delay_s[lane] > 0 else _ON_TIME
        return
    for lane in range(lanes):
        cause[lane] = _ON_TIME
    for activity in range(first, end):
        asked, max_wait_s, index = block.asked[activity - first], graph.max_wait_s[activity], np.int16(activity - first)
        for lane in range(lanes):
            own = index if asked[lane] < max_wait_s else np.int16(_AT_LONGEST_WAIT)
            own = own if cause[lane] == np.int16(_ON_TIME) else np.int16(cause[lane] | TIED)
            decides = (waited_s(asked[lane], max_wait_s) == delay_s[lane]) & (delay_s[lane] > _f32(0))
            cause[lane] = own if decides else cause[lane]


@kernel
def trace_days(graph: SampledGraph, laws: SampledLaws, walk: Walk, block: Block, trace: Trace) -> None:
    """Simulate a block of days forwards, then count backwards how many arrivals hang on each event.

    That count is the derivative of the total delay, exactly, since each event has one cause (Ho and Cao 1991).
    """
    lanes, others = len(block.days), block.spare[0]
    for event in walk.order:
        first, end = graph.first[event], graph.first[event + 1]
        out = block.pool[walk.slot[event]]
        step(graph, laws, event, walk.before[first:end], block, out)
        find_causes(graph, event, block, out, trace.cause[event])
        for activity in range(first, end):
            asked, kept = block.asked[activity - first] if end > first + 1 else out, trace.asked[activity]
            for lane in range(len(kept)):
                kept[lane] = asked[lane]
            if trace.link_row[activity] >= 0:
                row, max_wait_s, binds = trace.link_row[activity], graph.max_wait_s[activity], _f32(0)
                without(graph, event, activity, block, others)
                for lane in range(lanes):
                    binds += _f32(waited_s(asked[lane], max_wait_s) > others[lane])
                if binds:
                    trace.binds[row] += binds
                    add_by_band(others, asked, max_wait_s, lanes, trace.added[row])
        if trace.band_row[event] >= 0:
            own_band, is_led = trace.band[trace.band_row[event]], trace.headway[event] >= 0
            ahead = block.asked[trace.headway[event] - first] if is_led else out
            for lane in range(lanes):
                octave = np.int32(_f32(out[lane] * _f32(1 / 15)).view(np.int32) >> 23) - 126
                band = min(max(octave, 0), BANDS - 1) + BANDS * (is_led & (ahead[lane] > out[lane] - LEVEL_S))
                own_band[lane] = band if out[lane] > 0 else _NO_BAND
    _count_backwards(graph, walk, block, trace)


@kernel
def _count_backwards(graph: SampledGraph, walk: Walk, block: Block, trace: Trace) -> None:
    """The pool now holds the counts: an event's row is needed for just as long on the way back."""
    lanes = len(block.days)
    for row in range(len(block.pool)):
        clear(block.pool[row], lanes)
    for event in walk.order[::-1]:
        hanging, cause, own = block.pool[walk.slot[event]], trace.cause[event], _f32(trace.counted[event])
        for lane in range(lanes):
            hanging[lane] += own
        for activity in range(graph.first[event], graph.first[event + 1]):
            before = block.pool[walk.before[activity]] if graph.source[activity] >= 0 else block.spare[0]
            index, saved = np.int16(activity - graph.first[event]), _f32(0)
            for lane in range(lanes):
                # Slack on one of two equally tight links saves nothing.
                saved += hanging[lane] if cause[lane] == index else _f32(0)
                before[lane] += hanging[lane] if np.int16(cause[lane] & ~TIED) == index else _f32(0)
            trace.price[activity] += saved
        if trace.band_row[event] >= 0:
            own_band, sums = trace.band[trace.band_row[event]], trace.reach[trace.band_row[event]]
            for lane in range(lanes):
                if own_band[lane] != _NO_BAND:
                    sums[own_band[lane], 0] += hanging[lane]
                    sums[own_band[lane], 1] += 1
        clear(hanging, lanes)


class Attribution(NamedTuple):
    channel: np.ndarray  # by activity: 0 for a train's own, else 1 more than its part
    parts: np.ndarray  # by row of the pool, part and day: the delay that came by that kind of link
    totals: np.ndarray  # by event and part; the last column is its whole delay


@kernel
def attribute_days(graph: SampledGraph, laws: SampledLaws, walk: Walk, block: Block, causes: Attribution) -> None:
    """Split each event's delay into the train's own and what came by each kind of link.

    A link is charged with what it adds to the train's own delay, and slack absorbs all parts alike.
    """
    lanes, so_far, kept, earlier = len(block.days), block.spare[0], block.spare[1], block.spare[2]
    for event in walk.order:
        first, end = graph.first[event], graph.first[event + 1]
        out, own = block.pool[walk.slot[event]], causes.parts[walk.slot[event]]
        step(graph, laws, event, walk.before[first:end], block, out)
        for activity in range(first, end):
            if causes.channel[activity] == 0:
                asked = block.asked[activity - first] if end > first + 1 else out
                brought, slack_s = causes.parts[walk.before[activity]], max(graph.slack_s[activity], _f32(0))
                for lane in range(lanes):
                    so_far[lane], kept[lane] = asked[lane], asked[lane] / (asked[lane] + slack_s + _f32(1e-9))
                for part in range(len(own)):
                    for lane in range(lanes):
                        own[part, lane] = brought[part, lane] * kept[lane]
        for part in range(len(own)):
            for activity in range(first, end):
                if causes.channel[activity] == part + 1:
                    for lane in range(lanes):
                        earlier[lane] = so_far[lane]
                    raise_to(so_far, block.asked[activity - first], graph.max_wait_s[activity], lanes)
                    for lane in range(lanes):
                        own[part, lane] += so_far[lane] - earlier[lane]
        for part in range(len(own) + 1):
            values, total_s = out if part == len(own) else own[part], _f32(0)
            for lane in range(lanes):
                total_s += values[lane]
            causes.totals[event, part] += total_s
