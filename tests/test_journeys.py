"""The passenger index and the service intention index: on paper, against a plain search, and from a sample."""

import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import railslack as rs
from benchmarks.networks import national
from railslack.engine.analyses.intention import intention
from railslack.engine.analyses.passengers import passengers
from railslack.engine.plan.timetable import Passengers
from railslack.engine.works import pairs
from railslack.engine.works.sampling import draw
from tests.plain_journeys import asked, day_journeys, period_journeys
from tests.support import codes, refusal, train

HOUR = 3600


def plan(trains, rules=None, **options):
    built = rs.Plan.build(trains, **options)
    return replace(built, timetable=replace(built.timetable, passengers=rules or Passengers()))


def rated(*plans, penalty_s=0, **options):
    return passengers([(own, own.day.planned_s) for own in plans], penalty_s, **options)


def shuttle(minutes, run_min=10, ends="AB"):
    return [
        rs.Train(f"{ends}{m}", [rs.Stop(ends[0], departure=60 * m), rs.Stop(ends[1], arrival=60 * (m + run_min))])
        for m in minutes
    ]


QUARTERLY = plan(shuttle(range(360, 601, 15)))  # 6:00 to 10:00
A_TO_C = Passengers(demand={("A", "C"): 1})


def test_four_trains_an_hour_cut_to_one_raise_the_mean_wait_from_seven_and_a_half_minutes_to_thirty():
    result = rated(QUARTERLY, plan(shuttle(range(360, 601, 60))))

    assert result.hours_s == (6 * HOUR, 10 * HOUR)
    assert result.mean_journey_s == approx([450 + 600, 1800 + 600])
    assert result.index == approx([1, 17.5 / 40])
    assert (result.lost_share, result.uncertainty, result.worst[0]) == ([0, 0], [0, 0], [])
    assert [tuple(dict(pair).values()) for pair in result.worst[1]] == [("A", "B", 1, 1050, 2400, 0)]


def test_one_bus_a_day_serves_only_those_who_set_out_shortly_before_it():
    # The bus leaves at 8:00 and arrives at 8:30. By quarter of an hour from 6:00, that is 125, 110, 95, 80 and 65 min
    # later than normal, which all count as 60, and then 50, 35 and 20. The eight quarters after 8:00 are lost.
    result = rated(QUARTERLY, plan(shuttle([480], run_min=30)))

    assert result.mean_journey_s[1] == approx(1050 + 60 * (13 * 60 + 50 + 35 + 20) / 16)
    assert result.lost_share[1] == approx(13 / 16)


def test_a_lost_evening_costs_an_hour_for_each_who_would_have_set_out_in_it():
    # Half-hourly from 21:00 to 25:00; the last train now leaves at 24:00. 15 + 10 min, and a quarter lose 60 min.
    result = rated(plan(shuttle(range(1260, 1501, 30))), plan(shuttle(range(1260, 1441, 30))))

    assert (result.index[1], result.lost_share[1]) == approx((25 / 40, 0.25))


def test_exactly_an_hour_slower_is_not_lost_and_without_trains_all_is():
    result = rated(QUARTERLY, plan(shuttle(range(360, 601, 15), run_min=70)), plan([]))

    assert (result.mean_journey_s, result.lost_share) == (approx([1050, 4650, 4650]), approx([0, 0, 1]))


def test_a_better_service_has_an_index_above_one_but_longer_hours_earn_nothing():
    result = rated(QUARTERLY, plan(shuttle(range(360, 601, 5))), plan(shuttle(range(0, 1440, 15))))

    assert (result.index, result.worst) == (approx([1, 17.5 / 12.5, 1]), [[], [], []])


def test_moments_after_a_pairs_last_normal_journey_do_not_count_and_demand_weighs_the_rest():
    # A to B counts for all four hours, at 17.5 min. B to A counts until 8:00, at 30 + 10 min, with thrice the demand.
    trains = [*shuttle(range(360, 601, 15)), *shuttle([420, 480], ends="BA")]
    result = rated(plan(trains, Passengers(demand={("A", "B"): 10, ("B", "A"): 30})))

    assert result.mean_journey_s == approx([(10 * 4 * 1050 + 30 * 2 * 2400) / (10 * 4 + 30 * 2)])


