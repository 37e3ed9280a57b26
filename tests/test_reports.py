import csv
import json
import re
import zipfile

import fastexcel
import pytest

import railslack as rs
from benchmarks.networks import national
from railslack.reports import delay_charts, duty_chart, train_graph
from railslack.reports.words import Words
from railslack.wording import german
from tests.results import KINDS, NAMES, folder, result
from tests.support import DEMO, ROOT, cli, model, refusal, train

REPORTS = ROOT / "railslack" / "reports"


def page_of(own, tmp_path, **options):
    rs.write_report(own, tmp_path / "r.html", **options)
    return (tmp_path / "r.html").read_text(encoding="utf-8")


def chart_of(page, id):
    return json.loads(re.search(f'<section id="{id}">.*?application/json">(.*?)</script>', page, re.DOTALL)[1])


@pytest.mark.parametrize("kind", KINDS)
def test_every_result_has_a_german_page_a_workbook_and_a_notebook_view(kind, tmp_path):
    page, glance = page_of(result(kind), tmp_path, lang="de"), result(kind)._repr_html_()
    rs.write_table(result(kind), tmp_path / "t.xlsx")
    rs.write_table(result(kind), tmp_path / "t.csv")

    assert page.index("<h1>") < page.index("Grundlagen")
    assert str(folder()) not in page
    assert ("<table" in glance, "<script" in glance, "<b>" in glance) == (True, False, False)
    assert len(fastexcel.read_excel(tmp_path / "t.xlsx").sheet_names) > 1
    assert len((tmp_path / "t.csv").read_text(encoding="utf-8").splitlines()) > 1


def test_every_warning_has_a_german_heading():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "railslack").rglob("*.py"))

    assert set(re.findall(r'\b(?:warning|info)\(\s*"([a-z-]+)"', source)) - set(german()["codes"]) == set()


def test_numbers_are_written_as_each_language_does():
    assert [Words(lang).number(-1234.56, 1) for lang in ("en", "de")] == ["−1,234.6", "−1.234,6"]


def test_charts_hold_the_results_own_numbers(tmp_path):
    own = result("forecast")
    page = page_of(own, tmp_path)
    view, spec = chart_of(page, "distribution")["views"][0], chart_of(page, "distribution")
    number, stop = view["path"]
    event = own.by_event.filter(train=number, station=stop[6:], event="arrival").row(0, named=True)

    assert sum(t["x"][0] for t in chart_of(page, "causes")["views"][0]["data"]) == pytest.approx(
        own.mean_delay_s, abs=0.3
    )
    assert view["data"][0]["y"][spec["base"][0]["x"].index(6)] == pytest.approx(100 - 100 * event["punctuality"], abs=1)


def test_names_stay_text_in_the_terminal_the_workbook_and_csv(tmp_path):
    command = "forecast", folder() / "timetable.xml", "--by", "station", "--table"
    printed = cli(*command, tmp_path / "t.xlsx").stdout
    cli(*command, tmp_path / "t.csv")
    with zipfile.ZipFile(tmp_path / "t.xlsx") as book, (tmp_path / "t.csv").open(encoding="utf-8-sig") as file:
        has_formula = any(b"<f>" in book.read(name) for name in book.namelist())
        in_csv = {row["station"] for row in csv.DictReader(file)}

    assert [name for name in NAMES.values() if name not in printed] == []
    assert "\x1b" not in printed
    assert max(len(line) for line in printed.splitlines() if str(tmp_path) not in line) <= 80
    assert set(NAMES.values()) <= set(
        fastexcel.read_excel(tmp_path / "t.xlsx").load_sheet("station").to_polars()["station"]
    )
    assert not has_formula
    assert set(NAMES.values()) - in_csv == {"=1+1"}
    assert "'=1+1" in in_csv


def test_a_page_stops_growing_and_says_what_it_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(delay_charts, "_CURVES", 200)
    monkeypatch.setattr(duty_chart, "_MOST_SHIFTS", 30)
    monkeypatch.setattr(train_graph, "_MOST_EVENTS", 3000)
    small, large = (page_of(rs.forecast(national(n).plan(), samples=200), tmp_path) for n in (500, 1500))

    assert abs(len(large) - len(small)) < 60_000
    for words in ("Duty chart: the 30", "Time–distance diagrams: ", "Heat map: the 55 of", "Distributions: 200 of"):
        assert words in large.partition("Left out of this page")[2]


def test_one_train_without_delay_still_has_a_page(tmp_path):
    own = rs.forecast(rs.Plan.build([train("1", "A 8:00, B 8:10")]), model())

    assert "The mean delay is 0" in page_of(own, tmp_path)


def test_no_file_is_left_when_one_cannot_be_written(tmp_path):
    (tmp_path / "t.csv").mkdir()
    cli("forecast", DEMO / "timetable.xml", "--report", tmp_path / "r.html", "--table", tmp_path / "t.csv", status=1)

    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]
    assert refusal(rs.write_table, result("stability"), tmp_path / "t.doc").diagnostics[0].code == "bad-value"


def test_the_demo_says_where_its_report_is(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    assert str(tmp_path / "railslack-demo.html") in cli("demo").stdout
    assert "runs best" in (tmp_path / "railslack-demo.html").read_text(encoding="utf-8")
