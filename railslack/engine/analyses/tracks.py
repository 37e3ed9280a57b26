"""Shows the sections of a plan's railway, and the trains that run over them."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np
import polars as pl
from pydantic import PrivateAttr, model_serializer

from railslack.engine.analyses.check import Summary
from railslack.engine.collector import collector_paused
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, counted, in_reading_order, raise_on_errors
from railslack.engine.display import Shown
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.timetable import Timetable
from railslack.engine.progress import stage
from railslack.engine.text import Sentence, Text
from railslack.engine.tracks.applying import as_listed, no_track, unknown_stations, with_estimates
from railslack.engine.tracks.network import Basis, OpenRoute, Section, Tracks, tracks_of
from railslack.engine.tracks.stretches import passages

_EVIDENCE: dict[Basis, Text] = {
    "settings": Text("the tracks file"),
    "passing points": Text("passing points"),
    "shapes": Text("shapes"),
    "infrastructure": Text("infrastructure"),
    "coordinates": Text("coordinates"),
    "running times": Text("running times"),
}


class TrackSection(Summary):
    """In JSON and in tables its ends are called `from` and `to`."""

    from_station: str
    to_station: str
    trains: int  # of the day, in both directions
    forward: int
    backward: int
    listing_both: int  # the trains whose source lists both ends; the others are inferred
    run_s: float  # a usual running time
    single_track: bool
    basis: Basis  # the best evidence for it

    @model_serializer(mode="wrap")
    def _with_short_keys(self, as_usual: Any) -> Any:
        short = {"from_station": "from", "to_station": "to"}
        return {short.get(key, key): value for key, value in as_usual(self).items()}


class TrackPassage(Summary):
    """A train's unbroken way over the track. Times are in seconds of the operating day."""

    train: str
    line: str
    entry_station: str
    entry_s: float
    entry_estimated: bool
    exit_station: str
    exit_s: float
    exit_estimated: bool


class UnclearRoute(Summary):
    """A run that may take any of several ways."""

    between: tuple[str, str]
    trains: int  # of all days
    ways: list[list[str]]  # the stations on each plausible way; the first is taken
    settings: list[str]  # for each way, the lines of a tracks file that choose it


class TrackMap(Summary, Shown):
    """The sections of the railway, and the day's trains on each."""

    name: str
    date: dt.date | None
    verdict: Sentence
    between: tuple[str, str] | None
    trains: int  # of the day; with `between`, those that run over any part of that track
    evidence: list[Sentence]
    sections: list[TrackSection]
    passages: list[TrackPassage]  # only with `between`
    unclear_routes: list[UnclearRoute]
    stations: list[str]
    diagnostics: list[Diagnostic]
    _plan: Plan = PrivateAttr()

    @property
    def plan(self) -> Plan:
        return self._plan

    @cached_property
    def table(self) -> pl.DataFrame:
        return pl.DataFrame([section.model_dump() for section in self.sections])


def _along_lines(trains: Mapping[Section, int], start: str | None) -> Iterator[tuple[str, str]]:
    """Follow the busiest line from an end or from `start`, and then each branch, so that the list reads like a map."""
    onward: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for (a, b), count in trains.items():
        onward[a][b] = onward[b][a] = count
    for first in sorted(
        onward, key=lambda name: (name != start, len(onward[name]) != 1, -max(onward[name].values()), name)
    ):
        reached = [first]
        for here in reached:
            while onward[here]:
                _, there = min((-count, name) for name, count in onward[here].items())
                del onward[here][there], onward[there][here]
                yield here, there
                reached += [here, there]
                here = there


def _sections(t: Timetable, network: Tracks, shown: set[Section], first: str | None) -> list[TrackSection]:
    settings = t.railway.settings
    single = {own for entry in (settings.single_track if settings else ()) for own in network.between(*entry.between)}
    runs = pl.DataFrame(
        {
            "start": np.roll(t.station, 1),
            "end": t.station,
            "train": t.stop_train,
            "is_listed": ~t.is_estimated & ~np.roll(t.is_estimated, 1),
        }
    ).filter(~t.is_first)
    grouped = runs.group_by("start", "end").agg("train", listing=pl.col("train").filter("is_listed"))
    over = {(t.stations[a], t.stations[b]): (set(own), set(listing)) for a, b, own, listing in grouped.iter_rows()}
    sections = []
    load = {own: sum(len(over[way][0]) for way in permutations(own) if way in over) for own in shown}
    for start, end in _along_lines(load, first):
        (forward, listing), (backward, listing_back) = (
            over.get(way, (set(), set())) for way in ((start, end), (end, start))
        )
        sections.append(
            TrackSection(
                from_station=start,
                to_station=end,
                trains=len(forward | backward),
                forward=len(forward),
                backward=len(backward),
                listing_both=len(listing | listing_back),
                run_s=round(network.run_s[Section((start, end))]),
                single_track=Section((start, end)) in single,
                basis=network.basis[Section((start, end))],
            )
        )
    return sections


