"""The page for the sections of a railway."""

import html
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from railslack.engine.text import joined
from railslack.reports import basis
from railslack.reports import drawing as d
from railslack.reports.network_map import Fact, Sheet, style
from railslack.reports.page import Basis, Chart, Column, Figure, Map, Page, Table, View
from railslack.reports.words import Words

if TYPE_CHECKING:
    from railslack.engine.analyses.tracks import TrackMap

_ROWS = 1000


def _table(w: Words, key: str, title: str, lead: str, columns: list[Column], rows: list[tuple[object, ...]]) -> Table:
    left_out = w("{title}: the first {shown}.", title=title, shown=_ROWS) if len(rows) > _ROWS else ""
    return Table(key, title, lead, columns, rows[:_ROWS], left_out)


def _map(w: Words, result: "TrackMap") -> Map:
    ends, trains = [(s.from_station, s.to_station) for s in result.sections], [s.trains for s in result.sections]
    sheet = Sheet(w, result.plan.timetable.railway, dict(zip(ends, trains, strict=True)), None)
    single = [own for own, s in zip(ends, result.sections, strict=True) if s.single_track]
    counts = np.array([s.forward for s in result.sections] + [s.backward for s in result.sections])
    used = np.flatnonzero(counts)
    both, classes = ends + [(b, a) for a, b in ends], d.Classes(w, counts[used], "", (0.2, 0.4, 0.6, 0.8), 2)
    styles = [style(html.unescape(name), colour) for name, colour in zip(classes.names, d.RISING, strict=True)]
    facts = [Fact(w("Trains"), counts[used])]
    layers = [
        sheet.lines("band", single, [style(w.term("single_track"), d.DISTINCT[4], 21)]),
        sheet.lines("side", [both[row] for row in used], styles, classes.of(counts[used]), facts, w("Trains")),
    ]
    return sheet.map(w("Map"), w("The day's trains, with each direction on its right-hand side."), [View([], layers)])


def _pictures(w: Words, result: "TrackMap") -> Iterator[Chart | Table]:
    if result.sections:
        yield _map(w, result)
    counts = (w("Trains"), w("Outward"), w("Back"), w("Listing both ends"))
    yield _table(
        w,
        "sections",
        w("Sections"),
        w("Trains count whether or not their timetable lists the section."),
        [
            *map(Column, (w("Origin"), w("Destination"))),
            *(Column(name, w.number) for name in counts),
            Column(w("Usual running time"), w.minutes),
            Column(w("Single track")),
        ],
        [
            (
                s.from_station,
                s.to_station,
                s.trains,
                s.forward,
                s.backward,
                s.listing_both,
                s.run_s,
                "✓" * s.single_track,
            )
            for s in result.sections
        ],
    )
    if result.passages:
        yield _table(
            w,
            "passages",
            w("Trains on this track"),
            w("Where a train passes without a time of its own, the time is estimated."),
            [
                *map(Column, (w("Train"), w("Line"), w("Enters at"))),
                Column(w("Entry time"), w.clock),
                Column(w("Leaves at")),
                Column(w("Exit time"), w.clock),
                Column(w("Estimated at")),
            ],
            [
                (
                    *(p.train, p.line, p.entry_station, p.entry_s, p.exit_station, p.exit_s),
                    ", ".join([p.entry_station] * p.entry_estimated + [p.exit_station] * p.exit_estimated),
                )
                for p in result.passages
            ],
        )
    if result.unclear_routes:
        yield _table(
            w,
            "unclear-routes",
            w("Unclear routes"),
            w("A [[route]] in a tracks file decides each of these."),
            [
                *map(Column, (w("Origin"), w("Destination"))),
                Column(w("Trains"), w.number),
                Column(w("Assumed way")),
                Column(w("Other ways")),
            ],
            [
                (*r.between, r.trains, ways[0], "; ".join(ways[1:]))
                for r in result.unclear_routes
                for ways in [[", ".join(way) or w("a track of its own") for way in r.ways]]
            ],
        )


def tracks_page(w: Words, result: "TrackMap") -> Page:
    figures = [
        Figure(w("Sections"), w.number(len(result.sections))),
        Figure(w("Trains"), w.number(result.trains), w.date(result.date) if result.date else ""),
        Figure(w("Unclear routes"), w.number(len(result.unclear_routes))),
    ]
    closing = Basis(
        basis.file_list(w, result.plan.files),
        [w("A section joins two neighbouring stations. Its number of tracks is unknown, unless marked single.")],
        [w("Derived from: {evidence}.", evidence=joined(", ", map(w, result.evidence)))],
        [w("Passing times are estimates, and so is the way of a train that does not list its stations.")],
    )
    return Page(
        w("Tracks"), w(result.verdict), figures, None, partial(_pictures, w, result), closing, result.diagnostics
    )