def test_with_a_single_departure_everybody_sets_out_at_that_moment():
    result = rated(plan(shuttle([480])), plan(shuttle([485])), plan(shuttle([479])))

    assert result.mean_journey_s == approx([600, 900, 600 + HOUR])


def test_trains_count_at_the_times_at_which_they_really_run():
    late_s = QUARTERLY.day.planned_s + 120 * QUARTERLY.day.is_arrival

    assert passengers([(QUARTERLY, QUARTERLY.day.planned_s), (QUARTERLY, late_s)], 0).mean_journey_s == [1050, 1170]


@pytest.mark.parametrize(
    ("options", "rules", "minutes"),
    [
        ({}, {}, 50 + 5),  # one minute is too short, so the 8:40 it is
        ({}, {"min_change_s": {"B": 60}}, 20 + 5),
        ({"connections": [rs.Connection("1", "2", "B", min_transfer_s=60)]}, {}, 20 + 5),
        ({"circulations": [rs.Circulation("U", [rs.Leg("1"), rs.Leg("2")])]}, {}, 20),  # seated, so no penalty
        ({}, {"changes": (rs.Connection("1", "2", "B", min_transfer_s=30),)}, 20 + 5),
    ],
)
def test_a_change_takes_its_minimum_and_its_penalty(options, rules, minutes):
    trains = [
        train("0", "X 7:50, Y 7:55"),
        train("1", "A 8:00, B 8:10"),
        train("2", "B 8:11, C 8:20"),
        train("3", "B 8:40, C 8:50"),
    ]
    # Those who set out between 7:50 and 8:00 wait 5 min at A.
    result = rated(plan(trains, replace(A_TO_C, **rules), **options), penalty_s=300)

    assert result.mean_journey_s == approx([60 * (5 + minutes)])


def test_changes_follow_each_other_within_one_instant():
    trains = [train("2", "B 8:00, D 8:00"), train("3", "D 8:00, B 8:00, C 8:00"), train("1", "A 8:00, D 8:00")]
    rules = replace(A_TO_C, min_change_s={"B": 0, "D": 0})

    assert rated(plan(trains, rules), penalty_s=60).mean_journey_s == [60]


def test_a_plan_that_serves_no_demand_and_a_negative_penalty_are_refused():
    assert codes(refusal(rated, plan(shuttle([480, 490]), Passengers(demand={("B", "A"): 5})))) == ["no-journeys"]
    with pytest.raises(ValueError, match="penalty"):
        rated(QUARTERLY, penalty_s=-1)


def random_trains(rng, numbers, stations, minutes):
    """Few stations and coarse times, so that there are many ties, and runs that take no time."""
    trains = []
    for number in numbers:
        time_s, stops = 60 * rng.choice(minutes), []
        route = [rng.choice(stations)]
        for _ in range(rng.randint(1, 4)):
            route.append(rng.choice([name for name in stations if name != route[-1]]))
        for index, station in enumerate(route):
            inner = 0 < index < len(route) - 1
            arrival_s = time_s + 60 * rng.choice([0, 0, 2, 4, 10]) * (index > 0)
            time_s = arrival_s + 60 * rng.choice([0, 0, 2]) * inner
            times = arrival_s if index else None, time_s if index < len(route) - 1 else None
            stops.append(rs.Stop(station, *times, passing=inner and rng.random() < 0.25))
        trains.append(rs.Train(number, stops))
    return trains


