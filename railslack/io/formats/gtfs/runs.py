"""The runs of TODS, as crew shifts."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf
from typing import NamedTuple

import polars as pl

from railslack.engine.clock import DAY_S, parse_clock
from railslack.engine.diagnostics import counted, info, some, warning
from railslack.engine.plan.records import Leg, Shift, Task
from railslack.engine.text import Text, joined
from railslack.io.contents import Duty, Stretch
from railslack.io.files.values import parse_integer, parse_seconds
from railslack.io.formats.gtfs import columns
from railslack.io.formats.gtfs.feed import Feed, Row, Sheet, one_of
from railslack.io.formats.gtfs.services import WHERE, Services
from railslack.io.formats.gtfs.trains import Trips

_DRIVES = re.compile(
    r"operator|driver|engineer|motorman|fahrer|(lok|lokomotiv|fahrzeug)f(ü|ue)hrer|conducteur|machinist"
)
_RIDES = re.compile(r"as (a )?passenger|^passenger$|\b(ride|riding|travel|cushions?)\b|fahrgastfahrt|gastfahrt")
_SIDES = ("start", "end")


_KEY = ("service_id", "run_id", "event_sequence")
_SECONDS = (columns.PREPARE, columns.FINISH, columns.PROTECTED, columns.EXACT_SIGN)


class _Stretch(NamedTuple):
    train: int
    start: int
    end: int
    passenger: bool
    row: Row
    # By the run's clock, which is a day ahead for a trip of the next service day.
    start_s: float
    end_s: float


def run_events(feed: Feed) -> Sheet:
    sides = [f"{side}_{name}" for side in _SIDES for name in ("location", "time", "mid_trip")]
    optional = ["block_id", "job_type", "event_type", "trip_id", *sides, columns.ROLE, columns.TRAIN_WAITS, *_SECONDS]
    return feed.sheet("run_events", _KEY, [], optional, needed=False)


def keep_sound_events(sheet: Sheet, trips: Trips) -> None:
    if sheet.rows.is_empty():
        return
    bad = sheet.parse("event_sequence", parse_integer, pl.Int64) | sheet.refer("trip_id", trips.known, "trips.txt")
    if trips.services.are_given:
        bad |= sheet.refer("service_id", trips.services.days, WHERE)
    for side in _SIDES:
        bad |= sheet.refer(f"{side}_location", trips.known_stops, "stops.txt")
        bad |= sheet.parse(f"{side}_time", parse_clock) | sheet.parse(f"{side}_mid_trip", one_of(0, 1, 2), pl.Int64)
    for name in _SECONDS:
        bad |= sheet.parse(name, parse_seconds)
    bad |= sheet.parse(columns.TRAIN_WAITS, one_of(0, 1), pl.Int64)
    sheet.rows = sheet.rows.filter(~bad)
    sheet.unique(*_KEY)


def read_runs(feed: Feed, sheet: Sheet, trips: Trips) -> tuple[list[Duty], list[Shift]]:
    """Return the runs of other programs, and those that railslack wrote with all their times."""
    runs: defaultdict[str, defaultdict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in sheet.rows.sort("event_sequence", maintain_order=True).iter_rows(named=True):
        runs[row["run_id"]][row["service_id"]].append(row)

    reader, services = _Runs(feed, sheet, trips), trips.services
    duties, shifts, idle = [], [], []
    for name, service, rows in named_runs(runs, services):
        shift = Shift(name, (), calendar=services.calendar(services.of(service)), origin=sheet.origin(rows[0]))
        if not any(stretches := reader.stretches(rows)):
            idle.append(name)
        elif any(row[columns.ROLE] for row in rows):
            shifts.append(reader.as_written(shift, rows, stretches))
        else:
            duties.append(reader.duty(shift, rows, stretches))
    if duties or idle or reader.slack:
        reader.report(idle)
    return duties, shifts


def named_runs(runs: Mapping[str, Mapping[str, list[Row]]], services: Services) -> Iterator[tuple[str, str, list[Row]]]:
    """Yield each run's name, service and rows. The service is part of the name where two of them share a day."""
    for run, by_service in runs.items():
        seen, clash = 0, False
        for days in map(services.of, by_service):
            seen, clash = seen | days, clash or bool(seen & days)
        for service, rows in by_service.items():
            yield f"{run} ({service})" if clash else run, service, rows


