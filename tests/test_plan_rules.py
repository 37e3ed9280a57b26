"""The rules of a plan at their edges: days, legs, the times that duties need, guessed turns, cuts and unrolling."""

import datetime as dt

import numpy as np
import pytest

import railslack as rs
from railslack.engine.plan.calendar import busiest_day, common_days, day_patterns, share_a_day
from railslack.engine.plan.cut import one_period
from railslack.engine.plan.links import Kind
from tests.support import codes, model, refusal, said, train, work

MONDAY = dt.date(2026, 3, 2)
WEEK = [MONDAY + dt.timedelta(days) for days in range(-7, 21)]
PAIR = [train("1", "A 8:00, B 8:10 8:11, C 8:20"), train("2", "C 8:25, B 8:35 8:36, A 8:45")]
SHUTTLE = [train("out", "A 0:00, B 0:25"), train("back", "B 0:30, A 0:55")]


def random_calendar(rng):
    start = rng.choice([None, *WEEK[7:12]])
    return rs.Calendar("".join(rng.choice(list("01"), 7 if start is None else rng.integers(1, 10))), start)


def days_of(calendar):
    if calendar is None:
        return set(WEEK)
    if calendar.valid_from is None:
        return {day for day in WEEK if calendar.days[day.weekday()] == "1"}
    return {calendar.valid_from + dt.timedelta(n) for n, digit in enumerate(calendar.days) if digit == "1"}


@pytest.mark.parametrize("seed", range(12))
def test_calendars_behave_as_sets_of_days(seed):
    rng = np.random.default_rng(seed)
    calendars = [rs.Calendar("1101", MONDAY), *(random_calendar(rng) for _ in range(5)), None]
    span = sorted(c.valid_from + dt.timedelta(n) for c in calendars if c and c.valid_from for n in range(len(c.days)))
    span = [day for day in WEEK if span[0] <= day <= span[-1]]

    for first in calendars:
        assert first is None or {day for day in WEEK if first.runs_on(day)} == days_of(first)
        for second in calendars:
            both = days_of(first) & days_of(second)
            assert (days_of(common_days(first, second)), share_a_day(first, second)) == (both, bool(both))
    groups = calendars[:3], calendars[3:]
    assert busiest_day(*groups) == max(span, key=lambda day: [sum(day in days_of(c) for c in own) for own in groups])
    patterns = {day: marks for days, marks in day_patterns(calendars) for day in days_of(days)}
    assert patterns == {day: tuple(day in days_of(c) for c in calendars) for day in span}


def test_weekly_calendars_split_into_weekly_patterns():
    early, late = rs.Calendar("1110000"), rs.Calendar("0011000")

    assert [(days.days, marks) for days, marks in day_patterns([early, late])] == [
        ("1100000", (True, False)),
        ("0010000", (True, True)),
        ("0001000", (False, True)),
    ]
    assert (day_patterns([early, early]), day_patterns([])) == ([(early, (True, True))], [])
    assert busiest_day([early, late], []).weekday() == 2 and busiest_day([None], [None]) is None


@pytest.mark.parametrize("arguments", [("",), ("111",), ("12", MONDAY), ("11", dt.date.max)])
def test_what_is_no_calendar_is_refused(arguments):
    with pytest.raises(ValueError, match=r"days|not"):
        rs.Calendar(*arguments)


def findings(trains=PAIR, **records):
    found = rs.check(rs.Plan.build(trains, **records)).diagnostics
    return [f"{d.code}: {d.cause} {d.fix}" for d in found if d.code not in ("section-without-driver", "standing-delay")]


def shift(*items, **options):
    return {"shifts": [rs.Shift("s", items, **options)]}


def unit(*items):
    return {"circulations": [rs.Circulation("u", items)]}


L = rs.Leg


