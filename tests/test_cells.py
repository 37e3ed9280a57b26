"""Times, days, code pages and workbooks as people and their programs save them."""

import errno
import os
import subprocess
import sys
import unicodedata
import zipfile

import pytest
import xlsxwriter

import railslack as rs
from railslack.engine.clock import format_clock
from railslack.io.files.times import parse_duration_cell, time_parser
from railslack.io.files.weekdays import parse_weekdays, weekdays_in
from tests.support import DEMO, FIXTURES, cli, cli_json, codes, refusal, routes, said, work, workbook, write


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        ("8h05|8 h 30|9h|8:05 Uhr", "08:05 08:30 09:00 08:05"),
        ("08:05½|0805½|8:05 1/2|8:05¼", "08:05:30 08:05:30 08:05:30 08:05:15"),
        ("8:05 pm|8.05am|12:10 AM|7 pm", "20:05 08:05 00:10 19:00"),
        ("0:10+1|0:10 (+1)|1900-01-01 00:10:00", "24:10 24:10 24:10"),
        ("8|8.05|8.1|8,3|0.5", "08:00 08:05 08:10 08:30 00:50"),
        ("2350|5|45|0", "23:50 00:05 00:45 00:00"),
        ("80530|235000|500", "08:05:30 23:50 00:05"),
        ("0.3368055556|0.5|1", "08:05 12:00 24:00"),
    ],
)
def test_times_are_read_in_the_notation_of_their_table(cells, meant):
    parse = time_parser(cells.split("|"))

    assert " ".join(format_clock(parse(cell)) for cell in cells.split("|")) == meant


@pytest.mark.parametrize("cells", [["8.5", "9.25"], ["8.25", "8.75"], ["5", "8:05"], ["0.5"]])
def test_a_number_that_could_be_two_times_is_refused(cells):
    with pytest.raises(ValueError, match=f"'{cells[0]}'"):
        time_parser(cells)(cells[0])


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("15 min", 900), ("90s", 90), ("1 h 30 min", 5400), ("1h30", 5400), ("2'30\"", 150), ("1,5", 90)],
)
def test_a_duration_may_bring_its_own_unit(text, seconds):
    assert parse_duration_cell(text, 60) == seconds


@pytest.mark.parametrize(
    ("texts", "digits"),
    [
        (
            "Mo-Fr|Mon–Fri|12345|1-5|MTWTF--|Weekdays|Montag bis Freitag|werktags außer Sa|not Sat & Sun|12345..|M-F",
            "1111100",
        ),
        ("Sa+So|Sat & Sun|67|weekends|11|Sa, So", "0000011"),
        ("daily|täglich|Mo-So|1234567", "1111111"),
        ("Fr-Mo|1,5-7", "1000111"),
        ("Sonn- und Feiertage|Sun only|7", "0000001"),
    ],
)
def test_days_as_people_type_them(texts, digits):
    assert {parse_weekdays(text).digits for text in texts.split("|")} == {digits}


def test_titles_name_days_only_where_they_plainly_do():
    titles = ["Week day WTT", "Line 2 SATURDAY Link WEF 22/Nov", "Mo-Fr Hin", "Züge mit Halt in Aue", "Down"]

    assert [days and days.digits for days in map(weekdays_in, titles)] == ["1111100", "0000010", "1111100", None, None]


@pytest.mark.parametrize("text", ["2 Mar 2026", "2. März 2026", "March 2, 2026", "02-Mar-26"])
def test_a_month_may_be_named(text):
    assert rs.read_plan(FIXTURES / "own", date=text).date.isoformat() == "2026-03-02"


def test_a_number_is_the_same_however_a_spreadsheet_writes_it(tmp_path):
    text = "Set,Aue,Berg,Set,Berg,Aue\n301.0,８：００,8:20,3.01E+02,8:30,8:50\n３０１,9:00,9:20"

    assert list(routes(rs.read_plan(write(tmp_path, "t.csv", text)))) == ["301-1", "301-2", "301-3"]


