"""How well a mean over arrivals is known. Bad days hit many trains at once, so the days are the trials."""

from typing import NamedTuple

import numpy as np

LEAST_DAYS = 5
_RESAMPLES = 2000


class Interval(NamedTuple):
    low: float
    high: float
    block_days: int


def block_days(residual: np.ndarray) -> int:
    """Return how many days in a row to draw together: (6ρ²n / (1 − ρ²)²)^⅓, but at most a fifth of them.

    That is the best length for a circular bootstrap if each day takes ρ of the day before.
    """
    spread = float(residual @ residual)
    rho = float(np.clip(residual[1:] @ residual[:-1] / spread, 0, 0.99)) if spread else 0.0
    best = (6 * rho**2 * len(residual) / (1 - rho**2) ** 2) ** (1 / 3)
    return max(min(round(best), len(residual) // LEAST_DAYS), 1)


def interval(total: np.ndarray, count: np.ndarray, seed: int) -> Interval | None:
    """Return the 95 % interval of Σ total / Σ count, given both by day in order of date. None with too few days."""
    from scipy.special import stdtrit

    days = len(total)
    if days < LEAST_DAYS:
        return None
    mean = total.sum() / count.sum()
    length = block_days(total - mean * count)
    starts = np.random.default_rng(seed % 2**64).integers(days, size=(_RESAMPLES, -(-days // length), 1))
    drawn = (starts + np.arange(length)).reshape(_RESAMPLES, -1)[:, :days] % days
    ends = np.quantile(total[drawn].sum(axis=1) / count[drawn].sum(axis=1), [0.025, 0.975])
    # Plain percentiles are too narrow with few blocks; this widens them as Student's t does a normal interval.
    blocks = days / length
    low, high = mean + (ends - mean) * np.sqrt(blocks / (blocks - 1)) * stdtrit(blocks - 1, 0.975) / 1.96
    return Interval(float(low), float(high), length)
