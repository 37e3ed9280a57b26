import datetime as dt

import networkx as nx
import pytest
import xlsxwriter

import railslack as rs
from tests.support import FIXTURES, cli_json, codes, demo_plan, ordinary_day, outside, refusal, write

OWN = FIXTURES / "own"
TABLES = FIXTURES / "tables"


def spans(plan):
    return [
        [(plan.day.describe(leg.departure), plan.day.describe(leg.arrival)) for leg in legs]
        for legs in plan.crew.legs.values()
    ]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "source", [OWN, rs.demo_folder("works"), FIXTURES / "netzgrafik.json", FIXTURES / "railml/branch.xml"]
)
def test_a_plan_converted_to_tables_reads_back_whole(tmp_path, source, form):
    plan = rs.read_plan(source)

    rs.write_plan(plan, tmp_path / "plan", form)

    again = rs.read_plan(tmp_path / "plan")
    assert (again.circulations, again.shifts) == (plan.circulations, plan.shifts)
    assert list(again.timetable.trains()) == list(plan.timetable.trains())
    for name in ("connections", "headways", "period_s"):
        assert getattr(again.timetable, name) == getattr(plan.timetable, name)


def test_bengaluru_through_tables_and_back_gives_the_same_forecast(tmp_path):
    cli_json("convert", outside("bengaluru"), "--out", tmp_path / "plan.xlsx")
    cli_json("convert", tmp_path / "plan.xlsx", "--out", tmp_path / "back")

    before, after = (
        rs.forecast(rs.read_plan(path), ordinary_day(150), samples=512)
        for path in (outside("bengaluru"), tmp_path / "back")
    )

    assert (after.mean_delay_s, after.summary().links) == (before.mean_delay_s, before.summary().links)


def test_a_german_duty_sheet_that_names_vehicles_and_times():
    plan = rs.read_plan(TABLES)

    assert spans(plan) == [
        [
            ("041 leaves Aue 23:05", "041 arrives at Celle 23:30"),
            ("42 leaves Celle 23:40", "42 arrives at Brück 23:50"),
        ],
        [("42 leaves Brück 23:53", "42 arrives at Aue 24:03"), ("43 leaves Aue 24:40", "43 arrives at Celle 25:00")],
    ]
    first, second = plan.shifts
    assert [(leg.prepare_s, leg.finish_s) for leg in first.items] == [(90, 0), (0, 60)]
    assert (first.role, second.items[1]) == ("driver", rs.Task("break", 1200))
    assert set(codes(rs.check(plan))) == {"times-matched", "past-midnight", "filled-down", "name-respelled"}


def test_a_time_beyond_the_tolerance_names_the_nearest_train():
    (finding,) = [d for d in rs.read_plan(TABLES, tolerance_s=30).diagnostics if d.code == "leg-not-matched"]

    assert (finding.line, finding.fix[:39]) == (4, "The nearest: 041 leaves Aue 23:05. Corr")


def test_other_headers_are_mapped_and_go_with_any_timetable(tmp_path):
    crew = write(tmp_path, "c.csv", "Tour,Ride,Until,Setup\nT,1,B,\nT,2,,2\n")
    columns = write(tmp_path, "m.toml", '[crew]\nshift = "Tour"\ntrain = "Ride"\nto = "Until"\nprepare_min = "Setup"')

    plan = rs.read_plan(FIXTURES / "railml/branch.xml", crew=crew, columns=columns)

    assert plan.shifts[0].items == (rs.Leg("1", None, "B"), rs.Leg("2", prepare_s=120))
    assert "wrong-kind-of-file" in codes(refusal(rs.read_plan, FIXTURES / "railml/branch.xml", crew=crew))


@pytest.mark.parametrize("day_zero", [None, dt.datetime(2026, 3, 2)])
def test_excels_own_times_and_its_dates_after_midnight(tmp_path, day_zero):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "dd.mm.yy hh:mm" if day_zero else "hh:mm"})
        sheet.write_row(0, 0, ["Zug", "Bahnhof", "An", "Ab"])
        for line, (station, column, hours) in enumerate([("A", 3, 23.5), ("B", 2, 24.25)], start=1):
            sheet.write_row(line, 0, [41, station])
            sheet.write(line, column, day_zero + dt.timedelta(hours=hours) if day_zero else hours / 24, clock)

    day = rs.read_plan(tmp_path / "t.xlsx").day

    assert (day.timetable.numbers, day.planned_s.tolist()) == (["41"], [84_600, 87_300])


def test_an_ambiguous_number_is_named(tmp_path):
    crew = write(tmp_path, "c.csv", "shift;train;prepare_s;finish\ns;1;1,500;30\n")

    found = {d.code: d for d in rs.read_plan(FIXTURES / "railml/branch.xml", crew=crew).diagnostics}

    assert "decimal comma or a thousands separator" in found["bad-value"].cause
    assert "taken as seconds" in found["unit-assumed"].cause


def test_graphml_holds_the_event_graph(tmp_path):
    rs.write_plan(demo_plan(), tmp_path / "g.graphml", "graphml")

    graph = nx.read_graphml(tmp_path / "g.graphml")

    assert (len(graph), nx.is_directed_acyclic_graph(graph)) == (demo_plan().day.events, True)
    assert sum(kind == "crew" for *_, kind in graph.edges(data="kind")) == rs.check(demo_plan()).links["crew"]


def test_convert_says_what_is_lost_and_never_replaces_an_input(tmp_path):
    lost = cli_json("convert", FIXTURES / "lintim", "--to", "csv", "--out", tmp_path)["diagnostics"]
    before = (tmp_path / "timetable.csv").read_bytes()

    assert any("passenger demand" in d["cause"] for d in lost)
    assert (
        cli_json("convert", tmp_path, "--to", "csv", "--out", tmp_path, status=1)["diagnostics"][0]["code"]
        == "output-is-input"
    )
    assert (tmp_path / "timetable.csv").read_bytes() == before