def test_a_lone_1_is_monday_only_among_day_numbers(tmp_path):
    text = "Zug;Bf;an;ab;Wochentage\n1;Aue;;8:05;1\n1;Berg;8:30;;\n2;Aue;;9:05;{}\n2;Berg;9:30;;"

    assert "'1' could be Monday" in said(rs.read_plan(write(tmp_path, "t.csv", text.format("1111111"))), "bad-value")
    assert list(routes(rs.read_plan(write(tmp_path, "t.csv", text.format("2345")), date="2026-03-02"))) == ["1"]


def test_numbers_in_a_workbook_are_times_in_records_and_train_lists_too(tmp_path):
    header = "date|train|station|planned_arrival|actual_arrival|planned_departure|actual_departure\n"
    records = rs.read_records(
        workbook(tmp_path / "r.xlsx", a=header + "2026-03-02|1|A|||8.00|8.02\n2026-03-02|1|B|8.10|8.20")
    )

    assert rs.fit(records, samples=2).observed.mean_delay_s == 600


def test_minutes_and_seconds_under_a_header_in_minutes_are_warned_about(tmp_path):
    plan = rs.read_plan(
        FIXTURES / "railml/branch.xml", crew=write(tmp_path, "c.csv", "shift,train,prepare_min\nD,1,1:30")
    )

    assert "1:30 is read as h:mm" in said(plan, "unit-assumed")


@pytest.mark.parametrize("row", ["D|2|#N/A", "D|#REF!|1", "#VALUE!|2|1"])
def test_an_error_cell_is_named_with_its_line(tmp_path, row):
    crew = workbook(tmp_path / "c.xlsx", Notes="none", crew=f"shift|train|prepare_min\nD|1\n{row}")

    (finding,) = [
        d for d in rs.read_plan(FIXTURES / "railml/branch.xml", crew=crew).diagnostics if d.code == "bad-value"
    ]
    assert (finding.line, next(cell for cell in row.split("|") if "#" in cell) in finding.cause) == (3, True)


def test_a_table_may_start_anywhere_and_formatted_empty_cells_take_no_room(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for line, cells in enumerate([["Train", "Aue", "Berg"], [1, "8:00", "8:20"]], start=4):
            sheet.write_row(line, 2, cells)
        sheet.write_blank(1_048_575, 16_000, None, book.add_format({"bold": True}))

    (sheet,) = rs.inspect(tmp_path / "t.xlsx").sheets
    assert (sheet.header_rows, sheet.columns) == ([5], {"C": "train", "D": "time at Aue", "E": "time at Berg"})


def test_an_ods_file_with_time_cells_and_repeated_ones(tmp_path):
    def cell(text):
        if text.startswith("PT"):
            return f'<t:table-cell o:value-type="time" o:time-value="{text}"><x:p>shown otherwise</x:p></t:table-cell>'
        return f'<t:table-cell o:value-type="string"><x:p>{text}</x:p></t:table-cell>' if text else "<t:table-cell/>"

    rows = [
        ["train", "station", "arrival", "departure"],
        ["1", "Aue", "", "PT23H50M00S"],
        ["1", "Berg<x:s/>Ost", "PT24H10M30S"],
    ]
    empty = '<t:table-cell t:number-columns-repeated="16000"/>'
    body = "".join(f"<t:table-row>{''.join(map(cell, row))}{empty}</t:table-row>" for row in rows)
    body += f'<t:table-row t:number-rows-repeated="1048000">{empty}</t:table-row>'
    spaces = " ".join(
        f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for key, name in zip("otx", ("office", "table", "text"), strict=True)
    )
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f'<o:document-content {spaces}><t:table t:name="a">{body}</t:table></o:document-content>'
        )

    assert routes(rs.read_plan(tmp_path / "t.ods")) == {"1": "Aue 23:50, Berg Ost 24:10:30"}


NAMES = {
    "cp1252": ("Brück", "Épinal"),
    "cp1250": ("Łęczyna", "Győrfa"),
    "iso8859-2": ("Třebová", "Świnoujście"),
    "cp850": ("Brück", "Köln Süd"),
    "mac-roman": ("Brück", "Zürich"),
    "cp1251": ("Москва", "Тверь"),
    "koi8-r": ("Москва", "Тверь"),
    "cp1253": ("Αθήνα", "Λάρισα"),
    "cp1254": ("Eskişehir", "Ağrı"),
    "shift_jis": ("東京", "さいたま新都心"),
    "gb18030": ("北京南", "上海虹桥"),
}


