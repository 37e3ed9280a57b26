"""Mending a variant: the least shift, the order on single track, and cancellation as the last resort."""

import datetime as dt
from itertools import combinations, product

import numpy as np
import pytest

import railslack as rs
from railslack.engine.clock import format_clock, parse_clock
from railslack.engine.works.mending.problem import CLOCK, Choice, Need, Problem
from railslack.engine.works.mending.reach import near_conflicts
from railslack.engine.works.mending.solver import Budget, solve
from railslack.results import Measures
from tests.support import cli, cli_json, codes, model, outside, routes, said, train, write

SINGLE = {"kind": "single_track", "between": ["B", "C"]}
SLOW = {"kind": "slow_zone", "between": ["B", "C"], "extra_s": 120}
# E is on B-C from 8:10 to 8:20, and W from 8:18 to 8:28.
E, W = train("E", "A 8:00, B 8:10, C 8:20"), train("W", "D 8:08, C 8:18, B 8:28, A 8:38")


def mend(plan, variant, delays=None, **options):
    plan = rs.Plan.build(plan) if isinstance(plan, list) else plan
    given = Measures(name="works", measure=variant) if isinstance(variant, list) else variant
    return rs.replacement(plan, [given], delays or model(), samples=2, mend=True, **options)


def written(result, folder):
    rs.write_variants(result, folder)
    (own,) = folder.iterdir()
    return rs.read_plan(own)


def faults(plan, delays=None):
    found = rs.check(plan, delays or model()).diagnostics
    return [d.code for d in found if d.severity == "error" or d.code.endswith(("-too-short", "-early", "-late"))]


def on_track(plan, one, other):
    """(enters, leaves, from) of each train that lists both stations."""
    found = []
    for own in plan.day.timetable.trains():
        ends = [stop for stop in own.stops if stop.station in (one, other)]
        found += [(ends[0].departure, ends[1].arrival, ends[0].station)] if len(ends) == 2 else []
    return found


def least_gap_s(passages):
    return min(max(p[0] - q[1], q[0] - p[1]) for p, q in combinations(passages, 2) if p[2] != q[2])


def test_a_train_rather_waits_than_another_leaves_early(tmp_path):
    # 180 s are lacking. W's four events from C on cost 4 x 180, and so would E's four, but two of those leave early.
    result = mend([E, W], [SINGLE])

    variant = result.variants[1]
    assert routes(result.plans[1]) == {
        "E": "A 08:00, B 08:10, C 08:20",
        "W": "D 08:08, C 08:18 08:21, B 08:31, A 08:41",
    }
    assert (variant.mending.outcome, variant.mending.moved_trains, variant.mending.gap) == ("mended", ["W"], 0)
    assert (variant.mending.total_shift_s, variant.mending.largest_shift_s) == (720, 180)
    assert (variant.cannot_run_as_planned, variant.changes) == ([], {"single_track": 2, "moved": 1})
    assert result.variants[0].mending is None
    assert faults(written(result, tmp_path)) == []


def test_the_buffer_is_slack_and_no_part_of_the_minimum():
    plan = mend([E, W], [SINGLE], buffer_s=45).plans[1]

    assert least_gap_s(on_track(plan, "B", "C")) == 105
    assert [own.minimum_s for own in plan.timetable.headways] == [60]


LONG = train("L", "D 8:01, C 8:11, B 8:21, A 8:31, X 8:41, Y 8:51")
SHORT = train("S", "B 8:10, C 8:20")


def test_the_order_is_chosen_and_written_down():
    shift = rs.Shift("s", [rs.Leg("S")], sign_on_s=parse_clock("8:10"))

    result = mend(rs.Plan.build([SHORT, LONG], shifts=[shift]), [SINGLE], max_shift_s=900)

    # S cannot leave before its driver signs on. Keeping the order would cost L's eight events 10 min each.
    assert routes(result.plans[1])["S"] == "B 08:22, C 08:32"
    assert [(o.first_train, o.second_train) for o in result.variants[1].mending.orders_changed] == [("L", "S")]
    assert [(h.first, h.second, h.station) for h in result.plans[1].timetable.headways] == [("L", "S", "B")]


