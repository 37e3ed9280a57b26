"""Retiming keeps every limit, comes as near as the linear program, and claims no more than it gains."""

import datetime as dt
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

import railslack as rs
from benchmarks.retime import by_linear_program, mean_delay_s
from railslack.engine.graph.build import build_graph
from railslack.engine.graph.moving import with_times_moved
from railslack.engine.optimise.retiming.projection import PARTS, Steps, rounded, settled
from railslack.engine.optimise.retiming.room import Room
from tests.support import bengaluru, codes, demo_plan, fixed, model, ordinary_day, refusal, routes, train


def line(seed, trains=8, **plan):
    """Two units shuttle over A-B-C-D, close behind one another, with uneven margins."""
    rng, made, units = np.random.default_rng(seed), [], []
    for unit in range(2):
        now_s, legs = 21_600 + 200 * unit, []
        for turn in range(trains // 2):
            stops = []
            for index, name in enumerate("ABCD"[:: -1 if turn % 2 else 1]):
                arrives_s = now_s = now_s + 420 * (index > 0)
                now_s += 60 * (0 < index < 3)
                least_s = float(rng.integers(360, 421)) if index else None
                stops.append(
                    rs.Stop(name, arrives_s if index else None, now_s if index < 3 else None, min_run_s=least_s)
                )
            made.append(rs.Train(f"{unit}-{turn}", stops, line=f"L{unit}"))
            legs.append(rs.Leg(made[-1].number))
            now_s += 200 + 150 * ((turn + seed) % 3)
        units.append(rs.Circulation(str(unit), legs))
    return rs.Plan.build(made, circulations=units, **plan)


def retime(plan, delays=None, **options):
    return rs.retime(plan, delays or ordinary_day(), **{"samples": 4000, "resolution_s": 1} | options)


def activities(plan, delays):
    graph = build_graph(plan, delays)
    a = graph.activities
    keys = zip(a.kind.tolist(), a.source.tolist(), a.target.tolist(), strict=True)
    return dict(zip(keys, zip(a.minimum_s.tolist(), graph.slack_s.tolist(), strict=True), strict=True))


def assert_keeps_limits(old, new, delays, max_shift_s=120, resolution_s=1):
    shift_s, day = new.day.planned_s - old.day.planned_s, old.day
    assert 0 < np.abs(shift_s).max() <= max_shift_s
    assert np.allclose(shift_s / resolution_s, np.round(shift_s / resolution_s))
    assert all(shift_s[end - 1] <= shift_s[start] for start, end in pairwise(day.first_event))
    before, after = activities(old, delays), activities(new, delays)
    assert before.keys() == after.keys()
    for key, (minimum_s, slack_s) in before.items():
        assert after[key][0] == pytest.approx(minimum_s, abs=1e-3)
        assert after[key][1] >= min(slack_s, 0) - 1e-3
        if key[1] >= 0:  # in a period too, a link leads to the same train as before
            assert after[key][1] == pytest.approx(slack_s + shift_s[key[2]] - shift_s[key[1]], abs=1e-3)
    assert rs.check(new, delays).ok


@pytest.mark.parametrize(("seed", "headway_s"), [(0, 0), (1, 150), (2, 240)])
def test_descent_comes_within_a_percent_of_the_linear_program(seed, headway_s):
    plan, delays = line(seed, 4), ordinary_day(headway_s)
    plans = plan, by_linear_program(plan, delays, 120, 500), retime(plan, delays).plan

    before_s, best_s, own_s = (mean_delay_s(own, delays, 100_000) for own in plans)

    assert best_s < 0.97 * before_s
    assert own_s == pytest.approx(best_s, rel=0.01)


@pytest.mark.parametrize(("resolution_s", "headway_s"), [(1, 240), (6, 0), (30, 150), (60, 150)])
def test_the_written_plan_keeps_every_limit_and_runs_as_claimed(resolution_s, headway_s, tmp_path):
    plan, delays = line(resolution_s), ordinary_day(headway_s)
    result = retime(plan, delays, resolution_s=resolution_s, samples=50_000)
    rs.write_plan(result.plan, tmp_path)
    written = rs.read_plan(tmp_path)

    assert_keeps_limits(plan, written, delays, 120, resolution_s)
    assert mean_delay_s(written, delays, 50_000) == pytest.approx(result.after.mean_delay_s, rel=0.02)
    assert result.moved_events == len(result.by_event) == (written.day.planned_s != plan.day.planned_s).sum()


def test_margin_goes_where_the_delay_strikes_and_a_later_arrival_is_not_sold_as_a_gain():
    stops = [
        rs.Stop("A", None, "8:00"),
        rs.Stop("B", "8:10", "8:10", min_run_s=600),
        rs.Stop("C", "8:21", min_run_s=600),
    ]
    delays = model(fixed("run", 60, section=("A", "B")), min_dwell_s=0)

    result = retime(rs.Plan.build([rs.Train("1", stops)]), delays, resolution_s=60, pin_stations=["A"])

    assert routes(result.plan) == {"1": "A 08:00, B 08:11, C 08:21"}
    assert (result.before.mean_delay_s, result.after.mean_delay_s) == pytest.approx((30, 0), abs=0.01)
    assert result.by_margin.select("kind", "to_station", "change_s").rows() == [("run", "B", 60), ("run", "C", -60)]
    assert [result.after.planned_journey_s, result.after.expected_journey_s] == pytest.approx([1260, 1260], abs=0.01)
    # The rides A-B, A-C and B-C really took 11, 21 and 11 minutes from the published departure.
    assert (result.before.planned_ride_s, result.before.expected_ride_s) == pytest.approx((840, 860), abs=0.01)


def test_rides_can_be_kept_as_long_as_they_are():
    free, kept = (retime(line(1), keep_rides=own) for own in (False, True))

    assert kept.after.planned_ride_s < kept.before.planned_ride_s + 0.5 < free.after.planned_ride_s - 2
    assert free.after.mean_delay_s < kept.after.mean_delay_s < free.before.mean_delay_s


def test_pinned_times_stay():
    pins = {"pin_trains": ["0-1", "L1"], "pin_stations": ["B"], "pin_events": [("0-0", "C", "arrival"), ("0-2", "C")]}

    moved = retime(line(0), **pins).by_event

    assert len(moved) > 0
    assert set(moved["train"]) <= {"0-0", "0-2", "0-3"}
    assert "B" not in moved["station"]
    assert set(moved.filter(station="C").select("train", "event").rows()) <= {
        ("0-0", "departure"),
        *(("0-3", event) for event in ("arrival", "departure")),
    }


def test_a_pin_that_names_nothing_is_refused():
    pins = {"pin_trains": ["L3"], "pin_stations": ["Bx"], "pin_events": [("0-0", "A", "arrival")]}

    assert sorted(codes(refusal(retime, line(0), **pins))) == ["unknown-station", "unknown-station", "unknown-train"]


@pytest.mark.parametrize("options", [{"max_shift_s": 0}, {"resolution_s": 600}, {"pin_trains": ["L0", "L1"]}])
def test_without_room_the_plan_stays_as_it_is(options):
    result = retime(line(0), **options)

    assert (result.outcome, result.moved_events, result.before) == ("none", 0, result.after)
    assert routes(result.plan) == routes(line(0))


def test_trains_keep_their_order_without_headways_even_where_an_express_lists_no_stop():
    trains = [
        train("in", "X 7:30, A 7:57"),
        train("local", "A 8:00, B 8:05 8:06, C 8:11"),
        train("express", "A 8:01:30, C 8:12:30"),
        train("out", "C 8:15:30, Y 8:40"),
    ]
    units = [rs.Circulation(a, [rs.Leg(a), rs.Leg(b)]) for a, b in (("in", "local"), ("express", "out"))]

    result = retime(rs.Plan.build(trains, circulations=units))

    day = result.plan.day
    local, express = (day.planned_s[list(day.ends(day.train_of[name]))] for name in ("local", "express"))
    assert result.outcome == "improved"
    assert (express - local).min() == 60
    assert "no-headways" in codes(result)


def test_a_connection_is_not_made_easier_to_miss():
    trains = [train("in", "X 7:30, A 7:57"), train("on", "A 8:05, B 8:30"), train("out", "B 8:33, Y 8:50")]
    held = [rs.Connection("in", "on", "A", min_transfer_s=180, max_wait_s=0)]
    plan = rs.Plan.build(trains, circulations=[rs.Circulation("u", [rs.Leg("on"), rs.Leg("out")])], connections=held)

    result = retime(plan)

    assert result.outcome == "improved"
    assert result.plan.day.gap_s(1, 2) >= 480


def test_a_train_does_not_come_to_stand_at_a_passing_point():
    stops = [rs.Stop("A", None, "8:00"), rs.Stop("P", "8:10", "8:10", passing=True), rs.Stop("B", "8:20", "8:25")]
    plan = rs.Plan.build([rs.Train("1", [*stops, rs.Stop("C", "8:40")])])

    t = retime(plan).plan.timetable

    assert t.arrival_s[2] > plan.timetable.arrival_s[2] + t.departure_s[0] - plan.timetable.departure_s[0]
    assert t.arrival_s[1] == t.departure_s[1]


def test_a_periodic_plan_stays_periodic():
    folder = rs.demo_folder("works")
    plan, delays = rs.read_plan(folder / "timetable.xml", folder / "vehicles.xml"), ordinary_day(120)

    result = retime(plan, delays)

    assert result.plan.timetable.period_s == plan.timetable.period_s
    assert_keeps_limits(plan, result.plan, delays)
    assert len(result.forecasts[1].plan.timetable.numbers) == len(result.forecasts[0].plan.timetable.numbers)


def test_a_turn_that_grows_past_the_period_still_leads_to_the_same_train():
    trains = [train("1", "A 0:10, B 0:30"), train("2", "B 0:29:30, A 0:50")]
    plan = rs.Plan.build(trains, circulations=[rs.Circulation("u", [rs.Leg("1"), rs.Leg("2")])], period_s=3600)

    moved = with_times_moved(build_graph(plan, model()), model(), np.array([0, 0, 60, 60.0]))

    assert_keeps_limits(plan, moved, model())
    assert rs.stability(moved).units == rs.stability(plan).units


def test_a_shift_keeps_its_stated_hours():
    plan = line(0)
    day = plan.day
    shifts = [
        rs.Shift(
            unit.id, unit.items, sign_on_s=day.planned_s[legs[0].departure], sign_off_s=day.planned_s[legs[-1].arrival]
        )
        for unit, legs in zip(plan.circulations, plan.vehicles.legs.values(), strict=True)
    ]

    result = retime(plan.with_crew(shifts))

    assert result.outcome == "improved"
    assert {"sign-on-too-late", "sign-off-too-early"}.isdisjoint(codes(result))


@pytest.mark.parametrize("rule", ["longest_shift_s", "longest_spell_s", "longest_work_s"])
def test_a_working_time_rule_that_just_holds_still_holds(rule):
    plan = line(0)
    plan = plan.with_crew([rs.Shift(unit.id, unit.items) for unit in plan.circulations])
    actual_s = plan.with_rules(rs.WorkingRules(**{rule: 1}, least_break_s=400)).working_time.broken[0].actual_s
    rules = rs.WorkingRules(**{rule: actual_s}, least_break_s=400)

    assert retime(plan).plan.with_rules(rules).working_time.broken
    result = retime(plan, rules=rules)
    assert (result.outcome, result.plan.working_time.broken) == ("improved", [])


def test_the_new_plan_holds_only_the_days_that_are_like_the_one_analysed():
    weekdays, monday = rs.Calendar("1111100"), dt.date(2026, 3, 2)
    trains = [replace(own, calendar=weekdays) for own in line(0).timetable.trains()]
    friday = train("F", "A 23:00, D 23:30", calendar=rs.Calendar("0000100"))

    result = retime(rs.Plan.build([*trains, friday], circulations=line(0).circulations, date=monday))

    assert set(result.plan.timetable.calendars) == {rs.Calendar("1111000")}
    assert "one-kind-of-day" in codes(result)


def test_single_track_keeps_its_meets_and_an_unmarked_one_is_pointed_out():
    trains = [train("in", "X 7:30, A 7:57"), train("up", "A 8:00, B 8:10"), train("down", "B 8:11, A 8:21")]
    trains.append(train("out", "A 8:24, Y 8:50"))
    units = [rs.Circulation(a, [rs.Leg(a), rs.Leg(b)]) for a, b in (("in", "up"), ("down", "out"))]
    plan = rs.Plan.build(trains, circulations=units)

    marked = retime(rs.with_tracks(plan, rs.TrackSettings(single_track=[{"between": ("A", "B")}])))

    assert "new-meeting" in codes(retime(plan))
    assert marked.outcome == "improved"
    assert {"new-meeting", "headway-too-short"}.isdisjoint(codes(marked))


@pytest.mark.parametrize("seed", range(5))
def test_any_shifts_are_settled_and_rounded_within_their_room(seed):
    rng = np.random.default_rng(seed)
    first, second = np.array([pair[:: rng.choice([1, -1])] for pair in combinations(range(12), 2)]).T
    room = Room(first, second, rng.exponential(60, len(first)), *rng.uniform(0, 200, (2, 12)))

    parts = settled(Steps.of(room, 30), rng.normal(0, 4, 12))

    for shift_s in (30 * rounded(parts, up_from) for up_from in range(1, PARTS)):
        assert (shift_s[second] - shift_s[first] >= -room.spare_s).all()
        assert ((-room.earlier_s <= shift_s) & (shift_s <= room.later_s)).all()


def test_the_result_does_not_depend_on_the_threads_and_progress_comes_to_its_end():
    seen = []

    one, two = (retime(demo_plan(), threads=n, samples=500, progress=lambda *own: seen.append(own)) for n in (1, 2))

    assert routes(one.plan) == routes(two.plan)
    assert seen[0][0] < seen[-1][0] == seen[-1][1]
    assert_keeps_limits(demo_plan(), one.plan, ordinary_day())


@pytest.mark.parametrize(("headway_s", "gain"), [(0, 0.12), (150, 0.19)])
def test_bengaluru(headway_s, gain):
    plan, delays = bengaluru(), ordinary_day(headway_s)

    result = retime(plan, delays, samples=10_000)

    assert result.after.mean_delay_s <= (1 - gain) * result.before.mean_delay_s
    assert_keeps_limits(plan, result.plan, delays)
