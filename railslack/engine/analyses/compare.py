"""Which crew plan runs more punctually, by how much, and which crew changes are to blame."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import polars as pl
from pydantic import Field

from railslack.engine.analyses import tables
from railslack.engine.analyses.bad_days import BadDays, bad_days
from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.difference import Difference, facts_of_lead, is_too_small
from railslack.engine.analyses.forecast import Forecast, forecast_together
from railslack.engine.analyses.interventions import Intervention
from railslack.engine.analyses.ranking import more_legal, rules_broken_by, work_in_words, work_warnings
from railslack.engine.analyses.rostered_standbys import standby_offers
from railslack.engine.analyses.same_work import Work, WorkDifference, differences
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, in_reading_order
from railslack.engine.display import Shown
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.plan.working_time import WorkingTime
from railslack.engine.progress import stage
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import NEGLIGIBLE_S, Z_95, Method, Options
from railslack.engine.propagation.simulation import MEAN_DELAY, PUNCTUALITY
from railslack.engine.text import Sentence, Text, joined

if TYPE_CHECKING:
    from railslack.engine.learning.records import Records


# In a trade-off the plan with least mean delay is less punctual than the next. In the last two it does less work than
# another, or breaks more working-time rules.
ComparisonOutcome = Literal["clear_winner", "trade_off", "too_close", "unequal_work", "breaks_rules"]


class CrewLink(Summary):
    """A crew's change from one train to the next, and the delay that it passes on."""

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


class Variant(Summary):
    """One crew plan of a comparison: its delay, its costs and its worst links."""

    name: str
    rank: int
    shifts: int
    paid_s: float  # the lengths of all shifts with their breaks
    rules: WorkingTime | None  # None without rules
    crew_links: int
    punctuality: float
    mean_delay_s: float
    difference: Difference | None  # from the reference
    added_links: list[CrewLink]
    removed_links: list[CrewLink]  # with the figures they have in the reference
    worst_links: list[CrewLink]
    interventions: list[Intervention] = Field(default_factory=list)


class ComparisonSummary(Summary):
    """A comparison as plain data."""

    verdict: Sentence
    outcome: ComparisonOutcome
    best: str | None
    method: str
    samples: int | None
    punctual_under_s: float
    date: dt.date | None
    trains: int
    events: int
    rules: WorkingTime | None  # of the reference
    variants: list[Variant]
    work_differences: list[WorkDifference]
    bad_days: BadDays | None = None
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Comparison(Shown):
    """`variants` and `forecasts` are in the order given. `work_differences` set each beside the one with least delay.

    `best` is None if the lead is too small to call, or comes with less work or more breaches of the rules.
    `bad_days` is None for the method "observed", and with under 100 simulated days.
    """

    verdict: Sentence
    outcome: ComparisonOutcome
    best: str | None
    method: str
    variants: list[Variant] = field(repr=False)
    forecasts: list[Forecast] = field(repr=False)
    diagnostics: list[Diagnostic] = field(repr=False)
    _lead: Difference = field(repr=False)  # the second less the first in the ranking
    work_differences: list[WorkDifference] = field(default_factory=list, repr=False)
    bad_days: BadDays | None = field(default=None, repr=False)

    @property
    def rules(self) -> WorkingTime | None:
        """The rules that the reference breaks, and its paid time. None without rules."""
        return self.variants[0].rules

    def summary(self) -> ComparisonSummary:
        reference = self.forecasts[0].summary()
        shared = {key: getattr(reference, key) for key in ("samples", "punctual_under_s", "date", "trains", "events")}
        own = {key: getattr(self, key) for key in ("verdict", "outcome", "best", "method", "variants", "diagnostics")}
        return ComparisonSummary(
            **shared, **own, rules=self.rules, work_differences=self.work_differences, bad_days=self.bad_days
        )


@stage(Text("Comparing plans"))
def compare(
    plans: Iterable[Plan],
    delays: DelayModel | None = None,
    *,
    rules: WorkingRules | None = None,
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
        rules: Working-time rules for all variants. Without them, a plan's own hold for those that have none.
        worst: How many of its costliest crew links each variant lists.
        observed: For the method "observed": running records of the days on which the first plan ran.
        curves: For that method: the settings of its curves, which are the keywords of `Fit.curves`.
        method: As in `forecast`, or "observed".
        samples, seed, step_s, horizon_s, punctual_under_s, threads: As in `forecast`; times are in seconds.

    Returns:
        The `verdict` and its `outcome`, the name of the `best` plan, the `variants` with their `forecasts`, the
        `work_differences`, and `bad_days`, which says whether the ranking `holds` on the worst tenth of days.
        No plan is best that leads by doing less, or breaks more rules than another.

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
    shared_rules = next((plan.rules for plan in plans if plan.rules is not None), None)
    plans = [plan.with_rules(rules or (None if plan.rules else shared_rules)) for plan in plans]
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
                paid_s=result.plan.paid_s,
                rules=result.rules,
                crew_links=len(own),
                punctuality=result.punctuality,
                mean_delay_s=result.mean_delay_s,
                difference=_difference(forecasts, index, 0) if index else None,
                added_links=_records(own.filter("added")),
                removed_links=_records(removed),
                worst_links=_records(own.filter(pl.col("passed_on_s") >= NEGLIGIBLE_S).head(worst)),
                interventions=result.interventions,
            )
        )
    lead = _difference(forecasts, ranking[1], ranking[0])
    leader, *others = (
        Work(names[index], forecasts[index]._network.graph, forecasts[index].delays.defaults) for index in ranking
    )
    work = [difference for other in others for difference in differences(leader, other)]
    offers = [] if observed is not None else [d for plan in plans for d in standby_offers(plan, delays)]
    found = in_reading_order([*(d for result in forecasts for d in result.diagnostics), *work_warnings(work), *offers])
    outcome, verdict = _fair_verdict([variants[index] for index in ranking], lead, work)
    best = leader.name if outcome in ("clear_winner", "trade_off") else None
    simulation = forecasts[0]._propagation.simulation
    bad = bad_days(simulation, names, None if lead.too_small_to_call else leader.name) if simulation else None
    return Comparison(verdict, outcome, best, forecasts[0].method, variants, forecasts, found, lead, work, bad)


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
        too_small_to_call=is_too_small(change_s, doubt_s, other.mean_delay_s),
    )


def _verdict(best: str, second: str, lead: Difference) -> tuple[ComparisonOutcome, Text]:
    facts = facts_of_lead(best, second, lead)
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


def _fair_verdict(
    ranked: Sequence[Variant], lead: Difference, work: Sequence[WorkDifference]
) -> tuple[ComparisonOutcome, Text]:
    """Less delay wins only with no less work, and no more breaches of the rules."""
    leader, rules = ranked[0].name, {variant.name: variant.rules for variant in ranked}
    outcome, verdict = _verdict(leader, ranked[1].name, lead)
    if any(difference.unfair and difference.variant == leader for difference in work):
        outcome = "unequal_work"
        verdict = Text("No best plan: {leader} has the least delay, but does not do the same work.", leader=leader)
    else:
        if outcome != "too_close" and (other := more_legal(leader, rules, work)):
            outcome = "breaks_rules"
            verdict = Text(
                "No best plan: {leader} has the least delay, but {other} keeps the working-time rules better.",
                leader=leader,
                other=other,
            )
        if any(difference.unfair for difference in work):
            verdict = joined(" ", [verdict, Text("{leader} does more work.", leader=leader)])
    more = [*work_in_words(leader, work), rules_broken_by(rules)]
    return outcome, joined(" ", [verdict, *more]) if any(more) else verdict
