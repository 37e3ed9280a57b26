"""Reads a railML 2 file in one streamed pass. Elements are matched by their local names."""

from collections import Counter
from dataclasses import replace

from railslack.engine.clock import DAY_S
from railslack.engine.diagnostics import Origin, counted, error, info, some
from railslack.engine.plan.calendar import Calendar, share_a_day
from railslack.engine.plan.records import Circulation
from railslack.engine.plan.timetable import Timetable, TimetableBuilder
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.files.source import Source
from railslack.io.files.values import parse_flag
from railslack.io.formats.railml.calendars import OperatingPeriods
from railslack.io.formats.railml.connections import connections, through_portions
from railslack.io.formats.railml.parts import Part, PartReader, in_sequence
from railslack.io.formats.railml.rostering import Rostering
from railslack.io.formats.railml.trains import TrainElement, Trains

# Tracks and vehicles are listed only so that they are let go of.
_ELEMENTS = (
    "ocp",
    "timetablePeriod",
    "operatingPeriod",
    "category",
    "trainPart",
    "train",
    "rostering",
    "track",
    "vehicle",
)


class _File:
    def __init__(self, source: Source) -> None:
        self.source, self.values = source, xml.Values(source)
        self.periods = OperatingPeriods(self.values)
        self.codes: dict[str, str] = {}
        self.categories: dict[str, str] = {}
        self.parts: dict[str, Part] = {}
        self.trains: list[TrainElement] = []
        self.rosterings: list[Rostering] = []
        reader = PartReader(self.values)
        for element in xml.stream(source, _ELEMENTS):
            match xml.local_name(element):
                case "ocp":
                    self.codes[element.get("id") or ""] = _code_of(element)
                case "timetablePeriod":
                    self.periods.add_timetable_period(element)
                case "operatingPeriod":
                    self.periods.add(element)
                case "category":
                    self.categories[element.get("id") or ""] = _code_of(element)
                case "trainPart":
                    part = reader.read(element)
                    self.parts[part.id] = part
                case "train":
                    self.trains.append(self._train(element))
                case "rostering":
                    self.rosterings.append(Rostering(self.values, element, self.periods.calendars))

    def _train(self, element: xml.Element) -> TrainElement:
        sections = in_sequence(self.values, element.findall("{*}trainPartSequence"))
        return TrainElement(
            id=element.get("id") or "train",
            number=(element.get("trainNumber") or "").strip(),
            operational=(element.get("type") or "").strip().lower() != "commercial",
            cancelled=bool(self.values.get(element, "cancellation", parse_flag)),
            sequences=[
                [ref.get("ref") or "" for ref in section.findall("{*}trainPartRef")]
                for section in sections
                if not self.values.get(section, "cancellation", parse_flag)
            ],
            origin=self.values.at(element),
        )

    def unknown(self, origin: Origin, what: str, name: str) -> None:
        cause = Text("There is no {element} with the id '{id}' in the file.", element=what, id=name)
        self.source.found.append(error("unknown-reference", origin, cause, "Correct the reference, or export it too."))

    def name_stations(self) -> dict[str, str]:
        """Call each station by its code, which is what a shift file would use; by its id if codes clash."""
        uses = Counter(self.codes.values())
        return {key: code if uses[code] == 1 else key for key, code in self.codes.items()}

    def settle(self, part: Part, stations: dict[str, str]) -> Calendar | None:
        """Put names and day offsets into a part's stops, and return its calendar."""
        if part.period is not None and part.period not in self.periods.calendars:
            self.unknown(part.origin, "operatingPeriod", part.period)
        for stop in part.stops:
            if stations and stop[0] not in stations and stop[0]:
                self.unknown(self.source.at(stop[6]), "ocp", stop[0])
        shift_s = DAY_S * self.periods.day_offsets.get(part.period or "", 0)
        part.stops = [(stations.get(s[0], s[0]), s[1] + shift_s, s[2] + shift_s, *s[3:]) for s in part.stops]
        return self.periods.calendars.get(part.period or "")

    def movements(self) -> list[TrainElement]:
        """Return the operational trains. Parts that are in none run as their commercial train, or alone."""
        for index, train in enumerate(self.trains):
            for ref in (ref for refs in train.sequences for ref in refs if ref not in self.parts):
                self.unknown(train.origin, "trainPart", ref)
                self.trains[index] = train._replace(sequences=[])
        chosen = [train for train in self.trains if train.operational]
        used = {ref for train in chosen for refs in train.sequences for ref in refs}
        others = []
        alone = [TrainElement(p.id, p.number, False, False, [[p.id]], p.origin) for p in self.parts.values()]
        for train in [*self.trains, *alone]:
            own = {ref for refs in train.sequences for ref in refs}
            if own and not own & used:
                others.append(train)
                used |= own
        if others:
            cause = Text(
                "No operational train holds the parts of {trains}; they run as trains of their own.",
                trains=some(t.number or t.id for t in others),
            )
            self.source.found.append(
                info("no-operational-train", others[0].origin, cause, "Export operational trains too.")
            )
        return [train for train in chosen + others if not train.cancelled]

    def note_left_out(self) -> None:
        if untimed := [part for part in self.parts.values() if part.untimed]:
            cause = Text(
                "{points} without a time: no event is made there.",
                points=counted(sum(p.untimed for p in untimed), "passing point"),
            )
            self.source.found.append(
                info("untimed-passing-points", untimed[0].origin, cause, "Export passing times to include them.")
            )
        everything: list[TrainElement | Part] = [*self.trains, *self.parts.values()]
        if cancelled := [item for item in everything if item.cancelled]:
            cause = Text("Left out as cancelled: {trains}.", trains=some(item.number or item.id for item in cancelled))
            self.source.found.append(
                info("cancelled-trains", cancelled[0].origin, cause, "Remove the cancellation to include them.")
            )


