import math
import tracemalloc

import numpy as np
import polars as pl
import pytest
from scipy import integrate, stats

import railslack as rs
from railslack.engine.analyses.check import prepare
from railslack.engine.propagation.network import Request
from railslack.engine.propagation.sampling import asked_of
from railslack.engine.propagation.simulation import sampled_days, sampled_graph, sampled_laws
from tests.random_plans import plain_simulation, random_records
from tests.support import bengaluru, codes, demo_plan, fixed, model, ordinary_day, train

both_methods = pytest.mark.parametrize("method", ["convolution", "simulation"])
ONE_RUN = rs.Plan.build([train("1", "A 8:00, B 8:10")])


def minutes(on, weights, **scope):
    return {"on": on, "distribution": "histogram", "values_s": [0, 60, 120, 180, 240], "weights": weights, **scope}


@pytest.mark.parametrize(("method", "tolerance"), [("convolution", 1e-6), ("simulation", 0.005)])
def test_table_22_of_the_thesis(method, tolerance):
    # Z = max(X - 1 min, Y - 2 min, 0): the crew has 1 min to spare, the connector's dwell 2 min.
    plan = rs.Plan.build(
        [train("feeder", "A 8:00, B 8:10"), train("connector", "C 8:00, B 8:12 8:15, D 8:25")],
        shifts=[rs.Shift("1", [rs.Leg("feeder"), rs.Task("walk", 240), rs.Leg("connector", "B")])],
    )
    delays = model(
        minutes("entry", [0.4, 0.2, 0.2, 0.1, 0.1], train="feeder"),
        minutes("entry", [0.4, 0.1, 0.2, 0.2, 0.1], train="connector"),
        min_dwell_s=60,
    )

    result = rs.forecast(plan, delays, method=method, step_s=60, punctual_under_s=120)

    later = result.distribution("connector", "B", arrival=False)["chance_later"][:5]
    assert -np.diff(later, prepend=1) == pytest.approx([0.42, 0.30, 0.18, 0.10, 0], abs=tolerance)
    assert result.by_event["punctuality"][-1] == pytest.approx(0.42 + 0.30, abs=tolerance)


@both_methods
@pytest.mark.parametrize(
    ("feeder_min", "connector_min", "leaves_late_min"),
    [(6, 0, 0), (9, 0, 0), (10, 0, 1), (0, 3, 0), (0, 4, 1), (11, 4, 2)],
)
def test_the_six_and_three_minute_buffers_of_the_thesis(method, feeder_min, connector_min, leaves_late_min):
    # In 18:05, 3 min to finish and 4 to walk: there at 18:12, 6 min before the connector's 18:18.
    # The handover takes 3 of its 6 min dwell, leaving 3. The feeder can use both buffers: 9 min.
    plan = rs.Plan.build(
        [train("feeder", "A 17:45, B 18:05"), train("connector", "C 18:00, B 18:18 18:24, D 18:40")],
        shifts=[
            rs.Shift(
                "boards",
                [rs.Leg("feeder", finish_s=180), rs.Task("walk", 240), rs.Leg("connector", "B", prepare_s=120)],
            ),
            rs.Shift("relieved", [rs.Leg("connector", None, "B", finish_s=180)]),
        ],
    )
    rules = fixed("entry", 60 * feeder_min, train="feeder"), fixed("entry", 60 * connector_min, train="connector")

    result = rs.forecast(plan, model(*rules, min_dwell_s=30), method=method, samples=8)

    assert result.by_event["mean_delay_s"][-1] == pytest.approx(60 * leaves_late_min)
    assert result.by_link["slack_s"].to_list() == [360 + 180]


@both_methods
def test_a_chain_without_slack_adds_up_to_an_erlang_delay(method):
    plan = rs.Plan.build([train("1", "A 8:00, B 8:10, C 8:20, D 8:30, E 8:40")])

    last = rs.forecast(plan, model({"on": "run", "mean_s": 90}), method=method).by_event.row(-1, named=True)

    truth = stats.gamma(4, scale=90)
    assert last["mean_delay_s"] == pytest.approx(360, rel=0.004)
    assert last["punctuality"] == pytest.approx(truth.cdf(360), abs=0.004)
    assert [last["p50_s"], last["p95_s"]] == pytest.approx(truth.ppf([0.5, 0.95]), rel=0.01)


