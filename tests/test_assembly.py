"""The rules that hold for all exchange formats, on what a reader might say."""

import datetime as dt
from dataclasses import replace
from math import nan

import numpy as np
import pytest

import railslack as rs
from railslack.engine.plan.timetable import TimetableBuilder, timetable_of
from railslack.io.assembly.plan import settled
from railslack.io.contents import Block, Contents, Coupled, Stretch, Through
from tests.random_plans import random_records
from tests.support import cli, cli_json, codes, fixed, model, routes, said, train, work, write

MONDAY, TUESDAY = dt.date(2026, 3, 2), dt.date(2026, 3, 3)
HERE = rs.Leg("1").origin


def plan_of(trains, date=None, connections=(), **contents):
    t = timetable_of(trains, connections) if isinstance(trains, list) else trains
    own = settled(Contents(t, is_export=True, **contents), found := [], date)
    return rs.Plan(own.timetable, tuple(own.circulations), tuple(own.shifts), date, notes=tuple(found))


def mean_s(plan, late, **defaults):
    return rs.forecast(plan, model(fixed("entry", 600, train=[late]), **defaults), method="simulation").mean_delay_s


def whole(index):
    return Stretch(index, 0, 1)


@pytest.mark.parametrize("days", [(("1", MONDAY), ("1", TUESDAY)), (("1000000",), ("0100000",)), None])
@pytest.mark.parametrize("kind", ["connection", "through", "legs"])
def test_a_link_into_the_next_day_passes_its_delay_on(kind, days):
    evening, morning = (rs.Calendar(*own) for own in days) if days else (None, None)
    trains = [train("1", "A 23:30, B 23:55", calendar=evening), train("2", "B 0:05, C 0:30", calendar=morning)]
    link = {
        "connection": {"connections": [rs.Connection("1", "2", "B", min_transfer_s=180)]},
        "through": {"through": [Through(whole(0), whole(1), HERE, 180, overrules_block=True)]},
        "legs": {"shifts": [rs.Shift("d", [rs.Leg("1"), rs.Leg("2", prepare_s=180)], calendar=evening)]},
    }[kind]
    plan = plan_of(trains, MONDAY, **link)

    assert routes(plan) == {"1": "A 23:30, B 23:55", "2": "B 24:05, C 24:30"}
    assert mean_s(plan, "1") == pytest.approx((600 + 180) / 2)  # 10 min between them, of which 7 are slack
    assert "2 at 00:05" in said(plan, "past-midnight")


def test_the_day_ends_at_the_longest_pause_of_the_block_that_is_reached():
    times = [
        "A 23:00, B 23:55",
        "B 0:05, A 0:30",
        "A 0:40, B 1:10",
        "B 1:50, A 2:30",
        "A 2:35, B 12:10",
        "B 12:20, A 13:00",
    ]
    shift = rs.Shift("d", [rs.Leg("2"), rs.Task("break", 60), rs.Leg("3")], sign_on_s=1800, sign_off_s=9600)
    plan = plan_of(
        [train(str(number), route) for number, route in enumerate(times)],
        through=[Through(whole(0), whole(1), HERE)],
        blocks=[Block("u", list(map(whole, range(1, 6))), HERE)],
        shifts=[shift],
    )

    assert [own[2:7] for own in routes(plan).values()] == ["23:00", "24:05", "24:40", "01:50", "02:35", "12:20"]
    assert "2 to 3" in said(plan, "link-across-days") and rs.check(plan).links["vehicle"] == 4
    assert work(plan) == {"d+1d": ["2 A-B"], "d": ["break 60", "3 B-A"]}
    assert [(s.sign_on_s, s.sign_off_s) for s in plan.shifts] == [(86_400 + 1800, None), (None, 9600)]


def test_a_unit_that_rests_overnight_passes_nothing_on_and_moves_nothing():
    plan = plan_of(
        [train("1", "A 22:00, B 23:00"), train("2", "B 5:00, A 6:00")], through=[Through(whole(0), whole(1), HERE)]
    )

    assert routes(plan)["2"] == "B 05:00, A 06:00" and mean_s(plan, "1") == 300
    assert "1 to 2" in said(plan, "link-across-days")


