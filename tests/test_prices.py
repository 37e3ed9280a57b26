"""Prices beside what they stand for: sums on paper, trials, and days simulated plainly."""

import itertools
import math

import numpy as np
import pytest

import railslack as rs
from benchmarks.networks import regional
from benchmarks.whatif import boardings
from railslack.engine.plan.links import Kind
from railslack.engine.propagation import sensitivity
from railslack.engine.propagation.link_costs import corrections
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.tracing import BANDS
from tests.support import bengaluru, fixed, model, ordinary_day, train
from tests.test_learning import records_of
from tests.test_passes import PlainDays, network_of

METHODS = ["convolution", "simulation"]
# The crew has 120 s of slack before train 2, and 60 s before train 3.
CHAIN = rs.Plan.build(
    [train("1", "A 8:00, B 8:30"), train("2", "B 8:35, A 9:00"), train("3", "A 9:04, B 9:30")],
    shifts=[rs.Shift("s", [rs.Leg("1"), rs.Leg("2", prepare_s=180), rs.Leg("3", prepare_s=180)])],
)
# Train 2 stands for 120 s at B, of which it needs 20 s.
RELIEF = rs.Plan.build([train("1", "A 6:00, B 8:28"), train("2", "C 8:00, B 8:30 8:32, A 9:00")])
AT_B = {"from_stations": ["B"], "to_stations": ["B"]}


def first_link_costs_s(delays):
    return [
        rs.forecast(CHAIN, delays).by_link["cost_s"][0],
        rs.Study(CHAIN, delays).prices().filter(kind="crew")["cost_s"][0],
        *(link.cost_s for link in rs.compare([CHAIN] * 2, delays).variants[0].worst_links if link.to_train == "2"),
    ]


def test_a_fixed_delay_costs_all_its_seconds():
    # Train 1 is 300 s late, so train 2 is 180 s late and train 3 is 120 s late.
    assert first_link_costs_s(model(fixed("run", 300, train="1"))) == pytest.approx([300] * 3, rel=1e-3)


@pytest.mark.parametrize("values_s", [[0, 0, 120, 480], [0, 150, 200], [0, 0, 0, 3000]])
def test_a_link_costs_what_enumerating_a_histogram_gives(values_s):
    def both_arrivals_s(second_s):
        return second_s + max(second_s - 60, 0)

    days = list(itertools.product(values_s, repeat=2))
    exact_s = sum(both_arrivals_s(max(x - 120, 0) + y) - both_arrivals_s(y) for x, y in days) / len(days)
    values, weights = (column.tolist() for column in np.unique(values_s, return_counts=True))

    found_s = first_link_costs_s(
        model({"on": "run", "distribution": "histogram", "values_s": values, "weights": weights})
    )

    assert found_s == pytest.approx([exact_s] * 3, rel=0.03)


def test_links_cost_what_their_removal_saves_in_a_fitted_model(tmp_path):
    truth = model({"on": "run", "share": 0.5, "mean_s": 300})
    delays = rs.fit(records_of(CHAIN, truth, tmp_path, 300), CHAIN).delays
    study = rs.Study(CHAIN, delays, method="simulation", samples=32_768)

    saved_s = [-study.remove_link(*trains, kind="crew").total_change_s for trains in ("12", "23")]

    assert study.prices().filter(kind="crew")["cost_s"].to_list() == pytest.approx(saved_s, rel=0.03)
    assert rs.forecast(CHAIN, delays).by_link.filter(kind="crew")["cost_s"].to_list() == pytest.approx(
        saved_s, rel=0.03
    )
    assert min(saved_s) > 50


@pytest.mark.parametrize("seed", range(2))
def test_a_removal_saves_what_simulating_the_day_again_does(seed, monkeypatch):
    network, seen = network_of(seed), []
    a, counted = network.graph.activities, network.graph.day.counted
    rows = np.flatnonzero(a.kind >= Kind.VEHICLE)
    monkeypatch.setattr(sensitivity, "corrections", lambda *given: seen.append(given[0]) or corrections(*given))
    monkeypatch.setattr(sensitivity, "_LEAST_VISITS", 1e9)
    found = sensitivity.sensitivities(network, Options(seed=seed), a.kind >= Kind.VEHICLE, 1)
    plain, (removals,) = PlainDays(network, found.samples, seed), seen

    saved_s = np.bincount(removals[:, 0].astype(int), removals[:, 3], len(rows))

    for row, own_s in zip(rows, saved_s, strict=True):
        # A link is costed as if the twins after it were not there.
        twins = (a.source == a.source[row]) & (a.target == a.target[row])
        high_s, low_s = (
            plain.run(plain.slack_s + 1e9 * (twins & (np.arange(len(a)) >= gone)))[0][counted].sum()
            for gone in (row + 1, row)
        )
        assert own_s == pytest.approx(high_s - low_s, rel=1e-3, abs=1)
    assert saved_s.sum() > 1e4


