"""Gives the runs that a fitted model has never seen the delays of the track that they run over."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import ceil, log
from typing import Any

import numpy as np

from railslack.engine.delays.chains import Piece, chained
from railslack.engine.delays.model import DelayModel, DelayRule
from railslack.engine.diagnostics import NOWHERE
from railslack.engine.graph.learnt_sections import LearntSections, Train, Way, holds_for, is_far
from railslack.engine.graph.scopes import last_matching_rule
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind

_MOST_PIECES = 24
_HARDLY_ANY = 5  # observations, as of a train that once listed nothing but its ends


class Inherited(DelayRule):
    """A rule made for one timetable. `observations` is that of its least known section; None if it knows no track."""


def _is_thin(rule: DelayRule) -> bool:
    return rule.section is not None and rule.planned_s is not None and (rule.observations or 0) < _HARDLY_ANY


def _piece(rule: DelayRule, part: float) -> Piece:
    return Piece(rule.law, rule.share, (rule.planned_s or 0) - (rule.minimum_s or 0), part)


def _fields(pieces: Sequence[Piece], planned_s: float, spare_s: float) -> dict[str, Any]:
    values_s, weights, slack_s = chained(pieces)
    # Nothing takes less than no time, so a short run gets less of a long one's margin, and of the delay within it.
    if (over_s := slack_s + spare_s - planned_s) > 0:
        merged: defaultdict[float, float] = defaultdict(float)
        for value_s, weight in zip(values_s, weights, strict=True):
            merged[max(value_s - over_s, 0)] += weight
        values_s, weights = tuple(merged), tuple(merged.values())
    minimum_s = round(max(-over_s, 0), 3)
    return {"distribution": "histogram", "values_s": values_s, "weights": weights, "minimum_s": minimum_s}


def _by_track(rules: Sequence[DelayRule], way: Way, planned_s: float) -> dict[str, Any]:
    # A train with the time to stop on the way is taken to meet what the stopping trains do.
    stopping = float(np.clip((planned_s - way.run_s) / way.dwell_s, 0, 1)) if way.dwell_s else 1
    pieces = [_piece(rule, 1 if rule.on == "run" else stopping) for rule in rules]
    least = min(rule.observations or 0 for rule in rules if rule.on == "run")
    return _fields([own for own in pieces if own.part], planned_s, way.spare_s(planned_s)) | {"observations": least}


def _by_length(pool: DelayRule, planned_s: float) -> dict[str, Any]:
    times = min(max(planned_s, 1) / (pool.planned_s or 1), _MOST_PIECES)
    return _fields([_piece(pool, times / ceil(times))] * ceil(times), planned_s, 0)


def _nearest_pool(pools: Sequence[DelayRule], train: Train, planned_s: float) -> DelayRule | None:
    """Of pools that are about as near in length, the later one is the more particular."""
    own = [rule for rule in reversed(pools) if holds_for(rule, train)]
    return min(own, key=lambda rule: round(abs(log(max(planned_s, 1) / (rule.planned_s or 1))) / log(3)), default=None)


def inherited(model: DelayModel, day: Day) -> DelayModel:
    """Return the model with a rule at its end for each run that has next to no records of like trains."""
    if model.version < 2 or not day.events:
        return model
    # Only the last is kept, since a day may meet a great many models.
    own: tuple[DelayModel, DelayModel] | None = vars(day).get("_inherited")
    if own is None or own[0] is not model:
        rules = _rules_for(model, day)
        longer = model.model_copy(update={"delay": (*model.delay, *rules)})
        origins = (*map(model.origin_of, range(len(model.delay))), *[NOWHERE] * len(rules))
        own = vars(day)["_inherited"] = model, longer.read_from(origins, model.diagnostics) if rules else model
    return own[1]


def _rules_for(model: DelayModel, day: Day) -> list[DelayRule]:
    rules, t = model.delay, day.timetable
    pools = [rule for rule in rules if rule.is_pool]
    if not pools:
        return []
    start, end = (np.unique(own) for own in day.listed_run)
    is_open = np.array([rule.is_pool or _is_thin(rule) for rule in rules] + [False])
    rule_of_run = last_matching_rule(day, np.full(len(end), Kind.RUN), end, rules)[0]
    # A much faster or slower kind of train would get a margin, or lack one, that no train there has had.
    learnt_s = np.array([rule.planned_s if rule.section and not rule.train else None for rule in rules] + [None], float)
    is_unlike = is_far(day.planned_s[end] - day.planned_s[start], learnt_s[rule_of_run], learnt_s[rule_of_run], 1)
    start, end, rule_of_run = (own[is_open[rule_of_run] | is_unlike] for own in (start, end, rule_of_run))
    if not len(start):
        return []
    kinds = np.where(t.is_first[day.stop[start]], Kind.ENTRY, Kind.DWELL)
    rule_before = last_matching_rule(day, kinds, start, rules)[0]
    sections, made = LearntSections(rules), dict[Any, dict[str, Any]]()
    way_of, trains = cache(sections.way), defaultdict[Any, list[str]](list)
    for leaves, arrives, own, kind, before in zip(
        *(column.tolist() for column in (start, end, rule_of_run, kinds, rule_before)), strict=True
    ):
        section, planned_s = (day.station_at(leaves), day.station_at(arrives)), float(day.gap_s(leaves, arrives))
        train = Train(t.lines[day.train[leaves]], t.categories[day.train[leaves]], float(day.planned_s[leaves]))
        number = day.number_at(leaves).rpartition("@")[0] if t.is_unrolled else day.number_at(leaves)
        is_new = not (_is_thin(rules[own]) and rules[own].train)
        if (way := way_of(*section, planned_s)) and (len(way.stations) > 2 or is_new):
            along = sections.along(way, train)
            key: Any = ("run", section, planned_s, *map(id, along))
            if key not in made:
                made[key] = _by_track(along, way, planned_s)
            first = sections.rule(Kind(kind).label, way.stations[0], way.stations[1], train)
            if first and (before < 0 or _is_thin(rules[before]) or _is_general(rules[before])):
                made[first.on, section, id(first)] = _without_scope(first)
                trains[first.on, section, id(first)].append(number)
        elif is_new and (pool := _nearest_pool(pools, train, planned_s)):
            if (key := ("run", section, planned_s, id(pool))) not in made:
                made[key] = _by_length(pool, planned_s)
        else:
            continue
        trains[key].append(number)
    return [
        Inherited.model_construct(on=key[0], section=key[1], train=tuple(dict.fromkeys(own)), **made[key])
        for key, own in trains.items()
    ]


def _is_general(rule: DelayRule) -> bool:
    """Only a fitted rule gives way. One that the planner has added holds."""
    return rule.section is None and rule.observations is not None


def _without_scope(rule: DelayRule) -> dict[str, Any]:
    keys = ("distribution", "mean_s", "shape", "values_s", "edges_s", "weights", "max_s", "share", "minimum_s")
    return {key: getattr(rule, key) for key in (*keys, "observations")}
