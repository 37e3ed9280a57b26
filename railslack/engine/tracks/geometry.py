"""Places in a plane, in metres. A place is a complex number: east, and north as its imaginary part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

_EARTH_M = 6_371_000

Places = Mapping[int, complex]  # by station; one without coordinates is absent


def is_on_earth(degrees: np.ndarray) -> np.ndarray:
    """Tell which rows of latitude and longitude are a place. Zero for both is what sources write for none."""
    latitude, longitude = degrees.T
    return np.asarray((np.abs(latitude) <= 90) & (np.abs(longitude) <= 180) & ((latitude != 0) | (longitude != 0)))


@dataclass(frozen=True)
class Plane:
    """The stereographic projection about a point. It keeps angles, and is 1 % too long at 1,300 km from there."""

    latitude: float
    longitude: float

    def __call__(self, degrees: np.ndarray) -> np.ndarray:
        north, east = np.radians(degrees[:, 0]), np.radians(degrees[:, 1] - self.longitude)
        sine, cosine = np.sin(np.radians(self.latitude)), np.cos(np.radians(self.latitude))
        up, out = np.sin(north), np.cos(north)
        ahead = out * np.cos(east)
        scale = 2 * _EARTH_M / np.maximum(1 + sine * up + cosine * ahead, 1e-6)
        places = np.empty(len(degrees), complex)
        places.real, places.imag = scale * out * np.sin(east), scale * (cosine * up - sine * ahead)
        return places


def placed(stations: Sequence[str], coordinates: Mapping[str, tuple[float, float]]) -> tuple[Plane, Places]:
    """Return a plane about the middle of the stations, and their places in it."""
    degrees = np.array([coordinates.get(name, (0, 0)) for name in stations], float).reshape(-1, 2)
    known = np.flatnonzero(is_on_earth(degrees))
    if not len(known):
        return Plane(0, 0), {}
    plane = Plane(*np.sort(degrees[known], axis=0)[len(known) // 2].tolist())
    return plane, dict(zip(known.tolist(), plane(degrees[known]).tolist(), strict=True))


def detour(way: Sequence[int], places: Places) -> float | None:
    """Return the length of a way over the distance between its ends, if those and a station between have places."""
    own = [places[station] for station in way if station in places]
    if len(own) < 3 or way[0] not in places or way[-1] not in places or own[0] == own[-1]:
        return None
    return sum(abs(b - a) for a, b in pairwise(own)) / abs(own[-1] - own[0])
