import datetime as dt
import json
import os
import shutil
import sys
from threading import current_thread

import pytest

import railslack as rs
from railslack.batches import batch, cases
from railslack.io import formats
from tests.support import DEMO, FIXTURES, cli, cli_json, codes, demo_plan, refusal, said, write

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

    monkeypatch.setattr(batch, "evaluate", evaluate)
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


def days(first, count):
    return [dt.date.fromisoformat(first) + dt.timedelta(day) for day in range(count)]


def as_if_alone(timetable, vehicles=None, *, dates, **given):
    """Return the batch, once each of its lines has been compared with that of a batch of its date alone."""
    result = rs.batch(timetable, vehicles, dates=dates, **given, **QUICK)
    alone = [case for date in dates for case in rs.batch(timetable, vehicles, dates=[date], **given, **QUICK).cases]
    assert [case.model_dump() for case in result.cases] == [case.model_dump() for case in alone]
    return result


@pytest.fixture
def fooling(tmp_path):
    """From Monday 2 March the same trains run for ten days, and one other thing differs on each of days 2 to 6."""

    def only(day):
        return f'days="{"0" * day}1"'

    def train(number, start, departure, end, arrival):
        stops = f'<stop station="{start}" departure="{departure}"/><stop station="{end}" arrival="{arrival}"/>'
        return f'<train number="{number}" days="1111111111">{stops}</train>'

    def duty(kind, name, on, *trains):
        return f'<{kind} id="{name}" {on}>' + "".join(f'<leg train="{number}"/>' for number in trains) + f"</{kind}>"

    trains = (
        train(1, "A", "8:00", "B", "8:30") + train(2, "B", "8:34", "A", "9:00") + train(3, "B", "8:35", "C", "9:00")
    )
    trains += f'<connection from="1" to="3" station="B" minTransfer="240" {only(2)}/>'
    trains += f'<headway from="2" to="3" station="B" minimum="60" {only(3)}/>'
    units = duty("circulation", "U", only(4), 1, 2)
    crews = [duty("shift", "D", only(5), 1, 2), duty("shift", "D", 'weekdays="0000001"', 1, 3)]
    return {
        "timetable": write(tmp_path, "t.xml", f'<timetable version="1" validFrom="2026-03-02">{trains}</timetable>'),
        "vehicles": write(tmp_path, "v.xml", f'<circulations version="1">{units}</circulations>'),
        "crews": [write(tmp_path, f"{n}.xml", f'<shifts version="1">{own}</shifts>') for n, own in enumerate(crews)],
    }


def test_dates_share_a_forecast_only_if_links_and_duties_are_the_same_too(fooling):
    result = as_if_alone(**fooling, dates=days("2026-03-02", 12))

    # By crew plan: the plain days, the connection's, the headway's, the unit's, the shift's, those without trains.
    assert (result.computed, result.failed) == (2 * 6, 2 * 2)
    assert len({case.mean_delay_s for case in result.cases if case.ok}) == 6
    tuesday, plan = (
        result.cases[2],
        rs.read_plan(fooling["timetable"], fooling["vehicles"], fooling["crews"][0], "2026-03-03"),
    )
    assert tuesday.mean_delay_s == rs.forecast(plan, **QUICK).mean_delay_s
    # It was computed as Monday 2 March, which is also the date that the duties count their days from.
    assert "runs on Tuesday 2026-03-03" in said(tuesday, "no-duties-that-day")
    assert "2026-03-02" in said(tuesday, "valid-from-inherited")
    assert "No train runs on Friday 2026-03-13" in said(result.cases[-1], "no-trains")


def test_reading_and_writing_do_not_grow_with_the_dates(fooling, tmp_path, monkeypatch):
    calls = []
    for module, name in ((formats, "read"), (os, "fsync")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, real=real: calls.append(1) or real(*given))

    def count(dates):
        calls.clear()
        rs.batch(**fooling, dates=days("2026-03-02", dates), out=tmp_path / f"{dates}.jsonl", workers=1, **QUICK)
        return len(calls)

    assert count(21) == count(365)
    assert rs.batch(**fooling, dates=days("2026-03-02", 10), out=tmp_path / "365.jsonl", **QUICK).resumed == 20


