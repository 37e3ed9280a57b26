"""Lays the dispatching rules over a day's activities."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railslack.engine.clock import is_within, parse_clock
from railslack.engine.delays.dispatch import Reorder, Standby
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, warning
from railslack.engine.graph.build import EventGraph
from railslack.engine.plan.links import Kind
from railslack.engine.plan.stations import nearest_stations
from railslack.engine.text import Text

# What the control room can do about an activity. A limited one has a longest wait.
FIXED, LIMITED, REPLACEABLE, FOLLOWING = range(4)
# What is counted for each standby rule.
CALLED, RAN_OUT = range(2)


class Pools(NamedTuple):
    """The standbys, by rule. A rule of another kind has none."""

    first_standby: np.ndarray
    after_s: np.ndarray
    first_pool: np.ndarray  # by activity: where its pools start in `pool`
    pool: np.ndarray


class Queues(NamedTuple):
    """The departures that follow one another into a section."""

    first: np.ndarray  # by queue: where it starts in `departure`
    departure: np.ndarray  # in planned order
    # By event:
    queue: np.ndarray  # -1 for none
    place: np.ndarray  # in `departure`
    behind: np.ndarray  # the headway from the train planned ahead, or -1
    headway_s: np.ndarray  # that any other train keeps behind this one
    patience_s: np.ndarray  # how long after it could leave the one ahead must be ready; infinite if it never passes
    rank: np.ndarray  # it is passed only by those of its rank or above
    keeps_place: np.ndarray  # it arrives behind the train that left before it


@dataclass(frozen=True, eq=False)
class Dispatching:
    rules: tuple[Standby | Reorder, ...]
    treatment: np.ndarray  # by activity
    pools: Pools
    queues: Queues
    reorder_rule: np.ndarray  # by event: the rule under which it may pass, or -1


def covered(graph: EventGraph, rule: Standby) -> np.ndarray:
    """Return the activities at which a standby could take over."""
    a, day = graph.activities, graph.day
    kinds = (Kind.CREW, Kind.SIGN_ON) if rule.for_ == "crew" else (Kind.VEHICLE,)
    station = day.timetable.stations.index(rule.station) if rule.station in day.timetable.stations else -1
    # Nobody waits for a crew that only rides along.
    rows = np.flatnonzero((day.station[a.target] == station) & np.isin(a.kind, kinds) & np.isinf(a.max_wait_s))
    if rule.time_of_day:
        rows = rows[is_within(day.planned_s[a.target[rows]], *map(parse_clock, rule.time_of_day))]
    if rule.for_ == "crew":
        roles = {role.casefold() for role in rule.role}
        rows = rows[np.array([graph.plan.shifts[own].role.casefold() in roles for own in a.owner[rows].tolist()], bool)]
    return rows


def _pools(graph: EventGraph, rules: tuple[Standby | Reorder, ...]) -> Pools:
    rows = [covered(graph, rule) if isinstance(rule, Standby) else np.empty(0, np.int64) for rule in rules]
    activity, pool = np.concatenate(rows), np.repeat(np.arange(len(rules)), [len(own) for own in rows])
    return Pools(
        np.cumsum([0, *(getattr(rule, "count", 0) for rule in rules)]),
        np.array([rule.after_s for rule in rules], float),
        np.append(0, np.cumsum(np.bincount(activity, minlength=len(graph.slack_s)))),
        pool[np.argsort(activity, kind="stable")],
    )


def _reorder_rule(graph: EventGraph, rules: tuple[Standby | Reorder, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Return by event the last rule for its station, and its train's rank under that."""
    day, t = graph.day, graph.day.timetable
    index, rank = np.full(day.events, -1), np.zeros(day.events, np.int64)
    for own, rule in enumerate(rules):
        if isinstance(rule, Reorder):
            here = ~day.is_arrival & (rule.station is None or np.isin(t.stations, rule.station)[day.station])
            ranks = {category: -place for place, category in enumerate(rule.priority or ())}
            index[here], rank[here] = own, np.array([ranks.get(c, -len(ranks)) for c in t.categories])[day.train[here]]
    return index, rank


