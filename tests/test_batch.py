import json
import os
import shutil
import signal
import sys

import pytest

import railslack as rs
from railslack.batches import cases, runners
from tests.support import DEMO, cli, cli_json, codes, demo_plan, refusal, write

FILES = DEMO / "timetable.xml", DEMO / "vehicles.xml"
QUICK = {"method": "simulation", "samples": 256}
CREWS = [DEMO / "crew.xml", DEMO / "crew-cheap.xml"]


def models(folder, count):
    text = 'version = 1\n[[delay]]\non = "run"\nshare = 0.1\nmean_s = {}\n'
    return [write(folder, f"{index}.toml", text.format(100 + index)) for index in range(count)]


def test_each_case_is_the_forecast_of_its_files_and_a_bad_one_fails_alone(tmp_path):
    delays = [*models(tmp_path, 1), write(tmp_path, "bad.toml", "version = ")]
    result = rs.batch(*FILES, crews=[*CREWS, tmp_path / "missing.xml"], delays=delays, **QUICK)

    assert [case.ok for case in result.cases] == [True, False, True, False, False, False]
    assert codes(result.cases[1]) == ["broken-settings"] and codes(result.cases[4]) == ["unreadable-file"]
    alone = rs.forecast(demo_plan("crew-cheap.xml"), rs.read_delays(delays[0]), **QUICK)
    assert result.cases[2].mean_delay_s == pytest.approx(alone.mean_delay_s, rel=1e-12)
    assert result.table["error"].null_count() == 2


def test_a_crash_fails_its_own_case_only(monkeypatch):
    def evaluate(shared, case, threads):
        if "cheap" in case.crew.name:
            raise MemoryError
        return cases.evaluate(shared, case)

    monkeypatch.setattr(runners, "evaluate", evaluate)
    first, second = rs.batch(*FILES, crews=CREWS, **QUICK).cases

    assert first.ok and codes(second) == ["case-failed"]


def test_an_interrupted_batch_resumes_and_notices_changed_files(tmp_path):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    given = {"crews": CREWS, "delays": models(tmp_path, 3), **QUICK}
    out = tmp_path / "out.jsonl"
    with pytest.raises(KeyboardInterrupt):
        rs.batch(*FILES, out=out, progress=interrupt, **given)
    out.write_bytes(out.read_bytes()[:-20])
    resumed = rs.batch(*FILES, out=out, **given)

    assert (resumed.resumed, codes(resumed)) == (2, ["batch-line-skipped"])
    assert resumed.cases == rs.batch(*FILES, **given).cases
    given["delays"][0].write_text(given["delays"][0].read_text().replace("100", "500"))
    assert rs.batch(*FILES, out=out, **given).resumed == 4
    assert rs.batch(*FILES, out=out, seed=1, **given).resumed == 0


def test_other_files_are_never_written_to(tmp_path):
    notes, crew = write(tmp_path, "notes.txt", "keep"), shutil.copy(CREWS[0], tmp_path)

    assert codes(refusal(rs.batch, *FILES, out=notes)) == ["wrong-kind-of-file"]
    assert codes(refusal(rs.batch, *FILES, crews=[crew], out=crew)) == ["output-is-input"]
    assert notes.read_text() == "keep"


def test_the_command_takes_ranges_of_dates_and_folders(tmp_path):
    stops = '<stop station="A" departure="8:00"/><stop station="B" arrival="8:30"/>'
    trains = f'<train number="1" days="110">{stops}</train><train number="2" days="010">{stops}</train>'
    (folder := tmp_path / "plan").mkdir()
    write(folder, "timetable.xml", f'<timetable version="1" validFrom="2026-03-02">{trains}</timetable>')
    result = cli_json("batch", folder, "--date", "2026-03-02..2026-03-04", "--out", tmp_path / "out.jsonl", status=1)

    assert [case["trains"] for case in result["cases"]] == [1, 2, None]
    assert len([json.loads(line) for line in (tmp_path / "out.jsonl").read_text().splitlines()]) == 4
    assert cli("batch", folder).stdout.startswith("1 of 1 case forecast.")
    cli("batch", folder, "--date", "2026-03-04..2026-03-02", status=2)


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)

    assert "railslack[cluster]" in str(refusal(rs.batch, *FILES, scheduler="tcp://127.0.0.1:1"))


def test_a_cluster_that_loses_a_worker_gives_the_local_results(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    given = {"crews": [*CREWS, tmp_path / "missing.xml"], "delays": models(tmp_path, 8), **QUICK}
    local = rs.batch(*FILES, **given)
    sent, reduce = [], cases.Shared.__reduce__
    monkeypatch.setattr(cases.Shared, "__reduce__", lambda shared: sent.append(1) or reduce(shared))
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, silence_logs=50) as cluster, distributed.Client(cluster) as client:
        pids = client.run(os.getpid)
        killed = []

        def kill(done, total):
            busy = [address for address, tasks in client.processing().items() if tasks] if not killed else []
            if busy:
                os.kill(pids[busy[0]], signal.SIGKILL)
                killed.append(done)

        remote = rs.batch(*FILES, scheduler=cluster.scheduler_address, progress=kill, **given)

    assert killed[0] < len(local.cases)
    assert remote.cases == local.cases
    assert sent == [1]
