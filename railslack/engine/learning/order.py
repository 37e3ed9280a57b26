"""How often the records show a train leaving ahead of the late one that it was planned to follow."""

from typing import NamedTuple

import numpy as np

from railslack.engine.learning.records import Records

# A band holds the leaders that left more than its edge past the follower's slot, up to and with the next edge.
BAND_EDGES_S = (0, 120, 300, 600)


class Counts(NamedTuple):
    """By band."""

    cases: np.ndarray
    follower_first: np.ndarray


def _following(r: Records) -> tuple[np.ndarray, np.ndarray]:
    """Return the departures of leader and follower, by each day's own planned times among the trains that ran."""
    starts = r.run_starts
    goes_on = np.repeat(np.logical_or.reduceat(~np.isnan(r.delay_s), starts[:-1]), np.diff(starts))
    goes_on[starts[1:] - 1] = False
    own = np.flatnonzero(goes_on & ~r.is_arrival)
    queue = (r.day[own].astype(np.int64) * len(r.stations) + r.station[own]) * len(r.stations) + r.station[own + 1]
    order = np.lexsort((r.planned_s[own], queue))
    own, queue = own[order], queue[order]
    leader, follower = own[:-1], own[1:]
    # Trains with one planned time, such as coupled ones, have no order to change.
    is_pair = (queue[:-1] == queue[1:]) & (r.planned_s[leader] < r.planned_s[follower])
    is_pair &= r.train[leader] != r.train[follower]
    return leader[is_pair], follower[is_pair]


def count_changes(records: Records, used: Records) -> Counts:
    """Count the pairs whose rows are both `used`. The other trains still stand between those that they separate."""
    r, is_used = records, np.zeros(records.rows + 1, bool)
    is_used[used.row] = True
    leader, follower = _following(r)
    leader_s, follower_s = (r.planned_s[own].astype(float) + r.delay_s[own] for own in (leader, follower))
    past_s = leader_s - r.planned_s[follower]
    is_case = (past_s > 0) & ~np.isnan(follower_s) & is_used[r.row[leader]] & is_used[r.row[follower]]
    band, is_changed = np.searchsorted(BAND_EDGES_S, past_s[is_case]) - 1, (follower_s < leader_s)[is_case]
    return Counts(*(np.bincount(own, minlength=len(BAND_EDGES_S)) for own in (band, band[is_changed])))
