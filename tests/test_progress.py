"""The library reports its stages, and a terminal shows them on one line that leaves no trace."""

import json
import os
import signal
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace

import numba
import pytest

import railslack as rs
from railslack.cli.status_line import ASCII, Steady, line_for
from railslack.engine.progress import Stage, passed_on, stage, watched
from railslack.wording import untranslated
from tests.support import DEMO, cli, demo_plan, write

needs_pty = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
FORECAST = ("forecast", DEMO / "timetable.xml", "--method", "simulation")


@contextmanager
def recorded():
    seen = []
    with watched(lambda stages: seen.append([replace(own) for own in stages])):
        yield seen


def steps(seen, title):
    return list(dict.fromkeys((s.done, s.total) for stages in seen for s in stages if s.title == title and s.total))


def test_stages_nest_and_end_even_when_the_work_fails():
    with recorded() as seen, suppress(ValueError), stage("a"), stage("b") as advance:
        advance(1, 2)
        raise ValueError

    a = Stage("a")
    assert seen == [[a], [a, Stage("b")], [a, Stage("b", 1, 2)], [a], []]


def test_of_stages_side_by_side_the_oldest_is_seen_until_it_ends():
    begun, may_end = threading.Event(), threading.Event()

    def second():
        with stage("second") as advance:
            advance(1, 2)
            begun.set()
            may_end.wait(10)

    with recorded() as seen, stage("all"), ThreadPoolExecutor(1, initializer=passed_on()) as pool:
        with stage("first"):
            pool.submit(second)
            begun.wait(10)
            assert seen[-1] == [Stage("all"), Stage("first")]
        assert seen[-1] == [Stage("all"), Stage("second", 1, 2)]
        may_end.set()


def test_a_file_is_followed_by_its_bytes_and_an_archive_by_those_of_its_members(tmp_path):
    files = [DEMO / name for name in ("timetable.xml", "vehicles.xml")]
    with zipfile.ZipFile(tmp_path / "plan.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in files:
            archive.write(path, path.name)

    for given, size in ((files[0], files[0].stat().st_size), (archive.filename, sum(f.stat().st_size for f in files))):
        with recorded() as seen:
            rs.read_plan(given)
        told = steps(seen, f"Reading {os.path.basename(given)}")
        assert (len(told) > 1, told, told[-1]) == (True, sorted(told), (size, size))


def test_a_simulation_counts_its_days_and_gives_the_same_figures_unwatched():
    with recorded() as seen:
        result = rs.forecast(demo_plan(), method="simulation", samples=1100, threads=1)

    assert steps(seen, "Simulating 1,100 days") == [(512, 1100), (1024, 1100), (1100, 1100)]
    assert result.mean_delay_s == rs.forecast(demo_plan(), method="simulation", samples=1100).mean_delay_s


def test_a_batch_counts_its_cases_for_the_watcher_and_for_its_caller():
    told = []
    with recorded() as seen:
        crews = [DEMO / "crew.xml", DEMO / "crew-cheap.xml"]
        rs.batch(DEMO / "timetable.xml", crews=crews, samples=50, progress=lambda *own: told.append(own))

    assert (steps(seen, "Forecasting 2 cases"), told) == ([(0, 2), (1, 2), (2, 2)], [(1, 2), (2, 2)])


def test_learning_and_writing_name_their_stages_in_both_languages(tmp_path):
    rows = ["date,train,station,planned_arrival,actual_arrival,planned_departure,actual_departure"]
    for day in range(1, 31):
        rows += [f"2026-01-{day:02},1,A,,,8:00,8:00", f"2026-01-{day:02},1,B,8:30,8:3{day % 5 * 2},,"]

    with recorded() as seen:
        records = rs.read_records(write(tmp_path, "days.csv", "\n".join(rows)))
        rs.write_table(rs.backtest(records, "2026-01-26", samples=50), tmp_path / "scores.xlsx")

    titles = {own.title for stages in seen for own in stages}
    assert {"Reading days.csv", "Backtesting", "Fitting", "Calibrating", "Scoring", "Writing scores.xlsx"} <= titles
    assert [template for title in titles for template in untranslated(title)] == []


def test_compiling_a_kernel_is_one_stage_and_calling_it_again_none():
    def kernel(function):
        function.__module__ = "railslack"
        return numba.njit(function)

    inner = kernel(lambda x: x + 1)
    outer = kernel(lambda x: inner(x) * 2)
    with recorded() as seen:
        assert (outer(1), outer(2)) == (4, 6)

    assert seen == [[Stage("Compiling (first run only)")], []]


def test_the_line_gives_the_bar_to_the_outermost_total_and_drops_the_middle_for_room():
    stages = [Stage("Batch", 1, 4), Stage("Forecasting"), Stage("Days", 9, 10)]

    assert line_for(stages, 64.05, 79, ASCII) == "| 1:04 Batch ##........ 25 % > Forecasting > Days 90 %"
    assert line_for(stages, 64.05, 45, ASCII) == "| 1:04 Batch ##........ 25 % > Days 90 %"
    assert line_for(stages, 64.05, 30, ASCII) == "| 1:04 Batch ##........ 25 %"


def test_a_name_is_only_text_and_never_makes_the_line_wrap():
    assert line_for([Stage("[red]a\x1b[2J\n\u202e.xml")], 0, 79, ASCII) == r"| 0:00 [red]a\x1b[2J\n\u202e.xml"
    for width in range(60):
        line = line_for([Stage("駅" * 90 + ".xml", 1, 2)], 0, width)
        assert len(line) + line.count("駅") <= width
    assert line.endswith(".xml █████░░░░░ 50 %")


def test_short_inner_stages_are_never_shown_and_a_long_one_is():
    steady, outer, long = Steady(), Stage("Batch"), Stage("Long")

    assert {len(steady.among([outer, Stage("Short")], frame / 10)) for frame in range(30)} == {1}
    assert [steady.among([outer, long], now_s) for now_s in (3, 3.5)] == [[outer], [outer, long]]
    assert steady.among([outer], 3.6) == [outer, long]  # there has been no time to read it


# The command's forecast waits for a line on stdin, so that no test depends on the speed of the machine.
HELD = """
import sys, railslack as rs
from railslack.cli.main import run
from railslack.engine.progress import stage
forecast = rs.forecast
def held(*arguments, **options):
    with stage("Held"):
        sys.stdin.readline()
    return forecast(*arguments, **options)
rs.forecast = held
run()
"""


def on_terminal(*arguments, until, interrupt=False, code=HELD, piped=False):
    """Return the exit status, all that the terminal got, and stdout if that is a pipe."""
    ours, theirs = os.openpty()
    command, sent = [sys.executable, "-c", code, *map(str, arguments)], b""
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE if piped else theirs, "stderr": theirs}
    with subprocess.Popen(command, env=os.environ | {"TERM": "xterm", "NO_COLOR": "1"}, **streams) as process:
        os.close(theirs)
        (deadline := threading.Timer(120, process.kill)).start()
        with suppress(OSError):  # how Linux says that the other side has closed
            while more := os.read(ours, 4096):
                sent += more
                if until and sent.count(until.encode()) >= 2:
                    until = None
                    process.send_signal(signal.SIGINT) if interrupt else process.stdin.close()
        printed = process.stdout.read() if piped else b""
    deadline.cancel()
    os.close(ours)
    return process.returncode, sent.decode(), printed.decode()


