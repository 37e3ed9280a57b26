"""Puts circulations and shifts on trains that were cut, cancelled or moved."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from railslack.engine.diagnostics import all_of, counted
from railslack.engine.plan.day import Day
from railslack.engine.plan.records import Circulation, Leg, Shift, Task
from railslack.engine.plan.relinking import Piece, duties_of, extra_periods, join_nearest, pieces_of
from railslack.engine.plan.tasks import BREAK, is_way, usual_kind

Duty = Circulation | Shift


class Events(NamedTuple):
    """How the events of the normal plan live on in a variant."""

    old: Day
    day: Day
    new: np.ndarray  # by normal event; -1 where it is gone
    moved_s: np.ndarray  # by normal event
    is_touched: np.ndarray  # by normal train: its legs must be written anew


@dataclass
class Relinked:
    duties: list[Any]
    turns: int = 0  # that are new
    uncovered: list[tuple[Duty, int]] = field(default_factory=list)  # the departure at which nobody is there
    stranded: list[tuple[Duty, int]] = field(default_factory=list)  # the arrival after which no train leads on
    tasks_lost: int = 0


def units_and_crews(units: int, crews: int) -> str:
    return all_of([counted(units, "unit")] * (units > 0) + [counted(crews, "crew")] * (crews > 0))


def _parts(e: Events, original: Piece) -> list[Piece]:
    """Return what is left of a leg."""
    if not e.is_touched[e.old.train[original.departure]]:
        return [Piece(original.leg, original.duty, e.new[original.departure], e.new[original.arrival], original.tasks)]
    day, events = e.day, e.new[original.departure : original.arrival + 1]
    events = events[events >= 0]
    parts = []
    for own in np.split(events, np.flatnonzero(np.diff(day.train[events])) + 1) if len(events) else ():
        leg = replace(original.leg, train=day.number_at(own[0]))
        if (own[0], own[-1]) == day.ends(day.train[own[0]]) and leg.from_station is None and leg.to_station is None:
            parts.append(Piece(leg, original.duty, own[0], own[-1], original.tasks))
            continue
        leg = replace(
            leg,
            from_station=day.station_at(own[0]),
            to_station=day.station_at(own[-1]),
            from_visit=int(day.visit[day.stop[own[0]]]),
            to_visit=int(day.visit[day.stop[own[-1]]]),
        )
        parts.append(Piece(leg, original.duty, own[0], own[-1], original.tasks))
    return parts


def relinked(e: Events, duties: Sequence[Duty], min_turn_s: float, late_s: float = 0) -> Relinked:
    """Units and crews keep their trains as far as those run, and turn where they now end.

    On a day, a train for which nobody is ready gets whoever is ready next, if that is within `late_s`.
    """
    numbers = {e.old.timetable.numbers[train] for train in np.flatnonzero(e.is_touched).tolist()}
    is_touched = [any(isinstance(item, Leg) and item.train in numbers for item in duty.items) for duty in duties]
    touched = [duty for duty, own in zip(duties, is_touched, strict=True) if own]
    others = [duty for duty, own in zip(duties, is_touched, strict=True) if not own]
    if not touched:
        return Relinked(others)
    if e.day.timetable.period_s is None:
        result = _Day(e, min_turn_s, _longest_s(e.old, duties), late_s).relinked(touched, {duty.id for duty in others})
    else:
        result = _in_period(e, touched, min_turn_s)
    place = {duty.id: index for index, duty in enumerate(duties)}
    result.duties = sorted([*others, *result.duties], key=lambda duty: place.get(duty.id, len(place)))
    return result


def _in_period(e: Events, duties: Sequence[Duty], min_turn_s: float) -> Relinked:
    day, period_s = e.day, e.day.timetable.period_s or 0
    pieces: list[Piece] = []
    heads: dict[Piece, Piece] = {}
    tails: dict[Piece, Piece] = {}
    for original in pieces_of(e.old, duties):
        for piece in _parts(e, original):
            pieces.append(piece)
            if piece.departure == e.new[original.departure]:
                heads[original] = piece
            if piece.arrival == e.new[original.arrival]:
                tails[original] = piece
    # Ends that were open in the normal plan stay open.
    open_ends = {tails[piece] for piece in tails if piece.onward is None}
    open_starts = {heads[piece] for piece in heads if not piece.follows}
    for original, tail in tails.items():
        if (after := original.onward) is not None and after in heads:
            tail.lead_to(head := heads[after])
            # A unit or crew still works the same train, however little time that leaves.
            gap_s = e.old.gap_s(original.arrival, after.departure, after.leg.extra_periods)
            gap_s += e.moved_s[after.departure] - e.moved_s[original.arrival]
            written_s = day.planned_s[head.departure] - day.planned_s[tail.arrival]
            head.leg = replace(head.leg, extra_periods=extra_periods(gap_s, written_s, period_s))
    ends = [piece for piece in pieces if piece.onward is None and piece not in open_ends]
    starts = [piece for piece in pieces if not piece.follows and piece not in open_starts]
    tasks_lost = len({id(task) for piece in starts for task in piece.tasks})
    for piece in starts:
        piece.tasks, piece.leg = (), replace(piece.leg, min_turn_s=None, extra_periods=0)
    lines = day.timetable.lines
    turns = join_nearest(day, ends, starts, min_turn_s, lambda piece: lines[day.train[piece.departure]])
    turns += join_nearest(day, ends, starts, min_turn_s, lambda _: None)
    uncovered = [(piece.duty, piece.departure) for piece in starts if not piece.follows]
    stranded = [(piece.duty, piece.arrival) for piece in ends if piece.onward is None]
    return Relinked(duties_of(pieces), turns, uncovered, stranded, tasks_lost)


def _longest_s(day: Day, duties: Sequence[Duty]) -> float:
    """No crew is asked to stay out longer than any does in the normal plan."""
    spans: defaultdict[int, list[float]] = defaultdict(list)
    for piece in pieces_of(day, (duty for duty in duties if isinstance(duty, Shift))):
        spans[id(piece.duty)] += day.planned_s[[piece.departure, piece.arrival]].tolist()
    return max((max(own) - min(own) for own in spans.values()), default=np.inf)


@dataclass(eq=False)
class _Spell:
    """Legs that still follow one another as planned."""

    pieces: list[Piece]
    tasks: list[Task]  # those planned since the spell before
    opens: bool  # it starts as its duty does
    closes: bool = False


@dataclass(eq=False)
class _Worker:
    """A unit or crew, with what it has done so far."""

    duty: Duty
    since_s: float
    free_s: float
    items: list[Leg | Task] = field(default_factory=list)
    last: Piece | None = None
    closes: bool = False
    is_extra: bool = False


def _role(duty: Duty) -> str:
    return duty.role if isinstance(duty, Shift) else ""


class _Day:
    """Goes through the spells in order of time, and gives each to somebody who is waiting where it starts."""

    def __init__(self, e: Events, min_turn_s: float, longest_s: float, late_s: float) -> None:
        self.late_s = late_s
        self.e, self.day, self.min_turn_s, self.longest_s = e, e.day, min_turn_s, longest_s
        self.waiting: defaultdict[tuple[str, str], list[_Worker]] = defaultdict(list)
        self.workers: list[_Worker] = []
        self.result = Relinked([])

    def _spells(self, duty: Duty) -> Iterator[_Spell]:
        e, originals = self.e, pieces_of(self.e.old, [duty])
        spell, tasks, is_linked = None, list[Task](), False
        for original in originals:
            tasks += original.tasks
            parts = _parts(e, original)
            for piece in parts:
                is_whole = piece.departure == e.new[original.departure]
                if spell and is_linked and is_whole:
                    spell.pieces.append(piece)
                else:
                    yield from [spell] if spell else []
                    spell = _Spell([piece], tasks, is_whole and original is originals[0])
                tasks, is_linked = [], piece.arrival == e.new[original.arrival]
            is_linked &= bool(parts)
        if spell:
            spell.closes = is_linked
            yield spell
        self.result.tasks_lost += len(tasks)
        if originals and e.new[originals[0].departure] < 0:  # it is there all the same, and free for other work
            start_s = float(e.old.planned_s[originals[0].departure])
            self.workers.append(_Worker(duty, start_s, start_s))
            self.waiting[e.old.station_at(originals[0].departure), _role(duty)].append(self.workers[-1])

    def _spare_s(self, worker: _Worker, first: Piece) -> float:
        gap_s = float(self.day.planned_s[first.departure]) - worker.free_s
        if worker.last is None:
            return gap_s
        return gap_s - max(self._turn_s(worker.last), worker.last.leg.finish_s + first.leg.prepare_s)

    def _turn_s(self, last: Piece) -> float:
        return self.day.timetable.min_turn_s.get(last.leg.train, self.min_turn_s)

    def _taker(self, spell: _Spell) -> _Worker | None:
        """Its own unit or crew if that is there, else one of the same line or category, first in and first out."""
        day, t, first = self.day, self.day.timetable, spell.pieces[0]
        waiting, end_s = (
            self.waiting[day.station_at(first.departure), _role(first.duty)],
            day.planned_s[spell.pieces[-1].arrival],
        )

        def rank(worker: _Worker) -> tuple[Any, ...]:
            own, other = day.train[first.departure], day.train[(worker.last or first).arrival]
            unlike = t.lines[own] != t.lines[other], t.categories[own] != t.categories[other]
            return max(-self._spare_s(worker, first), 0), worker.duty is not first.duty, *unlike, worker.free_s

        able = [
            worker
            for worker in waiting
            if self._spare_s(worker, first) >= (-self.late_s if worker.last else 0)
            and (worker.duty is first.duty or end_s - worker.since_s <= self.longest_s)
        ]
        if taker := min(able, key=rank, default=None):
            waiting.remove(taker)
        return taker

    def _give(self, spell: _Spell) -> None:
        first, last = spell.pieces[0], spell.pieces[-1]
        start_s = float(self.day.planned_s[first.departure])
        worker, tasks, leg = None if spell.opens else self._taker(spell), spell.tasks, first.leg
        if not spell.opens:
            # The way to the train is another one now. Breaks stay where there is time for them.
            spare_s, tasks, leg = self._spare_s(worker, first) if worker else 0, [], replace(leg, min_turn_s=None)
            if spare_s < 0 and worker and worker.last and isinstance(worker.duty, Circulation):
                leg = replace(leg, min_turn_s=self._turn_s(worker.last))  # left open, it would shrink to what is there
            for task in spell.tasks:
                is_wanted = usual_kind(task.kind) == BREAK or (
                    worker and worker.duty is first.duty and not is_way(task.kind)
                )
                if is_wanted and task.duration_s <= spare_s:
                    tasks.append(task)
                    spare_s -= task.duration_s
            self.result.tasks_lost += len(spell.tasks) - len(tasks)
        if worker is None:
            self.workers.append(worker := _Worker(first.duty, start_s, start_s, is_extra=not spell.opens))
            self.result.uncovered += [] if spell.opens else [(first.duty, first.departure)]
        else:
            self.result.turns += 1
        worker.items += [*tasks, leg]
        for piece in spell.pieces[1:]:
            worker.items += [*piece.tasks, piece.leg]
        worker.last, worker.free_s, worker.closes = last, float(self.day.planned_s[last.arrival]), spell.closes
        if not spell.closes:
            self.waiting[self.day.station_at(last.arrival), _role(first.duty)].append(worker)

    def relinked(self, duties: Sequence[Duty], taken: set[str]) -> Relinked:
        spells = [spell for duty in duties for spell in self._spells(duty)]
        for spell in sorted(spells, key=lambda spell: self.day.planned_s[spell.pieces[0].departure]):
            self._give(spell)
        ends_at = {id(duty): pieces_of(self.e.old, [duty])[-1].arrival for duty in duties}
        uses: Counter[str] = Counter()
        for worker in sorted(self.workers, key=lambda worker: worker.is_extra):
            if (last := worker.last) is None:
                continue
            name = worker.duty.id
            while name in taken:
                uses[worker.duty.id] += 1
                name = f"{worker.duty.id}#{uses[worker.duty.id] + 1}"
            taken.add(name)
            is_home = self.day.station_at(last.arrival) == self.e.old.station_at(ends_at[id(worker.duty)])
            duty = self._written(worker, last, name)
            self.result.duties.append(duty)
            self.result.stranded += [] if worker.closes or is_home else [(duty, last.arrival)]
        return self.result

    def _written(self, worker: _Worker, last: Piece, name: str) -> Duty:
        """A duty ends as the one does whose last leg it has taken over."""
        legs = [index for index, item in enumerate(last.duty.items) if isinstance(item, Leg)]
        after = last.duty.items[legs[-1] + 1 :]
        self.result.tasks_lost += 0 if worker.closes else len(after)
        duty = replace(worker.duty, id=name, items=(*worker.items, *(after if worker.closes else ())))
        if isinstance(duty, Shift) and isinstance(last.duty, Shift):
            sign_off_s = last.duty.sign_off_s if worker.closes else None
            return replace(duty, sign_on_s=None if worker.is_extra else duty.sign_on_s, sign_off_s=sign_off_s)
        return duty
