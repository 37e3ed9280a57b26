"""A station's Markov chain, kept as a product: what goes on inside it, times the two queues before it.

Any queue can stand before any inside, so only the few thousand insides and their moves are listed.
"""

import math
import os
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railslack.engine.capacity.station import StationModel
from railslack.engine.diagnostics import InputError, error
from railslack.engine.limits import within_limit
from railslack.engine.text import Text

AT_ONCE = 600.0  # the paper's rate for a train that may start: a tenth of a second
PLAIN = -1  # a move that takes no train from a queue; the others are 2 * side + kind
STOPPING, THROUGH = 0, 1
VECTORS = 16  # over all states, that the solver holds
_FREE, _ENTERING, _LEAVING, _THROUGH_IN, _THROUGH_OUT = range(5)


class Side(NamedTuple):
    """One throat, and the trains on the platform tracks that will leave by it."""

    doing: int = _FREE
    dwelling: int = 0
    waiting: int = 0


Inside = tuple[Side, Side]


class Queue(NamedTuple):
    """A queue's states: empty, or a length and the kind of its first train."""

    length: np.ndarray
    kind: np.ndarray  # -1 when empty
    weight: np.ndarray  # the chance of that kind
    shorter: np.ndarray  # the state from which an arrival leads here
    longer: np.ndarray  # by kind: the state from which a start leads here, or -1


class Moves(NamedTuple):
    """Sorted by the inside they lead to: those into inside i are first[i] up to first[i + 1]."""

    first: np.ndarray
    source: np.ndarray
    rate: np.ndarray
    takes: np.ndarray
    plain_rate: np.ndarray  # by inside: of all plain moves out of it
    start_rate: np.ndarray  # by inside, side and kind; the last kind is an empty queue


def _kinds(station: StationModel, side: int) -> dict[int, float]:
    if side >= len(station.throat) or not station.throat[side].trains:
        return {}
    through = station.throat[side].through_share
    return {kind: share for kind, share in ((STOPPING, 1 - through), (THROUGH, through)) if share}


def _queue(kinds: dict[int, float], places: int) -> Queue:
    states = [(0, -1), *((length, kind) for length in range(1, places + 1) for kind in kinds)]
    index = {state: at for at, state in enumerate(states)}
    length, kind = np.array(states).T.copy()
    return Queue(
        length,
        kind,
        np.array([kinds.get(own, 1.0) for _, own in states]),
        np.array([index.get((n - 1, own), 0) for n, own in states]),
        np.array([[index.get((n + 1, first), -1) for n, _ in states] for first in (STOPPING, THROUGH)]),
    )


def _taken(inside: Inside, *also: int) -> int:
    return sum(side.dwelling + side.waiting + (side.doing in also) for side in inside)


def _moves(station: StationModel, inside: Inside) -> Iterator[tuple[Inside, float, int]]:
    """Appendix B, with its misprints mended."""
    through_free = all(side.doing < _THROUGH_IN for side in inside)
    for at, throat in enumerate(station.throat):
        (doing, dwelling, waiting), other = inside[at], inside[1 - at]
        free, rate, kinds = through_free and doing == _FREE, throat.service_rate, _kinds(station, at)
        found = []
        if free and STOPPING in kinds and _taken(inside, _ENTERING, _LEAVING) < station.tracks:
            found.append((Side(_ENTERING, dwelling, waiting), other, AT_ONCE, 2 * at + STOPPING))
        if free and THROUGH in kinds and other.doing == _FREE:
            found.append((Side(_THROUGH_IN, dwelling, waiting), other, AT_ONCE, 2 * at + THROUGH))
        if free and waiting:
            found.append((Side(_LEAVING, dwelling, waiting - 1), other, AT_ONCE, PLAIN))
        if dwelling:
            ready = Side(_LEAVING, dwelling - 1, waiting) if free else Side(doing, dwelling - 1, waiting + 1)
            found.append((ready, other, station.dwell_rate * dwelling, PLAIN))
        if doing == _ENTERING:
            turn, onward = station.turn_share(at), other._replace(dwelling=other.dwelling + 1)
            found.append((Side(_FREE, dwelling + 1, waiting), other, rate * turn, PLAIN))
            found.append((Side(_FREE, dwelling, waiting), onward, rate * (1 - turn), PLAIN))
        elif doing == _THROUGH_IN:
            found.append((Side(_THROUGH_OUT, dwelling, waiting), other, rate, PLAIN))
        elif doing != _FREE:
            last = station.throat[1 - at] if doing == _THROUGH_OUT else throat
            found.append((Side(_FREE, dwelling, waiting), other, last.service_rate, PLAIN))
        yield from (((far, near) if at else (near, far), own, takes) for near, far, own, takes in found if own)


def _check_size(station: StationModel, queue_states: int) -> None:
    sides = len(station.throat)
    most_insides = (3 if sides == 1 else 13) * math.comb(station.tracks + 2 * sides, 2 * sides)
    needed = most_insides * (8 * VECTORS * queue_states + 2000)
    what = Text("bytes in this station's chain ({needed:,}); fewer waiting places need less", needed=needed)
    within_limit("chain_bytes", needed, what, station.origin_of(0))
    if hasattr(os, "sysconf") and needed > os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"):
        cause = Text("This station's chain needs {size:,.0f} GiB, more than this machine has.", size=needed / 2**30)
        raise InputError(error("too-large", station.origin_of(0), cause, "Give it fewer waiting places."))


class Chain:
    """The state space, which serves for any number of trains."""

    def __init__(self, station: StationModel) -> None:
        self.station = station
        one, two = (_queue(_kinds(station, side), station.waiting_places) for side in (0, 1))
        self.queues = one, two
        _check_size(station, math.prod(len(queue.length) for queue in self.queues))
        insides: list[Inside] = [(Side(), Side())]
        index, rows = {insides[0]: 0}, []
        for source, inside in enumerate(insides):  # breadth first, so that most moves lead forwards
            for target, rate, takes in _moves(station, inside):
                if index.setdefault(target, len(insides)) == len(insides):
                    insides.append(target)
                rows.append((index[target], source, rate, takes))
        targets, sources, rates, taking = map(np.array, zip(*sorted(rows), strict=True))
        is_start, start_rate = taking != PLAIN, np.zeros((len(insides), 2, 3))
        start_rate[sources[is_start], taking[is_start] // 2, taking[is_start] % 2] = AT_ONCE
        first = np.searchsorted(targets, np.arange(len(insides) + 1))
        plain_rate = np.bincount(sources, rates * ~is_start, len(insides))
        self.moves = Moves(first, sources, rates, taking, plain_rate, start_rate)
        self.shape = (len(insides), *(len(queue.length) for queue in self.queues))
        self.all_taken = np.array([_taken(inside, _ENTERING) == station.tracks for inside in insides])
        self.none_free = np.array([_taken(inside, _ENTERING, _LEAVING) == station.tracks for inside in insides])

    @property
    def states(self) -> int:
        return math.prod(self.shape)

    @property
    def transitions(self) -> int:
        count = int((self.moves.takes == PLAIN).sum()) * self.shape[1] * self.shape[2]
        for side, queue in enumerate(self.queues):
            starts = sum(
                (self.moves.takes == 2 * side + kind).sum() * (queue.longer[kind] >= 0).sum() for kind in (0, 1)
            )
            count += int(self.shape[0] * (len(queue.length) - 1) + starts) * self.shape[2 - side]
        return count
