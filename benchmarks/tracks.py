"""How well the tracks are inferred. Run as `python benchmarks/tracks.py DATA`, with the folder of real data.

A closure gets a train wrong if it misses one that crosses the section, or includes one that does not.
"""

import csv
import datetime as dt
import io
import os
import random
import sys
import time
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

import railslack as rs
from railslack.engine.plan.railway import Railway
from railslack.engine.plan.timetable import Timetable
from railslack.engine.tracks.network import Section, Tracks, tracks_of

LIRR_DAY = dt.date(2025, 9, 3)
LIRR_SECTIONS = [
    ("New Hyde Park", "Merillon Avenue"),
    ("Forest Hills", "Kew Gardens"),
    ("Baldwin", "Freeport"),
    ("Locust Manor", "Laurelton"),
    ("Hicksville", "Syosset"),
]
SOURCES = {
    "LIRR": "gtfs/lirr.zip",
    "BART": "gtfs/bart.zip",
    "LA Metro": "gtfs/la-metro.zip",
    "Dresden": "railml/fbs-dresden.xml",
    "Swiss Netzgrafik": "netzgrafik/swiss-long-distance.json",
    "Swiss LinTim": "lintim/swiss",
    "Hamburg LinTim": "lintim/hamburg",
    "Bengaluru": "bengaluru/timetable.xml",
    "Mumbai": "sheets/mumbai-down.xlsx",
    "Lynchburg buses": "gtfs/lynchburg-runcut.zip",
}


def crossing_by_shape(feed: Path, sections: list[tuple[str, str]], within_m: float = 150) -> list[set[str]]:
    """Return the trips whose shape comes near both stations between their first and last stop. Uses no railslack."""
    with zipfile.ZipFile(feed) as archive:
        stops, trips, points, calls = (
            list(csv.DictReader(io.TextIOWrapper(archive.open(f"{name}.txt"), "utf-8-sig")))
            for name in ("stops", "trips", "shapes", "stop_times")
        )
    east_m = 111_195 * np.cos(np.radians(float(stops[0]["stop_lat"])))

    def place(row: dict[str, str], prefix: str) -> complex:
        return complex(float(row[f"{prefix}_lon"]) * east_m, float(row[f"{prefix}_lat"]) * 111_195)

    drawn, called = defaultdict(list), defaultdict(list)
    for row in sorted(points, key=lambda row: int(row["shape_pt_sequence"])):
        drawn[row["shape_id"]].append(place(row, "shape_pt"))
    by_id, by_name = ({row[key]: place(row, "stop") for row in stops} for key in ("stop_id", "stop_name"))
    for row in sorted(calls, key=lambda row: int(row["stop_sequence"])):
        called[row["trip_id"]].append(by_id[row["stop_id"]])
    groups = defaultdict(list)
    for row in trips:
        if own := called[row["trip_id"]]:
            groups[row["shape_id"], own[0], own[-1]].append(row["trip_id"])
    found: list[set[str]] = [set() for _ in sections]
    for (shape, *ends), members in groups.items():
        line = np.array(drawn[shape])
        along_m = np.append(0, np.cumsum(np.abs(np.diff(line))))
        line = np.interp(np.arange(0, along_m[-1], 20), along_m, line)
        first, last = sorted(int(np.abs(line - end).argmin()) for end in ends)
        for own_trips, names in zip(found, sections, strict=True):
            if all(np.abs(line[first : last + 1] - by_name[name]).min() <= within_m for name in names):
                own_trips.update(members)
    return found


def crossing(tracks: Tracks, t: Timetable) -> defaultdict[Section, set[int]]:
    """Return the trains that run over each section."""
    paths, found = tracks.paths(t), defaultdict(set)
    for stop in np.flatnonzero(~t.is_first & tracks.on_track(t)[t.stop_train]).tolist():
        via = [tracks.stations[index] for index in paths.station[paths.first[stop] : paths.first[stop + 1]]]
        for ends in pairwise([t.stations[t.station[stop - 1]], *via, t.stations[t.station[stop]]]):
            found[Section(ends)].add(int(t.stop_train[stop]))
    return found


