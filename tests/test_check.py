import datetime as dt

import pytest

import railslack as rs
from tests.support import codes, fixed, model, refusal, train, write

TIMETABLE = """<timetable version="1">
<train number="1"><stop station="A" departure="8:00"/><stop station="B" arrival="8:10"/></train>
<train number="2"><stop station="B" departure="8:12"/><stop station="A" arrival="8:22"/></train>
<train number="3"><stop station="A" departure="8:05"/><stop station="C" arrival="8:30"/></train>
<train number="4"><stop station="B" departure="23:58"/>
  <stop station="A" arrival="0:08"/></train>
<train number="5"><stop station="B" departure="9:00"/><stop station="A" arrival="soon"/></train>
<connection from="1" to="2" station="B" minTransfer="180"/>
</timetable>"""
VEHICLES = """<circulations version="1">
<circulation id="u"><leg train="1"/>
  <leg train="2" minTurn="300"/>
  <leg train="99"/><leg train="5"/></circulation>
<circulation id="v"><leg train="3"/>
  <leg train="4"/></circulation>
</circulations>"""
CREW = """<shifts version="1">
<shift id="s"><leg train="1"/>
  <leg train="3"/></shift>
<shift id="t"><leg train="2" to="Z"/><leg train="4" prepar="60"/></shift>
</shifts>"""


def test_every_problem_is_reported_in_one_pass_with_its_line(tmp_path):
    files = [write(tmp_path, name, text) for name, text in (("t", TIMETABLE), ("v", VEHICLES), ("c", CREW))]

    report = rs.check(rs.read_plan(*files))

    assert {(d.code, d.file[-1], d.line) for d in report.diagnostics} == {
        ("time-runs-backwards", "t", 6),
        ("bad-value", "t", 7),
        ("connection-too-short", "t", 8),
        ("section-without-driver", "t", 3),
        ("checks-skipped", "t", None),
        ("turnaround-too-short", "v", 3),
        ("unknown-train", "v", 4),
        ("station-jump", "v", 6),
        ("crew-in-two-places", "c", 3),
        ("station-jump", "c", 3),
        ("unknown-station", "c", 4),
        ("unknown-name", "c", 4),
    }
    fixes = {d.code: d.fix for d in report.diagnostics}
    assert "24:08" in fixes["time-runs-backwards"]
    assert fixes["unknown-name"] == "Did you mean 'prepare'?"
    assert refusal(rs.forecast, rs.read_plan(*files)).diagnostics[0] == report.diagnostics[0]


def test_a_circle_is_named_event_by_event():
    plan = rs.Plan.build(
        [train("1", "A 8:00, B 8:10"), train("2", "B 8:15, A 8:25")],
        connections=[rs.Connection("1", "2", "B"), rs.Connection("2", "1", "A")],
    )

    (circle,) = [d for d in rs.check(plan).diagnostics if d.code == "circular-dependency"]

    assert circle.cause.endswith(
        "1 leaves A 08:00 → (run) 1 arrives at B 08:10 → (connection) 2 leaves B 08:15"
        " → (run) 2 arrives at A 08:25 → (connection) 1 leaves A 08:00."
    )


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("", "empty-file"),
        ("<timetable><train>", "broken-xml"),
        ('<shifts version="1"/>', "wrong-kind-of-file"),
        ("just some words", "wrong-kind-of-file"),
        ('<timetable version="2"/>', "unknown-version"),
        ('<!DOCTYPE t [<!ENTITY a "b">]><timetable/>', "xml-entities"),
    ],
)
def test_unreadable_files_get_a_plain_message(tmp_path, content, code):
    assert codes(refusal(rs.read_plan, write(tmp_path, "t.xml", content))) == [code]


def test_a_broken_file_does_not_hide_the_problems_of_another(tmp_path):
    found = codes(refusal(rs.read_plan, write(tmp_path, "t", TIMETABLE), crew=tmp_path / "absent"))

    assert {"unreadable-file", "time-runs-backwards"} <= set(found)


RING = train("1", "A 8:00, B 8:10 8:11, C 8:20 8:21, B 8:30 8:31, D 8:40")


@pytest.mark.parametrize(
    ("leg", "errors"),
    [
        (rs.Leg("1", "B", "C"), []),
        (rs.Leg("1", "B", "D"), ["ambiguous-visit"]),
        (rs.Leg("1", "B", "D", from_visit=2), []),
        (rs.Leg("1", "C", "B", to_visit=1), ["leg-reversed"]),
    ],
)
def test_a_second_visit_must_be_told_apart(leg, errors):
    assert codes(rs.check(rs.Plan.build([RING], circulations=[rs.Circulation("u", [leg])]))) == errors


def test_the_busiest_day_is_taken_and_named():
    monday = dt.date(2026, 3, 2)
    trains = [
        train("1", "A 8:00, B 8:10", calendar=rs.Calendar("110", monday)),
        train("1", "A 9:00, B 9:10", calendar=rs.Calendar("001", monday)),
        train("2", "A 8:30, B 8:40", calendar=rs.Calendar("0100000")),
    ]
    report = rs.check(rs.Plan.build(trains))

    assert (report.date, report.trains, codes(report)) == (dt.date(2026, 3, 3), 2, ["busiest-day"])
    assert rs.check(rs.Plan.build(trains, date=dt.date(2026, 3, 4))).trains == 1
    assert codes(rs.check(rs.Plan.build(trains, date=dt.date(2026, 3, 5)))) == ["no-trains"]
    assert "duplicate-train" in codes(rs.check(rs.Plan.build([*trains, train("1", "A 7:00, B 7:10")])))


def test_a_train_waits_for_each_unit_and_crew_but_not_for_passengers():
    trains = [
        train("a", "A 8:00, X 8:10"),
        train("b", "B 8:00, X 8:10"),
        train("c", "C 8:00, X 8:10"),
        train("out", "X 8:15, Z 8:30"),
    ]
    plan = rs.Plan.build(
        trains,
        circulations=[rs.Circulation(n, [rs.Leg(n), rs.Leg("out")]) for n in "ab"],
        shifts=[
            rs.Shift("rides", [rs.Leg("c"), rs.Leg("out", passenger=True)]),
            rs.Shift("caters", [rs.Leg("c"), rs.Leg("out")], role="catering", train_waits=False),
        ],
    )
    delays = model(fixed("entry", 180, train="a"), fixed("entry", 300, train="b"), fixed("entry", 900, train="c"))

    result = rs.forecast(plan, delays)

    assert result.by_event["mean_delay_s"][-1] == pytest.approx(300 - 120)
    assert result.by_link.filter(kind="crew")["miss_chance"].to_list() == [1, 1]


def test_turns_are_inferred_first_in_first_out_and_marked():
    routes = {
        "1": "A 8:00, B 8:10",
        "2": "A 8:05, B 8:15",
        "3": "B 8:11, A 8:21",
        "4": "B 8:20, A 8:30",
        "5": "B 8:25, A 8:35",
    }
    plan = rs.Plan.build([train(*item) for item in routes.items()]).with_inferred_turns()

    result = rs.forecast(plan, model())

    assert result.by_link.select("from_train", "to_train", "inferred").rows() == [("1", "4", True), ("2", "5", True)]
    assert result.summary().inferred_turns == 2
    assert "turns-inferred" in codes(result)