def _code_of(element: xml.Element) -> str:
    # "abbrevation" is railML 2.0's own spelling.
    codes = [element.get(name) for name in ("code", "abbrevation", "abbreviation")]
    codes += [designator.get("entry") for designator in element.findall("{*}designator")]
    return next(
        (text.strip() for text in (*codes, element.get("name"), element.get("id")) if text and text.strip()), ""
    )


def read_railml(source: Source) -> tuple[Timetable, tuple[Circulation, ...]]:
    root = xml.root_of(source)
    if (root.get("version") or "2").strip()[:1] != "2":
        cause = Text("This is railML {version}; versions 2.0 to 2.5 can be read.", version=root.get("version"))
        raise source.failure("unknown-version", cause, "Export the timetable as railML 2.", xml.line_of(root))
    file = _File(source)
    stations = file.name_stations()
    calendars = {part.id: file.settle(part, stations) for part in file.parts.values()}
    trains = Trains(TimetableBuilder(source.name), file.parts, calendars, file.categories, source.found)
    for train in file.movements():
        trains.add(train)
    file.note_left_out()
    source.found += trains.note_renamed(source.at(None))
    trains.builder.connections += connections(trains, {t.id: t for t in file.trains}, file.periods.calendars, stations)

    circulations = [c for rostering in file.rosterings for c in rostering.circulations(trains)]
    rostered = {part for rostering in file.rosterings for part in rostering.parts()}
    commercial = [train for train in file.trains if not train.operational and not train.cancelled]
    return trains.builder.build(), (*_with_own_ids(circulations), *through_portions(trains, commercial, rostered))


def _with_own_ids(circulations: list[Circulation]) -> list[Circulation]:
    """Blocks of different rosterings often share a code."""
    earlier: dict[str, list[Calendar | None]] = {}
    named = []
    for circulation in circulations:
        days = earlier.setdefault(circulation.id, [])
        clashes = any(share_a_day(circulation.calendar, other) for other in days)
        days.append(circulation.calendar)
        named.append(replace(circulation, id=f"{circulation.id}#{len(days)}") if clashes else circulation)
    return named
