"""The list of trains that a variant cancels, cuts, moves or adds."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np

from railslack.engine.clock import format_clock
from railslack.engine.plan.timetable import StopRow, Timetable

ChangeKind = Literal["cancelled", "cut", "moved", "passes", "diverted", "slowed", "single_track", "added"]


class Change(NamedTuple):
    train: str
    line: str
    departure: str  # from its first station in the normal plan
    change: ChangeKind
    from_station: str  # the stretch that is changed
    to_station: str
    shift_s: float | None  # the furthest that one of its times has moved
    runs_as: str


def sources(normal: Timetable, variant: Timetable) -> dict[str, str]:
    """Match the trains of a timetable to the normal ones by number. 10' is a part of 10."""
    known = set(normal.numbers)
    own = {number: number if number in known else number.rstrip("'") for number in variant.numbers}
    return {number: source for number, source in own.items() if source in known}


def _calls(t: Timetable, train: int) -> list[StopRow]:
    rows = t.rows(train)
    return [row for index, row in enumerate(rows) if not row[5] or index in (0, len(rows) - 1)]


def _matched(normal: list[StopRow], part: list[StopRow]) -> list[tuple[int, int]]:
    """Pair the stops that both have, in order. On a loop, the part starts at the call that is nearest in time."""
    pairs: list[tuple[int, int]] = []
    for index, row in enumerate(part):
        later = [own for own in range(pairs[-1][0] + 1 if pairs else 0, len(normal)) if normal[own][0] == row[0]]
        if later:
            nearest = min(later, key=lambda own: abs(np.fmax(*normal[own][1:3]) - np.fmax(*row[1:3])))
            pairs.append((later[0] if pairs else nearest, index))
    return pairs


def _of_train(normal: list[StopRow], parts: list[list[StopRow]]) -> Iterator[tuple[ChangeKind, str, str, float | None]]:
    reached, moves = 0, []
    for part in parts:
        pairs = _matched(normal, part)
        if len(pairs) < len(part):
            yield "diverted", part[0][0], part[-1][0], None
        if not pairs:
            continue
        if pairs[0][0] > reached:
            yield "cut", normal[reached][0], normal[pairs[0][0]][0], None
        reached = pairs[-1][0]
        for skipped in sorted(set(range(pairs[0][0], reached)) - {own for own, _ in pairs}):
            yield "passes", normal[skipped][0], normal[skipped][0], None
        for own, index in pairs:
            for side in (1,) * (own > 0 and index > 0) + (2,) * (own < len(normal) - 1 and index < len(part) - 1):
                if abs(by_s := float(part[index][side]) - float(normal[own][side])) > 1e-3:
                    moves.append((normal[own][0], by_s))
    if reached < len(normal) - 1:
        yield "cut" if parts else "cancelled", normal[reached][0], normal[-1][0], None
    if moves:
        yield "moved", moves[0][0], moves[-1][0], round(max(moves, key=lambda move: abs(move[1]))[1], 3)


def _is_same(normal: Timetable, train: int, variant: Timetable, own: int, station: np.ndarray) -> bool:
    a, b = slice(*normal.first_stop[train : train + 2]), slice(*variant.first_stop[own : own + 2])
    return normal.station[a].tobytes() == station[b].tobytes() and all(
        getattr(normal, name)[a].tobytes() == getattr(variant, name)[b].tobytes()
        for name in ("arrival_s", "departure_s", "passing")
    )


def changes(
    normal: Timetable, variant: Timetable, source: Mapping[str, str], concerned: Mapping[str, set[str]]
) -> list[Change]:
    """`concerned` has the kinds of measure for each normal train, which tell what its stops and times do not."""
    parts: defaultdict[str | None, list[int]] = defaultdict(list)
    for train, number in enumerate(variant.numbers):
        parts[source.get(number)].append(train)
    index_of = {name: index for index, name in enumerate(normal.stations)}
    station = np.array([index_of.get(name, -1) for name in variant.stations], np.int64)[variant.station]
    found = []
    for train, number in enumerate(normal.numbers):
        own, kinds = parts[number], concerned.get(number, ())
        if not kinds and len(own) == 1 and _is_same(normal, train, variant, own[0], station):
            continue
        calls = _calls(normal, train)
        rows = list(_of_train(calls, [_calls(variant, part) for part in own]))
        named: dict[str, ChangeKind] = {"slow_zone": "slowed", "single_track": "single_track"}
        rows += [(named[kind], calls[0][0], calls[-1][0], None) for kind in named if kind in kinds and own]
        runs_as = ", ".join(variant.numbers[part] for part in own)
        found += [Change(number, normal.lines[train], format_clock(calls[0][2]), *row, runs_as) for row in rows]
    for train in parts[None]:
        number, calls = variant.numbers[train], _calls(variant, train)
        ends = calls[0][0], calls[-1][0]
        found.append(Change(number, variant.lines[train], format_clock(calls[0][2]), "added", *ends, None, number))
    return found
