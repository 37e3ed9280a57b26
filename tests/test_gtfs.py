import csv
import datetime as dt
import io
import random
import re
import shutil
import zipfile
from itertools import pairwise

import pytest

import railslack as rs
from railslack.engine.limits import limits
from railslack.engine.plan.links import Kind
from tests.support import FIXTURES, cli, codes, fixed, model, ordinary_day, outside, refusal, said, work, write

FEED = FIXTURES / "gtfs"
MONDAY = "2026-03-02"


@pytest.fixture
def feed(tmp_path):
    return shutil.copytree(FEED, tmp_path / "feed")


def edit(feed, name, old, new):
    text = (feed / name).read_text(encoding="utf-8")
    assert old in text
    write(feed, name, text.replace(old, new))


def links(plan, kind):
    chosen = plan.links.kind == kind
    ends = zip(plan.links.source[chosen], plan.links.target[chosen], strict=True)
    return sorted((plan.day.number_at(source), plan.day.number_at(target)) for source, target in ends)


def trains(plan):
    return {train.number: train for train in plan.day.timetable.trains()}


def errors(plan):
    return [
        (d.code, d.file.replace("\\", "/").split("/")[-1], d.line) for d in plan.diagnostics if d.severity == "error"
    ]


def test_trips_become_trains_with_stations_lines_and_interpolated_times():
    found = trains(rs.read_plan(FEED, date=MONDAY))

    assert list(found) == [*"123456", "out", "shuttle@23:30", "shuttle@23:50", "shuttle@24:10"]
    assert (found["1"].line, found["1"].category, found["out"].category) == ("RE1", "rail", "deadhead")
    assert [stop.station for stop in found["1"].stops] == ["Aue", "Junction", "Berg", "Celle"]
    assert found["1"].stops[1] == rs.Stop("Junction", "8:03", "8:03", passing=True)  # 3 of 12 km in 12 minutes
    assert found["3"].stops[1] == rs.Stop("Berg", "9:35", "9:35")
    assert found["2"].stops[1] == rs.Stop("Berg", "8:55", "8:58")  # the supplement changes only the departure
    assert found["shuttle@24:10"].stops == (rs.Stop("M2", None, "24:10"), rs.Stop("Celle", "24:17"))


@pytest.mark.parametrize(("date", "works"), [(MONDAY, 1), ("2026-03-04", 0), ("2026-03-07", 1), ("2026-03-08", 0)])
def test_a_block_spans_the_services_of_a_date_and_transfers_do_not_double_it(date, works):
    middle = [("1", "2"), ("2", "3"), ("3", "4")] if works else [("1", "4")]

    assert links(rs.read_plan(FEED, date=date), Kind.VEHICLE) == [*middle, ("4", "5"), ("out", "1")]


def test_transfers_give_connections_through_trains_and_change_times():
    plan = rs.read_plan(FEED, date=MONDAY)

    assert plan.timetable.connections == (rs.Connection("1", "6", "Berg", min_transfer_s=120),)
    assert plan.timetable.passengers.min_change_s == {"Aue": 240}
    assert plan.circulations[0].items[-1] == rs.Leg("5", min_turn_s=0)


def test_a_portion_can_leave_a_train_on_the_way(feed):
    edit(feed, "transfers.txt", "B,B,1,6,1,120", "B,B,1,6,4,")
    plan = rs.read_plan(feed, date=MONDAY)

    assert (rs.Leg("1", None, "Berg"), rs.Leg("6")) in [circulation.items for circulation in plan.circulations]
    assert {("1", "2"), ("1", "6")} <= set(links(plan, Kind.VEHICLE))


def test_runs_become_shifts_with_reliefs_ways_and_roles():
    first, second, guard = rs.read_plan(FEED).shifts

    assert first.items == (rs.Leg("out"), rs.Leg("1", None, "Berg"), rs.Leg("6"), rs.Task("Walk", 480), rs.Leg("2"))
    assert (first.role, first.sign_on_s, first.sign_off_s) == ("driver", 7 * 3600 + 25 * 60, 9 * 3600 + 600)
    assert second.items == (rs.Leg("1", "Berg"), rs.Leg("4"), rs.Leg("5"))
    assert (guard.role, guard.items) == ("conductor", (rs.Leg("3"), rs.Leg("4", passenger=True)))


@pytest.mark.parametrize(("modes", "count"), [(("rail",), 7), (("106",), 7), (("bus",), 3), (("Rail", "3"), 10)])
def test_modes_keep_their_trips_and_the_deadheads_of_their_blocks(modes, count):
    plan = rs.read_plan(FEED, modes=modes)

    assert (len(trains(plan)), errors(plan)) == (count, [])


