"""Makes one activity of several that follow each other, so that it passes delay on as they would."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railslack.engine.delays.distributions import Law, on_grid, shared_out

_STEP_S, _POINTS = 6, 4096
_LATE_S = np.append(np.arange(0, 600, 30), np.unique(np.round(np.geomspace(10, 410, 28))) * 60)
_EARLY_POINTS = 12


class Piece(NamedTuple):
    law: Law
    share: float
    slack_s: float
    part: float = 1  # of the piece that is run over


def _gains(piece: Piece) -> tuple[np.ndarray, int]:
    """Return the chances of the delay gained, on the grid, and the point that stands for none."""
    later = piece.share * on_grid(piece.law, _STEP_S, _POINTS)
    none = max(round(piece.slack_s / _STEP_S), 0)
    chances = np.append(-np.diff(later, prepend=1, append=0), np.zeros(none)) * piece.part
    chances[none] += 1 - piece.part
    return chances, none


def chained(pieces: Sequence[Piece]) -> tuple[tuple[float, ...], tuple[float, ...], float]:
    """Return the values and weights of a primary delay, and the slack that goes with it.

    Adding up delays and slacks would let the early margin absorb a late delay. So a punctual train comes out exactly
    as it does from the pieces one by one, and a late one makes up what they would let it.
    """
    from scipy.signal import convolve

    punctual, late, none = np.ones(1), np.ones(1), 0
    for piece in pieces:
        gains, own = _gains(piece)
        punctual, late, none = convolve(punctual, gains), convolve(late, gains), none + own
        punctual = np.append(punctual[: own + 1].sum(), punctual[own + 1 :])[:_POINTS]
        late = late[: none + _POINTS]
    beyond = np.maximum(1 - np.cumsum(late)[:none], 1 - punctual[0])
    chances = np.maximum(np.concatenate([-np.diff(beyond, prepend=1), [0], punctual[1:]]), 0)
    chances[none] = max(1 - chances.sum(), 0)
    slack_s = float(none * _STEP_S)
    early_s = np.round(np.linspace(0, slack_s, _EARLY_POINTS + 1))
    values_s = np.unique(np.append(early_s, slack_s + _LATE_S))
    weights = shared_out(np.arange(len(chances)) * _STEP_S, chances, values_s)
    used = np.flatnonzero(per_million := np.round(weights * 1e6))
    return tuple(values_s[used].tolist()), tuple(per_million[used].tolist()), slack_s
