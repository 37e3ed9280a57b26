"""Circulations and shifts with one row per leg or task."""

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import polars as pl

from railslack.engine.clock import DAY_S, format_clock, format_duration
from railslack.engine.diagnostics import Origin, counted, did_you_mean, error, info, warning
from railslack.engine.keys import bare
from railslack.engine.plan.calendar import Calendar, runs_on
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import LONGEST_S, Circulation, Leg, Shift, Task
from railslack.io.files.tables import LINE, plain
from railslack.io.formats.sheets.sheet import Sheet
from railslack.io.formats.sheets.timetable import first_spelling, given_fields

_PASSENGER = ("passenger", "deadhead", "gastfahrt", "fahrgastfahrt")
_DRIVING = ("", "leg", "train", "trip", "drive", "driving", "zug", "zugfahrt", "fahrt")
_WORDS = {
    "pause": "break",
    "tf": "driver",
    "triebfahrzeugfuehrer": "driver",
    "lokfuehrer": "driver",
    "fahrer": "driver",
}
_DUTY = ("role", "train_waits", "closed", "inferred", "sign_on", "sign_off")


class _Matcher:
    """Finds the legs that a row means by its times."""

    def __init__(self, sheet: Sheet, plan: Plan, tolerance_s: float) -> None:
        self.day, self.tolerance_s, self.found = plan.day, tolerance_s, sheet.source.found
        self._trains = {bare(number): train for number, train in self.day.train_of.items()} | self.day.train_of
        self._workings = {
            bare(plan.circulations[index].id): [(leg.departure, leg.arrival) for leg in legs]
            for index, legs in plan.vehicles.legs.items()
        }
        self.misses_s: list[float] = []

    def _nearest(self, events: np.ndarray, time_s: float | None, station: str | None) -> tuple[int, float]:
        """Return the event that fits best, and by how much it misses. Any moment of a dwell fits it."""
        day = self.day
        if station is not None:
            events = events[[bare(day.station_at(event)) == bare(station) for event in events]]
        if not len(events) or time_s is None:
            return (int(events[0]), 0.0) if len(events) else (-1, np.inf)
        other = np.clip(np.where(events % 2, events + 1, events - 1), 0, day.events - 1)
        other = np.where(day.stop[other] == day.stop[events], other, events)
        middle_s, half_s = (
            (day.planned_s[events] + day.planned_s[other]) / 2,
            np.abs(day.planned_s[events] - day.planned_s[other]) / 2,
        )
        off_s = np.maximum(np.abs((time_s - middle_s + DAY_S / 2) % DAY_S - DAY_S / 2) - half_s, 0)
        return int(events[off_s.argmin()]), float(off_s.min())

    def legs(self, row: dict[str, Any], usual: Leg | None, origin: Origin) -> list[tuple[int, int]] | None:
        """Return departure and arrival for each train that the row covers; None after reporting why not."""
        day = self.day
        if usual is not None:
            what, spans = (
                f"train {usual.train}",
                [day.ends(self._trains.get(usual.train, self._trains.get(bare(usual.train), -1)))],
            )
        elif (
            (spans := self._workings.get(bare(row["vehicle"]), []))
            and row["start"] is not None
            and row["end"] is not None
        ):
            what = f"vehicle {row['vehicle']}"
        else:
            cause = (
                "A leg on a vehicle needs a start and an end."
                if spans
                else f"No circulation {row['vehicle']} runs that day."
            )
            fix = (
                "Add the times."
                if spans
                else f"{did_you_mean(row['vehicle'], self._workings)}Give the circulations with --vehicles."
            )
            self.found.append(error("leg-not-matched", origin, cause, fix))
            return None
        events = np.concatenate([np.arange(first, last + 1) for first, last in spans])
        ends: list[int] = []
        for parity, time, station, verb in (
            (0, "start", "from_station", "leaves"),
            (1, "end", "to_station", "reaches"),
        ):
            later = events[np.flatnonzero(events == ends[0])[0] :] if ends else events
            candidates = later[later % 2 == parity][:: -1 if row[time] is None and parity else 1]
            event, off_s = self._nearest(candidates, row[time], row[station])
            if off_s > self.tolerance_s:
                when = (
                    ""
                    if row[time] is None
                    else f" within {format_duration(self.tolerance_s)} of {format_clock(row[time])}"
                )
                cause = f"There is no time{when} at which {what} {verb} {row[station] or 'a station'}."
                nearest = f"The nearest: {day.describe(event)}. " if event >= 0 else ""
                self.found.append(
                    error("leg-not-matched", origin, cause, f"{nearest}Correct the row, or raise --tolerance.")
                )
                return None
            ends.append(event)
            self.misses_s.append(off_s)
        covered = events[np.flatnonzero(events == ends[0])[0] : np.flatnonzero(events == ends[1])[-1] + 1]
        pieces = np.split(covered, np.flatnonzero((np.diff(day.train[covered]) != 0) | (np.diff(covered) != 1)) + 1)
        return [(int(piece[0]), int(piece[-1])) for piece in pieces]

    def runs_today(self, number: str) -> bool:
        return bare(number) in self._trains

    def leg(self, usual: Leg, departure: int, arrival: int) -> Leg:
        day = self.day
        visits = [int(day.visit[day.stop[event]]) for event in (departure, arrival)]
        stations = {"from_station": day.station_at(departure), "to_station": day.station_at(arrival)}
        return replace(usual, train=day.number_at(departure), from_visit=visits[0], to_visit=visits[1], **stations)  # type: ignore[arg-type]