@pytest.mark.parametrize(("method", "tolerance"), [("convolution", 1e-3), ("simulation", 0.02)])
def test_slack_thins_an_exponential_delay(method, tolerance):
    # Each 310 s run has 31 s of slack, which is no whole number of steps.
    plan = rs.Plan.build([train("1", "A 8:00, B 8:05:10, C 8:10:20")])
    delays = model({"on": "entry", "share": 0.5, "mean_s": 200}, running_margin=0.1)

    arrivals = rs.forecast(plan, delays, method=method).by_event.filter(event="arrival")

    assert arrivals["mean_delay_s"].to_list() == pytest.approx(
        [100 * math.exp(-s / 200) for s in (31, 62)], rel=tolerance
    )
    assert 1 - arrivals["punctuality"][1] == pytest.approx(0.5 * math.exp(-422 / 200), rel=2 * tolerance)


FAMILIES = [
    ({"distribution": "modified_exponential", "mean_s": 200}, stats.expon(scale=200)),
    (
        {"distribution": "weibull", "mean_s": 200, "shape": 0.7},
        stats.weibull_min(0.7, scale=200 / math.gamma(1 + 1 / 0.7)),
    ),
    ({"distribution": "erlang", "mean_s": 300, "shape": 3}, stats.gamma(3, scale=100)),
    ({"distribution": "gamma", "mean_s": 300, "shape": 12.5}, stats.gamma(12.5, scale=24)),
    ({"distribution": "lognormal", "mean_s": 200, "shape": 0.9}, stats.lognorm(0.9, scale=200 * math.exp(-0.405))),
    (
        {"distribution": "histogram", "edges_s": [30, 100, 200, 700], "weights": [2, 0, 1]},
        stats.rv_histogram(([2, 0, 1], [30, 100, 200, 700]), density=False),
    ),
]


@pytest.mark.parametrize(("method", "tolerance"), [("convolution", 5e-4), ("simulation", 0.008)])
@pytest.mark.parametrize("max_s", [None, 500, 360])
@pytest.mark.parametrize(("rule", "truth"), FAMILIES)
def test_each_family_agrees_with_scipy(method, tolerance, max_s, rule, truth):
    delays = model({"on": "run", "share": 0.6, "max_s": max_s, **rule})

    result = rs.forecast(ONE_RUN, delays, method=method, samples=400_000)

    mean_s = integrate.quad(truth.sf, 0, max_s)[0] if max_s else truth.mean()
    assert result.mean_delay_s == pytest.approx(0.6 * mean_s, rel=tolerance)
    assert result.punctuality == pytest.approx(1 - 0.6 * truth.sf(360), abs=tolerance)


@both_methods
def test_a_delay_of_exactly_the_threshold_is_late(method):
    assert rs.forecast(ONE_RUN, model(fixed("run", 360)), method=method).punctuality == 0
    assert rs.forecast(ONE_RUN, model(fixed("run", 354)), method=method).punctuality == 1


@both_methods
def test_negative_slack_makes_an_undisturbed_train_late(method):
    stops = [rs.Stop("A", None, "8:00"), rs.Stop("B", "8:10", min_run_s=640)]
    result = rs.forecast(rs.Plan.build([rs.Train("1", stops)]), model(), method=method)

    assert result.mean_delay_s == pytest.approx(40)
    assert codes(result) == ["run-too-short", "standing-delay"]


@both_methods
def test_a_connection_passes_on_at_most_its_longest_wait(method):
    # 120 s of slack and 180 s of waiting: the feeder's exponential delay is missed beyond 300 s.
    plan = rs.Plan.build(
        [train("1", "A 8:00, B 8:10"), train("2", "B 8:15, C 8:25")],
        connections=[rs.Connection("1", "2", "B", min_transfer_s=180, max_wait_s=180)],
    )
    result = rs.forecast(plan, model({"on": "entry", "train": "1", "mean_s": 200}), method=method)

    link = result.by_connection.row(0, named=True)
    assert link["binding_chance"] == pytest.approx(math.exp(-120 / 200), abs=0.005)
    assert link["miss_chance"] == pytest.approx(math.exp(-300 / 200), abs=0.005)
    assert link["passed_on_s"] == pytest.approx(200 * (math.exp(-0.6) - math.exp(-1.5)), rel=0.01)


@both_methods
def test_crew_and_unit_turning_together_count_once(method):
    # The unit has 420 s of slack and the crew 300 s: the crew is charged with the 120 s it adds.
    plan = rs.Plan.build(
        [train("1", "A 8:00, B 8:10"), train("2", "B 8:20, A 8:30")],
        circulations=[rs.Circulation("u", [rs.Leg("1"), rs.Leg("2", min_turn_s=180)])],
        shifts=[rs.Shift("s", [rs.Leg("1"), rs.Leg("2", prepare_s=300)])],
    )
    result = rs.forecast(plan, model({"on": "entry", "train": "1", "mean_s": 300}), method=method, samples=400_000)

    by_unit_s, in_all_s = 300 * math.exp(-420 / 300), 300 * math.exp(-1)
    assert result.by_event["mean_delay_s"][-1] == pytest.approx(in_all_s, rel=0.01)
    assert result.by_link["passed_on_s"].to_list() == pytest.approx([by_unit_s, in_all_s - by_unit_s], rel=0.015)


