"""Keeps the working-time rules that hold."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from railslack.engine.optimise.retiming.room import Gaps
from railslack.engine.plan.legs import PlacedLeg
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.rules import Timeline, WorkingRules
from railslack.engine.plan.working_time import timeline

_Gap = tuple[int, int, float]


def _as_gaps(rows: Sequence[_Gap]) -> Gaps:
    first, second, spare_s = np.array(rows, float).reshape(-1, 3).T
    return first.astype(np.int64), second.astype(np.int64), spare_s


def _within_limits(rules: WorkingRules, legs: Sequence[PlacedLeg], shift: Timeline) -> Iterator[_Gap]:
    def at_most(start: tuple[int, float], end: tuple[int, float], limit_s: float | None) -> Iterator[_Gap]:
        if limit_s is not None:
            yield end[0], start[0], limit_s - (end[1] - start[1])

    since, last = (legs[0].departure, shift.start_s), (legs[-1].arrival, shift.end_s)
    yield from at_most(since, last, rules.longest_shift_s)
    for (before, after), gap in zip(pairwise(legs), shift.gaps, strict=True):
        if gap.changes_unit and rules.least_change_s:
            yield before.arrival, after.departure, gap.end_s - gap.start_s - rules.least_change_s
        if gap.break_s:
            counts = gap.break_s >= rules.break_is_work_under_s
            least_s = max(rules.least_break_s or 0, rules.break_is_work_under_s * counts, 1)
            yield before.arrival, after.departure, gap.break_s - least_s
            yield from at_most(since, (before.arrival, gap.start_s), rules.longest_spell_s)
            since = after.departure, gap.end_s
    yield from at_most(since, last, rules.longest_spell_s)


def _timelines(plan: Plan, shifts: Sequence[int]) -> Iterator[tuple[Sequence[PlacedLeg], Timeline]]:
    for index in shifts:
        if plan.rules and (legs := plan.crew.legs[index]):
            yield legs, timeline(plan.day, plan.vehicles.turns, plan.rules, plan.shifts[index], legs)


def single_limits(plan: Plan) -> Gaps:
    """Return the limits that concern one span of a shift each: its length, a spell, a break or a change of unit."""
    if plan.rules is None or plan.working_time is None:
        return _as_gaps([])
    rules, timelines = plan.rules, _timelines(plan, list(plan.crew.legs))
    return _as_gaps([row for legs, shift in timelines for row in _within_limits(rules, legs, shift)])


def no_harder(plan: Plan, shifts: Sequence[int]) -> Gaps:
    """A limit on a sum, such as driving time, is kept by letting none of its parts grow, and no break shrink."""
    rows: list[_Gap] = []
    for legs, shift in _timelines(plan, shifts):
        rows += [(leg.arrival, leg.departure, 0) for leg in legs] + [(legs[-1].arrival, legs[0].departure, 0)]
        for (before, after), gap in zip(pairwise(legs), shift.gaps, strict=True):
            if gap.break_s:
                rows.append((before.arrival, after.departure, 0))
            elif after.departure == before.arrival + 1:
                rows.append((after.departure, before.arrival, 0))
    return _as_gaps(rows)


def ends_of_legs(plan: Plan, shifts: Sequence[int]) -> np.ndarray:
    return np.array([e for index in shifts for leg in plan.crew.legs[index] for e in (leg.departure, leg.arrival)], int)


def worse_off(old: Plan, new: Plan) -> list[int]:
    """Return the shifts that break a rule anew, or by more."""

    def excess_s(plan: Plan) -> dict[tuple[str, str], float]:
        broken = plan.working_time.broken if plan.working_time else []
        return {(own.shift, own.rule): abs(own.actual_s - own.limit_s) for own in broken}

    before_s = excess_s(old)
    names = {key[0] for key, own_s in excess_s(new).items() if own_s > before_s.get(key, -1) + 1e-3}
    return [index for index in old.crew.legs if old.shifts[index].id in names]
