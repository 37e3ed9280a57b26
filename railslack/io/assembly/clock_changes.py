"""The nights when clocks change, in files that give the times of the station clock."""

import datetime as dt
import zoneinfo
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding
from railslack.io.files.notes import Notes


@cache
def _changes(zone: str, year: int) -> list[tuple[dt.date, float, float]]:
    """Return each change of a year: its date, the time that the clock shows, and how far it is put forward."""
    place, found = zoneinfo.ZoneInfo(zone), []

    def offset_s(hour: int) -> float:
        return (moment(hour).astimezone(place).utcoffset() or dt.timedelta()).total_seconds()

    def moment(hour: int) -> dt.datetime:
        return dt.datetime(year, 1, 1, tzinfo=dt.UTC) + dt.timedelta(hours=hour)

    for start in range(0, 365 * 24, 24):
        if offset_s(start) != offset_s(start + 24):
            hour = next(hour for hour in range(start + 1, start + 25) if offset_s(hour) != offset_s(start))
            shown = moment(hour) + dt.timedelta(seconds=offset_s(start))
            found.append((shown.date(), shown.hour * 3600.0 + shown.minute * 60, offset_s(hour) - offset_s(start)))
    return found


def over_clock_changes(t: Timetable, zone: str | None, date: dt.date | None, notes: Notes) -> Timetable:
    """Give the trains that are planned for such a night alone their true running times.

    A train that has the same times on other nights was not planned for the change, and keeps them.
    """
    if zone is None:
        return t
    try:
        zoneinfo.ZoneInfo(zone)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        notes.add(Finding.IGNORED, Text("the time zone '{zone}'", zone=zone), Origin(t.file))
        return t
    trains: defaultdict[dt.date, list[int]] = defaultdict(list)
    only = {days: _only_day(days) for days in set(t.calendars)}
    for train, days in enumerate(t.calendars):
        if day := only[days] or (date if date and (days is None or days.runs_on(date)) else None):
            trains[day].append(train)
    times_s = np.column_stack([t.arrival_s, t.departure_s])
    for day in (day for day in trains if 1 < day.year < 9999):
        for change, shown_s, forward_s in _changes(zone, day.year):
            at_s = shown_s + (change - day).days * DAY_S
            for train in trains[day] if 0 <= at_s < 3 * DAY_S else ():
                own_s = times_s[t.first_stop[train] : t.first_stop[train + 1]].reshape(-1)
                is_after = _is_after(own_s, at_s, forward_s)
                crosses = is_after.any() and (~is_after & ~np.isnan(own_s)).any()
                if only[t.calendars[train]]:
                    # Most of the operating day keeps the clock's times.
                    moves = ~is_after if change == day else is_after
                    own_s[moves] += forward_s if change == day else -forward_s
                    if (moves & ~np.isnan(own_s)).any():
                        notes.add(Finding.CLOCKS_APPLIED, t.numbers[train], t.train_origin(train))
                elif crosses:
                    notes.add(Finding.CLOCKS_NOT_APPLIED, t.numbers[train], t.train_origin(train))
    return replace(t, arrival_s=times_s[:, 0].copy(), departure_s=times_s[:, 1].copy())


def _only_day(days: Calendar | None) -> dt.date | None:
    return days.dates()[0] if days and days.valid_from and days.days.count("1") == 1 else None


def _is_after(times_s: np.ndarray, at_s: float, forward_s: float) -> np.ndarray:
    """In the hour that is repeated, a time is that of the second round once the clock has dropped."""
    has_dropped = (times_s < np.fmax.accumulate(times_s)) & (times_s >= at_s + forward_s)
    return np.logical_or.accumulate((times_s >= at_s + max(forward_s, 0)) | has_dropped)
