import datetime as dt
from collections import Counter
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from numba.core import event

import railslack as rs
from benchmarks import improve_gap
from railslack.engine import compiled
from railslack.engine.optimise import improve as improving
from railslack.engine.optimise.crews import BREACH_S, Crews
from railslack.engine.optimise.pieces import habits_of, movable
from tests.support import bengaluru, cli, cli_json, codes, demo_plan, model, ordinary_day, said, train, work, write

LATE = model({"on": "run", "share": 0.5, "mean_s": 300}, min_turn_s=0)
WALK = rs.Task("walk", 60)
# x has 2 min between 1 and 3, and y 50 min between 2 and 4. Swapped, they have 30 and 22.
FOUR = [
    train("1", "A 8:00, B 8:30"),
    train("2", "A 7:40, B 8:10"),
    train("3", "B 8:32, A 9:00"),
    train("4", "B 9:00, A 9:30"),
]
TIGHT = [rs.Shift("x", [rs.Leg("1"), WALK, rs.Leg("3")]), rs.Shift("y", [rs.Leg("2"), WALK, rs.Leg("4")])]


def improved(trains, shifts, rules=None, circulations=(), date=None, **options):
    plan = rs.Plan.build(trains, shifts=shifts, circulations=circulations, date=date)
    return rs.improve(plan, LATE, rules=rules and rs.WorkingRules(**rules), samples=2048, **options)


def runs(plan):
    legs = [(plan.shifts[index].role, leg) for index, own in plan.crew.legs.items() for leg in own]
    return Counter((role, run, leg.leg.passenger) for role, leg in legs for run in range(leg.departure, leg.arrival, 2))


def test_a_swap_is_told_shift_by_shift_and_written_with_the_least_change():
    seen = []
    result = improved(FOUR, TIGHT, {"least_change_s": 120}, progress=lambda *done: seen.append(done))

    assert work(result.plan) == {"x": ["1 A-B", "walk 120", "4 B-A"], "y": ["2 A-B", "walk 120", "3 B-A"]}
    assert result.changes[0].text == (
        "Gives 3 (B 08:32 to A 09:00) to shift y. Takes 4 (B 09:00 to A 09:30) from shift y. "
        "Ends at 09:30 in A instead of 09:00."
    )
    assert [(set(s.shifts), s.station, s.time) for s in result.swaps] == [({"x", "y"}, "B", "08:32")]
    assert result.outcome == "improved" and seen[0][1] == 60


def test_no_rule_that_held_is_broken_for_the_sake_of_punctuality():
    # After a swap, x would last 80 or 90 min. y lasts 110, and is beyond the limit already.
    result = improved(FOUR, TIGHT, {"longest_shift_s": 70 * 60})

    assert (result.outcome, result.changes) == ("still_illegal", [])
    assert [(b.shift, b.rule, b.actual_s) for b in result.rules.broken] == [("y", "longest_shift_s", 6600)]
    assert "Shift y lasts 110 min" in said(result, "rule-broken")


def test_legal_comes_before_punctual():
    relaxed = improved(FOUR, TIGHT).plan.shifts
    # Relaxed, x and y work 90 and 80 min without a break of 45. Tight, x works 60, and y has its break.
    result = improved(FOUR, relaxed, {"longest_spell_s": 3600, "least_break_s": 2700})

    assert result.outcome == "made_legal" and result.after.mean_delay_s > result.before.mean_delay_s
    assert sorted(work(result.plan).values()) == [
        ["1 A-B", "walk 60", "3 B-A"],
        ["2 A-B", "walk 60", "break 2700", "4 B-A"],
    ]


@pytest.mark.parametrize(("kind", "rules"), [("meal", None), ("tea", {"break_kinds": ["tea"]})])
def test_a_break_stays_with_its_shift(kind, rules):
    def with_break(minutes):
        return [TIGHT[0], rs.Shift("y", [rs.Leg("2"), WALK, rs.Task(kind, 60 * minutes), rs.Leg("4")])]

    assert work(improved(FOUR, with_break(5), rules, longest_spell_s=9000).plan)["y"][1:3] == ["walk 60", f"{kind} 300"]
    assert improved(FOUR, with_break(40), rules, longest_spell_s=9000).changes == []  # no other gap is that long


def test_a_shift_keeps_its_depot_unless_it_may_sign_off_anywhere():
    trains = [train("1", "C 8:00, B 8:30"), FOUR[1], train("3", "B 8:32, C 9:00"), FOUR[3]]

    assert improved(trains, TIGHT).changes == []
    assert work(improved(trains, TIGHT, sign_off_anywhere=True).plan)["x"] == ["1 C-B", "walk 60", "4 B-A"]
    assert improved(trains, TIGHT, {"home_depot": True}, sign_off_anywhere=True).changes == []


