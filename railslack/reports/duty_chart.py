"""Shifts as bars over the day, with each crew change coloured by the delay that it causes, and each breach."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from railslack.engine.analyses.forecast import Forecast
from railslack.engine.plan.duties import is_awaited
from railslack.engine.plan.working_time import Breach, in_words
from railslack.reports import drawing as d
from railslack.reports.page import Chart, Json, View
from railslack.reports.words import Words

SHIFTS_PER_VIEW = 30
_MOST_SHIFTS = 900
_BREACH = "#d00000"
_FRAME_ROWS = 0.44  # half a frame's height: around the bars, and clear of the next row's frame


class Duties:
    """Draws the shifts of several variants on one scale of colours."""

    def __init__(self, w: Words, variants: Mapping[str, Forecast]) -> None:
        self._w, self._variants = w, variants
        frames = {name: result.by_link.filter(pl.col("kind") == "crew") for name, result in variants.items()}
        self.changes = {name: frame.rows_by_key("duty", named=True) for name, frame in frames.items()}
        self._index = {name: {r.plan.shifts[i].id: i for i in r.plan.crew.legs} for name, r in variants.items()}
        self.breaches = {name: _breaches_by_shift(result) for name, result in variants.items()}
        costs_min = np.concatenate([frame["cost_s"].to_numpy() for frame in frames.values()]) / 60
        self._classes = d.Classes(w, costs_min[costs_min > 0.05], "min", (0.25, 0.55, 0.8, 0.95), 0.1)
        self.layout: Json = {
            "xaxis": d.clock_axis(w("Time of day (hh:mm)")),
            "legend": {"title": {"text": w("Delay caused per day")}},
        }
        leg = {"type": "bar", "orientation": "h", "width": 0.8, "hoverinfo": "hovertext", "showlegend": False}
        leg |= {"textposition": "inside", "insidetextanchor": "middle", "textfont": {"size": 9, "color": "#44505e"}}
        self.base: list[Json] = [
            leg | {"marker": {"color": colour, "line": {"color": "#aab4c0", "width": 0.5}}}
            for colour in ("#dfe7f0", "#fff")
        ]
        self.layout |= {"barmode": "overlay", "uniformtext": {"mode": "hide", "minsize": 9}}
        self.base += [
            {"name": name, "mode": "markers", "hoverinfo": "text", "marker": {"color": colour, "size": 5 + 2.3 * index}}
            for index, (name, colour) in enumerate(zip(self._classes.names, d.RISING, strict=True))
        ]
        if any(self.breaches.values()):
            self.layout["legend"]["title"]["side"] = "top"  # beside it, the last entry is cut off on paper
            cross = {"symbol": "x", "color": _BREACH, "size": 11, "line": {"color": "#fff", "width": 1}}
            frame = {
                "mode": "lines",
                "hoverinfo": "skip",
                "showlegend": False,
                "line": {"color": _BREACH, "width": 1.5},
            }
            self.base += [
                frame | {"legendgroup": "breach"},
                {
                    "legendgroup": "breach",
                    "name": w("Working-time rule broken"),
                    "mode": "markers",
                    "hoverinfo": "text",
                    "marker": cross,
                    "cliponaxis": False,
                },
            ]

    def traces(self, rows: Sequence[tuple[str, str] | None]) -> list[Json]:
        """Draw each row, which names a variant and one of its shifts, or is empty."""
        w = self._w
        legs: list[Json] = [{key: [] for key in ("base", "x", "y", "text", "hovertext")} for _ in range(2)]
        marks: list[Json] = [{"x": [None], "y": [None], "text": [""]} for _ in d.RISING]
        for row, named in enumerate(rows):
            if named is None:
                continue
            name, id = named
            plan = self._variants[name].plan
            day, shift = plan.day, plan.shifts[self._index[name][id]]
            for leg in plan.crew.legs[self._index[name][id]]:
                start_s, end_s = day.planned_s[leg.departure], day.planned_s[leg.arrival]
                ends = (f"{w.clock(day.planned_s[e])} {day.station_at(e)}" for e in (leg.departure, leg.arrival))
                values = round(start_s / 60, 1), round((end_s - start_s) / 60, 1), row
                texts = d.label(leg.leg.train), d.hover(leg.leg.train, *ends)
                for column, value in zip(legs[not is_awaited(shift, leg)].values(), values + texts, strict=True):
                    column.append(value)
            for link in self.changes[name].get(id, ()):
                mark = marks[int(self._classes.of(link["cost_s"] / 60))]
                mark["x"].append(round((link["planned_s"] - (link["minimum_s"] + link["slack_s"]) / 2) / 60, 1))
                mark["y"].append(row)
                effect = w(
                    "{slack} of slack; causes {cost}", slack=w.seconds(link["slack_s"]), cost=w.minutes(link["cost_s"])
                )
                mark["text"].append(d.hover(link["station"], f"{link['from_train']} → {link['to_train']}", effect))
        return legs + marks + (self._breach_traces(rows) if any(self.breaches.values()) else [])

    def _breach_traces(self, rows: Sequence[tuple[str, str] | None]) -> list[Json]:
        frames: Json = {"x": [None], "y": [None]}
        # Breaches that end together share a cross, since only one mark in a place can be pointed at.
        said: dict[tuple[float, float], list[str]] = {}
        for row, named in enumerate(rows):
            if named is None:
                continue
            name, id = named
            plan = self._variants[name].plan
            top, bottom = round(row - _FRAME_ROWS, 2), round(row + _FRAME_ROWS, 2)
            for breach in self.breaches[name].get(id, ()):
                start, end = round(breach.start_s / 60, 1), round(breach.end_s / 60, 1)
                frames["x"] += [start, end, end, start, start, None]
                frames["y"] += [top, top, bottom, bottom, top, None]
                words = self._w(in_words(plan.day, breach, plan.crew.legs[self._index[name][id]]))
                said.setdefault((end, top), []).extend(textwrap.wrap(words, 48))
        crosses = {
            "x": [None, *(x for x, _ in said)],
            "y": [None, *(y for _, y in said)],
            "text": ["", *(d.hover(*lines) for lines in said.values())],
        }
        return [frames, crosses]


def _breaches_by_shift(result: Forecast) -> dict[str, list[Breach]]:
    found: dict[str, list[Breach]] = {}
    for breach in working.broken if (working := result.plan.working_time) else ():
        found.setdefault(breach.shift, []).append(breach)
    return found


def duty_chart(w: Words, variants: Mapping[str, Forecast]) -> Chart:
    duties, views, most = Duties(w, variants), [], max(_MOST_SHIFTS // len(variants), SHIFTS_PER_VIEW)
    for name, result in variants.items():
        plan = result.plan
        cost_s = {shift: sum(link["cost_s"] for link in links) for shift, links in duties.changes[name].items()}
        start_s = {
            plan.shifts[i].id: plan.day.planned_s[legs[0].departure] for i, legs in plan.crew.legs.items() if legs
        }
        broken = duties.breaches[name]
        start_s = {shift: own[0].start_s for shift, own in broken.items()} | start_s  # also those without a train
        ranked = sorted(start_s, key=lambda shift: (shift not in broken, -cost_s.get(shift, 0)))[:most]
        size = SHIFTS_PER_VIEW if len(ranked) > 1.5 * SHIFTS_PER_VIEW else max(len(ranked), 1)
        for first in range(0, len(ranked), size):
            shifts = sorted(ranked[first : first + size], key=start_s.__getitem__)
            path = [name, f"{first + 1}–{first + len(shifts)}"]
            views.append(View(path, duties.traces([(name, s) for s in shifts]), d.rows_layout(shifts, 22, w("Shift"))))
    is_cut = any(len(result.plan.crew.legs) > most for result in variants.values())
    lead = w(
        "Each bar is a train that the crew works, or in white rides on. Each dot is a change, with the delay "
        "that follows from it over all arrivals."
    )
    order, cut = w("Shifts, costliest first"), w("Duty chart: the {shown} costliest shifts of each plan.", shown=most)
    if any(duties.breaches.values()):
        lead += " " + w(
            "A red frame is the part of a shift that breaks a working-time rule. Point at its cross to read which."
        )
        order = w("Shifts, those that break a rule first")
        cut = w(
            "Duty chart: {shown} shifts of each plan, first those that break a rule, then the costliest.", shown=most
        )
    return Chart(
        "duties",
        w("Which crew changes cause delay"),
        lead,
        duties.layout,
        views,
        [w("Variant"), order],
        duties.base,
        cut if is_cut else "",
    )
