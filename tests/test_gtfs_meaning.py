"""What the GTFS and TODS references say, on feeds of a few trips."""

import datetime as dt
import shutil
import zipfile

import pytest

import railslack as rs
from railslack.engine.plan.links import Kind
from tests.support import codes, fixed, model, refusal, routes, said, work, write
from tests.test_gtfs import errors, links

MONDAY, TUESDAY, SATURDAY = "2026-03-02", "2026-03-03", "2026-03-07"
STOPS = "stop_id,stop_name,parent_station\nA,A,\nB,B,\nC,C,\nD,D,\nE,E,\nH,Hub,\nh1,Hub 1,H\nh2,Hub 2,H"
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date"
SERVICES = f"{WEEK}\nall,1,1,1,1,1,1,1,20260302,20260315\nwork,1,1,1,1,1,0,0,20260302,20260315"
TRANSFERS = (
    "from_stop_id,to_stop_id,from_route_id,to_route_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time\n"
)
EVENTS = (
    "service_id,run_id,event_sequence,block_id,event_type,trip_id,start_location,start_time,end_location,end_time\n"
)
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
ASSIGNMENTS = "date,service_id,block_id,vehicle_id\n"
FEEDER, BRANCH = "in x: A 8:00, B 8:30", "on y: B 8:35, C 9:00"


@pytest.fixture
def feed(tmp_path):
    """feed("1 x work U: A 8:00, B 8:10 8:12 -pickup, C 8:20") has trip 1 of route x and block U on working days."""

    def make(*trips, folder="feed", **files):
        heads, calls = ["trip_id,route_id,service_id,block_id"], []
        for trip in trips:
            head, _, route = trip.partition(": ")
            heads.append(",".join(head.split() + ["", "x", "all", ""][len(head.split()) :]))
            for sequence, call in enumerate(route.split(", ")):
                stop, *times = [word for word in call.split() if word[0] != "-"]
                closed = [str(int(mark in call)) for mark in ("-pickup", "-drop")]
                calls.append(",".join([head.split()[0], str(sequence), stop, *(times * 2 or ["", ""])[:2], *closed]))
        header = "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type"
        usual = {"stops": STOPS, "calendar": SERVICES, "routes": "route_id,route_type\nx,2\ny,2\nz,2\nbus,3"}
        (path := tmp_path / folder).mkdir(parents=True)
        for name, text in (
            usual | {"trips": "\n".join(heads), "stop_times": "\n".join([header, *calls])} | files
        ).items():
            write(path, f"{name}.txt", text)
        return path

    return make


def read(path, date=MONDAY, **options):
    plan = rs.read_plan(path, date=date, **options)
    assert errors(plan) == []
    return plan


def mean_delay_s(plan, late, **defaults):
    """When one train starts 600 s late."""
    return pytest.approx(rs.forecast(plan, model(fixed("entry", 600, train=late), **defaults)).mean_delay_s, abs=0.01)


@pytest.mark.parametrize("span", ["20000101,20991231", "00010101,99991231", "19700101,20260320", "20260302,99991231"])
@pytest.mark.parametrize("date", [MONDAY, None])
def test_a_calendar_with_a_far_start_or_no_end_holds(feed, span, date):
    plan = read(feed(FEEDER, BRANCH, calendar=f"{WEEK}\nall,1,1,1,1,1,1,1,{span}"), date)

    assert list(routes(plan)) == ["in", "on"]
    assert "calendar-incomplete" in codes(plan)


def test_beside_an_endless_service_the_busiest_day_is_found_among_the_real_ones(feed):
    calendar = f"{WEEK}\nall,1,1,1,1,1,1,1,19000101,29991231\nwork,0,1,1,1,1,0,0,20260302,20260315"
    path = feed(FEEDER, "on y work: B 8:35, C 9:00", calendar=calendar)

    assert read(path, None).calendar_date == dt.date(2026, 3, 3)
    assert list(routes(read(path, "2090-01-03"))) == ["in"]


def test_a_block_links_the_trains_of_a_frequency(feed):
    plan = read(feed("r x all U: A 6:00, B 6:15, A 6:30", frequencies=FREQUENCIES + "r,6:00:00,7:20:00,1800"))

    assert links(plan, Kind.VEHICLE) == [("r@06:00", "r@06:30"), ("r@06:30", "r@07:00")]


