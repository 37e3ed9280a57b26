"""Measures on a whole day: tracks, hours, duties, buses and the plans that are handed over."""

import datetime as dt
from itertools import combinations, pairwise

import numpy as np
import pytest

import railslack as rs
from railslack.engine.clock import format_clock, parse_clock
from railslack.results import Measures
from tests.support import bengaluru, cli, cli_json, codes, model, outside, refusal, routes, said, train, work, write

CLOSURE = {"kind": "closure", "between": ["B", "C"]}
SLOW = {"kind": "slow_zone", "between": ["B", "C"], "extra_s": 60}


def at(number, route, later_min, **options):
    calls = [call.split() for call in route.split(", ")]
    moved = (
        " ".join([name, *(format_clock(parse_clock(t) + 60 * later_min) for t in times)]) for name, *times in calls
    )
    return train(number, ", ".join(moved), **options)


def shuttle(hours=range(6, 12), lines=("L", "L"), more=(), **plan):
    """One unit runs A-B-C-D and back every hour, 8 min a section."""
    trains = [
        own
        for hour in hours
        for own in (
            at(f"E{hour}", "A 0:00, B 0:08, C 0:16, D 0:24", 60 * hour, line=lines[0]),
            at(f"W{hour}", "D 0:30, C 0:38, B 0:46, A 0:54", 60 * hour, line=lines[1]),
        )
    ]
    plan.setdefault("circulations", [rs.Circulation("u", [rs.Leg(own.number) for own in trains])])
    return rs.Plan.build([*trains, *more], **plan)


def rate(plan, *variants, delays=None, **options):
    given = [Measures(name=f"v{i}", measure=own) if isinstance(own, list) else own for i, own in enumerate(variants, 1)]
    return rs.replacement(plan, given, delays or model(), samples=2, **options)


def legs(duties):
    return {duty.id: [item.train for item in duty.items if isinstance(item, rs.Leg)] for duty in duties}


def test_an_express_that_lists_neither_station_is_stopped_by_the_closure():
    result = rate(shuttle(more=[train("X", "A 7:10, D 7:30")]), [CLOSURE])

    assert "X" in result.variants[1].affected_trains
    assert "X" not in routes(result.plans[1])
    assert result.changed_trains().filter(train="X").select("change", "from_station", "to_station").rows() == [
        ("cancelled", "A", "D")
    ]


def test_a_slowed_express_lists_both_stations_and_keeps_its_times():
    result = rate(shuttle(more=[train("X", "A 7:10, D 7:31")]), [SLOW | {"time_of_day": ["7:10", "7:20"]}])

    (express,) = (own for own in result.plans[1].timetable.trains() if own.number == "X")
    assert result.variants[1].affected_trains == ["X"]  # it enters at 7:17; E7 has entered at 7:08
    assert routes(result.plans[1])["X"] == "A 07:10, B 07:17, C 07:24, D 07:31"
    assert [(stop.passing, stop.min_run_s) for stop in express.stops[1:]] == [(True, None), (True, 480), (False, None)]


def test_a_fitted_minimum_does_not_undo_a_slow_zone():
    delays = model({"on": "run", "share": 0, "minimum_s": 450})

    (step, *_) = rate(shuttle(), [SLOW], delays=delays).variants[1].cannot_run_as_planned

    assert (step.minimum_s, step.slack_s) == (510, -30)


@pytest.mark.parametrize(
    ("measure", "affected"),
    [
        (CLOSURE, ["W7", "E8"]),
        (SLOW | {"one_way": True}, ["E8"]),
        ({"kind": "single_track", "between": ["B", "C"]}, ["W7", "E8"]),
        ({"kind": "skip_stop", "station": "B"}, ["W7", "E8"]),
        ({"kind": "short_turn", "line": "L", "at": "C", "instead_of": "D"}, ["E8", "W8"]),
        ({"kind": "cancel", "line": "L"}, ["E8", "W8"]),
        ({"kind": "retime", "line": "L", "by_s": 60}, ["E8", "W8"]),
    ],
)
def test_a_measure_holds_for_the_trains_that_enter_its_place_in_its_hours(measure, affected):
    assert rate(shuttle(), [measure | {"time_of_day": ["7:35", "8:35"]}]).variants[1].affected_trains == affected


