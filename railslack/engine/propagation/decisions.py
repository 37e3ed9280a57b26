"""What the control room decides about an event on one sampled day. See docs/dispatching.md for the rules."""

from typing import Any

import numpy as np

from railslack.engine.compiled import inlined, kernel
from railslack.engine.graph.dispatch import CALLED, FIXED, FOLLOWING, LIMITED, RAN_OUT, REPLACEABLE
from railslack.engine.graph.forward import asked_s, later_s, waited_s
from railslack.engine.propagation.agenda import MANNING, READY, WAITING, schedule, strike
from railslack.engine.propagation.course import Course
from railslack.engine.propagation.desk import (
    CLOSED,
    LANES,
    OPEN_S,
    SWEPT,
    WOKEN,
    State,
    case_in,
    delay_of,
    note_open_days,
    opened,
    wake,
)

# With so many readers, an event keeps its row.
_FOR_EVER = 2**30
_f32: Any = np.float32
_index: Any = np.int64


@inlined
def _is_done(s: State, event: int, lane: int) -> bool:
    return bool(event <= s.desk[SWEPT] and delay_of(s, event, lane) < OPEN_S)


@inlined
def _is_at(s: State, event: int, lane: int, stage: int) -> bool:
    case = case_in(delay_of(s, event, lane))
    return case >= 0 and s.cases[case].stage == stage


@inlined
def _own_s(c: Course, s: State, activity: int, lane: int) -> float:
    a = c.activities[activity]
    return asked_s(delay_of(s, a.source, lane), s.pool[s.drawn_row[activity], lane], a.slack_s)  # type: ignore[no-any-return]


@kernel
def safe_s(e: Any, came_s: float, furthest: int) -> float:
    """Return the delay up to which nobody passes a departure, given that of its arrival and the order before it."""
    by_file_s = waited_s(came_s + e.by_file_s, e.by_others_s)
    return later_s(e.by_plan_s, by_file_s if furthest < e.came_at else e.by_plan_s)  # type: ignore[no-any-return]


@kernel
def _decided_s(own_s: float) -> float:
    return -later_s(_f32(own_s), _f32(1e-30))  # type: ignore[no-any-return]


@inlined
def _behind_s(c: Course, s: State, leader: int, event: int, lane: int) -> float:
    """Return the delay that the headway behind a train asks of an event."""
    if c.events[event].leader == leader:
        return _own_s(c, s, c.events[event].behind, lane)
    gap_s, headway_s = c.events[event].planned_s - c.events[leader].planned_s, c.events[leader].headway_s
    return _f32(delay_of(s, leader, lane) - gap_s + (min(headway_s, gap_s) if gap_s > 0 else headway_s))  # type: ignore[no-any-return]


@inlined
def _has_waited(c: Course, s: State, case: int) -> bool:
    """Take in all that nobody can change, once it is known. After its longest wait, a link need not be known."""
    own = s.cases[case]
    e, lane, delay_s, longest_s, unknown, stage = c.events[own.event], own.lane, _f32(0), _f32(0), 0, READY
    for activity in range(e.first, e.end):
        a = c.activities[activity]
        if a.treatment == REPLACEABLE:
            stage = MANNING
        elif a.treatment == LIMITED and delay_of(s, a.source, lane) >= OPEN_S:
            longest_s, unknown = later_s(longest_s, a.max_wait_s), unknown + 1
        elif a.treatment != FOLLOWING:
            delay_s = later_s(delay_s, waited_s(_own_s(c, s, activity, lane), a.max_wait_s))
    has_waited = delay_s < OPEN_S
    if has_waited and longest_s > delay_s and e.planned_s + longest_s > s.clock_s[lane]:
        s.due_s[lane], has_waited = schedule(s.cases, s.agenda, case, e.planned_s + longest_s), False
    if has_waited:
        own.ready_s, own.stage = later_s(delay_s, longest_s), stage
        note_open_days(s, own.event, unknown)  # whether those links were missed is still to be seen
    return has_waited  # type: ignore[no-any-return]


