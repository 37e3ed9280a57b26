"""Works out which activities a change to the plan touches, without going over the rest of the plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, did_you_mean, error, raise_on_errors, warning
from railslack.engine.graph.scopes import last_matching_rule
from railslack.engine.plan.calendar import runs_on
from railslack.engine.plan.connections import links_of
from railslack.engine.plan.duties import crew_links, place_vehicles
from railslack.engine.plan.legs import PlacedLeg, place_duties
from railslack.engine.plan.links import OUTSIDE, Kind, Links
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Connection, Leg, Shift, Task
from railslack.engine.whatif.computed import Activity, Computed, Patch


@dataclass(frozen=True, eq=False)
class Change:
    patch: Patch
    plan: Callable[[], Plan]  # put off, since making it takes time in proportion to the whole plan
    diagnostics: list[Diagnostic] = field(default_factory=list)


def refused(cause: str, fix: str) -> InputError:
    return InputError(error("bad-change", NOWHERE, cause, fix))


def _free_id(name: str, taken: Iterable[str]) -> str:
    known = set(taken)
    return next(free for count in range(2, len(known) + 3) if (free := f"{name}#{count}") not in known)


def tail_swap(first: Shift, first_keeps: int, second: Shift, second_keeps: int) -> tuple[Shift, Shift]:
    """Each crew keeps so many legs and the tasks that follow them, and then works the other's remaining legs."""
    cuts = []
    for shift, keeps in ((first, first_keeps), (second, second_keeps)):
        legs = [index for index, item in enumerate(shift.items) if isinstance(item, Leg)]
        if not 0 <= keeps <= len(legs):
            raise refused(f"Shift {shift.id} has {len(legs)} legs, so it cannot keep {keeps}.", "Count the legs again.")
        cuts.append([*legs, len(shift.items)][keeps])
    return (
        replace(first, items=first.items[: cuts[0]] + second.items[cuts[1] :], sign_off_s=second.sign_off_s),
        replace(second, items=second.items[: cuts[1]] + first.items[cuts[0] :], sign_off_s=first.sign_off_s),
    )


