"""The small records that elements are kept as, and the reading of their values."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

from railslack.engine.clock import DAY_S, parse_clock
from railslack.engine.diagnostics import Origin
from railslack.engine.text import Text
from railslack.io.files.values import parse_flag, parse_integer, parse_iso_duration
from railslack.io.files.xml import Memo
from railslack.io.formats.netex.findings import Finding

_T = TypeVar("_T")

_ZONED = re.compile(r"(\d\d?:\d\d(?::[\d.]+)?)(Z|[+-](?:0\d|1[0-4]):[0-5]\d)?")
_LAST_DAY_OFFSET = 30
_COUNTED = tuple(map(str, range(1, 500)))


class Fault(Exception):
    """Why nothing can be made of an element. A journey is left out for it; elsewhere it is an error."""

    def __init__(self, finding: Finding, what: str, origin: Origin) -> None:
        self.finding, self.what, self.origin = finding, what, origin

    @property
    def reason(self) -> str:
        if self.finding is Finding.BAD_VALUE:
            return self.what
        if self.finding is Finding.RHYTHM:
            return Text("a RhythmicalJourneyGroup cannot be expanded")
        return Text("missing: {what}", what=self.what)


class Time(NamedTuple):
    clock_s: float
    day: int | None = None
    utc_offset_s: int | None = None

    @property
    def counted_s(self) -> float:
        return self.clock_s + (self.day or 0) * DAY_S


@lru_cache(maxsize=1024)
def _layout(names: tuple[str, ...]) -> Memo[list[tuple[int, str]]]:
    """For children with these names: those at which some paths begin, each with the rest of its path.

    Thousands of elements are laid out alike and are asked the same, mostly for what they lack.
    """

    def steps(paths: tuple[str, ...]) -> list[tuple[int, str]]:
        split = (path.partition("/") for path in paths)
        return [(at, rest) for first, _, rest in split for at, name in enumerate(names) if first in (name, "*")]

    return Memo(steps)


_CHILDLESS = _layout(())


class Node:
    """An element. Reading a bad value raises a Fault."""

    __slots__ = ("_file", "_line", "_steps", "children", "id", "name", "order", "status", "text", "version")

    def __init__(
        self, name: str, key: str, text: str, children: tuple["Node", ...], origin: tuple[str | None, int | None]
    ) -> None:
        self.name, self.text, self.children = name, text, children
        self.id = key  # its own, or the one it refers to
        self.order: str | None = None
        self.version: str | None = None
        self.status: str | None = None  # "deleted" too
        self._file, self._line = origin
        self._steps = _layout(tuple([child.name for child in children])) if children else _CHILDLESS

    @property
    def origin(self) -> Origin:
        return Origin(self._file, self._line)

    @property
    def is_retired(self) -> bool:
        return self.status in ("inactive", "deleted")

    def all(self, *paths: str) -> list["Node"]:
        """Return what lies at these paths, such as "dayTypes/*"."""
        found: list[Node] = []
        for at, rest in self._steps[paths]:
            found += self.children[at].all(rest) if rest else (self.children[at],)
        return found

    def first(self, *paths: str) -> "Node | None":
        for at, rest in self._steps[paths]:
            if node := self.children[at].first(rest) if rest else self.children[at]:
                return node
        return None

    def get(self, *paths: str) -> str:
        """Return the first reference or text at these paths."""
        for at, rest in self._steps[paths]:
            child = self.children[at]
            if value := child.get(rest) if rest else child.id or child.text:
                return value
        return ""

    def content(self) -> tuple[object, ...]:
        return self.name, self.id, self.text, self.status, [child.content() for child in self.children]

    def _value(self, paths: tuple[str, ...], parser: Callable[[str], _T]) -> _T | None:
        for path in paths if self._steps[paths] else ():
            if (child := self.first(path)) and child.text:
                return parsed(child.text, parser, f"<{child.name}>", child.origin)
        return None

    def value(self, path: str, parser: Callable[[str], _T]) -> _T | None:
        return self._value((path,), parser)

    def flag(self, *paths: str) -> bool | None:
        return self._value(paths, parse_flag)

    def duration_s(self, *paths: str) -> float | None:
        """Return the first duration that is given."""
        return self._value(paths, parse_iso_duration)

    def day_offset(self, name: str) -> int | None:
        return self.value(name, _parse_day_offset)

    def time(self, name: str, day_offset: str = "") -> Time | None:
        time = self.value(name, _parse_time)
        return time._replace(day=self.day_offset(day_offset)) if time and day_offset else time


def parsed(text: str | None, parser: Callable[[str], _T], what: str, origin: Origin) -> _T | None:
    try:
        return parser(text) if text else None
    except ValueError as problem:
        raise Fault(Finding.BAD_VALUE, Text("{element}: {problem}", element=what, problem=problem), origin) from None


def parse_time_and_day(clock: str, day: str) -> Time:
    time = _parse_time(clock)
    return time._replace(day=_parse_day_offset(day)) if day else time


def in_order(items: list[_T], orders: Sequence[str | None], origin_of: Callable[[int], Origin]) -> list[_T]:
    """Sort by the attribute `order`, if all have it."""
    if not any(orders) or tuple(orders) == _COUNTED[: len(orders)]:
        return items
    numbers = [parsed(order, parse_integer, "order", origin_of(at)) for at, order in enumerate(orders)]
    if None in numbers:
        return items
    return [items[at] for at in sorted(range(len(items)), key=lambda at: numbers[at] or 0)]


def _parse_time(text: str) -> Time:
    if not (match := _ZONED.fullmatch(text)):
        raise ValueError(Text("'{text}' is not a time such as 07:05:00", text=text))
    if (zone := match[2]) is None or zone == "Z":
        return Time(parse_clock(match[1]), None, 0 if zone else None)
    return Time(parse_clock(match[1]), None, int(zone[0] + "1") * (int(zone[1:3]) * 3600 + int(zone[4:]) * 60))


def _parse_day_offset(text: str) -> int:
    if abs(days := parse_integer(text)) > _LAST_DAY_OFFSET:
        raise ValueError(Text("the day offset '{text}' is more than {most} days", text=text, most=_LAST_DAY_OFFSET))
    return days
