"""Findings about the input, as data. The codes are public: see docs/diagnostics.md."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import reduce
from typing import NamedTuple

from railslack.engine.text import Sentence, Text, joined


class Severity(StrEnum):
    """An error stops the analysis, a warning says that figures may mislead, and info states an assumption."""

    ERROR = "error"
    WARNING = "warning"
    INFO = "info"


class Origin(NamedTuple):
    """Where a record was read. Records built in memory have neither file nor line."""

    file: str | None = None
    line: int | None = None


NOWHERE = Origin()
_LONGEST_WORD, _LONGEST_TEXT = 250, 1500


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One problem or assumption.

    Attributes:
        code: A stable name for its kind, such as "turnaround-too-short".
        severity: "error", "warning" or "info". Only errors stop an analysis.
        file, line: Where it was found, if that is known. Lines count from 1.
        cause: What is wrong or was assumed.
        fix: What to do about it.
    """

    code: str
    severity: Severity
    file: str | None
    line: int | None
    cause: Sentence
    fix: Sentence

    @property
    def place(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line) if part is not None)

    def __str__(self) -> str:
        prefix = f"{self.place}: " if self.place else ""
        return f"{prefix}{self.severity} [{self.code}] {self.cause} {self.fix}"


def _cut(text: str) -> str:
    """Shorten what a message quotes from a file."""
    if len(text) <= _LONGEST_WORD or (isinstance(text, Text) and len(text) <= 4 * _LONGEST_TEXT):
        return text  # a Text has cut its own facts
    if len(text) > _LONGEST_TEXT:
        text = f"{text[: _LONGEST_TEXT - 300]} … {text[-200:]}"
    return re.sub(rf"\S{{{_LONGEST_WORD},}}", lambda word: f"{word[0][:80]}…{word[0][-40:]}", text)


def error(code: str, origin: Origin, cause: str, fix: str) -> Diagnostic:
    return Diagnostic(code, Severity.ERROR, *origin, _cut(cause), _cut(fix))


def warning(code: str, origin: Origin, cause: str, fix: str) -> Diagnostic:
    return Diagnostic(code, Severity.WARNING, *origin, _cut(cause), _cut(fix))


def info(code: str, origin: Origin, cause: str, fix: str) -> Diagnostic:
    return Diagnostic(code, Severity.INFO, *origin, _cut(cause), _cut(fix))


def in_reading_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Return each finding once: errors first, then by file and line."""
    rank = {severity: index for index, severity in enumerate(Severity)}
    return sorted(dict.fromkeys(diagnostics), key=lambda d: (rank[d.severity], d.file or "", d.line or 0))


def has_errors(diagnostics: Iterable[Diagnostic]) -> bool:
    return any(d.severity is Severity.ERROR for d in diagnostics)


_TRAINS_LOST = ("train-left-out", "trips-left-out", "train-shortened")
_OTHERS_LOST = (
    *("transfers-left-out", "interchange-left-out", "reference-ignored", "leg-left-out", "untimed-passing-points"),
    *("sheet-left-out", "rows-left-out", "cells-left-out"),
)


def is_loss(diagnostic: Diagnostic) -> bool:
    """Tell whether a finding says that something faulty was left out in reading."""
    return diagnostic.severity is Severity.WARNING and diagnostic.code in (*_TRAINS_LOST, *_OTHERS_LOST)


def trains_lost(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Return what must stand beside a verdict: that it is not about all the trains of the file."""
    return list(dict.fromkeys(d.cause for d in diagnostics if is_loss(d) and d.code in _TRAINS_LOST))


class InputError(ValueError):
    """The input cannot be analysed. Its message lists the first errors.

    Attributes:
        diagnostics: Everything that was found: errors first, then by file and line.
    """

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = in_reading_order(diagnostics)

    def __str__(self) -> str:
        errors = [str(d) for d in self.diagnostics if d.severity is Severity.ERROR]
        more = [f"… and {len(errors) - 10} more errors"] if len(errors) > 10 else []
        return "\n".join(errors[:10] + more)


def missing_extra(extra: str) -> InputError:
    cause = Text("This needs the optional packages of the extra '{extra}'.", extra=extra)
    return InputError(
        error("missing-extra", NOWHERE, cause, Text("Run: pip install 'railslack[{extra}]'", extra=extra))
    )


def raise_on_errors(diagnostics: Iterable[Diagnostic]) -> None:
    found = list(diagnostics)
    if has_errors(found):
        raise InputError(*found)


def did_you_mean(word: str, known: Iterable[str], end: str = " ") -> str:
    """Return a sentence that offers the nearest known word, followed by `end`, or nothing."""
    by_lower = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word[:_LONGEST_WORD].lower(), by_lower, n=1)
    return Text("Did you mean '{name}'?", name=by_lower[nearest[0]]) + end if nearest else ""


def some(names: Iterable[object], most: int = 5) -> Text:
    """List the first few names, and count the rest."""
    listed = [name if isinstance(name, str) else str(name) for name in names]
    first = joined(", ", listed[:most])
    return Text("{first} and {count:,} more", first=first, count=len(listed) - most) if len(listed) > most else first


def all_of(names: Iterable[str]) -> str:
    """Return "a and b and c", for the few names that a sentence needs."""
    return reduce(lambda first, second: Text("{first} and {second}", first=first, second=second), names)


def any_of(names: Iterable[str]) -> str:
    return reduce(lambda first, second: Text("{first} or {second}", first=first, second=second), names)


def counted(number: int, noun: str) -> Text:
    """Return "1 train" or "2 trains". The catalogue holds both templates, as "{count:,} train" and so on."""
    return Text(f"{{count:,}} {noun}{'' if number == 1 else 's'}", count=number)
