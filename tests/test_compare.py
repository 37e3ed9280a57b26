import math

import pytest

import railslack as rs
from tests.support import bengaluru, codes, demo_plan, model, ordinary_day, train

TRAINS = rs.Plan.build(
    [
        train("1", "A 8:00, B 8:10"),
        train("2", "C 8:00, B 8:20"),
        train("3", "B 8:22, A 8:32"),
        train("4", "B 8:40, C 9:00"),
    ]
)
DELAYS = model({"on": "entry", "train": ["1", "2"], "mean_s": 240})


def crew(name, *pairs):
    return TRAINS.with_crew([rs.Shift(f"{name}{pair[0]}", [rs.Leg(number) for number in pair]) for pair in pairs], name)


@pytest.mark.parametrize("method", ["auto", "convolution", "simulation"])
def test_the_tight_crew_change_is_found_and_blamed(method):
    result = rs.compare([crew("roomy", "13", "24"), crew("tight", "14", "23")], DELAYS, method=method)

    def passed_on_s(*slack_min):
        return sum(240 * math.exp(-minutes / 4) for minutes in slack_min)

    roomy, tight = result.variants
    assert (result.best, roomy.rank, tight.rank) == ("roomy", 1, 2)
    assert tight.difference.mean_delay_s == pytest.approx((passed_on_s(2, 30) - passed_on_s(12, 20)) / 4, rel=0.02)
    assert {(k.from_train, k.to_train) for k in tight.added_links} == {("1", "4"), ("2", "3")}
    assert {(k.from_train, k.to_train) for k in tight.removed_links} == {("1", "3"), ("2", "4")}
    assert roomy.added_links == roomy.removed_links == []
    worst = tight.worst_links[0]
    assert (worst.shift, worst.station, worst.time, worst.slack_s) == ("tight2", "B", "08:22:00", 120)
    assert worst.passed_on_s == pytest.approx(passed_on_s(2), rel=0.02)


def test_renamed_shifts_are_no_difference():
    result = rs.compare([crew("a", "13", "24"), crew("b", "24", "13")], DELAYS, method="simulation")

    assert result.best is None
    assert result.verdict.startswith("Too close to call")
    assert result.variants[1].added_links == []
    assert result.variants[1].difference.mean_delay_uncertainty_s == pytest.approx(0, abs=1e-4)


def test_a_plan_that_leaves_work_out_is_flagged():
    result = rs.compare([crew("whole", "13", "24"), crew("half", "13")], DELAYS)

    assert "variants-cover-different-work" in codes(result)
    assert result.best is None


def test_shared_random_numbers_tighten_the_difference():
    result = rs.compare(
        [demo_plan(), demo_plan().with_crew([], "none")], ordinary_day(), method="simulation", samples=2000
    )

    assert result.variants[1].difference.mean_delay_uncertainty_s < result.forecasts[0].mean_delay_uncertainty_s / 4


def test_convolution_finds_the_difference_between_the_bengaluru_plans():
    result = rs.compare([bengaluru(), bengaluru("crew-tight.xml")], ordinary_day(), method="convolution")

    assert [variant.mean_delay_s for variant in result.variants] == pytest.approx([79.4, 84.4], rel=0.02)
    assert result.variants[1].difference.mean_delay_s == pytest.approx(5.0, rel=0.1)