@pytest.mark.parametrize(
    ("records", "words"),
    [
        (unit(L("1"), rs.Task("clean", 200), L("2", min_turn_s=100)), None),
        (
            unit(L("1"), rs.Task("clean", 240), L("2", min_turn_s=180)),
            "turnaround-too-short|has 5 min at C|needs 7 min|2 min later|another unit",
        ),
        (unit(L("1"), rs.Task("clean", 360), L("2")), "turnaround-too-short|needs 6 min"),
        (unit(L("2"), L("1")), "unit-in-two-places|1 leaves A 08:00, before 2 arrives at A 08:45|running order"),
        (shift(L("1", finish_s=120), rs.Task("walk", 120), L("2", prepare_s=60)), None),
        (
            shift(L("1", finish_s=120), rs.Task("walk", 180), L("2", prepare_s=60)),
            "crew-change-too-short|needs 6 min|another crew",
        ),
        (shift(L("1", None, "B"), L("2")), "station-jump|ends train 1 at B and starts 2 at C|Add the leg"),
        (shift(L("1", None, "B"), rs.Task("Pause", 60), L("2")), "station-jump|Only a break"),
        (shift(L("1", None, "B"), rs.Task("Pause", 60), rs.Task("taxi", 60), L("2")), None),
        (shift(L("1", None, "B"), L("9"), L("2")), "unknown-train|train 9"),
        (shift(L("1", "B", prepare_s=60)), None),
        (shift(L("1", "B", prepare_s=120)), "handover-too-short|stands 1 min at B|needs 2 min"),
        (shift(L("1", "B", prepare_s=120, passenger=True)), None),
        (shift(L("1", "B", prepare_s=120), train_waits=False), None),
        (shift(rs.Task("walk", 60), L("1", prepare_s=240), sign_on_s=28_500), None),
        (shift(rs.Task("walk", 120), L("1", prepare_s=240), sign_on_s=28_500), "sign-on-too-late|at 07:55|by 07:54"),
        (shift(L("1", "B", "B")), "leg-reversed"),
        (shift(L("1", "C")), "unknown-station|depart from C|calls at A, B, C"),
        (shift(L("1", None, "A")), "unknown-station|arrive at A"),
        (shift(L("1", "B", from_visit=2)), "unknown-station|on visit 2"),
        ({"shifts": [rs.Shift("s", [L("1")]), rs.Shift("s", [L("2")])]}, "duplicate-duty|Shift s"),
        ({"connections": [rs.Connection("1", "2", "C", min_transfer_s=300)]}, None),
        (
            {"connections": [rs.Connection("1", "2", "C", min_transfer_s=420)]},
            "connection-too-short|1 arrives at C 08:20 and 2 leaves C 08:25|leaves 5 min|Move 2 at least 2 min",
        ),
        (
            {"connections": [rs.Connection("1", "2", "A")]},
            "unknown-station|train 1 to arrive at A|unknown-station|from A",
        ),
        ({"headways": [rs.Headway("1", "2", "B", 1560, second_event="arrival")]}, "headway-too-short|leaves 24 min"),
        ({"headways": [rs.Headway("1", "2", "B", 1560, first_event="arrival")]}, None),
    ],
)
def test_a_finding_begins_exactly_where_time_or_place_no_longer_fit(records, words):
    found = findings(**records)

    wanted = words.split("|") if words else []
    assert [word for word in wanted if word not in " ".join(found)] == []
    assert len(found) == (wanted.count(wanted[0]) if wanted else 0)


def stops(*calls):
    return [rs.Train("1", [rs.Stop(*call[:3], **dict(*call[3:])) for call in calls])]


@pytest.mark.parametrize(
    ("trains", "words"),
    [
        (stops(("A", None, "8:00"), ("B", "8:00", "8:00"), ("C", "8:00")), None),
        (
            stops(("A", None, "8:00"), ("B", "7:59")),
            "time-runs-backwards|reaches B at 07:59|at 08:00|order of the stops",
        ),
        (
            stops(("A", None, "23:50"), ("B", "23:59", "0:01"), ("C", "0:10")),
            "time-runs-backwards|leaves B|write 24:01",
        ),
        (stops(("A", None, "8:00")), "too-few-stops|checks-skipped"),
        (stops(("A", "8:00"), ("B", "8:10")), "missing-time|no departure at A|checks-skipped"),
        (stops(("A", None, "8:00"), ("B",), ("C", "8:10")), "missing-time|no time at B|checks-skipped"),
        (stops(("A", None, "8:00"), ("B", None, "8:10")), "missing-time|no arrival at B|checks-skipped"),
        (stops(("A", None, "8:00"), ("B", "8:05"), ("C", "8:10")), "one-time-only|1 stop, first for train 1 at B"),
        (stops(("A", None, "8:00"), ("B", "8:05", None, {"passing": True}), ("C", "8:10")), None),
        (stops(("A", None, "8:00"), ("B", "8:00", None, {"min_run_s": 60})), "run-too-short|to run to B|needs 1 min"),
        (
            stops(("A", None, "8:00"), ("B", "8:05", "8:06", {"min_dwell_s": 120}), ("C", "8:10")),
            "dwell-too-short|has 1 min at B",
        ),
        (stops(("A", None, "8:00"), ("B", "8:05", None, {"passing": True})), "no-trains|stops anywhere"),
        (PAIR + PAIR[:1], "duplicate-train|checks-skipped"),
    ],
)
def test_the_faults_of_a_train_in_itself(trains, words):
    found, wanted = findings(trains), words.split("|") if words else []

    assert [word for word in wanted if word not in " ".join(found)] == []
    assert len(found) == sum("-" in word for word in wanted)


