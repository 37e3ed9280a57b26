"""Duties as planners write them, and midnight."""

import pytest

import railslack as rs
from tests.support import cli_json, codes, outside, refusal, routes, said, work, workbook, write

TRAINS = (
    "train,station,arrival,departure\n1,Aue,,8:00\n1,Berg,8:10,8:12\n1,Celle,8:20,\n"
    "2,Celle,,8:30\n2,Berg,8:40,8:42\n2,Aue,8:50,"
)
SETS = (
    "Train|Aue|Berg|Celle|Train|Celle|Berg|Aue\n7|5:00|5:10|5:20|7|5:30|5:40|5:50\n8|5:40|5:50|6:00|8|6:30|6:40|6:50\n"
    "7|22:00|22:10|22:20|7|23:50|0:00|0:10"
)
BOTH = ["1 Aue-Celle", "2 Celle-Aue"]


def on_trains(tmp_path, roster, timetable=TRAINS, **options):
    return rs.read_plan(write(tmp_path, "t.csv", timetable), crew=workbook(tmp_path / "c.xlsx", a=roster), **options)


def on_sets(tmp_path, roster, **options):
    return rs.read_plan(workbook(tmp_path / "t.xlsx", a=SETS), crew=workbook(tmp_path / "c.xlsx", a=roster), **options)


@pytest.mark.parametrize(
    "roster",
    [
        "Line 9\nDuty No|Train No|From|To|Train No|From|To\nD|1|Aue|Celle|2|Celle|Aue",
        "Duty|Train 1|Train 2|Train 3\nD|1|2",
        "Dienst|Zug|von|bis|Zug|von|bis\nD|1|8:00|8:20|2|8:30|8:50\nSumme|||0:20|||0:20",
        "Duty|Leg 1||Leg 2\n|Train|Dep|Train|Dep\nD|1|8:00|2|8:30",
        "Journée|Marche|De|À|Marche|De|À\nD|1|8h00|8h20|2|8h30|8h50",
        "Duty|From|Time|Train|To|Time|From|Time|Train|To|Time\nD|Aue|8:00|1|Celle|8:20|Celle|8:30|2|Aue|8:50",
        "Dienst|Zug|von|bis\nD|1|8:00|8:20\nD|2|8:30|8:50\n\nStand: 13.03.2026",
        "Duty|Train|Start|End\nD|1|Aue|Celle\nD|2|Celle|Aue",
        "Duty|Trains\nD|1, 2",
        "Duty|Train|Train\nD|1 Dn|2*",
    ],
)
def test_every_layout_gives_the_same_duty(tmp_path, roster):
    plan = on_trains(tmp_path, roster)
    rs.inspect(tmp_path / "c.xlsx", draft=tmp_path / "m.toml")

    assert (work(plan), rs.check(plan).ok) == ({"D": BOTH}, True)
    assert work(on_trains(tmp_path, roster, columns=tmp_path / "m.toml")) == {"D": BOTH}


def test_duties_side_by_side_and_circulations_across(tmp_path):
    vehicles = write(tmp_path, "v.csv", "Umlauf;Zug;Zug\n7;1;2")
    plan = on_trains(tmp_path, "Duty|Train||Duty|Train\nA|1||B|2", vehicles=vehicles)

    assert (work(plan), plan.circulations[0].items) == ({"A": BOTH[:1], "B": BOTH[1:]}, (rs.Leg("1"), rs.Leg("2")))


@pytest.mark.parametrize(
    ("span", "covered"),
    [
        ("5:00|5:50", ["7-1 Aue-Celle", "7-2 Celle-Aue"]),
        ("4:20|7:00", ["7-1 Aue-Celle", "7-2 Celle-Aue"]),  # out of the depot, and back into it
        ("5:09|5:41", ["7-1 Berg-Celle", "7-2 Celle-Berg"]),
        ("5:22|5:40", ["7-2 Celle-Berg"]),
        ("5:10|5:29", ["7-1 Berg-Celle"]),
        ("23:30|0:30", ["7-4 Celle-Aue"]),
        ("0:00|0:15", ["7-4 Berg-Aue"]),
    ],
)
@pytest.mark.parametrize(
    "header", ["Duty|Train No|Time Frm|Time To|Train No|Time Frm|Time To", "shift|vehicle|start|end"]
)
def test_a_set_and_a_span_cover_what_the_set_does_then(tmp_path, header, span, covered):
    assert work(on_sets(tmp_path, f"{header}\nD|7|{span}")) == {"D": covered}


def test_a_place_decides_between_two_stops_and_a_time_between_stops_is_reported(tmp_path):
    header = "Duty|Takeover Location|Set|From|To|Takeover Location|Set|From|To\n"

    assert work(on_sets(tmp_path, header + "D|Berg Dn|7|5:04|5:20")) == {"D": ["7-1 Berg-Celle"]}
    plan = on_sets(tmp_path, header + "D|Siding 3|7|5:04|5:20")
    assert work(plan) == {"D": ["7-1 Aue-Celle"]}
    assert "vehicle 7 at 05:04" in said(plan, "times-matched")
    assert "Siding 3" in said(plan, "times-matched")


