"""Makes a timetable, blocks and duties of the trips that planners' layouts list."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from math import nan
from typing import Any, NamedTuple

from railslack.engine.clock import DAY_S, format_clock, format_duration
from railslack.engine.keys import as_typed, bare
from railslack.engine.plan.calendar import Calendar, share_a_day
from railslack.engine.plan.records import Shift
from railslack.engine.plan.timetable import StopRow, TimetableBuilder
from railslack.engine.text import Text
from railslack.io.assembly.midnight import HALF_DAY_S, SMALL_HOURS_S, counted_on, listed_after_midnight
from railslack.io.contents import Block, Duty, Relief, Stretch
from railslack.io.formats.sheets.findings import Finding
from railslack.io.formats.sheets.grid import Grid


class Time(NamedTuple):
    """A cell's time. Two in a row at one station are its arrival and departure."""

    station: str
    time_s: float
    line: int
    duty: str | None = None  # who drives on from here, if that is said


@dataclass(eq=False)
class Trip:
    grid: Grid
    line: int
    times: list[Time]
    listing: object = None  # trips of one listing follow each other in order of time
    number: str | None = None
    unit: str | None = None
    calendar: Calendar | None = None
    labels: dict[str, Any] = field(default_factory=dict)  # category and line

    @property
    def start_s(self) -> float:
        return self.times[0].time_s

    def count_on(self, times_s: Sequence[float]) -> None:
        if list(times_s) != [time.time_s for time in self.times]:
            self.grid.note(
                Finding.PAST_MIDNIGHT,
                Text("{train} in line {line}", train=self.number or self.unit or Text("the trip"), line=self.line),
                self.line,
            )
            self.times = [time._replace(time_s=time_s) for time, time_s in zip(self.times, times_s, strict=True)]


def _falls(trip: Trip) -> bool:
    steps_s = [
        (b.time_s - a.time_s + HALF_DAY_S) % DAY_S - HALF_DAY_S
        for a, b in pairwise(trip.times)
        if a.station != b.station
    ]
    return max(steps_s, default=0) <= 0 > min(steps_s, default=0)


def in_running_order(trips: Sequence[Trip]) -> None:
    """Turn round the trips that are read against the order of the stations. One falling step alone may be a slip."""
    falling = [trip for trip in trips if _falls(trip)]
    for trip in falling:
        if len({time.station for time in trip.times}) > 2 or 3 * len(falling) >= len(trips) > 1:
            calls = [
                sorted(own, key=lambda time: time.time_s) for _, own in groupby(trip.times[::-1], lambda t: t.station)
            ]
            # A duty number stands between two stations, whichever way the train runs.
            duties = [next(filter(None, (time.duty for time in call)), None) for call in calls[1:]]
            trip.times = [
                time._replace(duty=duty) for call, duty in zip(calls, [*duties, None], strict=True) for time in call
            ]
            trip.grid.note(Finding.READ_BACKWARDS, trip.number or Text("line {line}", line=trip.line), trip.line)


def _settle_numbers(trips: list[Trip]) -> None:
    """Decide whether the numbers name trains or sets, where neither the sheet nor the mapping says."""
    sharing: defaultdict[tuple[str, Calendar | None], list[Trip]] = defaultdict(list)
    for trip in trips:
        meaning = trip.grid.settings.number
        if meaning == "set" and not trip.unit:
            trip.number, trip.unit = None, trip.number
        elif meaning == "line":
            trip.number, trip.labels["line"] = None, trip.number or ""
        elif trip.number and not trip.unit and meaning is None:
            sharing[bare(trip.number), trip.calendar].append(trip)
    if 2 * sum(len(own) for own in sharing.values() if len(own) > 1) <= sum(map(len, sharing.values())):
        return
    pairs = [pair for own in sharing.values() for pair in pairwise(sorted(own, key=lambda trip: trip.start_s))]
    clashes = [later for earlier, later in pairs if later.start_s < earlier.times[-1].time_s]
    # A set goes on from where it stands, whereas a line's trains all start at its ends.
    jumps = sum(later.times[0].station != earlier.times[-1].station for earlier, later in pairs)
    if 5 * len(clashes) > len(pairs):
        for trip in clashes:
            trip.grid.note(
                Finding.NUMBER_UNCLEAR,
                Text("{train} at {time}", train=trip.number, time=format_clock(trip.start_s)),
                trip.line,
            )
    elif jumps == len(pairs):
        pairs[0][1].grid.note(Finding.NUMBER_NO_SET, str(pairs[0][1].number), pairs[0][1].line)
    else:
        for trip in (trip for own in sharing.values() for trip in own):
            trip.number, trip.unit = None, trip.number
            trip.grid.numbers_are_sets = True


