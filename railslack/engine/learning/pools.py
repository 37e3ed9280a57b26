"""Pools what was learnt on runs by their length, for track that the records do not know."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from railslack.engine.graph.learnt_sections import ENOUGH
from railslack.engine.plan.day import Day

# Night, the two peaks, and the hours between.
BANDS = (("06:00", "09:30"), ("09:30", "15:30"), ("15:30", "19:00"), ("19:00", "06:00"))
_LEAST_OBSERVATIONS = 10 * ENOUGH


def length_class(planned_s: np.ndarray) -> np.ndarray:
    """Each class holds runs up to twice as long as the one before."""
    return np.asarray(np.log2(np.maximum(planned_s, 120) / 120), np.int64)


def pools_of(
    day: Day, runs: np.ndarray, planned_s: np.ndarray, days: np.ndarray
) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
    """Yield the scope and the runs of each pool, from the general to the particular. `runs` are arrivals."""
    t, length = day.timetable, length_class(planned_s[runs])
    for key, names in ((None, [""] * len(t.numbers)), ("category", t.categories), ("line", t.lines)):
        distinct, name = np.unique(np.array(names)[day.train[runs]], return_inverse=True)
        if key and len(distinct) == 1:
            continue
        label = name * (length.max() + 1) + length
        order = np.argsort(label, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(label[order])) + 1):
            own = str(distinct[name[members[0]]])
            if key is None or (own and days[runs[members]].sum() >= _LEAST_OBSERVATIONS):
                yield ({key: (own,)} if key else {}), runs[members]
