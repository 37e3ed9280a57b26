"""What reading a sheet turns up."""

from enum import Enum
from functools import partial

from railslack.engine.diagnostics import error, info, warning
from railslack.engine.text import Text

DRAFT = Text("the mapping that `railslack inspect --draft` writes")


class Finding(Enum):
    """How to make the diagnostic, its cause with a place for the examples, and its fix."""

    NOTE_ROW = (
        partial(info, "rows-left-out"),
        "Rows that hold only a title, total or note are left out: {examples}.",
        "`railslack inspect` lists them all.",
    )
    DATA_ROW = (
        partial(warning, "rows-left-out"),
        "Rows that hold times but make no train or duty are left out: {examples}.",
        "Complete them if they are meant to run.",
    )
    SKIPPED_ROW = (
        partial(info, "rows-left-out"),
        "Rows are left out as the mapping says: {examples}.",
        "See its skip_rows.",
    )
    UNNAMED_TIMES = (
        partial(warning, "cells-left-out"),
        "Columns that hold times but name no station are left out: {examples}.",
        Text("If they are stations, name them in {mapping}.", mapping=DRAFT),
    )
    REMARK = (
        partial(info, "cells-left-out"),
        "Remarks among the times are not read: {examples}.",
        "A train is taken not to call where it has no time.",
    )
    DAY_REMARK = (
        partial(warning, "cells-left-out"),
        "Remarks that name days are not applied, so their trains run on all the sheet's days: {examples}.",
        "Give the days in a row or column headed weekdays.",
    )
    BAD_CELL = (
        partial(warning, "cells-left-out"),
        "Cells that cannot be read as one time are left out, with their stop or leg: {examples}.",
        "Correct them, with one time to a cell.",
    )
    LONE_TIME = (
        partial(warning, "cells-left-out"),
        "Fewer than two stations make no train, and are left out: {examples}.",
        "Add the train's other times.",
    )
    UNNAMED_LEG = (
        partial(warning, "cells-left-out"),
        "Times without a train or set make no leg: {examples}.",
        "Add the number, or a word for the task.",
    )
    IGNORED_COLUMN = partial(info, "unknown-name"), "These columns are ignored: {examples}.", "Map one with --columns."
    BREAK_COLUMN = (
        partial(warning, "cells-left-out"),
        "A column does not say whether a break comes before or after the row's leg, so these breaks are not protected "
        "and the forecast may be too good: {examples}.",
        "Give each break a row of its own, with break as its train and the time that cannot be cut as its duration.",
    )
    FILLED_DOWN = (
        partial(info, "filled-down"),
        "Empty cells continue the one above in {examples}.",
        "Write the value in every row to be sure.",
    )
    FOOTNOTE = (
        partial(info, "cells-left-out"),
        "Marks beside times are not read: {examples}.",
        "Check what they stand for.",
    )
    ONE_TIME = (
        partial(info, "one-time-only"),
        "Where a station has one time, it is the departure, after a dwell of {examples}.",
        Text("Real dwells take up some delay, so set dwell_s in {mapping}.", mapping=DRAFT),
    )
    GUESSED_COLUMN = (
        partial(info, "layout-assumed"),
        "Columns whose header is not known are read by their cells: {examples}.",
        Text("If that is wrong, correct {mapping}.", mapping=DRAFT),
    )
    MIRRORED = (
        partial(warning, "layout-assumed"),
        "A column of times has no usable header, so it is named as in the other direction: {examples}.",
        Text("Mend the header, or name the station in {mapping}.", mapping=DRAFT),
    )
    ONE_STATION = (
        partial(info, "layout-assumed"),
        "Headers that differ only in a direction are one station: {examples}.",
        Text("If they are not, rename them in {mapping}.", mapping=DRAFT),
    )
    READ_BACKWARDS = (
        partial(info, "layout-assumed"),
        "Trains whose times fall from one station to the next run the other way: {examples}.",
        "Check that these are not typing errors.",
    )
    NUMBER_IS_SET = (
        partial(info, "set-not-train"),
        "The numbers recur, so they name sets. Each is a circulation, and its trips are called {examples}.",
        Text('If they name trains, set number = "train" in {mapping}.', mapping=DRAFT),
    )
    NUMBER_UNCLEAR = (
        partial(error, "unclear-layout"),
        "Trips that run at the same time share a number, so it names neither a train nor a set: {examples}.",
        Text('Give each sheet its days, or set number = "line", in {mapping}.', mapping=DRAFT),
    )
    NUMBER_NO_SET = (
        partial(error, "unclear-layout"),
        "Numbers recur, but no trip starts where the one before it ends, so they name neither trains nor sets: "
        "{examples}.",
        Text('Give the trips their days, or set number to "train", "set" or "line" in {mapping}.', mapping=DRAFT),
    )
    NO_NUMBER = (
        partial(info, "train-renamed"),
        "Trains without a number go by their first station and time: {examples}.",
        "Use these names in duties and delay rules, or add numbers.",
    )
    RENAMED = (
        partial(warning, "train-renamed"),
        "Some numbers serve several trains on one day. The later ones are called {examples}.",
        "Give them their days if they do not all run on one.",
    )
    PAST_MIDNIGHT = (
        partial(info, "past-midnight"),
        "Times that drop by more than twelve hours are taken to be after midnight: {examples}.",
        "Write 24:05 to be sure.",
    )
    ROUTE_TWICE = (
        partial(warning, "layout-assumed"),
        "These trains list their route twice, and are read as running it twice: {examples}.",
        "If the rows are for different days, say which in a column headed weekdays.",
    )
    DAYS_FROM_TITLE = (
        partial(info, "layout-assumed"),
        "Days are taken from the sheet's name or titles: {examples}.",
        Text("If that is wrong, set days in {mapping}.", mapping=DRAFT),
    )
    HOLIDAYS = (
        partial(warning, "calendar-incomplete"),
        "Holidays are not known, so only the weekdays count in {examples}.",
        "To analyse a holiday, give a --date that is a Sunday.",
    )
    UNCLEAR_DAYS = partial(error, "bad-value"), "In weekdays, {examples}.", "Correct the value."
    UNKNOWN_KIND = (
        partial(warning, "unknown-name"),
        "These kinds of leg are not known, so the crew is taken to work the train: {examples}.",
        "Write passenger where it only rides along.",
    )
