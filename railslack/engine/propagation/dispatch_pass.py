"""A block of sampled days with a control room. See docs/dispatching.md for the rules.

The events are swept in order of planned time, each on all days at once. On the days on which an event may need a
decision, or depends on one that does, it stays open. It is then settled for that day alone, once the day's clock has
reached the time at which the rule's threshold is certain to be passed. The clocks follow the sweep.
"""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, kernel, lowest_bit
from railslack.engine.graph.dispatch import CALLED, FIXED, RAN_OUT, REPLACEABLE
from railslack.engine.graph.forward import asked_s, later_s, waited_s
from railslack.engine.propagation.agenda import MANNING, READY, WAITING, schedule, strike
from railslack.engine.propagation.course import Course
from railslack.engine.propagation.sampling import SampledGraph, SampledLaws, asked_of

# Every event and activity keeps a row of so many days. A length that is known saves the loops their tests.
LANES = 64
# An open event has a delay so long that it opens all that depend on it. Longer still, its last bits name its case.
OPEN_S = np.float32(2.0**99)
_FIRST_CASE = int((2 * OPEN_S).view(np.int32))
STANDBY = np.dtype([("free_s", "f8"), ("relieves", "i4"), ("extra_s", "f4")], align=True)
# The entries of `State.desk`.
_SWEPT, _TOP, _CLOSED, _OPENED = range(4)
_f32: Any = np.float32
_i32: Any = np.int32
_index: Any = np.int64


class State(NamedTuple):
    """Working memory, with a column for each sampled day."""

    delay_s: np.ndarray  # by event
    drawn_s: np.ndarray  # by activity: its primary delay; or minus what it asks, where the control room decided that
    # By queue:
    head: np.ndarray
    last: np.ndarray
    furthest: np.ndarray  # the place of the last train that has tried to pass
    rows: np.ndarray
    # By day:
    is_used: np.ndarray
    is_waiting: np.ndarray  # the event just swept needs a decision
    any_waiting: np.ndarray  # the same bytes, eight to a word
    clock_s: np.ndarray
    due_s: np.ndarray
    agenda: np.ndarray
    hoping: np.ndarray  # the events that wait to hear when a standby is free; the first entry counts them
    standbys: np.ndarray
    # For all days:
    cases: np.ndarray
    desk: np.ndarray
    calls: np.ndarray  # sums by rule
    passes: np.ndarray  # sums by event of the event graph


@inlined
def _is_done(s: State, event: int, lane: int) -> bool:
    return event <= s.desk[_SWEPT] and s.delay_s[event, lane] < OPEN_S  # type: ignore[no-any-return]


@kernel
def _case_in(delay_s: float) -> int:
    """Below 0 if there is none."""
    return _index(_f32(delay_s).view(np.int32)) - _FIRST_CASE  # type: ignore[no-any-return]


@kernel
def _opened(events: np.ndarray, delay_s: np.ndarray, cases: np.ndarray, desk: np.ndarray, event: int, lane: int) -> int:
    case = _case_in(delay_s[event, lane])
    if case >= 0:
        return case
    if desk[_CLOSED] >= 0:
        case = desk[_CLOSED]
        desk[_CLOSED] = cases[case].below
    else:
        case = desk[_OPENED]
        desk[_OPENED] += 1
    own = cases[case]
    own.event, own.lane, own.number, own.leader = event, lane, events[event].number, events[event].leader
    own.follower, own.place, own.stage, own.is_listed, own.is_hoping = -1, -1, WAITING, False, False
    delay_s[event, lane] = _i32(_FIRST_CASE + case).view(np.float32)
    return case


@kernel
def _wake(cases: np.ndarray, desk: np.ndarray, case: int) -> None:
    if not cases[case].is_listed:
        cases[case].below, cases[case].is_listed, desk[_TOP] = desk[_TOP], True, case


@inlined
def _is_at(s: State, event: int, lane: int, stage: int) -> bool:
    case = _case_in(s.delay_s[event, lane])
    return case >= 0 and s.cases[case].stage == stage


