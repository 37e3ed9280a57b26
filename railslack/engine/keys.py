"""Stable 64-bit keys, so that the same event gets the same random numbers in every variant."""

import re
import unicodedata
from collections.abc import Iterable
from hashlib import blake2b

import numpy as np

_AS_NUMBER = re.compile(r"\d+\.0|\d(\.\d+)?[eE]\+0\d")


def keys_of_names(names: Iterable[str]) -> np.ndarray:
    digests = b"".join(blake2b(name.encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(digests, dtype="<u8")


def mix(keys: np.ndarray, other: np.ndarray | int) -> np.ndarray:
    """Combine two keys with the SplitMix64 finaliser (Steele, Lea and Flood 2014)."""
    z = keys * np.uint64(0x9E3779B97F4A7C15) + np.asarray(other).astype(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        z ^= z >> np.uint64(shift)
        z *= np.uint64(factor)
    z ^= z >> np.uint64(31)
    return z


def bare(name: str) -> str:
    """Return a name without what spreadsheets and typists change: letter case, leading zeros and number formats."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return as_typed(name).lstrip("0")


def as_typed(name: str) -> str:
    """Return 301 for the 301.0 or 3.01E+02 that a spreadsheet makes of it."""
    if name[:1].isdecimal() and _AS_NUMBER.fullmatch(name) and float(name).is_integer():
        return name.partition(".")[0] if "+" not in name else str(int(float(name)))
    return name
