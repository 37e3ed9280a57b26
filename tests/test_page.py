"""The planner's page in a real browser."""

import shutil
import tempfile
import time
import zipfile
from pathlib import Path

import pytest

import railslack as rs
from tests.support import DEMO, ROOT, cli, demo_plan
from tests.test_service import TOKEN, service

HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def url():
    with service() as call:
        yield call.url


@pytest.fixture
def page(browser, url):
    context, faults = browser.new_context(viewport={"width": 1280, "height": 720}, locale="en-GB"), []
    own = context.new_page()
    own.set_default_timeout(240_000)  # the first job may have to compile
    own.on("console", lambda message: message.type == "error" and faults.append(message.text))
    for event in ("pageerror", "dialog"):
        own.on(event, lambda fault: faults.append(fault))
    own.on("request", lambda r: r.url.startswith((url, "data:", "blob:")) or faults.append(r.url))
    own.goto(url)
    yield own
    context.close()
    assert faults == []


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def read(page):
    page.wait_for_selector("#understood[aria-busy=false]")
    return page.inner_text("#understood")


def drop(page, *files):
    page.set_input_files("input[type=file]", files)
    page.wait_for_selector("#understood[aria-busy=true]")


def answer(page):
    page.wait_for_selector("#busy")
    page.wait_for_selector("#busy", state="hidden")
    return page.inner_text("#result h2")


def report(page):
    frame = page.frame_locator("iframe")
    frame.locator("body[data-drawn]").wait_for()
    return frame


def download(page, name):
    with page.expect_download() as coming:
        button(page, name).click()
    return coming.value


def workers():
    lines = (path / "cmdline" for path in Path("/proc").iterdir() if path.name.isdecimal())
    return [
        line for line in lines if line.exists() and tempfile.gettempdir().encode() + b"/railslack-" in line.read_bytes()
    ]


def test_the_demos_files_reach_the_verdict_with_one_click(page, tmp_path):
    cli("demo", "--copy", tmp_path)
    expected = rs.compare([demo_plan("crew.xml"), demo_plan("crew-cheap.xml")], rs.read_delays(DEMO / "delays.toml"))

    drop(page, *sorted(tmp_path.iterdir()))
    button(page, "Compare").click()

    assert answer(page) == expected.verdict
    assert report(page).locator(".chart .main-svg").count() > 3
    assert report(page).locator("h1").is_hidden()  # the page has said it
    assert "Trains: 286." in read(page)
    assert page.get_by_label("Role of crew-cheap.xml").input_value() == "other_crew"
    assert page.locator("#verdict").bounding_box()["y"] < 720
    assert page.evaluate("document.documentElement.scrollWidth") == 1280
    assert expected.verdict in Path(download(page, "Download the report").path()).read_text(encoding="utf-8")
    tables = download(page, "Download the tables")
    assert (tables.suggested_filename, zipfile.is_zipfile(tables.path())) == ("compare.xlsx", True)

    page.get_by_label("Role of crew-cheap.xml").select_option("crew")

    assert "Shifts: 30." in read(page)
    assert "The input has changed" in page.inner_text("#result")


def test_a_faulty_file_is_named_with_its_line_and_can_be_dropped_again(page, tmp_path):
    lines = (DEMO / "crew.xml").read_text(encoding="utf-8").replace('train="4001"', 'train="9999"', 1).splitlines()
    (crew := tmp_path / "crew.xml").write_text("\n".join(lines), encoding="utf-8")
    line = next(number for number, text in enumerate(lines, start=1) if "9999" in text)

    drop(page, DEMO / "timetable.xml", crew)
    button(page, "Forecast").click()

    assert answer(page) == "There is no result."
    assert f"crew.xml, line {line}" in page.inner_text("#result .error")
    assert page.inner_text("#result .error i")
    assert "9999" in read(page)
    drop(page, shutil.copy(DEMO / "crew.xml", crew))
    assert "Error" not in read(page)


def test_works_are_picked_by_keyboard_and_hostile_names_stay_text(page, tmp_path):
    text = (DEMO / "timetable.xml").read_text(encoding="utf-8")
    stops = next(demo_plan().timetable.trains()).stops
    first, second = (stop.station for stop in stops[:2])
    (path := tmp_path / f"{HOSTILE}.xml").write_text(text.replace(first, HOSTILE.replace("<", "&lt;")), "utf-8")
    drop(page, path)
    read(page)

    button(page, "Works").press("Enter")
    page.wait_for_selector("#variant-0-0-kind:focus")
    for keys in (HOSTILE[:4], second):
        page.keyboard.press("Tab")
        page.keyboard.type(keys)
    page.get_by_label("From", exact=True).fill("10:00")
    page.get_by_label("Until").fill("12:00")
    page.get_by_label("Variant", exact=True).fill(name := f'"</script>{HOSTILE}')
    page.keyboard.press("Enter")

    assert name in answer(page)
    assert name in report(page).locator("td").all_text_contents()
    assert page.locator("img").count() == report(page).locator("img").count() == 0
    zipfile.ZipFile(download(page, "Download the variants").path()).extractall(tmp_path)
    (closure,) = rs.read_measures(tmp_path / "measures-1.toml").measure
    assert (closure.kind, closure.between, closure.time_of_day) == ("closure", (HOSTILE, second), ("10:00", "12:00"))


def test_a_column_is_corrected_in_german(page):
    button(page, "Deutsch").click()
    drop(page, ROOT / "fixtures/layouts/wide.csv")
    before = read(page)

    button(page, "Blätter und Spalten").click()
    page.get_by_label("Bedeutung der Spalte B").select_option("ignore")
    page.wait_for_selector("#sheets-state:empty", state="attached")
    rows = page.get_by_label("Bedeutung der Spalte B").input_value()
    button(page, "Meine Korrekturen verwerfen").wait_for()
    after = read(page)
    button(page, "Meine Korrekturen verwerfen").click()

    assert (rows, after != before, read(page)) == ("ignore", True, before)
    assert "Züge: " in before


@pytest.mark.skipif(not Path("/proc").is_dir(), reason="processes are listed in /proc")
def test_a_cancelled_job_stops_and_leaves_nothing(page, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    drop(page, *(DEMO / f"{name}.xml" for name in ("timetable", "vehicles", "crew-cheap")))
    read(page)
    button(page, "Improve").click()
    while not workers():
        time.sleep(0.02)

    button(page, "Cancel").click()

    page.get_by_text("Cancelled. The work has stopped.").wait_for()
    assert (workers(), list(tmp_path.iterdir())) == ([], [])


def test_with_a_token_the_page_asks_for_it_and_runs_the_demo(browser):
    with service(token=TOKEN) as call, browser.new_context(locale="de-DE") as context:
        page = context.new_page()
        page.set_default_timeout(240_000)
        page.goto(call.url)
        button(page, "eine Baustelle").click()
        page.get_by_label("Dieser Dienst braucht sein Token").fill(TOKEN)
        page.keyboard.press("Enter")

        assert "Empfohlen ist short turn" in answer(page)
        assert "Grundlagen" in report(page).locator("h2").all_text_contents()
