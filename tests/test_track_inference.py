import pickle
import random
import shutil
import zipfile
from cmath import rect
from dataclasses import replace
from itertools import pairwise
from math import cos, nan, radians

import numpy as np
import pytest

import railslack as rs
from benchmarks import tracks as accuracy
from railslack.engine.diagnostics import Origin
from railslack.engine.plan.railway import Railway, TrackSettings
from railslack.engine.plan.timetable import timetable_of
from railslack.engine.tracks.approaches import REACH_M, approaches, bulge_m
from railslack.engine.tracks.network import OpenRoute, Section, tracks_of
from railslack.engine.tracks.passing import with_passing_points
from tests.support import cli, codes, outside, write


def run(number, route, **options):
    """run("1", "A 5 B 4 C"): stations, and the minutes between them."""
    words, time_s, stops = route.split(), 8 * 3600, []
    for index in range(0, len(words), 2):
        time_s += 60 * float(words[index - 1]) if index else 0
        times = (time_s if index else None, time_s if index < len(words) - 1 else None)
        stops.append(rs.Stop(words[index].strip("()"), *times, passing=words[index].startswith("(")))
    return rs.Train(number, stops, **options)


def degrees(km):
    return 50 + km.imag / 111.195, 8 + km.real / 111.195 / cos(radians(50))


def drawn(*corners_km, step_km=0.1):
    lines = (np.linspace(a, b, max(2, round(abs(b - a) / step_km))) for a, b in pairwise(map(complex, corners_km)))
    return np.array([degrees(point) for line in lines for point in line])


def timetable(*trains, km=None, shapes=None, neighbours=None, **settings):
    """Trains given as text are numbered from 1. Places are in km, with north as the imaginary part."""
    trains = [run(str(number), own) if isinstance(own, str) else own for number, own in enumerate(trains, 1)]
    origins = tuple(Origin("tracks.toml", line) for line in range(1, 9))
    railway = Railway(
        {name: degrees(complex(place)) for name, place in (km or {}).items()},
        {tuple(ends): metres for ends, metres in (neighbours or {}).items()},
        shapes or {},
        {number: number for number in shapes or {}},
        TrackSettings(**settings).read_from(origins, ()) if settings else None,
    )
    return replace(timetable_of(trains), railway=railway)


def ways(t, source=None):
    """Each train with all that it passes: {"1": "A B C"}."""
    tracks = tracks_of(source or t)
    paths, found = tracks.paths(t), {}
    for stop, train in enumerate(t.stop_train):
        passed = [tracks.stations[index] for index in paths.station[paths.first[stop] : paths.first[stop + 1]]]
        found.setdefault(t.numbers[train], []).extend([*passed, t.stations[t.station[stop]]])
    return {number: " ".join(own) for number, own in found.items()}


def sections(text):
    return set(map(Section, text.split()))


LOCAL = "A 4 B 6 C 10 D"
TWO_ROUTES = "A 5 B 5 C 5 Z", "A 5 P 5 Q 6 Z"


def test_an_express_passes_the_stopping_trains_stations_in_their_proportions():
    t = timetable(LOCAL, "D 15 A")
    tracks = tracks_of(t)

    assert tracks.run_s == {Section("AB"): 240, Section("BC"): 360, Section("CD"): 600}
    assert ways(t)["2"] == "D C B A"
    assert tracks.paths(t).share.tolist() == [10 / 20, 16 / 20]
    assert (set(tracks.basis.values()), tracks.open_routes, tracks.diagnostics) == ({"running times"}, [], [])


