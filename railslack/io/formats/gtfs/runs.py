"""The runs of TODS, as crew shifts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

import numpy as np
import polars as pl

from railslack.engine.clock import parse_clock
from railslack.engine.diagnostics import counted, error, info, some, warning
from railslack.engine.plan.records import Shift, Task
from railslack.engine.text import Text, joined
from railslack.io.contents import Duty, Stretch
from railslack.io.files.values import parse_integer
from railslack.io.formats.gtfs.feed import Feed, Row, Sheet, one_of
from railslack.io.formats.gtfs.services import WHERE, Services
from railslack.io.formats.gtfs.trips import Trips

_DRIVES = re.compile(
    r"operator|driver|engineer|motorman|fahrer|(lok|lokomotiv|fahrzeug)f(ü|ue)hrer|conducteur|machinist"
)
_RIDES = re.compile(r"as (a )?passenger|^passenger$|\b(ride|riding|travel|cushions?)\b|fahrgastfahrt|gastfahrt")
_SIDES = ("start", "end")


class _Stretch(NamedTuple):
    trip: int
    start: int
    end: int
    passenger: bool
    row: Row


def read_runs(feed: Feed, trips: Trips, services: Services) -> list[Duty]:
    sides = [f"{side}_{name}" for side in _SIDES for name in ("location", "time", "mid_trip")]
    key = ["service_id", "run_id", "event_sequence"]
    sheet = feed.sheet("run_events", key, [], ["job_type", "event_type", "trip_id", *sides], needed=False)
    bad = sheet.parse("event_sequence", parse_integer, pl.Int64) | sheet.refer("trip_id", trips.known, "trips.txt")
    if services.are_given:
        bad |= sheet.refer("service_id", services.days, WHERE)
    for side in _SIDES:
        bad |= sheet.refer(f"{side}_location", trips.known_stops, "stops.txt")
        sheet.parse(f"{side}_time", parse_clock)
        sheet.parse(f"{side}_mid_trip", one_of(0, 1, 2), pl.Int64)
    sheet.rows = sheet.rows.filter(~bad)
    sheet.unique(*key)
    runs: defaultdict[str, defaultdict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in sheet.rows.sort("event_sequence", maintain_order=True).iter_rows(named=True):
        runs[row["run_id"]][row["service_id"]].append(row)

    reader = _Runs(feed, sheet, trips)
    shifts, idle = [], []
    for name, service, rows in named_runs(runs, services):
        work, role = reader.work(rows)
        if not work:
            idle.append(name)
            continue
        starts_s, ends_s = ([r[f"{side}_time"] for r in rows if r[f"{side}_time"] is not None] for side in _SIDES)
        shift = Shift(
            name,
            (),
            role=role,
            sign_on_s=min(starts_s, default=None),
            sign_off_s=max(ends_s, default=None),
            calendar=services.calendar(services.of(service)),
            origin=sheet.origin(rows[0]),
        )
        shifts.append(Duty(shift, work, is_in_order=True))
    if runs:
        reader.report(idle)
    return shifts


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

    def _stop(self, trip: int, row: Row, side: str) -> int | None:
        """Return where on its trip an event starts or ends."""
        t, mid_trip, time_s = self.trips.timetable, row[f"{side}_mid_trip"], row[f"{side}_time"]
        calls = [] if mid_trip == 2 else self.trips.calls(trip, row[f"{side}_location"])
        outer = 0 if side == "start" else -1
        if calls and time_s is not None:
            return min(calls, key=lambda stop: abs(np.fmax(t.arrival_s[stop], t.departure_s[stop]) - time_s))
        if calls or mid_trip != 1:
            return (calls or self.trips.stops(trip))[outer]
        location = row[f"{side}_location"] or ""
        cause = Text(
            "Run {run} starts mid-trip at '{stop}', where {trip} does not call."
            if side == "start"
            else "Run {run} ends mid-trip at '{stop}', where {trip} does not call.",
            run=row["run_id"],
            stop=location,
            trip=row["trip_id"],
        )
        self.found.append(error("unknown-station", self.sheet.origin(row), cause, "Name one of the trip's stops."))
        return None

    def _stretch(self, row: Row) -> _Stretch | None:
        if row["trip_id"] in self.trips.repeated:
            cause = Text(
                "Run {run} names {trip}, which repeats by frequency. No train waits for it.",
                run=row["run_id"],
                trip=row["trip_id"],
            )
            self.found.append(warning("trips-left-out", self.sheet.origin(row), cause, "List each train as a trip."))
        if (trip := self.trips.index.get(row["trip_id"])) is None:
            return None
        start, end = self._stop(trip, row, "start"), self._stop(trip, row, "end")
        if start is None or end is None or start == end:  # the last is work at a standing train, such as boarding
            return None
        if start > end:
            cause = Text("Run {run} takes {trip} against its direction.", run=row["run_id"], trip=row["trip_id"])
            self.found.append(error("leg-reversed", self.sheet.origin(row), cause, "Swap the locations."))
            return None
        rides = any(_RIDES.search((row[name] or "").lower()) for name in ("event_type", "job_type"))
        return _Stretch(trip, start, end, rides, row)

    def work(self, rows: list[Row]) -> tuple[tuple[Stretch | Task, ...], str]:
        """Return a run's legs and tasks, and its role."""
        stretches: list[_Stretch] = []
        between: list[list[Row]] = [[]]  # the other events before each stretch, and after the last
        for row in rows:
            last = stretches[-1] if stretches else None
            if (new := self._stretch(row)) is None:
                between[-1].append(row)
            elif last and (last.trip, last.passenger) == (new.trip, new.passenger) and new.start <= last.end:
                stretches[-1] = last._replace(start=min(last.start, new.start), end=max(last.end, new.end))
            else:
                stretches.append(new)
                between.append([])
        if not stretches:
            return (), ""
        t = self.trips.timetable
        items: list[Stretch | Task] = []
        free_s = -inf
        for stretch, others in zip(stretches, between, strict=False):
            items += self._ways(others, free_s, float(t.departure_s[stretch.start]))
            own = self.trips.stretch(*stretch[:3], self.sheet.origin(stretch.row))
            items.append(own._replace(passenger=stretch.passenger))
            free_s = float(t.arrival_s[stretch.end])
            self.rides += stretch.passenger
        items += self._ways(between[-1], free_s, inf)
        jobs = [stretch.row["job_type"] or "" for stretch in [s for s in stretches if not s.passenger] or stretches]
        role = (
            "driver" if any(_DRIVES.search(job.lower()) for job in jobs) else next(filter(None, jobs), "driver").lower()
        )
        self.roles.update({job or "none": role for job in jobs})
        return tuple(items), role

    def _ways(self, rows: list[Row], free_s: float, until_s: float) -> list[Task]:
        """Return the events that take the crew to another station, cut to the time between its trains."""
        tasks = []
        for row in sorted(rows, key=lambda row: row["start_time"] or 0):
            start, end = (self.trips.place_of.get(row[f"{side}_location"]) for side in _SIDES)
            if start is None or end is None or start == end or None in (row["start_time"], row["end_time"]):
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
