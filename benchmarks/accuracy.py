"""Convolution beside a long simulation, from sparse networks to saturated ones.

python -m benchmarks.accuracy [DATA]    DATA holds the third-party folders bengaluru and netzgrafik
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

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


def at_random(seed: int) -> tuple[rs.Plan, rs.DelayModel]:
    """A corridor whose length, density, headway and delays nobody chose."""
    rng = np.random.default_rng(seed)
    every_s = int(rng.integers(150, 600))
    railway = corridor(every_s, int(rng.integers(6, 31)), mixed=bool(rng.integers(2)))
    rules = []
    for on, most_share, most_s in (("entry", 0.6, 240), ("run", 0.2, 120), ("dwell", 0.4, 60)):
        shapes = [{}, {"distribution": "weibull", "shape": 0.7}, {"distribution": "erlang", "shape": 3}]
        share, mean_s = rng.uniform(0.1, 1, 2) * (most_share, most_s)
        rules.append(rs.DelayRule(on=on, share=share, mean_s=mean_s, **shapes[rng.integers(3)]))
    defaults = Defaults(headway_s=int(rng.integers(90, min(every_s, 240))))
    return railway.plan(cheap=bool(rng.integers(2))), rs.DelayModel(defaults=defaults, delay=rules)


def random_errors(count: int) -> None:
    errors = []
    for seed in range(1000, 1000 + count):  # the constants of the correction were chosen on seeds below 150
        case = at_random(seed)
        truth, ours = rs.forecast(*case, method="simulation", samples=25_600), rs.forecast(*case, method="convolution")
        errors.append((ours.mean_delay_s / truth.mean_delay_s - 1, ours.punctuality - truth.punctuality))
    print()
    for quantile in (0.5, 0.9, 0.99, 1):
        mean, points = np.quantile(100 * np.abs(errors), quantile, axis=0)
        print(f"{quantile:.0%} of {count} random corridors within {mean:.1f} % and {points:.1f} points")
    print((np.abs(errors) > (0.15, 0.03)).any(axis=1).sum(), "beyond 15 % or 3 points")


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
    random_errors(200)
