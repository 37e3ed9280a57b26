import http.client
import json
import os
import re
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

import railslack as rs
from railslack.service.policy import Policy
from railslack.service.server import Server
from tests.support import DEMO, ROOT, cli, cli_json, codes, demo_plan, refusal

PLAN = [("timetable", DEMO / "timetable.xml"), ("vehicles", DEMO / "vehicles.xml"), ("crew", DEMO / "crew-cheap.xml")]
QUICK = [("method", "simulation"), ("samples", "256")]
REMOVAL = {"change": "remove_link", "from_train": "4014", "to_train": "4017", "kind": "crew"}
TOKEN = "a-token-for-these-tests"


def multipart(fields):
    """A value is a text, a path, or a file's name and content."""

    def part(name, value):
        if isinstance(value, str):
            return f'name="{name}"\r\n\r\n{value}'.encode(errors="surrogatepass")
        file, content = value if isinstance(value, tuple) else (value.name, value.read_bytes())
        content = content if isinstance(content, bytes) else content.encode(errors="surrogatepass")
        return f'name="{name}"; filename="{file}"\r\n\r\n'.encode(errors="surrogatepass") + content

    parts = (b"--part\r\nContent-Disposition: form-data; " + part(*field) + b"\r\n" for field in fields)
    return b"".join(parts) + b"--part--\r\n"


@contextmanager
def service(**policy):
    server = Server(Policy(**policy), "127.0.0.1", 0)
    thread = threading.Thread(target=server.run)
    thread.start()

    def call(route, form=None, data=None, body=None, **headers):
        if form or body:
            body, headers["Content-Type"] = body or multipart(form), "multipart/form-data; boundary=part"
        elif data:
            body, headers["Content-Type"] = data if isinstance(data, bytes) else json.dumps(data), "application/json"
        with closing(http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=600)) as connection:
            connection.request(*route.split(), body, headers)
            answer = connection.getresponse()
            if answer.getheader("Content-Type") == "application/xml":
                return answer.status, answer.read().decode(), int(answer.getheader("Study-Version"))
            return answer.status, json.loads(answer.read() or "null")

    call.url = server.url
    try:
        yield call
    finally:
        server.stop()
        thread.join()


@pytest.fixture(scope="module")
def call():
    with service() as own:
        yield own


def test_analyses_answer_as_the_commands_do(call, monkeypatch):
    monkeypatch.chdir(DEMO)
    files = ["timetable.xml", "--vehicles", "vehicles.xml", "--crew", "crew-cheap.xml"]
    quick = ["--method", "simulation", "--samples", "256"]

    assert call("POST /check", PLAN) == (200, cli_json("check", *files))
    assert call("POST /forecast", PLAN + QUICK) == (200, cli_json("forecast", *files, *quick))
    both = [*PLAN, ("crew", DEMO / "crew.xml"), *QUICK]
    assert call("POST /compare", both) == (200, cli_json("compare", *files, "--crew", "crew.xml", *quick))
    monkeypatch.chdir(works := rs.demo_folder("works"))
    periodic = [(name, works / f"{name}.xml") for name in ("timetable", "vehicles")]
    assert call("POST /stability", periodic) == (200, cli_json("stability", *files[:3]))


def test_openapi_describes_the_results(call):
    _, described = call("GET /openapi.json")

    assert set(described["components"]["schemas"]["Check"]["properties"]) == set(rs.check(demo_plan()).model_dump())
    assert "multipart/form-data" in described["paths"]["/compare"]["post"]["requestBody"]["content"]


@pytest.mark.parametrize(
    ("form", "code"),
    [
        ([("timetable", str(DEMO / "timetable.xml"))], "bad-request"),
        ([*PLAN, ("sample", "5")], "bad-request"),
        ([*PLAN, ("step_s", "nan")], "bad-request"),
        ([("timetable", DEMO / "crew.xml")], "wrong-kind-of-file"),
        ([*PLAN, ("method", "simulation"), ("samples", "2000000")], "too-large"),
    ],
)
def test_bad_input_gets_diagnostics(call, form, code):
    status, answer = call("POST /forecast", form)

    assert (status, answer["diagnostics"][0]["code"]) == (422, code)


