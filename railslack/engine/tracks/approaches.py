"""Finds where shapes come near stations, for all shapes at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railslack.engine.tracks.geometry import Places

REACH_M = 250  # a station's coordinates may be those of its entrance
_BULGE, _MOST_BULGE_M = 0.25, 3000  # how far the track may lie beside a straight piece of shape, by its length
_BUNDLE = 8  # pieces that are first tested together
_BUNDLES_AT_ONCE = 20_000
_HEADING_M = 60  # a heading is taken from this far behind to this far ahead, which evens out a shaky line


class Approach(NamedTuple):
    """A point at which a shape is nearer to a station than just before and after."""

    along_m: float
    station: int
    off_m: float
    foot: complex
    heading: complex  # of length 1, or 0 where the shape turns back
    piece_m: float  # the length of the straight piece there
    point: int  # with which that piece starts


def bulge_m(piece_m: float) -> float:
    return min(_BULGE * piece_m, _MOST_BULGE_M)


def _ranges(first: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the members of the ranges, each with the index of its range."""
    owner = np.repeat(np.arange(len(first)), count)
    return owner, np.arange(len(owner)) + (first - np.cumsum(count) + count)[owner]


def _within_reach(
    points: np.ndarray, length_m: np.ndarray, is_piece: np.ndarray, spots: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Return the pairs of a piece and a spot near it, with the share of the piece up to the foot, and the distance."""
    reach_m = REACH_M + np.minimum(_BULGE * length_m, _MOST_BULGE_M)
    # A bundle stays within its shape, and so within half its length of the middle between its ends.
    starts = np.union1d(np.arange(0, len(length_m), _BUNDLE), np.flatnonzero(~is_piece[:-1]) + 1)
    ends = np.append(starts[1:], len(length_m))
    ends -= ~is_piece[ends - 1]
    middle = (points[starts] + points[ends]) / 2
    radius_m = np.add.reduceat(length_m, starts) / 2 + np.maximum.reduceat(reach_m, starts)
    # The spots are sorted along the longer side of their area, so that a strip across it holds few.
    turn = 1 if np.ptp(spots.real) >= np.ptp(spots.imag) else 1j
    order = np.argsort((spots * turn).real)
    across, found = (spots * turn).real[order], []
    for at in range(0, len(starts), _BUNDLES_AT_ONCE):
        own = slice(at, at + _BUNDLES_AT_ONCE)
        low, high = (np.searchsorted(across, (middle[own] * turn).real + side * radius_m[own]) for side in (-1, 1))
        bundle, spot = _ranges(low, high - low)
        bundle, spot = bundle + at, order[spot]
        is_near = np.abs(spots[spot] - middle[bundle]) <= radius_m[bundle]
        pair, piece = _ranges(starts[bundle[is_near]], (ends - starts)[bundle[is_near]])
        spot = spot[is_near][pair]
        step, to_spot = points[piece + 1] - points[piece], spots[spot] - points[piece]
        share = np.clip((to_spot * step.conj()).real / np.maximum(length_m[piece] ** 2, 1e-9), 0, 1)
        off_m = np.abs(to_spot - share * step)
        is_near = off_m <= reach_m[piece]
        found.append((piece[is_near], spot[is_near], share[is_near], off_m[is_near]))
    return tuple(map(np.concatenate, zip(*found, strict=True)))


def approaches(points: np.ndarray, sizes: Sequence[int], places: Places) -> list[list[Approach]]:
    """Return each shape's approaches in its own order. The shapes follow each other in `points`, two or more each."""
    last = np.cumsum(sizes) - 1
    is_piece = np.ones(len(points) - 1, bool)
    is_piece[last[:-1]] = False
    length_m = np.abs(np.diff(points)) * is_piece
    stations, spots = np.array(list(places)), np.array(list(places.values()))
    piece, spot, share, off_m = _within_reach(points, length_m, is_piece, spots)
    order = np.argsort(spot, kind="stable")
    piece, spot, share, off_m = piece[order], spot[order], share[order], off_m[order]
    goes_on = (spot[1:] == spot[:-1]) & (piece[1:] == piece[:-1] + 1)
    # The distance falls up to a foot at the end of a piece, and rises from one at its start.
    falls_on = np.append(goes_on & (share[:-1] == 1), False)
    has_risen = np.append(False, goes_on & (share[1:] == 0) & (share[:-1] < 1))
    keep = (~falls_on & ~has_risen)[: len(piece)]
    piece, spot, share, off_m = piece[keep], spot[keep], share[keep], off_m[keep]

    total_m, shape = np.append(0, np.cumsum(length_m + ~is_piece)), np.searchsorted(last, piece)
    along_m = total_m[piece] + share * length_m[piece]
    span_m = total_m[last - np.array(sizes) + 1][shape], total_m[last][shape]
    behind, ahead = (np.interp(np.clip(along_m + m, *span_m), total_m, points) for m in (-_HEADING_M, _HEADING_M))
    heading = (ahead - behind) / np.maximum(np.abs(ahead - behind), 1e-9)
    foot = points[piece] + share * (points[piece + 1] - points[piece])
    columns = along_m, stations[spot], off_m, foot, heading, length_m[piece], piece
    found: list[list[Approach]] = [[] for _ in sizes]
    for index, new in zip(shape.tolist(), map(Approach, *(own.tolist() for own in columns)), strict=True):
        own = found[index]
        # A shaky line comes nearest several times in passing once.
        if own and own[-1].station == new.station and new.along_m - own[-1].along_m < 50 + own[-1].off_m + new.off_m:
            own[-1] = min(own[-1], new, key=lambda approach: approach.off_m)
        else:
            own.append(new)
    return [sorted(own, key=lambda approach: approach[:2]) for own in found]
