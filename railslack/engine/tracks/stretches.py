"""Who runs over a stretch of track, and who must wait for whom if it is a single one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations, groupby, pairwise, product
from typing import NamedTuple

import numpy as np

from railslack.engine.diagnostics import NOWHERE, Origin
from railslack.engine.plan.day import Day
from railslack.engine.plan.records import Headway
from railslack.engine.plan.relinking import extra_periods
from railslack.engine.plan.timetable import Timetable
from railslack.engine.tracks.network import Section


class Passage(NamedTuple):
    """A train's unbroken way over some sections, from one row of the timetable's stops to a later one."""

    train: int
    first: int
    last: int

    @property
    def enters(self) -> int:
        """The event at which it does so."""
        return 2 * (self.first - self.train)

    @property
    def leaves(self) -> int:
        return 2 * (self.last - self.train) - 1


def section_keys(first: np.ndarray, second: np.ndarray, stations: int) -> np.ndarray:
    return np.minimum(first, second) * stations + np.maximum(first, second)


def passages(t: Timetable, sections: Collection[Section]) -> list[Passage]:
    """The timetable must list the stations that its trains pass. A train that reverses makes a new passage."""
    index_of = {name: index for index, name in enumerate(t.stations)}
    ends = np.array([[index_of[name] for name in own] for own in sections if own <= index_of.keys()], np.int64)
    wanted = section_keys(ends.ravel()[::2], ends.ravel()[1::2], len(t.stations))
    is_over = np.isin(section_keys(np.roll(t.station, 1), t.station, len(t.stations)), wanted) & ~t.is_first
    goes_on = is_over & np.roll(is_over, 1) & (t.station != np.roll(t.station, 2))
    first, last = np.flatnonzero(is_over & ~goes_on) - 1, np.flatnonzero(is_over & ~np.roll(goes_on, -1))
    return list(map(Passage, t.stop_train[first].tolist(), first.tolist(), last.tolist()))


def opposed(t: Timetable, over: Sequence[Passage]) -> Iterator[tuple[list[Passage], list[Passage]]]:
    """Yield the trains of each two routes that share track in opposite directions, cut down to what they share."""
    by_route: defaultdict[tuple[int, ...], list[Passage]] = defaultdict(list)
    for passage in over:
        by_route[tuple(t.station[passage.first : passage.last + 1].tolist())].append(passage)
    for one, other in combinations(by_route, 2):
        back = {(b, a): index for index, (a, b) in enumerate(pairwise(other))}
        shared = [(index, back[run]) for index, run in enumerate(pairwise(one)) if run in back]
        for _, runs in groupby(enumerate(shared), lambda own: (own[1][0] - own[0], own[1][1] + own[0])):
            own, theirs = zip(*(pair for _, pair in runs), strict=True)
            yield (
                [Passage(p.train, p.first + own[0], p.first + own[-1] + 1) for p in by_route[one]],
                [Passage(p.train, p.first + theirs[-1], p.first + theirs[0] + 1) for p in by_route[other]],
            )


def clearing(day: Day, first: Passage, second: Passage, clear_s: float, periods: int, origin: Origin) -> Headway:
    return Headway(
        day.number_at(first.leaves),
        day.number_at(second.enters),
        day.station_at(first.leaves),
        clear_s,
        first_event="arrival",
        first_visit=int(day.visit[first.last]),
        second_visit=int(day.visit[second.first]),
        extra_periods=periods,
        origin=origin,
    )


def taking_turns(day: Day, over: Sequence[Passage], clear_s: float, origin: Origin = NOWHERE) -> list[Headway]:
    """Trains take a single track in the order of their planned entry, each once all opposing ones have cleared it."""
    return turns_of(day, opposed(day.timetable, over), clear_s, origin)


def turns_of(
    day: Day, routes: Iterable[tuple[list[Passage], list[Passage]]], clear_s: float, origin: Origin
) -> list[Headway]:
    """As `taking_turns`, for routes that are known to be `opposed`. The stations within need not be listed."""
    period_s, time_s = day.timetable.period_s, day.planned_s
    headways = []
    for up, down in routes:
        entries = sorted(
            (time_s[p.enters] % period_s if period_s else time_s[p.enters], p, way)
            for way, own in enumerate((up, down))
            for p in own
        )
        if period_s:  # start with a change of direction, and come round to it again
            turn = next(index for index in range(len(entries)) if entries[index][2] != entries[index - 1][2])
            entries = entries[turn:] + [(entry_s + period_s, p, way) for entry_s, p, way in entries[:turn]]
        convoys = [list(own) for _, own in groupby(entries, lambda entry: entry[2])]
        if period_s:
            convoys.append([(entry_s + period_s, p, way) for entry_s, p, way in convoys[0]])
        for ahead, behind in pairwise(convoys):
            for (entry_s, first, _), (next_s, second, _) in product(ahead, behind):
                gap_s = next_s - entry_s - (time_s[first.leaves] - time_s[first.enters])
                written_s = time_s[second.enters] - time_s[first.leaves]
                periods = extra_periods(gap_s, written_s, period_s) if period_s else 0
                if first.train != second.train or second.enters != first.leaves + 1:
                    headways.append(clearing(day, first, second, clear_s, periods, origin))
    return headways
