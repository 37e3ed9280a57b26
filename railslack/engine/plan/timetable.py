"""A timetable in columns: one row per train, one row per stop."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from math import isnan, nan
from typing import Any

import numpy as np

from railslack.engine.clock import as_seconds
from railslack.engine.diagnostics import Origin
from railslack.engine.limits import within_limit
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.railway import Railway
from railslack.engine.plan.records import Connection, Headway, Stop, Train
from railslack.engine.text import Text

_TRAIN_LISTS = ("numbers", "categories", "lines", "calendars", "headway_s")
_STOP_COLUMNS = ("station", "arrival_s", "departure_s", "min_run_s", "min_dwell_s", "passing", "stop_line")

# Spans of the day in seconds, with both ends included. One that ends before it starts runs over midnight.
Hours = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Passengers:
    """What a source says about journeys. None of it makes a train wait."""

    demand: Mapping[tuple[str, str], float] | None = None  # by origin and destination
    change_penalty_s: float = 0
    changes: tuple[Connection, ...] | None = None  # if given, the only changes between the source's trains
    min_change_s: Mapping[str, float] = field(default_factory=dict)  # by station


@dataclass(frozen=True, eq=False)
class Timetable:
    """The trains of every operating day. NaN stands for a time or minimum that is not given."""

    numbers: list[str]
    categories: list[str]
    lines: list[str]
    calendars: list[Calendar | None]
    headway_s: list[float]
    train_line: np.ndarray  # line in the file; 0 where there is none
    first_stop: np.ndarray  # train t has the stops first_stop[t] up to first_stop[t + 1]
    stations: list[str]
    station: np.ndarray  # index into `stations`
    arrival_s: np.ndarray
    departure_s: np.ndarray
    min_run_s: np.ndarray
    min_dwell_s: np.ndarray
    passing: np.ndarray
    stop_line: np.ndarray  # for an estimated passing point ~line, so that the mark goes wherever its row goes
    connections: tuple[Connection, ...] = ()
    headways: tuple[Headway, ...] = ()
    file: str | None = None
    # Trains whose own error has been reported, so that what refers to them is not blamed too.
    rejected: frozenset[str] = frozenset()
    period_s: float | None = None  # if given, every train runs again after this time
    passengers: Passengers = field(default_factory=Passengers)
    has_clock_times: bool = False  # from cells, in which 00:10 may be the night after as well as the morning
    is_unrolled: bool = False  # the numbers are a periodic train's, an @ and the time
    hours: Mapping[str, Hours] = field(default_factory=dict)  # by number: a periodic train starts only within these
    min_turn_s: Mapping[str, float] = field(default_factory=dict)  # by number: after that train, if turns are inferred
    station_ids: Mapping[str, str] = field(default_factory=dict)  # the source's ids of stops, each with its station
    timezone: str | None = None  # of its clock times, if the source says
    railway: Railway = field(default_factory=Railway)

    @cached_property
    def stop_train(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.numbers)), np.diff(self.first_stop))

    @cached_property
    def is_first(self) -> np.ndarray:
        return np.arange(len(self.station)) == self.first_stop[self.stop_train]

    @cached_property
    def is_last(self) -> np.ndarray:
        return np.arange(len(self.station)) == self.first_stop[self.stop_train + 1] - 1

    @cached_property
    def is_estimated(self) -> np.ndarray:
        """Marks the passing points that the source does not list, and that track settings added."""
        return self.stop_line < 0

    def train_origin(self, train: int) -> Origin:
        return Origin(self.file, int(self.train_line[train]) or None)

    def stop_origin(self, stop: int) -> Origin:
        line = int(self.stop_line[stop])
        return Origin(self.file, max(line, ~line) or None)

    def trains(self) -> Iterator[Train]:
        """Yield the trains as records, which is slow for a national timetable."""

        def given(value: float) -> float | None:
            return None if isnan(value) else value

        for train, number in enumerate(self.numbers):
            stops = tuple(
                Stop(
                    name,
                    given(arrival_s),
                    given(departure_s),
                    min_run_s=given(run_s),
                    min_dwell_s=given(dwell_s),
                    passing=passing,
                )
                for name, arrival_s, departure_s, run_s, dwell_s, passing, _ in self.rows(train)
            )
            labels: dict[str, Any] = {"category": self.categories[train], "line": self.lines[train]}
            yield Train(number, stops, calendar=self.calendars[train], headway_s=given(self.headway_s[train]), **labels)

    def rows(self, train: int) -> list["StopRow"]:
        stops = slice(self.first_stop[train], self.first_stop[train + 1])
        station, *columns = (getattr(self, name)[stops].tolist() for name in _STOP_COLUMNS)
        return list(zip([self.stations[index] for index in station], *columns, strict=True))

    def only(self, keep: np.ndarray) -> "Timetable":
        """Return the timetable with the trains that the mask marks."""
        if keep.all():
            return self
        return self.take(np.flatnonzero(keep))

    def with_stops(self, keep: np.ndarray) -> "Timetable":
        """Return the timetable with the stops that the mask marks."""
        columns = {name: getattr(self, name)[keep] for name in _STOP_COLUMNS}
        return replace(self, first_stop=np.append(0, np.cumsum(keep))[self.first_stop], **columns)

    def take(self, trains: np.ndarray) -> "Timetable":
        """Return the timetable with these trains, in this order; one may be taken several times."""
        lengths = np.diff(self.first_stop)[trains]
        first_stop = np.concatenate([[0], np.cumsum(lengths)])
        stops = np.arange(first_stop[-1]) + np.repeat(self.first_stop[trains] - first_stop[:-1], lengths)
        columns = {name: [getattr(self, name)[t] for t in trains.tolist()] for name in _TRAIN_LISTS}
        columns |= {name: getattr(self, name)[stops] for name in _STOP_COLUMNS}
        return replace(self, train_line=self.train_line[trains], first_stop=first_stop, **columns)  # type: ignore[arg-type]


def appended(t: Timetable, more: Timetable) -> Timetable:
    """Return the timetable with the trains of another after its own."""
    stations = list(dict.fromkeys([*t.stations, *more.stations]))
    more = replace(more, station=np.array([stations.index(name) for name in more.stations], np.int64)[more.station])
    columns: dict[str, Any] = {name: [*getattr(t, name), *getattr(more, name)] for name in _TRAIN_LISTS}
    columns |= {name: np.append(getattr(t, name), getattr(more, name)) for name in (*_STOP_COLUMNS, "train_line")}
    first_stop = np.append(t.first_stop, t.first_stop[-1] + more.first_stop[1:])
    return replace(t, stations=stations, first_stop=first_stop, **columns)


# Station, arrival, departure, minimum run, minimum dwell, passing, line in the file.
StopRow = tuple[str, float, float, float, float, bool, int]


class TimetableBuilder:
    """Collects trains one by one, without keeping an object per stop."""

    _ROWS_PER_BLOCK = 20_000

    def __init__(self, file: str | None = None) -> None:
        self.file = file
        self.connections: list[Connection] = []
        self.headways: list[Headway] = []
        self.rejected: set[str] = set()
        self._trains: list[tuple[str, str, str, Calendar | None, int, float]] = []
        self._first_stop = [0]
        self._stations: dict[str, int] = {}
        self._rows: list[StopRow] = []
        self._blocks: list[np.ndarray] = []
        self._checked = 0

    def add(
        self,
        number: str,
        stops: Sequence[StopRow] | np.ndarray,
        *,
        category: str = "",
        line: str = "",
        calendar: Calendar | None = None,
        source_line: int = 0,
        headway_s: float | None = None,
    ) -> None:
        """In an array, each stop has its `station_number` in place of the name."""
        self._trains.append((number, category, line, calendar, source_line, nan if headway_s is None else headway_s))
        self._first_stop.append(self._first_stop[-1] + len(stops))
        if isinstance(stops, np.ndarray):
            self._pack()
            self._blocks.append(stops)
        else:
            self._rows += stops
        if self._first_stop[-1] >= self._checked + self._ROWS_PER_BLOCK:
            self._pack()
            self._check()

    def station_number(self, name: str) -> int:
        return self._stations.setdefault(name, len(self._stations))

    def numbered(self, stops: Sequence[StopRow]) -> np.ndarray:
        cells: list[Any] = list(chain.from_iterable(stops))
        cells[::7] = [self._stations.setdefault(name, len(self._stations)) for name in cells[::7]]
        return np.fromiter(cells, float, len(cells)).reshape(-1, 7)

    def _pack(self) -> None:
        if self._rows:
            self._blocks.append(self.numbered(self._rows))
            self._rows = []

    def _check(self) -> None:
        self._checked = self._first_stop[-1]
        within_limit("events", 2 * (self._checked - len(self._trains)), Text("events"), Origin(self.file))

    def build(self, period_s: float | None = None, passengers: Passengers | None = None) -> Timetable:
        self._pack()
        self._check()
        columns = np.ascontiguousarray(np.concatenate([np.empty((0, 7)), *self._blocks]).T)
        # Stations come in the order of their first stops. One may have got a number and no stop.
        names, station = list(self._stations), columns[0].astype(np.int64)
        first = np.full(len(names), len(station))
        np.minimum.at(first, station, np.arange(len(station)))
        order = np.argsort(first)
        return Timetable(
            numbers=[train[0] for train in self._trains],
            categories=[train[1] for train in self._trains],
            lines=[train[2] for train in self._trains],
            calendars=[train[3] for train in self._trains],
            headway_s=[train[5] for train in self._trains],
            train_line=np.array([train[4] for train in self._trains], dtype=np.int64),
            first_stop=np.array(self._first_stop),
            stations=[names[own] for own in order[first[order] < len(station)].tolist()],
            station=np.argsort(order)[station],
            arrival_s=columns[1],
            departure_s=columns[2],
            min_run_s=columns[3],
            min_dwell_s=columns[4],
            passing=columns[5].astype(bool),
            stop_line=columns[6].astype(np.int64),
            connections=tuple(self.connections),
            headways=tuple(self.headways),
            file=self.file,
            rejected=frozenset(self.rejected),
            period_s=period_s,
            passengers=passengers or Passengers(),
        )


def timetable_of(
    trains: Iterable[Train],
    connections: Iterable[Connection] = (),
    headways: Iterable[Headway] = (),
    period_s: float | None = None,
) -> Timetable:
    def seconds(value: float | str | None) -> float:
        return nan if value is None else as_seconds(value)

    builder = TimetableBuilder()
    builder.connections += connections
    builder.headways += headways
    for train in trains:
        rows: list[StopRow] = []
        for stop in train.stops:
            arrival_s, departure_s = seconds(stop.arrival), seconds(stop.departure)
            minima = seconds(stop.min_run_s), seconds(stop.min_dwell_s)
            rows.append((stop.station, arrival_s, departure_s, *minima, stop.passing, 0))
        builder.add(
            train.number,
            rows,
            category=train.category,
            line=train.line,
            calendar=train.calendar,
            headway_s=train.headway_s,
        )
    return builder.build(period_s)
