"""Whether two variants do the same work. One that does less has less delay for that alone."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.same_tasks import CrewTasks, shortfalls
from railslack.engine.collector import collector_paused
from railslack.engine.delays.model import Defaults
from railslack.engine.diagnostics import counted, some
from railslack.engine.graph.build import EventGraph
from railslack.engine.keys import mix
from railslack.engine.plan.duties import is_awaited
from railslack.engine.plan.legs import PlacedLeg
from railslack.engine.plan.links import Kind
from railslack.engine.plan.timetable_checks import TOLERANCE_S
from railslack.engine.text import Sentence, Text

WorkKind = Literal[
    "trains", "stops", "times", "categories", "minima", "headways", "vehicles", "turns", "connections",
    "roles", "cover", "prepare", "finish", "walks", "breaks", "tasks",
]  # fmt: skip


class WorkDifference(Summary):
    """One way in which a variant's work is not that of another."""

    variant: str = Field(description="The variant that does less, or does something else.")
    than: str = Field(description="The variant that it is set beside.")
    kind: WorkKind = Field(description="What differs.")
    role: str | None = Field(description="The crew's role, where one is concerned.")
    count: int = Field(description="How many trains, stops, runs, links or tasks differ.")
    unfair: bool = Field(description="Whether this alone may give the variant less delay, so that it cannot win.")
    description: Sentence = Field(description="The difference in words.")


class _Fact(NamedTuple):
    kind: WorkKind
    number: int
    words: str
    role: str | None = None
    unfair: bool = True


class _Link(NamedTuple):
    minimum_s: float
    max_wait_s: float


class Work:
    """What a variant does, by keys that mean the same in every variant."""

    def __init__(self, name: str, graph: EventGraph, defaults: Defaults) -> None:
        self.name, self.graph, self.plan, self.day = name, graph, graph.plan, graph.day
        self.headway_s = np.nan_to_num(np.array(self.day.timetable.headway_s, dtype=float), nan=defaults.headway_s)
        self._usual_turn_s = defaults.min_turn_s

    @cached_property
    def minimum_s(self) -> np.ndarray:
        """By event: that of the run or dwell before it, without any handover."""
        a, minimum_s = self.graph.activities, self.graph.dwell_s.copy()
        minimum_s[a.target[a.kind == Kind.RUN]] = a.minimum_s[a.kind == Kind.RUN]
        return minimum_s

    @cached_property
    def units(self) -> np.ndarray:
        return self._aboard([leg for legs in self.plan.vehicles.legs.values() for leg in legs])

    @cached_property
    def crews(self) -> dict[str, np.ndarray]:
        """By role and departure: how many the train waits for on that run."""
        awaited: dict[str, list[PlacedLeg]] = {}
        for index, legs in self.plan.crew.legs.items():
            shift = self.plan.shifts[index]
            awaited.setdefault(shift.role.lower(), []).extend(leg for leg in legs if is_awaited(shift, leg))
        return {role: self._aboard(legs) for role, legs in awaited.items()}

    @cached_property
    def tasks(self) -> dict[str, CrewTasks]:
        return CrewTasks.by_role(self.plan)

    def _aboard(self, legs: list[PlacedLeg]) -> np.ndarray:
        size = self.day.events + 1
        boarding = np.bincount(np.array([leg.departure for leg in legs], np.int64), minlength=size)
        leaving = np.bincount(np.array([leg.arrival for leg in legs], np.int64), minlength=size)
        return np.cumsum(boarding - leaving)[:-1] * ~self.day.is_arrival

    def links(self, kind: Kind) -> dict[int, _Link]:
        """Return the stated links between two trains. Of several between the same events, the strictest counts."""
        a, day, found = self.graph.activities, self.day, dict[int, _Link]()
        own = a.take(np.flatnonzero((a.kind == kind) & (a.owner >= 0)))
        own = own.take(np.flatnonzero(day.train[own.source] != day.train[own.target]))
        keys = mix(day.event_key[own.source], day.event_key[own.target]).tolist()
        for key, link in zip(keys, map(_Link, own.minimum_s.tolist(), own.max_wait_s.tolist()), strict=True):
            found[key] = _Link(*map(max, link, found.get(key, link)))
        return found

    @cached_property
    def stated_turn_s(self) -> dict[int, float]:
        """By departure: the least turn before it."""
        links = self.plan.vehicles.links
        minimum_s = np.nan_to_num(links.minimum_s, nan=self._usual_turn_s)
        return dict(zip(self.day.event_key[links.target].tolist(), minimum_s.tolist(), strict=True))


@collector_paused()
def differences(one: Work, other: Work) -> list[WorkDifference]:
    """Return where `one` does less than `other` or something else, and then where `other` does less."""
    _, own, theirs = np.intersect1d(one.day.event_key, other.day.event_key, return_indices=True)
    ways = [
        (one, other, [*_less(one, other, own, theirs), *_unlike(one, other, own, theirs)]),
        (other, one, list(_less(other, one, theirs, own))),
    ]
    return [
        WorkDifference(
            variant=first.name,
            than=second.name,
            kind=fact.kind,
            role=fact.role,
            count=fact.number,
            unfair=fact.unfair,
            description=fact.words,
        )
        for first, second, facts in ways
        for fact in facts
        if fact.number
    ]


def _less(one: Work, other: Work, own: np.ndarray, theirs: np.ndarray) -> Iterator[_Fact]:
    """`own` and `theirs` are the events that both have, in the numbers of each."""
    yield from _less_timetable(one, other, own, theirs)
    yield from _less_vehicles(one, other, own, theirs)
    yield from _less_crew(one, other, own, theirs)
    count = _weaker(one.links(Kind.CONNECTION), other.links(Kind.CONNECTION))
    yield _Fact("connections", count, Text("{links} left out or held less firmly", links=counted(count, "connection")))


