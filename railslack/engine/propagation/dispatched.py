"""Sampled days with a control room, on the same random numbers and into the same tallies as those without."""

from typing import Any

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.graph.forward import asked_s, waited_s
from railslack.engine.propagation.agenda import CASE
from railslack.engine.propagation.course import Course
from railslack.engine.propagation.dispatch_pass import LANES, OPEN_S, STANDBY, State, dispatch_days
from railslack.engine.propagation.sample_pass import Tallies, add_event
from railslack.engine.propagation.sampling import Block, SampledGraph, SampledLaws

_index: Any = np.int64


@kernel
def _add_days(c: Course, s: State, graph: SampledGraph, block: Block, tallies: Tallies, totals: np.ndarray) -> None:
    zero, least_s = np.float32(0), np.float32(1e-20)
    for event in range(len(c.events)):
        e, is_wanted = c.events[event], False
        for activity in range(e.first, e.end):
            is_wanted |= tallies.wanted[c.activities[activity].number]
        for activity in range(e.first, e.end if is_wanted else e.first):
            a, drawn, asked = c.activities[activity], s.drawn_s[activity], block.asked[activity - e.first]
            before, out, slack_s, max_wait_s = s.delay_s[a.source], s.delay_s[event], a.slack_s, a.max_wait_s
            for lane in range(len(block.days)):
                own_s = -drawn[lane] if drawn[lane] < zero else asked_s(before[lane], drawn[lane], slack_s)
                # Worked out again, it may round above the delay that it caused, and would count as missed.
                own_s = own_s if own_s > max_wait_s else waited_s(own_s, out[lane])
                asked[lane] = own_s if own_s > least_s else zero
        add_event(graph, _index(e.number), block, s.delay_s[event], tallies, totals, len(c.events) - event)


class ControlRoom:
    """One thread's working memory for one variant."""

    def __init__(self, course: Course, graph: SampledGraph, laws: SampledLaws) -> None:
        events, activities = len(course.events), len(course.activities)
        self.course, self._graph = course, graph
        rows = course.activities["number"]
        law, share, key = graph.law[rows], graph.share[rows], graph.key[rows]
        self._draws = graph._replace(slack_s=np.zeros_like(share), law=law, share=share, key=key), laws
        self._block = Block.of(LANES, 0, int(np.diff(graph.first).max()))
        head, last, furthest = np.zeros((3, len(course.first_place) - 1, LANES), np.int32)
        # There is room for every event to be open on every day. Pages that are never touched cost nothing.
        agenda, hoping = np.zeros((2, LANES, events + 1), np.uint32)
        is_waiting = np.zeros(LANES, np.uint8)
        self.state = State(
            delay_s=np.zeros((events + 1, LANES), np.float32),
            drawn_s=np.zeros((activities, LANES), np.float32),
            head=head,
            last=last,
            furthest=furthest,
            rows=np.zeros((2, LANES), np.float32),
            is_used=np.zeros(LANES, bool),
            is_waiting=is_waiting,
            any_waiting=is_waiting.view(np.uint64),
            clock_s=np.zeros(LANES),
            due_s=np.zeros(LANES),
            agenda=agenda,
            hoping=hoping,
            standbys=np.zeros((LANES, course.first_standby[-1]), STANDBY),
            cases=np.empty(events * LANES, CASE),
            desk=np.zeros(4, np.int64),
            calls=np.zeros((2, len(course.after_s)), np.int64),
            passes=np.zeros(events, np.int64),
        )

    def simulate(self, days: np.ndarray, tallies: Tallies) -> np.ndarray:
        """Add the days to the tallies, and return each one's total delay and late arrivals."""
        s, totals = self.state, []
        for start in range(0, len(days), LANES):
            own = days[start : start + LANES]
            s.delay_s[:], s.hoping[:, 0], s.clock_s[:], s.due_s[:] = 0, 0, -np.inf, np.inf
            s.head[:], s.last[:], s.furthest[:] = self.course.first_place[:-1, None], -1, -1
            s.standbys["free_s"], s.is_used[:] = -np.inf, np.arange(LANES) < len(own)
            dispatch_days(self.course, s, *self._draws, own)
            if s.delay_s[:, : len(own)].max() >= OPEN_S:
                raise AssertionError("dispatching left an event unsettled")
            totals.append(np.zeros((2, len(own))))
            _add_days(self.course, s, self._graph, self._block._replace(days=own), tallies, totals[-1])
        return np.hstack(totals)
