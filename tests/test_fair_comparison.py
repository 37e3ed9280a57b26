"""A variant cannot win by doing less or by breaking the rules, and a check finds double cover and early sign-offs."""

import html
from dataclasses import replace

import polars as pl
import pytest
from typer.main import get_command

import railslack as rs
from railslack.cli.main import app
from railslack.wording import untranslated
from tests.support import (
    DEMO,
    bengaluru,
    cli,
    cli_json,
    codes,
    demo_plan,
    fixed,
    model,
    ordinary_day,
    said,
    train,
    write,
)

Leg, Task, Shift = rs.Leg, rs.Task, rs.Shift
EXACT = {"method": "simulation", "samples": 16}
# Train 1 is always 10 minutes late, and nothing is ever made up.
LATE = model(fixed("entry", 600, train="1"))
ROUTES = {
    "1": "A 8:00, M 8:15 8:16, B 8:30",
    "2": "B 8:36, A 9:00",
    "3": "A 9:30, B 10:00",
    "4": "B 8:35, C 9:00",
    "5": "B 8:50, A 9:20",
}
TRAINS = [train(number, route) for number, route in ROUTES.items()]
DRIVER = Shift(
    "d",
    [Leg("1", finish_s=60), Task("walk", 120), Leg("2", prepare_s=60), Task("break", 1800), Leg("3"), Task("fuel", 60)],
)
OTHERS = [Shift("e", [Leg("4")]), Shift("f", [Leg("5")])]
CONDUCTOR = Shift("c", [Leg("1"), Leg("5")], role="conductor")
UNITS = [rs.Circulation("u", [Leg("1"), Leg("4", min_turn_s=240)]), rs.Circulation("v", [Leg("2"), Leg("3")])]
CONNECTION = rs.Connection("1", "5", "B", min_transfer_s=900)


def plan(name="full", trains=TRAINS, driver=DRIVER, more=(CONDUCTOR,), **changes):
    parts = {"circulations": UNITS, "connections": [CONNECTION], "shifts": [driver, *OTHERS, *more]}
    return rs.Plan.build(trains, name=name, **parts | changes)


def with_item(index, *items):
    return replace(DRIVER, items=[*DRIVER.items[:index], *items, *DRIVER.items[index + 1 :]])


def with_train(own):
    return [own if each.number == own.number else each for each in TRAINS]


def facts(result):
    return [(own.variant, own.kind, own.count) for own in result.work_differences]


QUICK = rs.Train("1", [*TRAINS[0].stops[:2], replace(TRAINS[0].stops[2], min_run_s=600)])
THROUGH = rs.Train("1", [TRAINS[0].stops[0], replace(TRAINS[0].stops[1], passing=True), TRAINS[0].stops[2]])
LESS = {
    "train": (
        {
            "trains": TRAINS[1:],
            "connections": [],
            "circulations": UNITS[1:],
            "more": [],
            "driver": replace(DRIVER, items=DRIVER.items[2:]),
        },
        "trains",
        1,
    ),
    "stop": ({"trains": with_train(train("1", "A 8:00, B 8:30"))}, "stops", 1),
    "passing": ({"trains": with_train(THROUGH)}, "stops", 1),
    "times": ({"trains": with_train(train("4", "B 8:55, C 9:20"))}, "times", 1),
    "category": ({"trains": with_train(replace(TRAINS[3], category="IC"))}, "categories", 1),
    "run": ({"trains": with_train(QUICK)}, "minima", 1),
    "turn": ({"circulations": [rs.Circulation("u", [Leg("1"), Leg("4", min_turn_s=60)]), UNITS[1]]}, "minima", 1),
    "no units": ({"circulations": []}, "vehicles", 5),  # train 1 has two runs, and train 5 no unit
    "split": ({"circulations": [*(rs.Circulation(n, [Leg(n)]) for n in "14"), UNITS[1]]}, "turns", 1),
    "connection": ({"connections": []}, "connections", 1),
    "wait": ({"connections": [replace(CONNECTION, max_wait_s=60)]}, "connections", 1),
    "nobody": ({"shifts": [CONDUCTOR]}, "roles", 6),
    "conductor": ({"more": []}, "roles", 3),
    "not awaited": ({"driver": replace(DRIVER, train_waits=False)}, "cover", 4),
    "passenger": ({"driver": with_item(2, Leg("2", prepare_s=60, passenger=True))}, "cover", 1),
    "prepare": ({"driver": with_item(2, Leg("2", prepare_s=30))}, "prepare", 1),
    "finish": ({"driver": with_item(0, Leg("1"))}, "finish", 1),
    "walk": ({"driver": with_item(1)}, "walks", 1),
    "walk as a break": ({"driver": with_item(1, Task("break", 10))}, "walks", 1),
    "break": ({"driver": with_item(3)}, "breaks", 1),
    "short break": ({"driver": with_item(3, Task("break", 300))}, "breaks", 1),
    "task": ({"driver": with_item(5)}, "tasks", 1),
}


