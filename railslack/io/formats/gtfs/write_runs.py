"""A plan's shifts, as the runs of TODS."""

from collections.abc import Iterator
from itertools import groupby

import polars as pl

from railslack.engine.plan.records import Shift, Task
from railslack.engine.plan.tasks import BREAK, usual_kind
from railslack.io.formats.gtfs import columns
from railslack.io.formats.gtfs.layout import Layout, Trip
from railslack.io.formats.gtfs.placing import Ride, Steps, rides_in
from railslack.io.formats.gtfs.write_tables import Cells, fraction_s, table

_COLUMNS = (
    *("service_id", "run_id", "event_sequence", "job_type", "event_type", "trip_id"),
    *(f"{side}_{name}" for side in ("start", "end") for name in ("location", "time", "mid_trip")),
)


def run_events(layout: Layout) -> pl.DataFrame:
    rows = []
    for shift in layout.plan.shifts:
        about = {
            "job_type": shift.role,
            columns.ROLE: shift.role,
            columns.TRAIN_WAITS: None if shift.train_waits else 0,
        }
        for all_days, steps in layout.steps(shift):
            for days, trip_of in layout.on_trips(all_days, steps):
                run = {"service_id": layout.service(days), "run_id": shift.id, **about}
                events = enumerate(_events(layout, shift, steps, trip_of), start=1)
                rows += [{**run, "event_sequence": sequence, **event} for sequence, event in events]
    return table(rows, _COLUMNS)


def _clock(time_s: float) -> str:
    minutes, seconds = divmod(max(round(time_s), 0), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _event(kind: str, start: str, start_s: float, end: str, end_s: float) -> Cells:
    times = {"start_time": _clock(start_s), "end_time": _clock(end_s)}
    return {"event_type": kind, "start_location": start, "end_location": end, **times}


def _sign(kind: str, station: str, time_s: float | None) -> Iterator[Cells]:
    if time_s is not None:
        yield _event(kind, station, time_s, station, time_s) | {columns.EXACT_SIGN: fraction_s(time_s)}


def _events(layout: Layout, shift: Shift, steps: Steps, trip_of: dict[int, Trip]) -> Iterator[Cells]:
    t, rides = layout.timetable, rides_in(steps)
    here, done = layout.station(rides[0].start), 0
    yield from _sign(columns.SIGN_ON, here, shift.sign_on_s)
    for is_ride, group in groupby(steps, key=lambda step: isinstance(step, Ride)):
        own = list(group)
        for ride in rides_in(own):
            yield _on_trip(layout, ride, trip_of[ride.train])
            here, done = layout.station(ride.end), done + 1
        if not is_ride:
            tasks = [step for step in own if isinstance(step, Task)]
            if done:
                start_s = t.arrival_s[rides[done - 1].end] + rides[done - 1].leg.finish_s
            else:
                start_s = (
                    t.departure_s[rides[0].start] - rides[0].leg.prepare_s - sum(task.duration_s for task in tasks)
                )
            there = layout.station(rides[done].start) if done < len(rides) else here
            yield from _tasks(tasks, here, there, float(start_s))
    yield from _sign(columns.SIGN_OFF, here, shift.sign_off_s)


def _on_trip(layout: Layout, ride: Ride, trip: Trip) -> Cells:
    """The event has the train's own times, since those on trips must not overlap."""
    t, stops, leg = layout.timetable, layout.stops(ride.train), ride.leg
    start, end = (layout.station(stop) for stop in (ride.start, ride.end))
    kind = columns.RIDE if leg.passenger else "Work train"
    return _event(kind, start, t.departure_s.item(ride.start), end, t.arrival_s.item(ride.end)) | {
        "trip_id": trip.id,
        "start_mid_trip": 2 if ride.start == stops[0] else 1,
        "end_mid_trip": 2 if ride.end == stops[-1] else 1,
        columns.PREPARE: leg.prepare_s or None,
        columns.FINISH: leg.finish_s or None,
    }


def _tasks(tasks: list[Task], here: str, there: str, start_s: float) -> Iterator[Cells]:
    """A plan does not say where a task is. The first that is no break takes the crew to its next train."""
    way = next((at for at, task in enumerate(tasks) if usual_kind(task.kind) != BREAK), 0)
    for at, task in enumerate(tasks):
        end_s = start_s + task.duration_s
        event = _event(task.kind, here if at <= way else there, start_s, here if at < way else there, end_s)
        yield event | {columns.PROTECTED: task.duration_s}
        start_s = end_s
