"""The part of a Netzgrafik file that is used. Times are minutes."""

import json
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from railslack.engine.diagnostics import InputError, error
from railslack.engine.text import Text
from railslack.io.files.source import Source, within_nesting_limit

Minutes = Annotated[float, Field(ge=0, le=10_000)]


class _Part(BaseModel):
    model_config = ConfigDict(
        alias_generator=to_camel, allow_inf_nan=False, coerce_numbers_to_str=True, str_strip_whitespace=True
    )


class Time(_Part):
    time: Minutes
    consecutive_time: float | None = Field(None, ge=-10_000, le=10_000)


class Section(_Part):
    id: int
    trainrun_id: int
    source_node_id: int
    target_node_id: int
    source_port_id: int
    target_port_id: int
    source_departure: Time
    target_arrival: Time
    target_departure: Time
    source_arrival: Time
    travel_time: Time
    backward_travel_time: Time | None = None


class PortPair(_Part):
    port1_id: int
    port2_id: int
    is_non_stop_transit: bool = False


class UsualDwell(_Part):
    haltezeit: Minutes = 0


class Node(_Part):
    id: int
    betriebspunkt_name: str = ""
    transitions: list[PortPair] = []
    connections: list[PortPair] = []
    connection_time: Minutes = 0
    trainrun_category_haltezeiten: dict[str, UsualDwell] = {}


class Trainrun(_Part):
    id: int
    name: str = ""
    category_id: int
    frequency_id: int
    trainrun_time_category_id: int | None = None
    direction: str = "round_trip"


class Category(_Part):
    id: int
    short_name: str = ""
    fach_category: str = ""
    section_headway: Minutes | None = None
    minimal_turnaround_time: Minutes = 0


class Frequency(_Part):
    id: int
    frequency: int = Field(ge=1, le=1440)


class TimeCategory(_Part):
    id: int
    day_time_interval: list[Any] = []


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
        causes = (
            Text("{key}: {message}.", key=".".join(map(str, p["loc"])), message=p["msg"]) for p in problems.errors()
        )
        raise InputError(
            *(error("bad-value", source.at(None), cause, "Export it again.") for cause in causes)
        ) from None