class Changes:
    """Each method returns a Change, or raises InputError."""

    def __init__(self, computed: Computed) -> None:
        self.computed, self.graph = computed, computed.network.graph
        self.plan, self.day = self.graph.plan, self.graph.day

    @cached_property
    def shift_index(self) -> dict[str, int]:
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
    def _known(self) -> set[Diagnostic]:
        return set(self.plan.crew.diagnostics)

    def _departures(self, legs: Sequence[PlacedLeg]) -> set[int]:
        ends = [leg.arrival + 1 for leg in legs if leg.arrival != self.day.ends(self.day.train_of[leg.leg.train])[1]]
        return {*ends, *(leg.departure for leg in legs)}

    def shift(self, name: str) -> Shift:
        if name not in self.shift_index:
            raise refused(f"No shift {name} runs that day.", f"{did_you_mean(name, self.shift_index)}Use a shift's id.")
        return self.plan.shifts[self.shift_index[name]]

    def _activities(self, links: Links, shifts: Sequence[Shift] = ()) -> list[tuple[int, Activity]]:
        rows = []
        columns = (links.kind, links.source, links.target, links.minimum_s, links.max_wait_s, links.owner)
        for kind, source, target, minimum_s, max_wait_s, owner in zip(*(c.tolist() for c in columns), strict=True):
            start_s = shifts[owner].sign_on_s if source == OUTSIDE else self.day.planned_s[source]
            planned_s = minimum_s if start_s is None else float(self.day.planned_s[target] - start_s)
            if math.isnan(minimum_s):
                minimum_s = min(
                    max(planned_s, 0), self._by_rule_s(Kind.VEHICLE, target, self.computed.delays.defaults.min_turn_s)
                )
            rows.append((target, Activity(source, kind, planned_s - minimum_s, max_wait_s)))
        return rows

    @cached_property
    def _minimum_rules(self) -> list[Any]:
        return [rule for rule in self.computed.delays.delay if rule.minimum_s is not None]

    def _by_rule_s(self, kind: Kind, event: int, otherwise_s: float) -> float:
        rules = [rule for rule in self._minimum_rules if rule.on == kind.label]
        index = last_matching_rule(self.day, np.array([kind]), np.array([event]), rules)[0][0] if rules else -1
        return otherwise_s if index < 0 else rules[index].minimum_s

    def _patch(self, events: Iterable[int], edit: Callable[[int, list[Activity]], list[Activity]]) -> Patch:
        before = {event: self.computed.activities_into(event) for event in events}
        after = {event: edit(event, list(own)) for event, own in before.items()}
        return {event: own for event, own in after.items() if sorted(own) != sorted(before[event])}

    def replace_shifts(self, remove: Sequence[str], add: Sequence[Shift]) -> Change:
        plan, day = self.plan, self.day
        gone = {self.shift_index[self.shift(name).id] for name in remove}
        found: list[Diagnostic] = []
        placed = place_duties(day, add, found)
        for shift in add:
            if shift.id in self.shift_index and self.shift_index[shift.id] not in gone:
                raise refused(
                    f"There is a shift {shift.id} already.", "Remove it in the same change, or choose another id."
                )
            if not runs_on(shift.calendar, day.date):
                raise refused(f"Shift {shift.id} does not run on {day.date}.", "Give it that day, or no calendar.")
        old_legs = [leg for index in gone for leg in plan.crew.legs[index]]
        departures = self._departures([*old_legs, *(leg for legs in placed.values() for leg in legs)])
        # A handover depends on who is relieved, so the shifts met at these departures are looked at too.
        met = sorted({index for event in departures for index in self._shifts_at.get(event, ())} - gone)
        shifts = [*add, *(plan.shifts[index] for index in met)]
        placed |= {len(add) + position: plan.crew.legs[index] for position, index in enumerate(met)}
        links, handover_s = crew_links(day, shifts, placed, found)
        raise_on_errors(found)
        new: defaultdict[int, list[Activity]] = defaultdict(list)
        for target, activity in self._activities(links, shifts):
            new[target].append(activity)

        def edit(event: int, own: list[Activity]) -> list[Activity]:
            kept = [a for a in own if a.kind not in (Kind.CREW, Kind.SIGN_ON)]
            if handover_s.get(event, 0) != plan.crew.handover_s.get(event, 0):
                slack_s = day.gap_s(event - 1, event) - max(self.graph.dwell_s[event], handover_s.get(event, 0))
                kept = [a._replace(slack_s=slack_s) if a.kind == Kind.DWELL else a for a in kept]
            return kept + new[event]

        runs = Counter(run for leg in old_legs for run in range(leg.departure, leg.arrival, 2))
        runs.subtract(
            run for index in range(len(add)) for leg in placed[index] for run in range(leg.departure, leg.arrival, 2)
        )
        if bare := sum(count > 0 for count in runs.values()):
            cause = f"The new shifts leave out {bare} of the runs that the old ones covered."
            found.append(
                warning("variants-cover-different-work", NOWHERE, cause, "A plan that covers less looks too good.")
            )

        def changed() -> Plan:
            waiting = {shift.id: shift for shift in add}
            own = [waiting.pop(s.id, None) if index in gone else s for index, s in enumerate(plan.shifts)]
            return plan.with_crew([*filter(None, own), *waiting.values()], notes=plan.crew_notes)

        return Change(self._patch(departures, edit), changed, [d for d in found if d not in self._known])

    def _replace_circulation(self, index: int, new: list[Circulation]) -> Change:
        plan = self.plan
        before, after = (place_vehicles(self.day, own) for own in ([plan.circulations[index]], new))
        raise_on_errors(after.diagnostics)
        circulations = (*plan.circulations[:index], *new, *plan.circulations[index + 1 :])
        patch = self._exchanged(self._activities(before.links), self._activities(after.links))
        return Change(patch, lambda: replace(plan, circulations=circulations, date=plan.day.date), after.diagnostics)

    def _exchanged(self, old: list[tuple[int, Activity]], new: list[tuple[int, Activity]]) -> Patch:
        def edit(event: int, own: list[Activity]) -> list[Activity]:
            for activity in (a for target, a in old if target == event):
                own.remove(
                    min(
                        (a for a in own if a[:2] == activity[:2]),
                        key=lambda a: (abs(a.slack_s - activity.slack_s), a != activity),
                    )
                )
            return own + [a for target, a in new if target == event]

        return self._patch({target for target, _ in (*old, *new)}, edit)

    def _with_timetable(self, **changes: Any) -> Plan:
        return replace(self.plan, timetable=replace(self.plan.timetable, **changes), date=self.day.date)

    def _train(self, number: str) -> int:
        if number not in self.day.train_of:
            raise refused(f"No train {number} runs that day.", "Use a number of the timetable.")
        return self.day.train_of[number]

    def add_link(
        self, from_train: str, to_train: str, minimum_s: float, station: str | None, max_wait_s: float | None
    ) -> Change:
        day = self.day
        arrival, departure = day.ends(self._train(from_train))[1], day.ends(self._train(to_train))[0]
        link = Connection(
            from_train,
            to_train,
            station or day.station_at(arrival),
            min_transfer_s=minimum_s,
            max_wait_s=max_wait_s,
            connector_station=None if station else day.station_at(departure),
            feeder_visit=None if station else int(day.visit[day.stop[arrival]]),
            connector_visit=None if station else 1,
        )
        links, found = links_of(day, [link], [])
        raise_on_errors(found)
        if day.gap_s(links.source[0], links.target[0]) < 0:
            raise refused(
                f"{day.describe(links.target[0])}, before {day.describe(links.source[0])}.", "Link a later train."
            )
        connections = (*self.plan.timetable.connections, link)
        return Change(
            self._exchanged([], self._activities(links)), lambda: self._with_timetable(connections=connections), found
        )

    def _links(self, events: Iterable[int], fits: Callable[[int], bool], what: str) -> int:
        first, a = self.graph.first_activity, self.graph.activities
        rows = [
            row
            for e in events
            for row in range(first[e], first[e + 1])
            if a.owner[row] >= 0 and a.source[row] >= 0 and fits(row)
        ]
        if len(rows) != 1:
            kinds = ", ".join(Kind(a.kind[row]).label for row in rows)
            raise refused(
                f"There is more than one {what}: {kinds}." if rows else f"There is no {what}.",
                "Name its kind, or replace the duty.",
            )
        return rows[0]

    def remove_link(self, from_train: str, to_train: str, kind: str | None) -> Change:
        a, plan, feeder = self.graph.activities, self.plan, self._train(from_train)
        first, last = self.day.ends(self._train(to_train))
        row = self._links(
            range(first, last + 1),
            lambda row: self.day.train[a.source[row]] == feeder and kind in (None, Kind(a.kind[row]).label),
            f"link from {from_train} to {to_train}",
        )
        owner, item = int(a.owner[row]), int(a.item[row])
        if a.kind[row] == Kind.CREW:
            shift = plan.shifts[owner]
            rest = replace(shift, id=_free_id(shift.id, self.shift_index), items=shift.items[item:], sign_on_s=None)
            return self.replace_shifts([shift.id], [replace(shift, items=shift.items[:item], sign_off_s=None), rest])
        if a.kind[row] == Kind.VEHICLE:
            unit = plan.circulations[owner]
            spare = replace(unit, id=_free_id(unit.id, (c.id for c in plan.circulations)), items=unit.items[item:])
            return self._replace_circulation(owner, [replace(unit, items=unit.items[:item]), spare])
        name = "connections" if a.kind[row] == Kind.CONNECTION else "headways"
        records = getattr(plan.timetable, name)
        patch = self._exchanged(self._activities(a.take(np.array([row]))), [])
        return Change(patch, lambda: self._with_timetable(**{name: records[:owner] + records[owner + 1 :]}))

    def set_minimum(self, kind: Literal["run", "dwell", "turn"], train: str, station: str, minimum_s: float) -> Change:
        day, index = self.day, self._train(train)
        Task(kind, minimum_s)  # refuses what is no duration
        events = day.calls(index, station, None, arrival=kind == "run")
        events = [event for event in events if kind != "dwell" or event != day.ends(index)[0]]
        if len(events) != 1 or kind not in ("run", "dwell", "turn"):
            raise refused(
                f"Train {train} has not exactly one {kind} at {station}.", "Name a run, dwell or turn that it has once."
            )
        event, a = events[0], self.graph.activities
        if kind == "turn":
            row = self._links([event], lambda row: a.kind[row] == Kind.VEHICLE, f"turn onto {train} at {station}")
            unit = self.plan.circulations[a.owner[row]]
            items = tuple(
                replace(i, min_turn_s=minimum_s) if n == a.item[row] and isinstance(i, Leg) else i
                for n, i in enumerate(unit.items)
            )
            return self._replace_circulation(int(a.owner[row]), [replace(unit, items=items)])
        if not math.isnan(self._by_rule_s(Kind[kind.upper()], event, math.nan)):
            raise refused(f"The delay model sets the minimum of this {kind}.", "Change minimum_s in its rule.")
        slack_s = day.gap_s(event - 1, event) - max(minimum_s, self.plan.crew.handover_s.get(event, 0))

        def changed() -> Plan:
            t = self.plan.timetable
            own = next(n for n, number in enumerate(t.numbers) if number == train and runs_on(t.calendars[n], day.date))
            column = getattr(t, f"min_{kind}_s").copy()
            column[t.first_stop[own] + day.stop[event] - day.timetable.first_stop[index]] = minimum_s
            return self._with_timetable(**{f"min_{kind}_s": column})

        return Change(
            self._patch(
                [event], lambda _, own: [x._replace(slack_s=slack_s) if x.kind <= Kind.DWELL else x for x in own]
            ),
            changed,
        )
