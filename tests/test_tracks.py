"""The tracks file, shared sections, and the tracks command."""

import datetime as dt
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import railslack as rs
from railslack.engine.plan.stations import nearest_stations
from tests.support import FIXTURES, cli

SHARED = rs.TrackSettings(share_sections=True)
HEADWAYS = rs.DelayModel(defaults={"headway_s": 120})


def train(number, calls, **more):
    """Make a train of "Aue 7:00, Berg 7:05-7:06"."""
    stops = [call.rsplit(" ", 1) for call in calls.split(", ")]
    return rs.Train(number, [rs.Stop(name, at.split("-")[0], at.split("-")[-1]) for name, at in stops], **more)


LOCAL = train("RB", "Aue 7:00, Berg 7:05, Celle 7:10, Dorf 7:15")
EXPRESS = train("RE", "Aue 7:06, Dorf 7:18")  # the three sections take equally long: Berg 7:10, Celle 7:14


def single(start, end, **more):
    return rs.TrackSettings(single_track=[{"between": (start, end), **more}])


def late(number, by_s):
    rule = rs.DelayRule(on="entry", train=number, distribution="histogram", values_s=[by_s], weights=[1])
    return rs.DelayModel(defaults={"running_margin": 0}, delay=[rule])


def mean_delays_s(plan, delays):
    table = rs.forecast(plan, delays, method="simulation", samples=2).by_train
    return dict(zip(table["train"], table["mean_delay_s"], strict=True))


def codes(plan, delays=None):
    return [d.code for d in rs.check(plan, delays).diagnostics]


@pytest.fixture
def timetable(tmp_path):
    return rs.write_plan(rs.Plan.build([LOCAL, EXPRESS, train("Back", "Dorf 7:20, Celle 7:25")]), tmp_path)[0]


@pytest.mark.parametrize(
    ("word", "offered"),
    [
        ("zurich hb", "'Zürich HB'?"),
        ("8503000", "'Zürich HB'?"),
        ("Oerlikon", "'Zürich Oerlikon'?"),
        ("Wintertur", "'Winterthur'?"),
        ("Zürich", "'Zürich HB' or 'Zürich Oerlikon'?"),
        ("Quux", "lists them all."),
    ],
)
def test_a_misspelt_station_gets_the_nearest_names(word, offered):
    t = rs.Plan.build([train("1", "Zürich HB 7:00, Zürich Oerlikon 7:05, Winterthur 7:20")]).timetable

    assert nearest_stations(word, replace(t, station_ids={"8503000": "Zürich HB"})).endswith(offered)


def test_every_unknown_station_of_a_tracks_file_is_an_error_on_its_line(timetable, tmp_path):
    (file := tmp_path / "tracks.toml").write_text(
        'turn_at = "aue"\n[[single_track]]\nbetween = ["Cele", "Dorf"]\n'
        '[[route]]\nbetween = ["Aue", "Dorf"]\nvia = "Burg"\ntrain = 7\n'
    )

    found = rs.check(rs.read_plan(timetable, tracks=file)).diagnostics

    assert [(d.code, d.line, d.fix) for d in found] == [
        ("unknown-station", line, f"Did you mean '{name}'?") for line, name in ((1, "Aue"), (2, "Celle"), (4, "Berg"))
    ]


def test_a_single_track_needs_two_stations_that_a_track_joins():
    plan = rs.Plan.build([LOCAL, train("Far", "X 7:00, Y 7:10")])

    assert codes(rs.with_tracks(plan, single("Aue", "Y"))) == ["no-track"]
    with pytest.raises(ValueError, match="named twice"):
        single("Aue", "Aue")


def test_an_opposing_train_waits_until_the_single_track_is_clear():
    # RB clears it at 7:15, and 60 s later is 240 s before Back leaves. Of 600 s, 360 s are passed on.
    plan = rs.Plan.build([LOCAL, train("Back", "Dorf 7:20, Celle 7:25")])

    assert mean_delays_s(plan, late("RB", 600))["Back"] == 0
    assert mean_delays_s(rs.with_tracks(plan, single("Celle", "Dorf")), late("RB", 600))["Back"] == 360


