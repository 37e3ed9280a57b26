"""Scores of forecasts that are distributions. Lower is better, and no forecast gains by hedging."""

from collections.abc import Callable

import numpy as np
import polars as pl
from scipy.sparse import csr_array

MINUTES = 240
LATE_MIN = (1, 3, 6, 15)
# At most k whole minutes means less than k + 1; the knots lie half a grid step short of that.
KNOTS_S = np.append([0.0, 3.0], 60 * np.arange(1, MINUTES + 1) - 3)
_ARRIVALS_AT_ONCE = 2000
# Finer where the chances of long delays lie.
_CHANCE_EDGES = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)

# For some rows of a forecast: the chance of at most 0, 1, … 239 whole minutes of delay.
AtMost = Callable[[np.ndarray], np.ndarray]


def whole_minutes(delay_s: np.ndarray) -> np.ndarray:
    return np.minimum(delay_s // 60, MINUTES).astype(np.int16)


def cumulated(counts: np.ndarray) -> np.ndarray:
    return np.asarray(np.cumsum(counts, axis=1)[:, :MINUTES] / np.maximum(counts.sum(axis=1, keepdims=True), 1))


def histograms(row: np.ndarray, minute: np.ndarray, rows: int, minutes: int = MINUTES) -> csr_array:
    """Count the delays by row and minute. Few of a row's minutes ever occur, so only those are kept."""
    cells = row.astype(np.int32, copy=False), minute.astype(np.int32)
    return csr_array((np.ones(len(row), np.int32), cells), shape=(rows, minutes + 1)).copy()  # without the spare room


def as_before(counts: csr_array) -> AtMost:
    """Return the forecast that each row's delays will be as they were."""
    return lambda rows: cumulated(counts[rows].toarray())


def scores_s(at_most: AtMost, pooled: np.ndarray, row: np.ndarray, minute: np.ndarray) -> np.ndarray:
    """Return 60 · Σ (F(k) − [y ≤ k])² for each arrival, which is the ranked probability score in seconds.

    Row -1 is an arrival that the forecast lacks, where `pooled` stands in.
    """
    each_s = np.empty(len(row))
    for block in np.array_split(np.argsort(row), len(row) // _ARRIVALS_AT_ONCE + 1):
        rows, own = np.unique(row[block], return_inverse=True)
        chance, zero = np.where(rows[:, None] < 0, pooled, at_most(rows)), np.zeros((len(rows), 1))
        before, since = (np.hstack([zero, np.cumsum(part**2, axis=1)]) for part in (chance, 1 - chance))
        each_s[block] = 60 * (before[own, minute[block]] + since[own, -1] - since[own, minute[block]])
    return each_s


def crps(sample: np.ndarray, observed: float) -> float:
    """Return the continuous ranked probability score of a sample's distribution: E|X − y| − E|X − X′| / 2."""
    ordered, count = np.sort(sample), len(sample)
    return float(np.abs(ordered - observed).mean() - ordered @ (2 * np.arange(count) + 1 - count) / count**2)


def calibration_sums(chance_late: np.ndarray, minute: np.ndarray) -> pl.DataFrame:
    """Sort arrivals into classes by their chance of each of LATE_MIN, and add up chances and late arrivals."""
    parts = []
    for late_min, chance in zip(LATE_MIN, chance_late.T, strict=True):
        own, classes = np.searchsorted(_CHANCE_EDGES, chance, side="right"), len(_CHANCE_EDGES) + 1
        sums = {
            "chance_from": [0.0, *_CHANCE_EDGES],
            "arrivals": np.bincount(own, minlength=classes),
            "chance": np.bincount(own, chance, classes).astype(float),
            "observed_share": np.bincount(own, minute >= late_min, classes).astype(float),
        }
        parts.append(pl.DataFrame(sums).with_columns(late_min=pl.lit(late_min, pl.Int64)))
    return pl.concat(parts).filter(pl.col("arrivals") > 0)
