"""Deals pieces out anew among shifts, a neighbourhood at a time, each solved exactly."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from math import inf

import numpy as np
from scipy.optimize import LinearConstraint, linear_sum_assignment, milp
from scipy.sparse import csc_array

from railslack.engine.optimise.crews import BREACH_S, CHANGE_S, Crews
from railslack.engine.optimise.pieces import Work
from railslack.engine.plan.records import Shift

_MOST_SHIFTS = 100  # in one assignment
_MOST_COLUMNS, _MOST_COLUMNS_AT_ONCE = 1_500, 15_000  # in a set partitioning of a few shifts, and of all
_PATIENCE = 40  # neighbourhoods without a gain, for each hundred shifts; five times that while a rule is broken
_UNWORKABLE_S = 1e13
# Long pauses are the easy way to punctuality. So paid time beyond the old plan's has to save 20 s of delay an hour.
_PER_PAID_SECOND = 20 / 3600

Deal = dict[int, Work]
_Offers = list[tuple[int, Work]]


class Search:
    """Each step lowers the cost, so the plan at hand is always the best one seen."""

    def __init__(
        self,
        crews: Crews,
        deal: Deal,
        allow: Callable[[Shift], bool] | None,
        seconds_left: Callable[[], float],
        seed: int,
    ) -> None:
        self.crews, self.deal, self._allow, self._seconds_left = crews, dict(deal), allow, seconds_left
        self._random = np.random.default_rng(abs(seed))
        self._cost_s = dict(zip(deal, crews.costs_s(list(deal.items())), strict=True))
        self._refused: set[tuple[int, Work]] = set()
        self._few = 5
        self._more_paid_s = sum(self._paid_s(list(deal.items()))) - sum(self._paid_s(list(crews.given.items())))
        self.steps = 0

    @property
    def is_legal(self) -> bool:
        return max(self._cost_s.values(), default=0) < BREACH_S

    def run(self, until_s: float = 0) -> bool:
        """Search until nothing gains, or only so many seconds are left. Returns whether it came to its end."""
        alike: defaultdict[tuple[object, ...], list[int]] = defaultdict(list)
        for index in self.deal:
            shift = self.crews.plan.shifts[index]
            alike[shift.role, shift.train_waits, shift.calendar].append(index)
        groups = [group for group in alike.values() if len(group) > 1]
        idle = {
            at: 0 for at, group in enumerate(groups) if self._seconds_left() <= until_s or not self._solved_whole(group)
        }
        while idle:
            for at in list(idle):
                if self._seconds_left() <= until_s:
                    return False
                group = groups[at]
                idle[at] = 0 if self._step(group) else idle[at] + 1
                is_broken = any(self._cost_s[index] >= BREACH_S for index in group)
                if idle[at] > _PATIENCE * (1 + len(group) / 100) * (5 if is_broken else 1):
                    del idle[at]
        return True

    def _solved_whole(self, group: list[int]) -> bool:
        if len(group) > 30 or (offers := self._all_offers(group, _MOST_COLUMNS_AT_ONCE)) is None:
            return False
        refused = len(self._refused)
        self._partition(offers)
        return len(self._refused) == refused and self._seconds_left() > 0

    def _step(self, group: list[int]) -> bool:
        # The dearer a shift, the likelier it is to be looked at.
        weights = np.sqrt([self._cost_s[index] + CHANGE_S for index in group])
        seed = int(self._random.choice(group, p=weights / weights.sum()))
        near = self._near(seed, group)
        if self._random.random() < 0.75:
            return self._assign(self._exchanges(near[:_MOST_SHIFTS]))
        while (few := self._all_offers(near[: self._few], _MOST_COLUMNS)) is None and self._few > 2:
            self._few -= 1
        self._few += few is not None and len(few) < _MOST_COLUMNS / 2 and self._few < len(near)
        return few is not None and self._partition(few)

    def _near(self, seed: int, group: list[int]) -> list[int]:
        """Return the shifts that are at the seed's stations at its times first, with some chance mixed in."""
        pieces, calls = self.crews.pieces, defaultdict(list)
        for piece in map(pieces.__getitem__, self.deal[seed]):
            calls[piece.start].append(piece.leaves_s)
            calls[piece.end].append(piece.arrives_s)

        def apart_s(index: int) -> float:
            own = [
                c
                for p in map(pieces.__getitem__, self.deal[index])
                for c in ((p.start, p.leaves_s), (p.end, p.arrives_s))
            ]
            return min((abs(at_s - time_s) for station, time_s in own for at_s in calls.get(station, ())), default=1e6)

        chance_s = dict(zip(group, self._random.exponential(3600, len(group)).tolist(), strict=True))
        return sorted(group, key=lambda index: -1 if index == seed else apart_s(index) + chance_s[index])

    def _paid_s(self, offers: Sequence[tuple[int, Work]]) -> np.ndarray:
        return np.diff(np.reshape([self.crews.span_s(*offer) for offer in offers], (-1, 2))).ravel()

    def _take(self, offers: _Offers, solve: Callable[[np.ndarray], _Offers]) -> bool:
        """Take the best choice among the offers in, if it gains. Returns whether the gain is worth the name."""
        self.steps += 1
        costs_s, shifts = np.array(self.crews.costs_s(offers)), np.array([index for index, _ in offers])
        is_new = np.array([work != self.deal[index] for index, work in offers])
        costs_s[[offer in self._refused for offer in offers]] = inf
        paid_counts = self._more_paid_s > 0
        while True:
            chosen = solve(costs_s + _PER_PAID_SECOND * self._paid_s(offers) if paid_counts else costs_s)
            changed = [(index, work) for index, work in chosen if work != self.deal[index]]
            old = [(index, self.deal[index]) for index, _ in changed]
            more_paid_s = self._more_paid_s + sum(self._paid_s(changed)) - sum(self._paid_s(old))
            new_s = self.crews.costs_s(changed)
            gain_s = sum(self._cost_s[index] for index, _ in changed) - sum(new_s)
            gain_s -= _PER_PAID_SECOND * (max(more_paid_s, 0) - max(self._more_paid_s, 0))
            if gain_s < 1e-6:
                if paid_counts or not changed:
                    return False
                paid_counts = True
            elif refused := {offer for offer in changed if not self._is_allowed(*offer)}:
                # A shift that the caller refuses stays as it is, and the rest is solved again.
                self._refused |= refused
                costs_s[is_new & np.isin(shifts, [index for index, _ in refused])] = inf
            else:
                self.deal.update(changed)
                self._cost_s.update((index, cost_s) for (index, _), cost_s in zip(changed, new_s, strict=True))
                self._more_paid_s = more_paid_s
                return gain_s > 2 * CHANGE_S

    def _is_allowed(self, index: int, work: Work) -> bool:
        return not self._allow or work == self.crews.given[index] or self._allow(self.crews.shift(index, work))

    def _exchanges(self, shifts: list[int]) -> dict[tuple[int, int], tuple[int, Work]]:
        """Take out what each shift works within a span of time, and offer that to every other.

        An open span exchanges tails or heads, and a shift that has nothing in it takes a spell over.
        """
        pieces, random = self.crews.pieces, self._random
        own = pieces[random.choice(self.deal[shifts[0]])]
        from_s, until_s = own.leaves_s - random.exponential(1200), own.leaves_s + 1 + random.exponential(3600)
        spans_s = (from_s, until_s), (from_s, inf), (-inf, until_s), (-inf, inf)
        from_s, until_s = spans_s[random.choice(4, p=(0.45, 0.35, 0.15, 0.05))]
        parts = []
        for work in map(self.deal.__getitem__, shifts):
            first, last = (sum(pieces[piece].leaves_s < time_s for piece in work) for time_s in (from_s, until_s))
            parts.append((work[:first], work[first:last], work[last:]))
        return {
            (row, column): (index, work)
            for row, (index, (head, _, tail)) in enumerate(zip(shifts, parts, strict=True))
            for column, (_, middle, _) in enumerate(parts)
            if self.crews.is_workable(index, work := head + middle + tail)
        }

    def _assign(self, cells: dict[tuple[int, int], tuple[int, Work]]) -> bool:
        rows, columns = np.array(list(cells)).T

        def solve(costs_s: np.ndarray) -> _Offers:
            table_s = np.full((rows.max() + 1,) * 2, _UNWORKABLE_S)
            table_s[rows, columns] = np.minimum(costs_s, _UNWORKABLE_S)
            return [cells[cell] for cell in zip(*linear_sum_assignment(table_s), strict=True)]

        return self._take(list(cells.values()), solve)

    def _all_offers(self, shifts: list[int], most: int) -> list[tuple[int, Work]] | None:
        """Return every way in which one of these shifts could work some of their pieces, unless there are too many."""
        crews, pieces = self.crews, self.crews.pieces
        own = sorted((piece for index in shifts for piece in self.deal[index]), key=lambda p: (pieces[p].leaves_s, p))
        onward = {one: [other for other in own[at + 1 :] if crews.link(one, other)] for at, one in enumerate(own)}
        longest_s = max(map(crews.longest_s, shifts))

        def chains() -> Iterator[Work]:
            waiting: list[Work] = [(piece,) for piece in own]
            while waiting:
                yield (work := waiting.pop())
                latest_s = pieces[work[0]].leaves_s + longest_s
                waiting += ((*work, other) for other in onward[work[-1]] if pieces[other].arrives_s <= latest_s)

        offers = dict.fromkeys((index, self.deal[index]) for index in shifts)
        for count, work in enumerate(chains()):
            offers.update(((index, work), None) for index in shifts if crews.is_workable(index, work))
            if max(len(offers), count) > most:
                return None
        return list(offers)

    def _partition(self, offers: _Offers) -> bool:
        """Choose one offer for each shift, so that each piece is worked once."""
        cells = np.array([(row, at) for at, (index, work) in enumerate(offers) for row in (-1 - index, *work)])
        rows = np.unique(cells[:, 0], return_inverse=True)[1]
        matrix = csc_array((np.ones(len(cells)), (rows.astype(np.int32), cells[:, 1].astype(np.int32))))

        def solve(costs_s: np.ndarray) -> _Offers:
            usable = np.flatnonzero(costs_s < inf)
            found = milp(
                costs_s[usable],
                constraints=LinearConstraint(matrix[:, usable], 1, 1),
                integrality=np.ones(len(usable)),
                options={"mip_rel_gap": 0, "time_limit": max(self._seconds_left(), 0.1)},
            )
            return [] if found.x is None else [offers[at] for at in usable[found.x > 0.5]]

        return self._take(offers, solve)