def test_each_stretch_without_a_driver_is_named_once():
    trains = [train("1", "A 8:00, B 8:10, C 8:20, D 8:30, E 8:40"), train("2", "E 9:00, A 9:40")]
    shifts = [rs.Shift("s", [L("1", "C", "D")], role="Driver"), rs.Shift("g", [L("2")], role="guard")]

    found = rs.check(rs.Plan.build(trains, shifts=shifts)).diagnostics

    assert [d.cause.split(".")[0] for d in found] == [
        f"Train {number} has no driver from {start} to {end}" for number, start, end in ("1AC", "1DE", "2EA")
    ]


def test_a_handover_takes_as_long_as_the_slower_of_two_crews_of_one_role():
    shifts = [
        rs.Shift("off", [L("1", None, "B", finish_s=50)]),
        rs.Shift("rides", [L("1", None, "B", finish_s=59, passenger=True)]),
        rs.Shift("guard", [L("1", None, "B", finish_s=58)], role="guard"),
        rs.Shift("on", [L("1", "B", prepare_s=40)]),
        rs.Shift("same", [L("2", None, "B", finish_s=30), L("2", "B", prepare_s=20)]),
    ]

    assert rs.Plan.build(PAIR, shifts=shifts).crew.handover_s == {2: 50, 6: 20}


def test_a_unit_that_stays_in_its_train_needs_no_turn():
    links = rs.Plan.build(PAIR, **unit(L("1", None, "B"), L("1", "B"), L("2"))).links

    assert links.minimum_s.tolist() == [0, pytest.approx(np.nan, nan_ok=True)]


def test_a_link_between_loops_takes_the_only_visits_in_order():
    loops = [train("1", "A 8:00, B 8:10, C 8:20, B 8:30"), train("2", "B 8:05, D 8:08, B 8:15, E 8:20")]
    later = [loops[0], train("2", "B 8:40, E 8:50")]
    change = [rs.Connection("1", "2", "B")]

    links = rs.Plan.build(loops, connections=change).links

    assert (links.source.tolist(), links.target.tolist()) == ([1], [10])
    assert "ambiguous-visit" in codes(rs.check(rs.Plan.build(later, connections=change)))
    assert rs.Plan.build(later, connections=[rs.Connection("1", "2", "B", feeder_visit=2)]).links.source.tolist() == [5]


def test_what_does_not_run_that_day_is_left_out_and_said():
    monday, tuesday = rs.Calendar("1", MONDAY), rs.Calendar("01", MONDAY)
    trains = [train("1", "A 8:00, B 8:10", calendar=monday), train("2", "B 8:20, A 8:30", calendar=tuesday)]
    records = {"connections": [rs.Connection("1", "2", "B")], "shifts": [rs.Shift("s", [L("1"), L("2")])]}

    report = rs.check(rs.Plan.build(trains, date=MONDAY, **records))
    empty = rs.check(rs.Plan.build(trains, date=MONDAY - dt.timedelta(1)))

    assert (codes(report), sum(report.links.values()), report.date) == (["train-not-running"], 0, MONDAY)
    assert [(d.cause, d.fix) for d in empty.diagnostics] == [
        ("No train runs on Sunday 2026-03-01.", "Choose a day with trains, such as 2026-03-02.")
    ]


@pytest.mark.parametrize(("leaves", "turns"), [("8:12:59", 0), ("8:13", 1), ("10:10", 1), ("10:10:01", 0)])
def test_a_turn_is_guessed_from_the_least_to_the_most_time(leaves, turns):
    plan = rs.Plan.build([train("1", "A 8:00, B 8:10"), train("2", f"B {leaves}, A 11:00")]).with_inferred_turns()

    assert rs.check(plan).inferred_turns == turns and said(plan, "turns-inferred").startswith(f"{turns} turn")


