"""Sampled days with a control room, on the same random numbers and into the same tallies as those without."""

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.graph.dispatch import FIXED, FOLLOWING, Dispatching, Pools, Queues
from railslack.engine.graph.forward import waited_s
from railslack.engine.propagation.agenda import Agenda
from railslack.engine.propagation.dispatch_pass import Course, State, dispatch_day
from railslack.engine.propagation.network import BINDS, MISSED, PASSED_ON, Network
from railslack.engine.propagation.sample_pass import TICKS_PER_S, Tallies
from railslack.engine.propagation.sampling import SampledGraph, SampledLaws, asked_of

_LANES = 32


@kernel
def _draw(graph: SampledGraph, laws: SampledLaws, days: np.ndarray, rows: np.ndarray, drawn_s: np.ndarray) -> None:
    """The graph has no slack, so what an activity asks of a punctual train is its primary delay."""
    for activity in range(len(graph.share)):
        if graph.share[activity] > 0:
            asked_of(graph, laws, activity, days, rows[0], rows[1])
            for lane in range(len(days)):
                drawn_s[lane, activity] = rows[1, lane]


@kernel
def _measure_links(c: Course, s: State, wanted: np.ndarray, links: np.ndarray) -> None:
    for activity in wanted:
        event, others_s = c.target[activity], 0.0
        for other in range(c.first[event], c.first[event + 1]):
            if other != activity and not (other > activity and c.source[other] == c.source[activity] >= 0):
                others_s = max(others_s, waited_s(s.asked_s[other], np.float64(c.max_wait_s[other])))
        added_s = waited_s(s.asked_s[activity], np.float64(c.max_wait_s[activity])) - others_s
        links[BINDS, activity] += added_s > 0
        links[PASSED_ON, activity] += int(max(added_s, 0) * TICKS_PER_S + 0.5)
        links[MISSED, activity] += s.asked_s[activity] > s.delay_s[event]


@kernel
def _add_day(delay_s: np.ndarray, tallies: Tallies, totals: np.ndarray) -> None:
    for event in range(len(delay_s)):
        own_s = np.float32(delay_s[event])
        is_late = own_s >= tallies.late_from_s
        tallies.events[0, event] += int(own_s * TICKS_PER_S + 0.5)
        tallies.events[1, event] += is_late
        totals[0] += own_s * tallies.counted[event]
        totals[1] += is_late & tallies.counted[event]
        if len(tallies.knot_of):
            unit = min(int(own_s / tallies.knot_unit_s + 0.9999), len(tallies.knot_of) - 1)
            tallies.histogram[event, tallies.knot_of[unit]] += 1


@kernel
def _run(
    c: Course,
    p: Pools,
    q: Queues,
    s: State,
    agenda: Agenda,
    drawn_s: np.ndarray,
    wanted: np.ndarray,
    tallies: Tallies,
    totals: np.ndarray,
) -> bool:
    for lane in range(len(totals)):
        if dispatch_day(c, p, q, s, agenda, drawn_s[lane]) != len(s.delay_s):
            return False
        _add_day(s.delay_s, tallies, totals[lane])
        _measure_links(c, s, wanted, tallies.links)
    return True


def _course(network: Network, d: Dispatching) -> Course:
    graph, a, day = network.graph, network.graph.activities, network.graph.day
    onward = np.flatnonzero((a.source >= 0) & (d.treatment != FOLLOWING))
    # A train's own next event goes on the stack last, and so is taken first.
    onward = onward[np.lexsort((-a.kind[onward], a.source[onward]))]
    awaited = np.bincount(a.target[(a.source >= 0) & (d.treatment == FIXED)], minlength=day.events).astype(np.int32)
    roots = np.flatnonzero(awaited == 0)
    first, source, target, first_onward, outgoing, starts = (
        own.astype(np.int32)
        for own in (
            graph.first_activity,
            a.source,
            a.target,
            np.searchsorted(a.source[onward], np.arange(day.events + 1)),
            onward,
            roots[np.argsort(day.planned_s[roots], kind="stable")],
        )
    )
    slack_s, max_wait_s = graph.slack_s.astype(np.float32), a.max_wait_s.astype(np.float32)
    return Course(
        day.planned_s, first, source, target, slack_s, max_wait_s, d.treatment, first_onward, outgoing, awaited, starts
    )


class ControlRoom:
    """One thread's working memory for one variant."""

    def __init__(self, network: Network, d: Dispatching, graph: SampledGraph, laws: SampledLaws) -> None:
        events, activities = len(network.order), len(graph.source)
        self._draws = graph._replace(slack_s=np.zeros_like(graph.slack_s)), laws
        self._rows, self.drawn_s = np.zeros((2, _LANES), np.float32), np.zeros((_LANES, activities), np.float32)
        pending, ahead, follower, stack, hoping = np.zeros((5, events + 1), np.int32)
        head, last, furthest = np.zeros((3, len(d.queues.first) - 1), np.int64)
        self.state = State(
            delay_s=np.zeros(events),
            stage=np.zeros(events, np.int8),
            pending=pending,
            ahead=ahead,
            follower=follower,
            is_listed=np.zeros(events, bool),
            stack=stack,
            hoping=hoping,
            is_hoping=np.zeros(events, bool),
            asked_s=np.zeros(activities),
            standby=np.zeros(activities, np.int32),
            free_s=np.zeros(d.pools.first_standby[-1]),
            head=head,
            last=last,
            furthest=furthest,
            calls=np.zeros((2, len(d.rules)), np.int64),
            passes=np.zeros(events, np.int64),
        )
        self._day = _course(network, d), d.pools, d.queues, self.state, Agenda.of(events)

    def simulate(self, days: np.ndarray, tallies: Tallies) -> np.ndarray:
        """Add the days to the tallies, and return each one's total delay and late arrivals."""
        totals, wanted = np.zeros((len(days), 2)), np.flatnonzero(tallies.wanted)
        for start in range(0, len(days), _LANES):
            _draw(*self._draws, days[start : start + _LANES], self._rows, self.drawn_s)
            if not _run(*self._day, self.drawn_s, wanted, tallies, totals[start : start + _LANES]):
                raise AssertionError("dispatching left an event unsettled")
        return totals.T
