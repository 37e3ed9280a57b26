"""What an optimiser relies on: a study can be copied, and a trial says what a fresh look at the changed plan says."""

import copy
import datetime as dt
import pickle
from dataclasses import replace

import numpy as np
import pytest

import railslack as rs
from tests.random_plans import random_records
from tests.support import codes, demo_plan, fixed, model, ordinary_day, refusal, said, train
from tests.test_accept import links_of, random_change
from tests.test_whatif import LATE_FEEDER, LINKED, PAIR

FEW_DAYS = {"method": "simulation", "samples": 64}
THERE_AND_BACK = [train("1", "A 8:00, B 8:30"), train("2", "B 8:35, A 9:00")]


def accepted(study, trial):
    """Take a trial into a branch, and hold it against a fresh forecast and a fresh check."""
    branch = study.branch()
    branch.accept(trial)
    fresh = rs.forecast(branch.plan, study.delays, **FEW_DAYS)
    assert (trial.mean_delay_s, trial.punctuality) == pytest.approx((fresh.mean_delay_s, fresh.punctuality), abs=2e-3)
    assert trial.change_s == pytest.approx(fresh.mean_delay_s - study.mean_delay_s, abs=2e-3)
    before, after = (set(rs.check(own.plan, study.delays).diagnostics) for own in (study, branch))
    assert {d for d in trial.diagnostics if d.code != "variants-cover-different-work"} == after - before
    return branch


@pytest.mark.parametrize("seed", range(3))
def test_a_trial_reports_what_a_check_of_the_changed_plan_adds(seed):
    rng = np.random.default_rng(seed)
    study = rs.Study(rs.Plan.build(**random_records(seed, trains=16)), ordinary_day(120), **FEW_DAYS)

    while study.version < 15:
        if (trial := random_change(study, rng)(study)).ok:
            study = accepted(study, trial)


@pytest.mark.parametrize("seed", range(2))
def test_every_link_that_is_priced_can_be_removed(seed):
    records = random_records(seed, trains=9)
    first, second = records["trains"][0], records["trains"][-1]
    headway = rs.Headway("T0", "T8", first.stops[0].station, 60, second_station=second.stops[0].station)
    study = rs.Study(rs.Plan.build(**records, headways=[headway]), ordinary_day(120), **FEW_DAYS)
    named = ["kind", "from_train", "to_train", "station", "slack_s"]
    links = study.prices().drop_nulls("cost_s")

    assert set(links["kind"]) == {"vehicle", "crew", "connection", "headway"}
    for link in links.to_dicts():
        which = {key: link[key] for key in ("kind", "station", "duty")}
        left = links_of(accepted(study, study.remove_link(link["from_train"], link["to_train"], **which)))
        # Two trains can keep a headway on arriving and on leaving, and both go.
        same = ("from_train", "to_train", *which)
        others = [tuple(map(row.get, named)) for row in links.to_dicts() if any(row[k] != link[k] for k in same)]
        assert sorted(left.select(named).rows()) == sorted(others)


def test_a_kind_removes_all_links_of_two_trains_and_is_needed_where_there_are_several():
    legs = [rs.Leg("1"), rs.Task("walk", 60), rs.Leg("2")]
    shifts = [rs.Shift("d", legs, sign_on_s=28_200, sign_off_s=33_000), rs.Shift("d#2", legs, role="guard")]
    units = [rs.Circulation("u", [rs.Leg("1"), rs.Leg("2")])]
    study = rs.Study(rs.Plan.build(THERE_AND_BACK, shifts=shifts, circulations=units), ordinary_day(), **FEW_DAYS)

    assert "vehicle, crew" in said(study.remove_link("1", "2"), "bad-change")
    assert "set_minimum" in study.remove_link("1", "1", kind="run").diagnostics[0].fix
    assert not study.remove_link("2", "1").ok and not study.remove_link("1", "2", kind="crew", station="A").ok
    split = accepted(study, study.remove_link("1", "2", kind="crew")).plan.shifts
    assert [(s.id, len(s.items), s.sign_on_s, s.sign_off_s) for s in split] == [
        ("d", 2, 28_200, None),
        ("d#2", 2, None, None),
        ("d#3", 1, None, 33_000),
        ("d#2#2", 1, None, None),
    ]


