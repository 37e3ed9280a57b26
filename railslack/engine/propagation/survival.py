"""Compiled arithmetic on delay distributions, and the rule of `graph.forward` for them.

`passed_through` is what an activity asks, `capped` what the train grants, and `later_of` the later of two.

A distribution is a row s with s[k] = P(delay > k steps), and a length beyond which s is 0.
In this form the total mass is 1 by construction, so rounding cannot make it drift.
"""

import math
from functools import reduce
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from railslack.engine.compiled import kernel

# A tail with less mass than this is moved onto the last point before it.
TAIL = 1e-7
# An empty length. A literal 0 would have its callee compiled a second time, for that value.
NOTHING: Any = np.int64(0)


class GridLaws(NamedTuple):
    """A law is a mix of chains of exponential stages, or else a table of masses."""

    first_phase: np.ndarray
    weight: np.ndarray
    occurs: np.ndarray  # the chance that a stage is at least one step
    ratio: np.ndarray  # of successive masses within a stage
    stages: np.ndarray
    first_mass: np.ndarray
    mass_at: np.ndarray  # in steps, rising
    mass: np.ndarray


@kernel
def _trimmed(s: np.ndarray, length: int) -> int:
    while length > 0 and s[length - 1] < TAIL:
        length -= 1
    return length


@intrinsic
def _by_fours(_: Any, row: Any, out: Any, fours: Any, weights: Any) -> Any:
    """The loop of `_add_stage` on whole vectors, which LLVM cannot find since each step needs the one before.

    `weights` are stays, occurs, ratio and rest. Returns what is pending after so many times four steps.
    """

    def write(context: Any, code: Any, signature: Any, given: Any) -> Any:
        s, to = (context.make_array(signature.args[at])(context, code, given[at]).data for at in (0, 1))
        stays, occurs, ratio, rest = cgutils.unpack_tuple(code, given[3])
        vector, zero, one = ir.VectorType(ratio.type, 4), ratio.type(0), ratio.type(1)
        power = list(accumulate([one, *[ratio] * 4], code.fmul))

        def packed(items: list[Any]) -> Any:
            return reduce(lambda v, at: code.insert_element(v, items[at], ir.IntType(32)(at)), range(4), vector(None))

        def dot(values: list[Any], weights: list[Any]) -> Any:
            return reduce(code.fadd, map(code.fmul, values, weights))

        # What each of four points, and last what was pending before them, adds to the results and to what is pending.
        later = [code.fmul(code.fmul(occurs, rest), own) for own in power]
        to_out = [packed([*[zero] * at, stays, *later]) for at in range(4)]
        to_out.append(packed([code.fmul(occurs, own) for own in power]))
        to_pending = [packed([own] * 4) for own in (*(code.fmul(rest, own) for own in power[3::-1]), power[4])]
        pending = cgutils.alloca_once_value(code, packed([one] * 4))
        with cgutils.for_range(code, given[2]) as loop:
            first = code.mul(loop.index, loop.index.type(4))
            values = [packed([code.load(code.gep(s, [code.add(first, first.type(at))]))] * 4) for at in range(4)]
            values.append(code.load(pending))
            code.store(dot(values, to_out), code.bitcast(code.gep(to, [first]), vector.as_pointer()), align=8)
            code.store(dot(values, to_pending), pending)
        return code.extract_element(code.load(pending), ir.IntType(32)(0))

    return weights.dtype(row, out, fours, weights), write