def test_a_study_tries_accepts_and_prices(call):
    status, held = call("POST /studies", PLAN + QUICK)
    path, study = f"/studies/{held['id']}", rs.Study(demo_plan("crew-cheap.xml"), method="simulation", samples=256)
    trial = study.remove_link("4014", "4017", kind="crew")

    assert (status, held["mean_delay_s"]) == (201, study.mean_delay_s)
    assert call(f"POST {path}/trials", data=REMOVAL)[1]["total_change_s"] == trial.total_change_s
    spare = {
        "id": "spare",
        "role": "guard",
        "items": [{"train": "4014"}, {"kind": "walk", "duration_s": 60}, {"train": "4017"}],
    }
    assert call(f"POST {path}/trials", data={"change": "replace_shifts", "add": [spare]})[1]["ok"]
    impossible = REMOVAL | {"to_train": "none"}
    assert not call(f"POST {path}/trials", data=impossible)[1]["ok"]
    assert call(f"POST {path}/changes", data=impossible)[0] == 422
    candidates = {"from_trains": ["2012", "4017"], "to_trains": ["1009", "4014"], "minimum_s": 300}
    assert call(f"POST {path}/candidates", data=candidates)[1]["cost_s"] == [study.price_links(**candidates)[0], None]
    assert call(f"GET {path}/prices?limit=1")[1]["prices"][0]["price"] == study.prices()["price"].max()
    assert call(f"POST {path}/changes?version=0", data=REMOVAL)[1]["mean_delay_s"] == pytest.approx(trial.mean_delay_s)
    assert call(f"POST {path}/changes?version=0", data=REMOVAL)[0] == 409
    assert [call(f"{method} {path}")[0] for method in ("GET", "DELETE", "GET")] == [200, 204, 404]


def test_studies_are_limited_in_number_and_life(monkeypatch):
    from railslack.service import studies

    with service(studies=1) as call:
        assert call("POST /studies", [("timetable", DEMO / "crew.xml")])[0] == 422
        _, held = call("POST /studies", PLAN + QUICK)
        assert call("POST /studies", PLAN + QUICK)[0] == 429
        monkeypatch.setattr(studies, "time", type("Later", (), {"monotonic": lambda: time.monotonic() + 3601}))
        assert call(f"GET /studies/{held['id']}")[0] == 404
        assert call("POST /studies", PLAN + QUICK)[0] == 201


def test_bodies_are_limited_whether_or_not_they_declare_a_length():
    with service(body_bytes=1000, upload_s=0.3) as call:
        assert call("POST /check", body=b"-", **{"Content-Length": "1001"})[0] == 413
        assert call("POST /check", body=iter([multipart([("date", "1" * 1001)])]))[0] == 413
        assert call("POST /check", body=b"--part", **{"Content-Length": "100"})[0] == 408


def test_a_busy_service_refuses_work_and_still_answers(monkeypatch):
    started, release, check = threading.Event(), threading.Event(), rs.check
    monkeypatch.setattr(rs, "check", lambda *given: (started.set(), release.wait(60), check(*given))[-1])
    with service(jobs=1, queue=0) as call, ThreadPoolExecutor() as pool:
        first = pool.submit(call, "POST /check", PLAN)
        assert started.wait(60)
        statuses = call("GET /health")[0], call("POST /check", [("date", "")])[0]
        release.set()

        assert (*statuses, first.result()[0]) == (200, 503, 200)


def test_access_needs_loopback_or_a_token(call):
    assert call("GET /openapi.json", Origin="null")[0] == 403
    assert call("GET /openapi.json", Host="planner.example")[0] == 403
    assert codes(refusal(Server, Policy(), "0.0.0.0", 0)) == ["token-needed"]
    assert "token-needed" in cli("serve", "--token", "short", "--port", 0, status=1).stderr
    with service(token=TOKEN) as guarded:
        given = [{}, {"Authorization": f"Bearer {TOKEN}!"}, {"Authorization": f"Bearer {TOKEN}"}]
        assert [guarded("GET /openapi.json", **headers)[0] for headers in given] == [401, 401, 200]


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_manuals_curl_example(tmp_path):
    example = re.search(r"```bash\n(.*?)```", (ROOT / "docs/service.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    shutil.copytree(DEMO, tmp_path, dirs_exist_ok=True)
    command = [sys.executable, "-m", "railslack", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            own = {"URL": re.search(r"http://[\d.:]+", server.stdout.readline())[0], "no_proxy": "127.0.0.1"}
            subprocess.run(["bash", "-ec", example], cwd=tmp_path, env=os.environ | own, check=True, timeout=300)
        finally:
            server.terminate()
    forecast, trial, prices, improved, listed = (
        json.loads((tmp_path / f"{n}.json").read_text()) for n in ("forecast", "trial", "prices", "improved", "shifts")
    )
    better = rs.read_plan(DEMO / "timetable.xml", DEMO / "vehicles.xml", tmp_path / "better.xml")

    assert forecast["mean_delay_s"] == pytest.approx(rs.forecast(demo_plan()).mean_delay_s)
    assert trial["total_change_s"] < 0 and len(prices["prices"]) == 5
    assert listed["shifts"] == improved["shifts"]
    assert [shift.id for shift in better.shifts] == [shift["id"] for shift in listed["shifts"]]
    assert better.paid_s == improved["study"]["rules"]["paid_s"]