@pytest.mark.parametrize("method", ["convolution", "simulation"])
@pytest.mark.parametrize("copied", [rs.Study.branch, copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))])
def test_branches_leave_each_other_alone(copied, method):
    study = rs.Study(demo_plan("crew-cheap.xml"), ordinary_day(), method=method, samples=64)
    study.accept(study.remove_link("4014", "4017", kind="crew"))
    other = copied(study)
    station = study.plan.day.station_at(study.plan.day.ends(study.plan.day.train_of["4001"])[0] + 1)
    study.accept(study.set_minimum("run", "4001", station, 1500))
    first = study.remove_link("4002", "4005", kind="crew").summary()

    other.accept(other.remove_link("4006", "4009", kind="crew"))

    assert study.remove_link("4002", "4005", kind="crew").summary() == first
    assert other.mean_delay_s == pytest.approx(
        rs.Study(other.plan, other.delays, method=method, samples=64).mean_delay_s, rel=1e-4
    )
    assert codes(refusal(study.accept, other.remove_link("4002", "4005", kind="crew"))) == ["stale-trial"]


def test_a_trial_comes_back_from_another_process_without_the_plan():
    study = rs.Study(demo_plan("crew-cheap.xml"), ordinary_day(120), **FEW_DAYS)
    away = pickle.loads(pickle.dumps(study))
    links = {row["kind"]: row for row in links_of(away).to_dicts()}
    trials = [
        away.remove_link(links[kind]["from_train"], links[kind]["to_train"], kind=kind)
        for kind in ("vehicle", "crew", "connection", "headway")
    ]
    trials += [
        away.add_link("4014", "4019", 300),
        away.set_minimum("run", away.plan.day.number_at(1), away.plan.day.station_at(1), 9),
    ]

    for trial in trials:
        assert len(pickle.dumps(trial)) < len(pickle.dumps(study)) / 4
        accepted(study, pickle.loads(pickle.dumps(trial)))
    assert codes(pickle.loads(pickle.dumps(away.remove_link("x", "y")))) == ["bad-change"]


@pytest.mark.parametrize("second_leaves", ["8:30", "8:31"])
def test_a_trial_that_closes_a_circle_is_refused(second_leaves):
    trains = [train("1", "A 8:00, B 8:30"), train("2", f"B {second_leaves}, A 9:00")]
    platform = rs.Headway("2", "1", "B", 60, second_event="arrival")
    study = rs.Study(rs.Plan.build(trains, headways=[platform]), ordinary_day(), **FEW_DAYS)

    for trial in (study.replace_shifts([], [rs.Shift("s", [rs.Leg("1"), rs.Leg("2")])]), study.add_link("1", "2", 0)):
        assert not trial.ok and "circular-dependency" in codes(trial)
        assert codes(refusal(study.accept, trial))[0] == "bad-change"


def test_a_link_between_events_of_the_same_second_is_followed_in_either_order():
    trains = [train("1", "A 8:00, B 8:30"), train("2", "B 8:30, C 8:30 8:30, A 9:00"), train("3", "C 8:30, D 8:40")]
    study = rs.Study(rs.Plan.build(trains), model(fixed("entry", 100, train="1")), **FEW_DAYS)

    study = accepted(study, study.add_link("2", "3", 0, station="C"))

    assert accepted(study, study.add_link("1", "2", 0)).mean_delay_s == pytest.approx(100)


def test_drivers_who_only_ride_along_are_missed():
    study = rs.Study(LINKED, LATE_FEEDER, **FEW_DAYS)
    riding = rs.Shift("s", [rs.Leg("in"), rs.Leg("out", passenger=True)])
    halfway = rs.Shift("s", [rs.Leg("in"), rs.Leg("out", None, "C")])

    trials = [study.replace_shifts(["s"], [shift]) for shift in (riding, halfway)]

    assert [said(trial, "section-without-driver")[:35] for trial in trials] == [
        "Train out has no driver from B to D",
        "Train out has no driver from C to D",
    ]
    assert ["leave out 1 of" in said(trial, "variants-cover-different-work") for trial in trials] == [False, True]
    for trial in (*trials, study.replace_shifts(["s"])):
        accepted(study, trial)


def test_the_first_and_the_last_shift_of_the_day_bring_findings_about_the_whole_plan():
    monday, tuesday = dt.date(2026, 3, 2), rs.Calendar("1", dt.date(2026, 3, 3))
    shift = rs.Shift("s", [rs.Leg("in")])
    without = rs.Study(PAIR, LATE_FEEDER, **FEW_DAYS)
    plan = replace(PAIR, shifts=(shift, replace(shift, id="t", calendar=tuesday)), date=monday)
    last = rs.Study(plan, LATE_FEEDER, **FEW_DAYS)

    accepted(without, first := without.replace_shifts([], [shift]))
    accepted(last, none := last.replace_shifts(["s"]))

    assert codes(first) == ["section-without-driver"] and "no-duties-that-day" in codes(none)
    assert "does not run on" in said(last.replace_shifts([], [replace(shift, id="u", calendar=tuesday)]), "bad-change")
    assert "already" in said(last.replace_shifts([], [shift]), "bad-change")


