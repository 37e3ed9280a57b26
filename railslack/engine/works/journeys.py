"""Travel times between all stops of a periodic timetable."""

from collections.abc import Collection, Sequence

import numpy as np

from railslack.engine.maxplus.system import System
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.plan.timetable import Timetable

# For stations whose source gives none.
MIN_CHANGE_S = 120
_ORIGINS_AT_ONCE = 128

_Arcs = tuple[np.ndarray, np.ndarray, np.ndarray]


def change_times_s(timetable: Timetable) -> np.ndarray:
    """Return the time that a change takes at each station."""
    return np.array([timetable.passengers.min_change_s.get(name, MIN_CHANGE_S) for name in timetable.stations], float)


def running_times_s(system: System, deadlocked: bool = False) -> np.ndarray:
    """Return when events really happen without disturbance: later than planned where minimum times demand it.

    Where that delay would grow without end, each train is taken to start on time.
    """
    graph = system.graph
    kind = graph.activities.kind
    for keep in (kind >= 0, (kind <= Kind.DWELL) | (kind == Kind.CONNECTION), kind <= Kind.DWELL)[2 * deadlocked :]:
        if (delay_s := System.of(graph, keep).standing_delay_s) is not None:
            return graph.day.planned_s + delay_s
    raise AssertionError("trains alone form no cycle")


def _listed_changes(system: System, time_s: np.ndarray, serves: np.ndarray) -> _Arcs:
    """The changes that the source names, and the connections that it holds."""
    day = system.graph.day
    a = system.graph.activities
    held = a.kind == Kind.CONNECTION
    rows = list(zip(a.source[held], a.target[held], a.minimum_s[held], strict=True))
    for c in day.timetable.passengers.changes or ():
        if c.feeder in day.train_of and c.connector in day.train_of:
            arrivals = day.calls(day.train_of[c.feeder], c.station, c.feeder_visit, arrival=True)
            departures = day.calls(
                day.train_of[c.connector], c.connector_station or c.station, c.connector_visit, arrival=False
            )
            rows += [(i, j, c.min_transfer_s) for i in arrivals for j in departures]
    source, target, minimum_s = np.array(rows, dtype=float).reshape(-1, 3).T
    source, target = source.astype(np.int64), target.astype(np.int64)
    keep = serves[source] & serves[target]
    wait_s = minimum_s + np.round(time_s[target] - time_s[source] - minimum_s, 3) % system.period_s
    return source[keep], target[keep], wait_s[keep]


def _free_changes(
    day: Day, period_s: float, time_s: np.ndarray, arrivals: np.ndarray, departures: np.ndarray, base: int
) -> tuple[_Arcs, _Arcs]:
    """Let these arrivals change to these departures at their station. Returns the changes, and the waiting.

    A platform has a node per departure, joined in a ring, so the arcs grow with the trains and not their square.
    """
    t = day.timetable
    clock_s = np.round(time_s, 3) % period_s
    departures = departures[np.lexsort((clock_s[departures], day.station[departures]))]
    station = day.station[departures]
    arrivals = arrivals[np.isin(day.station[arrivals], station)]
    need_s = np.array([t.passengers.min_change_s.get(name, MIN_CHANGE_S) for name in t.stations])[day.station[arrivals]]
    ready_s = np.round(time_s[arrivals] + need_s, 3) % period_s

    def around(index: np.ndarray, at: np.ndarray) -> np.ndarray:
        return np.where(index == np.searchsorted(station, at, side="right"), np.searchsorted(station, at), index)

    key_s = station * 2 * period_s + clock_s[departures]
    caught = around(
        np.searchsorted(key_s, day.station[arrivals] * 2 * period_s + ready_s - 1e-4), day.station[arrivals]
    )
    node = np.arange(len(departures))
    onward = around(node + 1, station)
    wait_s = clock_s[departures[onward]] - clock_s[departures] + period_s * (onward <= node)
    changes = arrivals, base + caught, need_s + np.round(clock_s[departures[caught]] - ready_s, 3) % period_s
    return changes, (
        base + np.tile(node, 2),
        np.append(base + onward, departures),
        np.append(wait_s, np.zeros(len(node))),
    )


def travel_times_s(
    system: System, time_s: np.ndarray, stations: Sequence[str], change_penalty_s: float, normal_trains: Collection[str]
) -> np.ndarray:
    """Return the quickest journey between each two stations, from departure to arrival; infinite without one.

    Where the source lists its changes, only trains that the normal plan lacks allow others.
    """
    from scipy.sparse import csgraph, csr_array

    day, t = system.graph.day, system.graph.day.timetable
    serves = ~t.passing[day.stop]
    arrivals, departures = np.flatnonzero(serves & day.is_arrival), np.flatnonzero(serves & ~day.is_arrival)
    riding = np.flatnonzero(day.train[1:] == day.train[:-1])
    changes, others = (
        [_listed_changes(system, time_s, serves)],
        [(riding, riding + 1, time_s[riding + 1] - time_s[riding])],
    )
    groups = [(arrivals, departures)]
    if t.passengers.changes is not None:
        is_new = np.array([number not in normal_trains for number in t.numbers])[day.train]
        groups = [(arrivals[is_new[arrivals]], departures), (arrivals, departures[is_new[departures]])]
    nodes = day.events
    for arriving, leaving in groups:
        change, waiting = _free_changes(day, system.period_s, time_s, arriving, leaving, nodes)
        changes.append(change)
        others.append(waiting)
        nodes += len(leaving)

    index_of = {name: index for index, name in enumerate(stations)}
    place = np.array([index_of.get(name, -1) for name in t.stations])[day.station]
    boarding, alighting = departures[place[departures] >= 0], arrivals[place[arrivals] >= 0]
    others.append((nodes + place[boarding], boarding, np.zeros(len(boarding))))
    others.append((alighting, nodes + len(stations) + place[alighting], np.zeros(len(alighting))))
    arcs = [*others, *((tail, head, cost_s + change_penalty_s) for tail, head, cost_s in changes)]
    tail, head, cost_s = (np.concatenate(column) for column in zip(*arcs, strict=True))
    size = nodes + 2 * len(stations)
    # A sparse matrix would add parallel arcs up, so only the cheapest of each pair goes in.
    cheapest_first = np.argsort(cost_s, kind="stable")
    keep = cheapest_first[np.unique((tail * size + head)[cheapest_first], return_index=True)[1]]
    matrix = csr_array(
        (np.maximum(cost_s[keep], 0), (tail[keep].astype(np.int32), head[keep].astype(np.int32))), shape=(size, size)
    )
    origins = nodes + np.arange(len(stations))
    blocks = np.array_split(origins, len(origins) // _ORIGINS_AT_ONCE + 1)
    journeys_s = np.vstack(
        [csgraph.dijkstra(matrix, indices=block)[:, nodes + len(stations) :].copy() for block in blocks]
    )
    np.fill_diagonal(journeys_s, 0)
    return journeys_s
