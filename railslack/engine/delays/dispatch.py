"""The rules by which a control room steps in."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from railslack.engine.delays.distributions import Seconds
from railslack.engine.delays.scopes import Names, TimeOfDay
from railslack.engine.settings import Settings


class Standby(Settings):
    """Crews or units that wait at a station, to take over a duty whose own is late."""

    model_config = ConfigDict(populate_by_name=True, serialize_by_alias=True)

    kind: Literal["standby"] = "standby"
    for_: Literal["crew", "vehicle"] = Field("crew", alias="for")
    station: str
    count: int = Field(1, ge=0, le=1000)
    after_s: Seconds = Field(120, description="It takes over where the planned one would delay a departure by more")
    time_of_day: TimeOfDay | None = Field(None, description="It covers the departures planned in these hours")
    role: Names = Field(("driver",), description="The crews that it can replace")


class Reorder(Settings):
    """A train that would be held too long for the one planned ahead of it leaves first."""

    kind: Literal["reorder"] = "reorder"
    after_s: Seconds = 300
    station: Names | None = None
    priority: Names | None = Field(None, description="Categories, highest first. No train goes ahead of a higher one")


DispatchRule = Annotated[Standby | Reorder, Field(discriminator="kind")]
