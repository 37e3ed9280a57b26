"""Writes a plan as a GTFS feed with TODS runs, and says what that cannot hold."""

import io
import zipfile
from pathlib import Path
from typing import IO

import numpy as np
import polars as pl

from railslack.engine.diagnostics import InputError, Origin, error, raise_on_errors, some
from railslack.engine.limits import within_limit
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Leg, Shift
from railslack.engine.text import Text, joined
from railslack.io.files.output import refuse_inputs, whole_files
from railslack.io.formats.gtfs import columns
from railslack.io.formats.gtfs.layout import Layout
from railslack.io.formats.gtfs.network import route_type_of
from railslack.io.formats.gtfs.write_runs import run_events
from railslack.io.formats.gtfs.write_tables import Tables

# What an earlier feed may have left in the folder that would be read with the new one.
_OF_A_FEED = {
    *("agency.txt", "stops.txt", "routes.txt", "trips.txt", "stop_times.txt", "calendar.txt", "calendar_dates.txt"),
    *("frequencies.txt", "transfers.txt", "run_events.txt", "runcut.txt", "vehicle_assignments.txt"),
    *("employee_run_dates.txt", *columns.TODS_1_FILES),
}
_ROWS_PER_BLOCK = 200_000
_IN_EXTRA_COLUMNS = {
    Text("least running and dwell times"): (columns.MIN_RUN, columns.MIN_DWELL),
    Text("least turns, tasks of units and units that share a train"): (columns.UNITS,),
    Text("headways"): (columns.HEADWAY, columns.HEADWAYS),
    Text("longest waits"): (columns.MAX_WAIT,),
    Text("which call a transfer means"): columns.VISITS,
    Text("times to prepare and finish"): (columns.PREPARE, columns.FINISH),
    Text("the protected time of tasks"): (columns.PROTECTED,),
    Text("crews that trains do not wait for"): (columns.TRAIN_WAITS,),
    Text("categories"): (columns.CATEGORY,),
    Text("that a train has no line"): (columns.LINE_NAME,),
    Text("that several trips are one train on different days"): (columns.NUMBER,),
    Text("passing points at the ends of a train"): (columns.PASSING,),
    Text("fractions of a second"): (*columns.EXACT_TIMES, columns.EXACT_TRANSFER, columns.EXACT_SIGN),
}


def write_gtfs(plan: Plan, path: Path) -> list[Path]:
    """Write all days of a plan as one zip file if the path ends in .zip, and else into a folder.

    A folder is refused if it holds other files of a feed, since they would be read with the new one.
    """
    path, files = Path(path), _Feed(plan).files
    if path.suffix.lower() == ".zip":
        with whole_files(path, inputs=plan.files) as (draft,), zipfile.ZipFile(draft, "w") as archive:
            for name, frame in files.items():
                entry = zipfile.ZipInfo(name)  # without the time of day, so that one plan gives one file
                entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
                with archive.open(entry, "w") as file:
                    _write_table(frame, file)
        return [path]
    paths = [path / name for name in files]
    stale = [
        old
        for old in sorted(path.glob("*"))
        if (old.name.lower() in _OF_A_FEED or old.name.lower().endswith("_supplement.txt"))
        and not any(
            new.exists() and old.exists() and new.samefile(old) and new.name == old.name.lower() for new in paths
        )
    ]
    refuse_inputs(paths, plan.files)
    if stale:
        cause = Text(
            "The folder holds {files}, which would be read with the new feed.", files=some(f.name for f in stale)
        )
        raise InputError(error("unwritable-file", Origin(str(path)), cause, "Remove them, or choose another folder."))
    with whole_files(*paths, inputs=plan.files) as drafts:
        for frame, draft in zip(files.values(), drafts, strict=True):
            with draft.open("wb") as file:
                _write_table(frame, file)
    return paths


def _write_table(frame: pl.DataFrame, file: IO[bytes]) -> None:
    # Written from here, so that a full disk is an OSError whatever the library makes of it.
    for start in range(0, len(frame), _ROWS_PER_BLOCK):
        frame.slice(start, _ROWS_PER_BLOCK).write_csv(text := io.BytesIO(), include_header=not start)
        file.write(text.getvalue())


