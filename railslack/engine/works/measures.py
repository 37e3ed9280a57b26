"""The measures that make a replacement timetable from the normal one, as a settings file holds them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from railslack.engine.delays.distributions import Seconds
from railslack.engine.delays.model import Names
from railslack.engine.plan.records import Clock, Train
from railslack.engine.settings import Located, Settings
from railslack.engine.text import Text


class ForTrains(Settings):
    """Without `line` or `train`, a measure is for all trains."""

    line: Names | None = None
    train: Names | None = None

    def applies_to(self, train: Train) -> bool:
        return (self.line is None or train.line in self.line) and (self.train is None or train.number in self.train)


class _ForNamedTrains(ForTrains):
    @model_validator(mode="after")
    def _names_trains(self) -> Self:
        if self.line is None and self.train is None:
            raise ValueError(Text("it needs a line or a train"))
        return self


class SlowZone(ForTrains):
    kind: Literal["slow_zone"]
    between: tuple[str, str]
    extra_s: Seconds
    one_way: bool = False


class Closure(ForTrains):
    kind: Literal["closure"]
    between: tuple[str, str]


class SingleTrack(ForTrains):
    kind: Literal["single_track"]
    between: tuple[str, str]
    clear_s: Seconds = Field(60, description="From one train's leaving the section to the opposing one's entering")


class DropConnection(Settings):
    kind: Literal["drop_connection"]
    station: str
    feeder: Names | None = Field(None, description="Lines or trains")
    connector: Names | None = None


class ShortTurn(_ForNamedTrains):
    kind: Literal["short_turn"]
    at: str
    instead_of: str


class SkipStop(ForTrains):
    kind: Literal["skip_stop"]
    station: str


class Cancel(_ForNamedTrains):
    kind: Literal["cancel"]


class Retime(_ForNamedTrains):
    kind: Literal["retime"]
    by_s: float = Field(ge=-86_400, le=86_400)


class Bus(Settings):
    kind: Literal["bus"]
    line: str = Field("Bus", min_length=1)
    stations: tuple[Annotated[str, Field(min_length=1)], ...] = Field(min_length=2)
    run_s: tuple[Seconds, ...]
    departures: tuple[Clock, ...] = Field(min_length=1, description="From the first station")
    departures_back: tuple[Clock, ...] = Field((), description="From the last station")

    @model_validator(mode="after")
    def _has_a_time_per_run(self) -> Self:
        if len(self.run_s) != len(self.stations) - 1:
            raise ValueError(Text("run_s needs one time from each station to the next"))
        return self


Measure = SlowZone | Closure | SingleTrack | DropConnection | ShortTurn | SkipStop | Cancel | Retime | Bus


class Measures(Located):
    """Applied to the normal timetable in the order given."""

    version: Literal[1] = 1
    name: str = ""
    measure: tuple[Annotated[Measure, Field(discriminator="kind")], ...] = Field(min_length=1)
