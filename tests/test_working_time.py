"""Working-time rules: each limit on paper, the presets, the file, and the duty chart."""

import random
import re
import tomllib

import pytest

import railslack as rs
from railslack.engine.clock import format_clock
from railslack.io.settings.rules import PRESETS
from railslack.reports import duty_chart
from railslack.reports.words import Words
from tests.random_shifts import random_shift
from tests.support import ROOT, bengaluru, codes, model, refusal, said, train, write

H = 3600
BENGALURU = rs.WorkingRules(longest_shift_s=8 * H, longest_spell_s=3 * H, least_break_s=900, least_change_s=120)


def plan_of(trains, *items, units=(), **shift):
    """One shift, by default on all the trains, which are numbered from 1."""
    trains = [train(str(number), route) for number, route in enumerate(trains, start=1)]
    items = items or [rs.Leg(own.number) for own in trains]
    circulations = [rs.Circulation(f"U{at}", [rs.Leg(number) for number in own]) for at, own in enumerate(units)]
    return rs.Plan.build(trains, shifts=[rs.Shift("D1", items, **shift)], circulations=circulations)


def shuttle(*lengths_s, start_s=6 * H):
    """Trains between A and B: the first length is a run, the second a gap, and so on."""
    times = [format_clock(start_s + sum(lengths_s[:at])) for at in range(len(lengths_s) + 1)]
    runs = enumerate(zip(times[::2], times[1::2], strict=True))
    return plan_of([f"{'AB'[at % 2]} {leaves}, {'BA'[at % 2]} {arrives}" for at, (leaves, arrives) in runs])


def held(plan, preset=None, **limits):
    return plan.with_rules(rs.read_rules(preset) if preset else rs.WorkingRules(**limits))


def broken(plan, preset=None, **limits):
    return {b.rule: (b.limit_s, b.actual_s) for b in held(plan, preset, **limits).working_time.broken}


def spans(plan, **limits):
    return [(format_clock(b.start_s), format_clock(b.end_s)) for b in held(plan, **limits).working_time.broken]


TWO = ["A 8:00, B 9:00", "B 9:30, A 11:30"]
# 7:50 sign-in, 7:55 prepare, 8:00 train, 9:02 finished; 9:27 prepare, 9:30 train, 11:34 finished, 11:40 reported.
# The gap has 25 min, of which the walk takes 5: a break of 20. The shift has 3 h 50 min, or 13,800 s.
FULL = plan_of(
    TWO,
    rs.Task("sign-in", 300),
    rs.Leg("1", prepare_s=300, finish_s=120),
    rs.Task("walk", 300),
    rs.Task("break", 600),
    rs.Leg("2", prepare_s=180, finish_s=240),
    rs.Task("report", 360),
)


@pytest.mark.parametrize(
    ("rule", "actual_s", "stricter_s", "span"),
    [
        ("longest_shift_s", 13_800, 13_799, ("07:50", "11:40")),
        ("longest_work_s", 13_800 - 1200, 12_599, ("07:50", "11:40")),
        ("longest_spell_s", 2 * H + 13 * 60, 7979, ("09:27", "11:40")),
        ("longest_driving_s", 3 * H, 10_799, ("07:50", "11:40")),
        ("least_change_s", 25 * 60, 1501, ("09:02", "09:27")),
    ],
)
def test_a_limit_holds_when_reached_and_breaks_a_second_beyond(rule, actual_s, stricter_s, span):
    assert broken(FULL, **{rule: actual_s}) == {}
    assert broken(FULL, **{rule: stricter_s}) == {rule: (stricter_s, actual_s)}
    assert spans(FULL, **{rule: stricter_s}) == [span]


def test_a_break_is_the_gap_less_its_work():
    assert broken(FULL, longest_spell_s=7980, least_break_s=1200) == {}
    assert broken(FULL, longest_spell_s=7980, least_break_s=1201) == {"longest_spell_s": (7980, 13_800)}


def test_without_a_least_break_only_a_task_makes_one():
    assert broken(plan_of(TWO), longest_spell_s=2 * H) == {"longest_spell_s": (2 * H, 3.5 * H)}
    assert broken(plan_of(TWO, rs.Leg("1"), rs.Task("Pause", 60), rs.Leg("2")), longest_spell_s=2 * H) == {}


