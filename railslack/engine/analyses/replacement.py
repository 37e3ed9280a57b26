"""Which replacement timetable is best during works (Wüst, Steiner and Gomez)."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.compare import distinct_names
from railslack.engine.analyses.forecast import forecast_together
from railslack.engine.analyses.intention import Intention, Loss, intention
from railslack.engine.analyses.phrases import Duration
from railslack.engine.analyses.stability import Stability, StabilitySummary, stability
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, in_reading_order
from railslack.engine.display import Shown
from railslack.engine.plan.cut import one_period
from railslack.engine.plan.plan import Plan
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Method, Options
from railslack.engine.text import Sentence, Text
from railslack.engine.works.apply import apply_measures
from railslack.engine.works.measures import Measures

ReplacementOutcome = Literal["recommended", "none_stable", "no_variants"]


class ReplacementVariant(StabilitySummary):
    service_intention_index: float
    total_travel_time_s: float
    worst_pairs: list[Loss]
    punctuality: float | None  # over an unrolled day; None with a deadlock
    mean_delay_s: float | None


class ReplacementSummary(Summary):
    verdict: Sentence
    outcome: ReplacementOutcome
    recommended: str | None
    method: str | None
    change_penalty_s: float
    weighted_by_demand: bool
    variants: list[ReplacementVariant]
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Replacement(Shown):
    """`variants` and `stabilities` have the normal plan first."""

    verdict: Sentence
    outcome: ReplacementOutcome
    recommended: str | None
    method: str | None
    change_penalty_s: float
    weighted_by_demand: bool
    variants: list[ReplacementVariant] = field(repr=False)
    diagnostics: list[Diagnostic] = field(repr=False)
    stabilities: list[Stability] = field(repr=False)
    _intention: Intention = field(repr=False)

    def summary(self) -> ReplacementSummary:
        return ReplacementSummary(**{key: getattr(self, key) for key in ReplacementSummary.model_fields})

    def travel_times(self, variant: int = 0) -> pl.DataFrame:
        """Return the quickest journey, with its change penalties, for each pair of stops that has one."""
        return self._intention.travel_times(variant)


def replacement(
    normal: Plan,
    variants: Iterable[Plan | Measures] = (),
    delays: DelayModel | None = None,
    *,
    period_s: float | None = None,
    start_s: float | None = None,
    change_penalty_s: float | None = None,
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = 6,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Replacement:
    """Rate each timetable for a time of works, and recommend the stable one that serves passengers best.

    Args:
        normal: The normal plan: a periodic one, or a day to cut a period from.
        variants: Plans of their own, or measures from `read_measures` to apply to the normal plan.
        delays: The delay model, with its minimum times. Without one, primary delays are assumed.
        period_s, start_s: As in `stability`, in seconds.
        change_penalty_s: Seconds added to a journey for each change. By default the source's, or 0.
        method, samples, seed, step_s, horizon_s, punctual_under_s, threads: As in `forecast`; times are in seconds.

    Returns:
        The `verdict` and its `outcome`, the name of the `recommended` variant, and the `variants` after the normal
        plan, each with its reserve, service intention index and punctuality.

    Raises:
        InputError: A plan has errors, a measure does not fit, or the normal plan serves no journey.

    >>> import railslack as rs
    >>> demo = rs.demo_folder("works")
    >>> normal = rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml")
    >>> variants = [rs.read_measures(demo / name) for name in ("slow-zone.toml", "short-turn.toml")]
    >>> rs.replacement(normal, variants, rs.read_delays(demo / "delays.toml"), samples=200).recommended
    'short turn'
    """
    options = Options(
        method=method,
        samples=samples,
        seed=seed,
        step_s=step_s,
        horizon_s=horizon_s,
        punctual_under_s=punctual_under_s,
        threads=threads,
    )
    normal = one_period(normal, period_s, start_s)
    t, defaults = normal.day.timetable, (delays or DelayModel()).defaults
    plans = [normal]
    for variant in variants:
        if isinstance(variant, Measures):
            plans.append(apply_measures(normal, variant, defaults))
        else:
            plans.append(one_period(variant, variant.timetable.period_s or normal.timetable.period_s, start_s))
    analyses = [stability(plan, delays) for plan in plans]
    runnable = [index for index, analysis in enumerate(analyses) if not analysis.deadlock]
    forecasts = forecast_together([plans[index] for index in runnable], delays, options) if runnable else []
    forecast_of = dict(zip(runnable, forecasts, strict=True))

    penalty_s = t.passengers.change_penalty_s if change_penalty_s is None else change_penalty_s
    journeys = intention(analyses, penalty_s, seed, threads)
    found, totals = journeys.diagnostics, list(zip(journeys.total_s, journeys.worst, strict=True))

    rated = []
    for index, name in enumerate(distinct_names([plan.name for plan in plans])):
        total_s, worst = totals[index]
        day = forecast_of.get(index)
        rated.append(
            ReplacementVariant(
                **dict(analyses[index], name=name),
                service_intention_index=totals[0][0] / total_s if total_s else 1,
                total_travel_time_s=total_s,
                worst_pairs=worst,
                punctuality=day.punctuality if day else None,
                mean_delay_s=day.mean_delay_s if day else None,
            )
        )
    found += _named(
        rated,
        [[*a.diagnostics, *(forecast_of[i].diagnostics if i in forecast_of else ())] for i, a in enumerate(analyses)],
    )
    outcome, best, verdict = _recommendation(rated)
    used, weighted = forecasts[0].method if forecasts else None, t.passengers.demand is not None
    return Replacement(
        verdict,
        outcome,
        best,
        used,
        penalty_s,
        weighted,
        rated,
        in_reading_order(found),
        analyses,
        journeys,
    )


def _within(variant: str, cause: str) -> Text:
    # As a plain string the sentence would pass for a name, and stay English.
    sentence = cause if isinstance(cause, Text) else Text(cause.replace("{", "{{").replace("}", "}}"))
    return Text("In {variant}: {cause}", variant=variant, cause=sentence)


def _named(rated: list[ReplacementVariant], found: list[list[Diagnostic]]) -> list[Diagnostic]:
    """Variants made by measures share the normal plan's files, so a finding must say whose it is."""
    normal = set(found[0])
    return found[0] + [
        d if variant.name in d.cause else replace(d, cause=_within(variant.name, d.cause))
        for variant, own in zip(rated[1:], found[1:], strict=True)
        for d in own
        if d not in normal
    ]


def _recommendation(rated: list[ReplacementVariant]) -> tuple[ReplacementOutcome, str | None, Text]:
    if len(rated) == 1:
        return "no_variants", None, Text("There is no variant to choose from.")
    # Without a cycle no delay comes round again, so such a variant recovers too.
    stable = [variant for variant in rated[1:] if variant.state in ("stable", None)]
    if not stable:
        return "none_stable", None, Text("No variant is stable: none would recover from delay.")
    best = max(stable, key=lambda v: (round(v.service_intention_index, 6), v.punctuality))
    reserve = (
        Text("has no cycle to rate")
        if best.reserve_s is None
        else Text("keeps {reserve_s} in reserve", reserve_s=Duration(best.reserve_s))
    )
    rank = (
        Text("the only stable variant")
        if len(stable) == 1
        else Text("the best for passengers of {count} stable variants", count=len(stable))
    )
    verdict = Text(
        "Choose {name}, {rank}. It {reserve}, at a service intention index of {index:.2f}.",
        name=best.name,
        rank=rank,
        reserve=reserve,
        index=best.service_intention_index,
    )
    return "recommended", best.name, verdict
