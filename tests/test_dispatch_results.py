"""Every analysis honours the dispatching rules or says that it does not, and results show what was done."""

import tomllib

import polars as pl
import pytest

import railslack as rs
from railslack.reports import words
from railslack.service.policy import Policy
from railslack.wording import in_german, untranslated
from tests.support import cli, cli_json, fixed, model, train
from tests.test_learning import records_of

STANDBY = {"kind": "standby", "for": "crew", "station": "B"}
REORDER = {"kind": "reorder", "after_s": 300}
# The driver of 1 is 300 s too late for 2, and 3 would be held behind 1.
TRAINS = [train("1", "A 8:00, B 8:30"), train("2", "B 8:35, A 9:05"), train("3", "A 8:03, B 8:33")]


def ruled(delays, *rules):
    return rs.DelayModel(defaults=delays.defaults, delay=delays.delay, dispatch=rules)


def late(*rules):
    return ruled(model(fixed("entry", 600, train="1"), min_turn_s=0, headway_s=120), *rules)


def plan_of(*duties, name="plan"):
    shifts = [rs.Shift(legs, [rs.Leg(number) for number in legs]) for legs in duties or ("12", "3")]
    return rs.Plan.build(TRAINS).with_crew(shifts, name)


def notes(result, code="not-dispatched"):
    return [d for d in result.diagnostics if d.code == code]


@pytest.fixture
def files(tmp_path):
    rs.write_plan(plan_of(), tmp_path, "xml")
    for name, delays in {"ruled": late(STANDBY, REORDER), "plain": late()}.items():
        rs.write_delays(delays, tmp_path / f"{name}.toml")
    return tmp_path


def forecast_of(files, delays="ruled"):
    inputs = "--crew", files / "crew.xml", "--delays", files / f"{delays}.toml"
    return "forecast", files / "timetable.xml", *inputs, "--samples", 8


@pytest.mark.parametrize("method", ["auto", "convolution", "simulation"])
def test_a_study_is_that_without_the_rules_and_warns(method):
    with_rules, without = (rs.Study(plan_of(), own, method=method, samples=8) for own in (late(STANDBY), late()))
    with_rules.accept(with_rules.remove_link("1", "2", kind="crew"))
    without.accept(without.remove_link("1", "2", kind="crew"))

    (note,) = notes(with_rules.summary())
    rest = [d for d in with_rules.summary().diagnostics if d != note]
    assert note.severity == "warning"
    assert with_rules.summary().model_copy(update={"diagnostics": rest}) == without.summary()
    assert with_rules.delays.dispatch


def test_each_variant_has_its_own_interventions():
    plans = [plan_of(name="tight"), plan_of("1", "2", "3", name="loose")]
    result = rs.compare(plans, late(STANDBY, REORDER), samples=8)

    assert [[own.times for own in v.interventions] for v in result.variants] == [[1, 1], [0, 1]]
    assert result.variants[0].interventions[0].saves_s == pytest.approx(300 / 3)
    assert len(notes(result)) == 1
    assert not notes(rs.compare(plans, late(), samples=8))


def test_searches_are_judged_with_the_rules_and_say_that_they_ran_without():
    delays = late(STANDBY, REORDER)
    for result in (rs.improve(plan_of(), delays, samples=8), rs.retime(plan_of(), delays, samples=8)):
        assert result.before.mean_delay_s == pytest.approx(600 / 3)
        assert any("The search runs without" in d.cause for d in notes(result))


def test_stability_and_replacement_say_what_lacks_the_rules():
    demo = rs.demo_folder("works")
    plan, plain = rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml"), rs.read_delays(demo / "delays.toml")
    delays = ruled(plain, REORDER)
    result = rs.replacement(plan, [rs.read_measures(demo / "slow-zone.toml")], delays, samples=8)

    assert (len(notes(rs.stability(plan, delays))), notes(rs.stability(plan, plain))) == (1, [])
    causes = [d.cause for d in notes(result)]
    for phrase in ("The indices", "Cycle times", "In slow zone: The delay of the undisturbed plan"):
        assert sum(phrase in cause for cause in causes) == 1


def test_the_terminal_and_json_count_the_interventions(files):
    shown = " ".join(cli(*forecast_of(files), "--by", "reordering").stdout.split())
    answer = cli_json(*forecast_of(files), "--by", "reordering")

    assert "1. Standby crew at B 1.00 0.00 100.0" in shown
    assert "A towards B (1.00)" in shown
    assert answer["interventions"][0]["rule"]["for"] == "crew"
    assert answer["by_reordering"] == [{"station": "A", "to_station": "B", "times": 1}]
    assert "Dispatching" not in cli(*forecast_of(files, "plain")).stdout
    assert "[[dispatch]]" in cli(*forecast_of(files, "plain"), "--by", "reordering", status=2).output