def test_a_link_with_few_removals_leans_on_its_kind():
    # Each removal expects 10 s. Links 0 and 1 save about 10 and 30 s a hundred times, link 2 saves 50 s once.
    saved = [(row, mean_s + off_s) for row, mean_s in ((0, 10), (1, 30)) for off_s in [-10, 10] * 50] + [(2, 50)]
    found = np.array([(row, 0, 10, saved_s, 1) for row, saved_s in saved], float)

    factor = corrections(found, np.ones((5, BANDS)), np.array([Kind.CREW] * 4 + [Kind.VEHICLE]))

    # The kind's mean is 2. Links differ from it as much as days do, so one day counts half.
    assert factor == pytest.approx([1, 3, 3.5, 2, 1], rel=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_a_relief_in_mid_run_costs_the_dwell_that_it_uses_up(method):
    # Train 2 comes in 150 s late and would leave 50 s late. With 90 s of handover that is 120 s, with 120 s all 150 s.
    study = rs.Study(RELIEF, model(fixed("entry", 150, train="2"), min_dwell_s=20), method=method, step_s=10)

    def price_s(minimum_s, feeder="1", **stated):
        return study.price_links([feeder], ["2"], minimum_s, **AT_B, **stated)[0]

    assert [price_s(90), price_s(200, handover_s=90), price_s(90, None)] == pytest.approx([70] * 3, rel=0.01)
    assert price_s(200) == pytest.approx(100, rel=0.01)  # the handover is taken to fit into the dwell
    assert price_s(200, handover_s=150) == pytest.approx(130, rel=0.01)
    assert [price_s(200, handover_s=20), price_s(241), price_s(0, handover_s=241)] == [0, math.inf, math.inf]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("feeder", ["1", "2"])
def test_a_link_and_its_handover_cost_what_their_trial_does(method, feeder):
    delays = model(
        {"on": "run", "share": 0.5, "mean_s": 300}, {"on": "dwell", "share": 0.2, "mean_s": 30}, min_dwell_s=20
    )
    study = rs.Study(RELIEF, delays, method=method)
    trial = study.replace_shifts([], [rs.Shift("x", [rs.Leg(feeder, None, "B"), rs.Leg("2", "B", prepare_s=100)])])

    assert study.price_links([feeder], ["2"], 100, **AT_B)[0] == pytest.approx(trial.total_change_s, rel=0.02)
    assert trial.total_change_s > 30


def test_a_handover_that_the_plan_has_is_not_charged_again():
    plan = RELIEF.with_crew([rs.Shift("x", [rs.Leg("2", "B", prepare_s=30)])])
    study = rs.Study(plan, model(fixed("entry", 150, train="2"), min_dwell_s=20), step_s=10)

    stated_s = study.price_links(["1"] * 3, ["2"] * 3, 180, to_stations=["B"] * 3, handover_s=[90, 30, 50])

    assert study.price_links(["1"], ["2"], 180, **AT_B).tolist() == [0]
    assert stated_s == pytest.approx([60, 0, 20], rel=0.01)


@pytest.mark.parametrize("handover_s", [-1, math.nan, math.inf, [30, 30], "soon"])
def test_a_handover_that_is_no_duration_is_refused(handover_s):
    with pytest.raises(rs.InputError, match="handover"):
        rs.Study(RELIEF, model()).price_links(["1"], ["2"], 180, **AT_B, handover_s=handover_s)


@pytest.mark.parametrize(
    ("make", "headway_s"), [(lambda: regional().plan(cheap=True), 120), (lambda: bengaluru("crew-tight.xml"), 150)]
)
def test_the_prices_of_a_crew_plan_add_up_to_its_cost_with_headways(make, headway_s):
    plan = make()
    with_crews, without = (
        rs.Study(own, ordinary_day(headway_s), method="simulation", samples=2048) for own in (plan, plan.with_crew([]))
    )

    cost_s = (with_crews.mean_delay_s - without.mean_delay_s) * plan.day.counted.sum()

    assert without.price_links(**boardings(plan)).sum() == pytest.approx(cost_s, rel=0.1)