def test_without_time_to_search_the_order_is_kept_and_nothing_is_claimed():
    plan = rs.Plan.build([SHORT, LONG], shifts=[rs.Shift("s", [rs.Leg("S")], sign_on_s=parse_clock("8:10"))])

    result = mend(plan, [SINGLE], max_shift_s=900, time_limit_s=0)
    hopeless = mend(plan, [SINGLE], max_shift_s=60, time_limit_s=0).variants[1]

    mending = result.variants[1].mending
    assert (mending.total_shift_s, mending.gap, mending.time_limit_hit) == (8 * 600, 1, True)
    assert "mending-cut-short" in codes(result)
    assert (hopeless.mending.outcome, hopeless.mending.cancelled_trains) == ("not_mended", [])
    assert len(hopeless.cannot_run_as_planned) == 1


def test_an_express_lists_both_ends_and_is_held_before_one(tmp_path):
    trains = [train("E", "Y 7:40, X 7:50, A 8:00, B 8:10, C 8:20, D 8:30"), train("X", "D 8:08, A 8:38")]

    result = mend(trains, [SINGLE])

    assert routes(written(result, tmp_path))["X"] == "D 08:08, C 08:21, B 08:31, A 08:41"
    assert routes(result.plans[1])["X"] == "D 08:08, C 08:21, B 08:31, A 08:41"
    assert [(w.train, w.station, w.wait_s) for w in result.variants[1].mending.waits] == [("X", "C", 180)]


def test_between_two_single_tracks_a_passing_train_stands_and_the_written_plan_says_so(tmp_path):
    trains = [train("E", "B 8:00, C 8:10, D 8:20"), train("X", "D 8:00, B 8:20")]

    result = mend(trains, [SINGLE, {"kind": "single_track", "between": ["C", "D"]}])

    # E stays as it is, so X is in a minute before it and goes on a minute after.
    mended = written(result, tmp_path)
    assert routes(mended)["X"] == "D 07:59, C 08:09 08:11, B 08:21"
    assert (faults(mended), [own.stands for own in result.variants[1].mending.waits]) == ([], [True])


def test_a_skipped_stop_at_the_end_of_the_single_track_is_cleared_in_the_written_plan(tmp_path):
    trains = [train("E", "A 8:00, B 8:10, C 8:20 8:22, D 8:30"), train("W", "C 8:20, B 8:30")]

    result = mend(trains, [SINGLE, {"kind": "skip_stop", "station": "C", "train": "E"}])

    assert least_gap_s(on_track(written(result, tmp_path), "B", "C")) == 60


def test_an_express_meets_a_stopping_train_on_a_track_of_several_sections():
    trains = [train("E", "A 8:00, B 8:10, C 8:20, D 8:30"), train("X", "D 8:25, A 8:55")]

    plan = mend(trains, [{"kind": "single_track", "between": ["B", "D"]}]).plans[1]

    assert least_gap_s(on_track(plan, "B", "D")) == 60
    assert [(h.first, h.second) for h in plan.timetable.headways] == [("E", "X")]


def test_a_train_that_is_on_the_track_when_the_works_begin_takes_its_turn():
    result = mend([E, W], [SINGLE | {"time_of_day": ["8:15", "9:00"]}])

    assert least_gap_s(on_track(result.plans[1], "B", "C")) == 60
    assert result.variants[1].affected_trains == ["E", "W"]


def test_trains_outside_the_hours_meet_as_ever():
    result = mend([E, W], [SINGLE | {"time_of_day": ["7:00", "8:15"]}])

    assert result.variants[1].mending.outcome == "nothing_to_mend"
    assert routes(result.plans[1]) == routes(result.plans[0])


