"""Spells elements, times and durations as railML wants them."""

import re
from collections.abc import Mapping
from functools import lru_cache

from railslack.engine.clock import DAY_S
from railslack.io.formats.own.vocabulary import format_number

_ESCAPES = str.maketrans({character: f"&#{ord(character)};" for character in '&<>"\t\n\r'})
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@lru_cache(maxsize=4096)
def _escaped(text: str) -> str:
    if _NOT_IN_XML.search(text):
        raise ValueError(text)
    return text.translate(_ESCAPES)


def opening(name: str, values: Mapping[str, str | None]) -> str:
    """Return a start tag with the attributes that have a value. Raises ValueError for what XML cannot store."""
    return "".join([f"<{name}", *(f' {key}="{_escaped(value)}"' for key, value in values.items() if value), ">"])


def tag(name: str, values: Mapping[str, str | None], content: str = "") -> str:
    start = opening(name, values)
    return f"{start}{content}</{name}>" if content else f"{start[:-1]}/>"


@lru_cache(maxsize=1 << 17)
def day_and_clock(time_s: float) -> tuple[int, str]:
    """Return the midnights since the start of the operating day, and the time after the last."""
    day, microseconds = divmod(round(time_s * 1e6), DAY_S * 10**6)
    seconds, fraction = divmod(microseconds, 10**6)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return day, f"{clock}.{fraction:06}".rstrip("0") if fraction else clock


def duration(duration_s: float) -> str:
    return f"PT{format_number(duration_s)}S"