@pytest.mark.parametrize("case", LESS)
def test_a_leader_that_does_less_is_not_best(case):
    changes, kind, count = LESS[case]

    # Where the change saves no delay, the first of two equals leads.
    result = rs.compare([plan("less", **changes), plan()], LATE, **EXACT)

    assert (result.outcome, result.best) == ("unequal_work", None)
    (own,) = (own for own in result.work_differences if (own.variant, own.kind) == ("less", kind))
    assert (own.than, own.count, own.unfair) == ("full", count, True)
    assert own.description in result.verdict
    assert own.description in said(result, "variants-cover-different-work")
    assert list(untranslated(result.verdict)) == []


def test_a_shorter_headway_is_less_work():
    close, apart = (
        plan(name, with_train(replace(TRAINS[1], headway_s=s))) for name, s in (("close", 60), ("apart", 900))
    )

    assert facts(rs.compare([apart, close], LATE, **EXACT)) == [("close", "headways", 1)]


def test_the_same_work_under_other_names_is_no_difference():
    renamed = plan("renamed", TRAINS[::-1], replace(with_item(3, Task("Pause", 1800)), id="x", role="Driver"))

    result = rs.compare([plan(), renamed], LATE, **EXACT)

    assert (result.outcome, result.work_differences) == ("too_close", [])


def crews(name, *shifts):
    """Trains 1, 2 and 5 only. Each has a unit of its own."""
    own = [each for each in TRAINS if each.number in "125"]
    units = [rs.Circulation(each.number, [Leg(each.number)]) for each in own]
    return rs.Plan.build(own, circulations=units, shifts=shifts, name=name)


# The driver of 1 is ready at 8:42: 6 minutes too late for train 2, and in time for train 5.
TIGHT = crews("tight", Shift("a", [Leg("1"), Task("walk", 120), Leg("2")]), Shift("b", [Leg("5")]))
ROOMY = crews("roomy", Shift("a", [Leg("1"), Task("walk", 120), Leg("5")]), Shift("b", [Leg("2")]))


def test_a_relinked_plan_must_allow_for_the_walk_too():
    bare = crews("bare", Shift("a", [Leg("1"), Leg("5")]), ROOMY.shifts[1])
    apart = crews("apart", *(Shift(number, [Leg(number)]) for number in "125"))

    results = [rs.compare([TIGHT, own], LATE, **EXACT) for own in (ROOMY, apart, bare)]

    assert [(r.best, facts(r)) for r in results] == [("roomy", []), ("apart", []), (None, [("bare", "walks", 1)])]
    assert results[0].variants[1].difference.mean_delay_s == pytest.approx(-360 / 4)


def test_a_leader_that_does_more_is_best_and_the_verdict_says_so():
    staffed = ROOMY.with_crew([*ROOMY.shifts, Shift("c", [Leg("1")], role="conductor")], "staffed")

    result = rs.compare([TIGHT, staffed], LATE, **EXACT)

    assert (result.best, facts(result)) == ("staffed", [("tight", "roles", 2)])
    assert "staffed does more work. Compared with staffed, tight has no conductor at all" in result.verdict


def test_turns_that_are_only_linked_differently_are_named():
    def turning(name, onto, alone):
        units = [rs.Circulation("u", [Leg("1"), Leg(onto)]), rs.Circulation("v", [Leg(alone)])]
        return rs.Plan.build(TRAINS, circulations=units, name=name)

    result = rs.compare([turning("soon", "2", "5"), turning("late", "5", "2")], LATE, **EXACT)

    assert (result.best, facts(result)) == ("late", [("late", "turns", 1)])
    assert result.verdict.endswith("late has 1 turn linked differently.")