def test_a_slow_zone_is_made_up_from_the_margins_which_stay_as_they_were(tmp_path):
    delays = model(running_margin=0.1)

    result = mend([train("1", "B 8:00, C 8:10, D 8:20, E 8:30")], [SLOW], delays)

    # B-C needs 540 + 120 s. Leaving B a minute early moves one event, and arriving late would move two.
    plan = written(result, tmp_path)
    assert routes(plan) == {"1": "B 07:59, C 08:10, D 08:20, E 08:30"}
    assert plan.timetable.min_run_s[1:].tolist() == [660, 540, 540]
    assert faults(plan, delays) == []


def test_no_time_becomes_negative():
    plan = mend([train("1", "B 0:00:30, C 0:10:30, D 0:20:30")], [SLOW]).plans[1]

    assert routes(plan) == {"1": "B 00:00, C 00:12, D 00:22"}


HELD = [train("E", "Y 7:40, X 7:50, A 8:00, B 8:10, C 8:20"), W, train("late", "B 8:40, A 8:50")]


def test_a_train_that_is_moved_into_a_slow_zone_is_slowed():
    zone = {"kind": "slow_zone", "between": ["B", "A"], "extra_s": 30, "time_of_day": ["8:29", "9:00"]}
    plan = rs.Plan.build(HELD, shifts=[rs.Shift("s", [rs.Leg("E")], sign_on_s=parse_clock("7:40"))])

    result = mend(plan, [SINGLE, zone])

    assert routes(result.plans[1])["W"] == "D 08:08, C 08:18 08:21, B 08:31, A 08:41:30"
    assert "slowed" in result.changed_trains().filter(train="W")["change"]


def test_no_train_is_moved_into_a_closure():
    closure = {"kind": "closure", "between": ["B", "A"], "time_of_day": ["8:39", "9:00"]}

    found = routes(mend(HELD, [SINGLE, closure]).plans[1])

    assert found == {
        "E": "Y 07:38, X 07:48, A 07:58, B 08:08, C 08:18",
        "W": "D 08:08, C 08:18 08:19, B 08:29, A 08:39",
    }


@pytest.mark.parametrize(("headway_s", "arrives"), [(0, "08:43"), (90, "08:42:30")])
def test_a_follower_keeps_its_place_and_headway_although_it_lists_other_stations(headway_s, arrives):
    far = train("E", "V 7:20, U 7:30, Y 7:40, X 7:50, A 8:00, B 8:10, C 8:20")

    result = mend([far, W, train("F", "D 8:11, A 8:41")], [SINGLE], model(headway_s=headway_s))

    assert routes(result.plans[1])["W"].endswith("A 08:41")
    assert routes(result.plans[1])["F"].endswith(f"A {arrives}")
    assert ("headway-assumed" in codes(result)) == (headway_s == 0)


def test_units_connections_and_stated_headways_follow_and_a_crew_signs_off_later(tmp_path):
    others = [train("U", "A 8:42, P 8:50"), train("K", "A 8:43, Q 8:50"), train("H", "R 8:40, S 8:50")]
    plan = rs.Plan.build(
        [E, W, *others],
        circulations=[rs.Circulation("u", [rs.Leg("W"), rs.Leg("U")])],
        connections=[rs.Connection("W", "K", "A", min_transfer_s=240)],
        headways=[rs.Headway("W", "H", "A", 60, first_event="arrival", second_station="R")],
        shifts=[
            rs.Shift("e", [rs.Leg("E")], sign_on_s=parse_clock("8:00")),
            rs.Shift("w", [rs.Leg("W")], sign_off_s=parse_clock("8:40")),
        ],
    )

    result = mend(plan, [SINGLE])

    mended = written(result, tmp_path)
    assert [routes(mended)[own][2:7] for own in "UKH"] == ["08:44", "08:45", "08:42"]  # W is in at 8:41
    assert (mended.shifts[1].sign_off_s, faults(mended)) == (parse_clock("8:41"), [])
    assert "w" in said(result, "sign-off-moved")


