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
    BAD_VALUE = partial(error, "bad-value"), "A value cannot be read, in {examples}.", "Correct the value."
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
        "With no real first or last day, these are read for some days only: {examples}.",
        "Give a FromDate and a ToDate less than ten years apart, or choose the day with --date.",
    )
    SHORT_BITS = (
        partial(info, "netex-reading"),
        "ValidDayBits end before the ToDate of {examples}; the remaining days count as available.",
        "Give a digit for every day.",
    )
    OUTSIDE_FRAME = (
        partial(info, "netex-reading"),
        "Days outside the validity of their frame are left out: {examples}.",
        "Extend the frame's validity to include them.",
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
    NOT_COUPLED = (
        partial(warning, "coupling-not-read"),
        "Coupled journeys that share no stretch on one operating day run as separate trains: {examples}.",
        "Correct their stop points, times or days.",
    )
    IDLE_RULE = (
        partial(warning, "interchange-left-out"),
        "No two running journeys meet as these rules ask: {examples}.",
        "Correct their lines, stop points or times.",
    )
    BAD_ZONE = (
        partial(warning, "reference-ignored"),
        "These time zones are unknown or contradict their offset, so their times are read as they stand: {examples}.",
        "Give a name such as Europe/Paris. Until then, running times across a border may be wrong.",
    )
    RETIRED = (
        partial(info, "cancelled-trains"),
        "Left out as inactive or deleted: {examples}.",
        "Remove the status or modification to include them.",
    )
    VERSIONS = (
        partial(info, "netex-reading"),
        "On each day, the newest version that is valid then is read: {examples}.",
        "Give each version its own ValidBetween if that is wrong.",
    )
    NEWEST = (
        partial(info, "netex-reading"),
        "The newest version is read, unless a reference names another: {examples}.",
        "Export one version of each.",
    )
    USUAL_TRANSFER = (
        partial(info, "netex-reading"),
        "Without a MinimumTransferTime, the standard or default time is taken: {examples}.",
        "Give a MinimumTransferTime where passengers need less.",
    )
    OWN_LENGTH = (
        partial(info, "netex-reading"),
        "The FinishingDuration is read as the length of the block, and not as work after it: {examples}.",
        "Plan that much time before the next block if it is work.",
    )
    NEXT_DAY = (
        partial(info, "netex-reading"),
        "Blocks go on after midnight with journeys of the next operating day: {examples}.",
        "Give those journeys a DepartureDayOffset if they belong to the evening's day.",
    )
    FROM_OPERATING_DAY = (
        partial(info, "netex-reading"),
        "The first call repeats the DepartureDayOffset, so the calls count from the operating day: {examples}.",
        "Count the day offsets of calls from the day on which the journey starts.",
    )
    NEARBY = (
        partial(info, "netex-reading"),
        "Stop points of one name that share a stop area or lie close together form one station: {examples}.",
        "Assign them to stop places if that is wrong.",
    )
    CONVERTED = (
        partial(info, "netex-reading"),
        "Times are converted to the file's most common time zone: {examples}.",
        "Give times of day in delay rules in that zone.",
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
    MEETING = (
        partial(info, "through-portions"),
        "Journeys that join or split are vehicle links that need no time: {examples}.",
        "Add a StaySeated interchange with a MinimumTransferTime where the train needs time there.",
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
