import csv
import html
import json
import pickle
import re
import zipfile

import fastexcel
import polars as pl
import pytest

import railslack as rs
from benchmarks.networks import national
from railslack.engine.analyses import compare
from railslack.engine.optimise import improve
from railslack.reports import delay_charts, duty_chart, network_map, train_graph
from railslack.reports.table_words import german_header
from railslack.reports.words import Words
from railslack.wording import german, in_german, untranslated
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


def sheets_of(own, path, **options):
    rs.write_table(own, path, **options)
    book = fastexcel.read_excel(path)
    return {name: book.load_sheet(name).to_polars() for name in book.sheet_names}


OPENINGS = {
    "comparison": ("clear_winner", "crew.xml läuft am besten: "),
    "stability": (None, "Stabil: Der kritische Zyklus braucht 58 min"),
    "replacement": ("recommended", "Empfohlen ist short turn, die einzige fahrbare Variante."),
    "fit": (None, "Das Modell ergibt 92,"),
    "backtest": ("ahead", "Das Modell erreicht 65,"),
    "improvement": ("improved", "Durch "),
    "retiming": ("improved", "Mit neuen Zeiten für "),
    "placing": ("gains", "Mit 2 Bereitschaften sinkt "),
    "batch": ("some_failed", "2 Fälle, davon 1 berechnet und 1 fehlgeschlagen."),
    "line": ("copes", "Die Strecke hat eine Nennleistung von 27,9 Zügen in "),
    "sections": ("copes", "Überlastete Abschnitte: 0 von "),
    "tracks": (None, "Die Strecke zwischen "),
    "station": ("copes", "Der Bahnhof hat eine Nennleistung von 2,6 Zügen in 60 min; maßgebend ist die Gleis"),
}


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "forecast"])
def test_a_verdict_is_a_value_and_a_sentence_in_both_languages(kind, tmp_path):
    own, (outcome, opening) = result(kind), OPENINGS[kind]
    summary = own.summary() if hasattr(own, "summary") else own
    printed, said = json.loads(summary.model_dump_json()), in_german(pickle.loads(pickle.dumps(summary.verdict)))

    assert (getattr(own, "outcome", None), printed.get("outcome"), printed["verdict"]) == (
        outcome,
        outcome,
        own.verdict,
    )
    assert (said[: len(opening)], list(untranslated(own.verdict))) == (opening, [])
    assert f"<h1>{said}</h1>" in html.unescape(page_of(own, tmp_path, lang="de"))


def lead(punctuality, is_small=False):
    doubts = {"mean_delay_uncertainty_s": 0.04, "punctuality_uncertainty": 0.001}
    return rs.results.Difference(mean_delay_s=2, punctuality=punctuality, too_small_to_call=is_small, **doubts)


DAY = rs.results.Figures(punctuality=0.9, mean_delay_s=60)


@pytest.mark.parametrize(
    ("made", "outcome", "words"),
    [
        (compare._verdict("a", "b", lead(0, True)), "too_close", "a and b differ by only 2.0 ± 0.1 s"),
        (compare._verdict("a", "b", lead(0.002)), "trade_off", "than b, but 0.20 points less punctuality."),
        (compare._verdict("a", "b", lead(0.001)), "clear_winner", "less mean delay per arrival than b."),
        (improve._verdict(0, False, [0, 0], DAY, DAY, 0, 0), "none", "The time ran out"),
        (improve._verdict(1, True, [0, 0], DAY, DAY, 0.3, 0.4), "not_confirmed", "1 changed shift seemed to cut delay"),
        (
            improve._verdict(2, True, [0, 0], DAY, DAY, 0.04, 0.01),
            "too_small",
            "With 2 changed shifts, mean delay falls by less",
        ),
    ],
)
def test_the_rarer_outcomes_agree_with_their_sentences(made, outcome, words):
    assert (made[0], words in made[1], list(untranslated(made[1]))) == (outcome, True, [])


