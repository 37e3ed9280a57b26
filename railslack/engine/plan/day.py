"""The trains of one operating day, as numbered events."""

import datetime as dt
from functools import cached_property
from typing import Any

import numpy as np

from railslack.engine.clock import format_clock
from railslack.engine.diagnostics import Diagnostic, Origin, did_you_mean, error, some
from railslack.engine.keys import bare, keys_of_names, mix
from railslack.engine.plan.calendar import runs_on
from railslack.engine.plan.timetable import Timetable
from railslack.engine.plan.timetable_checks import below_minimum, checked
from railslack.engine.text import Text


class Day:
    """Events are numbered along each train: departure, arrival, departure, …, arrival.

    So departures are even, arrivals odd, and event e + 1 follows event e within a train.
    """

    def __init__(self, timetable: Timetable, date: dt.date | None) -> None:
        usable, self.diagnostics = checked(timetable)
        self.date = date
        self.known_numbers = frozenset(usable.numbers)
        running = {calendar: runs_on(calendar, date) for calendar in set(usable.calendars)}
        self.timetable = t = usable.only(np.array([running[c] for c in usable.calendars], dtype=bool))
        self.diagnostics += below_minimum(t)
        self.train_of = {number: train for train, number in enumerate(t.numbers)}

        exists = np.column_stack([~t.is_first, ~t.is_last]).ravel()
        self.stop = np.flatnonzero(exists) // 2
        self.train = t.stop_train[self.stop]
        self.station = t.station[self.stop]
        self.planned_s = np.column_stack([t.arrival_s, t.departure_s]).ravel()[exists]
        self.is_arrival = np.arange(len(self.stop)) % 2 == 1
        # The arrivals that punctuality and mean delay are taken over.
        self.counted = self.is_arrival & ~t.passing[self.stop]
        self.first_event = 2 * (t.first_stop - np.arange(len(t.first_stop)))

    @property
    def events(self) -> int:
        return len(self.stop)

    @cached_property
    def visit(self) -> np.ndarray:
        """For each stop, the how-manieth call of its train at its station it is, from 1.

        Estimated passing points count last, so that duties and connections mean the same calls with and without them.
        """
        t = self.timetable
        call = t.stop_train * len(t.stations) + t.station
        order = np.argsort(2 * call + t.is_estimated, kind="stable")
        visit = np.empty(len(call), np.int64)
        visit[order] = np.arange(len(call)) - np.searchsorted(call[order], call[order]) + 1
        return visit

    @cached_property
    def listed_run(self) -> tuple[np.ndarray, np.ndarray]:
        """For each event, the departure and the arrival of the run that it belongs to as the source lists it."""
        is_listed = ~self.timetable.is_estimated[self.stop]
        run = np.cumsum(is_listed & ~self.is_arrival) - 1
        return np.flatnonzero(is_listed & ~self.is_arrival)[run], np.flatnonzero(is_listed & self.is_arrival)[run]

    @cached_property
    def event_key(self) -> np.ndarray:
        """Identifies an event by train number, station and visit, whatever else the plan holds."""
        t = self.timetable
        call = mix(keys_of_names(t.numbers)[self.train], keys_of_names(t.stations)[self.station])
        return mix(call, 2 * self.visit[self.stop] + self.is_arrival)

    def gap_s(self, source: Any, target: Any, extra_periods: Any = 0) -> Any:
        """Return the planned time from one event to another, for single events or arrays of them."""
        gap_s, period_s = self.planned_s[target] - self.planned_s[source], self.timetable.period_s
        return gap_s if period_s is None else np.round(gap_s, 6) % period_s + extra_periods * period_s

    def number_at(self, event: int) -> str:
        return self.timetable.numbers[self.train[event]]

    def station_at(self, event: int) -> str:
        return self.timetable.stations[self.station[event]]

    def describe(self, event: int) -> str:
        return Text(
            "{train} arrives at {station} {time}" if event % 2 else "{train} leaves {station} {time}",
            train=self.number_at(event),
            station=self.station_at(event),
            time=format_clock(self.planned_s[event]),
        )

    @cached_property
    def _routes(self) -> tuple[list[int], list[str]]:
        # Plain lists: looking up one stop in an array costs ten times as much.
        t = self.timetable
        return t.first_stop.tolist(), np.array(t.stations, dtype=object)[t.station].tolist()

    def ends(self, train: int) -> tuple[int, int]:
        """Return a train's first departure and last arrival."""
        first_stop = self._routes[0]
        return 2 * (first_stop[train] - train), 2 * (first_stop[train + 1] - train) - 3

    def calls(self, train: int, station: str, visit: int | None, *, arrival: bool) -> list[int]:
        """Return a train's arrivals at a station, or its departures from it; only one if `visit` is given."""
        first_stop, names = self._routes
        start, end = first_stop[train], first_stop[train + 1]
        stops = [stop for stop in range(start, end) if names[stop] == station]
        if len(stops) > 1 and (estimated := [stop for stop in stops if self.timetable.is_estimated[stop]]):
            listed = [stop for stop in stops if stop not in estimated]
            stops = listed if listed and visit is None else listed + estimated
        if visit is not None:
            stops = stops[visit - 1 : visit]
        without = start if arrival else end - 1
        return [2 * (stop - train) - arrival for stop in stops if stop != without]

    def unknown_train(self, number: str, who: str, origin: Origin) -> list[Diagnostic]:
        """Say that a number is nowhere in the timetable, unless it is, or has an error of its own."""
        if number in self.known_numbers or number in self.timetable.rejected:
            return []
        hint = did_you_mean(number, self._by_bare_number.get(bare(number), ()))
        cause = Text("{who} names train {number}, which is not in the timetable.", who=who, number=number)
        return [error("unknown-train", origin, cause, Text("{hint}Correct the number, or add the train.", hint=hint))]

    @cached_property
    def _by_bare_number(self) -> dict[str, list[str]]:
        return {bare(number): [number] for number in self.known_numbers}

    def unknown_call(
        self, train: int, station: str, visit: int | None, who: str, origin: Origin, *, arrival: bool
    ) -> Diagnostic:
        first_stop, names = self._routes
        route = names[first_stop[train] : first_stop[train + 1]]
        which = Text(" on visit {visit}", visit=visit) if visit else ""
        cause = Text(
            "{who} needs train {train} to arrive at {station}{visit}; it does not."
            if arrival
            else "{who} needs train {train} to depart from {station}{visit}; it does not.",
            who=who,
            train=self.timetable.numbers[train],
            station=station,
            visit=which,
        )
        hint = "" if station in route else did_you_mean(station, route)
        return error(
            "unknown-station",
            origin,
            cause,
            Text("{hint}The train calls at {stations}.", hint=hint, stations=some(route, 12)),
        )
