"""What slack is worth, what links cost, and where delay comes from.

All three come from simulation, so they hold in dense networks too.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce

import numpy as np

from railslack.engine.plan.links import LINK_KINDS, Kind
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Network
from railslack.engine.propagation.simulation import available_cores, sampled_days, sampled_graph, sampled_laws
from railslack.engine.propagation.tracing import BAND_EDGES_S, BANDS, attribute_days, trace_days

# The days are always dealt into this many hands, so that sums do not depend on the number of threads.
_HANDS = 2
_PRIOR_DAYS = 2


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """Seconds are those of delay summed over all arrivals, on a mean day."""

    price: np.ndarray  # by activity: the seconds that one more second of slack saves
    cost_s: np.ndarray  # by activity: all the delay that a link causes; NaN where not asked for
    reach: np.ndarray  # by activity: that cost per second that the link passes on
    per_second: np.ndarray  # by event and band of its delay: the seconds that one more second there causes
    samples: int


def _blocks(network: Network, event_samples: float, most: int) -> list[np.ndarray]:
    events = len(network.order)
    lanes = int(np.clip(1e8 / events // 32, 2, 16) * 32)
    count = _HANDS * max(1, round(min(event_samples / events, most) / lanes / _HANDS))
    return [sampled_days(start, start + lanes) for start in range(0, count * lanes, lanes)]


def _working_rows(network: Network, lanes: int) -> tuple[np.ndarray, np.ndarray]:
    widest = np.diff(network.graph.first_activity).max()
    return np.zeros((network.slots.max() + 2, lanes), np.float32), np.zeros((widest + 3, lanes), np.float32)


def _along_the_train(network: Network, events: np.ndarray) -> Iterator[np.ndarray]:
    """Yield, band by band, how many of its own train's arrivals such a delay reaches before slack absorbs it."""
    graph = network.graph
    slack_s = np.maximum(graph.slack_s[graph.activities.kind <= Kind.DWELL], 0)
    slack_s[graph.day.first_event[:-1]] = 1e5
    absorbed_s, arrivals = np.cumsum(slack_s), np.append(0, np.cumsum(graph.day.counted))
    for delay_s in np.maximum(1.5 * BAND_EDGES_S[:-1], 7.5):
        yield arrivals[np.searchsorted(absorbed_s, absorbed_s[events] + delay_s)] - arrivals[events]


def sensitivities(network: Network, options: Options, links: np.ndarray, event_samples: float = 1e8) -> Sensitivities:
    """Price every activity in one backward pass, and cost the marked links."""
    day, a = network.graph.day, network.graph.activities
    graph, laws = sampled_graph(network, options.seed), sampled_laws(network.primary.laws)
    blocks = _blocks(network, event_samples, 32_768)
    banded = ~day.is_arrival
    banded[a.target[links]] = True
    link_row, band_row = (np.where(marks, np.cumsum(marks) - 1, -1) for marks in (links, banded))

    def hand(own: list[np.ndarray]) -> list[np.ndarray]:
        lanes = len(own[0])
        work = (
            *_working_rows(network, lanes),
            np.empty((day.events, lanes), np.int16),
            np.empty((banded.sum(), lanes), np.uint8),
        )
        sums = [np.zeros(len(a)), np.zeros((links.sum(), BANDS)), np.zeros((banded.sum(), BANDS, 2), np.float32)]
        for days in own:
            trace_days(graph, laws, network.order, network.slots, day.counted, days, link_row, band_row, *work, *sums)
        return sums

    with ThreadPoolExecutor(min(options.threads or available_cores(), _HANDS)) as pool:
        price, added_s, seen = (
            reduce(np.add, parts)
            for parts in zip(*pool.map(hand, [blocks[i::_HANDS] for i in range(_HANDS)]), strict=True)
        )
    samples = sum(map(len, blocks))

    # Long delays are rare at any one event, so each band leans on the one below, grown as it grows on average.
    overall = seen.sum(axis=0, dtype=float)
    usual = np.maximum.accumulate((overall[:, 0] + 1) / (overall[:, 1] + 1))
    per_second, prior = np.zeros((day.events, BANDS), np.float32), usual[0]
    for band, at_least in enumerate(_along_the_train(network, np.flatnonzero(banded))):
        prior = np.maximum(prior, at_least)
        per_second[banded, band] = own = (seen[:, band, 0] + _PRIOR_DAYS * prior) / (seen[:, band, 1] + _PRIOR_DAYS)
        prior = own * (usual[min(band + 1, BANDS - 1)] / usual[band])
    cost_s, reach = np.full((2, len(a)), np.nan)
    at_target = per_second[a.target[links]]
    cost_s[links] = (added_s * at_target).sum(axis=1) / samples
    # A link that never bound in these days is taken to add a short delay to a punctual train.
    added_s[:, :4] += 1e-6
    reach[links] = (added_s * at_target).sum(axis=1) / added_s.sum(axis=1)
    return Sensitivities(price / samples, cost_s, reach, per_second, samples)


def shares_by_cause(network: Network, options: Options) -> np.ndarray:
    """Return by event the shares of its delay that are the train's own, and that came by each of LINK_KINDS."""
    kind, events = network.graph.activities.kind, len(network.order)
    channel = np.where(kind == Kind.SIGN_ON, Kind.CREW, kind).astype(np.int64)
    channel = np.maximum(channel - Kind.VEHICLE + 1, 0)
    graph, laws = sampled_graph(network, options.seed), sampled_laws(network.primary.laws)
    blocks, totals = _blocks(network, 3e7, 32_768), np.zeros((events, len(LINK_KINDS) + 1))
    pool, rows = _working_rows(network, len(blocks[0]))
    parts = np.zeros((len(pool), len(LINK_KINDS), len(blocks[0])), np.float32)
    for days in blocks:
        attribute_days(graph, laws, network.order, network.slots, channel, days, pool, parts, rows, totals)
    by_link = np.clip(totals[:, :-1] / np.maximum(totals[:, -1:], 1e-9), 0, 1)
    return np.column_stack([np.maximum(1 - by_link.sum(axis=1), 0), by_link])
