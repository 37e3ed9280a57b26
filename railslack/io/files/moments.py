"""Times in tables, which may carry a date, an offset from UTC, both or neither."""

import datetime as dt
import zoneinfo
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
import polars as pl

from railslack.engine.clock import DAY_S
from railslack.engine.text import Text
from railslack.io.files.tables import LINE, Cells
from railslack.io.files.times import time_parser
from railslack.io.files.values import parse_date

_OFFSET = r"(?<offset>[Zz]|UTC|GMT|[+-]\d\d(?::?\d\d)?)"
_DATED = rf"^(?<day>\d+[-./]\d+[-./]\d+)[T ]\s*(?<clock>.+?)\s*{_OFFSET}?$"
_UNDATED = rf"^(?<clock>\d+:[\d:.]+)\s*{_OFFSET}$"
_EXCEL_DAY = r"^(1899|1900)-|\.(1899|1900) "
# Railways change their clocks on the nights that one of these does.
_USUAL_ZONES = ("Europe/Berlin", "Europe/London", "America/New_York")


def day_numbers(table: Cells, rows: pl.DataFrame, column: str, day_first: bool | None) -> np.ndarray:
    parse = partial(parse_date, day_first=day_first)
    return table.parsed(rows, column, lambda text: parse(text).toordinal()).to_numpy()


def _offset_s(text: str) -> float:
    if text.isalpha():
        return 0
    hours, minutes = int(text[1:3]), int(text[3:].lstrip(":") or 0)
    if hours > 14 or minutes > 59:
        raise ValueError(Text("'{text}' is no offset from UTC", text=text))
    return int(f"{text[0]}1") * (hours * 3600 + minutes * 60)


def clock_parser(rows: pl.DataFrame, columns: Sequence[str]) -> Callable[[str], float]:
    """Return the parser for the times in these columns, which are taken to be typed in one way."""
    distinct = pl.concat([rows[column].cast(pl.String).unique() for column in columns])
    return cache(time_parser(distinct.filter(~distinct.str.contains(":", literal=True))))


def moments(
    table: Cells, rows: pl.DataFrame, column: str, day_first: bool | None, parse_time: Callable[[str], float]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the day number, the seconds on the clock and the offset from UTC; NaN for what is not given."""
    texts, nothing = rows[column], np.full(len(rows), np.nan)
    if (texts.str.len_bytes().max() or 0) <= 11:  # type: ignore[operator]
        return nothing, table.parsed(rows, column, parse_time).to_numpy(), nothing
    parts = texts.str.extract_groups(_DATED).struct.unnest().with_columns(texts, rows[LINE])
    is_dated = pl.col("day").is_not_null() & ~pl.col(column).str.contains(_EXCEL_DAY)
    days = parts.select(LINE, pl.when(is_dated).then("day").alias(column))
    clocks = parts.select(LINE, pl.when(is_dated).then("clock").otherwise(column).alias(column))
    clock_s = table.parsed(clocks, column, parse_time).to_numpy()
    return day_numbers(table, days, column, day_first), clock_s, table.parsed(parts, "offset", _offset_s).to_numpy()


def zoned_moments(
    table: Cells, rows: pl.DataFrame, column: str, day_first: bool | None, parse_time: Callable[[str], float]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Like `moments`, but a time without a date may have an offset too."""
    if not rows[column].unique().str.contains(_UNDATED).any():
        return moments(table, rows, column, day_first, parse_time)
    parts = rows[column].str.extract_groups(_UNDATED).struct.unnest().with_columns(rows[column], rows[LINE])
    clocks = parts.select(LINE, pl.coalesce("clock", column).alias(column))
    day, clock_s, offset_s = moments(table, clocks, column, day_first, parse_time)
    return day, clock_s, np.fmax(offset_s, table.parsed(parts, "offset", _offset_s).to_numpy())


@cache
def _clock_change(zone: str, day: int) -> tuple[float, float]:
    """Return when on that day the clocks start to be unreliable, and by how much they go forward."""
    midnight = dt.datetime.fromordinal(day).replace(tzinfo=zoneinfo.ZoneInfo(zone))
    offsets = [midnight.replace(hour=hour, fold=0).utcoffset() or dt.timedelta() for hour in range(7)]
    hour = next((hour for hour in range(1, 7) if offsets[hour] != offsets[0]), 0)
    return (hour - 1) * 3600.0, (offsets[hour] - offsets[0]).total_seconds()


def across_clock_changes(day: np.ndarray, planned_s: np.ndarray, delay_s: np.ndarray, zone: str | None) -> np.ndarray:
    """Take the hour out of delays that were read off a clock while it changed.

    With a time zone they are corrected in place. Without one, the rows in doubt are marked.
    """
    doubtful = np.zeros(len(day), bool)
    clock_s = (planned_s + delay_s) % DAY_S
    for row in np.flatnonzero((clock_s < 7 * 3600) & (np.abs(delay_s) >= 1200)).tolist():
        actual_day = int(day[row] + (planned_s[row] + delay_s[row]) // DAY_S)
        for name in [zone] if zone else _USUAL_ZONES:
            from_s, forward_s = _clock_change(name, min(max(actual_day, 2), 3_000_000))
            due_s = clock_s[row] - delay_s[row]
            skipped = forward_s > 0 and due_s < from_s + forward_s <= clock_s[row] and delay_s[row] > forward_s - 600
            repeated = forward_s < 0 and from_s <= clock_s[row] < due_s < from_s - forward_s
            if (skipped or repeated) and zone:
                delay_s[row] -= forward_s
            doubtful[row] |= (skipped or repeated) and not zone
    return doubtful
