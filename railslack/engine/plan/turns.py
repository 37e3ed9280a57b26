"""Guesses turns for trains that have no circulation."""

from collections import defaultdict, deque

from railslack.engine.plan.day import Day
from railslack.engine.plan.duties import Vehicles
from railslack.engine.plan.records import Circulation, Leg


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
            moments.append((day.planned_s[last] + min_turn_s, False, train, last))
        if first not in linked:
            moments.append((day.planned_s[first], True, train, first))

    waiting: defaultdict[tuple[int, str, str], deque[tuple[float, int]]] = defaultdict(deque)
    successor: dict[int, int] = {}
    for time_s, starts, train, event in sorted(moments):
        queue = waiting[day.station[event], t.lines[train], t.categories[train]]
        if not starts:
            queue.append((day.planned_s[event], train))
            continue
        while queue and time_s - queue[0][0] > max_turn_s:
            queue.popleft()
        if queue and queue[0][1] != train:
            successor[queue.popleft()[1]] = train

    circulations = []
    for train in sorted(successor.keys() - successor.values()):
        chain = [train]
        while chain[-1] in successor:
            chain.append(successor[chain[-1]])
        legs = tuple(Leg(t.numbers[member]) for member in chain)
        circulations.append(Circulation(f"inferred-{t.numbers[train]}", legs, inferred=True))
    return circulations
