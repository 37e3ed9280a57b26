"""Applies measures to a periodic plan.

Planned times stay as they are unless a line is retimed. So the tokens stay those of the normal plan,
and a train that overruns its slot shows as negative slack and not as an extra vehicle.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

from railslack.engine.clock import as_seconds
from railslack.engine.delays.model import Defaults
from railslack.engine.diagnostics import (
    Diagnostic,
    InputError,
    Severity,
    did_you_mean,
    error,
    raise_on_errors,
)
from railslack.engine.graph.minima import usual_run_s
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Headway, Stop, Train
from railslack.engine.plan.relinking import extra_periods
from railslack.engine.text import Text, joined
from railslack.engine.works import measures as m
from railslack.engine.works.shortening import Span, keep_only, with_trains


def apply_measures(normal: Plan, measures: m.Measures, defaults: Defaults) -> Plan:
    """Return the replacement timetable. Raises InputError for measures that concern no train."""
    raise_on_errors(normal.diagnostics)
    notes = (*(d for d in normal.diagnostics if d.severity is Severity.INFO), *measures.diagnostics)
    plan = replace(
        normal,
        timetable=normal.day.timetable,
        circulations=tuple(normal.circulations[index] for index in normal.vehicles.legs),
        shifts=tuple(normal.shifts[index] for index in normal.crew.legs),
        date=normal.day.date,
        name=measures.name or "measures",
        notes=notes,
    )
    found: list[Diagnostic] = []
    for index, measure in enumerate(measures.measure):
        changed = _MEASURES[type(measure)](plan, list(plan.timetable.trains()), measure, defaults)
        if changed is None:
            cause = Text("Measure {measure} ({kind}) concerns no train.", measure=index + 1, kind=measure.kind)
            found.append(error("measure-matches-nothing", measures.origin_of(index), cause, _hint(plan, measure)))
        elif isinstance(measure, m.SingleTrack):
            known = len(plan.timetable.headways)
            added = (replace(h, origin=measures.origin_of(index)) for h in changed.timetable.headways[known:])
            changed = replace(
                changed, timetable=replace(changed.timetable, headways=(*plan.timetable.headways, *added))
            )
        plan = changed or plan
    if found:
        raise InputError(*found)
    return plan


def _hint(plan: Plan, measure: m.Measure) -> str:
    t = plan.timetable
    known = {*t.stations, *t.lines, *t.numbers}
    for value in measure.model_dump(exclude={"kind"}).values():
        for name in value if isinstance(value, tuple) else [value]:
            if isinstance(name, str) and name not in known:
                missing = Text("The timetable has no '{name}'.", name=name)
                return joined(" ", [missing, did_you_mean(name, known, end="")])
    return "Check that a train still runs there, and lists both stations."


def _spans(train: Train, start: str, end: str, both_ways: bool = True) -> Iterator[Span]:
    """Yield each stretch of a train's stops from one of the stations to the other."""
    calls = [(index, stop.station) for index, stop in enumerate(train.stops) if stop.station in (start, end)]
    for (first, here), (last, there) in pairwise(calls):
        if here != there and (both_ways or here == start):
            yield first, last


def _time_s(time: float | str | None) -> float:
    return as_seconds(time or 0)


def _each_train(
    plan: Plan, trains: list[Train], measure: m.ForTrains, change: Callable[[Train], list[Stop] | None]
) -> Plan | None:
    stops = [change(train) if measure.applies_to(train) else None for train in trains]
    if not any(stops):
        return None
    return with_trains(
        plan, [replace(train, stops=tuple(own)) if own else train for train, own in zip(trains, stops, strict=True)]
    )