def test_frequency_trains_that_overlap_in_a_block_turn_first_in_first_out(feed):
    # 25 minutes each way, every 20: the 6:00 is at B by 6:25 for the 6:30, which is at A by 6:55 for the 7:00.
    periods = FREQUENCIES + "o,6:00:00,7:10:00,1200\nb,6:30:00,7:00:00,1200"
    plan = read(feed("o x all U: A 6:00, B 6:25", "b x all U: B 6:00, A 6:25", frequencies=periods))

    assert links(plan, Kind.VEHICLE) == [("b@06:30", "o@07:00"), ("o@06:00", "b@06:30"), ("o@06:20", "b@06:50")]


def test_transfers_and_runs_reach_the_trains_of_a_frequency(feed):
    path = feed(
        FEEDER,
        "s y: B 0:00, C 0:10",
        "t y: C 0:00, B 0:10",
        frequencies=FREQUENCIES + "s,8:20:00,8:50:00,1200\nt,8:35:00,9:00:00,1200",
        transfers=TRANSFERS + "B,B,,,in,s,1,\n,,,,s,t,5,",
        run_events=EVENTS + "all,D,1,,drive,in,A,8:00:00,B,8:30:00\nall,D,2,,drive,s,B,8:38:00,C,8:50:00",
    )
    plan = read(path)

    assert links(plan, Kind.CONNECTION) == links(plan, Kind.CREW) == [("in", "s@08:40")]
    assert links(plan, Kind.VEHICLE) == [("s@08:20", "t@08:35"), ("s@08:40", "t@08:55")]


def test_a_pattern_without_a_sound_period_is_no_train(feed):
    plan = read(feed(FEEDER, "s y: B 0:00, C 0:10", frequencies=FREQUENCIES + "s,9:00:00,8:00:00,600"))

    assert (list(routes(plan)), "s (" in said(plan, "trips-left-out")) == (["in"], True)


@pytest.mark.parametrize(
    ("files", "kind"),
    [
        ({"transfers": TRANSFERS + "B,B,,,eve,morn,4,"}, Kind.VEHICLE),
        ({"transfers": TRANSFERS + "B,B,,,eve,morn,1,"}, Kind.CONNECTION),
        ({"transfers": TRANSFERS + "B,B,x,y,,,1,"}, Kind.CONNECTION),
        ({"vehicle_assignments": ASSIGNMENTS + "20260302,,U,v\n20260303,,V,v"}, Kind.VEHICLE),
        (
            {
                "run_events": EVENTS
                + "mon,D,1,,drive,eve,A,23:30:00,B,24:10:00\nmon,D,2,,drive,morn,B,24:15:00,C,24:45:00"
            },
            Kind.CREW,
        ),
    ],
)
def test_a_link_leads_into_the_next_service_day(feed, files, kind):
    # The trips share no service day. With 300 s between them, 600 s become 300: (600 + 300) / 2.
    dates = "service_id,date,exception_type\nmon,20260302,1\ntue,20260303,1"
    plan = read(feed("eve x mon U: A 23:30, B 24:10", "morn y tue V: B 0:15, C 0:45", calendar_dates=dates, **files))

    assert links(plan, kind) == [("eve", "morn")]
    assert mean_delay_s(plan, "eve", min_turn_s=0) == 450


@pytest.mark.parametrize("rule", ["B,B,,,,", "B,B,x,y,,", "B,B,x,,,", "B,B,,y,in,", "B,B,,,,on"])
def test_a_timed_transfer_needs_no_trips(feed, rule):
    # 300 s between the trains, 60 s to change: 600 - 240 is passed on, and (600 + 360) / 2 = 480.
    assert mean_delay_s(read(feed(FEEDER, BRANCH, transfers=f"{TRANSFERS}{rule},1,60")), "in") == 480