def test_a_turn_that_a_short_turn_just_misses_is_made_to_fit(tmp_path):
    trains = [train("E", "A 8:00, B 8:10, C 8:11", line="L"), train("W", "C 8:11, B 8:12, A 8:22", line="L")]
    plan = rs.Plan.build(trains, circulations=[rs.Circulation("u", [rs.Leg("E"), rs.Leg("W")])])
    turn = [{"kind": "short_turn", "line": "L", "at": "B", "instead_of": "C"}]

    result, tight = mend(plan, turn), mend(plan, turn, max_shift_s=20).variants[1]

    assert routes(result.plans[1]) == {"E": "A 08:00, B 08:10", "W": "B 08:13, A 08:23"}
    assert (result.variants[1].uncovered, result.variants[1].mending.turns_gained) == ([], 1)
    assert (len(result.plans[1].circulations), faults(written(result, tmp_path))) == (1, [])
    assert [own.train for own in tight.uncovered] == ["W"]


def test_one_train_is_cancelled_where_two_others_would_have_to_be(tmp_path):
    trains = [train("E1", "B 8:00, C 8:10"), train("W", "C 8:04, B 8:14"), train("E2", "B 8:08, C 8:18")]
    plan = rs.Plan.build(
        [*trains, train("on", "B 8:30, A 8:40")], circulations=[rs.Circulation("u", [rs.Leg("W"), rs.Leg("on")])]
    )

    result = mend(plan, [SINGLE], max_shift_s=120)

    variant = result.variants[1]
    assert (variant.mending.cancelled_trains, variant.mending.fewest_cancellations_proven) == (["W"], True)
    assert [(c.from_train, c.to_train, c.station, c.time, c.lacks_s) for c in variant.mending.unsolved] == [
        ("E1", "W", "C", "08:04", 420),
        ("W", "E2", "B", "08:08", 420),
    ]
    assert [own.train for own in variant.uncovered] == ["on"]
    assert "mending cancels 1 train: W" in result.verdict
    assert faults(written(result, tmp_path)) == []
    assert "W,,08:04,cancelled" in (tmp_path / "works" / "changes.csv").read_text().replace('""', "")
    assert mend(plan, [SINGLE], max_shift_s=420).variants[1].mending.cancelled_trains == []


def test_a_variant_may_lose_its_only_train():
    variant = mend([E], [SLOW], max_shift_s=0).variants[1]

    assert (variant.mending.cancelled_trains, variant.day_trains, variant.changes) == (["E"], 0, {"cancelled": 1})


def test_a_shortfall_of_the_normal_plan_is_left_and_said():
    hasty = rs.Train("H", [rs.Stop("P", departure="8:00"), rs.Stop("Q", arrival="8:10", min_run_s=660)])

    result = mend([E, W, hasty], [SINGLE])

    assert [(s.to_train, s.slack_s) for s in result.variants[1].cannot_run_as_planned] == [("H", -60)]
    assert "H Q 08:10" in said(result, "shortfall-left")


def test_a_timetable_of_its_own_is_mended_or_loses_a_train():
    def plan(min_run_s):
        stops = [rs.Stop("A", departure="8:00"), rs.Stop("B", arrival="8:10", min_run_s=min_run_s)]
        return rs.Plan.build([rs.Train("1", stops), train("2", "B 9:00, A 9:10")])

    result, cut = mend(plan(600), plan(700)), mend(plan(600), plan(700), max_shift_s=40)

    assert routes(result.plans[1])["1"] == "A 08:00, B 08:11:40"
    assert (cut.variants[1].changes, list(routes(cut.plans[1]))) == ({"cancelled": 1}, ["2"])


def test_a_lasting_single_track_is_minded_when_a_slow_zone_moves_trains():
    trains = [train("E", "B 8:00, C 8:10, D 8:20"), train("W", "D 8:21, C 8:31")]
    plan = rs.Plan.build(trains, shifts=[rs.Shift("s", [rs.Leg("E")], sign_on_s=parse_clock("8:00"))])
    plan = rs.with_tracks(plan, rs.TrackSettings(single_track=[{"between": ("C", "D")}]))

    mended = mend(plan, [SLOW]).plans[1]

    assert routes(mended) == {"E": "B 08:00, C 08:12, D 08:22", "W": "D 08:23, C 08:33"}
    assert [(h.first, h.second) for h in mended.timetable.headways] == [("E", "W")]


