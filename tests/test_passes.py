"""Each compiled pass beside the same sums done plainly, on the same days or the same grid."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import railslack as rs
from railslack.engine.analyses.check import prepare
from railslack.engine.delays.distributions import on_grid
from railslack.engine.maxplus.paths import reach, settle
from railslack.engine.plan.links import LINK_KINDS, Kind
from railslack.engine.propagation import sensitivity, survival
from railslack.engine.propagation.convolution import convolve
from railslack.engine.propagation.methods import Options, disagreement
from railslack.engine.propagation.network import Outcome, Request
from railslack.engine.propagation.pilot import _SEED, EDGES_S, pilot
from railslack.engine.propagation.sampling import asked_of
from railslack.engine.propagation.simulation import Simulation, sampled_days, sampled_graph, sampled_laws, simulate
from railslack.engine.propagation.tracing import BAND_EDGES_S
from tests.random_plans import random_records
from tests.support import model, ordinary_day, train


def network_of(seed, delays=None, **options):
    return prepare(rs.Plan.build(**random_records(seed, **options)), delays or ordinary_day(120))[1]


class PlainDays:
    """Takes only the primary delays from the product."""

    def __init__(self, network, samples, seed=0):
        graph, laws = sampled_graph(network, seed), sampled_laws(network.primary.laws)
        self.a, self.slack_s, self.order = network.graph.activities, network.graph.slack_s, network.order
        self.into = [np.flatnonzero(self.a.target == event) for event in range(len(self.order))]
        drawn, nothing = np.empty((len(self.a), samples), np.float32), np.zeros(samples, np.float32)
        for row, out in enumerate(drawn):
            asked_of(graph._replace(slack_s=0 * graph.slack_s), laws, row, sampled_days(0, samples), nothing, out)
        self.drawn = drawn.astype(float)
        self.delay_s, self.asked_s = self.run(self.slack_s)
        self.granted_s = np.minimum(self.asked_s, self.a.max_wait_s[:, None])

    def run(self, slack_s):
        delay_s, asked_s = np.zeros((len(self.order) + 1, self.drawn.shape[1])), np.empty_like(self.drawn)
        for event in self.order:
            rows = self.into[event]
            asked_s[rows] = np.maximum(delay_s[self.a.source[rows]] + self.drawn[rows] - slack_s[rows, None], 0)
            delay_s[event] = np.minimum(asked_s[rows], self.a.max_wait_s[rows, None]).max(axis=0)
        return delay_s[:-1], asked_s

    def without(self, row):
        source = self.a.source
        others = [r for r in self.into[self.a.target[row]] if r < row or source[r] != source[row] or source[r] < 0]
        return self.granted_s[[r for r in others if r != row]].max(axis=0)


@pytest.mark.parametrize("seed", range(2))
def test_a_simulation_tallies_what_its_days_hold(seed):
    network, knots_s = network_of(seed, trains=40), np.array([0, 6, 12, 60, 300, 600.0])
    links, counted = network.graph.activities.kind >= Kind.VEHICLE, network.graph.day.counted
    plain = PlainDays(network, 1100, seed)

    found = simulate([network, network], [Request(200, links, knots_s), Request(100)], 1100, seed, threads=2)

    outcome, daily_s = found.outcomes[0], plain.delay_s[counted].mean(axis=0)
    assert outcome.mean_s == pytest.approx(plain.delay_s.mean(axis=1), rel=1e-5, abs=1e-4)
    assert outcome.punctual == pytest.approx((plain.delay_s < 200).mean(axis=1))
    assert outcome.curves == pytest.approx((plain.delay_s[:, :, None] > knots_s).mean(axis=1), abs=1e-3)
    for row in np.flatnonzero(links):
        added_s = np.maximum(plain.granted_s[row] - plain.without(row), 0)
        missed = plain.asked_s[row] > plain.delay_s[plain.a.target[row]]
        if not np.any((plain.granted_s[row] > 0) & (np.abs(plain.granted_s[row] - plain.without(row)) < 0.01)):
            assert outcome.links[[0, 2], row] == pytest.approx([(added_s > 0).mean(), missed.mean()])
        assert outcome.links[1, row] == pytest.approx(added_s.mean(), abs=1e-3)
    assert not outcome.links[:, ~links].any() and not found.outcomes[1].links.any()
    late = [(plain.delay_s[counted] >= limit_s).mean(axis=0) for limit_s in (200, 100)]
    errors = [found.standard_error(0, 0), found.standard_error(1, 1), found.standard_error(1, 0, 1)]
    spreads = [own.std(ddof=1) for own in (daily_s, late[1], late[0] - late[1])]
    assert errors == pytest.approx(np.array(spreads) / math.sqrt(1100), rel=1e-4)


@pytest.mark.parametrize("seed", range(2))
def test_prices_and_costs_follow_from_the_same_days(seed):
    network = network_of(seed, ordinary_day())
    a, day = network.graph.activities, network.graph.day
    links = a.kind >= Kind.VEHICLE
    found = sensitivity.sensitivities(network, Options(seed=seed), links, 2048 * day.events)
    plain = PlainDays(network, found.samples, seed)

    assert found.samples == 2048
    for row in range(len(a)):
        eased_s, _ = plain.run(plain.slack_s + 1e-4 * (np.arange(len(a)) == row))
        saved = (plain.delay_s - eased_s)[day.counted].sum() / 1e-4 / 2048
        assert found.price[row] == pytest.approx(saved, abs=2e-3)
    for row in np.flatnonzero(links):
        low_s, high_s = (
            np.clip(own[:, None], BAND_EDGES_S[:-1], BAND_EDGES_S[1:])
            for own in (plain.without(row), plain.granted_s[row])
        )
        added_s = np.maximum(high_s - low_s, 0).mean(axis=0)
        assert (found.cost_s[row] > 0) == (added_s.sum() > 0)
        if (plain.granted_s[row] > plain.without(row)).sum() > 100:
            assert found.reach[row] == pytest.approx(found.cost_s[row] / added_s.sum(), rel=0.03)
    assert np.isnan(found.cost_s[~links]).all()


def test_a_second_of_delay_costs_the_arrivals_that_it_reaches():
    # Each run has 100 s of slack, so a delay reaches one more arrival for each 100 s.
    trains = [train(name, ", ".join(f"{name}{n} 8:{n}0" for n in range(5))) for name in "ab"]
    delays = model(
        {"on": "entry", "train": "a", "distribution": "histogram", "edges_s": [0, 480], "weights": [1]},
        running_margin=1 / 6,
    )
    network = prepare(rs.Plan.build(trains), delays)[1]

    found = sensitivity.sensitivities(network, Options(), np.zeros(len(network.graph.slack_s), bool))

    # The bands end at 15, 30, 60, 120, 240 and 480 s.
    assert found.per_second[0, :6] == pytest.approx([0, 0, 0, 20 / 60, 160 / 120, 740 / 240], abs=0.04)
    # Train b is never late. Its delays are taken to reach its own arrivals as far as slack lets them.
    assert np.all(found.per_second[8] >= [0, 0, 0, 0, 1, 3, 4, 4, 4]) and np.all(np.diff(found.per_second[8]) >= 0)


def test_delay_is_attributed_to_the_kinds_of_link_in_their_order():
    network = network_of(0)
    plain, kind = PlainDays(network, 32_768), network.graph.activities.kind
    parts_s = np.zeros((len(network.order) + 1, len(LINK_KINDS), 32_768))
    for event in network.order:
        rows = plain.into[event]
        (own,) = rows[kind[rows] <= Kind.DWELL]
        so_far_s = plain.asked_s[own]
        parts_s[event] = parts_s[plain.a.source[own]] * so_far_s / (so_far_s + max(plain.slack_s[own], 0) + 1e-9)
        for part, link_kind in enumerate(LINK_KINDS):
            raised_s = np.max([so_far_s, *plain.granted_s[rows[kind[rows] == link_kind]]], axis=0)
            parts_s[event, part], so_far_s = parts_s[event, part] + raised_s - so_far_s, raised_s

    shares = sensitivity.shares_by_cause(network, Options())

    assert shares[:, 1:] == pytest.approx(parts_s[:-1].sum(axis=2) / plain.delay_s.sum(axis=1)[:, None], abs=1e-4)
    assert shares.sum(axis=1) == pytest.approx(1)


def test_the_pilot_counts_the_days_on_which_only_the_less_likely_delay_is_long():
    network = network_of(1, trains=20)
    found = pilot(network)
    plain, source, added_s = PlainDays(network, found.days, _SEED), network.graph.activities.source, 0

    for rows in plain.into:
        ends = [r for r in rows if r == rows[-1] or source[r] < 0 or source[r + 1] != source[r]]
        assert [r for r in rows if found.row[r] >= 0] == ends[1:]
        for before, end in pairwise(ends):
            x, y = (
                plain.granted_s[own].max(axis=0) for own in (slice(rows[0], before + 1), slice(before + 1, end + 1))
            )
            in_x, in_y, in_both = (
                np.clip((own[:, None] - EDGES_S[:-1]) / np.diff(EDGES_S), 0, 1).sum(axis=0)
                for own in (x, y, np.minimum(x, y))
            )
            assert found.alone[found.row[end]] == pytest.approx(np.minimum(in_x, in_y) - in_both, abs=0.01)
            by_chance = in_x * in_y / found.days
            spread = np.sqrt(by_chance * (1 - in_x / found.days) * (1 - in_y / found.days) + 0.25)
            added_s += (in_both - by_chance) @ np.diff(EDGES_S) * ((in_both - by_chance) / spread > 5).any()

    assert found.overstated == pytest.approx(added_s / plain.delay_s.sum(), rel=1e-3) and found.matters
    assert pilot(network, for_convolving=False).overstated == found.overstated


def plain_masses(network, step_s, points):
    """Convolve masses on the grid, for a plan whose delays never meet again and whose links have no twins."""
    a, primary, masses = network.graph.activities, network.primary, {-1: np.eye(1, points)[0]}

    def dealt(mass, places):
        below, part = np.divmod(places, 1)
        return sum(
            np.bincount(np.minimum(below + up, points - 1).astype(int), mass * w, points)
            for up, w in ((0, 1 - part), (1, part))
        )

    for event in network.order:
        within = np.ones(points)
        for row in np.flatnonzero(a.target == event):
            later = np.zeros(points)
            if primary.share[row]:
                table = on_grid(primary.laws[primary.law[row]], step_s, points)[:points]
                later[: len(table)] = primary.share[row] * table
            mass = np.convolve(masses[a.source[row]], -np.diff(later, prepend=1))[:points]
            mass = dealt(mass, np.maximum(np.arange(points) - network.graph.slack_s[row] / step_s, 0))
            within *= np.cumsum(dealt(mass, np.minimum(np.arange(points), a.max_wait_s[row] / step_s)))
        masses[event] = np.diff(within, prepend=0)
    return np.array([masses[event] for event in range(len(network.order))])


@pytest.mark.parametrize(
    "law",
    [
        {"mean_s": 60},
        {"distribution": "weibull", "mean_s": 60, "shape": 1.5},
        {"distribution": "histogram", "values_s": [0, 25, 100, 333], "weights": [3, 2, 1, 1]},
    ],
)
def test_convolution_equals_plain_sums_of_masses(law):
    records = random_records(3, tree=True)
    pairs = {(unit.items[0].train, unit.items[1].train) for unit in records["circulations"]}
    records |= {
        "shifts": [],
        "connections": [c for c in records["connections"] if (c.feeder, c.connector) not in pairs],
    }
    rules = [{"on": on, "share": share, **law} for on, share in (("entry", 0.5), ("run", 0.3), ("connection", 0.2))]
    too_short = {"on": "run", "train": "T1", "minimum_s": 533, "share": 0, "mean_s": 1}
    network = prepare(rs.Plan.build(**records), model(*rules, too_short, running_margin=0.05, min_dwell_s=20))[1]

    outcome = convolve(network, Request(knots_s=np.array([5.0, 95, 305])), step_s=10)

    masses = plain_masses(network, 10, 400)
    assert network.graph.slack_s.min() < 0 and np.isfinite(network.graph.activities.max_wait_s).any()
    assert outcome.mean_s == pytest.approx(masses @ np.arange(400) * 10, abs=2e-3)
    assert outcome.curves == pytest.approx(1 - np.cumsum(masses, axis=1)[:, [0, 9, 30]], abs=5e-5)


def test_reading_a_distribution_between_its_points():
    evenly, other = np.array([0.9, 0.7, 0.5, 0.3, 0.1]), np.array([0.5, 0.5])  # even on 0 to 5; either 0 or 2

    assert [survival.above(evenly, 5, steps, 1.0) for steps in (1.0, 2.25, 9.0)] == pytest.approx([0.8, 0.55, 0])
    assert survival.above(other, 2, 1.9, 1.0) == 0.5
    assert survival.exceeds(evenly, 5, other, 2, 1.0, 1.0) == pytest.approx(0.5 * 0.8 + 0.5 * 0.6)


@pytest.mark.parametrize("seed", range(2))
def test_convolution_measures_links_and_twins_as_simulation_does(seed):
    rules = [{"on": on, "share": 0.5, "mean_s": 150} for on in ("entry", "vehicle", "crew", "connection")]
    network = network_of(seed, model(*rules, running_margin=0.05), tree=True)
    a = network.graph.activities
    request = Request(links=a.kind >= Kind.VEHICLE)

    convolved, simulated = convolve(network, request, 2), simulate([network], [request], 200_000).outcomes[0]

    assert convolved.mean_s == pytest.approx(simulated.mean_s, rel=0.02, abs=0.5)
    assert convolved.links[1] == pytest.approx(simulated.links[1], rel=0.05, abs=1)
    is_single = np.array(
        [np.sum((a.source == s) & (a.target == t)) == 1 for s, t in zip(a.source, a.target, strict=True)]
    )
    assert convolved.links[::2, is_single] == pytest.approx(simulated.links[::2, is_single], abs=0.006)


@pytest.mark.parametrize(
    ("convolved", "doubt"),
    [
        ([(103.9, 0.9), (110, 0.9)], "apart"),
        ([(103.9, 0.9), (111, 0.9)], ""),
        ([(104.1, 0.9), (112, 0.9)], "gives"),
        ([(95.9, 0.9), (108, 0.9)], "gives"),
        ([(100, 0.9068), (112.9, 0.9)], ""),
        ([(100, 0.9071), (110, 0.9)], "gives"),
        ([(100, 0.9), (113.1, 0.9)], "apart"),
    ],
)
def test_convolution_may_miss_its_control_by_the_tolerance_and_the_sampling_error(convolved, doubt):
    network = prepare(rs.Plan.build([train("1", "A 8:00, B 8:10")]), model())[1]

    def outcomes(figures):
        return [Outcome(np.full(2, mean_s), np.full(2, punctual), None, None) for mean_s, punctual in figures]

    # Standard errors of 1 s and 0.001, for each variant and for their difference.
    covariance = np.array([[100, 50], [50, 100]]) * np.array([1, 1e-6])[:, None, None]
    control = Simulation(outcomes([(100, 0.9), (110, 0.9)]), 100, covariance)

    reason = disagreement([network] * 2, outcomes(convolved), control)
    assert doubt in reason and bool(reason) == bool(doubt)


@pytest.mark.parametrize("method", ["convolution", "simulation"])
def test_a_candidate_is_priced_by_what_it_adds_to_the_links_there_are(method):
    trains = [train("a", "A 8:00, B 8:10 8:10, E 8:30"), train("b", "F 8:00, B 8:10 8:14, C 8:24")]
    plan = rs.Plan.build(
        trains, shifts=[rs.Shift("s", [rs.Leg("a", None, "B"), rs.Task("walk", 60), rs.Leg("b", "B")])]
    )
    study = rs.Study(plan, model({"on": "entry", "mean_s": 300}), method=method, samples=65_536)
    where = {"from_stations": ["B"] * 3, "to_stations": ["B"] * 3}

    priced_s = study.price_links(["a"] * 3, ["b"] * 3, [30, 240, 241], **where)

    exact_s = study.add_link("a", "b", 240, station="B").total_change_s
    assert priced_s.tolist() == [0, pytest.approx(exact_s, rel=0.1), math.inf]
    for wrong in ({"from_stations": ["B"] * 2}, {"from_stations": ["A"] * 3}, {"to_stations": ["C"] * 3}):
        with pytest.raises(rs.InputError, match="bad-change"):
            study.price_links(["a"] * 3, ["b"] * 3, 30, **where | wrong)


def test_a_store_that_runs_full_is_grown_or_packed():
    stops = [rs.Stop(f"S{n}", 28_800 + 60 * n, 28_800 + 60 * n) for n in range(2200)]
    study = rs.Study(rs.Plan.build([rs.Train("1", stops)]), model(), method="simulation", samples=4)

    for late_s in (10, 20, 30):
        study.accept(trial := study.set_minimum("run", "1", "S1", 60 + late_s))
        assert (trial.events_recomputed, trial.mean_delay_s) == (4397, pytest.approx(late_s))
        assert study.set_minimum("run", "1", "S2199", 61).total_change_s == pytest.approx(1)


@pytest.mark.parametrize("seed", range(3))
def test_delays_settle_and_reach_along_the_paths_of_least_slack(seed):
    rng = np.random.default_rng(seed)
    tail, head = np.unique(rng.integers(12, size=(40, 2)), axis=0).T
    slack_s, start_s = rng.integers(1, 60, len(tail)).astype(float), rng.integers(0, 200, 12).astype(float)
    graph = nx.DiGraph()
    graph.add_nodes_from(range(12))
    graph.add_weighted_edges_from(zip(tail, head, slack_s, strict=True))
    least_s = nx.floyd_warshall_numpy(graph, range(12))
    left_s = np.maximum(100 - least_s, 0) * (1 - np.eye(12))

    assert settle(tail, head, slack_s, start_s).tolist() == (start_s[:, None] - least_s).max(axis=0).tolist()
    sums = [own.sum(axis=axis) for axis in (1, 0) for own in (left_s, left_s > 0)]
    assert reach(tail, head, slack_s, 12, 100.0).tolist() == np.array(sums).tolist()


def test_a_later_horizon_changes_nothing_for_delays_that_never_reach_it():
    network = network_of(0, ordinary_day(), tree=True)

    near, far = (convolve(network, Request(), horizon_s=horizon_s) for horizon_s in (4000, 40_000))

    assert near.mean_s == pytest.approx(far.mean_s, abs=1e-3) and far.at_horizon == 0
    assert convolve(network, Request(), horizon_s=120).at_horizon > 0.05


def test_a_price_moves_evenly_between_two_points_of_the_grid():
    plan = rs.Plan.build([train("1", "A 8:00, B 8:30"), train("2", "B 8:40, A 9:00")])
    study = rs.Study(plan, model({"on": "run", "share": 0.5, "mean_s": 300}), method="convolution", step_s=60)

    low_s, middle_s, high_s = study.price_links(["1"] * 3, ["2"] * 3, [300, 330, 360])

    assert low_s < middle_s < high_s and middle_s == pytest.approx((low_s + high_s) / 2, rel=0.01)
