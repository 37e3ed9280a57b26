"""A block of sampled days with a control room.

The events are swept in order of planned time, each on all days at once. On the days on which an event may need a
decision, or depends on one that does, it stays open. It is then settled for that day alone, once the day's clock has
reached the time at which the rule's threshold is certain to be passed. The clocks follow the sweep.
"""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, kernel, lowest_bit, prefetch
from railslack.engine.graph.dispatch import FIXED, FOLLOWING, LIMITED, REPLACEABLE
from railslack.engine.graph.forward import asked_s, later_s, waited_s
from railslack.engine.propagation.course import Course
from railslack.engine.propagation.decisions import decide, safe_s
from railslack.engine.propagation.desk import (
    CASES,
    LANES,
    LEFT,
    OPEN_DAYS,
    OPEN_S,
    SETTLED,
    SWEPT,
    State,
    borrowed_row,
    give_back,
    note_open_days,
    opened,
    wake,
    zeroed,
)
from railslack.engine.propagation.sample_pass import Tallies, add_event
from railslack.engine.propagation.sampling import Block, SampledGraph, SampledLaws, asked_of

_f32: Any = np.float32
_i32: Any = np.int32
_index: Any = np.int64


class Draws(NamedTuple):
    """The graph is in the order of the course. It has no slack, so it asks the primary delay of a punctual train."""

    graph: SampledGraph
    laws: SampledLaws


class Books(NamedTuple):
    """What a settled event is added to."""

    graph: SampledGraph
    block: Block
    tallies: Tallies
    totals: np.ndarray
    is_wanted: np.ndarray  # by event of the course: an activity into it is to be measured


@inlined
def _look_ahead(c: Course, s: State, event: int) -> None:
    """A large plan comes back to a train or a section only after its rows have left the cache."""
    e = c.events[event]
    for activity in range(e.first, e.end):
        before = s.pool[s.progress[c.activities[activity].source].row]
        for lane in range(0, LANES, 16):
            prefetch(before, lane)
    if e.queue >= 0:
        for lane in range(0, LANES, 16):
            prefetch(s.head[e.queue], lane)
            prefetch(s.last[e.queue], lane)


@inlined
def _draw(c: Course, s: State, draws: Draws, books: Books, event: int) -> None:
    """Activities with no primary delay, and nothing to note about them, share the row of zeros."""
    for activity in range(c.events[event].first, c.events[event].end):
        treatment, row = c.activities[activity].treatment, 0
        if draws.graph.share[activity] > 0:
            row = borrowed_row(s)
            asked_of(draws.graph, draws.laws, _index(activity), books.block.days, s.pool[0], s.pool[row])
        elif treatment == REPLACEABLE or (treatment == FOLLOWING and books.is_wanted[event]):
            row = borrowed_row(s)
            zeroed(s.pool[row])
        s.drawn_row[activity] = row


