"""One day with a control room. See docs/dispatching.md for the rules.

An event that needs no decision is settled as soon as all before it are. One that may need one waits on the agenda
until the clock has reached the time at which the rule's threshold is certain to be passed.
"""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, kernel
from railslack.engine.graph.dispatch import CALLED, FIXED, RAN_OUT, REPLACEABLE, Pools, Queues
from railslack.engine.graph.forward import asked_s, later_s, waited_s
from railslack.engine.propagation.agenda import Agenda, schedule, strike

# An event waits for what is fixed, then for its crew and unit, and then for its turn.
_WAITING, _MANNING, _READY, _DONE = range(4)
_UNDECIDED, _OWN = -2, -1
_index: Any = np.int64


class Course(NamedTuple):
    """The event graph, with the way forwards too."""

    planned_s: np.ndarray
    first: np.ndarray
    source: np.ndarray
    target: np.ndarray
    slack_s: np.ndarray
    max_wait_s: np.ndarray
    treatment: np.ndarray
    first_onward: np.ndarray
    onward: np.ndarray  # the activities out of each event, but for those that trains follow by
    awaited: np.ndarray  # by event: its fixed activities that have a source
    roots: np.ndarray  # the events without any, in order of time


class State(NamedTuple):
    # By event:
    delay_s: np.ndarray
    stage: np.ndarray
    pending: np.ndarray
    ahead: np.ndarray  # the arrival that it really follows
    follower: np.ndarray
    is_listed: np.ndarray  # on the stack
    stack: np.ndarray
    hoping: np.ndarray  # those that wait to hear when a standby is free; the first entry counts them
    is_hoping: np.ndarray
    # By activity:
    asked_s: np.ndarray
    standby: np.ndarray  # who took it over
    # By standby, and then by queue:
    free_s: np.ndarray
    head: np.ndarray
    last: np.ndarray
    furthest: np.ndarray  # the place of the last train that has tried to pass
    # Sums over all days, by rule and by event:
    calls: np.ndarray
    passes: np.ndarray


@inlined
def _wake(s: State, top: int, event: int) -> int:
    if s.is_listed[event]:
        return top
    s.stack[top], s.is_listed[event] = event, True
    return top + 1


@inlined
def _own_s(c: Course, s: State, drawn_s: np.ndarray, activity: int) -> float:
    source = c.source[activity]
    return asked_s(s.delay_s[source] if source >= 0 else 0.0, drawn_s[activity], c.slack_s[activity])  # type: ignore[no-any-return]


@inlined
def _behind_s(c: Course, q: Queues, s: State, drawn_s: np.ndarray, leader: int, event: int) -> float:
    """Return the delay that the headway behind a train asks of an event."""
    activity = q.behind[event]
    if activity >= 0 and c.source[activity] == leader:
        return _own_s(c, s, drawn_s, activity)
    gap_s = c.planned_s[event] - c.planned_s[leader]
    return s.delay_s[leader] - gap_s + (min(q.headway_s[leader], gap_s) if gap_s > 0 else q.headway_s[leader])  # type: ignore[no-any-return]


@kernel
def _manned(c: Course, p: Pools, s: State, agenda: Agenda, drawn_s: np.ndarray, event: int, clock_s: float) -> bool:
    """Decide who works each leg that begins with this departure. Returns whether all are decided."""
    planned_s, fixed_s, next_s, is_decided = c.planned_s[event], s.delay_s[event], np.inf, True
    for activity in range(c.first[event], c.first[event + 1]):
        if c.treatment[activity] != REPLACEABLE or s.standby[activity] != _UNDECIDED:
            continue
        is_known = c.source[activity] < 0 or s.stage[c.source[activity]] == _DONE
        own_s = _own_s(c, s, drawn_s, activity) if is_known else np.inf
        call_s, chosen, pool, wanted, may_come = planned_s + own_s, _OWN, -1, -1, False
        for rule in p.pool[p.first_pool[activity] : p.first_pool[activity + 1]]:
            if own_s > max(p.after_s[rule], fixed_s):
                wanted = rule if wanted < 0 else wanted
                for standby in range(p.first_standby[rule], p.first_standby[rule + 1]):
                    may_come |= s.free_s[standby] == np.inf
                    time_s = max(planned_s + max(p.after_s[rule], fixed_s), s.free_s[standby])
                    if time_s < call_s or (time_s == call_s and chosen >= 0 and s.free_s[standby] < s.free_s[chosen]):
                        call_s, chosen, pool = time_s, standby, rule
        if chosen >= 0 and call_s <= clock_s:
            s.standby[activity], s.asked_s[activity] = chosen, s.free_s[chosen] - planned_s
            s.free_s[chosen] = planned_s + own_s
            s.calls[CALLED, pool] += 1
        elif is_known and chosen < 0 and (not may_come or call_s <= clock_s):
            s.standby[activity], s.asked_s[activity] = _OWN, own_s
            if wanted >= 0:
                s.calls[RAN_OUT, wanted] += 1
        else:
            is_decided, next_s = False, min(next_s, call_s)
            if may_come and not s.is_hoping[event]:
                s.hoping[0] += 1
                s.hoping[s.hoping[0]], s.is_hoping[event] = event, True
    if not is_decided:
        if next_s < np.inf:
            schedule(agenda, event, next_s)
        return False
    for activity in range(c.first[event], c.first[event + 1]):
        if c.treatment[activity] == REPLACEABLE:
            s.delay_s[event] = later_s(s.delay_s[event], s.asked_s[activity])
    return True


