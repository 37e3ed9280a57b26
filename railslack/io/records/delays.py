"""Works out planned times and delays from times that may be local, in UTC or at any other offset."""

from typing import NamedTuple

import numpy as np
import polars as pl

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Diagnostic, Origin, warning
from railslack.engine.learning.zones import utc_offset_s
from railslack.io.files.moments import across_clock_changes
from railslack.io.files.source import Source

_ZONE_FIX = "State the time zone in the settings, as in timezone = 'Europe/Berlin'."


class Moments(NamedTuple):
    """NaN stands for what is not given."""

    day: np.ndarray
    clock_s: np.ndarray
    offset_s: np.ndarray

    def utc_s(self, operating_day: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(self.day), operating_day, self.day) * DAY_S + self.clock_s - self.offset_s

    def in_zone(self, zone: str | None, operating_day: np.ndarray) -> "Moments":
        """Return the times that have an offset as that zone's clocks show them."""
        if zone is None or np.isnan(self.offset_s).all():
            return self
        offset_s = utc_offset_s(zone, self.utc_s(operating_day))
        moved_s = np.nan_to_num(offset_s - self.offset_s)
        days = np.where(
            np.isnan(self.day) & (self.clock_s >= DAY_S), 0, (self.clock_s + moved_s) // DAY_S * (moved_s != 0)
        )
        return Moments(self.day + days, self.clock_s + moved_s - days * DAY_S, offset_s)


def in_utc(source: Source, lines: pl.Series, times: dict[str, Moments]) -> np.ndarray:
    """Mark the rows that are planned in UTC. Without a zone, any other offset is taken for the local one."""
    is_utc, is_mixed = np.zeros((2, len(lines)), bool)
    for event in ("arrival", "departure"):
        due, real = times[f"planned_{event}"], times[f"actual_{event}"]
        is_utc |= due.offset_s == 0
        for one, other in ((due, real), (real, due)):
            is_mixed |= (one.offset_s == 0) & np.isnan(other.offset_s) & ~np.isnan(other.clock_s)
    if is_mixed.any():
        cause = "One time is in UTC and the other is local, so the delay depends on the time zone."
        raise source.failure("time-zone-unknown", cause, _ZONE_FIX, lines[int(is_mixed.argmax())])
    return is_utc


def zone_unknown(origin: Origin) -> Diagnostic:
    cause = "The times are in UTC and no time zone is stated, so hours and visits on a loop may be mistaken."
    return warning("time-zone-unknown", origin, cause, _ZONE_FIX)


def delays_s(day: np.ndarray, due: Moments, real: Moments, zone: str | None) -> tuple[np.ndarray, ...]:
    """Return the planned times, the delays, and which of these are in doubt because the clocks changed."""
    planned_s = due.clock_s + np.nan_to_num(due.day - day) * DAY_S
    # Without both dates, a train is taken to be less than twelve hours off its time.
    by_clock_s = (real.clock_s - due.clock_s + DAY_S / 2) % DAY_S - DAY_S / 2
    days = real.day - due.day
    delay_s = np.where(np.isnan(days), by_clock_s, days * DAY_S + real.clock_s - due.clock_s)
    is_local = np.isnan(real.offset_s - due.offset_s)
    if zone is not None:
        for known, other, sign in ((due, real, 1), (real, due, -1)):
            rows = np.flatnonzero(~np.isnan(known.offset_s + delay_s) & np.isnan(other.offset_s))
            if len(rows):
                delay_s[rows] = _to_local_s(zone, known.utc_s(day)[rows], known.offset_s[rows], delay_s[rows], sign)
                is_local[rows] = False
    doubtful, local = np.zeros(len(day), bool), np.flatnonzero(is_local & (np.abs(delay_s) >= 1200))
    own_s = delay_s[local]
    doubtful[local] = across_clock_changes(day[local], planned_s[local], own_s, zone)
    delay_s[local] = own_s
    return planned_s, delay_s - np.nan_to_num(real.offset_s - due.offset_s), doubtful


def _to_local_s(zone: str, utc_s: np.ndarray, offset_s: np.ndarray, by_clock_s: np.ndarray, sign: int) -> np.ndarray:
    """Return the delay where only one time has an offset: the planned if `sign` is 1, the actual if it is -1.

    The other is on the clock of the day before or of the day after. If both can be, a train is late rather than early.
    """
    offsets_s = np.array([utc_offset_s(zone, utc_s + side * DAY_S) for side in (-1, 1)])
    delay_s = by_clock_s + sign * (offset_s - offsets_s)
    can_be = np.array([utc_offset_s(zone, utc_s + sign * own_s) for own_s in delay_s]) == offsets_s
    unlikely = np.abs(delay_s) + DAY_S * (delay_s < -600) + 2 * DAY_S * ~can_be
    return np.where(unlikely[0] <= unlikely[1], delay_s[0], delay_s[1])