def test_a_verdict_holds_the_results_own_figures():
    own, spread = result("line"), result("stability").spread("11", delay_s=330)

    assert (own.verdict.facts["capacity"], own.verdict.facts["period_s"]) == (own.nominal_capacity, own.period_s)
    assert (spread.outcome, spread.verdict.facts["delay_s"]) == ("dies_out", 330)
    assert in_german(spread.verdict).startswith("Eine Verspätung von 5 min 30 s ")


@pytest.mark.parametrize(
    ("kind", "cause", "fix"),
    [
        ("replacement", "Für einen Umstieg werden ", "Mit minTransfer an einem Anschluss"),
        ("sections", "Die Bewertung nimmt headway_s = 180, delay_share = 0,5,", "Geben Sie eigene Werte"),
        ("station", "Der Fahrstraßenknoten =1+1 side ist im ungünstigsten Fall", "Nennen Sie die Fahrstraßenaus"),
    ],
)
def test_cause_and_fix_are_german_in_the_report_and_the_workbook(kind, cause, fix, tmp_path):
    page = page_of(result(kind), tmp_path, lang="de")
    sheet = sheets_of(result(kind), tmp_path / "t.xlsx", lang="de")["Meldungen"]

    assert re.search(f"{re.escape(cause)}[^<]* {fix}", page)
    assert sheet.filter(pl.col("Ursache").str.starts_with(cause))["Abhilfe"].item().startswith(fix)


@pytest.mark.parametrize("kind", KINDS)
def test_german_tables_have_the_same_figures_and_formats_under_german_names(kind, tmp_path):
    english, own = (sheets_of(result(kind), tmp_path / f"{lang}.xlsx", lang=lang) for lang in ("en", "de"))

    def formats(lang):
        with zipfile.ZipFile(tmp_path / f"{lang}.xlsx") as book:
            sheets = [book.read(name).decode() for name in sorted(book.namelist()) if "worksheets/sheet" in name]
        return [re.findall(r'<c r="([A-Z]+2)" s="(\d+)"', sheet) for sheet in sheets]

    assert list(own) == [german()["sheets"][table] for table in english]
    for (table, frame), translated in zip(english.items(), own.values(), strict=True):
        assert [column for column in frame.columns if german_header(table, column) is None] == []
        assert len({german_header(table, column) for column in frame.columns}) == frame.width
        assert set(translated.columns) & set(frame.columns) == set()
        assert translated.select(pl.col(pl.Float64)).rows() == frame.select(pl.col(pl.Float64)).rows()
    assert formats("de") == formats("en")
    assert any(formats("de"))


def test_the_command_line_writes_german_tables(tmp_path):
    files = DEMO / "timetable.xml", "--crew", DEMO / "crew.xml"
    cli("forecast", *files, "--samples", 200, "--by", "link", "--lang", "de", "--table", tmp_path / "t.csv")
    table = pl.read_csv(tmp_path / "t.csv")

    assert table.columns[:4] == ["Art", "Schicht oder Umlauf", "Von Zug", "Auf Zug"]
    assert "Personal" in table["Art"]


def test_a_batch_resumed_from_its_journal_still_has_a_german_report(tmp_path):
    first, again = (rs.batch(DEMO / "timetable.xml", out=tmp_path / "j.jsonl", samples=200) for _ in range(2))
    assumed = next(d for d in again.cases[0].diagnostics if d.code == "delays-assumed")
    page = html.unescape(page_of(again, tmp_path, lang="de"))

    assert (again.cases, again.outcome) == (first.cases, "complete")
    assert "1 Fall, davon 1 berechnet (1 in einem früheren Lauf)." in page
    assert "Urverspätungen angenommen" in page
    assert in_german(assumed.cause) in page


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
    monkeypatch.setattr(network_map, "_MOST_SECTIONS", 80)
    small, large = (page_of(rs.forecast(national(n).plan(), samples=200), tmp_path) for n in (500, 1500))

    assert abs(len(large) - len(small)) < 60_000
    for words in (
        "Duty chart: the 30",
        "Time–distance diagrams: ",
        "Heat map: the 55 of",
        "Distributions: 200 of",
        "Map: the 80 busiest",
    ):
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
