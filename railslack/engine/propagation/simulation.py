"""Monte Carlo simulation of one or more variants on the same random numbers."""

import os
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import count, repeat

import numpy as np

from railslack.engine.delays.distributions import TABLE_END, TABLE_STEPS_PER_UNIT, Law, quantile_table
from railslack.engine.keys import keys_of_names, mix
from railslack.engine.limits import within_limit
from railslack.engine.progress import passed_on, stage
from railslack.engine.propagation.days import FACTORS, evened_chances, factors
from railslack.engine.propagation.network import PASSED_ON, Columns, Network, Outcome, Request
from railslack.engine.propagation.sample_pass import TICKS_PER_S, Tallies, simulate_events
from railslack.engine.propagation.sampling import FACTOR_BITS, Block, SampledGraph, SampledLaws
from railslack.engine.text import Text

# Sampled days per block: a few rows of this length stay in the first-level cache.
LANES = 512
_BLOCKS_PER_TURN = 16
# The figures of so many days are kept one by one, so that memory does not grow beyond that.
_KEPT_DAYS = 40 * LANES
MEAN_DELAY, PUNCTUALITY = range(2)
# The work of a day with dispatching rules, in days without.
DISPATCHED_DAY_COSTS = 6
# A thread that dispatches holds about 256 bytes for each event. Beyond two, threads share 4 GiB.
_DISPATCHED_EVENTS = 2**24


@dataclass(frozen=True, eq=False)
class Simulation:
    outcomes: list[Outcome]
    samples: int
    covariance: np.ndarray  # of the daily figures, by figure, variant and variant
    # By figure, variant and day: the mean delay and the share of late arrivals.
    daily: np.ndarray = field(default_factory=lambda: np.empty((2, 0, 0), np.float32))

    def standard_error(self, figure: int, variant: int, less: int | None = None) -> float:
        """Return the standard error of a variant's figure, or of its difference from another's."""
        c = self.covariance[figure]
        variance = c[variant, variant] + (0 if less is None else c[less, less] - 2 * c[variant, less])
        return float(np.sqrt(max(variance, 0) / self.samples))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def sampled_graph(network: Network, seed: int) -> SampledGraph:
    return keyed(network.columns, network.activity_key, seed, network.day_sd)


def keyed(columns: Columns, activity_key: np.ndarray, seed: int, day_sd: float = 0) -> SampledGraph:
    seed_key = keys_of_names([str(seed)])
    key = mix(activity_key, seed_key).view(np.uint32).reshape(-1, 2)
    slack_s, max_wait_s, share = (c.astype(np.float32) for c in (columns.slack_s, columns.max_wait_s, columns.share))
    per_factor = evened = np.empty(0, np.float32)
    if day_sd:
        per_factor = (1 / factors(day_sd)[np.arange(FACTORS) ^ int(seed_key[0]) % FACTORS]).astype(np.float32)
        evened = evened_chances(day_sd)
    return SampledGraph(columns.first, columns.source, slack_s, max_wait_s, columns.law, share, key, per_factor, evened)


def sampled_laws(laws: Sequence[Law]) -> SampledLaws:
    by_formula = [law.family == "exponential" for law in laws]
    tables = [
        (np.empty(0), np.empty(0)) if direct else quantile_table(law)
        for law, direct in zip(laws, by_formula, strict=True)
    ]
    chances = [chance.astype(np.float32) for chance, _ in tables]
    steps = np.exp(-(np.arange(TABLE_END * TABLE_STEPS_PER_UNIT) - 0.01) / TABLE_STEPS_PER_UNIT)
    is_long = np.array([len(chance) > 200 for chance in chances], bool)
    guides = [np.searchsorted(-chances[law], -steps, side="right") - 1 for law in np.flatnonzero(is_long)]
    return SampledLaws(
        np.array([law.mean_s * direct for law, direct in zip(laws, by_formula, strict=True)], np.float32),
        np.array([law.max_s for law in laws], np.float32),
        np.cumsum([0, *map(len, chances)]),
        np.cumsum(is_long) * is_long - 1,
        np.maximum(guides, 0).astype(np.int32).reshape(-1, len(steps)),
        np.concatenate([np.empty(0), *chances], dtype=np.float32),
        np.concatenate([np.empty(0), *(delay_s for _, delay_s in tables)], dtype=np.float32),
    )


def sampled_days(start: int, end: int, day_sd: float = 0) -> np.ndarray:
    """Return a well-mixed word for each of these samples.

    With a day factor its first bits are the last of the sample's number, reversed (van der Corput 1935). Then even
    a short run of days has its due share of bad ones, which chance would miss by several per cent of the mean delay.
    """
    number = np.arange(start, end, dtype=np.uint64)
    word = mix(number, 1).astype(np.uint32)
    if day_sd:
        word >>= FACTOR_BITS
        for bit in range(FACTOR_BITS):
            word |= (number.astype(np.uint32) >> bit & 1) << (31 - bit)
    return word


def block_for(network: Network, lanes: int) -> Block:
    return Block.of(lanes, network.walk.rows, network.widest)