def test_the_night_after_and_a_clock_change_set_a_date_apart(tmp_path):
    def part(name, period, start, departure, end, arrival):
        return (
            f'<trainPart id="{name}"><operatingPeriodRef ref="{period}"/><ocpsTT>'
            f'<ocpTT ocpRef="{start}"><times departure="{departure}:00"/></ocpTT>'
            f'<ocpTT ocpRef="{end}"><times arrival="{arrival}:00"/></ocpTT></ocpsTT></trainPart>'
        )

    # The train of 00:05 on 26 March is the second part of one that sets out the evening before.
    parts = part("early", "daily", "A", "01:50", "B", "03:10") + part("late", "daily", "B", "23:30", "A", "23:59")
    parts += part("on", "once", "A", "00:05", "B", "00:30")
    sequence = '<trainPartSequence sequence="{}"><trainPartRef ref="{}"/></trainPartSequence>'.format
    text = f"""<railml><infrastructure><operationControlPoints>
        <ocp id="A" timezone="Europe/Berlin"/><ocp id="B" timezone="Europe/Berlin"/>
        </operationControlPoints></infrastructure><timetable><operatingPeriods>
        <operatingPeriod id="daily" startDate="2026-03-23" endDate="2026-03-31" bitMask="111111111"/>
        <operatingPeriod id="once" startDate="2026-03-23" endDate="2026-03-31" bitMask="000100000"/>
        </operatingPeriods><trainParts>{parts}</trainParts><trains>
        <train id="1" type="operational" trainNumber="1">{sequence(1, "early")}</train>
        <train id="2" type="operational" trainNumber="2">{sequence(1, "late")}{sequence(2, "on")}</train>
        </trains></timetable></railml>"""
    result = as_if_alone(write(tmp_path, "plan.xml", text), dates=days("2026-03-23", 9))

    assert [case.date.day for case in result.cases if "clocks-change" in codes(case)] == [29]
    assert [case.date.day for case in result.cases if case.mean_delay_s != result.cases[0].mean_delay_s] == [25]
    assert (result.computed, result.failed) == (3, 0)


@pytest.mark.parametrize("name", ["gtfs", "railml/branch.xml", "netex/shuttle.xml", "vdv"])
def test_every_format_gives_each_date_its_own_result(name):
    result = as_if_alone(FIXTURES / name, dates=days("2026-03-01", 10), reading={"infer_turns": True})

    assert result.computed < 10 and result.failed < 10


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)

    assert "railslack[cluster]" in str(refusal(rs.batch, *FILES, scheduler="tcp://127.0.0.1:1"))


def test_a_cluster_goes_on_without_one_worker_and_gives_up_without_any(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    given = {"crews": [*CREWS, tmp_path / "missing.xml"], "delays": models(tmp_path, 12), **QUICK}
    given["dates"] = days("2026-03-02", 2)
    local, out = rs.batch(*FILES, **given), tmp_path / "out.jsonl"
    sent, reduce = [], cases.Shared.__reduce__
    monkeypatch.setattr(cases.Shared, "__reduce__", lambda shared: sent.append(current_thread()) or reduce(shared))
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    # Workers in this process start at once, and are lost without handing anything over.
    options |= {"n_workers": 2, "threads_per_worker": 1, "processes": False, "protocol": "tcp://", "silence_logs": 50}
    with distributed.LocalCluster(**options) as cluster:
        workers = list(cluster.workers.values())

        def lose_one(done, total):
            if done == 1:
                cluster.sync(workers.pop().close)

        remote = {"scheduler": cluster.scheduler_address, "progress": lose_one, **given}
        assert rs.batch(*FILES, **remote).cases == local.cases
        assert (sent.count(current_thread()), len(workers)) == (1, 1)  # workers also pass it among themselves
        stopped = rs.batch(*FILES, out=out, patience_s=1, **remote)
        assert codes(refusal(rs.batch, *FILES, patience_s=0.1, **remote)) == ["cluster-unreachable"]

    assert "no worker for 1 s" in said(stopped, "workers-lost") and str(out) in stopped.diagnostics[0].fix
    assert codes(stopped.cases[-1]) == ["workers-lost"]
    resumed = rs.batch(*FILES, out=out, **given)
    assert resumed.resumed == len(local.cases) - stopped.failed > 0
    assert resumed.cases == local.cases