@kernel
def _add_stage(s: np.ndarray, length: int, occurs: float, ratio: float, out: np.ndarray) -> int:
    """Add an exponential stage in linear time, by recursion over its geometric masses. `out` may be `s`."""
    rest, stays = 1 - ratio, 1 - occurs
    pending = _by_fours(s, out, length // 4, (stays, occurs, ratio, rest))
    for k in range(length // 4 * 4, length):
        here = s[k]
        out[k] = stays * here + occurs * pending
        pending = ratio * pending + rest * here
    pending *= occurs
    while pending >= TAIL and length < len(out):
        out[length] = pending
        pending *= ratio
        length += 1
    return length


@kernel
def _accumulate(total: np.ndarray, have: int, part: np.ndarray, length: int, weight: float) -> int:
    for k in range(have, length):
        total[k] = 0.0
    for k in range(length):
        total[k] += weight * part[k]
    return max(have, length)


@kernel
def _add_table(s: np.ndarray, length: int, at: np.ndarray, mass: np.ndarray, out: np.ndarray) -> int:
    total = min(length + at[-1], len(out))
    beyond, end = 0.0, total
    for entry in range(len(at) - 1, -1, -1):
        for k in range(at[entry], end):
            out[k] = beyond
        beyond, end = beyond + mass[entry], min(at[entry], total)
    for k in range(end):
        out[k] = beyond
    for entry in range(len(at)):
        weight, shifted = mass[entry], out[min(at[entry], total) :]
        for k in range(min(length, total - at[entry])):
            shifted[k] += weight * s[k]
    return total


@kernel
def _add_primary(
    s: np.ndarray, length: int, laws: GridLaws, law: int, share: float, out: np.ndarray, work: np.ndarray
) -> int:
    first, end = laws.first_phase[law], laws.first_phase[law + 1]
    if end == first + 1 and laws.stages[first] == 1:
        return _add_stage(s, length, share * laws.occurs[first], laws.ratio[first], out)
    total = _accumulate(out, NOTHING, s, length, 1 - share)
    if first == end:
        low, high = laws.first_mass[law], laws.first_mass[law + 1]
        added = _add_table(s, length, laws.mass_at[low:high], laws.mass[low:high], work)
        total = _accumulate(out, total, work, added, share)
    for phase in range(first, end):
        added = _add_stage(s, length, laws.occurs[phase], laws.ratio[phase], work)
        for _ in range(1, laws.stages[phase]):
            added = _add_stage(work, added, laws.occurs[phase], laws.ratio[phase], work)
        total = _accumulate(out, total, work, added, share * laws.weight[phase])
    return total


@kernel
def _less_slack(s: np.ndarray, length: int, slack: float, out: np.ndarray) -> int:
    """Write max(0, delay - slack), splitting the mass between neighbours where slack is no whole step."""
    whole = math.floor(slack)
    part = slack - whole
    total = max(0, min(length - whole, len(out)))
    start = min(max(0, -whole), total)
    for k in range(start):
        out[k] = 1.0
    if 0 < start == -whole:
        out[start - 1] = 1 - part + (part * s[0] if length else 0.0)
    count = total - start
    if count > 0:
        low, high, to = s[start + whole :], s[start + whole + 1 :], out[start:]
        for k in range(count - 1):
            to[k] = low[k] + part * (high[k] - low[k])
        last = high[count - 1] if total + whole < length else 0.0
        to[count - 1] = low[count - 1] + part * (last - low[count - 1])
    return _trimmed(out, total)


@kernel
def capped(s: np.ndarray, length: int, cap: float) -> int:
    if cap >= length:
        return length
    whole = int(cap)
    s[whole] *= cap - whole
    return _trimmed(s, whole + 1)


@kernel
def passed_through(
    s: np.ndarray, length: int, laws: GridLaws, law: int, share: float, slack: float, out: np.ndarray, work: np.ndarray
) -> int:
    """Write the delay that an activity asks of its target, before any longest wait."""
    if share > 0:
        return _less_slack(work[0], _add_primary(s, length, laws, law, share, work[0], work[1]), slack, out)
    return _less_slack(s, length, slack, out)


@kernel
def later_of(total: np.ndarray, have: int, s: np.ndarray, length: int, shared: float) -> int:
    """Replace `total` with the maximum of it and `s`.

    With `shared` 0 the two are independent; with 1 they rise and fall together.
    """
    both = min(have, length)
    for k in range(both):
        high, low = (total[k], s[k]) if total[k] > s[k] else (s[k], total[k])
        total[k] = high + (1 - shared) * low * (1 - high)
    for k in range(both, length):
        total[k] = s[k]
    return max(have, length)


@kernel
def merge(
    source: np.ndarray, rows: np.ndarray, lengths: np.ndarray, skip: int, until: int, out: np.ndarray, group: np.ndarray
) -> int:
    """Write the maximum over the activities into an event, leaving out those from `skip` up to `until`."""
    total = grouped = NOTHING
    for index in range(len(source)):
        length = NOTHING if skip <= index < until else lengths[index]
        closes = index + 1 == len(source) or source[index] < 0 or source[index + 1] != source[index]
        if closes and not grouped:
            total = later_of(out, total, rows[index], length, 0.0)
            continue
        # Parallel activities carry the same delay, which must not count twice.
        grouped = later_of(group, grouped, rows[index], length, 1.0)
        if closes:
            total = later_of(out, total, group, grouped, 0.0)
            grouped = NOTHING
    return total


@kernel
def area(s: np.ndarray, length: int) -> float:
    total = 0.0
    for k in range(length):
        total += s[k]
    return total


@kernel
def survival_at(s: np.ndarray, length: int, k: int) -> float:
    return 1.0 if k < 0 else s[k] if k < length else 0.0


@kernel
def above(s: np.ndarray, length: int, steps: float, smooth: float) -> float:
    """Return P(delay > steps), reading a grid point as the middle of a stretch of delays.

    Mass beyond that of the neighbouring point is taken to be exactly there, as at 0 or at a cap.
    """
    k = math.floor(steps)
    before, here, after = survival_at(s, length, k - 1), survival_at(s, length, k), survival_at(s, length, k + 1)
    return here + smooth * min(before - here, here - after) * (0.5 - (steps - k))


@kernel
def exceeds(s: np.ndarray, length: int, other: np.ndarray, have: int, floor: float, smooth: float) -> float:
    """Return P(s > max(floor, other)) for independent delays."""
    start = math.floor(floor)
    chance = (1 - survival_at(other, have, start)) * above(s, length, floor, smooth)
    for k in range(start + 1, min(length, have) + 1):
        chance += (other[k - 1] - survival_at(other, have, k)) * above(s, length, float(k), smooth)
    return chance
