"""Names and hours, as rules give them."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from railslack.engine.clock import parse_clock
from railslack.engine.text import Text


def as_names(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    return tuple(str(name) if type(name) is int else name for name in values)


def _are_times(window: tuple[str, str]) -> tuple[str, str]:
    if parse_clock(window[0]) == parse_clock(window[1]):
        raise ValueError(Text("the two times are the same, so nothing lies between them"))
    return window


TimeOfDay = Annotated[tuple[str, str], AfterValidator(_are_times)]
Names = Annotated[tuple[str, ...], BeforeValidator(as_names), Field(min_length=1)]