@pytest.mark.parametrize(
    ("trains", "expected"),
    [
        pytest.param(["A 3 B 3 C 5 E", "A 5 C 3 D 3 E"], "AB BC CD DE", id="no train lists every station"),
        pytest.param(["A 3 B 3 C", "C 5 A"], "AB BC", id="a stop in one direction"),
        pytest.param(["A 5 B", "B 5 C", "C 5 A"], "AB BC CA", id="a triangle"),
        pytest.param(["A 3 B 3 N", "C 3 B 3 N", "A 6 C"], "AB BC BN AC", id="a slow third side"),
        pytest.param(["A 3 B 3 C 3 D 3 E 3 A"], "AB BC CD DE EA", id="a ring"),
        pytest.param(["A 8 B 1 C", "A 7 C"], "AB BC", id="an express quicker than one section"),
        pytest.param(["A 4 B 4 C", "A 7 C 4 B"], "AB BC", id="a train that passes and comes back"),
        pytest.param(["A 0 B 0 C 1 D", "A 0 C", "A 1 D"], "AB BC CD", id="no running time"),
        pytest.param(["A 4 A 4 B"], "AB", id="one station twice"),
        pytest.param(["A 3 (J) 3 B", "A 7 B"], "AJ JB", id="a listed passing point"),
        pytest.param(["A 10 B 10 C 10 D", "A 9 D"], "AB BC CD AD", id="a high-speed line"),
    ],
)
def test_sections_follow_from_the_running_times(trains, expected):
    assert set(tracks_of(timetable(*trains)).run_s) == sections(expected)


@pytest.mark.parametrize("missing", [[1], [1, 2], [5], [0, 1, 2, 3, 4, 5]])
def test_missing_times_leave_the_order_of_the_stops(missing):
    t = timetable(LOCAL, "A 15 D")
    t.arrival_s[missing] = t.departure_s[missing] = nan

    assert ways(t)["2"] == "A B C D"
    assert np.all(np.diff([0, *tracks_of(t).paths(t).share, 1]) > 0)


def test_a_timetable_without_trains_has_no_tracks():
    tracks = tracks_of(t := timetable())

    assert (tracks.run_s, tracks.paths(t).first.tolist(), tracks.between("A", "B")) == ({}, [0], set())


def test_the_running_time_tells_two_routes_apart():
    t = timetable("A 5 B 5 Z", "A 10 P 10 Q 10 Z", "A 8 Z", "A 25 Z")

    assert [ways(t)[number] for number in "34"] == ["A B Z", "A P Q Z"]
    # A train may be given far more time than it needs, but never far less.
    assert tracks_of(t).open_routes == [OpenRoute(("A", "Z"), ("P", "Q"), ("B",), 1)]


def test_a_slow_train_keeps_to_the_old_line_beside_a_fast_one():
    t = timetable("A 10 B 10 C 10 D", "A 9 D", "A 26 D")
    tracks = tracks_of(t)

    assert [ways(t)[number] for number in "23"] == ["A D", "A B C D"]
    assert (tracks.run_s[Section("AD")], tracks.open_routes) == (540, [OpenRoute(("A", "D"), ("B", "C"), (), 1)])


def test_a_lone_train_that_is_far_too_quick_is_doubted_and_leads_no_other_astray():
    t = timetable("A 2 C", "A 14 D", *[LOCAL] * 120)

    assert ways(t)["2"] == "A B C D"
    assert tracks_of(t).open_routes[0] == OpenRoute(("A", "C"), (), ("B",), 1)


def test_two_plausible_routes_are_named_with_the_setting_that_decides():
    tracks = tracks_of(timetable(*TWO_ROUTES, "Y 5 A 12 Z", "Z 12 A"))

    assert tracks.open_routes == [OpenRoute(("A", "Z"), ("B", "C"), ("P", "Q"), 2)]
    (doubt,) = tracks.doubts(sections("PQ"))
    assert doubt.code == "route-unclear"
    assert "2 trains" in doubt.cause and "taken to be via B, C, but may be via P, Q" in doubt.cause
    assert '[[route]] between = ["A", "Z"] via = ["P", "Q"]' in doubt.fix
    assert tracks.doubts(sections("YA")) == []


