"""Takes stretches out of the trains of a periodic plan, and mends the links and duties that used them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from railslack.engine.diagnostics import Origin, counted, info, warning
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Leg, Shift, Train
from railslack.engine.plan.relinking import Piece, duties_of, join_nearest, pieces_of
from railslack.engine.plan.timetable import timetable_of
from railslack.engine.text import Text

# The indices of a first and a last stop.
Span = tuple[int, int]


def with_trains(plan: Plan, trains: Sequence[Train]) -> Plan:
    old = plan.timetable
    new = timetable_of(trains, old.connections, old.headways, old.period_s)
    # Stations that lost their trains stay known, so that a bus can serve them.
    stations = list(dict.fromkeys([*new.stations, *old.stations]))
    return replace(plan, timetable=replace(new, stations=stations, file=old.file, passengers=old.passengers))


def keep_only(plan: Plan, trains: list[Train], kept: dict[str, list[Span]], min_turn_s: float) -> Plan:
    """Cut trains down to these stretches. Units and crews turn where their train now ends."""
    old = plan.day
    new_event = np.full(old.events, -1)
    remaining: list[Train] = []
    events = 0
    for train, start in zip(trains, old.first_event, strict=False):
        for part, (first, last) in enumerate(kept.get(train.number, [(0, len(train.stops) - 1)])):
            stops = list(train.stops[first : last + 1])
            if train.number in kept:
                stops[0] = replace(stops[0], arrival=None, passing=False)
                stops[-1] = replace(stops[-1], departure=None, passing=False)
            remaining.append(replace(train, number=train.number + "'" * part, stops=tuple(stops)))
            new_event[start + 2 * first : start + 2 * last] = events + np.arange(2 * (last - first))
            events += 2 * (last - first)
    changed = with_trains(plan, remaining)
    day = changed.day

    def moved(kind: Kind, records: Sequence[Any], first: str, second: str) -> tuple[Any, ...]:
        links = plan.links.take(np.flatnonzero(plan.links.kind == kind))
        return tuple(
            replace(records[owner], **_call(day, first, source), **_call(day, second, target))
            for owner, source, target in zip(links.owner, new_event[links.source], new_event[links.target], strict=True)
            if source >= 0 and target >= 0
        )

    timetable = replace(
        changed.timetable,
        connections=moved(Kind.CONNECTION, plan.timetable.connections, "feeder", "connector"),
        headways=moved(Kind.HEADWAY, plan.timetable.headways, "first", "second"),
    )
    circulations, turns, loose = _mended(old, day, new_event, plan.circulations, min_turn_s)
    shifts, crew_turns, loose_crews = _mended(old, day, new_event, plan.shifts, min_turn_s)
    notes, origin = list(plan.notes), Origin(plan.timetable.file)
    if turns or crew_turns:
        cause = Text(
            "In {plan}, {units} and {crews} turn onto the next train back.",
            plan=plan.name,
            units=counted(turns, "unit"),
            crews=counted(crew_turns, "crew"),
        )
        notes.append(info("turns-inferred", origin, cause, "Give a timetable of its own to turn them otherwise."))
    if loose or loose_crews:
        cause = Text(
            "In {plan}, {units} and {crews} find no train back.",
            plan=plan.name,
            units=counted(loose, "unit"),
            crews=counted(loose_crews, "crew"),
        )
        notes.append(warning("duty-not-closed", origin, cause, "Apply the measure to both directions."))
    return replace(changed, timetable=timetable, circulations=circulations, shifts=shifts, notes=tuple(notes))


def _call(day: Day, field: str, event: int) -> dict[str, Any]:
    return {field: day.number_at(event), f"{field}_visit": int(day.visit[day.stop[event]])}


def _leg_between(day: Day, leg: Leg, departure: int, arrival: int) -> Leg:
    return replace(
        leg,
        train=day.number_at(departure),
        from_station=day.station_at(departure),
        to_station=day.station_at(arrival),
        from_visit=int(day.visit[day.stop[departure]]),
        to_visit=int(day.visit[day.stop[arrival]]),
    )


def _mended(
    old: Day, day: Day, new_event: np.ndarray, duties: Sequence[Circulation | Shift], min_turn_s: float
) -> tuple[tuple[Any, ...], int, int]:
    """Return the duties, how many turns are new, and how many ends found no train."""
    originals = pieces_of(old, duties)
    pieces: list[Piece] = []
    heads: dict[Piece, Piece] = {}
    tails: dict[Piece, Piece] = {}
    for original in originals:
        events = new_event[original.departure : original.arrival + 1]
        events = events[events >= 0]
        for own in np.split(events, np.flatnonzero(np.diff(day.train[events])) + 1) if len(events) else ():
            piece = Piece(
                _leg_between(day, original.leg, own[0], own[-1]), original.duty, own[0], own[-1], original.tasks
            )
            pieces.append(piece)
            if own[0] == new_event[original.departure]:
                heads[original] = piece
            if own[-1] == new_event[original.arrival]:
                tails[original] = piece
    # Ends that were open in the normal plan stay open.
    open_ends = {tails[piece] for piece in tails if piece.onward is None}
    open_starts = {heads[piece] for piece in heads if not piece.follows}
    for original, tail in tails.items():
        if original.onward in heads:
            tail.lead_to(heads[original.onward])
    ends = [piece for piece in pieces if piece.onward is None and piece not in open_ends]
    starts = [piece for piece in pieces if not piece.follows and piece not in open_starts]
    for piece in starts:
        piece.tasks, piece.leg = (), replace(piece.leg, min_turn_s=None, extra_periods=0)
    lines = day.timetable.lines
    turns = join_nearest(day, ends, starts, min_turn_s, lambda piece: lines[day.train[piece.departure]])
    turns += join_nearest(day, ends, starts, min_turn_s, lambda _: None)
    return tuple(duties_of(pieces)), turns, len(ends) - turns
