"""Lays running records over the events of a plan; and derives a timetable where there is none."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property
from math import isnan, nan

import numpy as np
import polars as pl

from railslack.engine.diagnostics import counted, info, raise_on_errors
from railslack.engine.keys import mix
from railslack.engine.learning.matching import apart_s, local_times_s, stations_in, trains_in
from railslack.engine.learning.records import Records
from railslack.engine.limits import within_limit
from railslack.engine.plan.calendar import runs_on
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.timetable import StopRow, TimetableBuilder
from railslack.engine.plan.unroll import unroll
from railslack.engine.progress import stage
from railslack.engine.text import Text

_RUNS_AT_ONCE, _RECORDS_AT_ONCE = 20_000, 1 << 18


def derive_plan(records: Records) -> Plan:
    """Give each train the route and times that it had most often. It runs every day."""
    r, starts = records, records.run_starts
    r.require_some(Text("a measurement"), "Check the files and the settings.")
    signature = np.empty(len(starts) - 1, np.uint64)
    for first in range(0, len(signature), _RUNS_AT_ONCE):
        bounds = starts[first : first + _RUNS_AT_ONCE + 1]
        part = slice(bounds[0], bounds[-1])
        events = mix((r.station[part] * 2 + r.is_arrival[part]).astype(np.uint64), r.planned_s[part].astype(np.int64))
        signature[first : first + len(bounds) - 1] = np.add.reduceat(events, bounds[:-1] - bounds[0])
    runs = pl.DataFrame(
        {"train": r.train[starts[:-1]], "signature": signature, "events": np.diff(starts)}
    ).with_row_index("run")
    usual = (
        runs.with_columns(days=pl.len().over("train", "signature"))
        .sort("train", "days", "events", "run")
        .unique("train", keep="last", maintain_order=True)
    )
    builder = TimetableBuilder(r.origin.file)
    for train, run in usual.select("train", "run").iter_rows():
        part = slice(starts[run], starts[run + 1])
        stops: list[StopRow] = []
        for station, passing, time_s in zip(
            *(c[part].tolist() for c in (r.station, r.passing, r.planned_s)), strict=True
        ):
            name = r.stations[station]
            if stops and stops[-1][0] == name:
                stops[-1] = (name, stops[-1][1], time_s, *stops[-1][3:])
            else:
                stops.append((name, time_s, time_s, nan, nan, passing, 0))
        if r.is_arrival[part][0] and not isnan(stops[0][1]):
            # Records of arrivals only: the train has to come from somewhere.
            stops.insert(0, (f"before {stops[0][0]}", nan, stops[0][1], nan, nan, False, 0))
        if len(stops) > 1:
            builder.add(r.trains[train], stops, category=r.labels[train][0], line=r.labels[train][1])
    timetable = builder.build()
    cause = Text(
        "The timetable is derived from the records: {trains}, each as it ran most often.",
        trains=counted(len(timetable.numbers), "train"),
    )
    note = info(
        "timetable-derived",
        r.origin,
        cause,
        "Give --timetable, --vehicles and --crew to tell knock-on delay from primary.",
    )
    return Plan(timetable, name="derived timetable", notes=(note,))


@dataclass(frozen=True, eq=False)
class Observations:
    plan: Plan
    records: Records  # those that fit the plan; a fit keeps only their counts and findings
    dates: list[dt.date]
    delay_s: np.ndarray  # by event and day; early counts as 0; NaN where not measured
    resolution_s: float  # 60 for records in whole minutes
    half_life_days: float | None = None

    @cached_property
    def day_weight(self) -> np.ndarray:
        """By day: how much it counts. The weights add up to the number of equal days that would say as much."""
        age = np.array([(self.dates[-1] - date).days for date in self.dates])
        weight = np.maximum(0.5 ** (age / (self.half_life_days or np.inf)), 1e-3)
        return np.asarray(weight * weight.sum() / (weight**2).sum(), np.float32)

    @cached_property
    def days(self) -> np.ndarray:
        """How often each event was measured."""
        return np.count_nonzero(~np.isnan(self.delay_s), axis=1)

    def statistics(self, *thresholds_s: float, days: slice | np.ndarray = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        """Return each event's days, and in rows its mean delay and its share of days at or beyond each threshold."""
        delay_s, weight = self.delay_s[:, days], self.day_weight[days]
        count, sums = np.count_nonzero(~np.isnan(delay_s), axis=1), np.zeros((len(thresholds_s) + 2, len(delay_s)))
        for start in range(0, len(delay_s), step := 1_000_000 // max(len(weight), 1) + 1):
            own_s = delay_s[start : start + step]
            parts = [~np.isnan(own_s), np.nan_to_num(own_s), *(own_s >= s for s in thresholds_s)]
            sums[:, start : start + step] = [part @ weight.astype(float) for part in parts]
        return count, sums[1:] / np.maximum(sums[0], 1e-9)


def _resolution_s(records: Records) -> float:
    step = len(records.delay_s) // 100_000 + 1
    actual_s = records.delay_s[::step] + records.planned_s[::step]
    return next((grid for grid in (60.0, 30.0) if np.mean(actual_s[~np.isnan(actual_s)] % grid == 0) > 0.97), 1.0)


def events_of(records: Records, plan: Plan) -> np.ndarray:
    """Return the plan's event for each recorded one, or -1. Of several visits, the nearest in time is meant."""
    day, t = plan.day, plan.day.timetable
    planned_s = records.planned_s if (local_s := local_times_s(records, t.timezone)) is None else local_s
    station_of = stations_in(records, day)
    train_of = trains_in(records, day, station_of, planned_s)
    key = (day.train * len(t.stations) + day.station) * 2 + day.is_arrival
    order = np.argsort(key, kind="stable")
    ordered = np.append(key[order], np.full(int(day.visit.max()), np.iinfo(np.int64).max))
    events = np.full(len(records.day), -1, np.int32)
    for first in range(0, len(events), _RECORDS_AT_ONCE):
        part = slice(first, first + _RECORDS_AT_ONCE)
        train, station = train_of[records.train[part]], station_of[records.station[part]]
        wanted = np.where(
            (train >= 0) & (station >= 0), (train * len(t.stations) + station) * 2 + records.is_arrival[part], -1
        )
        position, nearest_s = np.searchsorted(ordered, wanted), np.full(len(wanted), np.inf)
        for visit in range(int(day.visit.max())):
            hits = np.flatnonzero(ordered[position + visit] == wanted)
            event = order[position[hits] + visit]
            off_s = apart_s(day.planned_s[event], planned_s[part][hits])
            closer = off_s < nearest_s[hits]
            events[part][hits[closer]], nearest_s[hits[closer]] = event[closer], off_s[closer]
    return events


@stage(Text("Matching records to trains"))
def observe(records: Records, plan: Plan | None = None, half_life_days: float | None = None) -> Observations:
    if half_life_days is not None and not half_life_days >= 1:
        raise ValueError("The half-life is at least a day.")
    plan = unroll(plan) if plan else derive_plan(records)
    raise_on_errors(plan.diagnostics)
    records.require_some(Text("a measurement"), "Check the files and the settings.")
    if records.is_in_utc and (local_s := local_times_s(records, plan.timetable.timezone)) is not None:
        others = tuple(found for found in records.diagnostics if found.code != "time-zone-unknown")
        records = replace(records, planned_s=local_s, is_in_utc=False, diagnostics=others)
    # Knock-on delay is told by the plan's links, so a day on which other duties ran cannot be used.
    calendars = {duty.calendar for duty in plan.circulations} | {duty.calendar for duty in plan.shifts}
    marks = {day: [runs_on(c, dt.date.fromordinal(day)) for c in calendars] for day in records.days.tolist()}
    if other := [
        day for day, own in marks.items() if any(own) and own != [runs_on(c, plan.day.date) for c in calendars]
    ]:
        records = records.only(~np.isin(records.day, other), "a day with other duties")
    events = events_of(records, plan)
    if (events < 0).any():
        records, events = records.only(events >= 0, "not in the timetable"), events[events >= 0]
    records.require_some(
        Text("a measurement at a train and station of the timetable"), "Check that both use the same names."
    )
    days = records.days
    within_limit(
        "observations",
        len(days) * plan.day.events,
        Text("events times days, as when trains get a new number every day"),
        records.origin,
    )
    delay_s = np.full((plan.day.events, len(days)), np.nan, np.float32)
    delay_s[events, np.searchsorted(days, records.day)] = np.maximum(records.delay_s, 0)
    dates = [dt.date.fromordinal(day) for day in days.tolist()]
    return Observations(plan, records, dates, delay_s, _resolution_s(records), half_life_days)
