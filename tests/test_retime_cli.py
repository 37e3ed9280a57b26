"""The retime command, and the report and tables of its result."""

import shutil

import polars as pl
import pytest

import railslack as rs
from railslack.cli.retime import _event
from railslack.reports import retiming
from railslack.reports.retiming_tables import margins_by, moved_trains
from tests.results import result
from tests.support import cli, cli_json, routes, train
from tests.test_reports import chart_of, page_of, sheets_of

# All margin lies on the first section, and all delay arises on the second.
DELAYS = """
[defaults]
running_margin = 0
[[delay]]
on = "run"
section = ["Mill, East", "C"]
mean_s = 120
"""


def line(number, start_min, **options):
    times = [f"{8 + (start_min + by) // 60}:{(start_min + by) % 60:02}" for by in (0, 10, 11, 20, 21, 30)]
    stops = [
        rs.Stop("A", None, times[0]),
        rs.Stop("Mill, East", *times[1:3], min_run_s=480),
        rs.Stop("C", *times[3:5]),
        rs.Stop("D", times[5], None),
    ]
    return rs.Train(number, stops, **options)


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rs.write_plan(rs.Plan.build([line("1", 0, line="L"), line("2", 20, line="L"), line("3", 40)]), "old")
    (tmp_path / "delays.toml").write_text(DELAYS)
    return "retime", "old", "--delays", "delays.toml", "--samples", 300, "--out"


@pytest.fixture
def periodic(command):
    rs.write_plan(rs.Plan.build([line("1", 0)], period_s=3600), "old")
    return command


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(rs, "retime", lambda *_, **__: pytest.fail("the search has begun"))


def codes(printed):
    return [d["code"] for d in printed["diagnostics"]]


def test_the_written_plan_has_the_moves_and_the_delay_that_were_reported(command):
    printed = cli_json(*command, "new", "--table", "moves.csv", "--max-shift", 60, "--resolution", 30)
    moves, old, new = pl.read_csv("moves.csv"), rs.read_plan("old"), rs.read_plan("new")
    shift_s = new.day.planned_s - old.day.planned_s
    again = rs.forecast(new, rs.read_delays("delays.toml"), method="simulation", samples=300, seed=1)

    assert shift_s[shift_s != 0].tolist() == moves["shift_s"].to_list()
    assert set(moves["shift_s"].abs()) <= {30, 60}
    assert printed["moved_events"] == len(moves) > 0
    assert again.mean_delay_s == pytest.approx(printed["after"]["mean_delay_s"])
    assert printed["after"]["mean_delay_s"] < printed["before"]["mean_delay_s"]
    assert {"punctuality", "planned_journey_s", "expected_journey_s"} <= set(printed["before"])


def test_the_terminal_sets_journeys_beside_delay_and_names_the_places(command):
    printed = cli(*command, "new").stdout
    figures, _, places = printed.partition("Where most margin was taken")
    taken, _, added = places.partition("Where it went")

    assert [name for name in ("journey, planned", "journey, expected", "ride, expected") if name not in figures] == []
    assert ("A → Mill, East" in taken, "A → Mill, East" in added, "Mill, East → C" in added) == (True, False, True)
    assert max(map(len, printed.splitlines())) <= 80


def test_pinned_times_stay(command):
    def moved(*pins):
        cli(*command, "new", "--table", "moves.csv", *pins)
        return set(pl.read_csv("moves.csv", infer_schema=False).select("train", "station", "event").rows())

    free, arrival = moved(), ("1", "Mill, East", "arrival")

    assert {arrival, ("2", *arrival[1:])} <= free
    assert {own[0] for own in moved("--pin-train", "L")} == {"3"}
    assert {own[0] for own in moved("--pin-train", "1", "--pin-train", "3")} == {"2"}
    assert {own[1] for own in moved("--pin-station", "Mill, East")} <= {"A", "C", "D"}
    assert {arrival, ("2", *arrival[1:])} & moved("--pin-event", "1,Mill, East,arrival") == {("2", *arrival[1:])}


@pytest.mark.parametrize(
    ("text", "event"),
    [
        ("1,A", ("1", "A")),
        ("1, Mill, East", ("1", "Mill, East")),
        ("1,Mill, East, Departure", ("1", "Mill, East", "departure")),
        ("1,arrival", ("1", "arrival")),
    ],
)
def test_a_pinned_event_may_hold_commas(text, event):
    assert _event(text) == event


def test_bad_pins_and_options_without_effect_are_refused(command, tmp_path):
    pins = "--pin-train", "9", "--pin-station", "Mil"

    assert sorted(codes(cli_json(*command, "new", *pins, status=1))) == ["unknown-station", "unknown-train"]
    assert "lacks a train or a station" in cli(*command, "new", "--pin-event", "1", status=2).output
    for option in (("--step", 3), ("--method", "simulation"), ("--resolution", 0), ("--max-shift", "nan")):
        assert option[0] in cli(*command, "new", *option, status=2).output
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("out", "code"),
    [("old", "output-is-input"), ("delays.toml", "output-is-input"), ("delays.toml/new", "unwritable-file")],
)
def test_a_wrong_folder_is_refused_before_the_search(command, no_search, out, code):
    assert codes(cli_json(*command, out, status=1)) == [code]


