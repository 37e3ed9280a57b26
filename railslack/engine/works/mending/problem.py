"""Mending as mathematics: a shift for each event, least differences between shifts, and choices among those."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

# Stands for the clock in place of an event. Arrays by event have one more entry for it, whose shift is 0.
CLOCK = -1


def whole_s(time_s: Any) -> Any:
    """Round up to whole seconds, but not for an error in the last digit."""
    return np.ceil(np.round(time_s, 6)).astype(np.int64)


class Need(NamedTuple):
    """``shift[target] - shift[source] >= least_s``. The planned times meet it unless `least_s` is positive."""

    source: int
    target: int
    least_s: int


class Choice(NamedTuple):
    """All the needs of one of the options must be met. The first option is the planned one, and names the choice."""

    what: str
    options: list[list[Need]]

    def met_by(self, shift_s: np.ndarray) -> int | None:
        is_met = (all(shift_s[t] - shift_s[s] >= least_s for s, t, least_s in own) for own in self.options)
        return next((index for index, own in enumerate(is_met) if own), None)

    @property
    def events(self) -> list[int]:
        return [event for own in self.options for need in own for event in need[:2] if event != CLOCK]


@dataclass(frozen=True, eq=False)
class Problem:
    needs: np.ndarray  # a row for each `Need` that always holds
    choices: list[Choice]
    # By event, and then for the clock:
    train: np.ndarray
    earliest_s: np.ndarray  # the least shift, which is not above 0
    latest_s: np.ndarray
    later_cost: np.ndarray  # of a second
    earlier_cost: np.ndarray

    def cost(self, shift_s: np.ndarray) -> float:
        return float(self.later_cost @ np.maximum(shift_s, 0) + self.earlier_cost @ np.maximum(-shift_s, 0))

    def unmet(self, shift_s: np.ndarray) -> tuple[np.ndarray, list[Choice]]:
        """Return the rows of the needs, and the choices, that these shifts do not meet."""
        source, target, least_s = self.needs.T
        rows = np.flatnonzero(shift_s[target] - shift_s[source] < least_s)
        return rows, [own for own in self.choices if own.met_by(shift_s) is None]