@kernel
def _manned(c: Course, s: State, case: int, is_due: bool) -> bool:
    """Decide who works each leg that begins with this departure. Returns whether all are decided.

    A standby is only called from the agenda, so that of two departures that want it at once the earlier gets it.
    """
    own = s.cases[case]
    e, lane, fixed_s, next_s, is_decided = c.events[own.event], own.lane, own.ready_s, np.inf, True
    standbys, clock_s = s.standbys[lane], s.clock_s[lane]
    for activity in range(e.first, e.end):
        a = c.activities[activity]
        if a.treatment != REPLACEABLE or s.pool[s.drawn_row[activity], lane] < 0:
            continue
        is_known = delay_of(s, a.source, lane) < OPEN_S
        own_s = np.float64(_own_s(c, s, activity, lane)) if is_known else np.inf
        call_s, chosen, pool, wanted, may_come = e.planned_s + own_s, -1, -1, -1, False
        for rule in c.pool[a.first_pool : a.end_pool]:
            if own_s > max(c.after_s[rule], fixed_s):
                wanted = rule if wanted < 0 else wanted
                for standby in range(c.first_standby[rule], c.first_standby[rule + 1]):
                    free_s = standbys[standby].free_s
                    may_come |= free_s == np.inf
                    time_s = max(e.planned_s + max(c.after_s[rule], fixed_s), free_s)
                    if time_s < call_s or (time_s == call_s and chosen >= 0 and free_s < standbys[chosen].free_s):
                        call_s, chosen, pool = time_s, standby, rule
        if chosen >= 0 and call_s <= clock_s and is_due:
            called = standbys[chosen]
            called.relieves, called.extra_s = activity, s.pool[s.drawn_row[activity], lane] - a.slack_s
            s.pool[s.drawn_row[activity], lane], called.free_s = (
                _decided_s(called.free_s - e.planned_s),
                e.planned_s + own_s,
            )
            s.calls[CALLED, pool] += 1
        elif is_known and chosen < 0 and (not may_come or call_s <= clock_s):
            s.pool[s.drawn_row[activity], lane] = _decided_s(own_s)
            if wanted >= 0:
                s.calls[RAN_OUT, wanted] += 1
        else:
            is_decided, next_s = False, min(next_s, call_s)
            if may_come and not own.is_hoping:
                s.hoping[lane, 0] += 1
                s.hoping[lane, s.hoping[lane, 0]], own.is_hoping = own.event, True
    if not is_decided:
        if next_s < np.inf:
            s.due_s[lane] = schedule(s.cases, s.agenda, case, max(next_s, clock_s))
        return False
    for activity in range(e.first, e.end):
        if c.activities[activity].treatment == REPLACEABLE:
            own.ready_s = later_s(own.ready_s, -s.pool[s.drawn_row[activity], lane])
    return True


@kernel
def _came_in(c: Course, s: State, activity: int, lane: int) -> None:
    """The late one becomes the standby."""
    a, hoping = c.activities[activity], s.hoping[lane]
    for rule in c.pool[a.first_pool : a.end_pool]:
        for index in range(c.first_standby[rule], c.first_standby[rule + 1]):
            standby = s.standbys[lane, index]
            if standby.free_s == np.inf and standby.relieves == activity:
                standby.free_s = c.events[a.target].planned_s + (delay_of(s, a.source, lane) + standby.extra_s)
    for place in range(1, hoping[0] + 1):
        case = case_in(delay_of(s, hoping[place], lane))
        if case >= 0 and s.cases[case].stage == MANNING:
            s.cases[case].is_hoping = False
            wake(s.cases, s.desk, case)
    hoping[0] = 0


@inlined
def _may_pass(c: Course, s: State, e: Any, lane: int, by_s: float) -> bool:
    may_pass = True
    for place in range(s.head[e.queue, lane], e.place):
        other, delay_s = c.events[c.departure[place]], delay_of(s, c.departure[place], lane)
        case = case_in(delay_s)
        is_ready = case >= 0 and s.cases[case].stage == READY and other.planned_s + s.cases[case].ready_s <= by_s
        may_pass &= bool(delay_s < OPEN_S) or not (is_ready or other.rank > e.rank)
    return may_pass


