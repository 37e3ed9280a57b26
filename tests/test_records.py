import datetime as dt
import gzip

import numpy as np
import polars as pl
import pytest
import xlsxwriter

import railslack as rs
from tests.support import FIXTURES, codes, outside, refusal, write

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