def test_blocks_on_some_days_only_do_not_stop_the_others(feed):
    edit(feed, "trips.txt", "all,1,U1", "all,1,")
    edit(feed, "trips.txt", "all,4,U1", "all,4,")
    for name in ("transfers.txt", "run_events.txt"):
        (feed / name).unlink()
    edit(feed, "trips_supplement.txt", "U1", "")
    plan = rs.read_plan(feed, date="2026-03-08")

    assert (errors(plan), links(plan, Kind.VEHICLE)) == ([], [])
    assert "blocks-incomplete" in codes(plan)


def test_random_blocks_give_the_links_that_sorting_each_date_gives(tmp_path):
    rng = random.Random(4)
    dates = [dt.date(2026, 3, day) for day in range(1, 11)]
    services = {f"s{index}": rng.sample(dates, 5) for index in range(6)}
    trips = [(f"t{n}", rng.choice(list(services)), rng.choice("XYZ"), n * 7, *rng.sample("ABC", 2)) for n in range(60)]
    tables = {
        "stops": ["stop_id", *"ABC"],
        "routes": ["route_id", "r"],
        "calendar_dates": ["service_id,date,exception_type"]
        + [f"{service},{date:%Y%m%d},1" for service, days in services.items() for date in days],
        "trips": ["route_id,trip_id,service_id,block_id"] + [f"r,{','.join(trip[:3])}" for trip in reversed(trips)],
        "stop_times": ["trip_id,stop_sequence,stop_id,departure_time"]
        + [f"{t[0]},{i},{t[4 + i]},{(m := t[3] + 20 * i) // 60}:{m % 60:02}:00" for t in trips for i in (1, 0)],
    }
    for name, lines in tables.items():
        write(tmp_path, f"{name}.txt", "\n".join(lines))

    for date in {date for days in services.values() for date in days}:
        plan = rs.read_plan(tmp_path, date=date)
        blocks = [[trip for trip in trips if trip[2] == block and date in services[trip[1]]] for block in "XYZ"]
        expected = [(a[0], b[0]) for block in blocks for a, b in pairwise(block) if b[3] >= a[3] + 20]
        assert (links(plan, Kind.VEHICLE), errors(plan)) == (sorted(expected), [])
        assert codes(plan).count("blocks-incomplete") == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "code", "line"),
    [
        ("stop_times.txt", "08:14:00,B", "08:14:00,X", "trips-left-out", 4),
        ("stop_times.txt", "08:14:00", "soon", "trips-left-out", 4),
        ("stop_times.txt", "6,08:18:00,08:18:00", "6,,", "trips-left-out", 7),
        ("stop_times_supplement.txt", "08:58:00", "late", "trips-left-out", 4),
        ("trips.txt", "re,all,6", "re,never,6", "trips-left-out", 7),
        ("trips.txt", "re,all,6", "er,all,6", "trips-left-out", 7),
        ("trips.txt", "re,all,9", "re,work,6", "trips-left-out", 8),
        ("calendar_dates.txt", "20260304", "20260230", "trips-left-out", 2),
        ("frequencies.txt", "1200", "0", "reference-ignored", 2),
        ("transfers.txt", "4,5,4", "4,55,4", "transfers-left-out", 3),
        ("transfers.txt", "4,5,4", "4,,4", "transfers-left-out", 3),
        ("run_events.txt", "B,08:12:00,1", "M1,08:12:00,1", "reference-ignored", 4),
        ("run_events.txt", "Drive,6,", "Drive,66,", "reference-ignored", 5),
        ("stops.txt", "Aue 2,0,A", "Aue 2,0,Z", "reference-ignored", 4),
    ],
)
def test_a_fault_is_a_warning_with_its_line_and_the_rest_is_kept(feed, name, old, new, code, line):
    edit(feed, name, old, new)
    plan = rs.read_plan(feed, date=MONDAY)

    assert errors(plan) == []
    assert [d.line for d in plan.diagnostics if d.code == code] == [line]
    assert {"4", "5"} <= trains(plan).keys()


def test_missing_files_columns_and_modes_are_refused(feed):
    assert "bad-setting" in codes(refusal(rs.read_plan, feed, modes=("zeppelin",)))
    edit(feed, "trips.txt", "service_id", "service")
    assert "missing-column" in codes(refusal(rs.read_plan, feed))
    (feed / "stops.txt").unlink()
    assert "missing-file" in codes(refusal(rs.read_plan, feed))


