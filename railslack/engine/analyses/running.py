"""How the day of a replacement timetable runs when nothing disturbs it, and whether it can run at all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from railslack.engine.analyses.cycles import Step, too_short
from railslack.engine.analyses.standing import Undisturbed
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, Severity
from railslack.engine.graph.build import build_graph
from railslack.engine.graph.inheritance import inherited
from railslack.engine.graph.minima import run_minima_s
from railslack.engine.graph.order import circular_dependencies, topological_order
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.works.apply import of_its_day
from railslack.engine.works.measures import Measures


@dataclass(frozen=True, eq=False)
class Running:
    plan: Plan
    time_s: np.ndarray  # by event: as planned, or later where a minimum demands it
    too_short: list[Step]
    is_stuck: bool  # trains wait for one another in a circle
    is_in_two_places: bool  # a train is planned to leave before its unit or crew has come in
    diagnostics: list[Diagnostic]


def as_warnings(found: Sequence[Diagnostic]) -> list[Diagnostic]:
    """What a measure makes impossible is a result, and no fault of the input."""
    return [replace(d, severity=Severity.WARNING) if d.severity is Severity.ERROR else d for d in found]


def tolerated(plan: Plan) -> Plan:
    """Return the plan so that it can be rated although its units and crews cannot be where it wants them."""
    own = replace(plan)
    vars(own).update(vars(plan))
    for name in ("vehicles", "crew"):
        placed = getattr(plan, name)
        vars(own)[name] = replace(placed, diagnostics=as_warnings(placed.diagnostics))
    return own


def running(plan: Plan, delays: DelayModel) -> Running:
    time_s = plan.day.planned_s.copy()
    if not plan.day.events:
        return Running(plan, time_s, [], False, False, list(plan.notes))
    graph = build_graph(plan, delays)
    a, order = graph.activities, topological_order(graph)
    is_duty = (a.kind == Kind.VEHICLE) | (a.kind == Kind.CREW)
    is_in_two_places = bool((is_duty & (a.minimum_s + graph.slack_s < -1e-3)).any())
    if order is None:
        found = as_warnings([*plan.notes, *circular_dependencies(graph)])
        return Running(plan, time_s, too_short(graph), True, is_in_two_places, found)
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    late = Undisturbed(graph, rank).late
    time_s[list(late)] += [delay_s for delay_s, _ in late.values()]
    return Running(tolerated(plan), time_s, too_short(graph), False, is_in_two_places, [])


def with_ruled_runs_stated(
    plans: Sequence[Plan | Measures], delays: DelayModel
) -> tuple[list[Plan | Measures], DelayModel]:
    """A rule's `minimum_s` overrules the timetable, and would undo a slow zone. So it moves into the timetable."""
    if not any(rule.on == "run" and rule.minimum_s is not None for rule in delays.delay):
        return list(plans), delays

    def stated(plan: Plan) -> Plan:
        if any(d.severity is Severity.ERROR for d in plan.diagnostics):
            return plan
        plan = of_its_day(plan)
        return replace(plan, timetable=replace(plan.day.timetable, min_run_s=run_minima_s(plan.day, delays)))

    whole = delays
    for plan in (own for own in plans if isinstance(own, Plan)):
        whole = inherited(whole, plan.day)
    rules = tuple(
        rule.model_copy(update={"minimum_s": None}) if rule.on == "run" else rule
        for rule in whole.delay
        if not rule.is_pool
    )
    return [stated(own) if isinstance(own, Plan) else own for own in plans], delays.model_copy(update={"delay": rules})
