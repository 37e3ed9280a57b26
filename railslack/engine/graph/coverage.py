"""How much of a plan a delay model has really seen."""

from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from railslack.engine.delays.model import DelayRule
from railslack.engine.diagnostics import Diagnostic, Severity
from railslack.engine.graph.inheritance import Inherited
from railslack.engine.graph.learnt_sections import ENOUGH
from railslack.engine.text import Text

_OWN, _POOLED, _ASSUMED = range(3)


class Coverage(BaseModel):
    """Shares of the planned running time. The first three add up to 1."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    own: float = Field(description="Rests on records of the same train there.")
    pooled: float = Field(description="Rests on records of other trains on the same track.")
    assumed: float = Field(description="Rests on no records of that track: on a general rule, or on the run's length.")
    thin: float = Field(description="The part of own and pooled with fewer than 20 observations.")


def _level(rule: DelayRule) -> int:
    if rule.observations is None or rule.section is None:
        return _ASSUMED
    return _OWN if rule.train and not isinstance(rule, Inherited) else _POOLED


def coverage(rules: Sequence[DelayRule], rule: np.ndarray, run_s: np.ndarray) -> Coverage:
    """`rule` is that of each run, or -1."""
    level = np.array([*map(_level, rules), _ASSUMED])[rule]
    is_thin = np.array([(own.observations or 0) < ENOUGH for own in rules] + [False])[rule] & (level != _ASSUMED)
    share = np.maximum(run_s, 1) / np.maximum(run_s, 1).sum()
    own, pooled, assumed = np.bincount(level, share, 3).round(6).tolist()
    return Coverage(own=own, pooled=pooled, assumed=assumed, thin=round(float(share @ is_thin), 6))


def about_coverage(c: Coverage, file: str | None) -> Diagnostic:
    cause = Text(
        "Of the running time, {own:.0%} rests on the same train's records, {pooled:.0%} on other trains' on the same "
        "track, and {assumed:.0%} on assumption.",
        own=c.own,
        pooled=c.pooled,
        assumed=c.assumed,
    )
    if c.thin >= 0.005:
        cause += Text(" For {thin:.0%} there are fewer than {count} observations.", thin=c.thin, count=ENOUGH)
    severity = Severity.WARNING if c.assumed + c.thin > 0.2 else Severity.INFO
    fix = "For more, fit on records that name the same stations."
    return Diagnostic("model-coverage", severity, file, None, cause, fix)