def test_the_narrowest_setting_decides_and_one_station_is_enough():
    route = [
        {"between": ("A", "Z"), "via": ("P", "Q")},
        {"between": ("Z", "A"), "via": ("C",), "line": ("IC",)},
        {"between": ("A", "Z"), "via": (), "train": ("5",)},
    ]
    trains = "Z 12 A", run("4", "A 12 Z", line="IC"), run("5", "A 12 Z", line="IC")
    t = timetable(*TWO_ROUTES, *trains, route=route)
    tracks = tracks_of(t)

    assert [ways(t)[number] for number in "345"] == ["Z Q P A", "A B C Z", "A Z"]
    assert (tracks.open_routes, tracks.diagnostics, tracks.basis[Section("AZ")]) == ([], [], "settings")
    assert tracks.between("A", "Z") == sections("AP PQ QZ")


def test_a_setting_puts_a_junction_between_stations():
    t = timetable(LOCAL, "A 20 X", route=[{"between": ("A", "X"), "via": ("C",)}])

    assert ways(t)["2"] == "A B C X"
    assert tracks_of(t).basis[Section("CX")] == "settings"


def test_faulty_settings_are_located_and_offer_the_nearest_name():
    route = [
        {"between": ("Aue", "Celle"), "via": ("Berk",)},
        {"between": ("Aue", "Berg"), "via": (), "line": ("RE 11",)},
        {"between": ("Aue", "Dorf"), "via": ()},
    ]
    single = [{"between": ("Aue", "Cele")}, {"between": ("Aue", "Dorf")}]
    t = timetable(run("1", "Aue 4 Berg 4 Celle", line="RE 1"), "Dorf 4 Eck", route=route, single_track=single)

    found = sorted(tracks_of(t).diagnostics, key=lambda d: d.line)

    kinds = ["unknown-station", "route-unused", "route-unused", "unknown-station", "route-unused"]
    assert [(d.line, d.code) for d in found] == list(enumerate(kinds, 1))
    assert [found[at].fix.split("'")[1] for at in (0, 1, 3)] == ["Berg", "RE 1", "Celle"]


def test_a_bus_neither_makes_nor_takes_sections():
    buses = run("b", "A 30 D", category="Bus"), run("c", "A 2 X 2 B", category="bus")
    tracks = tracks_of(t := timetable(LOCAL, *buses))

    assert set(tracks.run_s) == sections("AB BC CD")
    assert (ways(t)["b"], tracks.on_track(t).tolist()) == ("A D", [True, False, False])
    assert set(tracks_of(timetable(*buses)).run_s) == sections("AD AX XB")


def test_a_train_does_not_run_over_the_metro_but_its_empty_run_does():
    trains = run("m", "A 2 B 2 C", category="metro"), run("r", "A 4 C 9 X", category="rail")
    found = ways(timetable(*trains, run("e", "B 2 C 3 A", category="deadhead")))

    assert (found["r"], found["e"]) == ("A C X", "B C B A")


def test_infrastructure_gives_stations_that_no_train_lists():
    t = timetable("A 8 B", neighbours={"AJ": 1000, "JB": 3000, "JX": nan})
    tracks = tracks_of(t)

    assert (tracks.stations, ways(t)["1"]) == (["A", "B", "J", "X"], "A J B")
    assert tracks.paths(t).share.tolist() == pytest.approx([1 / 4])
    assert tracks.basis == dict.fromkeys(sections("AJ JB JX"), "infrastructure")


def test_infrastructure_holds_against_the_running_times():
    t = timetable("A 4 B 4 C", "A 7 C", neighbours={"AB": nan, "BC": nan, "AC": nan})

    assert ways(t)["2"] == "A C"


def test_coordinates_sort_the_stations_of_trains_that_take_turns_to_stop():
    km = {name: 2 * index + 0.1j * (index % 3) for index, name in enumerate("ABCDEFG")}
    tracks = tracks_of(timetable("A 3 B 4 D 4 F 3 G", "A 4 C 4 E 4 G", km=km))

    assert set(tracks.run_s) == sections("AB BC CD DE EF FG")


