"""Sums journeys over the pairs of stops that are asked for: over all of them, or over a sample on a large network."""

import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railslack.engine.clock import format_duration
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, error, info, warning
from railslack.engine.limits import within_limit
from railslack.engine.plan.day import Day
from railslack.engine.progress import passed_on, stage
from railslack.engine.propagation.simulation import available_cores
from railslack.engine.text import Text
from railslack.engine.works.journeys import MIN_CHANGE_S
from railslack.engine.works.sampling import Sample, draw
from railslack.engine.works.sweeps import in_batches

# Up to this many stations every one is searched. Beyond, about `SAMPLED` are, the first `_SCOUTS` at random.
EXACT_UP_TO = 1000
SAMPLED = 256
_SCOUTS = 48
_PAIRS_SHOWN = 10
# Each thread holds the costs of a whole day, and more of them would only wait for memory.
_MOST_THREADS = 4


class Journeys(NamedTuple):
    """Between the stations of one search and all stations, as `[station, lane]`; the last two by plan before that.

    Each is a mean over the moments of setting out, in which those that are not counted are 0.
    """

    counted: np.ndarray
    own_s: np.ndarray
    lost: np.ndarray


class Pair(NamedTuple):
    from_station: str
    to_station: str
    passengers: float
    normal_s: float
    own_s: float
    lost_share: float


@dataclass(frozen=True, eq=False)
class Totals:
    """Each list has the normal plan first."""

    passengers: float
    total_s: list[float]
    lost: list[float]
    uncertainty: list[float]
    worst: list[list[Pair]]
    searched: int
    stations: int
    diagnostics: list[Diagnostic]


class _Tally(NamedTuple):
    counted: np.ndarray  # by lane
    served: np.ndarray  # by lane: the demand that has a journey at some time
    total_s: np.ndarray  # by plan and lane
    lost: np.ndarray
    differs_s: np.ndarray  # by plan and the station at the other end
    worst: list[list[tuple[float, int, int, Pair]]]