def _slow_zone(plan: Plan, trains: list[Train], measure: m.SlowZone, defaults: Defaults) -> Plan | None:
    def slowed(train: Train) -> list[Stop] | None:
        stops, spans = list(train.stops), list(_spans(train, *measure.between, both_ways=not measure.one_way))
        for first, last in spans:
            planned_s = {
                i: _time_s(stops[i].arrival) - _time_s(stops[i - 1].departure) for i in range(first + 1, last + 1)
            }
            for index, run_s in planned_s.items():
                given_s = stops[index].min_run_s
                minimum_s = usual_run_s(run_s, defaults) if given_s is None else given_s
                part = run_s / sum(planned_s.values()) if any(planned_s.values()) else 1 / len(planned_s)
                stops[index] = replace(stops[index], min_run_s=minimum_s + measure.extra_s * part)
        return stops if spans else None

    return _each_train(plan, trains, measure, slowed)


def _skip_stop(plan: Plan, trains: list[Train], measure: m.SkipStop, _: Defaults) -> Plan | None:
    def skipping(train: Train) -> list[Stop] | None:
        first, *between, last = train.stops
        passed = [replace(s, passing=True, min_dwell_s=0) if s.station == measure.station else s for s in between]
        return [first, *passed, last] if passed != between else None

    changed = _each_train(plan, trains, measure, skipping)
    if changed is None:
        return None
    passing = {t.number for t in trains if measure.applies_to(t) and skipping(t)}
    held = tuple(
        c
        for c in changed.timetable.connections
        if not (c.feeder in passing and c.station == measure.station)
        and not (c.connector in passing and (c.connector_station or c.station) == measure.station)
    )
    return replace(changed, timetable=replace(changed.timetable, connections=held))


def _retime(plan: Plan, trains: list[Train], measure: m.Retime, _: Defaults) -> Plan | None:
    period_s = plan.timetable.period_s or 0

    def later(train: Train) -> list[Stop]:
        by_s = measure.by_s if _time_s(train.stops[0].departure) + measure.by_s >= 0 else measure.by_s % period_s

        def moved(time: float | str | None) -> float | None:
            return None if time is None else max(as_seconds(time) + by_s, 0)

        return [replace(stop, arrival=moved(stop.arrival), departure=moved(stop.departure)) for stop in train.stops]

    changed = _each_train(plan, trains, measure, later)
    if changed is None:
        return None
    # A unit or crew still works the same train, however little time that leaves.
    before, after = plan.day, changed.day
    duties: dict[str, Any] = {}
    for name, links in (("circulations", plan.vehicles.links), ("shifts", plan.crew.links)):
        own = list(getattr(plan, name))
        for source, target, owner, item in zip(links.source, links.target, links.owner, links.item, strict=True):
            moves = [measure.applies_to(trains[before.train[event]]) for event in (source, target)]
            if source >= 0 and moves[0] != moves[1]:
                items = list(own[owner].items)
                gap_s = before.gap_s(source, target, items[item].extra_periods) + measure.by_s * (moves[1] - moves[0])
                written_s = after.planned_s[target] - after.planned_s[source]
                items[item] = replace(items[item], extra_periods=extra_periods(gap_s, written_s, period_s))
                own[owner] = replace(own[owner], items=tuple(items))
        duties[name] = tuple(own)
    return replace(changed, **duties)


def _without(plan: Plan, trains: list[Train], gaps: dict[str, list[Span]], defaults: Defaults) -> Plan | None:
    kept = {}
    for train in trains:
        if own := gaps.get(train.number):
            bounds = [0, *(stop for gap in own for stop in gap), len(train.stops) - 1]
            kept[train.number] = [(a, b) for a, b in zip(bounds[::2], bounds[1::2], strict=True) if b > a]
    return keep_only(plan, trains, kept, defaults.min_turn_s) if kept else None


def _closure(plan: Plan, trains: list[Train], measure: m.Closure, defaults: Defaults) -> Plan | None:
    gaps = {}
    # Trains that start or end within the section list only one of its ends, or none.
    closed = {
        frozenset((a.station, b.station))
        for train in trains
        for first, last in _spans(train, *measure.between)
        for a, b in pairwise(train.stops[first : last + 1])
    }
    for train in filter(measure.applies_to, trains):
        runs = enumerate(pairwise(train.stops))
        gaps[train.number] = [(i, i + 1) for i, (a, b) in runs if frozenset((a.station, b.station)) in closed]
    return _without(plan, trains, gaps, defaults)


