"""What was understood of the files, and what the planner can choose among to correct it."""

from collections.abc import Iterator
from contextlib import suppress

import railslack as rs
from railslack.engine.diagnostics import InputError, has_errors
from railslack.engine.plan.plan import Plan
from railslack.io.files.workbook import column_letters
from railslack.io.formats.sheets.draft import meaning_of, meanings, nearest_layout
from railslack.io.formats.sheets.headers import Column, fields_of, written_header
from railslack.io.formats.sheets.layout import Layout
from railslack.io.formats.sheets.reader import ROLES, Sheet
from railslack.io.formats.sheets.recognition import Unclear
from railslack.io.inspection import sheet_reading
from railslack.io.roles import Given
from railslack.service.page.answers import Json, both, findings
from railslack.service.page.inputs import Inputs


def _columns(sheet: Sheet, layout: Layout) -> list[Json]:
    rows = [row for row in sheet.grid.sample if row.line > layout.header_line][:40]
    columns = []
    for place, title, meaning in meanings(layout, sheet.grid.width):
        cells = [cell.replace("1899-12-31 ", "")[:40] for row in rows if (cell := row.cells[place])][:2]
        columns.append(
            {"letter": column_letters(place), "title": (title or "")[:80], "cells": cells, "meaning": meaning}
        )
    return columns


def _choices(kind: str) -> Iterator[tuple[str, Json]]:
    """Yield what a column can mean, with the usual header for that."""
    for field in fields_of(kind):
        for unit_s, unit in ((1, " (s)"), (60, " (min)")) if field.endswith("_s") else ((None, ""),):
            english = written_header(kind, field).removesuffix("_s").replace("_", " ")
            german = next((name for name in fields_of(kind)[field].split("|") if not name.islower()), english)
            yield meaning_of(Column(field, unit_s), kind), {"en": english.capitalize() + unit, "de": german + unit}


def _sheet(sheet: Sheet) -> Json:
    layout = nearest_layout(sheet)
    answer = sheet_reading(sheet).model_dump(include={"name", "layout", "role", "rows", "rows_used"})
    answer |= {"settings": sheet.grid.settings.model_dump(exclude_defaults=True), "columns": [], "choices": {}}
    if isinstance(sheet.layout, Unclear):
        answer["unclear"] = both(sheet.layout.cause)
    if isinstance(layout, Layout):
        answer["choices"] = dict(_choices(layout.kind))
        answer |= {"layout": layout.name, "role": layout.role, "header_row": layout.header_line or None}
        answer["columns"] = _columns(sheet, layout)
    return answer


def _file(given: Given) -> Json:
    if given.book:
        with suppress(InputError):  # it only counts the rows; reading the plan says what is wrong
            given.book.read(ROLES)
    sheets = [_sheet(sheet) for sheet in given.book.sheets if sheet.grid.filled_rows] if given.book else []
    name, members, role = given.source.name, given.members, None if has_errors(given.diagnostics) else given.role
    return {"name": name, "role": role, "format": both(given.format), "members": members, "sheets": sheets}


def _plan(plan: Plan, trains: int) -> Json:
    t = plan.timetable
    return {
        "date": plan.calendar_date and plan.calendar_date.isoformat(),
        "weekday": plan.day.date and plan.day.date.weekday(),
        "period_s": t.period_s,
        "trains": trains,
        "circulations": len(plan.circulations),
        "shifts": len(plan.shifts),
        "stations": sorted(t.stations, key=str.casefold),
        "lines": sorted(filter(None, set(t.lines)), key=str.casefold),
    }


def understood(inputs: Inputs) -> Json:
    answer: Json = {"files": list(map(_file, inputs.files)), "plan": None}
    found = inputs.notes
    try:
        plans = inputs.crew_plans()
        checks = [rs.check(plan, inputs.delays) for plan in plans]
        answer["plan"] = _plan(plans[0], checks[0].trains)
        found += [d for check in checks for d in check.diagnostics]
        for file in inputs.all("measures"):
            rs.read_measures(file)
    except InputError as failure:
        found += failure.diagnostics
    return answer | {"findings": findings(found)}
