"""Matches scoped rules to activities."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np
import polars as pl

from railslack.engine.clock import is_within, parse_clock
from railslack.engine.delays.model import Scope
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind

_NAMED = ("category", "line", "train", "station")


def is_scoped(scope: Scope) -> bool:
    """Whether it holds only some of the activities of its kind."""
    return any(getattr(scope, key) for key in Scope.model_fields if key != "on")


def _columns_of(scope: Scope) -> tuple[str, ...]:
    named = tuple(name for name in _NAMED if getattr(scope, name) is not None)
    return (*named, "section_from", "section_to") if scope.section else named


def last_matching_rule(
    day: Day, kind: np.ndarray, target: np.ndarray, rules: Sequence[Scope]
) -> tuple[np.ndarray, np.ndarray]:
    """Return each activity's rule, or -1; and for each rule whether anything is in its scope.

    Rules with the same keys are joined in one go, since a model may hold a rule per train and section.
    Rules see a train as its source lists it: each piece of a run between estimated points stands for the whole run.
    """
    is_real = np.ones(len(kind), bool)
    if day.timetable.is_estimated.any():
        is_real = (kind != Kind.DWELL) | ~day.timetable.is_estimated[day.stop[target]]
        target = np.where(kind == Kind.RUN, day.listed_run[1][target], target)
    groups: defaultdict[tuple[str, tuple[str, ...]], list[int]] = defaultdict(list)
    for index, scope in enumerate(rules):
        groups[scope.on, _columns_of(scope)].append(index)
    winner, matched = np.full(len(kind), -1), np.zeros(len(rules), bool)
    for (on, columns), members in groups.items():
        activities = np.flatnonzero((kind == Kind[on.upper()]) & is_real)
        if columns:
            activity, rule = _join(day, activities, target[activities], columns, rules, members)
        else:
            activity, rule = np.tile(activities, len(members)), np.repeat(members, len(activities))
        if any(rules[index].time_of_day for index in members):
            window_s = np.zeros((len(rules), 2))
            window_s[members] = [[parse_clock(t) for t in rules[i].time_of_day or ("0:00", "24:00")] for i in members]
            within = is_within(day.planned_s[target[activity]], *window_s[rule].T)
            activity, rule = activity[within], rule[within]
        np.maximum.at(winner, activity, rule)
        matched[rule] = True
    return winner, matched


def _join(
    day: Day,
    activities: np.ndarray,
    events: np.ndarray,
    columns: tuple[str, ...],
    rules: Sequence[Scope],
    members: list[int],
) -> tuple[np.ndarray, np.ndarray]:
    t = day.timetable
    departure, arrival = events - events % 2, events | 1
    if t.is_estimated.any():
        departure, arrival = (end[events] for end in day.listed_run)
    lookup = {
        "category": (t.categories, day.train[events]),
        "line": (t.lines, day.train[events]),
        "train": ([n.rpartition("@")[0] for n in t.numbers] if t.is_unrolled else t.numbers, day.train[events]),
        "station": (t.stations, day.station[events]),
        "section_from": (t.stations, day.station[departure]),
        "section_to": (t.stations, day.station[arrival]),
    }
    present = pl.DataFrame(
        [pl.Series(name, lookup[name][0], pl.String).gather(lookup[name][1]) for name in columns]
    ).with_columns(activity=activities)
    rows = [
        (index, *names, *(rules[index].section or ()))
        for index in members
        for names in product(*(getattr(rules[index], name) for name in columns if name in _NAMED))
    ]
    wanted = pl.DataFrame(rows, schema={"rule": pl.Int64, **dict.fromkeys(columns, pl.String)}, orient="row")
    pairs = present.join(wanted, on=list(columns))
    return pairs["activity"].to_numpy(), pairs["rule"].to_numpy()
