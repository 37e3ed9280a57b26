"""How many trains a station can take, and which part of it sets the limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.phrases import Duration, Load, coping
from railslack.engine.capacity import queues
from railslack.engine.capacity.balance import solve
from railslack.engine.capacity.chain import Chain
from railslack.engine.capacity.queues import Element
from railslack.engine.capacity.station import StationModel
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, error, in_reading_order, warning
from railslack.engine.display import Shown
from railslack.engine.progress import stage
from railslack.engine.text import Sentence, Text

# A queue that is full this often comes out some 5 % too short.
_OFTEN_FULL = 0.002
_TOLERANCE, _ROUGH_TOLERANCE = 1e-9, 1e-6


class Exponential(Summary):
    """The chain's own figures, before Hertel's scaling."""

    queue_length: dict[str, float]
    waiting_probability: float  # every track has a train that enters, dwells or waits to leave
    no_free_track_probability: float  # or one that is still leaving
    full_probability: dict[str, float]


class Rated(Summary):
    """One element of a station, set against its limit."""

    name: str
    figure: str
    value: float
    limit: float
    quality_factor: float
    load: float
    isolated_value: float | None  # None where the queue would grow without end
    isolated_quality_factor: float | None


@dataclass(frozen=True)
class _Point:
    exponential: Exponential
    elements: list[Element]
    sweeps: int
    residual: float


class _Solver:
    """Solves one state space for one number of trains after another, each time from the last solution."""

    def __init__(self, station: StationModel) -> None:
        self.station, self.chain, self._trains = station, Chain(station), math.inf
        self._chances: np.ndarray | None = None

    def at(self, trains: float, tolerance: float = _ROUGH_TOLERANCE) -> _Point:
        station, chain = self.station, self.chain
        is_near = 0.5 < trains / self._trains < 2
        chances, residual, sweeps = solve(chain, trains, self._chances if is_near else None, tolerance)
        if not residual < 100 * tolerance:
            cause = Text(
                "The station's chain does not settle for {trains:.1f} trains: its residual is {residual:.1e}.",
                trains=trains,
                residual=residual,
            )
            raise InputError(
                error("not-converged", station.origin_of(0), cause, "Check the rates; they are per minute.")
            )
        self._trains, self._chances = trains, chances
        inside, both = chances.sum(axis=(1, 2)), chances.sum(axis=0)
        sides = list(zip(station.throat, chain.queues, (both.sum(axis=1), both.sum(axis=0)), strict=False))
        figures = Exponential(
            queue_length={throat.name: own @ queue.length for throat, queue, own in sides},
            waiting_probability=inside @ chain.all_taken,
            no_free_track_probability=inside @ chain.none_free,
            full_probability={t.name: own @ (queue.length == station.waiting_places) for t, queue, own in sides},
        )
        waiting = figures.no_free_track_probability if station.leaving_holds_track else figures.waiting_probability
        return _Point(
            figures, queues.scaled(station, trains, [*figures.queue_length.values(), waiting]), sweeps, residual
        )


def _worst(elements: list[Element]) -> Element:
    return max(elements, key=lambda element: element.quality_factor)


def _reaching_one(quality: Callable[[float], float], trains: float, most: float) -> float:
    """Return where a rising quality factor is 1, or `most`. It is nearly a power, so secants on logarithms suit it."""
    low, high, slope, last = -math.inf, math.log(most), 4.0, None
    at, is_bracketed = math.log(min(trains, most)), False
    for _ in range(60):
        gap = math.log(min(max(quality(math.exp(at)), 1e-12), 1e12))
        if abs(gap) < 2e-5 or high - low < 1e-6 or (gap < 0 and at >= high):
            break
        low, high, is_bracketed = (at, high, is_bracketed) if gap < 0 else (low, at, True)
        if last is not None and at != last[0]:
            slope = max((gap - last[1]) / (at - last[0]), 0.3)
        last, at = (at, gap), min(at - min(gap / slope, 1), high)
        if at <= low or (is_bracketed and at >= high):
            at = (low + high) / 2
    return math.exp(at)


class StationCapacity(Summary, Shown):
    """How many trains a station can take, and which element limits it."""

    verdict: Sentence
    outcome: Load
    trains: float
    period_s: float
    capacity: float
    bottleneck: str
    quality_factor: float
    isolated_capacity: float
    isolated_bottleneck: str
    exponential: Exponential
    elements: list[Rated]
    states: int
    transitions: int
    sweeps: int
    residual: float
    station: StationModel
    diagnostics: list[Diagnostic]
    _solver: _Solver

    @cached_property
    def curve(self) -> pl.DataFrame:
        """Each element's quality factor against the number of trains. Takes a dozen more solutions."""
        rows = []
        most = max(1.25 * self.capacity, min(1.05 * self.trains, 2 * self.capacity))
        for trains in sorted({*np.linspace(0.4 * self.capacity, most, 10).tolist(), self.capacity}):
            for own, alone in zip(self._solver.at(trains).elements, queues.isolated(self.station, trains), strict=True):
                rows.append((trains, own.name, own.quality_factor, _finite(alone.quality_factor)))
        schema = {"trains": float, "element": str, "quality_factor": float, "isolated_quality_factor": float}
        return pl.DataFrame(rows, schema, orient="row")


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _doubts(station: StationModel, points: dict[float, _Point]) -> list[Diagnostic]:
    found = []
    cause: str
    for trains, point in points.items():
        name, chance = max(point.exponential.full_probability.items(), key=lambda item: item[1])
        if chance > _OFTEN_FULL:
            cause = Text(
                "With {trains:.1f} trains the waiting places at {throat} are full {share:.1%} of the time. The "
                "model then turns trains away, so its figures are too favourable.",
                trains=trains,
                throat=name,
                share=chance,
            )
            found.append(warning("waiting-places-full", station.origin_of(0), cause, "Raise waiting_places."))
    if max(station.arrival_cv, *(throat.arrival_cv for throat in station.throat)) > 1.2:
        cause = "Arrivals come in bunches, with a variation well above 1, where Hertel's formula is rough."
        found.append(
            warning("bunched-arrivals", station.origin_of(0), cause, "Rate the busy part of the period alone.")
        )
    return found