def test_hours_run_over_midnight_and_unroll_a_period():
    hourly = shuttle(hours=[0], period_s=3600)

    result = rate(hourly, [CLOSURE | {"time_of_day": ["22:00", "6:00"]}])

    assert result.variants[1].affected_trains == ["E0", "W0"]
    assert sorted(result.changed_trains()["departure"]) == ["05:00", "05:30", "22:00", "22:30", "23:00", "23:30"]
    assert not 6 * 3600 <= result.core_start_s < 22 * 3600 - 1800


def test_a_branch_train_waits_for_the_single_track_that_it_shares():
    branch = [train("N", "X 7:02, C 7:10, B 7:18"), train("M", "X 7:04, C 7:12, B 7:20")]

    variant = rate(shuttle(more=branch), [{"kind": "single_track", "between": ["B", "D"]}]).variants[1]

    # E7 leaves B-C at 7:16, and both wait for it, with a minute to clear.
    assert [(s.from_train, s.to_train, s.slack_s) for s in variant.cannot_run_as_planned] == [
        ("E7", "N", -420),
        ("E7", "M", -300),
    ]


def test_a_sparse_branch_and_a_day_without_any_period_are_rated():
    branch = [train("P1", "D 7:03, Y 7:20"), train("P2", "Y 9:41, D 9:58")]
    closure = [{"kind": "closure", "between": ["D", "Y"]}]

    both, alone = rate(shuttle(more=branch), closure), rate(rs.Plan.build(branch), closure)

    assert (both.variants[1].affected_trains, both.variants[0].core_share) == (["P1", "P2"], 12 / 14)
    assert both.variants[1].service_intention_index == 1 > both.variants[1].passenger_index
    assert (alone.variants[1].day_trains, alone.variants[1].lost_journeys, alone.variants[1].punctuality) == (
        0,
        1,
        None,
    )


def test_trains_turn_at_a_stop_and_not_at_a_junction():
    through = [rs.Stop("A", None, "7:00"), rs.Stop("B", "7:05", "7:06"), rs.Stop("J", "7:08", "7:08", passing=True)]
    plan = rs.Plan.build([rs.Train("1", [*through, rs.Stop("C", "7:15", "7:16"), rs.Stop("D", "7:20")])])

    result = rate(plan, [{"kind": "closure", "between": ["J", "C"]}])

    assert routes(result.plans[1]) == {"1": "A 07:00, B 07:05", "1'": "C 07:16, D 07:20"}
    assert "J is no place to turn" in said(result, "turned-earlier")


@pytest.mark.parametrize("lines", [("L", "L"), ("east", "west")])
def test_units_turn_at_the_closure_and_the_far_side_is_reported(lines):
    result = rate(shuttle(range(6, 10), lines), [CLOSURE | {"time_of_day": ["7:00", "9:00"]}])

    # The only unit is at A when the track closes, so the far side needs another.
    assert legs(result.plans[1].circulations) == {
        "u": ["E6", "W6", "E7", "W7'", "E8", "W8'", "E9", "W9"],
        "u#2": ["E7'", "W7", "E8'", "W8"],
    }
    assert [(u.needs, u.train, u.station, u.time) for u in result.variants[1].uncovered] == [
        ("unit", "E7'", "C", "07:16")
    ]
    assert "W8 C 08:38" in said(result, "duty-not-closed")
    assert "It needs 1 unit brought" in result.verdict


def test_turns_are_inferred_where_each_direction_is_a_line():
    plan = shuttle(lines=("east", "west"), circulations=[]).with_inferred_turns()

    assert (len(plan.circulations), rs.stability(plan).units) == (1, 1)


def test_a_core_whose_trains_do_not_repeat_is_not_rated(tmp_path):
    def with_shifts(step_min):
        return rs.Plan.build(
            [
                at(f"{way}{hour}", route, 60 * hour + step_min * (hour - 6))
                for hour in range(6, 12)
                for way, route in (("E", "A 0:00, B 0:08, C 0:16, D 0:24"), ("W", "D 0:30, C 0:38, B 0:46, A 0:54"))
            ],
            name=f"by {step_min}",
        )

    drifting = rate(shuttle(), with_shifts(2), start_s=8 * 3600)
    regular = rate(shuttle(), with_shifts(0), start_s=8 * 3600)

    assert [(v.core_share, v.core_left_out) for v in drifting.variants] == [(1, 0), (0, 2)]
    assert "core is not rated" in drifting.verdict
    assert "too low in: by 2" in said(drifting, "trains-do-not-repeat")
    rs.write_report(drifting, tmp_path / "r.html")
    assert ">not rated<" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "core has no cycle" in regular.verdict
    assert "trains-do-not-repeat" not in codes(regular)


