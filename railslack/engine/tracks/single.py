"""Makes opposing trains take turns on the single tracks of a tracks file, on every day of a timetable."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from railslack.engine.diagnostics import Diagnostic, Origin, counted, some, warning
from railslack.engine.plan.calendar import Calendar, day_patterns, runs_on
from railslack.engine.plan.day import Day
from railslack.engine.plan.records import Headway
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.engine.tracks.network import Section
from railslack.engine.tracks.stretches import passages, taking_turns


def ends_of_passages(t: Timetable, sections: Collection[Section]) -> np.ndarray:
    """Mark the stops at which a train may have to wait, or to be waited for: where anyone joins or leaves the track."""
    over, is_end = passages(t, sections), np.zeros(len(t.station), bool)
    for passage in over:
        is_end[passage.first : passage.last + 1] = True
    is_end &= np.isin(t.station, [t.station[stop] for own in over for stop in (own.first, own.last)])
    # Where the track forks, two routes part although neither leaves it.
    ends = [name for own in sections for name in own]
    forks = [index for index, name in enumerate(t.stations) if ends.count(name) > 2]
    for passage in over if forks else ():
        stops = slice(passage.first, passage.last + 1)
        is_end[stops] |= np.isin(t.station[stops], forks)
    return is_end


def _united(calendars: Sequence[Calendar | None]) -> Calendar | None:
    given = [own for own in calendars if own is not None]
    if len(given) < len(calendars):
        return None
    dates = [date for own in given for date in own.dates()]
    if given[0].valid_from:
        return Calendar.of_dates(dates)
    return Calendar("".join("01"[any(date.weekday() == day for date in dates)] for day in range(7)))


def _days(t: Timetable, date: dt.date | None) -> Iterator[tuple[Calendar | None, Day]]:
    """Yield one day of each kind, and the days that it stands for."""
    patterns = day_patterns(t.calendars)
    if date and not any(runs_on(days, date) for days, _ in patterns):  # beyond the dated trains, others still run
        patterns.append((Calendar("1", date), tuple(runs_on(own, date) for own in t.calendars)))
    for days, running in patterns:
        yield days, Day(t.only(np.array(running, bool)), None)


def turns_on(
    t: Timetable, sections: Collection[Section], clear_s: float, origin: Origin, date: dt.date | None
) -> tuple[list[Headway], list[Diagnostic], np.ndarray]:
    """Return the headways of one single track, what is doubtful on `date`, and the stops that they need.

    The timetable must list all the stations that its trains pass.
    """
    uses = np.zeros(len(t.numbers), bool)
    uses[[own.train for own in passages(t, sections)]] = True
    days_of: defaultdict[Headway, list[Calendar | None]] = defaultdict(list)
    meetings = []
    for days, day in _days(t.only(uses), date):
        for h in taking_turns(day, passages(day.timetable, sections), clear_s, origin):
            (leaves,) = day.calls(day.train_of[h.first], h.station, h.first_visit, arrival=True)
            (enters,) = day.calls(day.train_of[h.second], h.station, h.second_visit, arrival=False)
            gap_s = float(day.gap_s(leaves, enters, h.extra_periods))
            # An estimate is too rough to call a gap too short, unless there is none.
            if gap_s < clear_s and day.timetable.is_estimated[day.stop[[leaves, enters]]].any():
                h = replace(h, minimum_s=max(gap_s, 0))
                if gap_s < 0 and runs_on(days, date):
                    meetings.append(Text("{first} and {second}", first=h.first, second=h.second))
            days_of[h].append(days)
    found = []
    if meetings:
        cause = Text(
            "By estimated passing times, {pairs} of trains would meet on this single track, so the later one waits "
            "even on a punctual day: {trains}.",
            pairs=counted(len(meetings), "pair"),
            trains=some(meetings),
        )
        fix = "Give their passing times in the timetable, or end the single track where they can cross."
        found.append(warning("meeting-estimated", origin, cause, fix))
    headways = [replace(h, calendar=_united(days)) for h, days in days_of.items()]
    return headways, found, ends_of_passages(t, sections)
