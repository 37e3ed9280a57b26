"""The best journey for every moment of setting out on a day.

This is the profile connection scan of Dibbelt, Pajor, Strasser and Wagner (Connection Scan Algorithm, 2018), with
one cost: the time of arrival plus the change penalties. The day is swept once from its end, for each destination.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import kernel, smaller
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.works.journeys import change_times_s
from railslack.engine.works.sweeps import LANES, Steps, lower_costs, sweep_of

# No journey counts as more than this slower than normal.
LONGEST_LOSS_S = 3600.0
# Times are whole milliseconds, so that equal times are equal. A key holds a place above its time.
_PLACE = 1 << 40
_UNROLLED = re.compile(r"@-?\d+:\d\d(:[\d.]+)?")


def _ms(time_s: np.ndarray) -> np.ndarray:
    return np.round(time_s * 1000).astype(np.int64)


def _key(place: np.ndarray, time_ms: np.ndarray) -> np.ndarray:
    return place * _PLACE + _PLACE // 2 + time_ms


def periodic_numbers(day: Day, unrolled: bool) -> list[str]:
    """Return the numbers by which a source's list of changes knows the trains."""
    numbers = day.timetable.numbers
    return [_UNROLLED.sub("", number) for number in numbers] if unrolled else numbers


class _Queues(NamedTuple):
    """Departures by place and time. Whoever waits for one of them may as well wait for a later one there."""

    key: np.ndarray
    first_node: int

    def caught(self, place: np.ndarray, ready_ms: np.ndarray) -> np.ndarray:
        """Return the node of the next departure from each place, or -1 without one."""
        at = np.searchsorted(self.key, _key(place, ready_ms))
        return np.where(np.append(self.key // _PLACE, -1)[at] == place, self.first_node + at, -1)


class _Network:
    """Node 0 leads nowhere. Then comes a node for sitting in each run, and one for waiting for each departure."""

    def __init__(self, day: Day, time_ms: np.ndarray, penalty_s: float) -> None:
        self.time_ms, self._penalty_s = time_ms, penalty_s
        self.node_ms = [np.zeros(1, np.int64), time_ms[1::2]]
        self.steps: list[Steps] = []
        riding = np.flatnonzero(day.is_arrival[:-1] & (day.train[1:] == day.train[:-1]))
        self.add(self.run(riding), self.run(riding + 1))

    @staticmethod
    def run(event: np.ndarray) -> np.ndarray:
        return 1 + event // 2

    def add(self, node: np.ndarray, onward: np.ndarray, cost_s: float = 0) -> None:
        self.steps.append((node, onward, np.full(len(node), cost_s)))

    def queues(self, departures: np.ndarray, place: np.ndarray) -> _Queues:
        key = _key(place, self.time_ms[departures])
        order = np.argsort(key, kind="stable")
        departures, place, first_node = departures[order], place[order], sum(map(len, self.node_ms))
        node = first_node + np.arange(len(order))
        self.node_ms.append(self.time_ms[departures])
        self.add(node, self.run(departures))
        followed = node[:-1][place[1:] == place[:-1]]
        self.add(followed, followed + 1)
        return _Queues(key[order], first_node)

    def change(self, arrivals: np.ndarray, queues: _Queues, place: np.ndarray, need_s: np.ndarray) -> None:
        caught = queues.caught(place, self.time_ms[arrivals] + _ms(need_s))
        self.add(self.run(arrivals[caught >= 0]), caught[caught >= 0], self._penalty_s)


def _add_links(network: _Network, plan: Plan, serves: np.ndarray, penalty_s: float) -> None:
    """Let passengers take held connections, and stay in a unit that runs on."""
    day = plan.day
    links = plan.links.take((plan.links.kind == Kind.CONNECTION) | (plan.links.kind == Kind.VEHICLE))
    source, target, is_held = links.source, links.target, links.kind == Kind.CONNECTION
    in_time = network.time_ms[target] - network.time_ms[source] >= _ms(np.where(is_held, links.minimum_s, 0))
    held = in_time & is_held & serves[source] & serves[target]
    network.add(network.run(source[held]), network.run(target[held]), penalty_s)
    # A train that stops nowhere runs empty.
    carries = (np.bincount(day.train, serves) > 0)[day.train]
    seated = in_time & ~is_held & (day.station[source] == day.station[target]) & carries[source] & carries[target]
    network.add(network.run(source[seated]), network.run(target[seated]))


def _add_listed(network: _Network, day: Day, numbers: list[str], serves: np.ndarray) -> None:
    """Let each run of a listed feeder change to any later run of its connector."""
    t, events = day.timetable, np.flatnonzero(serves)
    calls: dict[tuple[str, str, bool], dict[int, int]] = {}
    periodic = np.unique(numbers, return_inverse=True)[1][day.train[events]]
    visit = day.visit[day.stop[events]]
    key = ((periodic * len(t.stations) + day.station[events]) * (visit.max() + 1) + visit) * 2 + events % 2
    _, first, call, count = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    for index, (event, own_visit) in enumerate(zip(events[first].tolist(), visit[first].tolist(), strict=True)):
        calls.setdefault((numbers[day.train[event]], day.station_at(event), event % 2 == 1), {})[own_visit] = index

    def meant(number: str, station: str, which: int | None, arrival: bool) -> list[int]:
        return [index for own, index in calls.get((number, station, arrival), {}).items() if which in (None, own)]

    rows = [
        (arrival, departure, c.min_transfer_s)
        for c in t.passengers.changes or ()
        for arrival in meant(c.feeder, c.station, c.feeder_visit, True)
        for departure in meant(c.connector, c.connector_station or c.station, c.connector_visit, False)
    ]
    feeder, connector, need_s = np.array(rows, dtype=float).reshape(-1, 3).T
    feeder, connector = feeder.astype(np.int64), connector.astype(np.int64)
    awaited = np.isin(call, connector)
    queues = network.queues(events[awaited], call[awaited])
    row = np.repeat(np.arange(len(rows)), count[feeder])
    turn = np.arange(len(row)) - np.searchsorted(row, row)
    arrivals = events[np.argsort(call, kind="stable")][(np.cumsum(count) - count)[feeder[row]] + turn]
    network.change(arrivals, queues, connector[row], need_s[row])


class Profiles:
    """A day, ready to be searched. `place` numbers its stations as the caller does; -1 is for those not asked about.

    Where the source lists its changes, only trains that are not among `normal_trains` allow others.
    """

    def __init__(
        self,
        plan: Plan,
        time_s: np.ndarray,
        place: np.ndarray,
        penalty_s: float,
        normal_trains: Collection[str],
        unrolled: bool,
    ) -> None:
        day, t = plan.day, plan.day.timetable
        serves = ~t.passing[day.stop]
        arrivals, departures = np.flatnonzero(serves & day.is_arrival), np.flatnonzero(serves & ~day.is_arrival)
        network = _Network(day, _ms(time_s), penalty_s)
        self._platforms = network.queues(departures, day.station[departures])
        groups = [(arrivals, self._platforms)]
        if t.passengers.changes is not None and serves.any():
            numbers = periodic_numbers(day, unrolled)
            is_new = np.array([number not in normal_trains for number in numbers])[day.train]
            new = departures[is_new[departures]]
            groups = [(arrivals[is_new[arrivals]], self._platforms), (arrivals, network.queues(new, day.station[new]))]
            _add_listed(network, day, numbers, serves)
        for arriving, queues in groups:
            network.change(arriving, queues, day.station[arriving], change_times_s(t)[day.station[arriving]])
        if day.events:
            _add_links(network, plan, serves, penalty_s)
        latest_first = np.argsort(np.concatenate(network.node_ms), kind="stable")[::-1]
        self._sweep, self._row = sweep_of(latest_first, network.steps)
        self.rows = len(self._row)
        self._place = place

        boarding = departures[place[day.station[departures]] >= 0]
        self.departure_key = _key(place[day.station[boarding]], network.time_ms[boarding])
        arrivals = arrivals[np.argsort(place[day.station[arrivals]], kind="stable")]
        self._arrival_place = place[day.station[arrivals]]
        self._arrival_row, self._arrival_s = self._row[network.run(arrivals)], network.time_ms[arrivals] / 1000

    def waiting_rows(self, place: np.ndarray, ready_ms: np.ndarray) -> np.ndarray:
        """Return the row that holds the best journey for somebody who is at each place at that time."""
        station = np.full(max(place.max(), self._place.max(initial=0)) + 2, len(self._place))
        station[self._place] = np.arange(len(self._place))
        return self._row[np.maximum(self._platforms.caught(station[place], ready_ms), 0)].astype(np.uint32)

    def search(self, destinations: np.ndarray, cost_s: np.ndarray) -> None:
        """Fill `cost_s[row, lane]` with the earliest arrival at the lane's destination, plus change penalties."""
        cost_s[: self.rows] = np.inf
        first, last = (np.searchsorted(self._arrival_place, destinations + end) for end in (0, 1))
        for lane, own in enumerate(map(slice, first, last)):
            cost_s[self._arrival_row[own], lane] = self._arrival_s[own]
        lower_costs(self._sweep, cost_s)


class Spans(NamedTuple):
    """The hours at each origin, cut at every departure of two plans. In a span each has one best journey."""

    origin: np.ndarray
    share: np.ndarray  # of the hours of service
    middle_s: np.ndarray
    normal_row: np.ndarray
    own_row: np.ndarray


def spans_of(normal: Profiles, own: Profiles, hours_s: tuple[float, float]) -> Spans:
    """If the hours have no length, everybody sets out at that one moment."""
    start_ms, end_ms = _ms(np.array(hours_s))
    origin, time_ms = np.divmod(np.sort(np.append(normal.departure_key, own.departure_key)), _PLACE)
    time_ms = np.clip(time_ms - _PLACE // 2, start_ms - 1, end_ms)
    from_ms = np.where(np.diff(origin, prepend=-1) > 0, start_ms - 1, np.roll(time_ms, 1))
    if end_ms > start_ms:
        from_ms = np.maximum(from_ms, start_ms)
    keep = time_ms > from_ms
    origin, from_ms, time_ms = origin[keep], from_ms[keep], time_ms[keep]
    share = (time_ms - from_ms) / max(end_ms - start_ms, 1)
    middle_s = (time_ms + np.maximum(from_ms, start_ms)) / 2000
    rows = normal.waiting_rows(origin, time_ms), own.waiting_rows(origin, time_ms)
    # In the order of the sweep, so that the costs are read as they lie in memory.
    order = np.argsort(rows[0], kind="stable")
    return Spans(origin[order].astype(np.uint32), share[order], middle_s[order], rows[0][order], rows[1][order])


@kernel
def integrate(spans: Spans, normal_s: np.ndarray, own_s: np.ndarray, sums: np.ndarray) -> None:
    """Add to `sums[origin, :, lane]`, as means over the hours: counted, normal time, time lost, journey lost.

    Within a span the arrival is fixed, so the mean journey is that of somebody who sets out in its middle.
    """
    for span in range(len(spans.origin)):
        origin, share, middle_s = spans.origin[span], spans.share[span], spans.middle_s[span]
        normal_row, own_row = spans.normal_row[span], spans.own_row[span]
        for lane in range(LANES):
            arrival_s = normal_s[normal_row, lane]
            if arrival_s < np.inf:
                later_s = own_s[own_row, lane] - arrival_s
                sums[origin, 0, lane] += share
                sums[origin, 1, lane] += share * (arrival_s - middle_s)
                sums[origin, 2, lane] += share * smaller(later_s, LONGEST_LOSS_S)
                sums[origin, 3, lane] += share * (later_s > LONGEST_LOSS_S + 1e-6)
