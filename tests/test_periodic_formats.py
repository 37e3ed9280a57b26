import shutil

import pytest

import railslack as rs
from tests.support import FIXTURES, cli_json, codes, model, outside, refusal


def test_lintim_rows_become_trains_turns_and_headways():
    plan = rs.read_plan(FIXTURES / "lintim")

    result = rs.stability(plan)

    assert (result.cycle_time_s, result.counted["headway"], result.counted["connection"]) == ((24 + 4) * 2 * 60, 2, 0)
    # Ten ride 25 min, wait 8, pay 5 for changing and ride 10; two ride 25.
    assert rs.replacement(plan, samples=2).variants[0].total_travel_time_s == (10 * 48 + 2 * 25) * 60
    assert rs.stability(rs.read_plan(FIXTURES / "lintim", as_given=True)).counted["connection"] == 1


def test_a_lintim_variant_keeps_the_tokens_of_the_normal_plan(tmp_path):
    variant = shutil.copytree(FIXTURES / "lintim", tmp_path / "slow")
    (variant / "Activities.csv").write_text(
        (variant / "Activities.csv").read_text().replace("1; 2; 24; 26", "1; 2; 30; 32")
    )

    slow = cli_json("replacement", FIXTURES / "lintim", variant)["variants"][1]

    assert (slow["cycle_time_s"], slow["state"]) == (62 * 60, "unstable")


def test_lintim_without_a_period_asks_for_one(tmp_path):
    folder = shutil.copytree(FIXTURES / "lintim", tmp_path / "own", ignore=shutil.ignore_patterns("Config.csv"))

    assert codes(refusal(rs.read_plan, folder)) == ["wrong-period"]
    assert cli_json("stability", folder, "--period", 1800, "--time-unit", 30)["cycle_time_s"] == 28 * 60


def test_a_netzgrafik_with_mixed_frequencies_and_a_section_drawn_backwards():
    plan = rs.read_plan(FIXTURES / "netzgrafik.json")

    result = rs.stability(plan, model())

    # S 1 runs 10 + 1 + 10 min. At Aue its 6 min are under the 7 to turn, so it waits for the next train.
    assert (result.trains, result.units, result.counted["connection"]) == (6, 3 + 2, 2)
    assert plan.day.planned_s[:4].tolist() == [180, 780, 900, 1500]
    assert rs.forecast(plan, samples=2).summary().trains == 6 * 19


@pytest.mark.parametrize(
    ("name", "cycle_min", "passenger_min"), [("swiss", 119.375, 65_015_877), ("hamburg", 9.9, 141_629_305)]
)
def test_timpasslib_instances(name, cycle_min, passenger_min):
    folder = outside(f"lintim/{name}")

    assert cli_json("stability", folder, "--as-given")["cycle_time_s"] == pytest.approx(60 * cycle_min)
    assert (
        rs.replacement(rs.read_plan(folder), method="simulation", samples=2).variants[0].total_travel_time_s
        == 60 * passenger_min
    )


def test_what_is_counted_decides_the_swiss_cycle_time():
    plan = rs.read_plan(outside("lintim/swiss"))

    assert rs.stability(plan).cycle_time_s == 36 * 60
    assert 110 * 60 < rs.stability(plan.with_inferred_turns(300)).cycle_time_s < 120 * 60


def test_the_editors_own_travel_times():
    times = rs.replacement(rs.read_plan(outside("netzgrafik/travel-times.json")), samples=2).travel_times()

    pairs = ("EG", "JH", "KH", "CD", "CB", "DB")
    assert [times.filter(from_station=a, to_station=b)["travel_time_s"][0] / 60 for a, b in pairs] == [
        4,
        8,
        15,
        22,
        6,
        29,
    ]
