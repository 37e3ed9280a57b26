"""The compiled simulation pass. Each inner loop runs across a block of sampled days, so that it vectorises."""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.delays.distributions import TABLE_STEPS_PER_UNIT

# Sums are kept as whole numbers of this fraction of a second, so their order cannot matter.
TICKS_PER_S = 1024
# Below anything that `_uniform` returns.
_LEAST_CHANCE = 2.0**-33

# Numba widens arithmetic unless every step is narrowed again.
_f32: Any = np.float32
_u32: Any = np.uint32
_i32: Any = np.int32


class SampledGraph(NamedTuple):
    first: np.ndarray
    source: np.ndarray
    slack_s: np.ndarray
    max_wait_s: np.ndarray
    law: np.ndarray
    share: np.ndarray
    key: np.ndarray  # two 32-bit words per activity


class SampledLaws(NamedTuple):
    """An exponential law is drawn by formula, any other from the corners of its survival function."""

    exponential_mean_s: np.ndarray  # 0 for the others
    max_s: np.ndarray
    first_corner: np.ndarray
    guide_row: np.ndarray  # -1 for a short table, which needs none
    guide: np.ndarray  # by step of -log(chance): how many corners can be skipped
    chance: np.ndarray
    delay_s: np.ndarray


@kernel
def _uniform(day: int, first_key: int, second_key: int) -> float:
    """Hash a sampled day and an activity to (0, 1]. Nothing depends on the order of the draws."""
    x = _u32(_u32(day ^ first_key) * _u32(0xED5AD4BB))
    x = _u32(_u32(_u32(x ^ _u32(x >> _u32(15))) + second_key) * _u32(0xAC4C1B51))
    x = _u32(_u32(x ^ _u32(x >> _u32(15))) * _u32(0x31848BAB))
    return (_f32(_i32(x >> _u32(1))) + _f32(0.5)) * _f32(2.0**-31)


@kernel
def _minus_log(x: float) -> float:
    """Return -ln(x) to about 1e-6, in operations that vectorise; the library's logarithm does not."""
    bits = _f32(x).view(np.int32)
    power = _i32(_i32(bits - _i32(0x3F3504F3)) >> _i32(23))
    mantissa = _i32(bits - _i32(power << _i32(23))).view(np.float32)  # between √½ and √2
    z = (mantissa - _f32(1)) / (mantissa + _f32(1))
    z2 = z * z
    series = _f32(2) + z2 * (_f32(2 / 3) + z2 * (_f32(2 / 5) + z2 * _f32(2 / 7)))
    return _f32(power) * _f32(-0.6931471805599453) - z * series


@kernel
def _draw_by_stretch(laws: SampledLaws, law: int, drawn: np.ndarray, lanes: int) -> None:
    """Replace each chance up to 1 with minus its delay; the sign marks it as done.

    For a short table, one vectorised pass for each stretch between corners beats a search for each day.
    """
    for corner in range(laws.first_corner[law + 1] - 2, laws.first_corner[law] - 1, -1):
        top, start_s = laws.chance[corner], laws.delay_s[corner]
        if top > laws.chance[corner + 1] and top > _LEAST_CHANCE:
            slope_s = (laws.delay_s[corner + 1] - start_s) / (top - laws.chance[corner + 1])
            for lane in range(lanes):
                chance = drawn[lane]
                drawn[lane] = (chance - top) * slope_s - start_s if (chance > 0) & (chance <= top) else chance


@kernel
def asked_of(
    graph: SampledGraph, laws: SampledLaws, activity: int, days: np.ndarray, before: np.ndarray, out: np.ndarray
) -> None:
    """Write max(0, delay + primary delay - slack) for each sampled day."""
    slack_s, share, zero = graph.slack_s[activity], graph.share[activity], _f32(0)
    if share == 0:
        for lane in range(len(days)):
            delay_s = before[lane] - slack_s
            out[lane] = delay_s if delay_s > zero else zero
        return
    law, scale = graph.law[activity], _f32(1) / share
    first_key, second_key = graph.key[activity, 0], graph.key[activity, 1]
    mean_s, max_s = laws.exponential_mean_s[law], laws.max_s[law]
    # Short loops let the processor overlap their iterations; fused into one they take twice as long.
    for lane in range(len(days)):
        out[lane] = _uniform(days[lane], first_key, second_key) * scale
    if mean_s > 0:
        for lane in range(len(days)):
            out[lane] = _minus_log(out[lane])
        for lane in range(len(days)):
            own_s = mean_s * out[lane]
            own_s = own_s if own_s > zero else zero
            delay_s = before[lane] + (own_s if own_s < max_s else max_s) - slack_s
            out[lane] = delay_s if delay_s > zero else zero
        return
    if laws.guide_row[law] < 0:
        _draw_by_stretch(laws, law, out, len(days))
        for lane in range(len(days)):
            delay_s = before[lane] - (out[lane] if out[lane] < zero else zero) - slack_s
            out[lane] = delay_s if delay_s > zero else zero
        return
    guide, start = laws.guide[laws.guide_row[law]], laws.first_corner[law]
    for lane in range(len(days)):
        chance, own_s = out[lane], zero
        if chance <= 1:
            corner = start + guide[min(int(_minus_log(chance) * TABLE_STEPS_PER_UNIT), len(guide) - 1)]
            while laws.chance[corner + 1] >= chance:
                corner += 1
            part = (laws.chance[corner] - chance) / (laws.chance[corner] - laws.chance[corner + 1])
            own_s = laws.delay_s[corner] + part * (laws.delay_s[corner + 1] - laws.delay_s[corner])
        delay_s = before[lane] + own_s - slack_s
        out[lane] = delay_s if delay_s > zero else zero


