import csv
import datetime as dt
import re
import shutil
import zipfile
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import railslack as rs
from railslack.engine.plan.links import Kind
from railslack.io.formats.gtfs.write import not_held, write_gtfs
from tests.random_plans import random_records
from tests.support import FIXTURES, bengaluru, codes, demo_plan, ordinary_day, outside, refusal, said, train

MONDAY = dt.date(2026, 3, 2)
WEEK = [MONDAY + dt.timedelta(day) for day in range(7)]
OUT, BACK = train("1", "A 8:00, B 8:10 8:14, C 8:30"), train("2", "C 8:40, B 8:55 8:56, A 9:10")


def again(plan, path, date=None):
    write_gtfs(plan, path)
    return rs.read_plan(path, date=date or plan.date)


def links(plan, with_times=True):
    day, own = plan.day, plan.links

    def event(at):
        return (day.number_at(at), day.station_at(at), float(day.planned_s[at])) if at >= 0 else ()

    rows = zip(own.kind.tolist(), own.source.tolist(), own.target.tolist(), own.minimum_s, own.max_wait_s, strict=True)
    # An open turn with no time planned for it needs none.
    return sorted(
        (kind, event(i), event(j), *((-1 if np.isnan(s) and day.gap_s(i, j) else np.nan_to_num(s), wait) * with_times))
        for kind, i, j, s, wait in rows
    )


def assert_same(plan, other):
    assert [d for d in other.diagnostics if d.severity == "error"] == []
    assert links(other) == links(plan)
    before, after = (rs.forecast(p, ordinary_day(90), method="simulation", samples=100, seed=1) for p in (plan, other))
    assert (after.mean_delay_s, after.punctuality) == pytest.approx((before.mean_delay_s, before.punctuality), rel=1e-9)


def tables(folder):
    return {path.stem: list(csv.DictReader(path.read_text("utf-8").splitlines())) for path in folder.glob("*.txt")}


def rewrite(folder, name, change):
    rows = [change(row) for row in tables(folder)[name]]
    with (folder / f"{name}.txt").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def as_others_see_it(folder, date=None):
    for name in tables(folder):
        rewrite(folder, name, lambda row: {key: row[key] for key in row if not key.startswith("railslack_")})
    return rs.read_plan(folder, date=date or MONDAY)


# By file: the primary key, and the other columns that must have a value.
REQUIRED = {
    "agency": ("agency_id", "agency_name agency_url agency_timezone"),
    "stops": ("stop_id", "stop_name stop_lat stop_lon"),
    "routes": ("route_id", "route_short_name route_type"),
    "trips": ("trip_id", "route_id service_id"),
    "stop_times": ("trip_id stop_sequence", "arrival_time departure_time stop_id"),
    "calendar": ("service_id", "monday tuesday wednesday thursday friday saturday sunday start_date end_date"),
    "calendar_dates": ("service_id date", "exception_type"),
    "transfers": ("from_stop_id to_stop_id from_trip_id to_trip_id from_route_id to_route_id", "transfer_type"),
    "run_events": ("service_id run_id event_sequence", "event_type start_location start_time end_location end_time"),
}
TARGETS = {"stop_id": "stops", "route_id": "routes", "trip_id": "trips", "service_id": "calendar"}


def assert_follows_the_reference(folder):
    feed = tables(folder)
    assert set(list(REQUIRED)[:6]) <= feed.keys() <= REQUIRED.keys()
    ids = {key: {row[key] for row in feed[name]} for key, name in TARGETS.items()}
    for name, rows in feed.items():
        key, required = map(str.split, REQUIRED[name])
        assert len({tuple(row[column] for column in key) for row in rows}) == len(rows)
        assert all(row[column] for row in rows for column in required)
        for column in rows[0]:
            values = {row[column] for row in rows} - {""}
            assert values <= ids.get(
                re.sub("^(from|to)_|^(start|end)_", "", column).replace("location", "stop_id"), values
            )
            if column.endswith(("_time", "date")):
                form = r"\d+" if "transfer" in column else r"\d{8}" if "date" in column else r"\d\d:[0-5]\d:[0-5]\d"
                assert all(re.fullmatch(form, value) for value in values)
    runs = defaultdict(list)
    for row in feed.get("run_events", ()):
        runs[row["service_id"], row["run_id"]] += [row] if row["trip_id"] else []
    assert all(one["end_time"] <= other["start_time"] for run in runs.values() for one, other in pairwise(run))


def with_random_days(records, seed):
    rng = np.random.default_rng(seed)

    def days():
        digits = "".join(rng.choice(list("0111"), 7))
        return [None, rs.Calendar(digits), rs.Calendar(digits, MONDAY if seed % 2 else None)][rng.integers(3)]

    return {name: [replace(record, calendar=days()) for record in own] for name, own in records.items()}