def left_on_screen(sent):
    lines = []
    for row in sent.replace("\x1b[1m", "").replace("\x1b[0m", "").split("\n"):
        line = ""
        for part in row.split("\r"):
            line = part + line[len(part) :]
        lines.append(line.rstrip())
    return "\n".join(lines).strip()


@needs_pty
def test_the_line_is_gone_before_the_results_come():
    status, sent, _ = on_terminal(*FORECAST, "--samples", 50, until="Held")

    assert (status, sent.count("Held") >= 2) == (0, True)
    assert left_on_screen(sent).split("\n")[0] == cli(*FORECAST, "--samples", 50).stdout.split("\n")[0]
    assert "\r" not in sent[sent.index("of arrivals") :].replace("\r\n", "")


@needs_pty
def test_the_line_is_gone_before_the_diagnostics_come(tmp_path):
    status, sent, _ = on_terminal(
        *FORECAST, "--samples", 50, "--table", write(tmp_path, "file", "") / "t.csv", until="Held"
    )

    assert (status, "Held" in sent, left_on_screen(sent).split("\n")[0]) == (1, True, "The input cannot be used.")


@needs_pty
def test_json_stays_clean_and_the_terminal_empty():
    status, sent, printed = on_terminal(*FORECAST, "--samples", 50, "--json", until="Held", piped=True)

    assert (status, "Held" in sent, left_on_screen(sent), json.loads(printed)["samples"]) == (0, True, "", 50)


@needs_pty
def test_ctrl_c_in_a_simulation_leaves_nothing_behind():
    code = "from railslack.cli.main import run; run()"
    status, sent, _ = on_terminal(*FORECAST, "--samples", 10**6, until="Simulating", interrupt=True, code=code)

    assert (status, left_on_screen(sent)) == (130, "")


@needs_pty
def test_short_work_shows_nothing():
    code = "from railslack.cli import status_line as s\ns._QUIET_S = 60\nwith s.showing(): s.time.sleep(0.3)"

    assert on_terminal(until=None, code=code) == (0, "", "")


def test_off_a_terminal_nothing_is_shown():
    code = (
        "import time; from railslack.cli.common import reporting, stage\n"
        "with reporting(False), stage('Long'): time.sleep(0.8)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)

    assert run.stdout + run.stderr == b""
