"""A station as a queueing system, after Emunds and Nießen (2025). Rates are per minute, as in the trade."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from railslack.engine.settings import Located, Settings
from railslack.engine.text import Text

Share = Annotated[float, Field(ge=0, le=1)]
Variation = Annotated[float, Field(ge=0, le=10)]
Rate = Annotated[float, Field(ge=1e-4, le=60)]
Period = Annotated[float, Field(ge=60, le=7 * 86_400)]
Tracks = Annotated[int, Field(ge=1, le=1000)]


class Throat(Settings):
    """The traffic through one end of a station."""

    name: str = Field(min_length=1)
    trains: float = Field(ge=0, le=100_000, description="Those that arrive through it in the period")
    service_rate: Rate
    turn_share: Share | None = Field(None, description="Of its stopping trains. Default: none, or all at a terminus")
    through_share: Share = 0
    arrival_cv: Variation = 1
    service_cv: Variation = 1
    conflict_share: float = Field(1, ge=0.01, le=1, description="The chance that two of its routes exclude each other")


class StationModel(Located):
    """The content of a station file. With one throat it is a terminus."""

    version: Literal[1] = 1
    name: str = "station"
    period_s: Period = 3600
    tracks: Tracks
    waiting_places: Tracks = 10
    passenger_share: Share
    dwell_rate: Rate
    dwell_cv: Variation = 1
    arrival_cv: Variation = Field(1, description="Of the arrivals at the platform tracks")
    leaving_holds_track: bool = Field(True, description="Whether the rating counts a leaving train's track as taken")
    throat: tuple[Throat, ...] = Field(min_length=1, max_length=2)

    @model_validator(mode="after")
    def _can_be_worked(self) -> Self:
        first, *others = self.throat
        if self.trains < 1e-3:
            raise ValueError(Text("no train arrives"))
        if others and others[0].name == first.name:
            raise ValueError(Text("the throats need different names"))
        if not others and (first.through_share or first.turn_share not in (None, 1)):
            raise ValueError(Text("with one throat every train turns; add the other throat, or leave the shares out"))
        return self

    @property
    def trains(self) -> float:
        return sum(throat.trains for throat in self.throat)

    def turn_share(self, side: int) -> float:
        return 1 if len(self.throat) == 1 else self.throat[side].turn_share or 0

    def arrival_rates(self, trains: float) -> list[float]:
        """Return each throat's rate, if the station has this many trains in the same mix."""
        return [throat.trains * trains / self.trains * 60 / self.period_s for throat in self.throat]

    def movement_rates(self, trains: float, *, stopping: bool = False) -> list[float]:
        """Return how many trains pass each throat, in or out."""
        rates = [0.0] * len(self.throat)
        for side, (throat, rate) in enumerate(zip(self.throat, self.arrival_rates(trains), strict=True)):
            turning = rate * (1 - throat.through_share) * self.turn_share(side)
            rate *= 1 - throat.through_share * stopping
            rates[side] += rate + turning
            rates[side - 1] += rate - turning
        return rates
