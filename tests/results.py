"""One result of every kind, on a railway whose names try to be markup, formulas or script."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import railslack as rs
from benchmarks.records import simulated_delays_s, write_records
from tests.support import DEMO, FIXTURES

NAMES = {"Aldwick": "</script><b>", "Airport": "[red]", "Yarrow": "=1+1", "Westgate": "<!--%{x}&amp;"}
KINDS = ["forecast", "comparison", "stability", "replacement", "fit", "backtest", "improvement", "batch"]
KINDS += ["line", "sections", "station", "tracks", "retiming", "placing"]


@cache
def _scratch():
    return TemporaryDirectory()


@cache
def folder(demo="crew"):
    names = NAMES if demo == "crew" else dict(zip(("Station A", "Station B", "Stop AT"), NAMES.values(), strict=False))
    (target := Path(_scratch().name) / demo).mkdir()
    for path in rs.demo_folder(demo).iterdir():
        text = path.read_text(encoding="utf-8")
        for old, new in names.items():
            text = text.replace(old, new.replace("&", "&amp;").replace("<", "&lt;") if path.suffix == ".xml" else new)
        (target / path.name).write_text(text, encoding="utf-8")
    return target


def _plan(crew="crew.xml"):
    return rs.read_plan(folder() / "timetable.xml", folder() / "vehicles.xml", folder() / crew)


@cache
def _records():
    delays_s = simulated_delays_s(_plan(), rs.read_delays(DEMO / "delays.toml"), 30, seed=1)
    write_records(_plan(), delays_s, folder() / "records.csv")
    return rs.read_records(folder() / "records.csv")


@cache
def result(kind):
    delays, works = rs.read_delays(DEMO / "delays.toml"), folder("works")
    periodic = rs.read_plan(works / "timetable.xml", works / "vehicles.xml")
    measures = [rs.read_measures(works / f"{name}.toml") for name in ("slow-zone", "short-turn")]
    return {
        "forecast": lambda: rs.forecast(_plan("crew-cheap.xml"), samples=1000),
        "comparison": lambda: rs.compare([_plan(), _plan("crew-cheap.xml")], delays, samples=1000),
        "stability": lambda: rs.stability(periodic),
        "replacement": lambda: rs.replacement(periodic, measures, rs.read_delays(works / "delays.toml"), samples=500),
        "fit": lambda: rs.fit(_records(), _plan()),
        "backtest": lambda: rs.backtest(_records(), "2026-01-25", _plan()),
        # Half a roster is searched sooner, and brings warnings that name its file.
        "improvement": lambda: rs.improve((own := _plan("crew-cheap.xml")).with_crew(own.shifts[:14]), delays),
        "retiming": lambda: rs.retime(_plan(), delays, samples=300),
        "placing": lambda: rs.standby(_plan("crew-cheap.xml"), delays, count=2, samples=100),
        "batch": lambda: rs.batch(folder() / "timetable.xml", crews=[folder() / "crew.xml", folder() / "none.xml"]),
        "line": lambda: rs.line_capacity(rs.read_line(FIXTURES / "capacity/line.toml")),
        "sections": lambda: rs.section_capacity(_plan()),
        "station": lambda: rs.station_capacity(rs.station_in(_plan(), NAMES["Airport"], rs.StationLayout(tracks=2))),
        "tracks": lambda: rs.tracks(_plan(), (NAMES["Aldwick"], NAMES["Airport"])),
    }[kind]()
