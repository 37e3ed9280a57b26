"""Findings that may occur thousands of times, told once for each kind with a few examples."""

from enum import Enum

from railslack.engine.diagnostics import Diagnostic, Origin, some
from railslack.engine.text import Text


class Notes:
    """A kind is an enum member: how to make its diagnostic, its cause with a gap for {examples}, and its fix."""

    def __init__(self) -> None:
        self._seen: dict[Enum, tuple[Origin, dict[str, None]]] = {}

    def add(self, kind: Enum, example: str, origin: Origin) -> None:
        self._seen.setdefault(kind, (origin, {}))[1][example] = None

    def by_kind(self) -> dict[Enum, Diagnostic]:
        found = {}
        for kind, (origin, examples) in self._seen.items():
            make, cause, fix = kind.value
            found[kind] = make(origin, Text(cause, examples=some(examples, 4)), fix)
        return found

    def diagnostics(self) -> list[Diagnostic]:
        return list(self.by_kind().values())
