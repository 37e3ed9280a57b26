"""Short ways to write small plans, and to find outside data."""

import json
import os
import re
from pathlib import Path

import pytest
import xlsxwriter
from typer.testing import CliRunner

import railslack as rs
from railslack.cli.main import app
from railslack.engine.clock import format_clock, parse_clock

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "fixtures"
DEMO = rs.demo_folder()
DATA = Path(os.environ.get("RAILSLACK_DATA") or ROOT.parent / "shared" / "data")


def outside(path):
    if not (DATA / path).exists():
        pytest.skip(f"{path} is third-party data; set RAILSLACK_DATA to the folder that holds it")
    return DATA / path


def train(number, route, **options):
    """train("1", "A 8:00, B 8:10 8:12, C 8:20")"""
    calls = [call.split() for call in route.split(", ")]
    stops = [
        rs.Stop(name, None if index == 0 else times[0], None if index == len(calls) - 1 else times[-1])
        for index, (name, *times) in enumerate(calls)
    ]
    return rs.Train(number, stops, **options)


def model(*rules, **defaults):
    """No margins unless asked for, so that sums can be done on paper."""
    defaults = {"running_margin": 0, "min_dwell_s": 3600, **defaults}
    return rs.DelayModel(defaults=defaults, delay=[rs.DelayRule(**rule) for rule in rules])


def fixed(on, delay_s, **scope):
    return {"on": on, "distribution": "histogram", "values_s": [delay_s], "weights": [1], **scope}


def ordinary_day(headway_s=0):
    rules = [("entry", 0.2, 120), ("run", 0.08, 150), ("dwell", 0.2, 30)]
    rules = [{"on": on, "share": share, "mean_s": mean_s} for on, share, mean_s in rules]
    return model(*rules, running_margin=0.05, min_dwell_s=20, min_turn_s=180, headway_s=headway_s)


def demo_plan(crew="crew.xml"):
    return rs.read_plan(DEMO / "timetable.xml", DEMO / "vehicles.xml", DEMO / crew)


def bengaluru(crew="crew.xml"):
    folder = outside("bengaluru")
    return rs.read_plan(folder / "timetable.xml", folder / "vehicles.xml", folder / crew)


def codes(result):
    return [diagnostic.code for diagnostic in result.diagnostics]


def refusal(call, *arguments, **options):
    with pytest.raises(rs.InputError) as caught:
        call(*arguments, **options)
    return caught.value


def write(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def cli(*arguments, status=0):
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def cli_json(*arguments, status=0):
    return json.loads(cli(*arguments, "--json", status=status).stdout)


def routes(plan):
    """Each train of the day as `train` takes it: {"1": "A 08:00, B 08:10 08:12, C 08:20"}."""

    day, calls = plan.day, {}
    for event in range(day.events):
        call = calls.setdefault(day.number_at(event), {}).setdefault(day.stop[event], {day.station_at(event): None})
        call[format_clock(day.planned_s[event])] = None
    return {number: ", ".join(map(" ".join, own.values())) for number, own in calls.items()}


def work(plan):
    """Each shift of the day: {"D1": ["1 A-C", "break 300", "2 C-A"]}."""
    day, found = plan.day, {}
    for index, legs in plan.crew.legs.items():
        shift, placed = plan.shifts[index], {leg.item: leg for leg in legs}
        found[shift.id] = [
            f"{item.train} {day.station_at(placed[at].departure)}-{day.station_at(placed[at].arrival)}"
            + " rides" * item.passenger
            if at in placed
            else f"{item.kind} {item.duration_s:g}"
            for at, item in enumerate(shift.items)
        ]
    return found


def said(result, code):
    return " ".join(d.cause for d in result.diagnostics if d.code == code)


def workbook(path, **sheets):
    """Write sheets given as text, with | between cells. Numbers become numbers, and @8:05 a time cell."""
    with xlsxwriter.Workbook(path) as book:
        clock = book.add_format({"num_format": "hh:mm"})
        for name, text in sheets.items():
            sheet = book.add_worksheet(name.lstrip("_"))
            for row, line in enumerate(text.split("\n")):
                for column, cell in enumerate(map(str.strip, line.split("|"))):
                    if cell.startswith("@"):
                        sheet.write_number(row, column, parse_clock(cell[1:]) / 86_400, clock)
                    elif re.fullmatch(r"\d+(\.\d+)?", cell):
                        sheet.write_number(row, column, float(cell))
                    elif cell.startswith("#"):
                        sheet.write_formula(row, column, "=NA()", None, cell)
                    elif cell:
                        sheet.write_string(row, column, cell.replace("\\", "\n"))
            if name.startswith("_"):
                sheet.hide()
    return path