@pytest.mark.parametrize(
    ("rows", "waiting"),
    [
        ("H,H,,,,,1,", ["y1", "z1"]),  # the first of each route; none that goes back on the feeder's own
        ("h1,h2,,,,,1,", ["z1"]),
        ("H,H,,,,,1,420", ["y2"]),  # from 8:37; the z of 9:30 is far beyond the window
        ("H,H,,,,,1,\nH,H,x,y,,,3,", ["z1"]),
        ("H,H,,,,,1,\nh1,h2,,,,,3,", ["y1"]),
        ("H,H,x,y,,,1,\nH,H,,,,,3,", ["y1"]),
        ("H,H,x,y,,,1,\nH,H,,,,y1,3,", ["y2"]),
        ("H,H,x,y,,,1,\nH,H,,,in,,2,120", []),
        ("H,H,,y,in,,1,\nH,H,,,in,,0,", ["y1"]),
        ("H,H,x,y,,,3,\nH,H,,,in,y2,1,", ["y2"]),
        ("H,H,,,,,1,\nH,H,,,in,y1,1,", ["y1", "z1"]),
    ],
)
def test_the_most_specific_transfer_holds_and_only_a_train_shortly_after_waits(feed, rows, waiting):
    trips = ["in x: A 8:00, h1 8:30", "back x: h1 8:34, A 9:00", "gone y: h1 8:29, C 8:50"]
    trips += ["y1 y: h1 8:35, C 9:00", "y2 y: h1 8:45, C 9:10", "z1 z: h2 8:36, D 9:00", "z2 z: h2 9:30, D 9:50"]

    assert links(read(feed(*trips, transfers=TRANSFERS + rows)), Kind.CONNECTION) == [("in", to) for to in waiting]


def test_the_first_train_that_waits_depends_on_the_day(feed):
    path = feed(FEEDER, "y1 y work: B 8:35, C 9:00", "y2 y: B 8:45, C 9:10", transfers=TRANSFERS + "B,B,x,y,,,1,")

    assert [links(read(path, date), Kind.CONNECTION) for date in (MONDAY, SATURDAY)] == [[("in", "y1")], [("in", "y2")]]


@pytest.mark.parametrize(("platform", "visit"), [("h1", 1), ("h2", 2), ("H", 2)])
def test_the_platform_says_which_visit_of_a_loop_is_meant(feed, platform, visit):
    loop = "loop x: A 8:00, h1 8:10, D 8:15, h2 8:20, A 8:30"
    plan = read(feed(loop, "on y: h1 8:22, C 8:50", transfers=f"{TRANSFERS}{platform},h1,,,loop,on,1,"))

    assert [connection.feeder_visit for connection in plan.timetable.connections] == [visit]


def test_a_relief_on_a_loop_is_at_the_platform_that_it_names(feed):
    events = EVENTS + "all,D,1,,drive,loop,h1,8:17:00,A,8:30:00"  # nearer in time to the call at h2
    plan = read(feed("loop: A 8:00, h1 8:10, D 8:15, h2 8:20, A 8:30", run_events=events))

    assert plan.shifts[0].items == (rs.Leg("loop", "Hub", from_visit=1),)


@pytest.mark.parametrize(
    ("second", "turns"),
    [("Berg,50.2002,8", 1), ("BERG,50.2,8.003", 1), ("Berg,50.21,8", 0), ("Burg,50.2,8", 0), ("Berg,,", 0)],
)
def test_platforms_without_a_parent_are_one_station_if_named_alike_and_close(feed, second, turns):
    # 0.0002° north is 22 m, 0.003° east 214 m, and 0.01° north 1,112 m.
    stops = f"stop_id,stop_name,stop_lat,stop_lon\nA,Aue,50,8\nb1,Berg,50.2,8\nb2,{second}"
    plan = read(feed("1: A 8:00, b1 8:30", "2: b2 8:40, A 9:10", stops=stops), infer_turns=True)

    assert len(links(plan, Kind.VEHICLE)) == turns


MAIN = "C 8:00, B 8:30 8:33, D 8:45, A 9:00"


def test_portions_listed_as_twin_trips_wait_for_each_other(feed):
    plan = read(feed(f"main: {MAIN}", "wing: E 8:00, B 8:30 8:33 -pickup, D 8:45 -pickup, A 9:00"))

    # The wing is late at its three arrivals, and the main train at the two after B: 5 x 600 / 6.
    assert mean_delay_s(plan, "wing", min_turn_s=180) == 500


