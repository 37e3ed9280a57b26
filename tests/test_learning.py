import math

import numpy as np
import pytest

import railslack as rs
from benchmarks.records import simulated_delays_s, write_records
from tests.support import DEMO, cli, cli_json, codes, demo_plan, fixed, model, outside, refusal, train

LINE = rs.Plan.build(
    [train(str(hour), f"A {hour}:00, B {hour}:10 {hour}:12, C {hour}:22", category="RB") for hour in range(6, 12)]
)


def records_of(plan, delays, folder, days=120):
    write_records(plan, simulated_delays_s(plan, delays, days, seed=3), folder / "records.csv")
    return rs.read_records(folder / "records.csv")


@pytest.fixture(scope="module")
def demo_fit(tmp_path_factory):
    folder, truth = tmp_path_factory.mktemp("fit"), rs.read_delays(DEMO / "delays.toml")
    return folder, truth, rs.fit(records_of(demo_plan(), truth, folder), demo_plan())


def test_a_fit_under_one_crew_plan_foretells_another(demo_fit):
    folder, truth, result = demo_fit
    rs.write_delays(result.delays, folder / "fitted.toml")
    plans = [demo_plan(), demo_plan("crew-cheap.xml")]

    true, foretold = (
        rs.compare(plans, delays).variants[1] for delays in (truth, rs.read_delays(folder / "fitted.toml"))
    )

    assert foretold.mean_delay_s == pytest.approx(true.mean_delay_s, rel=0.07)
    assert foretold.difference.mean_delay_s == pytest.approx(true.difference.mean_delay_s, rel=0.3)


def test_margins_turn_times_and_headways_are_learned(demo_fit):
    learned = demo_fit[2].delays.defaults

    assert (learned.running_margin, learned.min_dwell_s) == (pytest.approx(0.06, abs=0.005), pytest.approx(40, abs=2))
    assert (learned.min_turn_s, learned.headway_s) == pytest.approx((240, 120), abs=2)


def test_knock_on_delay_is_not_taken_for_primary_delay(tmp_path):
    trains = [train("in", "A 8:00, B 8:10"), train("out", "B 8:14, A 8:24")]
    plan = rs.Plan.build(trains, shifts=[rs.Shift("s", [rs.Leg("in"), rs.Leg("out", prepare_s=120)])])
    result = rs.fit(records_of(plan, model({"on": "entry", "train": "in", "mean_s": 400}), tmp_path, 300), plan)

    with_link, without = (
        rs.forecast(p, result.delays).by_event["mean_delay_s"][-1] for p in (plan, plan.with_crew([]))
    )

    assert with_link == pytest.approx(result.by_event["observed_mean_delay_s"][-1], rel=0.05)
    assert without < 0.1 * with_link


def test_a_model_carries_over_to_a_changed_timetable_and_says_how_far(tmp_path):
    result = rs.fit(records_of(LINE, model({"on": "run", "share": 0.5, "mean_s": 200}, running_margin=0.1), tmp_path))
    tighter = rs.Plan.build([train("new", "A 8:00, B 8:09, Z 8:20")])

    forecast = rs.forecast(tighter, result.delays)

    # The run needs 9 min, so the new timetable leaves no slack for its 100 s of mean primary delay.
    assert forecast.by_event["mean_delay_s"][1] == pytest.approx(100, rel=0.15)
    assert forecast.summary().coverage.own == 0 < forecast.summary().coverage.pooled < 1
    assert "model-coverage" in codes(forecast)


def test_kerners_first_guess_overshoots_and_calibration_mends_it(tmp_path):
    records = records_of(
        LINE, model({"on": "run", "share": 0.2, "mean_s": 150}, running_margin=0.05, min_dwell_s=30), tmp_path
    )

    result = rs.fit(records, estimator="kerner")

    summary = result.summary()
    assert summary.first_guess_error_s > 10 > 1.5 > summary.error_s
    assert all(rule.max_s == 3 * rule.mean_s and rule.share == 1 for rule in result.delays.delay)


