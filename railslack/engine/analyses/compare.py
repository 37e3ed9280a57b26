"""Which crew plan runs more punctually, by how much, and which crew changes are to blame."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import polars as pl

from railslack.engine.analyses import tables
from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.forecast import Forecast, forecast_together
from railslack.engine.analyses.phrases import plus_minus
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import NOWHERE, Diagnostic, counted, in_reading_order, warning
from railslack.engine.display import Shown
from railslack.engine.plan.duties import driven_runs
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import NEGLIGIBLE_S, Z_95, Method, Options
from railslack.engine.propagation.simulation import MEAN_DELAY, PUNCTUALITY
from railslack.engine.text import Sentence, Text

if TYPE_CHECKING:
    from railslack.engine.learning.records import Records

# No delay model is good enough to tell plans apart that differ by less than this share of their mean delay.
SMALLEST_DIFFERENCE = 0.0025

# In a trade-off the plan with least mean delay is less punctual than the next.
ComparisonOutcome = Literal["clear_winner", "trade_off", "too_close"]


class CrewLink(Summary):
    shift: str
    station: str
    time: str
    from_train: str
    to_train: str
    slack_s: float
    binding_chance: float
    passed_on_s: float  # to the departure itself
    cost_s: float  # summed over all the arrivals that it makes later
    added: bool


class Difference(Summary):
    """A variant less another. Uncertainties are as in `Forecast`, and small since random numbers are shared."""

    mean_delay_s: float
    mean_delay_uncertainty_s: float | None  # the method "observed" has none
    punctuality: float
    punctuality_uncertainty: float | None
    too_small_to_call: bool


class Variant(Summary):
    name: str
    rank: int
    shifts: int
    crew_links: int
    punctuality: float
    mean_delay_s: float
    difference: Difference | None  # from the reference
    added_links: list[CrewLink]
    removed_links: list[CrewLink]  # with the figures they have in the reference
    worst_links: list[CrewLink]


class ComparisonSummary(Summary):
    verdict: Sentence
    outcome: ComparisonOutcome
    best: str | None
    method: str
    samples: int | None
    punctual_under_s: float
    date: dt.date | None
    trains: int
    events: int
    variants: list[Variant]
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Comparison(Shown):
    """`variants` and `forecasts` are in the order given. `best` is None if the lead is too small to call."""

    verdict: Sentence
    outcome: ComparisonOutcome
    best: str | None
    method: str
    variants: list[Variant] = field(repr=False)
    forecasts: list[Forecast] = field(repr=False)
    diagnostics: list[Diagnostic] = field(repr=False)
    _lead: Difference = field(repr=False)  # the second less the first in the ranking

    def summary(self) -> ComparisonSummary:
        reference = self.forecasts[0].summary()
        shared = {key: getattr(reference, key) for key in ("samples", "punctual_under_s", "date", "trains", "events")}
        own = {key: getattr(self, key) for key in ("verdict", "outcome", "best", "method", "variants", "diagnostics")}
        return ComparisonSummary(**shared, **own)


def compare(
    plans: Iterable[Plan],
    delays: DelayModel | None = None,
    *,
    worst: int = 10,
    observed: "Records | None" = None,
    curves: dict[str, Any] | None = None,
    method: Method | Literal["observed"] = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = 6,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Comparison:
    """Say which plan runs with least delay, by how much, and which crew changes are to blame.

    Args:
        plans: Two or more variants. Each is compared with the first.
        delays: The delay model. Without one, primary delays are assumed.
        worst: How many of its costliest crew links each variant lists.
        observed: For the method "observed": running records of the days on which the first plan ran.
        curves: For that method: the settings of its curves, which are the keywords of `Fit.curves`.
        method: As in `forecast`, or "observed".
        samples, seed, step_s, horizon_s, punctual_under_s, threads: As in `forecast`; times are in seconds.

    Returns:
        The `verdict` and its `outcome`, the name of the `best` plan, and the `variants` with their `forecasts`.

    Raises:
        InputError: A plan has errors.
        ValueError: There are fewer than two plans, or only one of method="observed" and `observed` is given.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> plans = [rs.read_plan(demo / "timetable.xml", crew=demo / name) for name in ("crew.xml", "crew-cheap.xml")]
    >>> result = rs.compare(plans, rs.read_delays(demo / "delays.toml"), method="simulation", samples=200)
    >>> result.outcome, result.best
    ('clear_winner', 'crew.xml')
    """
    plans = list(plans)
    if len(plans) < 2:
        raise ValueError("A comparison needs at least two plans.")
    if (method == "observed") != (observed is not None):
        raise ValueError('method="observed" and observed= go together.')
    options = Options(
        method="auto" if method == "observed" else method,
        samples=samples,
        seed=seed,
        step_s=step_s,
        horizon_s=horizon_s,
        punctual_under_s=punctual_under_s,
        threads=threads,
    )
    if observed is not None:
        from railslack.engine.analyses.observed import forecast_from_curves
        from railslack.engine.learning.curves import CurveSettings

        forecasts = forecast_from_curves(plans, delays, observed, CurveSettings(**(curves or {})), options)
    else:
        forecasts = forecast_together(plans, delays, options, measure=Kind.CREW)
    names = distinct_names([plan.name for plan in plans])
    ranking = sorted(range(len(plans)), key=lambda i: (forecasts[i].mean_delay_s, -forecasts[i].punctuality))
    links = [_crew_links(result) for result in forecasts]
    variants = []
    for index, (result, own) in enumerate(zip(forecasts, links, strict=True)):
        own = own.with_columns(added=~pl.col("key").is_in(links[0]["key"].implode()))
        removed = links[0].filter(~pl.col("key").is_in(own["key"].implode())).with_columns(added=False)
        variants.append(
            Variant(
                name=names[index],
                rank=ranking.index(index) + 1,
                shifts=len(result.plan.crew.legs),
                crew_links=len(own),
                punctuality=result.punctuality,
                mean_delay_s=result.mean_delay_s,
                difference=_difference(forecasts, index, 0) if index else None,
                added_links=_records(own.filter("added")),
                removed_links=_records(removed),
                worst_links=_records(own.filter(pl.col("passed_on_s") >= NEGLIGIBLE_S).head(worst)),
            )
        )
    lead = _difference(forecasts, ranking[1], ranking[0])
    found = [d for result in forecasts for d in result.diagnostics] + _unequal_cover(
        [result.plan for result in forecasts], names
    )
    best = None if lead.too_small_to_call else names[ranking[0]]
    outcome, verdict = _verdict(names[ranking[0]], names[ranking[1]], lead)
    return Comparison(verdict, outcome, best, forecasts[0].method, variants, forecasts, in_reading_order(found), lead)


def distinct_names(names: Sequence[str]) -> list[str]:
    count = Counter(names)
    return [name if count[name] == 1 else f"{name} ({index + 1})" for index, name in enumerate(names)]


def _crew_links(result: Forecast) -> pl.DataFrame:
    """Return the crew links, costliest first. The key says which trains a link joins, whoever works it."""
    network = result._network
    activities = np.flatnonzero(network.graph.activities.kind == Kind.CREW)
    frame = tables.by_link(network.graph, result._outcome, activities).rename({"duty": "shift"})
    reach = result._reach[activities] if len(activities) else np.empty(0)
    return frame.with_columns(key=network.activity_key[activities], cost_s=frame["passed_on_s"] * reach).sort(
        ["cost_s", "planned_s"], descending=[True, False], maintain_order=True
    )


def _records(links: pl.DataFrame) -> list[CrewLink]:
    return [CrewLink(**row) for row in links.select(*CrewLink.model_fields).iter_rows(named=True)]


def _difference(forecasts: Sequence[Forecast], index: int, less: int) -> Difference:
    this, other = forecasts[index], forecasts[less]
    change_s, change = this.mean_delay_s - other.mean_delay_s, this.punctuality - other.punctuality
    doubt_s = doubt = None
    if simulation := this._propagation.simulation:
        simulated_s, simulated = np.subtract(
            simulation.outcomes[index].figures(this.plan.day.counted),
            simulation.outcomes[less].figures(other.plan.day.counted),
        )
        doubt_s = abs(change_s - simulated_s) + Z_95 * simulation.standard_error(MEAN_DELAY, index, less)
        doubt = abs(change - simulated) + Z_95 * simulation.standard_error(PUNCTUALITY, index, less)
    return Difference(
        mean_delay_s=change_s,
        mean_delay_uncertainty_s=doubt_s,
        punctuality=change,
        punctuality_uncertainty=doubt,
        too_small_to_call=bool(
            abs(change_s) <= max(doubt_s or 0, NEGLIGIBLE_S, SMALLEST_DIFFERENCE * other.mean_delay_s)
        ),
    )


def _verdict(best: str, second: str, lead: Difference) -> tuple[ComparisonOutcome, Text]:
    facts = {
        "best": best,
        "second": second,
        "lead_s": lead.mean_delay_s,
        "doubt": plus_minus(lead.mean_delay_uncertainty_s),
    }
    if lead.too_small_to_call:
        return "too_close", Text(
            "Too close to call: {best} and {second} differ by only {lead_s:.1f}{doubt} s in mean delay.", **facts
        )
    points, noise = abs(lead.punctuality) * 100, max(lead.punctuality_uncertainty or 0, 5e-5)
    if lead.punctuality > noise:
        return "trade_off", Text(
            "{best} has {lead_s:.1f}{doubt} s less mean delay per arrival than {second}, but {points:.2f} "
            "points less punctuality.",
            points=points,
            **facts,
        )
    if -lead.punctuality > noise:
        return "clear_winner", Text(
            "{best} runs best: {lead_s:.1f}{doubt} s less mean delay per arrival than {second}, and "
            "{points:.2f} points more punctuality.",
            points=points,
            **facts,
        )
    return "clear_winner", Text(
        "{best} runs best: {lead_s:.1f}{doubt} s less mean delay per arrival than {second}.", **facts
    )


def _unequal_cover(plans: Sequence[Plan], names: Sequence[str]) -> list[Diagnostic]:
    """A plan that leaves work out has fewer links, and would win for that alone."""
    driven = [plan.day.event_key[driven_runs(plan.day, plan.shifts, plan.crew.legs)] for plan in plans]
    found = []
    for name, own in zip(names[1:], driven[1:], strict=True):
        if differing := len(np.setxor1d(driven[0], own)):
            cause = Text(
                "{runs}: a driver in only one of {first} and {second}.",
                runs=counted(differing, "run"),
                first=names[0],
                second=name,
            )
            fix = "Compare plans that cover the same work; the one that covers less looks too good."
            found.append(warning("variants-cover-different-work", NOWHERE, cause, fix))
    return found
