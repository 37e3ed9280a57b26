"""Hands the variants of a replacement study over as plans."""

import re
import shutil
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from railslack.engine.analyses.mending import Mending
from railslack.engine.analyses.replacement import Replacement
from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.plan import Plan
from railslack.engine.progress import stage
from railslack.engine.text import Text
from railslack.engine.works.draft import as_planned
from railslack.io.convert import Form, write_plan
from railslack.io.files.output import whole_files
from railslack.io.files.source import PathLike
from railslack.io.files.table_files import write_csv

FILE_OF_FORM = {"xlsx": "timetable.xlsx", "graphml": "events.graphml", "railml": "timetable.railml", "gtfs": "gtfs.zip"}


def on_its_day_only(plan: Plan) -> Plan:
    """Without a calendar, the plan of one day would run on all others too."""
    t, date = plan.timetable, plan.day.date
    if date is None or any(t.calendars):
        return plan
    weekday = "".join("01"[day == date.weekday()] for day in range(7))
    calendar = Calendar("1", date) if plan.calendar_date else Calendar(weekday)
    return replace(plan, timetable=replace(t, calendars=[calendar] * len(t.numbers)))


def _with_waits(plan: Plan, mending: Mending | None) -> Plan:
    """A file gives a passing point one time, so where a train has to stand there it is written as a stop."""
    if not (waits := {(own.train, own.station) for own in mending.waits if own.stands} if mending else None):
        return plan
    t, passing = plan.timetable, plan.timetable.passing.copy()
    for stop in np.flatnonzero(passing & (t.departure_s > t.arrival_s)):
        number, station = t.numbers[t.stop_train[stop]], t.stations[t.station[stop]]
        passing[stop] = waits.isdisjoint({(number, station), (as_planned(t, number), station)})
    return replace(plan, timetable=replace(t, passing=passing))


def to_write(result: Replacement, form: Form) -> list[Plan]:
    """railML and GTFS hold no period, so they get the day that was rated."""
    return [
        on_its_day_only(_with_waits(own.day if form in ("railml", "gtfs") else own.applied.plan, variant.mending))
        for own, variant in zip(result._timetabled[1:], result.variants[1:], strict=True)
    ]


def _folder_names(names: list[str]) -> list[str]:
    folders: list[str] = []
    for name in names:
        plain = re.sub(r"[^\w.-]+", "-", re.sub(r"\.(toml|xml|zip|xlsx|csv|json)$", "", name))[:80].strip(".-")
        folder = plain = plain or "variant"
        for number in range(2, len(names) + 2):
            if folder.casefold() in map(str.casefold, folders):
                folder = f"{plain}-{number}"
        folders.append(folder)
    return folders


@stage(Text("Writing the variants"))
def write_variants(result: Replacement, folder: PathLike, form: Form = "xml") -> list[Path]:
    """Write each variant but the normal plan into a folder of its own, all of them or none.

    Args:
        result: From `replacement`.
        folder: Gets a folder for each variant, named after it, with the plan and `changes.csv`, the list of the
            trains that are cancelled, cut, moved or added.
        form: As in `write_plan`.

    Returns:
        The files that were written.

    Raises:
        InputError: A file cannot be written, or would replace one that was read.
        ValueError: There is no such form.

    >>> import railslack as rs
    >>> demo = rs.demo_folder("works")
    >>> result = rs.replacement(rs.read_plan(demo), [rs.read_measures(demo / "short-turn.toml")], samples=2)
    >>> [path.relative_to("works").as_posix() for path in rs.write_variants(result, "works")]
    ['short-turn/changes.csv', 'short-turn/timetable.xml', 'short-turn/vehicles.xml']
    """
    names = _folder_names([variant.name for variant in result.variants[1:]])
    with TemporaryDirectory() as scratch:
        for index, (name, plan) in enumerate(zip(names, to_write(result, form), strict=True), start=1):
            write_plan(plan, Path(scratch, name, FILE_OF_FORM.get(form, "")), form, result._delays)
            with whole_files(Path(scratch, name, "changes.csv")) as (draft,):
                write_csv(result.changed_trains(index), draft)
        made = sorted(path for path in Path(scratch).rglob("*") if path.is_file())
        paths = [Path(folder, path.relative_to(scratch)) for path in made]
        with whole_files(*paths, inputs={file for plan in result.plans for file in plan.files}) as drafts:
            for path, draft in zip(made, drafts, strict=True):
                shutil.copyfile(path, draft)
    return paths