class Pairs:
    """The normal plan's stops with their demand. A search starts from origins, or else from destinations."""

    def __init__(self, normal: Day, *, by_origin: bool) -> None:
        t = normal.timetable
        self.stations = [t.stations[index] for index in np.unique(t.station[~t.passing])]
        self._index_of = {name: index for index, name in enumerate(self.stations)}
        self._by_origin, self._passengers, self.origin = by_origin, t.passengers, Origin(t.file)
        count = len(self.stations)
        self._demand = None
        self._weight, self._unknown = np.full(count, count - 1.0), 0.0
        if t.passengers.demand is not None:
            rows = [
                (self._index_of.get(start, -1), self._index_of.get(end, -1), number)
                for (start, end), number in t.passengers.demand.items()
                if start != end
            ]
            table = np.array(rows, dtype=float).reshape(-1, 3)[:, [0, 1, 2] if by_origin else [1, 0, 2]]
            known = (table[:, :2] >= 0).all(axis=1)
            self._unknown = table[~known, 2].sum()
            own, other, number = table[known][np.argsort(table[known, 0], kind="stable")].T
            self._demand = np.searchsorted(own, np.arange(count + 1)), other.astype(np.int64), number
            self._weight = np.bincount(own.astype(np.int64), number, count)
        self._wanted = np.flatnonzero(self._weight > 0)
        if not len(self._wanted):
            raise self.unserved()
        self.within_limit(len(self._wanted) if len(self._wanted) <= EXACT_UP_TO else SAMPLED)

    def within_limit(self, searched: int) -> None:
        within_limit("station_pairs", searched * len(self.stations), Text("pairs of stations"), self.origin)

    def unserved(self) -> InputError:
        cause = "The normal plan serves no journey that is asked for."
        return InputError(error("no-journeys", self.origin, cause, "Check the demand."))

    def places(self, day: Day) -> np.ndarray:
        """Return the index here of each of a plan's stations, or -1."""
        return np.array([self._index_of.get(name, -1) for name in day.timetable.stations], dtype=np.int64)

    def totals(
        self,
        search: Callable[[np.ndarray], Journeys],
        days: Sequence[tuple[Day, np.ndarray]],
        seed: int,
        threads: int | None,
    ) -> Totals:
        """Sum what `search` finds for up to `LANES` stations at a time. `days` are the plans with their times."""

        def tallies(stations: np.ndarray) -> list[_Tally]:
            batches, done = list(in_batches(stations)), itertools.count(1)

            def tally(batch: np.ndarray) -> _Tally:
                found = self._tally(batch, search(batch))
                advance(next(done), len(batches))
                return found

            with stage(Text("Finding journeys")) as advance:
                # On a small network the threads would only take turns.
                if sum(day.events for day, _ in days) < 20_000:
                    return list(map(tally, batches))
                with ThreadPoolExecutor(
                    min(threads or available_cores(), _MOST_THREADS), initializer=passed_on()
                ) as pool:
                    return list(pool.map(tally, batches))

        if len(self._wanted) <= EXACT_UP_TO:
            return self._summed(Sample.of_all(self._wanted), tallies(self._wanted))
        rng = np.random.default_rng(seed)
        scouts, others = np.split(rng.permutation(self._wanted), [_SCOUTS])
        scouted = tallies(scouts)
        # A station that loses much at one end of a journey mostly does so at the other end too.
        signs = [*np.sum([tally.differs_s for tally in scouted], axis=0)[1:], *self._changed(days)]
        sizes = [own / own.sum() for sign in signs if (own := (sign * self._weight)[others]).any()]
        size = self._weight[others] / self._weight[others].sum() + sum(sizes) / max(len(sizes), 1)
        sample = draw(others, size, SAMPLED - _SCOUTS, rng)
        return self._summed(Sample.of_all(scouts).joined(sample), scouted + tallies(sample.stations))

    def _changed(self, days: Sequence[tuple[Day, np.ndarray]]) -> list[np.ndarray]:
        """Return for each variant the share of each station's calls that only one of the two plans has."""
        count, keys = len(self.stations), []
        for day, time_s in days:
            place = self.places(day)[day.station]
            key = (2 * np.round(time_s).astype(np.int64) + day.is_arrival) * count + place
            key = np.sort(key[(place >= 0) & ~day.timetable.passing[day.stop]])
            keys.append(key[np.diff(key, prepend=key[:1] - 1) > 0])  # np.unique is many times slower
        calls = np.maximum(np.bincount(keys[0] % count, minlength=count), 1)
        changed = (np.setxor1d(keys[0], own, assume_unique=True) for own in keys[1:])
        return [np.minimum(np.bincount(own % count, minlength=count) / calls, 1) for own in changed]

    def _weights(self, batch: np.ndarray) -> np.ndarray:
        if self._demand is None:
            return (np.arange(len(self.stations))[:, None] != batch).astype(float)
        first, other, number = self._demand
        weight = np.zeros((len(self.stations), len(batch)))
        for lane, own in enumerate(map(slice, first[batch], first[batch + 1])):
            weight[other[own], lane] = number[own]
        return weight

    def _tally(self, batch: np.ndarray, found: Journeys) -> _Tally:
        weight = self._weights(batch)
        counted, own_s, lost = (column[..., : len(batch)] for column in found)
        # Rounded, so that gains and losses that cancel are no loss.
        later_s = np.round(own_s - own_s[0], 6)
        worst = []
        for plan, loss_s in enumerate(later_s * weight):
            other, lane = np.nonzero(loss_s > 0)
            ends = (batch[lane], other) if self._by_origin else (other, batch[lane])
            rows = []
            for at in np.lexsort((ends[1], ends[0], -loss_s[other, lane]))[:_PAIRS_SHOWN]:
                cell, start, end = (other[at], lane[at]), int(ends[0][at]), int(ends[1][at])
                means = (float(own[cell] / counted[cell]) for own in (own_s[0], own_s[plan], lost[plan]))
                pair = Pair(self.stations[start], self.stations[end], float(weight[cell]), *means)
                rows.append((-loss_s[cell], start, end, pair))
            worst.append(rows)
        counted, served, own_s, lost = ((own * weight).sum(axis=-2) for own in (counted, counted > 0, own_s, lost))
        return _Tally(counted, served, own_s, lost, np.abs(later_s).sum(axis=2), worst)

    def _summed(self, sample: Sample, tallies: list[_Tally]) -> Totals:
        counted, served, total_s, lost = (np.concatenate([own[i] for own in tallies], axis=-1) for i in range(4))
        if not counted.any():
            raise self.unserved()
        served_share = served @ sample.stands_for / (self._weight[sample.stations] @ sample.stands_for)
        served_share *= self._weight.sum() / (self._weight.sum() + self._unknown)
        worst = [
            [row[-1] for row in sorted(row for own in tallies for row in own.worst[plan])[:_PAIRS_SHOWN]]
            for plan in range(len(total_s))
        ]
        return Totals(
            passengers=float(counted @ sample.stands_for),
            total_s=[float(own @ sample.stands_for) for own in total_s],
            lost=[float(own @ sample.stands_for) for own in lost],
            uncertainty=[sample.ratio_error(total_s[0], own) for own in total_s],
            worst=worst,
            searched=len(sample.stations),
            stations=len(self._wanted),
            diagnostics=self._findings(served_share, len(sample.stations)),
        )

    def _findings(self, served_share: float, searched: int) -> list[Diagnostic]:
        found = []
        if served_share < 1 - 1e-9:
            cause = Text(
                "{share:.1%} of the journeys cannot be made in the normal plan, and are not counted.",
                share=1 - served_share,
            )
            fix = "Check that lines meet at stations of the same name."
            found.append(warning("no-journeys", self.origin, cause, fix))
        if self._passengers.changes is None and not self._passengers.min_change_s:
            cause = Text("Passengers are taken to need {time} to change trains.", time=format_duration(MIN_CHANGE_S))
            fix = "A connection's minTransfer allows a quicker change."
            found.append(info("change-time-assumed", self.origin, cause, fix))
        if searched < len(self._wanted):
            cause = Text(
                "The service intention index is estimated from the journeys that start at {searched:,} of {stations:,} "
                "stations. Its pairs that lose most are among those."
                if self._by_origin
                else "The passenger index is estimated from the journeys that end at {searched:,} of {stations:,} "
                "stations. Its pairs that lose most are among those.",
                searched=searched,
                stations=len(self._wanted),
            )
            fix = "Mind the uncertainty of the index. Another seed draws other stations."
            found.append(info("journeys-sampled", self.origin, cause, fix))
        return found
