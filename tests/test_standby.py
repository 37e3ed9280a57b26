"""Placing standby crews and spare units."""

from itertools import combinations_with_replacement

import pytest

import railslack as rs
from railslack.engine.analyses.check import prepare
from railslack.engine.delays.dispatch import Standby
from railslack.engine.graph.dispatch import covered
from railslack.engine.optimise import standby_search
from tests.support import DEMO, bengaluru, cli, cli_json, codes, demo_plan, fixed, model, ordinary_day, refusal, train

FILES = (DEMO / "timetable.xml", "--vehicles", DEMO / "vehicles.xml", "--crew", DEMO / "crew-cheap.xml")


def turns(*places, role="driver", units=False):
    """At each station and hour a train comes in, and its crew or unit goes back five minutes later."""
    trains, duties = [], {}
    for n, (station, hour) in enumerate(places):
        trains += [train(f"in{n}", f"A {hour}:00, {station} {hour}:30")]
        trains += [train(f"out{n}", f"{station} {hour}:35, A {hour}:55")]
        duties[str(n)] = [rs.Leg(f"in{n}"), rs.Leg(f"out{n}")]
    if units:
        return rs.Plan.build(trains, circulations=[rs.Circulation(*own) for own in duties.items()])
    return rs.Plan.build(trains, shifts=[rs.Shift(*own, role=role) for own in duties.items()])


def late(*late_s):
    return model(*(fixed("entry", own, train=f"in{n}") for n, own in enumerate(late_s)), min_turn_s=0)


def with_rules(delays, *rules):
    return rs.DelayModel(defaults=delays.defaults, delay=delays.delay, dispatch=rules)


def places(result):
    return [(own.station, own.time_of_day) for own in result.placed]


def test_each_further_standby_gains_what_it_takes_over_and_one_too_many_gains_nothing():
    result = rs.standby(turns(("B", 8), ("C", 9)), late(600, 900), count=3, samples=2)

    assert places(result)[:2] == [("C", ("09:00", "17:00")), ("B", ("08:00", "16:00"))]
    assert [(own.gain_s, own.saved_per_day_s, own.gains) for own in result.placed] == [
        (150, 600, True),
        (75, 300, True),
        (0, 0, False),
    ]
    assert [own.times_called for own in result.placed] == [1, 1, 0]
    assert (result.before.mean_delay_s, result.after.mean_delay_s, result.outcome) == (600, 375, "some_gain")
    assert result.verdict.endswith("Nothing measurable is gained by 1 of them.")


def test_the_placing_matches_trying_every_one():
    plan = turns(("B", 6), ("B", 7), ("B", 9), ("C", 7), ("C", 8))
    delays = model(
        *(
            {"on": "entry", "share": 0.5, "mean_s": s, "train": f"in{n}"}
            for n, s in enumerate((9e2, 4e2, 8e2, 5e2, 6e2))
        )
    )
    rules = [Standby(station=at, time_of_day=(f"{h}:00", f"{h + 2}:00")) for at in "BC" for h in range(5, 10)]
    result = rs.standby(plan, delays, count=2, hours=2, samples=64, seed=3)

    def on_the_days_of_the_search_s(own):
        return rs.forecast(plan, own, samples=64, seed=4, method="simulation").mean_delay_s

    every_s = [on_the_days_of_the_search_s(with_rules(delays, *own)) for own in combinations_with_replacement(rules, 2)]
    assert result.summary().tried_every_choice
    assert on_the_days_of_the_search_s(result.delays) == pytest.approx(min(every_s))
    assert result.after.mean_delay_s != pytest.approx(min(every_s))


def test_an_exchange_mends_what_adding_one_by_one_gets_wrong(monkeypatch):
    """Alone, 07:00 to 09:00 is best; but two cover all four trains only from 06:00 and from 08:00."""
    monkeypatch.setattr(standby_search, "_MOST_TRIALS", 27)
    plan = turns(("B", 6), ("B", 7), ("B", 8), ("B", 9), ("C", 6), ("D", 6))
    result = rs.standby(plan, late(800, 900, 900, 800), count=2, hours=2, samples=2)

    assert not result.summary().tried_every_choice
    assert sorted(places(result)) == [("B", ("06:00", "08:00")), ("B", ("08:00", "10:00"))]


