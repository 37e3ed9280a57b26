"""A cycle of dependencies as a planner would tell it."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice
from typing import Literal

import numpy as np

from railslack.engine.analyses.check import Summary
from railslack.engine.clock import format_clock
from railslack.engine.graph.build import EventGraph
from railslack.engine.maxplus.system import System
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind

State = Literal["stable", "critical", "unstable"]


class Step(Summary):
    """One activity of a cycle."""

    activity: str
    from_train: str
    from_station: str
    from_time: str
    to_train: str
    to_station: str
    to_time: str
    minimum_s: float
    slack_s: float
    tokens: int


class Component(Summary):
    """A part of the network whose events all reach one another, with its critical cycle."""

    cycle_time_s: float
    reserve_s: float
    state: State
    tokens: int
    events: int
    lines: list[str]  # of the critical cycle; train numbers where there is no line
    critical_cycle: list[Step]


def _state(reserve: Fraction) -> State:
    return "stable" if reserve > 0 else "critical" if reserve == 0 else "unstable"


def _steps(day: Day, kind: np.ndarray, source: np.ndarray, target: np.ndarray, **times: np.ndarray) -> list[Step]:
    t = day.timetable
    columns = {"activity": [Kind(own).label for own in kind.tolist()]}
    for end, events in (("from", source), ("to", target)):
        columns[f"{end}_train"] = [t.numbers[train] for train in day.train[events].tolist()]
        columns[f"{end}_station"] = [t.stations[station] for station in day.station[events].tolist()]
        columns[f"{end}_time"] = list(map(format_clock, day.planned_s[events].tolist()))
    columns |= {name: column.tolist() for name, column in times.items()}
    return [Step.model_validate(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def steps_of(s: System, arcs: np.ndarray) -> list[Step]:
    times = {name: getattr(s, name)[arcs] for name in ("minimum_s", "slack_s", "tokens")}
    return _steps(s.graph.day, s.kind[arcs], s.source[arcs], s.target[arcs], **times)


def too_short(graph: EventGraph) -> list[Step]:
    """Return the activities of a day that get less than their minimum, the worst first."""
    a, slack_s = graph.activities, np.round(graph.slack_s, 3)
    rows = np.flatnonzero((slack_s < 0) & (a.source >= 0) & (a.max_wait_s > 0))
    rows = rows[np.argsort(slack_s[rows], kind="stable")]
    times = {"minimum_s": np.round(a.minimum_s[rows], 3), "slack_s": slack_s[rows], "tokens": 0 * rows}
    return _steps(graph.day, a.kind[rows], a.source[rows], a.target[rows], **times)


def rides(steps: Sequence[Step]) -> list[Step]:
    """Merge the runs and dwells along each train into one step, as a planner would tell the cycle."""
    merged: list[Step] = []
    for step in steps:
        if step.activity not in ("run", "dwell"):
            merged.append(step)
        elif merged and merged[-1].activity == "train":
            sums = {key: getattr(merged[-1], key) + getattr(step, key) for key in ("minimum_s", "slack_s", "tokens")}
            merged[-1] = merged[-1].model_copy(update={**sums, "to_station": step.to_station, "to_time": step.to_time})
        else:
            merged.append(step.model_copy(update={"activity": "train"}))
    return merged


def component_of(s: System, arcs: np.ndarray) -> Component:
    day, t = s.graph.day, s.graph.day.timetable
    # The cycle is told from the first train that it boards.
    arcs = np.roll(arcs, -1 - int(np.where(s.kind[arcs] >= Kind.VEHICLE, s.target[arcs], s.events).argmin()))
    tokens = int(s.tokens[arcs].sum())
    cycle_time = Fraction(int(np.rint(s.minimum_s[arcs] * 1000).sum()), 1000 * tokens)
    return Component(
        cycle_time_s=float(cycle_time),
        reserve_s=float(s.reserve(cycle_time)),
        state=_state(s.reserve(cycle_time)),
        tokens=tokens,
        events=s.ratios.cycles[s.ratios.component[s.source[arcs[0]]]].nodes,
        lines=list(dict.fromkeys(t.lines[train] or t.numbers[train] for train in day.train[s.source[arcs]])),
        critical_cycle=steps_of(s, arcs),
    )


def further_cycles(s: System, most: int) -> list[Component]:
    """A line that runs twice in the period has each of its cycles twice; one is enough."""
    distinct: dict[tuple[float, frozenset[str]], Component] = {}
    for arcs in islice(s.distinct_cycles(), 4 * most):
        cycle = component_of(s, arcs)
        distinct.setdefault((cycle.cycle_time_s, frozenset(cycle.lines)), cycle)
        if len(distinct) == most:
            break
    return list(distinct.values())[1:]
