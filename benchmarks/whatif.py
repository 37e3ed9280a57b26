"""Trials and prices beside a full forecast, and the error of the prices.

python -m benchmarks.whatif [TRAINS]
"""

import sys
import time
from dataclasses import replace

import numpy as np

import railslack as rs
from benchmarks.measure import best_s, print_machine
from benchmarks.networks import national
from railslack.engine.delays.model import Defaults, assumed_delays


def candidates(plan: rs.Plan, count: int, longest_s: float, rng: np.random.Generator) -> tuple[list[str], list[str]]:
    """Return trains that end at a station, and trains that start there 5 minutes to `longest_s` later."""
    day = plan.day
    starts, ends = day.first_event[:-1], day.first_event[1:] - 1
    key = day.station * 1e6 + day.planned_s
    starts = starts[np.argsort(key[starts])]
    low, high = np.searchsorted(key[starts], key[ends] + 300), np.searchsorted(key[starts], key[ends] + longest_s)
    chosen = rng.choice(np.flatnonzero(high > low), count)
    return list(map(day.number_at, ends[chosen])), list(
        map(day.number_at, starts[rng.integers(low[chosen], high[chosen])])
    )


def speed(trains: int) -> None:
    plan, rng = national(trains).plan(cheap=True), np.random.default_rng(1)
    (forecast_s,) = best_s(lambda: rs.forecast(plan), rounds=2)
    start = time.perf_counter()
    study = rs.Study(plan)
    print(f"{plan.day.events:,} events; forecast of the checked plan {forecast_s:.2f} s")
    print(f"study by {study.method}: {time.perf_counter() - start:.1f} s, {study.memory_bytes / 2**30:.1f} GiB")
    place = {
        leg.train: (shift.id, index)
        for shift in plan.shifts
        for index, leg in enumerate(item for item in shift.items if isinstance(item, rs.Leg))
    }
    times_s, reached = [], []
    for feeder, connector in zip(*candidates(plan, 3000, 1800, rng), strict=True):
        (first, last_kept), (second, keeps) = place[feeder], place[connector]
        start = time.perf_counter()
        trial = study.swap_tails(first, last_kept + 1, second, keeps)
        if trial.ok:
            times_s.append(time.perf_counter() - start)
            reached.append(trial.events_recomputed)
    print(
        f"{len(times_s)} tail swaps: median {np.median(times_s) * 1000:.1f} ms and {np.median(reached):.0f} events,",
        end=" ",
    )
    print(f"{forecast_s / np.median(times_s):.0f} times faster than the forecast")
    links = candidates(plan, 100_000, 3600, rng)
    for title in ("with the backward pass", "again"):
        (prices_s,) = best_s(lambda: study.price_links(*links, 300), rounds=1)
        print(f"100,000 prices {title}: {prices_s:.2f} s, {prices_s / forecast_s:.2f} of the forecast")
    accuracy(study, "national day")
    (accept_s,) = best_s(
        lambda: study.accept(study.remove_link(*study.prices().filter(kind="crew").row(0)[2:4], kind="crew")), rounds=1
    )
    print(f"accepting a trial: {accept_s:.1f} s")


def accuracy(study: rs.Study, title: str) -> None:
    links = candidates(study.plan, 400, 900, np.random.default_rng(2))
    exact_s = np.array([study.add_link(*link, 300).total_change_s for link in zip(*links, strict=True)])
    priced_s = study.price_links(*links, 300)
    matter = exact_s > 10
    error = np.abs(priced_s - exact_s)[matter] / exact_s[matter]
    ranks = np.corrcoef(priced_s.argsort().argsort(), exact_s.argsort().argsort())[0, 1]
    print(
        f"{title} ({study.method}): error median {np.median(error):.0%}, 90th percentile "
        f"{np.quantile(error, 0.9):.0%},",
        end=" ",
    )
    print(f"sum {priced_s.sum() / exact_s.sum() - 1:+.0%}, rank correlation {ranks:.3f}")


if __name__ == "__main__":
    print_machine()
    rs.Study(small := national(600).plan(cheap=True)).prices()  # compiles
    for headway_s in (0, 120):
        model = rs.DelayModel(defaults=Defaults(headway_s=headway_s), delay=assumed_delays().delay)
        accuracy(rs.Study(replace(small), model), f"600 trains, headway {headway_s} s")
    speed(int(sys.argv[1]) if len(sys.argv) > 1 else 27_000)