@pytest.mark.parametrize(
    "read",
    [
        demo_plan,
        bengaluru,
        lambda: rs.read_plan(FIXTURES / "gtfs"),
        lambda: rs.read_plan(FIXTURES / "own"),
        lambda: rs.read_plan(outside("railml/fbs-dresden.xml")),
        lambda: rs.read_plan(outside("gtfs/la-metro.zip"), date="2022-10-12"),
        lambda: rs.read_plan(outside("gtfs/lirr.zip"), date="2025-09-03"),
    ],
    ids=["demo", "bengaluru", "gtfs", "own", "dresden", "la-metro", "lirr"],
)
def test_a_plan_read_again_has_the_same_links_and_forecast(tmp_path, read):
    plan = read()
    other = again(plan, tmp_path)

    assert other.calendar_date == plan.calendar_date
    assert_same(plan, other)
    assert_follows_the_reference(tmp_path)


@pytest.mark.parametrize("seed", range(6))
def test_random_plans_come_back_on_every_day_and_others_see_their_links(tmp_path, seed):
    records = random_records(seed, trains=16)
    plan = rs.Plan.build(**(with_random_days(records, seed) if seed else records))
    write_gtfs(plan, tmp_path / "feed")
    assert_follows_the_reference(tmp_path / "feed")
    exact = rs.read_plan(tmp_path / "feed")
    plain = as_others_see_it(shutil.copytree(tmp_path / "feed", tmp_path / "plain"))

    def pairs(own):
        """Trips of one train on different days are called T3_1, T3_2 and so on."""
        return {(kind, i[0].split("_")[0], j[0].split("_")[0]) for kind, i, j in links(own, False) if i}

    for date in WEEK:
        assert_same(replace(plan, date=date), replace(exact, date=date))
        assert pairs(replace(plain, date=date)) == pairs(replace(plan, date=date))


def test_a_relief_on_the_way_is_a_mid_trip_event_with_the_trains_times(tmp_path):
    first = rs.Shift("D1", [rs.Leg("1", None, "B", finish_s=60)], sign_on_s=7 * 3600 + 0.25)
    items = [rs.Leg("1", "B", prepare_s=90), rs.Task("break", 300), rs.Leg("2", passenger=True)]
    plan = rs.Plan.build([OUT, BACK], shifts=[first, rs.Shift("G1", items, role="Guard", train_waits=False)])

    assert again(plan, tmp_path).shifts == plan.shifts
    columns = ("event_type", "trip_id", "start_time", "start_mid_trip", "end_time", "end_mid_trip")
    assert [",".join(row[name] for name in columns) for row in tables(tmp_path)["run_events"]] == [
        "Sign-on,,07:00:00,,07:00:00,",
        "Work train,1,08:00:00,2,08:10:00,1",
        "Work train,1,08:14:00,1,08:30:00,2",
        "break,,08:30:00,,08:35:00,",
        "Ride as passenger,2,08:40:00,2,09:10:00,2",
    ]


def test_plain_units_are_blocks_and_nothing_else(tmp_path):
    plan = rs.Plan.build([OUT, BACK], circulations=[rs.Circulation("U", [rs.Leg("1"), rs.Leg("2")])])

    assert again(plan, tmp_path).circulations == plan.circulations
    assert [(row["block_id"], "railslack_units" in row) for row in tables(tmp_path)["trips"]] == [("U", False)] * 2


def test_coupled_units_and_a_portion_become_linked_trips(tmp_path):
    both = [rs.Circulation(name, [rs.Leg("1"), rs.Task("clean", 60), rs.Leg("2", min_turn_s=240)]) for name in "UV"]
    portion = rs.Circulation("W", [rs.Leg("1", None, "B"), rs.Leg("3")])
    plan = rs.Plan.build([OUT, BACK, train("3", "B 8:16, D 8:40")], circulations=[*both, portion])

    assert again(plan, tmp_path).circulations == plan.circulations
    rows = tables(tmp_path)["transfers"]
    assert [(r["from_stop_id"], r["to_trip_id"], r["transfer_type"]) for r in rows] == [("", "2", "5"), ("B", "3", "4")]


def test_a_block_changed_in_another_program_holds_against_the_extra_column(tmp_path):
    unit = rs.Circulation("U", [rs.Leg("1"), rs.Leg("2", min_turn_s=240)])
    write_gtfs(rs.Plan.build([OUT, BACK, train("3", "C 8:50, A 9:20")], circulations=[unit]), tmp_path)
    rewrite(tmp_path, "trips", lambda row: row | {"block_id": "" if row["trip_id"] == "2" else "U"})
    plan = rs.read_plan(tmp_path)

    assert plan.circulations == (rs.Circulation("U", [rs.Leg("1"), rs.Leg("3")]),)
    assert "have changed" in said(plan, "reference-ignored")


