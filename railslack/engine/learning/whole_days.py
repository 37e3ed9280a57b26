"""A day's mean delay and punctuality: as the model has them over the arrivals measured on it, and as they were."""

from collections.abc import Callable

import numpy as np
import polars as pl

from railslack.engine.learning.scoring import crps
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Network, Request
from railslack.engine.propagation.simulation import LANES, _Tally, sampled_days, sampled_graph, sampled_laws

SIMULATED_DAYS = 2 * LANES
FIGURES = ("mean_delay_s", "punctuality")
_CENTRAL = (0.1, 0.9)


def _simulator(network: Network, options: Options) -> Callable[[np.ndarray], np.ndarray]:
    """Return what gives, for each simulated day, the total delay and the late arrivals among the marked events."""
    request = Request(options.punctual_under_s)
    tally = _Tally(network, request, sampled_graph(network, options.seed), sampled_laws(network.primary.laws))

    def totals(marked: np.ndarray) -> np.ndarray:
        blocks = (sampled_days(start, start + LANES, network.day_sd) for start in range(0, SIMULATED_DAYS, LANES))
        return np.asarray(np.hstack([tally.add(days, marked) for days in blocks]) * marked.sum())

    return totals


def observed_days(day: np.ndarray, delay_s: np.ndarray, late_s: float) -> np.ndarray:
    """Return each of FIGURES for each day that has arrivals, in order of date."""
    own = day - day.min()
    count = np.bincount(own)
    return np.asarray(
        [np.bincount(own, figure)[count > 0] for figure in (delay_s, delay_s < late_s)] / count[count > 0]
    )


class SimulatedDays:
    """Adds up the days over several timetables. They share their random numbers, so a bad day is bad in all."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._totals: dict[int, np.ndarray] = {}
        self._arrivals: dict[int, int] = {}

    def add(self, network: Network, day: np.ndarray, event: np.ndarray) -> None:
        """Simulate these arrivals, given by their day and their event in the network."""
        simulated, order = _simulator(network, self._options), np.argsort(day, kind="stable")
        days, starts = np.unique(day[order], return_index=True)
        known: dict[bytes, np.ndarray] = {}
        for own, part in zip(days.tolist(), np.split(order, starts)[1:], strict=True):
            marked = np.zeros(len(network.order), bool)
            marked[event[part]] = True
            if (key := np.packbits(marked).tobytes()) not in known:
                known[key] = simulated(marked)
            self._totals[own] = self._totals.get(own, 0) + known[key]
            self._arrivals[own] = self._arrivals.get(own, 0) + int(marked.sum())

    def against(self, day: np.ndarray, delay_s: np.ndarray, earlier: np.ndarray) -> pl.DataFrame:
        """Return a row for each day and figure, given all the arrivals that were added and the earlier days."""
        rows = []
        observed = observed_days(day, delay_s, self._options.punctual_under_s) if len(day) else np.empty((2, 0))
        for own, outcomes in zip(sorted(self._totals), observed.T.tolist(), strict=True):
            total_s, late = self._totals[own]
            count = self._arrivals[own]
            samples = total_s / count, (count - late) / count
            for figure, sample, past, outcome in zip(FIGURES, samples, earlier, outcomes, strict=True):
                (low, high), (past_low, past_high) = np.quantile(sample, _CENTRAL), np.quantile(past, _CENTRAL)
                row = {"day": own, "figure": figure, "arrivals": count, "observed": outcome}
                row |= {"mean": sample.mean(), "variance": sample.var(), "low": low, "high": high}
                row |= {
                    "inside": bool(low <= outcome <= high),
                    "earlier_inside": bool(past_low <= outcome <= past_high),
                }
                rows.append(row | {"crps": crps(sample, outcome), "earlier_crps": crps(past, outcome)})
        return pl.DataFrame(rows)