def random_changes(rng, trains, count):
    changes = []
    for _ in range(count):
        feeder, connector = rng.sample(trains, 2)
        i, j = rng.randrange(1, len(feeder.stops)), rng.randrange(len(connector.stops) - 1)
        here, there = [stop.station for stop in feeder.stops[: i + 1]], [s.station for s in connector.stops[: j + 1]]
        ends = {"connector_station": there[-1], "feeder_visit": here.count(here[-1])}
        ends |= {"connector_visit": there.count(there[-1]), "min_transfer_s": rng.choice([0, 60, 240])}
        changes.append(rs.Connection(feeder.number, connector.number, here[-1], **ends))
    return changes


def random_rules(rng, trains, *, listed):
    demand = {(a, b): rng.choice([0, 1, 7.5]) for a in "ABCDEZ" for b in "ABCDE"}
    return Passengers(
        demand=rng.choice([None, demand]),
        changes=tuple(random_changes(rng, trains, 25)) if listed else None,
        min_change_s={name: rng.choice([0, 0, 240]) for name in "ABC"},
    )


def assert_agrees(days, penalty_s):
    def times_s(own, late_s):
        return own.day.planned_s + np.array([late_s.get(n, 0) for n in own.day.timetable.numbers])[own.day.train]

    result = passengers([(own, times_s(own, late_s)) for own, late_s in days], penalty_s)

    plain = day_journeys(days, penalty_s)
    sums = [{pair: weight * np.sum(rows, axis=0) for pair, (weight, rows) in own.items()} for own in plain]
    people = sum(weight * len(rows) for weight, rows in plain[0].values())
    for index, own in enumerate(sums):
        total_s, lost = sum(own.values())
        assert (result.mean_journey_s[index], result.lost_share[index]) == approx((total_s / people, lost / people))
        assert result.index[index] == approx(sum(sums[0].values())[0] / total_s)
        losses_s = {pair: own[pair][0] - sums[0][pair][0] for pair in own}
        shown = {(pair.from_station, pair.to_station): pair for pair in result.worst[index]}
        assert [losses_s[pair] for pair in shown] == sorted((s for s in losses_s.values() if s > 0), reverse=True)[:10]
        for ends, pair in shown.items():
            assert (pair.journey_s, pair.lost_share) == approx(np.mean(plain[index][ends][1], axis=0))
            assert (pair.passengers, pair.normal_s) == approx((plain[0][ends][0], np.mean(plain[0][ends][1], 0)[0]))


@pytest.mark.parametrize("seed", range(40))
def test_the_profile_search_agrees_with_a_plain_one_on_random_days(seed):
    rng = random.Random(seed)
    minutes = range(1380, 1380 + rng.choice([8, 40, 150]), 2)
    normal = random_trains(rng, map(str, range(16)), "ABCDEFGHIJ"[: rng.choice([5, 10])], minutes)
    variant = [*random_trains(rng, ["bus", "3'"], "ZEDCB", range(1360, 1560, 2)), *rng.sample(normal, 11)]
    rules, days = random_rules(rng, normal, listed=seed % 3 == 0), []
    for trains in (normal, variant):
        turns = [
            rs.Circulation(a.number, [rs.Leg(a.number), rs.Leg(b.number)])
            for a, b in zip(trains, rng.sample(trains, len(trains)), strict=True)
            if a is not b and a.stops[-1].station == b.stops[0].station and a.stops[-1].arrival <= b.stops[0].departure
        ]
        own = plan(trains, rules, circulations=turns, connections=random_changes(rng, trains, 8))
        days.append((own, {train.number: rng.choice([0, 0, 120]) for train in trains}))

    assert_agrees(days, rng.choice([0, 60, 450]))


@pytest.mark.parametrize("seed", range(10))
def test_listed_changes_hold_for_every_run_of_an_unrolled_period(seed):
    rng = random.Random(seed)
    trains = random_trains(rng, "123456", "ABCDE", range(0, 20, 2))
    rules = random_rules(rng, trains, listed=True)
    normal, variant = (
        rs.unroll(plan(own, rules, period_s=1200), 6 * HOUR, 7 * HOUR)
        for own in (trains, [*random_trains(rng, ["bus"], "ABC", [4]), *trains[1:]])
    )
    thinner = rs.Plan(variant.timetable.only(np.array([rng.random() < 0.7 for _ in variant.timetable.numbers])))

    assert_agrees([(normal, {}), (variant, {}), (thinner, {})], 60)


