"""Standby crews, spare units and changes of order."""

from itertools import pairwise

import numpy as np
import pytest

import railslack as rs
from benchmarks.networks import national
from railslack.engine.analyses.check import prepare
from railslack.engine.propagation.network import Request
from railslack.engine.propagation.sampling import asked_of
from railslack.engine.propagation.simulation import _Tally, sampled_days, sampled_graph, sampled_laws
from tests.plain_dispatch import plain_day
from tests.support import bengaluru, codes, demo_plan, fixed, model, ordinary_day, refusal, train, write

REORDER = {"kind": "reorder", "after_s": 300}
STANDBY = {"kind": "standby", "for": "crew", "station": "B", "after_s": 120}


def ruled(delays, *rules):
    return rs.DelayModel(defaults=delays.defaults, delay=delays.delay, dispatch=rules)


def late(late_s, *rules, on="entry", **defaults):
    return ruled(model(*(fixed(on, s, train=number) for number, s in late_s.items()), min_turn_s=0, **defaults), *rules)


def final_s(plan, delays):
    return rs.forecast(plan, delays, samples=2).by_event.filter(event="arrival")["mean_delay_s"].round().to_list()


def followers(*categories):
    return rs.Plan.build(
        train(str(n + 1), f"A 8:{3 * n:02}, B 8:{10 + 3 * n}", category=own) for n, own in enumerate(categories)
    )


def changes(role="driver", units=False):
    trains = [train("1", "A 8:00, B 8:30"), train("2", "B 8:35, A 9:05")]
    trains += [train("3", "A 8:02, B 8:32"), train("4", "B 8:37, A 9:07")]
    legs = {a: [rs.Leg(a), rs.Leg(b)] for a, b in ("12", "34")}
    circulations = [rs.Circulation(*own) for own in legs.items()] * units
    return rs.Plan.build(trains, shifts=[rs.Shift(*own, role=role) for own in legs.items()], circulations=circulations)


@pytest.mark.parametrize(
    ("late_s", "on", "expected_s"),
    [
        ({"1": 900}, "entry", [900, 0, 0]),
        ({"1": 240}, "entry", [240, 180, 120]),
        ({"1": 360}, "entry", [360, 300, 240]),  # held for just after_s, and no more
        ({"1": 420}, "entry", [420, 0, 180]),  # the late train takes the next place
        ({"1": 900, "2": 900}, "entry", [900, 900, 0]),
        ({"1": 900}, "run", [900, 840, 780]),  # nobody overtakes on the line
    ],
)
def test_a_follower_goes_first_if_it_would_be_held_too_long(late_s, on, expected_s):
    assert final_s(followers("", "", ""), late(late_s, REORDER, on=on, headway_s=120)) == expected_s


def test_no_train_goes_ahead_of_a_higher_category_or_at_another_station():
    def with_rule(*categories, **keys):
        return final_s(followers(*categories), late({"1": 900}, REORDER | keys, headway_s=120))

    assert with_rule("IC", "RB", priority=["IC"]) == [900, 840]
    assert with_rule("RB", "IC", priority=["IC"]) == with_rule("IC", "IC", priority=["IC"]) == [900, 0]
    assert with_rule("", "", station="B") == [900, 840]


def test_a_train_goes_first_while_the_late_one_is_still_far_away():
    plan = rs.Plan.build([train("1", "A 7:50, B 8:00, C 8:10"), train("2", "B 8:03, C 8:13")])

    assert final_s(plan, late({"1": 3600}, REORDER, headway_s=120)) == [3600, 3600, 0]


def test_a_train_that_has_waited_its_longest_for_a_connection_is_not_passed():
    # Feeder 3 is still at X when train 1 stops waiting for it at 8:02, so train 2 is only held for 60 s.
    routes = ["B 8:00, C 8:10", "B 8:03, C 8:13", "X 7:45, B 7:55", "X 7:50, B 8:00"]
    trains = [train(str(number + 1), route) for number, route in enumerate(routes)]
    plan = rs.Plan.build(trains, connections=[rs.Connection("3", "1", "B", min_transfer_s=180, max_wait_s=120)])

    result = rs.forecast(plan, late({"3": 3600}, REORDER, headway_s=120), samples=2)

    assert result.by_event.filter(event="arrival")["mean_delay_s"].to_list() == [120, 60, 3600, 0]
    assert result.by_link.filter(kind="connection")["miss_chance"].to_list() == [1]


