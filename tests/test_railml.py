from collections import Counter

import numpy as np
import pytest

import railslack as rs
from tests.support import FIXTURES, cli_json, codes, model, outside, refusal, said, write

BRANCH = FIXTURES / "railml" / "branch.xml"


def edited(tmp_path, old, new):
    return write(tmp_path, "edited.xml", BRANCH.read_text(encoding="utf-8").replace(old, new))


@pytest.mark.parametrize(
    ("day", "numbers"),
    [(2, "123"), (4, "12"), (5, "1234"), (6, "1234"), (7, "123"), (8, "12"), (10, "12")],
)
def test_masks_weekdays_holidays_and_special_services(day, numbers):
    plan = rs.read_plan(BRANCH, date=f"2026-03-{day:02}")

    assert "".join(plan.day.timetable.numbers) == numbers
    assert rs.check(plan).ok


def test_parts_are_joined_with_their_passing_points_and_minimum_times():
    day = rs.read_plan(BRANCH, date="2026-03-05").day
    t = day.timetable

    assert [t.stations[station] for station in t.station[:4]] == ["A", "Pöhl", "B", "C"]
    assert (day.planned_s[:6] - 8 * 3600).tolist() == [0, 240, 240, 600, 780, 1500]
    assert day.counted[:6].tolist() == [False, False, False, True, False, True]
    # 100 s to the untimed point and 120 s on from it.
    np.testing.assert_array_equal(t.min_run_s[:3], [np.nan, 220, np.nan])
    assert (t.min_dwell_s[2], t.categories[0], t.lines[0], day.planned_s[-1]) == (120, "RB", "RB 1", 24 * 3600 + 300)


def test_rosterings_portions_and_connections_become_links():
    links = rs.forecast(rs.read_plan(BRANCH, date="2026-03-05"), model()).by_link

    assert links.select("kind", "from_train", "to_train", "station", "minimum_s").rows() == [
        ("vehicle", "1", "2", "B", 180),
        ("connection", "1", "2", "B", 240),
        ("vehicle", "1", "3", "C", 300 + 120),
        ("vehicle", "3", "4", "A", 60 + 1800 + 120),
    ]


def test_is_expected_by_makes_the_other_train_wait(tmp_path):
    link = '<connections><connection trainPartRef="back" connOperation="IsExpectedBy"/></connections>'
    arrival = '<times scope="scheduled" arrival="08:25:00"/>'

    plan = rs.read_plan(edited(tmp_path, arrival, arrival + link))

    assert ("1", "3", "C") in {(c.feeder, c.connector, c.station) for c in plan.timetable.connections}


def test_own_shifts_go_with_a_railml_timetable(tmp_path):
    crew = write(
        tmp_path,
        "crew.xml",
        '<shifts version="1"><shift id="s"><leg train="1" to="B"/><leg train="2"/></shift></shifts>',
    )

    assert rs.check(rs.read_plan(BRANCH, crew=crew)).links["crew"] == 1


def test_a_railml_plan_survives_being_written_as_own_xml(tmp_path):
    plan = rs.read_plan(BRANCH)
    again = rs.read_plan(*rs.write_plan(plan, tmp_path))

    assert rs.forecast(again).mean_delay_s == rs.forecast(plan).mean_delay_s


def test_broken_references_and_railml_3_are_named(tmp_path):
    plan = rs.read_plan(edited(tmp_path, 'trainPartRef ref="back"', 'trainPartRef ref="x"'))

    assert "3 (There is no trainPart with the id 'x'" in said(plan, "train-left-out")
    assert codes(refusal(rs.read_plan, edited(tmp_path, 'version="2.4"', 'version="3.2"'))) == ["unknown-version"]


def test_the_dresden_export_needs_no_other_argument():
    result = cli_json("forecast", outside("railml/fbs-dresden.xml"))

    found = Counter(d["code"] for d in result["diagnostics"])
    assert (result["trains"], found["run-too-short"], found["dwell-too-short"]) == (280, 20, 8)
    assert rs.check(rs.read_plan(outside("railml/fbs-dresden-small.xml"))).trains == 8
