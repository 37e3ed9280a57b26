"""Finds the legs that a roster means by a set or train and a span of time."""

import re
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railslack.engine.clock import DAY_S, format_clock, format_duration
from railslack.engine.diagnostics import Diagnostic, error
from railslack.engine.keys import bare
from railslack.engine.plan.day import Day
from railslack.engine.plan.records import Leg
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding
from railslack.io.contents import TOLERANCE_S, Entry
from railslack.io.files.notes import Notes

Ends = tuple[int, int]  # a departure and a later arrival of one train

# Rosters have the crew on the platform some minutes before the train.
_NAMED_WITHIN_S = 600
_LONGEST_SPAN_S = 16 * 3600


class _Fit(NamedTuple):
    place: int  # among the events that the set works
    off_s: float
    is_standing: bool  # between two trains, before the first or after the last


class Spans:
    def __init__(self, day: Day, tolerance_s: float, notes: Notes, found: list[Diagnostic]) -> None:
        self._day, self._tolerance_s, self._notes, self._found = day, tolerance_s, notes, found
        self._stations = {bare(name): index for index, name in enumerate(day.timetable.stations)}
        self.station = cache(self._station)
        self.widest_gap_s = 0.0

    def _station(self, place: str | None, is_brief: bool) -> int | None:
        """Return the station that a place names. A brief roster may add a platform or direction, as in 'Aue Dn'."""
        words = [match.span() for match in re.finditer(r"[^\s,;/()]+", place or "")]
        names = (
            [place[:end] for _, end in words[::-1]] + [place[start:] for start, _ in words]
            if place and is_brief
            else []
        )
        return next((self._stations[bare(n)] for n in (place or "?", *names) if bare(n) in self._stations), None)

    def covered(self, entry: Entry, worked: list[Ends], on_set: bool, is_brief: bool) -> list[Ends] | None:
        """Return the parts of `worked` that lie in the entry's span. None after reporting an error."""
        events = np.concatenate([np.arange(first, last + 1) for first, last in worked])
        edges = np.cumsum([0, *(last - first + 1 for first, last in worked)])
        times_s = self._day.planned_s[events]
        start_s, end_s = _on_the_day(entry.start_s, entry.end_s, times_s)
        if start_s is not None and end_s is not None and end_s - start_s > _LONGEST_SPAN_S and is_brief:
            return []
        places: list[int] = []
        for is_end, time_s, place in ((False, start_s, entry.leg.from_station), (True, end_s, entry.leg.to_station)):
            station = self.station(place, is_brief)
            if place and station is None:
                self._notes.add(Finding.UNLISTED_PLACE, place, entry.leg.origin)
            earliest = places[0] if places and (time_s is None or not is_brief) else 0
            fit = self._fit(events, edges, time_s, station, is_end, earliest, is_brief)
            if not self._is_close(fit, entry, station, is_brief):
                if not is_brief and (station is not None or not place):
                    self._found.append(self._mismatch(entry, events, fit, on_set, is_end))
                    return None
                if station is None or self._day.station[events[fit.place]] != station:
                    self._notes.add(
                        Finding.BETWEEN_STOPS,
                        Text("{train} at {time}", train=_name_in(entry, on_set), time=format_clock(time_s or 0)),
                        entry.leg.origin,
                    )
            elif not fit.is_standing or fit.off_s <= self._tolerance_s:
                self.widest_gap_s = max(self.widest_gap_s, fit.off_s)
            # The crew boards with the next departure, and leaves with the last arrival.
            is_arrival = bool(events[fit.place] % 2)
            places.append(fit.place + (0 if is_arrival == is_end else -1 if is_end else 1))
        first, last = places
        pieces = [(max(first, start), min(last, end - 1)) for start, end in pairwise(edges)]
        return [(int(events[start]), int(events[end])) for start, end in pieces if start < end]

    def _fit(
        self,
        events: np.ndarray,
        edges: np.ndarray,
        time_s: float | None,
        station: int | None,
        is_end: bool,
        earliest: int,
        is_brief: bool,
    ) -> _Fit:
        """Return the event that fits best. Any moment of a dwell fits it."""
        day = self._day
        is_wanted = events % 2 == is_end
        is_there = day.station[events] == station if station is not None else np.ones(len(events), bool)
        is_there[:earliest] = False
        if time_s is None:
            choices = np.flatnonzero(is_there & is_wanted)
            return _Fit(int(choices[-is_end]), 0, False) if len(choices) else _Fit(-is_end % len(events), np.inf, False)
        times_s = day.planned_s[events]
        off_s = np.abs(times_s - time_s)
        passed = int(np.searchsorted(times_s, time_s, side="left" if not is_end else "right"))
        if passed not in edges and 0 < passed < len(events) and events[passed] % 2 == 0:
            off_s[passed - 1 : passed + 1] = 0
        if passed in edges:
            # Wherever the set stands, the crew's first train is the next and its last the one before.
            near = int(np.clip(passed - is_end, 0, len(events) - 1))
            if is_there[near] or (is_brief and not (off_s[is_there] <= _NAMED_WITHIN_S).any()):
                return _Fit(near, float(off_s[near]), True)
        if is_brief and not (off_s[is_there] <= _NAMED_WITHIN_S).any():
            is_there[:] = True
        best = int((np.where(is_there, off_s, 10 * DAY_S + off_s) + 1e-3 * ~is_wanted).argmin())
        return _Fit(best, float(off_s[best]) if is_there[best] else np.inf, False)

    def _is_close(self, fit: _Fit, entry: Entry, station: int | None, is_brief: bool) -> bool:
        # A set may stand for hours, in a depot or at the platform. A single train's times are meant as they are.
        may_stand = is_brief or (entry.is_set and (station is None or self._tolerance_s >= TOLERANCE_S))
        return fit.off_s <= self._tolerance_s or (fit.is_standing and may_stand)

    def _mismatch(self, entry: Entry, events: np.ndarray, fit: _Fit, on_set: bool, is_end: bool) -> Diagnostic:
        time_s, place = (entry.end_s, entry.leg.to_station) if is_end else (entry.start_s, entry.leg.from_station)
        when = (
            ""
            if time_s is None
            else Text(
                " within {tolerance} of {time}", tolerance=format_duration(self._tolerance_s), time=format_clock(time_s)
            )
        )
        cause = Text(
            "There is no time{when} at which {train} reaches {station}."
            if is_end
            else "There is no time{when} at which {train} leaves {station}.",
            when=when,
            train=_name_in(entry, on_set),
            station=place or Text("a station"),
        )
        nearest = (
            Text("The nearest: {event}. ", event=self._day.describe(events[fit.place])) if fit.off_s < np.inf else ""
        )
        return error(
            "leg-not-matched",
            entry.leg.origin,
            cause,
            Text("{nearest}Correct the row, or raise --tolerance.", nearest=nearest),
        )

    def legs(self, usual: Leg, covered: list[Ends]) -> list[Leg]:
        """The crew prepares once and finishes once, however many trains the set runs as."""
        day = self._day
        return [
            replace(
                usual,
                train=day.number_at(departure),
                from_station=day.station_at(departure),
                to_station=day.station_at(arrival),
                from_visit=int(day.visit[day.stop[departure]]),
                to_visit=int(day.visit[day.stop[arrival]]),
                prepare_s=0 if index else usual.prepare_s,
                finish_s=usual.finish_s if index == len(covered) - 1 else 0,
            )
            for index, (departure, arrival) in enumerate(covered)
        ]


def _name_in(entry: Entry, on_set: bool) -> Text:
    return Text("vehicle {name}" if on_set else "train {name}", name=entry.leg.train)


def _on_the_day(start_s: float | None, end_s: float | None, times_s: np.ndarray) -> tuple[float | None, float | None]:
    """Move a span by whole days to where the set works most of it, or else comes nearest."""
    if (first_s := end_s if start_s is None else start_s) is None:
        return None, None
    length_s = 0 if start_s is None or end_s is None else (end_s - start_s) % DAY_S
    choices_s = first_s % DAY_S + DAY_S * np.arange(-1, times_s.max() // DAY_S + 1)
    shared_s = np.minimum(choices_s + length_s, times_s.max()) - np.maximum(choices_s, times_s.min())
    best_s = float(choices_s[(shared_s - 1e-6 * np.abs(choices_s - first_s)).argmax()])
    return None if start_s is None else best_s, None if end_s is None else best_s + length_s
