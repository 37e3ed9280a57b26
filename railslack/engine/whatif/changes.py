"""What a change to the plan consists of, and the plan as all kinds of change look it up."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from railslack.engine.delays.model import DelayModel, DelayRule
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, error
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.inheritance import inherited
from railslack.engine.graph.minima import minimum_rules, timed
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Links
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Leg, Shift
from railslack.engine.text import Text
from railslack.engine.whatif.duties import Duties, Exchange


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
    shifts: Exchange[Shift] | None = None
    units: Exchange[Circulation] | None = None
    # By departure, where they change.
    handover_s: dict[int, float] = field(default_factory=dict)
    dwell_s: dict[int, float] = field(default_factory=dict)


def refused(cause: str, fix: str) -> InputError:
    return InputError(error("bad-change", NOWHERE, cause, fix))


def newly(found: Iterable[Diagnostic], before: Callable[[], Iterable[Diagnostic]]) -> list[Diagnostic]:
    """Leave out what the same look at the plan found before the change. Most changes bring nothing to leave out."""
    known = set(before()) if (found := list(found)) else set()
    return [finding for finding in found if finding not in known]


def keeping(plan: Plan, names: Collection[str], **changes: Any) -> Plan:
    """Hand on those of these parts that the plan has worked out already, and work out none."""
    changed = replace(plan, **changes)
    vars(changed).update({name: vars(plan)[name] for name in names if name in vars(plan)})
    return changed


def with_timetable(plan: Plan, date: dt.date | None, **columns: Any) -> Plan:
    return replace(plan, timetable=replace(plan.timetable, **columns), date=date)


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


@dataclass(frozen=True, eq=False)
class Base:
    """The plan before a change. Finds what a change touches, without going over the rest.

    The graph may be that of an earlier plan. Of `plan`, only the records are read: the rest would be worked out anew.
    """

    graph: EventGraph
    delays: DelayModel
    minimum_rules: list[DelayRule]
    plan: Plan
    shifts: Duties[Shift]
    units: Duties[Circulation]
    handover_s: dict[int, float]
    # Where the plan differs from the graph.
    patched: Patch = field(default_factory=dict)
    dwell_s: dict[int, float] = field(default_factory=dict)

    @classmethod
    def of(cls, graph: EventGraph, delays: DelayModel) -> "Base":
        plan, rules = graph.plan, minimum_rules(inherited(delays, graph.day))
        shifts, units = Duties(plan.shifts, plan.crew.legs), Duties(plan.circulations, plan.vehicles.legs)
        return cls(graph, delays, rules, plan, shifts, units, plan.crew.handover_s)

    def after(self, change: Change) -> "Base":
        return replace(
            self,
            plan=change.applied_to(self.plan),
            shifts=self.shifts.after(change.shifts) if change.shifts else self.shifts,
            units=self.units.after(change.units) if change.units else self.units,
            handover_s=self.handover_s | change.handover_s if change.handover_s else self.handover_s,
            patched=self.patched | change.patch,
            dwell_s=self.dwell_s | change.dwell_s,
        )

    @property
    def day(self) -> Day:
        return self.graph.day

    def train(self, number: str) -> int:
        if number not in self.day.train_of:
            raise refused(Text("No train {number} runs that day.", number=number), "Use a number of the timetable.")
        return self.day.train_of[number]

    def activities_into(self, event: int) -> list[Activity]:
        if event in self.patched:
            return self.patched[event]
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
