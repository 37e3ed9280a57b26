"""Guesses turns for trains that have no circulation."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import compress, pairwise

from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.day import Day
from railslack.engine.plan.duties import Vehicles
from railslack.engine.plan.records import Circulation, Leg
from railslack.engine.plan.relinking import Piece, duties_of, join_nearest, pieces_of


def infer_circulations(day: Day, known: Vehicles, *, min_turn_s: float, max_turn_s: float) -> list[Circulation]:
    """Give each starting train the unit of its line and category that has waited longest there.

    Train ends that a known circulation already links are left alone.
    """
    t = day.timetable
    linked = {*known.links.source.tolist(), *known.links.target.tolist()}
    moments = []
    for train in range(len(t.numbers)):
        first, last = day.ends(train)
        if last not in linked:
            moments.append((day.planned_s[last] + t.min_turn_s.get(t.numbers[train], min_turn_s), False, train, last))
        if first not in linked:
            moments.append((day.planned_s[first], True, train, first))

    moments.sort()
    # Some sources give each direction a line name of its own. Such a line ends where none of its trains starts.
    calls = [(day.station[event], t.lines[train], starts) for _, starts, train, event in moments]
    routes = [day.ends(train) for train in range(len(t.numbers))]
    known_calls = {
        (day.station[event], line, starts)
        for line, ends in zip(t.lines, routes, strict=True)
        for event, starts in zip(ends, (True, False), strict=True)
    }
    is_one_way = [(station, line, not starts) not in known_calls for station, line, starts in calls]
    one_way = list(compress(moments, is_one_way))
    successor: dict[int, int] = {}

    def join(own: Iterable[tuple[float, bool, int, int]], group: Callable[[int], Hashable]) -> None:
        waiting: defaultdict[Hashable, deque[tuple[float, int]]] = defaultdict(deque)
        taken = set(successor.values())
        for time_s, starts, train, event in own:
            if train in (taken if starts else successor):
                continue
            queue = waiting[day.station[event], t.categories[train], group(train)]
            if not starts:
                queue.append((day.planned_s[event], train))
                continue
            while queue and time_s - queue[0][0] > max_turn_s:
                queue.popleft()
            if queue and queue[0][1] != train:
                successor[queue.popleft()[1]] = train

    join(moments, lambda train: t.lines[train])
    join(one_way, lambda train: frozenset(day.station[routes[train][0] : routes[train][1] + 1].tolist()))
    join(one_way, lambda train: frozenset(day.station[list(routes[train])].tolist()))

    circulations = []
    for train in sorted(successor.keys() - successor.values()):
        chain = [train]
        while chain[-1] in successor:
            chain.append(successor[chain[-1]])
        numbers = [t.numbers[member] for member in chain]
        turns = (Leg(after, min_turn_s=t.min_turn_s.get(before)) for before, after in pairwise(numbers))
        legs = (Leg(numbers[0]), *turns)
        circulations.append(Circulation(f"inferred-{t.numbers[train]}", legs, inferred=True))
    return circulations


def infer_periodic_circulations(
    day: Day, known: Vehicles, circulations: Sequence[Circulation], min_turn_s: float
) -> tuple[list[Circulation], int]:
    """Give the trains without a unit one, turning within each line. Returns all circulations and the new turns."""
    t = day.timetable
    covered = {day.train[leg.departure] for legs in known.legs.values() for leg in legs}
    bare = [
        Circulation(f"inferred-{number}", (Leg(number),), inferred=True, closed=False)
        for train, number in enumerate(t.numbers)
        if train not in covered
    ]
    pieces = pieces_of(day, bare)

    def line_of(piece: Piece) -> tuple[str, str]:
        train = day.train_of[piece.leg.train]
        return t.lines[train], t.categories[train]

    by_minimum: defaultdict[float, list[Piece]] = defaultdict(list)
    for piece in pieces:
        by_minimum[t.min_turn_s.get(piece.leg.train, min_turn_s)].append(piece)
    groups: list[Callable[[Piece], Hashable]] = [
        line_of,
        # Some sources give each direction a line name of its own.
        lambda p: frozenset(day.station[p.departure : p.arrival + 1]),
        lambda p: frozenset(day.station[[p.departure, p.arrival]]),
    ]
    turns = sum(
        join_nearest(day, ends, pieces, least_s, group) for group in groups for least_s, ends in by_minimum.items()
    )
    for least_s, ends in by_minimum.items():
        for onward in filter(None, (piece.onward for piece in ends)):
            onward.leg = replace(onward.leg, min_turn_s=least_s)
    guessed = duties_of(pieces)
    if day.date is not None and any(t.calendars):
        # On another day other trains run, and turn otherwise.
        guessed = [replace(circulation, calendar=Calendar("1", day.date)) for circulation in guessed]
    return [*circulations, *guessed], turns
