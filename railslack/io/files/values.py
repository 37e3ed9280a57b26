"""Numbers, dates and durations as people and programs write them. Each parser raises ValueError."""

import datetime as dt
import re
from functools import lru_cache

from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.records import LONGEST_S
from railslack.engine.text import Text

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_ISO_DATE = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)(?:[T ].*|Z|[+-]\d\d:\d\d)?", re.ASCII)
_GERMAN_DATE = re.compile(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}|\d\d)(?: .*)?", re.ASCII)
_SLASHED_DATE = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4}|\d\d)(?: .*)?", re.ASCII)
_MONTH = r"([^\W\d]{3,9})"
_NAMED_DATE = re.compile(rf"(?:(\d\d?)\.?[ /-]?{_MONTH}|{_MONTH}\.? (\d\d?))[.,]?[ /-](\d{{4}}|\d\d)(?: .*)?")
_MONTHS = {
    name: month
    for month, names in enumerate(
        ["jan", "feb", "mar,mär,mrz", "apr", "may,mai", "jun", "jul", "aug", "sep", "oct,okt", "nov", "dec,dez"],
        start=1,
    )
    for name in names.split(",")
}
_PART = r"(?:(\d+(?:\.\d+)?){})?"
_ISO_DURATION = re.compile(
    f"P(?:0+Y)?(?:0+M)?{_PART.format('D')}(?:T{''.join(map(_PART.format, 'HMS'))})?", re.ASCII | re.IGNORECASE
)
_FLAGS = {
    **dict.fromkeys(("true", "1", "yes", "ja", "wahr", "x"), True),
    **dict.fromkeys(("false", "0", "no", "nein", "falsch"), False),
}


def parse_number(text: str) -> float:
    if _GROUPED.fullmatch(text):
        raise ValueError(Text("'{text}' could have a decimal comma or a thousands separator", text=text))
    if not _NUMBER.fullmatch(text):
        raise ValueError(Text("'{text}' is not a number", text=text))
    return float(text.replace(",", "."))


def checked_duration(seconds: float, text: str) -> float:
    if not 0 <= seconds <= LONGEST_S:
        raise ValueError(Text("'{text}' is negative or longer than six weeks", text=text))
    return seconds


def parse_seconds(text: str) -> float:
    return checked_duration(parse_number(text), text)


@lru_cache(4096)  # files repeat their sequence numbers, and their durations
def parse_integer(text: str) -> int:
    number = parse_number(text)
    if number % 1 or abs(number) > 2**31:
        raise ValueError(Text("'{text}' is not a whole number of a usual size", text=text))
    return int(number)


def parse_count(text: str) -> int:
    if (number := parse_integer(text)) < 1:
        raise ValueError(Text("'{text}' is less than 1", text=text))
    return number


def parse_flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise ValueError(Text("'{text}' is neither true nor false", text=text))
    return _FLAGS[text.lower()]


@lru_cache(4096)
def parse_iso_duration(text: str) -> float:
    match = _ISO_DURATION.fullmatch(text)
    if match is None or not any(map(str.isdigit, text)):
        raise ValueError(Text("'{text}' is not a duration such as PT1M30S", text=text))
    seconds = sum(float(part or 0) * unit for part, unit in zip(match.groups(), (86_400, 3600, 60, 1), strict=True))
    return checked_duration(seconds, text)


def parse_date(text: str, day_first: bool | None = None) -> dt.date:
    """Read 2026-03-02, 20260302, 2 Mar 2026 or 02.03.2026. With slashes, the numbers must settle which is the day."""
    if (match := _ISO_DATE.fullmatch(text)) and (match[2] or match.end(4) == 8):
        year, month, day = int(match[1]), int(match[3]), int(match[4])
    elif match := _GERMAN_DATE.fullmatch(text):
        year, month, day = int(match[3]) + (2000 if len(match[3]) == 2 else 0), int(match[2]), int(match[1])
    elif match := _SLASHED_DATE.fullmatch(text):
        year, day, month = int(match[3]) + (2000 if len(match[3]) == 2 else 0), int(match[1]), int(match[2])
        if day_first is None and month != day and max(day, month) <= 12:
            raise ValueError(Text("'{text}' could be day/month or month/day; write it as YYYY-MM-DD", text=text))
        if day_first is False or (day_first is None and month > 12):
            day, month = month, day
    elif (match := _NAMED_DATE.fullmatch(text)) and (name := (match[2] or match[3])[:3].lower()) in _MONTHS:
        year, month, day = int(match[5]) + (2000 if len(match[5]) == 2 else 0), _MONTHS[name], int(match[1] or match[4])
    elif re.fullmatch(r"[2-6]\d{4}", text):  # a spreadsheet's date that has lost its format
        return dt.date(1899, 12, 30) + dt.timedelta(int(text))
    else:
        raise ValueError(Text("'{text}' is not a date such as 2026-03-02", text=text))
    try:
        return dt.date(year, month, day)
    except ValueError:
        raise ValueError(Text("'{text}' is not a day of the calendar", text=text)) from None


def calendar_fields(calendar: Calendar | None, start_name: str) -> dict[str, str]:
    """Return a calendar as our formats write it; they differ in what they call its first day."""
    if calendar is None:
        return {}
    if calendar.valid_from is None:
        return {"weekdays": calendar.days}
    return {start_name: calendar.valid_from.isoformat(), "days": calendar.days}
