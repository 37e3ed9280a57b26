"""Derives a station's model from the trains that visit it, and from the conflicts of their routes (appendix A)."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field, ValidationError

from railslack.engine.capacity.station import Period, StationModel, Throat, Tracks
from railslack.engine.clock import format_duration
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, error, info, some, warning
from railslack.engine.settings import Located, Settings
from railslack.engine.text import Text

FREIGHT = ("GV", "SGV", "G", "freight", "cargo")


class ThroatLayout(Settings):
    """The routes at one end of a station."""

    name: str
    neighbours: tuple[str, ...] = Field((), description="For a plan: the next stations on this side")
    conflicts: tuple[tuple[str, str], ...] = Field((), description="Routes that exclude each other")


class StationLayout(Located):
    """What a train list or a plan does not say about a station."""

    version: Literal[1] = 1
    tracks: Tracks | None = None
    waiting_places: Tracks = 10
    period_s: Period | None = None
    entry_s: float = Field(180, ge=2, le=3600, description="Blocking time, where a train has none of its own")
    exit_s: float = Field(120, ge=2, le=3600)
    stand_s: float = Field(300, ge=0, le=3600, description="For a plan: at the platform, to or from the sidings")
    freight: tuple[str, ...] = FREIGHT
    platforms: dict[str, str] = Field({}, description="For a plan: each line's track")
    throat: tuple[ThroatLayout, ...] = Field((), max_length=2)


class Movement(NamedTuple):
    throat: str
    route: str
    blocking_s: float


class Visit(NamedTuple):
    arrival_s: float
    dwell_s: float  # 0 for a train that runs through
    category: str
    track: str | None
    entry: Movement
    exit: Movement


def is_freight(category: str, freight: Sequence[str]) -> bool:
    return category.casefold() in map(str.casefold, freight)


def _variation(values: Sequence[float] | np.ndarray) -> float:
    return float(np.std(values, ddof=1) / np.mean(values)) if len(values) > 1 else 0


def _chained(moves: list[tuple[Movement, str | None]], conflicts: Sequence[tuple[str, str]]) -> dict[str, float]:
    """Return the single channel that stands in for a throat."""
    listed = {frozenset(pair) for pair in conflicts}
    count = Counter((move.route, track) for move, track in moves)

    def exclude(a: str, a_track: str | None, b: str, b_track: str | None) -> bool:
        # Routes such as N-1 and N-2 come from the same line track.
        same_line = [part for part in a.split("-") if part != a_track] == [p for p in b.split("-") if p != b_track]
        same_way = (a.split("-")[0] == a_track) == (b.split("-")[0] == b_track)
        return not listed or (same_line and same_way) or (a_track or a) == (b_track or b) or frozenset((a, b)) in listed

    excluded = {own: sum(n for other, n in count.items() if exclude(*own, *other)) for own in count}
    weight = np.array([excluded[move.route, track] for move, track in moves]) / len(moves) ** 2
    blocking_s = np.array([move.blocking_s for move, _ in moves])
    mean_s, second = weight @ blocking_s, weight @ blocking_s**2
    cv = math.sqrt(max(second / mean_s**2 - 1, 0))
    return {"conflict_share": min(weight.sum(), 1), "service_rate": 60 / mean_s, "service_cv": cv}


def _throat(
    name: str, visits: Sequence[Visit], period_s: float, layout: StationLayout, origin: Origin, found: list[Diagnostic]
) -> Throat:
    moves = [(move, visit.track) for visit in visits for move in (visit.entry, visit.exit) if move.throat == name]
    conflicts = [pair for throat in layout.throat if throat.name == name for pair in throat.conflicts]
    routes = sorted({move.route for move, _ in moves})
    if not conflicts:
        cause = Text(
            "Throat {throat} is rated at its worst, with all routes in conflict: {routes}.",
            throat=name,
            routes=some(routes, 12),
        )
        found.append(warning("conflicts-assumed", origin, cause, "List the conflicts in a layout file."))
    elif unknown := sorted({route for pair in conflicts for route in pair} - set(routes)):
        cause = Text(
            "No train takes {unknown} through throat {throat}; its routes are {routes}.",
            unknown=some(unknown),
            throat=name,
            routes=some(routes, 12),
        )
        found.append(warning("unknown-name", layout.origin_of(0), cause, "Check the names in the conflicts."))
    own = [visit for visit in visits if visit.entry.throat == name]
    stopping = [visit for visit in own if visit.dwell_s]
    times_s = np.sort([visit.arrival_s % period_s for visit in own])
    return Throat(
        name=name,
        trains=len(own),
        turn_share=sum(visit.exit.throat == name for visit in stopping) / len(stopping) if stopping else None,
        through_share=1 - len(stopping) / len(own) if own else 0,
        arrival_cv=_variation(np.diff(times_s, append=times_s[:1] + period_s)),
        **_chained(moves, conflicts),
    )


def station_of(
    name: str, visits: Sequence[Visit], layout: StationLayout, origin: Origin, notes: Sequence[Diagnostic] = ()
) -> StationModel:
    found = [*notes, *layout.diagnostics]

    def refuse(cause: str, fix: str) -> InputError:
        return InputError(*found, error("bad-station", origin, cause, fix))

    stopping = [visit for visit in visits if visit.dwell_s]
    names = list(dict.fromkeys(move.throat for visit in visits for move in (visit.entry, visit.exit)))
    tracks = layout.tracks or len({visit.track for visit in stopping} - {None})
    if not stopping:
        raise refuse(
            Text("No train stops at {station} in this period.", station=name),
            "Rate it as a line, or choose another period.",
        )
    if len(names) > 2:
        raise refuse(
            Text("The trains use {count} throats: {throats}.", count=len(names), throats=some(names)),
            "Group them into two at most.",
        )
    if not tracks:
        raise refuse(
            Text("The number of platform tracks at {station} is not known.", station=name), "Give it with --tracks."
        )
    if any(not visit.dwell_s and visit.entry.throat == visit.exit.throat for visit in visits):
        raise refuse("A train enters and leaves by one throat without stopping.", "Correct its throats or its times.")
    if unknown := [throat.name for throat in layout.throat if throat.conflicts and throat.name not in names]:
        cause = Text(
            "The layout has conflicts for {unknown}, but the trains use {throats}.",
            unknown=some(unknown),
            throats=some(names),
        )
        found.append(warning("unknown-name", layout.origin_of(0), cause, "Use the same names."))
    span_s = float(np.ptp([visit.arrival_s for visit in visits]))
    period_s = layout.period_s or 3600 * (span_s // 3600 + 1)
    if span_s > period_s:
        raise refuse(
            Text("The trains arrive over {span}, more than the period.", span=format_duration(span_s)),
            "Correct period_s.",
        )
    if layout.period_s is None or layout.tracks is None:
        cause = Text(
            "The {count} trains are taken to repeat every {period}, on {tracks} tracks.",
            count=len(visits),
            period=format_duration(period_s),
            tracks=tracks,
        )
        found.append(info("station-assumed", origin, cause, "Set period_s and tracks in a layout file."))
    try:
        station = StationModel(
            name=name,
            period_s=period_s,
            tracks=tracks,
            waiting_places=layout.waiting_places,
            passenger_share=sum(not is_freight(visit.category, layout.freight) for visit in visits) / len(visits),
            dwell_rate=60 * len(stopping) / sum(visit.dwell_s for visit in stopping),
            # Hertel's formula wants the variation of the whole time that a track is held.
            dwell_cv=_variation([v.entry.blocking_s + v.dwell_s + v.exit.blocking_s for v in stopping]),
            throat=tuple(_throat(own, visits, period_s, layout, origin, found) for own in names),
        )
    except ValidationError as problems:
        first = problems.errors()[0]
        cause = Text(
            "The trains give {key} beyond the model's range. {problem}.",
            key=" ".join(map(str, first["loc"])),
            problem=first["msg"],
        )
        raise refuse(cause, "Check their times.") from None
    return station.read_from((origin,), tuple(found))
