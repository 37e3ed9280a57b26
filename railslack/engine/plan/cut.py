"""Cuts one period out of a day plan."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from railslack.engine.clock import DAY_S, format_clock, format_duration, is_within
from railslack.engine.diagnostics import (
    Diagnostic,
    InputError,
    Origin,
    Severity,
    counted,
    error,
    info,
    raise_on_errors,
    some,
    warning,
)
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Shift
from railslack.engine.plan.relinking import Piece, duties_of, extra_periods, pieces_of
from railslack.engine.plan.timetable import Hours
from railslack.engine.text import Text

# Trains repeat one another if all their times are a period apart to within this.
REPEAT_TOLERANCE_S = 60


def _series(day: Day, period_s: float) -> np.ndarray:
    """Label each train with the first of the trains that it repeats."""
    first = day.first_event
    by_route: defaultdict[bytes, list[int]] = defaultdict(list)
    for train in np.argsort(day.planned_s[first[:-1]], kind="stable").tolist():
        by_route[day.station[first[train] : first[train + 1]].tobytes()].append(train)
    series = np.arange(len(first) - 1)
    for trains in by_route.values():
        times_s = np.array([day.planned_s[first[train] : first[train + 1]] for train in trains])
        free = np.ones(len(trains), bool)
        for index, train in enumerate(trains):
            off_s = np.where(free, np.abs(times_s - times_s[index] - period_s).max(axis=1), np.inf)[index + 1 :]
            if len(off_s) and off_s.min() <= min(REPEAT_TOLERANCE_S, period_s / 4):
                repeat = index + 1 + int(off_s.argmin())
                series[trains[repeat]], free[repeat] = series[train], False
    return series


class Core(NamedTuple):
    """The part of a day that repeats, as one period."""

    plan: Plan
    start_s: float | None = None  # None where nothing was cut
    share: float = 1  # of the day's trains, those that follow it
    left_out: int = 0  # trains that start within the period, but do not repeat


def most_within(starts_s: np.ndarray, period_s: float, hours: Hours) -> np.ndarray:
    """Return the starts whose period lies most within these spans of the day."""
    moments_s = starts_s[:, None] + period_s * (np.arange(12) + 0.5) / 12
    inside = sum((is_within(moments_s, *span).sum(axis=1) for span in hours), np.zeros(len(starts_s)))
    return starts_s[inside == inside.max()]


def _busiest_start_s(leaves_s: np.ndarray, period_s: float, hours: Hours) -> float:
    """Of the periods with most trains, take the middle one, which is furthest from the day's ragged ends."""
    ordered = np.sort(leaves_s)
    starts_s = most_within(np.unique(ordered // 60 * 60 if period_s >= 60 else ordered), period_s, hours)
    trains = np.searchsorted(ordered, starts_s + period_s) - np.searchsorted(ordered, starts_s)
    best_s = starts_s[trains == trains.max()]
    return float(best_s[len(best_s) // 2])


class _Cut:
    def __init__(self, day: Day, period_s: float, stands_for: np.ndarray) -> None:
        self.day, self.period_s, self.stands_for = day, period_s, stands_for
        self.links_lost = 0

    def same(self, event: int) -> int | None:
        """Return the event within the period that this one repeats."""
        train = self.day.train[event]
        other = self.stands_for[train]
        return None if other < 0 else int(event - self.day.first_event[train] + self.day.first_event[other])

    def extra(self, source: int, target: int, same_target: int) -> int:
        time_s = self.day.planned_s
        return extra_periods(time_s[target] - time_s[source], time_s[same_target] - time_s[source], self.period_s)

    def duties(self, duties: Sequence[Circulation | Shift]) -> tuple[Any, ...]:
        originals = [piece for piece in pieces_of(self.day, duties) if self.same(piece.arrival) == piece.arrival]
        pieces = [Piece(piece.leg, piece.duty, piece.departure, piece.arrival) for piece in originals]
        starting: defaultdict[tuple[int | None, str], list[Piece]] = defaultdict(list)
        for piece in pieces:
            starting[piece.departure, piece.role].append(piece)
        for piece, original in zip(pieces, originals, strict=True):
            if (after := original.onward) is None:
                continue
            free = [other for other in starting[self.same(after.departure), piece.role] if not other.follows]
            if not free:
                self.links_lost += 1
                continue
            piece.lead_to(free[0])
            extra = self.extra(piece.arrival, after.departure, free[0].departure)
            free[0].tasks = after.tasks
            free[0].leg = replace(
                free[0].leg, prepare_s=after.leg.prepare_s, min_turn_s=after.leg.min_turn_s, extra_periods=extra
            )
        return tuple(duties_of(pieces))

    def records(self, plan: Plan, kind: Kind, records: Sequence[Any], second: str) -> tuple[Any, ...]:
        links, kept = plan.links, []
        for row in np.flatnonzero(links.kind == kind).tolist():
            source, target = links.source[row], links.target[row]
            if self.same(source) != source:
                continue
            if (same := self.same(target)) is None:
                self.links_lost += 1
                continue
            changes = {second: self.day.number_at(same), "extra_periods": self.extra(source, target, same)}
            kept.append(replace(records[links.owner[row]], calendar=None, **changes))
        return tuple(kept)


def _at_all_hours(plan: Plan) -> Plan:
    """One period stands for every period, so it has to hold the trains of the busiest."""
    cause = Text(
        "The period counts the trains that run for only part of the day, as if all ran at once: {trains}.",
        trains=some(plan.timetable.hours),
    )
    note = info("period-cut", Origin(plan.timetable.file), cause, "For the other hours, remove these trains.")
    return replace(plan, timetable=replace(plan.timetable, hours={}), notes=(*plan.notes, note))


def one_period(plan: Plan, period_s: float | None = None, start_s: float | None = None) -> Plan:
    """Return a periodic plan: the plan itself if it is one, else one period of its day.

    The period defaults to an hour, and starts where most trains repeat.
    """
    return core_of(plan, period_s, start_s).plan


def whole_day(plan: Plan) -> Plan:
    """Let a day in which nothing repeats stand for the period. Nothing is known to lead from its end to its start."""
    return replace(
        plan,
        timetable=replace(plan.timetable, period_s=DAY_S),
        circulations=tuple(replace(duty, closed=False) for duty in plan.circulations),
        shifts=tuple(replace(duty, closed=False) for duty in plan.shifts),
    )


def core_of(plan: Plan, period_s: float | None = None, start_s: float | None = None, hours: Hours = ()) -> Core:
    """As `one_period`. Without a start, the period lies within as many of the `hours` as it can."""
    origin, own_s = Origin(plan.timetable.file), plan.timetable.period_s
    if own_s is not None and period_s not in (None, own_s):
        cause = Text(
            "The timetable has its own period of {own_s:g} s, not {period_s:g} s.", own_s=own_s, period_s=period_s
        )
        raise InputError(error("wrong-period", origin, cause, "Leave out --period, or correct the file."))
    if own_s is not None:
        return Core(_at_all_hours(plan) if plan.timetable.hours else plan)
    is_assumed, period_s = period_s is None, period_s or 3600.0
    every = Text("{period} (assumed)", period=format_duration(period_s)) if is_assumed else format_duration(period_s)
    day, t = plan.day, plan.day.timetable
    series = _series(day, period_s)
    repeats = np.bincount(series, minlength=len(series))[series] > 1
    leaves_s = day.planned_s[day.first_event[:-1]]
    raise_on_errors(plan.diagnostics)  # first, since a period that could not be read looks like none
    if not repeats.any():
        if is_assumed or np.ptp(leaves_s) > max(4 * period_s, 4 * 3600):
            cause = Text("No train runs again after {period}, so there is no period to analyse.", period=every)
            raise InputError(error("wrong-period", origin, cause, "Give the timetable's period with --period."))
        cause = Text(
            "No train is listed twice, so the whole timetable is taken as one period of {period}.", period=every
        )
        note = info("period-cut", origin, cause, 'Write period="…" in the timetable to say so.')
        return Core(replace(plan, timetable=replace(plan.timetable, period_s=period_s), notes=(*plan.notes, note)))

    start_s = _busiest_start_s(leaves_s[repeats], period_s, hours) if start_s is None else start_s
    inside = (leaves_s >= start_s) & (leaves_s < start_s + period_s)
    window = Text("{start} to {end}", start=format_clock(start_s), end=format_clock(start_s + period_s))
    chosen = np.full(len(series), -1)
    chosen[series[inside & repeats]] = np.flatnonzero(inside & repeats)
    stands_for = chosen[series]
    keep = stands_for == np.arange(len(series))
    if not keep.any():
        cause = Text("No repeating train starts from {window}.", window=window)
        raise InputError(error("no-trains", origin, cause, "Choose another time with --start."))
    cut = _Cut(day, period_s, stands_for)
    timetable = replace(
        t.only(keep),
        calendars=[None] * int(keep.sum()),
        connections=cut.records(plan, Kind.CONNECTION, t.connections, "connector"),
        headways=cut.records(plan, Kind.HEADWAY, t.headways, "second"),
        period_s=period_s,
    )
    circulations = cut.duties([plan.circulations[index] for index in plan.vehicles.legs])
    shifts = cut.duties([plan.shifts[index] for index in plan.crew.legs])

    cause = Text(
        "One period of {period} is cut from the day: the {trains} that start from {window}, with the links that "
        "leave them. {following:,} of the day's {total:,} trains follow it.",
        period=every,
        trains=counted(keep.sum(), "train"),
        window=window,
        following=(stands_for >= 0).sum(),
        total=len(series),
    )
    notes: list[Diagnostic] = [d for d in plan.diagnostics if d.severity is Severity.INFO]
    notes.append(info("period-cut", origin, cause, "Choose another with --period and --start."))
    if len(once := np.flatnonzero(inside & ~repeats)):
        cause = Text(
            "Left out, since they do not repeat: {trains}.", trains=some((t.numbers[train] for train in once), 200)
        )
        notes.append(warning("trains-do-not-repeat", origin, cause, "Try a longer --period; the reserve may be less."))
    if cut.links_lost:
        cause = Text(
            "Left out, since they do not repeat: {links}. Cycles through them are missed.",
            links=counted(cut.links_lost, "link"),
        )
        notes.append(warning("links-do-not-repeat", origin, cause, "Try another --period or --start."))
    period = Plan(timetable, circulations, shifts, plan.calendar_date, plan.name, tuple(notes))
    return Core(period, start_s, float((stands_for >= 0).mean()), len(once))
