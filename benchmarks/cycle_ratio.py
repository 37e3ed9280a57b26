"""The cycle-ratio solver beside Boost Graph's. Needs g++ and Boost's headers (Debian: libboost-graph-dev).

python -m benchmarks.cycle_ratio DATA    where DATA holds lintim/swiss and cycle-ratio/s38417.d
"""

import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import railslack as rs
from benchmarks.measure import best_s, print_machine
from benchmarks.networks import national
from railslack.engine.delays.model import Defaults
from railslack.engine.graph.build import build_graph
from railslack.engine.maxplus.system import System


def arcs_of(plan: rs.Plan, headway_s: float = 0) -> list[np.ndarray]:
    s = System.of(build_graph(plan, rs.DelayModel(defaults=Defaults(headway_s=headway_s))))
    return [s.source, s.target, s.minimum_s, s.tokens]


def million_events() -> list[np.ndarray]:
    """A large national network whose period is the whole day, with circulations, connections and headways."""
    railway = national(33_000)
    return arcs_of(rs.Plan(replace(railway.timetable, period_s=86_400), tuple(railway.circulations)), 120)


def run(name: str, arcs: list[np.ndarray], peer: Path, rounds: int) -> None:
    rows = "\n".join(" ".join(map(str, row)) for row in zip(*(column.tolist() for column in arcs), strict=True))
    answer = subprocess.run([peer, str(rounds)], input=rows, capture_output=True, text=True, check=True)
    theirs, theirs_s = map(float, answer.stdout.split())
    ours = float(rs.max_cycle_ratio(*arcs).ratio)
    (ours_s,) = best_s(lambda: rs.max_cycle_ratio(*arcs), rounds=rounds)
    print(f"{name}: {arcs[0].max() + 1:,} nodes, {len(arcs[0]):,} arcs, ratio {ours:.3f} (Boost {theirs:.3f})")
    print(f"  {ours_s * 1000:,.2f} ms, Boost {theirs_s * 1000:,.2f} ms: {theirs_s / ours_s:.2f} times as fast")


if __name__ == "__main__":
    print_machine()
    data = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        peer = Path(folder, "peer")
        subprocess.run(
            ["g++", "-O3", "-march=native", "-DNDEBUG", "-o", peer, Path(__file__).with_name("boost_cycle_ratio.cpp")],
            check=True,
        )
        run("Swiss instance", arcs_of(rs.read_plan(data / "lintim/swiss", as_given=True)), peer, 30)
        circuit = [
            line.split()[1:] for line in (data / "cycle-ratio/s38417.d").read_text().splitlines() if line[:1] == "a"
        ]
        run("s38417", list(np.array(circuit, dtype=int).T.copy()), peer, 30)
        run("Generated", million_events(), peer, 1)
