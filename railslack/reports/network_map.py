"""What all maps share: the tracks of a plan, the places of its stations, and the layers that `map.js` draws."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from railslack.engine.diagnostics import InputError, some
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.railway import Railway
from railslack.engine.tracks.applying import as_listed
from railslack.engine.tracks.layout import Layout, laid_out, schematic_of, short_cuts
from railslack.engine.tracks.network import Section, Tracks, tracks_of
from railslack.engine.tracks.pieces import Pieces, pieces_of
from railslack.reports import drawing as d
from railslack.reports.page import Json, Map, View
from railslack.reports.words import Words

Ends = tuple[str, str]

_MOST_SECTIONS = 8000
_CROWDED = range(20, 2000)  # stations: a map of so many also comes as a schematic, which has room for their names
_ACROSS = 30_000  # places are whole numbers up to this


@dataclass(frozen=True, eq=False)
class Traced:
    """The tracks under a plan, and its runs on them. Where there are none, `why_not` says so."""

    plan: Plan
    tracks: Tracks | None
    pieces: Pieces
    why_not: str = ""


def traced(plan: Plan, derive: Callable[[], Tracks] | None = None) -> Traced:
    try:
        tracks = derive() if derive else tracks_of(as_listed(plan.timetable))
    except InputError as refusal:
        return Traced(plan, None, pieces_of(plan.day, None), refusal.diagnostics[0].cause)
    if not tracks.run_s:
        return Traced(plan, None, pieces_of(plan.day, None), "No train runs from one station to another.")
    return Traced(plan, tracks, pieces_of(plan.day, tracks))


def all_traced(plans: Mapping[str, Plan]) -> dict[str, Traced]:
    """Plans with the same trains and stops share the first one's tracks, so that a retimed train keeps its way."""
    found: dict[str, Traced] = {}
    for name, plan in plans.items():
        alike = next((own for own in found.values() if _has_same_stops(own.plan, plan)), None)
        found[name] = Traced(plan, alike.tracks, alike.pieces, alike.why_not) if alike else traced(plan)
    return found


def _has_same_stops(one: Plan, other: Plan) -> bool:
    a, b = one.day.timetable, other.day.timetable
    is_alike = (a.numbers, a.stations, a.railway.settings) == (b.numbers, b.stations, b.railway.settings)
    return is_alike and np.array_equal(a.first_stop, b.first_stop) and np.array_equal(a.station, b.station)


def no_map(w: Words, title: str, why_not: str) -> Map:
    said = w("There is no map, since the tracks could not be inferred: {why}", why=w(why_not))
    return Map("map", title, "", {}, [], left_out=said)


def style(name: str, colour: str, width: float = 4, **more: Any) -> Json:
    """An entry of the legend. `width` is in pixels; `dash` breaks a line, and `shape` is that of a mark."""
    return {"name": name, "colour": colour, "width": width, **more}


@dataclass(frozen=True)
class Fact:
    """A line of the hover text, with a value for each item of its layer. NaN and "" are not shown."""

    name: str
    values: Sequence[Any] | np.ndarray
    unit: str = ""
    digits: int = 0
    signed: bool = False

    def of(self, rows: list[int]) -> Json:
        if isinstance(self.values, np.ndarray):
            values = d.rounded(self.values[rows], self.digits)
        else:
            values = [self.values[row] for row in rows]
        return {"name": self.name, "values": values, "unit": self.unit, "digits": self.digits, "signed": self.signed}