@pytest.mark.parametrize(
    ("late_s", "keys", "expected_s"),
    [
        ({"1": 600}, {}, [600, 0, 0, 0]),
        ({"1": 360}, {}, [360, 60, 0, 0]),
        ({"1": 600, "3": 900}, {}, [600, 0, 900, 180]),  # the first late driver has become the standby
        ({"1": 600, "3": 900}, {"count": 2}, [600, 0, 900, 0]),
        ({"1": 600, "3": 900}, {"time_of_day": ["8:36", "12:00"]}, [600, 300, 900, 0]),
        ({"1": 600}, {"role": "conductor"}, [600, 300, 0, 0]),
    ],
)
def test_a_standby_takes_over(late_s, keys, expected_s):
    assert final_s(changes(), late(late_s, STANDBY | keys)) == expected_s


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_trains_that_wait_for_a_standby_the_earlier_gets_it(order):
    # The first driver is back as the standby at 8:45. The other two come at 9:32 and 9:34.
    routes = [(f"A 8:0{n}, B 8:3{n}", f"B 8:3{n + 5}, A 9:0{n + 5}") for n in (0, 2, 4)]
    trains = [train(f"{way}{n}", route) for n, pair in enumerate(routes) for way, route in zip("io", pair, strict=True)]
    shifts = [rs.Shift(str(n), [rs.Leg(f"i{n}"), rs.Leg(f"o{n}")]) for n in range(3)]

    delays = late({"i0": 900, "i1": 3600, "i2": 3600}, STANDBY)
    events = rs.forecast(rs.Plan.build(trains[::order], shifts=shifts), delays, samples=2).by_event

    assert events.filter(station="B", event="departure").sort("train")["mean_delay_s"].to_list() == [0, 480, 3180]


def test_a_change_of_order_that_never_applies_calls_no_other_standby():
    # Train 4 queues behind train 2 until after its own driver has come, which nobody can know when calling.
    late_s, never = {"2": 900, "3": 600}, REORDER | {"after_s": 86_400}

    results = [rs.forecast(changes(), late(late_s, STANDBY, *own, headway_s=120), samples=2) for own in ([], [never])]

    assert [result.interventions[0].times for result in results] == [1, 1]


def test_a_late_train_needs_both_a_crew_and_a_unit():
    spare = STANDBY | {"for": "vehicle"}
    results = [
        rs.forecast(changes(units=True), late({"1": 600}, *own), samples=2) for own in ([STANDBY], [STANDBY, spare])
    ]

    assert [own.mean_delay_s for own in results] == [225, 150]
    assert [[own.times for own in result.interventions] for result in results] == [[0], [1, 1]]


def test_interventions_are_counted_with_what_they_save():
    (standby,) = rs.forecast(changes(), late({"1": 3000, "3": 900}, STANDBY), samples=2).interventions
    result = rs.forecast(followers("", ""), late({"1": 900}, REORDER, headway_s=120), samples=2)

    assert (standby.times, standby.ran_out, standby.saves_s) == (1, 1, 2700 / 4)
    assert (result.interventions[0].saves_s, result.by_reordering.rows()) == (420, [("A", "B", 1)])


def test_convolution_says_that_it_cannot_dispatch():
    result = rs.forecast(changes(), late({"1": 600}, STANDBY), method="convolution", samples=2)

    assert (result.method, result.mean_delay_s) == ("simulation", 150)
    assert [d.severity for d in result.diagnostics if d.code == "simulated-instead"] == ["warning"]


