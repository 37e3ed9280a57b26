"""What reading a railML file turns up, and how a fault is kept from sinking the file."""

from collections.abc import Callable, Mapping
from enum import Enum
from functools import partial
from typing import Any

from railslack.engine.diagnostics import Diagnostic, Origin, error, info, warning
from railslack.engine.text import Text
from railslack.io.files import xml
from railslack.io.files.notes import Notes
from railslack.io.files.source import Source

Parsers = Mapping[str, Callable[[str], Any]]  # by attribute


class Finding(Enum):
    """How to make the diagnostic, its cause with a place for the examples, and its fix."""

    UNKNOWN = (
        partial(warning, "reference-ignored"),
        "What these references name is not in the file, so they are not followed: {examples}.",
        "Correct the reference, or export it too.",
    )
    UNREADABLE = (
        partial(warning, "reference-ignored"),
        "Values that cannot be read are not used, nor is a connection or circulation that has one. {examples}",
        "Correct the value.",
    )
    SAME_ID = (
        partial(warning, "reference-ignored"),
        "Of several train parts with one id, only the first is read: {examples}.",
        "Give each part an id of its own.",
    )
    MASK_LENGTH = (
        partial(warning, "calendar-incomplete"),
        "A bitMask does not have one digit for each day of its timetable period: {examples}. Days that it does not "
        "reach follow the weekday rules, and have no train if there are none.",
        "Export a digit for every day of the timetablePeriod.",
    )
    MASK_UNDATED = (
        partial(warning, "calendar-incomplete"),
        "A bitMask without a first date cannot be used, so only weekdays and special services count: {examples}.",
        "Export the timetablePeriod with its startDate and endDate.",
    )
    FAR_END = (
        partial(warning, "calendar-incomplete"),
        "The calendars span too many years, so only these days are read: {examples}.",
        "Choose another with --date.",
    )
    OPEN_END = (
        partial(info, "railml-reading"),
        "Calendars without a first or last day are read for these days: {examples}.",
        "Choose another with --date.",
    )
    OWN_MASK = (
        partial(info, "railml-reading"),
        "A bitMask that is as long as its own operating period is taken to start with it: {examples}.",
        "Export a digit for every day of the timetablePeriod.",
    )
    PARENT = (
        partial(info, "railml-reading"),
        "Parts of a station go by the name of their parent: {examples}.",
        "Use these names in shifts and delay rules.",
    )
    OFFSETS = (
        partial(info, "railml-reading"),
        "Times are given in several zones, and are all converted to {examples}.",
        "Use that clock in shifts and delay rules.",
    )
    NEXT_DAY_PART = (
        partial(info, "past-midnight"),
        "A train part that starts after midnight is counted to the day on which its train set out: {examples}.",
        "Use departureDay and arrivalDay to be sure.",
    )
    SECONDARY = (
        partial(info, "railml-reading"),
        "On its days, a secondary path takes the place of that part of the primary one: {examples}.",
        "Give a train that runs besides the other a number of its own.",
    )
    REPLACED = (
        partial(info, "cancelled-trains"),
        "Left out on the days when another train replaces them: {examples}.",
        "Remove the replacementOf to run both.",
    )
    OTHER_MODE = (
        partial(info, "railml-reading"),
        "Left out for their mode: {examples}.",
        "Name more modes to include them.",
    )
    MODE_ASSUMED = (
        partial(info, "railml-reading"),
        "These categories name no mode, so they count as rail: {examples}.",
        "Put a word such as bus or tram in the category's name.",
    )
    OTHER_DAY = (
        partial(info, "link-across-days"),
        "These links lead into another operating day, and are left out: {examples}.",
        "Analyse each day by itself.",
    )
    TASKS = (
        partial(info, "railml-reading"),
        "Block parts without a train count as fixed from begin to end; standby counts as free: {examples}.",
        "Shorten a block part to the time that cannot be cut.",
    )


class Reading(xml.Values):
    """The values of one file, and what has been noticed about it."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.notes = Notes()
        self.ignored: dict[str, Origin] = {}

    def attributes(self, element: xml.Element, parsers: Parsers) -> dict[str, Any]:
        """Return all attributes, parsed where they have a parser. Asking for each by name takes longer."""
        values: dict[str, Any] = dict[Any, Any](element.items())
        if not values.keys().isdisjoint(parsers):
            for name, parser in parsers.items():
                if name in values:
                    values[name] = self.parse(element, name, values[name], parser)
        return values

    def mark(self) -> int:
        return len(self.source.found)

    def fault_since(self, mark: int) -> Diagnostic | None:
        """Take back the errors of the values read since the mark, and return the first: it spoils one train only."""
        found = self.source.found
        if len(found) == mark:
            return None
        first = found[mark]
        del found[mark:]
        return first

    def excuse_since(self, mark: int) -> bool:
        """Turn those errors into a warning, and tell whether there were any."""
        if fault := self.fault_since(mark):
            self.notes.add(Finding.UNREADABLE, fault.cause, Origin(fault.file, fault.line))
        return fault is not None

    def unknown(self, element: str, name: str | None, origin: Origin) -> None:
        self.notes.add(Finding.UNKNOWN, Text("{element} '{id}'", element=element, id=name or ""), origin)

    def ignore(self, name: str, element: xml.Element) -> None:
        if name not in self.ignored:
            self.ignored[name] = self.at(element)


def unknown_reference(element: str, name: str, origin: Origin) -> Diagnostic:
    cause = Text("There is no {element} with the id '{id}' in the file.", element=element, id=name)
    return error("unknown-reference", origin, cause, "Correct the reference, or export it too.")