def test_a_crew_keeps_its_break_and_its_sign_off_when_trains_are_cancelled():
    items = [rs.Leg("E6"), rs.Leg("W6"), rs.Leg("E7"), rs.Task("break", 300), rs.Leg("W7"), rs.Leg("E8")]
    plan = shuttle(range(6, 9), shifts=[rs.Shift("s", items, sign_on_s=21_000, sign_off_s=31_000)])

    variant = rate(plan, [{"kind": "cancel", "train": "E7"}, {"kind": "cancel", "train": "W7"}]).plans[1]

    assert work(variant) == {"s": ["E6 A-D", "W6 D-A", "break 300", "E8 A-D"]}
    assert (variant.shifts[0].sign_on_s, variant.shifts[0].sign_off_s) == (21_000, 31_000)


def test_cancelling_costs_the_wait_that_the_papers_index_does_not_see():
    trains = [at(f"E{n}", "A 0:00, B 0:10, C 0:20", 15 * n, line="L") for n in range(4)]

    result = rate(rs.Plan.build(trains, period_s=3600), [{"kind": "cancel", "train": ["E1", "E2", "E3"]}], [SLOW])

    # Rides of 10, 10 and 20 min; the mean wait grows from 7.5 to 30 min.
    assert result.variants[1].service_intention_index == 1
    assert result.variants[1].passenger_index == pytest.approx((40 / 3 + 7.5) / (40 / 3 + 30), abs=0.02)
    assert result.recommended == "v2"


def test_a_timetable_that_differs_only_in_the_evening_is_cut_there():
    normal = shuttle(range(6, 23))
    evening = rate(normal, [CLOSURE | {"time_of_day": ["19:00", "24:00"]}]).plans[1]

    result = rate(normal, evening, [SLOW])

    assert (len(result.variants[1].affected_trains), result.recommended) == (8, "v2")
    assert result.core_start_s >= 19 * 3600
    assert result.variants[1].service_intention_index < 0.5


@pytest.mark.parametrize("period_s", [3600, None])
def test_a_train_that_leaves_before_its_unit_arrives_is_neither_better_nor_chosen(period_s):
    plan = shuttle([0] if period_s else range(6, 12), period_s=period_s)
    early = [{"kind": "retime", "train": "W0" if period_s else "W7", "by_s": -420}]

    result = rate(plan, early, delays=model(running_margin=0.1, min_turn_s=60))

    variant = result.variants[1]
    assert (variant.can_run, result.recommended, variant.cannot_run_as_planned[0].slack_s) == (False, None, -60)
    assert max(variant.service_intention_index, variant.passenger_index) <= 1


def test_a_connection_that_a_retiming_undoes_is_dropped_aloud():
    feeder = train("F", "X 6:50, B 7:05")
    plan = shuttle(more=[feeder], connections=[rs.Connection("F", "E7", "B", min_transfer_s=120)])

    result = rate(plan, [{"kind": "retime", "train": "F", "by_s": 120}])

    assert (result.plans[1].timetable.connections, "F → E7" in said(result, "link-dropped")) == ((), True)


def test_buses_take_clock_times_or_a_headway():
    bus = {"kind": "bus", "line": "EV", "stations": ["B", "C"], "run_s": [600]}
    once = bus | {"departures": ["6:12"], "departures_back": ["3:00"]}
    often = bus | {"headway_s": 1800, "time_of_day": ["7:10", "8:30"]}

    result = rate(shuttle(), [CLOSURE, once], [often, CLOSURE])

    assert routes(result.plans[1])["EV 1"] == "B 06:12, C 06:22"
    assert "03:00" in said(result, "bus-times")
    assert result.changed_trains(2).filter(change="added")["departure"].to_list() == ["07:10", "07:40", "08:10"] * 2
    assert result.recommended == "v2"


@pytest.mark.parametrize(
    "measure",
    [
        {"kind": "bus", "line": "EV", "stations": ["B", "c"], "run_s": [60], "headway_s": 600},
        {"kind": "closure", "between": ["B", "c"]},
        {"kind": "short_turn", "line": "L", "at": "c", "instead_of": "D"},
    ],
)
def test_a_misspelt_station_is_blamed_and_gets_the_nearest_name(measure):
    assert refusal(rate, shuttle(), [measure]).diagnostics[0].fix == "The timetable has no 'c'. Did you mean 'C'?"


