"""What reading a NeTEx delivery turns up, told once for each kind however often it occurs."""

from enum import Enum
from functools import partial

from railslack.engine.diagnostics import error, info, warning

_SHARED = "Give the whole zip or folder, with its shared file, or correct the references."


class Finding(Enum):
    """How to make the diagnostic, its cause with a place for the examples, and its fix."""

    NO_CALENDAR = (
        partial(error, "unknown-reference"),
        "The calendar is missing: nothing defines {examples}. Dates are never guessed from ids.",
        _SHARED,
    )
    NO_POINT = partial(error, "unknown-reference"), "Stop points are missing: nothing defines {examples}.", _SHARED
    NO_PATTERN = partial(error, "unknown-reference"), "Stops or times are missing: nothing defines {examples}.", _SHARED
    NO_VALUE = partial(error, "missing-value"), "A required value is absent: {examples}.", "Add it, or export again."
    RHYTHM = (
        partial(error, "bad-value"),
        "A RhythmicalJourneyGroup cannot be expanded: {examples}.",
        "Export single journeys, or a HeadwayJourneyGroup.",
    )
    DANGLING = (
        partial(warning, "reference-ignored"),
        "References to {examples} lead to nothing that can be used, and are ignored.",
        "Export what they name too, or correct them.",
    )
    TWICE = (
        partial(warning, "reference-ignored"),
        "Only the last of several differing elements with one id is read: {examples}.",
        "Export one version of each.",
    )
    HOLIDAYS = (
        partial(warning, "calendar-incomplete"),
        "Holidays, seasons and weeks of the month are not applied to {examples}; only weekdays and assigned dates "
        "count.",
        "Choose an ordinary day, or assign the dates.",
    )
    OPEN_DAYS = (
        partial(warning, "calendar-incomplete"),
        "No first or last day is given for {examples}; the file's own span of dates is used.",
        "Give FromDate and ToDate.",
    )
    NEVER = (
        partial(warning, "calendar-incomplete"),
        "Left out for running on no day: {examples}.",
        "Check their day types.",
    )
    IDLE = (
        partial(warning, "reference-ignored"),
        "No running journey belongs to {examples}, so no link comes of it.",
        "Name the block's journeys.",
    )
    BAD_LINK = (
        partial(warning, "interchange-left-out"),
        "Interchanges that cannot be made on one operating day are left out: {examples}.",
        "Correct their journeys, stop points or times.",
    )
    COUPLED = (
        partial(warning, "coupling-not-read"),
        "Coupled journeys run as separate trains, which wait for each other only where a block says so: {examples}.",
        "Add a StaySeated interchange where they join or split.",
    )
    UNDEFINED_BLOCK = (
        partial(info, "netex-reading"),
        "Blocks that are not defined are made of the journeys that name them: {examples}.",
        "Export the vehicle schedule if they hold more.",
    )
    HELD = (
        partial(info, "netex-reading"),
        "Interchanges that are Guaranteed or have a MaximumWaitTime make the train wait: {examples}.",
        "Give a MaximumWaitTime where the wait has a limit.",
    )
    NOT_HELD = (
        partial(info, "connection-not-held"),
        "No train waits at these interchanges: {examples}.",
        "Mark one as Guaranteed, or give it a MaximumWaitTime, to hold the train.",
    )
    THROUGH = (
        partial(info, "through-portions"),
        "StaySeated interchanges are vehicle links: {examples}.",
        "Give a MinimumTransferTime where the train needs time there.",
    )
    CANCELLED = (
        partial(info, "cancelled-trains"),
        "Left out on the days when they are cancelled or replaced: {examples}.",
        "Remove the ServiceAlteration to include them.",
    )
    OTHER_MODE = (
        partial(info, "netex-reading"),
        "Left out for their mode: {examples}.",
        "Name more modes to include them.",
    )
    NO_MODE = (
        partial(info, "netex-reading"),
        "Kept although they name no mode: {examples}.",
        "Give them a TransportMode.",
    )
    RENAMED = (
        partial(info, "train-renamed"),
        "Journeys that share a number on one day go by their ids: {examples}.",
        "Use the ids in duty files.",
    )
    SAME_NAME = (
        partial(info, "netex-reading"),
        "The stop places of the quays are not in the files, so stop points of one name form one station: {examples}.",
        "Add the file of stop places if that is wrong.",
    )
    UNTIMED = (
        partial(info, "untimed-passing-points"),
        "Points without a time make no event, in {examples}.",
        "Export their times to include them.",
    )
    MIDNIGHT = (
        partial(info, "netex-reading"),
        "The clock falls back without a day offset in {examples}; that is read as passing midnight.",
        "Give day offsets.",
    )
    ZONE = (
        partial(info, "netex-reading"),
        "Times that end in {examples} are read as they stand, without converting the zone.",
        "Give all times in one zone.",
    )
