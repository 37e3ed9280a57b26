"""What the page's jobs make of files, and who may start one."""

import json
import re

import pytest
from lxml import html

import railslack as rs
from railslack.io.files.source import Source
from railslack.service.page.inputs import Inputs
from railslack.service.page.order import Order
from railslack.service.page.tasks import analysed
from railslack.service.page.understanding import understood
from railslack.wording import german
from tests.support import DEMO, ROOT, codes, demo_plan, refusal, train
from tests.test_compare import DELAYS
from tests.test_service import TOKEN, service

ASSETS = ROOT / "railslack/service/page/assets"
PLAN = [DEMO / f"{name}.xml" for name in ("timetable", "vehicles", "crew-cheap")]


def inputs(*files, task="understand", **order):
    named = [file if isinstance(file, tuple) else (file.name, file.read_bytes()) for file in files]
    return Inputs([Source.of_bytes(*file) for file in named], Order(task=task, **order))


def roles(given):
    return {file["name"]: file["role"] for file in understood(given)["files"]}


def test_roles_come_from_the_content_and_not_from_the_names():
    contents = {
        "crew": (DEMO / "crew.xml").read_bytes(),
        "other_crew": (DEMO / "crew-cheap.xml").read_bytes(),
        "timetable": (DEMO / "timetable.xml").read_bytes(),
        "other_timetable": (ROOT / "fixtures/layouts/wide.csv").read_bytes(),
        "vehicles": (DEMO / "vehicles.xml").read_bytes(),
        "delays": (DEMO / "delays.toml").read_bytes(),
        "measures": b'name = "x"\n[[measure]]\nkind = "cancel"\nline = "1"',
        "rules": b'name = "x"\nlongest_shift_s = 36000',
        "tracks": b"share_sections = true",
        "unused": b"Dear all,\nhere are the files.",
    }

    found = roles(inputs(*zip("abcdefghij", contents.values(), strict=True)))

    assert list(found.values()) == list(contents)


def test_the_loose_files_of_a_feed_are_one_timetable(tmp_path):
    files = rs.write_plan(demo_plan(), tmp_path, "gtfs")

    answer = understood(inputs(*files, DEMO / "delays.toml"))

    assert [(own["role"], len(own["members"])) for own in answer["files"]] == [("delays", 0), ("timetable", len(files))]
    assert (answer["plan"]["trains"], answer["plan"]["shifts"]) == (286, 36)


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut off"])
def test_a_file_that_cannot_be_read_is_not_passed_over(content):
    files = [DEMO / "timetable.xml", ("crew.xlsx", content)]

    assert {d.file for d in refusal(inputs(*files).plan).diagnostics} == {"crew.xlsx"}
    assert roles(inputs(*files))["crew.xlsx"] is None
    assert not inputs(*files, roles={"crew.xlsx": "unused"}).plan().shifts


def test_of_two_delay_files_none_is_chosen():
    given = inputs(*PLAN, DEMO / "delays.toml", ("mine.toml", b"[defaults]\nmin_turn_s = 60"))

    assert codes(refusal(given.plan)) == ["bad-request"]


def test_corrections_follow_a_mapping_and_can_be_dropped_in_its_place():
    wide, mapping = ROOT / "fixtures/layouts/wide.csv", b'[[sheet]]\nstations = { "Aue" = "Au" }'
    (sheet,) = next(own for own in understood(inputs(wide, ("m.toml", mapping)))["files"] if own["sheets"])["sheets"]
    corrected = inputs(wide, ("m.toml", mapping), sheets=[sheet["settings"] | {"file": "wide.csv", "dwell_s": 20}])

    for plan in (corrected.plan(), inputs(wide, ("columns.toml", corrected.mapping.text().encode())).plan()):
        first, second = next(plan.timetable.trains()).stops[:2]
        assert (first.station, second.departure - second.arrival) == ("Au", 20)


