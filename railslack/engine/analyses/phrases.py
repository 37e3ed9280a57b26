"""Parts that several verdicts share."""

from typing import Literal

from railslack.engine.clock import format_duration
from railslack.engine.text import Text

Load = Literal["copes", "overloaded"]


class Duration(float):
    """A fact in seconds, which a sentence writes as "5 min 30 s"."""

    def __format__(self, spec: str) -> str:
        return format_duration(float(self))


def plus_minus(uncertainty: float | None) -> str:
    return "" if uncertainty is None else Text(" ± {uncertainty:.1f}", uncertainty=max(uncertainty, 0.1))


def coping(load: Load) -> Text:
    return Text("is overloaded") if load == "overloaded" else Text("copes")


def digits_for(index: float) -> int:
    """Works on one section hardly move a whole network's index, and must still not print as 1.000."""
    return 3 if abs(index - 1) >= 0.01 or abs(index - 1) < 5e-6 else 4 if abs(index - 1) >= 0.001 else 5


class Index(float):
    def __format__(self, spec: str) -> str:
        return format(float(self), f".{digits_for(self)}f")
