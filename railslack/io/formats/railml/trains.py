"""Joins railML train parts into the trains that run, and remembers where each part went."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from math import isnan, nan
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Diagnostic, Origin, error, info, some
from railslack.engine.plan.calendar import Calendar, moved_by
from railslack.engine.plan.timetable import TimetableBuilder
from railslack.engine.text import Text
from railslack.io.assembly.days import alike_days
from railslack.io.formats.railml.days import MovableDays, days_behind, ever, on_both
from railslack.io.formats.railml.findings import Finding, Reading
from railslack.io.formats.railml.parts import Part, leaves_s
from railslack.io.formats.railml.paths import Path, Span, end_s, start_s
from railslack.io.formats.railml.placements import Placement, Run

_SPLICED = ("secondarystart", "secondaryinner", "secondaryend")
_Sections = list[list[tuple[Part, int]]]  # each part with its operating day, counted from the train's


class TrainElement(NamedTuple):
    id: str
    number: str
    operational: bool
    cancelled: bool
    sequences: list[list[str]]  # the ids of the parts, by section of the route
    origin: Origin
    scope: str = "primary"  # in lower case
    variant: str = ""  # its additional number
    category: str = ""
    line: str = ""
    headway_s: float | None = None
    without_path: tuple[str, ...] = ()  # the parts of cancelled sections
    fault: Diagnostic | None = None

    @property
    def refs(self) -> list[str]:
        return [ref for refs in self.sequences for ref in refs]


class Trains:
    def __init__(self, reading: Reading, parts: dict[str, Part], categories: dict[str, str], sets: MovableDays) -> None:
        self.builder = TimetableBuilder(reading.source.name)
        self.parts, self.sets, self._categories, self._notes = parts, sets, categories, reading.notes
        self.placements: defaultdict[str, list[Placement]] = defaultdict(list)
        self.unusable: list[tuple[str, Diagnostic]] = []
        self.lost: defaultdict[str, list[Calendar | None]] = defaultdict(list)  # the days of those trains, by part
        self.replaced: defaultdict[str, int] = defaultdict(int)  # the days on which a train gives way, by its id
        self.count = 0
        self._renamed: list[str] = []
        self._days_of_number: defaultdict[str, list[Calendar | None]] = defaultdict(list)

    def number_of(self, train: TrainElement) -> str:
        return train.number or next((self.parts[r].number for r in train.refs if r in self.parts), "") or train.id

    def add_all(self, trains: Sequence[TrainElement]) -> None:
        """Add the trains. A secondary path is no train of its own, but goes with the others of its number."""
        with_secondary = {train.number for train in trains if train.number and train.scope.startswith("secondary")}
        families: dict[object, list[TrainElement]] = {}
        for index, train in enumerate(trains):
            faults = (train.fault, *(self.parts[ref].fault for ref in self._running(train.refs)))
            if fault := next(filter(None, faults), None):
                self._leave_out(self.number_of(train), fault, train.refs, None)
            else:
                families.setdefault(train.number if train.number in with_secondary else index, []).append(train)
        for family in families.values():
            self._add(family)
        self.builder.rejected |= {number for number, _ in self.unusable if not self._days_of_number[number]}

    def _running(self, refs: Iterable[str]) -> list[str]:
        return [ref for ref in refs if ref in self.parts and not self.parts[ref].cancelled]

    def _leave_out(self, number: str, fault: Diagnostic, refs: Iterable[str], calendar: Calendar | None) -> None:
        self.unusable.append((number, fault))
        for ref in refs:
            self.lost[ref].append(calendar)

    def _sections(self, train: TrainElement, before_s: float) -> _Sections:
        """Return the parts, each with the day that makes it follow the one before."""
        sections: _Sections = []
        for refs in train.sequences:
            section = []
            for part in (self.parts[ref] for ref in self._running(refs)):
                days_later = 0 if isnan(before_s) else days_behind(start_s(part.stops), before_s)
                if days_later:
                    self._notes.add(Finding.NEXT_DAY_PART, self.number_of(train), part.origin)
                section.append((part, days_later))
            if section:
                sections.append(section)
                before_s = end_s(section[0][0].stops) + section[0][1] * DAY_S
        return sections

    def _branches_off_s(self, train: TrainElement, primaries: list[_Sections]) -> float:
        """Return when the primary path is where a secondary one leaves it."""
        stations = [self.parts[ref].stops[0][0] for ref in self._running(train.refs)[:1]]
        times_s = (
            leaves_s(row) + days_later * DAY_S
            for sections in primaries
            for section in sections
            for part, days_later in section
            for row in part.stops
            if row[0] in stations
        )
        return next(times_s, nan) if train.scope in _SPLICED[1:] else nan

    def _add(self, family: list[TrainElement]) -> None:
        if len(family) == 1 and len(refs := family[0].refs) == 1 and not self.replaced.get(family[0].id):
            self._add_whole(family[0], self.parts[refs[0]])
            return
        family = sorted(family, key=lambda train: train.scope.startswith("secondary"))
        routes: list[_Sections] = []
        for train in family:
            routes.append(self._sections(train, self._branches_off_s(train, routes) if routes else nan))
        made: defaultdict[int, list[tuple[Calendar | None, Path]]] = defaultdict(list)
        for calendar, running in self._makeups(family, routes):
            paths = {at: reduce(Path.then, map(Path.of, sections)) for at, sections in enumerate(running) if sections}
            for at, path in (self._spliced(family, routes, paths) if len(paths) > 1 else paths).items():
                made[at].append((calendar, path))
        for at, makeups in sorted(made.items()):
            number = self._free_number(self.number_of(family[at]), [calendar for calendar, _ in makeups])
            for calendar, path in makeups:
                self._place(family[at], number, calendar, path)

    def _add_whole(self, train: TrainElement, part: Part) -> None:
        """Most trains are a single part, which leaves no days to split and nothing to join."""
        if not part.cancelled:
            number = self._free_number(self.number_of(train), [part.calendar])
            self._place(train, number, part.calendar, Path(part.stops, [Span(part, 0, 0, 0, len(part.stops) - 1)]))

    def _makeups(
        self, family: list[TrainElement], routes: list[_Sections]
    ) -> Iterable[tuple[Calendar | None, list[_Sections]]]:
        """Split the days into those on which the same parts run, and return those parts."""
        calendars = {
            own: moved_by(own[0].calendar, -own[1]) for route in routes for section in route for own in section
        }
        replaced = [self.replaced.get(train.id, 0) for train in family]
        if len(distinct := set(calendars.values())) <= 1 and not any(replaced):
            return [(calendar, routes) for calendar in distinct]
        of = self.sets.of

        def running(days: int, route: _Sections) -> _Sections:
            return list(filter(None, ([own for own in section if of(calendars[own]) & days] for section in route)))

        return [
            (
                self.sets.calendar(days),
                [[] if gone & days else running(days, route) for route, gone in zip(routes, replaced, strict=True)],
            )
            for days in alike_days([*map(of, calendars.values()), *replaced])
        ]

    def _spliced(self, family: list[TrainElement], routes: list[_Sections], paths: dict[int, Path]) -> dict[int, Path]:
        def days_of(at: int) -> set[Calendar | None]:
            return {part.calendar for section in routes[at] for part, _ in section}

        kept: dict[int, Path] = {}
        for at, path in paths.items():
            train = family[at]
            others = sorted(kept, key=lambda other: family[other].variant != train.variant)
            for other in others if train.scope.startswith("secondary") else ():
                if train.scope in _SPLICED:
                    whole = kept[other].by_way_of(path, train.scope)
                else:  # an alternative for just the same days is one that is not used
                    whole = kept[other] if days_of(at) == days_of(other) else path
                if whole:
                    kept[other] = whole
                    self._notes.add(Finding.SECONDARY, train.number, train.origin)
                    break
            else:
                kept[at] = path
        return kept

    def _free_number(self, number: str, calendars: list[Calendar | None]) -> str:
        name, repeat = number, 1
        while any(ever(on_both(own, other)) for own in calendars for other in self._days_of_number[name]):
            repeat += 1
            name = f"{number}#{repeat}"
        self._days_of_number[name] += calendars
        if repeat > 1:
            self._renamed.append(name)
        return name

    def _place(self, train: TrainElement, number: str, calendar: Calendar | None, path: Path) -> None:
        if len(path.spans) > 1 and (stop := path.gap()) is not None:
            cause = Text(
                "A part of train {train} ends at {end}, and the next starts at {start}.",
                train=number,
                end=path.rows[stop][0],
                start=path.rows[stop + 1][0],
            )
            fault = error("parts-do-not-meet", train.origin, cause, "Check the parts' order and their days.")
            self._days_of_number[number].remove(calendar)
            self._leave_out(number, fault, [span.part.id for span in path.spans], calendar)
            return
        run = Run(self.count, number, calendar, path.rows)
        self.count += 1
        for part, days_later, offset, first, last in path.spans:
            self.placements[part.id].append(Placement(run, first, last, offset, days_later))
        lead = path.spans[0].part
        category = lead.category or train.category
        self.builder.add(
            number,
            path.rows,
            category=self._categories.get(category, category),
            line=lead.line or train.line,
            calendar=calendar,
            source_line=train.origin.line or 0,
            headway_s=train.headway_s,
        )

    def note_renamed(self, origin: Origin) -> list[Diagnostic]:
        if not self._renamed:
            return []
        cause = Text(
            "Some numbers serve several trains on one day. The later ones are called {names}.",
            names=some(self._renamed),
        )
        return [info("train-renamed", origin, cause, "Use these names in shifts and delay rules.")]
