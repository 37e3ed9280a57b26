"""Finds the events that the planner has pinned."""

from collections.abc import Iterable, Sequence

import numpy as np

from railslack.engine.diagnostics import NOWHERE, Diagnostic, did_you_mean, error, raise_on_errors
from railslack.engine.plan.day import Day
from railslack.engine.plan.stations import nearest_stations
from railslack.engine.text import Text


def _unknown_train(name: str, known: Iterable[str]) -> Diagnostic:
    cause = Text("No train '{name}' runs on that day, so it cannot be pinned.", name=name)
    fix = Text("{hint}Spell it as the timetable does.", hint=did_you_mean(name, known))
    return error("unknown-train", NOWHERE, cause, fix)


def pinned(day: Day, trains: Sequence[str], stations: Sequence[str], events: Sequence[Sequence[str]]) -> np.ndarray:
    """Mark the events. A name among `trains` may be a line's."""
    t, found = day.timetable, []
    known, served = {*t.numbers, *t.lines} - {""}, {t.stations[index] for index in np.unique(day.station).tolist()}
    found += [_unknown_train(name, known) for name in trains if name not in known]
    for name in (name for name in stations if name not in served):
        cause = Text("No train lists '{station}' on that day, so it cannot be pinned.", station=name)
        found.append(error("unknown-station", NOWHERE, cause, nearest_stations(name, t)))
    names = set(trains)
    marks = np.array([not names.isdisjoint(own) for own in zip(t.numbers, t.lines, strict=True)], bool)[day.train]
    marks |= np.isin(t.stations, list(stations))[day.station]
    for event in events:
        if len(event) not in (2, 3) or not set(event[2:]) <= {"arrival", "departure"}:
            raise ValueError(Text('A pinned event is a train, a station, and perhaps "arrival" or "departure".'))
        if (train := day.train_of.get(event[0])) is None:
            found.append(_unknown_train(event[0], t.numbers))
            continue
        sides = [event[2] == "arrival"] if event[2:] else [False, True]
        if not (own := [e for side in sides for e in day.calls(train, event[1], None, arrival=side)]):
            found.append(day.unknown_call(train, event[1], None, Text("A pin"), NOWHERE, arrival=sides[0]))
        marks[own] = True
    raise_on_errors(found)
    return marks
