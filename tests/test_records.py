import datetime as dt
import gzip

import numpy as np
import polars as pl
import pytest
import xlsxwriter

import railslack as rs
from railslack.engine.learning.observations import observe
from tests.support import FIXTURES, codes, outside, refusal, train, write

PLAIN = FIXTURES / "records" / "plain.csv"
HEADER = PLAIN.read_text(encoding="utf-8").splitlines()[0] + "\n"


def events(records):
    columns = (records.day, records.station, records.is_arrival, records.planned_s, records.delay_s)
    return [
        (
            dt.date.fromordinal(day).day,
            records.stations[station],
            "an" if arrives else "ab",
            planned_s,
            None if np.isnan(delay_s) else delay_s,
        )
        for day, station, arrives, planned_s, delay_s in zip(*(column.tolist() for column in columns), strict=True)
    ]


def test_times_may_wrap_at_midnight_or_pass_it():
    records = rs.read_records(PLAIN)

    assert records.delay_s.tolist() == [120, 360, 360, 240, 0, -60, 0, 60]
    assert records.planned_s.tolist() == [85_200, 86_100, 86_160, 87_000] * 2


def test_both_kinds_of_leidis_midnight_split_are_joined():
    records = rs.read_records(FIXTURES / "records" / "leidis.tsv")

    assert [event for event in events(records) if event[1] == "XB"] == [
        (2, "XB", "an", 86_310, 15),  # the arrival and the departure were filed under two calendar days
        (2, "XB", "ab", 86_490, 20),
        (3, "XB", "an", 86_310, 100),  # a row with planned times alone, then the late train's own
        (3, "XB", "ab", 86_490, 30),
    ]
    assert (records.trains, records.labels, records.left_out) == (["20451"], [("RB", "012000")], {"no actual time": 1})


def test_gzip_parquet_and_workbooks_read_alike(tmp_path):
    frame = pl.read_csv(PLAIN, infer_schema=False)
    (tmp_path / "a.gz").write_bytes(gzip.compress(PLAIN.read_bytes()))
    frame.with_columns(pl.col("date").str.to_date()).write_parquet(tmp_path / "b.parquet")
    with xlsxwriter.Workbook(tmp_path / "c.xlsx") as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "[h]:mm"})
        sheet.write_row(2, 0, frame.columns)
        for line, (date, *names, a, b, c, d) in enumerate(frame.rows(), start=3):
            sheet.write_datetime(
                line, 0, dt.datetime.fromisoformat(date), book.add_format({"num_format": "dd.mm.yyyy"})
            )
            sheet.write_row(line, 1, names)
            sheet.write_row(
                line, 3, [time and (int(time[:2]) + int(time[3:]) / 60) / 24 for time in (a, b, c, d)], clock
            )

    for path in tmp_path.iterdir():
        assert events(rs.read_records(path)) == events(rs.read_records(PLAIN)), path.name
    assert rs.read_records(tmp_path).left_out == {"duplicate": 12}


def test_every_row_is_used_or_left_out_for_a_reason(tmp_path):
    rows = [
        "1,A,,,8:00,8:01,",
        "1,A,,,8:00,8:01,",
        "1,A,,,8:00,8:05,",
        "1,B,8:10,,,,",
        "1,C,8:20,8:20,,,true",
        ",D,8:30,8:30,,,",
        "1,E,8:40,18:40,,,",
    ]
    text = (
        HEADER.replace("\n", ",cancelled\n")
        + "".join(f"2026-03-02,{row}\n" for row in rows)
        + "2026-03-09,1,A,,,8:00,8:00,\n"
    )
    settings = write(tmp_path, "s.toml", "exclude = [[2026-03-08, 2026-03-10]]\n[offset_s]\nA = [0, -20]")

    records = rs.read_records(write(tmp_path, "r.csv", text), settings)

    reasons = [
        "duplicate",
        "contradicts an earlier row",
        "no actual time",
        "cancelled",
        "no train or station",
        "beyond the horizon",
        "excluded day",
    ]
    assert (records.rows, records.left_out, records.delay_s[0]) == (8, dict.fromkeys(reasons, 1), 40)