def test_turns_are_guessed_within_a_line_and_beside_the_known_ones():
    trains = [
        train(number, route, line=line)
        for number, route, line in (
            ("a", "A 8:00, B 8:10", "x"),
            ("b", "A 8:01, B 8:11", "x"),
            ("c", "A 8:02, B 8:12", "y"),
            ("d", "B 8:20, A 8:30", "y"),
            ("e", "B 8:21, A 8:31", "x"),
            ("f", "B 8:22, A 8:32", "x"),
            ("g", "A 8:40, B 8:50", "y"),
        )
    ]

    plan = rs.Plan.build(trains, **unit(L("a"), L("e"))).with_inferred_turns()

    assert ["".join(leg.train for leg in own.items) for own in plan.circulations] == ["ae", "bf", "cdg"]


def test_periodic_turns_stay_within_a_line_and_then_within_a_route():
    trains = [
        train("x1", "A 0:00, B 0:20", line="x"),
        train("x2", "B 0:35, A 0:55", line="x"),
        train("y1", "A 0:05, C 0:15, B 0:25", line="y out"),
        train("y2", "B 0:30, C 0:40, A 0:50", line="y back"),
        train("z1", "A 0:58, D 1:10, B 1:22", line="z out"),
        train("z2", "B 0:26, A 0:40", line="z back"),
    ]

    plan = rs.Plan.build(trains, period_s=3600).with_inferred_turns(200)

    assert [sorted(leg.train for leg in own.items) for own in plan.circulations] == [
        ["x1", "x2"],
        ["y1", "y2"],
        ["z1", "z2"],
    ]
    assert set(plan.links.minimum_s) == {200} and said(plan, "turns-inferred").startswith("6 turns")


def test_a_periodic_duty_closes_only_where_it_can_get_back():
    def closing(*items, **options):
        plan = rs.Plan.build(SHUTTLE, circulations=[rs.Circulation("u", items, **options)], period_s=3600)
        return plan.links.minimum_s.tolist(), codes(plan)

    assert closing(L("out")) == ([], ["duty-not-closed"])
    assert closing(L("out"), closed=False) == ([], [])
    assert closing(rs.Task("fuel", 60), L("out"), rs.Task("empty run", 900)) == ([960], [])


def periodic(**more):
    duty = [L("out", prepare_s=60), rs.Task("walk", 120), L("back", extra_periods=1)]
    return rs.Plan.build(
        SHUTTLE,
        shifts=[rs.Shift("s", duty)],
        connections=[rs.Connection("back", "out", "A", min_transfer_s=100)],
        headways=[rs.Headway("out", "back", "B", 90, first_event="arrival", extra_periods=1)],
        period_s=3600,
        **more,
    )


def test_unrolling_follows_links_and_duties_across_periods():
    day = rs.unroll(periodic(), 6 * 3600, 9 * 3600)

    assert [(c.feeder, c.connector) for c in day.timetable.connections] == [
        ("back@06:30", "out@07:00"),
        ("back@07:30", "out@08:00"),
    ]
    assert [(h.first, h.second) for h in day.timetable.headways] == [
        ("out@06:00", "back@07:30"),
        ("out@07:00", "back@08:30"),
    ]
    assert work(day) == {
        "s@06:00": ["out@06:00 A-B", "walk 120", "back@07:30 B-A", "out@08:00 A-B"],
        "s@06:30/back": ["walk 120", "back@06:30 B-A", "out@07:00 A-B", "walk 120", "back@08:30 B-A"],
    }


def test_a_cut_has_the_links_of_the_period_that_was_unrolled():
    def links(plan):
        own = plan.links.take(np.flatnonzero(plan.links.kind >= Kind.VEHICLE))
        gap_s = plan.day.gap_s(own.source, own.target, own.extra_periods)
        return sorted(zip(own.kind.tolist(), own.minimum_s.tolist(), gap_s.tolist(), strict=True))

    cut = one_period(rs.unroll(periodic(), 6 * 3600, 13 * 3600))

    assert links(cut) == links(periodic()) and "links-do-not-repeat" not in codes(cut)
    assert "2 trains that start from 09:00 to 10:00" in said(cut, "period-cut")
    assert "14 of the day's 14" in said(cut, "period-cut")
    last = one_period(rs.unroll(periodic(), 6 * 3600, 13 * 3600), 3600, 12 * 3600 + 1)
    assert last.timetable.numbers == ["back@12:30"]


