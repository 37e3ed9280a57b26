"""How far a time zone's clocks are ahead of UTC."""

import datetime as dt
import zoneinfo

import numpy as np

from railslack.engine.clock import DAY_S

_STEP_S = 900  # clocks change on a quarter of an hour


def utc_offset_s(zone: str, utc_s: np.ndarray) -> np.ndarray:
    """Return the offset at each moment, which is in seconds since the start of day number 0. NaN stays NaN."""
    place, offset_s = zoneinfo.ZoneInfo(zone), np.full(len(utc_s), np.nan)
    given = np.flatnonzero(~np.isnan(utc_s))
    steps, which = np.unique(np.clip(utc_s[given], 3 * DAY_S, 3e6 * DAY_S) // _STEP_S, return_inverse=True)
    first = dt.datetime(1, 1, 1, tzinfo=dt.UTC)
    moments = (first + dt.timedelta(seconds=step * _STEP_S - DAY_S) for step in steps.tolist())
    offsets = [(moment.astimezone(place).utcoffset() or dt.timedelta()).total_seconds() for moment in moments]
    offset_s[given] = np.array(offsets)[which]
    return offset_s