class _Tally:
    """One thread's working memory and sums for one variant."""

    def __init__(self, network: Network, request: Request, graph: SampledGraph, laws: SampledLaws) -> None:
        events, knots_s = len(network.order), request.knots_s
        knot_of, unit_s = np.empty(0, np.int64), 1.0
        if knots_s is not None:
            unit_s = float(knots_s[1])
            knot_of = np.searchsorted(np.round(knots_s / unit_s), np.arange(round(knots_s[-1] / unit_s) + 2))
        self.events = np.zeros((2, events), np.int64)
        self.links = np.zeros((3, len(graph.source)), np.int64)
        self.histogram = np.zeros((request.curve_rows(events), 0 if knots_s is None else len(knots_s) + 1), np.int32)
        counted, late_from_s = network.graph.day.counted, np.float32(request.punctual_under_s)
        sums = self.events, self.links, self.histogram
        self._tallies = Tallies(counted, late_from_s, request.link_mask(network), knot_of, np.float32(unit_s), *sums)
        self._arrivals = int(counted.sum())
        self._plan, self._block = (graph, laws, network.walk), block_for(network, LANES)
        self.room = None
        if network.primary.dispatch:
            from railslack.engine.propagation.dispatched import ControlRoom

            self.room = ControlRoom(network.course, graph, laws, self._tallies.wanted)

    def add(self, days: np.ndarray, among: np.ndarray | None = None) -> np.ndarray:
        """Simulate a block, and return each day's mean delay and share of late arrivals, or of the marked events."""
        totals = np.zeros((2, len(days)))
        tallies = self._tallies if among is None else self._tallies._replace(counted=among)
        if self.room:
            totals = self.room.simulate(days, tallies)
        else:
            simulate_events(*self._plan, self._block._replace(days=days), tallies, totals)
        return totals / max(self._arrivals if among is None else int(among.sum()), 1)


def late_beyond_usual(network: Network, request: Request, marks: np.ndarray, days: int, seed: int) -> np.ndarray:
    """Return by row of marked events, for up to LANES `days` each, the share of them that is late less its mean."""
    tally = _Tally(network, request, sampled_graph(network, seed), sampled_laws(network.primary.laws))
    late = [
        tally.add(sampled_days(row * days, (row + 1) * days, network.day_sd), among)[PUNCTUALITY]
        for row, among in enumerate(marks)
    ]
    usual = np.array([tally.events[1, among].mean() for among in marks]) / (len(marks) * days)
    return np.asarray(np.array(late) - usual[:, None])


def simulate(
    networks: Sequence[Network], requests: Sequence[Request], samples: int, seed: int = 0, threads: int | None = None
) -> Simulation:
    """Simulate `samples` days. The result depends on the seed, and not on the number of threads."""
    if any(network.primary.dispatch for network in networks):
        what = Text("samples, where a dispatched day counts as {days}", days=DISPATCHED_DAY_COSTS)
        within_limit("samples", samples * DISPATCHED_DAY_COSTS, what)
    within_limit("samples", samples, Text("samples"))
    blocks = range(0, samples, LANES)
    threads = min(threads or available_cores(), len(blocks))
    if events := sum(len(n.order) for n in networks if n.primary.dispatch):
        threads = min(threads, max(_DISPATCHED_EVENTS // events, 2))
    prepared = [
        (n, r, sampled_graph(n, seed), sampled_laws(n.primary.laws)) for n, r in zip(networks, requests, strict=True)
    ]
    tallies = [[_Tally(*variant) for variant in prepared] for _ in range(threads)]

    day_sd = max(network.day_sd for network in networks)
    kept = np.empty((2, len(networks), min(samples, _KEPT_DAYS)), np.float32)

    blocks_done, given_up = count(1), threading.Event()

    def work(thread: int, turn: range) -> list[tuple[np.ndarray, np.ndarray]]:
        moments = []
        for start in turn[thread::threads]:
            if given_up.is_set():
                break
            days = sampled_days(start, min(start + LANES, samples), day_sd)
            daily = np.stack([tally.add(days) for tally in tallies[thread]], axis=1)
            if start < _KEPT_DAYS:
                kept[:, :, start : start + LANES] = daily
            moments.append((daily.sum(axis=2), np.einsum("fad,fbd->fab", daily, daily)))
            advance(min(next(blocks_done) * LANES, samples), samples)
        return moments

    sums, products = np.zeros((2, len(networks))), np.zeros((2, len(networks), len(networks)))
    with (
        stage(Text("Simulating {days:,} days", days=samples)) as advance,
        ThreadPoolExecutor(threads, initializer=passed_on()) as pool,
        ExitStack() as leaving,
    ):
        leaving.callback(given_up.set)  # after Ctrl-C, the pool would wait for a whole turn
        for start in range(0, len(blocks), threads * _BLOCKS_PER_TURN):
            turn = blocks[start : start + threads * _BLOCKS_PER_TURN]
            done = list(pool.map(work, range(threads), repeat(turn)))
            # Adding in the order of the blocks keeps the last digit the same on any number of threads.
            for block in range(len(turn)):
                block_sums, block_products = done[block % threads][block // threads]
                sums += block_sums
                products += block_products
    covariance = (products - sums[:, :, None] * sums[:, None, :] / samples) / max(samples - 1, 1)
    return Simulation([_outcome(own, samples) for own in zip(*tallies, strict=True)], samples, covariance, kept)


def _outcome(tallies: Sequence[_Tally], samples: int) -> Outcome:
    total, *others = tallies
    for tally in others:
        total.events += tally.events
        total.links += tally.links
        total.histogram += tally.histogram
    links = total.links / samples
    links[PASSED_ON] /= TICKS_PER_S
    curves = np.empty((len(total.histogram), 0), np.float32)
    if total.histogram.size:  # numpy would visit each empty row
        curves = np.cumsum(total.histogram[:, :0:-1], axis=1, dtype=np.float32)[:, ::-1]
        curves /= samples
    outcome = Outcome(total.events[0] / (TICKS_PER_S * samples), 1 - total.events[1] / samples, links, curves)
    if not (states := [tally.room.state for tally in tallies if tally.room]):
        return outcome
    calls, passes = (np.sum([getattr(own, key) for own in states], axis=0) / samples for key in ("calls", "passes"))
    return replace(outcome, calls=calls, passes=passes)
