"""Days of the week as people type them, in English and German."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from railslack.engine.text import Text

_NAMES = (
    "mo mon monday montag",
    "tu tue tues tuesday di die dienstag",
    "we wed wednesday mi mit mittwoch",
    "th thu thur thurs thursday do don donnerstag",
    "fr fri friday fre freitag",
    "sa sat saturday sam samstag sonnabend",
    "su sun sunday so son sonn sonntag",
)
_DAY = {name + plural: day for day, names in enumerate(_NAMES) for name in names.split() for plural in ("", "s")}
_DAY |= {str(day + 1): day for day in range(7)}
_GROUPS = {
    **dict.fromkeys(("daily", "everyday", "alldays", "täglich", "taeglich", "tägl", "tgl"), range(7)),
    **dict.fromkeys(("weekday", "weekdays", "wochentag", "wochentags", "mf"), range(5)),
    # In German timetables Saturday is a working day.
    **dict.fromkeys(("werktag", "werktags", "werktage"), range(6)),
    **dict.fromkeys(("weekend", "weekends", "wochenende"), range(5, 7)),
}
_HOLIDAYS = {"holiday", "holidays", "hol", "gh", "ph", "feiertag", "feiertags", "feiertage", "ft"}
_UNTIL = {"-", "to", "bis", "thru", "through"}
_EXCEPT = {"except", "not", "excl", "excluding", "ausser", "nicht", "ohne"}
_FILLERS = {"and", "und", "u", "on", "only", "nur", "an", "am", "runs", "verkehrt", "public", "general"}
_WORD = re.compile(r"[^\W\d_]+|\d|-")


class Weekdays(NamedTuple):
    digits: str  # seven, from Monday
    names_holidays: bool = False


def _words(text: str) -> list[str]:
    text = re.sub(r"\b(week|every|all) (?=days?\b|end\b)", r"\1", text.casefold().replace("–", "-").replace("—", "-"))
    return _WORD.findall(re.sub(r"\bm-f\b", "mf", text).replace("sonn-", "sonn "))


def has_day_numbers(texts: Iterable[str]) -> bool:
    """Tell whether a column numbers its days from 1 to 7, as in 12345."""
    return any(re.fullmatch(r"[1-7 ,.-]+", text) and re.search("[2-7]", text) for text in texts)


def parse_weekdays(text: str, *, numbered: bool = False) -> Weekdays:
    """Read 1111100, 12345, 1-5, MTWTF--, Mo-Fr, Sat & Sun, daily or not Sun. `numbered` says that 1 is Monday."""
    if text == "1" and not numbered:
        raise ValueError(Text("'1' could be Monday, or 0000001 without its zeros; write the weekday as Mo or Su"))
    if re.fullmatch("[01]{1,7}", text) and text != "1":
        return Weekdays(text.zfill(7))  # a spreadsheet takes 0000011 for eleven
    places = zip(text.upper(), ("M1XY", "TD2XY", "WM3XY", "TD4XY", "F5XY", "S6XY", "S7XY"), strict=False)
    if len(text) == 7 and all(mark in f"{own}-._·N" for mark, own in places):
        return Weekdays("".join("10"[mark in "-._·N"] for mark in text.upper()))
    problem = ValueError(Text("'{text}' names no days of the week such as Mo-Fr, 12345 or 1111100", text=text))
    words = [word for word in _words(text[:200]) if word not in _FILLERS]
    listed, excepted = set[int](), set[int]()
    days, last, is_range = listed, None, False
    for word in words:
        if word in _EXCEPT:
            days, last = excepted, None
        elif word in _UNTIL and last is not None:
            is_range = True
        elif word in _DAY:
            start = last if is_range and last is not None else _DAY[word]
            days.update((start + step) % 7 for step in range((_DAY[word] - start) % 7 + 1))
            last, is_range = _DAY[word], False
        elif word in _GROUPS:
            days.update(_GROUPS[word])
        elif word not in _HOLIDAYS:
            raise problem
    if is_range or not (listed or excepted):
        raise problem
    running = (listed or set(range(7))) - excepted
    return Weekdays("".join("01"[day in running] for day in range(7)), not _HOLIDAYS.isdisjoint(words))


def weekdays_in(title: str) -> Weekdays | None:
    """Return the days that a sheet's name or title holds among other words, as in 'Line 2 Saturday'."""
    words = _words(title[:300])
    is_day = [word in _GROUPS or (word in _DAY and not word.isdecimal()) for word in words]
    # Short forms such as "do", "so" and "mit" are ordinary words too, so they must make up most of the title.
    is_plain = any(day and len(word) > 4 for word, day in zip(words, is_day, strict=True))
    if not any(is_day) or not (is_plain or 3 * sum(is_day) >= sum(map(str.isalpha, words)) or "-" in words):
        return None
    first, last = is_day.index(True), len(words) - is_day[::-1].index(True)
    first -= first > 0 and words[first - 1] in _EXCEPT
    with suppress(ValueError):
        return parse_weekdays(" ".join(words[first:last]))._replace(names_holidays=not _HOLIDAYS.isdisjoint(words))
    return None
