"""The time–distance diagram along each line's tracks, coloured by expected delay."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from railslack.engine.analyses.forecast import Forecast
from railslack.reports import drawing as d
from railslack.reports.network_map import Traced
from railslack.reports.page import Chart, Json, View
from railslack.reports.routes import routes_along, spaced, trains_by_line
from railslack.reports.words import Words

_MOST_EVENTS = 40_000
_MOST_MISSES = 10  # lines that are tried for the room that is left
_RUNS_PER_GAP = 70  # in view at first, so that single trains can be told apart


class _Variant:
    def __init__(self, w: Words, result: Forecast, ways: Traced) -> None:
        self.day, self.mean_s, self.pieces = result.plan.day, result._outcome.mean_s, ways.pieces
        self.lines = trains_by_line(self.day)
        self._section_of = {ends: index for index, ends in enumerate(self.pieces.sections)}
        self._clock, self._seconds, self._label = cache(w.clock), cache(w.seconds), cache(d.label)

    def routes(self, line: str) -> list[tuple[str, ...]]:
        routes = routes_along(self.day, self.pieces, self.lines[line])
        return [tuple(self.pieces.stations[station] for station in route) for route in routes]

    def on(self, route: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        """Return the pieces that run along a route, each with the index on it of its start and of its end."""
        at = np.full((len(self._section_of), 2), -1)
        for index, (a, b) in enumerate(pairwise(route)):
            for ends, own in (((a, b), (index, index + 1)), ((b, a), (index + 1, index))):
                if ends in self._section_of:
                    at[self._section_of[ends]] = own
        rows = np.flatnonzero((at[:, 0] >= 0)[self.pieces.section])
        return rows, at[self.pieces.section[rows]]

    def events_in(self, rows: np.ndarray) -> int:
        """Tell how much of the page these pieces take. A passing point has no text, and counts for a quarter."""
        ends = self.pieces.leaves[rows[self.pieces.end_share[rows] == 1]] + 1
        dwells = self.day.planned_s[np.minimum(ends + 1, self.day.events - 1)] != self.day.planned_s[ends]
        return len(ends) + int(dwells.sum()) + (len(rows) - len(ends)) // 4

    def places(self, rows: np.ndarray, at: np.ndarray, stations: int) -> list[float]:
        run_s = self.pieces.at_end(self.day.planned_s, rows) - self.pieces.at_start(self.day.planned_s, rows)
        gap = at.min(axis=1)
        return spaced(np.bincount(gap, run_s, stations - 1) / np.maximum(np.bincount(gap, minlength=stations - 1), 1))

    def traces(self, line: str, rows: np.ndarray, y: np.ndarray, classes: d.Classes) -> list[Json]:
        """One trace for each class of delay, first for other lines' trains and then for the line's own."""
        day, p = self.day, self.pieces
        train = day.train[p.leaves[rows]]
        # Two points for each piece. The stroke from one piece's end to the next one's start is the dwell.
        time_s, mean_s = (
            np.column_stack([p.at_start(own, rows), p.at_end(own, rows)]).ravel()
            for own in (day.planned_s, self.mean_s)
        )
        station, y = np.column_stack([p.start[rows], p.end[rows]]).ravel(), y.ravel()
        goes_on = (np.diff(rows, prepend=-2) == 1) & (np.diff(train, prepend=-1) == 0)
        is_joined = np.column_stack([goes_on, np.ones(len(rows), bool)]).ravel() & (np.arange(len(y)) > 0)
        is_joined[::2] &= y[::2] == np.roll(y, 1)[::2]  # a ring leaves the axis at one end and enters at the other
        is_passed = np.column_stack([p.start_share[rows] > 0, p.end_share[rows] < 1]).ravel()
        kept = ~(is_joined & (np.arange(len(y)) % 2 == 0) & (time_s == np.roll(time_s, 1)))
        time_s, mean_s, station, y, is_joined, is_passed, train = (
            own[kept] for own in (time_s, mean_s, station, y, is_joined, is_passed, np.repeat(train, 2))
        )
        kind = classes.of(mean_s) + len(d.RISING) * np.isin(train, self.lines[line])
        facts = zip(train.tolist(), station.tolist(), (time_s // 60).tolist(), mean_s.round().tolist(), strict=True)
        texts = ["" if passed else self._text(*own) for passed, own in zip(is_passed.tolist(), facts, strict=True)]
        traces = []
        for index in range(2 * len(d.RISING)):
            ends = np.flatnonzero(is_joined & (kind == index))
            # Strokes in a row share their points. Any other needs a gap, and then its own start.
            is_new = np.diff(ends, prepend=-2) > 1
            points = np.column_stack([np.full(len(ends), -1), ends - 1, ends])[
                np.column_stack([is_new, is_new, ends > 0])
            ]
            x, place = (np.append(own, np.nan)[points] for own in (time_s / 60, y))
            text = [texts[point] if point >= 0 else "" for point in points.tolist()]
            traces.append({"x": d.rounded(x) or [None], "y": d.rounded(place, 2) or [None], "text": text})
        return traces

    def _text(self, train: int, station: int, minute: float, mean_s: float) -> str:
        number, name = self._label(self.day.timetable.numbers[train]), self._label(self.pieces.stations[station])
        return f"{number} · {name}<br>{self._clock(60 * minute)} · {self._seconds(mean_s)}"

    def hours(self, rows: np.ndarray, gaps: int) -> Json:
        """Return the worst hours as the range of the time axis, and all hours as its span."""
        leaves = self.pieces.leaves[rows]
        hours = (self.pieces.at_start(self.day.planned_s, rows) // 3600).astype(int)
        span = int(np.clip(_RUNS_PER_GAP / 2 / (np.bincount(hours).max() / gaps), 2, 6))
        start = max(
            int(np.convolve(np.bincount(hours, self.mean_s[leaves] + 1e-9), np.ones(span)).argmax()) - span + 1, 0
        )
        last = int(self.day.planned_s[leaves + 1].max() // 3600)
        return {"range": [60 * start, 60 * (start + span)], "span": [60 * int(hours.min()), 60 * (last + 1)]}


def _route_name(route: Sequence[str], earlier: Sequence[Sequence[str]]) -> str:
    name = f"{route[0]} – {route[-1]}"
    if alike := [own for own in earlier if {own[0], own[-1]} == {route[0], route[-1]}]:
        via = next((station for station in route if all(station not in own for own in alike)), None)
        return f"{route[0]} – {via} – {route[-1]}" if via else f"{name} ({len(alike) + 1})"
    return name


def train_graph(w: Words, results: Mapping[str, Forecast], ways: Mapping[str, Traced]) -> Chart:
    variants = {name: _Variant(w, result, ways[name]) for name, result in results.items()}
    total_s: dict[str, float] = {}
    for v in variants.values():
        by_train_s = np.bincount(v.day.train, v.mean_s)
        for line, trains in v.lines.items():
            total_s[line] = total_s.get(line, 0) + by_train_s[trains].sum()
    classes = d.Classes(w, np.concatenate([v.mean_s for v in variants.values()]), "s", (0.3, 0.6, 0.8, 0.95), 5)
    views: list[View] = []
    room, lines, misses, is_cut = _MOST_EVENTS, set(), 0, False
    routes: dict[str, list[tuple[str, ...]]] = {}
    # Every line's main route comes before any branch.
    waiting = [(line, 0) for line in sorted(total_s, key=lambda line: -total_s[line])]
    for line, branch in waiting:
        own = {name: v for name, v in variants.items() if line in v.lines}
        if not branch:
            routes[line] = next(iter(own.values())).routes(line)
            waiting += [(line, index) for index in range(1, len(routes[line]))]
        if not routes[line]:
            continue
        route = routes[line][branch]
        along = {name: found for name, v in own.items() if len((found := v.on(route))[0])}
        needed = sum(own[name].events_in(rows) for name, (rows, _) in along.items())
        if needed > room and views:
            if (misses := misses + 1) > _MOST_MISSES:
                break
            continue
        most = _MOST_EVENTS // 2 // len(along)
        room, is_cut = room - needed, is_cut or any(len(rows) > most for rows, _ in along.values())
        lines.add(line)
        first, (rows, at) = next(iter(along.items()))
        places = own[first].places(rows, at, len(route))
        layout = {
            "xaxis": own[first].hours(rows[:most], len(route) - 1),
            "yaxis": d.named_axis(route, places, range=[places[-1] + 0.3, -0.3], fixedrange=True),
            "height": int(np.clip(140 + 19 * places[-1], 380, 2000)),
        }
        for name, found in along.items():
            rows, at = (column[:most] for column in found)
            path = [line, _route_name(route, routes[line][:branch]), name][: 2 + (len(variants) > 1)]
            views.append(View(path, own[name].traces(line, rows, np.array(places)[at], classes), layout))
    notes = []
    if len(lines) < len(total_s):
        shown = {"shown": len(lines), "all": w.number(len(total_s))}
        notes.append(w("Time–distance diagrams: {shown} of {all} lines, by their total delay.", **shown))
    elif misses:
        notes.append(w("Time–distance diagrams: some branches are left out."))
    if is_cut:
        notes.append(w("The first line is too large to be drawn in full."))
    lead = w(
        "Planned paths along the tracks, coloured by mean delay. Other lines' trains on the same track are dotted. "
        "Stations are spaced by running time, and where a train lists no stop its time is estimated. The worst hours "
        "are shown first."
    )
    return Chart(
        "train-graph",
        w("Where trains run late"),
        lead,
        {"xaxis": d.clock_axis(w("Time of day (hh:mm)")), "legend": {"title": {"text": w("Mean delay")}}},
        views,
        [w("Line"), w("Route"), w("Variant")],
        [
            {
                "name": name,
                "legendgroup": name,
                "showlegend": is_own,
                "mode": "lines",
                "hoverinfo": "text",
                "line": {
                    "color": colour,
                    "width": 1.3 + (0.4 if is_own else 0.15) * index,
                    "dash": "solid" if is_own else "2px,2px",
                },
            }
            for is_own in (False, True)
            for index, (name, colour) in enumerate(zip(classes.names, d.RISING, strict=True))
        ],
        " ".join(notes),
    )
