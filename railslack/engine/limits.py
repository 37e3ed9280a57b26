"""How large an input may be. Each limit lies well above a national timetable, and can be set."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from railslack.engine.diagnostics import NOWHERE, InputError, Origin, did_you_mean, error
from railslack.engine.text import Text

DEFAULTS = {
    "file_bytes": 4 << 30,  # one file, or all that is read from an archive, after unpacking
    "packing_ratio": 300,  # unpacked over packed size, beyond the first 16 MiB
    "archive_members": 50_000,
    "nesting": 100,
    "sheet_cells": 50_000_000,
    "cell_chars": 32_767,  # as in Excel
    "name_chars": 1000,  # of a train, station, line or duty
    "events": 30_000_000,  # over all days of a timetable
    "frequency_trains": 1_000_000,  # made by expanding frequencies or unrolling a period
    "calendar_days": 7320,
    "grid_points": 200_000,
    "samples": 100_000_000,
    "study_bytes": 8 << 30,
    "chain_bytes": 4 << 30,  # a station's Markov chain while it is solved
    "station_pairs": 100_000_000,  # whose journeys a replacement timetable is rated on
    "observations": 300_000_000,  # events times days in a fit
}
_set: ContextVar[dict[str, int] | None] = ContextVar("limits", default=None)


def _variable(name: str) -> str:
    return f"RAILSLACK_MAX_{name.upper()}"


def limit(name: str) -> int:
    if name in (own := _set.get() or {}):
        return own[name]
    text = os.environ.get(_variable(name), "").strip()
    if text and not text.isdecimal():
        raise InputError(
            error(
                "bad-setting",
                NOWHERE,
                Text("{variable} is '{text}'.", variable=_variable(name), text=text),
                "Give a whole number.",
            )
        )
    return int(text or DEFAULTS[name])


def within_limit(name: str, amount: float, what: str, origin: Origin = NOWHERE) -> None:
    """Refuse an input before the work on it is done. `what` says what was counted, such as "events"."""
    if amount > (most := limit(name)):
        cause = Text("There are more than {limit:,} {what}.", limit=most, what=what)
        raise InputError(
            error("too-large", origin, cause, Text("If that is meant, raise {variable}.", variable=_variable(name)))
        )


@contextmanager
def limits(**values: int) -> Iterator[None]:
    """Set limits for the calls made within this block, in this thread."""
    for name in values.keys() - DEFAULTS.keys():
        raise TypeError(f"There is no limit '{name}'. {did_you_mean(name, DEFAULTS)}")
    token = _set.set((_set.get() or {}) | values)
    try:
        yield
    finally:
        _set.reset(token)
