"""Fits distributions to a timetable's buffer times, and ranks them by the Bayesian information criterion."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import gammaincc, ndtr

from railslack.engine.capacity.buffers import Buffer, cut_normal_mean

_Beyond = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _hyperexponential(share: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Two phases that each bring half of the mean."""
    return share * np.exp(-2 * share * x) + (1 - share) * np.exp(-2 * (1 - share) * x)


def fit_buffers(buffers_s: np.ndarray, resolution_s: float) -> list[tuple[float, Buffer]]:
    """Return each family's BIC and best member, the best first.

    Timetables round, so a buffer stands for an interval of `resolution_s`, and constant or empirical buffers can be
    compared with the smooth families. Every member has the observed mean, which keeps the number of trains.
    """
    values_s, counts = np.unique(np.round(buffers_s, 3), return_counts=True)
    total, mean_s = len(buffers_s), float(buffers_s.mean())
    edges = np.maximum(np.concatenate([values_s - resolution_s / 2, values_s + resolution_s / 2]), 0) / mean_s

    def best(beyond: _Beyond, low: float, high: float, parameters: int = 2) -> tuple[float, float]:
        for _ in range(2 if low < high else 1):
            tried = np.geomspace(low, high, 17 if low < high else 1)
            tails = beyond(tried[:, None], edges)
            likelihood = np.log(np.maximum(tails[:, : len(counts)] - tails[:, len(counts) :], 1e-300)) @ counts
            at = int(likelihood.argmax())
            low, high = tried[max(at - 1, 0)], tried[min(at + 1, len(tried) - 1)]
        return parameters * math.log(total) - 2 * float(likelihood[at]), float(tried[at])

    fits = [(best(lambda rate, x: np.exp(-rate * x), 1, 1, 1)[0], Buffer(mean_s=mean_s))]
    if len(counts) == 1:
        return [(math.log(total), Buffer(distribution="constant", mean_s=mean_s)), *fits]
    bic, shape = best(lambda shape, x: gammaincc(shape, shape * x), 0.05, 2000)
    fits.append((bic, Buffer(distribution="gamma", mean_s=mean_s, shape=shape)))
    bic, cv = best(lambda cv, x: ndtr((1 - x * cut_normal_mean(cv)) / cv) / ndtr(1 / cv), 0.01, 2)
    fits.append((bic, Buffer(distribution="normal", mean_s=mean_s, sd_s=max(cv * mean_s, 0.001))))
    bic, share = best(_hyperexponential, 0.005, 0.5)
    rates = (-2 * share / mean_s, 0.0), (0.0, -2 * (1 - share) / mean_s)
    fits.append((bic, Buffer(distribution="phase_type", mean_s=mean_s, start=(share, 1 - share), rates_per_s=rates)))
    # A regular timetable has only a few different buffers, each with its value and its weight.
    bic = (2 * len(counts) - 1) * math.log(total) - 2 * float(counts @ np.log(counts / total))
    fits.append((bic, Buffer(distribution="empirical", values_s=values_s.tolist(), weights=counts.tolist())))
    return sorted(fits, key=lambda fit: fit[0])