def test_the_nights_when_clocks_change(tmp_path):
    path = write(
        tmp_path,
        "r.csv",
        HEADER + "2026-03-28,1,A,25:58,27:01,,\n2026-10-25,2,A,02:55,02:03,,\n2026-10-26,3,A,01:58,03:01,,\n",
    )

    assert rs.read_records(path, timezone="Europe/Berlin").delay_s.tolist() == [180, 480, 3780]
    assert rs.read_records(path).left_out == {"clocks changed": 2}


def test_tides_trips_name_the_trains_and_offsets_count(tmp_path):
    header = "service_date,trip_id_performed,trip_stop_sequence,stop_id,schedule_arrival_time,actual_arrival_time\n"
    visits = [f"2026-03-29,{trip},1,A,2026-03-29T01:58:00+01:00,2026-03-29T03:02:00+02:00\n" for trip in ("p1", "p2")]
    write(tmp_path, "stop_visits.csv", header + "".join(visits))
    write(
        tmp_path,
        "trips_performed.csv",
        "service_date,trip_id_performed,trip_id_scheduled,schedule_relationship\n2026-03-29,p1,77,Scheduled\n"
        "2026-03-29,p2,78,Canceled\n",
    )

    records = rs.read_records(tmp_path)

    assert (records.trains, records.delay_s.tolist(), records.left_out) == (["77"], [240], {"cancelled": 1})


def test_a_bad_value_is_named_with_its_line(tmp_path):
    (finding,) = refusal(
        rs.read_records, write(tmp_path, "r.csv", "Title\n" + HEADER + "\n2026-03-02,1,A,,,8:00,soon\n")
    ).diagnostics

    assert (finding.code, finding.line) == ("bad-value", 4)
    assert codes(refusal(rs.read_records, write(tmp_path, "r.csv", "a,b\n1,2\n"))) == ["missing-column"]


def test_the_swiss_and_dutch_layouts():
    swiss, dutch = (
        rs.read_records(outside(f"observed/{name}.csv")) for name in ("swiss-istdaten", "rijden-de-treinen")
    )

    assert (swiss.left_out, swiss.delay_s[~np.isnan(swiss.delay_s)][:2].tolist()) == (
        {"not a train": 1, "no actual time": 2},
        [95, 144],
    )
    assert (dutch.left_out, dutch.delay_s.tolist()) == ({"not a train": 2}, [300, 300, 300, 180])


def test_arrivals_only_through_a_mapping():
    path = outside("observed/bologna-ferrara.tsv")
    columns = {
        "train": "Nr_Treno",
        "station": "Stazione",
        "planned_arrival": "Arrivo_Programmato",
        "actual_arrival": "Arrivo_Effettivo",
    }

    assert "day/month" in refusal(rs.read_records, path, columns=columns).diagnostics[0].cause
    result = rs.fit(rs.read_records(path, columns=columns, day_first=True))

    assert result.fitted.mean_delay_s == pytest.approx(result.observed.mean_delay_s, rel=0.1)
    assert "few-days" in codes(result)


TIDES = (
    "service_date,trip_id_performed,trip_stop_sequence,stop_id,"
    "schedule_arrival_time,actual_arrival_time,schedule_departure_time,actual_departure_time\n"
)
# Train 7 from A to B, a minute late, and from X to Y, five minutes late.
TWO_SEVENS = [("A", "", "", "08:00", "08:01"), ("B", "08:20", "08:21", "", "")]
TWO_SEVENS += [("X", "", "", "08:10", "08:15"), ("Y", "08:30", "08:35", "", "")]


def read(tmp_path, text, **options):
    return rs.read_records(write(tmp_path, "r.csv", text), **options)


def delays_by_train(records):
    return {name: records.delay_s[records.train == index].tolist() for index, name in enumerate(records.trains)}


def two_sevens(header, form, keys="pq"):
    rows = zip(TWO_SEVENS, (key for key in keys for _ in range(2)), strict=True)
    return header + "".join(form.format(row=",".join(row), key=key) + "\n" for row, key in rows)


