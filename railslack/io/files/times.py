"""Clock times and durations as people type them into cells. Each parser raises ValueError."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache, partial

from railslack.engine.clock import DAY_S, parse_clock
from railslack.engine.text import Text
from railslack.io.files.values import checked_duration, parse_number

_PLAIN = re.compile(r"\d\d?:\d\d(?::\d\d)?")
_EXCEL_TIME = re.compile(
    r"(?:1899-12-3[01]|3[01]\.12\.1899|1900-01-(?P<iso>\d\d)|(?P<german>\d\d?)\.0?1\.1900)[ T](?P<time>[\d:.]+)"
)
_TWELVE_HOURS = re.compile(r"(\d\d?)((?:[:.]?\d\d){0,2})\s*([ap])\.?\s?m\.?", re.IGNORECASE)
_WITH_H = re.compile(r"(\d\d?) ?h ?(\d\d)?(?: ?m(?:in)?(?: ?(\d\d) ?s?)?)?", re.IGNORECASE)
_LATER_DAY = re.compile(r"(.+?)\s*\(?\+\s?([1-3])\s?[dt]?\)?", re.IGNORECASE)
_PARTS_S = {"½": 30, " 1/2": 30, "¼": 15, "¾": 45}
_DAY_FRACTION = re.compile(r"[012][.,]\d{3,}")
_DECIMAL = re.compile(r"(\d\d?)[.,](\d\d?)")
_WITH_UNITS = re.compile(
    r"(?:(?P<h>[\d.,]+) ?(?:h|hrs?|hours?|std)\.? ?)?"
    r"(?:(?P<min>[\d.,]+) ?(?:m|mins?|minutes?|minuten|['′])\.? ?)?"
    r"(?:(?P<s>[\d.,]+) ?(?:s|secs?|sek|seconds?|sekunden|[\"″])\.?)?",
    re.IGNORECASE,
)


@lru_cache(1 << 17)  # a day has 86,400 seconds, and records repeat them block after block
def parse_table_time(text: str) -> float:
    """Read a time that needs no neighbours: 7:05, 7.05, 7h05, 7:05½, 7:05 PM, 0:05+1, or a spreadsheet's own."""
    try:
        return checked_duration(_seconds(text.replace("：", ":")), text)
    except ValueError as problem:
        if "could be" in str(problem) or "six weeks" in str(problem):
            raise
        raise ValueError(Text("'{text}' is not a time such as 7:05, 07:05:30, 705 or 2510", text=text)) from None


def _seconds(text: str) -> float:
    if _PLAIN.fullmatch(text):
        return parse_clock(text)
    if match := _EXCEL_TIME.fullmatch(text):
        # Excel shows 25:10 as 01:10 on 1 January 1900.
        return parse_clock(match["time"]) + DAY_S * int(match["iso"] or match["german"] or 0)
    if len(text) > 30:
        raise ValueError
    if match := _LATER_DAY.fullmatch(text):
        return _seconds(match[1]) + DAY_S * int(match[2])
    for part, part_s in _PARTS_S.items():
        if text.endswith(part):
            return _seconds(text.removesuffix(part).strip()) + part_s
    if match := _TWELVE_HOURS.fullmatch(text):
        clock_s = parse_clock(match[1] + (match[2].replace(".", ":") or ":00"))
        return clock_s % (DAY_S / 2) + DAY_S / 2 * (match[3].lower() == "p")
    if match := _WITH_H.fullmatch(text):
        return parse_clock(":".join(part or "00" for part in match.groups()))
    if _DAY_FRACTION.fullmatch(text):
        return round(float(text.replace(",", ".")) * DAY_S)
    if re.fullmatch(r"0[.,](5|25|75)", text):
        raise ValueError(
            Text("'{text}' could be a clock time or a fraction of a day; format the cell as a time", text=text)
        )
    text = re.sub(r"(?i)\s*(uhr|hrs?|h)\.?$", "", text)
    return parse_clock(text if ":" in text else re.sub("[.,]", ":", text))


def time_parser(texts: Iterable[str]) -> Callable[[str], float]:
    """Return the parser for a table's times, given all of them.

    A spreadsheet saves 8.10 as 8.1, 8.00 as 8 and 0005 as 5. Only the other cells tell what such a number means.
    """
    numbers = [text for text in texts if len(text) < 25 and re.fullmatch(r"\d+([.,]\d+)?", text, re.ASCII)]
    minutes = [match[2].ljust(2, "0") for text in numbers if (match := _DECIMAL.fullmatch(text))]
    if any(map(_DAY_FRACTION.fullmatch, numbers)) and all(float(n.replace(",", ".")) < 3 for n in numbers):
        return partial(_with_numbers, lambda number: round(number * DAY_S))
    if any(part >= "60" for part in minutes) and any(not _DAY_FRACTION.fullmatch(text) for text in numbers):
        return partial(_with_numbers, None)
    if set(minutes) - {"00", "25", "50"} or (minutes and all(map(_has_two_decimals, numbers))):
        return partial(_with_numbers, lambda number: parse_clock(f"{number:.2f}".replace(".", ":")))
    if not minutes and 2 * sum(len(text) in (5, 6) for text in numbers) > len(numbers):
        return lambda text: parse_table_time(re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3", text.zfill(6)))
    if not minutes and any(len(text) in (3, 4) for text in numbers):
        return lambda text: parse_table_time(text.zfill(4) if text.isdecimal() else text)
    return parse_table_time


def _has_two_decimals(text: str) -> bool:
    return text[-3:-2] in (".", ",")


def _with_numbers(to_seconds: Callable[[float], float] | None, text: str) -> float:
    if not re.fullmatch(r"\d\d?([.,]\d\d?)?", text, re.ASCII):
        return parse_table_time(text)
    try:
        if to_seconds is not None:
            return to_seconds(parse_number(text))
    except ValueError:
        return parse_table_time(text)
    raise ValueError(
        Text("'{text}' could be hours and minutes or decimal hours, as some cells pass .59; write h:mm", text=text)
    )


def parse_duration_cell(text: str, unit_s: int) -> float:
    """Read h:mm, a number with its own unit such as 1 h 30 min, or a bare number in `unit_s`."""
    if ":" in text or _WITH_H.fullmatch(text):
        return parse_table_time(text)
    if len(text) < 40 and (match := _WITH_UNITS.fullmatch(text)) and any(match.groups()):
        parts_s = (
            parse_number(part or "0") * part_s for part, part_s in zip(match.groups(), (3600, 60, 1), strict=True)
        )
        return checked_duration(sum(parts_s), text)
    return checked_duration(parse_number(text) * unit_s, text)