def test_break_kinds_replace_the_usual_words():
    # With the walk as the break, the 10 min called "break" are work, and 15 of the 25 min are left.
    assert broken(FULL, longest_work_s=0, break_kinds=["WALK"]) == {"longest_work_s": (0, 13_800 - 900)}


def test_a_short_break_can_end_a_spell_and_still_be_work():
    limits = {"longest_spell_s": 7980, "longest_work_s": 12_600, "break_due": [{"after_s": 0, "break_s": 1200}]}

    assert broken(FULL, break_is_work_under_s=1200, **limits) == {}
    assert broken(FULL, break_is_work_under_s=1201, **limits) == {
        "longest_work_s": (12_600, 13_800),
        "break_due": (1200, 0),
    }


@pytest.mark.parametrize(("by", "length_s"), [("shift", 13_800), ("work", 12_600)])
def test_a_break_is_due_only_beyond_its_length(by, length_s):
    def due(after_s, break_s):
        return broken(FULL, break_due_by=by, break_due=[{"after_s": after_s, "break_s": break_s}])

    assert due(length_s, 1201) == due(length_s - 1, 1200) == {}
    assert due(length_s - 1, 1201) == {"break_due": (1201, 1200)}


def test_fractions_of_a_second_do_not_tip_a_limit():
    # 30 min less 0.1 s and 0.2 s, which floats make a little less than 1799.7 s.
    plan = plan_of(TWO, rs.Leg("1", finish_s=0.1), rs.Leg("2", prepare_s=0.2))

    assert broken(plan, least_break_s=1799.7, break_due=[{"after_s": 0, "break_s": 1799.7}]) == {}


def test_stated_times_are_the_shift_unless_a_train_lies_outside():
    assert plan_of(TWO, sign_on_s=7 * H, sign_off_s=12 * H).paid_s == 5 * H
    assert plan_of(TWO, sign_on_s=9 * H, sign_off_s=10 * H).paid_s == 3.5 * H


def test_staying_on_a_unit_or_a_train_is_no_change():
    through = plan_of(["A 8:00, B 9:00 9:01, C 10:00"], rs.Leg("1", "A", "B"), rs.Leg("1", "B", "C"))

    assert broken(through, least_change_s=H) == broken(plan_of(TWO, units=["12"]), least_change_s=H) == {}
    assert broken(plan_of(TWO, units=["1", "2"]), least_change_s=H) == {"least_change_s": (H, 1800)}


def test_only_a_driver_in_charge_drives():
    rides = plan_of(TWO, rs.Leg("1", passenger=True), rs.Leg("2"))

    assert broken(rides, longest_driving_s=0) == {"longest_driving_s": (0, 2 * H)}
    assert broken(plan_of(TWO, role="conductor"), longest_driving_s=0) == {}


def test_cutting_a_leg_at_a_stop_does_not_shorten_the_driving():
    route, first, second = ["A 8:00, B 9:00 9:20, C 10:00"], rs.Leg("1", "A", "B"), rs.Leg("1", "B", "C")
    with_break = plan_of(route, first, rs.Task("break", 900), second)

    assert broken(plan_of(route, first, second), longest_driving_s=0) == {"longest_driving_s": (0, 2 * H)}
    assert broken(with_break, longest_driving_s=0) == {"longest_driving_s": (0, 2 * H - 1200)}


@pytest.mark.parametrize(
    ("start_s", "is_night"), [(20 * H, True), (20 * H - 1, False), (3 * H, True), (3 * H + 1, False), (27 * H, True)]
)
def test_three_hours_of_the_night_make_a_night_shift(start_s, is_night):
    # Five hours from 20:00 have 22:00 to 1:00 in the night, and five from 3:00 have 3:00 to 6:00.
    plan = shuttle(5 * H, start_s=start_s)
    found = broken(plan, longest_driving_s=4 * H, longest_night_driving_s=5 * H - 1)

    assert found == (
        {"longest_night_driving_s": (5 * H - 1, 5 * H)} if is_night else {"longest_driving_s": (4 * H, 5 * H)}
    )
    assert broken(plan, longest_night_driving_s=5 * H) == {}