def test_a_spell_moves_to_a_shift_that_has_room_and_sign_times_follow():
    trains = [train(str(hour), f"A {hour}:00, B {hour}:20 {hour}:25, A {hour}:45") for hour in (6, 7, 8, 9)]
    long = rs.Shift("long", [rs.Leg("6"), WALK, rs.Leg("7"), WALK, rs.Leg("8")], sign_on_s=21_000, sign_off_s=31_800)
    short = rs.Shift("short", [rs.Leg("9")], sign_on_s=31_800, sign_off_s=35_400)
    result = improved(trains, [long, short], {"longest_shift_s": 7200})

    assert work(result.plan) == {"long": ["6 A-A", "walk 60", "7 A-A"], "short": ["8 A-A", "walk 60", "9 A-A"]}
    assert [(s.sign_on_s, s.sign_off_s) for s in result.plan.shifts] == [(21_000, 28_200), (28_200, 35_400)]


def test_a_leg_is_cut_at_a_relief_point_where_whole_spells_do_not_do():
    trains = [
        train("1", "A 6:00, B 7:00 7:02, A 8:00 8:05, B 9:00 9:02, A 10:00"),
        train("2", "A 11:00, B 11:20 11:22, A 11:40"),
    ]
    shifts = [rs.Shift(name, [rs.Leg(name, prepare_s=60, finish_s=30)]) for name in "12"]
    result = improved(trains, shifts, {"longest_spell_s": 9000, "least_break_s": 900, "least_change_s": 120})

    assert work(result.plan) == {"1": ["1 A-A"], "2": ["1 A-A", "walk 120", "break 900", "2 A-A"]}
    first, second = (shift.items[0] for shift in result.plan.shifts)
    assert (first.to_visit, first.finish_s, second.from_visit, second.prepare_s) == (2, 30, 2, 60)
    assert result.outcome == "made_legal" and codes(rs.check(result.plan)) == ["checks-skipped"]  # it has no units


def test_a_relief_is_dropped_where_the_relieving_shift_is_too_long():
    trains = [train("1", "A 6:00, B 6:20, A 6:40 6:41, B 7:00, A 7:20"), train("2", "A 9:00, B 9:30, A 10:00")]
    early = rs.Shift("early", [rs.Leg("1", "A", "A", from_visit=1, to_visit=2, finish_s=60)])
    late = rs.Shift("late", [rs.Leg("1", "A", from_visit=2, prepare_s=60), WALK, rs.Leg("2")])
    result = improved(trains, [early, late], {"longest_shift_s": 7200})

    assert work(result.plan) == {"early": ["1 A-A", "1 A-A"], "late": ["2 A-A"]}
    assert result.outcome == "made_legal" and rs.check(result.plan).ok


def test_shifts_whose_trains_differ_on_another_day_stay_as_they_are():
    monday = dt.date(2026, 3, 2)
    later = train("2", "A 8:20, B 8:50", calendar=rs.Calendar("01", monday))
    trains = [FOUR[0], replace(FOUR[1], calendar=rs.Calendar("10", monday)), later, *FOUR[2:]]
    mondays = [replace(shift, calendar=rs.Calendar("1", monday)) for shift in TIGHT]

    result = improved(trains, TIGHT, date=monday)
    assert result.changes == [] and said(result, "shifts-not-improved").endswith(": y.")
    assert len(improved(trains, mondays, date=monday).changes) == 2


def test_a_periodic_plan_is_refused_where_only_the_shifts_are_written(tmp_path):
    rs.write_plan(rs.Plan.build(FOUR, shifts=TIGHT, period_s=7200), tmp_path)

    refused = cli_json("improve", tmp_path, "--out", tmp_path / "new.xml", status=1)
    assert "periodic" in refused["diagnostics"][0]["cause"] and not (tmp_path / "new.xml").exists()


def test_the_command_takes_rules_and_lists_what_is_still_broken(tmp_path):
    rs.write_plan(rs.Plan.build(FOUR, shifts=TIGHT), tmp_path / "plan")
    command = "improve", tmp_path / "plan", "--out", tmp_path / "new.xml", "--samples", 512, "--rules"

    assert cli_json(*command, write(tmp_path, "r.toml", "longest_shift_s = 5400"))["rules"] == {
        "broken": [],
        "paid_s": 10_200,
    }
    shown = cli(*command, write(tmp_path, "r.toml", "longest_shift_s = 3000")).stdout
    assert shown.startswith("No legal plan was found") and "rule-broken" in shown


