"""The small records that elements are kept as, and the reading of their values."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeVar

from railslack.engine.clock import DAY_S, parse_clock
from railslack.engine.diagnostics import Origin
from railslack.engine.text import Text
from railslack.io.files.values import parse_flag, parse_integer, parse_iso_duration
from railslack.io.formats.netex.findings import Finding

_T = TypeVar("_T")

_ZONED = re.compile(r"(\d\d?:\d\d(?::[\d.]+)?)(Z|[+-](?:0\d|1[0-4]):[0-5]\d)?")
_LAST_DAY_OFFSET = 30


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


@dataclass(slots=True, eq=False)
class Node:
    """An element. Reading a bad value raises a Fault."""

    name: str
    id: str  # its own, or the one it refers to
    text: str
    children: tuple["Node", ...]
    origin: Origin
    order: str | None = None
    version: str | None = None
    status: str | None = None  # "deleted" too

    @property
    def is_retired(self) -> bool:
        return self.status in ("inactive", "deleted")

    def all(self, *paths: str) -> Iterator["Node"]:
        """Yield what lies at these paths, such as "dayTypes/*"."""
        for path in paths:
            first, _, rest = path.partition("/")
            for child in self.children:
                if first == child.name or first == "*":
                    yield from child.all(rest) if rest else (child,)

    def first(self, *paths: str) -> "Node | None":
        return next(self.all(*paths), None)

    def get(self, *paths: str) -> str:
        """Return the first reference or text at these paths."""
        for node in self.all(*paths):
            if value := node.id or node.text:
                return value
        return ""

    def content(self) -> tuple[object, ...]:
        return self.name, self.id, self.text, self.status, [child.content() for child in self.children]

    def value(self, path: str, parser: Callable[[str], _T]) -> _T | None:
        child = self.first(path)
        return None if child is None else parsed(child.text, parser, f"<{child.name}>", child.origin)

    def flag(self, *paths: str) -> bool | None:
        return next((flag for path in paths if (flag := self.value(path, parse_flag)) is not None), None)

    def duration_s(self, *paths: str) -> float | None:
        """Return the first duration that is given."""
        return next((s for path in paths if (s := self.value(path, parse_iso_duration)) is not None), None)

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


def time_of(clock: str | None, day: str | None, what: str, origin: Origin) -> Time | None:
    time = parsed(clock, _parse_time, what, origin)
    return time._replace(day=parsed(day, _parse_day_offset, what, origin)) if time and day else time


def in_order(items: Iterable[tuple[str | None, Origin, _T]]) -> list[_T]:
    """Sort by the attribute `order`, if all have it."""
    numbered = [(parsed(order, parse_integer, "order", origin), item) for order, origin, item in items]
    if all(order is not None for order, _ in numbered):
        numbered.sort(key=lambda pair: pair[0] or 0)
    return [item for _, item in numbered]


@lru_cache(maxsize=4096)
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
