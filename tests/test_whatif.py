import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

import railslack as rs
from tests.random_plans import random_records
from tests.support import DEMO, cli, cli_json, codes, demo_plan, fixed, model, ordinary_day, refusal, train
from tests.test_accept import crew_links

PAIR = rs.Plan.build([train("in", "A 8:00, B 8:10"), train("out", "B 8:14, C 8:24 8:25, D 8:35")])
LINKED = PAIR.with_crew([rs.Shift("s", [rs.Leg("in"), rs.Leg("out", prepare_s=120)])])
LATE_FEEDER = model({"on": "entry", "train": "in", "mean_s": 300})
PASSED_ON_S = 300 * math.exp(-120 / 300)


def test_a_trial_stops_where_its_effect_dies_out_and_is_safe_from_threads():
    study = rs.Study(demo_plan("crew-cheap.xml"), ordinary_day())
    links = crew_links(study, 24)

    def attempt(link):
        return study.remove_link(*link, kind="crew").summary()

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(attempt, links * 3))

    assert together == list(map(attempt, links)) * 3
    assert 0 < max(trial.events_recomputed for trial in together) < study.plan.day.events / 2


def test_impossible_and_stale_trials_come_back_as_diagnostics():
    study = rs.Study(LINKED, LATE_FEEDER)
    backwards = study.replace_shifts(["s"], [rs.Shift("s", [rs.Leg("out"), rs.Leg("in")])])
    first, second = study.remove_link("in", "out"), study.set_minimum("run", "in", "B", 500)

    assert "crew-in-two-places" in codes(backwards)
    for trial in (
        study.add_link("out", "in", 60),
        study.swap_tails("s", 1, "x", 1),
        study.set_minimum("run", "in", "B", -1),
    ):
        assert (trial.ok, codes(trial)) == (False, ["bad-change"])
    assert first.total_change_s == pytest.approx(-2 * PASSED_ON_S, rel=1e-3)
    study.accept(first)
    assert codes(refusal(study.accept, second)) == ["stale-trial"]


def test_a_study_simulates_where_convolution_is_not_valid():
    study = rs.Study(rs.read_plan(rs.demo_folder("works")))

    assert study.method == "simulation"


@pytest.mark.parametrize("seed", range(3))
def test_prices_match_finite_differences(seed):
    study = rs.Study(rs.Plan.build(**random_records(seed)), ordinary_day(120), method="simulation", samples=32_768)
    day, runs = study.plan.day, study.prices().filter(kind="run")

    for event in range(1, day.events, 6):
        minimum_s = 0.95 * day.gap_s(event - 1, event)
        trials = [study.set_minimum("run", day.number_at(event), day.station_at(event), minimum_s + s) for s in (1, -1)]
        assert runs["price"][event // 2] == pytest.approx(
            (trials[0].total_change_s - trials[1].total_change_s) / 2, rel=0.02, abs=0.01
        )


@pytest.mark.parametrize("method", ["convolution", "simulation"])
def test_a_link_costs_its_delay_at_both_later_arrivals(method):
    link = rs.Study(LINKED, LATE_FEEDER, method=method).prices().filter(kind="crew").row(0, named=True)
    candidates = rs.Study(PAIR, LATE_FEEDER, method=method).price_links(["in", "in"], ["out", "out"], [120, 300])

    assert (link["price"], link["cost_s"]) == pytest.approx((2 * math.exp(-120 / 300), 2 * PASSED_ON_S), rel=0.02)
    assert candidates.tolist() == pytest.approx([2 * PASSED_ON_S, math.inf], rel=0.05)


def test_compare_ranks_links_by_all_the_delay_they_cause():
    trains = [
        train("a", "A 8:00, B 8:10"),
        train("b", "A 8:00, B 8:10"),
        train("short", "B 8:11, C 8:20"),
        train("long", "B 8:12, C 8:20 8:20, D 8:30 8:30, E 8:40"),
    ]
    shifts = [rs.Shift("1", [rs.Leg("a"), rs.Leg("short")]), rs.Shift("2", [rs.Leg("b"), rs.Leg("long")])]
    plan = rs.Plan.build(trains, shifts=shifts)

    worst = rs.compare([plan, plan], model({"on": "entry", "train": ["a", "b"], "mean_s": 300})).variants[0].worst_links

    assert [link.to_train for link in worst] == ["long", "short"]
    assert worst[0].passed_on_s < worst[1].passed_on_s
    assert worst[0].cost_s == pytest.approx(3 * PASSED_ON_S, rel=0.02)


def test_delay_is_split_by_cause():
    delays = model(fixed("entry", 420, train="in"), fixed("entry", 60, train="out"), fixed("run", 30, station="D"))

    last = rs.forecast(LINKED, delays).by_cause.row(-1, named=True)

    assert (last["own_s"], last["crew_s"], last["vehicle_s"]) == pytest.approx((60 + 30, 300 - 60, 0))


def work(plan):
    return Counter(item for shift in plan.shifts for item in shift.items)


def test_improve_keeps_the_work_and_the_rules(tmp_path):
    plan, delays = demo_plan("crew-cheap.xml"), ordinary_day()

    result = rs.improve(plan, delays, allow=lambda shift: shift.id != "104")

    assert result.after.mean_delay_s < result.before.mean_delay_s - 3 * result.summary().gain_uncertainty_s
    assert (work(result.plan), len(result.plan.shifts), rs.check(result.plan).diagnostics) == (
        work(plan),
        len(plan.shifts),
        [],
    )
    assert result.plan.shifts[3] == plan.shifts[3]
    assert codes(rs.improve(plan, delays, time_limit_s=0)) == ["time-limit-reached"]
    arguments = [
        "improve",
        DEMO / "timetable.xml",
        "--vehicles",
        DEMO / "vehicles.xml",
        "--crew",
        DEMO / "crew-cheap.xml",
        "--out",
    ]
    assert "mean delay falls" in cli(*arguments, tmp_path / "new.xml").stdout
    assert work(rs.read_plan(DEMO / "timetable.xml", crew=tmp_path / "new.xml")) == work(plan)
    assert cli_json(*arguments, DEMO / "vehicles.xml", status=1)["diagnostics"][0]["code"] == "output-is-input"
