"""Changes to single links and minimum times. Each function returns a Change, or raises InputError."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, pairwise
from typing import Any, Literal

import numpy as np

from railslack.engine.diagnostics import raise_on_errors, some
from railslack.engine.graph.dropped_turns import without_dropped_turns
from railslack.engine.graph.minima import with_handover_s
from railslack.engine.graph.scopes import last_matching_rule
from railslack.engine.plan.calendar import runs_on
from railslack.engine.plan.connections import links_of
from railslack.engine.plan.duties import place_vehicles
from railslack.engine.plan.links import Kind, Links
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Connection, Headway, Leg, Task
from railslack.engine.plan.timetable_checks import TOLERANCE_S, below_minimum
from railslack.engine.text import Text
from railslack.engine.whatif.changes import Base, Change, refused, with_timetable
from railslack.engine.whatif.shift_changes import Roster


def add_link(
    base: Base, from_train: str, to_train: str, minimum_s: float, station: str | None, max_wait_s: float | None
) -> Change:
    day = base.day
    arrival, departure = day.ends(base.train(from_train))[1], day.ends(base.train(to_train))[0]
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
        events = {"departure": day.describe(links.target[0]), "arrival": day.describe(links.source[0])}
        raise refused(Text("{departure}, before {arrival}.", **events), "Link a later train.")
    changed = partial(with_timetable, connections=(*base.plan.timetable.connections, link))
    return Change(base.exchanged([], base.activities_of(links)), changed, base.new(found))


def remove_link(
    roster: Roster, from_train: str, to_train: str, kind: str | None, station: str | None, duty: str | None
) -> Change:
    base, plan = roster.base, roster.plan
    links = _links_between(base, from_train, to_train, kind, station, duty)
    if links.kind[0] == Kind.CREW:
        remove, add = [], []
        for owner, cuts in _cuts(links).items():
            shift = plan.shifts[owner]
            parts = zip(_part_ids(shift.id, roster.index_of), pairwise([0, *cuts, len(shift.items)]), strict=False)
            own = [replace(shift, id=name, items=shift.items[start:end]) for name, (start, end) in parts]
            own = [own[0], *(replace(part, sign_on_s=None) for part in own[1:])]
            remove.append(shift.id)
            add += [*(replace(part, sign_off_s=None) for part in own[:-1]), own[-1]]
        return roster.replace_shifts(remove, add)
    if links.kind[0] == Kind.VEHICLE:
        units, taken = {}, {unit.id for unit in plan.circulations}
        for owner, cuts in _cuts(links).items():
            unit = plan.circulations[owner]
            parts = zip(_part_ids(unit.id, taken), pairwise([0, *cuts, len(unit.items)]), strict=False)
            units[owner] = [replace(unit, id=name, items=unit.items[start:end]) for name, (start, end) in parts]
        return _replace_circulations(base, units)
    patch = base.exchanged(base.activities_of(links), [])
    if links.owner[0] < 0:
        return Change(patch, _without_usual_headways(base, links))
    t, gone = plan.timetable, set(links.owner.tolist())
    if links.kind[0] == Kind.CONNECTION:
        connections = tuple(record for index, record in enumerate(t.connections) if index not in gone)
        return Change(patch, partial(with_timetable, connections=connections))
    headways = tuple(record for index, record in enumerate(t.headways) if index not in gone)
    return Change(patch, partial(with_timetable, headways=headways))


def _links_between(
    base: Base, from_train: str, to_train: str, kind: str | None, station: str | None, duty: str | None
) -> Links:
    """Return links of one kind. Those with a record of their own go before the headways that follow from headway_s."""
    if kind in ("run", "dwell"):
        raise refused("A run or dwell is part of its train and cannot be removed.", "Change it with set_minimum.")
    graph, day, a, feeder = base.graph, base.day, base.graph.activities, base.train(from_train)
    first, last = day.ends(base.train(to_train))
    duties = {Kind.VEHICLE: base.plan.circulations, Kind.CREW: base.plan.shifts}
    rows = [
        row
        for row in range(graph.first_activity[first], graph.first_activity[last + 1])
        if (own := Kind(a.kind[row])) >= Kind.VEHICLE
        and day.train[a.source[row]] == feeder
        and kind in (None, own.label)
        and station in (None, day.station_at(a.target[row]))
        and (duty is None or (own in duties and duties[own][a.owner[row]].id == duty))
    ]
    rows = [row for row in rows if a.owner[row] >= 0] or rows
    if not rows:
        cause = Text("There is no such link from {first} to {second}.", first=from_train, second=to_train)
        raise refused(cause, "Name a link that prices() lists.")
    if len(kinds := sorted({Kind(a.kind[row]) for row in rows})) > 1:
        cause = Text(
            "There is more than one link from {first} to {second}: {kinds}.",
            first=from_train,
            second=to_train,
            kinds=some(each.label for each in kinds),
        )
        raise refused(cause, "Name its kind.")
    return a.take(np.array(rows))


def _cuts(links: Links) -> dict[int, list[int]]:
    cuts = defaultdict(list)
    for owner, item in sorted(zip(links.owner.tolist(), links.item.tolist(), strict=True)):
        cuts[owner].append(item)
    return cuts


def _part_ids(name: str, taken: Iterable[str]) -> Iterator[str]:
    yield name
    yield from (free for number in count(2) if (free := f"{name}#{number}") not in taken)


def _place_in_timetable(plan: Plan, number: str) -> int:
    """The whole timetable may hold the number several times, for different days."""
    t = plan.timetable
    return next(n for n, own in enumerate(t.numbers) if own == number and runs_on(t.calendars[n], plan.day.date))


def _without_usual_headways(base: Base, gone: Links) -> partial[Plan]:
    """The leading train loses its headway_s, and keeps its other followers behind it by records of their own."""
    day, a = base.day, base.graph.activities
    first, last = day.ends(day.train[gone.source[0]])
    own = a.take(np.flatnonzero((a.kind == Kind.HEADWAY) & (a.owner < 0) & (a.source >= first) & (a.source <= last)))
    kept = [
        Headway(
            day.number_at(source),
            day.number_at(target),
            day.station_at(source),
            minimum_s,
            first_event="arrival" if day.is_arrival[source] else "departure",
            second_event="arrival" if day.is_arrival[target] else "departure",
            first_visit=int(day.visit[day.stop[source]]),
            second_visit=int(day.visit[day.stop[target]]),
        )
        for source, target, minimum_s in zip(own.source, own.target, own.minimum_s.tolist(), strict=True)
        if source not in gone.source
    ]
    return partial(_with_own_headways, number=day.number_at(first), headways=kept)


def _with_own_headways(plan: Plan, number: str, headways: Sequence[Headway]) -> Plan:
    headway_s = list(plan.timetable.headway_s)
    headway_s[_place_in_timetable(plan, number)] = 0
    return with_timetable(plan, headway_s=headway_s, headways=(*plan.timetable.headways, *headways))


def _replace_circulations(base: Base, units: dict[int, list[Circulation]]) -> Change:
    old, new = [base.plan.circulations[index] for index in units], [unit for own in units.values() for unit in own]
    before, after = place_vehicles(base.day, old), place_vehicles(base.day, new)
    raise_on_errors(after.diagnostics)
    patch = base.exchanged(
        base.activities_of(without_dropped_turns(base.day, old, before.links, base.delays)),
        base.activities_of(without_dropped_turns(base.day, new, after.links, base.delays)),
    )
    return Change(patch, partial(_with_circulations, units=units), base.new(after.diagnostics))


def _with_circulations(plan: Plan, units: dict[int, list[Circulation]]) -> Plan:
    circulations = tuple(unit for index, old in enumerate(plan.circulations) for unit in units.get(index, [old]))
    return replace(plan, circulations=circulations, date=plan.day.date)


def set_minimum(
    base: Base, kind: Literal["run", "dwell", "turn"], train: str, station: str, minimum_s: float
) -> Change:
    day, index = base.day, base.train(train)
    Task(kind, minimum_s)  # refuses what is no duration
    events = day.calls(index, station, None, arrival=kind == "run")
    events = [event for event in events if kind != "dwell" or event != day.ends(index)[0]]
    a, first = base.graph.activities, base.graph.first_activity
    turns = [row for event in events for row in range(first[event], first[event + 1]) if a.kind[row] == Kind.VEHICLE]
    if len(events) != 1 or kind not in ("run", "dwell", "turn") or (kind == "turn" and len(turns) != 1):
        cause = Text("Train {train} has not exactly one {kind} at {station}.", train=train, kind=kind, station=station)
        raise refused(cause, "Name a run, dwell or turn that it has once.")
    if kind == "turn":
        unit = base.plan.circulations[owner := int(a.owner[turns[0]])]
        items = tuple(
            replace(item, min_turn_s=minimum_s) if place == a.item[turns[0]] and isinstance(item, Leg) else item
            for place, item in enumerate(unit.items)
        )
        return _replace_circulations(base, {owner: [replace(unit, items=items)]})

    event, column = events[0], f"min_{kind}_s"
    if last_matching_rule(day, np.array([Kind[kind.upper()]]), np.array([event]), base.minimum_rules)[0][0] >= 0:
        cause = Text("The delay model sets the minimum of this {kind}.", kind=kind)
        raise refused(cause, "Change minimum_s in its rule.")
    planned_s, found = day.gap_s(event - 1, event), []
    if minimum_s > planned_s + TOLERANCE_S:
        stated_s = np.full(len(day.timetable.station), np.nan)
        stated_s[day.stop[event]] = minimum_s
        found = base.new(below_minimum(replace(day.timetable, **dict[str, Any]({column: stated_s}))))
    slack_s = planned_s - with_handover_s(minimum_s, base.plan.crew.handover_s.get(event, 0))
    patch = base.patch(events, lambda _, own: [x._replace(slack_s=slack_s) if x.kind <= Kind.DWELL else x for x in own])
    call = int(day.stop[event] - day.timetable.first_stop[index])
    return Change(patch, partial(_with_minimum, number=train, call=call, column=column, minimum_s=minimum_s), found)


def _with_minimum(plan: Plan, number: str, call: int, column: str, minimum_s: float) -> Plan:
    stated_s = getattr(plan.timetable, column).copy()
    stated_s[plan.timetable.first_stop[_place_in_timetable(plan, number)] + call] = minimum_s
    return with_timetable(plan, **{column: stated_s})