def _weaker(own: dict[int, _Link], theirs: dict[int, _Link]) -> int:
    return sum(
        key not in own or any(mine_s < their_s - TOLERANCE_S for mine_s, their_s in zip(own[key], link, strict=True))
        for key, link in theirs.items()
    )


def _shared_trains(one: Work, other: Work) -> list[tuple[int, int]]:
    return [(train, other.day.train_of[n]) for n, train in one.day.train_of.items() if n in other.day.train_of]


def _less_timetable(one: Work, other: Work, own: np.ndarray, theirs: np.ndarray) -> Iterator[_Fact]:
    day, full = one.day, other.day
    is_shared = np.array([number in day.train_of for number in full.timetable.numbers], bool)
    missing = [number for number in full.timetable.numbers if number not in day.train_of]
    words = Text("{trains} left out ({numbers})", trains=counted(len(missing), "train"), numbers=some(missing, 3))
    yield _Fact("trains", len(missing), words)

    is_served = ~is_shared[full.train]
    is_served[theirs] = ~day.timetable.passing[day.stop[own]] | full.timetable.passing[full.stop[theirs]]
    count = len(np.unique(full.stop[~is_served]))
    yield _Fact("stops", count, Text("{stops} left out or cut short", stops=counted(count, "stop")))

    # A minimum that follows from the planned time differs wherever that does, which is said of the times.
    is_level = np.isclose(*(d.planned_s[e] - d.planned_s[e - 1] for d, e in ((day, own), (full, theirs))))
    is_level &= day.event_key[own - 1] == full.event_key[theirs - 1]
    count = int((is_level & (one.minimum_s[own] < other.minimum_s[theirs] - TOLERANCE_S)).sum())
    yield _Fact("minima", count, Text("a shorter minimum for {count:,} of the runs and dwells", count=count))

    count = sum(one.headway_s[a] < other.headway_s[b] - TOLERANCE_S for a, b in _shared_trains(one, other))
    count = int(count) + _weaker(one.links(Kind.HEADWAY), other.links(Kind.HEADWAY))
    yield _Fact("headways", count, Text("{count:,} of the headways left out or shorter", count=count))


def _less_vehicles(one: Work, other: Work, own: np.ndarray, theirs: np.ndarray) -> Iterator[_Fact]:
    count = int((one.units[own] < other.units[theirs]).sum())
    words = Text(
        "fewer units on {runs}" if one.units.any() else "no vehicles on {runs}",
        runs=counted(count, "run"),
    )
    yield _Fact("vehicles", count, words)

    turns, their_turns = one.links(Kind.VEHICLE), other.links(Kind.VEHICLE)
    count = max(len(their_turns) - len(turns), 0)
    yield _Fact("turns", count, Text("{turns} fewer", turns=counted(count, "turn")))

    shared = turns.keys() & their_turns.keys()
    count = _weaker(turns, {key: their_turns[key] for key in shared})
    if not count and len(shared) < len(turns):
        # Relinked turns are set beside each other by their departure. One may need more where another needs less.
        cuts_s = [
            their_s - one.stated_turn_s[key] for key, their_s in other.stated_turn_s.items() if key in one.stated_turn_s
        ]
        count = sum(bool(cut_s > TOLERANCE_S) for cut_s in cuts_s) if sum(cuts_s) > TOLERANCE_S else 0
    yield _Fact("minima", count, Text("a shorter minimum for {turns}", turns=counted(count, "turn")))


def _less_crew(one: Work, other: Work, own: np.ndarray, theirs: np.ndarray) -> Iterator[_Fact]:
    for role, needed in other.crews.items():
        aboard = one.crews.get(role, np.zeros(one.day.events, np.int64))[own]
        count = int((aboard < needed[theirs]).sum())
        facts = {"role": Text("driver") if role == "driver" else role, "runs": counted(count, "run")}
        if role not in one.crews and not needed.any():
            shifts = Counter(other.plan.shifts[index].role.lower() for index in other.plan.crew.legs)[role]
            words = Text("no {role}, for whom no train would wait", role=facts["role"])
            yield _Fact("roles", shifts, words, role, unfair=False)
        elif role not in one.crews:
            yield _Fact("roles", count, Text("no {role} at all, so {runs} without cover", **facts), role)
        else:
            yield _Fact("cover", count, Text("a {role} missing or not waited for on {runs}", **facts), role)
            for short in shortfalls(one.tasks[role], other.tasks[role]):
                said = short.words if role == "driver" else Text("{what} ({role})", what=short.words, role=role)
                yield _Fact(short.kind, short.number, said, role, short.unfair)


def _unlike(one: Work, other: Work, own: np.ndarray, theirs: np.ndarray) -> Iterator[_Fact]:
    """Yield what differs without being less or more."""
    is_moved = np.abs(one.day.planned_s[own] - other.day.planned_s[theirs]) > TOLERANCE_S
    count = len(np.unique(one.day.train[own[is_moved]]))
    yield _Fact("times", count, Text("other times for {trains}", trains=counted(count, "train")))

    # Delay rules go by these names.
    t, u = one.day.timetable, other.day.timetable
    count = sum((t.categories[a], t.lines[a]) != (u.categories[b], u.lines[b]) for a, b in _shared_trains(one, other))
    yield _Fact("categories", count, Text("another category or line for {trains}", trains=counted(count, "train")))

    turns, their_turns = one.links(Kind.VEHICLE).keys(), other.links(Kind.VEHICLE).keys()
    count = min(len(turns - their_turns), len(their_turns - turns))
    yield _Fact("turns", count, Text("{turns} linked differently", turns=counted(count, "turn")), unfair=False)
