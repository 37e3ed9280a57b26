"""Sampled days with a control room, on the same random numbers and into the same tallies as those without."""

import numpy as np

from railslack.engine.graph.dispatch import FIXED, LIMITED, REPLACEABLE
from railslack.engine.propagation.agenda import CASE
from railslack.engine.propagation.course import Course
from railslack.engine.propagation.desk import CLOSED, ENTRIES, LANES, LEFT, PROGRESS, STANDBY, SWEPT, WOKEN, State
from railslack.engine.propagation.dispatch_pass import Books, Draws, dispatch_days
from railslack.engine.propagation.sample_pass import Tallies
from railslack.engine.propagation.sampling import Block, SampledGraph, SampledLaws, aligned_zeros

# With rows of just a power of two, one day's column would crowd into a few lines of the cache.
_ROW = LANES + 16


class ControlRoom:
    """One thread's working memory for one variant."""

    def __init__(self, course: Course, graph: SampledGraph, laws: SampledLaws, wanted: np.ndarray) -> None:
        events, a, queues = len(course.events), course.activities, len(course.first_place) - 1
        self.course, self._graph = course, graph
        number, target = a["number"].astype(np.int64), a["target"]
        law, share, key = graph.law[number], graph.share[number], graph.key[number]
        self._draws = Draws(graph._replace(slack_s=np.zeros_like(share), law=law, share=share, key=key), laws)
        self._block = Block.of(LANES, 0, int(np.diff(graph.first).max()))
        self._is_wanted = np.zeros(events, bool)
        self._is_wanted[target[wanted[number]]] = True
        self.start = np.zeros(events + 1, PROGRESS)
        self.start["readers"] = 1 + np.bincount(a["source"], minlength=events + 1)
        # There is room for all to be open at once. Pages that are never touched cost nothing.
        rows = 2 + events + int(((share > 0) | (a["treatment"] != FIXED)).sum())
        head, last, furthest = (aligned_zeros(queues, _ROW).view(np.int32) for _ in range(3))
        treated, is_waiting = np.bincount(a["treatment"], minlength=4), np.zeros(LANES, np.uint8)
        self.state = State(
            pool=aligned_zeros(rows, _ROW),
            spare_rows=np.empty(rows, np.uint32),
            progress=self.start.copy(),
            drawn_row=np.empty(len(a), np.uint32),
            head=head,
            last=last,
            furthest=furthest,
            scratch=aligned_zeros(5, _ROW),
            is_waiting=is_waiting,
            any_waiting=is_waiting.view(np.uint64),
            clock_s=np.zeros(LANES),
            due_s=np.zeros(LANES),
            agenda=np.zeros((1 + len(course.departure) + treated[LIMITED] + treated[REPLACEABLE], _ROW), np.uint32),
            hoping=np.zeros((LANES, 1 + treated[REPLACEABLE]), np.uint32),
            standbys=np.zeros((LANES, course.first_standby[-1]), STANDBY),
            cases=np.empty(4 * LANES, CASE),
            settled=np.empty(events, np.uint32),
            desk=np.zeros(len(ENTRIES), np.int64),
            calls=np.zeros((2, len(course.after_s)), np.int64),
            passes=np.zeros(events, np.int64),
        )

    def simulate(self, days: np.ndarray, tallies: Tallies) -> np.ndarray:
        """Add the days to the tallies, and return each one's total delay and late arrivals."""
        return np.hstack([self._block_of(days[start : start + LANES], tallies) for start in range(0, len(days), LANES)])

    def _block_of(self, days: np.ndarray, tallies: Tallies) -> np.ndarray:
        s, totals = self.state, np.zeros((2, len(days)))
        s.progress[:], s.desk[:], s.hoping[:, 0], s.clock_s[:], s.due_s[:] = self.start, 0, 0, -np.inf, np.inf
        s.head[:], s.last[:], s.furthest[:] = self.course.first_place[:-1, None], -1, -1
        s.desk[[SWEPT, WOKEN, CLOSED]], s.desk[LEFT], s.standbys["free_s"] = -1, len(self.course.events), -np.inf
        books = Books(self._graph, self._block._replace(days=days), tallies, totals, self._is_wanted)
        while not dispatch_days(self.course, s, self._draws, books):
            self.state = s = s._replace(cases=np.concatenate([s.cases, np.empty_like(s.cases)], dtype=CASE))
        if s.desk[LEFT]:
            raise AssertionError("dispatching left an event unsettled")
        return totals
