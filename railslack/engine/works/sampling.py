"""A stratified sample of stations, and the error of a ratio that is estimated from it (Cochran, chapters 5 and 6)."""

from dataclasses import dataclass

import numpy as np

_PER_STRATUM = 16


@dataclass(frozen=True, eq=False)
class Sample:
    stations: np.ndarray
    stratum: np.ndarray
    stands_for: np.ndarray  # how many stations each represents, itself included

    @classmethod
    def of_all(cls, stations: np.ndarray) -> "Sample":
        return cls(stations, np.zeros(len(stations), np.int64), np.ones(len(stations)))

    def joined(self, other: "Sample") -> "Sample":
        return Sample(
            np.append(self.stations, other.stations),
            np.append(self.stratum, other.stratum + self.stratum.max(initial=0) + 1),
            np.append(self.stands_for, other.stands_for),
        )

    def ratio_error(self, above: np.ndarray, below: np.ndarray) -> float:
        """Return half the 95 % interval of the total of `above` over that of `below`, each given by station."""
        if (self.stands_for == 1).all() or not (total := below @ self.stands_for):
            return 0.0
        residual = (above - below * (above @ self.stands_for / total)) * self.stands_for / total
        parts, freedom = [], []
        for stratum in np.unique(self.stratum[self.stands_for > 1]):
            own = self.stratum == stratum
            parts.append(own.sum() * (1 - 1 / self.stands_for[own][0]) * residual[own].var(ddof=1))
            freedom.append(own.sum() - 1)
        if not (variance := sum(parts)):
            return 0.0
        # Student's t by its series, with Satterthwaite's degrees of freedom: often one stratum has most of the error.
        degrees = 1 / np.sum((np.array(parts) / variance) ** 2 / freedom)
        return float((1.96 + 2.372 / degrees + 2.823 / degrees**2) * np.sqrt(variance))


def draw(stations: np.ndarray, size: np.ndarray, count: int, rng: np.random.Generator) -> Sample:
    """Draw about `count` of more stations, each with a chance that follows its positive `size`.

    The largest are all taken. The others are ranked and cut into strata of equal total size.
    """
    order = np.argsort(-size, kind="stable")
    stations, size = stations[order], size[order]
    left = np.cumsum(size[::-1])[::-1]
    certain = int(np.argmax(size * (count - np.arange(len(size))) < left))
    sample = Sample.of_all(stations[:certain])
    strata = max(1, round((count - certain) / _PER_STRATUM))
    stratum = np.minimum((1 - left[certain:] / left[certain]) * strata, strata - 1).astype(np.int64)
    for members in np.split(stations[certain:], np.flatnonzero(np.diff(stratum)) + 1):
        drawn = rng.choice(members, min(_PER_STRATUM, len(members)), replace=False)
        stands_for = np.full(len(drawn), len(members) / len(drawn))
        sample = sample.joined(Sample(drawn, np.zeros(len(drawn), np.int64), stands_for))
    return sample
