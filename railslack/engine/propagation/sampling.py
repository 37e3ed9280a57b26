"""One event on a block of sampled days. Each inner loop runs across the days, so that it vectorises."""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import interleaved, kernel, larger, smaller
from railslack.engine.delays.distributions import TABLE_STEPS_PER_UNIT
from railslack.engine.graph.forward import asked_s, later_s, waited_s

# Below anything that `_uniform` returns.
_LEAST_CHANCE = 2.0**-33
# So many of the first bits of a sampled day's word choose its factor.
FACTOR_BITS = 9
# A chance is looked up in `SampledGraph.evened` by all but so many of its bits, which gives 32 steps to an octave.
EVENED_SHIFT = 18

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
    per_factor: np.ndarray  # by the first bits of a day's word: 1 over its factor; empty without a day factor
    evened: np.ndarray  # see `days.evened_chances`


class SampledLaws(NamedTuple):
    """An exponential law is drawn by formula, any other from the corners of its survival function."""

    exponential_mean_s: np.ndarray  # 0 for the others
    max_s: np.ndarray
    first_corner: np.ndarray
    guide_row: np.ndarray  # -1 for a short table, which needs none
    guide: np.ndarray  # by step of -log(chance): how many corners can be skipped
    chance: np.ndarray
    delay_s: np.ndarray


def aligned_zeros(rows: int, lanes: int) -> np.ndarray:
    """A vector that straddles two lines of the cache takes twice as long to load and store."""
    memory = np.zeros(rows * lanes + 16, np.float32)
    return memory[-memory.ctypes.data % 64 // 4 :][: rows * lanes].reshape(rows, lanes)


class Block(NamedTuple):
    """Working memory, with a column for each sampled day."""

    days: np.ndarray
    pool: np.ndarray  # the delays of events
    asked: np.ndarray  # what each activity into the present event asks of it
    spare: np.ndarray

    @classmethod
    def of(cls, lanes: int, events: int, widest: int) -> "Block":
        return cls(np.zeros(lanes, np.uint32), *(aligned_zeros(rows, lanes) for rows in (events, widest, 3)))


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
@interleaved
def _draw_chances(days: np.ndarray, first_key: int, second_key: int, scale: float, out: np.ndarray) -> None:
    for lane in range(len(days)):
        out[lane] = _uniform(days[lane], first_key, second_key) * scale


@kernel
@interleaved
def _ask_exponential(
    mean_s: float, max_s: float, slack_s: float, before: np.ndarray, out: np.ndarray, lanes: int
) -> None:
    """Replace each chance with what the activity asks."""
    zero = _f32(0)
    for lane in range(lanes):
        own_s = smaller(larger(mean_s * _minus_log(out[lane]), zero), max_s)
        out[lane] = later_s(asked_s(before[lane], own_s, slack_s), zero)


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
def _on_their_days(per_factor: np.ndarray, evened: np.ndarray, days: np.ndarray, scale: float, out: np.ndarray) -> None:
    """Make the chances that were drawn smaller on bad days and larger on good ones, and even over all days."""
    for lane in range(len(days)):
        bits = _u32(_f32(out[lane] * per_factor[_u32(days[lane] >> _u32(32 - FACTOR_BITS))]).view(np.int32))
        below = _u32(bits >> _u32(EVENED_SHIFT))
        part = _f32(_i32(bits & _u32((1 << EVENED_SHIFT) - 1))) * _f32(2.0**-EVENED_SHIFT)
        chance = evened[below] + part * (evened[_u32(below + _u32(1))] - evened[below])
        out[lane] = (chance if chance < _f32(1) else _f32(1)) * scale


@kernel
def asked_of(
    graph: SampledGraph, laws: SampledLaws, activity: int, days: np.ndarray, before: np.ndarray, out: np.ndarray
) -> None:
    """Draw the activity's primary delay for each sampled day, and write what it then asks, from 0 up."""
    slack_s, share, zero = graph.slack_s[activity], graph.share[activity], _f32(0)
    if share == 0:
        for lane in range(len(days)):
            out[lane] = later_s(asked_s(before[lane], zero, slack_s), zero)
        return
    law, scale = graph.law[activity], _f32(1) / share
    has_factor = len(graph.per_factor) > 0
    _draw_chances(days, graph.key[activity, 0], graph.key[activity, 1], _f32(1) if has_factor else scale, out)
    if has_factor:
        _on_their_days(graph.per_factor, graph.evened, days, scale, out)
    if laws.exponential_mean_s[law] > 0:
        _ask_exponential(laws.exponential_mean_s[law], laws.max_s[law], slack_s, before, out, len(days))
        return
    if laws.guide_row[law] < 0:
        _draw_by_stretch(laws, law, out, len(days))
        for lane in range(len(days)):
            out[lane] = later_s(asked_s(before[lane], -(out[lane] if out[lane] < zero else zero), slack_s), zero)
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
        out[lane] = later_s(asked_s(before[lane], own_s, slack_s), zero)


@kernel
def clear(row: np.ndarray, lanes: int) -> None:
    for lane in range(lanes):
        row[lane] = 0


@kernel
def raise_to(delay_s: np.ndarray, asked: np.ndarray, max_wait_s: float, lanes: int) -> None:
    for lane in range(lanes):
        delay_s[lane] = later_s(delay_s[lane], waited_s(asked[lane], max_wait_s))


@kernel
def step(graph: SampledGraph, laws: SampledLaws, event: int, before: np.ndarray, block: Block, out: np.ndarray) -> None:
    """Write an event's delay. `before` names the row of the pool that each activity into it starts from.

    Where there are several activities, `block.asked` is left with what each one asks.
    """
    first, lanes, zero = graph.first[event], len(block.days), _f32(0)
    is_alone = len(before) == 1  # then it is the train's own, which never has a longest wait
    for index in range(len(before)):
        activity, before_s = first + index, block.pool[before[index]]
        asked = out if is_alone else block.asked[index]
        slack_s, max_wait_s = graph.slack_s[activity], graph.max_wait_s[activity]
        if index and graph.share[activity] == 0:  # as most links and headways are, in one pass
            for lane in range(lanes):
                asked[lane] = own_s = later_s(asked_s(before_s[lane], zero, slack_s), zero)
                out[lane] = later_s(out[lane], waited_s(own_s, max_wait_s))
            continue
        asked_of(graph, laws, activity, block.days, before_s, asked)
        if index:
            raise_to(out, asked, max_wait_s, lanes)
        elif not is_alone:
            for lane in range(lanes):
                out[lane] = later_s(waited_s(asked[lane], max_wait_s), zero)


@kernel
def without(graph: SampledGraph, event: int, activity: int, block: Block, out: np.ndarray) -> None:
    """After a step, write the delay that the event would have without this activity."""
    first, lanes = graph.first[event], len(block.days)
    clear(out, lanes)
    for other in range(first, graph.first[event + 1]):
        # A later parallel activity is only charged with what it adds to this one.
        is_later_twin = other > activity and graph.source[other] == graph.source[activity] >= 0
        if other != activity and not is_later_twin:
            raise_to(out, block.asked[other - first], graph.max_wait_s[other], lanes)