def test_an_express_waits_for_a_single_track_whose_ends_it_does_not_list():
    # Back passes Celle at about 7:24, so 13 min of RB's 20 min are taken up after it has cleared at 7:10 + 60 s.
    plan = rs.with_tracks(rs.Plan.build([LOCAL, train("Back", "Dorf 7:20, Aue 7:32")]), single("Berg", "Celle"))

    assert mean_delays_s(plan, late("RB", 1200))["Back"] == pytest.approx(420, abs=30)


def test_an_estimate_does_not_make_a_gap_too_short_but_a_meeting_is_named():
    def meeting(back):
        return rs.with_tracks(rs.Plan.build([LOCAL, train("Back", back)]), single("Berg", "Celle", clear_s=300))

    assert rs.check(meeting("Dorf 7:08, Aue 7:20")).standing_delay_s == 0
    assert "meeting-estimated" in codes(meeting("Dorf 7:03, Aue 7:15"))


def test_each_day_has_the_turns_of_its_own_trains():
    monday = dt.date(2026, 3, 2)
    trains = [
        train("Out", "Aue 7:00, Berg 7:10"),
        train("Back", "Berg 7:15, Aue 7:25", calendar=rs.Calendar("10", monday)),
        train("Back", "Berg 6:40, Aue 6:50", calendar=rs.Calendar("01", monday)),
        train("Late", "Berg 9:00, Aue 9:10"),
    ]
    plan = rs.with_tracks(rs.Plan.build(trains, date=monday + dt.timedelta(9)), single("Aue", "Berg"))

    def waits(days):
        own = replace(plan, date=monday + dt.timedelta(days))
        return {
            (own.day.number_at(a), own.day.number_at(b))
            for a, b in zip(own.links.source, own.links.target, strict=True)
        }

    assert waits(0) == {("Out", "Back"), ("Out", "Late")}
    assert waits(1) == {("Back", "Out"), ("Out", "Late")}
    assert waits(9) == {("Out", "Late")}


@pytest.mark.parametrize("period_s", [1800, None])
def test_a_single_track_closes_a_cycle_in_a_period(period_s):
    plan = rs.Plan.build([train("1", "Aue 0:00, Berg 0:10"), train("2", "Berg 0:15, Aue 0:25")], period_s=period_s)
    plan = rs.with_tracks(plan, single("Aue", "Berg"))

    result = rs.stability(plan, rs.DelayModel(defaults={"running_margin": 0}), period_s=1800)

    assert result.cycle_time_s == 2 * (600 + 60)


def test_new_settings_replace_the_old():
    plan = rs.Plan.build([LOCAL, EXPRESS, train("Back", "Dorf 7:20, Celle 7:25")])
    once = rs.with_tracks(plan, single("Celle", "Dorf"))

    assert rs.check(rs.with_tracks(once, single("Celle", "Dorf"))) == rs.check(once)
    assert rs.check(rs.with_tracks(once, rs.TrackSettings())) == rs.check(plan)


def test_on_shared_sections_an_express_is_held_behind_a_stopping_train():
    # RB reaches Dorf 600 s late, 180 s ahead of RE and with a headway of 120 s.
    plan, delays = rs.Plan.build([LOCAL, EXPRESS]), late("RB", 600)
    delays = rs.DelayModel(defaults={"running_margin": 0, "headway_s": 120}, delay=delays.delay)

    assert mean_delays_s(plan, delays)["RE"] == 0
    assert mean_delays_s(rs.with_tracks(plan, SHARED), delays)["RE"] == 540


def test_line_capacity_counts_the_expresses_of_a_shared_section():
    runs = [("RB", "Aue {h}:00, Berg {h}:05, Celle {h}:10"), ("RE", "Aue {h}:30, Celle {h}:38")]
    plan = rs.Plan.build([train(f"{name}{h}", calls.format(h=h)) for h in range(6, 11) for name, calls in runs])

    gaps = [
        rs.section_capacity(own, ("Aue", "Berg")).sections[0].trains for own in (plan, rs.with_tracks(plan, SHARED))
    ]

    assert gaps == [4, 9]


