import os
import subprocess
import sys

import pytest

from tests.support import DEMO, FIXTURES, ROOT, cli, cli_json, write

OWN = FIXTURES / "own"
PLAN = [OWN / "timetable.xml", "--vehicles", OWN / "vehicles.xml", "--crew", OWN / "crew.xml"]


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT, env=os.environ | environment
    )


def test_the_demo_prefers_the_plan_that_follows_the_vehicles(tmp_path):
    result = cli_json("demo", "--copy", tmp_path)

    usual, cheap = result["variants"]
    assert result["best"] == "crew.xml"
    assert cheap["shifts"] < usual["shifts"]
    assert cheap["mean_delay_s"] > usual["mean_delay_s"]
    assert [d for d in result["diagnostics"] if d["severity"] != "info"] == []
    assert (tmp_path / "crew.xml").read_bytes() == (DEMO / "crew.xml").read_bytes()


def test_text_fits_80_columns_and_has_no_colour_when_piped():
    tables = [
        word for name in ("train", "station", "line", "hour", "shift", "link", "connection") for word in ("--by", name)
    ]

    text = cli("forecast", *PLAN, *tables).stdout

    assert "% of arrivals are less than 6 min late" in text.splitlines()[0]
    assert "\x1b" not in text
    assert max(len(line) for line in text.splitlines() if str(OWN) not in line) <= 80


def test_forecast_takes_its_options():
    result = cli_json(
        "forecast", *PLAN, "--method", "simulation", "--samples", 100, "--punctual-under", 60, "--date", "2026-03-03"
    )

    assert (result["method"], result["samples"], result["date"], result["links"]["connection"]) == (
        "simulation",
        100,
        "2026-03-03",
        0,
    )
    assert result["punctuality"] < cli_json("forecast", *PLAN)["punctuality"] - 0.05


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
def test_lines_of_xml_are_counted_with_any_line_end(tmp_path, line_end):
    lines = [b"<timetable>", *[b"<!-- a remark -->"] * 500, b"<train></timetable>"]
    (tmp_path / "t.xml").write_bytes(line_end.join(lines))

    (finding,) = cli_json("check", tmp_path / "t.xml", status=1)["diagnostics"]

    assert (finding["code"], finding["line"]) == ("broken-xml", 502)


def test_bad_input_exits_with_1_and_bad_usage_with_2(tmp_path):
    broken = write(tmp_path, "t.xml", "<timetable>\n<train></timetable>")

    (finding,) = cli_json("forecast", broken, status=1)["diagnostics"]

    assert (finding["code"], finding["severity"], finding["line"]) == ("broken-xml", "error", 2)
    assert cli_json("check", *PLAN, "--date", "2027-01-01", status=1)["trains"] == 0
    cli("compare", *PLAN, status=2)
    cli("forecast", *PLAN, "--date", "tomorrow", status=2)


def test_help_loads_nothing_heavy():
    code = (
        "import sys; from railslack.cli.main import app; app(['--help'], standalone_mode=False);"
        "print(sorted({'numba', 'scipy', 'numpy', 'polars'} & set(sys.modules)))"
    )
    assert python(code).stdout.endswith("[]\n")


def test_kernels_run_where_no_cache_can_be_written():
    code = (
        "import numba.core.caching as c; c.CacheImpl._locator_classes = [];"
        "import logging, railslack as rs; logging.basicConfig(level=logging.INFO);"
        f"print(rs.check(rs.read_plan({str(PLAN[0])!r})).trains)"
    )
    run = python(code)
    assert run.stdout == "3\n"
    assert run.stderr.count("Compiling") == 1
