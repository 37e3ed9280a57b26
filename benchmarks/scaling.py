"""What ten times the trains cost each reader and analysis. Needs Linux, to reset the peak of memory.

python -m benchmarks.scaling 2700 27000 [270000] [--only CASE ...] [--keep FOLDER]

Each run is a process of its own. It first works on a tiny network, so that starting up is in neither figure.
The median of three runs is given; above 100,000 trains or a minute there is one.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

import railslack as rs
from benchmarks import formats
from benchmarks.accuracy import ordinary
from benchmarks.measure import print_machine
from benchmarks.networks import national, write
from benchmarks.records import simulated_delays_s, write_records
from railslack.engine.delays.model import assumed_delays

TINY = 300


def write_all(trains: int, folder: Path) -> None:
    railway = national(trains)
    plan, hourly = railway.plan(), railway.hourly()
    write(railway, folder)
    rs.write_plan(hourly, folder / "hourly")
    rs.write_plan(plan, folder / "tables", "csv")
    if len(plan.timetable.station) < 2**20:  # all that a sheet holds
        rs.write_plan(plan, folder / "plan.xlsx", "xlsx")
    formats.write_gtfs(plan, folder / "gtfs")
    formats.write_vdv(plan, folder / "vdv")
    formats.write_wide_sheet(plan, folder / "wide.csv")
    formats.write_railml(plan, folder / "railml.xml")
    formats.write_netex(plan, folder / "netex.xml")
    formats.write_lintim(hourly, folder / "lintim")
    formats.write_netzgrafik(railway, folder / "netzgrafik.json")
    write_records(plan, simulated_delays_s(plan, assumed_delays(), 4, seed=1), folder / "records.csv")
    if trains < 100_000:  # a backtest needs three weeks, which would be a hundred million rows
        write_records(plan, simulated_delays_s(plan, assumed_delays(), 22, seed=1), folder / "weeks.csv")


def _plan(folder: Path, crew: str = "crew.xml") -> rs.Plan:
    return rs.read_plan(folder / "timetable.xml", folder / "vehicles.xml", folder / crew)


def _hourly(folder: Path) -> rs.Plan:
    return rs.read_plan(folder / "hourly/timetable.xml", folder / "hourly/vehicles.xml")


def _slow_zone(plan: rs.Plan, folder: Path) -> Callable[[], object]:
    here, there = (row[0] for row in plan.timetable.rows(0)[:2])
    path = folder / "works.toml"
    path.write_text(f'[[measure]]\nkind = "slow_zone"\nbetween = ["{here}", "{there}"]\nextra_s = 60\n')
    return partial(rs.replacement, plan, [rs.read_measures(path)])


def _reordering() -> rs.DelayModel:
    plain = ordinary(120)
    return rs.DelayModel(defaults=plain.defaults, delay=plain.delay, dispatch=[{"kind": "reorder", "after_s": 300}])


# Each case gets its input ready, and returns the work to be measured.
CASES: dict[str, Callable[[Path], Callable[[], object]]] = {
    "own XML": lambda f: partial(_plan, f),
    "CSV": lambda f: partial(rs.read_plan, *(f / f"tables/{name}.csv" for name in ("timetable", "vehicles", "crew"))),
    "xlsx": lambda f: partial(rs.read_plan, f / "plan.xlsx"),
    "GTFS": lambda f: partial(rs.read_plan, f / "gtfs"),
    "railML": lambda f: partial(rs.read_plan, f / "railml.xml"),
    "NeTEx": lambda f: partial(rs.read_plan, f / "netex.xml"),
    "VDV": lambda f: partial(rs.read_plan, f / "vdv"),
    "wide sheet": lambda f: partial(rs.read_plan, f / "wide.csv"),
    "LinTim": lambda f: partial(rs.read_plan, f / "lintim", time_unit_s=1),
    "Netzgrafik": lambda f: partial(rs.read_plan, f / "netzgrafik.json"),
    "records": lambda f: partial(rs.read_records, f / "records.csv"),
    "check": lambda f: partial(rs.check, _plan(f), ordinary(120)),
    "working time": lambda f: partial(rs.check, _plan(f), rules=rs.read_rules("eu-2005-47")),
    "tracks": lambda f: partial(rs.tracks, _plan(f)),
    "forecast": lambda f: partial(rs.forecast, _plan(f)),
    "convolution": lambda f: partial(rs.forecast, _plan(f), ordinary(120), method="convolution"),
    "simulation": lambda f: partial(rs.forecast, _plan(f), ordinary(120), method="simulation", samples=2048),
    "dispatching": lambda f: partial(rs.forecast, _plan(f), _reordering(), samples=1024),
    "compare": lambda f: partial(rs.compare, [p := _plan(f), p.with_crew(_plan(f, "crew-cheap.xml").shifts)]),
    "stability": lambda f: partial(rs.stability, _hourly(f)),
    "stability of a day": lambda f: partial(rs.stability, _plan(f), period_s=3600, start_s=12 * 3600),
    "replacement": lambda f: _slow_zone(_hourly(f), f),
    "retime": lambda f: partial(rs.retime, _plan(f)),
    "standby": lambda f: partial(rs.standby, _plan(f, "crew-cheap.xml"), count=2),
    "fit": lambda f: partial(rs.fit, rs.read_records(f / "records.csv"), _plan(f)),
    "backtest": lambda f: partial(rs.backtest, rs.read_records(f / "weeks.csv"), "2026-01-26", _plan(f)),
    "study": lambda f: partial(rs.Study, _plan(f)),
    "section capacity": lambda f: partial(rs.section_capacity, _plan(f), headway_s=120),
    "writing railML": lambda f: partial(rs.write_plan, _plan(f), f / "written.xml", "railml"),
    "report": lambda f: partial(rs.write_report, rs.forecast(_plan(f)), f / "report.html"),
}


def _memory_mib(key: str) -> float:
    return int(re.search(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def measure(case: str, tiny: Path, folder: Path) -> tuple[float, float]:
    """Return the work's seconds, and the MiB that it and its input need."""
    CASES[case](tiny)()
    idle_mib, work = _memory_mib("VmRSS"), CASES[case](folder)
    Path("/proc/self/clear_refs").write_text("5")
    start = time.perf_counter()
    work()
    return time.perf_counter() - start, _memory_mib("VmHWM") - idle_mib


