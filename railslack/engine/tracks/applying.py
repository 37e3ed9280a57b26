"""Applies a tracks file to a plan, and takes it out again."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railslack.engine.diagnostics import NOWHERE, Diagnostic, Origin, counted, error, info
from railslack.engine.plan.day import Day
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.railway import IN_MEMORY, TrackSettings
from railslack.engine.plan.stations import nearest_stations
from railslack.engine.plan.timetable import Timetable
from railslack.engine.plan.timetable_checks import faults_of, with_both_times
from railslack.engine.text import Text
from railslack.engine.tracks.network import Tracks, tracks_of
from railslack.engine.tracks.passing import with_passing_points, without_passing_points
from railslack.engine.tracks.single import turns_on


def _origin(settings: TrackSettings, entry: int) -> Origin:
    return IN_MEMORY if settings.origin_of(entry) == NOWHERE else settings.origin_of(entry)


def unknown_stations(names: Sequence[str], t: Timetable, origin: Origin) -> list[Diagnostic]:
    known = {*t.stations, *(name for pair in t.railway.neighbours for name in pair), *t.railway.coordinates}
    return [
        error(
            "unknown-station",
            origin,
            Text("The timetable has no station '{station}'.", station=name),
            nearest_stations(name, t),
        )
        for name in dict.fromkeys(names)
        if name not in known
    ]


def no_track(start: str, end: str, origin: Origin) -> Diagnostic:
    cause = Text("No track is known between {start} and {end}.", start=start, end=end)
    return error(
        "no-track", origin, cause, "Name two stations that trains join. `railslack tracks` lists the sections."
    )


def _usable(settings: TrackSettings, t: Timetable) -> tuple[TrackSettings, list[Diagnostic]]:
    """Leave out what names an unknown station, so that the rest can be checked in the same pass."""
    routes, entries = len(settings.route), [*settings.route, *settings.single_track]
    faults = [
        unknown_stations([*own.between, *getattr(own, "via", ())], t, _origin(settings, index))
        for index, own in enumerate(entries)
    ]
    kept = [index for index, own in enumerate(faults) if not own]
    faults.append(unknown_stations(settings.turn_at or (), t, _origin(settings, len(entries))))
    turn_at = settings.turn_at and tuple(own for own in settings.turn_at if not unknown_stations([own], t, NOWHERE))
    usable = settings.model_copy(
        update={
            "turn_at": turn_at,
            "route": tuple(entries[index] for index in kept if index < routes),
            "single_track": tuple(entries[index] for index in kept if index >= routes),
        }
    )
    origins = tuple(_origin(settings, index) for index in (*kept, len(entries)))
    return usable.read_from(origins, settings.diagnostics), [d for own in faults for d in own]


def with_estimates(t: Timetable, tracks: Tracks) -> Timetable:
    """List every station that a sound train passes, marked as an estimate."""
    is_sound = np.ones(len(t.numbers), bool)
    is_sound[list(faults_of(t))] = False
    longer, is_new = with_passing_points(with_both_times(t)[0], tracks, is_sound)
    # What the source left open stays so, for the checks to report.
    longer.arrival_s[~is_new], longer.departure_s[~is_new] = t.arrival_s, t.departure_s
    return replace(longer, stop_line=np.where(is_new, ~longer.stop_line, longer.stop_line))


def as_listed(t: Timetable) -> Timetable:
    """Return the timetable without the passing points and headways that its track settings added."""
    if (settings := t.railway.settings) is None:
        return t
    added = {settings.origin_of(len(settings.route) + index) for index in range(len(settings.single_track))}
    t = without_passing_points(t, t.is_estimated) if t.is_estimated.any() else t
    return replace(t, headways=tuple(own for own in t.headways if own.origin not in added))


def _laid(t: Timetable, given: TrackSettings, date: dt.date | None) -> tuple[Timetable, list[Diagnostic]]:
    settings, found = _usable(given, t)
    t = replace(t, railway=replace(t.railway, settings=settings))
    found += settings.diagnostics
    if not (settings.route or settings.single_track or settings.share_sections) or not len(t.station):
        return t, found
    tracks = tracks_of(t)
    found += tracks.diagnostics
    if not (settings.single_track or settings.share_sections):
        return t, found
    longer, headways = with_estimates(t, tracks), list(t.headways)
    on_track = longer.only(is_on_track := tracks.on_track(t))
    is_needed = ~longer.is_estimated | settings.share_sections
    concerned = set(tracks.run_s) if settings.share_sections else set()
    for index, single in enumerate(settings.single_track, len(settings.route)):
        if not (sections := tracks.between(*single.between)):
            unjoined = no_track(*single.between, settings.origin_of(index))
            found = [d for d in found if (d.code, d.place) != ("route-unused", unjoined.place)] + [unjoined]
            continue
        turns, doubts, ends = turns_on(on_track, sections, single.clear_s, settings.origin_of(index), date)
        headways += turns
        found += doubts
        is_needed[is_on_track[longer.stop_train]] |= ends
        concerned |= sections
    found += tracks.doubts(concerned)
    # Headways count visits, so a train keeps all its passings of a station or none.
    call = longer.stop_train * len(longer.stations) + longer.station
    is_needed |= np.isin(call, call[is_needed & longer.is_estimated])
    return replace(without_passing_points(longer, ~is_needed), headways=tuple(headways)), found


def _about_estimates(day: Day) -> list[Diagnostic]:
    t = day.timetable
    if not t.is_estimated.any():
        return []
    cause = Text(
        "Passing times are estimated at {points} of {trains}. Delay rules still see each train as its source lists it.",
        points=counted(int(t.is_estimated.sum()), "point"),
        trains=counted(len(np.unique(t.stop_train[t.is_estimated])), "train"),
    )
    fix = "`railslack tracks --between` shows them. A section counts as one track each way."
    return [info("passing-estimated", Origin(t.file), cause, fix)]


def on_tracks(plans: Sequence[Plan], settings: TrackSettings) -> list[Plan]:
    """Apply the settings once for plans that share their timetable and their day."""
    date = plans[0].day.date
    t, found = _laid(as_listed(plans[0].timetable), settings, date)
    day = Day(t, date)
    found += _about_estimates(day)
    t = replace(t, railway=replace(t.railway, settings_notes=tuple(found)))
    changed = []
    for plan in plans:
        notes = [own for own in plan.notes if own not in plan.timetable.railway.settings_notes]
        changed.append(replace(plan, timetable=t, notes=(*notes, *found)))
        vars(changed[-1])["day"] = day  # the days of the new headways must not change which is the busiest
    return changed


def with_tracks(plan: Plan, settings: TrackSettings) -> Plan:
    """Put a plan on its railway: routes are decided, trains take turns on single track, and may share sections.

    Args:
        plan: A plan, from `read_plan` or `Plan.build`.
        settings: From `read_tracks`. They replace any that the plan has.

    Returns:
        A new plan, for every analysis. An unknown station is an error among its `diagnostics`.

    Raises:
        InputError: The plan is beyond one of the `limits`.

    >>> import railslack as rs
    >>> out = rs.Train("1", [rs.Stop("Aue", departure="7:00"), rs.Stop("Berg", arrival="7:30")])
    >>> back = rs.Train("2", [rs.Stop("Berg", departure="7:32"), rs.Stop("Aue", arrival="8:02")])
    >>> settings = rs.TrackSettings(single_track=[{"between": ("Aue", "Berg")}])
    >>> rs.check(rs.with_tracks(rs.Plan.build([out, back]), settings)).links["headway"]
    1
    """
    return on_tracks([plan], settings)[0]


def without_tracks(plan: Plan) -> Plan:
    """Return the plan as it was before `with_tracks`."""
    railway = plan.timetable.railway
    t = replace(as_listed(plan.timetable), railway=replace(railway, settings=None, settings_notes=()))
    return replace(plan, timetable=t, notes=tuple(own for own in plan.notes if own not in railway.settings_notes))
