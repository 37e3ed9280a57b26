"""The control room's working memory: rows of sampled days that events borrow, and the cases that are open."""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, kernel
from railslack.engine.propagation.agenda import WAITING

# A row has so many days. A length that is known saves the loops their tests.
LANES = 256
# An open event has a delay so long that it opens all that depend on it. Longer still, its last bits name its case.
OPEN_S = np.float32(2.0**99)
_FIRST_CASE = int((2 * OPEN_S).view(np.int32))
STANDBY = np.dtype([("free_s", "f8"), ("relieves", "i4"), ("extra_s", "f4")], align=True)
PROGRESS = np.dtype(
    [
        ("row", "u4"),  # of its delays; 0 before it has one, and after it has given it back
        ("readers", "i4"),  # itself and the activities out of it, as long as they are not tallied
        ("open_days", "i4"),
    ]
)
# The entries of `State.desk`: the event swept last; the first case woken and the first closed, and how many there are;
# rows given back, and rows there are; events to be tallied, and those not yet tallied; the sum of `open_days`.
SWEPT, WOKEN, CLOSED, CASES, SPARE_ROWS, ROWS, SETTLED, LEFT, OPEN_DAYS = ENTRIES = range(9)
_f32: Any = np.float32
_i32: Any = np.int32
_index: Any = np.int64


class State(NamedTuple):
    """Tables have a column for each sampled day."""

    pool: np.ndarray  # row 0 stays 0
    spare_rows: np.ndarray
    progress: np.ndarray  # by event
    # By activity, the row with its primary delay; or with minus what it asks, where the control room decided that.
    drawn_row: np.ndarray
    # By queue:
    head: np.ndarray
    last: np.ndarray
    furthest: np.ndarray  # the place of the last train that has tried to pass
    # By day:
    scratch: np.ndarray
    is_waiting: np.ndarray  # the event just swept needs a decision
    any_waiting: np.ndarray  # the same bytes, eight to a word
    clock_s: np.ndarray
    due_s: np.ndarray
    agenda: np.ndarray
    hoping: np.ndarray  # the events that wait to hear when a standby is free; the first entry counts them
    standbys: np.ndarray
    # For all days:
    cases: np.ndarray
    settled: np.ndarray  # the events that are no longer open on any day
    desk: np.ndarray
    calls: np.ndarray  # sums by rule
    passes: np.ndarray  # sums by event of the event graph


@inlined
def borrowed_row(s: State) -> int:
    """The row given back last is still in the processor's cache."""
    if s.desk[SPARE_ROWS]:
        s.desk[SPARE_ROWS] -= 1
        return _index(s.spare_rows[s.desk[SPARE_ROWS]])  # type: ignore[no-any-return]
    s.desk[ROWS] += 1
    return s.desk[ROWS]  # type: ignore[no-any-return]


@kernel
def give_back(spare_rows: np.ndarray, desk: np.ndarray, row: int) -> None:
    if row:
        spare_rows[desk[SPARE_ROWS]] = row
        desk[SPARE_ROWS] += 1


@kernel
def zeroed(row: np.ndarray) -> None:
    for lane in range(LANES):
        row[lane] = 0


@inlined
def delay_of(s: State, event: int, lane: int) -> float:
    return s.pool[s.progress[event].row, lane]  # type: ignore[no-any-return]


@kernel
def case_in(delay_s: float) -> int:
    """Below 0 if there is none."""
    return _index(_f32(delay_s).view(np.int32)) - _FIRST_CASE  # type: ignore[no-any-return]


@kernel
def opened(events: np.ndarray, s: State, event: int, lane: int) -> int:
    """Return the case of an event on a day, which may be new. The sweep need not have reached the event."""
    cases, desk, progress = s.cases, s.desk, s.progress[event]
    if not progress.row:
        progress.row = borrowed_row(s)
        zeroed(s.pool[progress.row])
    case = case_in(s.pool[progress.row, lane])
    if case >= 0:
        return case
    if desk[CLOSED] >= 0:
        case = desk[CLOSED]
        desk[CLOSED] = cases[case].below
    else:
        case = desk[CASES]
        desk[CASES] += 1
    own = cases[case]
    own.event, own.lane, own.leader = event, lane, events[event].leader
    own.follower, own.place, own.stage, own.is_listed, own.is_hoping = -1, -1, WAITING, False, False
    s.pool[progress.row, lane] = _i32(_FIRST_CASE + case).view(np.float32)
    return case


@kernel
def wake(cases: np.ndarray, desk: np.ndarray, case: int) -> None:
    if not cases[case].is_listed:
        cases[case].below, cases[case].is_listed, desk[WOKEN] = desk[WOKEN], True, case


@inlined
def note_open_days(s: State, event: int, more: int) -> None:
    s.progress[event].open_days += more
    s.desk[OPEN_DAYS] += more
    if not s.progress[event].open_days:
        s.settled[s.desk[SETTLED]] = event
        s.desk[SETTLED] += 1