def _passages(t: Timetable, sections: Collection[Section]) -> list[TrackPassage]:
    found = [
        TrackPassage(
            train=t.numbers[train],
            line=t.lines[train],
            entry_station=t.stations[t.station[first]],
            entry_s=t.departure_s[first],
            entry_estimated=bool(t.is_estimated[first]),
            exit_station=t.stations[t.station[last]],
            exit_s=t.arrival_s[last],
            exit_estimated=bool(t.is_estimated[last]),
        )
        for train, first, last in passages(t, sections)
    ]
    return sorted(found, key=lambda own: (own.entry_s, own.train))


def _unclear(route: OpenRoute) -> UnclearRoute:
    def setting(key: str, names: Sequence[str]) -> str:
        return " = ".join([key, json.dumps(names, ensure_ascii=False)])

    ways = [list(route.via), list(route.other_via)]
    settings = ["\n".join(["[[route]]", setting("between", route.between), setting("via", way)]) for way in ways]
    return UnclearRoute(between=route.between, trains=route.trains, ways=ways, settings=settings)


def _verdict(
    sections: list[TrackSection], over: list[TrackPassage], between: tuple[str, str] | None, stations: int
) -> Text:
    if between is None:
        return Text(
            "The railway has {sections} between {stations}.",
            sections=counted(len(sections), "section"),
            stations=counted(stations, "station"),
        )
    trains = {own.train for own in over}
    whole = {own.train for own in over if {own.entry_station, own.exit_station} == set(between)}
    return Text(
        "The track between {start} and {end} has {sections} and carries {trains}, {whole:,} of them all the way.",
        start=between[0],
        end=between[1],
        sections=counted(len(sections), "section"),
        trains=counted(len(trains), "train"),
        whole=len(whole),
    )


@collector_paused()
@stage(Text("Mapping the tracks"))
def tracks(plan: Plan, between: tuple[str, str] | None = None) -> TrackMap:
    """Derive the sections of a plan's railway, and count the day's trains over each, whether they list it or not.

    Args:
        plan: A plan, from `read_plan` or `Plan.build`. Its track settings decide routes and mark single track.
        between: Two stations, to show only the track between them, and each train on it.

    Returns:
        The `sections`, also as a `table`; the `stations`, by the names that measures and rules take; the
        `unclear_routes`; and with `between` the `passages`, with times in seconds and whether they are estimates.

    Raises:
        InputError: The plan has errors, a station is unknown, or no track joins the two.

    >>> import railslack as rs
    >>> stops = [rs.Stop("Aue", departure="7:00"), rs.Stop("Berg", "7:05", "7:06"), rs.Stop("Celle", arrival="7:11")]
    >>> express = rs.Train("2", [rs.Stop("Aue", departure="7:30"), rs.Stop("Celle", arrival="7:38")])
    >>> result = rs.tracks(rs.Plan.build([rs.Train("1", stops), express]))
    >>> [(own.from_station, own.to_station, own.trains) for own in result.sections]
    [('Aue', 'Berg', 2), ('Berg', 'Celle', 2)]
    """
    origin = Origin(plan.timetable.file)
    found = [*plan.diagnostics, *unknown_stations(between or (), plan.timetable, origin)]
    raise_on_errors(found)
    network = tracks_of(as_listed(plan.timetable))
    shown = network.between(*between) if between else set(network.run_s)
    if between and not shown:
        raise InputError(*found, no_track(*between, origin))
    t = as_listed(plan.day.timetable)
    t = with_estimates(t.only(network.on_track(t)), network)
    bases = {network.basis[own] for own in shown}
    sections = _sections(t, network, shown, between[0] if between else None)
    over = _passages(t, shown) if between else []
    # A station whose trains were all left out is still a name of the timetable, but of no section.
    stations = sorted({*plan.timetable.stations, *(name for own in network.run_s for name in own)})
    result = TrackMap(
        name=plan.name,
        date=plan.calendar_date,
        verdict=_verdict(sections, over, between, len(stations)),
        between=between,
        trains=len({own.train for own in over}) if between else len(t.numbers),
        evidence=[name for basis, name in _EVIDENCE.items() if basis in bases],
        sections=sections,
        passages=over,
        unclear_routes=[_unclear(own) for own in network.open_routes if not own.at_stake.isdisjoint(shown)],
        stations=stations,
        diagnostics=in_reading_order([*found, *network.diagnostics, *network.doubts(shown)]),
    )
    result._plan = plan
    return result
