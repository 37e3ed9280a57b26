"""How simulated days differ from one another."""

import numpy as np

from railslack.engine.analyses.check import Summary
from railslack.engine.propagation.simulation import MEAN_DELAY, PUNCTUALITY, Simulation


class DailyPunctuality(Summary):
    """The punctuality of whole days, as shares. One day in ten is below `p10`, and one in ten above `p90`."""

    sd: float
    p10: float
    p50: float
    p90: float


def daily_punctuality(simulation: Simulation, variant: int) -> DailyPunctuality:
    punctuality = 1 - simulation.daily[PUNCTUALITY, variant].astype(float)
    # The days are kept in single precision, so further digits mean nothing.
    sd, p10, p50, p90 = np.round([punctuality.std(ddof=1), *np.quantile(punctuality, [0.1, 0.5, 0.9])], 6).tolist()
    return DailyPunctuality(sd=sd, p10=p10, p50=p50, p90=p90)


def bad_days_of(simulation: Simulation) -> np.ndarray:
    """Return the daily figures of the worst tenth of days.

    All variants choose them together. On its own worst days, any one variant would look worse than the others.
    """
    together_s = simulation.daily[MEAN_DELAY].sum(axis=0, dtype=float)
    worst = np.argsort(-together_s, kind="stable")[: len(together_s) // 10]
    return simulation.daily[:, :, worst].astype(float)
