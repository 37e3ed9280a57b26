"""Dependencies between trains, in columns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

# The source of an activity that no event precedes, such as a train's entry.
OUTSIDE = -1


class Kind(IntEnum):
    """What an activity is. Where several join the same two events, the earlier kind is charged first."""

    ENTRY = 0
    RUN = 1
    DWELL = 2
    SIGN_ON = 3
    VEHICLE = 4
    CREW = 5
    CONNECTION = 6
    HEADWAY = 7

    @property
    def label(self) -> str:
        return self.name.lower()


LINK_KINDS = (Kind.VEHICLE, Kind.CREW, Kind.CONNECTION, Kind.HEADWAY)

# Source event, target event, minimum, longest wait, owner, item, extra periods.
LinkRow = tuple[int, int, float, float, int, int, int]


@dataclass(frozen=True, eq=False)
class Links:
    kind: np.ndarray
    source: np.ndarray
    target: np.ndarray
    minimum_s: np.ndarray  # NaN where the settings decide
    max_wait_s: np.ndarray  # infinite where the train waits however long it takes
    owner: np.ndarray  # index of the circulation, shift, connection or headway record; -1 without one
    item: np.ndarray  # index of the leg that the link leads to, among its owner's items
    extra_periods: np.ndarray

    @classmethod
    def of_rows(cls, kind: Kind, rows: Sequence[LinkRow]) -> "Links":
        source, target, minimum_s, max_wait_s, *rest = np.array(rows, dtype=float).reshape(-1, 7).T
        source, target, *rest = (column.astype(np.int64) for column in (source, target, *rest))
        return cls(np.full(len(rows), kind, np.int8), source, target, minimum_s, max_wait_s, *rest)

    @classmethod
    def between(cls, kind: Kind, source: np.ndarray, target: np.ndarray, minimum_s: np.ndarray) -> "Links":
        """Return activities that follow from the timetable and have no record of their own."""
        count = len(target)
        nobody = np.full(count, -1)
        kinds = np.full(count, kind, np.int8)
        return cls(kinds, source, target, minimum_s, np.full(count, np.inf), nobody, nobody, np.zeros(count, np.int64))

    @classmethod
    def joined(cls, parts: Sequence["Links"], rows: np.ndarray | slice = slice(None)) -> "Links":
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts])[rows] for f in fields(cls)))

    def take(self, rows: np.ndarray) -> "Links":
        return Links(*(getattr(self, f.name)[rows] for f in fields(self)))

    def __len__(self) -> int:
        return len(self.kind)