def _short_turn(plan: Plan, trains: list[Train], measure: m.ShortTurn, defaults: Defaults) -> Plan | None:
    gaps = {}
    for train in filter(measure.applies_to, trains):
        gaps[train.number] = [
            (first, len(train.stops) - 1) if train.stops[first].station == measure.at else (0, last)
            for first, last in _spans(train, measure.at, measure.instead_of)
        ][:1]
    return _without(plan, trains, gaps, defaults)


def _cancel(plan: Plan, trains: list[Train], measure: m.Cancel, defaults: Defaults) -> Plan | None:
    gaps = {train.number: [(0, len(train.stops) - 1)] for train in filter(measure.applies_to, trains)}
    return _without(plan, trains, gaps, defaults)


def _single_track(plan: Plan, trains: list[Train], measure: m.SingleTrack, _: Defaults) -> Plan | None:
    """Trains take the section in the order of their planned entry, and wait for the opposing one to clear it."""
    day, period_s = plan.day, plan.timetable.period_s or 0
    passages = sorted(
        (day.planned_s[start + 2 * first] % period_s, int(start + 2 * first), int(start + 2 * last - 1))
        for train, start in zip(trains, day.first_event, strict=False)
        if measure.applies_to(train)
        for first, last in _spans(train, *measure.between)
    )
    added = []
    for index, (entry_s, enters, leaves) in enumerate(passages):
        next_s, follows, _exit = passages[(index + 1) % len(passages)]
        if day.station[follows] != day.station[enters]:
            occupied_s = day.planned_s[leaves] - day.planned_s[enters]
            gap_s = next_s + period_s * (index + 1 == len(passages)) - entry_s - occupied_s
            added.append(
                Headway(
                    day.number_at(leaves),
                    day.number_at(follows),
                    day.station_at(leaves),
                    measure.clear_s,
                    first_event="arrival",
                    first_visit=int(day.visit[day.stop[leaves]]),
                    second_visit=int(day.visit[day.stop[follows]]),
                    extra_periods=extra_periods(gap_s, day.planned_s[follows] - day.planned_s[leaves], period_s),
                )
            )
    return (
        replace(plan, timetable=replace(plan.timetable, headways=(*plan.timetable.headways, *added))) if added else None
    )


def _drop_connection(plan: Plan, trains: list[Train], measure: m.DropConnection, _: Defaults) -> Plan | None:
    line_of = {train.number: train.line for train in trains}

    def named(number: str, names: tuple[str, ...] | None) -> bool:
        return names is None or number in names or line_of.get(number) in names

    held = tuple(
        c
        for c in plan.timetable.connections
        if not (
            c.station == measure.station and named(c.feeder, measure.feeder) and named(c.connector, measure.connector)
        )
    )
    return (
        None
        if held == plan.timetable.connections
        else replace(plan, timetable=replace(plan.timetable, connections=held))
    )


def _bus(plan: Plan, trains: list[Train], measure: m.Bus, _: Defaults) -> Plan | None:
    if not set(measure.stations) <= set(plan.timetable.stations):
        return None
    taken = {train.number for train in trains}
    numbers = (name for count in range(1, 10**6) if (name := f"{measure.line} {count}") not in taken)
    for way, departures in ((1, measure.departures), (-1, measure.departures_back)):
        for departure in departures:
            times_s = list(accumulate(measure.run_s[::way], initial=as_seconds(departure)))
            stops = tuple(
                Stop(name, time_s, time_s) for name, time_s in zip(measure.stations[::way], times_s, strict=True)
            )
            trains.append(Train(next(numbers), stops, category="Bus", line=measure.line, headway_s=0))
    return with_trains(plan, trains)


_MEASURES: dict[type, Callable[[Plan, list[Train], Any, Defaults], Plan | None]] = {
    m.SlowZone: _slow_zone,
    m.Closure: _closure,
    m.SingleTrack: _single_track,
    m.DropConnection: _drop_connection,
    m.ShortTurn: _short_turn,
    m.SkipStop: _skip_stop,
    m.Cancel: _cancel,
    m.Retime: _retime,
    m.Bus: _bus,
}