def test_a_train_that_starts_on_the_eve_runs_with_the_day_before_and_keeps_its_link():
    t = timetable_of(
        [
            train(n, r, calendar=rs.Calendar("1", TUESDAY))
            for n, r in (("1", "A 23:50, B 24:20"), ("2", "B 24:30, A 25:00"))
        ]
    )
    t = replace(t, arrival_s=t.arrival_s - 86_400, departure_s=t.departure_s - 86_400)
    plan = plan_of(t, MONDAY, blocks=[Block("u", [whole(0), whole(1)], HERE)])

    assert routes(plan) == {"1": "A 23:50, B 24:20", "2": "B 24:30, A 25:00"} and len(plan.links) == 1


def sparse(**trains):
    """Stops as station, arrival and departure in minutes, least run and least dwell in seconds."""
    builder = TimetableBuilder()
    for number, stops in trains.items():
        builder.add(number, [(name, 60 * a, 60 * d, run_s, dwell_s, False, 0) for name, a, d, run_s, dwell_s in stops])
    return builder


def test_a_lone_time_has_the_least_dwell_beside_it_and_not_on_top():
    stops = [("A", nan, 0, nan, nan), ("B", nan, 5, nan, 60), ("C", 10, nan, nan, 120), ("D", nan, 15, nan, 60)]
    plan = plan_of(sparse(x=stops).build())

    assert routes(plan) == {"x": "A 00:00, B 00:04 00:05, C 00:10 00:12, D 00:15"}
    assert rs.check(plan).standing_delay_s == 0


def test_stops_without_a_time_leave_their_train_and_all_that_names_them():
    none = nan, nan
    builder = sparse(
        x=[
            ("A", *none, *none),
            ("B", 5, 6, *none),
            ("C", *none, 100, 20),
            ("D", nan, 15, 200, nan),
            ("E", *none, *none),
        ],
        y=[("E", nan, 30, *none), ("A", 40, nan, *none)],
        z=[("E", nan, 30, *none), ("A", *none, *none)],
    )
    builder.connections.append(rs.Connection("x", "y", "E"))
    shifts = [rs.Shift("d", [rs.Leg("x", "B", "E"), rs.Leg("y")])]
    plan = plan_of(builder.build(), blocks=[Block("u", [Stretch(0, 0, 4), whole(1)], HERE)], shifts=shifts)
    report = rs.check(plan)

    assert routes(plan) == {"x": "B 00:06, D 00:15", "y": "E 00:30, A 00:40"}
    assert plan.timetable.min_run_s[1] == 100 + 20 + 200
    assert report.ok and report.links == {"vehicle": 1, "crew": 1, "connection": 0, "headway": 0}
    assert work(plan) == {"d": ["x B-D", "unlisted way 0", "y E-A"]}
    assert "x at A, x at E" in said(plan, "train-shortened") and "z has no arrival" in said(plan, "train-left-out")
    assert "x to y" in said(plan, "reference-ignored")


@pytest.mark.parametrize("headway_s", [0, 120])
@pytest.mark.parametrize("late", ["main", "wing"])
@pytest.mark.parametrize("starts_there", [False, True])
def test_coupled_trains_wait_for_each_other(starts_there, late, headway_s):
    wing = train("wing", "B 8:33, A 9:00" if starts_there else "D 8:00, B 8:30 8:33, A 9:00")
    coupled = Coupled(Stretch(0, 1, 2), whole(1) if starts_there else Stretch(1, 1, 2), HERE)
    plan = plan_of([train("main", "C 8:00, B 8:30 8:33, A 9:00"), wing], coupled=[coupled])

    result = rs.forecast(plan, model(fixed("entry", 600, train=[late]), headway_s=headway_s), method="simulation")
    assert result.by_event.filter(station="A")["mean_delay_s"].to_list() == [600, 600]


