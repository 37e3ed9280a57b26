"""Running records as columns of events, each known once."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, error, info, some
from railslack.engine.learning.journeys import journey_starts, shared_numbers
from railslack.engine.text import Text, joined

_EVENT_COLUMNS = ("day", "train", "station", "is_arrival", "passing", "planned_s", "delay_s", "row")


@dataclass(frozen=True, eq=False)
class Records:
    """Events are sorted by train, day and running order. A delay is NaN where nothing was measured."""

    rows: int
    left_out: dict[str, int]  # rows, by reason
    files: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...] = field(repr=False)
    trains: list[str] = field(repr=False)
    labels: list[tuple[str, str]] = field(repr=False)  # each train's category and line
    stations: list[str] = field(repr=False)
    day: np.ndarray = field(repr=False)  # as date.toordinal gives it
    train: np.ndarray = field(repr=False)
    station: np.ndarray = field(repr=False)
    is_arrival: np.ndarray = field(repr=False)
    passing: np.ndarray = field(repr=False)
    planned_s: np.ndarray = field(repr=False)
    delay_s: np.ndarray = field(repr=False)
    row: np.ndarray = field(repr=False)  # events of one row share a number
    # Where a number is shared, the name of each of its trains, with that number.
    numbers: Mapping[str, str] = field(default_factory=dict, repr=False)
    is_in_utc: bool = field(default=False, repr=False)  # since no time zone was stated
    # By event, an index into `formations`, where 0 names no unit. None if the records name no unit at all.
    formation: np.ndarray | None = field(default=None, repr=False)
    formations: tuple[tuple[str, ...], ...] = field(default=((),), repr=False)  # the units that ran together

    @property
    def origin(self) -> Origin:
        return Origin(self.files[0] if len(self.files) == 1 else None)

    @cached_property
    def run_starts(self) -> np.ndarray:
        """Where each train's events of one day start, and at the end their number."""
        changes = (self.train[1:] != self.train[:-1]) | (self.day[1:] != self.day[:-1])
        return np.concatenate([[0], np.flatnonzero(changes) + 1, [len(self.day)]])

    @cached_property
    def days(self) -> np.ndarray:
        return np.unique(self.day[self.run_starts[:-1]] if len(self.day) else self.day)

    def without_events(self) -> "Records":
        """Return the names, counts and findings alone."""
        columns: dict[str, Any] = {name: getattr(self, name)[:0].copy() for name in _EVENT_COLUMNS}
        return replace(self, formation=None, **columns)

    def rows_with(self, events: np.ndarray) -> int:
        marks = np.zeros(self.rows + 1, bool)
        marks[self.row[events]] = True
        return int(marks.sum())

    def only(self, keep: np.ndarray, reason: str) -> "Records":
        """Return these events, and put the measured rows that are lost down to the reason."""
        measured = ~np.isnan(self.delay_s)
        lost = self.rows_with(measured) - self.rows_with(measured & keep)
        columns = {name: getattr(self, name)[keep] for name in _EVENT_COLUMNS}
        if self.formation is not None:
            columns["formation"] = self.formation[keep]
        return replace(self, left_out=dict(Counter(self.left_out) + Counter({reason: lost})), **columns)

    @property
    def is_measured_arrival(self) -> np.ndarray:
        return np.asarray(self.is_arrival & ~self.passing & ~np.isnan(self.delay_s))

    def before(self, date: dt.date) -> "Records":
        return self.only(self.day < date.toordinal(), Text("from {date} on", date=date))

    def require_some(self, what: str, fix: str) -> None:
        if np.isnan(self.delay_s).all():
            cause = Text("None of the {rows:,} rows is {what}.", rows=self.rows, what=what)
            if self.left_out:
                counts = (
                    Text("{rows:,} {reason}", rows=rows, reason=reason if isinstance(reason, Text) else Text(reason))
                    for reason, rows in self.left_out.items()
                )
                cause += Text(" Left out: {reasons}.", reasons=joined("; ", counts))
            raise InputError(*self.diagnostics, error("no-records", self.origin, cause, fix))


def _unwrapped(run: np.ndarray, arrival_s: np.ndarray, departure_s: np.ndarray) -> None:
    """Let the planned times of a run that wraps at midnight count on past 24:00. Rows are sorted by run."""
    starts = np.flatnonzero(np.diff(run, prepend=-1))
    earliest_s, latest_s = np.fmin(arrival_s, departure_s), np.fmax(arrival_s, departure_s)
    last_s = np.fmax.reduceat(latest_s, starts)
    wraps = (last_s - np.fmin.reduceat(earliest_s, starts) > DAY_S / 2) & (last_s < DAY_S)
    lengths = np.diff(starts, append=len(run))
    rows = np.flatnonzero(np.repeat(wraps, lengths))
    # Rows come in running order, except that a piece filed after midnight may come first.
    first_s = np.where(np.isnan(arrival_s[starts]), departure_s[starts], arrival_s[starts])
    begins_s = np.repeat((first_s[wraps] - 3 * 3600) % DAY_S, lengths[wraps])
    latest = np.repeat(last_s[wraps], lengths[wraps])
    for time_s in (arrival_s, departure_s):
        time_s[rows] += DAY_S * ((time_s[rows] < begins_s) & (begins_s <= latest))


