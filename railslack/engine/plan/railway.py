"""What a source and its planner say about the railway under a timetable."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from pydantic import Field

from railslack.engine.diagnostics import Diagnostic
from railslack.engine.plan.records import Duration
from railslack.engine.settings import Located, Settings


class Route(Settings):
    """The way of the trains that list these two stations one after the other, in either direction."""

    between: tuple[str, str]
    via: tuple[str, ...] = Field(description="Stations on the way, in order. Empty for a track of its own")
    line: tuple[str, ...] | None = None
    train: tuple[str, ...] | None = None


class OneTrack(Settings):
    """Opposing trains cannot meet between these two stations."""

    between: tuple[str, str]
    clear_s: Duration = 60


class TrackSettings(Located):
    """The content of a tracks file."""

    version: Literal[1] = 1
    route: tuple[Route, ...] = ()
    single_track: tuple[OneTrack, ...] = ()
    turn_at: tuple[str, ...] | None = Field(None, description="Where trains can turn. Without it, at any stop")


@dataclass(frozen=True, eq=False)
class Railway:
    """Stations go by their names in the timetable. There may be more than its trains list."""

    coordinates: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # latitude and longitude
    neighbours: Mapping[tuple[str, str], float] = field(default_factory=dict)  # joined by track: metres, or NaN
    shapes: Mapping[str, np.ndarray] = field(default_factory=dict)  # by id: rows of latitude and longitude
    shape_of: Mapping[str, str] = field(default_factory=dict)  # by train number
    settings: TrackSettings | None = None
    notes: tuple[Diagnostic, ...] = ()  # faults of the source that matter only to the tracks

    def diagnostics(self) -> list[Diagnostic]:
        """Return the notes, with those of shapes that are parsed on first use."""
        return [*self.notes, *getattr(self.shapes, "diagnostics", ())]
