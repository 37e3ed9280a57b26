"""Whole commands, each beside its baseline, as processes of their own.  python -m benchmarks.commands"""

import os
import tempfile
from pathlib import Path

import railslack as rs
from benchmarks.accuracy import ordinary
from benchmarks.measure import print_machine, process

STREAM = """
import sys
from lxml import etree
for _, element in etree.iterparse(sys.argv[1]):
    element.items()
    element.clear()
"""


def beside(title: str, ours: list[str | Path], baseline: list[str | Path], rounds: int) -> None:
    runs = [(process(["-m", "railslack", *ours]), process(baseline)) for _ in range(rounds)]
    (time_s, memory_gib), (baseline_s, _) = map(min, zip(*runs, strict=True))
    print(f"{title}: {time_s:.2f} s, {time_s / baseline_s:.1f} times {baseline_s:.2f} s; {memory_gib:.2f} GiB")


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
        demo: list[str | Path] = ["demo", "--report", folder / "demo.html"]
        first_s, *later_s = (process(["-m", "railslack", *demo])[0] for _ in range(4))
        print(f"first demo, which compiles: {first_s:.1f} s, {first_s / sorted(later_s)[1]:.1f} times a later one")
        beside("demo", demo, ["-c", "import numba, polars, scipy.sparse, lxml.etree"], rounds=5)
        process(["-m", "benchmarks.networks", "27000", folder])
        timetable, delays = folder / "timetable.xml", folder / "delays.toml"
        files = [timetable, "--vehicles", folder / "vehicles.xml", "--crew", folder / "crew.xml", "--delays", delays]
        for headway_s in (0, 120):
            rs.write_delays(ordinary(headway_s), delays)
            beside(f"national forecast, headway {headway_s} s", ["forecast", *files], ["-c", STREAM, timetable], 5)
