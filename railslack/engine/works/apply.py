"""Makes a variant from the normal plan and its measures, for a day or for a period.

Planned times stay as they are unless trains are retimed. So the tokens of a period stay those of the normal plan,
and a train that overruns its slot shows as negative slack and not as an extra vehicle.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from railslack.engine.clock import format_clock
from railslack.engine.delays.model import Defaults
from railslack.engine.diagnostics import (
    Diagnostic,
    InputError,
    Origin,
    Severity,
    counted,
    did_you_mean,
    error,
    info,
    some,
    warning,
)
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Headway, Leg, Shift
from railslack.engine.plan.stations import nearest_stations
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text, joined
from railslack.engine.tracks.network import Tracks
from railslack.engine.tracks.single import turns_on
from railslack.engine.tracks.stretches import Passage, opposed, turns_of
from railslack.engine.works import buses
from railslack.engine.works import measures as m
from railslack.engine.works.draft import as_planned
from railslack.engine.works.duties import Duty, Events, Relinked, relinked, units_and_crews
from railslack.engine.works.effects import Effects, Site


@dataclass(frozen=True, eq=False)
class Applied:
    plan: Plan
    source: Mapping[str, str]  # by the number of a train: the normal train that it is, or is part of
    concerned: Mapping[str, set[str]]  # by normal train: the kinds of measure that hold for it
    sites: Sequence[Site] = ()
    uncovered: Sequence[tuple[Duty, int]] = ()  # the departures that find no unit or crew
    turns: int = 0  # so many of the plan's headways, the last ones, give the order on the single tracks of the works


class Leeway(NamedTuple):
    """Prepares a variant whose times are going to be moved."""

    shift_s: float  # trains this near the hours of the works list the ends of their track
    turn_s: float = 0  # a train that has nobody else gets a unit or crew that is this much too late


def of_its_day(plan: Plan) -> Plan:
    """Return the plan with nothing but what runs on its day, so that no other day can get in the way."""
    day, links = plan.day, plan.links
    if not any([*plan.timetable.calendars, *plan._other_calendars()]) and day.timetable is plan.timetable:
        return plan

    def held(kind: Kind, records: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(replace(records[owner], calendar=None) for owner in links.owner[links.kind == kind].tolist())

    def worked(duties: Sequence[Duty], placed: Mapping[int, Any]) -> Iterator[Any]:
        for duty in (duties[index] for index, legs in placed.items()):
            items = tuple(i for i in duty.items if not isinstance(i, Leg) or i.train in day.train_of)
            yield replace(duty, items=items, calendar=None) if duty.calendar or items != duty.items else duty

    t = day.timetable
    timetable = replace(
        t,
        calendars=[None] * len(t.numbers),
        connections=held(Kind.CONNECTION, t.connections),
        headways=held(Kind.HEADWAY, t.headways),
    )
    return replace(
        plan,
        timetable=timetable,
        circulations=tuple(worked(plan.circulations, plan.vehicles.legs)),
        shifts=tuple(worked(plan.shifts, plan.crew.legs)),
        date=plan.date if day.date is None else day.date,
    )


def apply_measures(
    normal: Plan,
    measures: m.Measures,
    tracks: Tracks,
    defaults: Defaults,
    departures: Callable[[m.Bus], buses.Departures],
    *,
    at_s: float | None = None,
    is_core: bool = False,
    leeway: Leeway | None = None,
) -> Applied:
    """Return the variant of a plan that holds only its own day.

    Raises InputError for measures that concern no train. In the core of a day they may, and its period stands for the
    time of day `at_s`.
    """
    effects, found = Effects(normal, tracks, defaults, departures, at_s), []
    for index, measure in enumerate(measures.measure):
        origin = measures.origin_of(index)
        unknown = list(_unknown_names(effects.draft.t, tracks, measure))
        if not effects.apply(measure, origin) and not is_core:
            cause = Text("Measure {measure} ({kind}) concerns no train.", measure=index + 1, kind=measure.kind)
            fix = joined(" ", unknown) or _hint(tracks, measure)
            found.append(error("measure-matches-nothing", origin, cause, fix))
        elif unknown and not is_core:
            cause = Text("Measure {measure} ({kind}) holds only in part.", measure=index + 1, kind=measure.kind)
            effects.notes.append(warning("measure-matches-nothing", origin, cause, joined(" ", unknown)))
    if found:
        raise InputError(*found)
    effects.notes += tracks.diagnostics
    for site in effects.sites if leeway else ():
        assert leeway
        over = effects.near(site, leeway.shift_s)
        effects.draft.list_ends([*over, *_shared(effects.draft.t, over if site.measure.kind == "single_track" else ())])
        for p in over:  # its calls may be counted anew
            effects.concerned.setdefault(int(effects.draft.source[p.train]), set())
    return _finished(effects, measures, leeway.turn_s if leeway else 0)


def _shared(t: Timetable, over: Sequence[Passage]) -> Iterator[Passage]:
    return (p for pair in opposed(t, over) for own in pair for p in own)


def _unknown_names(t: Timetable, tracks: Tracks, measure: m.Measure) -> Iterator[str]:
    trains = {*t.numbers, *(as_planned(t, number) for number in t.numbers if t.is_unrolled)}
    known = {"train": trains, "line": set(t.lines), "feeder": trains | set(t.lines), "connector": trains | set(t.lines)}
    for key, value in measure.model_dump(exclude={"line"} if isinstance(measure, m.Bus) else None).items():
        for name in value if isinstance(value, tuple) else [value] * isinstance(value, str):
            missing = Text("The timetable has no '{name}'.", name=name)
            if key in known and name not in known[key]:
                yield joined(" ", [missing, did_you_mean(name, known[key], end="")])
            elif key in ("between", "station", "stations", "at", "instead_of") and name not in tracks.stations:
                yield joined(" ", [missing, nearest_stations(name, t)])


def _hint(tracks: Tracks, measure: m.Measure) -> str:
    if hasattr(measure, "between") and not tracks.between(*measure.between):
        return "No track is known between the two stations; `railslack tracks` lists the sections."
    if measure.time_of_day:
        return "Check that a train still runs there on that day, and within the time_of_day."
    return "Check that a train still runs there on that day."


def _finished(effects: Effects, measures: m.Measures, late_turn_s: float) -> Applied:
    normal, draft, name = effects.normal, effects.draft, measures.name or "measures"
    old = normal.day
    single = [
        (site.measure.clear_s, site.origin, effects.over(site.measure, site.sections))
        for site in effects.sites
        if isinstance(site.measure, m.SingleTrack)
    ]
    for *_, over in single:
        draft.list_ends([*over, *_shared(draft.t, over)])
    routes = [list(opposed(draft.t, over)) for *_, over in single]
    lasting, turns, doubts = _on_lasting_single_tracks(effects)
    listed = np.cumsum(~draft.is_spare) - 1
    draft.drop_spare_points(old.timetable)

    day = Day(replace(draft.t, connections=(), headways=()), old.date)
    events = _events(effects, day)
    t = day.timetable
    connections, missed = _kept_links(normal, events, Kind.CONNECTION, effects.dropped_connections)
    anew = {index for index, own in enumerate(normal.timetable.headways) if own.origin in lasting}
    headways, reversed_ = _kept_links(normal, events, Kind.HEADWAY, anew)
    headways += turns
    others = len(headways)

    def kept(over: list[Passage]) -> list[Passage]:
        return [Passage(p.train, int(listed[p.first]), int(listed[p.last])) for p in over]

    for (clear_s, origin, _), own in zip(single, routes, strict=True):
        headways += turns_of(day, [(kept(up), kept(down)) for up, down in own], clear_s, origin)
    units, crews = (
        relinked(events, own, effects.defaults.min_turn_s, late_turn_s) for own in (normal.circulations, normal.shifts)
    )

    notes = [*(d for d in normal.notes if d.severity is Severity.INFO), *measures.diagnostics, *effects.notes, *doubts]
    notes += _about_links(name, Origin(t.file), missed, reversed_)
    notes += _about_duties(name, day, units, crews)
    numbers = old.timetable.numbers
    source = {own: numbers[train] for own, train in zip(t.numbers, draft.source.tolist(), strict=True) if train >= 0}
    by_number: dict[str, Any] = {
        key: {own: values[whole] for own, whole in source.items() if whole in values}
        for key, values in (("hours", t.hours), ("min_turn_s", t.min_turn_s))
    }
    plan = replace(
        normal,
        timetable=replace(t, connections=tuple(connections), headways=tuple(headways), **by_number),
        circulations=tuple(units.duties),
        shifts=tuple(crews.duties),
        name=name,
        notes=tuple(notes),
        crew_notes=(),
    )
    concerned = {numbers[train]: kinds for train, kinds in sorted(effects.concerned.items()) if train >= 0}
    return Applied(plan, source, concerned, effects.sites, [*units.uncovered, *crews.uncovered], len(headways) - others)


def _on_lasting_single_tracks(effects: Effects) -> tuple[set[Origin], list[Headway], list[Diagnostic]]:
    """Once trains are cut or moved, others meet on the single tracks of a tracks file. Returns these and the turns."""
    draft, origins, headways, found = effects.draft, set(), [], []
    settings = effects.normal.timetable.railway.settings
    for index, single in enumerate(settings.single_track, len(settings.route)) if settings else ():
        assert settings
        is_on_track = effects.tracks.on_track(draft.t) & (draft.source >= 0)
        sections, origin = effects.tracks.between(*single.between), settings.origin_of(index)
        turns, doubts, ends = turns_on(draft.t.only(is_on_track), sections, single.clear_s, origin, None)
        draft.is_spare[is_on_track[draft.t.stop_train]] &= ~ends
        origins.add(origin)
        headways += [replace(own, calendar=None) for own in turns]
        found += doubts
    return origins, headways, found


def _events(effects: Effects, day: Day) -> Events:
    old, draft = effects.normal.day, effects.draft
    own = np.flatnonzero(draft.row[day.stop] >= 0)
    row = draft.row[day.stop[own]]
    before = 2 * (row - old.timetable.stop_train[row]) - day.is_arrival[own]
    new, moved_s = np.full(old.events, -1), np.zeros(old.events)
    new[before], moved_s[before] = own, draft.moved_s[day.stop[own]]
    is_touched = np.zeros(len(old.timetable.numbers), bool)
    is_touched[old.train[(new < 0) | (moved_s != 0)]] = True
    # A new passing point may be a second call at a station.
    is_touched[
        [train for train in draft.source[day.timetable.stop_train[day.visit > 1]] if train in effects.concerned]
    ] = True
    return Events(old, day, new, moved_s, is_touched)


def _kept_links(normal: Plan, e: Events, kind: Kind, dropped: set[int]) -> tuple[list[Any], list[str]]:
    """Return the connections or headways whose events are left, and the trains of those that a retiming has undone."""
    is_connection, day, links = kind == Kind.CONNECTION, e.day, normal.links
    records = normal.timetable.connections if is_connection else normal.timetable.headways
    kept, undone = [], []
    for row in np.flatnonzero(links.kind == kind).tolist():
        record, old = records[links.owner[row]], np.array([links.source[row], links.target[row]])
        new = e.new[old]
        if new.min() < 0 or links.owner[row] in dropped:
            continue
        if is_connection and (day.timetable.passing[day.stop[new]] > e.old.timetable.passing[e.old.stop[old]]).any():
            continue
        least_s = min(links.minimum_s[row] if is_connection else 0, e.old.gap_s(*old))
        if day.timetable.period_s is None and day.gap_s(*new) < least_s - 1e-6:
            undone.append(" → ".join(map(day.number_at, new)))
        elif e.is_touched[e.old.train[old]].any():
            calls: dict[str, Any] = {}
            for end, event in zip(("feeder", "connector") if is_connection else ("first", "second"), new, strict=True):
                calls |= {end: day.number_at(event), f"{end}_visit": int(day.visit[day.stop[event]])}
            kept.append(replace(record, **calls))
        else:
            kept.append(record)
    return kept, undone


def _about_links(name: str, origin: Origin, connections: list[str], headways: list[str]) -> Iterator[Diagnostic]:
    if undone := [*connections, *headways]:
        cause = Text(
            "In {plan}, the new times no longer allow these connections or orders of trains, so nobody waits for "
            "them: {links}.",
            plan=name,
            links=some(undone),
        )
        yield warning("link-dropped", origin, cause, "Move the other train too, or give the variant as a timetable.")


def _about_duties(name: str, day: Day, units: Relinked, crews: Relinked) -> Iterator[Diagnostic]:
    origin = Origin(day.timetable.file)

    def facts(of: Callable[[Relinked], Any]) -> dict[str, Any]:
        return {"plan": name, "who": units_and_crews(of(units), of(crews))}

    def where(found: list[tuple[Duty, int]]) -> Text:
        ordered = sorted(found, key=lambda own: (day.planned_s[own[1]], isinstance(own[0], Shift)))
        return some(
            dict.fromkeys(
                f"{day.number_at(e)} {day.station_at(e)} {format_clock(day.planned_s[e])}" for _, e in ordered
            )
        )

    if units.turns or crews.turns:
        cause = Text(
            "In {plan}, the next train back is given to {who}, each counted as often as it turns.",
            **facts(lambda own: own.turns),
        )
        if lost := units.tasks_lost + crews.tasks_lost:
            cause += Text(" Left out with the legs that they led to: {tasks}.", tasks=counted(lost, "task"))
        yield info("turns-inferred", origin, cause, "Give a timetable of its own to turn them otherwise.")
    if uncovered := [*units.uncovered, *crews.uncovered]:
        cause = Text(
            "In {plan}, the figures count on {who} being brought to where these trains start: {trains}.",
            trains=where(uncovered),
            **facts(lambda own: len(own.uncovered)),
        )
        yield warning("not-covered", origin, cause, "Provide them, or cancel these trains too.")
    if stranded := [*units.stranded, *crews.stranded]:
        cause = Text(
            "In {plan}, there is no train back for {who} after: {trains}.",
            trains=where(stranded),
            **facts(lambda own: len(own.stranded)),
        )
        yield warning("duty-not-closed", origin, cause, "Plan their way home, or apply the measure to both directions.")
