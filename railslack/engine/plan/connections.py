"""Finds the events that a timetable's connections and explicit headways join."""

from collections.abc import Sequence
from itertools import product
from math import inf

from railslack.engine.clock import format_duration
from railslack.engine.diagnostics import Diagnostic, Origin, error, warning
from railslack.engine.plan.calendar import runs_on
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind, LinkRow, Links
from railslack.engine.plan.records import Connection, Headway
from railslack.engine.plan.timetable_checks import TOLERANCE_S
from railslack.engine.text import Text

# Train number, station, visit, whether it is the arrival.
_End = tuple[str, str, int | None, bool]


def links_of(
    day: Day, connections: Sequence[Connection], headways: Sequence[Headway]
) -> tuple[Links, list[Diagnostic]]:
    found: list[Diagnostic] = []
    held: list[LinkRow] = []
    for index, c in enumerate(connections):
        feeder = (c.feeder, c.station, c.feeder_visit, True)
        connector = (c.connector, c.connector_station or c.station, c.connector_visit, False)
        if runs_on(c.calendar, day.date) and (pair := _pair(day, feeder, connector, c.origin, found)):
            max_wait_s = inf if c.max_wait_s is None else c.max_wait_s
            held.append((*pair, c.min_transfer_s, max_wait_s, index, -1, c.extra_periods))
            found += _too_short(day, pair, c.extra_periods, c.min_transfer_s, "connection-too-short", c.origin)
    kept: list[LinkRow] = []
    for index, h in enumerate(headways):
        first = (h.first, h.station, h.first_visit, h.first_event == "arrival")
        second = (h.second, h.second_station or h.station, h.second_visit, h.second_event == "arrival")
        if runs_on(h.calendar, day.date) and (pair := _pair(day, first, second, h.origin, found)):
            kept.append((*pair, h.minimum_s, inf, index, -1, h.extra_periods))
            found += _too_short(day, pair, h.extra_periods, h.minimum_s, "headway-too-short", h.origin)
    parts = [Links.of_rows(Kind.CONNECTION, held), Links.of_rows(Kind.HEADWAY, kept)]
    return Links.joined(parts), found


def _link_name(first: _End, second: _End) -> Text:
    return Text("The link from {first} to {second}", first=first[0], second=second[0])


def _pair(day: Day, first: _End, second: _End, origin: Origin, found: list[Diagnostic]) -> tuple[int, int] | None:
    """Return the two events. There are none on days when only one of the trains runs."""
    candidates = []
    for number, station, visit, arrival in (first, second):
        train = day.train_of.get(number)
        events = [] if train is None else day.calls(train, station, visit, arrival=arrival)
        if train is None:
            found += day.unknown_train(number, _link_name(first, second), origin)
        elif not events:
            found.append(day.unknown_call(train, station, visit, _link_name(first, second), origin, arrival=arrival))
        candidates.append(events)
    pairs = list(product(*candidates))
    if len(pairs) > 1:
        pairs = [(i, j) for i, j in pairs if day.gap_s(i, j) >= 0] or pairs
    if len(pairs) > 1:
        cause = Text("{who} could mean several visits to {station}.", who=_link_name(first, second), station=first[1])
        found.append(error("ambiguous-visit", origin, cause, "Say which with fromVisit and toVisit."))
        return None
    return (pairs[0][0], pairs[0][1]) if pairs else None


def _too_short(
    day: Day, pair: tuple[int, int], extra_periods: int, minimum_s: float, code: str, origin: Origin
) -> list[Diagnostic]:
    planned_s = day.gap_s(*pair, extra_periods)
    if planned_s >= minimum_s - TOLERANCE_S:
        return []
    cause = Text(
        "{first} and {second}. That leaves {planned}; it needs {minimum}.",
        first=day.describe(pair[0]),
        second=day.describe(pair[1]),
        planned=format_duration(planned_s),
        minimum=format_duration(minimum_s),
    )
    fix = Text(
        "Move {train} at least {missing} later, or drop the link.",
        train=day.number_at(pair[1]),
        missing=format_duration(minimum_s - planned_s),
    )
    return [warning(code, origin, cause, fix)]
