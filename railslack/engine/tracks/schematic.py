"""Draws a connected network without coordinates: straight lines between junctions, stations evenly along them.

The junctions are placed by stress majorisation (Gansner, Koren and North, 2004), from a start by pivot
multidimensional scaling (Brandes and Pich, 2006). A place is a complex number, and a section is about 1 long.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

Neighbours = Mapping[int, Sequence[int]]

_PIVOTS = 120  # every junction keeps its distance from so many others
_ROUNDS = 60
_TRIES, _SMALL = 8, 80  # a network of up to so many junctions gets further starts, while its lines cross
_CHECKED = 600  # beyond so many lines, crossings are not counted
_EIGHTH = np.pi / 4


def _chains(neighbours: Neighbours) -> Iterator[list[int]]:
    """Yield the lines between junctions and ends. Rings, and lines between the same two, get corners."""
    junctions = [own for own, others in neighbours.items() if len(others) != 2] or [min(neighbours)]
    is_junction, walked, found = set(junctions), set(), []
    for start in junctions:
        for second in neighbours[start]:
            if (start, second) not in walked:
                chain = [start, second]
                while chain[-1] not in is_junction:
                    one, other = neighbours[chain[-1]]
                    chain.append(other if one == chain[-2] else one)
                walked.add((chain[-1], chain[-2]))
                found.append(chain)
    joined = set()
    for chain in sorted(found, key=len):
        ends = frozenset((chain[0], chain[-1]))
        parts = min(4 if len(ends) == 1 else 3 if ends in joined else 1, len(chain) - 1)
        joined.add(ends)
        cuts = [round(part * (len(chain) - 1) / parts) for part in range(parts + 1)]
        yield from (chain[first : last + 1] for first, last in pairwise(cuts))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / np.maximum(np.abs(vectors), 1e-9))


class _Skeleton:
    """Junctions and their lines. Each line is held in both directions, sorted by its head."""

    def __init__(self, ends: np.ndarray, length: np.ndarray) -> None:
        self.count, self.ends = int(ends.max()) + 1, ends
        order = np.argsort(np.append(ends[:, 1], ends[:, 0]), kind="stable")
        self.tail, self.head = np.concatenate([ends, ends[:, ::-1]])[order].T
        self.length, self.first = np.tile(length, 2)[order], np.searchsorted(self.head, np.arange(self.count))
        self.pivots = np.sort(np.random.default_rng(0).permutation(self.count)[:_PIVOTS])
        self.distance = np.where(np.arange(self.count)[:, None] == self.pivots, 0, np.inf)
        while True:
            onward = self.distance[self.tail] + self.length[:, None]
            nearer = np.minimum(self.distance, np.minimum.reduceat(onward, self.first))
            if (nearer == self.distance).all():
                break
            self.distance = nearer

    def scaled(self) -> np.ndarray:
        squares = self.distance**2
        centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
        values, vectors = np.linalg.eigh(centred.T @ centred)
        axes = centred @ vectors[:, :-3:-1] / np.maximum(values[:-3:-1], 1e-9) ** 0.25
        axes *= np.where(np.arange(1, self.count + 1) ** 0.5 @ axes < 0, -1, 1)  # an eigenvector's sign is arbitrary
        places = axes[:, 0] + 1j * axes[:, 1]
        return np.asarray(places * self.distance.max() / max(np.ptp(places.real), 1e-9))

    def relaxed(self, places: np.ndarray, rounds: int) -> np.ndarray:
        weight, own = np.where(self.distance > 0, 1 / np.maximum(self.distance, 1e-9) ** 2, 0), 1 / self.length**2
        total, reach = weight.sum(axis=1) + np.add.reduceat(own, self.first), weight * self.distance
        for _ in range(rounds):
            apart = places[:, None] - places[self.pivots]
            wanted = (weight * places[self.pivots] + apart * (reach / np.maximum(np.abs(apart), 1e-9))).sum(axis=1)
            along = places[self.tail] + self.length * _unit(places[self.head] - places[self.tail])
            places = 0.1 * places + 0.9 * (wanted + np.add.reduceat(own * along, self.first)) / total
        return places

    def level(self, places: np.ndarray) -> np.ndarray:
        """Turn the drawing so that it is wide, and most of its lines are near a multiple of 45°."""
        places = places - places.mean()
        places = places * np.exp(-0.5j * np.angle((places**2).sum()))
        heading = _unit(places[self.head] - places[self.tail])
        square, eighth = ((self.length * heading**power).sum() for power in (4, 8))
        is_grid = abs(square) > 0.6 * self.length.sum()
        return np.asarray(places * np.exp(-1j * (np.angle(square) / 4 if is_grid else np.angle(eighth) / 8)))

    def straightened(self, places: np.ndarray) -> np.ndarray:
        """Pull each line to the nearest multiple of 45°."""
        heading = np.exp(1j * _EIGHTH * np.round(np.angle(places[self.head] - places[self.tail]) / _EIGHTH))
        lines = np.diff(self.first, append=len(self.head))
        for _ in range(2 * _ROUNDS):
            length = np.maximum(((places[self.head] - places[self.tail]) / heading).real, 0.9 * self.length)
            places = 0.3 * places + 0.7 * np.add.reduceat(places[self.tail] + length * heading, self.first) / lines
        return places

    def fanned(self, places: np.ndarray) -> np.ndarray:
        """Turn each dead end to a multiple of 45° at which it has room. Distances alone do not keep it off a line."""
        if len(self.ends) > _CHECKED:
            return places
        places, lines = places.copy(), np.diff(self.first, append=len(self.head))
        headings = np.exp(1j * _EIGHTH * np.arange(8))
        for line in sorted(self.first[lines == 1].tolist(), key=lambda own: -self.length[own]):
            tip, stem, length = self.head[line], self.tail[line], self.length[line]
            start, end = places[self.ends[(self.ends != tip).all(axis=1)]].T
            out = np.linspace(1, length + 0.5, min(int(2 * length), 24))
            seen = ((places[stem] + headings[:, None] * out)[..., None] - start) * _unit(end - start).conj()
            room = np.abs(seen - np.clip(seen.real, 0, np.abs(end - start))).min(axis=(1, 2), initial=1)
            turn = np.abs(np.angle(headings * np.conj(places[tip] - places[stem])))
            places[tip] = places[stem] + length * headings[np.round(turn / 8 - np.minimum(room, 0.75), 6).argmin()]
        return places

    def faults(self, places: np.ndarray) -> int:
        """Count the crossings, and the junctions that lie on a line which is not theirs."""
        if len(self.ends) > _CHECKED:
            return 0
        start, end = places[self.ends].T
        length = np.maximum(np.abs(end - start), 1e-9)[:, None]
        seen = (places - start[:, None]) * _unit(end - start).conj()[:, None]  # from each line, along and across it
        is_own = (self.ends[:, :, None] == np.arange(self.count)).any(axis=1)
        touches = (np.abs(seen - np.clip(seen.real, 0, length)) < 0.4) & ~is_own
        side = np.where(is_own, 0, seen.imag)
        parts = side[:, self.ends[:, 0]] * side[:, self.ends[:, 1]] < -1e-9
        return int((parts & parts.T).sum() // 2 + touches.sum())


def _junctions(chains: list[list[int]]) -> tuple[int, dict[int, complex]]:
    """Return the faults of the best drawing, and its places."""
    junctions, ends = np.unique([(chain[0], chain[-1]) for chain in chains], return_inverse=True)
    # A short line between two junctions needs more than its share of room.
    skeleton = _Skeleton(ends.reshape(-1, 2), np.array([len(chain) - 0.5 for chain in chains]))
    rng, start, size = np.random.default_rng(0), skeleton.scaled(), skeleton.distance.max()
    tried: list[tuple[int, np.ndarray]] = []
    for attempt in range(_TRIES if skeleton.count <= _SMALL else 1):
        # Scaling puts the twigs of a junction on one spot, and only a nudge parts them.
        nudge = rng.normal(size=(skeleton.count, 2)) @ np.array([1, 1j]) * (0.1 + 0.04 * size * attempt)
        free = skeleton.level(skeleton.relaxed(start + nudge, _ROUNDS * (1 + (attempt > 0))))
        tried += [(skeleton.faults(own), own) for own in map(skeleton.fanned, (skeleton.straightened(free), free))]
        if not min(faults for faults, _ in tried):
            break
    faults, places = min(tried, key=lambda own: own[0])
    return faults, dict(zip(junctions.tolist(), places.tolist(), strict=True))


def _with_corner(chain: list[int], at: Mapping[int, complex]) -> list[list[int]]:
    """A long way round has no room for its stations on the straight line between its ends."""
    middle = len(chain) // 2
    is_squeezed = len(chain) > 2 and abs(at[chain[-1]] - at[chain[0]]) < 0.75 * (len(chain) - 1)
    return [chain[: middle + 1], chain[middle:]] if is_squeezed else [chain]


def schematic(neighbours: Neighbours) -> dict[int, complex]:
    """Return a place for each station of a connected network. The same network always gets the same places."""
    faults, at = _junctions(chains := list(_chains(neighbours)))
    if len(bent := [part for chain in chains for part in _with_corner(chain, at)]) > len(chains):
        bent_faults, bent_at = _junctions(bent)
        if bent_faults <= faults:
            chains, at = bent, bent_at
    return {
        station: at[chain[0]] + (at[chain[-1]] - at[chain[0]]) * index / (len(chain) - 1)
        for chain in chains
        for index, station in enumerate(chain)
    }