@pytest.mark.parametrize("limit", [{"frequency_trains": 2}, {"calendar_days": 13}, {"events": 26}])
def test_limits_refuse_a_feed(limit):
    with limits(**limit):
        assert "too-large" in codes(refusal(rs.read_plan, FEED))


@pytest.mark.parametrize("delays", [ordinary_day(), model(fixed("entry", 900))])
def test_the_written_plan_gives_the_same_forecast(tmp_path, delays):
    plan = rs.read_plan(FEED)
    rs.write_plan(plan, tmp_path / "plan")

    assert rs.forecast(rs.read_plan(tmp_path / "plan"), delays).by_event.equals(rs.forecast(plan, delays).by_event)


@pytest.mark.parametrize(
    ("name", "date", "counts"),
    [
        ("la-metro", "2022-10-12", (1526, 1452, 0)),
        ("lirr", "2025-09-03", (956, 0, 129)),
        ("bart", "2023-04-05", (1025, 0, 0)),
    ],
)
def test_real_feeds_have_their_known_trains_and_links(name, date, counts):
    plan = rs.read_plan(outside(f"gtfs/{name}.zip"), date=date)

    assert (len(plan.day.train_of), len(links(plan, Kind.VEHICLE)), len(links(plan, Kind.CONNECTION))) == counts
    assert errors(plan) == []


def test_long_islands_129_timed_transfers_are_held_also_into_the_next_service_day():
    plan = rs.read_plan(outside("gtfs/lirr.zip"), date="2025-09-03")
    with zipfile.ZipFile(outside("gtfs/lirr.zip")) as archive:
        rows = list(csv.DictReader(io.StringIO(archive.read("transfers.txt").decode())))
    pairs = [(row["from_trip_id"], row["to_trip_id"]) for row in rows if row["transfer_type"] == "1"]
    running = trains(plan)
    listed = [pair for pair in pairs if set(pair) <= running.keys()]

    assert (len(listed), sorted(listed)) == (129, links(plan, Kind.CONNECTION))


def test_the_example_of_the_tods_specification():
    plan = rs.read_plan(outside("tods"))
    (shift,) = plan.shifts

    assert [leg.train for leg in shift.items] == ["deadhead-1", "101", "102", "103", "104", "deadhead-2"]
    assert len(links(plan, Kind.CREW)) == 5
    cli("forecast", outside("tods"))


def test_a_calendar_without_a_real_end_is_read_for_twenty_years(tmp_path):
    feed = shutil.copytree(FEED, tmp_path / "open")
    text = (feed / "calendar.txt").read_text(encoding="utf-8")
    (feed / "calendar.txt").write_text(re.sub(r"\d{8}$", "20991231", text, flags=re.MULTILINE), encoding="utf-8")

    report = rs.check(rs.read_plan(feed, date="2040-03-05"))

    assert report.ok
    assert "calendar-incomplete" in codes(report)


def test_a_run_cut_covers_a_block_from_one_trip_and_stop_to_another(feed):
    (feed / "run_events.txt").unlink()
    header = "service_id,run_number,block_id,start_trip_id,start_stop_id,end_trip_id,end_stop_id\n"
    write(feed, "runcut.txt", header + "all,early,U1,out,,1,B\nall,late,U1,4,,4,\nall,late,U1,1,B,3,\nall,odd,U1,4,,1,")

    assert work(rs.read_plan(feed, date=MONDAY))["early"][-1] == "1 Aue-Berg"
    assert [leg.split()[0] for leg in work(rs.read_plan(feed, date=MONDAY))["late"]] == [*"1234"]
    assert "odd on U1" in said(rs.read_plan(feed), "reference-ignored")


def test_lynchburgs_run_cut():
    plan = rs.read_plan(outside("gtfs/lynchburg-runcut.zip"), date="2025-03-05")
    report = rs.check(plan)

    assert (report.trains, len(plan.crew.legs), report.links["vehicle"], report.links["crew"]) == (408, 14, 394, 394)


def test_a_trip_that_runs_backwards_is_left_out_as_in_every_export(feed):
    edit(feed, "stop_times.txt", "6,08:18:00,08:18:00", "6,09:18:00,09:18:00")
    plan = rs.read_plan(feed, date=MONDAY)

    assert ("6" in trains(plan), errors(plan), "6 reaches" in said(plan, "train-left-out")) == (False, [], True)
