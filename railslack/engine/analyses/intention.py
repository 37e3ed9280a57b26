"""The service intention index of Wüst, Steiner and Gomez: travel times within one period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.stability import Stability
from railslack.engine.clock import format_duration
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, error, info, warning
from railslack.engine.limits import within_limit
from railslack.engine.plan.plan import Plan
from railslack.engine.text import Text
from railslack.engine.works.journeys import MIN_CHANGE_S, running_times_s, travel_times_s

_PAIRS_SHOWN = 10


class Loss(Summary):
    from_station: str
    to_station: str
    passengers: float
    normal_s: float
    travel_time_s: float
    served: bool  # if not, the journey is counted as one period longer


@dataclass(frozen=True, eq=False)
class Intention:
    """Each list has the normal plan first."""

    total_s: list[float]
    uncertainty: list[float]  # of the index, at 95 %; 0 unless origins were sampled
    worst: list[list[Loss]]
    diagnostics: list[Diagnostic]
    _stations: list[str]
    _journeys_s: list[np.ndarray]

    def travel_times(self, variant: int) -> pl.DataFrame:
        journeys_s, names = self._journeys_s[variant], pl.Series(self._stations)
        origin, destination = np.nonzero(np.isfinite(journeys_s) & ~np.eye(len(names), dtype=bool))
        columns = {"from_station": names.gather(origin), "to_station": names.gather(destination)}
        return pl.DataFrame({**columns, "travel_time_s": journeys_s[origin, destination]})


def intention(cores: Sequence[Stability], penalty_s: float, seed: int = 0, threads: int | None = None) -> Intention:
    normal = cores[0].plan
    t = normal.day.timetable
    stations = [t.stations[index] for index in np.unique(t.station[~t.passing])]
    within_limit("station_pairs", len(stations) ** 2, Text("pairs of stations"), Origin(t.file))
    journeys_s = [
        travel_times_s(
            a._system, running_times_s(a._system, bool(a.deadlock)), stations, penalty_s, normal.day.train_of
        )
        for a in cores
    ]
    weight, found = _weights(normal, stations, journeys_s[0])
    totals = [_losses(stations, weight, journeys_s[0], own_s, cores[0].period_s) for own_s in journeys_s]
    return Intention(
        [own[0] for own in totals], [0.0] * len(cores), [own[1] for own in totals], found, stations, journeys_s
    )


def _losses(
    stations: list[str], weight: np.ndarray, normal_s: np.ndarray, journeys_s: np.ndarray, period_s: float
) -> tuple[float, list[Loss]]:
    """Return the total travel time, and the pairs that lose most. Origin by origin, since the pairs may be millions."""
    total_s, worst = 0.0, []
    for origin in range(len(stations)):
        ends = np.flatnonzero(weight[origin])
        own_s = np.minimum(journeys_s[origin, ends], normal_s[origin, ends] + period_s)
        total_s += own_s @ weight[origin, ends]
        lost_s = (own_s - normal_s[origin, ends]) * weight[origin, ends]
        most = np.argsort(-lost_s, kind="stable")[:_PAIRS_SHOWN]
        worst += [(-lost_s[at], origin, ends[at], own_s[at]) for at in most if lost_s[at] > 0]
    return total_s, [
        Loss(
            from_station=stations[origin],
            to_station=stations[end],
            passengers=weight[origin, end],
            normal_s=normal_s[origin, end],
            travel_time_s=time_s,
            served=journeys_s[origin, end] <= normal_s[origin, end] + period_s,
        )
        for _, origin, end, time_s in sorted(worst)[:_PAIRS_SHOWN]
    ]


def _weights(normal: Plan, stations: list[str], journeys_s: np.ndarray) -> tuple[np.ndarray, list[Diagnostic]]:
    passengers, origin = normal.timetable.passengers, Origin(normal.timetable.file)
    weight = 1 - np.eye(len(stations))
    wanted = float(weight.sum())
    if passengers.demand is not None:
        index_of = {name: index for index, name in enumerate(stations)}
        journeys = {pair: number for pair, number in passengers.demand.items() if pair[0] != pair[1]}
        weight, wanted = np.zeros_like(weight), sum(journeys.values())
        for (start, end), number in journeys.items():
            if start in index_of and end in index_of:
                weight[index_of[start], index_of[end]] = number
    weight[np.isinf(journeys_s)] = 0
    if not weight.any():
        raise InputError(
            error("no-journeys", origin, "The normal plan serves no journey that is asked for.", "Check the demand.")
        )
    found = []
    if weight.sum() < wanted * (1 - 1e-9):
        cause = Text(
            "{share:.1%} of the journeys cannot be made in the normal plan, and are not counted.",
            share=1 - weight.sum() / wanted,
        )
        found.append(warning("no-journeys", origin, cause, "Check that lines meet at stations of the same name."))
    if passengers.changes is None and not passengers.min_change_s:
        cause = Text("Passengers are taken to need {time} to change trains.", time=format_duration(MIN_CHANGE_S))
        found.append(info("change-time-assumed", origin, cause, "A connection's minTransfer allows a quicker change."))
    return weight, found
