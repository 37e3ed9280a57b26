"""Gives every station of a network a place on a map: by its coordinates if most have some, else in a schematic."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from statistics import median
from typing import Literal

import numpy as np

from railslack.engine.plan.railway import Railway
from railslack.engine.tracks.geometry import placed
from railslack.engine.tracks.schematic import Neighbours, schematic

_TOO_FAST_M_PER_S, _ROUNDING_S = 140, 120
_RARE = 0.05  # of the trains on the busiest section at either end
_FAR_OUT = 20  # times the distance from the middle within which three in four stations lie

Kind = Literal["coordinates", "canvas", "schematic"]
Places = dict[int, complex]


@dataclass(frozen=True, eq=False)
class Layout:
    kind: Kind
    stations: list[str]
    places: np.ndarray  # complex: east, and north as the imaginary part. In metres if by coordinates
    guessed: list[str]  # put beside their neighbours, since they have no coordinates or wrong ones
    misplaced: list[str]  # those of them whose coordinates cannot be right


def _components(neighbours: Neighbours) -> Iterator[dict[int, list[int]]]:
    seen = set()
    for start in neighbours:
        if start not in seen:
            seen.add(start)
            reached = [start]
            for station in reached:
                reached += (new := [own for own in neighbours[station] if own not in seen])
                seen.update(new)
            yield {station: list(neighbours[station]) for station in sorted(reached)}


def _misplaced(places: Places, run_s: Mapping[tuple[int, int], float]) -> set[int]:
    """Find the stations that no train could reach in its running time, or that lie far out on their own."""
    if not places:
        return set()
    middle = complex(median(own.real for own in places.values()), median(own.imag for own in places.values()))
    out_m = {station: abs(own - middle) for station, own in places.items()}
    known = [(a, b) for a, b in run_s if a in places and b in places]
    bad = [(a, b) for a, b in known if abs(places[a] - places[b]) > _TOO_FAST_M_PER_S * (run_s[a, b] + _ROUNDING_S)]
    sections, faults = (Counter(station for ends in own for station in ends) for own in (known, bad))
    far_m = _FAR_OUT * sorted(out_m.values())[3 * (len(out_m) - 1) // 4]
    found = {own for own in places if sections[own] == faults[own] and out_m[own] > far_m > 0}
    for ends in bad:
        if found.isdisjoint(ends):
            found.add(max(ends, key=lambda own: (faults[own] / sections[own], out_m[own])))
    return found


def _filled_in(neighbours: Neighbours, known: Places, step: float) -> Places:
    """Put a station without a place in the middle of its neighbours, or on a dead end one step further out."""
    places = {own: known[own] for own in neighbours if own in known}
    left = {own: set(others) for own, others in neighbours.items() if own not in known}
    twigs, waiting = [], [own for own, others in left.items() if len(others) == 1]
    for station in waiting:
        (stem,) = left.pop(station)
        twigs.append((station, stem))
        if stem in left:
            left[stem].remove(station)
            waiting += [stem] * (len(left[stem]) == 1)
    if left:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import spsolve

        row = {station: index for index, station in enumerate(left)}
        cells = [(row[own], row[own], len(others)) for own, others in left.items()]
        cells += [(row[own], row[other], -1) for own, others in left.items() for other in others if other in row]
        rows, columns, values = np.array(cells).T
        pull = np.array([sum(known.get(other, 0) for other in others) for others in left.values()], complex)
        solved = spsolve(csc_array((values.astype(complex), (rows, columns))), pull)
        places |= dict(zip(left, solved.tolist(), strict=True))
    for station, stem in reversed(twigs):
        taken = np.sort(np.angle([places[own] - places[stem] for own in neighbours[stem] if own in places] or [1]))
        gaps = np.diff(taken, append=taken[0] + 2 * np.pi)
        places[station] = places[stem] + step * np.exp(1j * (taken + gaps / 2)[gaps.argmax()])
    return places


def _side_by_side(parts: list[Places], gap: float) -> Places:
    """Put the parts in rows. The first stays where it is."""
    arrays = [np.array(list(part.values())) for part in parts]
    sizes = [(np.ptp(own.real) + gap, np.ptp(own.imag) + gap) for own in arrays]
    width = max(*(across for across, _ in sizes), (2 * sum(across * down for across, down in sizes)) ** 0.5)
    corners = [complex(own.real.min(), own.imag.max()) for own in arrays]
    places, x, y, row = Places(), 0.0, 0.0, 0.0
    for part, corner, (across, down) in zip(parts, corners, sizes, strict=True):
        if x and x + across > 1.2 * width:
            x, y, row = 0, y + row, 0
        places |= {station: own - corner + corners[0] + complex(x, -y) for station, own in part.items()}
        x, row = x + across, max(row, down)
    return places


def short_cuts(trains: Mapping[tuple[str, str], float]) -> set[tuple[str, str]]:
    """Return the sections that few trains use, between stations that busier ones join too. They would bend a line."""
    busiest: dict[str, float] = {}
    group: dict[str, set[str]] = {}
    found = set()
    for a, b in sorted(trains, key=lambda ends: (-trains[ends], ends)):
        least = min([busiest.setdefault(name, trains[a, b]) for name in (a, b)])
        small, large = sorted((group.setdefault(name, {name}) for name in (a, b)), key=len)
        if small is not large:
            large |= small
            group |= dict.fromkeys(small, large)
        elif trains[a, b] < _RARE * least:
            found.add((a, b))
    return found


def laid_out(run_s: Mapping[tuple[str, str], float], railway: Railway) -> Layout:
    """Place the ends of these sections, of which there must be one. A running time may be infinite, if unknown."""
    names = sorted({name for ends in run_s for name in ends})
    index_of = {name: index for index, name in enumerate(names)}
    sections = dict(sorted(((index_of[a], index_of[b]), own) for (a, b), own in run_s.items()))
    joined = defaultdict(set)
    for a, b in sections:
        joined[a].add(b)
        joined[b].add(a)
    neighbours = {station: sorted(joined[station]) for station in range(len(names))}
    located = dict(placed(names, railway.coordinates)[1])
    wrong = _misplaced(located, sections)
    offered: dict[Kind, Places] = {
        "coordinates": {station: own for station, own in located.items() if station not in wrong},
        "canvas": {index_of[name]: complex(x, -y) for name, (x, y) in railway.canvas.items() if name in index_of},
        "schematic": {},
    }
    # Stations that share one spot have a placeholder for a place.
    usable = (kind for kind, own in offered.items() if len(set(own.values())) >= max(len(names) / 2, 2))
    kind: Kind = next(usable, "schematic")
    known = offered[kind]
    step = median([own for a, b in sections if a in known and b in known and (own := abs(known[a] - known[b]))] or [1])
    anchored, loose = Places(), []
    for part in sorted(_components(neighbours), key=len, reverse=True):
        if known.keys().isdisjoint(part):
            loose.append({station: step * own for station, own in schematic(part).items()})
        else:
            anchored |= _filled_in(part, known, step)
    places = _side_by_side([anchored] * bool(anchored) + loose, 4 * step)
    return Layout(
        kind,
        names,
        np.array([places[station] for station in range(len(names))]),
        [name for station, name in enumerate(names) if known and station not in known],
        [names[station] for station in sorted(wrong) if kind == "coordinates"],
    )


def schematic_of(run_s: Mapping[tuple[str, str], float], true: Layout) -> Layout:
    """Return a schematic of the same sections, turned and mirrored to look most like their true layout."""
    own = laid_out(run_s, Railway())
    turned = [places * turn for places in (own.places, own.places.conj()) for turn in (1, 1j, -1, -1j)]
    return replace(own, places=max(turned, key=lambda places: np.vdot(places, true.places - true.places.mean()).real))
