"""Learns the day factor: the one with which simulated days differ as much in punctuality as the real ones did.

A day with few measurements scatters more, and so does a day on which other trains ran. So each arrival is set against
its own usual punctuality, and the simulated days are measured at just the arrivals at which the real ones were.
"""

from dataclasses import dataclass, replace

import numpy as np

from railslack.engine.delays.model import DayFactor
from railslack.engine.learning.observations import Observations
from railslack.engine.progress import stage
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Network, Request
from railslack.engine.propagation.simulation import late_beyond_usual
from railslack.engine.text import Text

_LEAST_DAYS = 20
# With fewer days, an arrival has no usual punctuality to be set against.
_LEAST_MEASURED = 5
# Standard errors by which real days must differ more than those of independent delays. The test's figure is skewed.
_CERTAIN = 3.0
# So many real days lend their pattern of measurements to the simulated ones.
_PATTERNS = 32
_SMALLEST_SD, _LARGEST_SD = 0.01, 3.0
_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class RealDays:
    variance: float  # of a day's share of late arrivals, about what is usual for those arrivals
    days: float  # the number of equally well measured days that would say as much
    patterns: np.ndarray  # by some representative days and event: whether it was measured
    options: Options

    @classmethod
    def of(cls, observations: Observations, options: Options) -> "RealDays | None":
        """Return None where the days are too few to tell."""
        count, (_, usual) = observations.statistics(options.punctual_under_s)
        known = observations.plan.day.counted & (count >= _LEAST_MEASURED)
        # An arrival's own days have drawn its usual punctuality towards themselves.
        widened = np.sqrt(count / np.maximum(count - 1, 1))
        arrivals, beyond = np.zeros((2, len(observations.dates)))
        for day, delay_s in enumerate(observations.delay_s.T):
            own = known & ~np.isnan(delay_s)
            arrivals[day] = own.sum()
            beyond[day] = ((delay_s[own] >= options.punctual_under_s) - usual[own]) @ widened[own]
        weight = arrivals * observations.day_weight
        if np.count_nonzero(weight) < _LEAST_DAYS:
            return None
        weight /= weight.sum()
        order = np.argsort(arrivals, kind="stable")
        chosen = order[np.searchsorted(np.cumsum(weight[order]), (np.arange(_PATTERNS) + 0.5) / _PATTERNS)]
        patterns = np.ascontiguousarray(known & ~np.isnan(observations.delay_s[:, chosen].T))
        variance = weight @ (beyond / np.maximum(arrivals, 1)) ** 2
        return cls(float(variance), float(1 / (weight @ weight)), patterns, options)

    def _squares(self, network: Network, sd: float) -> np.ndarray:
        """Return for each of many simulated days what `variance` is the mean of."""
        trial = replace(network, primary=replace(network.primary, day_factor=DayFactor(sd=sd)))
        days = 2 ** int(np.clip(np.log2(2e7 / len(network.order) / _PATTERNS), 4, 8))
        request = Request(self.options.punctual_under_s)
        return late_beyond_usual(trial, request, self.patterns, days, self.options.seed).ravel() ** 2

    def differ_more_than(self, network: Network) -> bool:
        """Say whether the real days differ more than independent delays could make them by chance."""
        squares = self._squares(network, 0)
        return bool(self.variance > squares.mean() + _CERTAIN * squares.std() / np.sqrt(self.days) + 1e-12)

    @stage(Text("Learning how days differ"))
    def factor_for(self, network: Network, sd: float = 0.5) -> DayFactor:
        """Search from `sd`. What the factor adds to the variance grows about as a power of it."""
        alike = self._squares(network, 0).mean()
        wanted, power, before = max(self.variance - alike, 1e-12), 2.0, None
        for _ in range(_ROUNDS):
            added = max(self._squares(network, sd).mean() - alike, 1e-12)
            if before:
                power = float(np.clip(np.log(added / before[1]) / np.log(sd / before[0]), 0.5, 2))
            before = sd, added
            sd = float(np.clip(sd * np.clip((wanted / added) ** (1 / power), 1 / 3, 3), _SMALLEST_SD, _LARGEST_SD))
            if abs(sd - before[0]) < 0.02 * sd:
                break
        return DayFactor(sd=round(sd, 3))