def _task(row: dict[str, Any], origin: Origin, from_times: list[Origin]) -> Task:
    duration_s = row["duration_s"]
    if duration_s is None:
        duration_s = 0 if row["start"] is None or row["end"] is None else (row["end"] - row["start"]) % DAY_S
        from_times.append(origin)
    return Task(_WORDS.get(plain(row["kind"]), row["kind"]), duration_s, origin=origin)


def _legs(row: dict[str, Any], origin: Origin, matcher: _Matcher | None) -> list[Leg]:
    given: dict[str, Any] = (
        {"train": "?"}
        | given_fields(Leg, row)
        | ({"passenger": True} if plain(row["kind"] or "") in _PASSENGER else {})
    )
    usual = Leg(**given, origin=origin)
    is_timed = row["start"] is not None or row["end"] is not None
    if matcher is None or (row["train"] and not (is_timed and matcher.runs_today(row["train"]))):
        return [usual] if row["train"] else []
    spans = matcher.legs(row, usual if row["train"] else None, origin) or []
    legs = [matcher.leg(usual, *span) for span in spans]
    # The crew prepares once and finishes once, however many trains the vehicle runs as.
    legs[1:] = [replace(leg, prepare_s=0) for leg in legs[1:]]
    legs[:-1] = [replace(leg, finish_s=0) for leg in legs[:-1]]
    return legs


def read_duties(sheet: Sheet, duty: type, plan: Plan | None, tolerance_s: float) -> list[Any]:
    """Rows are in working order. Those that name a vehicle are matched to its trains on the plan's day."""
    source = sheet.source
    sheet.fill_down("id", "shift" if duty is Shift else "circulation")
    rows = sheet.rows.filter(pl.col("id").is_not_null(), ~pl.col("broken"))
    days = pl.col("days", "valid_from", "weekdays")
    rows = rows.with_columns(first_spelling(rows["id"])).with_columns(
        part=pl.any_horizontal(days.is_not_null()).cum_sum().over("id")
    )
    rows = rows.with_columns(days.first().over("id", "part")).with_columns(
        group=pl.col(LINE).min().over("id", "days", "valid_from", "weekdays")
    )
    matcher = _Matcher(sheet, plan, tolerance_s) if plan and plan.day.events else None
    duties: list[Circulation | Shift] = []
    from_times: list[Origin] = []
    for _, group in groupby(rows.sort("group", LINE).iter_rows(named=True), lambda row: row["group"]):
        own = list(group)
        calendar = sheet.calendar(own[0])
        today = matcher if matcher and runs_on(calendar, matcher.day.date) else None
        items: list[Leg | Task] = []
        for row in own:
            origin, kind = source.at(row[LINE]), plain(row["kind"] or "")
            if row["train"] or (row.get("vehicle") and kind in (*_DRIVING, *_PASSENGER)):
                items += _legs(row, origin, today)
            elif kind not in _DRIVING:
                items.append(_task(row, origin, from_times))
            elif len(own) > 1:
                source.found.append(
                    error("missing-value", origin, "The row names no train, vehicle or task.", "Add one.")
                )
        if any(row.get("vehicle") and not row["train"] for row in own) and matcher and matcher.day.date:
            calendar = Calendar("1" if today else "0", matcher.day.date)
        about: dict[str, Any] = {
            key: next((row[key] for row in own if row.get(key) is not None), None) for key in _DUTY
        }
        about |= {f"{key}_s": about[key] and min(about[key], LONGEST_S) for key in ("sign_on", "sign_off")}
        about["role"] = about["role"] and _WORDS.get(plain(about["role"]), about["role"])
        duties.append(
            duty(
                own[0]["id"],
                tuple(items),
                **given_fields(duty, about),
                calendar=calendar,
                origin=source.at(own[0][LINE]),
            )
        )
    if from_times:
        cause = (
            f"No duration is given for {counted(len(from_times), 'task')}, so all the time from start to end counts "
            "as fixed."
        )
        source.found.append(
            warning(
                "task-duration-assumed", from_times[0], cause, "Put the part that cannot be cut short in duration_min."
            )
        )
    if matcher and any(matcher.misses_s):
        cause = (
            f"Times were matched to the timetable within {format_duration(tolerance_s)}; the widest gap is "
            f"{format_duration(max(matcher.misses_s))}."
        )
        source.found.append(info("times-matched", source.at(None), cause, "Change that with --tolerance."))
    if not duties:
        source.found.append(
            warning("no-duties", source.at(None), "The table has no rows, so it adds no links.", "Check the export.")
        )
    return duties