def in_code_page(folder, page):
    first, last = NAMES[page]
    (folder / "t.csv").write_bytes(f"train,station,arrival,departure\n1,{first},,8:00\n1,{last},8:20,".encode(page))
    return folder / "t.csv"


@pytest.mark.parametrize("page", NAMES)
def test_the_other_files_names_settle_a_code_page_and_the_option_overrides(tmp_path, page):
    timetable, names = in_code_page(tmp_path, page), list(NAMES[page])
    crews = [write(tmp_path, "c.csv", "shift,train,from,to\nD,1,{},{}".format(*names))]
    crews.append(workbook(tmp_path / "c.xlsx", a="shift|train|from|to\nD|1|{}|{}".format(*names)))

    for crew in crews:
        assert work(rs.read_plan(timetable, crew=crew)) == {"D": ["1 {}-{}".format(*names)]}
    assert rs.read_plan(timetable, encoding=page).timetable.stations == names
    assert not codes(rs.read_plan(timetable, crew=crews[0], encoding=page))


@pytest.mark.parametrize("page", ["cp1252", "cp1250", "cp850", "cp1251", "shift_jis"])
def test_alone_a_code_page_is_told_by_its_spelling_with_a_warning(tmp_path, page):
    plan = rs.read_plan(in_code_page(tmp_path, page))

    assert plan.timetable.stations == list(NAMES[page])
    assert [d.severity for d in plan.diagnostics if d.code == "encoding-assumed"] == ["warning"]


def test_a_delay_file_settles_the_code_page_and_matches_however_its_accents_are_composed(tmp_path):
    rule = '[[delay]]\non = "run"\nstation = "Świnoujście"\nshare = 1\nmean_s = 60'
    delays = write(tmp_path, "d.toml", unicodedata.normalize("NFD", rule))
    timetable = in_code_page(tmp_path, "iso8859-2")

    assert [d["code"] for d in cli_json("check", timetable, "--delays", delays)["diagnostics"]] == ["encoding-assumed"]
    assert cli_json("check", timetable, "--encoding", "klingon", status=1)["diagnostics"][0]["code"] == "bad-setting"


def test_decomposed_accents_in_xml_match_composed_ones(tmp_path):
    text = (
        '<timetable><train number="1"><stop station="Brück" departure="8:00"/>'
        '<stop station="B" arrival="8:20"/></train></timetable>'
    )

    assert rs.read_plan(write(tmp_path, "t.xml", unicodedata.normalize("NFD", text))).timetable.stations == [
        "Brück",
        "B",
    ]


@pytest.mark.parametrize("length", [2000, 200_000, 12_000_000])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.csv", "train,station,arrival,departure\n1,Aue,,8:00\n1,NAME,8:20,"),
        ("t.csv", 'Train,Aue,Berg\n"NAME\n",8:00,8:20'),
        ("t.xml", '<timetable><train number="1"><stop station="NAME" departure="8:00"/></train></timetable>'),
    ],
)
def test_an_endless_name_is_refused_in_a_short_message(tmp_path, name, text, length):
    failure = refusal(rs.read_plan, write(tmp_path, name, text.replace("NAME", "x" * length)))

    assert (codes(failure), len(str(failure)) < 400) == (["too-large"], True)


def test_a_message_cuts_what_it_quotes(tmp_path):
    plan = rs.read_plan(
        write(tmp_path, "t.csv", f"train,station,arrival,departure\n1,Aue,,8:00\n1,Berg,{'9' * 30_000},")
    )

    assert 0 < len(said(plan, "bad-value")) < 400


@pytest.mark.parametrize("text", ["{} = 1", "[{}]", "a = {{ {} = 1 }}"])
@pytest.mark.parametrize("part", ["a", '"a"', " a "])
def test_a_long_dotted_key_is_refused_before_it_is_parsed(tmp_path, monkeypatch, text, part):
    monkeypatch.delattr("tomllib.loads")
    (finding,) = refusal(
        rs.read_delays, write(tmp_path, "d.toml", "# a.b\n" + text.format(".".join([part] * 20_000)))
    ).diagnostics

    assert (finding.code, finding.line) == ("too-large", 2)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", [["check", DEMO, "--json"], ["check", DEMO], ["--help"]])