@pytest.mark.parametrize("seed", range(8))
def test_estimates_alone_change_no_delay_and_with_headways_make_nobody_late(seed):
    rng, names = np.random.default_rng(seed), list("ABCDEFG")
    trains = []
    for number in range(12):
        places = [0, *np.flatnonzero(rng.random(5) < (0.4 if number else 1)) + 1, 6]
        times_s = 60 * (rng.integers(400, 420) + np.cumsum([0, *(3 * np.diff(places) + rng.integers(0, 2))]))
        route = names[:: 1 if number % 3 else -1]
        stops = [
            rs.Stop(route[p], s, s, passing=0 < p < 6 and rng.random() < 0.2)
            for p, s in zip(places, times_s.tolist(), strict=True)
        ]
        trains.append(rs.Train(str(number), stops))
    plan = rs.Plan.build(trains)
    shared, first_run = rs.with_tracks(plan, SHARED), tuple(stop.station for stop in trains[1].stops[:2])
    fixed = {"distribution": "histogram", "weights": [1]}
    rules = [
        rs.DelayRule(on="run", share=0.3, mean_s=60),
        rs.DelayRule(on="run", station="G", values_s=[50], **fixed),
        rs.DelayRule(on="run", section=first_run, values_s=[90], minimum_s=100, **fixed),
        rs.DelayRule(on="dwell", values_s=[20], **fixed),
    ]

    before, after = (
        rs.forecast(own, rs.DelayModel(delay=rules), method="convolution", step_s=1) for own in (plan, shared)
    )

    assert shared.day.events > plan.day.events
    assert after.mean_delay_s == pytest.approx(before.mean_delay_s, abs=0.05)
    assert rs.check(shared, HEADWAYS).standing_delay_s == 0


def test_duties_keep_their_visits_where_a_train_passes_a_station_that_it_calls_at_later(tmp_path):
    there_and_back = train("1", "Aue 8:00, Celle 8:08-8:15, Berg 8:20-8:21, Aue 8:26")
    shifts = [rs.Shift("D1", [rs.Leg("1", to_station="Berg")]), rs.Shift("D2", [rs.Leg("1", "Berg", from_visit=1)])]
    plan = rs.with_tracks(rs.Plan.build([LOCAL, there_and_back], shifts=shifts), SHARED)
    timetable, crew = rs.write_plan(plan, tmp_path)

    for own in (plan, rs.read_plan(timetable, crew=crew)):
        (first,), (second,) = own.crew.legs.values()
        assert own.day.describe(first.arrival) == "1 arrives at Berg 08:20"
        assert own.day.describe(second.departure) == "1 leaves Berg 08:21"


def test_the_command_counts_every_train_over_a_section(timetable):
    result = json.loads(cli("tracks", timetable, "--json").stdout)

    assert result["stations"] == ["Aue", "Berg", "Celle", "Dorf"]
    assert [
        [own[key] for key in ("from", "to", "trains", "backward", "listing_both")] for own in result["sections"]
    ] == [
        ["Dorf", "Celle", 3, 2, 2],  # the list starts at the busier end
        ["Celle", "Berg", 2, 2, 1],
        ["Berg", "Aue", 2, 2, 1],
    ]


def test_between_two_stations_each_train_has_its_times(timetable):
    result = rs.tracks(rs.read_plan(timetable, share_sections=True), ("Dorf", "Berg"))

    assert [(own.from_station, own.to_station) for own in result.sections] == [("Dorf", "Celle"), ("Celle", "Berg")]
    assert [(p.train, p.entry_station, p.entry_estimated, p.exit_station) for p in result.passages] == [
        ("RB", "Berg", False, "Dorf"),
        ("RE", "Berg", True, "Dorf"),
        ("Back", "Dorf", False, "Celle"),
    ]
    assert "carries 3 trains, 2 of them all the way" in result.verdict
    with pytest.raises(rs.InputError, match="Did you mean 'Dorf'"):
        rs.tracks(rs.read_plan(timetable), ("dorf", "Berg"))


def test_the_lines_shown_for_an_unclear_route_decide_it(tmp_path):
    ways = [train(name, f"Aue 7:00, {name} 7:05, Dorf 7:10") for name in ("Berg", "Celle")]
    plan = rs.Plan.build([*ways, train("RE", "Aue 8:00, Dorf 8:08")])
    (route,) = rs.tracks(plan).unclear_routes

    for (via,), lines in zip(route.ways, route.settings, strict=True):
        (file := tmp_path / "tracks.toml").write_text(lines)
        decided = rs.tracks(rs.with_tracks(plan, rs.read_tracks(file)), ("Aue", via))
        assert (decided.trains, decided.unclear_routes) == (2, [])
    assert route.settings[1] in cli("tracks", rs.write_plan(plan, tmp_path)[0]).stdout


