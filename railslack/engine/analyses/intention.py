"""The service intention index of Wüst, Steiner and Gomez: travel times within one period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.stability import Stability
from railslack.engine.diagnostics import Diagnostic
from railslack.engine.works.journeys import PeriodicJourneys, running_times_s
from railslack.engine.works.pairs import Journeys, Pairs
from railslack.engine.works.sweeps import in_batches


class Loss(Summary):
    """A pair of stations whose journey gets longer, by the service intention index."""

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
    _pairs: Pairs
    _networks: list[PeriodicJourneys | None]  # None without trains

    def travel_times(self, variant: int) -> pl.DataFrame:
        """Search all pairs, also where the index rests on a sample."""
        names = pl.Series(self._pairs.stations)
        self._pairs.within_limit(len(names))
        parts = []
        for origins in in_batches(np.arange(len(names))):
            journeys_s = _travel_times_s(self._networks[variant], origins, len(names)).T
            lane, end = np.nonzero(np.isfinite(journeys_s) & (origins[:, None] != np.arange(len(names))))
            columns = {"from_station": names.gather(origins[lane]), "to_station": names.gather(end)}
            parts.append(pl.DataFrame({**columns, "travel_time_s": journeys_s[lane, end]}))
        return pl.concat(parts, rechunk=True)


def _travel_times_s(network: PeriodicJourneys | None, origins: np.ndarray, stations: int) -> np.ndarray:
    return np.full((stations, len(origins)), np.inf) if network is None else network.travel_times_s(origins)


def intention(cores: Sequence[Stability], penalty_s: float, seed: int = 0, threads: int | None = None) -> Intention:
    """Sum the quickest journeys of the normal plan and then of each variant. Arguments as in `passengers`."""
    normal = cores[0].plan.day
    pairs = Pairs(normal, by_origin=True)
    stations = len(pairs.stations)
    days, networks = [], []
    for core in cores:
        day, time_s, network = core.plan.day, np.zeros(0), None
        if day.events:
            time_s = running_times_s(core._system, bool(core.deadlock))
            network = PeriodicJourneys(core._system, time_s, pairs.places(day), stations, penalty_s, normal.train_of)
        days.append((day, time_s % cores[0].period_s))
        networks.append(network)

    def search(origins: np.ndarray) -> Journeys:
        journeys_s = np.array([_travel_times_s(network, origins, stations) for network in networks])
        counted, longest_s = np.isfinite(journeys_s[0]), journeys_s[0] + cores[0].period_s
        return Journeys(counted, np.where(counted, np.minimum(journeys_s, longest_s), 0), journeys_s > longest_s)

    totals = pairs.totals(search, days, seed, threads)
    worst = [
        [
            Loss(
                from_station=pair.from_station,
                to_station=pair.to_station,
                passengers=pair.passengers,
                normal_s=pair.normal_s,
                travel_time_s=pair.own_s,
                served=not pair.lost_share,
            )
            for pair in own
        ]
        for own in totals.worst
    ]
    return Intention(totals.total_s, totals.uncertainty, worst, totals.diagnostics, pairs, networks)