def test_a_column_of_breaks_beside_the_legs_gets_a_warning_whose_fix_works(tmp_path):
    def warnings(plan):
        return [(d.code, d.line) for d in plan.diagnostics if d.severity == "warning"]

    beside = "Duty|Train|Meal break\nD|1|0:00\nD|2|0:05"
    ignored = write(tmp_path, "m.toml", '[[sheet]]\nfile = "c.xlsx"\ncolumns = { C = "ignore" }')

    assert warnings(on_trains(tmp_path, beside)) == [("cells-left-out", 3)]
    assert warnings(on_trains(tmp_path, beside, columns=ignored)) == []
    assert warnings(on_trains(tmp_path, beside.replace("0:05", "-"))) == []
    mended = on_trains(tmp_path, "Duty|Train|Duration\nD|1\nD|break|0:05\nD|2")
    assert (warnings(mended), mended.shifts[0].items[1].duration_s) == ([], 300)


def test_half_of_a_break_is_protected_unless_the_mapping_says_more(tmp_path):
    # In at 5:20 and out at 6:30: half is 35 min, so the 15 min cap holds. The other has 10 min, and half of it.
    roster = (
        "Duty|Set|From|To|Break|Set|From|To|Break\nA|7|5:00|5:20|1:10|8|6:30|6:50|1:10\nB|7|5:30|5:40|0:10|8|5:50|6:00"
    )
    columns = write(tmp_path, "m.toml", '[[sheet]]\nfile = "c.xlsx"\nprotected_break_s = 1800\nprepare_s = 60')

    assert work(on_sets(tmp_path, roster)) == {
        "A": ["7-1 Aue-Celle", "break 900", "8-2 Celle-Aue"],
        "B": ["7-2 Celle-Berg", "break 300", "8-1 Berg-Celle"],
    }
    first = on_sets(tmp_path, roster, columns=columns).shifts[0]
    assert (first.items[1].duration_s, first.items[2].prepare_s) == (1800, 60)


def test_standby_further_rows_night_duties_and_legs_without_a_train(tmp_path):
    plan = on_sets(
        tmp_path,
        "Duty|Sign on|Set|From|To|Set|From|To|Sign off\nS|6:00|Stby|||||| 14:00\n"
        "N|21:45|7|22:00|0:20|7|4:50|5:20|6:10\nT|5:00|Training|5:00|5:30|8|6:30|6:50|9:00\n|||||8|5:40|6:00\n"
        "X|12:00|7|12:00|13:00|99|14:00|15:00",
    )

    assert work(plan) == {
        "S": ["standby 0"],
        "N": ["7-3 Aue-Celle", "7-4 Celle-Aue"],
        "N morning": ["7-1 Aue-Celle"],
        "T": ["Training 1800", "8-1 Aue-Celle", "8-2 Celle-Aue"],
        "X": [],
    }
    assert [(s.sign_on_s, s.sign_off_s) for s in plan.shifts[1:3]] == [(78_300, None), (None, 22_200)]
    assert "99 in line 6 (no such train or set)" in said(plan, "leg-left-out")
    assert rs.check(plan).ok


def test_another_days_roster_is_refused_and_an_overlap_splits_the_duty(tmp_path):
    header = "Duty|Set|From|To|Set|From|To\n"

    assert "does not fit the timetable" in said(
        on_sets(tmp_path, header + "D|17|5:00|5:20|18|6:00|7:00"), "leg-not-matched"
    )
    plan = on_sets(tmp_path, header + "D|7|5:00|5:50|8|5:40|6:00")
    assert (list(work(plan)), "duty-split" in codes(plan)) == (["D", "D#2"], True)


@pytest.mark.parametrize("word", ["PASS", "Travel", "DH", "Taxi", "Fahrgast", "Mitfahrt", "Gf", "Gastfahrt"])
def test_riding_along_in_the_usual_words(tmp_path, word):
    expected = {"D": ["1 Aue-Celle", "2 Celle-Aue rides"]}

    assert work(on_trains(tmp_path, f"shift|kind|train\nD|drive|1\nD|{word}|2")) == expected
    assert work(on_trains(tmp_path, f"Duty|Train|Train\nD|1|{word} 2")) == expected


@pytest.mark.parametrize(
    ("word", "task"),
    [
        ("Break", "break 600"),
        ("Meal", "break 600"),
        ("Pause", "break 600"),
        ("Stand-by", "standby 0"),
        ("Bereitschaft", "standby 0"),
    ],
)
def test_a_word_in_the_train_column_is_a_task(tmp_path, word, task):
    plan = on_trains(tmp_path, f"Duty No|Train No|Start|End\nD|1|8:00|8:20\nD|{word}|8:20|8:30\nD|2|8:30|8:50")

    assert work(plan) == {"D": [BOTH[0], task, BOTH[1]]}


