"""Seeded random plans, and a plain simulation of them that shares no code with the product."""

from functools import cache
from itertools import pairwise

import numpy as np

import railslack as rs


def random_records(seed, *, trains=12, tree=False):
    """Trains between three stations with random links. In a tree, no two paths ever rejoin."""
    rng = np.random.default_rng(seed)
    made, units, shifts, connections = [], [], [], []
    ends = []
    for index in range(trains):
        time_s, station = 6 * 3600 + 300.0 * index, str(rng.choice(list("ABC")))
        feeders = [e for e in ends if e[1] == station and (tree or rng.random() < 0.7)][-3:]
        if feeders:
            time_s = max(time_s, max(end_s for _, _, end_s in feeders) + int(rng.integers(120, 420)))
        stops = [rs.Stop(station, None, time_s)]
        for place in rng.permutation(list("KLMN"))[: rng.integers(0, 3)]:
            time_s += int(rng.integers(120, 500))
            stops.append(rs.Stop(str(place), time_s, time_s := time_s + int(rng.integers(20, 90))))
        last = str(rng.choice([s for s in "ABC" if s != station]))
        stops.append(rs.Stop(last, time_s := time_s + int(rng.integers(120, 500))))
        number = f"T{index}"
        made.append(rs.Train(number, stops))
        for feeder in feeders:
            kinds = [int(rng.integers(3))] if rng.random() < 0.6 else [0, 1, 2]
            if 0 in kinds:
                legs = [rs.Leg(feeder[0]), rs.Leg(number, min_turn_s=int(rng.integers(60, 200)))]
                units.append(rs.Circulation(f"U{len(units)}", legs))
            if 1 in kinds:
                items = [
                    rs.Leg(feeder[0], finish_s=30),
                    rs.Task("walk", int(rng.integers(0, 150))),
                    rs.Leg(number, prepare_s=45),
                ]
                shifts.append(rs.Shift(f"S{len(shifts)}", items))
            if 2 in kinds:
                wait_s = int(rng.integers(30, 200))
                connections.append(
                    rs.Connection(
                        feeder[0], number, station, min_transfer_s=int(rng.integers(60, 240)), max_wait_s=wait_s
                    )
                )
        if tree:
            ends = [e for e in ends if e not in feeders]
        ends.append((number, last, time_s))
    return {"trains": made, "circulations": units, "shifts": shifts, "connections": connections}


def plain_simulation(records, draw, *, margin, min_dwell_s, samples):
    """Return the delays of every arrival, from actual times: each event waits for all that it needs."""
    trains = {train.number: train for train in records["trains"]}
    waits = {number: [] for number in trains}
    for unit in records["circulations"]:
        for before, after in pairwise(unit.items):
            waits[after.train].append((before.train, after.min_turn_s, np.inf, "vehicle"))
    for shift in records["shifts"]:
        before, walk, after = shift.items
        waits[after.train].append((before.train, before.finish_s + walk.duration_s + after.prepare_s, np.inf, "crew"))
    for c in records["connections"]:
        waits[c.connector].append((c.feeder, c.min_transfer_s, c.max_wait_s, "connection"))

    @cache
    def arrivals(number):
        stops = trains[number].stops
        leaves = stops[0].departure + draw("entry", samples)
        for feeder, minimum_s, max_wait_s, kind in waits[number]:
            ready = arrivals(feeder)[-1] + minimum_s + draw(kind, samples)
            leaves = np.maximum(leaves, np.minimum(ready, stops[0].departure + max_wait_s))
        times = []
        for previous, stop in pairwise(stops):
            run_s = (stop.arrival - previous.departure) * (1 - margin)
            times.append(np.maximum(stop.arrival, leaves + run_s + draw("run", samples)))
            if stop.departure is not None:
                dwell_s = min(min_dwell_s, stop.departure - stop.arrival)
                leaves = np.maximum(stop.departure, times[-1] + dwell_s + draw("dwell", samples))
        return times

    return np.array(
        [time - stop.arrival for n, t in trains.items() for time, stop in zip(arrivals(n), t.stops[1:], strict=True)]
    )