def test_no_plan_is_written_if_the_report_cannot_be(command, tmp_path):
    (tmp_path / "r.html").mkdir()
    printed = cli_json(*command, "new", "--report", "r.html", status=1)

    assert [(d["code"], d["file"]) for d in printed["diagnostics"]] == [("unwritable-file", "r.html")]
    assert list(tmp_path.glob("new/*")) == []


def test_the_parts_of_an_earlier_plan_are_named_and_kept(command, tmp_path):
    assert "file-left-over" not in codes(cli_json(*command, "new"))
    shutil.copy(rs.demo_folder() / "crew.xml", "new")
    found = [d["file"] for d in cli_json(*command, "new")["diagnostics"] if d["code"] == "file-left-over"]

    assert [tmp_path / file for file in found] == [tmp_path / "new/crew.xml"]
    assert (tmp_path / "new/crew.xml").exists()


def test_units_and_crews_are_handed_over_too(tmp_path):
    demo = rs.demo_folder()
    files = demo / "timetable.xml", "--vehicles", demo / "vehicles.xml", "--crew", demo / "crew.xml"
    printed = cli("retime", *files, "--rules", "de-arbzg", "--samples", 100, "--out", tmp_path).stdout

    assert sorted(path.name for path in tmp_path.iterdir()) == ["crew.xml", "timetable.xml", "vehicles.xml"]
    assert "Paid time goes from" in printed


@pytest.mark.parametrize(("form", "path"), [("csv", "new"), ("xlsx", "new/timetable.xlsx")])
def test_other_forms_hold_the_same_times(command, form, path):
    cli(*command, "xml")
    cli(*command, "new", "--to", form)

    assert routes(rs.read_plan(path)) == routes(rs.read_plan("xml")) != routes(rs.read_plan("old"))


def test_a_period_stays_one_and_has_a_report(periodic, tmp_path):
    assert "In a period" in cli(*periodic, "new", "--report", "r.html", "--lang", "de").stdout
    assert rs.read_plan("new").timetable.period_s == 3600
    assert "Zeit im Takt" in str(chart_of((tmp_path / "r.html").read_text(encoding="utf-8"), "moves"))


@pytest.mark.parametrize(("form", "path"), [("railml", "new/timetable.railml"), ("gtfs", "new/gtfs.zip")])
def test_a_form_without_a_period_gets_a_day_and_says_so(periodic, form, path):
    printed = cli_json(*periodic, "new", "--to", form)

    assert any("holds no period" in d["cause"] for d in printed["diagnostics"])
    assert len(rs.read_plan(path).day.timetable.numbers) == 19  # hourly from 05:00 until 24:00


def test_a_plan_that_stays_is_written_with_its_report_and_tables(command, tmp_path):
    printed = cli(*command, "new", "--max-shift", 0, "--report", "r.html", "--table", "t.xlsx").stdout
    page = (tmp_path / "r.html").read_text(encoding="utf-8")

    assert "The unchanged plan is in new" in printed
    assert routes(rs.read_plan("new")) == routes(rs.read_plan("old"))
    assert ('id="margin-kinds"' in page, 'id="heat-map"' in page) == (False, True)


def test_a_mean_counts_the_runs_that_stay(command, tmp_path):
    plan = rs.Plan.build([line("1", 0), line("2", 20), train("3", "X 8:00, Y 8:10")])
    own = rs.retime(plan, rs.read_delays("delays.toml"), pin_trains=["2"], samples=300)
    change_s = own.by_margin.filter(kind="run", from_station="A")["change_s"].item()
    place = margins_by(own).filter(kind="run", from_station="A").row(0, named=True)
    view = chart_of(page_of(own, tmp_path), "margin-places")["views"][0]

    assert change_s < 0
    assert (place["count"], place["changed"], place["mean_change_s"]) == (2, 1, change_s / 2)
    assert view["layout"]["yaxis"]["ticktext"][0] == "A → Mill, East"
    assert [trace["x"][0] for trace in view["data"]] == [change_s / 2, 0, change_s / 2]
    assert moved_trains(own)["train"].to_list() == ["1"]


def test_the_page_says_what_it_leaves_out_and_the_workbook_has_all(tmp_path, monkeypatch):
    for name in ("_PLACES", "_DRAWN_TRAINS", "_LISTED_TRAINS"):
        monkeypatch.setattr(retiming, name, 3)
    own = result("retiming")
    page, sheets, trains = page_of(own, tmp_path), sheets_of(own, tmp_path / "t.xlsx"), own.summary().moved_trains

    assert max(len(view["data"][0]["x"]) for view in chart_of(page, "margin-places")["views"]) == 3
    assert len(chart_of(page, "along-train")["views"]) == 3
    for words in ("the 3 places", f"Single trains: the 3 of {trains}", f"new times: the 3 of {trains}"):
        assert words in page.partition("Left out of this page")[2]
    assert (len(sheets["moved_trains"]), len(sheets["moved_events"])) == (trains, own.moved_events)
    assert sheets["margin_places"]["changed"].sum() == len(sheets["margins"])