RULES = {"entry": (0.4, 150), "run": (0.3, 120), "dwell": (0.3, 40), "vehicle": (0.3, 100), "crew": (0.2, 200)}
RANDOM_DAY = model(
    *({"on": on, "share": p, "mean_s": m} for on, (p, m) in RULES.items()), running_margin=0.07, min_dwell_s=30
)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("method", "tree"), [("convolution", True), ("simulation", False)])
def test_random_plans_agree_with_a_plain_simulation(method, tree, seed):
    records, rng = random_records(seed, tree=tree), np.random.default_rng(seed)

    def draw(on, samples):
        share, mean_s = RULES.get(on, (0, 1))
        return rng.exponential(mean_s, samples) * (rng.random(samples) < share)

    delay_s = plain_simulation(records, draw, margin=0.07, min_dwell_s=30, samples=100_000)
    arrivals = rs.forecast(rs.Plan.build(**records), RANDOM_DAY, method=method).by_event.filter(event="arrival")

    assert arrivals["mean_delay_s"].to_numpy() == pytest.approx(delay_s.mean(axis=1), rel=0.025)
    assert arrivals["punctuality"].to_numpy() == pytest.approx((delay_s < 360).mean(axis=1), abs=0.009)
    assert arrivals["p90_s"].to_numpy() == pytest.approx(np.quantile(delay_s, 0.9, axis=1), rel=0.03)


@pytest.mark.parametrize("seed", range(6))
def test_convolution_agrees_with_simulation_on_random_trees(seed):
    plan = rs.Plan.build(**random_records(seed + 10, trains=20, tree=True))

    convolved, simulated = (rs.forecast(plan, RANDOM_DAY, method=m) for m in ("convolution", "simulation"))

    assert convolved.mean_delay_s == pytest.approx(simulated.mean_delay_s, rel=0.006)
    assert convolved.punctuality == pytest.approx(simulated.punctuality, abs=0.002)
    for column, tolerance in (("passed_on_s", 2.5), ("miss_chance", 0.01)):
        assert convolved.by_link[column].to_numpy() == pytest.approx(
            simulated.by_link[column].to_numpy(), abs=tolerance
        )


@pytest.mark.parametrize("method", ["auto", "convolution", "simulation"])
def test_a_seed_gives_the_same_result_on_any_number_of_threads(method):
    plan = rs.Plan.build(**random_records(1))
    one, three, other = (
        rs.forecast(plan, RANDOM_DAY, method=method, samples=20_001, threads=threads, seed=seed)
        for threads, seed in ((1, 5), (3, 5), (1, 6))
    )
    assert one.summary() == three.summary()
    assert one.by_event.equals(three.by_event)
    assert one.by_link.equals(three.by_link)
    assert other.mean_delay_s != one.mean_delay_s or one.method == "convolution"


