"""Stops for which an export gives one time or none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from railslack.engine.plan.records import Leg, Shift, Task
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding
from railslack.io.assembly.stretches import leg_over, visit_number, way_between
from railslack.io.files.notes import Notes


def with_all_times(t: Timetable, notes: Notes) -> tuple[Timetable, np.ndarray]:
    """Give every stop its times, and mark those that had none. These hold the time of a neighbour for now."""
    no_arrival, no_departure = np.isnan(t.arrival_s), np.isnan(t.departure_s)
    if not ((no_arrival & ~t.is_first) | (no_departure & ~t.is_last)).any():
        return t, np.zeros(len(t.station), bool)
    stop, is_timed = np.arange(len(t.station)), ~(no_arrival & no_departure)
    # With fewer than two times, nothing can be made of a train, and it stays as faulty as it is.
    is_sound = (np.bincount(t.stop_train, is_timed, len(t.numbers)) >= 2)[t.stop_train]
    before = np.maximum.accumulate(np.where(is_timed, stop, 0))
    after = np.minimum.accumulate(np.where(is_timed, stop, stop[-1])[::-1])[::-1]
    earlier, later = np.roll(before, 1), np.roll(after, -1)
    has_earlier = ~t.is_first & is_timed[earlier] & (t.stop_train[earlier] == t.stop_train)
    has_later = ~t.is_last & is_timed[later] & (t.stop_train[later] == t.stop_train)

    time_s = np.fmax(t.arrival_s, t.departure_s)
    arrival_s, departure_s = np.where(no_arrival, time_s, t.arrival_s), np.where(no_departure, time_s, t.departure_s)
    # The dwell lies within the time between two departures, so it must not be added on top of it.
    dwells = (no_arrival != no_departure) & has_earlier & has_later & (t.min_dwell_s > 0) & ~t.passing
    leaves_s = np.clip(time_s + t.min_dwell_s, None, np.fmax(time_s, arrival_s[later]))
    departure_s = np.where(dwells & no_departure, leaves_s, departure_s)
    arrives_s = np.clip(time_s - t.min_dwell_s, np.fmin(time_s, departure_s[earlier]), None)
    arrival_s = np.where(dwells & no_arrival, arrives_s, arrival_s)
    untimed = ~is_timed & is_sound
    neighbour_s = np.where(has_earlier, departure_s[earlier], arrival_s[later])

    needs_both = ~t.is_first & ~t.is_last & (no_arrival != no_departure)
    wrong_end = (t.is_first & no_departure) | (t.is_last & no_arrival)
    alone = (needs_both | wrong_end) & is_timed & is_sound & ~t.passing & ~dwells
    for kind, marks in ((Finding.DWELL_PLACED, dwells), (Finding.ONE_TIME, alone)):
        for own in np.flatnonzero(marks).tolist():
            notes.add(kind, _call(t, own), t.stop_origin(own))
    return replace(
        t,
        arrival_s=np.where(untimed, neighbour_s, np.where(is_sound & ~t.is_first, arrival_s, t.arrival_s)),
        departure_s=np.where(untimed, neighbour_s, np.where(is_sound & ~t.is_last, departure_s, t.departure_s)),
    ), untimed


def _call(t: Timetable, stop: int) -> Text:
    return Text("{train} at {station}", train=t.numbers[t.stop_train[stop]], station=t.stations[t.station[stop]])


class Untimed:
    """Takes the stops without a time out of their trains, and out of what refers to them."""

    def __init__(self, t: Timetable, untimed: np.ndarray, notes: Notes) -> None:
        self._t, self._untimed, self._notes = t, untimed, notes
        # By number: the stations of each such train, and which of them stay.
        self._routes: defaultdict[str, list[tuple[list[str], list[int]]]] = defaultdict(list)
        for train in np.unique(t.stop_train[untimed]).tolist():
            stops = range(t.first_stop[train], t.first_stop[train + 1])
            kept = [at for at, stop in enumerate(stops) if not untimed[stop]]
            self._routes[t.numbers[train]].append(([t.stations[t.station[stop]] for stop in stops], kept))
            for at, stop in enumerate(stops):
                if untimed[stop]:
                    kind = Finding.NO_TIME if kept[0] < at < kept[-1] else Finding.SHORTENED
                    notes.add(kind, _call(t, stop), t.stop_origin(stop))

    def timetable(self) -> Timetable:
        t, keep = self._t, ~self._untimed
        if not self._routes:
            return t
        # The least runs on both sides of a stop add up to that over it.
        run = np.cumsum(np.roll(keep, 1) | t.is_first)
        least_s = np.bincount(run, t.min_run_s + np.where(keep, 0, np.nan_to_num(t.min_dwell_s)))[run]
        t = replace(t, min_run_s=least_s).with_stops(keep)
        return replace(
            t,
            arrival_s=np.where(t.is_first, np.nan, t.arrival_s),
            departure_s=np.where(t.is_last, np.nan, t.departure_s),
            min_run_s=np.where(t.is_first, np.nan, t.min_run_s),
            connections=tuple(self._links(t.connections, "feeder", "connector")),
            headways=tuple(self._links(t.headways, "first", "second")),
        )

    def _links(self, links: Sequence[Any], *roles: str) -> Iterator[Any]:
        for link in links:
            changes: dict[str, int | None] = {}
            for role, usual in zip(roles, ("arrival", "departure"), strict=True):
                station = getattr(link, f"{role}_station", None) or link.station
                without = 0 if getattr(link, f"{role}_event", usual) == "arrival" else -1
                for stations, kept in self._routes.get(getattr(link, role), ()):
                    calls = _calls(stations, station, getattr(link, f"{role}_visit"))
                    if left := [stop for stop in calls if stop in kept and stop != kept[without]]:
                        if len(calls) == 1:
                            changes[f"{role}_visit"] = visit_number([stations[s] for s in kept], kept.index(left[0]))
                    elif calls:
                        changes["lost"] = None
            if "lost" in changes:
                pair = Text("{before} to {after}", before=getattr(link, roles[0]), after=getattr(link, roles[1]))
                self._notes.add(Finding.LINK_WITHOUT_TIME, pair, link.origin)
            else:
                yield replace(link, **changes) if changes else link

    def duties(self, duties: Sequence[Any]) -> Sequence[Any]:
        if not self._routes:
            return duties
        return [
            replace(duty, items=tuple(own for item in duty.items for own in self._item(duty, item)))
            if hasattr(duty, "items")
            else duty
            for duty in duties
        ]

    def _item(self, duty: Any, item: Leg | Task) -> Iterator[Leg | Task]:
        """A leg shrinks to the stops that have a time, and a way that takes no time stands for the rest."""
        for stations, kept in self._routes.get(item.train, ()) if isinstance(item, Leg) else ():
            assert isinstance(item, Leg)
            firsts = _calls(stations, item.from_station, item.from_visit) if item.from_station else [0]
            lasts = _calls(stations, item.to_station, item.to_visit) if item.to_station else [len(stations) - 1]
            if not firsts or not lasts:
                continue
            within = [at for at, stop in enumerate(kept) if firsts[0] <= stop <= lasts[-1]]
            if len(within) < 2 or kept[within[0]] != firsts[0]:
                yield self._way(duty, item)
            if len(within) >= 2:
                own = leg_over(item.train, [stations[stop] for stop in kept], within[0], within[-1], item.origin)
                ends = ("from_station", "to_station", "from_visit", "to_visit")
                yield replace(item, **{name: getattr(own, name) for name in ends})
                if kept[within[-1]] != lasts[-1]:
                    yield self._way(duty, item)
            return
        yield item

    def _way(self, duty: Any, leg: Leg) -> Task:
        who = Text("{duty} at {train}", duty=duty.id, train=leg.train)
        return way_between(isinstance(duty, Shift), who, leg.origin, self._notes)


def _calls(stations: list[str], station: str, visit: int | None) -> list[int]:
    stops = [stop for stop, name in enumerate(stations) if name == station]
    return stops if visit is None else stops[visit - 1 : visit]