def not_held(plan: Plan) -> list[Text]:
    """Return what the feed of this plan lacks, or holds only for railslack. Nothing for a plan that is refused."""
    try:
        feed = _Feed(plan)
    except InputError:
        return []
    layout, t = feed.layout, plan.timetable
    written = {name for frame in feed.files.values() for name in frame.columns}
    extras = [what for what, names in _IN_EXTRA_COLUMNS.items() if written.intersection(names)]
    calendar = feed.files["calendar.txt"]
    span = {"first": calendar["start_date"].min(), "last": calendar["end_date"].max()}
    is_placed = t.timezone and all(name in t.railway.coordinates for name in t.stations)
    applies = {
        Text(
            "a real agency, time zone or coordinates, which the plan lacks; placeholders stand for them"
        ): not is_placed,
        Text("a real agency, which the plan lacks; a placeholder stands for it"): is_placed,
        Text("the shapes of the trips"): t.railway.shape_of,
        Text("days without dates; the feed runs from {first} to {last} instead", **span): layout.is_cut
        or not layout.is_dated,
        Text("a train without a mode; such trains are given as rail"): any(
            route_type_of(c) is None for c in set(t.categories)
        ),
        Text(
            "these, except in {prefix} columns that other programs will not see: {what}",
            prefix=columns.PREFIX,
            what=joined("; ", extras),
        ): extras,
        Text("duties without a train"): any(not any(isinstance(i, Leg) for i in duty.items) for duty in _duties(plan)),
        Text("the names of a unit's tasks that take no time"): layout.is_plain
        and any(not isinstance(item, Leg) for unit in plan.circulations for item in unit.items),
        Text("more than four transfers between the same two trips and stations"): feed.tables.connections_lost,
        Text("passenger demand"): t.passengers.demand is not None,
        Text("the list of changes that passengers can make, and their penalty"): t.passengers.changes
        or t.passengers.change_penalty_s,
    }
    return [what for what, is_so in applies.items() if is_so]


def _duties(plan: Plan) -> list[Circulation | Shift]:
    return [*plan.circulations, *plan.shifts]


class _Feed:
    def __init__(self, plan: Plan) -> None:
        _refuse_unfit(plan)
        self.layout = Layout(plan)
        self.tables = tables = Tables(self.layout)
        files = {
            "agency.txt": tables.agency(),
            "stops.txt": tables.stops(),
            "routes.txt": tables.routes(),
            "trips.txt": tables.trips(),
            "stop_times.txt": tables.stop_times(),
            "transfers.txt": tables.transfers(),
            "run_events.txt": run_events(self.layout),
        }
        for name in set(columns.RECORDS).intersection(files["trips.txt"].columns):  # or it could not be read again
            longest = max(map(len, files["trips.txt"][name].drop_nulls()))
            within_limit("cell_chars", longest, Text("characters in a cell"), Origin(plan.timetable.file))
        files["calendar.txt"], files["calendar_dates.txt"] = tables.calendars()
        self.files = {name: frame for name, frame in files.items() if len(frame)}


def _refuse_unfit(plan: Plan) -> None:
    t = plan.timetable
    if t.period_s is not None:
        cause = "GTFS holds the trains of whole days, and this plan repeats with a period."
        raise InputError(error("not-converted", Origin(t.file), cause, "Convert it to xml, which holds a period."))
    # All days are written, so it is no matter if nothing runs on the one that was asked for.
    raise_on_errors(d for d in plan.diagnostics if d.code != "no-trains" or not t.numbers)
    if not t.numbers:
        raise InputError(error("no-trains", Origin(t.file), "The timetable has no trains.", "Add trains."))
    if len(early := np.flatnonzero(np.fmin(t.arrival_s, t.departure_s) < 0)):
        cause = Text(
            "Train {train} runs before its day starts, and GTFS has no negative times.",
            train=t.numbers[t.stop_train[early[0]]],
        )
        fix = "Give it the day before, with times past 24:00."
        raise InputError(error("not-converted", t.stop_origin(early[0]), cause, fix))
    names = {*t.numbers, *t.stations, *t.lines, *t.categories, *(shift.role for shift in plan.shifts)}
    for duty in _duties(plan):
        names |= {duty.id, *(item.kind for item in duty.items if not isinstance(item, Leg))}
    if unfit := sorted(name for name in names if name != name.strip() or any(mark in name for mark in "\t\r\n\0")):
        cause = Text("GTFS allows no tabs, line breaks or outer spaces in a name, as in {name}.", name=repr(unfit[0]))
        raise InputError(error("not-converted", Origin(t.file), cause, "Correct the name."))