def test_a_rule_that_loses_its_last_link_is_pointed_out():
    study = rs.Study(LINKED, model({"on": "crew", "station": "B", "mean_s": 600}), **FEW_DAYS)

    accepted(study, trial := study.remove_link("in", "out"))

    assert codes(trial) == ["rule-matches-nothing"]


@pytest.mark.parametrize(
    ("change", "found"),
    [
        (("run", "out", "C", 600), []),
        (("run", "out", "C", 601), ["run-too-short"]),
        (("dwell", "out", "C", 61), ["dwell-too-short"]),
        (("turn", "out", "B", 241), ["turnaround-too-short"]),
    ],
)
def test_a_minimum_beyond_the_planned_time_is_pointed_out(change, found):
    plan = replace(PAIR, circulations=(rs.Circulation("u", [rs.Leg("in"), rs.Leg("out")]),))
    study = rs.Study(plan, ordinary_day(), **FEW_DAYS)

    accepted(study, trial := study.set_minimum(*change))

    assert [code for code in codes(trial) if code != "standing-delay"] == found


def test_a_minimum_that_cannot_be_set_is_refused():
    study = rs.Study(PAIR, model({"on": "run", "train": "in", "mean_s": 60, "minimum_s": 500}), **FEW_DAYS)
    changes = [("run", "in", "B"), ("run", "out", "B"), ("dwell", "out", "B"), ("turn", "out", "B"), ("x", "out", "C")]

    assert [codes(study.set_minimum(*change, 60)) for change in changes] == [["bad-change"]] * 5


def test_a_handover_elsewhere_is_not_reported_anew():
    trains = [train("1", "A 8:00, B 8:10 8:11, C 8:20 8:21, D 8:30")]
    shifts = [
        rs.Shift("first", [rs.Leg("1", None, "B", finish_s=120)]),
        rs.Shift("second", [rs.Leg("1", "B", "C", prepare_s=90)]),
        rs.Shift("third", [rs.Leg("1", "C")]),
    ]
    study = rs.Study(rs.Plan.build(trains, shifts=shifts), ordinary_day(), **FEW_DAYS)

    accepted(study, trial := study.replace_shifts(["third"], [rs.Shift("third", [rs.Leg("1", "C", prepare_s=70)])]))

    assert "stands 1 min at C" in said(trial, "handover-too-short") and codes(trial) == [
        "handover-too-short",
        "standing-delay",
    ]


@pytest.mark.parametrize(("driver_s", "guard_s"), [(0, 120), (120, 0), (0, 0)])
@pytest.mark.parametrize(("awaits_driver", "awaits_guard"), [(True, True), (True, False), (False, True)])
def test_twin_crews_draw_the_numbers_of_a_fresh_forecast(driver_s, guard_s, awaits_driver, awaits_guard):
    delays = model(*({"on": on, "share": 0.5, "mean_s": 300} for on in ("entry", "sign_on", "crew")))
    driver = rs.Shift("d", [rs.Leg("1"), rs.Leg("2", prepare_s=driver_s)], train_waits=awaits_driver, sign_on_s=28_200)
    guard = rs.Shift("g", [rs.Leg("1"), rs.Leg("2", prepare_s=guard_s)], role="guard", train_waits=awaits_guard)
    study = rs.Study(rs.Plan.build(THERE_AND_BACK, shifts=[driver]), delays, **FEW_DAYS)

    both = accepted(study, study.replace_shifts([], [guard]))

    reversed_s = rs.forecast(both.plan.with_crew([guard, driver]), delays, **FEW_DAYS).mean_delay_s
    assert reversed_s == pytest.approx(both.mean_delay_s, abs=1e-3)


def test_a_trials_interval_is_that_of_its_daily_changes():
    delays = model({"on": "entry", "train": "in", "distribution": "histogram", "values_s": [0, 300], "weights": [1, 1]})
    study = rs.Study(LINKED, delays, method="simulation", samples=400)

    trial = study.remove_link("in", "out")

    # On a late day, the link had passed 180 s on to each of two arrivals.
    late = -trial.total_change_s / 360
    assert trial.uncertainty_s == pytest.approx(1.96 * 360 * (late * (1 - late) / 399) ** 0.5)
    assert rs.Study(LINKED, delays, method="convolution").remove_link("in", "out").uncertainty_s is None


def test_a_new_study_is_at_version_0_and_a_dwell_can_be_cut_to_nothing():
    plan = rs.Plan.build([train("1", "A 8:00, B 8:10 8:11, C 8:20")])
    study = rs.Study(plan, model(fixed("entry", 100)), **FEW_DAYS)

    assert study.version == 0
    assert study.set_minimum("dwell", "1", "B", 0).total_change_s == pytest.approx(-60, abs=1e-3)
