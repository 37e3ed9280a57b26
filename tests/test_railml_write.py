import datetime as dt
from dataclasses import replace

import pytest
from lxml import etree

import railslack as rs
from railslack.io.formats.railml.write import not_held, write_railml
from tests.random_plans import random_records
from tests.support import FIXTURES, bengaluru, codes, demo_plan, outside, refusal, routes, train

WEEK = dt.date(2026, 3, 2)


def links(plan):
    day, own = plan.day, plan.links

    def event(index):
        return (day.number_at(index), day.station_at(index), day.planned_s[index]) if index >= 0 else ()

    columns = own.kind.tolist(), map(event, own.source), map(event, own.target), map(str, own.minimum_s), own.max_wait_s
    return sorted(zip(*columns, strict=True))


def awkward():
    """A loop, units that change in mid-run, tasks, a night, and one number on two kinds of day."""
    trains = [
        train("1 <&>", "A 8:00, B 8:10 8:12, C 8:20 8:21, B 8:30 8:31, D 8:40", headway_s=90),
        train("2", "B 8:45, A 9:00", calendar=rs.Calendar("1111100"), category="RB", line="RB 1"),
        train("2", "B 8:50, A 9:05", calendar=rs.Calendar("0000011", WEEK)),
        train("3", "C 23:50, A 24:20:00.5"),
        train("4", "A 24:40, B 25:00"),
    ]
    loop = trains[0].number
    items = [rs.Task("x", 60), rs.Leg(loop, None, "B", to_visit=2), rs.Leg("2", min_turn_s=200)]
    items += [rs.Task("empty run", 900), rs.Leg("3"), rs.Task("standBy", 120), rs.Leg("4")]
    units = [rs.Circulation("U", items), rs.Circulation("V", [rs.Leg(loop, None, "C"), rs.Leg(loop, "C")])]
    waits = [rs.Connection(loop, "2", "B", feeder_visit=1, min_transfer_s=60, max_wait_s=0)]
    return rs.Plan.build(trains, circulations=units, connections=waits, headways=[rs.Headway(loop, "4", "A", 60)])


PLANS = {
    "demo": demo_plan,
    "own": lambda: rs.read_plan(FIXTURES / "own"),
    "branch": lambda: rs.read_plan(FIXTURES / "railml" / "branch.xml"),
    "awkward": awkward,
    "bengaluru": bengaluru,
    "dresden": lambda: rs.read_plan(outside("railml/fbs-dresden.xml")),
    "la-metro": lambda: rs.read_plan(outside("gtfs/la-metro.zip")),
    **{f"random-{seed}": lambda seed=seed: rs.Plan.build(**random_records(seed)) for seed in range(5)},
}


@pytest.mark.parametrize("name", PLANS)
def test_a_written_plan_has_the_same_links_and_forecast(name, tmp_path):
    plan = PLANS[name]()
    again = rs.read_plan(*write_railml(plan, tmp_path / "plan.xml"))

    one, other = (rs.forecast(own, method="simulation", samples=20, seed=1) for own in (plan, again))
    assert (links(again), other.mean_delay_s, other.punctuality) == (links(plan), one.mean_delay_s, one.punctuality)
    assert [replace(s, calendar=None) for s in again.shifts] == [replace(s, calendar=None) for s in plan.shifts]


@pytest.mark.parametrize("offset", range(-1, 9))
def test_all_days_are_written(offset, tmp_path):
    date = WEEK + dt.timedelta(offset)
    plan, again = replace(awkward(), date=date), rs.read_plan(*write_railml(awkward(), tmp_path / "p.xml"), date=date)

    assert (routes(again), links(again)) == (routes(plan), links(plan))


def test_only_what_railml_lacks_goes_into_the_extension(tmp_path):
    plain = PLANS["branch"]()
    (path,) = write_railml(plain, tmp_path / "plain.xml")

    assert {etree.QName(e).namespace for e in etree.parse(path).iter()} == {"https://www.railml.org/schemas/2018"}
    assert not_held(plain) == []
    assert [text.split(",")[0] for text in not_held(demo_plan())] == ["crew shifts", "the longest waits of connections"]


def test_what_cannot_be_written_is_refused_and_leaves_no_file(tmp_path):
    one = train("1", "A 8:00, B 8:10")
    plans = {
        "not-converted": rs.Plan.build([one], period_s=3600),
        "bad-value": rs.Plan.build([replace(one, number="\x07")]),
        "unknown-train": rs.Plan.build([one], circulations=[rs.Circulation("U", [rs.Leg("9")])]),
    }

    assert [codes(refusal(write_railml, plan, tmp_path / "p.xml")) for plan in plans.values()] == [[c] for c in plans]
    assert list(tmp_path.iterdir()) == []