@inlined
def _own_s(c: Course, s: State, activity: int, lane: int) -> float:
    a = c.activities[activity]
    return asked_s(s.delay_s[a.source, lane], s.drawn_s[activity, lane], a.slack_s)  # type: ignore[no-any-return]


@kernel
def _granted_s(own_s: float, max_wait_s: float) -> float:
    """Even a link with a longest wait is open until its source is settled."""
    return own_s if own_s >= OPEN_S else waited_s(own_s, max_wait_s)  # type: ignore[no-any-return]


@kernel
def _decided_s(own_s: float) -> float:
    return -later_s(_f32(own_s), _f32(1e-30))  # type: ignore[no-any-return]


@inlined
def _behind_s(c: Course, s: State, leader: int, event: int, lane: int) -> float:
    """Return the delay that the headway behind a train asks of an event."""
    if c.events[event].leader == leader:
        return _own_s(c, s, c.events[event].behind, lane)
    gap_s, headway_s = c.events[event].planned_s - c.events[leader].planned_s, c.events[leader].headway_s
    return _f32(s.delay_s[leader, lane] - gap_s + (min(headway_s, gap_s) if gap_s > 0 else headway_s))  # type: ignore[no-any-return]


@kernel
def _manned(c: Course, s: State, case: int) -> bool:
    """Decide who works each leg that begins with this departure. Returns whether all are decided."""
    own = s.cases[case]
    e, lane, fixed_s, next_s, is_decided = c.events[own.event], own.lane, own.ready_s, np.inf, True
    standbys, clock_s = s.standbys[lane], s.clock_s[lane]
    for activity in range(e.first, e.end):
        a = c.activities[activity]
        if a.treatment != REPLACEABLE or s.drawn_s[activity, lane] < 0:
            continue
        is_known = s.delay_s[a.source, lane] < OPEN_S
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
        if chosen >= 0 and call_s <= clock_s:
            called = standbys[chosen]
            called.relieves, called.extra_s = activity, s.drawn_s[activity, lane] - a.slack_s
            s.drawn_s[activity, lane], called.free_s = _decided_s(called.free_s - e.planned_s), e.planned_s + own_s
            s.calls[CALLED, pool] += 1
        elif is_known and chosen < 0 and (not may_come or call_s <= clock_s):
            s.drawn_s[activity, lane] = _decided_s(own_s)
            if wanted >= 0:
                s.calls[RAN_OUT, wanted] += 1
        else:
            is_decided, next_s = False, min(next_s, call_s)
            if may_come and not own.is_hoping:
                s.hoping[lane, 0] += 1
                s.hoping[lane, s.hoping[lane, 0]], own.is_hoping = own.event, True
    if not is_decided:
        if next_s < np.inf:
            s.due_s[lane] = schedule(s.cases, s.agenda[lane], case, next_s)
        return False
    for activity in range(e.first, e.end):
        if c.activities[activity].treatment == REPLACEABLE:
            own.ready_s = later_s(own.ready_s, -s.drawn_s[activity, lane])
    return True


@kernel
def _came_in(c: Course, s: State, activity: int, lane: int) -> None:
    """The late one becomes the standby."""
    a, hoping = c.activities[activity], s.hoping[lane]
    for rule in c.pool[a.first_pool : a.end_pool]:
        for index in range(c.first_standby[rule], c.first_standby[rule + 1]):
            standby = s.standbys[lane, index]
            if standby.free_s == np.inf and standby.relieves == activity:
                standby.free_s = c.events[a.target].planned_s + (s.delay_s[a.source, lane] + standby.extra_s)
    for place in range(1, hoping[0] + 1):
        case = _case_in(s.delay_s[hoping[place], lane])
        if case >= 0 and s.cases[case].stage == MANNING:
            s.cases[case].is_hoping = False
            _wake(s.cases, s.desk, case)
    hoping[0] = 0


@inlined
def _may_pass(c: Course, s: State, e: Any, lane: int, by_s: float) -> bool:
    may_pass = True
    for place in range(s.head[e.queue, lane], e.place):
        other, delay_s = c.events[c.departure[place]], s.delay_s[c.departure[place], lane]
        case = _case_in(delay_s)
        is_ready = case >= 0 and s.cases[case].stage == READY and other.planned_s + s.cases[case].ready_s <= by_s
        may_pass &= delay_s < OPEN_S or not (is_ready or other.rank > e.rank)
    return may_pass


