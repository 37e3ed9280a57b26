"""Journeys found the slow way: every arrival is tried against every departure, and every minute on its own."""

import heapq
from itertools import pairwise, permutations, product
from math import inf

import railslack as rs


def calls(plan, late_s):
    """By train: station, arrival, departure, whether it stops. `late_s` moves whole trains."""
    routes = {}
    for train in plan.timetable.trains():
        by_s = late_s.get(train.number, 0)
        routes[train.number] = [
            (stop.station, (stop.arrival or 0) + by_s, (stop.departure or 0) + by_s, not stop.passing)
            for stop in train.stops
        ]
    return routes


def needs_s(plan, routes, old, feeder, i, connector, j):
    """The least time for a change from one train's stop i to another's stop j; infinite if there is none."""
    rules, here, there = plan.timetable.passengers, routes[feeder][i], routes[connector][j]
    if not (here[3] and there[3]):
        return inf
    lines = [number.split("@")[0] for number in (feeder, connector)]
    visits = [[stop[0] for stop in routes[n][: k + 1]].count(routes[n][k][0]) for n, k in ((feeder, i), (connector, j))]
    times_s = [
        c.min_transfer_s
        for given, names in ((plan.timetable.connections, [feeder, connector]), (rules.changes or (), lines))
        for c in given
        if [c.feeder, c.connector, c.station, c.connector_station or c.station] == [*names, here[0], there[0]]
        and c.feeder_visit in (None, visits[0])
        and c.connector_visit in (None, visits[1])
    ]
    if here[0] == there[0] and (rules.changes is None or not set(lines) <= old):
        times_s.append(rules.min_change_s.get(here[0], 120))
    return min(times_s, default=inf)


def offers(plan, late_s, penalty_s, old):
    """By origin and destination: each departure, with its best arrival plus penalties. In a period, all come round."""
    routes, period_s = calls(plan, late_s), plan.timetable.period_s
    runs = [(number, i) for number, route in routes.items() for i in range(len(route) - 1)]
    turns = {(a.train, b.train) for c in plan.circulations for a, b in pairwise(c.items)}
    carrying = {number for number, route in routes.items() if any(stop[3] for stop in route)}
    onward = {run: [] for run in runs}
    for (feeder, i), (connector, j) in product(runs, runs):
        here, there = routes[feeder][i + 1], routes[connector][j]
        leaves_s, gap_s = routes[feeder][i][2], there[2] - here[1]
        runs_on = (feeder, connector) in turns and (i + 2, j) == (len(routes[feeder]), 0) and here[0] == there[0]
        if (feeder, i + 1) == (connector, j) or (runs_on and gap_s >= 0 and {feeder, connector} <= carrying):
            onward[feeder, i].append((there[2] - leaves_s, (connector, j)))
        need_s = needs_s(plan, routes, old, feeder, i + 1, connector, j)
        if period_s and need_s < inf:
            gap_s = need_s + (gap_s - need_s) % period_s
        if gap_s >= need_s:
            onward[feeder, i].append((here[1] - leaves_s + gap_s + penalty_s, (connector, j)))
    found = {}
    for first in runs:
        origin, _, start_s, stops = routes[first[0]][first[1]]
        waiting, seen = [(start_s, first)] if stops else [], set()
        while waiting:
            cost_s, (number, i) = heapq.heappop(waiting)
            if (number, i) not in seen:
                seen.add((number, i))
                station, arrival_s, _, stops = routes[number][i + 1]
                if stops:
                    found.setdefault((origin, station), []).append((start_s, cost_s + arrival_s - routes[number][i][2]))
                for step_s, run in onward[number, i]:
                    heapq.heappush(waiting, (cost_s + step_s, run))
    return found


def asked(plan: rs.Plan):
    stops = sorted({stop.station for train in plan.timetable.trains() for stop in train.stops if not stop.passing})
    demand = plan.timetable.passengers.demand
    return {pair: 1 if demand is None else demand.get(pair, 0) for pair in permutations(stops, 2)}


def day_journeys(days, penalty_s):
    """For each plan and pair: the weight, and the journey for each minute of setting out, with whether it is lost."""
    normal = days[0][0]
    old = {number.split("@")[0] for number in normal.timetable.numbers}
    leaving_s = [stop[2] for route in calls(*days[0]).values() for stop in route[:-1] if stop[3]]
    moments_s = range(int(min(leaving_s)) + 30, int(max(leaving_s)), 60)
    offered = [offers(plan, late_s, penalty_s, old) for plan, late_s in days]
    found = [{} for _ in days]
    for (pair, weight), moment_s in product(asked(normal).items(), moments_s):
        times_s = [
            min((end_s for start_s, end_s in own.get(pair, ()) if start_s >= moment_s), default=inf) - moment_s
            for own in offered
        ]
        if weight and times_s[0] < inf:
            for own, time_s in zip(found, times_s, strict=True):
                longest_s = times_s[0] + 3600
                own.setdefault(pair, (weight, []))[1].append((min(time_s, longest_s), time_s > longest_s))
    return found


def period_journeys(plan, penalty_s, old):
    return {
        pair: min(end_s - start_s for start_s, end_s in own) for pair, own in offers(plan, {}, penalty_s, old).items()
    }
