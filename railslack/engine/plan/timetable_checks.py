"""Checks that a timetable must pass by itself, whatever the day."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from railslack.engine.clock import DAY_S, format_clock, format_duration
from railslack.engine.diagnostics import Diagnostic, counted, error, info, warning
from railslack.engine.plan.calendar import share_a_day
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text

# Differences below this come from decimal seconds in binary, not from the plan.
TOLERANCE_S = 1e-6


def checked(timetable: Timetable) -> tuple[Timetable, list[Diagnostic]]:
    """Return the trains that events can be made of, and what is wrong with the timetable."""
    timetable, diagnostics = with_both_times(timetable)
    unusable = [*_too_short(timetable), *_missing_times(timetable), *_repeated_numbers(timetable)]
    diagnostics += [diagnostic for _, diagnostic in unusable]
    diagnostics += [diagnostic for _, diagnostic in _running_backwards(timetable)]
    if unusable:
        keep = np.ones(len(timetable.numbers), bool)
        keep[[train for train, _ in unusable]] = False
        numbers = {timetable.numbers[train] for train, _ in unusable}
        timetable = replace(timetable.only(keep), rejected=timetable.rejected | numbers)
    return timetable, diagnostics


def faults_of(timetable: Timetable) -> dict[int, Diagnostic]:
    """Return the trains that are wrong in themselves, each with its first fault."""
    t, faults = with_both_times(timetable)[0], dict[int, Diagnostic]()
    for train, fault in (*_too_short(t), *_missing_times(t), *_running_backwards(t)):
        faults.setdefault(int(train), fault)
    return faults


def _about_train(fault: Text) -> Text:
    return Text("Train {fault}.", fault=fault)


def in_brief(fault: Diagnostic) -> str:
    """Return what one of `faults_of` says, from the train's number on, for a list of such trains."""
    assert isinstance(fault.cause, Text)
    brief: Text = fault.cause.facts["fault"]
    return brief


def _call(timetable: Timetable, stop: int) -> tuple[str, str]:
    return timetable.numbers[timetable.stop_train[stop]], timetable.stations[timetable.station[stop]]


def with_both_times(t: Timetable) -> tuple[Timetable, list[Diagnostic]]:
    one_time = ~t.is_first & ~t.is_last & (np.isnan(t.arrival_s) != np.isnan(t.departure_s))
    one_time |= t.passing & (np.isnan(t.arrival_s) != np.isnan(t.departure_s))
    if not one_time.any():
        return t, []
    time_s = np.fmax(t.arrival_s, t.departure_s)
    filled = replace(
        t,
        arrival_s=np.where(one_time, time_s, t.arrival_s),
        departure_s=np.where(one_time, time_s, t.departure_s),
    )
    stops = np.flatnonzero(one_time & ~t.passing)
    if not len(stops):
        return filled, []
    number, station = _call(t, stops[0])
    cause = Text(
        "One time stands for both arrival and departure at {stops}, first for train {number} at {station}.",
        stops=counted(len(stops), "stop"),
        number=number,
        station=station,
    )
    return filled, [info("one-time-only", t.stop_origin(stops[0]), cause, "Give both times to add a dwell.")]


def _too_short(t: Timetable) -> Iterator[tuple[int, Diagnostic]]:
    for train in np.flatnonzero(np.diff(t.first_stop) < 2).tolist():
        cause = _about_train(Text("{train} has fewer than two stops", train=t.numbers[train]))
        yield train, error("too-few-stops", t.train_origin(train), cause, "Add its stops, or remove it.")


def _missing_times(t: Timetable) -> Iterator[tuple[int, Diagnostic]]:
    no_arrival, no_departure = np.isnan(t.arrival_s) & ~t.is_first, np.isnan(t.departure_s) & ~t.is_last
    for stop in np.flatnonzero(no_arrival | no_departure).tolist():
        number, station = _call(t, stop)
        if not no_arrival[stop]:
            fault, fix = (
                Text("{train} has no departure at {station}", train=number, station=station),
                "Add the departure.",
            )
        elif no_departure[stop]:
            fault, fix = Text("{train} has no time at {station}", train=number, station=station), "Add the time."
        else:
            fault, fix = Text("{train} has no arrival at {station}", train=number, station=station), "Add the arrival."
        cause = _about_train(fault)
        yield t.stop_train[stop], error("missing-time", t.stop_origin(stop), cause, fix)


def _repeated_numbers(t: Timetable) -> Iterator[tuple[int, Diagnostic]]:
    earlier: defaultdict[str, list[int]] = defaultdict(list)
    for train, number in enumerate(t.numbers):
        if any(share_a_day(t.calendars[train], t.calendars[other]) for other in earlier[number]):
            cause = _about_train(Text("{train} is given twice for the same day", train=number))
            fix = "Give the two different numbers, or days that do not overlap."
            yield train, error("duplicate-train", t.train_origin(train), cause, fix)
        else:
            earlier[number].append(train)


def _running_backwards(t: Timetable) -> Iterator[tuple[int, Diagnostic]]:
    left_s = np.roll(t.departure_s, 1)
    steps = (
        (~t.is_first, left_s, t.arrival_s, True),
        (~t.is_first & ~t.is_last, t.arrival_s, t.departure_s, False),
    )
    for applies, before_s, after_s, is_run in steps:
        for stop in np.flatnonzero(applies & (after_s < before_s)).tolist():
            number, station = _call(t, stop)
            cause = _about_train(
                Text(
                    "{train} reaches {station} at {time}, before it leaves the previous stop at {earlier}"
                    if is_run
                    else "{train} leaves {station} at {time}, before it arrives there at {earlier}",
                    train=number,
                    station=station,
                    time=format_clock(after_s[stop]),
                    earlier=format_clock(before_s[stop]),
                )
            )
            fix = "Correct the times or the order of the stops."
            if before_s[stop] - after_s[stop] > DAY_S / 2:
                fix = Text(
                    "After midnight, count on past 24:00: write {time}.", time=format_clock(after_s[stop] + DAY_S)
                )
            yield t.stop_train[stop], error("time-runs-backwards", t.stop_origin(stop), cause, fix)


def below_minimum(t: Timetable) -> Iterator[Diagnostic]:
    """Name the runs and dwells that make even an undisturbed train late."""
    activities = (
        ("run-too-short", t.arrival_s - np.roll(t.departure_s, 1), t.min_run_s, ~t.is_first, True),
        ("dwell-too-short", t.departure_s - t.arrival_s, t.min_dwell_s, ~t.is_first & ~t.is_last, False),
    )
    for code, planned_s, minimum_s, applies, is_run in activities:
        short = applies & (planned_s >= 0) & (minimum_s > planned_s + TOLERANCE_S)
        for stop in np.flatnonzero(short).tolist():
            number, station = _call(t, stop)
            cause = Text(
                "Train {train} has {planned} to run to {station}; it needs {minimum}. The forecast counts the "
                "difference as delay."
                if is_run
                else "Train {train} has {planned} at {station}; it needs {minimum}. The forecast counts the "
                "difference as delay.",
                train=number,
                planned=format_duration(planned_s[stop]),
                station=station,
                minimum=format_duration(minimum_s[stop]),
            )
            yield warning(code, t.stop_origin(stop), cause, "Plan more time, or correct the minimum.")