def test_one_misspelt_train_among_several_is_not_passed_over():
    result = rate(shuttle(), [{"kind": "cancel", "train": ["E7", "W77"]}])

    assert "holds only in part" in said(result, "measure-matches-nothing")


@pytest.mark.parametrize("period_s", [None, 86_400])
def test_the_links_of_other_days_stay_out_and_the_written_plan_runs_on_its_day_only(period_s, tmp_path):
    trains = [
        own
        for name, days in (("wk", rs.Calendar("1111100")), ("we", rs.Calendar("0000011")))
        for own in (
            train(f"1{name}", "B 8:00, C 8:20", calendar=days),
            train(f"2{name}", "C 8:30, D 8:50", calendar=days),
        )
    ]
    connections = [rs.Connection(f"1{name}", f"2{name}", "C") for name in ("wk", "we")]
    result = rate(rs.Plan.build(trains, connections=connections, date=dt.date(2026, 3, 2)), [SLOW], period_s=period_s)

    rs.write_variants(result, tmp_path)

    assert (result.variants[1].trains, rs.check(rs.read_plan(tmp_path / "v1")).links["connection"]) == (2, 1)
    assert "no-trains" in codes(rs.check(rs.read_plan(tmp_path / "v1", date="2026-03-03")))


@pytest.mark.parametrize(
    ("form", "file"),
    [("xml", ""), ("csv", ""), ("xlsx", "timetable.xlsx"), ("railml", "timetable.railml"), ("gtfs", "gtfs.zip")],
)
def test_a_variant_is_handed_over_in_every_form(form, file, tmp_path):
    rs.write_plan(shuttle(date=dt.date(2026, 3, 2)), tmp_path / "normal")
    measures = write(tmp_path, "m.toml", 'name = "../B/C shut"\n[[measure]]\nkind = "closure"\nbetween = ["B", "C"]')

    cli("replacement", tmp_path / "normal", measures, "--samples", 2, "--out", tmp_path / "out", "--to", form)

    folder = tmp_path / "out" / "B-C-shut"
    found = cli_json("check", folder / file)
    assert (found["trains"], found["links"]["vehicle"]) == (24, 22)
    assert 'E6,L,06:00,cut,B,C,,"E6, E6\'"' in (folder / "changes.csv").read_text()


def random_day(rng):
    """Units shuttle on A to F, some trains skip stops, and crews change units at the ends."""
    trains, units, shifts = [], [], []
    for unit in range(4):
        time_s, way, own = 6 * 3600 + int(rng.integers(0, 60)) * 60, int(rng.choice([1, -1])), []
        for trip in range(6):
            stops = []
            for index, name in enumerate("ABCDEF"[::way]):
                if index in (0, 5) or unit == 0 or rng.random() < 0.7:
                    stops.append(rs.Stop(name, time_s, time_s := time_s + 60))
                time_s += 300
            own.append(rs.Train(f"{unit}.{trip}", stops))
            way, time_s = -way, time_s + int(rng.integers(0, 10)) * 60
        trains += own
        units.append(rs.Circulation(f"u{unit}", [rs.Leg(t.number) for t in own]))
        shifts += [
            rs.Shift(f"s{unit}{half}", [rs.Leg(t.number, prepare_s=60) for t in own[3 * half : 3 * half + 3]])
            for half in (0, 1)
        ]
    return rs.Plan.build(trains, circulations=units, shifts=shifts)


def crossings(plan, times_s, ends):
    """Each train's way over the section, by plain interpolation between its stops."""
    day, found = plan.day, []
    for number, index in day.train_of.items():
        events = range(day.first_event[index], day.first_event[index + 1])
        for a, b in pairwise(events):
            x, y = ("ABCDEF".index(day.station_at(event)) for event in (a, b))
            if min(x, y) <= ends[0] and max(x, y) >= ends[1]:
                found.append(
                    (number, y > x, *sorted(times_s[a] + (times_s[b] - times_s[a]) * (e - x) / (y - x) for e in ends))
                )
    return found