@pytest.mark.parametrize("read", [demo_plan, bengaluru])
def test_sound_plans_with_other_reliefs_get_a_best_plan(read):
    other = read("crew-cheap.xml" if read is demo_plan else "crew-tight.xml")

    result = rs.compare([other, read()], ordinary_day(), method="simulation", samples=100)

    assert (result.best, result.work_differences) == ("crew.xml", [])


@pytest.mark.parametrize(("kind", "count"), [("walk", 83), ("break", 18)])
def test_the_demo_cannot_win_without_its_tasks(kind, count):
    cheap = demo_plan("crew-cheap.xml")
    shifts = [replace(s, items=[i for i in s.items if getattr(i, "kind", "") != kind]) for s in cheap.shifts]

    result = rs.compare([cheap, cheap.with_crew(shifts, "cut")], ordinary_day(), method="simulation", samples=100)

    assert (result.best, facts(result)) == (None, [("cut", f"{kind}s", count)])


def test_a_leader_that_breaks_a_rule_is_not_best():
    # Shift a lasts from 8:00 to 9:00 or to 9:20, and shift b 30 or 24 minutes.
    result = rs.compare([TIGHT, ROOMY], LATE, rules=rs.WorkingRules(longest_shift_s=3600), **EXACT)

    assert (result.outcome, result.best) == ("breaks_rules", None)
    assert result.verdict.endswith("Working-time rules are broken in 1 shift of roomy.")
    assert [(v.shifts, v.paid_s, len(v.rules.broken)) for v in result.variants] == [(2, 90 * 60, 0), (2, 104 * 60, 1)]
    assert result.summary().rules == result.variants[0].rules


def test_a_rule_that_all_break_alike_is_said_beside_the_best_plan():
    # The rules that one plan carries hold for the other too.
    result = rs.compare([TIGHT.with_rules(rs.WorkingRules(longest_shift_s=3000)), ROOMY], LATE, **EXACT)

    assert result.best == "roomy"
    assert result.verdict.endswith("broken in 1 shift of roomy, 1 shift of tight.")


def test_workbook_and_report_show_the_costs_in_german(tmp_path):
    bare = crews("bare", Shift("a", [Leg("1"), Leg("5")]), ROOMY.shifts[1])
    rules = rs.WorkingRules(longest_shift_s=3600)
    result, alone = rs.compare([TIGHT, bare], LATE, rules=rules, **EXACT), rs.forecast(bare, LATE, rules=rules, **EXACT)

    for name, own in (("all", result), ("one", alone)):
        rs.write_table(own, tmp_path / f"{name}.xlsx", lang="de")
        rs.write_report(own, tmp_path / f"{name}.html", lang="de")

    book = pl.read_excel(tmp_path / "all.xlsx", sheet_id=0)
    assert book["Varianten"].select("Bezahlte Zeit (s)", "Regelverstöße").rows() == [(5400, 0), (6240, 1)]
    assert book["Regelverstöße"].rows() == [("bare", "a", "longest_shift_s", 3600, 4800, 28_800, 33_600)]
    assert book["Unterschiede der Leistung"].select("Art", "Anzahl").rows() == [("Wege", 1)]
    assert [column for sheet in book.values() for column in sheet.columns if "_" in column] == []
    assert pl.read_excel(tmp_path / "one.xlsx")["Regelverstöße"].to_list() == [1]
    pages = [html.unescape((tmp_path / f"{name}.html").read_text(encoding="utf-8")) for name in ("all", "one")]
    assert all("Arbeitszeitregeln sind in 1 Schicht" in page and "1,7\N{NO-BREAK SPACE}h" in page for page in pages)


@pytest.fixture
def files(tmp_path):
    for own in (TIGHT, ROOMY):
        rs.write_plan(own, tmp_path / own.name)
    write(tmp_path, "rules.toml", "longest_shift_s = 3600")
    write(
        tmp_path,
        "turn.xml",
        '<circulations version="1"><circulation id="u"><leg train="1"/><leg train="2"/></circulation></circulations>',
    )
    return tmp_path


@pytest.mark.parametrize("command", ["check", "forecast", "compare"])
def test_a_command_says_first_that_rules_are_broken(command, files):
    arguments = [
        command,
        files / "roomy/timetable.xml",
        "--crew",
        files / "roomy/crew.xml",
        "--rules",
        files / "rules.toml",
    ]
    arguments += ["--crew", files / "tight/crew.xml"] * (command == "compare")

    rules, text = cli_json(*arguments)["rules"], cli(*arguments).stdout

    assert ([(b["shift"], b["rule"], b["actual_s"]) for b in rules["broken"]], rules["paid_s"]) == (
        [("a", "longest_shift_s", 4800)],
        6240,
    )
    assert "Working-time rules are broken in 1 shift" in " ".join(text.split("\n\n")[0].split())
    assert "1.7 h" in text