def test_coordinates_show_where_an_express_leaves_the_line():
    t = timetable("A 4 B 4 C 4 D", "A 12 X", km={"A": 0, "B": 4, "C": 8, "D": 12, "X": 13 + 3j})
    tracks = tracks_of(t)

    assert ways(t)["2"] == "A B C X"
    assert tracks.basis[Section("CX")] == "coordinates"
    assert tracks.open_routes == [OpenRoute(("A", "X"), ("B", "C"), (), 1)]


def test_coordinates_rule_out_a_long_way_round():
    assert ways(timetable("A 5 B 5 C", "A 10 C", km={"A": 0, "B": 1 + 5j, "C": 2}))["2"] == "A C"


KM = {"A": 0, "B": 4, "C": 8, "D": 12}


def test_shapes_send_trains_with_the_same_stops_and_times_different_ways():
    north = drawn(0, 4 + 2j, 8 + 2j, 12)
    shapes = {"1": drawn(0, 12), "2": north, "3": drawn(0, 12), "4": north, "5": drawn(0, 6 - 2j, 12)}
    t = timetable(LOCAL, "A 6 P 7 Q 7 D", *["A 15 D"] * 3, km=KM | {"P": 4 + 2j, "Q": 8 + 2j}, shapes=shapes)

    assert [ways(t)[number] for number in "345"] == ["A B C D", "A P Q D", "A D"]
    assert tracks_of(t).open_routes == []


@pytest.mark.parametrize(
    ("other", "km"),
    [
        pytest.param("P 3 Q 3 R", {"P": 6 - 3j, "Q": 6, "R": 6 + 3j}, id="crossing"),
        pytest.param("P 3 Q 3 R", {"P": 2 + 0.02j, "Q": 6 + 0.02j, "R": 10 + 0.02j}, id="alongside"),
        pytest.param("B 3 Q 3 R", {"Q": 4.5 + 0.08j, "R": 7 + 2j}, id="just past a junction"),
        pytest.param("B 3 Q", {"Q": 6 + 0.02j}, id="a terminus beside the line"),
    ],
)
def test_a_shape_does_not_collect_the_stations_of_another_line(other, km):
    shapes = {"1": drawn(0, 12), "2": drawn(0, 12), "3": drawn(*((KM | km)[name] for name in other.split()[::2]))}

    assert ways(timetable(LOCAL, "A 15 D", other, km=KM | km, shapes=shapes))["2"] == "A B C D"


@pytest.mark.parametrize(
    ("express", "shape", "expected"),
    [
        pytest.param("A 15 D", drawn(0, 12, step_km=99), "A B C D", id="a ruled line"),
        pytest.param("A 15 D", drawn(0, 2 + 0.5j, 6 + 0.7j, 10 + 0.5j, 12, step_km=99), "A B C D", id="coarse"),
        pytest.param("D 15 A", drawn(0, 4 + 1j, 8 + 1j, 12), "D C B A", id="drawn backwards"),
        pytest.param("A 15 D 12 B", drawn(0, 4 + 1j, 8 + 1j, 12, 8 + 1j, 4 + 1j, 0), "A B C D C B", id="out and back"),
        pytest.param("A 15 D 15 A", drawn(0, 4 + 1j, 8 + 1j, 12, 6 - 4j, 0), "A B C D A", id="a loop"),
        pytest.param("A 15 X", drawn(0, 4 + 1j, 6 + 1j, 6 + 9j), "A B X", id="a junction between stations"),
    ],
)
def test_awkward_shapes(express, shape, expected):
    km = {"A": 0, "B": 4 + 1j, "C": 8 + 1j, "D": 12, "X": 6 + 9j}
    shapes = {"1": drawn(0, 4 + 1j, 8 + 1j, 12), "2": shape}

    assert ways(timetable(LOCAL, express, km=km, shapes=shapes))["2"] == expected


