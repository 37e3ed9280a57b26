"""Scores a fit with and without a rule for changes of order, on the same arrivals and the same simulated days."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from railslack.engine.analyses.fit import Fit
from railslack.engine.analyses.interventions import with_rules
from railslack.engine.delays.dispatch import Reorder
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic
from railslack.engine.graph.dispatch import dispatching
from railslack.engine.learning import scoring
from railslack.engine.plan.links import Kind
from railslack.engine.propagation.network import Network, Request
from railslack.engine.propagation.simulation import simulate
from railslack.engine.text import Text

# Large plans get fewer days.
_EVENT_DAYS, _FEWEST_DAYS, _MOST_DAYS = 20_000_000, 256, 4096


@dataclass(frozen=True, eq=False)
class Trial:
    """One split's sums by day, with the rule as `model`; or the `obstacle` that left nothing to score."""

    rules: tuple[Reorder, ...]
    obstacle: Text | None = None
    days: pl.DataFrame = field(default_factory=pl.DataFrame)
    samples: int = 0
    diagnostics: list[Diagnostic] = field(default_factory=list)


def simulated_days(events: int, samples: int | None) -> int:
    affordable = _EVENT_DAYS // events // _FEWEST_DAYS * _FEWEST_DAYS
    return min(max(affordable, _FEWEST_DAYS), samples or _MOST_DAYS, _MOST_DAYS)


def try_reordering(fitted: Fit, given: DelayModel, day: np.ndarray, event: np.ndarray, minute: np.ndarray) -> Trial:
    """Score the arrivals with these days, events of the fitted plan, and whole minutes of delay."""
    rules = tuple(rule for rule in given.dispatch if isinstance(rule, Reorder))
    is_given, rules = bool(rules), rules or (Reorder(),)
    plain, options = fitted.forecast._network, fitted.forecast._propagation.options
    a = plain.graph.activities
    if not fitted.delays.defaults.headway_s and not ((a.kind == Kind.HEADWAY) & (a.owner < 0)).any():
        return Trial(rules, Text("The fitted model has no headway, so a rule for changes of order cannot act."))
    # A misspelt station must not pass for a rule that does not help.
    as_fitted = given.model_copy(update={"defaults": fitted.delays.defaults})
    found = dispatching(plain.graph, as_fitted)[1] if is_given else []
    ruled = with_rules(plain, fitted.delays, rules)
    if ruled.primary.dispatch is None or not np.isfinite(ruled.primary.dispatch.queues.patience_s).any():
        obstacle = Text("The rule for changes of order applies to no train of this timetable.")
        return Trial(rules, obstacle, diagnostics=found)
    if not len(event):
        obstacle = Text("No later arrival has a history in the timetable, so changes of order are not scored.")
        return Trial(rules, obstacle, diagnostics=found)
    samples = simulated_days(len(plain.order), options.samples)
    request = Request(options.punctual_under_s, knots_s=scoring.KNOTS_S, per_run=True)

    def scores_s(network: Network) -> np.ndarray:
        later = simulate([network], [request], samples, options.seed, options.threads).outcomes[0].curves[:, 2:]
        # Every arrival has an event here, so nothing needs to stand in.
        return scoring.scores_s(lambda rows: 1 - later[rows], np.zeros(scoring.MINUTES), event // 2, minute)

    rows = pl.DataFrame({"day": day, "score_s_model": scores_s(ruled), "score_s_in_order": scores_s(plain)})
    days = rows.group_by("day").agg(pl.len().alias("arrivals"), pl.all().sum()).sort("day")
    return Trial(rules, None, days, samples, found)
