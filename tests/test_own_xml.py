import datetime as dt
import gc

import numpy as np
import pytest
from lxml import etree

import railslack as rs
from railslack.io.files.source import Source
from railslack.io.formats.own import plain_stops
from railslack.io.formats.own.reader import read_timetable
from tests.support import DEMO, FIXTURES, ROOT, codes, refusal, write

OWN = FIXTURES / "own"
NAMES = ("timetable.xml", "vehicles.xml", "crew.xml")


def read(folder, **options):
    return rs.read_plan(*(folder / name for name in NAMES), **options)


def assert_valid(path):
    document = etree.parse(path)
    schema = etree.parse(ROOT / "railslack/io/formats/own/schemas" / f"{document.getroot().tag}.xsd")
    etree.XMLSchema(schema).assertValid(document)


def test_every_time_spelling_is_read():
    plan = read(OWN, date="2026-03-02")

    assert plan.day.planned_s[:4].tolist() == [7 * 3600 + 300, 7 * 3600 + 900, 7 * 3600 + 1110, 7 * 3600 + 1320]
    assert plan.day.planned_s[-1] == 24 * 3600 + 600
    report = rs.check(plan)
    assert (report.trains, report.links, report.diagnostics) == (
        3,
        {"vehicle": 2, "crew": 2, "connection": 1, "headway": 1},
        [],
    )


def test_a_written_plan_is_valid_and_reads_back_the_same(tmp_path):
    plan = read(OWN)

    for path in [*rs.write_plan(plan, tmp_path), *OWN.iterdir(), *DEMO.glob("*.xml")]:
        assert_valid(path)

    again = read(tmp_path)
    assert (again.circulations, again.shifts) == (plan.circulations, plan.shifts)
    for name in ("numbers", "categories", "lines", "calendars", "stations", "connections", "headways"):
        assert getattr(again.timetable, name) == getattr(plan.timetable, name)
    for name in ("station", "arrival_s", "departure_s", "min_run_s", "min_dwell_s", "passing"):
        np.testing.assert_array_equal(getattr(again.timetable, name), getattr(plan.timetable, name))
    assert codes(refusal(rs.write_plan, again, tmp_path)) == ["output-is-input"]


def test_one_number_has_other_stops_on_other_days():
    assert read(OWN, date=dt.date(2026, 3, 7)).day.planned_s.tolist() == [8 * 3600 + 300, 8 * 3600 + 1800]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: ("\n\n" + text.replace("\n", "\r\n")).encode(),
        lambda text: text.replace("<stop station=", "<Stop STATION=").replace('="7', '=" 7').encode(),
    ],
)
def test_files_read_alike_however_they_were_saved(tmp_path, save):
    (tmp_path / "t.xml").write_bytes(save((OWN / "timetable.xml").read_text(encoding="utf-8")))

    saved, clean = rs.read_plan(tmp_path / "t.xml"), rs.read_plan(OWN / "timetable.xml")

    assert saved.timetable.stations == clean.timetable.stations
    assert saved.day.planned_s.tolist() == clean.day.planned_s.tolist()


def test_lines_are_right_far_into_a_long_file(tmp_path):
    text = (
        '<timetable>{}<train number="1">\n<stop station="A" departure="x"/>\n\n<stop station="B" arrival="8:00"/>\n'
        "</train></timetable>"
    )

    assert rs.check(rs.read_plan(write(tmp_path, "t.xml", text.format("\n" * 70_000)))).diagnostics[0].line == 70_002


@pytest.mark.parametrize("is_on", [True, False])
def test_reading_leaves_the_collector_as_it_was_even_if_it_fails(is_on, tmp_path):
    (gc.enable if is_on else gc.disable)()
    try:
        with pytest.raises(rs.InputError):
            rs.read_plan(tmp_path / "missing.xml")
        assert gc.isenabled() == is_on
    finally:
        gc.enable()


ODD_STOPS = [
    '<stop departure="{1}"  station="{0}" arrival="{1}" minRun="60" minDwell="0" />',
    '<stop station="{0}" pass="{1}"/>\r',
    '<stop station="{0}" pass="{1}" arrival="{1}"/>',
    '<stop station=" {0} " arrival="{1}" departure=""/>',
    '<stop station="{0} &amp; Ü" arrival="{1}" departure="{1}"/>',
    '<stop station="{0}\t1" arrival="{1}" departure="{1}"/>',
    "<stop station='{0}' arrival='{1}' departure='{1}'/>",
    '<stop station="{0}" arrival="soon" departure="{1}"/>',
    '<stop station="{0}" Arrival="{1}" track="2"/>',
    '<stop arrival="{1}"/>',
    '<stop station="{0}" pass="{1}" departure="{1}" minRun="1" minDwell="1" arrival="{1}"/>',
    '\t<stop station="{0}/>"\tpass="{1}"\t/>\t',
    '<stop station = "{0}" pass="{1}"></stop>',
    "<stop />",
    '<stop station="{0}" pass="{1}"/><stop station="Z" pass="{1}"/>',
    '<note><!--\n<stop station="Gone" pass="{1}"/>\n-->\n</note>',
    '<note>\n<stop station="Gone" pass="{1}"/>\n</note>',
    '<stop station="{0}"\n pass="{1}"/>',
    "",
]


@pytest.mark.parametrize("seed", range(6))
def test_stops_read_in_columns_are_those_that_the_parser_gives(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    lines = ["<timetable>", *[""] * (65_400 * (seed % 2)), '<stop station="Loose" pass="8:00"/>']
    for number in range(60):
        forms = [
            rng.choice(ODD_STOPS) if rng.random() < 0.15 else '  <stop station="{0}" pass="{1}"/>' for _ in "12345"
        ]
        stops = [form.format(f"S{rng.integers(30)}", f"8:{10 + place}") for place, form in enumerate(forms)]
        lines += [f'<train number="{number}">', *stops, "</train>"]
    monkeypatch.setattr(plain_stops, "_BLOCK_BYTES", 5000)

    def read(least_bytes):
        monkeypatch.setattr(plain_stops, "LEAST_BYTES", least_bytes)
        t = read_timetable(source := Source.of_bytes("t.xml", "\n".join([*lines, "</timetable>"]).encode()))
        return list(t.trains()), t.stations, t.stop_line.tolist(), t.train_line.tolist(), t.rejected, source.found

    plain, taken, run = read(1 << 30), [], plain_stops.PlainStops.run
    monkeypatch.setattr(plain_stops.PlainStops, "run", lambda self, name: taken.append(name) or run(self, name))

    assert read(0) == plain
    assert len(taken) > 60


@pytest.mark.parametrize(
    "stop",
    [
        '<stop station="A" station="A"/>',
        '<stop station="A"pass="8:00"/>',
        '<stop station="A" pass="8:00/>',
        '<stop station="A" /',
    ],
)
def test_a_broken_stop_is_still_refused_in_a_large_file(stop, monkeypatch):
    monkeypatch.setattr(plain_stops, "LEAST_BYTES", 0)
    text = f'<timetable><train number="1">\n<stop station="B" pass="7:00"/>\n{stop}\n</train></timetable>'

    assert codes(refusal(read_timetable, Source.of_bytes("t.xml", text.encode()))) == ["broken-xml"]
