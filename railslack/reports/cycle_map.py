"""The critical cycle on the map."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from railslack.engine.analyses.cycles import Step
from railslack.engine.analyses.stability import Stability
from railslack.engine.clock import format_clock
from railslack.reports import drawing as d
from railslack.reports.network_map import Ends, Fact, Sheet, Traced, no_map, style, traced, trains_on
from railslack.reports.page import Json, Map, View
from railslack.reports.words import Words

_NAMED = 4


def _few(names: Sequence[str], between: str = ", ") -> str:
    names = list(dict.fromkeys(names))
    return between.join([*names[:_NAMED], *["…"] * (len(names) > _NAMED)])


def _runs(ways: Traced, steps: Sequence[Step]) -> dict[Ends, list[str]]:
    """Return the cycle's trains on each section and direction."""
    day, pieces, found = ways.plan.day, ways.pieces, defaultdict(list)
    for step in (step for step in steps if step.activity == "run"):
        calls = day.calls(day.train_of[step.from_train], step.from_station, None, arrival=False)
        calls = [own for own in calls if day.station_at(own + 1) == step.to_station]
        leaves = min(calls, key=lambda own: format_clock(day.planned_s[own]) != step.from_time)
        for section in pieces.section[slice(*np.searchsorted(pieces.leaves, [leaves, leaves + 1]))].tolist():
            found[pieces.sections[section]].append(step.from_train)
    return found


def _layers(w: Words, sheet: Sheet, runs: Mapping[Ends, list[str]], steps: Sequence[Step]) -> list[Json]:
    trains = Fact(w("Trains"), [_few(own) for own in runs.values()])
    layers = [sheet.lines("side", list(runs), [style(w("Runs"), d.DISTINCT[0], 5)], facts=[trains])]
    links = (
        ("vehicle", w("Turns"), "circle"),
        ("crew", w("Crew changes"), "square"),
        ("connection", w("Connections"), "diamond"),
        ("headway", w("Headways"), "triangle"),
    )
    for index, (kind, name, shape) in enumerate(links, 1):
        at, apart = defaultdict(list), []
        for step in (step for step in steps if step.activity == kind):
            at[step.to_station].append(f"{step.from_train} → {step.to_train} ({w('Slack')} {w.seconds(step.slack_s)})")
            apart.append((step.from_station, step.to_station))
        own = Fact(name, [_few(texts, "\n") for texts in at.values()])
        layers.append(sheet.lines("arc", sorted(set(apart)), [style("", d.DISTINCT[index], 2, dash=True)]))
        layers.append(sheet.marks(list(at), [style(name, d.DISTINCT[index], 17, shape=shape)], facts=[own]))
    return layers


def cycle_map(w: Words, result: Stability, cycles: Mapping[str, list[Step]]) -> Map:
    title, ways = w("The critical cycle on the map"), traced(result.plan)
    if ways.why_not:
        return no_map(w, title, ways.why_not)
    runs = {name: _runs(ways, steps) for name, steps in cycles.items()}
    links = [ends for own in runs.values() for ends in own]
    links += [(step.from_station, step.to_station) for steps in cycles.values() for step in steps]
    sheet = Sheet(w, result.plan.timetable.railway, trains_on(ways.pieces), ways.tracks, links)
    lead = w(
        "The runs of the cycle, each on its right-hand side, and the stations where it passes from one train to the "
        "next."
    )
    views = [View([name], _layers(w, sheet, runs[name], steps)) for name, steps in cycles.items()]
    return sheet.map(title, lead, views, [w("Cycle")])
