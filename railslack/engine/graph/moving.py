"""Moves the times of a plan without changing what its trains can do.

Minima that nobody states follow from planned times, so they would move along. They are written into the new plan.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from railslack.engine.clock import DAY_S
from railslack.engine.delays.model import DelayModel
from railslack.engine.graph.build import EventGraph, build_graph
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind, Links
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Headway
from railslack.engine.plan.timetable import Timetable


def with_times_moved(graph: EventGraph, delays: DelayModel, shift_s: np.ndarray) -> Plan:
    """Return the graph's plan with each event later by its shift. The plan holds only its own day, or a period."""
    plan, a = graph.plan, graph.activities
    t = _timetable(graph, shift_s)
    edits: dict[Kind, dict[tuple[int, int], dict[str, Any]]] = {kind: {} for kind in Kind}
    turns = plan.vehicles.links
    is_open = np.isnan(turns.minimum_s)
    open_turns = set(zip(turns.owner[is_open].tolist(), turns.item[is_open].tolist(), strict=True))
    for row in np.flatnonzero(a.kind == Kind.VEHICLE).tolist():
        if (place := (int(a.owner[row]), int(a.item[row]))) in open_turns:
            edits[Kind.VEHICLE][place] = {"min_turn_s": round(float(a.minimum_s[row]), 3)}
    if t.period_s is not None:
        # A link leads to the next time that its train comes round, and that may now be another.
        rows = np.flatnonzero((a.kind >= Kind.VEHICLE) & (a.owner >= 0))
        source, target, time_s = a.source[rows], a.target[rows], graph.day.planned_s + shift_s
        gap_s = a.minimum_s[rows] + graph.slack_s[rows] + shift_s[target] - shift_s[source]
        periods = np.round((gap_s - np.round(time_s[target] - time_s[source], 6) % t.period_s) / t.period_s)
        for row, count in zip(rows.tolist(), periods.astype(int).tolist(), strict=True):
            if count != a.extra_periods[row]:
                place = int(a.owner[row]), int(a.item[row])
                edits[Kind(a.kind[row])].setdefault(place, {})["extra_periods"] = count
    t = replace(
        t,
        connections=_edited(plan.timetable.connections, edits[Kind.CONNECTION]),
        headways=_edited(plan.timetable.headways, edits[Kind.HEADWAY]),
    )
    moved = replace(
        plan,
        timetable=t,
        circulations=_edited(plan.circulations, edits[Kind.VEHICLE]),
        shifts=_edited(plan.shifts, edits[Kind.CREW]),
    )
    return _with_short_headways_stated(graph, moved, delays, shift_s)


def _timetable(graph: EventGraph, shift_s: np.ndarray) -> Timetable:
    day, a = graph.day, graph.activities
    t = day.timetable
    arrives_s, leaves_s = np.zeros((2, len(t.station)))
    arrives_s[day.stop[1::2]], leaves_s[day.stop[0::2]] = shift_s[1::2], shift_s[0::2]
    min_run_s, min_dwell_s = t.min_run_s.copy(), t.min_dwell_s.copy()
    runs, dwells = a.kind == Kind.RUN, a.target[a.kind == Kind.DWELL]
    min_run_s[day.stop[a.target[runs]]] = np.round(a.minimum_s[runs], 3)
    min_dwell_s[day.stop[dwells]] = np.round(graph.dwell_s[dwells], 3)
    starts_s = dict(zip(t.numbers, shift_s[day.first_event[:-1]].tolist(), strict=True)) if t.hours else {}
    return replace(
        t,
        arrival_s=t.arrival_s + np.where(t.is_first, leaves_s, arrives_s),
        departure_s=t.departure_s + np.where(t.is_last, arrives_s, leaves_s),
        min_run_s=min_run_s,
        min_dwell_s=min_dwell_s,
        hours={
            number: tuple(_moved_span(start_s, end_s, starts_s.get(number, 0)) for start_s, end_s in spans)
            for number, spans in t.hours.items()
        },
    )


def _moved_span(start_s: float, end_s: float, by_s: float) -> tuple[float, float]:
    return (start_s, end_s) if end_s - start_s >= DAY_S else ((start_s + by_s) % DAY_S, (end_s + by_s) % DAY_S)


def _edited(records: tuple[Any, ...], edits: dict[tuple[int, int], dict[str, Any]]) -> tuple[Any, ...]:
    """`edits` are by record and item. An item of -1 stands for the record itself."""
    changed, items = list(records), dict[int, list[Any]]()
    for (owner, item), values in edits.items():
        if item < 0:
            changed[owner] = replace(records[owner], **values)
        else:
            own = items.setdefault(owner, list(records[owner].items))
            own[item] = replace(own[item], **values)
    for owner, own in items.items():
        changed[owner] = replace(records[owner], items=tuple(own))
    return tuple(changed)


def _generated(graph: EventGraph) -> Links:
    a = graph.activities
    return a.take(np.flatnonzero((a.kind == Kind.HEADWAY) & (a.owner < 0)))


def _with_short_headways_stated(graph: EventGraph, moved: Plan, delays: DelayModel, shift_s: np.ndarray) -> Plan:
    """A generated headway is cut to the planned gap. Where it would change, all behind that train are spelt out."""
    old = _generated(graph)
    if not len(old) or not shift_s.any():
        return moved
    new, day = _generated(build_graph(moved, delays)), moved.day
    old_key, new_key = (own.target * day.events + own.source for own in (old, new))  # both are sorted
    match = np.minimum(np.searchsorted(old_key, new_key), len(old) - 1)
    minimum_s = np.where(old_key[match] == new_key, old.minimum_s[match], new.minimum_s)
    leaders = np.unique(day.train[new.source[np.abs(minimum_s - new.minimum_s) > 1e-3]])
    if not len(leaders):
        return moved
    stated = [
        _headway(day, new.source[row], new.target[row], round(float(minimum_s[row]), 3), int(new.extra_periods[row]))
        for row in np.flatnonzero(np.isin(day.train[new.source], leaders)).tolist()
    ]
    t, headway_s = moved.timetable, np.array(moved.timetable.headway_s, float)
    headway_s[leaders] = 0
    return replace(moved, timetable=replace(t, headway_s=headway_s.tolist(), headways=(*t.headways, *stated)))


def _headway(day: Day, first: int, second: int, minimum_s: float, periods: int) -> Headway:
    event: Any = "arrival" if day.is_arrival[first] else "departure"
    return Headway(
        day.number_at(first),
        day.number_at(second),
        day.station_at(first),
        minimum_s,
        first_event=event,
        second_event=event,
        first_visit=int(day.visit[day.stop[first]]),
        second_visit=int(day.visit[day.stop[second]]),
        extra_periods=periods,
    )
