"""Travel times between all stops of a periodic timetable."""

from collections.abc import Collection

import numpy as np

from railslack.engine.maxplus.system import System
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.plan.timetable import Timetable
from railslack.engine.works.sweeps import LANES, lower_costs, sweep_of

# For stations whose source gives none.
MIN_CHANGE_S = 120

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
) -> tuple[_Arcs, _Arcs, np.ndarray]:
    """Let these arrivals change to these departures at their station.

    A platform has a node per departure, joined in a ring, so the arcs grow with the trains and not their square.
    Returns the changes, the waiting, and the departure of each new node.
    """
    clock_s = np.round(time_s, 3) % period_s
    departures = departures[np.lexsort((clock_s[departures], day.station[departures]))]
    station = day.station[departures]
    arrivals = arrivals[np.isin(day.station[arrivals], station)]
    need_s = change_times_s(day.timetable)[day.station[arrivals]]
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
    waiting = base + np.tile(node, 2), np.append(base + onward, departures), np.append(wait_s, np.zeros(len(node)))
    return changes, waiting, departures


class PeriodicJourneys:
    """A period, ready to be searched. `place` numbers its stations as the caller does; -1 is for those not asked about.

    Where the source lists its changes, only trains that the normal plan lacks allow others.
    """

    def __init__(
        self,
        system: System,
        time_s: np.ndarray,
        place: np.ndarray,
        places: int,
        change_penalty_s: float,
        normal_trains: Collection[str],
    ) -> None:
        day, t = system.graph.day, system.graph.day.timetable
        serves = ~t.passing[day.stop]
        arrivals, departures = np.flatnonzero(serves & day.is_arrival), np.flatnonzero(serves & ~day.is_arrival)
        riding = np.flatnonzero(day.train[1:] == day.train[:-1])
        changes = [_listed_changes(system, time_s, serves)]
        others = [(riding, riding + 1, time_s[riding + 1] - time_s[riding])]
        groups = [(arrivals, departures)]
        if t.passengers.changes is not None:
            is_new = np.array([number not in normal_trains for number in t.numbers])[day.train]
            groups = [(arrivals[is_new[arrivals]], departures), (arrivals, departures[is_new[departures]])]
        events = [np.arange(day.events)]  # the event at whose time each node lies
        for arriving, leaving in groups:
            change, waiting, awaited = _free_changes(
                day, system.period_s, time_s, arriving, leaving, sum(map(len, events))
            )
            changes.append(change)
            others.append(waiting)
            events.append(awaited)
        event = np.concatenate(events)
        nodes, place = len(event), place[day.station]
        alighting = arrivals[place[arrivals] >= 0]
        others.append((alighting, nodes + place[alighting], np.zeros(len(alighting))))
        arcs = [*others, *((tail, head, cost_s + change_penalty_s) for tail, head, cost_s in changes)]

        # Each sweep goes once round the clock, and so takes every journey a period further.
        stage = np.where(np.arange(nodes) < day.events, 2 * ~day.is_arrival[event], 1)
        order = np.append(np.lexsort((stage, np.round(time_s[event], 3) % system.period_s)), nodes + np.arange(places))
        self._sweep, row = sweep_of(order, [(head, tail, np.maximum(cost_s, 0)) for tail, head, cost_s in arcs])
        self._nodes, self._rows = nodes, len(row)
        self._boarding_row, self._boarding_place = row[departures], place[departures]

    def travel_times_s(self, origins: np.ndarray) -> np.ndarray:
        """Return the quickest journeys from up to `LANES` origins as `[destination, lane]`; infinite without one."""
        cost_s = np.full((self._rows, LANES), np.inf)
        for lane, origin in enumerate(origins):
            cost_s[self._boarding_row[self._boarding_place == origin], lane] = 0
        lower_costs(self._sweep, cost_s)
        return cost_s[self._nodes :, : len(origins)].copy()
