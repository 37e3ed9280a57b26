"""The states of events, which all versions and branches of a study share."""

import threading
from typing import Any

import numpy as np

from railslack.engine.propagation.incremental import Rows, copy_values


def empty_rows(rows: int, values: int) -> Rows:
    return Rows(np.empty(values, np.float32), *np.zeros((2, rows), np.int64), *np.zeros((2, rows)))


def with_room(rows: int, width: int) -> Rows:
    """Untouched pages cost nothing, so ample room is cheaper than growing."""
    rows += rows // 2 + 4096
    return empty_rows(rows, rows * width)


class Store:
    """Rows are only ever appended, so whoever knows a row's number can rely on it."""

    def __init__(self, rows: Rows, count: int, used: int) -> None:
        self.rows, self.count, self.used = rows, count, used  # the rows and the values that are taken
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        with self._lock:
            rows = Rows(self.rows.values[: self.used], *(column[: self.count] for column in self.rows[1:]))
            return Store, (rows, self.count, self.used)

    def taken(self, rows: np.ndarray) -> Rows:
        return Rows(self.rows.values, *(column[rows] for column in self.rows[1:]))

    def append(self, new: Rows) -> np.ndarray | None:
        """Return the numbers of the new rows, or None if there is no room for them."""
        with self._lock:
            rows = slice(self.count, self.count + len(new.start))
            values = slice(self.used, self.used + len(new.values))
            if rows.stop > len(self.rows.start) or values.stop > len(self.rows.values):
                return None
            self.count, self.used = rows.stop, values.stop
        self.rows.values[values] = new.values
        for column, own in zip(self.rows[1:], (new.start + values.start, *new[2:]), strict=True):
            column[rows] = own
        return np.arange(rows.start, rows.stop)

    def only(self, rows: np.ndarray, new: Rows) -> "Store":
        """Return another store with these rows, numbered from 0, and with room for the new ones and many more."""
        old = self.taken(rows)
        count, used = len(rows) + len(new.start), int(old.length.sum())
        fresh = with_room(count, (used + len(new.values)) // count + 1)
        for column, own in zip(fresh[1:], (np.cumsum(old.length) - old.length, *old[2:]), strict=True):
            column[: len(rows)] = own
        copy_values(old, fresh)
        return Store(fresh, len(rows), used)