@pytest.mark.parametrize(
    ("draw", "family", "mean_s"),
    [
        (lambda rng, size: rng.exponential(300, size), "exponential", 300),
        (lambda rng, size: rng.exponential(400, size) * (rng.random(size) < 0.3), "modified_exponential", 400),
        (lambda rng, size: rng.gamma(4, 100, size), "erlang", 400),
        (lambda rng, size: 300 * rng.weibull(0.6, size), "weibull", 451),
    ],
)
def test_curves_find_the_family(tmp_path, draw, family, mean_s):
    write_records(LINE, draw(np.random.default_rng(1), (LINE.day.events, 400)), tmp_path / "r.csv")
    result = rs.fit(rs.read_records(tmp_path / "r.csv"), estimator="kerner")

    curve = result.curves(model_trains=["category"]).row(1, named=True)

    assert (curve["distribution"], curve["borrowed"]) == (family, False)
    assert (curve["mean_s"], curve["observations"]) == pytest.approx((mean_s, 2400), rel=0.08)
    assert curve["max_gap"] < 0.03
    assert result.curves(least_days=401)["borrowed"].all()


def test_the_observed_method_adds_links_but_cannot_remove_them(tmp_path):
    trains = rs.Plan.build([train("in", "A 8:00, B 8:10"), train("out", "B 8:14, A 8:24")])
    linked = trains.with_crew([rs.Shift("s", [rs.Leg("in"), rs.Leg("out", prepare_s=120)])], "linked")
    records = records_of(trains, model({"on": "entry", "train": "in", "mean_s": 300}), tmp_path, 2000)

    added, removed = (
        rs.compare(plans, method="observed", observed=records) for plans in ([trains, linked], [linked, trains])
    )

    passed_on_s = 300 * math.exp(-120 / 300)
    assert added.variants[1].worst_links[0].passed_on_s == pytest.approx(passed_on_s, rel=0.07)
    assert added.variants[1].difference.mean_delay_s == pytest.approx(passed_on_s / 2, rel=0.07)
    assert added.forecasts[1].by_train["mean_delay_s"][1] == pytest.approx(passed_on_s, rel=0.07)
    assert removed.variants[1].difference.mean_delay_s == 0


def test_late_sign_on_is_a_primary_delay():
    shift = rs.Shift("s", [rs.Leg("6", prepare_s=300)], sign_on_s=6 * 3600 - 420)

    assert rs.forecast(LINE.with_crew([shift]), model(fixed("sign_on", 300))).by_event["mean_delay_s"][0] == 180


def test_the_commands(demo_fit):
    folder = demo_fit[0]
    plan = [DEMO / "timetable.xml", "--vehicles", DEMO / "vehicles.xml", "--crew", DEMO / "crew.xml"]

    compared = cli_json(
        "compare",
        *plan,
        "--crew",
        DEMO / "crew-cheap.xml",
        "--method",
        "observed",
        "--observed",
        folder / "records.csv",
    )

    assert (compared["method"], compared["best"]) == ("observed", "crew.xml")
    assert (
        "written to"
        in cli("fit", folder / "records.csv", "--out", folder / "own.toml", "--crew", DEMO / "crew.xml").stdout
    )
    assert "By hour" in cli("backtest", folder / "records.csv", "--split", "2026-04-01").stdout
    assert codes(refusal(rs.backtest, rs.read_records(folder / "records.csv"), "2027-01-10")) == ["no-records"]


def test_norwich(tmp_path):
    path = outside("norwich/2018-06_to_11.csv")

    fitted, tested = (
        cli_json("fit", path, "--out", tmp_path / "d.toml"),
        cli_json("backtest", path, "--split", "2018-10-01"),
    )

    assert fitted["fitted"]["punctuality"] == pytest.approx(fitted["observed"]["punctuality"], abs=0.01)
    assert fitted["fitted"]["mean_delay_s"] == pytest.approx(fitted["observed"]["mean_delay_s"], rel=0.05)
    assert (fitted["rows"], tested["arrivals"]) == (64_781, 17_914)
    assert (tested["score_s"]["histogram"], tested["score_s"]["pooled"]) == pytest.approx((176.3, 186.4), abs=0.05)
    assert tested["score_s"]["model"] < tested["score_s"]["histogram"]
