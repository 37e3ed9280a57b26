"""Writes a plan in another form, and says what that form cannot hold."""

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Literal

import numpy as np
from lxml import etree

from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, Origin, raise_on_errors, warning
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.progress import stage
from railslack.engine.text import Text
from railslack.io.files.output import whole_files
from railslack.io.files.source import PathLike
from railslack.io.formats.own.write import unwritable_names, write_xml

Form = Literal["xml", "csv", "xlsx", "graphml", "railml", "gtfs"]
_EXCHANGE = ("railml", "gtfs")


def _writer(form: str) -> ModuleType:
    return import_module(f"railslack.io.formats.{form}.write")


def _passes_where_it_calls(plan: Plan) -> bool:
    """A file cannot mark a passing point as estimated, so there it would count among the visits that duties name."""
    t = plan.timetable
    call = t.stop_train * len(t.stations) + t.station
    return bool(np.isin(call[t.is_estimated], call[~t.is_estimated]).any())


@stage(Text("Writing the plan"))
def write_plan(plan: Plan, path: PathLike, form: Form = "xml", delays: DelayModel | None = None) -> list[Path]:
    """Write a plan in another form, whole or not at all.

    Args:
        plan: The plan. All its days are written, except as "graphml", which is the event graph of its one day.
        path: A folder for "xml" and "csv"; a file for "xlsx", "graphml" and "railml"; a folder or a .zip for "gtfs".
        form: "xml", "csv", "xlsx", "graphml", "railml" or "gtfs".
        delays: For "graphml": the model with the minimum times that the plan does not give.

    Returns:
        The files that were written.

    Raises:
        InputError: A file cannot be written or would replace one of the plan's own; for "graphml", the plan has
            errors; for "railml" and "gtfs", it is periodic.
        ValueError: There is no such form.

    >>> import railslack as rs
    >>> plan = rs.read_plan(rs.demo_folder("works") / "timetable.xml")
    >>> [path.name for path in rs.write_plan(plan, "tables", "csv")][0]
    'timetable.csv'
    """
    if form != "graphml" and _passes_where_it_calls(plan):
        from railslack.engine.tracks.applying import without_tracks

        plan = without_tracks(plan)
    if form == "xml":
        return write_xml(plan, path)
    if form == "graphml":
        return [_write_graph(plan, Path(path), delays or DelayModel())]
    if form in _EXCHANGE:
        files: list[Path] = getattr(_writer(form), f"write_{form}")(plan, Path(path))
        return files
    if form not in ("csv", "xlsx"):
        raise ValueError("The form is xml, csv, xlsx, graphml, railml or gtfs.")
    from railslack.io.files.table_files import write_csv, write_workbook
    from railslack.io.formats.sheets.write import plan_tables

    tables = plan_tables(plan)
    paths = [Path(path)] if form == "xlsx" else [Path(path, f"{name}.csv") for name in tables]
    with whole_files(*paths, inputs=plan.files) as drafts:
        if form == "xlsx":
            write_workbook(tables, drafts[0], str(path))
        for frame, draft in zip(tables.values(), drafts, strict=True) if form == "csv" else ():
            write_csv(frame, draft)
    return paths


def what_is_lost(plan: Plan, form: Form) -> list[Diagnostic]:
    t, passengers = plan.timetable, plan.timetable.passengers
    calendars = {
        *t.calendars,
        *(duty.calendar for duty in plan.circulations),
        *(duty.calendar for duty in plan.shifts),
    } - {None}
    lost = {
        Text("passenger demand"): passengers.demand is not None,
        Text("the changes that passengers can make, their times and penalty"): form != "gtfs"
        and (passengers.changes or passengers.min_change_s or passengers.change_penalty_s),
        Text("the hours of trains that run for part of the day"): t.hours,
        Text("the least turns of trains without a circulation"): t.min_turn_s,
        Text("track settings, where a train passes a station at which it also calls"): form != "graphml"
        and _passes_where_it_calls(plan),
        Text("any day but the one analysed"): form == "graphml" and calendars,
        Text("tasks and roles, other than in the minimum times"): form == "graphml" and plan.shifts,
    }
    own = _writer(form).not_held(plan) if form in _EXCHANGE else []
    lost |= dict.fromkeys(own, True)
    origin, fix = Origin(t.file), "Keep the original if you need it."
    found = [
        warning("not-converted", origin, Text("The {form} form does not hold {what}.", form=form, what=what), fix)
        for what, applies in lost.items()
        if applies
    ]
    if form == "csv" and any(calendar and calendar.valid_from for calendar in calendars):
        cause = "A spreadsheet that opens these CSV files will take the days column for numbers and spoil it."
        found.append(warning("not-converted", origin, cause, "Convert to xlsx for editing."))
    return found


def _write_graph(plan: Plan, path: Path, delays: DelayModel) -> Path:
    from railslack.engine.graph.build import build_graph

    raise_on_errors(plan.diagnostics)
    graph, day = build_graph(plan, delays), plan.day
    a, t = graph.activities, day.timetable
    keys = {
        "node": {"train": "string", "line": "string", "station": "string", "event": "string", "planned_s": "double"},
        "edge": {"kind": "string", "minimum_s": "double", "slack_s": "double", "max_wait_s": "double", "tokens": "int"},
    }

    def element(tag: str, values: list[object], **attributes: str) -> str:
        made = etree.Element(tag, attributes)
        for key, value in zip(keys[tag], values, strict=True):
            if value is not None:
                etree.SubElement(made, "data", key=key).text = str(value)
        return etree.tostring(made, encoding="unicode") + "\n"

    # Streamed, because a national graph would not fit into a graph library's objects.
    with (
        whole_files(path, inputs=plan.files) as (draft,),
        draft.open("w", encoding="utf-8") as file,
        unwritable_names(),
    ):
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        for tag, own in keys.items():
            file.writelines(
                f'<key id="{key}" for="{tag}" attr.name="{key}" attr.type="{kind}"/>\n' for key, kind in own.items()
            )
        file.write('<graph edgedefault="directed">\n')
        for e in range(day.events):
            values = [
                day.number_at(e),
                t.lines[day.train[e]],
                day.station_at(e),
                ("departure", "arrival")[e % 2],
                day.planned_s[e],
            ]
            file.write(element("node", values, id=f"e{e}"))
        for row in (a.source >= 0).nonzero()[0].tolist():
            wait_s = a.max_wait_s[row] if a.max_wait_s[row] < float("inf") else None
            values = [
                Kind(a.kind[row]).label,
                a.minimum_s[row],
                round(graph.slack_s[row], 6),
                wait_s,
                graph.tokens[row] if t.period_s else None,
            ]
            file.write(element("edge", values, source=f"e{a.source[row]}", target=f"e{a.target[row]}"))
        file.write("</graph>\n</graphml>\n")
    return path
