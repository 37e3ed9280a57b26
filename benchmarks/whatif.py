"""Trials and prices beside a full forecast, and the error of the prices.

python -m benchmarks.whatif [TRAINS]
python -m benchmarks.whatif sums [DATA]    only the summed prices of whole crew plans
"""

import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import railslack as rs
from benchmarks.measure import best_s, print_machine
from benchmarks.networks import corridor, national, regional
from railslack.engine.delays.model import Defaults, assumed_delays
from railslack.engine.plan.links import OUTSIDE
from railslack.engine.whatif.study import Trial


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


def places(shifts: Iterable[rs.Shift]) -> dict[str, tuple[str, int]]:
    """Return by train its shift, and the number of legs before it."""
    return {
        leg.train: (shift.id, index)
        for shift in shifts
        for index, leg in enumerate(item for item in shift.items if isinstance(item, rs.Leg))
    }


def swap(study: rs.Study, place: dict[str, tuple[str, int]], feeder: str, connector: str) -> Trial:
    (first, last_kept), (second, keeps) = place[feeder], place[connector]
    return study.swap_tails(first, last_kept + 1, second, keeps)


def loop(study: rs.Study, forecast_s: float, rng: np.random.Generator, changes: int = 5000) -> None:
    """Accept every tail swap that is possible: so many that the graph is rebuilt and the store packed on the way."""
    plan, first = study.plan, study.branch()
    place, pairs = places(plan.shifts), zip(*candidates(plan, 10 * changes, 1800, rng), strict=True)
    trials_s, accepts_s = [], []
    while len(accepts_s) < changes:
        feeder, connector = next(pairs)
        start = time.perf_counter()
        if (trial := swap(study, place, feeder, connector)).ok:
            tried = time.perf_counter()
            study.accept(trial)
            trials_s.append(tried - start)
            accepts_s.append(time.perf_counter() - tried)
            swapped = place[feeder][0], place[connector][0]
            place |= places(shift for shift in study.plan.shifts if shift.id in swapped)
    (summary_s,) = best_s(study.summary, rounds=1)
    for count in (changes // 10, changes):
        trial_s, accept_s = np.median(trials_s[:count]), np.mean(accepts_s[:count])
        print(f"{count:,} swaps in turn: median trial {trial_s * 1000:.1f} ms;", end=" ")
        print(f"mean accept {accept_s * 1000:.1f} ms, {accept_s / forecast_s:.4f} of the forecast;", end=" ")
        print(f"longest {max(accepts_s[:count]):.2f} s")
    print(f"the summary after them: {summary_s:.2f} s, {summary_s / forecast_s:.2f} of the forecast")
    fresh_s = rs.Study(replace(study.plan), method=study.method).mean_delay_s
    print(f"mean delay from {first.mean_delay_s:.4f} s to {study.mean_delay_s:.4f} s; a new study has {fresh_s:.4f} s")


def speed(trains: int) -> None:
    plan, rng = national(trains).plan(cheap=True), np.random.default_rng(1)
    (forecast_s,) = best_s(lambda: rs.forecast(plan), rounds=2)
    start = time.perf_counter()
    study = rs.Study(plan)
    print(f"{plan.day.events:,} events; forecast of the checked plan {forecast_s:.2f} s")
    print(f"study by {study.method}: {time.perf_counter() - start:.1f} s, {study.memory_bytes / 2**30:.1f} GiB")
    place, times_s, reached = places(plan.shifts), [], []
    for feeder, connector in zip(*candidates(plan, 3000, 1800, rng), strict=True):
        start = time.perf_counter()
        trial = swap(study, place, feeder, connector)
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
    loop(study, forecast_s, rng)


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


def boardings(plan: rs.Plan) -> dict[str, Any]:
    """Return the arguments of `price_links` for every crew link and first boarding of a plan."""
    day, links = plan.day, plan.crew.links
    source, target = links.source.tolist(), links.target.tolist()
    return {
        "from_trains": [None if event == OUTSIDE else day.number_at(event) for event in source],
        "to_trains": [day.number_at(event) for event in target],
        "minimum_s": links.minimum_s,
        "from_stations": [None if event == OUTSIDE else day.station_at(event) for event in source],
        "to_stations": [day.station_at(event) for event in target],
        "handover_s": [plan.crew.handover_s.get(event, 0) for event in target],
    }


def crew_plans(data: Path | None) -> Iterator[tuple[str, rs.Plan, rs.DelayModel]]:
    def model(**defaults: float) -> rs.DelayModel:
        return rs.DelayModel(defaults=Defaults(**defaults), delay=assumed_delays().delay)

    for name, crew in (("operator's", "crew.xml"), ("tight", "crew-tight.xml")) if data else ():
        plan = rs.read_plan(*(data / "bengaluru" / file for file in ("timetable.xml", "vehicles.xml", crew)))
        yield f"Bengaluru, {name}", plan, model(headway_s=150, min_dwell_s=20)
    yield "Demo", regional().plan(), model(headway_s=120)
    yield "Demo, cheap", regional().plan(cheap=True), model(headway_s=120)
    yield "600 generated trains", national(600).plan(cheap=True), model(headway_s=120)
    for trains in (4, 6, 12):
        yield f"Corridor, {trains} trains an hour", corridor(3600 // trains).plan(cheap=True), model(headway_s=120)


def sums(title: str, plan: rs.Plan, delays: rs.DelayModel) -> None:
    """Set the summed prices of a crew plan beside its simulated cost, each on the days that it rests on."""
    legs = [item for shift in plan.shifts for item in shift.items if isinstance(item, rs.Leg)]
    unlinked = plan.with_crew([rs.Shift(str(number), [leg]) for number, leg in enumerate(legs)])
    bare, relieved, study = (rs.Study(own, delays, method="simulation") for own in (plan.with_crew([]), unlinked, plan))
    arrivals, days = plan.day.counted.sum(), study._now.pricing.sensitivities.samples
    low, high = (rs.forecast(own, delays, method="simulation", samples=days) for own in (unlinked, plan))
    links_s = (high.mean_delay_s - low.mean_delay_s) * arrivals
    crews_s, added_s = ((study.mean_delay_s - own.mean_delay_s) * arrivals for own in (bare, relieved))
    whole_s = bare.price_links(**boardings(plan)).sum()
    alone_s = relieved.price_links(**boardings(plan)).sum() if plan.crew.handover_s else whole_s
    errors = [
        f"{100 * (priced_s / true_s - 1):+z.1f} %"
        for priced_s, true_s in (
            (whole_s, crews_s),
            (alone_s, added_s),
            (study.prices().filter(kind="crew")["cost_s"].sum(), links_s),
            (high.by_link.filter(kind="crew")["cost_s"].sum(), links_s),
        )
    ]
    print(f"| {title} | {crews_s:,.0f} s | {errors[0]} | {links_s:,.0f} s | {' | '.join(errors[1:])} |", flush=True)


if __name__ == "__main__" and sys.argv[1:2] == ["sums"]:
    print("| Crew plan | Crews | `price_links` | Links alone | `price_links` | `prices()` | `by_link` |")
    print("| --- " * 7 + "|")
    for case in crew_plans(Path(sys.argv[2]) if sys.argv[2:] else None):
        sums(*case)
elif __name__ == "__main__":
    print_machine()
    rs.Study(small := national(600).plan(cheap=True)).prices()  # compiles
    for headway_s in (0, 120):
        model = rs.DelayModel(defaults=Defaults(headway_s=headway_s), delay=assumed_delays().delay)
        accuracy(rs.Study(replace(small), model), f"600 trains, headway {headway_s} s")
    speed(int(sys.argv[1]) if len(sys.argv) > 1 else 27_000)