@kernel
def raise_to(total: np.ndarray, asked: np.ndarray, max_wait_s: float, lanes: int) -> None:
    for lane in range(lanes):
        wait_s = asked[lane] if asked[lane] < max_wait_s else max_wait_s
        total[lane] = total[lane] if total[lane] > wait_s else wait_s


@kernel
def _measure_link(
    graph: SampledGraph, event: int, activity: int, rows: np.ndarray, delay_s: np.ndarray, lanes: int, links: np.ndarray
) -> None:
    first, others = graph.first[event], rows[-1]
    for lane in range(lanes):
        others[lane] = 0
    for other in range(first, graph.first[event + 1]):
        # A later parallel activity is only charged with what it adds to this one.
        is_later_twin = other > activity and graph.source[other] == graph.source[activity] >= 0
        if other != activity and not is_later_twin:
            raise_to(others, rows[other - first], graph.max_wait_s[other], lanes)
    asked, max_wait_s = rows[activity - first], graph.max_wait_s[activity]
    binds = missed = passed_on_s = zero = _f32(0)
    for lane in range(lanes):
        added_s = (asked[lane] if asked[lane] < max_wait_s else max_wait_s) - others[lane]
        passed_on_s += added_s if added_s > zero else zero
        binds += _f32(added_s > zero)
        missed += _f32(asked[lane] > delay_s[lane])
    links[0, activity] += int(binds)
    links[1, activity] += int(passed_on_s * TICKS_PER_S + 0.5)
    links[2, activity] += int(missed)


@kernel
def simulate_events(
    graph: SampledGraph,
    laws: SampledLaws,
    order: np.ndarray,
    slot: np.ndarray,
    counted: np.ndarray,
    days: np.ndarray,
    late_from_s: float,
    wanted: np.ndarray,
    knot_of: np.ndarray,
    knot_unit_s: float,
    pool: np.ndarray,
    rows: np.ndarray,
    events: np.ndarray,
    links: np.ndarray,
    histogram: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add a block of sampled days to the tallies, and write each day's total delay and late arrivals.

    The last row of `pool` stays 0 and stands for the outside world.
    """
    lanes = len(days)
    day_s, day_late, part_s, part_late = totals[0], totals[1], rows[-2], rows[-3]
    pending = 0
    for position in range(len(order)):
        event = order[position]
        first, end = graph.first[event], graph.first[event + 1]
        out = pool[slot[event]]
        for activity in range(first, end):
            before = pool[slot[graph.source[activity]] if graph.source[activity] >= 0 else len(pool) - 1]
            # An activity that is alone is the train's own, which never has a longest wait.
            asked_of(graph, laws, activity, days, before, out if end == first + 1 else rows[activity - first])
        if end > first + 1:
            for lane in range(lanes):
                out[lane] = 0
            for activity in range(first, end):
                raise_to(out, rows[activity - first], graph.max_wait_s[activity], lanes)
            for activity in range(first, end):
                if wanted[activity]:
                    _measure_link(graph, event, activity, rows, out, lanes, links)

        sum_s = late = _f32(0)
        for lane in range(lanes):
            sum_s += out[lane]
            late += _f32(out[lane] >= late_from_s)
        events[0, event] += int(sum_s * TICKS_PER_S + 0.5)
        events[1, event] += int(late)
        if len(knot_of):
            for lane in range(lanes):
                histogram[event, knot_of[min(int(out[lane] / knot_unit_s + 0.9999), len(knot_of) - 1)]] += 1
        if counted[event]:
            pending += 1
            for lane in range(lanes):
                part_s[lane] += out[lane]
                part_late[lane] += _f32(out[lane] >= late_from_s)
        # Single precision is quick, but only short sums keep their last digits in it.
        if pending == 64 or position == len(order) - 1:
            pending = 0
            for lane in range(lanes):
                day_s[lane] += part_s[lane]
                day_late[lane] += part_late[lane]
                part_s[lane] = part_late[lane] = 0
