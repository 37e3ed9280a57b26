"""What dispatching costs and changes, beside the plain simulation of as many days.

python -m benchmarks.dispatch [DATA]
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np

import railslack as rs
from benchmarks.accuracy import ordinary
from benchmarks.measure import best_s, print_machine
from benchmarks.networks import national


def beside_plain(name: str, plan: rs.Plan, headway_s: float, samples: int, rounds: int) -> None:
    plain, day = ordinary(headway_s), plan.day
    # Where most crews change trains, so that the standbys are really called.
    station = day.timetable.stations[np.bincount(day.station[plan.crew.links.target]).argmax()]
    rules = {
        "no rules": [],
        "a rule that never applies": [{"kind": "reorder", "after_s": 86_400}],
        "two standby drivers": [{"kind": "standby", "station": station, "count": 2}],
        "reorder after 300 s": [{"kind": "reorder", "after_s": 300}],
    }
    models = [rs.DelayModel(defaults=plain.defaults, delay=plain.delay, dispatch=own) for own in rules.values()]
    results = {}

    def run(index: int, days: int = samples) -> None:
        results[index] = rs.forecast(plan, models[index], method="simulation", samples=days)

    run(0, 2), run(1, 2)
    times_s = best_s(*(partial(run, index) for index in range(len(models))), rounds=rounds)
    for index, (label, own_s) in enumerate(zip(rules, times_s, strict=True)):
        print(
            f"{name}, {samples:,} days, {label}: {own_s:.2f} s, {own_s / times_s[0]:.1f} times; "
            f"{results[index].mean_delay_s:.1f} s, {sum(own.times for own in results[index].interventions):.1f} "
            "interventions a day"
        )


if __name__ == "__main__":
    print_machine()
    if sys.argv[1:]:
        files = (Path(sys.argv[1], "bengaluru", f"{name}.xml") for name in ("timetable", "vehicles", "crew-tight"))
        beside_plain("Bengaluru", rs.read_plan(*files), 150, 16_384, 5)
    beside_plain("National", national().plan(cheap=True), 120, 1024, 2)
