"""The distributions of primary delays, given that there is one."""

import math
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import all_of
from railslack.engine.settings import Settings
from railslack.engine.text import Text

Seconds = Annotated[float, Field(ge=0, le=7 * DAY_S)]
Family = Literal["exponential", "modified_exponential", "weibull", "erlang", "gamma", "lognormal", "histogram"]

# Quantiles are tabulated at the chances exp(-t). Steps in t follow a long tail evenly;
# the extra ones near 0 follow the steep start of a bell-shaped density.
TABLE_STEPS_PER_UNIT = 64
TABLE_END = 23
_TABLE_T = np.concatenate(
    [
        [0],
        np.geomspace(1e-7, 0.125, 64, endpoint=False),
        np.arange(8, TABLE_END * TABLE_STEPS_PER_UNIT + 1) / TABLE_STEPS_PER_UNIT,
    ]
)


class Law(NamedTuple):
    """A distribution, in a form that is cheap to compare."""

    family: str
    mean_s: float = 0
    shape: float = 1
    max_s: float = math.inf
    points_s: tuple[float, ...] = ()  # a histogram's values, or the edges of its bins
    weights: tuple[float, ...] = ()

    @property
    def is_discrete(self) -> bool:
        return self.family == "histogram" and len(self.points_s) == len(self.weights)

    def phases(self) -> list[tuple[float, float, int]]:
        """Return the law as a mix of (weight, mean of one stage, stages), or nothing if it is none."""
        stages = int(self.shape)
        if self.family in ("exponential", "gamma") and stages == self.shape <= 8 and math.isinf(self.max_s):
            return [(1.0, self.mean_s / stages, stages)]
        return []


class Distribution(Settings):
    distribution: Family = "exponential"
    mean_s: Seconds | None = Field(None, description="Mean of a delay that occurs, before the cap")
    shape: float | None = Field(None, ge=0.1, le=1000, description="Weibull, Erlang or gamma shape; lognormal sigma")
    values_s: tuple[Seconds, ...] | None = Field(None, description="A histogram's exact delays")
    edges_s: tuple[Seconds, ...] | None = Field(None, description="The edges of a histogram's bins")
    weights: tuple[Annotated[float, Field(ge=0, le=1e15)], ...] | None = None
    max_s: Seconds | None = Field(None, description="Longer delays are cut to this")

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        name = self.distribution
        if name == "histogram":
            needed = {"weights", "values_s" if self.edges_s is None else "edges_s"}
        else:
            needed = {"mean_s"} if name.endswith("exponential") else {"mean_s", "shape"}
        given = {key for key in ("mean_s", "shape", "values_s", "edges_s", "weights") if getattr(self, key) is not None}
        if given != needed and not (self._never_occurs() and not given):
            raise ValueError(
                Text("the {distribution} distribution takes {keys}", distribution=name, keys=all_of(sorted(needed)))
            )
        if name == "erlang" and self.shape is not None and self.shape % 1:
            raise ValueError(Text("an Erlang shape is a whole number; use gamma for others"))
        if name == "lognormal" and self.shape is not None and self.shape > 3:
            raise ValueError(Text("a lognormal shape is the sigma of the logarithm, at most 3"))
        if self.weights is not None:
            points = self.edges_s or self.values_s or ()
            if len(points) != len(self.weights) + (self.edges_s is not None) or not sum(self.weights):
                raise ValueError(Text("a histogram needs one weight per value or bin, not all of them zero"))
            if any(low >= high for low, high in pairwise(points)):
                raise ValueError(Text("a histogram's values or edges must rise"))
        return self

    def _never_occurs(self) -> bool:
        return False

    @property
    def law(self) -> Law:
        max_s = math.inf if self.max_s is None else self.max_s
        if self.weights is not None:
            return Law("histogram", max_s=max_s, points_s=self.edges_s or self.values_s or (), weights=self.weights)
        if not self.mean_s:
            return Law("histogram", points_s=(0.0,), weights=(1.0,))
        # 1 - a·exp(-λx) is the exponential distribution with share a.
        family = {"modified_exponential": "exponential", "erlang": "gamma"}.get(self.distribution, self.distribution)
        return Law(family, self.mean_s, self.shape or 1, max_s)


@lru_cache(maxsize=4096)
def quantile_table(law: Law) -> tuple[np.ndarray, np.ndarray]:
    """Return the corners of the survival function: falling chances from 1 to 0, and rising delays.

    Both methods of propagation work from this table, so they see the same distribution.
    """
    if law.family == "histogram":
        # A fitted model has tens of thousands of these, too short for numpy to pay.
        above, points_s = [*accumulate(reversed(law.weights), initial=0.0)][::-1], list(law.points_s)
        if law.is_discrete:
            above, points_s = sorted(2 * above, reverse=True)[1:-1], [s for s in points_s for _ in range(2)]
        chance, delay_s = np.array(above) / above[0], np.array(points_s)
    else:
        chance = np.exp(-_TABLE_T)
        delay_s = _exceeded_with(law, chance)
        chance, delay_s = np.append(chance, 0), np.append(delay_s, delay_s[-1])
    if law.max_s < delay_s[-1]:
        below = delay_s <= law.max_s
        at_cap = np.interp(law.max_s, delay_s, chance, left=1)
        chance = np.append(chance[below], [at_cap, 0])
        delay_s = np.append(delay_s[below], [law.max_s, law.max_s])
    return chance, delay_s


def _exceeded_with(law: Law, chance: np.ndarray) -> np.ndarray:
    if law.family in ("exponential", "weibull"):
        return law.mean_s / math.gamma(1 + 1 / law.shape) * np.abs(np.log(chance)) ** (1 / law.shape)
    from scipy import special  # slow to import, and the usual exponential delays do without it

    if law.family == "gamma":
        return law.mean_s / law.shape * special.gammainccinv(law.shape, chance)
    return law.mean_s * np.exp(-law.shape * special.ndtri(chance) - law.shape**2 / 2)


def capped_mean_s(law: Law, cap_s: np.ndarray) -> np.ndarray:
    """Return E[min(delay, cap)] for each cap: the area under the survival function up to it."""
    chance, delay_s = quantile_table(law)
    chance, delay_s = np.append(1, chance), np.append(0, delay_s)
    area = np.append(0, np.cumsum(np.diff(delay_s) * (chance[1:] + chance[:-1]) / 2))
    cap_s = np.minimum(cap_s, delay_s[-1])
    corner = np.searchsorted(delay_s, cap_s, side="right") - 1
    return area[corner] + (cap_s - delay_s[corner]) * (chance[corner] + np.interp(cap_s, delay_s, chance)) / 2


def on_grid(law: Law, step_s: float, points: int) -> np.ndarray:
    """Return P(delay > k steps), with each delay split between its two neighbours so that the mean is kept."""
    points = min(points, math.ceil(quantile_table(law)[1][-1] / step_s))
    return np.clip(np.diff(capped_mean_s(law, np.arange(points + 1) * step_s)) / step_s, 0, 1)


def shared_out(delay_s: np.ndarray, chances: np.ndarray, values_s: np.ndarray) -> np.ndarray:
    """Return the chances of `values_s`, with each delay split between its two neighbours so that the mean is kept."""
    place = np.interp(delay_s, values_s, np.arange(len(values_s)))
    below = np.minimum(place.astype(np.int64), len(values_s) - 2)
    above = chances * (place - below)
    return np.bincount(below, chances - above, len(values_s)) + np.bincount(below + 1, above, len(values_s))