@pytest.mark.parametrize(("arrives", "repeats"), [("9:26", True), ("9:24", True), ("9:26:01", False)])
def test_a_train_repeats_another_to_within_a_minute(arrives, repeats):
    plan = rs.Plan.build(
        [train("1", "A 8:00, B 8:25"), train("2", f"A 9:00, B {arrives}"), train("3", "A 9:00, C 9:25")]
    )

    assert len(one_period(plan, 3600, 8 * 3600).timetable.numbers) == (1 if repeats else 3)


def test_a_cut_says_which_links_it_loses_and_when_there_is_no_period():
    trains = [train(str(hour), f"A {hour}:00, B {hour}:25") for hour in (7, 8, 9)] + [train("x", "B 8:40, A 8:50")]
    plan = rs.Plan.build(trains, connections=[rs.Connection("8", "x", "B")], **unit(L("8"), L("x")))
    long_day = rs.Plan.build([train("1", "A 7:00, B 7:25"), train("2", "A 11:01, B 11:20")])

    assert "2 links" in said(one_period(plan, 3600, 8 * 3600), "links-do-not-repeat")
    assert codes(refusal(one_period, plan, 3600, 12 * 3600)) == ["no-trains"]
    assert (
        codes(refusal(one_period, long_day, 1800)) == codes(refusal(one_period, periodic(), 1800)) == ["wrong-period"]
    )
    assert one_period(long_day, 7200).timetable.period_s == 7200


def test_trains_that_are_level_at_one_end_keep_the_order_of_the_other():
    trains = [
        train("slow", "A 8:00, B 8:12"),
        train("fast", "A 8:00, B 8:10"),
        train("late", "A 8:05, B 8:12", headway_s=0),
    ]

    links = rs.Study(rs.Plan.build(trains), model(headway_s=90), samples=2).prices().filter(kind="headway")

    assert sorted(links.select("station", "from_train", "to_train", "slack_s").rows()) == [
        ("A", "fast", "slow", 0),
        ("A", "slow", "late", 210),
        ("B", "fast", "slow", 30),
        ("B", "slow", "late", 0),
    ]


def test_trains_come_back_as_the_records_that_they_were():
    calls = [
        rs.Stop("A", None, 100),
        rs.Stop("B", 200, 200, min_run_s=90, passing=True),
        rs.Stop("C", 300, 330, min_dwell_s=5),
        rs.Stop("D", 400),
    ]
    trains = [rs.Train("1", calls, category="RE", line="7", calendar=rs.Calendar("1111100"), headway_s=60), *SHUTTLE]

    assert list(rs.Plan.build(trains).timetable.trains()) == trains


def test_lines_with_a_name_for_each_direction_turn_onto_their_own_route():
    # Both routes end at B. The nearest departure belongs to the other route, but each unit keeps to its own.
    runs = ["A 0:00, X 0:10, B 0:20", "B 0:50, X 1:00, A 1:10", "A 0:20, Y 0:30, B 0:40", "B 0:25, Y 0:35, A 0:45"]
    trains = [train(str(n), route, line=str(n)) for n, route in enumerate(runs)]
    plan = rs.Plan.build(trains, period_s=3600).with_inferred_turns()

    assert sorted(sorted(leg.train for leg in unit.items) for unit in plan.circulations) == [["0", "1"], ["2", "3"]]


def test_a_least_turn_in_a_rule_goes_by_the_train_that_leaves():
    trains = [train("1", "A 8:00, B 8:30"), train("2", "B 8:40, A 9:00")]
    plan = rs.Plan.build(trains, circulations=[rs.Circulation("u", [rs.Leg("1"), rs.Leg("2")])])
    rules = [rs.DelayRule(on="vehicle", train=[n], minimum_s=s, share=0, mean_s=1) for n, s in (("2", 400), ("1", 500))]

    assert rs.forecast(plan, rs.DelayModel(delay=rules)).by_link["minimum_s"].to_list() == [400]


def test_a_link_to_an_unknown_train_is_named_by_both_its_trains():
    assert "The link from 1 to 9 names train 9" in findings(connections=[rs.Connection("1", "9", "C")])[0]


def test_the_limit_on_events_counts_the_unrolled_day():
    hourly = rs.Plan.build([train("1", "A 0:00, B 0:30")], period_s=3600)

    with rs.limits(events=19), pytest.raises(rs.InputError, match="unrolled day"):
        rs.unroll(hourly, 0, 36_000)  # ten trains of two events