@pytest.mark.parametrize(
    ("day", "route", "minutes"),
    [
        (dt.date(2026, 3, 29), "A 1:50, B 3:10", 20),  # 2:00 becomes 3:00
        (dt.date(2026, 3, 28), "A 23:00, B 30:00", 360),
        (dt.date(2026, 10, 25), "A 2:50, B 2:10", 20),  # 3:00 becomes 2:00
        (dt.date(2026, 10, 24), "A 23:00, B 30:00", 480),
        (dt.date(2026, 10, 25), "A 8:00, B 9:00", 60),
    ],
)
def test_a_train_planned_for_the_night_when_clocks_change_has_its_true_running_time(day, route, minutes):
    plan = plan_of([train("1", route, calendar=rs.Calendar("1", day))], timezone="Europe/Berlin")

    assert np.diff(plan.day.planned_s).tolist() == [60 * minutes]


def test_a_nightly_train_keeps_its_running_time_with_a_warning():
    plans = [
        plan_of([train("1", "A 1:50, B 3:10")], dt.date(2026, 3, day), timezone="Europe/Berlin") for day in (27, 29)
    ]

    assert [np.diff(plan.day.planned_s).tolist() for plan in plans] == [[4800], [4800]]
    assert ["clocks-change" in codes(plan) for plan in plans] == [False, True]


def test_what_was_left_out_stands_beside_the_verdict_and_strict_refuses(tmp_path):
    parts = "".join(
        f'<trainPart id="{name}"><ocpsTT><ocpTT ocpRef="A"><times departure="08:00:00"/></ocpTT>'
        f'<ocpTT ocpRef="B"><times arrival="{arrival}"/></ocpTT></ocpsTT></trainPart>'
        for name, arrival in (("sound", "08:30:00"), ("backwards", "07:30:00"))
    )
    path = write(tmp_path, "plan.xml", f"<railml><timetable><trainParts>{parts}</trainParts></timetable></railml>")

    first_lines = cli("forecast", path, "--report", tmp_path / "r.html").stdout.split("\n\n")[0]
    assert "of arrivals" in first_lines and "trains are left out" in first_lines
    assert "</h1>\n<p><em>Faulty trains" in (tmp_path / "r.html").read_text(encoding="utf-8")
    refused = cli_json("forecast", path, "--strict", status=1)["diagnostics"]
    assert [d["code"] for d in refused if d["severity"] == "error"] == ["train-left-out"]


def test_the_standing_delay_names_its_causes_by_their_share():
    # The turn lacks 5 min, and makes two arrivals that late. The run of 3 lacks 1 min. So 660 s over 4 arrivals.
    slow = rs.Train("3", [rs.Stop("X", departure="8:00"), rs.Stop("Y", arrival="8:10", min_run_s=660)])
    trains = [train("1", "A 8:00, B 8:30"), train("2", "B 8:35, C 8:45 8:46, A 9:00"), slow]
    unit = rs.Circulation("u", [rs.Leg("1"), rs.Leg("2", min_turn_s=600)])
    report = rs.check(rs.Plan.build(trains, circulations=[unit]), model())

    assert report.standing_delay_s == 660 / 4
    assert said(report, "standing-delay").endswith(
        "the turn before 2 leaves B 08:35 lacks 5 min (91%); the run before 3 arrives at Y 08:10 lacks 1 min (9%)."
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_standing_delay_is_a_forecast_without_primary_delays(seed):
    plan = rs.Plan.build(**random_records(seed, trains=20))
    least_s = np.random.default_rng(seed).choice([nan, nan, 900], len(plan.timetable.station))
    plan = replace(plan, timetable=replace(plan.timetable, min_run_s=least_s))
    calm = model(running_margin=0.03, headway_s=120)
    forecast = rs.forecast(plan, calm, method="simulation", samples=2)

    assert rs.check(plan, calm).standing_delay_s == pytest.approx(forecast.mean_delay_s, abs=1e-3)
    assert forecast.mean_delay_s > 0
