"""What a source and its planner say about the railway under a timetable."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from railslack.engine.diagnostics import Diagnostic, Origin
from railslack.engine.plan.records import Duration
from railslack.engine.settings import Located, Settings
from railslack.engine.text import Text

# The origin of settings that no file holds, by which their headways are told from the timetable's own.
IN_MEMORY = Origin("track settings")


def _one_or_many(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    return tuple(str(name) if type(name) is int else name for name in values)


_Names = Annotated[tuple[str, ...], BeforeValidator(_one_or_many)]


class _Between(Settings):
    between: Annotated[tuple[str, str], BeforeValidator(_one_or_many)]

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        if len(set(names := [*self.between, *getattr(self, "via", ())])) < len(names):
            raise ValueError(Text("a station is named twice"))
        return self


class Route(_Between):
    """The way of the trains that list these two stations one after the other, in either direction."""

    via: _Names = Field(description="Stations on the way, in order. Empty for a track of its own")
    line: _Names | None = None
    train: _Names | None = None


class OneTrack(_Between):
    """Opposing trains cannot meet between these two stations."""

    clear_s: Duration = 60


class TrackSettings(Located):
    """The content of a tracks file. Its origins are those of the routes, the single tracks, and then `turn_at`.

    Attributes:
        version: That of the file's format, which is 1.
        route: Which way trains take `between` two stations: `via` these, for all or for a `line` or `train`.
        single_track: Stretches `between` two stations on which trains cannot meet, each with `clear_s` in seconds.
        turn_at: Where trains can turn. Without it, at any stop.
        share_sections: Trains list the stations that they pass, so that an express and a stopping train meet.
    """

    version: Literal[1] = 1
    route: tuple[Route, ...] = ()
    single_track: tuple[OneTrack, ...] = ()
    turn_at: _Names | None = Field(None, description="Where trains can turn. Without it, at any stop")
    share_sections: bool = False


@dataclass(frozen=True, eq=False)
class Railway:
    """Stations go by their names in the timetable. There may be more than its trains list."""

    coordinates: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # latitude and longitude
    neighbours: Mapping[tuple[str, str], float] = field(default_factory=dict)  # joined by track: metres, or NaN
    shapes: Mapping[str, np.ndarray] = field(default_factory=dict)  # by id: rows of latitude and longitude
    shape_of: Mapping[str, str] = field(default_factory=dict)  # by train number
    settings: TrackSettings | None = None
    notes: tuple[Diagnostic, ...] = ()  # faults of the source that matter only to the tracks
    settings_notes: tuple[Diagnostic, ...] = ()  # those of the plan's notes that applying the settings gave
    canvas: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # in a drawing: to the right, and down

    def diagnostics(self) -> list[Diagnostic]:
        """Return the notes, with those of shapes that are parsed on first use."""
        return [*self.notes, *getattr(self.shapes, "diagnostics", ())]