def _after_midnight(trips: list[Trip]) -> None:
    units: defaultdict[object, list[Trip]] = defaultdict(list)
    listings: defaultdict[object, list[Trip]] = defaultdict(list)
    for trip in trips:
        listings[trip.listing, trip.calendar].append(trip)
        if trip.unit:
            units[bare(trip.unit), trip.calendar].append(trip)
    late, settled = set[Trip](), set[Trip]()
    for own in units.values():
        daytime = sorted((trip for trip in own if trip.start_s >= SMALL_HOURS_S), key=lambda trip: trip.start_s)
        early = sorted((trip for trip in own if trip.start_s < SMALL_HOURS_S), key=lambda trip: trip.start_s)
        if daytime:  # a set's own trips say more than their place in the list
            starts_s = [min(daytime[-1].times[-1].time_s, DAY_S), *(trip.start_s for trip in early), daytime[0].start_s]
            late.update(early[index - 1] for index in listed_after_midnight(starts_s))
            settled.update(own)
    for own in listings.values():
        late.update({own[index] for index in listed_after_midnight([trip.start_s for trip in own])} - settled)
    for trip in trips:
        if trip in late:
            trip.count_on([time.time_s + DAY_S for time in trip.times])


def _names(trips: list[Trip]) -> Iterator[str]:
    counts, repeats = Counter[str](), Counter[str]()
    place = {}
    for trip in sorted((trip for trip in trips if trip.unit and not trip.number), key=lambda trip: trip.start_s):
        counts[bare(str(trip.unit))] += 1
        place[trip] = counts[bare(str(trip.unit))]
    days: defaultdict[str, list[Calendar | None]] = defaultdict(list)
    for trip in trips:
        first = trip.times[0]
        usual = name = trip.number or (
            f"{trip.unit}-{place[trip]}" if trip.unit else f"{first.station} {format_clock(first.time_s)}"
        )
        while any(share_a_day(trip.calendar, other) for other in days[name]):
            repeats[usual] += 1
            name = f"{usual}#{repeats[usual] + 1}"
        days[name].append(trip.calendar)
        if name != usual:
            trip.grid.note(Finding.RENAMED, name, trip.line)
        elif not trip.number and (not trip.unit or trip.grid.numbers_are_sets):
            trip.grid.note(Finding.NUMBER_IS_SET if trip.unit else Finding.NO_NUMBER, name, trip.line)
        yield name


def _stops(trip: Trip, calls: list[list[Time]]) -> list[StopRow]:
    rows: list[StopRow] = []
    dwell_s = trip.grid.settings.dwell_s
    for index, call in enumerate(calls):
        arrival_s, departure_s = call[0].time_s, call[-1].time_s
        if len(call) == 1 and 0 < index < len(calls) - 1:
            arrival_s -= min(dwell_s, max(arrival_s - rows[-1][2], 0) / 2)  # the run keeps at least half its time
            trip.grid.note(Finding.ONE_TIME, format_duration(dwell_s), trip.line)
        is_last = index == len(calls) - 1
        rows.append(
            (
                call[0].station,
                arrival_s if index else nan,
                nan if is_last else departure_s,
                nan,
                nan,
                False,
                call[0].line,
            )
        )
    return rows


class Listed(NamedTuple):
    blocks: list[Block]
    duties: list[Duty]
    reliefs: dict[tuple[int, int], Relief]


def add_trips(trips: list[Trip], builder: TimetableBuilder, first_train: int, stations: dict[str, str]) -> Listed:
    """Add the trips of all sheets to a timetable, and return the blocks and duties that they name."""
    spelling: dict[tuple[str, str], str] = {}

    def spelt(what: str, name: str) -> str:
        return spelling.setdefault((what, bare(name)), as_typed(name))

    for trip in trips:
        trip.number, trip.unit = (name and as_typed(name) for name in (trip.number, trip.unit))
        trip.count_on(counted_on([time.time_s for time in trip.times]))
    _settle_numbers(trips)
    for trip in trips:
        trip.unit = trip.unit and spelt("unit", trip.unit)
        trip.times = [
            time._replace(station=stations.setdefault(bare(time.station), time.station)) for time in trip.times
        ]
    _after_midnight(trips)
    members: defaultdict[str, list[Stretch]] = defaultdict(list)
    duties: dict[str, int] = {}
    listed = Listed([], [], {})
    for train, (trip, name) in enumerate(zip(trips, _names(trips), strict=True), start=first_train):
        calls, origin = (
            [list(own) for _, own in groupby(trip.times, lambda time: time.station)],
            trip.grid.at(trip.line),
        )
        builder.add(name, _stops(trip, calls), calendar=trip.calendar, source_line=trip.line, **trip.labels)
        if trip.unit:
            members[trip.unit].append(Stretch(train, 0, len(calls) - 1, origin))
        for stop, call in enumerate(calls[:-1]):
            if duty := call[-1].duty:
                if (duty := spelt("duty", duty)) not in duties:
                    duties[duty] = len(duties)
                    listed.duties.append(Duty(Shift(duty, (), origin=origin)))
                listed.reliefs[train, stop] = Relief(duties[duty])
    listed.blocks.extend(Block(name, stretches, stretches[0].origin) for name, stretches in members.items())
    return listed
