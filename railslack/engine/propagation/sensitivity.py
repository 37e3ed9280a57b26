"""What slack is worth, what links cost, and where delay comes from.

All three come from simulation, so they hold in dense networks too.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.plan.links import LINK_KINDS, Kind
from railslack.engine.progress import passed_on, stage
from railslack.engine.propagation.candidates import Worth
from railslack.engine.propagation.link_costs import Remover, corrections, forward_order
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Network
from railslack.engine.propagation.simulation import (
    available_cores,
    block_for,
    sampled_days,
    sampled_graph,
    sampled_laws,
)
from railslack.engine.propagation.tracing import BAND_EDGES_S, BANDS, Attribution, Trace, attribute_days, trace_days
from railslack.engine.text import Text

# The days are always dealt into this many hands, so that sums do not depend on the number of threads.
_HANDS = 2
_PRIOR_DAYS = 2
# Recomputing an event on a single day takes as long as tracing it on several, so removals get only a share.
_TRACED_PER_VISIT = 40
_LEAST_VISITS = 4e5
# Removals are measured as a multiple of the expected cost, which must therefore not be 0.
_LEAST_PER_SECOND = 0.25


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """Seconds are those of delay summed over all arrivals, on a mean day."""

    price: np.ndarray  # by activity: the seconds that one more second of slack saves
    cost_s: np.ndarray  # by activity: all the delay that a link causes; NaN where not asked for
    reach: np.ndarray  # by activity: that cost per second that the link passes on
    per_second: np.ndarray  # by event and band of its delay: the seconds that one more second there causes
    worth: Worth
    samples: int


def _blocks(network: Network, event_samples: float, most: int) -> list[np.ndarray]:
    events = len(network.order)
    lanes = int(np.clip(1e8 / events // 32, 2, 16) * 32)
    count = _HANDS * max(1, round(min(event_samples / events, most) / lanes / _HANDS))
    return [sampled_days(start, start + lanes, network.day_sd) for start in range(0, count * lanes, lanes)]


def _per_second(network: Network, events: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """Long delays are rare at any one event, so each band leans on the one below, grown as it grows on average."""
    graph, overall = network.graph, seen.sum(axis=0, dtype=float)
    usual = np.maximum.accumulate((overall[:, 0] + 1) / (overall[:, 1] + 1))
    slack_s = np.maximum(graph.slack_s[graph.activities.kind <= Kind.DWELL], 0)
    slack_s[graph.day.first_event[:-1]] = 1e5
    absorbed_s, arrivals = np.cumsum(slack_s), np.append(0, np.cumsum(graph.day.counted))
    per_second = np.zeros((graph.day.events, BANDS), np.float32)
    _lean(events, seen, usual, absorbed_s, arrivals, np.zeros(BANDS, np.int64), per_second)
    most = np.append(graph.day.counted, 0).astype(float)
    _count_reachable(network.order, graph.first_activity, graph.activities.source, most)
    return np.minimum(per_second, most[:-1, None].astype(np.float32))


@kernel
def _count_reachable(order: np.ndarray, first: np.ndarray, source: np.ndarray, most: np.ndarray) -> None:
    """No guess may exceed the arrivals that follow an event. Those reached by two paths count twice here."""
    for event in order[::-1]:
        for activity in range(first[event], first[event + 1]):
            most[source[activity]] = min(most[source[activity]] + most[event], len(order))


@kernel
def _lean(
    events: np.ndarray,
    seen: np.ndarray,
    usual: np.ndarray,
    absorbed_s: np.ndarray,
    arrivals: np.ndarray,
    gone_at: np.ndarray,
    per_second: np.ndarray,
) -> None:
    for row in range(len(events)):
        event, own = events[row], usual[0]
        for band in range(BANDS):
            # A delay reaches at least its own train's arrivals, until slack has absorbed it.
            enough_s = absorbed_s[event] + max(1.5 * BAND_EDGES_S[band], 7.5)
            while gone_at[band] < len(absorbed_s) and absorbed_s[gone_at[band]] < enough_s:
                gone_at[band] += 1
            prior = max(own * usual[band] / usual[max(band - 1, 0)], arrivals[gone_at[band]] - arrivals[event])
            per_second[event, band] = own = (seen[row, band, 0] + _PRIOR_DAYS * prior) / (
                seen[row, band, 1] + _PRIOR_DAYS
            )


@stage(Text("Pricing the links"))
def sensitivities(network: Network, options: Options, links: np.ndarray, event_samples: float = 8e7) -> Sensitivities:
    """Price every activity in one backward pass, and cost the marked links."""
    day, a = network.graph.day, network.graph.activities
    graph, laws = sampled_graph(network, options.seed), sampled_laws(network.primary.laws)
    blocks = _blocks(network, event_samples, 32_768)
    banded = ~day.is_arrival
    banded[a.target[links]] = True
    link_row, band_row = (np.where(marks, np.cumsum(marks) - 1, -1) for marks in (links, banded))

    headways, headway = np.flatnonzero(a.kind == Kind.HEADWAY), np.full(day.events, -1)
    headway[a.target[headways]] = headways
    order, samples = forward_order(network), sum(map(len, blocks))
    visits = max(samples * day.events / _TRACED_PER_VISIT, _LEAST_VISITS) / len(blocks)

    def hand(own: list[np.ndarray]) -> list[np.ndarray]:
        lanes = len(own[0])
        block, remover = block_for(network, lanes), Remover(network, order, links, lanes, visits)
        trace = Trace(
            day.counted,
            link_row,
            band_row,
            headway,
            cause=np.empty((day.events, lanes), np.int16),
            band=np.empty((banded.sum(), lanes), np.uint8),
            price=np.zeros(len(a)),
            added=np.zeros((links.sum(), BANDS)),
            binds=np.zeros(links.sum()),
            reach=np.zeros((banded.sum(), BANDS * (2 if len(headways) else 1), 2), np.float32),
            asked=remover.days.asked,
        )
        for days in own:
            trace_days(graph, laws, network.walk, block._replace(days=days), trace)
            remover.add(graph, block, trace)
        return [trace.price, trace.added, trace.binds, trace.reach, np.concatenate(remover.found)]

    with ThreadPoolExecutor(min(options.threads or available_cores(), _HANDS), initializer=passed_on()) as pool:
        *sums, removals = zip(*pool.map(hand, [blocks[i::_HANDS] for i in range(_HANDS)]), strict=True)
    price, added_s, binds, seen = (reduce(np.add, parts) for parts in sums)

    events = np.flatnonzero(banded)
    per_second = free = held = _per_second(network, events, seen.reshape(len(events), -1, BANDS, 2).sum(axis=1))
    if len(headways):
        free, held, behind = _per_second(network, events, seen[:, :BANDS].copy()), held.copy(), seen[:, BANDS:]
        held[events] = (behind[..., 0] + _PRIOR_DAYS * per_second[events]) / (behind[..., 1] + _PRIOR_DAYS)
    ahead = np.where(headway >= 0, a.source[headway], -1)
    worth = Worth(per_second, free, held, ahead, graph.slack_s[headway])
    cost_s, reach = np.full((2, len(a)), np.nan)
    at_target = np.maximum(per_second[a.target[links]], _LEAST_PER_SECOND, dtype=float)
    at_target *= corrections(np.concatenate(removals), at_target, a.kind[links])[:, None]
    cost_s[links] = (added_s * at_target).sum(axis=1) / samples
    # A link that seldom bound in these days has not shown its long delays, so it gets one usual day of its kind.
    for kind in np.unique(a.kind[links]):
        own = a.kind[links] == kind
        added_s[own] += added_s[own].sum(axis=0) / max(binds[own].sum(), 1)
    added_s[:, :4] += 1e-6
    reach[links] = (added_s * at_target).sum(axis=1) / added_s.sum(axis=1)
    return Sensitivities(price / samples, cost_s, reach, per_second, worth, samples)


@stage(Text("Tracing delays to their causes"))
def shares_by_cause(network: Network, options: Options) -> np.ndarray:
    """Return by event the shares of its delay that are the train's own, and that came by each of LINK_KINDS."""
    kind, events = network.graph.activities.kind, len(network.order)
    channel = np.where(kind == Kind.SIGN_ON, Kind.CREW, kind).astype(np.int64)
    channel = np.maximum(channel - Kind.VEHICLE + 1, 0)
    graph, laws = sampled_graph(network, options.seed), sampled_laws(network.primary.laws)
    blocks, totals = _blocks(network, 3e7, 32_768), np.zeros((events, len(LINK_KINDS) + 1))
    block = block_for(network, len(blocks[0]))
    causes = Attribution(channel, np.zeros((len(block.pool), len(LINK_KINDS), len(blocks[0])), np.float32), totals)
    for days in blocks:
        attribute_days(graph, laws, network.walk, block._replace(days=days), causes)
    by_link = np.clip(totals[:, :-1] / np.maximum(totals[:, -1:], 1e-9), 0, 1)
    return np.column_stack([np.maximum(1 - by_link.sum(axis=1), 0), by_link])
