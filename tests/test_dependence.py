"""Convolution where one delay reaches an event by two paths."""

import pytest

import railslack as rs
from benchmarks.accuracy import at_random
from benchmarks.networks import corridor
from railslack.engine.propagation.convolution import convolve
from railslack.engine.propagation.network import Request
from tests.support import bengaluru, codes, demo_plan, model, ordinary_day, train


def diamond():
    """Unit and crew of one train part, each work another without slack, and meet again."""
    trains = [
        train("in", "A 8:00, B 8:10"),
        train("unit", "B 8:10, C 8:20"),
        train("crew", "B 8:10, C 8:20"),
        train("out", "C 8:20, D 8:30"),
    ]
    legs = {name: [rs.Leg("in"), rs.Leg(name), rs.Leg("out")] for name in ("unit", "crew")}
    return rs.Plan.build(trains, circulations=[rs.Circulation("u", legs["unit"])], shifts=[rs.Shift("s", legs["crew"])])


def final_delay_s(result):
    return result.by_train.filter(train="out")["final_delay_s"].item()


def test_a_delay_that_comes_both_ways_counts_once():
    result = rs.forecast(diamond(), model({"on": "entry", "train": "in", "mean_s": 300}), method="convolution")

    assert final_delay_s(result) == pytest.approx(300, rel=0.005)  # independence would give 450
    assert "dependence-measured" in codes(result)
    assert result.by_link.filter(to_train="out")["passed_on_s"].max() == 0


def test_separate_delays_stay_exact():
    delays = model({"on": "run", "train": ["unit", "crew"], "mean_s": 300})
    result = rs.forecast(diamond(), delays, method="convolution")

    assert final_delay_s(result) == pytest.approx(450, rel=0.001)
    assert "dependence-measured" not in codes(result)


def test_a_common_and_two_separate_delays():
    delays = model({"on": "run", "train": ["in", "unit", "crew"], "mean_s": 200})

    assert final_delay_s(rs.forecast(diamond(), delays, method="convolution")) == pytest.approx(200 + 300, rel=0.02)


@pytest.mark.parametrize(("every_s", "mixed"), [(600, False), (300, True), (200, False)])
def test_dense_corridors(every_s, mixed):
    plan, delays = corridor(every_s, 10, mixed=mixed).plan(), ordinary_day(120)
    truth, ours = (rs.forecast(plan, delays, method=method, samples=8192) for method in ("simulation", "convolution"))

    assert convolve(ours._network, Request()).figures(plan.day.counted)[0] > 1.2 * truth.mean_delay_s
    assert ours.mean_delay_s == pytest.approx(truth.mean_delay_s, rel=0.06)
    assert ours.punctuality == pytest.approx(truth.punctuality, abs=0.015)
    assert ours.by_event["mean_delay_s"].to_numpy() == pytest.approx(truth.by_event["mean_delay_s"], rel=0.3, abs=3)
    assert ours.mean_delay_s == rs.forecast(plan, delays, method="convolution", seed=5).mean_delay_s


@pytest.mark.parametrize("seed", [5, 16, 64])
def test_delays_too_rare_for_the_pilot_do_not_multiply(seed):
    case = at_random(seed)
    truth, ours = (rs.forecast(*case, method=method, samples=8192) for method in ("simulation", "convolution"))

    assert truth.mean_delay_s < 10
    assert ours.mean_delay_s == pytest.approx(truth.mean_delay_s, rel=0.06)


def test_bengaluru_with_headways():
    result = rs.compare([bengaluru(), bengaluru("crew-tight.xml")], ordinary_day(150), method="convolution")

    assert [v.mean_delay_s for v in result.variants] == pytest.approx([173.9, 175.9], rel=0.03)
    assert result.variants[1].difference.mean_delay_s == pytest.approx(2.0, abs=0.5)
    assert result.variants[0].punctuality == pytest.approx(0.8242, abs=0.01)


def test_auto_and_studies_simulate_where_delays_are_dependent():
    plan, delays = corridor(300, 6).plan(), ordinary_day(120)

    assert rs.forecast(plan, delays, samples=512).method == rs.Study(plan, delays).method == "simulation"
    assert "convolution-unreliable" in codes(rs.Study(plan, delays, method="convolution").summary())
    assert rs.forecast(demo_plan(), delays).method == "convolution"
