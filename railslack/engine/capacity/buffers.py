"""Distributions of buffer times. All that the capacity formula needs of one is its moment generating function."""

import math
from collections.abc import Callable
from functools import cached_property, reduce
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import erfcx, ndtr

from railslack.engine.settings import Settings
from railslack.engine.text import Text

Duration = Annotated[float, Field(ge=0, le=7 * 86_400)]
_NEEDS = {
    "exponential": {"mean_s"},
    "constant": {"mean_s"},
    "gamma": {"mean_s", "shape"},
    "erlang": {"mean_s", "shape"},
    "normal": {"mean_s", "sd_s"},
    "phase_type": {"start", "rates_per_s"},
    "empirical": {"values_s"},
}


def _and(first: str, second: str) -> str:
    return Text("{first} and {second}", first=first, second=second)


def _or(first: str, second: str) -> str:
    return Text("{first} or {second}", first=first, second=second)


def cut_normal_mean(cv: np.ndarray | float) -> np.ndarray:
    """Return the mean of a normal distribution around 1 without its part below 0."""
    return 1 + cv * np.exp(-0.5 / cv**2) / math.sqrt(2 * math.pi) / ndtr(1 / cv)


class Buffer(Settings):
    """With a `mean_s`, a phase-type or empirical distribution is stretched to it."""

    distribution: Literal["exponential", "constant", "gamma", "erlang", "normal", "phase_type", "empirical"] = (
        "exponential"
    )
    mean_s: float | None = Field(None, ge=0.001, le=7 * 86_400)
    shape: float | None = Field(None, ge=0.01, le=1e6)
    sd_s: float | None = Field(None, ge=0.001, le=7 * 86_400)
    start: tuple[Annotated[float, Field(ge=0)], ...] | None = Field(None, min_length=1, max_length=200)
    rates_per_s: tuple[tuple[float, ...], ...] | None = None
    values_s: tuple[Duration, ...] | None = Field(None, min_length=1)
    weights: tuple[Annotated[float, Field(ge=0, le=1e15)], ...] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        given = {key for key, value in self if value is not None} - {"distribution"}
        needed = _NEEDS[self.distribution]
        if missing := sorted(needed - given):
            raise ValueError(Text("{law} buffers need {keys}", law=self.distribution, keys=reduce(_and, missing)))
        if surplus := sorted(given - needed - {"mean_s"} - ({"weights"} if self.values_s else set())):
            raise ValueError(Text("{law} buffers have no {keys}", law=self.distribution, keys=reduce(_or, surplus)))
        if self.distribution == "erlang" and self.shape and self.shape % 1:
            raise ValueError(Text("an Erlang distribution's shape is a whole number; or call it gamma"))
        if (
            self.values_s
            and self.weights is not None
            and (len(self.weights) != len(self.values_s) or not any(self.weights))
        ):
            raise ValueError(Text("give one weight for each value, not all 0"))
        if self.start and self.rates_per_s is not None:
            _check_phases(np.array(self.start), self.rates_per_s)
        if not self.mean >= 0.001 or not self._unit[0] > 0:
            raise ValueError(Text("the mean buffer must be above 0"))
        return self

    @cached_property
    def _unit(self) -> tuple[float, Callable[[float], float]]:
        """The distribution's own mean, and E[exp(-s B)] for B stretched to a mean of 1."""
        if self.values_s:
            values_s = np.array(self.values_s)
            weights = np.array(self.weights or [1.0] * len(values_s))
            weights = weights / weights.sum()
            mean_s = float(weights @ values_s)
            return mean_s, lambda s: float(weights @ np.exp(-s / mean_s * values_s))
        if self.start:
            start, rates = np.array(self.start), np.array(self.rates_per_s)
            mean_s, ending = float(start @ np.linalg.solve(-rates, np.ones(len(start)))), -rates.sum(axis=1)
            return mean_s, lambda s: float(
                1 - start.sum() + start @ np.linalg.solve(s / mean_s * np.eye(len(start)) - rates, ending)
            )
        assert self.mean_s is not None
        if self.sd_s:
            cv = self.sd_s / self.mean_s
            return self.mean_s, lambda s: _cut_normal(s / float(cut_normal_mean(cv)), cv)
        if self.distribution == "constant":
            return self.mean_s, lambda s: math.exp(-s)
        shape = self.shape or 1
        return self.mean_s, lambda s: math.exp(-shape * math.log1p(s / shape))

    @property
    def mean(self) -> float:
        return self.mean_s or self._unit[0]

    def passing_chance(self, mean_s: float, delay_s: float) -> float:
        """Return how often an exponential delay of this mean outlasts a buffer of this shape and that mean."""
        return self._unit[1](mean_s / delay_s)


def _cut_normal(s: float, cv: float) -> float:
    edge = 1 / cv - cv * s
    if edge > 0:
        return math.exp(s * (cv**2 * s / 2 - 1)) * float(ndtr(edge) / ndtr(1 / cv))
    return math.exp(-0.5 / cv**2) * float(erfcx(-edge / math.sqrt(2)) / 2 / ndtr(1 / cv))  # the same, without overflow


def _check_phases(start: np.ndarray, rows: tuple[tuple[float, ...], ...]) -> None:
    if [len(row) for row in rows] != [len(start)] * len(start) or start.sum() > 1 + 1e-9:
        raise ValueError(Text("start holds one chance for each phase, and rates_per_s a square of rates"))
    rates = np.array(rows)
    is_sound = (rates - np.diag(rates.diagonal()) >= 0).all() and (rates.sum(axis=1) <= 1e-12).all()
    if not is_sound or np.abs(rates).max() > 1e6 or np.linalg.eigvals(rates).real.max() > -1e-9:
        raise ValueError(
            Text("rates_per_s needs no negative rate off its diagonal, no row above 0, and an end to every phase")
        )