def test_an_unknown_kind_or_train_is_named(tmp_path):
    assert "'Lotse'" in said(on_trains(tmp_path, "shift|kind|train\nD|Lotse|1"), "unknown-name")
    assert "unknown-train" in codes(on_trains(tmp_path, "Duty|Train|Train\nD|1|3"))


def test_a_mapped_column_stops_counting_as_what_its_header_says(tmp_path):
    vehicles = write(tmp_path, "v.csv", "circulation,train\n1,1\n1,2")
    columns = write(tmp_path, "m.toml", '[crew]\nvehicle = "Train No"')

    assert work(on_trains(tmp_path, "Duty|Train No|Start|End\nD|1|8:00|8:50", vehicles=vehicles, columns=columns)) == {
        "D": BOTH
    }


def test_a_crew_sheet_with_an_unknown_header_is_named_and_the_draft_mends_it(tmp_path):
    path = workbook(tmp_path / "p.xlsx", timetable=TRAINS.replace(",", "|"), crew="Tour|Train\nD|1\nD|2")
    rs.inspect(path, draft=tmp_path / "m.toml")
    columns = write(tmp_path, "m.toml", (tmp_path / "m.toml").read_text().replace('"ignore"  # Tour', '"shift"'))

    assert "'Tour' is not known" in said(rs.read_plan(path), "sheet-left-out")
    assert work(rs.read_plan(path, columns=columns)) == {"D": BOTH}


NIGHT = (
    "train,station,arrival,departure\n1,Aue,,23:30\n1,Berg,23:55,\n2,Berg,,00:10\n"
    "2,Aue,00:35,\n3,Aue,,00:50\n3,Berg,1:15,"
)


@pytest.mark.parametrize(
    ("role", "name", "text"),
    [
        ("crew", "c.csv", "shift,train\nD,1\nD,2\nE,2\nE,3"),
        ("crew", "c.csv", "shift,train,sign_on\nD,2,23:50\nD,3,"),
        ("vehicles", "v.csv", "circulation,train\n7,1\n7,2\n7,3"),
        ("crew", "c.xml", '<shifts><shift id="D"><leg train="1"/><leg train="2"/><leg train="3"/></shift></shifts>'),
    ],
)
def test_trains_that_a_duty_reaches_from_the_evening_start_after_midnight(tmp_path, role, name, text):
    plan = rs.read_plan(write(tmp_path, "t.csv", NIGHT), **{role: write(tmp_path, name, text)})

    assert list(routes(plan).values())[1:] == ["Berg 24:10, Aue 24:35", "Aue 24:50, Berg 25:15"]
    assert rs.check(plan).ok


def test_a_small_hours_train_stays_where_nothing_reaches_it_or_it_opens_the_day(tmp_path):
    timetable = write(tmp_path, "t.csv", NIGHT + "\n4,Berg,,12:00\n4,Aue,12:25,")
    vehicles = write(tmp_path, "v.csv", "circulation,train\n7,2\n7,3\n7,4\n7,1")
    plan = rs.read_plan(timetable, vehicles, write(tmp_path, "c.csv", "shift,train\nD,1\nD,2"))

    assert routes(rs.read_plan(timetable))["2"] == routes(plan)["2"] == "Berg 00:10, Aue 00:35"
    assert list(work(plan)) == ["D", "D morning"]


@pytest.mark.parametrize("form", ["csv", "xml"])
def test_sign_on_and_sign_off_lie_in_the_night_of_their_trains(tmp_path, form):
    timetable = write(
        tmp_path, "t.csv", "train,station,arrival,departure\n1,Aue,,23:40\n1,Berg,24:08,24:10\n1,Celle,24:30,"
    )
    text = {
        "csv": "shift,train,from,to,sign_on,sign_off\nA,1,Aue,Berg,23:20,00:30\nB,1,Berg,Celle,00:15,00:45",
        "xml": '<shifts><shift id="A" signOn="23:20" signOff="00:30"><leg train="1" to="Berg"/></shift>'
        '<shift id="B" signOn="00:15" signOff="00:45"><leg train="1" from="Berg"/></shift></shifts>',
    }
    plan = rs.read_plan(timetable, crew=write(tmp_path, f"c.{form}", text[form]))

    assert [(s.sign_on_s / 60, s.sign_off_s / 60) for s in plan.shifts] == [(1400, 1470), (1455, 1485)]
    assert "Shift B signs on at 24:15" in said(plan, "sign-on-too-late")


def test_a_timetable_is_no_roster(tmp_path):
    assert "it holds a timetable" in said(refusal(on_trains, tmp_path, SETS), "wrong-kind-of-file")


def test_an_operators_workbooks_are_improved_and_compared(tmp_path):
    timetable, roster = (outside(f"sheets/bengaluru-{name}.xlsx") for name in ("timetable", "roster"))

    improved = cli_json("improve", timetable, "--crew", roster, "--out", tmp_path / "better.xml")
    first, second = cli_json("compare", timetable, "--crew", roster, "--crew", tmp_path / "better.xml")["variants"]

    assert len(second["added_links"]) == len(second["removed_links"]) >= len(improved["swaps"]) > 0
    assert second["mean_delay_s"] < first["mean_delay_s"]
