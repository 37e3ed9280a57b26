"""What version 0.1.0 stored opens whole. The files in fixtures/released were written by it, and are never edited."""

import shutil

import pytest

import railslack as rs
from tests.support import FIXTURES, cli_json

RELEASED = FIXTURES / "released"


@pytest.mark.parametrize("name", ["xml", "csv", "plan.xlsx"])
def test_a_stored_plan_opens_whole(tmp_path, name):
    written = rs.write_plan(rs.read_plan(RELEASED / name), tmp_path)

    assert {path.name: path.read_text() for path in written} == {
        p.name: p.read_text() for p in (RELEASED / "xml").iterdir()
    }


def test_stored_settings_open_whole(tmp_path):
    rs.write_delays(rs.read_delays(RELEASED / "fitted.toml"), tmp_path / "again.toml")

    assert (tmp_path / "again.toml").read_text() == (RELEASED / "fitted.toml").read_text()
    assert [measure.kind for measure in rs.read_measures(RELEASED / "measures.toml").measure] == [
        "slow_zone",
        "short_turn",
    ]
    assert rs.line_capacity(rs.read_line(RELEASED / "line.toml")).nominal_capacity == pytest.approx(27.910078)
    assert rs.read_station(RELEASED / "station.toml").tracks == 3
    assert [throat.name for throat in rs.read_layout(RELEASED / "layout.toml").throat] == ["north", "south"]


def test_a_stored_journal_is_kept_whole_and_its_cases_are_computed_again(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "copy"))
    files = ["xml/timetable.xml", "--vehicles", "xml/vehicles.xml", "--crew", "xml/crew.xml", "--delays", "fitted.toml"]
    stored = (RELEASED / "journal.jsonl").read_text()
    with monkeypatch.context() as earlier:
        earlier.setattr(rs, "__version__", "0.1.0")
        assert cli_json("batch", *files, "--out", "journal.jsonl")["resumed"] == 1

    first, second = (cli_json("batch", *files, "--out", "journal.jsonl") for _ in range(2))

    assert (first["resumed"], [d["code"] for d in first["diagnostics"]]) == (0, ["batch-of-earlier-version"])
    assert (second["resumed"], second["diagnostics"]) == (1, [])
    assert (tmp_path / "copy/journal.jsonl").read_text().startswith(stored)
