"""Lets results show themselves in a notebook, without the engine knowing how they are drawn."""

from collections.abc import Callable
from typing import Any

# The package sets this when it is imported.
as_html: Callable[[Any], str] | None = None


class Shown:
    def _repr_html_(self) -> str | None:
        return as_html(self) if as_html else None