def test_portions_that_split_leave_together(feed):
    plan = read(
        feed("main: A 8:00, D 8:15, B 8:30 8:33, C 9:00", "wing: A 8:00, D 8:15 -drop, B 8:30 8:35 -drop, E 9:00")
    )

    assert mean_delay_s(plan, "wing") == 600


@pytest.mark.parametrize(
    ("route", "wing"),
    [
        ("x", "C 8:00 -pickup, B 8:30 8:33 -pickup, D 8:45 -pickup, A 9:00"),  # a duplicate
        ("x", "E 8:00, B 8:30 8:33, D 8:45, A 9:00"),  # side by side
        ("x", "E 8:00, B 8:30 8:33 -pickup, D 8:45, A 9:00"),  # closed at one stop only
        ("bus", "E 8:00, B 8:30 8:33 -pickup, D 8:45 -pickup, A 9:00"),
    ],
)
def test_other_trips_with_the_same_times_are_not_coupled(feed, route, wing):
    assert len(read(feed(f"main {route}: {MAIN}", f"wing {route}: {wing}")).links) == 0


def test_the_time_on_a_linked_trip_is_its_least_turn(feed):
    # 300 s planned and 240 s needed: (600 + 540) / 2.
    assert mean_delay_s(read(feed(FEEDER, BRANCH, transfers=TRANSFERS + ",,,,in,on,5,240")), "in") == 570


def test_a_replacement_bus_on_a_rail_route_is_a_bus(feed):
    trips = "trip_id,route_id,service_id,trip_route_type\nin,x,all,\non,x,all,714"

    assert list(routes(read(feed(FEEDER, BRANCH, trips=trips), modes=["rail"]))) == ["in"]


def test_a_trip_is_cut_at_its_first_and_last_time(feed):
    plan = read(feed("1 x all U: E, A 8:00, B, C 8:20, D", "2 x all U: C 8:30, A 8:50"))

    assert routes(plan)["1"] == "A 08:00, B 08:10, C 08:20"
    assert links(plan, Kind.VEHICLE) == [("1", "2")]


def test_a_faulty_trip_is_blamed_once_and_a_feed_of_nothing_else_is_refused(feed):
    events = EVENTS + "all,D,1,,drive,in,A,8:00:00,B,8:30:00\nall,D,2,,drive,on,B,8:35:00,B,9:00:00"
    plan = read(feed(FEEDER, "on: B 8:35, X 9:00", transfers=TRANSFERS + "B,B,,,in,on,1,", run_events=events))

    assert [(d.code, d.line) for d in plan.diagnostics if d.severity == "warning"] == [("trips-left-out", 5)]
    assert codes(refusal(rs.read_plan, feed("on: B 8:35, X 9:00", folder="other"))) == ["unknown-reference"]


def packed(path, *files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, file.relative_to(path.parent))
    return path


def test_several_feeds_are_named_and_never_mixed(feed, tmp_path):
    rail, bus = feed(FEEDER, folder="all/rail"), feed(BRANCH, folder="all/bus")
    inner = [packed(folder.with_suffix(".zip"), *folder.iterdir()) for folder in (rail, bus)]
    both = packed(tmp_path / "both.zip", *rail.iterdir(), *bus.iterdir())

    for path in (tmp_path / "all", both, packed(tmp_path / "nested.zip", *inner)):
        cause = said(refusal(rs.read_plan, path), "wrong-kind-of-file")
        assert ("bus" in cause, "rail" in cause) == (True, True)
    assert list(routes(read(packed(tmp_path / "one.zip", inner[0])))) == ["in"]


def test_a_feed_at_the_top_takes_nothing_from_one_below_it(feed):
    path = feed(FEEDER)
    feed(FEEDER, folder="feed/old", frequencies=FREQUENCIES + "in,6:00:00,7:00:00,600")

    assert (list(routes(read(path))), "old" in said(read(path), "reference-ignored")) == (["in"], True)


def test_tods_files_may_lie_in_a_folder_beside_the_feed(feed, tmp_path):
    path = feed(FEEDER, folder="all/gtfs", run_events=EVENTS + "all,D,1,,drive,in,A,8:00:00,B,8:30:00")
    (tmp_path / "all" / "tods").mkdir()
    shutil.move(path / "run_events.txt", tmp_path / "all" / "tods")

    assert work(read(tmp_path / "all")) == {"D": ["in A-B"]}


