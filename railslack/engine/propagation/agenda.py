"""The events that wait for a time on the clock: a heap in which each stands at most once."""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import kernel

_index: Any = np.int64


class Agenda(NamedTuple):
    size: np.ndarray  # one number
    event: np.ndarray
    time_s: np.ndarray  # in the heap's order too
    place: np.ndarray  # by event; -1 where it is not in the heap

    @classmethod
    def of(cls, events: int) -> "Agenda":
        return cls(np.zeros(1, np.int64), np.empty(events, np.int32), np.empty(events), np.full(events, -1, np.int32))


@kernel
def _is_after(agenda: Agenda, at: int, event: int, time_s: float) -> bool:
    """Of equal times, the lower event comes first."""
    return bool(agenda.time_s[at] > time_s or (agenda.time_s[at] == time_s and agenda.event[at] > event))


@kernel
def _put(agenda: Agenda, at: int, event: int, time_s: float) -> None:
    agenda.event[at], agenda.time_s[at], agenda.place[event] = event, time_s, at


@kernel
def _settle(agenda: Agenda, at: int, event: int, time_s: float) -> None:
    """Put an event into a free place, and move it to where it belongs."""
    while at > 0 and _is_after(agenda, (at - 1) // 2, event, time_s):
        above = (at - 1) // 2
        _put(agenda, at, _index(agenda.event[above]), agenda.time_s[above])
        at = above
    while 2 * at + 1 < agenda.size[0]:
        below = 2 * at + 1
        if below + 1 < agenda.size[0]:
            below += _is_after(agenda, below, _index(agenda.event[below + 1]), agenda.time_s[below + 1])
        if _is_after(agenda, below, event, time_s):
            break
        _put(agenda, at, _index(agenda.event[below]), agenda.time_s[below])
        at = below
    _put(agenda, at, event, time_s)


@kernel
def schedule(agenda: Agenda, event: int, time_s: float) -> None:
    at = _index(agenda.place[event])
    if at < 0:
        at = agenda.size[0]
        agenda.size[0] += 1
    _settle(agenda, at, event, time_s)


@kernel
def strike(agenda: Agenda, event: int) -> None:
    at, agenda.place[event] = _index(agenda.place[event]), -1
    agenda.size[0] -= 1
    if at < agenda.size[0]:
        _settle(agenda, at, _index(agenda.event[agenda.size[0]]), agenda.time_s[agenda.size[0]])
