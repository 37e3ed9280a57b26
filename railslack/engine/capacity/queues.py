"""The German limits, and the closed formulas of queueing theory that go with them."""

import math
from typing import NamedTuple

from railslack.engine.capacity.station import StationModel

PERMITTED_WAITING = 0.05
TRACKS = "platform tracks"


class Element(NamedTuple):
    """A throat with its queue length, or the platform tracks with their waiting probability."""

    name: str
    value: float
    limit: float

    @property
    def quality_factor(self) -> float:
        return self.value / self.limit


def strictness(passenger_share: float) -> float:
    """Passenger trains are allowed less waiting than freight."""
    return math.exp(-1.3 * passenger_share)


def hertel(load: float, arrival_cv: float, service_cv: float) -> float:
    """Return what turns an exponential system's figure into one for these variations. `load` is per channel."""
    squared = arrival_cv**2
    # Above a variation of 1 the formula's weight has no bound at low load, so it keeps its value at 1.
    weight = min(load, 1) ** (1 - squared) * (1 + squared) - squared if squared < 1 else 1
    return max(weight * service_cv**2 + squared, 0) / 2


def erlang_c(channels: int, offered: float) -> float:
    """Return the chance of having to wait in M/M/k."""
    if offered >= channels:
        return 1
    lost = 1.0
    for channel in range(1, channels + 1):
        lost = offered * lost / (channel + offered * lost)
    return lost / (1 - offered / channels * (1 - lost))


def loads(station: StationModel, trains: float) -> list[float]:
    """Return the load per channel of each throat, and last of the platform tracks."""
    throats, stopping = station.throat, station.movement_rates(trains, stopping=True)
    # A throat's service time is its blocking time times the conflict share, but a track is held for all of it.
    held = sum(rate / (t.service_rate * t.conflict_share) for t, rate in zip(throats, stopping, strict=True))
    held += sum(stopping) / 2 / station.dwell_rate
    moving = station.movement_rates(trains)
    return [*(rate / t.service_rate for t, rate in zip(throats, moving, strict=True)), held / station.tracks]


def _elements(station: StationModel, values: list[float]) -> list[Element]:
    permitted = 0.479 * strictness(station.passenger_share)
    throats = [Element(t.name, v, permitted / t.conflict_share) for t, v in zip(station.throat, values, strict=False)]
    return [*throats, Element(TRACKS, min(values[-1], 1), PERMITTED_WAITING)]


def scaled(station: StationModel, trains: float, exponential: list[float]) -> list[Element]:
    """Apply Hertel's formula to the chain's queue lengths and waiting probability."""
    variations = [*((t.arrival_cv, t.service_cv) for t in station.throat), (station.arrival_cv, station.dwell_cv)]
    parts = zip(exponential, loads(station, trains), variations, strict=True)
    return _elements(station, [value * hertel(load, *cvs) for value, load, cvs in parts])


def isolated(station: StationModel, trains: float) -> list[Element]:
    """Rate each throat as M/G/1, and the tracks as a queue of many channels."""
    *throats, tracks = loads(station, trains)
    lengths = [
        load**2 / (1 - load) * (1 + throat.service_cv**2) / 2 if load < 1 else math.inf
        for throat, load in zip(station.throat, throats, strict=True)
    ]
    waiting = erlang_c(station.tracks, tracks * station.tracks) * hertel(tracks, station.arrival_cv, station.dwell_cv)
    return _elements(station, [*lengths, waiting if tracks < 1 else 1])
