"""English sentences that remember their template and their facts, so that another language can say the same."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Annotated, Any

_LONGEST_FACT = 250


class Text(str):
    """`Text("Train {number} is late.", number="4711")` is that sentence, and can be used as any other string.

    A fact is a name from a file, a number, or another Text. A sentence without facts may stay a plain string.
    """

    template: str
    facts: Mapping[str, Any]

    def __new__(cls, template: str, /, **facts: Any) -> "Text":
        facts = {name: _kept(fact) for name, fact in facts.items()}
        text = super().__new__(cls, template.format(**facts))
        text.template, text.facts = template, facts
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Text, **self.facts), (self.template,)

    def __add__(self, other: str) -> "Text":
        return joined("", [self, other])

    def __radd__(self, other: str) -> "Text":
        return joined("", [other, self])


def _kept(fact: Any) -> Any:
    if isinstance(fact, Exception):  # a parser says what is wrong in its message
        fact = fact.args[0] if len(fact.args) == 1 and isinstance(fact.args[0], Text) else str(fact)
    if isinstance(fact, str) and not isinstance(fact, Text) and len(fact) > _LONGEST_FACT:
        return f"{fact[:150]}…{fact[-50:]}"  # a file may hold names of any length
    return fact


def joined(separator: str, parts: Iterable[object]) -> Text:
    """Join texts and names with a separator that needs no translation. Empty parts are left out."""
    facts = {f"part{index}": part for index, part in enumerate(parts) if not (isinstance(part, str) and not part)}
    return Text(separator.join(f"{{{name}}}" for name in facts), **facts)


class _Unchanged:
    """Keeps pydantic from copying a Text into a plain string."""

    @staticmethod
    def __get_pydantic_core_schema__(source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_wrap_validator_function(
            lambda value, validate: value if isinstance(value, Text) else validate(value), handler(source)
        )


# For the fields of results: a string in JSON, and in Python a Text with its facts.
Sentence = Annotated[str, _Unchanged()]
