"""The delay that a plan has with no disturbance at all. Much of it usually means that a file was misread."""

from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from railslack.engine.clock import format_duration
from railslack.engine.diagnostics import Diagnostic, info, warning
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.forward import asked_s, waited_s
from railslack.engine.plan.links import Kind
from railslack.engine.plan.timetable_checks import TOLERANCE_S
from railslack.engine.text import Text, joined

_CAUSES = 3
_ACTIVITIES = {
    Kind.RUN: Text("the run"),
    Kind.DWELL: Text("the dwell"),
    Kind.SIGN_ON: Text("the sign-on"),
    Kind.VEHICLE: Text("the turn"),
    Kind.CREW: Text("the crew change"),
    Kind.CONNECTION: Text("the connection"),
    Kind.HEADWAY: Text("the headway"),
}


class Standing(NamedTuple):
    """Both are by event, in running order, and hold only the events that are late."""

    delay_s: dict[int, float]
    binding: dict[int, int]  # the activity that makes it so


def granted_s(delay_s: dict[int, float], activities: Iterable[tuple[int, float, float]]) -> list[float]:
    """Return what each activity, given by source, slack and longest wait, makes its event wait."""
    return [waited_s(asked_s(delay_s.get(source, 0), 0, slack_s), wait_s) for source, slack_s, wait_s in activities]


def undisturbed(graph: EventGraph, order: np.ndarray) -> Standing:
    """Follow the delay from each activity with negative slack until it has died out."""
    a, standing = graph.activities, Standing({}, {})
    starts = np.unique(a.target[graph.slack_s < -TOLERANCE_S])
    if not len(starts):
        return standing
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    by_source = np.argsort(a.source, kind="stable")
    first_onward, onward = np.searchsorted(a.source[by_source], np.arange(len(order) + 1)), rank[a.target[by_source]]
    waiting = sorted(rank[starts].tolist())
    seen = set(waiting)
    while waiting:
        event = int(order[heappop(waiting)])
        rows = slice(*graph.first_activity[event : event + 2].tolist())
        into = zip(a.source[rows].tolist(), graph.slack_s[rows].tolist(), a.max_wait_s[rows].tolist(), strict=True)
        own_s = granted_s(standing.delay_s, into)
        if (delay_s := max(own_s)) > TOLERANCE_S:
            standing.delay_s[event], standing.binding[event] = float(delay_s), rows.start + own_s.index(delay_s)
            for later in set(onward[first_onward[event] : first_onward[event + 1]].tolist()) - seen:
                seen.add(later)
                heappush(waiting, later)
    return standing


def standing_delay(graph: EventGraph, standing: Standing) -> tuple[float, list[Diagnostic]]:
    """Return the mean over all arrivals, and a finding that names the activities behind most of it."""
    day, a = graph.day, graph.activities
    late = {event: delay_s for event, delay_s in standing.delay_s.items() if day.counted[event]}
    if not late:
        return 0.0, []
    # An event's delay, with all that it passes on, goes to its activity as far as that is short, and else further back.
    owed_s, caused_s = dict(late), {}
    for event, row in reversed(standing.binding.items()):
        own_s, source = owed_s.get(event, 0), int(a.source[row])
        share = min(max(-graph.slack_s[row], 0) / standing.delay_s[event], 1)
        caused_s[row], owed_s[source] = own_s * share, owed_s.get(source, 0) + own_s * (1 - share)
    total_s = sum(late.values())
    worst = sorted((row for row in caused_s if caused_s[row] > 0), key=lambda row: -caused_s[row])[:_CAUSES]
    causes = (
        Text(
            "{activity} before {event} lacks {missing} ({share:.0%})",
            activity=_ACTIVITIES[Kind(a.kind[row])],
            event=day.describe(a.target[row]),
            missing=format_duration(-graph.slack_s[row]),
            share=float(caused_s[row] / total_s),
        )
        for row in worst
    )
    mean_s = total_s / int(day.counted.sum())
    cause = Text(
        "With no disturbance at all, the standing delay is {mean_s:,.1f} s on average and up to {most}. Its main "
        "causes: {causes}.",
        mean_s=mean_s,
        most=format_duration(max(late.values())),
        causes=joined("; ", causes),
    )
    fix = "If the plan is meant to run on time, check these times and minima: one may be wrong or misread."
    origin = graph.origin(worst[0])
    if mean_s >= 1:
        return mean_s, [warning("standing-delay", origin, cause, fix)]
    return mean_s, [info("standing-delay", origin, cause, fix)]