def test_each_variant_may_have_its_own_vehicles(files):
    start = [
        "compare",
        files / "roomy/timetable.xml",
        *["--crew", files / "roomy/crew.xml"] * 2,
        "--method",
        "convolution",
    ]
    turn, apart = (("--vehicles", files / name) for name in ("turn.xml", "roomy/vehicles.xml"))

    both, *alone = (cli_json(*start, *given) for given in ((*turn, *apart), turn, apart))

    assert [v["name"] for v in both["variants"]] == ["crew.xml + turn.xml", "crew.xml + vehicles.xml"]
    assert [v["mean_delay_s"] for v in both["variants"]] == pytest.approx(
        [r["variants"][0]["mean_delay_s"] for r in alone]
    )
    assert (both["outcome"], both["best"]) == ("unequal_work", None)
    assert "once, or once for each" in cli(*start, *turn, *turn, *apart, status=2).output


def single_files(command=None, path=()):
    command = command or get_command(app)
    for name, own in getattr(command, "commands", {}).items():
        yield from single_files(own, (*path, name))
    for option in command.params:
        if option.opts[0].startswith("--") and not option.multiple and "FILE" in (option.metavar or ""):
            yield *path, option.opts[0]


def test_no_command_lets_the_last_of_two_files_win():
    found = list(single_files())

    assert {("check", "--crew"), ("batch", "--vehicles"), ("capacity", "station", "--layout")} <= set(found)
    for *command, option in [*found, ("check", "--date"), ("convert", "--out")]:
        assert "given 2 times" in cli(*command, DEMO / "timetable.xml", option, "a", f"{option}=b", status=2).output


LONG = rs.Plan.build([train("1", "A 8:00, B 8:10, C 8:20, D 8:30")])


@pytest.mark.parametrize(
    ("second", "found"),
    [
        (Shift("b", [Leg("1", "B", "D")]), [("warning", "Shifts a and b both work train 1 from B to C as driver.")]),
        (Shift("b", [Leg("1", "C", "D")]), []),
        (Shift("b", [Leg("1", passenger=True)]), []),
        (Shift("b", [Leg("1")], train_waits=False), []),
        (
            Shift("b", [Leg("1", "A", "B")], role="guard"),
            [("info", "Shifts b and g both work train 1 from A to B as guard.")],
        ),
    ],
)
def test_two_crews_of_one_role_on_a_run_are_found(second, found):
    report = rs.check(LONG.with_crew([Shift("a", [Leg("1", "A", "C")]), Shift("g", [Leg("1")], role="guard"), second]))

    assert [(d.severity, d.cause) for d in report.diagnostics if d.code == "double-cover"] == found


@pytest.mark.parametrize(
    ("minute", "words"), [(29, "before 1 arrives at D 08:30."), (34, "before its work after 1 is done."), (35, None)]
)
def test_a_sign_off_before_the_end_of_work_is_found(minute, words):
    # In at 8:30, 2 minutes to finish and 3 to walk.
    shift = Shift("a", [Leg("1", finish_s=120), Task("walk", 180)], sign_off_s=8 * 3600 + minute * 60)

    found = [(d.cause, d.fix) for d in rs.check(LONG.with_crew([shift])).diagnostics if d.code == "sign-off-too-early"]

    assert found == [(f"Shift a signs off at 08:{minute}, {words}", "Sign off at 08:35 or later.")] * bool(words)


def test_a_trial_reports_double_cover_an_early_sign_off_and_a_broken_rule():
    study = rs.Study(TIGHT.with_rules(rs.WorkingRules(longest_shift_s=3600)), LATE, **EXACT)

    trial = study.replace_shifts(["b"], [Shift("b", [Leg("1"), Leg("5")], sign_off_s=9 * 3600)])

    assert sorted(codes(trial)) == ["double-cover", "rule-broken", "sign-off-too-early"]
    study.accept(trial)
    assert set(trial.diagnostics) == set(rs.check(study.plan, LATE).diagnostics) - set(
        rs.check(TIGHT, LATE).diagnostics
    )