@pytest.mark.parametrize("at_relief_points", [False, True])
def test_the_search_rates_a_shift_as_a_check_of_the_written_shift_does(at_relief_points):
    due = [{"after_s": 21_600, "break_s": 1800}]
    rules = rs.WorkingRules(
        longest_shift_s=25_200,
        longest_spell_s=9000,
        least_break_s=600,
        least_change_s=300,
        longest_driving_s=16_200,
        break_due=due,
    )
    plan, rng = demo_plan("crew-cheap.xml").with_rules(rules), np.random.default_rng(1)
    arguments = plan, rules, habits_of(plan, rules), movable(plan)[0], lambda _, __, slack_s: np.zeros(len(slack_s))
    crews = Crews(*arguments, sign_off_anywhere=True, at_relief_points=at_relief_points)
    offers = []
    for one, other in rng.choice(list(crews.given), (6000, 2)).tolist():
        head, tail = (crews.given[index] for index in (one, other))
        if crews.is_workable(one, own := head[: rng.integers(1, len(head) + 1)] + tail[rng.integers(len(tail)) :]):
            offers.append((one, own))
    rated = [(offer, cost_s) for offer, cost_s in zip(offers, crews.costs_s(offers), strict=True) if cost_s < np.inf]

    assert {cost_s >= BREACH_S for _, cost_s in rated} == {False, True}
    for (index, own), cost_s in rated[:150]:
        alone = plan.with_crew([crews.shift(index, own)])
        broken = {breach.rule for breach in alone.working_time.broken}
        assert bool(broken) == (cost_s >= BREACH_S)
        assert broken <= {breach.rule for breach in plan.working_time.broken if breach.shift == plan.shifts[index].id}
        assert set(codes(alone.crew)) <= {"section-without-driver"}
        pieces = map(crews.pieces.__getitem__, own)
        assert {run for _, run, _ in runs(alone)} == {
            r for p in pieces for k in p.legs for r in range(k.departure, k.arrival, 2)
        }


@pytest.mark.parametrize("seed", range(2))
def test_a_small_case_comes_close_to_the_exact_integer_program(seed):
    is_legal, before_s, after_s, best_s = improve_gap.compared(5, seed)

    assert is_legal and after_s <= 1.03 * best_s and after_s < before_s


def test_the_tight_bengaluru_plan_becomes_legal_and_as_punctual_as_the_operators():
    rules = rs.WorkingRules(longest_shift_s=28_800, longest_spell_s=10_800, least_break_s=900, least_change_s=120)
    tight = bengaluru("crew-tight.xml")

    result = rs.improve(tight, ordinary_day(), rules=rules, sign_off_anywhere=True, time_limit_s=600)

    assert (result.outcome, runs(result.plan), len(result.plan.shifts)) == ("made_legal", runs(tight), 85)
    operators, own = rs.compare([bengaluru(), result.plan], ordinary_day(), method="simulation", samples=2048).variants
    assert own.mean_delay_s <= operators.mean_delay_s + 0.5 and result.plan.paid_s <= 1.02 * tight.paid_s


def test_a_break_that_stood_for_the_walk_leaves_a_walk_behind_when_it_moves():
    trains = [*FOUR, train("5", "A 11:00, B 11:30"), train("6", "A 9:32, B 10:00")]
    x = rs.Shift("x", [rs.Leg("2"), rs.Task("break", 1200), rs.Leg("3"), WALK, rs.Leg("5")])
    y = rs.Shift("y", [rs.Leg("1"), WALK, rs.Leg("4"), WALK, rs.Leg("6")])

    after = improved(trains, [x, y], longest_shift_s=20_000, longest_spell_s=20_000).plan

    # The two hours before 5 hold the break better than the 22 min before 3.
    assert work(after) == {
        "x": ["1 A-B", "walk 60", "4 B-A", "break 1200", "5 A-B"],
        "y": ["2 A-B", "walk 60", "3 B-A", "walk 60", "6 A-B"],
    }


def test_compiling_does_not_count_towards_the_time_limit(monkeypatch):
    now_s, prices = [0.0], improving._prices

    def after_an_hour(spent_on):
        def slow_prices(*given):
            with spent_on():
                now_s[0] += 3600
            return prices(*given)

        monkeypatch.setattr(improving, "_prices", slow_prices)
        return improved(FOUR, TIGHT).outcome

    monkeypatch.setattr(compiled, "time", SimpleNamespace(monotonic=lambda: now_s[0]))
    compiling = partial(event.trigger_event, "numba:compile", {"dispatcher": SimpleNamespace(py_func=work)})
    monkeypatch.setattr(compiled._compile_time, "spent_s", 0.0)

    assert (after_an_hour(compiling), after_an_hour(nullcontext)) == ("improved", "none")