def test_a_full_disk_on_stdout_is_a_diagnostic(arguments):
    with open("/dev/full", "w") as full:
        run = subprocess.run(
            [sys.executable, "-m", "railslack", *arguments], stdout=full, stderr=subprocess.PIPE, text=True
        )

    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert f"[unwritable-file] The output cannot be written: {os.strerror(errno.ENOSPC)}" in run.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
@pytest.mark.parametrize(("form", "old"), [("xlsx", "out"), ("csv", "out/timetable.csv"), ("xml", "out/timetable.xml")])
def test_a_full_disk_leaves_the_old_file_whole(tmp_path, form, old):
    (tmp_path / old).parent.mkdir(exist_ok=True)
    write(tmp_path, old, "old")
    code = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (9000, 9000)); from railslack.cli.main import run; run()"
    arguments = ["convert", DEMO, "--to", form, "--out", tmp_path / "out"]

    run = subprocess.run([sys.executable, "-B", "-c", code, *arguments], capture_output=True, text=True)

    assert (run.returncode, "unwritable-file" in run.stderr, "Traceback" in run.stderr) == (1, True, False)
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["old"]


def test_inspect_accounts_for_every_row_and_sheet(tmp_path):
    path = workbook(
        tmp_path / "p.xlsx",
        WTT="Line 9\n\nTrain|Aue|Berg\n1|8:00|8:20\n2|9:00\nStand: März",
        Links="Duty|Train|Train\nD|1",
        Info="Hello",
    )

    found = cli_json("inspect", path)["sheets"]

    assert [(s["name"], s["layout"], s["role"], s["rows"], s["rows_used"]) for s in found] == [
        ("WTT", "stations-as-columns", "timetable", 5, 1),
        ("Links", "row-per-duty", "crew", 2, 1),
        ("Info", None, None, 1, 0),
    ]
    assert found[0]["left_out"] == {"title": [[1, 1]], "incomplete": [[5, 5]], "note": [[6, 6]]}
    assert "1 of 5 rows used" in cli("inspect", path).stdout
    assert cli_json("inspect", FIXTURES / "gtfs")["files"][0]["format"] == "GTFS"
    assert cli_json("inspect", path, "--draft", path, status=1)["diagnostics"][0]["code"] == "output-is-input"


def test_a_corrected_mapping_names_columns_skips_rows_and_sets_dwells(tmp_path):
    path = workbook(tmp_path / "t.xlsx", a="No|Aue||CEL|Dorf\n1|8:00|8:10|8:20|8:30\n2|9:00|9:10|9:20")
    text = (
        'file = "t.xlsx"\nskip_rows = [3]\ndwell_s = 30\nstations = { CEL = "Celle" }\n'
        'columns = { C = "time at Berg", E = "ignore" }'
    )
    columns = write(tmp_path, "m.toml", f"[[sheet]]\n{text}")

    assert "no station are left out: C" in said(rs.read_plan(path), "cells-left-out")
    assert routes(rs.read_plan(path, columns=columns)) == {"1": "Aue 08:00, Berg 08:09:30 08:10, Celle 08:20"}
    assert "rule-matches-nothing" in codes(rs.read_plan(path.rename(tmp_path / "u.xlsx"), columns=columns))


def test_by_tables_are_in_the_json_and_a_bad_period_is_named_by_stability(tmp_path):
    result = cli_json("forecast", FIXTURES / "own", "--by", "train", "--by", "shift", "--samples", "64")
    text = (
        '<timetable period="1e12"><train number="1"><stop station="A" departure="0:00"/>'
        '<stop station="B" arrival="0:20"/></train></timetable>'
    )

    assert (len(result["by_train"]), "late_finish_chance" in result["by_shift"][0]) == (result["trains"], True)
    assert "bad-value" in codes(refusal(rs.stability, rs.read_plan(write(tmp_path, "t.xml", text))))
