"""The part of a Netzgrafik file that is used. Times are minutes."""

import json
import re
from collections.abc import Sequence
from itertools import islice
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator
from pydantic.alias_generators import to_camel

from railslack.engine.diagnostics import InputError, Origin, error
from railslack.engine.text import Text
from railslack.io.files.source import Source, within_nesting_limit

Minutes = Annotated[float, Field(ge=0, le=10_000)]


class _Part(BaseModel):
    model_config = ConfigDict(
        alias_generator=to_camel, allow_inf_nan=False, coerce_numbers_to_str=True, str_strip_whitespace=True
    )

    @model_validator(mode="before")
    @classmethod
    def _without_emptied(cls, given: Any) -> Any:
        """The editor saves an emptied input as null, whatever its type. That is the same as leaving it out."""
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if value is not None and value != ""}


class Time(_Part):
    time: Minutes | None = None
    consecutive_time: float | None = Field(None, ge=-10_000, le=10_000)

    @property
    def hour(self) -> int | None:
        """The hour that consecutiveTime states. Other programs fill it with zeros, which the minute gives away."""
        if self.time is None or self.consecutive_time is None:
            return None
        hours = (self.consecutive_time - self.time) / 60
        return round(hours) if abs(hours - round(hours)) * 60 < 1 else None


class Drawing(_Part):
    path: list[Any] = []


class Section(_Part):
    id: int
    trainrun_id: int
    source_node_id: int
    target_node_id: int
    source_port_id: int | None = None
    target_port_id: int | None = None
    source_departure: Time = Time()
    target_arrival: Time = Time()
    target_departure: Time = Time()
    source_arrival: Time = Time()
    travel_time: Time = Time()
    backward_travel_time: Time = Time()
    number_of_stops: float = 0
    path: Drawing = Drawing()


class Port(_Part):
    id: int | None = None
    trainrun_section_id: int | None = None


class PortPair(_Part):
    port1_id: int | None = None
    port2_id: int | None = None
    is_non_stop_transit: bool = False

    @property
    def ports(self) -> tuple[int | None, int | None]:
        return self.port1_id, self.port2_id


class UsualDwell(_Part):
    haltezeit: Minutes | None = None


class Node(_Part):
    id: int
    betriebspunkt_name: str = ""
    position_x: Any = None  # only the map needs these, so an odd one is no reason to refuse the file
    position_y: Any = None
    ports: list[Port] = []
    transitions: list[PortPair] | None = None
    connections: list[PortPair] = []
    connection_time: Minutes | None = None
    trainrun_category_haltezeiten: dict[str, UsualDwell | None] = {}


class Trainrun(_Part):
    id: int
    name: str = ""
    category_id: int
    frequency_id: int
    trainrun_time_category_id: int | None = None
    direction: Literal["round_trip", "one_way"] = "round_trip"

    @field_validator("direction", mode="before")
    @classmethod
    def _in_lower_case(cls, given: Any) -> Any:
        return given.strip().lower() if isinstance(given, str) else given


class Category(_Part):
    id: int
    short_name: str = ""
    fach_category: str = ""
    section_headway: Minutes | None = None
    minimal_turnaround_time: Minutes | None = None
    node_headway_stop: float = 0
    node_headway_non_stop: float = 0


class Frequency(_Part):
    id: int
    frequency: int | None = Field(None, ge=1, le=1440)
    offset: Minutes = 0


class Interval(_Part):
    start: Minutes | None = Field(None, alias="from")
    end: Minutes | None = Field(None, alias="to")


class TimeCategory(_Part):
    id: int
    day_time_interval: list[Interval] = []
    weekday: list[Annotated[int, Field(ge=1, le=7)]] = []


class JourneySettings(_Part):
    connection_penalty: Minutes = 0


class Analytics(_Part):
    origin_destination_settings: JourneySettings = JourneySettings()


class Metadata(_Part):
    trainrun_categories: list[Category]
    trainrun_frequencies: list[Frequency]
    trainrun_time_categories: list[TimeCategory] = []
    analytics_settings: Analytics = Analytics()


class Netzgrafik(_Part):
    nodes: list[Node]
    trainrun_sections: list[Section]
    trainruns: list[Trainrun]
    metadata: Metadata


_GAP = re.compile(r"[\s,:]*")


def origin_of(source: Source, *keys: str | int) -> Origin:
    """Return the line of the value under these keys, or of the last one on the way that is there."""
    text, decoder = source.text(), json.JSONDecoder()

    def after_gap(position: int) -> int:
        return gap.end() if (gap := _GAP.match(text, position)) else position

    def find(start: int, key: str | int) -> int | None:
        position, name, index = after_gap(start + 1), None, 0
        while text[start] in "{[" and text[position] not in "}]":
            if text[start] == "{":
                name, position = decoder.raw_decode(text, position)
                position = after_gap(position)
            if key == (index if name is None else name):
                return position
            position, index = after_gap(decoder.raw_decode(text, position)[1]), index + 1
        return None

    position = after_gap(0)
    for key in keys:
        if (inner := find(position, key)) is None:
            break
        position = inner
    return source.at(text.count("\n", 0, position) + 1)


def origins_of(source: Source, places: Sequence[Sequence[str | int]]) -> list[Origin]:
    """Each search reads the file again, so only the first few findings get a line."""
    found = [origin_of(source, *keys) for keys in islice(places, 10)]
    return found + [source.at(None)] * (len(places) - len(found))


def load(source: Source) -> Netzgrafik:
    try:
        data = json.loads(source.text())
    except (ValueError, RecursionError) as problem:
        cause = Text(
            "The JSON is broken: {problem}.",
            problem=getattr(problem, "msg", Text("it is nested too deeply or has an endless number")),
        )
        raise source.failure("broken-json", cause, "Export it again.", getattr(problem, "lineno", None)) from None
    within_nesting_limit(source, data)
    if "trainrunSections" not in data:
        cause = Text("This JSON has no trainrunSections, so it is not from the Netzgrafik-Editor.")
        raise source.failure("wrong-kind-of-file", cause, "Export the network as JSON from the editor.")
    try:
        return Netzgrafik.model_validate(data)
    except ValidationError as problems:
        faults = problems.errors()
        causes = (Text("{key}: {message}.", key=".".join(map(str, p["loc"])), message=p["msg"]) for p in faults)
        origins = origins_of(source, [fault["loc"] for fault in faults])
        raise InputError(
            *(error("bad-value", at, cause, "Export it again.") for at, cause in zip(origins, causes, strict=True))
        ) from None