@kernel
def _decide(c: Course, s: State, horizon_s: float) -> None:
    """Settle what can be settled of the cases that are woken, or due before the horizon."""
    cases, desk, day = s.cases, s.desk, 0
    while True:
        case = desk[_TOP]
        if case >= 0:
            desk[_TOP], cases[case].is_listed = cases[case].below, False
        else:
            while day < LANES and s.due_s[day] >= horizon_s:
                day += 1
            if day == LANES:
                return
            case, s.clock_s[day] = _index(s.agenda[day, 1]), max(s.clock_s[day], s.due_s[day])
            s.due_s[day] = strike(cases, s.agenda[day], case)
        own = cases[case]
        event, lane, e = _index(own.event), _index(own.lane), c.events[own.event]

        if own.stage == WAITING:
            delay_s, stage = _f32(0), READY
            for activity in range(e.first, e.end):
                a = c.activities[activity]
                if a.treatment == FIXED:
                    delay_s = later_s(delay_s, _granted_s(_own_s(c, s, activity, lane), a.max_wait_s))
                elif a.treatment == REPLACEABLE:
                    stage = MANNING
            if delay_s >= OPEN_S:
                continue
            own.ready_s, own.stage = delay_s, stage
        if own.stage == MANNING:
            if not _manned(c, s, case):
                continue
            own.stage = READY

        queue = _index(e.queue)
        leader = _index(s.last[queue, lane] if queue >= 0 else own.leader)
        if leader >= 0 and queue < 0 and not _is_done(s, leader, lane):
            cases[_opened(c.events, s.delay_s, cases, desk, leader, lane)].follower = case
            continue
        held_s = _behind_s(c, s, leader, event, lane) if leader >= 0 else _f32(0)
        if queue >= 0:
            is_next, ready_s = s.head[queue, lane] == e.place, e.planned_s + own.ready_s
            turn_s = ready_s if is_next else max(ready_s, e.planned_s + held_s) + e.patience_s
            if turn_s > s.clock_s[lane] and not (is_next and own.ready_s <= e.safe_s):
                if turn_s < np.inf:
                    s.due_s[lane] = schedule(cases, s.agenda[lane], case, turn_s)
                continue
            if not is_next:
                if not _may_pass(c, s, e, lane, turn_s):
                    s.furthest[queue, lane] = max(s.furthest[queue, lane], e.place)
                    continue
                s.passes[e.number] += 1
        if e.behind >= 0 and leader != e.leader:
            s.drawn_s[e.behind, lane] = _decided_s(held_s)
        s.delay_s[event, lane] = later_s(own.ready_s, held_s)
        if own.place >= 0:
            s.due_s[lane] = strike(cases, s.agenda[lane], case)
        if own.follower >= 0:
            _wake(cases, desk, _index(own.follower))
        own.below, desk[_CLOSED] = desk[_CLOSED], case

        if queue >= 0:
            if e.keeps_place and leader != e.leader:
                arrival = _opened(c.events, s.delay_s, cases, desk, _index(e.arrival), lane)
                cases[arrival].leader = c.events[leader].arrival if leader >= 0 else -1
            head, end = _index(s.head[queue, lane]), c.first_place[queue + 1]
            while head < end and _is_done(s, c.departure[head], lane):
                head += 1
            s.head[queue, lane], s.last[queue, lane] = head, event
            for place in range(min(max(head, s.furthest[queue, lane]), end - 1), head - 1, -1):
                if _is_at(s, c.departure[place], lane, READY):
                    _wake(cases, desk, _case_in(s.delay_s[c.departure[place], lane]))
        for index in range(e.first_onward, e.end_onward):
            activity = _index(c.onward[index])
            target = _index(c.activities[activity].target)
            if target > desk[_SWEPT]:
                break
            if c.activities[activity].treatment == FIXED:
                _wake(cases, desk, _opened(c.events, s.delay_s, cases, desk, target, lane))
            elif s.drawn_s[activity, lane] < 0:
                _came_in(c, s, activity, lane)
            elif _is_at(s, target, lane, MANNING):
                _wake(cases, desk, _case_in(s.delay_s[target, lane]))


