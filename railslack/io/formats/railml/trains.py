"""Joins railML train parts into the trains that run, and remembers where each part went."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import isnan
from typing import NamedTuple

import numpy as np

from railslack.engine.diagnostics import Diagnostic, Origin, error, info, some
from railslack.engine.plan.calendar import Calendar, common_days, day_patterns, share_a_day
from railslack.engine.plan.records import Leg
from railslack.engine.plan.timetable import StopRow, TimetableBuilder
from railslack.engine.text import Text
from railslack.io.assembly.stretches import leg_over, visit_number
from railslack.io.formats.railml.parts import Part


class TrainElement(NamedTuple):
    id: str
    number: str
    operational: bool
    cancelled: bool
    sequences: list[list[str]]  # the ids of the parts, by section of the route
    origin: Origin


@dataclass(frozen=True, eq=False)
class Placement:
    """A part within a train, on the days when the train is made up that way."""

    number: str
    calendar: Calendar | None
    stations: list[str]  # of the whole train
    first: int
    last: int

    def visit(self, stop: int) -> int | None:
        return visit_number(self.stations, stop)

    def leg(self, origin: Origin, min_turn_s: float | None = None) -> Leg:
        return leg_over(self.number, self.stations, self.first, self.last, origin, min_turn_s=min_turn_s)


@dataclass
class Trains:
    builder: TimetableBuilder
    parts: dict[str, Part]
    calendars: dict[str, Calendar | None]  # by part
    categories: dict[str, str]
    found: list[Diagnostic]
    placements: defaultdict[str, list[Placement]] = field(default_factory=lambda: defaultdict(list))
    renamed: list[str] = field(default_factory=list)
    _days_of_number: defaultdict[str, list[Calendar | None]] = field(default_factory=lambda: defaultdict(list))

    def add(self, train: TrainElement) -> None:
        sequences = [[self.parts[ref] for ref in refs if not self.parts[ref].cancelled] for refs in train.sequences]
        parts = [part for sequence in sequences for part in sequence]
        if not parts:
            return
        number = train.number or parts[0].number or train.id
        if any(part.broken for part in parts):
            self.builder.rejected.add(number)
            return
        patterns = day_patterns([self.calendars[part.id] for part in parts])
        makeups = []
        for calendar, marks in patterns:
            running = {part for part, mark in zip(parts, marks, strict=True) if mark}
            sections = [coupled for sequence in sequences if (coupled := [p for p in sequence if p in running])]
            makeups.append((calendar, sections))
        number = self._free_number(number, [calendar for calendar, _ in makeups])
        for calendar, sections in makeups:
            self._join(train, number, calendar, sections)

    def _free_number(self, number: str, calendars: list[Calendar | None]) -> str:
        name, repeat = number, 1
        while any(share_a_day(own, other) for own in calendars for other in self._days_of_number[name]):
            repeat += 1
            name = f"{number}#{repeat}"
        self._days_of_number[name] += calendars
        if repeat > 1:
            self.renamed.append(name)
        return name

    def _join(self, train: TrainElement, number: str, calendar: Calendar | None, sections: list[list[Part]]) -> None:
        rows: list[StopRow] = []
        spans = []
        for coupled in sections:
            stops = _slowest(coupled)
            start = len(rows)
            if rows and stops and rows[-1][0] == stops[0][0]:
                start -= 1
                rows[-1:] = [_junction(rows[-1], stops[0]), *stops[1:]]
            elif rows and stops:
                cause = Text(
                    "A part of train {train} ends at {end}, and the next starts at {start}.",
                    train=number,
                    end=rows[-1][0],
                    start=stops[0][0],
                )
                self.found.append(
                    error("parts-do-not-meet", train.origin, cause, "Check the parts' order and their days.")
                )
                self.builder.rejected.add(number)
                return
            else:
                rows += stops
            spans += [(part, start, len(rows) - 1) for part in coupled]
        stations = [row[0] for row in rows]
        for part, first, last in spans:
            self.placements[part.id].append(Placement(number, calendar, stations, first, last))
        lead = sections[0][0]
        category = self.categories.get(lead.category, lead.category)
        self.builder.add(
            number, rows, category=category, line=lead.line, calendar=calendar, source_line=train.origin.line or 0
        )

    def placed_on(self, part: str, days: Calendar | None) -> list[tuple[Placement, Calendar | None]]:
        placements = self.placements.get(part, ())
        return [(p, common_days(p.calendar, days)) for p in placements if share_a_day(p.calendar, days)]

    def note_renamed(self, origin: Origin) -> list[Diagnostic]:
        if not self.renamed:
            return []
        cause = Text(
            "Some numbers serve several trains on one day. The later ones are called {names}.", names=some(self.renamed)
        )
        return [info("train-renamed", origin, cause, "Use these names in shifts and delay rules.")]


def _slowest(coupled: list[Part]) -> list[StopRow]:
    """Coupled parts move as one, so the longest of their minimum times holds."""
    stops = coupled[0].stops
    for part in coupled[1:]:
        if [stop[0] for stop in part.stops] == [stop[0] for stop in stops]:
            stops = [
                (*own[:3], float(np.fmax(own[3], other[3])), float(np.fmax(own[4], other[4])), *own[5:])
                for own, other in zip(stops, part.stops, strict=True)
            ]
    return stops


def _junction(end: StopRow, start: StopRow) -> StopRow:
    arrival_s = start[1] if isnan(end[1]) else end[1]
    departure_s = end[2] if isnan(start[2]) else start[2]
    return end[0], arrival_s, departure_s, end[3], float(np.fmax(end[4], start[4])), end[5] and start[5], end[6]