def test_reports_and_tables_show_rules_and_interventions_in_both_languages(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(words, "in_german", lambda text: asked.append(text) or in_german(text))
    delays = late(STANDBY | {"time_of_day": ["6:00", "9:00"]}, REORDER)
    forecast = rs.forecast(plan_of(), delays, samples=8)

    for result in (forecast, rs.compare([plan_of(), plan_of("1", "2", "3")], delays, samples=8)):
        for lang in ("de", "en"):
            rs.write_report(result, tmp_path / "r.html", lang=lang)
            rs.write_table(result, tmp_path / f"{lang}.csv", table="interventions", lang=lang)
        page = (tmp_path / "r.html").read_text(encoding="utf-8")
        assert all(text in page for text in ("What the control room does", "Where trains change order", "06:00–09:00"))
        assert "Nobody dispatches" not in page
        assert pl.read_csv(tmp_path / "en.csv")["times"][:2].to_list() == [1, 1]
        assert pl.read_csv(tmp_path / "de.csv")["Eingriff"][0] == "Bereitschaftspersonal in B"
    assert {template for text in asked for template in untranslated(text)} == set()


def test_a_batch_honours_the_rules_and_its_journal_notices_a_change_of_them(files):
    def run():
        given = {"crews": [files / "crew.xml"], "delays": [files / "ruled.toml"], "out": files / "journal.jsonl"}
        result = rs.batch(files / "timetable.xml", **given, workers=1, samples=8)
        return result.resumed, round(result.cases[0].mean_delay_s), notes(result.cases[0])

    assert [run(), run()] == [(0, 200, []), (1, 200, [])]
    rs.write_delays(late(STANDBY | {"count": 0}, REORDER), files / "ruled.toml")
    assert run() == (0, 300, [])


def test_a_dispatched_day_counts_for_more_against_the_limit():
    with rs.limits(samples=48):
        assert rs.forecast(plan_of(), late(STANDBY), samples=8).summary().samples == 8
        with pytest.raises(rs.InputError, match="a dispatched day counts as 6"):
            rs.forecast(plan_of(), late(STANDBY), samples=9)
    with rs.limits(samples=Policy().samples):
        assert '"for":"crew"' in rs.forecast(plan_of(), late(STANDBY)).summary().model_dump_json()


def with_standby(*items, **keys):
    plan = plan_of()
    return plan.with_crew([*plan.shifts, rs.Shift("R", items, role="guard", **keys)])


@pytest.mark.parametrize(
    ("items", "keys", "station", "hours"),
    [
        ([rs.Task("standby", 0)], {"sign_on_s": 6 * 3600, "sign_off_s": 14 * 3600}, "?", ["06:00", "14:00"]),
        ([rs.Task("Bereitschaft", 3600), rs.Leg("2")], {}, "B", ["07:35", "08:35"]),
        ([rs.Leg("1"), rs.Task("break", 600), rs.Task("standBy", 0)], {"sign_off_s": 36_000}, "B", ["08:40", "10:00"]),
        ([rs.Leg("1"), rs.Task("taxi", 600), rs.Task("spare", 0)], {}, "?", None),
    ],
)
def test_standby_in_a_roster_is_offered_as_a_rule(items, keys, station, hours):
    plan = with_standby(*items, **keys)
    (offer,) = notes(rs.check(plan), "standby-in-roster")
    (rule,) = tomllib.loads(offer.fix.partition("\n")[2])["dispatch"]

    assert (rule["station"], rule.get("time_of_day"), rule["role"], rule["count"]) == (station, hours, "guard", 1)
    assert ("does not show the station" in offer.cause) == (station == "?")
    assert not list(untranslated(offer.cause)) + list(untranslated(offer.fix))
    assert not notes(rs.check(plan, late(rule | {"station": "B"})), "standby-in-roster")
    assert notes(rs.check(plan, late(STANDBY)), "standby-in-roster") == [offer]  # which is for drivers


def test_an_offer_is_not_applied_and_can_be_copied_from_the_terminal(tmp_path):
    plan = with_standby(rs.Task("standby", 3600), rs.Leg("2"))
    result = rs.forecast(plan, late(), samples=8)
    rs.write_plan(plan, tmp_path, "xml")
    shown = cli("check", tmp_path / "timetable.xml", "--crew", tmp_path / "crew.xml").stdout

    assert notes(result, "standby-in-roster")
    assert (result.interventions, result.mean_delay_s) == ([], rs.forecast(plan_of(), late(), samples=8).mean_delay_s)
    assert tomllib.loads(shown[shown.index("[[dispatch]]") :].partition("\n\n")[0])["dispatch"][0]["station"] == "B"


def test_the_method_observed_warns_that_it_leaves_the_rules_out(tmp_path):
    records = records_of(plan_of(), model({"on": "entry", "mean_s": 300}), tmp_path, 40)
    result = rs.compare([plan_of(), plan_of("1", "2", "3")], late(STANDBY), method="observed", observed=records)

    assert [d.severity for d in notes(result)] == ["warning"]
    assert [v.interventions for v in result.variants] == [[], []]