def test_rules_are_written_and_read_and_one_that_cannot_apply_is_pointed_out(tmp_path):
    delays = late({"1": 600}, STANDBY | {"station": "Bx", "time_of_day": ["6:00", "9:00"]}, REORDER)
    rs.write_delays(delays, tmp_path / "d.toml")
    read = rs.read_delays(tmp_path / "d.toml")
    lines = (tmp_path / "d.toml").read_text().splitlines()

    found = [d for d in rs.check(changes(), read).diagnostics if d.code == "rule-matches-nothing"]

    assert read.dispatch == delays.dispatch
    assert [lines[d.line - 1] for d in found] == ["[[dispatch]]"] * 2
    assert "'Bx'" in found[0].cause
    assert codes(refusal(rs.read_delays, write(tmp_path, "e.toml", '[[dispatch]]\nkind = "standby"\n')))


def random_plan(rng, *, overtaking=False):
    """Units shuttle over parts of A-B-C-D, and crews swap between them."""
    trains, legs = [], []
    for unit in range(5):
        route, now_s = "ABCD"[rng.integers(2) : 4 - rng.integers(2)], 21_600 + rng.uniform(0, 1500)
        legs.append([])
        for turn in range(3):
            stops = []
            for index, name in enumerate(route[:: -1 if (turn + unit) % 2 else 1]):
                arrives_s = now_s = now_s + (rng.uniform(60, 900) if overtaking else 700) * (index > 0)
                now_s += rng.uniform(30, 120) * (0 < index < len(route) - 1)
                stops.append(rs.Stop(name, arrives_s if index else None, now_s if index < len(route) - 1 else None))
            trains.append(rs.Train(f"{unit}-{turn}", stops, category=rng.choice(["IC", "RB"])))
            legs[-1].append(rs.Leg(trains[-1].number))
            now_s += rng.uniform(200, 500)
    free, shifts = [], []
    for own in sorted(trains, key=lambda own: own.stops[0].departure):
        here = [s for s in free if s[1].station == own.stops[0].station and s[1].arrival + 60 < own.stops[0].departure]
        if here:
            free.remove(crew := here[rng.integers(len(here))])
        else:
            shifts.append((crew := ([], None))[0])
        crew[0].append(rs.Leg(own.number, prepare_s=30))
        free.append((crew[0], own.stops[-1]))
    calls = [(own.number, stop) for own in trains for stop in own.stops]
    connections = [
        rs.Connection(feeder, number, stop.station, min_transfer_s=60, max_wait_s=rng.choice([0, 100, 300]))
        for feeder, come in calls
        for number, stop in calls
        if come.station == stop.station
        and feeder[0] != number[0]
        and 60 < (stop.departure or 0) - (come.arrival or 0) < 500
    ]
    return rs.Plan.build(
        trains,
        connections=connections,
        circulations=[rs.Circulation(str(n), own) for n, own in enumerate(legs)],
        shifts=[rs.Shift(str(n), own) for n, own in enumerate(shifts)],
    )


def random_days(seed, days, *, overtaking=False):
    rng = np.random.default_rng(seed)
    plan = random_plan(rng, overtaking=overtaking)
    rules = [
        {
            "kind": "standby",
            "for": kind,
            "station": name,
            "count": int(rng.integers(1, 3)),
            "after_s": rng.uniform(0, 300),
        }
        for kind in ("crew", "vehicle")
        for name in "ABCD"
        if rng.random() < 0.7
    ]
    where = {"station": ["B", "C"]} if seed % 4 == 3 else {"priority": ["IC"]} if seed % 4 == 2 else {}
    rules.append({"kind": "reorder", "after_s": rng.uniform(0, 400), **where})
    primary = [{"on": on, "share": 0.25, "mean_s": 500} for on in ("entry", "run", "dwell", "sign_on", "crew")]
    delays = ruled(
        model(*primary, running_margin=0.05, min_dwell_s=20, min_turn_s=120, headway_s=120 * (seed % 5 > 0)), *rules
    )
    network = prepare(plan, delays)[1]
    graph, laws = sampled_graph(network, seed), sampled_laws(network.primary.laws)
    tally, words = _Tally(network, Request(), graph, laws), sampled_days(0, days)
    tally.room.start["readers"] += 1  # so that every event keeps its row
    tally.add(words)
    drawn_s, unslack = np.zeros((len(graph.share), days), np.float32), graph._replace(slack_s=0 * graph.slack_s)
    for activity, row in enumerate(drawn_s):
        asked_of(unslack, laws, activity, words, 0 * row, row)
    delay_s = tally.room.state.pool[
        tally.room.state.progress["row"][np.argsort(network.course.events["number"])], :days
    ]
    return network.graph, delays, drawn_s.T.tolist(), delay_s.T + network.graph.day.planned_s, tally.room.state


