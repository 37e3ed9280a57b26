"""Which of a sheet's cells are times, where no header says so."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache

from railslack.engine.clock import DAY_S
from railslack.engine.text import Text
from railslack.io.files.tables import FAILED_CELL
from railslack.io.files.times import parse_table_time, time_parser
from railslack.io.files.workbook import column_letters
from railslack.io.formats.sheets.findings import Finding
from railslack.io.formats.sheets.grid import Grid, Row

_DATE = re.compile(r"(?!1899|1900)\d{4}-\d\d-\d\d[ T](?=\d)")
# The notations, from the one that no other kind of cell is mistaken for.
_NOTATIONS = tuple(
    map(re.compile, (r"(?s).*\d\s?[:hH：]\s?\d\d.*", r"[0-3]?\d[.,]\d\d?\D{0,5}|[012][.,]\d{3,}", r"\d{3,6}\D?"))
)
_MARKED = re.compile(r"[(\[]?(?:[^\W\d]|[^\w\s])?\s?(\d[\d:.½]{2,8})\s?(?:[^\W\d]{1,2}|[^\w\s]{1,2})?[)\]]?")
_PAIR = re.compile(r"\s*(?:\n|/|-|–|\s)\s*")
_DAY_WORD = re.compile(
    r"(?i)\b(mon|tues?|wed|thur?s?|fri|sat|sun"
    r"|(mon|tues|wednes|thurs|fri|satur|sun|week|holi)days?|\w+tags?|mo ?- ?fr|sa|so)\b"
)


def is_plain_time(text: str | None) -> bool:
    """Tell whether a cell is a time by its own look: 8:05, 8h05 or 8.05, but not 805."""
    return bool(
        text and any(n.fullmatch(text) for n in _NOTATIONS[:2]) and seconds_in(text, parse_table_time) is not None
    )


def seconds_in(text: str, parse: Callable[[str], float]) -> float | None:
    try:
        time_s = parse(_DATE.sub("", text))
    except ValueError:
        return None
    return time_s if time_s < 2 * DAY_S else time_s % DAY_S


def has_times(row: Row) -> bool:
    return sum(map(is_plain_time, row.cells)) > 1


class Clock:
    """A sheet writes its times in one notation. So among 8:05 and 8:20, 805 is a train's number."""

    def __init__(self, rows: Iterable[Row]) -> None:
        texts = Counter(cell for row in rows for cell in row.cells if cell and len(cell) < 40)
        fitting = [[text for text in texts if notation.fullmatch(text)] for notation in _NOTATIONS]
        counts = [sum(texts[text] for text in own) for own in fitting]
        style = (
            0
            if counts[0] > counts[1] / 4 and counts[0] > 1
            else 1
            if counts[1] > counts[2] / 4 and counts[1] > 1
            else 2
        )
        self._style = style
        self._parse = time_parser(text for text in fitting[style] if not re.fullmatch(r"\d\d?[.,][6-9]\d?", text))
        self.is_time, self.seconds = cache(self._is_time), cache(self._in_a_column_of_times)

    def _is_time(self, text: str | None) -> bool:
        return bool(text and _NOTATIONS[self._style].fullmatch(text) and self._times(text)[0])

    def is_full_hour(self, text: str | None) -> bool:
        """Tell whether a cell may be 8.00, which a spreadsheet saves as 8. Only its place can say that it is."""
        return self._style == 1 and text is not None and text.isdecimal() and self.seconds(text) is not None

    def _in_a_column_of_times(self, text: str) -> float | None:
        if text.isdecimal() and (self._style == 0 or (self._style == 1 and len(text) > 2)):
            return None
        return seconds_in(text, self._parse)

    def _times(self, text: str) -> tuple[list[float], bool]:
        """Return a cell's time, or its arrival and departure; and whether a mark stands beside it."""
        if (time_s := self.seconds(text)) is not None:
            return [time_s], False
        if len(parts := _PAIR.split(text)) == 2 and all(_NOTATIONS[self._style].fullmatch(part) for part in parts):
            pair = [time_s for time_s in map(self.seconds, parts) if time_s is not None]
            return pair if len(pair) == 2 else [], False
        if (match := _MARKED.fullmatch(text)) and (time_s := self.seconds(match[1])) is not None:
            return [time_s], True
        return [], False

    def read(self, grid: Grid, text: str | None, column: int, line: int) -> list[float]:
        """Return the times in a cell that should hold one, and report whatever else it holds."""
        if not text:
            return []
        times_s, is_marked = self._times(text)
        if is_marked or not times_s:
            example = Text(
                "'{text}' in {column}{line}", text=" ".join(text.split())[:30], column=column_letters(column), line=line
            )
            if is_marked:
                grid.note(Finding.FOOTNOTE, example, line)
            elif re.search(r"\d[:.h]|[:.]\d|^\d{1,4}$", text) or re.fullmatch(FAILED_CELL, text):
                grid.note(Finding.BAD_CELL, example, line)
            elif any(map(str.isalnum, text)):  # a dash, bar or arrow says that the train does not call
                grid.note(Finding.DAY_REMARK if _DAY_WORD.search(text) else Finding.REMARK, example, line)
        return times_s
