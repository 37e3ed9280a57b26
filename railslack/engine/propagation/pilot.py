"""Measures, in a short simulation, how much the delays that meet at an event have in common.

Where X and Y meet, P(max > t) is the larger of P(X > t) and P(Y > t), plus the chance that only the other one exceeds
t. The pilot measures that last term in bands of t. It is kept as an amount and not as a share of what independence
would give: a share's error compounds from merge to merge, whereas slack absorbs an amount's.

Every merge is measured, also where the pilot sees no delays coincide. They may only be rare there, and taken as
independent, a rare delay doubles at each merge until it is common.
"""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, interleaved, kernel, larger, smaller
from railslack.engine.progress import stage
from railslack.engine.propagation.network import Network, Walk
from railslack.engine.propagation.sampling import Block, SampledGraph, SampledLaws, clear, raise_to, step
from railslack.engine.propagation.simulation import block_for, sampled_days, sampled_graph, sampled_laws
from railslack.engine.text import Text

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
@interleaved
def _compare(x: np.ndarray, y: np.ndarray, alone: np.ndarray) -> tuple[float, float]:
    """Fill in `alone`, and return how clearly the two coincide, and the seconds that independence would add."""
    days, zero = len(x), _f32(0)
    clearest = added_s = 0.0
    clear(alone, BANDS)
    for band in range(BANDS):
        low_s, high_s = EDGES_S[band], EDGES_S[band + 1]
        sum_x = sum_y = sum_both = zero
        for day in range(days):
            a, b = smaller(larger(x[day], low_s), high_s), smaller(larger(y[day], low_s), high_s)
            sum_x, sum_y, sum_both = sum_x + a, sum_y + b, sum_both + smaller(a, b)
        below_s, width_s = days * low_s, float(high_s - low_s)  # the edges are round, so their sums are exact
        if sum_x <= below_s or sum_y <= below_s:
            break
        in_x, in_y, in_both = (sum_x - below_s) / width_s, (sum_y - below_s) / width_s, (sum_both - below_s) / width_s
        alone[band] = max(min(in_x, in_y) - in_both, 0.0)
        by_chance = in_x * in_y / days
        spread = np.sqrt(abs(by_chance * (1 - in_x / days) * (1 - in_y / days)) + 0.25)
        clearest = max(clearest, (in_both - by_chance) / spread)
        added_s += (in_both - by_chance) * width_s
    return clearest, added_s


@inlined
def _latest(asked: np.ndarray, max_wait_s: np.ndarray, spare: np.ndarray) -> np.ndarray:
    """Return the delay that these activities cause together."""
    is_as_asked = len(max_wait_s) == 1 and max_wait_s[0] == np.inf
    if not is_as_asked:
        clear(spare, len(spare))
        for index in range(len(max_wait_s)):
            raise_to(spare, asked[index], max_wait_s[index], len(spare))
    return asked[0] if is_as_asked else spare


@kernel
def _fly(graph: SampledGraph, laws: SampledLaws, walk: Walk, block: Block, judged_every: int, found: Pilot) -> float:
    """Without rows to fill in `found`, only some merges are looked at."""
    lanes, is_kept = len(block.days), len(found.row) > 0
    merges = kept = 0
    added_s = total_s = 0.0
    for event in walk.order:
        first, end = graph.first[event], graph.first[event + 1]
        out = block.pool[walk.slot[event]]
        step(graph, laws, event, walk.before[first:end], block, out)
        start = first
        for activity in range(first, end):
            if activity + 1 < end and graph.source[activity + 1] == graph.source[activity] >= 0:
                continue  # parallel activities come as one delay
            if start > first:
                merges += 1
                is_judged = (merges * 40_503 >> 4) % judged_every == 0  # scattered, since merges come in patterns
                if is_judged or is_kept:
                    so_far = _latest(block.asked, graph.max_wait_s[first:start], block.spare[0])
                    own = _latest(block.asked[start - first :], graph.max_wait_s[start : activity + 1], block.spare[1])
                    clearest, own_s = _compare(so_far, own, found.alone[kept])
                    added_s += own_s * judged_every * (is_judged and clearest > _CERTAIN)
                    if is_kept:
                        found.row[activity], kept = kept, kept + 1
            start = activity + 1
        sum_s = _f32(0)
        for day in range(lanes):
            sum_s += out[day]
        total_s += sum_s
    return added_s / max(total_s, 1e-9)


@stage(Text("Measuring shared delays"))
def pilot(network: Network, *, for_convolving: bool = True) -> Pilot:
    """The days are always the same ones. Unless `for_convolving`, only `overstated` is measured."""
    events, activities = len(network.order), len(network.graph.slack_s)
    merges, days = activities - events, 512 * int(np.clip(round(6e6 / events / 512), 1, 8))
    row = np.full(activities * for_convolving, -1)
    alone = np.empty((merges * for_convolving + 1, BANDS), np.float32)
    found = Pilot(days, 0.0, row, alone)
    if not merges:
        return found
    graph, laws = sampled_graph(network, _SEED), sampled_laws(network.primary.laws)
    block = block_for(network, days)._replace(days=sampled_days(0, days))
    return found._replace(overstated=_fly(graph, laws, network.walk, block, merges // _JUDGED_MERGES + 1, found))
