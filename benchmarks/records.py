"""Made-up running records, from a plain day-by-day simulation of a plan."""

import datetime as dt

import numpy as np
import polars as pl

import railslack as rs
from railslack.engine.analyses.check import prepare
from railslack.engine.analyses.tables import clock_of


def simulated_delays_s(plan: rs.Plan, delays: rs.DelayModel, days: int, seed: int) -> np.ndarray:
    """Return each event's delay on each day. The model's delays must be exponential."""
    network, rng = prepare(plan, delays)[1], np.random.default_rng(seed)
    graph, a, primary = network.graph, network.graph.activities, network.primary
    delay_s = np.zeros((plan.day.events + 1, days))  # the last row is the outside world
    for event in network.order:
        for row in range(graph.first_activity[event], graph.first_activity[event + 1]):
            own_s = rng.exponential(primary.laws[primary.law[row]].mean_s, days) * (
                rng.random(days) < primary.share[row]
            )
            asked_s = np.minimum(delay_s[a.source[row]] + own_s - graph.slack_s[row], a.max_wait_s[row])
            delay_s[event] = np.maximum(delay_s[event], asked_s)
    return delay_s[:-1]


def write_records(plan: rs.Plan, delay_s: np.ndarray, path: object) -> None:
    """Write the plain layout, to the second."""
    day, t = plan.day, plan.day.timetable
    calls = pl.DataFrame({"train": np.array(t.numbers)[t.stop_train], "station": np.array(t.stations)[t.station]})
    with open(path, "wb") as file:
        for index, own_s in enumerate(delay_s.T):
            times = {}
            for event, marks in (("arrival", day.is_arrival), ("departure", ~day.is_arrival)):
                for name, time_s in (("planned", day.planned_s), ("actual", day.planned_s + own_s)):
                    times[f"{name}_{event}"] = np.full(len(calls), np.nan)
                    times[f"{name}_{event}"][day.stop[marks]] = time_s[marks]
            clocks = pl.DataFrame(times, nan_to_null=True).select(clock_of(name).alias(name) for name in times)
            rows = calls.select(pl.lit(dt.date(2026, 1, 5) + dt.timedelta(index)).alias("date"), pl.all()).hstack(
                clocks
            )
            rows.write_csv(file, include_header=index == 0)
