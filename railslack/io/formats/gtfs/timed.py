"""Timed transfers that name stops, routes or one trip, and so leave open which train waits for which."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl

from railslack.engine.clock import DAY_S
from railslack.engine.limits import within_limit
from railslack.engine.text import Text
from railslack.io.formats.gtfs.feed import Row, Sheet
from railslack.io.formats.gtfs.trains import Trips

# A train waits for the feeders that are due this long before it, beyond the time to change.
WINDOW_S = 20 * 60
_Side = tuple[str | None, str | None]  # a trip, or else a route, or neither
_Call = tuple[int, int]  # train and stop


class Meeting(NamedTuple):
    feeder: int
    arrival: int
    connector: int
    departure: int
    days: int  # the feeder's
    days_later: int  # from the feeder's service day to the connector's


def _side(row: Row, side: str) -> _Side:
    trip = row[f"{side}_trip_id"]
    return trip, None if trip else row[f"{side}_route_id"]


class TimedRules:
    def __init__(self, trips: Trips, sheet: Sheet) -> None:
        self._trips, self._sheet = trips, sheet
        self._routes = trips.sheet.rows["route_id"].to_list()
        self._parent = dict(trips.places.rows.select("stop_id", "parent_station").iter_rows())
        self._rules: defaultdict[tuple[str | None, str | None, _Side, _Side], list[Row]] = defaultdict(list)
        self.rows = sheet.rows.rows(named=True)
        for row in self.rows:
            # Linked trips are one vehicle wherever they meet.
            start, end = (None, None) if row["transfer_type"] > 3 else (row["from_stop_id"], row["to_stop_id"])
            self._rules[start, end, _side(row, "from"), _side(row, "to")].append(row)
        self._stops_at: dict[str, list[int]] = {}
        by_stop = trips.stop_rows.select("stop_id").with_row_index().group_by("stop_id", maintain_order=True).all()
        named = pl.concat([sheet.rows.filter(transfer_type=1)[name] for name in ("from_stop_id", "to_stop_id")])
        wanted = set(named)
        for index, stop_id in enumerate(by_stop["stop_id"]):
            for place in wanted.intersection(filter(None, (stop_id, self._parent[stop_id]))):
                self._stops_at.setdefault(place, []).extend(by_stop["index"][index])
        self._count = 0

    def _sides(self, train: int) -> tuple[_Side, ...]:
        return (self._trips.ids[train], None), (None, self._routes[train]), (None, None)

    def _calls(self, row: Row, side: str) -> list[_Call]:
        trips, (trip, _) = self._trips, (wanted := _side(row, side))
        within = trips.arrivals if side == "from" else trips.departures
        if (stop_id := row[f"{side}_stop_id"]) is None:
            return [
                (train, within(train)[-1 if side == "from" else 0]) for train in trips.trains_of.get(trip or "", ())
            ]
        stops = self._stops_at.get(stop_id, [])
        return [
            (train, stop)
            for train, stop in zip(trips.timetable.stop_train[stops].tolist(), stops, strict=True)
            if wanted in self._sides(train) and stop in within(train) and self._is_open(stop, side)
        ]

    def _is_open(self, stop: int, side: str) -> bool:
        return bool(self._trips.stop_rows["drop_off_type" if side == "from" else "pickup_type"][stop] != 1)

    def _ruling(self, feeder: _Call, connector: _Call) -> Row:
        """Return the most specific row for two calls. Among equals, one that forbids the transfer holds."""
        ids = [self._trips.stop_id(stop) for _, stop in (feeder, connector)]
        places = [dict.fromkeys((stop_id, self._parent[stop_id], None)) for stop_id in ids]

        def rank(row: Row) -> tuple[int, int, int, bool, bool]:
            trips, routes = (sum(map(bool, own)) for own in zip(_side(row, "from"), _side(row, "to"), strict=True))
            platforms = (row["from_stop_id"] == ids[0]) + (row["to_stop_id"] == ids[1])
            return trips, routes, platforms, row["transfer_type"] >= 3, row["transfer_type"] == 1

        keys = product(places[0], places[1], self._sides(feeder[0]), self._sides(connector[0]))
        return max((row for key in keys for row in self._rules.get(key, ())), key=rank)

    def _is_pointless(self, feeder: _Call, connector: _Call) -> bool:
        """Nobody changes within a route to go back, or to go where their own train goes."""
        station, (train, stop) = self._trips.timetable.station, feeder
        neighbours = [station[other] for other in (stop - 1, stop + 1) if other in self._trips.stops(train)]
        return self._routes[train] == self._routes[connector[0]] and station[connector[1] + 1] in neighbours

    def _candidates(self, ready_s: float, leaves_s: np.ndarray, calls: Sequence[_Call]) -> list[tuple[int, _Call]]:
        """Return the departures within the window in order of time, each with how many service days later it is."""
        found = []
        for days_later in (0, 1, -1):
            from_s = ready_s - days_later * DAY_S
            for at in range(leaves_s.searchsorted(from_s), leaves_s.searchsorted(from_s + WINDOW_S, "right")):
                found.append((leaves_s[at] - from_s, days_later, calls[at]))
        return [(days_later, call) for _, days_later, call in sorted(found)]

    def meetings(self, row: Row) -> Iterator[Meeting]:
        """Yield, for each feeder, the first departure of each route and direction that its passengers reach."""
        trips, t = self._trips, self._trips.timetable
        connectors = sorted(self._calls(row, "to"), key=lambda call: t.departure_s[call[1]])
        leaves_s = t.departure_s[[stop for _, stop in connectors]]
        is_general = (None, None) in (_side(row, "from"), _side(row, "to"))
        for feeder in self._calls(row, "from"):
            ready_s = t.arrival_s[feeder[1]] + (row["min_transfer_time"] or 0)
            served: defaultdict[tuple[str, int], int] = defaultdict(int)
            for days_later, connector in self._candidates(ready_s, leaves_s, connectors):
                way, its_days = (self._routes[connector[0]], t.station[connector[1] + 1]), trips.days[connector[0]]
                if days_later:
                    its_days = trips.services.eves(its_days) if days_later > 0 else trips.services.morrows(its_days)
                days = trips.days[feeder[0]] & its_days & ~served[way]
                if not days or feeder[0] == connector[0] or (is_general and self._is_pointless(feeder, connector)):
                    continue
                ruling = self._ruling(feeder, connector)
                if ruling["transfer_type"] == 1:
                    served[way] |= days
                if ruling is row:
                    self._count += 1
                    within_limit("events", self._count, Text("timed transfers"), self._sheet.origin(row))
                    yield Meeting(*feeder, *connector, days, days_later)
