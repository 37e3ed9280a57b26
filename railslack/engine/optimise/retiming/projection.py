"""Brings shifts back into their room, and onto whole steps."""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.optimise.retiming.room import Room

# Shifts are settled in whole parts of a step, so that no limit is missed by a rounding error.
PARTS = 64


class Steps(NamedTuple):
    """A room in whole steps of the resolution."""

    first: np.ndarray
    second: np.ndarray
    spare: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray

    @classmethod
    def of(cls, room: Room, resolution_s: float) -> "Steps":
        spare, earlier, later = (
            np.floor(own_s / resolution_s + 1e-6).astype(np.int64)
            for own_s in (room.spare_s, room.earlier_s, room.later_s)
        )
        # Of several limits on two events the tightest is enough. In order of events, memory is read front to back.
        order = np.lexsort((spare, room.first, room.second))
        first, second, spare = room.first[order], room.second[order], spare[order]
        is_new = (np.diff(first, prepend=-1) != 0) | (np.diff(second, prepend=-1) != 0)
        first, second, spare = first[is_new], second[is_new], spare[is_new]
        # A pinned event also holds back those that are tied to it.
        _lower(first, second, spare, later)
        _lower(second, first, spare, earlier)
        return cls(first, second, spare, -earlier, later)


@kernel
def _lower(first: np.ndarray, second: np.ndarray, spare: np.ndarray, shift: np.ndarray) -> None:
    """Lower shifts by as little as makes every gap hold."""
    is_done, is_forward = False, False
    while not is_done:
        is_done, is_forward = True, not is_forward
        for index in range(len(first)):
            gap = index if is_forward else len(first) - 1 - index
            if shift[first[gap]] > shift[second[gap]] + spare[gap]:
                shift[first[gap]], is_done = shift[second[gap]] + spare[gap], False


@kernel
def project(steps: Steps, give: np.ndarray, shift: np.ndarray, push: np.ndarray, held: np.ndarray, sweeps: int) -> None:
    """Move shifts towards the nearest ones within the room, each in proportion to its `give` (Hildreth 1957).

    `push` and `held` are the forces of the gaps and of the bounds. Those of the last call are a good start.
    """
    for gap in range(len(push)):
        shift[steps.first[gap]] -= push[gap] * give[steps.first[gap]]
        shift[steps.second[gap]] += push[gap] * give[steps.second[gap]]
    for event in range(len(shift)):
        shift[event] += held[event] * give[event]
    for sweep in range(sweeps):
        for index in range(len(push)):
            gap = index if sweep % 2 else len(push) - 1 - index
            first, second = steps.first[gap], steps.second[gap]
            lacking = shift[first] - shift[second] - steps.spare[gap]
            if lacking > 0 or push[gap] > 0:
                more = max(lacking / (give[first] + give[second]), -push[gap])
                push[gap] += more
                shift[first] -= more * give[first]
                shift[second] += more * give[second]
        for event in range(len(shift)):
            free = shift[event] - held[event] * give[event]
            shift[event] = min(max(free, steps.lowest[event]), steps.highest[event])
            held[event] = (shift[event] - free) / give[event]


def settled(steps: Steps, shift: np.ndarray) -> np.ndarray:
    """Return shifts nearby that keep every limit exactly, in parts of a step."""
    down = np.round(np.clip(shift, steps.lowest, steps.highest) * PARTS).astype(np.int64)
    up = -down
    _lower(steps.first, steps.second, steps.spare * PARTS, down)
    _lower(steps.second, steps.first, steps.spare * PARTS, up)
    middle: np.ndarray = (down - up) // 2
    return middle


def rounded(parts: np.ndarray, up_from: int) -> np.ndarray:
    """Where all shifts round up from the same part, no difference passes a whole limit that it kept."""
    whole: np.ndarray = (parts + PARTS - up_from) // PARTS
    return whole