@kernel
def decide(c: Course, s: State, horizon_s: float) -> None:
    """Settle what can be settled of the cases that are woken, or due before the horizon."""
    cases, desk, day = s.cases, s.desk, 0
    while True:
        case = desk[WOKEN]
        is_due = case < 0
        if not is_due:
            desk[WOKEN], cases[case].is_listed = cases[case].below, False
        else:
            while day < LANES and s.due_s[day] >= horizon_s:
                day += 1
            if day == LANES:
                return
            case, s.clock_s[day] = _index(s.agenda[1, day]), max(s.clock_s[day], s.due_s[day])
            s.due_s[day] = strike(cases, s.agenda, case)
        own = cases[case]
        event, lane, e = _index(own.event), _index(own.lane), c.events[own.event]

        if own.stage == WAITING and not _has_waited(c, s, case):
            continue
        if own.stage == MANNING:
            if not _manned(c, s, case, is_due):
                continue
            own.stage = READY

        queue = _index(e.queue)
        leader = _index(s.last[queue, lane] if queue >= 0 else own.leader)
        if leader >= 0 and queue < 0 and not _is_done(s, leader, lane):
            cases[opened(c.events, s, leader, lane)].follower = case
            continue
        held_s = _behind_s(c, s, leader, event, lane) if leader >= 0 else _f32(0)
        if queue >= 0:
            is_next, ready_s = s.head[queue, lane] == e.place, e.planned_s + own.ready_s
            turn_s = ready_s if is_next else max(ready_s, e.planned_s + held_s) + e.patience_s
            until_s = e.by_plan_s
            if is_next and e.came_by >= 0:
                until_s = safe_s(e, delay_of(s, e.came_by, lane), s.furthest[e.came_in, lane])
            if turn_s > s.clock_s[lane] and not (is_next and own.ready_s <= until_s):
                if turn_s < np.inf:
                    s.due_s[lane] = schedule(cases, s.agenda, case, turn_s)
                continue
            if not is_next:
                s.furthest[queue, lane] = max(s.furthest[queue, lane], e.place)
                if not _may_pass(c, s, e, lane, turn_s):
                    continue
                s.passes[e.number] += 1
        if e.behind >= 0 and leader != e.leader and s.drawn_row[e.behind]:
            s.pool[s.drawn_row[e.behind], lane] = _decided_s(held_s)
        s.pool[s.progress[event].row, lane] = later_s(own.ready_s, held_s)
        note_open_days(s, event, -1)
        if own.place >= 0:
            s.due_s[lane] = strike(cases, s.agenda, case)
        if own.follower >= 0:
            wake(cases, desk, _index(own.follower))
        own.below, desk[CLOSED] = desk[CLOSED], case

        if queue >= 0:
            if e.keeps_place and leader != e.leader:
                arrival = opened(c.events, s, _index(e.arrival), lane)
                cases[arrival].leader = c.events[leader].arrival if leader >= 0 else -1
            head, end = _index(s.head[queue, lane]), c.first_place[queue + 1]
            while head < end and _is_done(s, c.departure[head], lane):
                head += 1
            s.head[queue, lane], s.last[queue, lane] = head, event
            if head != e.place + 1:  # one that was not planned to may follow it, however much later
                s.progress[event].readers = s.progress[e.arrival].readers = _FOR_EVER
            for place in range(min(max(head, s.furthest[queue, lane]), end - 1), head - 1, -1):
                if _is_at(s, c.departure[place], lane, READY):
                    wake(cases, desk, case_in(delay_of(s, c.departure[place], lane)))
        for index in range(e.first_onward, e.end_onward):
            activity = _index(c.onward[index])
            target = _index(c.activities[activity].target)
            if target > desk[SWEPT]:
                break
            if c.activities[activity].treatment == FIXED:
                wake(cases, desk, opened(c.events, s, target, lane))
            elif c.activities[activity].treatment == LIMITED:
                if _is_at(s, target, lane, WAITING):
                    wake(cases, desk, case_in(delay_of(s, target, lane)))
                elif delay_of(s, target, lane) != OPEN_S:  # it has stopped waiting
                    note_open_days(s, target, -1)
            elif s.pool[s.drawn_row[activity], lane] < 0:
                _came_in(c, s, activity, lane)
            elif _is_at(s, target, lane, MANNING):
                wake(cases, desk, case_in(delay_of(s, target, lane)))
