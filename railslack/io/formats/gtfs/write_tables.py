"""The GTFS tables of a plan."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import isnan
from typing import Any

import numpy as np
import polars as pl

from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.records import Task
from railslack.io.assembly.stretches import visit_number
from railslack.io.formats.gtfs import columns
from railslack.io.formats.gtfs.layout import Layout, Trip
from railslack.io.formats.gtfs.network import category_of, route_type_of
from railslack.io.formats.gtfs.placing import Handover, Ride
from railslack.io.formats.gtfs.records import HeadwaysCell, HeadwayTo, UnitLeg, UnitsCell

Cells = dict[str, Any]
_RAIL = 2
_AGENCY = {
    "agency_id": "operator",
    "agency_name": "Operator",
    "agency_url": "https://example.com/",
    "agency_timezone": "Etc/UTC",
}
_TRANSFER_KEY = ("from_stop_id", "to_stop_id", "from_route_id", "to_route_id", "from_trip_id", "to_trip_id")


def table(rows: Iterable[Cells], kept: Sequence[str] = ()) -> pl.DataFrame:
    """Return the rows as text. A column without a value is left out, unless it is to be kept."""

    def text(value: Any) -> str | None:
        if isinstance(value, float):
            return None if isnan(value) else repr(float(value)).removesuffix(".0")
        return None if value in (None, "") else str(value)

    rows = list(rows)
    names = dict.fromkeys([*kept, *(name for row in rows for name in row)])
    cells = {name: [text(row.get(name)) for row in rows] for name in names}
    return pl.DataFrame([pl.Series(name, own, pl.String) for name, own in cells.items() if name in kept or any(own)])


def fraction_s(time_s: float) -> float | None:
    """Return a time if whole seconds do not hold it."""
    return time_s if time_s % 1 else None


def _clock(name: str) -> pl.Expr:
    seconds = pl.col(name).round().cast(pl.Int64)
    parts = (seconds // 3600, seconds // 60 % 60, seconds % 60)
    return pl.concat_str([part.cast(pl.String).str.zfill(2) for part in parts], separator=":")


class Tables:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._t = layout, layout.timetable
        self._trips = [trip for own in layout.trips_of for trip in own]
        labels = list(zip(self._t.lines, self._t.categories, strict=True))
        self._routes = {label: f"route-{index}" for index, label in enumerate(dict.fromkeys(labels), start=1)}
        self._route_of = [self._routes[label] for label in labels]
        self._stations = [self._t.stations[index] for index in np.unique(self._t.station)]
        self.connections_lost = 0

    def agency(self) -> pl.DataFrame:
        return table([_AGENCY | {"agency_timezone": self._t.timezone or _AGENCY["agency_timezone"]}])

    def stops(self) -> pl.DataFrame:
        places = {name: self._t.railway.coordinates.get(name, (0, 0)) for name in self._stations}
        return table(
            {"stop_id": name, "stop_name": name, "stop_lat": north, "stop_lon": east}
            for name, (north, east) in places.items()
        )

    def routes(self) -> pl.DataFrame:
        rows = [
            {
                "route_id": route,
                "agency_id": _AGENCY["agency_id"],
                "route_short_name": line or category or route,
                "route_type": _RAIL if (code := route_type_of(category)) is None else code,
            }
            for (line, category), route in self._routes.items()
        ]
        frame, (lines, categories) = table(rows), zip(*self._routes, strict=True)
        extras = {
            columns.LINE_NAME: (lines, tuple(row["route_short_name"] for row in rows)),
            columns.CATEGORY: (categories, tuple(category_of(int(code)) for code in frame["route_type"])),
        }
        return frame.with_columns(
            pl.Series(name, own).replace("", None) for name, (own, read) in extras.items() if own != read
        )

    def trips(self) -> pl.DataFrame:
        t, units, headways = self._t, self._units(), self._headways()
        return table(
            {
                "route_id": self._route_of[trip.train],
                "service_id": self._layout.service(trip.days),
                "trip_id": trip.id,
                "trip_short_name": t.numbers[trip.train],
                "block_id": trip.block,
                columns.NUMBER: None if trip.id == t.numbers[trip.train] else t.numbers[trip.train],
                columns.HEADWAY: t.headway_s[trip.train],
                columns.UNITS: units.get(trip.id),
                columns.HEADWAYS: headways.get(trip.id),
            }
            for trip in self._trips
        )

    def _units(self) -> dict[str, str]:
        layout = self._layout
        legs: defaultdict[Trip, list[UnitLeg]] = defaultdict(list)
        for circulation, all_days, steps in () if layout.is_plain else layout.workings:
            for days, trip_of in layout.on_trips(all_days, steps):
                tasks: list[tuple[str, float]] = []
                own: list[UnitLeg] = []
                for step in steps:
                    if isinstance(step, Task):
                        tasks.append((step.kind, step.duration_s))
                        continue
                    own.append(
                        UnitLeg(
                            unit=circulation.id,
                            service_id=layout.service(days),
                            step=len(own) + 1,
                            stops=self._counted(step),
                            min_turn_s=step.leg.min_turn_s,
                            tasks_before=tasks,
                            inferred=circulation.inferred,
                        )
                    )
                    legs[trip_of[step.train]].append(own[-1])
                    tasks = []
                own[-1].tasks_after = tasks
        following: defaultdict[Trip, set[str]] = defaultdict(set)
        for link, days in layout.linked.items():
            for before, after in layout.trip_pairs(link, days):
                following[before].add(after.id)
        cells = {
            trip.id: UnitsCell(block_id=trip.block, to_trip_ids=sorted(following[trip]), legs=own)
            for trip, own in legs.items()
        }
        return {trip: cell.model_dump_json(exclude_defaults=True) for trip, cell in cells.items()}

    def _counted(self, ride: Ride) -> tuple[int, int] | None:
        before = self._layout.stops(ride.train)[0] - 1
        return None if self._layout.is_whole(ride) else (ride.start - before, ride.end - before)

    def _headways(self) -> dict[str, str]:
        layout = self._layout
        found: defaultdict[str, list[HeadwayTo]] = defaultdict(list)
        names = HeadwayTo.model_fields.keys() - {"service_id"}
        for headway in self._t.headways:
            for trip in (trip for train in layout.trains.get(headway.first, ()) for trip in layout.trips_of[train]):
                if (days := trip.days & layout.sets.of(headway.calendar)) and headway.second in layout.trains:
                    fields = {name: getattr(headway, name) for name in names}
                    found[trip.id].append(HeadwayTo(service_id=layout.service(days), **fields))
        return {trip: HeadwaysCell(headways=own).model_dump_json(exclude_defaults=True) for trip, own in found.items()}

    def stop_times(self) -> pl.DataFrame:
        t = self._t.take(np.array([trip.train for trip in self._trips]))
        times_s = np.where(t.is_first, t.departure_s, t.arrival_s), np.where(t.is_last, t.arrival_s, t.departure_s)
        at_an_end = t.is_first | t.is_last
        closed = (t.passing & ~at_an_end).astype(np.int8)
        extras = {
            columns.MIN_RUN: np.where(t.is_first, np.nan, t.min_run_s),
            columns.MIN_DWELL: np.where(at_an_end, np.nan, t.min_dwell_s),
            columns.PASSING: np.where(t.passing & at_an_end, 1, np.nan),
            **{name: np.where(s % 1 > 0, s, np.nan) for name, s in zip(columns.EXACT_TIMES, times_s, strict=True)},
        }
        frame = pl.DataFrame(
            {
                "trip_id": pl.Series([trip.id for trip in self._trips]).gather(t.stop_train),
                "arrival_time": times_s[0],
                "departure_time": times_s[1],
                "stop_id": pl.Series(t.stations).gather(t.station),
                "stop_sequence": np.arange(len(t.station)) - t.first_stop[t.stop_train] + 1,
                "pickup_type": closed,
                "drop_off_type": closed,
            }
        )
        return frame.with_columns(
            *map(_clock, ("arrival_time", "departure_time")),
            *(
                pl.Series(name, values, nan_to_null=True).cast(pl.String).str.strip_suffix(".0")
                for name, values in extras.items()
                if not np.isnan(values).all()
            ),
        )

    def transfers(self) -> pl.DataFrame:
        rows: dict[tuple[Any, ...], Cells] = {}
        for link, row in (*self._timed(), *self._linked()):
            # The key has no place for the type or the visit. Naming a route too makes another key of the same meaning.
            routes = self._route_of[link.before], self._route_of[link.after]
            for from_route, to_route in ((None, None), (routes[0], None), (None, routes[1]), routes):
                row |= {"from_route_id": from_route, "to_route_id": to_route}
                if rows.setdefault(tuple(map(row.get, _TRANSFER_KEY)), row) is row:
                    break
            else:
                self.connections_lost += 1
        changes = [
            {"from_stop_id": station, "to_stop_id": station, "transfer_type": 2, **_change_time(time_s)}
            for station in self._stations
            if (time_s := self._t.passengers.min_change_s.get(station)) is not None
        ]
        return table([*rows.values(), *changes], [*_TRANSFER_KEY, "transfer_type", "min_transfer_time"])

    def _between(
        self, link: Handover, days: int, cells: Cells, *, names_stops: bool
    ) -> Iterator[tuple[Handover, Cells]]:
        layout = self._layout
        if names_stops:
            cells |= {"from_stop_id": layout.station(link.arrival), "to_stop_id": layout.station(link.departure)}
            visits = self._visit(link.before, link.arrival), self._visit(link.after, link.departure)
            if any(visits) or layout.gap_s(link.arrival, link.departure) < 0:
                cells |= {name: visit or 1 for name, visit in zip(columns.VISITS, visits, strict=True)}
        for before, after in layout.trip_pairs(link, days):
            yield link, {"from_trip_id": before.id, "to_trip_id": after.id, **cells}

    def _visit(self, train: int, stop: int) -> int | None:
        stops = self._layout.stops(train)
        return visit_number(self._t.station[stops].tolist(), stop - stops[0])

    def _timed(self) -> Iterator[tuple[Handover, Cells]]:
        for (link, minimum_s, max_wait_s), days in self._layout.held.items():
            cells = {"transfer_type": 1, **_change_time(minimum_s), columns.MAX_WAIT: max_wait_s}
            yield from self._between(link, days, cells, names_stops=True)

    def _linked(self) -> Iterator[tuple[Handover, Cells]]:
        layout = self._layout
        for link, days in layout.linked.items():
            on_the_way = (link.arrival, link.departure) != (layout.stops(link.before)[-1], layout.stops(link.after)[0])
            # A plan does not say who may stay seated. That is likely only where the unit does not turn.
            runs_on = on_the_way or layout.gap_s(link.arrival, link.departure) == 0
            yield from self._between(link, days, {"transfer_type": 4 if runs_on else 5}, names_stops=on_the_way)

    def calendars(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Return calendar.txt and calendar_dates.txt, once all other tables have named their services."""
        layout, weeks, exceptions = self._layout, [], []
        for days, service in layout.services.items():
            calendar = layout.sets.calendar(days) or Calendar("1111111")
            start, end = columns.ANY_DATE
            usual = [digit == "1" for digit in calendar.days]
            if layout.is_dated:
                dates = (calendar if days else layout.sets.calendar(1) or calendar).dates()
                start, end = dates[0], dates[-1]
                span = [start + dt.timedelta(day) for day in range((end - start).days + 1)]
                votes = [[calendar.runs_on(date) for date in span if date.weekday() == day] for day in range(7)]
                usual = [2 * sum(own) > len(own) for own in votes]
                exceptions += [
                    {"service_id": service, "date": _date(date), "exception_type": 2 if usual[date.weekday()] else 1}
                    for date in span
                    if calendar.runs_on(date) != usual[date.weekday()]
                ]
            weekdays = dict(zip(columns.WEEKDAYS, map(int, usual), strict=True))
            dated = {"start_date": _date(start), "end_date": _date(end), columns.WEEKLY: None if layout.is_dated else 1}
            weeks.append({"service_id": service, **weekdays, **dated})
        return table(weeks), table(exceptions)


def _date(date: dt.date) -> str:
    return date.isoformat().replace("-", "")


def _change_time(time_s: float) -> Cells:
    return {"min_transfer_time": round(time_s), columns.EXACT_TRANSFER: fraction_s(time_s)}
