"""The works on the map, and whom they affect."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from railslack.engine.analyses.replacement import Replacement
from railslack.engine.plan.day import Day
from railslack.engine.tracks.pieces import pieces_of
from railslack.engine.works.draft import as_planned
from railslack.reports import drawing as d
from railslack.reports.network_map import Ends, Fact, Sheet, Traced, no_map, style, trains_on
from railslack.reports.page import Json, Map, View
from railslack.reports.words import Words

LOSING_JOURNEYS = 5
_SHARES = (0.25, 0.5, 0.75)
_BLUES = ("#a6cee3", "#5ba3d0", "#2171b5", "#08306b")


def _sites(w: Words, sheet: Sheet, result: Replacement, index: int) -> Iterator[Json]:
    styles = {
        "slow_zone": style(w.term("slow_zone"), "#f0c04a", 24),
        "single_track": style(w.term("single_track"), d.DISTINCT[3], 21),
        "closure": style(w.term("closure"), d.DISTINCT[5], 30, dash=True),
    }
    for kind, own in styles.items():
        said = defaultdict(list)
        for measure, sections, _ in result._timetabled[index].applied.sites:
            if measure.kind == kind:
                parts = [" – ".join(measure.between), "–".join(measure.time_of_day or ()) or w("Whole day")]
                if measure.kind == "slow_zone":
                    parts[0] = (" → " if measure.one_way else " – ").join(measure.between)
                    parts.append(w.number(measure.extra_s, 0, "s", signed=True))
                for section in sections:
                    said[min(section), max(section)].append(", ".join([*parts, *(measure.line or ())]))
        ends = sorted(said)
        yield sheet.lines("band", ends, [own], facts=[Fact(own["name"], ["\n".join(said[key]) for key in ends])])


def _affected(w: Words, sheet: Sheet, ways: Traced, names: set[str]) -> Json:
    day = ways.plan.day
    t = day.timetable
    is_affected = np.array([number in names or as_planned(t, number) in names for number in t.numbers], bool)
    trains, affected = trains_on(ways.pieces), trains_on(ways.pieces, is_affected[day.train[ways.pieces.leaves]])
    own, whole = np.array(list(affected.values())), np.array([trains[ends] for ends in affected])
    labels = [
        f"< {w.percent(0.25, 0)}",
        f"25–{w.percent(0.5, 0)}",
        f"50–{w.percent(0.75, 0)}",
        f"≥ {w.percent(0.75, 0)}",
    ]
    styles = [style(name, colour, 3 + 0.7 * at) for at, (name, colour) in enumerate(zip(labels, _BLUES, strict=True))]
    facts = [Fact(w("Affected trains"), own), Fact(w("Trains in the normal plan"), whole)]
    classes = np.searchsorted(_SHARES, own / whole, side="right")
    return sheet.lines("side", list(affected), styles, classes, facts, w("Affected trains"))


def _calls(day: Day, marked: np.ndarray) -> Counter[str]:
    t = day.timetable
    counts = np.bincount(t.station[~t.passing & marked[t.stop_train]], minlength=len(t.stations))
    return Counter(dict(zip(t.stations, counts.tolist(), strict=True)))


def _stations(w: Words, sheet: Sheet, result: Replacement, index: int, ways: Traced) -> Iterator[Json]:
    assert ways.tracks
    days = ways.plan.day, result._running[index].plan.day
    before, after = (_calls(day, ways.tracks.on_track(day.timetable)) for day in days)
    lost = dict((before - after).most_common())
    facts = [Fact(w("Calls lost"), list(lost.values())), Fact(w("Calls in the normal plan"), [before[n] for n in lost])]
    journeys = defaultdict(list)
    for p in result.variants[index].losing_pairs[:LOSING_JOURNEYS]:
        longer = w.number((p.journey_s - p.normal_s) / 60, 1, "min", signed=True)
        for name in (p.from_station, p.to_station):
            journeys[name].append(f"{p.from_station} → {p.to_station}: {longer}")
    worst = Fact(w("The journeys that lose most"), ["\n".join(own) for own in journeys.values()])
    yield sheet.marks(
        list(journeys), [style(w("passengers lose most"), d.RISING[3], 17, shape="diamond")], facts=[worst]
    )
    yield sheet.marks(list(lost), [style(w("fewer trains call"), d.INK, 7)], facts=facts)


def _buses(result: Replacement, index: int, ways: Traced) -> Mapping[Ends, int]:
    """Count the runs off the tracks that the variant has more of than the normal plan."""
    assert ways.tracks
    counts = []
    for day in (result._running[index].plan.day, ways.plan.day):
        runs = pieces_of(day, None)
        sections = runs.section[~ways.tracks.on_track(day.timetable)[day.train[runs.leaves]]]
        counts.append(Counter((min(ends), max(ends)) for ends in (runs.sections[own] for own in sections.tolist())))
    return counts[0] - counts[1]


def works_map(w: Words, result: Replacement, ways: Traced) -> Map:
    """`ways` are those of the normal day."""
    title = w("The works and whom they affect")
    if ways.why_not:
        return no_map(w, title, ways.why_not)
    order = sorted(range(1, len(result.variants)), key=lambda index: result.variants[index].name != result.recommended)
    buses = {index: _buses(result, index, ways) for index in order}
    closed = {(min(own), max(own)): 0 for v in result._timetabled for site in v.applied.sites for own in site.sections}
    links = [ends for own in buses.values() for ends in own]
    sheet = Sheet(w, ways.plan.timetable.railway, closed | trains_on(ways.pieces), ways.tracks, links)
    views = []
    for index in order:
        changed = {change.train for change in result._timetabled[index].changes if change.change != "added"}
        trips = Fact(w("Bus trips"), list(buses[index].values()))
        layers = [
            *_sites(w, sheet, result, index),
            _affected(w, sheet, ways, changed),
            sheet.lines("arc", list(buses[index]), [style(w("bus"), d.DISTINCT[2], 3, dash=True)], facts=[trips]),
            *_stations(w, sheet, result, index, ways),
        ]
        views.append(View([result.variants[index].name], layers))
    lead = w(
        "Blue is the share of the day's trains that the variant changes anywhere on their way, with each direction on "
        "its right-hand side. Diamonds mark the ends of the journeys that lose most."
    )
    if any(not result._timetabled[index].applied.sites for index in order):
        lead += " " + w("Works are drawn only where a measure names their track.")
    return sheet.map(title, lead, views, [w("Timetable")])