def test_shifts_within_the_timetable_are_todays_plan(tmp_path):
    rs.write_plan(demo_plan(), book := tmp_path / "plan.xlsx", "xlsx")

    given = inputs(book, DEMO / "crew-cheap.xml", roles={"crew-cheap.xml": "other_crew"})

    assert [len(plan.shifts) for plan in given.crew_plans()] == [36, 30]


@pytest.mark.parametrize(("task", "plan"), [("improve", "improved-plan.zip"), ("retime", "retimed-plan.zip")])
def test_a_new_plan_is_handed_back_and_runs_better(task, plan, tmp_path):
    rs.write_delays(DELAYS, delays := tmp_path / "delays.toml")
    times = ("A 8:00, B 8:10", "A 8:05, B 8:20", "B 8:22, A 8:32", "B 8:40, A 8:50")
    shifts = [rs.Shift(pair, [rs.Leg(number) for number in pair]) for pair in ("14", "23")]
    old = rs.Plan.build([train(*own) for own in zip("1234", times, strict=True)], shifts=shifts)
    files = [*rs.write_plan(old, tmp_path / "old"), delays]
    (out := tmp_path / "out").mkdir()

    answer = analysed(inputs(*files, task=task, form="xml"), out)

    assert {plan, f"{task}.html", f"{task}.xlsx"} <= set(answer["downloads"])
    assert rs.forecast(rs.read_plan(out / plan), DELAYS).mean_delay_s < rs.forecast(old, DELAYS).mean_delay_s - 1


@pytest.mark.parametrize("task", ["forecast", "stability"])
def test_the_verdict_is_the_reports_in_both_languages(task, tmp_path):
    answer = analysed(inputs(*rs.demo_folder("works").iterdir(), task=task, language="de"), tmp_path)

    assert answer["verdict"]["en"] != answer["verdict"]["de"] == html.parse(tmp_path / f"{task}.html").findtext(".//h1")


def test_only_the_page_itself_may_call_and_the_limits_hold():
    def form(**order):
        return [("order", ("order.json", json.dumps(order))), ("files", PLAN[0])]

    with service(body_bytes=1 << 20) as call:
        statuses = [call("GET /page/demo/crew", Origin=own)[0] for own in (call.url, "http://127.0.0.1:1", "null")]
        assert statuses == [200, 403, 403]
        assert call("GET /", Host="planner.example", Origin="http://planner.example")[0] == 403
        assert (
            call("POST /page/jobs", form(task="improve", time_limit_s=601))[1]["diagnostics"][0]["code"] == "too-large"
        )
        assert call("POST /page/jobs", form(task="other"))[0] == 422
        assert call("POST /page/jobs", [*form(task="forecast"), ("files", PLAN[0])])[0] == 422
        assert call("POST /page/jobs", body=b"x", **{"Content-Length": str(2 << 20)})[0] == 413
    with service(token=TOKEN) as call:
        routes = ("GET /page/demo/crew", "POST /page/jobs", "GET /page/jobs/0", "DELETE /page/jobs/0", "POST /")
        assert {call(route)[0] for route in routes} == {401}
    with service(jobs=1, queue=0) as call:
        (_, first), (status, _) = (call("POST /page/jobs", form(task="retime")) for _ in range(2))
        assert status == 503
        assert call(f"GET /page/jobs/{first['id']}/job.json")[0] == 404


def test_the_page_has_its_german_and_no_more():
    fixed = html.parse(ASSETS / "page.html").xpath('//body//text()[not(ancestor::*[@translate="no"])]')
    made = [text for path in ASSETS.glob("*.js") for text in re.findall(r'\bt\("([^"]+)"', path.read_text("utf-8"))]

    assert {text.strip() for text in (*fixed, *made)} - {""} == set(german()["page"])
    assert all(set(re.findall(r"{\w+}", en)) == set(re.findall(r"{\w+}", de)) for en, de in german()["page"].items())
