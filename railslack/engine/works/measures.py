"""The measures that make a replacement timetable from the normal one, as a settings file holds them."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from railslack.engine.clock import DAY_S, is_within, parse_clock
from railslack.engine.delays.distributions import Seconds
from railslack.engine.delays.scopes import Names, TimeOfDay
from railslack.engine.plan.records import Clock, Train
from railslack.engine.settings import Located, Settings
from railslack.engine.text import Text


class ForHours(Settings):
    """Without `time_of_day`, a measure is for the whole day."""

    time_of_day: TimeOfDay | None = Field(None, description="From the first time until before the second")

    @property
    def hours_s(self) -> tuple[float, float]:
        if self.time_of_day is None:
            return 0, DAY_S
        return parse_clock(self.time_of_day[0]), parse_clock(self.time_of_day[1])

    def holds_at(self, time_s: Any) -> Any:
        return is_within(time_s, *self.hours_s)

    def spans_near(self, first_s: float, last_s: float) -> list[tuple[float, float]]:
        """Return the measure's hours, on whichever days they touch this stretch of time."""
        start_s, end_s = self.hours_s
        end_s = end_s if end_s > start_s else start_s + (end_s - start_s) % DAY_S
        days = range(math.ceil((first_s - end_s) / DAY_S), math.floor((last_s - start_s) / DAY_S) + 1)
        return [(start_s + day * DAY_S, end_s + day * DAY_S) for day in days if end_s > start_s]


class ForTrains(ForHours):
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
    """A measure that raises the minimum running time on a track."""

    kind: Literal["slow_zone"]
    between: tuple[str, str]
    extra_s: Seconds
    one_way: bool = False


class Closure(ForTrains):
    """A measure that ends trains at their last stop before a track."""

    kind: Literal["closure"]
    between: tuple[str, str]


class SingleTrack(ForTrains):
    """A measure that makes opposing trains take turns on a track."""

    kind: Literal["single_track"]
    between: tuple[str, str]
    clear_s: Seconds = Field(60, description="From one train's leaving the section to the opposing one's entering")


class DropConnection(ForHours):
    """A measure that ends the waiting of one line or train for another."""

    kind: Literal["drop_connection"]
    station: str
    feeder: Names | None = Field(None, description="Lines or trains")
    connector: Names | None = None


class ShortTurn(_ForNamedTrains):
    """A measure that drops one end of a line."""

    kind: Literal["short_turn"]
    at: str
    instead_of: str


class SkipStop(ForTrains):
    """A measure that lets trains pass a station."""

    kind: Literal["skip_stop"]
    station: str


class Cancel(_ForNamedTrains):
    """A measure that removes trains."""

    kind: Literal["cancel"]


class Retime(_ForNamedTrains):
    """A measure that moves whole trains."""

    kind: Literal["retime"]
    by_s: float = Field(ge=-86_400, le=86_400)


class Bus(ForHours):
    """A measure that adds buses, which nothing waits for."""

    kind: Literal["bus"]
    line: str = Field("Bus", min_length=1)
    stations: tuple[Annotated[str, Field(min_length=1)], ...] = Field(min_length=2)
    run_s: tuple[Seconds, ...]
    departures: tuple[Clock, ...] = Field((), description="From the first station")
    departures_back: tuple[Clock, ...] = Field((), description="From the last station")
    headway_s: float | None = Field(None, ge=30, le=DAY_S, description="Each departure repeats at this interval")

    @model_validator(mode="after")
    def _has_a_time_per_run(self) -> Self:
        if len(self.run_s) != len(self.stations) - 1:
            raise ValueError(Text("run_s needs one time from each station to the next"))
        if not (self.departures or self.departures_back or self.headway_s):
            raise ValueError(Text("it needs departures or headway_s"))
        return self


Measure = SlowZone | Closure | SingleTrack | DropConnection | ShortTurn | SkipStop | Cancel | Retime | Bus


class Measures(Located):
    """Applied to the normal timetable in the order given."""

    version: Literal[1] = 1
    name: str = ""
    measure: tuple[Annotated[Measure, Field(discriminator="kind")], ...] = Field(min_length=1)
