"""Takes the duties of a periodic plan apart into legs, and puts them together another way."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from railslack.engine.plan.day import Day
from railslack.engine.plan.legs import place_legs, transfers
from railslack.engine.plan.records import Circulation, Leg, Shift, Task


@dataclass(eq=False)
class Piece:
    leg: Leg
    duty: Circulation | Shift  # lends the new duty its id and role
    departure: int
    arrival: int
    tasks: tuple[Task, ...] = ()  # before the leg
    onward: "Piece | None" = None
    follows: bool = False

    @property
    def role(self) -> str:
        return self.duty.role if isinstance(self.duty, Shift) else ""

    def lead_to(self, other: "Piece") -> None:
        self.onward, other.follows = other, True


def pieces_of(day: Day, duties: Iterable[Circulation | Shift]) -> list[Piece]:
    pieces: list[Piece] = []
    for duty in duties:
        pairs = transfers(day, duty, place_legs(day, duty, []), [])
        own = {leg.item: Piece(leg.leg, duty, leg.departure, leg.arrival, leg.tasks) for _, leg in pairs}
        for before, after in pairs:
            if before is not None:
                own[before.item].lead_to(own[after.item])
        pieces += own.values()
    return pieces


def duties_of(pieces: Sequence[Piece]) -> list[Any]:
    """Follow the pieces into open chains and closed cycles."""
    duties: list[Circulation | Shift] = []
    seen: set[Piece] = set()
    ids: Counter[str] = Counter()
    for first in sorted(pieces, key=lambda piece: piece.follows):
        items: list[Leg | Task] = []
        piece: Piece | None = first
        while piece is not None and piece not in seen:
            seen.add(piece)
            items += [*piece.tasks, piece.leg]
            piece = piece.onward
        if items:
            ids[first.duty.id] += 1
            name = first.duty.id if ids[first.duty.id] == 1 else f"{first.duty.id}#{ids[first.duty.id]}"
            duty = replace(first.duty, id=name, items=tuple(items), closed=piece is first, calendar=None)
            duties.append(replace(duty, sign_on_s=None, sign_off_s=None) if isinstance(duty, Shift) else duty)
    return duties


def extra_periods(gap_s: float, written_s: float, period_s: float) -> int:
    """Return what makes a link last `gap_s`, where its events' times differ by `written_s`."""
    return round((gap_s - round(written_s, 6) % period_s) / period_s)


def join_nearest(
    day: Day, ends: Iterable[Piece], starts: Iterable[Piece], min_turn_s: float, group: Callable[[Piece], Hashable]
) -> int:
    """Join free ends to free starts at the same station, first in, first out. Returns how many were joined."""
    from scipy.optimize import linear_sum_assignment

    period_s = day.timetable.period_s
    assert period_s is not None
    free: defaultdict[Hashable, tuple[list[Piece], list[Piece]]] = defaultdict(lambda: ([], []))
    for piece in ends:
        if piece.onward is None:
            free[day.station[piece.arrival], piece.role, group(piece)][0].append(piece)
    for piece in starts:
        if not piece.follows:
            free[day.station[piece.departure], piece.role, group(piece)][1].append(piece)
    joined = 0
    for arriving, leaving in free.values():
        written_s = np.array(
            [[day.planned_s[b.departure] - day.planned_s[a.arrival] for b in leaving] for a in arriving]
        )
        if written_s.size:
            gap_s = min_turn_s + np.round(written_s - min_turn_s, 6) % period_s
            # Squares spread the waiting evenly, which is what first in, first out does.
            for row, column in zip(*linear_sum_assignment(gap_s**2), strict=True):
                onward = leaving[column]
                arriving[row].lead_to(onward)
                onward.leg = replace(
                    onward.leg, extra_periods=extra_periods(gap_s[row, column], written_s[row, column], period_s)
                )
                joined += 1
    return joined