def test_a_shape_that_lies_elsewhere_is_reported_and_done_without():
    t = timetable(LOCAL, "A 15 D", km=KM, shapes={"2": drawn(0, 12)[:, ::-1]})

    assert (ways(t)["2"], codes(tracks_of(t))) == ("A B C D", ["geometry-ignored"])


def test_between_takes_one_side_of_a_ring_and_tells_of_the_other():
    tracks = tracks_of(timetable("A 3 B 3 C 3 D 4 E 3 F 3 A 3 B 3 C 3 D", "D 9 X", "Y 3 Z"))

    assert tracks.between("D", "A") == sections("AB BC CD")
    assert "The one via B, C is meant here, and not the one via F, E" in tracks.doubts(sections("AB BC CD"))[0].cause
    assert (tracks.between("B", "X"), tracks.doubts(sections("BC"))) == (sections("BC CD DX"), [])
    assert tracks.between("A", "Z") == tracks.between("A", "A") == tracks.between("A", "?") == set()


def test_trains_keep_their_way_when_they_are_repeated_cut_or_list_more():
    source = timetable(*TWO_ROUTES, "A 12 Z", "A 12 Z", route=[{"between": ("A", "Z"), "via": ("Q",), "train": ("4",)}])
    later = timetable(run("4@08:00", "A 12 Z"), run("4@09:00'", "A 9 Q"), run("3'", "A 30 Z"), run("new", "P 9 Z"))

    assert list(ways(later, source).values()) == ["A P Q Z", "A P Q", "A B C Z", "P Q Z"]
    listed, _ = with_passing_points(source, tracks := tracks_of(source))
    assert (ways(listed, source), len(tracks.paths(listed).station)) == (ways(source), 0)


def test_trains_of_one_number_keep_their_own_ways():
    t = timetable("A 5 B 5 Z", "A 10 P 10 Q 10 Z", run("9", "A 8 Z"), run("9", "A 25 Z"))

    assert ways(t)["9"] == "A B Z A P Q Z"


def random_railway(seed):
    """A tree of winding lines with a stopping train each, and expresses from its root. Returns their true ways too."""
    rng = random.Random(seed)
    km, heading, from_root, locals_ = {"0": 0j}, {"0": 0.0}, {"0": ["0"]}, []
    forks = set()
    for _ in range(6):
        start = rng.choice([name for name in km if name not in forks])
        forks.add(start)
        line, angle = [start], heading[start] + rng.choice([-1, 1]) * rng.uniform(0.6, 1.1)
        for _ in range(rng.randint(2, 7)):
            angle += rng.uniform(-0.25, 0.25)
            km[name := str(len(km))] = km[line[-1]] + rect(rng.uniform(2, 6), angle)
            heading[name], from_root[name] = angle, [*from_root[line[-1]], name]
            line.append(name)
        locals_.append(from_root[line[-1]])
    true = locals_ + [from_root[name][:: rng.choice([-1, 1])] for name in rng.sample(list(km)[1:], 10)]
    trains = []
    for index, way in enumerate(true):
        words, minutes = [way[0]], 1.0
        for a, b in pairwise(way):
            minutes += abs(km[a] - km[b]) * 0.6
            if index < len(locals_) or b == way[-1] or rng.random() < 0.3:
                words += [str(round(minutes * rng.uniform(1, 1.1))), b]
                minutes = 1.0
        trains.append(" ".join(words))
    return trains, km, {str(number): way for number, way in enumerate(true, 1)}


@pytest.mark.parametrize("evidence", ["shapes", "coordinates", "times"])
@pytest.mark.parametrize("seed", range(12))
def test_the_true_ways_of_a_random_railway_come_back(seed, evidence):
    trains, km, true = random_railway(seed)
    shapes = {number: drawn(*(km[name] for name in way)) for number, way in true.items() if evidence == "shapes"}

    found = ways(timetable(*trains, km=None if evidence == "times" else km, shapes=shapes))

    assert found == {number: " ".join(way) for number, way in true.items()}