@pytest.mark.parametrize(("for_", "hours"), [("crew", 8), ("crew", 2.5), ("vehicle", 24)])
def test_a_post_holds_the_links_that_its_rule_covers(for_, hours):
    graph = prepare(demo_plan("crew-cheap.xml"), ordinary_day())[1].graph
    posts = standby_search.posts_for(graph, Standby(station="", for_=for_), hours * 3600)

    assert posts
    assert [post.activities.tolist() for post in posts] == [covered(graph, post.rule).tolist() for post in posts]


def test_the_rules_of_the_delay_file_stay_in_force():
    delays = with_rules(late(600, 900), Standby(station="C"))
    result = rs.standby(turns(("B", 8), ("C", 9)), delays, count=1, samples=2)

    assert (result.before.mean_delay_s, result.after.mean_delay_s) == (450, 375)
    assert [rule.station for rule in result.delays.dispatch] == ["C", "B"]


def test_a_spare_unit_waits_all_day_and_only_steps_in_beyond_the_threshold():
    plan = turns(("B", 8), ("B", 20), units=True)
    result, patient = (rs.standby(plan, late(600, 600), count=1, for_="vehicle", after_s=s) for s in (120, 400))

    assert (places(result), result.placed[0].times_called) == ([("B", None)], 2)
    assert (patient.outcome, patient.before) == ("none", patient.after)


def test_a_periodic_plan_is_unrolled():
    folder = rs.demo_folder("works")
    plan = rs.read_plan(folder / "timetable.xml", folder / "vehicles.xml")
    result = rs.standby(plan, count=1, for_="vehicle", samples=50)

    assert result.after.mean_delay_s == rs.forecast(plan, result.delays, samples=50).mean_delay_s
    assert result.after.mean_delay_s < result.before.mean_delay_s


@pytest.mark.parametrize(
    ("plan", "options", "words"),
    [
        (turns(("B", 8), units=True), {}, "--crew"),
        (turns(("B", 8)), {"for_": "vehicle"}, "--vehicles"),
        (turns(("B", 8), role="guard"), {}, "guard"),
    ],
)
def test_a_plan_without_anything_to_take_over_is_refused(plan, options, words):
    found = refusal(rs.standby, plan, late(600), count=1, **options)

    assert (codes(found), words in found.diagnostics[0].fix) == (["nothing-to-stand-by-for"], True)


@pytest.mark.parametrize("options", [{"count": 0}, {"hours": 25}, {"for_": "bus"}, {"for_": "vehicle", "role": "x"}])
def test_options_out_of_range_are_refused(options):
    with pytest.raises(ValueError, match=r"count|hours|for|role"):
        rs.standby(turns(("B", 8)), late(600), **{"count": 1} | options)


def test_another_role_can_stand_by_and_progress_runs_to_its_end():
    told = []
    plan = turns(("B", 8), role="guard")
    result = rs.standby(plan, late(600), count=1, role="Guard", progress=lambda *own: told.append(own))

    assert (result.placed[0].gain_s, told, told[-1][0]) == (150, sorted(told), told[-1][1])


def test_the_printed_rules_give_the_claimed_figures_in_a_forecast(tmp_path, monkeypatch):
    monkeypatch.setattr(standby_search, "_MOST_TRIALS", 12)
    command = ("standby", *FILES, "--delays", DEMO / "delays.toml", "--count", 2, "--samples", 50)
    printed, claimed = cli(*command).stdout, cli_json(*command)
    text = (DEMO / "delays.toml").read_text(encoding="utf-8") + printed[printed.index("\n[[dispatch]]") :]
    (tmp_path / "delays.toml").write_text(text, encoding="utf-8")
    forecast = cli_json("forecast", *FILES, "--delays", tmp_path / "delays.toml", "--samples", 50)

    assert claimed["after"] == {key: forecast[key] for key in ("punctuality", "mean_delay_s")}
    assert sum(own["gain_s"] for own in claimed["placed"]) == pytest.approx(claimed["gain_s"])
    assert (len(claimed["placed"]), claimed["outcome"]) == (2, "gains")


def test_two_standby_drivers_gain_more_than_a_second_in_bengaluru():
    s = rs.standby(bengaluru("crew-tight.xml"), ordinary_day(), count=2, samples=64).summary()

    assert s.gain_s - s.gain_uncertainty_s > 1
