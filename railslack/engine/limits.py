"""How large an input may be. Each limit lies well above a national timetable, and can be set."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from railslack.engine.diagnostics import NOWHERE, InputError, Origin, error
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
    """Refuse an input before the work on it is done. `what` is a Text for what was counted."""
    if amount > (most := limit(name)):
        cause = Text("There are more than {limit:,} {what}.", limit=most, what=what)
        raise InputError(
            error("too-large", origin, cause, Text("If that is meant, raise {variable}.", variable=_variable(name)))
        )


@contextmanager
def limits(
    *,
    file_bytes: int | None = None,
    packing_ratio: int | None = None,
    archive_members: int | None = None,
    nesting: int | None = None,
    sheet_cells: int | None = None,
    cell_chars: int | None = None,
    name_chars: int | None = None,
    events: int | None = None,
    frequency_trains: int | None = None,
    calendar_days: int | None = None,
    grid_points: int | None = None,
    samples: int | None = None,
    study_bytes: int | None = None,
    chain_bytes: int | None = None,
    station_pairs: int | None = None,
    observations: int | None = None,
) -> Iterator[None]:
    """Set how large an input may be, for the calls made within this block and in this thread.

    Beyond a limit, a call raises InputError with the code "too-large". A limit that is not given stays as an outer
    block, a variable such as RAILSLACK_MAX_EVENTS, or the default has it.

    Args:
        file_bytes: The bytes of one file, or of all that is read from an archive, after unpacking.
        packing_ratio: Unpacked over packed size, beyond the first 16 MiB.
        archive_members: The files in an archive.
        nesting: The levels of XML, JSON or TOML.
        sheet_cells: The cells within the corners of a sheet.
        cell_chars: The characters in a cell.
        name_chars: The characters in the name of a train, station, line or duty.
        events: The arrivals and departures of a timetable, over all its days.
        frequency_trains: The trains made by expanding frequencies or unrolling a period.
        calendar_days: The days from a calendar's first date to its last.
        grid_points: The points on a convolution's grid.
        samples: The days of a simulation. One with dispatching rules counts as 6.
        study_bytes: The bytes that a study holds.
        chain_bytes: The bytes of a station's Markov chain while it is solved.
        station_pairs: The pairs of stations whose journeys a replacement timetable is rated on.
        observations: Events times days in a fit.

    Yields:
        Nothing; use it in a `with` statement.

    >>> import railslack as rs
    >>> try:
    ...     with rs.limits(file_bytes=1000):
    ...         rs.read_plan(rs.demo_folder() / "timetable.xml")
    ... except rs.InputError as refusal:
    ...     print(refusal.diagnostics[0].cause)
    There are more than 1,000 bytes.
    """
    given = {
        "file_bytes": file_bytes,
        "packing_ratio": packing_ratio,
        "archive_members": archive_members,
        "nesting": nesting,
        "sheet_cells": sheet_cells,
        "cell_chars": cell_chars,
        "name_chars": name_chars,
        "events": events,
        "frequency_trains": frequency_trains,
        "calendar_days": calendar_days,
        "grid_points": grid_points,
        "samples": samples,
        "study_bytes": study_bytes,
        "chain_bytes": chain_bytes,
        "station_pairs": station_pairs,
        "observations": observations,
    }
    token = _set.set((_set.get() or {}) | {name: most for name, most in given.items() if most is not None})
    try:
        yield
    finally:
        _set.reset(token)
