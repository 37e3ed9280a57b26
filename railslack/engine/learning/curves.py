"""Each event's delay curve, as Fabijanic (2013, sections 5.1 and 6.1) fits it to the records."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np
import polars as pl
from pydantic import Field
from scipy.sparse import csr_array, vstack

from railslack.engine.delays.distributions import Law, quantile_table
from railslack.engine.learning.knock_on import blocks_of
from railslack.engine.learning.observations import Observations
from railslack.engine.learning.scoring import histograms
from railslack.engine.settings import Settings

_MEANS_S = np.geomspace(3, 7200, 260)
_SHAPES = [
    ("exponential", 1.0),
    *(("weibull", s / 20) for s in (6, 7, 8, 9, 10, 11, 12, 13, 14, 16, 18, 23, 26, 30, 40, 60)),
]
_SHAPES += [("erlang", float(stages)) for stages in (2, 3, 4, 6)]
_CURVES_AT_ONCE = 256


class CurveSettings(Settings):
    round_up_from_s: int = Field(30, ge=1, le=60, description="From this second a delay counts as the next minute")
    horizon_min: int = Field(240, ge=5, le=720, description="Longer delays are dropped")
    least_days: int = Field(10, ge=1, description="With fewer, an event gets its category's curve")
    model_trains: tuple[Literal["line", "category", "hour"], ...] = Field(
        (), description="Pool the trains alike in these"
    )
    day_type: Literal["all", "weekday", "saturday", "sunday"] = "all"


@dataclass(frozen=True, eq=False)
class Curves:
    """Rows are curves; `curve` says which one each event has. They are fitted on demand, to save memory."""

    curve: np.ndarray
    borrowed: np.ndarray  # by event: it has its category's curve
    _counts: csr_array
    _settings: CurveSettings

    def _fitted(self, rows: np.ndarray) -> Iterator[tuple[np.ndarray, dict[str, np.ndarray]]]:
        for start in range(0, len(rows), _CURVES_AT_ONCE):
            counts = self._counts[rows[start : start + _CURVES_AT_ONCE]].toarray()
            yield _best_curves(counts.astype(np.float32), self._settings)

    def chances_of(self, rows: np.ndarray) -> np.ndarray:
        """Return these curves' fitted chances, by minute."""
        chances = np.empty((len(rows), self._counts.shape[1]))
        for block, (own, _) in enumerate(self._fitted(rows)):
            chances[block * _CURVES_AT_ONCE :][: len(own)] = own
        return chances

    @cached_property
    def chances(self) -> np.ndarray:
        return self.chances_of(np.arange(self._counts.shape[0]))

    @cached_property
    def counts(self) -> np.ndarray:
        """Days by minute of delay."""
        return np.asarray(self._counts.astype(np.float32).toarray())

    @property
    def table(self) -> pl.DataFrame:
        """Distribution, share, mean_s, shape, observations and max_gap."""
        return pl.concat(pl.DataFrame(own) for _, own in self._fitted(np.arange(self._counts.shape[0])))


def _by_minute(survival: np.ndarray) -> np.ndarray:
    chances = -np.diff(survival, prepend=1, axis=-1)
    return np.maximum(chances / np.maximum(chances.sum(axis=-1, keepdims=True), 1e-300), 1e-12)


