"""The shifts or circulations of a day by id and by train, kept up to date at little cost."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from railslack.engine.plan.legs import PlacedLeg
from railslack.engine.plan.records import Circulation, Shift

_Duty = TypeVar("_Duty", Circulation, Shift)


class Placed(NamedTuple, Generic[_Duty]):
    duty: _Duty
    legs: list[PlacedLeg]


def apart(placed: Sequence[Placed[_Duty]]) -> tuple[list[_Duty], dict[int, list[PlacedLeg]]]:
    """Return the duties, and their legs by place, as a plan holds them."""
    return [duty for duty, _ in placed], {index: legs for index, (_, legs) in enumerate(placed)}


class Exchange(NamedTuple, Generic[_Duty]):
    gone: Collection[str]
    new: Sequence[Placed[_Duty]]


class Duties(Generic[_Duty]):
    """Goes by ids, which are unique on a day and, unlike places in the plan, outlast a change."""

    def __init__(self, duties: Sequence[_Duty], legs: Mapping[int, list[PlacedLeg]]) -> None:
        self._duties: Sequence[_Duty] = duties
        self._legs = legs

    @cached_property
    def by_id(self) -> dict[str, Placed[_Duty]]:
        return {self._duties[index].id: Placed(self._duties[index], legs) for index, legs in self._legs.items()}

    @cached_property
    def _on(self) -> dict[str, tuple[str, ...]]:
        """By train number: the ids of the duties with a leg on it."""
        on: defaultdict[str, tuple[str, ...]] = defaultdict(tuple)
        for name, (_, legs) in self.by_id.items():
            for leg in legs:
                on[leg.leg.train] += (name,)
        return dict(on)

    def working(self, trains: Iterable[str]) -> list[Placed[_Duty]]:
        """Return the duties with a leg on any of these trains, in the order of their ids."""
        return [self.by_id[name] for name in sorted({name for train in trains for name in self._on.get(train, ())})]

    def after(self, exchange: Exchange[_Duty]) -> "Duties[_Duty]":
        by_id = self.by_id.copy()
        on: dict[str, tuple[str, ...]] = self._on.copy()
        for name in exchange.gone:
            for leg in by_id.pop(name).legs:
                on[leg.leg.train] = tuple(other for other in on[leg.leg.train] if other != name)
        for placed in exchange.new:
            by_id[placed.duty.id] = placed
            for leg in placed.legs:
                train: str = leg.leg.train
                on[train] = (*on.get(train, ()), placed.duty.id)
        later: Duties[_Duty] = Duties((), {})
        vars(later).update(by_id=by_id, _on=on)
        return later