@pytest.mark.parametrize("seed", range(12))
def test_on_random_days_nothing_crosses_a_closure_and_every_run_keeps_a_unit_and_a_driver(seed):
    rng = np.random.default_rng(seed)
    normal, place = random_day(rng), int(rng.integers(0, 5))
    site = {"between": list("ABCDEF"[place : place + 2]), "time_of_day": ["7:00", "9:00"]}

    result = rate(normal, [{"kind": "closure", **site}], [{"kind": "single_track", **site}])

    def inside(plan, times_s):
        return [c for c in crossings(plan, times_s, (place, place + 1)) if 7 * 3600 + 120 < c[2] < 9 * 3600 - 120]

    closed, single = result.plans[1:]
    assert {c[0] for c in inside(normal, normal.day.planned_s)} <= set(result.variants[1].affected_trains)
    assert inside(closed, closed.day.planned_s) == []
    assert [
        d
        for d in rs.check(closed, model()).diagnostics
        if d.severity != "info" and d.code not in ("not-covered", "duty-not-closed")
    ] == []
    for placed in (closed.vehicles.legs, closed.crew.legs):
        runs = sorted(run for own in placed.values() for leg in own for run in range(leg.departure, leg.arrival, 2))
        assert runs == list(range(0, closed.day.events, 2))
    real = rs.forecast(single, model(), method="simulation", samples=2).by_event["mean_delay_s"].to_numpy()
    held = [
        c
        for c in crossings(single, single.day.planned_s + real, (place, place + 1))
        if c[0] in result.variants[2].affected_trains
    ]
    held = [c for c in held if c[0] in {own[0] for own in inside(single, single.day.planned_s)}]
    assert len(held) > 4
    assert [(a, b) for a, b in combinations(held, 2) if a[1] != b[1] and max(a[2], b[2]) < min(a[3], b[3]) + 59] == []


def test_a_closure_on_a_real_crew_plan_leaves_a_plan_that_passes_the_check():
    plan = bengaluru()
    route = [row[0] for row in max(map(plan.day.timetable.rows, range(20)), key=len)]

    result = rate(plan, [{"kind": "closure", "between": route[3:5], "time_of_day": ["11:00", "14:00"]}])

    report = rs.check(result.plans[1])
    assert (report.ok, "section-without-driver" in codes(report)) == (True, "section-without-driver" in codes(plan))
    assert 0 < len(result.variants[1].uncovered) < len(result.variants[1].affected_trains) / 2


def test_a_closure_on_the_long_island_rail_road_meets_the_expresses():
    plan = rs.read_plan(outside("gtfs/lirr.zip"), date="2025-09-03")

    result = rate(plan, [{"kind": "closure", "between": ["New Hyde Park", "Merillon Avenue"]}])

    assert len(result.variants[1].affected_trains) == pytest.approx(267, rel=0.02)


def test_a_short_turn_follows_the_route_of_its_own_trains():
    slow = [at(f"S{hour}", "A 0:00, B 0:10, C 0:30, D 0:50", 60 * hour, line="S") for hour in range(6, 9)]
    fast = [at(f"F{hour}", "A 0:05, B 0:15, X 0:20, D 0:25", 60 * hour, line="F") for hour in range(6, 9)]

    result = rate(rs.Plan.build([*slow, *fast]), [{"kind": "short_turn", "at": "B", "instead_of": "D", "line": "S"}])

    assert result.changed_trains().select("train", "from_station", "to_station").rows() == [
        (own.number, "B", "D") for own in slow
    ]


def test_one_train_on_a_short_cut_does_not_make_it_the_track_between_two_stations():
    plan = shuttle(range(6, 18), more=[train("X", "A 5:00, D 5:02")])

    assert len(rate(plan, [{"kind": "closure", "between": ["A", "C"]}]).variants[1].affected_trains) == 24


def test_a_bus_of_the_source_runs_past_a_closure():
    bus = train("bus", "B 7:00, C 7:20", category="bus")

    assert "bus" in routes(rate(shuttle(more=[bus]), [CLOSURE]).plans[1])


def test_a_moved_train_meets_others_on_the_single_track_of_a_tracks_file():
    plan = rs.with_tracks(shuttle(circulations=[]), rs.TrackSettings(single_track=[{"between": ("B", "C")}]))

    normal, moved = rate(plan, [{"kind": "retime", "train": "E7", "by_s": 1980}]).variants

    # E7 now enters at 7:41, and W7 is on the track until 7:46.
    assert (normal.cannot_run_as_planned, [step.slack_s for step in moved.cannot_run_as_planned]) == ([], [-360])
    assert "link-dropped" not in codes(moved)


def test_an_express_and_a_stopping_train_take_turns_on_a_single_track_of_several_sections():
    plan = rs.Plan.build([train("S", "A 7:00, B 7:08, C 7:16, D 7:24"), train("X", "D 7:10, A 7:30")])

    variant = rate(plan, [{"kind": "single_track", "between": ["A", "D"]}]).variants[1]

    assert [step.slack_s for step in variant.cannot_run_as_planned] == [-900]