def test_runs_give_blocks_on_their_own_days(feed):
    events = EVENTS + "all,D,1,U,drive,in,A,8:00:00,B,8:30:00\nwork,F,1,U,drive,on,B,8:35:00,C,9:00:00"
    path = feed(FEEDER, BRANCH, run_events=events)

    assert [links(read(path, date), Kind.VEHICLE) for date in (MONDAY, SATURDAY)] == [[("in", "on")], []]


def test_a_vehicle_links_its_blocks_on_that_date(feed):
    rows = "20260302,all,U,v\n20260302,all,V,v\n20260303,all,U,v\n20260303,all,V,w\n20260303,all,W,w"
    path = feed("1 x all U: A 8:00, B 8:30", "2 x all V: B 8:50, A 9:20", vehicle_assignments=ASSIGNMENTS + rows)

    assert [links(read(path, date), Kind.VEHICLE) for date in (MONDAY, TUESDAY)] == [[("1", "2")], []]
    assert [d.line for d in read(path).diagnostics if d.code == "reference-ignored"] == [6]


@pytest.mark.parametrize(
    ("start", "others", "tasks"),
    [
        ("B", ["piece,,B,8:30:00,A,9:20:00"], []),  # takes in the second train
        ("B", ["piece,,B,8:30:00,A,8:50:00"], []),  # leads nowhere that the crew needs to be
        ("B", ["walk,,B,8:30:00,C,8:35:00", "walk,,C,8:45:00,B,8:50:00"], ["walk 300", "walk 300"]),
        ("C", ["duty,,A,7:50:00,D,9:30:00", "walk,,B,8:28:00,C,8:36:00"], ["walk 360"]),
        ("C", ["available,,B,8:30:00,C,8:50:00", "walk,,B,8:32:00,C,8:36:00"], ["walk 240"]),
    ],
)
def test_an_event_that_overlaps_others_is_no_way(feed, start, others, tasks):
    rows = ["drive,1,A,8:00:00,B,8:30:00", f"drive,2,{start},8:50:00,A,9:20:00", *others]
    events = EVENTS + "\n".join(f"all,D,{sequence},,{row}" for sequence, row in enumerate(rows))
    plan = read(feed("1: A 8:00, B 8:30", f"2: {start} 8:50, A 9:20", run_events=events))

    assert work(plan) == {"D": ["1 A-B", *tasks, f"2 {start}-A"]}


def test_a_run_on_two_trips_at_once_loses_the_second(feed):
    events = EVENTS + "all,D,1,,drive,1,A,8:00:00,B,8:30:00\nall,D,2,,drive,2,B,8:20:00,A,8:50:00"
    plan = read(feed("1: A 8:00, B 8:30", "2: B 8:20, A 8:50", run_events=events))

    assert (work(plan), "before it has left 1" in said(plan, "reference-ignored")) == ({"D": ["1 A-B"]}, True)


def test_boarding_at_the_terminus_of_a_ring_is_no_leg(feed):
    events = EVENTS + "all,D,1,,board,r,A,7:55:00,A,8:00:00\nall,F,1,,drive,r,A,8:00:00,A,8:30:00"

    assert work(read(feed("r: A 8:00, B 8:15, A 8:30", run_events=events))) == {"F": ["r A-A"]}


@pytest.mark.parametrize(
    ("name", "text", "is_told"),
    [
        ("deadheads", "deadhead_id,service_id,block_id\nd,all,U", True),
        ("agency", "agency_id,agency_timezone\na,Europe/Berlin\nb,Europe/London", True),
        ("agency", "agency_id,agency_timezone\na,Europe/Berlin\nb,Europe/Berlin", False),
        ("employee_run_dates", "date,service_id,run_id,employee_id\n20260302,all,D,e\n20260302,all,F,e", True),
        ("employee_run_dates", "date,service_id,run_id,employee_id\n20260302,all,D,e\n20260303,all,F,e", False),
    ],
)
def test_what_would_change_the_result_and_is_not_read_gets_a_warning(feed, name, text, is_told):
    warnings = [d.cause for d in read(feed(FEEDER, **{name: text})).diagnostics if d.severity == "warning"]

    assert [f"{name}.txt" in cause for cause in warnings] == [True] * is_told
