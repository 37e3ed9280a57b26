"""Projected descent on the prices of the backward pass (after Kroon and others, 2008)."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from railslack.engine.optimise.retiming.effects import rides
from railslack.engine.optimise.retiming.projection import PARTS, Steps, project, rounded, settled
from railslack.engine.optimise.retiming.room import stated_sign_ons
from railslack.engine.propagation.network import Network
from railslack.engine.propagation.simulation import block_for, sampled_days, sampled_graph, sampled_laws
from railslack.engine.propagation.slopes import slopes

# The days are always dealt into this many hands, so that the result does not depend on the number of threads.
HANDS = 2
_MOMENTUM = 0.9
_FIRST_STEP_S = 30.0  # a fraction of a usual primary delay; from 20 to 50 s the gain is much the same
# A time does not move for less than this many seconds of delay per second.
_LEAST_GAIN = 1e-3
_LEAST_WEIGHT = 0.05
_ROUNDINGS = 8
_RIDE_GAIN = 0.003


class Days:
    """Sampled days of a network whose events take the shifts of others: in an unrolled day, those of the period."""

    def __init__(
        self,
        network: Network,
        follows: np.ndarray,
        events: int,
        keep_rides: bool,
        seed: int,
        pool: ThreadPoolExecutor,
    ) -> None:
        graph, a = network.graph, network.graph.activities
        self._network, self._pool, self._events = network, pool, events
        self._graph, self._laws = sampled_graph(network, seed), sampled_laws(network.primary.laws)
        # One more event never moves. It stands for the outside world, and for both ends of what moves with its train.
        is_tied = a.source >= 0
        self._source = np.where(is_tied, follows[a.source], events)
        is_tied[stated_sign_ons(graph)] = True
        self._target = np.where(is_tied, follows[a.target], events)
        ending, beginning = rides(graph.day)
        # By event: what a second later adds to the mean planned ride, if that is to be kept.
        self.lengthens = np.bincount(follows, ending - beginning, events) * keep_rides
        self.arrivals = int(graph.day.counted.sum())
        self._lanes = int(np.clip(1e6 / graph.day.events // 32, 1, 16) * 32)
        self._hands = [
            (block_for(network, self._lanes), np.empty((graph.day.events, self._lanes), np.int16), np.empty(len(a)))
            for _ in range(HANDS)
        ]

    def run(self, shift_s: np.ndarray, turn: int) -> float:
        """Simulate the days of this turn, and return the total delay on a mean one."""
        shift_s = np.append(shift_s, 0)
        self._graph.slack_s[:] = self._network.graph.slack_s + shift_s[self._target] - shift_s[self._source]

        def hand(index: int) -> float:
            (block, cause, price), start = self._hands[index], (turn * HANDS + index) * self._lanes
            block = block._replace(days=sampled_days(start, start + self._lanes))
            return slopes(
                self._graph, self._laws, self._network.walk, block, self._network.graph.day.counted, cause, price
            )

        return sum(self._pool.map(hand, range(HANDS))) / (HANDS * self._lanes)

    def prices(self) -> tuple[np.ndarray, np.ndarray]:
        """Return by event what a second later saved on those days, and what it cost."""
        price = sum(own for *_, own in self._hands) / (HANDS * self._lanes)
        saved, cost = (np.bincount(end, price, self._events + 1)[:-1] for end in (self._target, self._source))
        return saved, cost


def descend(
    days: Days, steps: Steps, resolution_s: float, start: np.ndarray, rounds: int, done: Callable[[], None]
) -> np.ndarray:
    """Return good shifts in steps, which need not be whole. Each round sees new days."""
    shift, before, mean = start.astype(float), start.astype(float), np.zeros(len(start))
    push, held, weight = np.zeros(len(steps.first)), np.zeros(len(start)), np.zeros(len(start))
    sweeps, ride_price = int(np.clip(1e6 / max(len(push), 1), 4, 40)), 0.0
    for turn in range(rounds):
        ahead = shift + _MOMENTUM * (shift - before)
        days.run(ahead * resolution_s, turn)
        saved, cost = days.prices()
        # A second on the mean ride gets the price at which that no longer grows.
        longer_s = float(days.lengthens @ ahead) * resolution_s
        ride_price = max(ride_price + _RIDE_GAIN * longer_s, 0)
        ride_cost = max(ride_price + 5 * _RIDE_GAIN * longer_s, 0) * days.arrivals * days.lengthens
        # Delay bends about as sharply with a time as the prices around it are high.
        weight += (saved + cost - weight) / min(turn + 1, 20)
        give = _FIRST_STEP_S * (1 - turn / rounds) / resolution_s / (weight + _LEAST_WEIGHT)
        before, shift = (
            shift,
            ahead + give * (saved - cost - ride_cost - _LEAST_GAIN * np.clip(ahead * resolution_s, -1, 1)),
        )
        project(steps, give, shift, push, held, sweeps)
        if (late := turn - rounds * 3 // 4) >= 0:
            mean += (shift - mean) / (late + 1)
        done()
    return mean


def whole_steps(days: Days, steps: Steps, resolution_s: float, shift: np.ndarray, turn: int) -> np.ndarray:
    """Return the best of several roundings, by the days of a turn."""
    parts = settled(steps, shift)
    choices = [rounded(parts, up_from) for up_from in range(PARTS // _ROUNDINGS // 2, PARTS, PARTS // _ROUNDINGS)]

    def delay_s(own: np.ndarray) -> float:
        own_s = own * resolution_s
        return days.run(own_s, turn) + days.run(own_s, turn + 1) + 2 * days.arrivals * max(days.lengthens @ own_s, 0)

    return min(choices, key=delay_s)
