"""The way of a train on one kind of day: its parts end to end, with any secondary path spliced in."""

from math import inf, isnan, nan
from typing import NamedTuple

import numpy as np

from railslack.engine.clock import DAY_S
from railslack.engine.plan.timetable import StopRow
from railslack.io.formats.railml.parts import Part, arrives_s, leaves_s


class Span(NamedTuple):
    """Where a part lies in a path. A secondary path may have cut off its ends."""

    part: Part
    days_later: int  # the part's own operating day, counted from the train's
    offset: int  # from a stop of the part to that of the path
    first: int
    last: int


class Path(NamedTuple):
    rows: list[StopRow]
    spans: list[Span]

    @classmethod
    def of(cls, coupled: list[tuple[Part, int]]) -> "Path":
        """Return the path of parts that move as one, so that the longest of their minimum times holds."""
        lead, days_later = max(coupled, key=lambda own: len(own[0].stops))
        rows, spans = lead.stops, []
        for part, own_days in coupled:
            offset, last = 0, len(rows) - 1
            if part is not lead:
                stations, own = [row[0] for row in rows], [row[0] for row in part.stops]
                if own == stations:
                    rows = [_slower(one, other) for one, other in zip(rows, part.stops, strict=True)]
                elif own[0] in stations and own[-1] in stations[(start := stations.index(own[0])) :]:
                    offset, last = start, len(rows) - 1 - stations[::-1].index(own[-1])
            spans.append(Span(part, own_days, offset, offset, last))
        if shift_s := days_later * DAY_S:
            rows = [(row[0], row[1] + shift_s, row[2] + shift_s, *row[3:]) for row in rows]
        return cls(rows, spans)

    def then(self, other: "Path") -> "Path":
        meets = self.rows[-1][0] == other.rows[0][0]
        rows = [*self.rows, *other.rows]
        if meets:
            rows[len(self.rows) - 1 : len(self.rows) + 1] = [_junction(self.rows[-1], other.rows[0])]
        return Path(rows, self.spans + other._moved(len(self.rows) - meets))

    def _moved(self, stops: int) -> list[Span]:
        return [s._replace(offset=s.offset + stops, first=s.first + stops, last=s.last + stops) for s in self.spans]

    def _between(self, first: int, last: int) -> "Path":
        clipped = [s._replace(first=max(s.first, 0), last=min(s.last, last - first)) for s in self._moved(-first)]
        return Path(self.rows[first : last + 1], [span for span in clipped if span.first < span.last])

    def gap(self) -> int | None:
        """Return the first stop from which no part leads on."""
        reached = 0
        for span in sorted(self.spans, key=lambda span: span.first):
            if span.first > reached:
                break
            reached = max(reached, span.last)
        return reached if reached < len(self.rows) - 1 else None

    def _call(self, row: StopRow, start: int) -> int | None:
        """Return the call at the station of a row that is nearest to it in time."""

        def apart_s(stop: int) -> float:
            gap_s = abs(leaves_s(self.rows[stop]) - leaves_s(row))
            return inf if isnan(gap_s) else gap_s

        return min((s for s in range(start, len(self.rows)) if self.rows[s][0] == row[0]), key=apart_s, default=None)

    def by_way_of(self, other: "Path", scope: str) -> "Path | None":
        """Return the path with a secondary one in place of its start, middle or end; None if they do not touch."""
        leaves = None if scope == "secondarystart" else self._call(other.rows[0], 0)
        joins = None if scope == "secondaryend" else self._call(other.rows[-1], 0 if leaves is None else leaves + 1)
        if leaves is None and joins is None:
            return None
        if leaves:
            other = self._between(0, leaves).then(other)
        if joins is not None and joins < len(self.rows) - 1:
            other = other.then(self._between(joins, len(self.rows) - 1))
        return other


def start_s(rows: list[StopRow]) -> float:
    return next((time_s for time_s in map(leaves_s, rows) if not isnan(time_s)), nan)


def end_s(rows: list[StopRow]) -> float:
    return next((time_s for time_s in map(arrives_s, reversed(rows)) if not isnan(time_s)), nan)


def _slower(own: StopRow, other: StopRow) -> StopRow:
    return *own[:3], float(np.fmax(own[3], other[3])), float(np.fmax(own[4], other[4])), *own[5:]


def _junction(end: StopRow, start: StopRow) -> StopRow:
    arrival_s = start[1] if isnan(end[1]) else end[1]
    departure_s = end[2] if isnan(start[2]) else start[2]
    return end[0], arrival_s, departure_s, end[3], float(np.fmax(end[4], start[4])), end[5] and start[5], end[6]
