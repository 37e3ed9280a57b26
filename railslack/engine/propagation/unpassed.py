"""Times by which a train cannot have been passed. If it is ready by then, it leaves with no decision to wait for."""

from typing import NamedTuple

import numpy as np

from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.dispatch import FIXED, Dispatching
from railslack.engine.plan.links import Kind

_LONGEST_MS = 2**36


class Unpassed(NamedTuple):
    """By departure. Its file are the trains next behind it that also come in behind it, over the same section.

    Nobody overtakes on the line. So unless the order changed where that section begins, they are late if it is.
    """

    by_plan_s: np.ndarray  # for all behind it, since none is early
    by_others_s: np.ndarray  # the same for those beyond its file
    came_by: np.ndarray  # the arrival of its train, or else of its unit; -1 if that is of no use
    by_file_s: np.ndarray  # for those in its file, counted from that arrival's real time


def _least_behind(times_s: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return for each place the least time among the later ones of its group, rounded down."""
    offset = np.cumsum(starts) * 2 * _LONGEST_MS
    ms = np.floor(np.minimum(1000 * times_s, _LONGEST_MS)).astype(np.int64) + offset
    least = np.append(np.minimum.accumulate(ms[:0:-1])[::-1], offset[-1:] + _LONGEST_MS) - offset
    return np.where(least < _LONGEST_MS, least / 1000, np.inf)


def unpassed(graph: EventGraph, d: Dispatching) -> Unpassed:
    a, planned_s, q = graph.activities, graph.day.planned_s, d.queues
    order, (by_plan_s, by_others_s, by_file_s) = q.departure, np.full((3, len(planned_s)), np.inf)
    came_by, stay_s = np.full(len(planned_s), -1), np.zeros(len(planned_s))
    for kind in (Kind.VEHICLE, Kind.DWELL):
        rows = np.flatnonzero((a.kind == kind) & (d.treatment == FIXED) & (a.source >= 0) & (a.source % 2 == 1))
        came_by[a.target[rows]] = a.source[rows]
        stay_s[a.target[rows]] = planned_s[a.target[rows]] - planned_s[a.source[rows]] - graph.slack_s[rows]

    # Arrivals keep their order up to a train that overtakes as planned, or is overtaken.
    is_first = np.diff(q.queue[order], prepend=-1) != 0
    chain = np.append(np.cumsum((q.behind[order + 1] < 0) | is_first), -1)
    came_at = np.where(came_by[order] >= 0, q.place[came_by[order] & ~1], -1)
    leads_file = is_first | (came_at < 0) | (np.diff(chain[came_at], prepend=-1) != 0)
    leads_file |= np.diff(came_at, prepend=-1) <= 0
    has_file = np.append(~leads_file[1:], False)[: len(order)]

    by_plan_s[order] = _least_behind((planned_s + q.patience_s)[order], is_first)
    last_of_file = np.flatnonzero(~has_file)[np.cumsum(leads_file) - 1]
    by_others_s[order] = by_plan_s[order[last_of_file]]
    own, follower = order[has_file], order[came_at[has_file] + 1] + 1
    headway_s = np.minimum(a.minimum_s[q.behind[follower]], q.headway_s[came_by[own]])
    by_file_s[own] = headway_s + _least_behind((stay_s + q.patience_s)[order], leads_file)[has_file]
    came_by[by_others_s <= by_plan_s] = -1  # its file tells nothing more
    return Unpassed(by_plan_s, by_others_s, came_by, by_file_s)