class Sheet:
    """The stations and sections that the views of one map are drawn on. Names stay plain text throughout."""

    def __init__(
        self,
        w: Words,
        railway: Railway,
        trains: Mapping[Ends, float],
        tracks: Tracks | None,
        links: Iterable[Ends] = (),
    ) -> None:
        """`trains` decide which sections a huge network keeps. `links` are no tracks, but their ends need a place."""
        self._w, self._tracks = w, tracks
        load = Counter[Ends]()
        for (a, b), count in trains.items():
            if a != b:
                load[(a, b) if a < b else (b, a)] += count  # type: ignore[assignment]
        self._all = len(load)
        kept = sorted(load, key=lambda ends: (-load[ends], ends))[:_MOST_SECTIONS]
        run_s = {ends: tracks.run_s.get(Section(ends), inf) if tracks else inf for ends in kept}
        on_track = {name for ends in load for name in ends}
        run_s |= {ends: inf for ends in links if ends[0] != ends[1] and not on_track.issuperset(ends)}
        self._short_cuts = short_cuts({ends: load[ends] for ends in kept})
        self._run_s = {ends: own for ends, own in run_s.items() if ends not in self._short_cuts}
        self._layout = laid_out(self._run_s, railway)
        self._index_of = {name: index for index, name in enumerate(self._layout.stations)}
        self._sections = sorted((self._index_of[a], self._index_of[b]) for a, b in kept)

    def _layer(
        self, kind: str, title: str, styles: list[Json], of: Any, facts: Sequence[Fact], rows: list[int]
    ) -> Json:
        classes = [] if of is None else np.asarray(of, int)[rows].tolist()
        return {"kind": kind, "title": title, "styles": styles, "of": classes, "facts": [f.of(rows) for f in facts]}

    def lines(
        self,
        kind: str,
        ends: Sequence[Ends],
        styles: list[Json],
        of: Any = None,
        facts: Sequence[Fact] = (),
        title: str = "",
    ) -> Json:
        """Return a layer of lines, each in the style that `of` gives, or in the first.

        A "side" lies right of the track as its trains run, a "band" on the track, and an "arc" swings clear of it.
        """
        at = self._index_of
        rows = [row for row, (a, b) in enumerate(ends) if a != b and a in at and b in at]
        places = {"from": [at[ends[row][0]] for row in rows], "to": [at[ends[row][1]] for row in rows]}
        return self._layer(kind, title, styles, of, facts, rows) | places

    def marks(
        self,
        stations: Sequence[str],
        styles: list[Json],
        of: Any = None,
        facts: Sequence[Fact] = (),
        title: str = "",
        size: np.ndarray | None = None,
    ) -> Json:
        """Return a layer of marks. `size` runs from 0 to 1. Where room is short, those that come first are shown."""
        rows = [row for row, name in enumerate(stations) if name in self._index_of]
        layer = self._layer("mark", title, styles, of, facts, rows) | {
            "at": [self._index_of[stations[r]] for r in rows]
        }
        return layer if size is None else layer | {"size": d.rounded(100 * np.nan_to_num(size[rows]), 0)}

    def _about_places(self) -> str:
        w, layout = self._w, self._layout
        said = {
            "coordinates": w("Stations are at their coordinates, joined by straight lines; north is up."),
            "canvas": w("Stations are where the Netzgrafik draws them; the map is not to scale."),
            "schematic": w("This is a schematic, for lack of coordinates: directions and distances mean nothing."),
        }[layout.kind]
        if missing := [name for name in layout.guessed if name not in layout.misplaced]:
            said += " " + w("These have no place of their own, so it is guessed: {names}.", names=some(missing))
        if layout.misplaced:
            said += " " + w(
                "The coordinates of these cannot be right, so their place is guessed: {names}.",
                names=some(layout.misplaced),
            )
        return said

    def _drawing(self, layout: Layout) -> Json:
        w, places, at, is_true = self._w, layout.places, self._index_of, layout.kind == "coordinates"
        unit = max(np.ptp(places.real), np.ptp(places.imag), 1e-9) / _ACROSS
        return {
            "name": w("to scale") if is_true else w("schematic"),
            "x": d.rounded((places.real - places.real.min()) / unit, 0),
            "y": d.rounded((places.imag.max() - places.imag) / unit, 0),
            "guessed": [at[name] for name in layout.guessed],
            "curved": sorted([at[a], at[b]] for a, b in self._short_cuts if layout.kind == "schematic"),
            "metres": unit if is_true else None,
        }

    def map(self, title: str, lead: str, views: list[View], selectors: Sequence[str] = (), left_out: str = "") -> Map:
        w, layout = self._w, self._layout
        drawings = [self._drawing(layout)]
        if layout.kind == "coordinates" and len(layout.stations) in _CROWDED:
            drawings.append(self._drawing(schematic_of(self._run_s, layout)))
        sheet = {
            "names": layout.stations,
            "from": [a for a, _ in self._sections],
            "to": [b for _, b in self._sections],
            "drawings": drawings,
            "words": {
                "drawing": w("Drawing"),
                "in": w("Zoom in"),
                "out": w("Zoom out"),
                "all": w("Whole network"),
                "thinned": w("Names and stations without room are left out; zoom in to see them."),
            },
        }
        notes = [left_out]
        if self._all > len(self._sections):
            shown, whole = w.number(len(self._sections)), w.number(self._all)
            notes.append(w("Map: the {shown} busiest of {all} sections.", shown=shown, all=whole))
        said = [lead, self._about_places()]
        if len(drawings) > 1:
            said.append(w("The schematic drawing has more room, but its directions and distances mean nothing."))
        if self._short_cuts and layout.kind == "schematic":
            said.append(w("A thin curve is a way that few trains take."))
        if self._tracks and self._tracks.open_routes:
            said.append(w("The way of some trains is a guess; the command “railslack tracks” lists them."))
        return Map("map", title, " ".join(said), sheet, views, selectors, left_out=" ".join(filter(None, notes)))


def trains_on(pieces: Pieces, marked: np.ndarray | None = None) -> dict[Ends, int]:
    """Count the pieces on the tracks by section and direction: all of them, or the marked ones."""
    rows = pieces.on_track if marked is None else pieces.on_track & marked
    counts = np.bincount(pieces.section[rows], minlength=len(pieces.sections)).tolist()
    return {ends: count for ends, count in zip(pieces.sections, counts, strict=True) if count and ends[0] != ends[1]}