def _apart(*arguments: object) -> tuple[float, float] | None:
    command = [sys.executable, "-m", "benchmarks.scaling", "--one", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        print(f"{arguments[0]}: {done.stderr.strip().splitlines()[-1:]}", file=sys.stderr)
    return None if done.returncode else json.loads(done.stdout)


def run(sizes: list[int], cases: list[str], folder: Path) -> None:
    for trains in (TINY, *sizes):
        if not (folder / f"{trains}/records.csv").exists():
            _apart("write", trains, folder / str(trains))
    steps = [f"{small:,} to {large:,}" for small, large in pairwise(sizes)]
    print("| |", " | ".join([*(f"{trains:,} trains" for trains in sizes), *steps]), "|")
    for case in cases:
        runs: dict[int, list] = {trains: [] for trains in sizes}
        for index in range(3):
            for trains, own in runs.items():
                if not index or (own and own[0][0] < 60 and trains < 100_000):
                    own += filter(None, [_apart(case, folder / str(TINY), folder / str(trains))])
        best = [list(map(median, zip(*own, strict=True))) for own in runs.values()]
        cells = [f"{own[0]:.2f} s, {own[1]:,.0f} MiB" if own else "–" for own in best]
        cells += [f"{b[0] / a[0]:.1f}, {b[1] / a[1]:.1f}" if a and b else "–" for a, b in pairwise(best)]
        print(f"| {case} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("sizes", type=int, nargs="*")
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--keep", type=Path, help="where the generated files are kept for the next run")
    parser.add_argument("--one", nargs=3, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.one:
        job, first, second = given.one
        work = partial(write_all, int(first)) if job == "write" else partial(measure, job, Path(first))
        print(json.dumps(work(Path(second))))
    else:
        print_machine()
        with tempfile.TemporaryDirectory() as name:
            run(given.sizes or [2700, 27_000], given.only, given.keep or Path(name))