def _on_first_clock(journey: np.ndarray, c: dict[str, np.ndarray]) -> None:
    """Keep a journey on the clock with which it set out, so that its order holds in the night when clocks change."""
    if "arrival_offset_s" not in c and "departure_offset_s" not in c:
        return
    events = [(c[f"{e}_s"], c.pop(f"{e}_offset_s")) for e in ("arrival", "departure") if f"{e}_offset_s" in c]
    starts = np.flatnonzero(np.diff(journey, prepend=-1))
    # One number holds both, so that the earliest moment of a journey brings its offset along.
    keys = [np.floor(time_s - offset_s.astype(float)) * 2**18 + offset_s + 2**17 for time_s, offset_s in events]
    first_s = np.fmin.reduceat(np.fmin.reduce(keys), starts) % 2**18 - 2**17
    for time_s, offset_s in events:
        time_s += np.nan_to_num(np.repeat(first_s, np.diff(starts, append=len(journey))) - offset_s)


def _sorted(c: dict[str, np.ndarray]) -> np.ndarray:
    """Sort the rows by train, day, journey and stated order. Returns each row's run, which is a train's day."""
    run = c["train"].astype(np.int64) << 22 | c["day"]
    keys = [c[name] for name in ("sequence", "journey") if name in c]
    order = np.lexsort((*keys, run)) if keys else np.argsort(run, kind="stable")
    for name in c:
        c[name] = c[name][order]
    return np.cumsum(np.diff(run[order], prepend=-1) != 0)


def _joined(blocks: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    """Only some layouts have offsets, journeys, units and an order."""
    sizes = [len(block["day"]) for block in blocks]
    kinds = {name: column.dtype for block in blocks for name, column in block.items()}
    return {
        name: np.concatenate(
            [
                block.pop(name) if name in block else np.full(size, np.nan if kind.kind == "f" else 0, kind)
                for block, size in zip(blocks, sizes, strict=True)
            ]
        )
        for name, kind in kinds.items()
    }


def assemble(
    blocks: list[dict[str, np.ndarray]],
    trains: list[str],
    labels: list[tuple[str, str]],
    stations: list[str],
    rows: int,
    left_out: Counter[str],
    files: tuple[str, ...],
    found: Sequence[Diagnostic],
    numbers: Mapping[str, str],
) -> Records:
    """Make events of rows. The halves of a record split at midnight meet again, since each event is kept once."""
    if not sum(len(block["day"]) for block in blocks):
        empty: list[Any] = [np.empty(0, kind) for kind in "iii??ffi"]
        return Records(rows, dict(+left_out), files, tuple(found), trains, labels, stations, *empty)
    c = _joined(blocks)
    run = _sorted(c)
    is_new = journey_starts(c, run)
    shared = shared_numbers(c, run, is_new)
    journey = np.cumsum(is_new)
    _unwrapped(journey, c["arrival_s"], c["departure_s"])
    _on_first_clock(journey, c)
    del journey, is_new
    trains, labels, numbers = list(trains), list(labels), dict(numbers)
    for train, journeys in shared.items():
        number = numbers.setdefault(trains[train], trains[train])
        for count, parts in enumerate(journeys[1:], start=2):
            for part in parts:
                c["train"][part] = len(trains)
            trains.append(f"{trains[train]}#{count}")
            labels.append(labels[train])
            numbers[trains[-1]] = number
    if shared:
        run = _sorted(c)
    if numbers:
        cause = Text(
            "Trains that share a number are told apart by operator or journey: {trains}.", trains=some(numbers)
        )
        fix = "Use these names in delay rules, unless you give a timetable."
        found = [*found, info("train-renamed", Origin(files[0] if len(files) == 1 else None), cause, fix)]
    about = (files, tuple(found), trains, labels, stations)

    planned_s = np.column_stack([c.pop("arrival_s"), c.pop("departure_s")]).ravel()
    delay_s = np.column_stack([c.pop("arrival_delay_s"), c.pop("departure_delay_s")]).ravel()
    event = np.flatnonzero(~np.isnan(planned_s)).astype(np.int32)
    moment = run[event >> 1] << 21 | (planned_s[event].astype(np.int32) + (1 << 20))
    del run
    if np.any(moment[1:] < moment[:-1]):
        order = np.argsort(moment, kind="stable")
        event, moment = event[order], moment[order]
    measured_rows = int((~np.isnan(delay_s)).reshape(-1, 2).any(axis=1).sum())

    # Only events that share their second with another can be repeats.
    level = moment[1:] == moment[:-1]
    suspects = np.flatnonzero(np.append(level, False) | np.append(False, level))
    own = event[suspects]
    call = c["station"][own >> 1] * 2 + (own & 1)
    order = np.lexsort((np.isnan(delay_s[own]), call, moment[suspects]))
    repeats = (np.diff(moment[suspects][order]) == 0) & (np.diff(call[order]) == 0)
    differs = repeats & (np.abs(np.diff(delay_s[own][order])) > 0)
    contradicting = np.unique(own[order][1:][differs] >> 1)
    event = np.delete(event, suspects[order][1:][repeats])
    del moment, level, suspects, own, call, order

    row, delay_s = event >> 1, delay_s[event]
    used = np.zeros(len(c["day"]), bool)
    used[row[~np.isnan(delay_s)]] = True
    contradictions = int((~used[contradicting]).sum())
    left_out["no actual time"] += len(used) - measured_rows
    left_out["contradicts an earlier row"] += contradictions
    left_out["duplicate"] += measured_rows - int(used.sum()) - contradictions
    columns = (c["day"][row], c["train"][row], c["station"][row], event & 1 == 0, c["passing"][row])
    records = Records(rows, dict(+left_out), *about, *columns, planned_s[event], delay_s, row, numbers)
    return replace(records, formation=c["formation"][row]) if "formation" in c and c["formation"].any() else records
