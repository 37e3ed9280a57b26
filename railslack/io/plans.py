"""Puts a plan together from its files."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from pathlib import PurePath
from typing import Any, TypeVar

from railslack.engine.collector import collector_paused
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, Severity, error, info, is_loss, some, warning
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.railway import TrackSettings
from railslack.engine.progress import stage
from railslack.engine.text import Text
from railslack.io import formats
from railslack.io.assembly import plan as assembly
from railslack.io.contents import TOLERANCE_S, Contents, ReadOptions, Request, Role
from railslack.io.files.folder import holds_files
from railslack.io.files.source import PathLike, Source, as_source, being_read, decoded_together
from railslack.io.files.values import parse_date
from railslack.io.settings.tracks import read_tracks

_T = TypeVar("_T")
File = PathLike | Source
_DUTY_ROLES: tuple[Role, Role] = ("vehicles", "crew")


def read_plan(
    timetable: File,
    vehicles: File | None = None,
    crew: File | None = None,
    date: dt.date | str | None = None,
    *,
    infer_turns: bool = False,
    min_turn_s: float = 180,
    period_s: float | None = None,
    time_unit_s: float | None = None,
    as_given: bool = False,
    variant_of: File | None = None,
    modes: Sequence[str] = (),
    columns: File | None = None,
    tolerance_s: float = TOLERANCE_S,
    encoding: str | None = None,
    strict: bool = False,
    tracks: File | TrackSettings | None = None,
    share_sections: bool = False,
) -> Plan:
    """Read a timetable with its circulations and shifts. Formats are recognised by their content.

    Args:
        timetable: A file, folder or archive. It may hold circulations and shifts too.
        vehicles: The circulations, in place of any that the timetable holds.
        crew: The shifts, in place of any that the timetable holds.
        date: The operating day, as a date or as "2026-03-02". Without one, the busiest day is analysed.
        infer_turns: Guess the turns of trains that have no circulation.
        min_turn_s: The shortest turn that is guessed, in seconds.
        period_s: LinTim: the period in seconds, where no Config gives one.
        time_unit_s: LinTim: the seconds in one unit of its times. A minute, unless its Config says otherwise.
        as_given: LinTim: count every row as one precedence, whatever its type.
        variant_of: LinTim: the normal plan's folder, so that a raised bound does not put a train off by a period.
        modes: GTFS, NeTEx and railML: keep only these modes, such as "rail". All, if none is named.
        columns: Tables: a TOML file that maps their headers and sheets.
        tolerance_s: Tables: how far a duty's times may lie from the timetable's, in seconds.
        encoding: The code page of files that are not UTF-8.
        strict: Make an error of every train, link or leg that would otherwise be left out with a warning.
        tracks: A tracks file, or what `read_tracks` made of one: routes, single track, and where trains can turn.
        share_sections: Let trains list the stations that they pass, so that headways and line capacity count them.

    Returns:
        The plan. Its faults stay with it: `check` lists them, and an analysis refuses a plan with errors.

    Raises:
        InputError: A file cannot be read at all, or the date or an option makes no sense.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> plan = rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml", demo / "crew.xml")
    >>> len(plan.shifts)
    36
    """
    return read_variants(
        timetable,
        vehicles,
        [] if crew is None else [crew],
        date,
        infer_turns=infer_turns,
        min_turn_s=min_turn_s,
        period_s=period_s,
        time_unit_s=time_unit_s,
        as_given=as_given,
        variant_of=variant_of,
        modes=modes,
        columns=columns,
        tolerance_s=tolerance_s,
        encoding=encoding,
        strict=strict,
        tracks=tracks,
        share_sections=share_sections,
    )[0]


@collector_paused()
@stage(Text("Loading the plan"))
def read_variants(
    timetable: File,
    vehicles: File | list[File] | None = None,
    crews: Sequence[File] = (),
    date: dt.date | str | None = None,
    *,
    infer_turns: bool = False,
    min_turn_s: float = 180,
    tracks: File | TrackSettings | None = None,
    share_sections: bool = False,
    **options: Any,
) -> list[Plan]:
    """Read one plan per crew file. They share the timetable and the day, and the circulations unless given a list."""
    if isinstance(vehicles, list) and len(vehicles) != max(len(crews), 1):
        raise ValueError(Text("Give one file of circulations, or one for each crew file."))
    failures: list[Diagnostic] = []

    def attempt(read: Callable[..., _T], *arguments: object) -> _T | None:
        # One unreadable file must not hide what is wrong with the others.
        try:
            return read(*arguments)
        except InputError as failure:
            failures.extend(failure.diagnostics)
            return None

    reading = ReadOptions(date=attempt(as_date, date), **options)
    main, crew_files = as_source(timetable), [as_source(crew) for crew in crews]
    vehicle_files = [as_source(v) for v in (vehicles if isinstance(vehicles, list) else [vehicles]) if v is not None]
    files = [main, *vehicle_files, *crew_files]
    with decoded_together([*files, reading.columns], reading.encoding):
        contents = attempt(_contents, main, Request("timetable", reading))
        t = contents.timetable if contents else None
        fleets = [attempt(_duties, source, Request("vehicles", reading, t)) or () for source in vehicle_files]
        rosters = [attempt(_duties, source, Request("crew", reading, t)) or () for source in crew_files]
        settings = attempt(track_settings, tracks, share_sections)
        main.found += _unused_mapping(reading, files) if contents else ()
    if contents is None or t is None:
        raise InputError(*failures, *(d for source in files[1:] for d in source.found))

    fleets, shifts = fleets or [contents.circulations], rosters or [contents.shifts]
    t = assembly.with_late_trains(t, [duty for duties in (*fleets, *shifts) for duty in duties], main.found)
    # The reference's days help to choose the day.
    unit_days, crew_days = (tuple(map(assembly.record_of, duties[0])) for duties in (fleets, shifts))
    bare = Plan(t, unit_days, crew_days, reading.date, PurePath(main.name).name)
    fit = partial(assembly.fitted, tolerance_s=reading.tolerance_s)
    plans: list[Plan] = []
    for fleet, vehicle_file in zip_longest(fleets, vehicle_files):
        base = _on_its_day(bare, circulations=fit(fleet, bare, found=(vehicle_file or main).found))
        own_shifts = () if crew_files else fit(contents.shifts, base, found=main.found)
        notes = [*main.found, *(vehicle_file.found if vehicle_file else ())]
        notes += _replaced(main, vehicle_file, contents.circulations, Text("circulations")) if vehicle_file else ()
        base = _on_its_day(base, notes=tuple(notes), shifts=base.shifts if crew_files else own_shifts)
        plans.append(base.with_inferred_turns(min_turn_s) if infer_turns else base)
        if len(fleets) > 1:
            vars(bare)["day"] = plans[0].day  # all variants are set on the reference's day
    if crew_files:
        bases = plans if len(plans) > 1 else plans * len(crew_files)
        plans = [
            base.with_crew(
                fit(roster, base, found=source.found),
                name,
                source.found + _replaced(main, source, contents.shifts, Text("shifts")),
            )
            for base, source, roster, name in zip(
                bases, crew_files, rosters, _variant_names(crew_files, vehicle_files), strict=True
            )
        ]
    plans = _on_tracks(plans, settings, is_variant=reading.variant_of is not None) if settings else plans
    plans = list(map(_refusing, plans)) if reading.strict else plans
    if failures:
        raise InputError(*failures, *(d for plan in plans for d in plan.diagnostics))
    return plans


def track_settings(tracks: File | TrackSettings | None, share_sections: bool) -> TrackSettings | None:
    if tracks is None:
        return TrackSettings(share_sections=True) if share_sections else None
    settings = tracks if isinstance(tracks, TrackSettings) else read_tracks(tracks)
    return settings.model_copy(update={"share_sections": True}) if share_sections else settings


def _on_tracks(plans: list[Plan], settings: TrackSettings, *, is_variant: bool) -> list[Plan]:
    from railslack.engine.tracks.applying import on_tracks

    plans = on_tracks(plans, settings)
    # A replacement timetable may well lack a station or a track that the normal one has.
    lacking = [
        d for d in plans[0].timetable.railway.settings_notes if is_variant and d.code in ("unknown-station", "no-track")
    ]
    return [
        _on_its_day(plan, notes=tuple(replace(d, severity=Severity.WARNING) if d in lacking else d for d in plan.notes))
        for plan in plans
    ]


def _variant_names(crews: Sequence[Source], vehicles: Sequence[Source]) -> list[str]:
    """Name a variant by its crew file, with the folder or the vehicles where that does not tell it from another."""

    def short(sources: Sequence[Source]) -> list[str]:
        names = [PurePath(source.name).name for source in sources]
        return [name if names.count(name) == 1 else own.name for name, own in zip(names, sources, strict=True)]

    names = short(crews)
    if len(vehicles) < 2:
        return names
    return [
        name if names.count(name) == 1 else f"{PurePath(name).name} + {units}"
        for name, units in zip(names, short(vehicles), strict=True)
    ]


def _refusing(plan: Plan) -> Plan:
    def as_errors(notes: Sequence[Diagnostic]) -> tuple[Diagnostic, ...]:
        return tuple(replace(d, severity=Severity.ERROR) if is_loss(d) else d for d in notes)

    return _on_its_day(plan, notes=as_errors(plan.notes), crew_notes=as_errors(plan.crew_notes))


def _on_its_day(plan: Plan, **changes: Any) -> Plan:
    """Change a plan, but keep the day that its duties have been matched to, if one has been worked out."""
    changed = replace(plan, **changes)
    if "day" in vars(plan):
        vars(changed)["day"] = plan.day
    return changed


def _unused_mapping(reading: ReadOptions, files: list[Source]) -> list[Diagnostic]:
    if reading.columns is None or any(map(holds_files, files)):
        return []
    from railslack.io.formats.sheets.mapping import Mapping

    if not (unused := Mapping(reading.columns).files_not_among([source.name for source in files])):
        return []
    cause = Text("The mapping's entries for {files} are not used, since no such file is read here.", files=some(unused))
    fix = "If the file has another name now, correct or remove `file` in the mapping."
    return [warning("rule-matches-nothing", as_source(reading.columns).at(None), cause, fix)]


def _contents(source: Source, request: Request) -> Contents:
    with being_read(source):
        return assembly.settled(formats.read(source, request), source.found, request.options.date)


def _duties(source: Source, request: Request) -> Sequence[assembly.Stated]:
    contents = _contents(source, request)
    if contents.timetable is None:
        return contents.shifts if request.role == "crew" else contents.circulations
    if not (duties := contents.shifts if request.role == "crew" else contents.circulations):
        raise formats.wrong_kind(source, request.role)
    is_other = request.timetable is not None and request.timetable.file != contents.timetable.file
    return (
        assembly.by_set_and_time(contents)
        if request.role == "crew" and contents.names_are_made_up and is_other
        else duties
    )


def as_date(date: dt.date | str | None) -> dt.date | None:
    try:
        return (
            parse_date(date.strip())
            if isinstance(date, str)
            else date.date()
            if isinstance(date, dt.datetime)
            else date
        )
    except ValueError as problem:
        raise InputError(
            error("bad-value", NOWHERE, Text("The date {problem}.", problem=problem), "Write YYYY-MM-DD.")
        ) from None


def _replaced(main: Source, other: Source, own: Sequence[object], what: str) -> list[Diagnostic]:
    if not own:
        return []
    cause = Text("The {duties} in this file are set aside for those in {file}.", duties=what, file=other.name)
    return [info("duties-replaced", main.at(None), cause, "Leave out the other file to use these.")]


def with_duties(
    plan: Plan, vehicles: File | None, crew: File | None, beside: Sequence[File] = (), **options: Any
) -> Plan:
    """Add circulations and shifts to a plan whose timetable came from elsewhere, perhaps from the files `beside`."""
    reading, sources = ReadOptions(**options), [None if file is None else as_source(file) for file in (vehicles, crew)]
    with decoded_together([*sources, reading.columns, *beside], reading.encoding):
        units, shifts = (
            _duties(source, Request(role, reading, plan.timetable)) if source else ()
            for source, role in zip(sources, _DUTY_ROLES, strict=True)
        )
    found: list[Diagnostic] = []
    if (
        t := assembly.with_late_trains(plan.timetable, [*(units or plan.circulations), *shifts], found)
    ) is not plan.timetable:
        plan = replace(plan, timetable=t, notes=(*plan.notes, *found))
    if source := sources[0]:
        circulations = assembly.fitted(units, plan, reading.tolerance_s, source.found)
        plan = replace(plan, circulations=circulations, notes=(*plan.notes, *source.found))
    if source := sources[1]:
        plan = plan.with_crew(assembly.fitted(shifts, plan, reading.tolerance_s, source.found), notes=source.found)
    return _refusing(plan) if reading.strict else plan
