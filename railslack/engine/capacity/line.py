"""Knock-on delay on a line: the STRELE formula as Zieger, Weik and Nießen (2018) extend it."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from railslack.engine.capacity.buffers import Buffer
from railslack.engine.capacity.queues import strictness
from railslack.engine.capacity.station import Period, Share
from railslack.engine.settings import Located, Settings
from railslack.engine.text import Text

Time = Annotated[float, Field(ge=1, le=86_400)]
_OF_MEANS = ("passenger_share", "delay_share", "mean_delay_s", "headway_s")
_OF_RANKS = ("same_rank_share", "headway_same_rank_s", "headway_other_rank_s")


class ModelTrain(Settings):
    """One kind of train in a line's mix."""

    name: str
    trains: float = Field(1, gt=0, le=1e9, description="Its part in the mix, as a number or a share")
    rank: int = Field(1, description="The lower goes first")
    passenger: bool = True
    delay_share: Share
    mean_delay_s: Time
    headways_s: tuple[Time, ...] = Field(description="To each model train behind it, in the file's order")


class LineModel(Located):
    """The content of a line file: either mean values, or model trains."""

    version: Literal[1] = 1
    name: str = "line"
    period_s: Period
    buffer: Buffer
    passenger_share: Share | None = None
    delay_share: Share | None = None
    mean_delay_s: Time | None = None
    headway_s: Time | None = None
    same_rank_share: Share | None = Field(None, description="Default: 1")
    headway_same_rank_s: Time | None = Field(None, description="Default: headway_s")
    headway_other_rank_s: Time | None = Field(None, description="Default: headway_s")
    train: tuple[ModelTrain, ...] = Field((), max_length=100)

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if not self.train:
            if missing := [key for key in _OF_MEANS if getattr(self, key) is None]:
                raise ValueError(Text("give {keys}, or else [[train]] tables", keys=", ".join(missing)))
            return self
        if surplus := [key for key in (*_OF_MEANS, *_OF_RANKS) if getattr(self, key) is not None]:
            raise ValueError(Text("model trains bring their own {keys}", keys=", ".join(surplus)))
        if wrong := [train.name for train in self.train if len(train.headways_s) != len(self.train)]:
            raise ValueError(
                Text(
                    "{name} needs one headway for each of the {count} model trains",
                    name=wrong[0],
                    count=len(self.train),
                )
            )
        z = np.array([train.headways_s for train in self.train])
        for first, between, last in np.argwhere(z[:, :, None] + z[None] < z[:, None] - 1e-9)[:1]:
            a, b, c = (self.train[index].name for index in (first, between, last))
            raise ValueError(
                Text(
                    "{last} could follow {first} sooner with {between} between them than without, "
                    "so a headway is wrong",
                    last=c,
                    first=a,
                    between=b,
                )
            )
        return self


class Formula:
    """A line's figures as functions of its mean buffer."""

    def __init__(self, line: LineModel) -> None:
        self.line = line
        self._shares = np.array([train.trains for train in line.train]) / sum(train.trains for train in line.train)
        self._z = np.array([train.headways_s for train in line.train])
        self.headway_s = line.headway_s or float(self._shares @ self._z @ self._shares)
        own = float(self._shares @ [train.passenger for train in line.train])
        self.passenger_share = own if line.passenger_share is None else line.passenger_share
        # Seconds of knock-on delay in each second of the period.
        self.permitted = 0.260 * strictness(self.passenger_share)

    def knock_on_s(self, buffer_s: float) -> float:
        """Return the mean knock-on delay of one train."""
        return self._of_mix(buffer_s) if self.line.train else self._of_means(buffer_s)

    def _of_means(self, b: float) -> float:
        line, z = self.line, self.headway_s
        p, t, same = line.delay_share or 0, line.mean_delay_s or 1, line.same_rank_share
        same, z_same, z_other = (
            1 if same is None else same,
            line.headway_same_rank_s or z,
            line.headway_other_rank_s or z,
        )
        passing = line.buffer.passing_chance(b, t)
        first_order = same * math.expm1(-z_same / t) ** 2 - (1 - same) * z_other / t * math.expm1(-2 * z_other / t)
        higher_orders = z / b * math.expm1(-z / t) ** 2
        return (p - p * p / 2) * t * passing / (1 - passing * math.exp(-z / t)) * (first_order + higher_orders)

    def _of_mix(self, b: float) -> float:
        """Sum over each late train, each train that it meets, and every run of trains between the two."""
        trains, shares, z, total_s = self.line.train, self._shares, self._z, 0.0
        rank, late, mean_s = np.array([(train.rank, train.delay_share, train.mean_delay_s) for train in trains]).T
        for i, t in enumerate(mean_s):
            passing = self.line.buffer.passing_chance(b, t)
            # Headways count beyond the pair's own. None is negative, so nothing overflows.
            step = passing * shares * np.exp(-(z[i][:, None] + z - z[i]) / t)
            meets = np.linalg.solve(np.eye(len(z)) - step.T, passing * shares)
            later = late[i] * (1 - late * mean_s / (t + mean_s))  # than the other train, which may be late too
            ahead, behind = z[i], z[:, i]
            both, near, far = ahead + behind, np.exp(-ahead / t), np.exp(-(ahead + behind) / t)
            first_come = t * (1 - 2 * near + far) + (behind - ahead) * near
            by_rank = np.where(rank[i] < rank, t * (1 - far) - both * far, both - t * (1 - far))
            waits_s = np.where(rank[i] == rank, first_come, by_rank) + self.headway_s / b * first_come
            total_s += shares[i] * float(meets @ (later * waits_s))
        return total_s

    def trains(self, buffer_s: float) -> float:
        return self.line.period_s / (self.headway_s + buffer_s)

    def quality_factor(self, buffer_s: float) -> float:
        return self.knock_on_s(buffer_s) / (self.headway_s + buffer_s) / self.permitted

    @cached_property
    def required_buffer_s(self) -> float:
        from scipy.optimize import brentq

        if self.quality_factor(least_s := 1e-6) <= 1:
            return 0
        return math.exp(brentq(lambda at: self.quality_factor(math.exp(at)) - 1, math.log(least_s), 25, xtol=1e-10))
