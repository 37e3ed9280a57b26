"""The map of where delay is gained, for each variant and against the reference."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from railslack.engine.analyses.forecast import Forecast
from railslack.engine.analyses.places import SectionGains, StationGains, section_gains, station_gains
from railslack.reports import drawing as d
from railslack.reports.network_map import Ends, Fact, Sheet, Traced, no_map, style
from railslack.reports.page import Json, Map, View
from railslack.reports.words import Words

_MOST_ITEMS = 60_000  # sections and stations, over all views
_WIDTHS = (3.5, 3.5, 3.5, 2.5, 4.5, 5.5, 6.5)  # so that gains stand out in grey too
_ROUND_S = [1, 2, 3, 5, 7, *(step * 10**power for power in range(5) for step in (10, 15, 20, 30, 50, 70))]

Gains = tuple[SectionGains, StationGains]


class _Scale:
    """Seven classes about zero, at round limits that suit the values."""

    def __init__(self, w: Words, gains_s: Sequence[np.ndarray]) -> None:
        sizes_s = np.abs(np.concatenate(gains_s))
        sizes_s = sizes_s[~np.isnan(sizes_s)]
        top_s = max(float(np.quantile(sizes_s, 0.9)) if len(sizes_s) else 0, 3)
        at = min(bisect_left(_ROUND_S, round(top_s)), len(_ROUND_S) - 1)
        # The grey class is narrow, so that it stands for next to nothing.
        self._limits = [_ROUND_S[max(at - 6, 0)], _ROUND_S[max(at - 2, 1)], _ROUND_S[at]]
        texts = [w.number(own, signed=True) for own in (*(-own for own in self._limits[::-1]), *self._limits)]
        names = [f"≤ {texts[0]}", *(f"{low} … {high}" for low, high in pairwise(texts)), f"≥ {texts[-1]}"]
        self.styles = list(map(style, (f"{name} s" for name in names), d.DIVERGING, _WIDTHS))

    def of(self, gain_s: np.ndarray) -> np.ndarray:
        gain_s = np.round(np.nan_to_num(gain_s), 1)
        return np.asarray(3 + np.sign(gain_s) * np.searchsorted(self._limits, np.abs(gain_s), side="right"))


def _shared(own: Sequence[Any], other: Sequence[Any]) -> tuple[list[Any], list[int], list[int]]:
    row_of = {key: row for row, key in enumerate(other)}
    rows = [row for row, key in enumerate(own) if key in row_of]
    return [own[row] for row in rows], rows, [row_of[own[row]] for row in rows]


def _less(own: Gains, reference: Gains) -> Gains:
    """Return the differences, where both have the section or station."""
    sections, rows, theirs = _shared(own[0].sections, reference[0].sections)
    on_sections = SectionGains(sections, own[0].trains[rows], own[0].gain_s[rows] - reference[0].gain_s[theirs])
    stations, rows, theirs = _shared(own[1].stations, reference[1].stations)
    columns = (a[rows] - b[theirs] for a, b in zip(own[1][1:], reference[1][1:], strict=True))
    return on_sections, StationGains(stations, *columns)


def _layers(
    w: Words, sheet: Sheet, gains: Gains, scales: Sequence[_Scale], most_s: float, *, is_change: bool
) -> list[Json]:
    (sections, s), (scale, at_rest) = gains, scales
    title = w("Change in delay gained per train") if is_change else w("Delay gained per train")
    facts = [Fact(title, sections.gain_s, "s", 1, True), Fact(w("Trains"), sections.trains)]
    order = np.argsort(-np.abs(np.nan_to_num(s.gain_s)), kind="stable")
    order = order[~np.isnan(s.gain_s[order]) | ~np.isnan(s.delay_s[order])]
    at_stations = [
        Fact(w("Change in mean delay") if is_change else w("Mean delay"), s.delay_s[order], "s", 1, is_change),
        Fact(title, s.gain_s[order], "s", 1, True),
        Fact(w("… by trains that stand here"), s.standing_s[order], "s", 1, True),
        Fact(w("… by trains that start here"), s.starting_s[order], "s", 1, True),
    ]
    names, size = [s.stations[row] for row in order.tolist()], np.abs(s.delay_s[order]) / most_s
    styles = [own | {"width": 12} for own in at_rest.styles]
    marks = sheet.marks(names, styles, at_rest.of(s.gain_s[order]), at_stations, w("At stations"), size)
    key = {"title": at_stations[0].name, "sizes": [[100 * share, w.seconds(share * most_s)] for share in (0.4, 1)]}
    return [
        sheet.lines("side", sections.sections, scale.styles, scale.of(sections.gain_s), facts, w("On sections")),
        marks | {"key": key},
    ]


def delay_map(w: Words, variants: Mapping[str, Forecast], ways: Mapping[str, Traced]) -> Map:
    """The first variant is the reference. The map opens on the worst."""
    title, (reference, *others) = w("Where delay is gained"), variants
    if why_not := next((own.why_not for own in ways.values() if own.why_not), ""):
        return no_map(w, title, why_not)

    def gains_of(name: str) -> Gains:
        pieces, mean_s = ways[name].pieces, variants[name]._outcome.mean_s
        return section_gains(pieces, mean_s), station_gains(variants[name].plan.day, pieces, mean_s)

    gains = {reference: gains_of(reference)}
    if not gains[reference][0].sections:
        return no_map(w, title, "No train runs from one station to another.")
    items = len(gains[reference][0].sections) + len(gains[reference][1].stations)
    shown = sorted(others, key=lambda name: variants[name].mean_delay_s)[: max((_MOST_ITEMS // items - 1) // 2, 1)]
    gains |= {name: gains_of(name) for name in shown}
    changes = {
        w("Difference: {name} less {reference}", name=name, reference=reference): _less(gains[name], gains[reference])
        for name in shown
    }
    trains: dict[Ends, float] = {}
    for own, _ in gains.values():
        trains |= zip(own.sections, own.trains.tolist(), strict=True)
    sheet = Sheet(w, variants[reference].plan.timetable.railway, trains, ways[reference].tracks)
    views = []
    for group in filter(None, (dict(sorted(gains.items(), key=lambda own: -variants[own[0]].mean_delay_s)), changes)):
        scales = [_Scale(w, [own.gain_s for own in part]) for part in zip(*group.values(), strict=True)]
        most_s = max(np.nanmax(np.abs(own.delay_s), initial=5) for _, own in group.values())
        views += [
            View([name], _layers(w, sheet, own, scales, 5 * np.ceil(most_s / 5), is_change=group is changes))
            for name, own in group.items()
        ]
    lead = w(
        "Delay gained per train: orange where trains lose time, blue where they make it up. Each direction is drawn "
        "on its right-hand side. A non-stop run's gain is spread over the sections that it runs over, by running time. "
        "A station's colour is the delay gained while standing or starting there, and its size the mean delay of its "
        "arrivals."
    )
    if changes:
        lead += " " + w("In a difference, orange is more than in the reference; a second or two may be sampling noise.")
    notes = []
    if len(shown) < len(others):
        notes.append(w("Map: the reference and the best {shown} of {all} others.", shown=len(shown), all=len(others)))
    if not all(ways[name].pieces.on_track.all() for name in gains):
        notes.append(w("Map: buses and ferries are left out."))
    return sheet.map(title, lead, views, [w("Variant")], " ".join(notes))