def test_a_shift_ends_at_its_depot_or_has_a_way_there():
    away, by_taxi = (held(plan_of(TWO, rs.Leg("1"), *tail), home_depot=True) for tail in ([], [rs.Task("taxi", 900)]))

    assert broken(plan_of(TWO), home_depot=True) == {}
    assert said(away, "rule-broken") == "Shift D1 begins at A and ends at B, away from its depot."
    assert by_taxi.working_time.broken == []
    assert said(by_taxi, "checks-skipped").endswith("trains end elsewhere: D1.")


@pytest.mark.parametrize(
    ("times", "span"),
    [({"sign_on_s": 6 * H}, ("06:00", "15:00")), ({"sign_off_s": 20 * H}, ("11:00", "20:00"))],
)
def test_a_shift_without_a_train_is_held_to_its_length_only(times, span):
    plan = plan_of(TWO, rs.Task("standby", 9 * H), **times)

    assert spans(plan, longest_shift_s=8 * H, longest_spell_s=H) == [span]
    assert said(held(plan, longest_spell_s=H), "checks-skipped").endswith("without a train: D1.")


def test_work_beside_a_break_is_named_where_it_could_lengthen_a_spell_too_far():
    # The second spell has 7,980 s, and the walk 300 s.
    assert said(held(FULL, longest_spell_s=8280), "checks-skipped") == ""
    assert said(held(FULL, longest_spell_s=8279), "checks-skipped").endswith("in these shifts: D1.")


def test_changes_without_circulations_are_named_as_an_assumption():
    assert "every change of train" in said(held(plan_of(TWO), least_change_s=60), "checks-skipped")
    assert said(held(plan_of(TWO, units=["12"]), least_change_s=60), "checks-skipped") == ""


def test_a_periodic_plan_says_that_it_is_not_checked():
    trains = [train("1", "A 0:00, B 0:20"), train("2", "B 0:30, A 0:50")]
    plan = held(rs.Plan.build(trains, shifts=[rs.Shift("D1", [rs.Leg("1"), rs.Leg("2")])], period_s=H), "de-arbzg")

    assert plan.working_time is None
    assert "no shifts of one day" in said(plan, "checks-skipped")


@pytest.mark.parametrize(
    ("preset", "lengths_s", "rule", "limit_s"),
    [
        ("de-arbzg", (5 * H, 2700, 5 * H), "longest_work_s", 10 * H),
        ("de-arbzg", (H, 1800, 6 * H), "longest_spell_s", 6 * H),
        ("de-arbzg", (3 * H, 1799, 3 * H), "break_due", 1800),
        ("de-arbzg", (4 * H, 2699, 5 * H), "break_due", 2700),
        ("eu-2005-47", (4 * H, 2700, 5 * H), "longest_driving_s", 9 * H),
        ("eu-2005-47", (3 * H, 1799, 3 * H), "break_due", 1800),
        ("eu-2005-47", (4 * H, 2699, 4 * H), "break_due", 2700),
        ("ch-azg", (4 * H, 5 * H, 4 * H), "longest_shift_s", 13 * H),
        ("ch-azg", (4 * H, 1800, 3 * H, 1200, 3 * H - 1200), "longest_work_s", 10 * H),
        ("ch-azg", (H, 1200, 5 * H), "longest_spell_s", 5 * H),
        ("ch-azg", (5 * H, 1799, 4 * H - 1799), "break_due", 1800),
    ],
)
def test_a_preset_breaks_when_the_last_train_takes_a_second_longer(preset, lengths_s, rule, limit_s):
    found = broken(shuttle(*lengths_s[:-1], lengths_s[-1] + 1), preset)

    assert broken(shuttle(*lengths_s), preset) == {}
    assert {key: limit for key, (limit, _) in found.items()} == {rule: limit_s}


@pytest.mark.parametrize(("preset", "least_s"), [("de-arbzg", 900), ("eu-2005-47", 900), ("ch-azg", 1200)])
def test_a_presets_least_break(preset, least_s):
    assert broken(shuttle(3 * H, least_s, 3 * H, least_s, H), preset) == {}
    assert broken(shuttle(3 * H, least_s - 1, 3 * H, least_s, H), preset) != {}


