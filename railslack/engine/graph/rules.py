"""Gives each activity its primary delay."""

from dataclasses import dataclass

import numpy as np

from railslack.engine.delays.distributions import Law
from railslack.engine.delays.model import DayFactor, DelayModel
from railslack.engine.diagnostics import Diagnostic, warning
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.coverage import Coverage, about_coverage, coverage
from railslack.engine.graph.dispatch import Dispatching, dispatching
from railslack.engine.graph.dropped_turns import about_dropped_turns
from railslack.engine.graph.inheritance import inherited
from railslack.engine.graph.scopes import is_scoped, last_matching_rule
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.text import Text

_ALONG = ("entry", "run", "dwell")


@dataclass(frozen=True, eq=False)
class PrimaryDelays:
    laws: list[Law]
    law: np.ndarray  # by activity, an index into `laws`
    share: np.ndarray  # by activity; 0 where it has no primary delay
    diagnostics: list[Diagnostic]
    day_factor: DayFactor | None = None
    coverage: Coverage | None = None
    dispatch: Dispatching | None = None


def primary_delays(graph: EventGraph, model: DelayModel) -> PrimaryDelays:
    dispatch, about_dispatch = dispatching(graph, model)
    a, day, model = graph.activities, graph.day, inherited(model, graph.day)
    rule, matched = last_matching_rule(day, a.kind, a.target, model.delay)
    index_of: dict[Law, int] = {}
    # The laws of links are all kept, since a what-if may add a link that needs one.
    laws = [
        index_of.setdefault(r.law, len(index_of)) if used or r.on not in _ALONG else 0
        for r, used in zip(model.delay, matched, strict=True)
    ]
    # The extra entry at the end serves the activities without a rule, whose index is -1.
    share = np.array([r.share for r in model.delay] + [0.0])[rule]
    passing = day.timetable.passing[day.stop]
    if passing.any():
        is_general = np.array([r.station is None and r.section is None for r in model.delay] + [False])[rule]
        share *= np.where(is_general & (a.kind == Kind.RUN), _part_of_run(day, passing)[a.target // 2], 1)
        share[(a.kind == Kind.DWELL) & passing[a.target]] = 0
    # A run's whole delay goes on its first piece. All its slack then lies ahead, as it does without estimated points.
    is_later_piece = (a.kind == Kind.RUN) & day.timetable.is_estimated[day.stop[a.source]]
    share[is_later_piece] = 0
    runs = (a.kind == Kind.RUN) & ~is_later_piece
    start, end = (
        (own[a.target[runs]] for own in day.listed_run) if is_later_piece.any() else (a.source[runs], a.target[runs])
    )
    covered = coverage(model.delay, rule[runs], day.planned_s[end] - day.planned_s[start]) if day.events else None
    found = [about_coverage(covered, model.origin_of(0).file)] if model.fitted and covered else []
    for index in np.flatnonzero(~matched).tolist() if not model.fitted else ():
        if is_scoped(model.delay[index]):
            cause = Text(
                "Delay rule {rule} (on {on}) matches nothing in this plan.", rule=index + 1, on=model.delay[index].on
            )
            fix = "Check its scope against the timetable's names."
            found.append(warning("rule-matches-nothing", model.origin_of(index), cause, fix))
    found += about_dropped_turns(graph.plan, model) + about_dispatch
    return PrimaryDelays(list(index_of), np.array([*laws, 0])[rule], share, found, model.day_factor, covered, dispatch)


def _part_of_run(day: Day, passing: np.ndarray) -> np.ndarray:
    """Return each run's part of the time from stop to stop.

    A train must not be disturbed more often just because its file lists more signals.
    """
    start, end = (own[0::2] for own in day.listed_run)
    run_s = np.maximum(day.planned_s[end] - day.planned_s[start], 1e-3)
    stretch = np.cumsum(~passing[0::2] | day.timetable.is_first[day.stop[0::2]])
    return run_s / np.bincount(stretch, run_s * ~day.timetable.is_estimated[day.stop[0::2]])[stretch]