@pytest.mark.parametrize("seed", range(5))
def test_approaches_agree_with_measuring_every_piece(seed):
    rng = np.random.default_rng(seed)
    lines = [np.cumsum(rng.uniform(20, 900, n) * np.exp(1j * np.cumsum(rng.normal(0, 0.4, n)))) for n in (2, 9, 40, 17)]
    spots = rng.choice(np.concatenate(lines), 60) + rng.normal(0, 200, 60) + 1j * rng.normal(0, 200, 60)

    found = approaches(np.concatenate(lines), [len(line) for line in lines], dict(enumerate(spots)))

    for line, near in zip(lines, found, strict=True):
        expected = {}
        for station, spot in enumerate(spots):
            for a, b in pairwise(line):
                off_m = np.abs(np.linspace(a, b, 2000) - spot).min()
                if off_m <= REACH_M + bulge_m(abs(b - a)):
                    expected[station] = min(off_m, expected.get(station, off_m))
        nearest = {own.station: own.off_m for own in sorted(near, key=lambda own: -own.off_m)}
        assert nearest == pytest.approx(expected, abs=0.3)


@pytest.fixture
def feed(tmp_path):
    """Only its shape says that the express, which repeats, runs through Berg."""
    (folder := tmp_path / "feed").mkdir()
    points = "".join(f"s,{north},{east},{index}\n" for index, (north, east) in enumerate(drawn(0, 4, 5, 5 + 9j)))
    places = {"Aue": 0, "Berg": 4, "Celle": 8, "Dorf": 5 + 9j}
    files = {
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "".join("{},{},{},{}\n".format(name[0], name, *degrees(complex(km))) for name, km in places.items()),
        "routes": "route_id,route_type\nr,2\n",
        "trips": "trip_id,route_id,service_id,shape_id\nslow,r,all,\nfast,r,all,s\n",
        "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n"
        "slow,1,A,8:00,8:00\nslow,2,B,8:04,8:04\nslow,3,C,8:08,8:08\nfast,1,A,9:00,9:00\nfast,2,D,9:10,9:10\n",
        "frequencies": "trip_id,start_time,end_time,headway_secs\nfast,9:00,10:00,1800\n",
        "shapes": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + points,
    }
    for name, text in files.items():
        write(folder, f"{name}.txt", text)
    return folder


