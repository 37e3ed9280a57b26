"""Reads a railML 2 file in one streamed pass. Elements are matched by their local names."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Diagnostic, Origin, counted, error, info, some
from railslack.engine.plan.calendar import UNDATED_MONDAY
from railslack.engine.plan.records import Circulation, Headway, Shift
from railslack.engine.text import Text
from railslack.io.contents import Contents, ReadOptions
from railslack.io.files import xml
from railslack.io.files.source import Source
from railslack.io.files.values import parse_seconds
from railslack.io.formats.railml import modes
from railslack.io.formats.railml.blocks import Blocks
from railslack.io.formats.railml.calendars import OperatingPeriods
from railslack.io.formats.railml.circulations import Circulations
from railslack.io.formats.railml.connections import Links
from railslack.io.formats.railml.days import MovableDays
from railslack.io.formats.railml.extension import EXTRA, records_in
from railslack.io.formats.railml.findings import Finding, Reading, unknown_reference
from railslack.io.formats.railml.infrastructure import Infrastructure
from railslack.io.formats.railml.parts import STATE, Part, PartReader, in_sequence, is_cancelled
from railslack.io.formats.railml.placements import turn_between
from railslack.io.formats.railml.rostering import Rostering
from railslack.io.formats.railml.stations import Stations, code_of
from railslack.io.formats.railml.trains import TrainElement, Trains

_READ = ("ocp", "timetablePeriod", "operatingPeriod", "category", "trainPart", "train", "rostering", "track")
_IGNORED = ("include", "patternTrain")
_LET_GO = ("vehicle",)


class _Replacement(NamedTuple):
    by: TrainElement
    key: tuple[str, str | None, str | None]  # the number, additional number and scope of the train that gives way
    period: str | None
    origin: Origin


class _File:
    def __init__(self, source: Source, date: dt.date | None) -> None:
        self.source = source
        self.reading = reading = Reading(source)
        self.periods, self.stations = OperatingPeriods(reading, date), Stations(reading)
        self.infrastructure = Infrastructure(reading)
        self.categories: dict[str, str] = {}
        self.modes: dict[str, str | None] = {}  # by category
        self.parts: dict[str, Part] = {}
        self.trains: list[TrainElement] = []
        self.rosterings: list[Rostering] = []
        self.records: list[object] = []
        self._replacements: list[_Replacement] = []
        self._in_patterns: set[str | None] = set()
        reader = PartReader(reading, self.periods)
        for element in xml.stream(source, _READ + _IGNORED + _LET_GO):
            match name := xml.NAMES[element.tag]:
                case "trainPart":
                    part = reader.read(element)
                    if self.parts.setdefault(part.id, part) is not part:
                        reading.notes.add(Finding.SAME_ID, part.id, part.origin)
                case "train":
                    self._add_train(element)
                case "ocp":
                    self.stations.add(element)
                    self.infrastructure.add_point(element)
                case "track":
                    self.infrastructure.add_track(element)
                case "timetablePeriod":
                    self.periods.add_timetable_period(element)
                case "operatingPeriod":
                    self.periods.add(element)
                case "category":
                    self.categories[element.get("id") or ""] = code_of(element)
                    self.modes[element.get("id") or ""] = modes.mode_of(element)
                case "rostering":
                    self.rosterings.append(Rostering(reading, element, self.periods))
                case "include" | "patternTrain":
                    reading.ignore(name, element)
                    self._in_patterns |= {ref.get("ref") for ref in element.iter("{*}trainPartRef")}
        self.periods.settle()
        self.stations.settle()

    def _add_train(self, element: xml.Element) -> None:
        reading, mark = self.reading, self.reading.mark()
        sequences, without_path, category = [], list[str](), ""
        for section in in_sequence(reading, xml.children(element, "trainPartSequence")):
            refs = [ref.get("ref") or "" for ref in xml.children(section, "trainPartRef")]
            values = reading.attributes(section, STATE)
            if is_cancelled(reading, section, values):
                without_path += refs
            else:
                sequences.append(refs)
            category = category or values.get("categoryRef") or ""
        inner = list(element.iter(EXTRA, "{*}replacementOf"))
        ours = next((own for own in inner if own.tag == EXTRA), None)
        values = reading.attributes(element, STATE)
        train = TrainElement(
            id=values.get("id") or "train",
            number=values.get("trainNumber", "").strip(),
            operational=values.get("type", "").strip().lower() != "commercial",
            cancelled=is_cancelled(reading, element, values),
            sequences=sequences,
            origin=reading.at(element),
            scope=(values.get("scope") or "primary").strip().lower(),
            variant=values.get("additionalTrainNumber", "").strip(),
            category=category,
            line=values.get("line", "").strip(),
            headway_s=reading.get(ours, "headway", parse_seconds),
            without_path=tuple(without_path),
            fault=reading.fault_since(mark),
        )
        self.trains.append(train)
        if ours is not None and len(ours):
            self.periods.settle()  # the periods stand before the trains
            self.records += records_in(ours, reading, self.periods.calendars)
        for replaced in (own for own in inner if own.tag != EXTRA):
            key, days = replaced.find("{*}uniqueTrainKey"), replaced.find("{*}operatingPeriodRef")
            if key is None or days is None:
                reading.ignore("replacementOf", replaced)
                continue
            names = key.get("trainNumber") or " ", key.get("additionalTrainNumber"), key.get("scope")
            self._replacements.append(_Replacement(train, names, days.get("ref"), reading.at(replaced)))

    def settle(self, part: Part) -> None:
        """Put names and day offsets into a part's stops, and give it its calendar."""
        periods, names, period = self.periods, self.stations.names, part.period or " "
        if part.period is not None and period not in periods.calendars:
            unknown = unknown_reference("operatingPeriod", period.partition(" ")[0], part.origin)
            part.fault = part.fault or periods.faults.get(period, unknown)
        ocps = [stop[0] for stop in part.stops]
        if names and not all(map(names.__contains__, ocps)):
            stop = next(stop for stop in part.stops if stop[0] not in names)
            part.fault = part.fault or unknown_reference("ocp", stop[0], self.source.at(stop[6]))
        if not part.stops:
            cause = Text("<{element}> has no {attribute}.", element="trainPart", attribute="ocpTT")
            part.fault = part.fault or error("too-few-stops", part.origin, cause, "Add its stops, or remove it.")
        part.stops, part.calendar = self.stations.named(part.stops, ocps), periods.calendars.get(period)
        if shift_s := DAY_S * periods.day_offsets.get(period, 0):
            part.stops = [(s[0], s[1] + shift_s, s[2] + shift_s, *s[3:]) for s in part.stops]

    def movements(self) -> list[TrainElement]:
        """Return the operational trains. Parts that are in none run as their commercial train, or alone."""
        chosen = [train for train in self.trains if train.operational]
        used = {ref for train in chosen for ref in (*train.refs, *train.without_path)} | self._in_patterns
        others = []
        for train in (train for train in self.trains if not train.operational):
            if (own := {*train.refs, *train.without_path}) and not own & used:
                others.append(train)
                used |= own
            for ref in (ref for ref in train.refs if ref not in self.parts and train not in others[-1:]):
                self.reading.unknown("trainPart", ref, train.origin)
        alone = [part for part in self.parts.values() if part.id not in used]
        others += [TrainElement(part.id, part.number, False, False, [[part.id]], part.origin) for part in alone]
        if others:
            cause = Text(
                "No operational train holds the parts of {trains}; they run as trains of their own.",
                trains=some(t.number or t.id for t in others),
            )
            self.source.found.append(
                info("no-operational-train", others[0].origin, cause, "Export operational trains too.")
            )
        return [self._checked(train) for train in chosen + others if not train.cancelled]

    def _checked(self, train: TrainElement) -> TrainElement:
        if train.fault is None and (ref := next((r for r in train.refs if r not in self.parts), None)) is not None:
            return train._replace(fault=unknown_reference("trainPart", ref, train.origin))
        if train.fault is None and not train.refs and not train.without_path:
            cause = Text("<{element}> has no {attribute}.", element="train", attribute="trainPartRef")
            return train._replace(fault=error("too-few-stops", train.origin, cause, "Add its stops, or remove it."))
        return train

    def of_modes(self, trains: list[TrainElement], wanted: set[str]) -> list[TrainElement]:
        """Keep the parts of these modes: a bus may stand in for a train on a part of its way."""
        kept = []
        for train in trains:
            others = set()
            for ref in (ref for ref in train.refs if ref in self.parts):
                category = self.parts[ref].category or train.category
                if (mode := self.modes.get(category)) is None:
                    name = self.categories.get(category, category) or Text("none")
                    self.reading.notes.add(Finding.MODE_ASSUMED, name, self.parts[ref].origin)
                if (mode or "rail") not in wanted:
                    others.add(ref)
                    example = Text("{number} ({mode})", number=train.number or train.id, mode=mode or "rail")
                    self.reading.notes.add(Finding.OTHER_MODE, example, train.origin)
            sequences = [[ref for ref in refs if ref not in others] for refs in train.sequences]
            kept += [train._replace(sequences=sequences)] if any(sequences) or not others else []
        return kept

    def give_way(self, trains: Trains, running: Sequence[TrainElement]) -> None:
        """Take a train off on the days when another replaces all of it."""

        def ends(train: TrainElement) -> list[str]:
            stops = [stop for ref in train.refs if ref in self.parts for stop in self.parts[ref].stops]
            return [stop[0] for stop in stops[:1] + stops[-1:]]

        by_number: dict[str, list[TrainElement]] = {}
        for train in running if self._replacements else ():
            by_number.setdefault(train.number, []).append(train)
        for by, (number, variant, scope), period, origin in self._replacements:
            for train in by_number.get(number, ()) if not by.cancelled else ():
                is_meant = variant in (None, train.variant) and (scope or "primary").lower() == train.scope
                if train.id == by.id or not is_meant:
                    continue
                if period not in self.periods.calendars:
                    self.reading.unknown("operatingPeriod", period, origin)
                elif number == by.number or ends(train) == ends(by):
                    trains.replaced[train.id] |= trains.sets.of(self.periods.calendars[period])
                    self.reading.notes.add(Finding.REPLACED, number, origin)
                else:
                    self.reading.ignored.setdefault("replacementOf", origin)

    def note_left_out(self) -> None:
        if untimed := [part for part in self.parts.values() if part.untimed]:
            cause = Text(
                "{points} without a time: no event is made there.",
                points=counted(sum(p.untimed for p in untimed), "passing point"),
            )
            self.source.found.append(
                info("untimed-passing-points", untimed[0].origin, cause, "Export passing times to include them.")
            )
        cancelled: list[TrainElement | Part] = [t for t in self.trains if t.cancelled or t.without_path]
        if cancelled := cancelled + [part for part in self.parts.values() if part.cancelled]:
            names = dict.fromkeys(item.number or item.id for item in cancelled)
            cause = Text("Left out as cancelled: {trains}.", trains=some(names))
            self.source.found.append(
                info("cancelled-trains", cancelled[0].origin, cause, "Remove the cancellation to include them.")
            )

    def circulations(self, trains: Trains, links: Links) -> list[Circulation]:
        turns_s = {turn_between(p.before, p.after): p.min_turn_s for p in links.portions if p.min_turn_s is not None}
        blocks = Blocks(self.reading, trains, self.periods.calendars, self.stations)
        units = Circulations(blocks, self.reading.notes, turns_s)
        for rostering in self.rosterings:
            units.add(rostering)
        rostered = {part for rostering in self.rosterings for part in rostering.parts()}
        return units.with_own_ids() + links.circulations(rostered, units.linked)