@inlined
def _sweep(c: Course, s: State, event: int) -> None:
    """Settle an event on the days on which it needs no decision. Leaves what is fixed of its delay in the first row."""
    e, out, fixed, ready = c.events[event], s.delay_s[event], s.rows[0], s.rows[1]
    for lane in range(LANES):
        fixed[lane] = 0
    for activity in range(e.first, e.end):
        a, drawn = c.activities[activity], s.drawn_s[activity]
        if a.treatment == FIXED:
            before, slack_s, max_wait_s = s.delay_s[a.source], a.slack_s, a.max_wait_s
            for lane in range(LANES):
                fixed[lane] = later_s(fixed[lane], _granted_s(asked_s(before[lane], drawn[lane], slack_s), max_wait_s))
    for lane in range(LANES):
        ready[lane] = later_s(fixed[lane], out[lane])
    for activity in range(e.first, e.end):
        a, drawn = c.activities[activity], s.drawn_s[activity]
        if a.treatment == REPLACEABLE:
            before, slack_s, after_s = s.delay_s[a.source], a.slack_s, OPEN_S / _f32(2)
            for rule in c.pool[a.first_pool : a.end_pool]:
                after_s = min(after_s, _f32(c.after_s[rule]))
            for lane in range(LANES):
                own_s = asked_s(before[lane], drawn[lane], slack_s)
                ready[lane] = later_s(ready[lane], OPEN_S if own_s > later_s(after_s, fixed[lane]) else own_s)
    if e.queue >= 0:
        head, last, place, leader, safe_s = s.head[e.queue], s.last[e.queue], e.place, e.leader, e.safe_s
        for lane in range(LANES):
            goes = (head[lane] == place) & (last[lane] == leader) & (ready[lane] <= safe_s) & (ready[lane] < OPEN_S)
            ready[lane] = ready[lane] if goes else OPEN_S
            head[lane] = _i32(head[lane] + _i32(goes))
            last[lane] = _i32(event) if goes else last[lane]
    if e.behind >= 0:
        before, drawn, slack_s = s.delay_s[e.leader], s.drawn_s[e.behind], c.activities[e.behind].slack_s
        for lane in range(LANES):
            ready[lane] = later_s(ready[lane], asked_s(before[lane], drawn[lane], slack_s))
    for lane in range(LANES):
        out[lane] = later_s(out[lane], waited_s(ready[lane], OPEN_S))


@kernel
def dispatch_days(c: Course, s: State, graph: SampledGraph, laws: SampledLaws, days: np.ndarray) -> None:
    """Fill in the delays, which must be 0.

    The graph is in the order of the course. It has no slack, so it asks the primary delay of a punctual train.
    """
    fixed, desk = s.rows[0], s.desk
    desk[_TOP], desk[_CLOSED], desk[_OPENED] = -1, -1, 0
    for event in range(len(c.events)):
        e, out, desk[_SWEPT] = c.events[event], s.delay_s[event], event
        for activity in range(e.first, e.end):
            drawn = s.drawn_s[activity]
            if graph.share[activity] > 0:
                asked_of(graph, laws, _index(activity), days, s.delay_s[len(c.events)], drawn)
            else:
                for lane in range(LANES):
                    drawn[lane] = 0
        _sweep(c, s, event)
        for lane in range(LANES):
            s.is_waiting[lane] = (out[lane] >= OPEN_S) & (fixed[lane] < OPEN_S) & s.is_used[lane]
        for index in range(LANES // 8):
            word = s.any_waiting[index]
            while word:
                lane, word = 8 * index + (_index(lowest_bit(word)) >> 3), word & (word - np.uint64(1))
                _wake(s.cases, desk, _opened(c.events, s.delay_s, s.cases, desk, event, lane))
        if desk[_OPENED] and (e.horizon_s > e.planned_s or event + 1 == len(c.events)):
            _decide(c, s, e.horizon_s)