@pytest.mark.parametrize("seed", [*range(12), 223, 359])
def test_a_plain_control_room_agrees_day_by_day(seed):
    graph, delays, drawn_s, time_s, state = random_days(seed, 5)

    plain = [plain_day(graph, delays.dispatch, delays.defaults.headway_s, own) for own in drawn_s]

    plain_s, called, passes = map(np.array, zip(*plain, strict=True))
    assert time_s == pytest.approx(plain_s, abs=0.01)
    assert (state.calls[0].tolist(), state.passes.sum()) == (called.sum(axis=0).tolist(), passes.sum())
    assert called.sum() + passes.sum() > 5


@pytest.mark.parametrize("seed", range(1, 30, 2))
def test_no_day_is_stuck_and_trains_overtake_on_the_line_only_as_planned(seed):
    graph, delays, _, days_s, _ = random_days(seed, 100, overtaking=True)
    for time_s in days_s:
        day, sections = graph.day, {}
        for event in 2 * np.argsort(time_s[0::2]):
            sections.setdefault((day.station[event], day.station[event + 1]), []).append(event)
        for i, j in (pair for own in sections.values() for pair in pairwise(own) if delays.defaults.headway_s):
            assert time_s[i + 1] <= time_s[j + 1] or (day.gap_s(i, j) >= 0 > day.gap_s(i + 1, j + 1))


@pytest.mark.parametrize("after_s", [0, 300])
def test_the_short_cuts_change_no_day(after_s):
    delays = model(
        *({"on": on, "share": 0.1, "mean_s": 300} for on in ("entry", "run", "dwell")),
        running_margin=0.05,
        headway_s=120,
    )
    network = prepare(national(300).plan(), ruled(delays, REORDER | {"after_s": after_s}))[1]
    graph, laws, days = sampled_graph(network, 0), sampled_laws(network.primary.laws), sampled_days(0, 300)
    quick, plain = (_Tally(network, Request(), graph, laws) for _ in range(2))
    events = network.course.events.copy()
    events["came_by"], events["by_plan_s"] = -1, -1  # every departure waits for the clock
    plain.room.course = network.course._replace(events=events)
    plain.room.start["readers"] += 1  # and no row is used again

    assert quick.add(days) == pytest.approx(plain.add(days), abs=1e-3)
    assert quick.room.state.passes.tolist() == plain.room.state.passes.tolist()
    assert (network.course.events["came_by"] >= 0).sum() > 1000 < quick.room.state.passes.sum()


def test_rules_that_never_apply_change_nothing():
    delays = ordinary_day(150)
    never = ruled(delays, REORDER | {"after_s": 600_000}, STANDBY | {"station": "Aldwick", "after_s": 600_000})

    plain, own = (
        rs.forecast(demo_plan(), d, method="simulation", samples=600, threads=n) for d, n in ((delays, 1), (never, 2))
    )

    assert own.by_event["mean_delay_s"].to_numpy() == pytest.approx(plain.by_event["mean_delay_s"].to_numpy(), abs=0.01)
    assert own.by_link["passed_on_s"].to_numpy() == pytest.approx(plain.by_link["passed_on_s"].to_numpy(), abs=0.01)
    assert own.punctuality == pytest.approx(plain.punctuality, abs=1e-5)


def test_bengaluru_with_a_rule_that_never_applies():
    result = rs.forecast(bengaluru(), ruled(ordinary_day(150), REORDER | {"after_s": 86_400}), samples=4000)

    assert result.mean_delay_s == pytest.approx(173.9, abs=1.5 * result.mean_delay_uncertainty_s)
