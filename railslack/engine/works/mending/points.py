"""A variant's trains at every station that they pass, since an express meets others where it lists nothing."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from railslack.engine.plan.day import Day
from railslack.engine.plan.plan import Plan
from railslack.engine.tracks.network import Section, Tracks
from railslack.engine.tracks.passing import with_passing_points
from railslack.engine.tracks.stretches import Passage, passages
from railslack.engine.works.draft import as_planned
from railslack.engine.works.measures import ForTrains


class Points:
    """`day` has all the events. Those that the plan does not list are solved for, but not written."""

    def __init__(self, plan: Plan, tracks: Tracks, source: Mapping[str, str], buses: Collection[str] = ()) -> None:
        self.plan, self.tracks, self._source = plan, tracks, source
        listed = plan.day.timetable
        self.on_track = tracks.on_track(listed) & np.array([own not in buses for own in listed.numbers], bool)
        t, is_new = with_passing_points(listed, tracks, self.on_track)
        line = np.where(is_new, np.minimum(t.stop_line, ~t.stop_line), t.stop_line)
        self.day = Day(replace(t, stop_line=line, connections=(), headways=()), plan.day.date)
        self.is_listed = ~is_new[self.day.stop]
        self.of_listed = np.flatnonzero(self.is_listed)  # by event of the plan
        self.listed = np.cumsum(self.is_listed) - 1  # the plan's event, or the last one before

    def place(self, event: int) -> tuple[str, str]:
        """Return the normal train and the station, by which an event is known in every variant."""
        number = self.day.number_at(event)
        return self._source.get(number, number), self.day.station_at(event)

    def over(self, sections: Collection[Section], measure: ForTrains | None = None) -> list[Passage]:
        """Return the passages with both ends listed, of the trains that a measure is for at some hour."""
        t = self.day.timetable

        def is_named(train: int) -> bool:
            numbers = {t.numbers[train], as_planned(t, t.numbers[train])}
            return measure is None or (
                (measure.line is None or t.lines[train] in measure.line)
                and (measure.train is None or not numbers.isdisjoint(measure.train))
            )

        return [
            p
            for p in passages(t, sections)
            if self.on_track[p.train] and self.is_listed[[p.enters, p.leaves]].all() and is_named(p.train)
        ]

    def moved(self, shift_s: np.ndarray) -> Day:
        t = self.day.timetable
        arrival_s, departure_s, time_s = t.arrival_s.copy(), t.departure_s.copy(), self.day.planned_s + shift_s[:-1]
        departure_s[self.day.stop[0::2]], arrival_s[self.day.stop[1::2]] = time_s[0::2], time_s[1::2]
        arrival_s[t.is_first], departure_s[t.is_last] = departure_s[t.is_first], arrival_s[t.is_last]
        return Day(replace(t, arrival_s=arrival_s, departure_s=departure_s), self.day.date)
