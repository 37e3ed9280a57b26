"""Clock times and durations as planners write them. Time runs on past 24:00."""

import re
from typing import Any

from railslack.engine.text import Text

DAY_S = 86_400
_WITH_COLONS = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_DIGITS_ONLY = re.compile(r"(\d{1,2})([0-5]\d)()", re.ASCII)


def parse_clock(text: str) -> float:
    """Return the seconds from the start of the operating day for h:mm, hh:mm:ss, hmm or hhmm."""
    text = text.strip()
    match = _WITH_COLONS.fullmatch(text) or _DIGITS_ONLY.fullmatch(text)
    if match is None:
        raise ValueError(Text("'{text}' is not a time such as 7:05, 07:05:30, 705 or 2510", text=text))
    hours, minutes, seconds = match.groups()
    return int(hours) * 3600 + int(minutes) * 60 + float(seconds or 0)


def as_seconds(time: float | str) -> float:
    return parse_clock(time) if isinstance(time, str) else float(time)


def is_within(time_s: Any, start_s: Any, end_s: Any) -> Any:
    """From the start until before the end, by the station clock: 25:00 is 01:00. Also for arrays."""
    length_s = (end_s > start_s) * (end_s - start_s) + (end_s <= start_s) * ((end_s - start_s) % DAY_S)
    return (time_s - start_s) % DAY_S < length_s


def format_clock(time_s: float) -> str:
    """Return hh:mm, with seconds only where there are some."""
    minutes, milliseconds = divmod(round(abs(time_s) * 1000), 60_000)
    text = f"{'-' if time_s < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{milliseconds / 1000:06.3f}".rstrip("0").rstrip(".") if milliseconds else text


def format_duration(duration_s: float) -> str:
    minutes, seconds = divmod(round(abs(duration_s)), 60)
    sign = "-" if round(duration_s) < 0 else ""
    if not minutes:
        return f"{sign}{seconds} s"
    if minutes > 180:
        return f"{sign}{minutes // 60} h {minutes % 60} min".removesuffix(" 0 min")
    return f"{sign}{minutes} min {seconds} s" if seconds else f"{sign}{minutes} min"