def with_less(t: Timetable) -> Iterator[tuple[str, Timetable]]:
    """Yield the timetable with ever less evidence."""
    if t.railway.shape_of:
        yield "shapes", t
    if t.railway.neighbours:
        yield "infrastructure", t
    if t.railway.coordinates:
        yield "coordinates", replace(t, railway=Railway(t.railway.coordinates))
    yield "times", replace(t, railway=Railway())


def lirr_errors(feed: Path) -> Iterator[tuple[str, tuple[str, str], int, int]]:
    """Yield the evidence, the section, the trains that cross it and those that are wrong."""
    plan = rs.read_plan(feed, date=LIRR_DAY)
    day, truth = plan.day.timetable, crossing_by_shape(feed, LIRR_SECTIONS)
    for evidence, t in with_less(plan.timetable):
        over = crossing(tracks := tracks_of(t), day)
        for ends, trips in zip(LIRR_SECTIONS, truth, strict=True):
            found = {day.numbers[train] for section in tracks.between(*ends) for train in over[section]}
            yield evidence, ends, len(trips := trips & set(day.numbers)), len(found ^ trips)


def thinned(t: Timetable, seed: int = 1) -> Timetable:
    """Let a third of the trains list only half their stations. They save the dwell and a fifth of a run at each."""
    rng = random.Random(seed)
    keep, arrival_s, departure_s = np.ones(len(t.station), bool), t.arrival_s.copy(), t.departure_s.copy()
    for first, end in pairwise(t.first_stop.tolist()):
        for stop in range(first + 1, end - 1) if rng.random() < 1 / 3 else ():
            keep[stop] = rng.random() < 0.5
            if not keep[stop] and not t.passing[stop]:
                runs_s = t.arrival_s[stop : stop + 2] - t.departure_s[stop - 1 : stop + 1]
                saved_s = t.departure_s[stop] - t.arrival_s[stop] + min(runs_s.min() / 5, 60)
                arrival_s[stop + 1 : end] -= saved_s
                departure_s[stop + 1 : end] -= saved_s
    return replace(t, arrival_s=arrival_s, departure_s=departure_s).with_stops(keep)


def share_wrong(truth: dict[Section, set[int]], t: Timetable) -> float:
    """Close each true section in turn, and return the wrong trains over the crossing ones."""
    over = crossing(tracks := tracks_of(t), t)
    wrong = sum(
        len(trains ^ set().union(*(over[own] for own in tracks.between(*section))))
        for section, trains in truth.items()
        if len(section) == 2
    )
    return wrong / sum(map(len, truth.values()))


def _timed(t: Timetable) -> tuple[Tracks, float]:
    start = time.perf_counter()
    (tracks := tracks_of(t)).paths(t)
    return tracks, time.perf_counter() - start


def main(data: Path) -> None:
    from networks import national

    print("LIRR against a plain script on its shapes")
    for evidence, ends, trains, wrong in lirr_errors(data / SOURCES["LIRR"]):
        print(f"  {evidence:12} {' - '.join(ends):32} {wrong:3} of {trains} wrong  {wrong / trains:6.1%}")
    print("Every section, against what the whole source gives")
    print(f"  {'':17}{'evidence':15}sections  open  seconds   wrong  thinned")
    for name, path in SOURCES.items():
        whole, truth = rs.read_plan(data / path).timetable, None
        for evidence, t in with_less(whole):
            tracks, seconds = _timed(t)
            truth = truth or dict(crossing(tracks, t))
            figures = f"{len(tracks.run_s):8}{len(tracks.open_routes):6}{seconds:9.3f}"
            print(f"  {name:17}{evidence:15}{figures}{share_wrong(truth, t):8.1%}{share_wrong(truth, thinned(t)):9.1%}")
    for trains in (2_700, 27_000):
        tracks, seconds = _timed(national(trains).timetable)
        print(f"A made-up day of {trains:,} trains: {len(tracks.run_s):,} sections in {seconds:.2f} s")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else os.environ["RAILSLACK_DATA"]))