def test_a_batch_follows_the_tracks_file(timetable, tmp_path):
    (file := tmp_path / "tracks.toml").write_text('[[single_track]]\nbetween = ["Celle", "Dorf"]')
    options = ("--json", "--samples", "300", "--method", "simulation")

    (case,) = json.loads(cli("batch", timetable, "--tracks", file, "--workers", "1", *options).stdout)["cases"]
    with_file, without = (
        json.loads(cli("forecast", timetable, *own, *options).stdout) for own in (("--tracks", file), ())
    )

    assert case["mean_delay_s"] == with_file["mean_delay_s"] > without["mean_delay_s"]


def test_positions_survive_own_xml_and_railml_and_a_bad_one_is_named(timetable, tmp_path):
    stations = (
        '<station name="Aue" latitude="50.585" longitude="-12.7"/><station name="Berg" latitude="95" longitude="1"/>'
    )
    timetable.write_text(timetable.read_text().replace("<train ", stations + "<train ", 1))
    plan = rs.read_plan(timetable)

    copies = [rs.read_plan(rs.write_plan(plan, tmp_path / form, form)[0]) for form in ("xml", "railml")]

    assert [own.timetable.railway.coordinates for own in (plan, *copies)] == [{"Aue": (50.585, -12.7)}] * 3
    assert [(d.code, d.line) for d in plan.notes] == [("position-ignored", 3)]


def test_railml_tracks_join_neighbours_but_not_the_two_branches_of_a_switch(timetable, tmp_path):
    # Aue lies before a switch at 1 km, with Berg straight on and Celle on the branch.
    tracks = """<tracks><track id="main"><trackTopology><trackBegin pos="0"/><trackEnd pos="3000"/>
      <connections><switch pos="1000"><connection id="s" ref="b" orientation="outgoing"/></switch></connections>
      <crossSections><crossSection pos="100" ocpRef="ocp1"/><crossSection pos="2500" ocpRef="ocp2"/></crossSections>
    </trackTopology></track><track id="branch"><trackTopology>
      <trackBegin pos="0"><macroscopicNode ocpRef="ocp3"/></trackBegin>
      <trackEnd pos="700"><connection id="b" ref="s"/></trackEnd></trackTopology></track></tracks>"""
    (file,) = rs.write_plan(rs.read_plan(timetable), tmp_path / "plan.railml", "railml")
    file.write_text(file.read_text().replace("<operationControlPoints>", tracks + "<operationControlPoints>"))

    assert rs.read_plan(file).timetable.railway.neighbours == {("Aue", "Berg"): 2400, ("Aue", "Celle"): 1600}


@pytest.mark.parametrize(
    ("written", "degrees"), [(b"; 503036000; -71500000", (50.51, -7.25)), (b"; 507500000; 71500000", (50.75, 7.15))]
)
def test_vdv_positions_are_degrees_minutes_and_seconds_unless_they_cannot_be(written, degrees, tmp_path):
    file = shutil.copytree(FIXTURES / "vdv", tmp_path / "vdv") / "rec_ort.x10"
    ends = {b"atr": b"; ORT_POS_BREITE; ORT_POS_LAENGE", b"rec": written}
    file.write_bytes(b"\n".join(line + ends.get(line[:3], b"") for line in file.read_bytes().splitlines()))

    assert rs.read_plan(file.parent).timetable.railway.coordinates["Aue"] == pytest.approx(degrees)


def test_a_netex_station_lies_where_its_stop_place_does(tmp_path):
    file = shutil.copytree(FIXTURES / "netex/valley", tmp_path / "valley") / "shared.xml"
    centroid = "<Centroid><Location><Longitude>9.5</Longitude><Latitude>46.8</Latitude></Location></Centroid>"
    file.write_text(file.read_text("utf-8").replace("</StopPlace>", centroid + "</StopPlace>"), "utf-8")

    assert set(rs.read_plan(file.parent).timetable.railway.coordinates.values()) == {(46.8, 9.5)}


def test_the_sections_of_a_netzgrafik_are_its_tracks():
    t = rs.read_plan(FIXTURES / "netzgrafik.json").timetable
    runs = {
        frozenset((a.station, b.station)) for own in t.trains() for a, b in zip(own.stops, own.stops[1:], strict=False)
    }

    assert (set(map(frozenset, t.railway.neighbours)), t.railway.coordinates) == (runs, {})