def test_the_european_preset_allows_eight_hours_of_driving_at_night():
    def night(start_s, last_s):
        return broken(shuttle(4 * H, H, last_s, start_s=start_s), "eu-2005-47")

    # From 3:00, three hours lie before 6:00. From 17:00, they lie between 23:00 and 2:00.
    assert night(3 * H, 4 * H) == night(3 * H + 1, 4 * H + 1) == night(17 * H - 2, 4 * H + 1) == {}
    assert night(3 * H, 4 * H + 1) == night(17 * H - 1, 4 * H + 1) == {"longest_night_driving_s": (8 * H, 8 * H + 1)}


@pytest.mark.parametrize("seed", range(3))
def test_random_shifts_agree_with_a_count_minute_by_minute(seed):
    rng = random.Random(seed)
    shifts, trains, units, found, paid_s = zip(*(random_shift(rng, f"D{at}") for at in range(300)), strict=True)
    circulations = [rs.Circulation(legs[0].train, legs) for own in units for legs in own]
    plan = rs.Plan.build([each for own in trains for each in own], shifts=shifts, circulations=circulations)

    working = held(
        plan,
        longest_shift_s=420 * 60,
        longest_work_s=360 * 60,
        longest_spell_s=200 * 60,
        longest_driving_s=300 * 60,
        longest_night_driving_s=240 * 60,
        least_break_s=900,
        least_change_s=300,
        break_due=[{"after_s": 400 * 60, "break_s": 2700}, {"after_s": 240 * 60, "break_s": 1800}],
        home_depot=True,
    ).working_time

    expected = {(shift.id, rule): pair for shift, own in zip(shifts, found, strict=True) for rule, pair in own.items()}
    assert {(b.shift, b.rule): (b.limit_s, b.actual_s) for b in working.broken} == expected
    assert len({rule for _, rule in expected}) == 8
    assert working.paid_s == sum(paid_s)


@pytest.mark.parametrize(("crew", "count"), [("crew.xml", 0), ("crew-tight.xml", 50)])
def test_bengalurus_own_plan_keeps_its_limits_and_the_tight_one_does_not(crew, count):
    plan = bengaluru(crew).with_rules(BENGALURU)

    assert (len({breach.shift for breach in plan.working_time.broken}), len(plan.crew.legs)) == (count, 85)


@pytest.mark.parametrize(
    ("text", "code", "line", "words"),
    [
        ("longest_shfit_s = 1", "unknown-setting", 2, "Did you mean 'longest_shift_s'?"),
        ("longest_shift_s = -1", "bad-setting", 2, "longest_shift_s = -1"),
        ("longest_shift_s = nan", "bad-setting", 2, "longest_shift_s"),
        ('longest_shift_s = "8 h"', "bad-setting", 2, "8 h"),
        ("longest_shift_s = 8 h", "broken-settings", 2, "TOML"),
        ("version = 2", "unknown-version", 2, "Version 2"),
        ('night = ["22:00", "late"]', "bad-setting", 2, "'late' is not a time"),
        ('night = ["0:00", "24:00"]', "bad-setting", 2, "different times"),
        ('night = ["22:00"]', "bad-setting", 2, "night"),
        ('break_due_by = "driving"', "bad-setting", 2, "break_due_by"),
        ('break_kinds = "meal"', "bad-setting", 2, "break_kinds"),
        ("[[break_due]]\nafter_s = 1", "bad-setting", 2, "break_due 1 break_s"),
        ("[[break_due]]\nafter_s = 1\nbreak_s = 1\n[[break_due]]\nafter_s = 2\nbreak_s = 0", "bad-setting", 7, "= 0"),
        ("[[break_due]]\nafter_s = 1\nbreak_s = 1\nhome_depot = true", "unknown-setting", 5, "home_depot"),
    ],
)
def test_a_mistake_in_the_file_is_named_with_its_line(tmp_path, text, code, line, words):
    path = write(tmp_path, "rules.toml", f"# ours\n{text}\n")

    (found,) = refusal(rs.read_rules, path).diagnostics

    assert (found.code, found.file, found.line) == (code, str(path), line)
    assert words in f"{found.cause} {found.fix}"


