"""Checks a plan, and readies a sound one for propagation."""

import datetime as dt

import numpy as np
from pydantic import BaseModel, ConfigDict

from railslack.engine.analyses.dispatch_words import not_dispatched
from railslack.engine.analyses.rostered_standbys import standby_offers
from railslack.engine.analyses.standing import Undisturbed, standing_delay
from railslack.engine.collector import collector_paused
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, Origin, error, has_errors, in_reading_order
from railslack.engine.graph.build import EventGraph, build_graph
from railslack.engine.graph.coverage import Coverage
from railslack.engine.graph.order import circular_dependencies, describe_circle, topological_order
from railslack.engine.graph.rules import primary_delays
from railslack.engine.maxplus.ratio import DeadlockError
from railslack.engine.maxplus.system import System
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.plan.working_time import WorkingTime
from railslack.engine.progress import stage
from railslack.engine.propagation.network import Network
from railslack.engine.text import Text


class Summary(BaseModel):
    """A result as plain data. `--json` prints these."""

    model_config = ConfigDict(frozen=True, defer_build=True)


class Check(Summary):
    """What a plan holds on the day analysed, and all that was found about it."""

    name: str
    date: dt.date | None
    trains: int
    events: int
    links: dict[str, int]
    inferred_turns: int
    standing_delay_s: float | None = None  # the mean with no disturbance; None for a period, or a plan with errors
    rules: WorkingTime | None = None
    coverage: Coverage | None = None  # what the delays of its runs rest on
    diagnostics: list[Diagnostic]

    @property
    def ok(self) -> bool:
        """Whether the plan can be analysed. There may still be warnings."""
        return not has_errors(self.diagnostics)


@collector_paused()
def check(plan: Plan, delays: DelayModel | None = None, *, rules: WorkingRules | None = None) -> Check:
    """Report every problem of a plan. A plan with errors is a result, and raises nothing.

    Args:
        plan: A plan, from `read_plan` or `Plan.build`.
        delays: A delay model. It adds its headways, and has its rules checked.
        rules: Working-time rules. Each breach is a warning, and an entry in the result's `rules`.

    Returns:
        The counts of `trains`, `events` and `links`; the `diagnostics`; `ok`, unless there is an error among them;
        and `standing_delay_s`, the mean delay in seconds when nothing disturbs the plan.

    Raises:
        InputError: The plan is beyond one of the `limits`.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> rs.check(rs.read_plan(demo / "timetable.xml", crew=demo / "crew.xml")).ok
    True
    """
    return with_standby_offers(prepare(plan.with_rules(rules), delays or DelayModel())[0], plan, delays)


def with_standby_offers(report: Check, plan: Plan, delays: DelayModel | None) -> Check:
    offers = standby_offers(plan, delays)
    return report.model_copy(update={"diagnostics": in_reading_order([*report.diagnostics, *offers])})


@collector_paused()
@stage(Text("Checking the plan"))
def prepare(plan: Plan, delays: DelayModel) -> tuple[Check, Network | None]:
    """Return the findings and, unless there are errors among them, the network to propagate."""
    graph = build_graph(plan, delays)
    is_periodic = plan.timetable.period_s is not None
    order = None if is_periodic else topological_order(graph)
    primary = primary_delays(graph, delays)
    found = [*plan.diagnostics, *delays.diagnostics, *primary.diagnostics]
    if plan.timetable.is_unrolled:  # its problems were reported once, for the period
        found = [*plan.notes, *plan.about_rules, *delays.diagnostics, *primary.diagnostics]
        found += [d for d in plan.diagnostics if d.code == "no-trains"]
    if is_periodic:
        found += _deadlocks(graph)
    elif order is None:
        found += circular_dependencies(graph)
    if plan.day.events and not plan.day.counted.any():
        cause = "No train stops anywhere, so there is no arrival to be punctual at."
        found.append(error("no-trains", Origin(plan.timetable.file), cause, "Mark the stops as stops."))
    standing_s, a = None, graph.activities
    if order is not None and not has_errors(found):
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        standing_s, about = standing_delay(plan.day, Undisturbed(graph, rank).late)
        found += about
        if standing_s:
            cause = "The delay of the undisturbed plan is worked out without the dispatching rules."
            found += not_dispatched(delays, cause, "A forecast honours them.")
    report = Check(
        name=plan.name,
        date=plan.calendar_date,
        trains=len(plan.day.timetable.numbers),
        events=plan.day.events,
        links=graph.link_counts(),
        inferred_turns=sum(plan.circulations[owner].inferred for owner in a.owner[a.kind == Kind.VEHICLE].tolist()),
        standing_delay_s=standing_s,
        rules=plan.working_time,
        coverage=primary.coverage,
        diagnostics=in_reading_order(found),
    )
    return report, Network(graph, primary, order) if order is not None and report.ok else None


def _deadlocks(graph: EventGraph) -> list[Diagnostic]:
    system = System.of(graph)
    try:
        _ = system.ratios
    except DeadlockError as stuck:
        return [error("deadlock", *describe_deadlock(system, stuck))]
    return []


def describe_deadlock(system: System, stuck: DeadlockError) -> tuple[Origin, str, str]:
    activities = system.activity[stuck.arcs]
    origin = system.graph.origin(activities[system.slack_s[stuck.arcs].argmin()])
    return origin, describe_circle(system.graph, activities), "Remove or retime one of these links."
