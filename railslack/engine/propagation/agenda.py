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
        ("event", "u4"),
        ("lane", "u4"),
        ("number", "u4"),  # of its event in the event graph; of equal times, the lower comes first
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

# An agenda is a heap of cases from place 1 on. Place 0 counts them.


@kernel
def _is_before(first: Any, second: Any) -> bool:
    return bool(first.due_s < second.due_s or (first.due_s == second.due_s and first.number < second.number))


@kernel
def _settle(cases: np.ndarray, agenda: np.ndarray, at: int, case: int) -> None:
    """Put a case into a free place, and move it to where it belongs."""
    while at > 1 and _is_before(cases[case], cases[agenda[at >> 1]]):
        agenda[at] = agenda[at >> 1]
        cases[agenda[at]].place, at = at, at >> 1
    while 2 * at <= agenda[0]:
        below = 2 * at
        if below < agenda[0]:
            below += _is_before(cases[agenda[below + 1]], cases[agenda[below]])
        if _is_before(cases[case], cases[agenda[below]]):
            break
        agenda[at] = agenda[below]
        cases[agenda[at]].place, at = at, below
    agenda[at], cases[case].place = case, at


@kernel
def schedule(cases: np.ndarray, agenda: np.ndarray, case: int, due_s: float) -> float:
    """Returns when the first case of the agenda is due."""
    at, cases[case].due_s = _index(cases[case].place), due_s
    if at < 0:
        agenda[0] += 1
        at = _index(agenda[0])
    _settle(cases, agenda, at, case)
    return cases[agenda[1]].due_s  # type: ignore[no-any-return]


@kernel
def strike(cases: np.ndarray, agenda: np.ndarray, case: int) -> float:
    """Returns when the first case of the agenda is due."""
    at, cases[case].place = _index(cases[case].place), -1
    agenda[0] -= 1
    if at <= agenda[0]:
        _settle(cases, agenda, at, _index(agenda[agenda[0] + 1]))
    return cases[agenda[1]].due_s if agenda[0] else np.inf  # type: ignore[no-any-return]