def test_a_periodic_plan_stays_periodic_and_meets_across_the_end_of_the_period(tmp_path):
    trains = [train("E", "A 0:45, B 0:55, C 1:05"), train("W", "C 0:03, B 0:13, A 0:23")]
    plan = rs.Plan.build(trains, circulations=[rs.Circulation("u", [rs.Leg("W"), rs.Leg("E")])], period_s=3600)

    result = mend(plan, [SINGLE])

    mended = written(result, tmp_path)
    assert (mended.timetable.period_s, routes(mended)["W"]) == (3600, "C 00:06, B 00:16, A 00:26")
    assert least_gap_s(on_track(rs.unroll(mended), "B", "C")) == 60
    assert (result.variants[1].state, result.variants[1].cannot_run_as_planned, faults(mended)) == ("stable", [], [])


def test_works_for_some_hours_of_a_periodic_plan_are_mended_on_its_day():
    plan = rs.Plan.build([train("E", "A 0:00, B 0:10, C 0:20"), train("W", "C 0:18, B 0:28")], period_s=3600)

    variant = mend(plan, [SINGLE | {"time_of_day": ["10:00", "13:00"]}]).variants[1]

    assert variant.mending.moved_trains == ["W@10:18", "W@11:18", "W@12:18"]
    assert (variant.cannot_run_as_planned, variant.trains) == ([], 2)


def least_by_every_minute(runs, most_min):
    """Fewest cancellations and least shift of trains that move as a whole, by trying every minute for each."""
    shifts = np.array(list(product(range(-most_min, most_min + 1), repeat=len(runs))))
    for cancelled in range(len(runs)):
        costs = []
        for kept in combinations(range(len(runs)), len(runs) - cancelled):
            works = np.ones(len(shifts), bool)
            for i, j in combinations(sorted(kept, key=lambda own: runs[own]), 2):
                planned = runs[j][0] - runs[i][0]
                gap = planned + shifts[:, j] - shifts[:, i]
                works &= gap >= min(planned, 2) if runs[i][1] == runs[j][1] else np.abs(gap) >= 5 + 1
            costs += (2 * np.abs(shifts) + 0.01 * np.maximum(-shifts, 0))[works].sum(axis=1).tolist()
        if costs:
            return cancelled, 60 * int(min(costs))
    raise AssertionError


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_found_by_trying_every_minute_is_better(seed):
    rng = np.random.default_rng(seed)
    runs = list(
        zip((480 + rng.choice(18, 4, replace=False)).tolist(), ["BC", "CB", *rng.choice(["BC", "CB"], 2)], strict=True)
    )
    most_min = int(rng.integers(1, 7))
    trains = [
        train(str(n), f"{way[0]} {format_clock(60 * at)}, {way[1]} {format_clock(60 * at + 300)}")
        for n, (at, way) in enumerate(runs)
    ]

    mending = mend(trains, [SINGLE], max_shift_s=60 * most_min).variants[1].mending

    assert (len(mending.cancelled_trains), mending.total_shift_s) == least_by_every_minute(runs, most_min)


