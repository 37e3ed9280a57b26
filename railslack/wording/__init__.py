"""German, looked up by the English template in one catalogue."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from numbers import Number
from string import Formatter
from typing import Any

from railslack.engine.text import Text

GERMAN_MARKS = str.maketrans(",.", ".,")


@cache
def german() -> dict[str, Any]:
    return tomllib.loads((files(__name__) / "german.toml").read_text(encoding="utf-8"))


def has_words(template: str) -> bool:
    """Tell whether a template needs a translation, or only arranges its facts."""
    return any(re.search(r"[A-Za-z]{2}", literal) for literal, *_ in Formatter().parse(template))


class _Numbers(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return text.translate(GERMAN_MARKS).replace("%", "\N{NO-BREAK SPACE}%") if isinstance(value, Number) else text


def in_german(text: str) -> str:
    """Translate one of our own texts. Names from files only ever fill its gaps; what is not known stays English."""
    if not isinstance(text, Text):
        return str(german()["texts"].get(text, text))
    facts = {name: in_german(fact) if isinstance(fact, Text) else fact for name, fact in text.facts.items()}
    return _Numbers().format(german()["texts"].get(text.template, text.template), **facts)


def untranslated(text: str) -> Iterator[str]:
    """Yield the templates within a text that the catalogue lacks."""
    template = text.template if isinstance(text, Text) else text
    if template not in german()["texts"] and (not isinstance(text, Text) or has_words(template)):
        yield template
    for fact in text.facts.values() if isinstance(text, Text) else ():
        if isinstance(fact, Text):
            yield from untranslated(fact)
