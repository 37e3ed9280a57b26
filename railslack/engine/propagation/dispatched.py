"""Sampled days with a control room, on the same random numbers and into the same tallies as those without."""

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.graph.forward import asked_s, later_s
from railslack.engine.propagation.agenda import CASE
from railslack.engine.propagation.course import Course
from railslack.engine.propagation.dispatch_pass import OPEN_S, STANDBY, State, dispatch_days
from railslack.engine.propagation.sample_pass import Tallies, add_event
from railslack.engine.propagation.sampling import Block, SampledGraph, SampledLaws

# Every event and activity keeps a row of so many days. Fewer than the least do not vectorise.
_LEAST_LANES, _MOST_LANES, _CELLS = 32, 128, 2**24


@kernel
def _add_days(c: Course, s: State, graph: SampledGraph, block: Block, tallies: Tallies, totals: np.ndarray) -> None:
    zero = np.float32(0)
    for event in range(len(c.events)):
        e, is_wanted = c.events[event], False
        for activity in range(e.first, e.end):
            is_wanted |= tallies.wanted[c.activities[activity].number]
        for activity in range(e.first, e.end if is_wanted else e.first):
            a, drawn, asked = c.activities[activity], s.drawn_s[activity], block.asked[activity - e.first]
            before, slack_s = s.delay_s[a.source], a.slack_s
            for lane in range(len(block.days)):
                own_s = later_s(asked_s(before[lane], drawn[lane], slack_s), zero)
                asked[lane] = np.float32(-1) - drawn[lane] if drawn[lane] < zero else own_s
        add_event(graph, np.int64(e.number), block, s.delay_s[event], tallies, totals, len(c.events) - event)


class ControlRoom:
    """One thread's working memory for one variant."""

    def __init__(self, course: Course, graph: SampledGraph, laws: SampledLaws) -> None:
        events, activities = len(course.events), len(course.activities)
        lanes = min(max(_CELLS // activities // _LEAST_LANES, 1) * _LEAST_LANES, _MOST_LANES)
        self.course, self._graph = course, graph
        self._draws = graph._replace(slack_s=np.zeros_like(graph.slack_s)), laws
        self._block = Block.of(lanes, 0, int(np.diff(graph.first).max()))
        head, last, furthest = np.zeros((3, len(course.first_place) - 1, lanes), np.int32)
        # There is room for every event to be open on every day. Pages that are never touched cost nothing.
        agenda, hoping = np.zeros((2, lanes, events + 1), np.int32)
        self.state = State(
            delay_s=np.zeros((events + 1, lanes), np.float32),
            drawn_s=np.zeros((activities, lanes), np.float32),
            head=head,
            last=last,
            furthest=furthest,
            rows=np.zeros((2, lanes), np.float32),
            clock_s=np.zeros(lanes),
            due_s=np.zeros(lanes),
            agenda=agenda,
            hoping=hoping,
            standbys=np.zeros((lanes, course.first_standby[-1]), STANDBY),
            cases=np.empty(events * lanes, CASE),
            desk=np.zeros(4, np.int64),
            calls=np.zeros((2, len(course.after_s)), np.int64),
            passes=np.zeros(events, np.int64),
        )

    def simulate(self, days: np.ndarray, tallies: Tallies) -> np.ndarray:
        """Add the days to the tallies, and return each one's total delay and late arrivals."""
        s, lanes, totals = self.state, len(self.state.clock_s), []
        for start in range(0, len(days), lanes):
            own = days[start : start + lanes]
            s.delay_s[:], s.hoping[:, 0], s.clock_s[:], s.due_s[:] = 0, 0, -np.inf, np.inf
            s.head[:], s.last[:], s.furthest[:] = self.course.first_place[:-1, None], -1, -1
            s.standbys["free_s"] = -np.inf
            dispatch_days(self.course, s, *self._draws, own)
            if s.delay_s.max() >= OPEN_S:
                raise AssertionError("dispatching left an event unsettled")
            totals.append(np.zeros((2, len(own))))
            _add_days(self.course, s, self._graph, self._block._replace(days=own), tallies, totals[-1])
        return np.hstack(totals)