@pytest.mark.parametrize("seed", range(40))
def test_the_solver_agrees_with_trying_every_shift(seed):
    rng, events = np.random.default_rng(seed), 6

    def need(low, high):
        return Need(*rng.choice(np.arange(CLOCK, events), 2, replace=False).tolist(), int(rng.integers(low, high)))

    def by_event(values):
        return np.append(values, 0)

    problem = Problem(
        np.array([need(-3, 2) for _ in range(6)]),
        [Choice("", [[need(-1, 4)], [need(0, 4), need(-2, 2)]]) for _ in range(3)],
        np.append(np.arange(events), CLOCK),
        by_event(np.full(events, -2)),
        by_event(np.full(events, 2)),
        *(by_event(rng.integers(1, 5, events)) for _ in range(2)),
    )
    every = np.array([(*own, 0) for own in product(range(-2, 3), repeat=events)])

    def meets(needs):
        return np.all([every[:, t] - every[:, s] >= least for s, t, least in needs], axis=0)

    works = np.all(
        [meets(problem.needs), *(meets(own.options[0]) | meets(own.options[1]) for own in problem.choices)], 0
    )
    costs = np.maximum(every, 0) @ problem.later_cost + np.maximum(-every, 0) @ problem.earlier_cost

    found = solve(problem, Budget(600), may_cancel=False)

    assert found.is_found == works.any()
    if found.is_found:
        assert works[(every == found.shift_s).all(axis=1)].all()
        assert problem.cost(found.shift_s) == costs[works].min()


def test_only_what_a_conflict_can_push_is_free():
    # The first activity lacks 100 s, and each after it has 40 s of slack.
    needs = np.array([(0, 1, 100), *((e, e + 1, -40) for e in range(1, 6))])
    most_s, ones = np.append(np.full(7, 600), 0), np.ones(8)

    near = near_conflicts(Problem(needs, [], np.arange(8), -most_s, most_s, ones, ones))

    assert near.latest_s.tolist() == [0, 100, 60, 20, 0, 0, 0, 0]
    assert near.earliest_s.tolist() == [-100, 0, 0, 0, 0, 0, 0, 0]


def test_limits_need_mend_and_progress_is_told():
    told = []
    mend([E, W], [SINGLE], time_limit_s=500, progress=lambda done, total: told.append(total))

    assert set(told) == {500}
    with pytest.raises(ValueError, match="need mend"):
        rs.replacement(rs.Plan.build([E, W]), max_shift_s=60)
    with pytest.raises(ValueError, match="between 0"):
        mend([E, W], [SINGLE], buffer_s=float("nan"))


def test_the_command_mends_reports_and_writes(tmp_path):
    rs.write_plan(rs.Plan.build([E, W]), tmp_path / "plan")
    works = write(tmp_path, "works.toml", '[[measure]]\nkind = "single_track"\nbetween = ["B", "C"]\n')
    command = "replacement", tmp_path / "plan", works, "--samples", 2

    mended = cli_json(*command, "--mend", "--buffer", 30, "--out", tmp_path / "out")["variants"][1]
    text = cli(*command, "--mend", "--max-shift", 10, "--report", tmp_path / "r.html", "--lang", "de").output

    assert (mended["mending"]["outcome"], mended["cannot_run_as_planned"]) == ("mended", [])
    assert least_gap_s(on_track(rs.read_plan(tmp_path / "out" / "works"), "B", "C")) == 90
    assert "Conflicts that no shift has settled" in text
    assert "Konflikte, die keine Verschiebung löst" in (tmp_path / "r.html").read_text(encoding="utf-8")
    cli(*command, "--mend", "--max-shift", 10, "--table", tmp_path / "r.xlsx", "--lang", "de")
    assert (tmp_path / "r.xlsx").exists()
    assert "need --mend" in cli(*command, "--buffer", 30, status=2).output


def test_hicksville_to_syosset_can_be_worked_as_single_track(tmp_path):
    plan = rs.read_plan(outside("gtfs/lirr.zip"), date=dt.date(2025, 9, 3))
    single = {"kind": "single_track", "between": ["Hicksville", "Syosset"], "time_of_day": ["10:00", "15:00"]}

    result = mend(plan, [single], rs.DelayModel(), max_shift_s=900)

    variant, mended = result.variants[1], written(result, tmp_path)
    during = [own for own in on_track(mended, "Hicksville", "Syosset") if own[1] > 36_000 and own[0] < 54_000]
    assert (variant.cannot_run_as_planned, variant.day_trains, faults(mended, rs.DelayModel())) == ([], 956, [])
    assert len(during) >= 20
    assert least_gap_s(during) >= 60
    assert 0 < variant.mending.largest_shift_s <= 900
