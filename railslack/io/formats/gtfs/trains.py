"""The trains of a feed, as its other files refer to them: by trip and by stop."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from railslack.engine.diagnostics import Origin
from railslack.engine.plan.records import Leg
from railslack.engine.plan.timetable import Timetable
from railslack.io.assembly.stretches import leg_over, visit_number
from railslack.io.contents import Stretch
from railslack.io.files.tables import LINE
from railslack.io.formats.gtfs.feed import PART, Sheet
from railslack.io.formats.gtfs.services import Services


@dataclass(eq=False)
class Trips:
    """A train is an index into the timetable's trains, and a stop one into its stops."""

    timetable: Timetable
    sheet: Sheet  # one row for each train
    stop_rows: pl.DataFrame  # one row for each stop
    days: list[int]
    services: Services
    places: Sheet  # stops.txt
    station_of: dict[str, str]  # by stop_id, where trains call
    known: set[str]  # every trip_id, also those left out
    blocks: set[str]  # every block_id, likewise
    routes: set[str]  # every route_id
    unusable: list[tuple[str, str, Origin]]
    repeated: frozenset[str] = frozenset()  # the trips that frequencies.txt makes several trains of

    @cached_property
    def ids(self) -> list[str]:
        return self.sheet.rows["trip_id"].to_list()

    @cached_property
    def trains_of(self) -> dict[str, list[int]]:
        trains: dict[str, list[int]] = {}
        for train, trip in enumerate(self.ids):
            trains.setdefault(trip, []).append(train)
        return trains

    @cached_property
    def place_of(self) -> dict[str, str]:
        """By stop_id, the id of its station."""
        return dict(self.places.rows.select("stop_id", "station_id").iter_rows())

    @cached_property
    def known_stops(self) -> set[str]:
        return {*self.place_of, *self.places.deleted}

    def take(self, trains: np.ndarray) -> "Trips":
        """Return these trains, in this order; one may be taken several times."""
        old, new = self.timetable, self.timetable.take(trains)
        stops = np.arange(len(new.station)) + (old.first_stop[trains] - new.first_stop[:-1])[new.stop_train]
        return replace(
            self,
            timetable=new,
            sheet=replace(self.sheet, rows=self.sheet.rows[trains]),
            stop_rows=self.stop_rows[stops],
            days=[self.days[train] for train in trains.tolist()],
        )

    @cached_property
    def _spans(self) -> list[tuple[int, int, int]]:
        """For each train: its first stop, and the first and the last that have a time."""
        t = self.timetable
        timed = np.flatnonzero(~np.isnan(np.fmax(t.arrival_s, t.departure_s)))
        at = np.searchsorted(timed, t.first_stop)
        return list(zip(t.first_stop.tolist(), timed[at[:-1]].tolist(), timed[at[1:] - 1].tolist(), strict=False))

    @cached_property
    def origins(self) -> list[Origin]:
        return [self.sheet.tables[part].source.at(line) for part, line in self.sheet.rows.select(PART, LINE).rows()]

    def stops(self, train: int) -> range:
        """Return a train's stops from its first time to its last."""
        _, start, end = self._spans[train]
        return range(start, end + 1)

    def arrivals(self, train: int) -> range:
        return self.stops(train)[1:]

    def departures(self, train: int) -> range:
        return self.stops(train)[:-1]

    def start_s(self, train: int) -> float:
        return self.timetable.departure_s.item(self._spans[train][1])

    def end_s(self, train: int) -> float:
        return self.timetable.arrival_s.item(self._spans[train][2])

    @cached_property
    def _stations(self) -> list[str]:
        # A plain list: looking up one stop in an array costs ten times as much.
        return np.array(self.timetable.stations, dtype=object)[self.timetable.station].tolist()

    def station(self, stop: int) -> str:
        return self._stations[stop]

    @cached_property
    def _stop_ids(self) -> pl.Series:
        return self.stop_rows["stop_id"].rechunk()

    def stop_id(self, stop: int) -> str:
        return str(self._stop_ids[stop])

    def calls(self, stops: Iterable[int], stop_id: str | None) -> list[int]:
        """Return those of the stops that are at this very platform, or else those at its station."""
        name = self.station_of.get(stop_id or "")
        found = [stop for stop in stops if self._stations[stop] == name]
        return [stop for stop in found if len(found) > 1 and self.stop_id(stop) == stop_id] or found

    def _route(self, train: int) -> list[str]:
        return self._stations[self.timetable.first_stop[train] : self.timetable.first_stop[train + 1]]

    def visit(self, train: int, stop: int) -> int | None:
        return visit_number(self._route(train), stop - self._spans[train][0])

    def stretch(
        self, train: int, start: int | None = None, end: int | None = None, origin: Origin | None = None
    ) -> Stretch:
        """Return a train between two stops of the timetable; without one, to that end."""
        first, own_start, own_end = self._spans[train]
        return Stretch(
            train,
            (own_start if start is None else start) - first,
            (own_end if end is None else end) - first,
            origin or self.origins[train],
        )

    def leg(self, stretch: Stretch, **times: Any) -> Leg:
        train, first, last, origin, _, passenger = stretch[:6]
        leg = leg_over(self.timetable.numbers[train], self._route(train), first, last, origin, passenger=passenger)
        return replace(leg, **times) if times else leg
