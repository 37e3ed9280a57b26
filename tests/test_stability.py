import numpy as np
import pytest

import railslack as rs
from tests.support import cli, cli_json, codes, demo_plan, fixed, model, refusal, train

WORKS = rs.demo_folder("works")
SHUTTLE = [train("out", "A 0:00, B 0:25"), train("back", "B 0:30, A 0:55")]


def shuttle(turn_s=120, **more):
    unit = rs.Circulation("u", [rs.Leg("out", min_turn_s=turn_s), rs.Leg("back", min_turn_s=turn_s)])
    return rs.Plan.build(SHUTTLE, circulations=[unit], period_s=3600, **more)


@pytest.mark.parametrize(("turn_s", "state"), [(299.999, "stable"), (300, "critical"), (300.001, "unstable")])
def test_the_state_is_decided_exactly(turn_s, state):
    result = rs.stability(shuttle(turn_s), model())

    assert (result.state, result.units) == (state, 1)
    assert result.cycle_time_s == pytest.approx(3000 + 2 * turn_s)
    assert len(result.cannot_run_as_planned) == 2 * (state == "unstable")


def test_reserve_utilisation_margin_and_cycle():
    result = rs.stability(shuttle(), model())

    # Two runs of 25 min and two turns of 2 min; 6 min of slack over four activities.
    assert (result.cycle_time_s, result.reserve_s, result.utilisation, result.stability_margin_s) == (
        3240,
        360,
        0.9,
        90,
    )
    assert [(s.activity, s.to_train, s.to_station) for s in result.components[0].critical_cycle] == [
        ("run", "out", "B"),
        ("vehicle", "back", "B"),
        ("run", "back", "A"),
        ("vehicle", "out", "A"),
    ]
    compressed_s = result.compressed_timetable()["compressed_s"].to_numpy()
    assert np.diff(compressed_s) == pytest.approx([1500, 120, 1500])


def test_a_crew_plan_can_be_what_limits_the_timetable():
    shift = rs.Shift("s", [rs.Leg("out"), rs.Task("walk", 240), rs.Leg("back", finish_s=60), rs.Task("break", 210)])

    result = rs.stability(shuttle(shifts=[shift]), model())

    assert result.cycle_time_s == 3000 + 240 + 60 + 210
    assert {step.activity for step in result.components[0].critical_cycle} == {"run", "crew"}
    assert [cycle.cycle_time_s for cycle in result.next_cycles] == [3240]


def test_recovery_times_and_the_life_of_a_delay():
    result = rs.stability(shuttle(), model())

    assert result.recovery_times("out")["recovery_s"].to_list() == [360, 0, 180, 180]
    # 5 min at the first departure leave 5 + 2 + 2 min at the other three events.
    assert result.exposure(300).row(0, named=True)["causes_s"] == 540
    spread = result.spread("out", delay_s=800)
    assert [period.worst_delay_s for period in spread.periods] == [800, 440, 80]
    assert (spread.dies_out, spread.dies_out_after_s) == (True, 7200 + 1500 + 80)
    assert not rs.stability(shuttle(300), model()).spread("out", delay_s=1).dies_out


def test_the_spread_of_a_delay_agrees_with_the_forecast_of_an_unrolled_day():
    plan = rs.read_plan(WORKS)
    spread = rs.stability(plan).spread("31", delay_s=420)

    day = rs.forecast(
        plan, model(fixed("entry", 420, train="31", time_of_day=["8:00", "8:05"])), method="simulation", samples=2
    )

    assert day.by_event["mean_delay_s"].sum() == pytest.approx(sum(period.total_delay_s for period in spread.periods))


def test_a_deadlock_is_named():
    crossing = [
        rs.Headway(a, b, here, 0, first_event="arrival", extra_periods=-(a == "back"))
        for a, b, here in (("out", "back", "B"), ("back", "out", "A"))
    ]

    result = rs.stability(rs.Plan.build(SHUTTLE, headways=crossing, period_s=3600))

    assert (result.state, result.cycle_time_s, len(result.deadlock)) == ("unstable", None, 4)
    assert "deadlock" in codes(rs.check(result.plan))


def test_a_graph_without_cycles_is_explained():
    result = rs.stability(rs.Plan.build(SHUTTLE, period_s=3600))

    assert (result.state, result.cycle_time_s, codes(result)) == (None, None, ["no-cycles"])
    assert rs.stability(result.plan.with_inferred_turns(360), model()).units == 3  # both 5 min turns slip


def test_headways_close_into_a_ring():
    trains = [train(str(minute), f"A 0:{minute}, B 0:{minute + 9}") for minute in (10, 30, 50)]

    assert rs.stability(rs.Plan.build(trains, period_s=3600), model(headway_s=240)).cycle_time_s == 3 * 240


def test_cutting_a_period_undoes_unrolling():
    plan = rs.read_plan(WORKS)

    periodic, cut = rs.stability(plan), rs.stability(rs.unroll(plan), period_s=3600)

    assert (cut.cycle_time_s, cut.stability_margin_s, cut.counted, cut.units) == (
        3480,
        periodic.stability_margin_s,
        periodic.counted,
        3,
    )


def test_a_cut_accounts_for_trains_that_do_not_repeat():
    trains = [train(f"{hour}", f"A {hour}:00, B {hour}:25") for hour in (7, 8, 9)] + [train("extra", "A 8:20, B 8:40")]

    result = rs.stability(rs.Plan.build(trains), start_s=8 * 3600)

    assert result.trains == 1
    assert [d.cause for d in result.diagnostics if d.code == "trains-do-not-repeat"] == [
        "Left out, since they do not repeat: extra."
    ]
    assert codes(refusal(rs.stability, rs.Plan.build(SHUTTLE))) == ["wrong-period"]
    assert rs.stability(demo_plan()).units == len(demo_plan().circulations)


def test_a_periodic_plan_is_written_and_read_back(tmp_path):
    rs.write_plan(shuttle().with_inferred_turns(), tmp_path)

    assert rs.stability(rs.read_plan(tmp_path), model()).cycle_time_s == 3240


def test_the_command():
    result = cli_json("stability", WORKS, "--late-train", "31")

    assert (result["period_s"], result["cycle_time_s"], result["reserve_s"], result["state"]) == (
        3600,
        3480,
        120,
        "stable",
    )
    assert result["spread"]["dies_out"]
    assert "Counted for 6 trains" in cli("stability", WORKS, "--late-train", "31").stdout
