"""Reading railML and NeTEx, each beside lxml streaming the same file.  python -m benchmarks.readers [TRAINS | FILE ...]

Every run is a process of its own, so starting up is in both figures. The best of five is given.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks import formats
from benchmarks.commands import STREAM
from benchmarks.measure import print_machine, process
from benchmarks.networks import national

READ = "import sys, railslack; railslack.read_plan(sys.argv[1])"
WRITE = "import sys, benchmarks.readers; benchmarks.readers.write(*sys.argv[1:])"


def write(trains: str, folder: str) -> None:
    plan = national(int(trains)).plan()
    formats.write_railml(plan, Path(folder, "railml.xml"))
    formats.write_netex(plan, Path(folder, "netex.xml"))


def beside_streaming(path: Path) -> None:
    runs = [(process(["-c", READ, path]), process(["-c", STREAM, path])) for _ in range(5)]
    (time_s, memory_gib), (stream_s, _) = map(min, zip(*runs, strict=True))
    print(f"{path.name}: {time_s:.2f} s, {time_s / stream_s:.1f} times {stream_s:.2f} s; {memory_gib:.2f} GiB")


if __name__ == "__main__":
    print_machine()
    given = sys.argv[1:] or ["27000"]
    with tempfile.TemporaryDirectory() as folder:
        if given[0].isdecimal():
            process(["-c", WRITE, given[0], folder])  # apart, since a child's peak of memory starts at its parent's
            given = [f"{folder}/railml.xml", f"{folder}/netex.xml"]
        for name in given:
            beside_streaming(Path(name))