def _unusable(trains: Trains, found: list[Diagnostic]) -> list[tuple[str, str, Origin]]:
    if not trains.count:  # nothing is left, so the errors say more
        found += [fault for _, fault in trains.unusable]
        return []
    return [(number, fault.cause, Origin(fault.file, fault.line)) for number, fault in trains.unusable]


def read_railml(source: Source, options: ReadOptions) -> Contents:
    root = xml.root_of(source)
    if (root.get("version") or "2").strip()[:1] != "2":
        cause = Text("This is railML {version}; versions 2.0 to 2.5 can be read.", version=root.get("version"))
        raise source.failure("unknown-version", cause, "Export the timetable as railML 2.", xml.line_of(root))
    wanted = modes.wanted(options.modes)
    file = _File(source, options.date)
    reading, calendars = file.reading, file.periods.calendars
    first_day = min((c.valid_from for c in calendars.values() if c and c.valid_from), default=UNDATED_MONDAY)
    timezone = file.stations.on_one_clock(list(file.parts.values()), options.date or first_day)
    for part in file.parts.values():
        file.settle(part)

    trains = Trains(reading, file.parts, file.categories, MovableDays(calendars.values(), options.date))
    running = file.movements()
    file.give_way(trains, running)
    trains.add_all(file.of_modes(running, wanted) if wanted else running)
    file.note_left_out()
    links = Links(reading, trains, file.trains, calendars, file.stations)
    trains.builder.connections += links.connections
    trains.builder.headways += [record for record in file.records if isinstance(record, Headway)]
    circulations = file.circulations(trains, links)
    source.found += trains.note_renamed(source.at(None)) + reading.notes.diagnostics()
    return Contents(
        replace(trains.builder.build(), railway=file.infrastructure.railway(file.stations.names, file.stations.whole)),
        circulations,
        [record for record in file.records if isinstance(record, Shift)],
        coupled=list(links.coupled.values()),
        unusable=_unusable(trains, source.found),
        ignored=list(reading.ignored.items()),
        timezone=timezone,
        is_export=True,
    )