def packed(feed):
    with zipfile.ZipFile(feed.parent / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in feed.iterdir():
            archive.write(path, path.name)
    return feed.parent / "feed.zip"


def edit(feed, name, change):
    write(feed, name, "\n".join(change((feed / name).read_text().splitlines())) + "\n")


@pytest.mark.parametrize("is_packed", [False, True])
def test_a_feeds_shapes_survive_pickling_and_the_loss_of_the_file(feed, is_packed):
    stored = pickle.dumps(rs.read_plan(packed(feed) if is_packed else feed))
    shutil.rmtree(feed.parent)
    t = pickle.loads(stored).timetable

    assert t.railway.coordinates["Berg"] == degrees(4 + 0j)
    assert ways(t) == {"slow": "Aue Berg Celle", "fast@09:00": "Aue Berg Dorf", "fast@09:30": "Aue Berg Dorf"}
    assert tracks_of(t).diagnostics == []


@pytest.mark.parametrize(
    ("name", "change", "way", "places"),
    [
        ("shapes.txt", lambda rows: [rows[0], *rows[:0:-1]], "Aue Berg Dorf", []),
        ("shapes.txt", lambda rows: [row.replace(",", " ; ") for row in rows], "Aue Berg Dorf", []),
        ("shapes.txt", lambda rows: [*rows[:3], "s,north,8,2", "s,0,0,3", *rows[5:]], "Aue Berg Dorf", [("shapes", 4)]),
        ("shapes.txt", lambda rows: ["shape_id,x,y,z", *rows[1:]], "Aue Dorf", [("shapes", 1)]),
        ("shapes.txt", lambda rows: rows[:1], "Aue Dorf", [("trips", 3)]),
        ("shapes.txt", lambda rows: [], "Aue Dorf", [("shapes", None)]),
        ("stops.txt", lambda rows: [*rows[:3], "C,Celle,0,0", rows[4]], "Aue Berg Dorf", [("stops", 4)]),
        ("stops.txt", lambda rows: [*rows[:3], "C,Celle,here,8", rows[4]], "Aue Berg Dorf", [("stops", 4)]),
        ("stops.txt", lambda rows: [*rows[:3], "C,Celle,8.1,50", rows[4]], "Aue Berg Dorf", [("stops", 4)]),
    ],
)
def test_bad_geometry_is_reported_with_the_tracks_and_troubles_nothing_else(feed, name, change, way, places):
    edit(feed, name, change)
    plan = rs.read_plan(feed)

    found = tracks_of(plan.timetable).diagnostics

    assert "geometry-ignored" not in codes(plan)
    assert [(d.code, d.file, d.line) for d in found] == [
        ("geometry-ignored", str(feed / f"{file}.txt"), line) for file, line in places
    ]
    assert ways(plan.timetable)["fast@09:00"] == way


def test_damaged_shapes_in_an_archive_are_reported(feed):
    path = packed(feed)
    with zipfile.ZipFile(path) as archive:
        at = archive.getinfo("shapes.txt").header_offset + 200
    path.write_bytes(path.read_bytes()[:at] + bytes(20) + path.read_bytes()[at + 20 :])

    (found,) = tracks_of(rs.read_plan(path).timetable).diagnostics

    assert "cannot be unpacked" in found.cause and "The shapes are not used" in found.cause


def test_a_written_feed_keeps_the_coordinates(feed, tmp_path):
    cli("convert", feed, "--to", "gtfs", "--out", tmp_path / "again")

    assert rs.read_plan(tmp_path / "again").timetable.railway.coordinates == {
        name: degrees(complex(km)) for name, km in {"Aue": 0, "Berg": 4, "Celle": 8, "Dorf": 5 + 9j}.items()
    }


def test_closures_on_long_island_reach_the_trains_that_the_shapes_show():
    rows = list(accuracy.lirr_errors(outside("gtfs/lirr.zip")))

    assert [trains for evidence, _, trains, _ in rows if evidence == "shapes"] == [267, 564, 165, 186, 118]
    for evidence, ends, trains, wrong in rows:
        # Trains with the same line, stops and times run through Locust Manor or past it; only shapes tell which.
        if evidence == "shapes" or ends[0] != "Locust Manor":
            assert wrong <= (0.02 if evidence == "shapes" else 0.1) * trains


def test_without_shapes_the_two_routes_from_jamaica_are_left_open():
    t = rs.read_plan(outside("gtfs/lirr.zip")).timetable
    tracks = tracks_of(replace(t, railway=Railway(t.railway.coordinates)))

    doubts = tracks.doubts(tracks.between("Locust Manor", "Laurelton"))

    assert any("St. Albans" in doubt.cause and "Locust Manor" in doubt.cause for doubt in doubts)


@pytest.mark.parametrize("name", ["BART", "LA Metro", "Dresden", "Swiss Netzgrafik", "Mumbai"])
def test_other_railways_come_back_from_less(name):
    whole = rs.read_plan(outside(accuracy.SOURCES[name])).timetable
    truth = dict(accuracy.crossing(tracks_of(whole), whole))

    assert max(accuracy.share_wrong(truth, accuracy.thinned(t)) for _, t in accuracy.with_less(whole)) < 0.05