@inlined
def _may_pass(c: Course, q: Queues, s: State, event: int, by_s: float) -> bool:
    may_pass = True
    for place in range(s.head[q.queue[event]], q.place[event]):
        other = q.departure[place]
        is_ready = s.stage[other] == _READY and c.planned_s[other] + s.delay_s[other] <= by_s
        may_pass &= s.stage[other] == _DONE or not (is_ready or q.rank[other] > q.rank[event])
    return may_pass


@kernel
def dispatch_day(c: Course, p: Pools, q: Queues, s: State, agenda: Agenda, drawn_s: np.ndarray) -> int:
    """Leave each event's delay and what each activity asked in the state. Returns the number of events settled."""
    for event in range(len(s.stage)):
        s.stage[event], s.pending[event], s.ahead[event], s.follower[event] = _WAITING, c.awaited[event], -1, -1
    for activity in range(len(s.standby)):
        s.standby[activity], s.asked_s[activity] = _UNDECIDED, 0
    for standby in range(len(s.free_s)):
        s.free_s[standby] = -np.inf
    for queue in range(len(s.head)):
        s.head[queue], s.last[queue], s.furthest[queue] = q.first[queue], -1, -1
    clock_s, top, started, done = -np.inf, 0, 0, 0
    while True:
        if top:
            top -= 1
            event = _index(s.stack[top])
            s.is_listed[event] = False
        elif started < len(c.roots):
            event, started = _index(c.roots[started]), started + 1
        elif agenda.size[0]:
            event, clock_s = _index(agenda.event[0]), max(clock_s, agenda.time_s[0])
            strike(agenda, event)
        else:
            return done

        if s.stage[event] == _WAITING:
            delay_s, stage = 0.0, _READY
            for activity in range(c.first[event], c.first[event + 1]):
                if c.treatment[activity] == FIXED:
                    s.asked_s[activity] = own_s = _own_s(c, s, drawn_s, activity)
                    delay_s = later_s(delay_s, waited_s(own_s, np.float64(c.max_wait_s[activity])))
                elif c.treatment[activity] == REPLACEABLE:
                    stage = _MANNING
            s.delay_s[event], s.stage[event] = delay_s, stage
        if s.stage[event] == _MANNING and _manned(c, p, s, agenda, drawn_s, event, clock_s):
            s.stage[event] = _READY
        if s.stage[event] != _READY:
            continue

        queue = q.queue[event]
        leader = s.last[queue] if queue >= 0 else s.ahead[event]
        held_s = _behind_s(c, q, s, drawn_s, leader, event) if leader >= 0 else 0.0
        if queue >= 0:
            is_next, ready_s = s.head[queue] == q.place[event], c.planned_s[event] + s.delay_s[event]
            turn_s = ready_s if is_next else max(ready_s, c.planned_s[event] + held_s) + q.patience_s[event]
            if turn_s > clock_s and not (is_next and ready_s <= q.safe_s[event]):
                if turn_s < np.inf:
                    schedule(agenda, event, turn_s)
                continue
            if not is_next and not _may_pass(c, q, s, event, turn_s):
                s.furthest[queue] = max(s.furthest[queue], q.place[event])
                continue
            s.passes[event] += not is_next
        if q.behind[event] >= 0:
            s.asked_s[q.behind[event]] = held_s
        s.delay_s[event], s.stage[event], done = later_s(s.delay_s[event], held_s), _DONE, done + 1
        if agenda.place[event] >= 0:
            strike(agenda, event)

        if queue >= 0:
            s.last[queue] = event
            if leader >= 0 and q.keeps_place[event]:
                s.ahead[event + 1] = leader + 1
                if s.stage[leader + 1] != _DONE:
                    s.pending[event + 1] += 1
                    s.follower[leader + 1] = event + 1
            while s.head[queue] < q.first[queue + 1] and s.stage[q.departure[s.head[queue]]] == _DONE:
                s.head[queue] += 1
            for place in range(
                min(max(s.head[queue], s.furthest[queue]), q.first[queue + 1] - 1), s.head[queue] - 1, -1
            ):
                if s.stage[q.departure[place]] == _READY:
                    top = _wake(s, top, q.departure[place])
        if s.follower[event] >= 0:
            s.pending[s.follower[event]] -= 1
            if s.pending[s.follower[event]] == 0:
                top = _wake(s, top, s.follower[event])
        for index in range(c.first_onward[event], c.first_onward[event + 1]):
            activity = c.onward[index]
            target = c.target[activity]
            if c.treatment[activity] == FIXED:
                s.pending[target] -= 1
                if s.pending[target] == 0:
                    top = _wake(s, top, target)
            elif s.standby[activity] >= 0:  # the late one has come in, and becomes the standby
                s.free_s[s.standby[activity]] = c.planned_s[target] + _own_s(c, s, drawn_s, activity)
                for place in range(1, s.hoping[0] + 1):
                    s.is_hoping[s.hoping[place]] = False
                    top = _wake(s, top, s.hoping[place]) if s.stage[s.hoping[place]] == _MANNING else top
                s.hoping[0] = 0
            elif s.stage[target] == _MANNING:
                top = _wake(s, top, target)