SWISS = (
    "BETRIEBSTAG,LINIEN_ID,HALTESTELLEN_NAME,ANKUNFTSZEIT,AN_PROGNOSE,ABFAHRTSZEIT,AB_PROGNOSE,"
    "AN_PROGNOSE_STATUS,AB_PROGNOSE_STATUS,PRODUKT_ID,BETREIBER_ID,FAHRT_BEZEICHNER\n"
)


@pytest.mark.parametrize(
    ("header", "form", "names"),
    [
        (SWISS, "02.03.2026,7,{row},REAL,REAL,Zug,{key},1", ("7 (p)", "7 (q)")),
        (SWISS, "02.03.2026,7,{row},REAL,REAL,Zug,p,{key}", ("7", "7#2")),
        (HEADER.replace("\n", ",operator\n"), "2026-03-02,7,{row},{key}", ("7 (p)", "7 (q)")),
        (HEADER, "2026-03-02,7,{row}", ("7", "7#2")),
    ],
)
def test_one_number_at_two_operators_or_on_two_journeys_is_two_trains(tmp_path, header, form, names):
    records = read(tmp_path, two_sevens(header, form))

    assert delays_by_train(records) == {names[0]: [60, 60], names[1]: [300, 300]}
    assert codes(records) == ["train-renamed"]
    # Only the second is in this timetable.
    assert observe(records, rs.Plan.build([train("7", "X 8:10, Y 8:30")])).delay_s.ravel().tolist() == [300, 300]


def test_dutch_services_of_one_number_are_known_again_on_a_day_with_only_one(tmp_path):
    header = "Service:RDT-ID,Service:Date,Service:Train number,Stop:Station code,Stop:Arrival time,Stop:Arrival delay\n"
    services = [(1, 2, "08", 1), (2, 2, "17", 5), (3, 3, "17", 6)]
    rows = (f"{key},2026-03-0{day},7,B,2026-03-0{day}T{hour}:00:00+01:00,{late}\n" for key, day, hour, late in services)

    records = read(tmp_path, header + "".join(rows))

    assert delays_by_train(records) == {"7": [60], "7#2": [300, 360]}
    # The evening's journey makes the same call, but is not the timetable's morning train.
    seen = observe(records, rs.Plan.build([train("7", "A 7:40, B 8:00")]))
    assert (seen.delay_s[1].tolist(), seen.records.left_out) == ([60], {"not in the timetable": 2})


def test_two_performed_trips_that_share_a_scheduled_one_stay_one_train_and_buses_are_left_out(tmp_path):
    calls = [(2, "w", "A", 0), (2, "w", "B", 1), (3, "p", "A", 0), (3, "q", "B", 1), (3, "b", "A", 2)]
    rows = (f"2026-03-0{day},{trip},1,{stop},8:{ten}0,8:{ten}1,,\n" for day, trip, stop, ten in calls)
    write(tmp_path, "stop_visits.csv", TIDES + "".join(rows))
    trips = ("02,w,7,Rail", "03,p,7,Rail", "03,q,7,Rail", "03,b,8,Rail Replacement Bus Service")
    header = "service_date,trip_id_performed,trip_id_scheduled,route_type\n"
    write(tmp_path, "trips_performed.csv", header + "".join(f"2026-03-{trip}\n" for trip in trips))

    records = rs.read_records(tmp_path)

    assert (delays_by_train(records), records.left_out) == ({"7": [60] * 4}, {"not a train": 1})


def test_tides_rows_are_put_in_the_order_of_their_sequence(tmp_path):
    rows = ("10,C,00:10,00:13,,", "9,B,23:50,23:52,,", "1,A,,,23:50,23:51")

    records = read(tmp_path, TIDES + "".join(f"2026-03-02,7,{row}\n" for row in rows))

    assert [event[1:] for event in events(records)] == [
        ("A", "ab", 85_800, 60),
        ("B", "an", 85_800, 120),
        ("C", "an", 87_000, 180),
    ]