def _queues(graph: EventGraph, model: DelayModel, rule: np.ndarray, rank: np.ndarray) -> Queues:
    a, day, t = graph.activities, graph.day, graph.day.timetable
    is_headway, behind = a.kind == Kind.HEADWAY, np.full(day.events, -1)
    generated = np.flatnonzero(is_headway & (a.owner < 0) & (rule[a.target & ~1] >= 0))
    behind[a.target[generated]] = generated
    ahead = np.where(behind >= 0, a.source[behind] & ~1, -1)
    # An order that the plan states stays, as do those of coupled trains and around a planned overtaking on the line.
    keeps_place, is_tied = np.repeat(ahead[0::2] == ahead[1::2], 2), np.zeros(day.events + 1, bool)
    stated = (is_headway & (a.owner >= 0) & day.is_arrival[a.target], is_headway & (a.minimum_s == 0) & (a.owner < 0))
    for ends in (np.flatnonzero(~keeps_place), *(end[rows] for rows in stated for end in (a.source, a.target))):
        is_tied[ends & ~1] = True
    is_tied[ahead[~keeps_place]] = True
    behind[1::2][~keeps_place[1::2]] = -1

    leaders = ahead[0::2]
    follower = np.full(day.events + 1, -1)
    follower[leaders] = np.arange(0, day.events, 2)
    onward, departure, first = follower.tolist(), [], [0]
    for event in (2 * np.flatnonzero((leaders < 0) & (follower[:-1:2] >= 0))).tolist():
        while event >= 0:
            departure.append(event)
            event = onward[event]
        first.append(len(departure))
    order = np.array(departure, np.int64)
    queue, place = np.full((2, day.events), -1)
    queue[order], place[order] = np.repeat(np.arange(len(first) - 1), np.diff(first)), np.arange(len(order))

    after_s = np.array([*(own.after_s for own in model.dispatch), np.inf])[rule]
    patience_s = np.where(is_tied[:-1] | (behind < 0), np.inf, np.maximum(after_s - a.minimum_s[behind], 0))
    headway_s = np.nan_to_num(np.array(t.headway_s, float), nan=model.defaults.headway_s)[day.train]
    rank = np.where(is_tied[:-1], 1, rank)
    return Queues(np.array(first), order, queue, place, behind, headway_s, patience_s, rank, keeps_place)


def _idle(graph: EventGraph, model: DelayModel, d: Dispatching) -> list[Diagnostic]:
    t, found = graph.day.timetable, []
    used = {*d.pools.pool.tolist(), *np.unique(d.reorder_rule[np.isfinite(d.queues.patience_s)]).tolist()}
    for index, rule in enumerate(d.rules):
        origin = model.origin_of(len(model.delay) + index)
        names = (rule.station,) if isinstance(rule, Standby) else rule.station or ()
        faults: list[tuple[str, str]] = [
            (Text("The timetable has no station '{station}'.", station=name), nearest_stations(name, t))
            for name in names
            if name not in t.stations
        ]
        faults += [
            (Text("No train has the category '{name}'.", name=name), "Check its scope against the timetable's names.")
            for name in getattr(rule, "priority", None) or ()
            if name not in t.categories
        ]
        if index not in used and not faults:
            fix = (
                "It needs shifts of its role, or circulations, that begin a leg there within its hours."
                if isinstance(rule, Standby)
                else "It needs headway_s, and trains that follow one another. A station's last rule wins."
            )
            faults.append((Text("Dispatching rule {rule} can never apply in this plan.", rule=index + 1), fix))
        found += [warning("rule-matches-nothing", origin, cause, fix) for cause, fix in faults]
    return found


def dispatching(graph: EventGraph, model: DelayModel) -> tuple[Dispatching | None, list[Diagnostic]]:
    """A period has no clock to dispatch by; its unrolled day does."""
    if not model.dispatch or not graph.day.events or graph.day.timetable.period_s is not None:
        return None, []
    rule, rank = _reorder_rule(graph, model.dispatch)
    pools, queues = _pools(graph, model.dispatch), _queues(graph, model, rule, rank)
    treatment = np.where(np.isinf(graph.activities.max_wait_s), FIXED, LIMITED).astype(np.int8)
    treatment[np.diff(pools.first_pool) > 0] = REPLACEABLE
    # The train ahead has no bearing on whether a standby is called, with or without a rule for changes of order.
    a = graph.activities
    is_manned = np.bincount(a.target[treatment == REPLACEABLE], minlength=graph.day.events) > 0
    ahead_of_manned = np.flatnonzero((a.kind == Kind.HEADWAY) & (a.owner < 0) & is_manned[a.target])
    queues.behind[a.target[ahead_of_manned]] = ahead_of_manned
    treatment[queues.behind[queues.behind >= 0]] = FOLLOWING
    own = Dispatching(model.dispatch, treatment, pools, queues, rule)
    return own, _idle(graph, model, own)
