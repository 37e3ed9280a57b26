"""A study that has taken changes in cannot be told from a new study of the plan that they lead to."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from operator import methodcaller

import numpy as np
import pytest

import railslack as rs
from railslack.engine.analyses.tables import activity_labels
from railslack.engine.plan.links import Kind
from railslack.engine.propagation.convolution import convolve
from railslack.engine.propagation.network import Request
from railslack.engine.whatif import computed, store, version
from tests.random_plans import random_records
from tests.support import codes, demo_plan, fixed, model, ordinary_day, train
from tests.test_propagation import RANDOM_DAY

RULES = rs.WorkingRules(longest_shift_s=2400, least_change_s=300)
ABOUT_THE_METHOD = {"convolution-unreliable"}  # which is chosen once


def links_of(study):
    """The links that `prices` lists, without the many days that it simulates."""
    graph = study._now.pricing.passes.network.graph
    return activity_labels(graph, np.flatnonzero(graph.activities.kind >= Kind.VEHICLE))


def random_change(study, rng):
    """Return a call that makes a trial of any kind. Small plans see the same event changed again and again."""
    plan, day, links = study.plan, study.plan.day, links_of(study)
    event, link = int(rng.integers(day.events)), links.row(int(rng.integers(len(links))), named=True)
    ends, number = (link["from_train"], link["to_train"]), link["to_train"]
    first, second = (plan.shifts[index] for index in rng.choice(len(plan.shifts), 2, replace=False))
    relief, new = day.station_at(day.ends(day.train_of[number])[0] + 1), f"n{len(plan.shifts)}"
    any_two, minimum_s = rng.choice(day.timetable.numbers, 2).tolist(), int(rng.integers(400))
    changes = [
        methodcaller("add_link", *any_two, minimum_s, max_wait_s=rng.choice([None, 100])),
        methodcaller("add_link", *ends, 100 * (minimum_s // 100)),
        methodcaller("remove_link", *ends, kind=link["kind"], station=link["station"], duty=link["duty"]),
        methodcaller("remove_link", *ends, kind=rng.choice([None, "vehicle", "crew", "connection"])),
        methodcaller("swap_tails", first.id, 1, second.id, 1),
        methodcaller(
            "set_minimum", ("dwell", "run")[event % 2], day.number_at(event), day.station_at(event), minimum_s
        ),
        methodcaller("set_minimum", "dwell", number, relief, minimum_s // 4),
        methodcaller("set_minimum", "turn", number, link["station"], minimum_s),
        methodcaller("replace_shifts", [first.id], [rs.Shift(first.id, [rs.Leg(number, relief, prepare_s=80)])]),
        methodcaller("replace_shifts", [], [rs.Shift(new, [rs.Leg(number, None, relief, finish_s=150)])]),
        methodcaller("replace_shifts", [first.id] if len(plan.shifts) > 4 else []),
    ]
    return changes[rng.integers(len(changes))]


def records(plan):
    t = plan.timetable
    return plan.shifts, plan.circulations, t.connections, t.headways, list(t.trains())


def findings(study):
    return [own for own in study.summary().diagnostics if own.code not in ABOUT_THE_METHOD]


def assert_alike(one, other):
    assert one.mean_delay_s == pytest.approx(other.mean_delay_s, rel=1e-4)
    assert one.punctuality == pytest.approx(other.punctuality, abs=1e-4)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("method", "delays"),
    [("convolution", ordinary_day()), ("simulation", RANDOM_DAY), ("simulation", ordinary_day(120))],
)
def test_a_chain_of_accepted_trials_equals_a_new_study(seed, method, delays):
    rng, options = np.random.default_rng(seed), {"method": method, "samples": 128}
    study = fresh = rs.Study(rs.Plan.build(**random_records(seed, trains=14)).with_rules(RULES), delays, **options)
    study = study.branch()  # the two go their own ways

    while study.version < 30:
        change = random_change(fresh, rng)
        trial, expected = change(study), change(fresh)
        assert (trial.ok, trial.diagnostics) == (expected.ok, expected.diagnostics)
        if trial.ok:
            study.accept(trial)
            fresh.accept(expected)
            fresh = rs.Study(replace(fresh.plan), delays, **options)
            assert_alike(trial, fresh)
            assert_alike(study, fresh)
            assert records(study.plan) == records(fresh.plan)
            assert (findings(study), study.plan.working_time) == (findings(fresh), fresh.plan.working_time)

    assert study.prices().equals(fresh.prices())
    links = *rng.choice(study.plan.day.timetable.numbers, (2, 100)).tolist(), 60
    assert study.price_links(*links) == pytest.approx(fresh.price_links(*links), rel=1e-3, abs=0.01)
    # A study that is forced to convolve takes delays as independent, which a forecast does not.
    forecast = rs.forecast(replace(study.plan), delays, **options)
    convolved = convolve(forecast._network, Request()).figures(study.plan.day.counted)
    figures = convolved if method == "convolution" else (forecast.mean_delay_s, forecast.punctuality)
    assert (study.mean_delay_s, study.punctuality) == pytest.approx(figures, rel=5e-4)


def crew_links(study, count):
    return links_of(study).filter(kind="crew").head(count).select("from_train", "to_train").rows()


def test_trials_and_accepts_never_build_the_graph(monkeypatch):
    plan = rs.Plan.build(**random_records(3, trains=14)).with_rules(RULES)
    study, rng = rs.Study(plan, RANDOM_DAY, method="simulation", samples=64), np.random.default_rng(3)
    changes = [random_change(study, rng) for _ in range(60)]
    monkeypatch.setattr(version, "checked", None)

    for change in changes:
        if (trial := change(study)).ok:
            study.accept(trial)

    assert study.version > 15 and not {"day", "crew", "vehicles"} & vars(study.plan).keys()


@pytest.mark.parametrize("method", ["convolution", "simulation"])
def test_older_versions_and_branches_outlast_rebuilding_and_packing(method, monkeypatch):
    monkeypatch.setattr(computed.Computed, "is_overgrown", property(lambda own: len(own.layer.events) > 4))
    for module in (store, computed):  # the first pass outgrows this, too
        monkeypatch.setattr(module, "with_room", lambda rows, width: store.empty_rows(rows + 50, rows * width))
    delays, options = ordinary_day(), {"method": method, "samples": 64}
    first = rs.Study(demo_plan("crew-cheap.xml"), delays, **options)
    links = crew_links(first, 25)

    def chain(own):
        study, versions = first.branch(), []
        for link in own:
            study.accept(study.remove_link(*link, kind="crew"))
            versions.append((study.branch(), study.remove_link(*links[24], kind="crew").summary()))
        return versions

    with ThreadPoolExecutor(3) as pool:
        chains = list(pool.map(chain, (links[:8], links[8:16], links[16:24])))

    for versions in chains:
        assert all(study.remove_link(*links[24], kind="crew").summary() == then for study, then in versions)
        last = versions[-1][0]
        assert last._now.computed.store is not first._now.computed.store
        assert last._now.base.graph is not first._now.base.graph
        assert_alike(last, fresh := rs.Study(replace(last.plan), delays, **options))
        assert_alike(*(own.remove_link(*links[24], kind="crew") for own in (pickle.loads(pickle.dumps(last)), fresh)))


def test_delay_follows_a_link_that_was_accepted_and_no_longer_one_that_went():
    plan = rs.Plan.build([train("1", "A 8:00, B 8:30"), train("2", "B 8:31, A 9:00")])
    study = rs.Study(plan, model(fixed("entry", 0)), method="simulation", samples=8)

    study.accept(study.add_link("1", "2", 60))
    linked = study.set_minimum("run", "1", "B", 1900)
    study.accept(study.remove_link("1", "2"))
    apart = study.set_minimum("run", "1", "B", 1900)

    assert (linked.total_change_s, apart.total_change_s) == pytest.approx((200, 100))
    assert codes(linked) == codes(apart) == ["run-too-short", "standing-delay"]
    assert "100.0 s on average" in linked.diagnostics[1].cause and "50.0 s on average" in apart.diagnostics[1].cause
