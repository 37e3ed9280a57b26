"""Tells from the records how tight links really are, and on which days they held a train."""

import numpy as np

from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.forward import asked_s, waited_s
from railslack.engine.learning.observations import Observations
from railslack.engine.plan.links import Kind

_LEAST_SUPPORT = 8
_MOST_CASES = 400_000


def bridged_s(observations: Observations) -> np.ndarray:
    """Fill the events that are never measured from their neighbours, so that the run between takes the whole change."""
    day, delay_s = observations.plan.day, observations.delay_s
    never = observations.days == 0
    if not never.any():
        return delay_s
    delay_s = delay_s.copy()
    before_departure = np.flatnonzero(never[:-1] & day.is_arrival[:-1] & ~never[1:] & (day.train[1:] == day.train[:-1]))
    delay_s[before_departure], never[before_departure] = delay_s[before_departure + 1], False
    ran = np.logical_or.reduceat(~np.isnan(delay_s), day.first_event[:-1])
    starts = day.first_event[:-1][never[day.first_event[:-1]]]
    delay_s[starts], never[starts] = np.where(ran[day.train[starts]], 0, np.nan), False
    return delay_s[np.maximum.accumulate(np.where(never, 0, np.arange(day.events)))]


def least_time_s(graph: EventGraph, links: np.ndarray, delay_s: np.ndarray, tolerance_s: float) -> float | None:
    """Return the time that these links take when they hold a train up, or None if the records do not show one.

    Late trains pile up at the true minimum, and hardly any fall below it.
    """
    links = links[:: len(links) * delay_s.shape[1] // _MOST_CASES + 1]
    a = graph.activities
    planned_s = np.broadcast_to((a.minimum_s + graph.slack_s)[links, None], (len(links), delay_s.shape[1]))
    before_s, after_s = delay_s[a.source[links]], delay_s[a.target[links]]
    # Only a squeezed link says anything: one that took less than planned.
    squeezed = before_s - after_s > tolerance_s
    took_s = np.sort((planned_s + after_s - before_s)[squeezed])
    held_s = np.sort((planned_s + after_s - before_s)[squeezed & (after_s > 0)])
    candidates_s = np.unique(np.round(held_s[held_s > 0]))
    # Records in whole minutes show 150 s as two minutes or three.
    candidates_s = np.append(candidates_s, candidates_s + tolerance_s)
    if not len(candidates_s):
        return None

    def within(values_s: np.ndarray, low_s: np.ndarray, high_s: np.ndarray) -> np.ndarray:
        return np.searchsorted(values_s, high_s, side="right") - np.searchsorted(values_s, low_s)

    support = within(held_s, candidates_s - tolerance_s, candidates_s + tolerance_s)
    broken = np.searchsorted(took_s, candidates_s - tolerance_s)
    by_chance = within(held_s, candidates_s + 2 * tolerance_s, candidates_s + 4 * tolerance_s)
    score = support - 2 * broken - by_chance
    best = int(score.argmax())
    if score[best] < _LEAST_SUPPORT:
        return None
    return float(np.round(np.mean(held_s[np.abs(held_s - candidates_s[best]) <= tolerance_s])))


def asked_by_links_s(graph: EventGraph, delay_s: np.ndarray, events: slice) -> np.ndarray:
    """Return, by event and day, the most delay that any link asks of these events."""
    a = graph.activities
    rows = np.arange(graph.first_activity[events.start], graph.first_activity[events.stop])
    rows = rows[a.kind[rows] >= Kind.VEHICLE]
    most_s = np.zeros((events.stop - events.start, delay_s.shape[1]), np.float32)
    if len(rows):
        each_s = waited_s(asked_s(delay_s[a.source[rows]], 0, graph.slack_s[rows, None]), a.max_wait_s[rows, None])
        starts = np.flatnonzero(np.diff(a.target[rows], prepend=-1))
        most_s[a.target[rows[starts]] - events.start] = np.fmax(np.fmax.reduceat(each_s, starts), 0)
    return most_s


def own_activities(graph: EventGraph) -> np.ndarray:
    """Return each event's entry, run or dwell; it has exactly one."""
    return np.flatnonzero(graph.activities.kind <= Kind.DWELL)


def blocks_of(delay_s: np.ndarray) -> list[slice]:
    events, step = len(delay_s), max(1, 1_000_000 // delay_s.shape[1])
    return [slice(start, min(start + step, events)) for start in range(0, events, step)]


def delay_before_s(graph: EventGraph, delay_s: np.ndarray, events: slice) -> np.ndarray:
    """Return the delay that each train brings to these events; 0 where it enters."""
    index = np.arange(events.start, events.stop)
    return np.where(np.isin(index, graph.day.first_event)[:, None], 0, delay_s[index - 1])


def takes_delay(graph: EventGraph) -> np.ndarray:
    """Mark the events whose own activity can have a primary delay: all but the dwell at a passing point."""
    return ~(graph.day.timetable.passing[graph.day.stop] & (graph.activities.kind[own_activities(graph)] == Kind.DWELL))
