"""What retiming gains, how near it comes to the linear program, and what it takes.

python -m benchmarks.retime [DATA]
"""

import resource
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, vstack

import railslack as rs
from benchmarks.accuracy import ordinary
from benchmarks.measure import best_s, print_machine
from benchmarks.networks import corridor, national
from railslack.engine.analyses.check import prepare
from railslack.engine.graph.moving import with_times_moved


def _rows(columns: int, *terms: tuple[np.ndarray, float]) -> coo_array:
    count = len(terms[0][0])
    cells = np.tile(np.arange(count), len(terms)), np.concatenate([index for index, _ in terms])
    return coo_array((np.repeat([sign for _, sign in terms], count), cells), shape=(count, columns))


def by_linear_program(plan: rs.Plan, delays: rs.DelayModel, max_shift_s: float, days: int, seed: int = 0) -> rs.Plan:
    """Return the best plan for some days with exponential delays. It shares only the event graph with the descent."""
    network = prepare(plan, delays)[1]
    graph, primary, day = network.graph, network.primary, plan.day
    a, events, rng = graph.activities, day.events, np.random.default_rng(seed)
    inner, columns = a.source >= 0, events * (days + 1)  # the shifts, and then the delays of each day
    source, target, slack_s = a.source[inner], a.target[inner], graph.slack_s[inner]
    gaps = [*zip(source, target, np.maximum(slack_s, 0), strict=True)]
    gaps += [(end - 1, start, 0) for start, end in pairwise(day.first_event)]
    in_order = {}
    for event in np.argsort(day.planned_s):
        in_order.setdefault((*day.station[[event & ~1, event | 1]], event % 2), []).append(event)
    gaps += [(i, j, max(day.gap_s(i, j) - 60, 0)) for own in in_order.values() for i, j in pairwise(own)]
    first, second, spare_s = map(np.array, zip(*gaps, strict=True))
    rows, limits = [_rows(columns, (first, 1), (second, -1))], [spare_s]

    # One draw from each slice of probability: a few hundred days then stand for many more.
    chance = (rng.permuted(np.tile(np.arange(days), (len(a), 1)), axis=1) + rng.random((len(a), days))) / days
    mean_s = np.array([law.mean_s for law in primary.laws])[primary.law]
    drawn_s = mean_s[:, None] * np.log(np.maximum(primary.share[:, None] / chance, 1))
    lowest = np.append(np.full(events, -max_shift_s), np.zeros(events * days))
    for own, start in zip(drawn_s.T, range(events, columns, events), strict=True):
        rows.append(_rows(columns, (start + source, 1), (start + target, -1), (source, 1), (target, -1)))
        limits.append(slack_s - own[inner])
        np.maximum.at(lowest, start + a.target[~inner], own[~inner] - graph.slack_s[~inner])
    highest = np.append(np.full(events, max_shift_s), np.full(events * days, np.inf))
    cost = np.append(np.zeros(events), np.tile(day.counted, days))
    best = linprog(cost, vstack(rows), np.concatenate(limits), bounds=np.column_stack([lowest, highest]))
    return with_times_moved(graph, delays, best.x[:events].round(3))


def mean_delay_s(plan: rs.Plan, delays: rs.DelayModel, samples: int | None = None) -> float:
    return rs.forecast(plan, delays, method="simulation", samples=samples, seed=99).mean_delay_s


def _small() -> None:
    whole = corridor(600, 6).plan()
    early = whole.day.planned_s[whole.day.first_event[:-1]].argsort().argsort() < 12
    plan = rs.Plan(whole.timetable.only(early)).with_inferred_turns()
    for headway_s in (0, 150):
        delays = ordinary(headway_s)
        plans = plan, by_linear_program(plan, delays, 120, 400), rs.retime(plan, delays, resolution_s=1).plan
        figures = (mean_delay_s(own, delays, 200_000) for own in plans)
        print(
            "12 trains, headway {} s: {:.2f} s, linear program {:.2f} s, descent {:.2f} s".format(headway_s, *figures)
        )


def _bengaluru(folder: Path) -> None:
    plan = rs.read_plan(folder / "timetable.xml", folder / "vehicles.xml", folder / "crew.xml")
    for delays in (ordinary(0), ordinary(150)):
        for resolution_s, keep_rides in ((1, False), (6, False), (30, False), (60, False), (1, True)):
            r = rs.retime(plan, delays, resolution_s=resolution_s, keep_rides=keep_rides)
            old, new = r.before, r.after
            print(
                f"Bengaluru, headway {delays.defaults.headway_s:g} s, {resolution_s=}, {keep_rides=}: "
                f"{old.mean_delay_s:.1f} to {new.mean_delay_s:.1f} s ({new.mean_delay_s / old.mean_delay_s - 1:+.1%}), "
                f"again {mean_delay_s(r.plan, delays):.1f} s; ride {new.planned_ride_s - old.planned_ride_s:+.1f} s "
                f"planned, {new.expected_ride_s - old.expected_ride_s:+.1f} s expected"
            )


def _national() -> None:
    plan, results = national().plan(), []
    for delays in (ordinary(0), ordinary(120)):
        (forecast_s,) = best_s(lambda delays=delays: rs.forecast(plan, delays))
        (retime_s,) = best_s(lambda delays=delays: results.append(rs.retime(plan, delays).summary()), rounds=1)
        peak_gib, r = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20, results.pop()
        print(
            f"National, headway {delays.defaults.headway_s:g} s: {retime_s:.0f} s, "
            f"{retime_s / forecast_s:.0f} forecasts, {peak_gib:.1f} GiB; "
            f"{r.before.mean_delay_s:.1f} to {r.after.mean_delay_s:.1f} s"
        )


if __name__ == "__main__":
    print_machine()
    _small()
    if sys.argv[1:]:
        _bengaluru(Path(sys.argv[1], "bengaluru"))
    _national()