def test_a_spoilt_cell_is_a_warning(tmp_path):
    unit = rs.Circulation("U", [rs.Leg("1"), rs.Leg("2", min_turn_s=240)])
    write_gtfs(rs.Plan.build([OUT, BACK], circulations=[unit]), tmp_path)
    rewrite(tmp_path, "trips", lambda row: row | {"railslack_units": row["railslack_units"][:-5]})
    plan = rs.read_plan(tmp_path)

    assert [(d.code, d.line) for d in plan.diagnostics] == [("reference-ignored", 2), ("reference-ignored", 3)]
    assert plan.circulations[0].items == (rs.Leg("1"), rs.Leg("2"))


def test_visits_headways_fractions_and_broken_connections_come_back(tmp_path):
    ring = train(
        "R", "A 7:50, B 8:00 8:01, C 8:05:30.5 8:06, B 8:12 8:13, A 8:20", headway_s=75, category="S", line="S1"
    )
    connections = [
        rs.Connection("R", "1", "B", feeder_visit=1, min_transfer_s=90.5, max_wait_s=60),
        rs.Connection("R", "1", "B", feeder_visit=2),
        rs.Connection("2", "1", "B"),  # 1 is planned to leave before 2 arrives
    ]
    headways = [rs.Headway("R", "1", "B", 45, first_visit=2, second_event="arrival")]
    plan = rs.Plan.build([ring, OUT, train("2", "D 8:00, B 8:15")], connections=connections, headways=headways)
    other = again(plan, tmp_path)

    assert list(other.timetable.trains()) == list(plan.timetable.trains())
    assert (other.timetable.connections, other.timetable.headways) == (tuple(connections), tuple(headways))
    assert_follows_the_reference(tmp_path)


def test_one_number_on_different_days_is_several_trips(tmp_path):
    early = train("1", "A 8:00, C 8:20", calendar=rs.Calendar("1110100", MONDAY))
    late = train("1", "A 8:15, C 8:35", calendar=rs.Calendar("0001011", MONDAY))
    plan = rs.Plan.build([early, late, BACK], connections=[rs.Connection("1", "2", "C")])
    other = again(plan, tmp_path)

    assert [row["trip_id"] for row in tables(tmp_path)["trips"]] == ["1_1", "1_2", "2"]
    # Thursday has the late train: 8:35 is 30,900 s.
    assert [link[:2] for link in links(replace(other, date=WEEK[3]))] == [(Kind.CONNECTION, ("1", "C", 30_900))]


def test_a_zip_holds_the_same_files(tmp_path):
    paths = write_gtfs(demo_plan(), tmp_path / "feed")

    assert write_gtfs(demo_plan(), tmp_path / "feed.zip") == [tmp_path / "feed.zip"]
    with zipfile.ZipFile(tmp_path / "feed.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {p.name: p.read_bytes() for p in paths}


def test_a_folder_with_other_files_of_a_feed_is_refused_and_stays_as_it_is(tmp_path):
    (tmp_path / "frequencies.txt").write_text("trip_id\n")

    failure = refusal(rs.write_plan, demo_plan(), tmp_path, "gtfs")

    assert "frequencies.txt" in said(failure, "unwritable-file")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("frequencies.txt", "trip_id\n")]


def test_a_feed_is_not_written_over_itself(tmp_path):
    folder = shutil.copytree(FIXTURES / "gtfs", tmp_path / "feed")
    before = tables(folder)

    assert codes(refusal(write_gtfs, rs.read_plan(folder), folder)) == ["output-is-input"]
    assert tables(folder) == before


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"period_s": 3600}, "not-converted"),
        ({"shifts": [rs.Shift("D\n1", [rs.Leg("1")])]}, "not-converted"),
        ({"shifts": [rs.Shift("D", [rs.Leg("9")])]}, "unknown-train"),
        (
            {"shifts": [rs.Shift("D", [rs.Leg("1", "X")], calendar=rs.Calendar("0000001"))], "date": MONDAY},
            "unknown-station",
        ),
    ],
)
def test_a_plan_that_cannot_be_written_is_refused_whole(tmp_path, options, code):
    assert code in codes(refusal(write_gtfs, rs.Plan.build([OUT, BACK], **options), tmp_path / "feed"))
    assert list(tmp_path.iterdir()) == []


def test_only_what_applies_is_said_to_be_lost():
    dated = replace(OUT, line="RE 1", category="rail", calendar=rs.Calendar("1", MONDAY))
    shifts = [rs.Shift("D", [rs.Leg("1", prepare_s=60)]), rs.Shift("spare", [rs.Task("standby", 0)])]
    rich = " ".join(not_held(rs.Plan.build([OUT], shifts=shifts)))

    assert ["placeholders" in what for what in not_held(rs.Plan.build([dated]))] == [True]
    assert all(words in rich for words in ("20000101", "prepare", "other programs", "duties without a train"))
    assert "longest waits" not in rich
