"""The time–distance diagram of each line, coloured by expected delay."""

from collections.abc import Mapping

import numpy as np

from railslack.engine.analyses.forecast import Forecast
from railslack.reports import drawing as d
from railslack.reports.page import Chart, Json, View
from railslack.reports.routes import events_of, positions, trains_by_line
from railslack.reports.words import Words

_MOST_EVENTS = 40_000
_RUNS_PER_GAP = 70  # in view at first, so that single trains can be told apart


def _traces(w: Words, result: Forecast, events: np.ndarray, place: dict[int, float], classes: d.Classes) -> list[Json]:
    day, mean_s = result.plan.day, result._outcome.mean_s
    ends = events[1:][day.train[events[1:]] == day.train[events[:-1]]]
    ends = ends[day.planned_s[ends] > day.planned_s[ends - 1]]
    traces = []
    for index in range(len(d.RISING)):
        own = ends[classes.of(mean_s[ends]) == index]
        places = [[place[station] for station in day.station[at].tolist()] for at in (own - 1, own)]
        texts = [
            d.hover(
                f"{day.number_at(e)} · {day.station_at(e)}", f"{w.clock(day.planned_s[e])} · {w.seconds(mean_s[e])}"
            )
            for e in own.tolist()
        ]
        x = d.segments(day.planned_s[own - 1] / 60, day.planned_s[own] / 60)
        traces.append(
            {"x": x, "y": d.segments(places[0], places[1], 2), "text": [t for text in texts for t in ("", text, "")]}
        )
    return traces


def train_graph(w: Words, variants: Mapping[str, Forecast]) -> Chart:
    by_line = {name: trains_by_line(result.plan.day) for name, result in variants.items()}
    total_s: dict[str, float] = {}
    events = {
        name: {line: events_of(variants[name].plan.day, own) for line, own in lines.items()}
        for name, lines in by_line.items()
    }
    for name, result in variants.items():
        for line, own in events[name].items():
            total_s[line] = total_s.get(line, 0) + result._outcome.mean_s[own].sum()
    means_s = np.concatenate([result._outcome.mean_s for result in variants.values()])
    classes = d.Classes(w, means_s, "s", (0.3, 0.6, 0.8, 0.95), 5)
    views, room, lines, is_cut = [], _MOST_EVENTS, 0, False
    for line in sorted(total_s, key=lambda line: -total_s[line]):
        names = [name for name in variants if line in events[name]]
        needed = sum(len(events[name][line]) for name in names)
        if needed > room and lines:
            continue
        lines, room, is_cut = lines + 1, room - needed, is_cut or needed > room
        window = None
        for name in names:
            result, own = variants[name], events[name][line][: _MOST_EVENTS // len(names)]
            day, place = result.plan.day, positions(result.plan.day, by_line[name][line])
            hours = (day.planned_s[own] // 3600).astype(int)
            if window is None:
                per_hour = np.bincount(hours).max() / 2 / max(len(place) - 1, 1)
                span = int(np.clip(_RUNS_PER_GAP / 2 / per_hour, 2, 6))
                start = max(
                    int(np.convolve(np.bincount(hours, result._outcome.mean_s[own]), np.ones(span)).argmax())
                    - span
                    + 1,
                    0,
                )
                window = [60 * start, 60 * (start + span)]
            last = max(place.values())
            stations = [day.timetable.stations[station] for station in place]
            layout = {
                "xaxis": {"range": window, "span": [60 * int(hours.min()), 60 * int(hours.max() + 1)]},
                "yaxis": d.named_axis(stations, place.values(), range=[last + 0.3, -0.3], fixedrange=True),
                "height": int(np.clip(140 + 19 * last, 380, 2000)),
            }
            views.append(View([line, name][: 1 + (len(variants) > 1)], _traces(w, result, own, place, classes), layout))
    left_out = ""
    if lines < len(total_s):
        left_out = w(
            "Time–distance diagrams: {shown} of {all} lines, by their total delay.",
            shown=lines,
            all=w.number(len(total_s)),
        )
    if is_cut:
        left_out += " " + w("The first line is too large to be drawn in full.")
    return Chart(
        "train-graph",
        w("Where trains run late"),
        w(
            "Planned paths, coloured by mean delay. Stations are spaced by running time. The worst hours are "
            "shown first."
        ),
        {"xaxis": d.clock_axis(w("Time of day (hh:mm)")), "legend": {"title": {"text": w("Mean delay")}}},
        views,
        [w("Line"), w("Variant")],
        [
            {"name": name, "mode": "lines", "hoverinfo": "text", "line": {"color": colour, "width": 1.3 + 0.4 * index}}
            for index, (name, colour) in enumerate(zip(classes.names, d.RISING, strict=True))
        ],
        left_out.strip(),
    )
