"""The train graph around the works, before and after."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from railslack.engine.analyses.replacement import Replacement
from railslack.engine.clock import DAY_S
from railslack.engine.plan.timetable import Timetable
from railslack.engine.tracks.network import Section, Tracks
from railslack.engine.tracks.passing import with_passing_points
from railslack.engine.tracks.stretches import passages
from railslack.engine.works.draft import as_planned
from railslack.engine.works.effects import Site
from railslack.reports import drawing as d
from railslack.reports.page import Chart, Json, View
from railslack.reports.routes import spaced
from railslack.reports.words import Words

_STATIONS_BESIDE, _MOST_STATIONS, _MOST_RUNS, _MOST_SITES, _HOURS_IN_VIEW = 5, 40, 8000, 4, 6


def _corridor(t: Timetable, sections: Collection[Section], affected: np.ndarray) -> list[str]:
    """Take the way that covers most of the works, and of those the one that most trains take."""
    ways: Counter[tuple[int, tuple[int, ...]]] = Counter()
    for p in passages(t, sections):
        first = max(p.first - _STATIONS_BESIDE, t.first_stop[p.train])
        end = min(p.last + _STATIONS_BESIDE + 1, t.first_stop[p.train + 1])
        ways[p.last - p.first, tuple(t.station[first:end].tolist())] += 1
    for train in () if ways else np.flatnonzero(affected):
        ways[0, tuple(t.station[t.first_stop[train] : t.first_stop[train + 1]].tolist())] += 1
    best = max(ways, key=lambda way: (way[0], len(way[1]) * ways[way]), default=(0, ()))[1]
    return [t.stations[station] for station in dict.fromkeys(best)][:_MOST_STATIONS]


def _places(tracks: Tracks, stations: Sequence[str]) -> dict[str, float]:
    run_s = [tracks.run_s.get(Section(pair), 0) for pair in pairwise(stations)]
    return dict(zip(stations, spaced(run_s), strict=True))


def _strokes(t: Timetable, place: dict[str, float], trains: np.ndarray, late_s: np.ndarray | None = None) -> Json:
    """One stroke for each run and dwell of the marked trains in the corridor. `late_s` is by stop and side."""
    y = np.array([place.get(name, np.nan) for name in t.stations])[t.station]
    arrival_s, departure_s = np.stack([t.arrival_s, t.departure_s]) + (0 if late_s is None else late_s.T)
    shown = trains[t.stop_train] & ~np.isnan(y)
    runs = np.flatnonzero(shown & np.roll(shown, 1) & ~t.is_first)[:_MOST_RUNS]
    dwells = np.flatnonzero(shown & ~t.is_first & ~t.is_last & (departure_s > arrival_s))[:_MOST_RUNS]
    starts_s, ends_s = (
        np.append(departure_s[runs - 1], arrival_s[dwells]),
        np.append(arrival_s[runs], departure_s[dwells]),
    )
    names = [d.label(t.numbers[train]) for train in t.stop_train[np.append(runs, dwells)].tolist()]
    return {
        "x": d.segments(starts_s / 60, ends_s / 60),
        "y": d.segments(np.append(y[runs - 1], y[dwells]), np.append(y[runs], y[dwells]), 2),
        "text": [text for name in names for text in (name, name, "")],
    }


def _late_s(listed: Timetable, is_new: np.ndarray, by_event_s: np.ndarray) -> np.ndarray:
    """Spread the delay of the events over all stops, by stop and side. A passing point has that of the next stop."""
    late_s = np.zeros((int((~is_new).sum()), 2))
    late_s[np.column_stack([~listed.is_first, ~listed.is_last])[~is_new]] = by_event_s
    own_s = late_s[np.cumsum(~is_new) - ~is_new]
    own_s[is_new, 1] = own_s[is_new, 0]
    return own_s


def _works(w: Words, sites: Sequence[Site], place: dict[str, float], end_s: float) -> Iterator[Json]:
    for site in sites:
        y = [place[name] for section in site.sections if section <= place.keys() for name in section]
        first_s, last_s = site.measure.hours_s if site.measure.time_of_day else (0, end_s)
        last_s += DAY_S * (last_s <= first_s)
        for later_s in (-DAY_S, 0, DAY_S) if site.measure.time_of_day else (0,):
            if y and last_s + later_s > 0 and first_s + later_s < end_s:
                yield {
                    "type": "rect",
                    "layer": "below",
                    "fillcolor": d.DISTINCT[5 if site.measure.kind == "closure" else 1],
                    "opacity": 0.22,
                    "line": {"width": 0},
                    "x0": (first_s + later_s) / 60,
                    "x1": (last_s + later_s) / 60,
                    "y0": min(y),
                    "y1": max(y),
                    "name": d.label(w.term(site.measure.kind)),
                }


def _views(w: Words, result: Replacement, index: int) -> Iterator[View]:
    tracks, own, running = result._baseline.tracks, result._timetabled[index], result._running[index]
    normal, variant = (result._running[at].plan.day.timetable for at in (0, index))
    changed = {change.train for change in own.changes if change.change != "added"}
    parts = {number for number, whole in own.applied.source.items() if whole in changed}
    added = {change.train for change in own.changes if change.change == "added"}

    def among(t: Timetable, names: set[str]) -> np.ndarray:
        return np.array([number in names or as_planned(t, number) in names for number in t.numbers], bool)

    was_changed, is_changed, is_added = among(normal, changed), among(variant, parts), among(variant, added)
    before = with_passing_points(normal, tracks)[0]
    after, is_new = with_passing_points(variant, tracks, ~is_added)
    late_s = _late_s(after, is_new, running.time_s - running.plan.day.planned_s)
    is_late = np.bincount(after.stop_train, late_s.max(axis=1) >= 30, len(after.numbers)) > 0
    leaves_s = np.append(
        normal.departure_s[normal.first_stop[:-1]][was_changed], variant.departure_s[variant.first_stop[:-1]][is_added]
    )
    span = [60 * int(np.nanmin(normal.departure_s) // 3600), 60 * int(np.nanmax(normal.arrival_s) // 3600 + 1)]
    sites = list({site.measure.between: site for site in reversed(own.applied.sites)}.values())[::-1][:_MOST_SITES]
    for site in [*sites, None][: max(len(sites), 1)]:
        stations = _corridor(before, site.sections if site else (), was_changed)
        if len(stations) < 2 or not len(leaves_s):
            continue
        place = _places(tracks, stations)
        is_timed = site is not None and site.measure.time_of_day is not None
        start = max(
            60 * int((site.measure.hours_s[0] - 1800 if site and is_timed else leaves_s.min()) // 3600), span[0]
        )
        last = max(place.values())
        rows = d.named_axis(stations, place.values(), range=[last + 0.3, -0.3], fixedrange=True, automargin=True)
        shapes = list(_works(w, own.applied.sites, place, 60 * span[1]))
        named = {shape["name"]: shape for shape in shapes}.values()
        layout = {
            "xaxis": {"range": [start, start + 60 * _HOURS_IN_VIEW], "span": span, "anchor": "y2"},
            "yaxis": rows | {"domain": [0.53, 1], "title": {"text": w("before")}},
            "yaxis2": rows
            | {
                "domain": [0, 0.47],
                "title": {"text": w("after"), "standoff": 8},
                "gridcolor": "#e9edf1",
                "ticklabelstandoff": 4,
            },
            "shapes": shapes + [shape | {"yref": "y2", "showlegend": shape in named} for shape in shapes],
            "height": int(np.clip(160 + 38 * last, 480, 1800)),
        }
        traces = [
            _strokes(before, place, ~was_changed),
            _strokes(before, place, was_changed),
            _strokes(after, place, ~is_changed & ~is_added),
            _strokes(after, place, is_changed),
            _strokes(after, place, is_added),
            _strokes(after, place, is_late, late_s),
        ]
        title = " – ".join(site.measure.between if site else (stations[0], stations[-1]))
        yield View([result.variants[index].name, title], traces, layout)


def works_graph(w: Words, result: Replacement) -> Chart:
    order = sorted(range(1, len(result.variants)), key=lambda index: result.variants[index].name != result.recommended)
    styles = [
        (w("unchanged"), d.GREY, 1, "solid", "y"),
        (w("affected"), d.DISTINCT[0], 1.8, "solid", "y"),
        (w("unchanged"), d.GREY, 1, "solid", "y2"),
        (w("affected"), d.DISTINCT[0], 1.8, "solid", "y2"),
        (w("added"), d.DISTINCT[2], 1.5, "solid", "y2"),
        (w("as it would really run"), d.DISTINCT[5], 1.8, "dot", "y2"),
    ]
    return Chart(
        "works",
        w("Trains around the works"),
        w("Planned paths along the track, with the works shaded. Passing times that the source lacks are estimates."),
        {"xaxis": d.clock_axis(w("Time of day (hh:mm)")), "showlegend": True},
        [view for index in order for view in _views(w, result, index)],
        [w("Timetable"), w("Where")],
        [
            {
                "name": name,
                "legendgroup": name,
                "showlegend": axis == "y2",
                "yaxis": axis,
                "mode": "lines",
                "hoverinfo": "text",
                "line": {"color": colour, "width": width, "dash": dash},
            }
            for name, colour, width, dash, axis in styles
        ],
    )
