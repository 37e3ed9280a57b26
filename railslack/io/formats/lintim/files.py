"""The files of a LinTim folder, as events and activities."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import dropwhile
from pathlib import PurePath
from typing import Any, NamedTuple

from railslack.engine.diagnostics import Origin, error, raise_on_errors, some
from railslack.engine.keys import as_typed
from railslack.engine.plan.records import LONGEST_S
from railslack.engine.text import Text
from railslack.io.contents import ReadOptions
from railslack.io.files.folder import Folder
from railslack.io.files.source import Source
from railslack.io.files.tables import loose_rows
from railslack.io.files.values import parse_number
from railslack.io.formats.lintim import EVENTS
from railslack.io.formats.lintim.config import Config

_ACTIVITIES = ("activities.csv", "activities-periodic.giv")
_TIMETABLE = ("timetable.csv", "timetable-periodic.tim")


class _Event(NamedTuple):
    kind: str
    stop: str
    line: str
    label: str
    origin: Origin


class Activity(NamedTuple):
    kind: str
    source: str
    target: str
    lower_s: float
    upper_s: float
    planned_s: float
    origin: Origin


def parsed_rows(source: Source, parsers: Sequence[Callable[[str], Any]]) -> Iterator[tuple[list[Any], Origin]]:
    """Yield each row with its first columns parsed."""
    if re.match(r"[^\d#\n]*[;,\t] *#", source.head):
        cause = "The header's first column stands further right, so the columns are not in LinTim's order."
        raise source.failure("broken-table", cause, "Put them back: they are read by their position.", 1)
    rows = [(number, list(map(as_typed, cells))) for number, cells in loose_rows(source)]
    # The rows start with a number, after any title or header
    rows = list(dropwhile(lambda row: not any(cell[:1].isdigit() for cell in row[1][:2]) or len(row[1]) < 2, rows))
    for number, cells in rows:
        try:
            if len(cells) < len(parsers):
                raise ValueError(Text("it has {count} of {needed} columns", count=len(cells), needed=len(parsers)))
            yield (
                [parse(cell) for parse, cell in zip(parsers, cells, strict=False)] + cells[len(parsers) :],
                source.at(number),
            )
        except ValueError as problem:
            source.found.append(
                error(
                    "bad-value", source.at(number), Text("In this row, {problem}.", problem=problem), "Correct the row."
                )
            )


def _refuse_two_networks(folder: Folder) -> None:
    """Their files have the same names, and would be mixed."""
    paths = [PurePath(member.name) for member in folder.all if PurePath(member.name).name.lower() in EVENTS]
    nearest = [path for path in paths if len(path.parts) == len(paths[0].parts)]
    if len({path.parent for path in nearest}) > 1:
        cause = Text("There are several networks: {files}.", files=some(map(str, nearest)))
        raise folder.source.failure("wrong-kind-of-file", cause, "Give the folder of one of them.")


class PeriodicNetwork:
    def __init__(self, folder: Folder, options: ReadOptions) -> None:
        self.found = folder.source.found
        _refuse_two_networks(folder)
        self.config = config = Config(folder)
        self.unit_s = options.time_unit_s or 60 / max(self.setting("time_units_per_minute") or 1, 1e-3)
        self.period_s = (self.setting("period_length") or 0) * self.unit_s or options.period_s or 0
        if not 1 <= self.period_s <= LONGEST_S:
            fix = "Give it in seconds with --period; and --time-unit if the times are not minutes."
            raise folder.source.failure(
                "wrong-period", "The files do not say how long the period is: no Config has a period_length.", fix
            )
        self.events: dict[str, _Event] = {}
        events = config.need("default_events_periodic_file", *EVENTS)
        for (key, kind, stop, line, *rest), origin in parsed_rows(events, [str, str.lower, str, str]):
            if key in self.events and self.events[key][:3] != (kind, stop, line):
                self.fail(origin, Text("An earlier row says something else of event {event}.", event=key))
            way = next((index for index, cell in enumerate(rest) if cell in ("<", ">")), len(rest))
            self.events[key] = _Event(kind, stop, line, line + "".join(rest[way : way + 2]), origin)
            if kind not in ("arrival", "departure") or not stop or not line:
                self.fail(origin, Text("Event {event} is no arrival or departure of a line at a stop.", event=key))
        self.time_s: dict[str, float] = {}
        times = config.need("default_timetable_periodic_file", *_TIMETABLE)
        for (key, time_s, *_), origin in parsed_rows(times, [str, self.seconds]):
            if self.time_s.setdefault(key, time_s) != time_s:
                self.fail(origin, Text("An earlier row says something else of event {event}.", event=key))
        if self.events and not self.time_s and not self.found:
            cause, fix = "No row has both an event's number and its time.", "Give the two columns event_id and time."
            raise times.failure("missing-column", cause, fix, 1)
        for key, event in self.events.items():
            if key not in self.time_s:
                self.found.append(
                    error(
                        "missing-time",
                        event.origin,
                        Text("Event {event} has no time.", event=key),
                        "Add it to the timetable.",
                    )
                )
        raise_on_errors(self.found)
        if (latest_s := max(self.time_s.values(), default=0)) > self.period_s:
            cause = Text(
                "Times go up to {latest_s:g} s, beyond the period of {period_s:g} s.",
                latest_s=latest_s,
                period_s=self.period_s,
            )
            raise folder.source.failure("wrong-period", cause, "Check --period, in seconds, and --time-unit.")
        self.source = config.need("default_activities_periodic_file", *_ACTIVITIES)
        self.activities = list(self._activities(self.source))
        raise_on_errors(self.found)

    def setting(self, key: str) -> float | None:
        try:
            return parse_number(self.config.settings[key][0]) if key in self.config.settings else None
        except ValueError as problem:
            self.fail(self.config.settings[key][1], Text("For {key}, {problem}.", key=key, problem=problem))
            return None

    def fail(self, origin: Origin, cause: str) -> None:
        self.found.append(error("bad-value", origin, cause, "Correct the row."))

    def seconds(self, text: str) -> float:
        if not 0 <= (seconds := parse_number(text) * self.unit_s) <= LONGEST_S:
            raise ValueError(Text("'{text}' is negative or longer than six weeks", text=text))
        return seconds

    def _activities(self, source: Source) -> Iterator[Activity]:
        for (_, kind, i, j, lower_s, upper, *_), origin in parsed_rows(
            source, [str, str.lower, str, str, self.seconds, parse_number]
        ):
            if i not in self.events or j not in self.events:
                cause = Text(
                    "The activity names event {event}, which does not exist.", event=j if i in self.events else i
                )
                self.found.append(error("unknown-reference", origin, cause, "Correct the row."))
            elif lower_s > 900 * self.period_s:
                self.fail(origin, "The lower bound is hundreds of periods long.")
            else:
                planned_s = lower_s + round(self.time_s[j] - self.time_s[i] - lower_s, 6) % self.period_s
                yield Activity(kind, i, j, lower_s, upper * self.unit_s, planned_s, origin)

    def keep_tokens_of(self, normal: "PeriodicNetwork") -> None:
        """Where only a lower bound has risen, the train is late; it has not been put off by a whole period."""
        planned_s = {a[:3]: a.planned_s for a in normal.activities}
        self.activities = [
            a._replace(planned_s=planned_s[a[:3]])
            if a.kind != "change" and a[:3] in planned_s and all(self.time_s[e] == normal.time_s[e] for e in a[1:3])
            else a
            for a in self.activities
        ]
