"""The events that the control room has its eye on, each on one sampled day, and when it will look at them again."""

from typing import Any

import numpy as np

from railslack.engine.compiled import kernel

# An event waits for what is fixed, then for its crew and unit, and then for its turn.
WAITING, MANNING, READY = range(3)
CASE = np.dtype(
    [
        ("due_s", "f8"),
        ("ready_s", "f4"),  # its delay so far
        ("event", "u4"),  # of equal times, the one planned earlier comes first
        ("lane", "u4"),
        ("leader", "i4"),  # the arrival that it really follows
        ("follower", "i4"),  # the arrival that waits for it
        ("place", "i4"),  # in its day's agenda, or -1
        ("below", "i4"),  # the next case on the stack, or among the closed ones
        ("stage", "i1"),
        ("is_listed", "?"),  # on the stack
        ("is_hoping", "?"),  # to hear when a standby is free
    ],
    align=True,
)
_index: Any = np.int64

# A day's agenda is a heap of cases in its column, from place 1 on. Place 0 counts them.


@kernel
def _is_before(first: Any, second: Any) -> bool:
    return bool(first.due_s < second.due_s or (first.due_s == second.due_s and first.event < second.event))


@kernel
def _settle(cases: np.ndarray, agenda: np.ndarray, at: int, case: int) -> None:
    """Put a case into a free place, and move it to where it belongs."""
    day = cases[case].lane
    while at > 1 and _is_before(cases[case], cases[agenda[at >> 1, day]]):
        agenda[at, day] = agenda[at >> 1, day]
        cases[agenda[at, day]].place, at = at, at >> 1
    while 2 * at <= agenda[0, day]:
        below = 2 * at
        if below < agenda[0, day]:
            below += _is_before(cases[agenda[below + 1, day]], cases[agenda[below, day]])
        if _is_before(cases[case], cases[agenda[below, day]]):
            break
        agenda[at, day] = agenda[below, day]
        cases[agenda[at, day]].place, at = at, below
    agenda[at, day], cases[case].place = case, at


@kernel
def schedule(cases: np.ndarray, agenda: np.ndarray, case: int, due_s: float) -> float:
    """Returns when the first case of the agenda is due."""
    day, at, cases[case].due_s = cases[case].lane, _index(cases[case].place), due_s
    if at < 0:
        agenda[0, day] += 1
        at = _index(agenda[0, day])
    _settle(cases, agenda, at, case)
    return cases[agenda[1, day]].due_s  # type: ignore[no-any-return]


@kernel
def strike(cases: np.ndarray, agenda: np.ndarray, case: int) -> float:
    """Returns when the first case of the agenda is due."""
    day, at, cases[case].place = cases[case].lane, _index(cases[case].place), -1
    agenda[0, day] -= 1
    if at <= agenda[0, day]:
        _settle(cases, agenda, at, _index(agenda[agenda[0, day] + 1, day]))
    return cases[agenda[1, day]].due_s if agenda[0, day] else np.inf  # type: ignore[no-any-return]