class _Runs:
    def __init__(self, feed: Feed, sheet: Sheet, trips: Trips) -> None:
        self.found, self.sheet, self.trips = feed.found, sheet, trips
        self.roles: dict[str, str] = {}
        self.slack = self.rides = 0

    def _skip(self, row: Row, cause: Text, fix: str) -> None:
        said = Text("{cause} It is not used.", cause=cause)
        self.found.append(warning("reference-ignored", self.sheet.origin(row), said, fix))

    def _call(self, train: int, row: Row, side: str) -> tuple[float, int] | None:
        """Return where on a train an event starts or ends, after how far that is from the event's time."""
        trips, mid_trip, time_s = self.trips, row[f"{side}_mid_trip"], row[f"{side}_time"]
        stops, is_start = trips.stops(train), side == "start"
        calls = [] if mid_trip == 2 else trips.calls(stops, row[f"{side}_location"])
        if not calls and mid_trip == 1:
            return None
        outer, far = (stops[0], stops[-1]) if is_start else (stops[-1], stops[0])
        calls = [stop for stop in calls if stop != far] or calls or [outer]
        if time_s is None:
            return 0, calls[0 if is_start else -1]
        t = trips.timetable
        times_s = [(t.departure_s if is_start != (stop == far) else t.arrival_s).item(stop) for stop in calls]
        return min(
            (min(abs(own_s - time_s), abs(own_s + DAY_S - time_s)), stop)
            for own_s, stop in zip(times_s, calls, strict=True)
        )

    def _stretch(self, row: Row) -> _Stretch | None:
        if not (trains := self.trips.trains_of.get(row["trip_id"])):
            return None
        names = {"run": row["run_id"], "trip": row["trip_id"]}
        if len(trains) > 1 and row["start_time"] is None:
            cause = Text("Run {run} names {trip}, which repeats by frequency, without a start_time.", **names)
            self._skip(row, cause, "Fill it in.")
            return None
        train = min(trains, key=lambda train: self._call(train, row, "start") or ()) if trains[1:] else trains[0]
        stops = []
        for side in _SIDES:
            if (call := self._call(train, row, side)) is None:
                cause = Text(
                    "Run {run} starts mid-trip at '{stop}', where {trip} does not call."
                    if side == "start"
                    else "Run {run} ends mid-trip at '{stop}', where {trip} does not call.",
                    stop=row[f"{side}_location"] or "",
                    **names,
                )
                self._skip(row, cause, "Name one of the trip's stops.")
                return None
            stops.append(call[1])
        start, end = stops
        if start == end or self._stands(row, start, end):  # work at a standing train, such as boarding
            return None
        if start > end:
            self._skip(row, Text("Run {run} takes {trip} against its direction.", **names), "Swap the locations.")
            return None
        t = self.trips.timetable
        kinds = [row["event_type"]] if row[columns.ROLE] else [row["event_type"], row["job_type"]]
        rides = any(_RIDES.search((kind or "").lower()) for kind in kinds)
        return _Stretch(train, start, end, rides, row, t.departure_s.item(start), t.arrival_s.item(end))

    def _stands(self, row: Row, start: int, end: int) -> bool:
        """Tell work at the terminus of a ring from the way round it, which starts and ends there too."""
        if row["start_location"] != row["end_location"] or None in (row["start_time"], row["end_time"]):
            return False
        if row["start_mid_trip"] == row["end_mid_trip"] == 2:
            return False
        t = self.trips.timetable
        return bool(row["end_time"] - row["start_time"] < (t.arrival_s[end] - t.departure_s[start]) / 2)

    def stretches(self, rows: list[Row]) -> list[_Stretch | None]:
        """Return for each event the part of a train that it covers, if any."""
        found: list[_Stretch | None] = []
        last = None
        for row in rows:
            new = self._stretch(row)
            if new and last:
                if new.start_s < last.end_s - DAY_S / 2:
                    new = new._replace(start_s=new.start_s + DAY_S, end_s=new.end_s + DAY_S)
                if new.start_s < last.end_s and (new.train, new.passenger) != (last.train, last.passenger):
                    cause = Text(
                        "Run {run} takes {trip} before it has left {other}.",
                        run=row["run_id"],
                        trip=row["trip_id"],
                        other=last.row["trip_id"],
                    )
                    self._skip(row, cause, "Correct the event_sequence, or give one of the trips to another run.")
                    new, row["is_skipped"] = None, True
            found.append(new)
            last = new or last
        return found

    def _part(self, stretch: _Stretch) -> Stretch:
        own = self.trips.stretch(*stretch[:3], self.sheet.origin(stretch.row))
        return own._replace(passenger=stretch.passenger)

    def as_written(self, shift: Shift, rows: list[Row], stretches: list[_Stretch | None]) -> Shift:
        items: list[Leg | Task] = []
        signs_s: dict[str, float] = {}
        for row, stretch in zip(rows, stretches, strict=True):
            origin = self.sheet.origin(row)
            if stretch:
                times = {"prepare_s": row[columns.PREPARE] or 0, "finish_s": row[columns.FINISH] or 0}
                items.append(self.trips.leg(self._part(stretch), **times))
            elif row[columns.PROTECTED] is not None:
                items.append(Task(row["event_type"] or "way", row[columns.PROTECTED], origin=origin))
            elif row["event_type"] in (columns.SIGN_ON, columns.SIGN_OFF):
                time_s, exact_s = row["start_time"], row[columns.EXACT_SIGN]
                fits = None not in (time_s, exact_s) and abs(time_s - exact_s) <= 0.5
                signs_s[row["event_type"]] = exact_s if fits else time_s
            elif row["trip_id"]:  # why the trip is left out has been said
                items.append(Task("unlisted way", 0, origin=origin))
            else:
                items += self._ways([row], -inf, inf)
        return replace(
            shift,
            items=tuple(items),
            role=next(filter(None, (row[columns.ROLE] for row in rows))),
            train_waits=all(row[columns.TRAIN_WAITS] != 0 for row in rows),
            sign_on_s=signs_s.get(columns.SIGN_ON),
            sign_off_s=signs_s.get(columns.SIGN_OFF),
        )

    def duty(self, shift: Shift, rows: list[Row], stretches: list[_Stretch | None]) -> Duty:
        legs: list[_Stretch] = []
        for new in filter(None, stretches):
            last = legs[-1] if legs else None
            if last and (last.train, last.passenger) == (new.train, new.passenger) and new.start <= last.end:
                first, final = min(last, new, key=lambda s: s.start), max(last, new, key=lambda s: s.end)
                legs[-1] = first._replace(end=final.end, end_s=final.end_s)
            else:
                legs.append(new)
        others = [row for row, stretch in zip(rows, stretches, strict=True) if not stretch and "is_skipped" not in row]
        work: list[Stretch | Task] = []
        for before, between, after in zip([None, *legs], self._gaps(legs, others), [*legs, None], strict=True):
            if before and after and self._stays(between, before, after):
                self.slack += len(between)
            else:
                work += self._ways(between, before.end_s if before else -inf, after.start_s if after else inf)
            work += [self._part(after)] if after else []
        self.rides += sum(leg.passenger for leg in legs)
        jobs = [leg.row["job_type"] or "" for leg in [leg for leg in legs if not leg.passenger] or legs]
        drives = any(_DRIVES.search(job.lower()) for job in jobs)
        role = "driver" if drives else next(filter(None, jobs), "driver").lower()
        self.roles.update({job or "none": role for job in jobs})
        starts_s, ends_s = ([r[f"{side}_time"] for r in rows if r[f"{side}_time"] is not None] for side in _SIDES)
        shift = replace(shift, role=role, sign_on_s=min(starts_s, default=None), sign_off_s=max(ends_s, default=None))
        return Duty(shift, tuple(work), is_in_order=True)

    def _is_way(self, row: Row) -> bool:
        start, end = (self.trips.place_of.get(row[f"{side}_location"]) for side in _SIDES)
        return None not in (start, end, row["start_time"], row["end_time"]) and start != end

    def _gaps(self, legs: list[_Stretch], rows: list[Row]) -> list[list[Row]]:
        """Return the ways before each leg and after the last, by their times.

        An event without a trip may overlap others. One that takes in a leg or another way names a part of the day.
        """
        ways = sorted(filter(self._is_way, rows), key=lambda row: row["start_time"])
        spans = [(row["start_time"], row["end_time"]) for row in ways]
        middles_s = [(leg.start_s + leg.end_s) / 2 for leg in legs]
        gaps: list[list[Row]] = [[] for _ in range(len(legs) + 1)]
        for row, (start_s, end_s) in zip(ways, spans, strict=True):
            inner = [span for span in spans if start_s <= span[0] < span[1] <= end_s and span != (start_s, end_s)]
            if not inner and not any(start_s < middle_s < end_s for middle_s in middles_s):
                gaps[bisect(middles_s, start_s)].append(row)
        self.slack += len(rows) - sum(map(len, gaps))
        return gaps

    def _stays(self, ways: list[Row], before: _Stretch, after: _Stretch) -> bool:
        """Tell whether the next train starts where the last one ended, and the ways are no round trip from there."""
        if not ways or self.trips.station(before.end) != self.trips.station(after.start):
            return False
        return self.trips.place_of[ways[0]["start_location"]] != self.trips.place_of[ways[-1]["end_location"]]

    def _ways(self, rows: list[Row], free_s: float, until_s: float) -> list[Task]:
        """Return the events that take the crew to another station, cut to the time between its trains."""
        tasks = []
        for row in rows:
            if not self._is_way(row):
                self.slack += 1
                continue
            duration_s = max(min(row["end_time"], until_s) - max(row["start_time"], free_s), 0)
            free_s = max(free_s, row["end_time"])
            tasks.append(Task(row["event_type"] or "way", duration_s, origin=self.sheet.origin(row)))
        return tasks

    def report(self, idle: list[str]) -> None:
        origin = self.sheet.tables[0].source.at(None)
        roles = some((Text("{job} as {role}", job=job, role=role) for job, role in sorted(self.roles.items())), 10)
        causes = [
            Text("Trains wait for every role; job types are read so: {roles}.", roles=roles) if roles else "",
            Text(
                "TODS gives no minimum times, so {events} in one place, such as breaks, may shrink to nothing; ways "
                "between stations keep their length.",
                events=counted(self.slack, "event"),
            ),
            Text("The crew rides as passengers on {legs}.", legs=counted(self.rides, "leg")) if self.rides else "",
            Text(
                "Left out for having no train: {runs} ({names}).", runs=counted(len(idle), "crew run"), names=some(idle)
            )
            if idle
            else "",
        ]
        fix = "To protect breaks or set times to change, convert the plan and edit its shifts."
        self.found.append(info("tods-reading", origin, joined(" ", causes), fix))
