"""How the day factor acts on primary delays, on a sampled day and in a distribution.

On a day with the factor F, a delay that is exceeded with the chance p over all days is exceeded with the chance
``min(1, F · c)``, where c is such that the mean over all days is p again. For a rare delay c is p. So the factor
only sorts the primary delays into good and bad days, and each keeps the distribution that its rule states.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from railslack.engine.delays.distributions import Law, quantile_table
from railslack.engine.propagation.network import Network
from railslack.engine.propagation.sampling import EVENED_SHIFT, FACTOR_BITS

FACTORS = 1 << FACTOR_BITS
_KINDS_OF_DAY = 10
_NO_DELAY = Law("histogram", points_s=(0.0,), weights=(1.0,))
# A curved law is followed at these chances too, since its own corners may be far apart.
_CHANCES = np.concatenate([np.linspace(1, 0.1, 46)[1:], np.geomspace(0.1, 1e-4, 46)[1:]])


@lru_cache(maxsize=64)
def factors(sd: float) -> np.ndarray:
    """Return equally likely factors, rising: lognormal quantiles with a mean of just 1 and just this deviation."""
    normal = np.array([NormalDist().inv_cdf((index + 0.5) / FACTORS) for index in range(FACTORS)])
    low, high = 0.0, 4.0
    for _ in range(40):
        sigma = (low + high) / 2
        found = np.exp(sigma * normal)
        found /= found.mean()
        low, high = (sigma, high) if found.std() < sd else (low, sigma)
    return found


def _over_all_days(factor: np.ndarray, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the corners of c ↦ mean of min(1, F · c)."""
    corners = np.append(0, 1 / factor[::-1])
    return corners, np.minimum(corners[:, None] * factor, 1) @ weight


@lru_cache(maxsize=64)
def evened_chances(sd: float) -> np.ndarray:
    """Return that function at each single-precision number whose last EVENED_SHIFT bits are 0."""
    corners, chance = _over_all_days(factors(sd), np.full(FACTORS, 1 / FACTORS))
    end = (int(np.float32(2 * corners[-1]).view(np.int32)) >> EVENED_SHIFT) + 2
    at = (np.arange(end, dtype=np.int32) << EVENED_SHIFT).view(np.float32)
    return np.interp(at, corners, chance).astype(np.float32)


def _on_such_a_day(law: Law, share: float, corners: np.ndarray, chances: np.ndarray) -> tuple[Law, float]:
    """Return a primary delay's law and share, given what each chance over all days turns into on this one."""
    chance, delay_s = quantile_table(law)
    if not law.is_discrete:
        more = np.setdiff1d(_CHANCES, chance)
        chance, delay_s = np.append(chance, more), np.append(delay_s, np.interp(-more, -chance, delay_s))
        order = np.argsort(-chance, kind="stable")
        chance, delay_s = chance[order], delay_s[order]
    chance = np.minimum(np.interp(share * chance, corners, chances), 1)
    weights = np.maximum(-np.diff(chance), 0)
    if law.is_discrete:
        delay_s, weights = delay_s[:-1][weights > 0], weights[weights > 0]
    return Law("histogram", points_s=tuple(delay_s.tolist()), weights=tuple(weights.tolist())), float(chance[0])


def kinds_of_day(network: Network) -> Iterator[tuple[float, Network]]:
    """Yield, worst first, the weight of each of a few kinds of day and its network, whose delays are independent."""
    primary, every = network.primary, factors(network.day_sd)
    # Steps that are even in the root give the rare bad days kinds of their own, and lose little of the variance.
    root = np.sqrt(every)
    edges = np.linspace(root[0], root[-1], _KINDS_OF_DAY + 1)[1:-1]
    _, kind = np.unique(np.searchsorted(edges, root), return_inverse=True)
    weight = np.bincount(kind) / FACTORS
    factor = np.bincount(kind, every) / np.bincount(kind)
    corners, chance = _over_all_days(factor, weight)
    pairs, pair = np.unique(np.column_stack([primary.law, primary.share]), axis=0, return_inverse=True)
    for own_weight, own_factor in zip(weight[::-1].tolist(), factor[::-1].tolist(), strict=True):
        changed = [
            _on_such_a_day(primary.laws[int(law)], share, chance, corners * own_factor) if share else (_NO_DELAY, 0.0)
            for law, share in pairs.tolist()
        ]
        laws, shares = zip(*changed, strict=True)
        own = replace(primary, laws=list(laws), law=pair, share=np.array(shares)[pair], day_factor=None)
        yield own_weight, replace(network, primary=own)
