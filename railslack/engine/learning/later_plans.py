"""The timetables that ran after a split, as far as planned times tell them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from railslack.engine.learning.matching import local_times_s, stations_in
from railslack.engine.learning.observations import derive_plan, events_of
from railslack.engine.learning.records import Records
from railslack.engine.plan.plan import Plan

_MOST_ROUTES = 5


def _as_planned(records: Records, fitted: Plan) -> Records:
    """Return the records without any actual time, in the names and on the clock of the model's rules."""
    names, local_s = fitted.timetable.stations, local_times_s(records, fitted.timetable.timezone)
    known = zip(records.stations, stations_in(records, fitted.day).tolist(), strict=True)
    return replace(
        records,
        stations=[names[index] if index >= 0 else own for own, index in known],
        planned_s=records.planned_s if local_s is None else local_s,
        is_in_utc=local_s is None,
        delay_s=np.zeros_like(records.delay_s),
    )


def later_plans(later: Records, wanted: np.ndarray, fitted: Plan) -> Iterator[tuple[Plan, np.ndarray]]:
    """Yield timetables, each with its event for every wanted record that it is the first to have, and else -1.

    The first has each train as it ran most often. The others have the routes that trains took on other days.
    """
    planned, wanted = _as_planned(later, fitted), wanted.copy()
    starts, source = planned.run_starts, planned
    for _ in range(_MOST_ROUTES):
        if not wanted.any():
            return
        plan = derive_plan(source)
        if not plan.day.events:
            return
        event = np.where(wanted, events_of(planned, plan), -1)
        if (event >= 0).any():
            yield plan, event
        wanted &= event < 0
        source = planned.only(np.repeat(np.logical_or.reduceat(wanted, starts[:-1]), np.diff(starts)), "no arrival")
