"""Changes to the crew plan."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, partial

import numpy as np

from railslack.engine.diagnostics import NOWHERE, Diagnostic, did_you_mean, raise_on_errors, warning
from railslack.engine.graph.minima import with_handover_s
from railslack.engine.plan.calendar import runs_on
from railslack.engine.plan.duties import crew_links, double_cover, driven_legs, drivers_aboard, without_driver
from railslack.engine.plan.legs import PlacedLeg, place_duties
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Shift
from railslack.engine.plan.working_time import breaches
from railslack.engine.text import Text
from railslack.engine.whatif.changes import Activity, Base, Change, refused, tail_swap


def _with_shifts(plan: Plan, gone: set[int], add: Sequence[Shift]) -> Plan:
    """A new shift with the id of an old one takes its place in the list."""
    waiting = {shift.id: shift for shift in add}
    own = [waiting.pop(shift.id, None) if index in gone else shift for index, shift in enumerate(plan.shifts)]
    return plan.with_crew([*filter(None, own), *waiting.values()], notes=plan.crew_notes)


def _more_aboard(before: Iterable[PlacedLeg], after: Iterable[PlacedLeg]) -> Counter[int]:
    """Return by run how many more crews it has. Most changes only deal out the same legs anew."""
    old, new = (sorted((leg.departure, leg.arrival) for leg in legs) for legs in (before, after))
    more: Counter[int] = Counter()
    if old != new:
        more.update(run for ends in new for run in range(*ends, 2))
        more.subtract(run for ends in old for run in range(*ends, 2))
    return more


class Roster:
    """Each change is returned as a Change, or raises InputError."""

    def __init__(self, base: Base) -> None:
        self.base, self.plan, self.day = base, base.plan, base.day

    @cached_property
    def index_of(self) -> dict[str, int]:
        return {self.plan.shifts[index].id: index for index in self.plan.crew.legs}

    @cached_property
    def _shifts_at(self) -> dict[int, list[int]]:
        """By departure: the shifts that board for it, or step off just before."""
        at: defaultdict[int, list[int]] = defaultdict(list)
        for index, legs in self.plan.crew.legs.items():
            for departure in self._departures(legs):
                at[departure].append(index)
        return dict(at)

    @cached_property
    def _drivers(self) -> np.ndarray:
        return drivers_aboard(self.day, self.plan.shifts, self.plan.crew.legs)

    @cached_property
    def _legs_on(self) -> dict[str, list[tuple[int, PlacedLeg]]]:
        """By train number: the legs on it, each with its shift."""
        on: defaultdict[str, list[tuple[int, PlacedLeg]]] = defaultdict(list)
        for index, legs in self.plan.crew.legs.items():
            for leg in legs:
                on[leg.leg.train].append((index, leg))
        return dict(on)

    @cached_property
    def _has_working_time(self) -> bool:
        return self.plan.working_time is not None

    def _departures(self, legs: Sequence[PlacedLeg]) -> set[int]:
        ends = [leg.arrival + 1 for leg in legs if leg.arrival != self.day.ends(self.day.train_of[leg.leg.train])[1]]
        return {*ends, *(leg.departure for leg in legs)}

    def shift(self, name: str) -> Shift:
        if name not in self.index_of:
            cause = Text("No shift {shift} runs that day.", shift=name)
            raise refused(cause, Text("{hint}Use a shift's id.", hint=did_you_mean(name, self.index_of)))
        return self.plan.shifts[self.index_of[name]]

    def swap_tails(self, first: str, first_keeps: int, second: str, second_keeps: int) -> Change:
        if first == second:
            raise refused(Text("Shift {shift} cannot swap with itself.", shift=first), "Name two shifts.")
        swapped = tail_swap(self.shift(first), first_keeps, self.shift(second), second_keeps)
        return self.replace_shifts([first, second], swapped)

    def replace_shifts(self, remove: Sequence[str], add: Sequence[Shift]) -> Change:
        plan, day = self.plan, self.day
        gone = {self.index_of[self.shift(name).id] for name in remove}
        self._refuse_unfit(gone, add)
        found: list[Diagnostic] = []
        old, new = {index: plan.crew.legs[index] for index in gone}, place_duties(day, add, found)
        old_legs, new_legs = ([leg for legs in own.values() for leg in legs] for own in (old, new))
        departures = self._departures([*old_legs, *new_legs])
        # A handover depends on who is relieved, so the shifts met at these departures are looked at too.
        met = sorted({index for event in departures for index in self._shifts_at.get(event, ())} - gone)
        shifts = [*add, *(plan.shifts[index] for index in met)]
        placed = new | {len(add) + position: plan.crew.legs[index] for position, index in enumerate(met)}
        links, handover_s = crew_links(day, shifts, placed, found)
        raise_on_errors(found)
        boarding: defaultdict[int, list[Activity]] = defaultdict(list)
        for target, activity in self.base.activities_of(links, shifts):
            boarding[target].append(activity)

        def edit(event: int, own: list[Activity]) -> list[Activity]:
            kept = [a for a in own if a.kind not in (Kind.CREW, Kind.SIGN_ON)]
            if handover_s.get(event, 0) != plan.crew.handover_s.get(event, 0):
                minimum_s = with_handover_s(self.base.graph.dwell_s[event], handover_s.get(event, 0))
                slack_s = day.gap_s(event - 1, event) - minimum_s
                kept = [a._replace(slack_s=slack_s) if a.kind == Kind.DWELL else a for a in kept]
            return kept + boarding[event]

        if (found := self.base.new(found)) and not handover_s.keys() <= departures:
            # The shifts met hand over elsewhere too, to crews that were not looked at. That reads the same before.
            before: list[Diagnostic] = []
            crew_links(day, plan.shifts, old | {index: plan.crew.legs[index] for index in met}, before)
            found = [finding for finding in found if finding not in before]
        found += self._newly_without_driver(old, add, new)
        found += self._newly_covered_twice(old, add, new)
        if plan.rules is not None and self._has_working_time:
            found += self.base.new(finding for _, finding in breaches(day, plan.vehicles.turns, plan.rules, add, new))
        if bare := len(-_more_aboard(old_legs, new_legs)):
            cause = Text("The new shifts leave out {runs} of the runs that the old ones covered.", runs=bare)
            fix = "A plan that covers less looks too good."
            found.append(warning("variants-cover-different-work", NOWHERE, cause, fix))
        is_first_or_last = not plan.crew.legs or (len(gone) == len(plan.crew.legs) and not add)
        changed = partial(_with_shifts, gone=gone, add=tuple(add))
        return Change(self.base.patch(departures, edit), changed, found, is_first_or_last)

    def _refuse_unfit(self, gone: set[int], add: Sequence[Shift]) -> None:
        for shift in add:
            if shift.id in self.index_of and self.index_of[shift.id] not in gone:
                cause = Text("There is a shift {shift} already.", shift=shift.id)
                raise refused(cause, "Remove it in the same change, or choose another id.")
            if not runs_on(shift.calendar, self.day.date):
                cause = Text("Shift {shift} does not run on {date}.", shift=shift.id, date=self.day.date)
                raise refused(cause, "Give it that day, or no calendar.")

    def _newly_covered_twice(
        self, old: dict[int, list[PlacedLeg]], add: Sequence[Shift], new: dict[int, list[PlacedLeg]]
    ) -> list[Diagnostic]:
        trains = {leg.leg.train for own in (old, new) for legs in own.values() for leg in legs}
        aboard = [(add[index], leg) for index, legs in new.items() for leg in legs]
        for train in trains:
            aboard += [
                (self.plan.shifts[index], leg) for index, leg in self._legs_on.get(train, ()) if index not in old
            ]
        return self.base.new(double_cover(self.day, aboard))

    def _newly_without_driver(
        self, old: dict[int, list[PlacedLeg]], add: Sequence[Shift], new: dict[int, list[PlacedLeg]]
    ) -> list[Diagnostic]:
        more = _more_aboard(driven_legs(self.plan.shifts, old), driven_legs(add, new))
        if not any(more.values()):
            return []
        # As in `_with_shifts`, since a finding names the file of the plan's first shift.
        successor = {shift.id: shift for shift in add}
        kept = (successor.get(s.id) if index in old else s for index, s in enumerate(self.plan.shifts))
        if (first := next(filter(None, kept), add[0] if add else None)) is None:
            return []
        trains = sorted({int(self.day.train[run]) for run, change in more.items() if change})
        runs = [run for train in trains for run in range(*self.day.ends(train), 2)]
        bare = np.array([run for run in runs if self._drivers[run] + more[run] == 0], np.int64)
        return self.base.new(without_driver(self.day, bare, first.origin.file))
