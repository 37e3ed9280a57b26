"""A station without the product form: state by state for a dense solve, and train by train for a simulation."""

import heapq
import random
from collections import deque

import numpy as np


def _moves(station, state):
    """Appendix B as printed, but for the misprints. Each side is (q, n, e, d, h, dwelling, waiting)."""
    q, n, e, d, h, t, w = (state[at::7] for at in range(7))

    def to(**changes):
        new = list(state)
        for key, value in changes.items():
            new["qnedhtw".index(key[0]) + 7 * (1 - s if key.endswith("_") else s)] = value
        return tuple(new)

    for s, (throat, rate) in enumerate(zip(station.throat, station.arrival_rates(station.trains), strict=True)):
        mu, free, turn = throat.service_rate, not (any(h) or e[s] or d[s]), station.turn_share(s)
        for kind, share in enumerate((1 - throat.through_share, throat.through_share)):
            yield to(q=1, n=kind), rate * share * (q[s] == 0)
            if q[s] and free:
                yield to(q=q[s] - 1, n=kind, e=1), 600 * share * (not n[s] and sum(t + w + e + d) < station.tracks)
                yield to(q=q[s] - 1, n=kind, h=1), 600 * share * (n[s] and not any(e + d))
        yield to(q=q[s] + 1), rate * (0 < q[s] < station.waiting_places)
        yield to(h=(h[s] + 1) % 3), (0, mu, station.throat[s - 1].service_rate)[h[s]]
        yield to(e=0, t=t[s] + 1), e[s] * mu * turn
        yield to(e=0, t_=t[1 - s] + 1), e[s] * mu * (1 - turn)
        yield to(t=t[s] - 1, d=1) if free else to(t=t[s] - 1, w=w[s] + 1), t[s] * station.dwell_rate
        yield to(w=w[s] - 1, d=1), 600 * (free and w[s] > 0)
        yield to(d=0), d[s] * mu


def dense(station):
    """Return the queue lengths and the two probabilities; and the numbers of states and transitions."""
    states, rows = [(0,) * 14], []
    index = {states[0]: 0}
    for state in states:
        for target, rate in _moves(station, state):
            if rate:
                if index.setdefault(target, len(states)) == len(states):
                    states.append(target)
                rows.append((index[state], index[target], rate))
    flow = np.zeros((len(states), len(states)))
    for source, target, rate in rows:
        flow[target, source] += rate
        flow[source, source] -= rate
    flow[0] = 1
    chance = np.linalg.solve(flow, np.arange(len(states)) == 0)
    q, _, e, d, _, t, w = np.array(states).reshape(-1, 2, 7).transpose(2, 0, 1)
    taken = [chance @ ((t + w + e + extra).sum(axis=1) == station.tracks) for extra in (0, d)]
    return [*(chance @ q)[: len(station.throat)], *taken], (len(states), len(rows))


def simulated(station, minutes, seed=1):
    """Return the queue lengths and the share of time without a free track."""
    rng, rates = random.Random(seed), station.arrival_rates(station.trains)
    sides = range(len(rates))
    queues, ready, busy = [deque() for _ in sides], [0 for _ in sides], [False for _ in sides]
    events, now, occupied, sums = [], 0.0, 0, np.zeros(len(rates) + 1)

    def after(what, side, *rates):
        heapq.heappush(events, (now + sum(map(rng.expovariate, rates)), what, side))

    for side in sides:
        after("arrives", side, rates[side])
    while now < minutes:
        then, what, side = heapq.heappop(events)
        sums += (then - now) * np.array([*map(len, queues), occupied == station.tracks])
        now = then
        if what == "arrives":
            after("arrives", side, rates[side])
            if len(queues[side]) < station.waiting_places:
                queues[side].append("through" if rng.random() < station.throat[side].through_share else "in")
        elif what == "dwelt":
            ready[side] += 1
        elif what == "through":
            busy = [False, False]
        else:
            busy[side], occupied = False, occupied - (what == "out")
            if what == "in":
                after("dwelt", side if rng.random() < station.turn_share(side) else 1 - side, station.dwell_rate)
        while able := [
            (what, side)
            for side in sides
            for what in [*list(queues[side])[:1], *["out"] * bool(ready[side])]
            if not busy[side] and {"in": occupied < station.tracks, "through": not any(busy), "out": True}[what]
        ]:
            what, side = rng.choice(able)
            ready[side] -= what == "out"
            occupied += what == "in"
            if what != "out":
                queues[side].popleft()
            blocked = sides if what == "through" else [side]
            after(what, side, *(station.throat[own].service_rate for own in blocked))
            for own in blocked:
                busy[own] = True
    return sums / now
