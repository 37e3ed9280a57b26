"""Changes to single links and minimum times. Each function returns a Change, or raises InputError."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count, pairwise
from typing import Any, Literal

import numpy as np

from railslack.engine.diagnostics import Diagnostic, raise_on_errors, some
from railslack.engine.graph.dropped_turns import without_dropped_turns
from railslack.engine.graph.minima import with_handover_s
from railslack.engine.graph.scopes import last_matching_rule
from railslack.engine.plan.calendar import runs_on
from railslack.engine.plan.connections import links_of
from railslack.engine.plan.duties import crew_links, place_vehicles
from railslack.engine.plan.links import Kind, Links
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Connection, Headway, Leg, Task
from railslack.engine.plan.timetable_checks import TOLERANCE_S, below_minimum
from railslack.engine.text import Text
from railslack.engine.whatif.changes import Base, Change, keeping, newly, refused, with_timetable
from railslack.engine.whatif.duties import Exchange, Placed, apart
from railslack.engine.whatif.shift_changes import replace_shifts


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
    records = base.plan.timetable.connections
    found = newly(found, lambda: links_of(day, [own for own in records if own.connector == to_train], [])[1])
    changed = partial(_with_records, date=day.date, name="connections", add=[link])
    return Change(base.exchanged([], base.activities_of(links)), changed, found)


def _with_records(
    plan: Plan, date: dt.date | None, name: str, gone: Collection[int] = (), add: Sequence[Connection] = ()
) -> Plan:
    records = list(getattr(plan.timetable, name))
    for index in sorted(gone, reverse=True):
        del records[index]
    return with_timetable(plan, date, **{name: (*records, *add)})


def remove_link(
    base: Base, from_train: str, to_train: str, kind: str | None, station: str | None, duty: str | None
) -> Change:
    links = _links_between(base, from_train, to_train, kind, station, duty)
    if links.kind[0] == Kind.CREW:
        shifts, remove, add = base.shifts.working([to_train]), [], []
        for owner, cuts in _cuts(links).items():
            shift = shifts[owner].duty
            parts = zip(_part_ids(shift.id, base.shifts.by_id), pairwise([0, *cuts, len(shift.items)]), strict=False)
            own = [replace(shift, id=name, items=shift.items[start:end]) for name, (start, end) in parts]
            own = [own[0], *(replace(part, sign_on_s=None) for part in own[1:])]
            remove.append(shift.id)
            add += [*(replace(part, sign_off_s=None) for part in own[:-1]), own[-1]]
        return replace_shifts(base, remove, add)
    if links.kind[0] == Kind.VEHICLE:
        units, split, taken = base.units.working([to_train]), {}, {unit.id for unit in base.plan.circulations}
        for owner, cuts in _cuts(links).items():
            unit = units[owner].duty
            parts = zip(_part_ids(unit.id, taken), pairwise([0, *cuts, len(unit.items)]), strict=False)
            split[unit.id] = [replace(unit, id=name, items=unit.items[start:end]) for name, (start, end) in parts]
        return _replace_circulations(base, split)
    patch = base.exchanged(base.activities_of(links), [])
    if links.owner[0] < 0:
        return Change(patch, _without_usual_headways(base, links))
    name = "connections" if links.kind[0] == Kind.CONNECTION else "headways"
    changed = partial(_with_records, date=base.day.date, name=name, gone=links.owner.tolist())
    # A headway of no time may say which of two level trains leads, and so stand in the place of a usual one.
    return Change(patch, changed, needs_whole_check=name == "headways" and not links.minimum_s.all())


def _turns(base: Base, units: Sequence[Circulation]) -> Links:
    return without_dropped_turns(base.day, units, place_vehicles(base.day, units).links, base.delays)


def _usual_headways(base: Base, links: Links, leader: str) -> Links:
    """Return those among links of the graph, unless the leading train has lost its headway_s since."""
    is_usual = (links.kind == Kind.HEADWAY) & (links.owner < 0) & (base.day.train[links.source] == base.train(leader))
    if is_usual.any() and base.plan.timetable.headway_s[_place_in_timetable(base.plan, base.day.date, leader)] == 0:
        is_usual[:] = False
    return links.take(np.flatnonzero(is_usual))


def _links_into(base: Base, kind: Kind, from_train: str, to_train: str, duty: str | None) -> Links:
    """Return at least the links of one kind between two trains. A duty counts among those that work the second."""
    day, t = base.day, base.plan.timetable
    if kind in (Kind.VEHICLE, Kind.CREW):
        placed: Sequence[Placed[Any]] = (base.shifts if kind == Kind.CREW else base.units).working([to_train])
        duties, legs = apart(placed)
        links = crew_links(day, duties, legs, [])[0] if kind == Kind.CREW else _turns(base, duties)
        return links.take(np.flatnonzero([duty in (None, duties[owner].id) for owner in links.owner.tolist()]))
    if kind == Kind.CONNECTION:
        own = [index for index, record in enumerate(t.connections) if record.connector == to_train]
        links = links_of(day, [t.connections[index] for index in own], [])[0]
        return replace(links, owner=np.array(own, np.int64)[links.owner])
    own = [index for index, record in enumerate(t.headways) if record.second == to_train]
    links, (first, last) = links_of(day, [], [t.headways[index] for index in own])[0], day.ends(base.train(to_train))
    built = base.graph.activities.take(np.arange(*base.graph.first_activity[[first, last + 1]]))
    stated = replace(links, owner=np.array(own, np.int64)[links.owner])
    return Links.joined([stated, _usual_headways(base, built, from_train)])


def _links_between(
    base: Base, from_train: str, to_train: str, kind: str | None, station: str | None, duty: str | None
) -> Links:
    """Return links of one kind. Those with a record of their own go before the headways that follow from headway_s."""
    if kind in ("run", "dwell"):
        raise refused("A run or dwell is part of its train and cannot be removed.", "Change it with set_minimum.")
    day, (first, last) = base.day, base.day.ends(base.train(from_train))
    start, end = day.ends(base.train(to_train))
    joining = {
        (Kind(a.kind), event)
        for event in range(start, end + 1)
        if station in (None, day.station_at(event))
        for a in base.activities_into(event)
        if first <= a.source <= last and a.kind >= Kind.VEHICLE
    }
    found = {}
    for own in sorted({own for own, _ in joining}):
        if kind in (None, own.label) and (duty is None or own in (Kind.VEHICLE, Kind.CREW)):
            links = _links_into(base, own, from_train, to_train, duty)
            ends = zip(links.source.tolist(), links.target.tolist(), strict=True)
            if rows := [row for row, (a, b) in enumerate(ends) if first <= a <= last and (own, b) in joining]:
                found[own] = links.take(np.array([row for row in rows if links.owner[row] >= 0] or rows))
    found = {own: links for own, links in found.items() if links.owner[0] >= 0} or found
    if not found:
        cause = Text("There is no such link from {first} to {second}.", first=from_train, second=to_train)
        raise refused(cause, "Name a link that prices() lists.")
    if len(found) > 1:
        cause = Text(
            "There is more than one link from {first} to {second}: {kinds}.",
            first=from_train,
            second=to_train,
            kinds=some(each.label for each in found),
        )
        raise refused(cause, "Name its kind.")
    return found.popitem()[1]


def _cuts(links: Links) -> dict[int, list[int]]:
    cuts = defaultdict(list)
    for owner, item in sorted(zip(links.owner.tolist(), links.item.tolist(), strict=True)):
        cuts[owner].append(item)
    return cuts


def _part_ids(name: str, taken: Container[str]) -> Iterator[str]:
    yield name
    yield from (free for number in count(2) if (free := f"{name}#{number}") not in taken)


def _place_in_timetable(plan: Plan, date: dt.date | None, number: str) -> int:
    """The whole timetable may hold the number several times, for different days."""
    t, place = plan.timetable, plan.timetable.numbers.index(number)
    while not runs_on(t.calendars[place], date):
        place = t.numbers.index(number, place + 1)
    return place


def _without_usual_headways(base: Base, gone: Links) -> partial[Plan]:
    """The leading train loses its headway_s, and keeps its other followers behind it by records of their own."""
    day, a = base.day, base.graph.activities
    first, last = day.ends(day.train[gone.source[0]])
    own = _usual_headways(base, a.take(np.flatnonzero((a.source >= first) & (a.source <= last))), day.number_at(first))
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
    return partial(_with_own_headways, date=day.date, number=day.number_at(first), headways=kept)


def _with_own_headways(plan: Plan, date: dt.date | None, number: str, headways: Sequence[Headway]) -> Plan:
    headway_s = list(plan.timetable.headway_s)
    headway_s[_place_in_timetable(plan, date, number)] = 0
    return with_timetable(plan, date, headway_s=headway_s, headways=(*plan.timetable.headways, *headways))


def _replace_circulations(base: Base, units: dict[str, list[Circulation]]) -> Change:
    old, new = [base.units.by_id[name].duty for name in units], [unit for own in units.values() for unit in own]
    before, after = place_vehicles(base.day, old), place_vehicles(base.day, new)
    raise_on_errors(after.diagnostics)
    patch = base.exchanged(
        base.activities_of(without_dropped_turns(base.day, old, before.links, base.delays)),
        base.activities_of(without_dropped_turns(base.day, new, after.links, base.delays)),
    )
    changed = partial(_with_circulations, date=base.day.date, units=units)
    exchange = Exchange(set(units), [Placed(new[index], legs) for index, legs in after.legs.items()])
    return Change(patch, changed, newly(after.diagnostics, lambda: before.diagnostics), units=exchange)


def _with_circulations(plan: Plan, date: dt.date | None, units: dict[str, list[Circulation]]) -> Plan:
    own = (units[old.id] if old.id in units and runs_on(old.calendar, date) else (old,) for old in plan.circulations)
    circulations = tuple(chain.from_iterable(own))
    return keeping(plan, ("day", "crew", "_timetable_links"), circulations=circulations, date=date)


def set_minimum(
    base: Base, kind: Literal["run", "dwell", "turn"], train: str, station: str, minimum_s: float
) -> Change:
    day, index = base.day, base.train(train)
    Task(kind, minimum_s)  # refuses what is no duration
    events = day.calls(index, station, None, arrival=kind == "run")
    events = [event for event in events if kind != "dwell" or event != day.ends(index)[0]]
    units = [own.duty for own in base.units.working([train])] if kind == "turn" else []
    links = _turns(base, units)
    turns = [row for row, target in enumerate(links.target.tolist()) if target in events]
    if len(events) != 1 or kind not in ("run", "dwell", "turn") or (kind == "turn" and len(turns) != 1):
        cause = Text("Train {train} has not exactly one {kind} at {station}.", train=train, kind=kind, station=station)
        raise refused(cause, "Name a run, dwell or turn that it has once.")
    if kind == "turn":
        unit = units[links.owner[turns[0]]]
        items = tuple(
            replace(item, min_turn_s=minimum_s) if place == links.item[turns[0]] and isinstance(item, Leg) else item
            for place, item in enumerate(unit.items)
        )
        return _replace_circulations(base, {unit.id: [replace(unit, items=items)]})

    event, column = events[0], f"min_{kind}_s"
    if last_matching_rule(day, np.array([Kind[kind.upper()]]), np.array([event]), base.minimum_rules)[0][0] >= 0:
        cause = Text("The delay model sets the minimum of this {kind}.", kind=kind)
        raise refused(cause, "Change minimum_s in its rule.")
    planned_s, call = day.gap_s(event - 1, event), int(day.stop[event] - day.timetable.first_stop[index])
    stop = int(base.plan.timetable.first_stop[_place_in_timetable(base.plan, day.date, train)]) + call

    def too_short(own_s: float) -> Iterator[Diagnostic]:
        if own_s > planned_s + TOLERANCE_S:
            t = day.timetable.take(np.array([index]))
            stated_s = dict[str, Any]({name: np.full(len(t.station), np.nan) for name in ("min_run_s", "min_dwell_s")})
            stated_s[column][call] = own_s
            yield from below_minimum(replace(t, **stated_s))

    found = newly(too_short(minimum_s), lambda: too_short(getattr(base.plan.timetable, column)[stop]))
    slack_s = planned_s - with_handover_s(minimum_s, base.handover_s.get(event, 0))
    patch = base.patch(events, lambda _, own: [x._replace(slack_s=slack_s) if x.kind <= Kind.DWELL else x for x in own])
    changed = partial(_with_minimum, date=day.date, stop=stop, column=column, minimum_s=minimum_s)
    return Change(patch, changed, found, dwell_s={event: minimum_s} if kind == "dwell" else {})


def _with_minimum(plan: Plan, date: dt.date | None, stop: int, column: str, minimum_s: float) -> Plan:
    stated_s = getattr(plan.timetable, column).copy()
    stated_s[stop] = minimum_s
    return with_timetable(plan, date, **{column: stated_s})
