"""Convolution beside a long simulation, from sparse networks to saturated ones.

python -m benchmarks.accuracy [DATA]    DATA holds the third-party folders bengaluru and netzgrafik
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import railslack as rs
from benchmarks.networks import corridor, national
from railslack.engine.delays.model import Defaults, assumed_delays
from railslack.engine.propagation.convolution import convolve
from railslack.engine.propagation.network import Request
from railslack.engine.propagation.pilot import pilot


def ordinary(headway_s: float) -> rs.DelayModel:
    return rs.DelayModel(defaults=Defaults(min_dwell_s=20, headway_s=headway_s), delay=assumed_delays().delay)


def cases(data: Path | None) -> Iterator[tuple[str, rs.Plan, rs.DelayModel]]:
    demo = rs.demo_folder()
    plan = rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml", demo / "crew-cheap.xml")
    yield "Demo", plan, rs.read_delays(demo / "delays.toml")
    for headway_s in (0, 120):
        yield f"2,700 generated trains{', headways' * bool(headway_s)}", national(2700).plan(), ordinary(headway_s)
    for per_hour in (4, 6, 12, 15, 18, 24):
        yield f"Corridor, {per_hour} trains an hour", corridor(3600 // per_hour).plan(), ordinary(120)
    yield "Corridor, 18, two speeds", corridor(200, mixed=True).plan(cheap=True), ordinary(120)
    yield "Corridor, 20, with 40 stations", corridor(180, 40).plan(), ordinary(120)
    rules = [
        rs.DelayRule(on="run", share=0.1, distribution="weibull", shape=0.7, mean_s=60),
        rs.DelayRule(on="dwell", distribution="histogram", values_s=[0, 40, 300], weights=[80, 19, 1]),
    ]
    yield (
        "Corridor, 15, other delays",
        corridor(240).plan(),
        rs.DelayModel(defaults=Defaults(headway_s=150), delay=rules),
    )
    if data:
        yield "Swiss long distance", rs.read_plan(data / "netzgrafik/swiss-long-distance.json"), ordinary(0)
        plan = rs.read_plan(*(data / f"bengaluru/{name}.xml" for name in ("timetable", "vehicles", "crew")))
        for headway_s in (0, 150):
            yield f"Bengaluru{', headways' * bool(headway_s)}", plan, ordinary(headway_s)


if __name__ == "__main__":
    print("| Network | Simulated | Assuming independence | Convolution | Corrected |\n" + "| --- " * 5 + "|")
    for name, plan, delays in cases(Path(sys.argv[1]) if sys.argv[1:] else None):
        truth = rs.forecast(plan, delays, method="simulation", samples=51_200)
        ours, network = rs.forecast(plan, delays, method="convolution"), truth._network
        errors = [
            f"{100 * (mean_s / truth.mean_delay_s - 1):+z,.1f} %, {100 * (punctuality - truth.punctuality):+z.1f}"
            for mean_s, punctuality in (
                convolve(network, Request()).figures(network.graph.day.counted),
                (ours.mean_delay_s, ours.punctuality),
            )
        ]
        corrected = "yes" if pilot(network).matters else "no"
        print(
            f"| {name} | {truth.mean_delay_s:,.1f} s, {100 * truth.punctuality:.1f} % | {' | '.join(errors)} | "
            f"{corrected} |"
        )