def _verdict(capacity: float, trains: float, period_s: float, bottleneck: str, factor: float) -> tuple[Load, Text]:
    outcome: Load = "overloaded" if trains > capacity * 1.0001 else "copes"
    limit = (
        Text("the platform tracks set the limit")
        if bottleneck == queues.TRACKS
        else Text("throat {name} sets the limit", name=bottleneck)
    )
    return outcome, Text(
        "The station can take {capacity:.1f} trains in {period_s}; {limit}. With {trains:.4g} it {coping}, "
        "at a quality factor of {quality_factor:.2f}.",
        capacity=capacity,
        period_s=Duration(period_s),
        limit=limit,
        trains=trains,
        coping=coping(outcome),
        quality_factor=factor,
    )


@stage(Text("Rating the station"))
def station_capacity(station: StationModel, trains: float | None = None) -> StationCapacity:
    """Say how many trains a station can take, and which part of it sets the limit.

    Args:
        station: Its throats and platform tracks, from `read_station` or `station_in`, or built by hand.
        trains: Rate it for this many trains in its period, in the same mix. By default for its own.

    Returns:
        The `verdict` and its `outcome`, the `capacity` in trains per period, the `bottleneck`, the `quality_factor`,
        of which 1 is permitted, and the `elements` with their `curve`.

    Raises:
        InputError: `trains` is out of range, or the station's Markov chain is too large or does not settle.

    >>> import railslack as rs
    >>> throat = {"name": "east", "trains": 4, "service_rate": 0.5}
    >>> terminus = rs.StationModel(tracks=2, passenger_share=1, dwell_rate=0.1, throat=[throat])
    >>> rs.station_capacity(terminus).bottleneck
    'platform tracks'
    """
    trains = station.trains if trains is None else trains
    if not 1e-3 <= trains <= 1e6:
        raise InputError(
            error("bad-value", NOWHERE, Text("{trains} is no number of trains.", trains=trains), "Give one above 0.")
        )
    saturated = 1 / max(queues.loads(station, 1))
    alone = _reaching_one(lambda n: _worst(queues.isolated(station, n)).quality_factor, saturated / 2, saturated)
    solver, tried = _Solver(station), {}

    def quality(trains: float) -> float:
        with stage(Text("Trying {trains:,.1f} trains", trains=trains)):
            tried[trains] = solver.at(trains)
        return _worst(tried[trains].elements).quality_factor

    _reaching_one(quality, alone, saturated)
    capacity, at_capacity = tried.popitem()
    point = solver.at(trains, _TOLERANCE)
    found = [*station.diagnostics, *_doubts(station, {capacity: at_capacity, trains: point})]
    bottleneck = _worst(at_capacity.elements).name
    if _worst(at_capacity.elements).quality_factor < 0.99:
        bottleneck = at_capacity.elements[int(np.argmax(queues.loads(station, 1)))].name
        element = Text("platform tracks") if bottleneck == queues.TRACKS else bottleneck
        cause = Text(
            "No limit is reached before {element} is busy all the time, so that load is given as the capacity.",
            element=element,
        )
        found.append(warning("limit-not-reached", station.origin_of(0), cause, "Take it as an upper bound."))
    parts = zip(point.elements, queues.isolated(station, trains), queues.loads(station, trains), strict=True)
    factor = _worst(point.elements).quality_factor
    outcome, verdict = _verdict(capacity, trains, station.period_s, bottleneck, factor)
    result = StationCapacity(
        verdict=verdict,
        outcome=outcome,
        trains=trains,
        period_s=station.period_s,
        capacity=capacity,
        bottleneck=bottleneck,
        quality_factor=factor,
        isolated_capacity=alone,
        isolated_bottleneck=_worst(queues.isolated(station, alone)).name,
        exponential=point.exponential,
        elements=[
            Rated(
                **own._asdict(),
                figure="waiting_probability" if own is point.elements[-1] else "queue_length",
                quality_factor=own.quality_factor,
                load=load,
                isolated_value=_finite(single.value),
                isolated_quality_factor=_finite(single.quality_factor),
            )
            for own, single, load in parts
        ],
        states=solver.chain.states,
        transitions=solver.chain.transitions,
        sweeps=point.sweeps,
        residual=point.residual,
        station=station,
        diagnostics=in_reading_order(found),
    )
    result._solver = solver
    return result
