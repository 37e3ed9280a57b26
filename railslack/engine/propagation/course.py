"""The event graph as the control room sweeps it: in order of planned time, with all about an event in one record."""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.dispatch import FOLLOWING, Dispatching
from railslack.engine.propagation.unpassed import unpassed

# With `after_s` a multiple of the headway, trains are often held for just that long. Rounding must not make it more.
_TIE_S = 0.01
# An unsigned index needs no test for counting from the end.
_EVENT = np.dtype(
    [
        ("planned_s", "f8"),
        ("horizon_s", "f8"),  # nothing after it in the sweep can happen before this time
        ("patience_s", "f8"),
        ("by_plan_s", "f4"),  # see `Unpassed`; these three are delays
        ("by_others_s", "f4"),
        ("by_file_s", "f4"),
        ("came_by", "i4"),
        ("came_in", "u4"),  # the queue before that arrival
        ("came_at", "i4"),  # and its place there
        ("headway_s", "f4"),
        ("number", "u4"),  # in the event graph
        ("first", "u4"),  # the activities into it
        ("end", "u4"),
        ("first_onward", "u4"),
        ("end_onward", "u4"),
        ("queue", "i4"),
        ("place", "i4"),
        ("behind", "i4"),
        ("leader", "i4"),  # the source of `behind`, or -1
        ("arrival", "u4"),  # of a departure
        ("rank", "i4"),
        ("keeps_place", "?"),
    ],
    align=True,
)
_ACTIVITY = np.dtype(
    [
        ("source", "u4"),  # the outside world is one past the last event
        ("target", "u4"),
        ("number", "u4"),
        ("slack_s", "f4"),
        ("max_wait_s", "f4"),
        ("first_pool", "u4"),
        ("end_pool", "u4"),
        ("treatment", "i4"),
    ],
    align=True,
)


class Course(NamedTuple):
    """Events and activities are numbered anew. See `Pools` and `Queues` for the fields that are taken from there."""

    events: np.ndarray
    activities: np.ndarray
    onward: np.ndarray  # the activities out of each event, but for those that trains follow by
    first_standby: np.ndarray
    after_s: np.ndarray
    pool: np.ndarray
    first_place: np.ndarray
    departure: np.ndarray


@kernel
def _not_before_sources(order: np.ndarray, first: np.ndarray, source: np.ndarray, time_s: np.ndarray) -> None:
    for event in order:
        for activity in range(first[event], first[event + 1]):
            if source[activity] >= 0 and time_s[source[activity]] > time_s[event]:
                time_s[event] = time_s[source[activity]]


def course(graph: EventGraph, topological: np.ndarray, d: Dispatching) -> Course:
    a, day, q = graph.activities, graph.day, d.queues
    # A link may lead back in planned time, and its source must still be swept first.
    time_s = day.planned_s.copy()
    _not_before_sources(topological, graph.first_activity, a.source, time_s)
    order = topological[np.argsort(time_s[topological], kind="stable")]
    counts = np.diff(graph.first_activity)[order]
    first = np.append(0, np.cumsum(counts))
    rows = np.arange(len(a)) + np.repeat(graph.first_activity[order] - first[:-1], counts)
    # The last entry of each keeps -1 for none.
    event_at, activity_at = np.full(day.events + 1, -1), np.full(len(a) + 1, -1)
    event_at[order], activity_at[rows] = np.arange(day.events), np.arange(len(a))

    source, treatment = event_at[a.source[rows]], d.treatment[rows]
    activities = np.rec.fromarrays(
        [
            np.where(source >= 0, source, day.events),
            np.repeat(np.arange(day.events), counts),
            rows,
            graph.slack_s[rows],
            a.max_wait_s[rows],
            d.pools.first_pool[rows],
            d.pools.first_pool[rows + 1],
            treatment,
        ],
        _ACTIVITY,
    )
    onward = np.flatnonzero((source >= 0) & (treatment != FOLLOWING))
    onward = onward[np.argsort(source[onward], kind="stable")]
    first_onward = np.append(0, np.cumsum(np.bincount(source[onward], minlength=day.events)))
    planned_s, behind = day.planned_s[order], activity_at[q.behind[order]]
    safe = unpassed(graph, d)
    came_by = safe.came_by[order]
    events = np.rec.fromarrays(
        [
            planned_s,
            np.append(np.minimum.accumulate(planned_s[:0:-1])[::-1], np.inf),
            q.patience_s[order] + _TIE_S,
            safe.by_plan_s[order] - planned_s,
            safe.by_others_s[order] - planned_s,
            safe.by_file_s[order] + day.planned_s[came_by] - planned_s,
            event_at[came_by],
            q.queue[came_by & ~1],
            q.place[came_by & ~1],
            q.headway_s[order],
            order,
            first[:-1],
            first[1:],
            first_onward[:-1],
            first_onward[1:],
            q.queue[order],
            q.place[order],
            behind,
            np.where(behind >= 0, source[behind], -1),
            event_at[order | 1],
            q.rank[order],
            q.keeps_place[order],
        ],
        _EVENT,
    )
    pools = d.pools.first_standby, d.pools.after_s, d.pools.pool
    return Course(
        np.asarray(events).view(_EVENT),
        np.asarray(activities).view(_ACTIVITY),
        onward.astype(np.uint32),
        *pools,
        q.first,
        event_at[q.departure].astype(np.uint32),
    )