@pytest.mark.parametrize("bins", [1, 3, 40, 300])
@pytest.mark.parametrize("points", ["values_s", "edges_s"])
def test_draws_from_a_histogram_are_its_quantiles_at_the_same_chances(points, bins):
    rng = np.random.default_rng(bins)
    weights = rng.random(bins) * (rng.random(bins) < 0.7) + (np.arange(bins) == bins // 2)
    at_s = np.cumsum(rng.uniform(1, 30, bins + (points == "edges_s")))
    histogram = {"distribution": "histogram", points: at_s.tolist(), "weights": weights.tolist()}

    def draws_s(**rule):
        delays = model({"on": "run", "share": 0.7, **rule})
        return np.array(
            [rs.forecast(ONE_RUN, delays, method="simulation", samples=2, seed=seed).mean_delay_s for seed in range(20)]
        )

    def both_chances(seed):
        """An exponential delay of mean 1 gives away the chance that it was drawn at."""
        network, out = prepare(ONE_RUN, model({"on": "run", "share": 0.7, "mean_s": 1}))[1], np.empty(2, np.float32)
        graph, laws = sampled_graph(network, seed), sampled_laws(network.primary.laws)
        asked_of(graph, laws, 1, sampled_days(0, 2), np.zeros(2, np.float32), out)
        return np.exp(-out.astype(float))

    below, up_to = 1 - np.array([both_chances(seed) for seed in range(20)]), np.cumsum(weights) / weights.sum()
    plain_s = at_s[np.searchsorted(up_to, below)] if points == "values_s" else np.interp(below, [0, *up_to], at_s)
    assert draws_s(**histogram) == pytest.approx((plain_s * (below > 0)).mean(axis=1), abs=0.05)


def test_random_numbers_stay_with_a_train_when_others_are_added():
    own = train("7", "A 8:00, B 8:10 8:11, C 8:20")
    alone, second = (
        rs.forecast(rs.Plan.build(trains), RANDOM_DAY, method="simulation", samples=100).by_event.filter(train="7")
        for trains in ([own], [train("3", "X 7:00, B 7:30"), own])
    )
    assert alone.equals(second)


def test_the_stated_interval_covers_the_truth_19_times_in_20():
    plan = rs.Plan.build([train("1", "A 8:00, B 8:10, C 8:20")])
    runs = [
        rs.forecast(plan, model({"on": "run", "mean_s": 100}), method="simulation", samples=500, seed=s)
        for s in range(200)
    ]

    assert 180 <= sum(abs(run.mean_delay_s - 150) <= run.mean_delay_uncertainty_s for run in runs) <= 198


def test_memory_does_not_grow_with_the_samples():
    def peak(samples):
        tracemalloc.start()
        rs.forecast(ONE_RUN, RANDOM_DAY, method="simulation", samples=samples, threads=1)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(10)
    # The peak is that of the whole process, in which threads of other tests may still be at work.
    assert min(peak(1_000_000) for _ in range(3)) < peak(20_000) + 100_000


def test_mass_beyond_the_horizon_is_kept_and_reported():
    result = rs.forecast(ONE_RUN, model({"on": "run", "mean_s": 600}), method="convolution", horizon_s=1200)

    assert result.mean_delay_s == pytest.approx(600 * (1 - math.exp(-2)), rel=0.005)
    assert codes(result) == ["horizon-reached"]


def test_auto_simulates_where_convolution_is_off_and_says_why():
    # Two-minute steps cannot tell a 350 s delay from a late one.
    delays = model(fixed("run", 350))
    coarse, fine = (rs.forecast(ONE_RUN, delays, step_s=step_s) for step_s in (120, 5))

    assert (coarse.method, coarse.punctuality, codes(coarse)) == ("simulation", 1, ["simulated-instead"])
    assert (fine.method, fine.punctuality, codes(fine)) == ("convolution", 1, [])


def test_tables_add_up_to_the_headline():
    result = rs.forecast(demo_plan("crew-cheap.xml"), ordinary_day(), method="convolution")

    for table in (result.by_train, result.by_station, result.by_line, result.by_hour, result.by_shift):
        for column in ("mean_delay_s", "punctuality"):
            assert np.average(table[column], weights=table["arrivals"]) == pytest.approx(getattr(result, column))
    crew = result.by_link.filter(pl.col("kind") == "crew")
    assert result.by_shift["passed_on_s"].sum() == pytest.approx(crew["passed_on_s"].sum())


def test_a_shift_finishes_late_only_beyond_its_sign_off():
    shifts = [
        rs.Shift("tight", [rs.Leg("1")]),
        rs.Shift("roomy", [rs.Leg("1", finish_s=60)], sign_off_s=8 * 3600 + 900),
    ]
    result = rs.forecast(ONE_RUN.with_crew(shifts), model({"on": "run", "mean_s": 200}), method="convolution")

    assert result.by_shift["late_finish_chance"].to_list() == pytest.approx(
        [math.exp(-360 / 200), math.exp(-600 / 200)], rel=0.01
    )


@pytest.mark.parametrize(
    ("headway_s", "crew", "mean_s", "punctuality"),
    [
        (0, "crew.xml", 79.4, 0.9361),
        (0, "crew-tight.xml", 84.4, 0.9306),
        (150, "crew.xml", 173.9, 0.8242),
        (150, "crew-tight.xml", 175.9, 0.8217),
    ],
)
def test_bengaluru_agrees_with_an_independent_simulation(headway_s, crew, mean_s, punctuality):
    result = rs.forecast(bengaluru(crew), ordinary_day(headway_s))

    assert result.mean_delay_s == pytest.approx(mean_s, rel=0.02)
    assert result.punctuality == pytest.approx(punctuality, abs=0.005)
    summary = result.summary()
    assert (summary.trains, summary.events) == (320, 5326)
    assert summary.links == {"vehicle": 297, "crew": 399, "connection": 0, "headway": 5278 if headway_s else 0}


@both_methods
def test_distributions_of_arrivals_alone_are_those_among_all_events(method):
    result = rs.forecast(demo_plan(), method=method, samples=512)
    knots_s = np.array([0.0, 3, 57, 117, 597])

    whole, halved = (
        result._propagation.again(result._network, Request(knots_s=knots_s, per_run=per_run)).curves
        for per_run in (False, True)
    )

    assert np.array_equal(halved, whole[1::2]) and halved[:, -1].any()
