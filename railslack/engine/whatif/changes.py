"""What a change to the plan consists of, and the plan as all kinds of change look it up."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from railslack.engine.delays.model import DelayModel, DelayRule
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, error
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.minima import minimum_rules, timed
from railslack.engine.plan.links import Links
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Leg, Shift
from railslack.engine.text import Text


class Activity(NamedTuple):
    source: int
    kind: int
    slack_s: float
    max_wait_s: float


def in_graph_order(activities: Iterable[Activity]) -> list[Activity]:
    """Sort the activities into one event as `build_graph` does, which decides the random numbers that twins draw."""
    return sorted(activities, key=lambda a: (a.source, a.kind, a.slack_s, -a.max_wait_s))


# The activities into some events, in place of those that the plan has.
Patch = dict[int, list[Activity]]


@dataclass(frozen=True, eq=False)
class Change:
    patch: Patch
    # Put off, since it takes time in proportion to the whole plan. A `partial`, so that it can be pickled.
    applied_to: Callable[[Plan], Plan]
    diagnostics: list[Diagnostic] = field(default_factory=list)
    needs_whole_check: bool = False  # where it may bring findings about other parts of the plan


def refused(cause: str, fix: str) -> InputError:
    return InputError(error("bad-change", NOWHERE, cause, fix))


def with_timetable(plan: Plan, **columns: Any) -> Plan:
    return replace(plan, timetable=replace(plan.timetable, **columns), date=plan.day.date)


def tail_swap(first: Shift, first_keeps: int, second: Shift, second_keeps: int) -> tuple[Shift, Shift]:
    """Each crew keeps so many legs and the tasks that follow them, and then works the other's remaining legs."""
    cuts = []
    for shift, keeps in ((first, first_keeps), (second, second_keeps)):
        legs = [index for index, item in enumerate(shift.items) if isinstance(item, Leg)]
        if not 0 <= keeps <= len(legs):
            cause = Text(
                "Shift {shift} has {legs} legs, so it cannot keep {keeps}.", shift=shift.id, legs=len(legs), keeps=keeps
            )
            raise refused(cause, "Count the legs again.")
        cuts.append([*legs, len(shift.items)][keeps])
    return (
        replace(first, items=first.items[: cuts[0]] + second.items[cuts[1] :], sign_off_s=second.sign_off_s),
        replace(second, items=second.items[: cuts[1]] + first.items[cuts[0] :], sign_off_s=first.sign_off_s),
    )


class Base:
    """The plan before a change. Finds the activities that a change touches, without going over the rest."""

    def __init__(self, graph: EventGraph, delays: DelayModel) -> None:
        self.graph, self.delays = graph, delays
        self.plan, self.day = graph.plan, graph.day

    @cached_property
    def _known(self) -> set[Diagnostic]:
        return set(self.plan.diagnostics)

    @cached_property
    def minimum_rules(self) -> list[DelayRule]:
        return minimum_rules(self.delays)

    def new(self, found: Iterable[Diagnostic]) -> list[Diagnostic]:
        return [finding for finding in found if finding not in self._known]

    def train(self, number: str) -> int:
        if number not in self.day.train_of:
            raise refused(Text("No train {number} runs that day.", number=number), "Use a number of the timetable.")
        return self.day.train_of[number]

    def activities_into(self, event: int) -> list[Activity]:
        rows = slice(self.graph.first_activity[event], self.graph.first_activity[event + 1])
        a = self.graph.activities
        return list(map(Activity, *(c[rows].tolist() for c in (a.source, a.kind, self.graph.slack_s, a.max_wait_s))))

    def activities_of(self, links: Links, shifts: Sequence[Shift] = ()) -> list[tuple[int, Activity]]:
        """Return each link's target, and the activity that it becomes."""
        links, planned_s = timed(self.day, links, shifts, self.delays.defaults, self.minimum_rules)
        columns = (links.source, links.kind, planned_s - links.minimum_s, links.max_wait_s)
        return list(zip(links.target.tolist(), map(Activity, *(c.tolist() for c in columns)), strict=True))

    def patch(self, events: Iterable[int], edit: Callable[[int, list[Activity]], list[Activity]]) -> Patch:
        before = {event: self.activities_into(event) for event in events}
        after = {event: in_graph_order(edit(event, list(own))) for event, own in before.items()}
        return {event: own for event, own in after.items() if own != before[event]}

    def exchanged(self, old: list[tuple[int, Activity]], new: list[tuple[int, Activity]]) -> Patch:
        def edit(event: int, own: list[Activity]) -> list[Activity]:
            for activity in (a for target, a in old if target == event):
                own.remove(activity)
            return own + [a for target, a in new if target == event]

        return self.patch({target for target, _ in (*old, *new)}, edit)