@pytest.mark.parametrize(
    ("due", "real", "planned_s", "delay_s"),
    [
        ("2026-03-02T07:20:00Z", "2026-03-02T07:21:00Z", 8 * 3600 + 1200, 60),
        ("2026-07-02 06:20:00+00", "2026-07-02T08:21:00+02:00", 8 * 3600 + 1200, 60),
        ("2026-03-02T08:20:00", "2026-03-02 07:21:00 UTC", 8 * 3600 + 1200, 60),
        ("2026-03-02T23:20:00Z", "00:21", 24 * 3600 + 1200, 60),
        # 01:50 summer time to 02:10 winter time is 80 min.
        ("2026-10-25T01:50:00", "2026-10-25T01:10:00Z", 6600, 4800),
        # 00:58 UTC is 01:58, and 03:02 comes four minutes later.
        ("2026-03-29T00:58:00Z", "2026-03-29T03:02:00", 7080, 240),
    ],
)
def test_times_with_an_offset_are_converted_to_the_stated_zone(tmp_path, due, real, planned_s, delay_s):
    records = read(tmp_path, f"{HEADER}{due[:10]},7,B,{due},{real},,\n", timezone="Europe/Berlin")

    assert (records.planned_s.tolist(), records.delay_s.tolist(), codes(records)) == ([planned_s], [delay_s], [])


def test_a_journey_keeps_its_order_while_the_clocks_go_back(tmp_path):
    rows = "2026-10-25,7,1,A,,,00:50Z,00:51Z\n2026-10-25,7,2,B,01:10Z,01:12Z,,\n"

    records = read(tmp_path, TIDES + rows, timezone="Europe/Berlin")

    # It leaves at 02:50 and is in 20 min later, when the clocks show 02:10.
    assert [event[1:] for event in events(records)] == [("A", "ab", 10_200, 60), ("B", "an", 11_400, 120)]


def test_utc_without_a_zone_is_reported(tmp_path):
    both, mixed = (f"{HEADER}2026-03-02,7,B,{due},2026-03-02T07:21:00Z,,\n" for due in ("07:20Z", "08:20"))

    assert (read(tmp_path, both).delay_s.tolist(), codes(read(tmp_path, both))) == ([60], ["time-zone-unknown"])
    assert [(d.code, d.line) for d in refusal(read, tmp_path, mixed).diagnostics] == [("time-zone-unknown", 2)]


def test_tides_ids_and_utc_times_are_matched_to_a_gtfs_feed(tmp_path):
    (feed := tmp_path / "feed").mkdir()
    files = {
        "agency": "agency_name,agency_timezone\nValley,Europe/Berlin",
        "stops": "stop_id,stop_name,parent_station\na,Aue,\nb,Berg,\nb1,Berg 1,b\nb2,Berg 2,b",
        "routes": "route_id,route_type\nr,2",
        "trips": "route_id,service_id,trip_id\nr,s,t",
        "calendar_dates": "service_id,date,exception_type\ns,20260302,1",
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        "t,08:00:00,08:00:00,a,1\nt,08:20:00,08:20:00,b1,2",
        "frequencies": "trip_id,start_time,end_time,headway_secs\nt,08:00:00,09:30:00,3600",
    }
    for name, text in files.items():
        write(feed, f"{name}.txt", text)
    records = read(tmp_path, TIDES + "2026-03-02,t,1,a,,,08:00Z,08:01Z\n2026-03-02,t,2,b2,08:20Z,08:23Z,,\n")

    seen = observe(records, rs.read_plan(feed))

    # 08:00 UTC is the 09:00 train, which came in at another platform of Berg.
    assert (np.nan_to_num(seen.delay_s.ravel(), nan=-1).tolist(), codes(seen.records)) == ([-1, -1, 60, 180], [])


def test_files_of_one_name_in_two_folders_are_both_read(tmp_path):
    for month in ("03", "04"):
        (tmp_path / month).mkdir()
        write(tmp_path / month, "r.csv", f"{HEADER}2026-{month}-02,7,B,8:00,8:{month},,\n")

    assert rs.read_records(tmp_path).delay_s.tolist() == [180, 240]
