"""A problem as a mixed-integer programme for HiGHS.

Its variables are how much later and how much earlier each event is, and a binary for each option and for each train
that may be cancelled. A need that is switched off is lowered by as much as the bounds could ever break it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, vstack

from railslack.engine.works.mending.problem import Problem

_OPTIMAL, _INFEASIBLE = 0, 2
# Less than any second of shift costs, so that it only keeps the planned order where another is no better.
_CHANGE_COST = 1e-3


class Found(NamedTuple):
    shift_s: np.ndarray | None  # by event; None where nothing was found
    is_proven: bool  # to be the best, or that there is none
    bound: float = 0  # nothing costs less
    options: Sequence[int] = ()  # by choice
    cancelled: Sequence[int] = ()
    are_fewest: bool = True


class Programme:
    def __init__(self, p: Problem, may_cancel: Sequence[int] = ()) -> None:
        self._p, self._trains = p, np.array(may_cancel, np.int64)
        options = [option for choice in p.choices for option in choice.options]
        optional = np.array([need for option in options for need in option], np.int64).reshape(-1, 3)
        source, target, least_s = np.concatenate([p.needs, optional]).T
        self._events, column = np.unique([source, target], return_inverse=True)
        events, column, row = len(self._events), column.reshape(2, -1), np.arange(len(source))
        self._first_option = 2 * events + np.cumsum([0, *(len(own.options) for own in p.choices)])
        self._first_train = int(self._first_option[-1])
        self._columns = self._first_train + len(self._trains)
        cancels = np.full(p.train.max() + 2, -1)  # the last is for the clock
        cancels[self._trains] = np.arange(self._first_train, self._columns)

        off_s = np.maximum(least_s - p.earliest_s[target] + p.latest_s[source], 0)
        always, ones = len(p.needs), np.ones(len(row))
        option = 2 * events + np.repeat(np.arange(len(options)), [len(own) for own in options]).astype(np.int64)
        entries = [
            (row, column[1], ones),
            (row, column[1] + events, -ones),
            (row, column[0], -ones),
            (row, column[0] + events, ones),
            (row[always:], option, -off_s[always:]),
        ]
        first, second = cancels[p.train[source[:always]]], cancels[p.train[target[:always]]]
        for own in (first, np.where(second == first, -1, second)):
            rows = np.flatnonzero(own >= 0)
            entries.append((rows, own[rows], off_s[rows]))
        for index, choice in enumerate(p.choices):
            ways_out = {*range(*self._first_option[index : index + 2]), *cancels[p.train[choice.events]]} - {-1}
            own = np.array(sorted(ways_out))
            entries.append((np.full(len(own), len(row) + index), own, np.ones(len(own))))
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        self._matrix = coo_array((values, (rows, columns)), shape=(len(row) + len(p.choices), self._columns))
        self._least = np.concatenate([least_s[:always], (least_s - off_s)[always:], np.ones(len(p.choices))])
        self._is_cancel = (np.arange(self._columns) >= self._first_train).astype(float)

    def least_shift(self, limit_s: float, cancellations: int = 0) -> Found:
        cost = np.zeros(self._columns)
        cost[: self._first_option[0]] = np.append(self._p.later_cost[self._events], self._p.earlier_cost[self._events])
        cost[self._first_option[0] : self._first_train] = _CHANGE_COST
        cost[self._first_option[:-1]] = 0
        return self._solved(cost, limit_s, cancellations)

    def fewest_cancellations(self, limit_s: float) -> Found:
        return self._solved(self._is_cancel, limit_s, len(self._trains))

    def _solved(self, cost: np.ndarray, limit_s: float, cancellations: int) -> Found:
        p, events = self._p, len(self._events)
        binaries = self._columns - 2 * events
        result = milp(
            cost,
            integrality=np.arange(self._columns) >= 2 * events,
            bounds=Bounds(
                0, np.concatenate([p.latest_s[self._events], -p.earliest_s[self._events], np.ones(binaries)])
            ),
            constraints=LinearConstraint(
                vstack([self._matrix, coo_array(-self._is_cancel[None])]).tocsc(),
                np.append(self._least, -cancellations),
            ),
            options={"time_limit": max(limit_s, 0), "mip_rel_gap": 1e-7},
        )
        is_proven = result.status in (_OPTIMAL, _INFEASIBLE)
        if result.x is None or not (binaries or is_proven):
            return Found(None, is_proven)
        shift_s = np.zeros_like(p.latest_s)
        shift_s[self._events] = np.round(result.x[:events] - result.x[events : 2 * events])
        first = self._first_option.tolist()
        return Found(
            shift_s,
            is_proven,
            max(result.fun if is_proven else result.mip_dual_bound, 0),
            [int(result.x[first[index] : first[index + 1]].argmax()) for index in range(len(p.choices))],
            self._trains[result.x[self._first_train :] > 0.5].tolist(),
        )