def test_presets_are_found_by_name():
    assert [rs.read_rules(name.upper()).name for name in PRESETS] == list(PRESETS)
    assert "Did you mean 'de-arbzg'?" in refusal(rs.read_rules, "de-arbz").diagnostics[0].fix


def test_names_that_the_plan_lacks_are_warned_of_with_their_line(tmp_path):
    text = 'longest_shift_s = 36000\nbreak_kinds = ["Break", "braek"]\nrelief_points = ["A", "b"]'
    path = write(tmp_path, "rules.toml", text)

    found = [d for d in rs.check(FULL.with_rules(rs.read_rules(path))).diagnostics if d.file == str(path)]

    assert [(d.code, d.severity, d.line) for d in found] == [("rule-matches-nothing", "warning", at) for at in (2, 3)]
    assert [d.fix.split("?")[0] for d in found] == ["Did you mean 'break'", "Did you mean 'B'"]


@pytest.mark.parametrize(
    "text", ["# none yet", "version = 1", "least_break_s = 900\nleast_change_s = 0\nhome_depot = false"]
)
def test_rules_without_a_limit_are_warned_of(tmp_path, text):
    (found,) = FULL.with_rules(rs.read_rules(write(tmp_path, "rules.toml", text))).about_rules

    assert (found.severity, found.file) == ("warning", str(tmp_path / "rules.toml"))
    assert "set no limit" in found.cause


def test_the_manual_names_every_key_and_preset_and_its_file_can_be_read():
    page = (ROOT / "docs/working-time.md").read_text(encoding="utf-8")
    shown = rs.WorkingRules(**tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]))

    assert [key for key in (*rs.WorkingRules.model_fields, *PRESETS) if not re.search(rf"`\[*{key}\]*`", page)] == []
    assert "rule-broken" not in codes(FULL.with_rules(shown))


def chart_of(plan, language="en"):
    return duty_chart.duty_chart(Words(language), {"plan": rs.forecast(plan, model(), samples=10)})


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", "Shift D1 works 133 min without a break, from 09:27 to 11:40; 120 min is allowed."),
        ("de", "Schicht D1 arbeitet 133 min ohne Pause, von 09:27 bis 11:40; erlaubt: 120 min."),
    ],
)
def test_the_chart_frames_a_breach_and_says_what_it_is(language, words):
    chart = chart_of(held(FULL, longest_spell_s=2 * H, longest_shift_s=3 * H), language)
    *_, frames, crosses = chart.views[0].data

    # In minutes, the shift lasts from 470 and its second spell from 567. Both end at 700, and so share a cross.
    assert (set(frames["x"]), crosses["x"]) == ({None, 470, 567, 700}, [None, 700])
    assert crosses["text"][1].replace("<br>", " ").endswith(f". {words}")
    assert chart.base[-1]["name"] == Words(language)("Working-time rule broken")
    assert len(chart.base) == len(chart.views[0].data)


def test_the_chart_of_a_legal_plan_has_no_legend_for_breaches():
    assert chart_of(held(FULL, "de-arbzg")) == chart_of(FULL)


def test_shifts_with_a_breach_come_first_where_the_chart_is_cut(monkeypatch):
    monkeypatch.setattr(duty_chart, "_MOST_SHIFTS", 30)
    trains = [train(str(at), f"A {8 + at % 9}:00, B {8 + at % 9 + 1 + (at == 39)}:00") for at in range(40)]
    shifts = [rs.Shift(f"D{at}", [rs.Leg(str(at))]) for at in range(40)]
    plan = rs.Plan.build(trains, shifts=[*shifts, rs.Shift("spare", [rs.Task("standby", 2 * H)], sign_on_s=6 * H)])

    before, after = (chart_of(own) for own in (plan, held(plan, longest_shift_s=H)))

    assert {"D39", "spare"} & set(before.views[0].layout["yaxis"]["ticktext"]) == set()
    assert {"D39", "spare"} <= set(after.views[0].layout["yaxis"]["ticktext"])
    assert "first those that break a rule" in after.left_out