@inlined
def _sweep(c: Course, s: State, event: int, days: int) -> None:
    """Settle an event on the days on which it needs no decision, and wake its cases on the others."""
    e, pool = c.events[event], s.pool
    # A loop is only vectorised where it does not write the row that it reads, so two rows take turns.
    fixed, turn = pool[0], 0
    for activity in range(e.first, e.end):
        a, drawn = c.activities[activity], pool[s.drawn_row[activity]]
        if a.treatment == FIXED:
            before, slack_s, new = pool[s.progress[a.source].row], a.slack_s, s.scratch[turn]
            for lane in range(LANES):
                new[lane] = later_s(fixed[lane], asked_s(before[lane], drawn[lane], slack_s))
            fixed, turn = new, 1 - turn
    ready, turn = fixed, 2
    for activity in range(e.first, e.end):
        a, drawn = c.activities[activity], pool[s.drawn_row[activity]]
        before, slack_s, new = pool[s.progress[a.source].row], a.slack_s, s.scratch[turn]
        if a.treatment == LIMITED:
            max_wait_s = a.max_wait_s
            for lane in range(LANES):
                own_s = asked_s(before[lane], drawn[lane], slack_s)
                new[lane] = later_s(ready[lane], own_s if own_s >= OPEN_S else waited_s(own_s, max_wait_s))
            ready, turn = new, 5 - turn
        elif a.treatment == REPLACEABLE:
            after_s = OPEN_S / _f32(2)
            for rule in c.pool[a.first_pool : a.end_pool]:
                after_s = min(after_s, _f32(c.after_s[rule]))
            for lane in range(LANES):
                own_s = asked_s(before[lane], drawn[lane], slack_s)
                new[lane] = later_s(ready[lane], OPEN_S if own_s > later_s(after_s, fixed[lane]) else own_s)
            ready, turn = new, 5 - turn
    if e.queue >= 0:
        head, last, place, leader, new = s.head[e.queue], s.last[e.queue], e.place, e.leader, s.scratch[turn]
        until_s, by_plan_s, is_beyond = s.scratch[4], e.by_plan_s, False
        for lane in range(LANES):
            until_s[lane] = by_plan_s
            is_beyond |= ready[lane] > by_plan_s
        if is_beyond and e.came_by >= 0:
            came_s, furthest = pool[s.progress[e.came_by].row], s.furthest[e.came_in]
            for lane in range(LANES):
                until_s[lane] = safe_s(e, came_s[lane], furthest[lane])
        for lane in range(LANES):
            is_safe = (ready[lane] <= until_s[lane]) & (ready[lane] < OPEN_S)
            goes = (head[lane] == place) & (last[lane] == leader) & is_safe
            new[lane] = ready[lane] if goes else OPEN_S
            head[lane] = _i32(head[lane] + _i32(goes))
            last[lane] = _i32(event) if goes else last[lane]
        ready = new

    before, drawn, slack_s = pool[0], pool[0], _f32(0)
    if e.behind >= 0:
        before, drawn = pool[s.progress[e.leader].row], pool[s.drawn_row[e.behind]]
        slack_s = c.activities[e.behind].slack_s
    early_row, s.progress[event].row = s.progress[event].row, borrowed_row(s)
    early_cases, out, open_days = pool[early_row], pool[s.progress[event].row], _f32(0)
    for lane in range(LANES):
        own_s = waited_s(later_s(ready[lane], asked_s(before[lane], drawn[lane], slack_s)), OPEN_S)
        out[lane] = own_s = later_s(early_cases[lane], own_s)
        open_days += _f32(own_s >= OPEN_S)
    give_back(s.spare_rows, s.desk, _index(early_row))
    for lane in range(days, LANES if open_days else days):  # these are not in use
        open_days -= _f32(out[lane] >= OPEN_S)
        out[lane] = 0
    note_open_days(s, event, int(open_days))
    if not open_days:
        return
    for lane in range(LANES):
        s.is_waiting[lane] = (out[lane] >= OPEN_S) & (fixed[lane] < OPEN_S)
    for index in range(LANES // 8):
        word = s.any_waiting[index]
        while word:
            lane, word = 8 * index + (_index(lowest_bit(word)) >> 3), word & (word - np.uint64(1))
            wake(s.cases, s.desk, opened(c.events, s, event, lane))


@inlined
def _read_last_by(s: State, event: int) -> None:
    progress = s.progress[event]
    progress.readers -= 1
    if not progress.readers:
        give_back(s.spare_rows, s.desk, _index(progress.row))
        progress.row = 0


@inlined
def _tally(c: Course, s: State, books: Books, event: int) -> None:
    """Add an event that is settled on all days to the books, and give back the rows that only it still needed."""
    e, out, block, zero, least_s = c.events[event], s.pool[s.progress[event].row], books.block, _f32(0), _f32(1e-20)
    for activity in range(e.first, e.end):
        a, row = c.activities[activity], _index(s.drawn_row[activity])
        if books.is_wanted[event]:
            before, drawn, asked = s.pool[s.progress[a.source].row], s.pool[row], block.asked[activity - e.first]
            slack_s, max_wait_s = a.slack_s, a.max_wait_s
            for lane in range(LANES):
                own_s = -drawn[lane] if drawn[lane] < zero else asked_s(before[lane], drawn[lane], slack_s)
                # Worked out again, it may round above the delay that it caused, and would count as missed.
                own_s = own_s if own_s > max_wait_s else waited_s(own_s, out[lane])
                asked[lane] = own_s if own_s > least_s else zero
        if a.treatment != REPLACEABLE:  # a crew that was relieved may still be on its way
            give_back(s.spare_rows, s.desk, row)
        _read_last_by(s, _index(a.source))
    add_event(books.graph, _index(e.number), block, out, books.tallies, books.totals, s.desk[LEFT])
    s.desk[LEFT] -= 1
    _read_last_by(s, event)


@kernel
def dispatch_days(c: Course, s: State, draws: Draws, books: Books) -> bool:
    """Go on with the sweep. Returns False if it stops early, since the cases might not be enough."""
    desk = s.desk
    for event in range(desk[SWEPT] + 1, len(c.events)):
        # What is open may get a case, and give one each to its arrival and to the arrival ahead of that.
        if desk[CASES] + 3 * (desk[OPEN_DAYS] + LANES) > len(s.cases):
            return False
        e, desk[SWEPT] = c.events[event], event
        _look_ahead(c, s, min(event + 2, len(c.events) - 1))
        _draw(c, s, draws, books, event)
        _sweep(c, s, event, len(books.block.days))
        if desk[OPEN_DAYS] and (e.horizon_s > e.planned_s or event + 1 == len(c.events)):
            decide(c, s, e.horizon_s)
        for index in range(desk[SETTLED]):
            _tally(c, s, books, _index(s.settled[index]))
        desk[SETTLED] = 0
    return True