@cache
def _candidates(round_up_from_s: int, horizon_min: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the chances by candidate and minute, and their logarithms by minute and candidate."""
    edges_s = 60 * np.arange(horizon_min + 1) + round_up_from_s
    rows = []
    for family, shape in _SHAPES:
        chance, delay_s = quantile_table(Law(family.replace("erlang", "gamma"), 1, shape))
        rows.append(_by_minute(np.interp(edges_s / _MEANS_S[:, None], delay_s, chance)))
    chances = np.concatenate(rows)
    return chances, np.log(chances).T.astype(np.float32, order="C")


def _best_curves(counts: np.ndarray, s: CurveSettings) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Fit every family to the binned days by maximum likelihood, and choose by the Bayesian information criterion."""
    days, minutes = counts.sum(axis=1), np.arange(counts.shape[1])
    penalty = 0.5 * np.log(np.maximum(days, 1))
    candidates, logs = _candidates(s.round_up_from_s, s.horizon_min)
    has_shape = np.arange(len(candidates)) >= len(_MEANS_S)
    # Minutes without a day add nothing to any likelihood.
    seen = np.flatnonzero(counts.any(axis=0))
    likelihood = counts[:, seen] @ logs[seen]
    likelihood[:, len(_MEANS_S) :] -= penalty[:, None]
    best = likelihood.argmax(axis=1)
    # 1 - a·exp(-λx) has its estimate in closed form: the late days are geometric.
    late = np.maximum(days - counts[:, 0], 1e-9)
    ratio = np.clip(1 - late / np.maximum(counts @ minutes, 1e-9), 1e-3, 0.999)
    mean_s = -60 / np.log(ratio)
    share = np.minimum(late / np.maximum(days, 1) * np.exp(s.round_up_from_s / mean_s), 1)
    modified = _by_minute(share[:, None] * np.exp(-(60 * minutes + s.round_up_from_s) / mean_s[:, None]))
    others = candidates[best]
    wins = (counts * np.log(modified / others)).sum(axis=1) - penalty * ~has_shape[best] > 0
    chances = np.where(wins[:, None], modified, others)
    shapes = best // len(_MEANS_S)
    table = {
        "distribution": np.where(wins, "modified_exponential", np.array([family for family, _ in _SHAPES])[shapes]),
        "share": np.where(wins, share, 1),
        "mean_s": np.where(wins, mean_s, _MEANS_S[best % len(_MEANS_S)]),
        "shape": np.where(wins, 1, np.array([shape for _, shape in _SHAPES])[shapes]),
        "observations": days.astype(np.int64),
        "max_gap": np.abs(np.cumsum(chances - counts / np.maximum(days, 1)[:, None], axis=1)).max(axis=1),
    }
    return chances, table


def _days_by_minute(observations: Observations, s: CurveSettings) -> csr_array:
    types = np.array([("weekday", "saturday", "sunday")[max(date.weekday() - 4, 0)] for date in observations.dates])
    is_wanted, parts = (types == s.day_type) | (s.day_type == "all"), []
    for block in blocks_of(observations.delay_s):
        minute = (observations.delay_s[block][:, is_wanted] + 60 - s.round_up_from_s) // 60
        events, days = np.nonzero(minute <= s.horizon_min)
        parts.append(histograms(events, minute[events, days], len(minute), s.horizon_min))
    return vstack(parts, format="csr")


def fit_curves(observations: Observations, s: CurveSettings) -> Curves:
    day, t = observations.plan.day, observations.plan.day.timetable
    by_event = _days_by_minute(observations, s)
    leaves = np.arange(day.events) // 2 * 2
    labels = pl.DataFrame(
        {
            "event": np.arange(day.events),
            "is_arrival": day.is_arrival,
            "from": day.station[leaves],
            "to": day.station[leaves + 1],
            "line": pl.Series(t.lines).gather(day.train),
            "category": pl.Series(t.categories).gather(day.train),
            "hour": day.planned_s // 3600,
        }
    )

    def pools(*columns: str) -> np.ndarray:
        return labels.select(pl.struct(*columns).rank("dense")).to_series().to_numpy().astype(np.int64) - 1

    levels = [pools("is_arrival", "from", "to", *s.model_trains) if s.model_trains else pools("event")]
    levels += [pools("is_arrival", "category"), np.zeros(day.events, np.int64)]
    curve = np.full(day.events, -1)
    first_of_level, counts, days = [0], [], by_event.sum(axis=1)
    for level in levels:
        enough = (np.bincount(level, days) >= s.least_days) | (level is levels[-1])
        takes = (curve < 0) & enough[level]
        used = np.unique(level[takes])
        row = np.full(level.max() + 1, -1)
        row[used] = first_of_level[-1] + np.arange(len(used))
        curve[takes] = row[level[takes]]
        events = np.flatnonzero(row[level] >= 0)
        members = np.ones(len(events), np.int32), (row[level[events]] - first_of_level[-1], events)
        counts.append(csr_array(members, shape=(len(used), day.events)) @ by_event)
        first_of_level.append(first_of_level[-1] + len(used))
    return Curves(curve, curve >= first_of_level[1], vstack(counts, format="csr"), s)
