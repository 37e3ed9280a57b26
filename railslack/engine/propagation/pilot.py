"""Measures, in a short simulation, how much the delays that meet at an event have in common.

Where X and Y meet, P(max > t) is the larger of P(X > t) and P(Y > t), plus the chance that only the other one exceeds
t. The pilot measures that last term in bands of t. It is kept as an amount and not as a share of what independence
would give: a share's error compounds from merge to merge, whereas slack absorbs an amount's.

Every merge is measured, also where the pilot sees no delays coincide. They may only be rare there, and taken as
independent, a rare delay doubles at each merge until it is common.
"""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.propagation.network import Network
from railslack.engine.propagation.sampling import SampledGraph, SampledLaws, asked_of, raise_to
from railslack.engine.propagation.simulation import sampled_days, sampled_graph, sampled_laws

EDGES_S = np.array([0, 30, 72, 138, 240, 384, 600, 960, 1500, 2400, 3900, 6300, 10_200, 16_500], np.float32)
BANDS = len(EDGES_S) - 1
# No forecast is likely to use this seed, so a control simulation is a check on other days.
_SEED = -(2**31)
# Standard deviations by which two delays must coincide to count against independence.
_CERTAIN = 5.0
_JUDGED_MERGES = 20_000
# Of all delay. What a merge overstates goes on to some tens of events, so this is a few per mille in the mean.
_NEGLIGIBLE = 2e-4
_f32: Any = np.float32


class Pilot(NamedTuple):
    days: int
    overstated: float  # what independence adds at the merges themselves, as a share of all delay
    row: np.ndarray  # by activity: its row of `alone`, or -1 where it completes no merge
    alone: np.ndarray  # by row and band: on how many days only the less likely delay is that long

    @property
    def matters(self) -> bool:
        return self.overstated > _NEGLIGIBLE


@kernel
def _compare(x: np.ndarray, y: np.ndarray, alone: np.ndarray) -> tuple[float, float]:
    """Fill in `alone`, and return how clearly the two coincide, and the seconds that independence would add."""
    days, zero = len(x), _f32(0)
    clearest = added_s = 0.0
    alone.fill(0)
    for band in range(BANDS):
        low_s, high_s = EDGES_S[band], EDGES_S[band + 1]
        sum_x = sum_y = sum_both = zero
        for day in range(days):
            a, b = x[day] - low_s, y[day] - low_s
            a, b = (a if a > zero else zero), (b if b > zero else zero)
            a, b = (a if a < high_s - low_s else high_s - low_s), (b if b < high_s - low_s else high_s - low_s)
            sum_x, sum_y, sum_both = sum_x + a, sum_y + b, sum_both + (a if a < b else b)
        if sum_x == 0 or sum_y == 0:
            break
        width_s = float(high_s - low_s)
        in_x, in_y, in_both = sum_x / width_s, sum_y / width_s, sum_both / width_s
        alone[band] = max(min(in_x, in_y) - in_both, 0.0)
        by_chance = in_x * in_y / days
        spread = np.sqrt(abs(by_chance * (1 - in_x / days) * (1 - in_y / days)) + 0.25)
        clearest = max(clearest, (in_both - by_chance) / spread)
        added_s += (in_both - by_chance) * width_s
    return clearest, added_s


@kernel
def _fly(
    graph: SampledGraph,
    laws: SampledLaws,
    order: np.ndarray,
    slot: np.ndarray,
    days: np.ndarray,
    judged_every: int,
    pool: np.ndarray,
    work: np.ndarray,
    row: np.ndarray,
    alone: np.ndarray,
) -> float:
    """Without a `row` to fill, only some merges are looked at. The last row of `pool` is the outside world."""
    asked, parallel = work[0], work[1]
    merges = kept = 0
    added_s = total_s = 0.0
    for event in order:
        first, end = graph.first[event], graph.first[event + 1]
        out, is_first = pool[slot[event]], True
        into = out
        for activity in range(first, end):
            source, cap_s = graph.source[activity], graph.max_wait_s[activity]
            before = pool[slot[source] if source >= 0 else len(pool) - 1]
            opens = activity == first or source < 0 or graph.source[activity - 1] != source
            if opens and cap_s == np.inf:
                asked_of(graph, laws, activity, days, before, into)
            else:
                if opens:
                    into.fill(0)
                asked_of(graph, laws, activity, days, before, asked)
                raise_to(into, asked, cap_s, len(days))
            if activity + 1 < end and source >= 0 and graph.source[activity + 1] == source:
                continue
            if not is_first:
                merges += 1
                is_judged = (merges * 40_503 >> 4) % judged_every == 0  # scattered, since merges come in patterns
                if is_judged or len(row):
                    clearest, own_s = _compare(out, parallel, alone[kept])
                    added_s += own_s * judged_every * (is_judged and clearest > _CERTAIN)
                    if len(row):
                        row[activity], kept = kept, kept + 1
                raise_to(out, parallel, _f32(np.inf), len(days))
            into, is_first = parallel, False
        sum_s = _f32(0)
        for day in range(len(days)):
            sum_s += out[day]
        total_s += sum_s
    return added_s / max(total_s, 1e-9)


def pilot(network: Network, *, for_convolving: bool = True) -> Pilot:
    """The days are always the same ones. Unless `for_convolving`, only `overstated` is measured."""
    events, activities = len(network.order), len(network.graph.slack_s)
    merges, days = activities - events, 512 * int(np.clip(round(6e6 / events / 512), 1, 8))
    row = np.full(activities * for_convolving, -1)
    alone = np.empty((merges * for_convolving + 1, BANDS), np.float32)
    if not merges:
        return Pilot(days, 0, row, alone)
    graph, laws = sampled_graph(network, _SEED), sampled_laws(network.primary.laws)
    pool, work = (np.zeros((rows, days), np.float32) for rows in (network.slots.max() + 2, 2))
    every = merges // _JUDGED_MERGES + 1
    overstated = _fly(graph, laws, network.order, network.slots, sampled_days(0, days), every, pool, work, row, alone)
    return Pilot(days, overstated, row, alone)