@pytest.mark.parametrize("seed", range(15))
def test_the_search_in_a_period_agrees_with_a_plain_one(seed):
    rng = random.Random(seed)
    trains = random_trains(rng, "12345678", "ABCDEFGHIJ", range(0, 20, 2))
    rules = random_rules(rng, trains, listed=seed % 2 == 0)
    variant = [*random_trains(rng, ["bus"], "ZABC", [4]), *trains[2:]]
    plans = [plan(own, rules, period_s=1200) for own in (trains, variant)]

    result = intention([rs.stability(own) for own in plans], 90)

    weight = asked(plans[0])
    normal_s, own_s = (period_journeys(own, 90, set("12345678")) for own in plans)
    assert {row[:2]: row[2] for row in result.travel_times(1).rows()} == {p: own_s[p] for p in weight if p in own_s}
    assert result.total_s == approx(
        [
            sum(weight[p] * min(own.get(p, np.inf), normal_s[p] + 1200) for p in weight if p in normal_s)
            for own in (normal_s, own_s)
        ]
    )


def test_a_period_without_trains_costs_every_pair_a_period():
    normal = rs.stability(plan(shuttle([0]), period_s=HOUR))

    result = intention([normal, SimpleNamespace(plan=plan([], period_s=HOUR))], 0)

    assert (result.total_s, result.worst[1][0].served, result.travel_times(1).height) == ([600, 4200], False, 0)


def test_a_sample_takes_the_largest_and_its_interval_covers_the_truth_nineteen_times_in_twenty():
    rng = np.random.default_rng(1)
    size = 1 + rng.pareto(1, 2000)
    normal = rng.uniform(50, 150, 2000)
    variant = normal + size * rng.uniform(0, 2, 2000)
    covered = 0
    for _ in range(400):
        sample = draw(np.arange(2000), size, 200, rng)
        above, below = normal[sample.stations], variant[sample.stations]
        estimate = above @ sample.stands_for / (below @ sample.stands_for)
        covered += abs(estimate - normal.sum() / variant.sum()) <= sample.ratio_error(above, below)

    assert (sample.stations[0], sample.stands_for[0], sample.stands_for.sum()) == (size.argmax(), 1, approx(2000))
    assert len(set(sample.stations)) == len(sample.stations) == approx(200, abs=8)
    assert 0.92 <= covered / 400 <= 0.98


@pytest.mark.parametrize("periodic", [False, True])
def test_a_large_network_is_sampled_with_a_stated_error(periodic, monkeypatch):
    railway = national(1300)
    normal = rs.Plan(replace(railway.hourly().timetable if periodic else railway.timetable, connections=()))
    t = normal.timetable
    plans = [normal, rs.Plan(t.only(np.array(t.lines) != t.lines[0])), normal]
    cores = [rs.stability(own) for own in plans] if periodic else []

    def rate(**options):
        result = intention(cores, 0, **options) if periodic else rated(*plans, **options)
        return result, result.total_s[0] / result.total_s[1] if periodic else result.index[1]

    exact, exact_index = rate()
    monkeypatch.setattr(pairs, "EXACT_UP_TO", 150)
    monkeypatch.setattr(pairs, "SAMPLED", 128)
    with rs.limits(station_pairs=128 * len(t.stations)):
        sampled, index = rate(threads=2)
    with rs.limits(station_pairs=127 * len(t.stations)):
        assert codes(refusal(rate)) == ["too-large"]

    assert set(codes(sampled)) - set(codes(exact)) == {"journeys-sampled"}
    assert 0 < abs(index - exact_index) <= sampled.uncertainty[1] < (1 - exact_index) / 5
    assert (exact.uncertainty, sampled.uncertainty[::2]) == ([0, 0, 0], [0, 0])
    assert rate(threads=1)[1] == index != rate(seed=1)[1]
