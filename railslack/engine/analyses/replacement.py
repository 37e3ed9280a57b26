"""Which replacement timetable is best during works (Wüst, Steiner and Gomez)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.compare import distinct_names
from railslack.engine.analyses.dispatch_words import not_dispatched
from railslack.engine.analyses.forecast import Forecast, forecast_together
from railslack.engine.analyses.intention import Intention, intention
from railslack.engine.analyses.mending import Mending, MendingLimits, mended_variant
from railslack.engine.analyses.passengers import PassengerRating, passengers
from railslack.engine.analyses.recommendation import (
    ReplacementOutcome,
    ReplacementVariant,
    Uncovered,
    lacks_more,
    recommendation,
)
from railslack.engine.analyses.running import Running, running, with_ruled_runs_stated
from railslack.engine.analyses.stability import Stability, rated_period
from railslack.engine.clock import DAY_S, format_clock
from railslack.engine.collector import collector_paused
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, Origin, in_reading_order, some, warning
from railslack.engine.display import Shown
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Shift
from railslack.engine.progress import stage
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Method, Options
from railslack.engine.text import Sentence, Text
from railslack.engine.works.changes import Change
from railslack.engine.works.draft import as_planned
from railslack.engine.works.measures import Measures
from railslack.engine.works.variants import Baseline, Timetabled


class ReplacementSummary(Summary):
    """A choice between replacement timetables as plain data."""

    verdict: Sentence
    outcome: ReplacementOutcome
    recommended: str | None
    method: str | None
    change_penalty_s: float
    weighted_by_demand: bool
    core_start_s: float | None = None  # the time of day that the core stands for, if it matters
    variants: list[ReplacementVariant]
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Replacement(Shown):
    """`variants`, `stabilities` and `plans` have the normal plan first."""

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
    _baseline: Baseline = field(repr=False)
    _timetabled: list[Timetabled] = field(repr=False)
    _running: list[Running] = field(repr=False)
    _delays: DelayModel = field(repr=False)

    @property
    def core_start_s(self) -> float | None:
        """The time of day from which every variant's period is taken. None where the plans are all one period."""
        return self._baseline.start_s

    @property
    def plans(self) -> list[Plan]:
        """Each timetable as a plan. One made by measures holds the day analysed and no other."""
        return [own.applied.plan for own in self._timetabled]

    def summary(self) -> ReplacementSummary:
        return ReplacementSummary(**{key: getattr(self, key) for key in ReplacementSummary.model_fields})

    def travel_times(self, variant: int = 0) -> pl.DataFrame:
        """Return the quickest journey in the core, with its change penalties, for each pair of stops that has one."""
        return self._intention.travel_times(variant)

    def changed_trains(self, variant: int = 1) -> pl.DataFrame:
        """Return a row for each thing that a variant does to a train: cancelled, cut, moved and so on."""
        schema = {name: pl.Float64 if name == "shift_s" else pl.String for name in Change._fields}
        return pl.DataFrame(self._timetabled[variant].changes, schema=schema, orient="row")


@collector_paused()
@stage(Text("Rating variants"))
def replacement(
    normal: Plan,
    variants: Iterable[Plan | Measures] = (),
    delays: DelayModel | None = None,
    *,
    period_s: float | None = None,
    start_s: float | None = None,
    change_penalty_s: float | None = None,
    mend: bool = False,
    max_shift_s: float | None = None,
    buffer_s: float | None = None,
    time_limit_s: float | None = None,
    progress: Callable[[int, int], None] | None = None,
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = 6,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Replacement:
    """Rate each timetable for a time of works, and recommend the one that can run and serves passengers best.

    Args:
        normal: The normal plan: a day, or a period.
        variants: Plans of their own, or measures from `read_measures` to apply to the normal plan.
        delays: The delay model, with its minimum times. Without one, primary delays are assumed.
        period_s, start_s: As in `stability`, in seconds. By default the period is cut within the hours of the works.
        change_penalty_s: Seconds added to a journey for each change. By default the source's, or 0.
        mend: Make each variant workable with the least shift of its times, and rate that in its place.
        max_shift_s: With `mend`, the most that a time may move, in seconds; 600 by default.
        buffer_s: With `mend`, seconds to keep beyond the minimum between conflicting trains; 0 by default.
        time_limit_s: With `mend`, the seconds of search for each variant; 60 by default.
        progress: Called now and then while mending, with the seconds of search that are used up and their total.
        method, samples, seed, step_s, horizon_s, punctual_under_s, threads: As in `forecast`; times are in seconds.

    Returns:
        The `verdict` and its `outcome`, the name of the `recommended` variant, and the `variants` after the normal
        plan, each with its `passenger_index`, `affected_trains` and punctuality over the whole day, and the reserve
        and service intention index of its periodic core. `plans` has them as plans, for `write_variants`. With
        `mend`, each variant's `mending` says what was moved or cancelled, and how far from proven best that is.

    Raises:
        InputError: A plan has errors, a measure does not fit, or the normal plan serves no journey.
        ValueError: A limit for mending is out of range, or given without `mend`.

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
    stated = {"max_shift_s": max_shift_s, "buffer_s": buffer_s, "time_limit_s": time_limit_s}
    limits = MendingLimits(**{name: value for name, value in stated.items() if value is not None})
    if not mend and any(value is not None for value in stated.values()):
        raise ValueError("max_shift_s, buffer_s and time_limit_s need mend=True.")
    given, model = with_ruled_runs_stated([normal, *variants], delays or DelayModel())
    assert isinstance(given[0], Plan)
    with stage(Text("Applying the measures")):
        baseline = Baseline(given[0], given[1:], model.defaults, period_s, start_s)
        timetabled = [baseline.normal, *map(baseline.variant, given[1:])]
    mendings: dict[int, tuple[Mending, list[Diagnostic]]] = {}
    if mend:
        with stage(Text("Mending, up to the time limit"), also=progress) as advance:
            for index in range(1, len(given)):
                told = partial(_tell, advance, min(limits.time_limit_s, DAY_S), index - 1, len(given) - 1)
                timetabled[index], mending, notes = mended_variant(
                    baseline, given[index], timetabled[index], model, limits, told
                )
                mendings[index] = mending, notes
    cores = [rated_period(own.core.plan, model) for own in timetabled]
    days = [running(own.day, model) for own in timetabled]
    runnable = [index for index, day in enumerate(days) if len(day.time_s) and not day.is_stuck]
    plans = [days[index].plan for index in runnable]
    forecasts = dict(zip(runnable, forecast_together(plans, delays and model, options) if plans else [], strict=True))

    travellers = normal.timetable.passengers
    penalty_s = travellers.change_penalty_s if change_penalty_s is None else change_penalty_s
    in_core = intention(cores, penalty_s, seed, threads)
    all_day = passengers([(day.plan, day.time_s) for day in days], penalty_s, seed, threads)

    rated: list[ReplacementVariant] = []
    for index, name in enumerate(distinct_names([own.day.name for own in timetabled])):
        figures = _running(timetabled[index], cores[index], days[index], forecasts.get(index))
        if index in mendings:
            figures |= _mended(*mendings[index], figures)
        # A late train makes up time, which must not pass for a quicker timetable.
        is_worse = index > 0 and (not figures["can_run"] or lacks_more(figures["cannot_run_as_planned"], rated[0]))
        figures |= _journeys(in_core, all_day, index, 1 if is_worse else float("inf"))
        rated.append(ReplacementVariant(**dict(cores[index]) | figures | _changes(timetabled[index]) | {"name": name}))
    said = {d.code for d in all_day.diagnostics}
    found = [d for d in in_core.diagnostics if d.code not in said & {"change-time-assumed", "no-journeys"}]
    found += [*all_day.diagnostics, *_named(rated, [own.diagnostics for own in rated])]
    found += _partial_cores(rated)
    cause = "The indices and the recommendation rest on undisturbed days, without the dispatching rules."
    found += not_dispatched(model, cause, "Each variant's punctuality and mean delay honour them.")
    outcome, best, verdict = recommendation(rated)
    return Replacement(
        verdict,
        outcome,
        best,
        next((own.method for own in forecasts.values()), None),
        penalty_s,
        travellers.demand is not None,
        rated,
        in_reading_order(found),
        cores,
        in_core,
        baseline,
        timetabled,
        days,
        model,
    )


def _running(own: Timetabled, core: Stability, day: Running, forecast: Forecast | None) -> dict[str, Any]:
    is_periodic = own.applied.plan.timetable.period_s is not None
    # What lacks time has been said for the day, at the times at which it happens.
    found = [d for d in core.diagnostics if is_periodic or not d.code.endswith("-too-short")]
    found += [*(() if core.deadlock else day.diagnostics), *(forecast._about_figures if forecast else ())]
    return {
        # Without a cycle no delay comes round again, so such a variant recovers too.
        "can_run": core.state in ("stable", None) and not day.is_stuck and not day.is_in_two_places,
        "cannot_run_as_planned": core.cannot_run_as_planned if is_periodic else day.too_short,
        "punctuality": forecast and forecast.punctuality,
        "mean_delay_s": forecast and forecast.mean_delay_s,
        "day_trains": len(day.plan.day.timetable.numbers),
        "core_share": own.core.share,
        "core_left_out": own.core.left_out,
        "diagnostics": in_reading_order(found),
    }


def _partial_cores(rated: list[ReplacementVariant]) -> list[Diagnostic]:
    if not (names := [variant.name for variant in rated if variant.core_left_out > rated[0].core_left_out]):
        return []
    cause = Text(
        "The service intention index takes trains that do not repeat for cancelled, and may be too low in: {variants}.",
        variants=some(names),
    )
    fix = "Go by the passenger index, which covers the whole day, or try a longer --period."
    return [warning("trains-do-not-repeat", Origin(None), cause, fix)]


def _tell(progress: Callable[[int, int], None], each_s: float, done: int, variants: int, spent_s: float) -> None:
    progress(int(done * each_s + min(spent_s, each_s)), int(variants * each_s))


def _mended(mending: Mending, notes: list[Diagnostic], figures: dict[str, Any]) -> dict[str, Any]:
    if mending.outcome != "not_mended" and (left := figures["cannot_run_as_planned"]):
        cause = Text(
            "Mending leaves what lacks time in the normal plan too, and makes it no worse: {trains}.",
            trains=some(dict.fromkeys(f"{s.to_train} {s.to_station} {s.to_time}" for s in left)),
        )
        notes = [*notes, warning("shortfall-left", Origin(None), cause, "Correct the normal plan.")]
    return {"mending": mending, "diagnostics": in_reading_order([*figures["diagnostics"], *notes])}


def _journeys(in_core: Intention, all_day: PassengerRating, index: int, at_most: float) -> dict[str, Any]:
    total_s = in_core.total_s[index]
    return {
        "service_intention_index": min(in_core.total_s[0] / total_s if total_s else 1, at_most),
        "service_intention_uncertainty": in_core.uncertainty[index],
        "total_travel_time_s": total_s,
        "worst_pairs": in_core.worst[index],
        "passenger_index": min(all_day.index[index], at_most),
        "passenger_index_uncertainty": all_day.uncertainty[index],
        "mean_journey_s": all_day.mean_journey_s[index],
        "lost_journeys": all_day.lost_share[index],
        "losing_pairs": all_day.worst[index],
    }


def _changes(own: Timetabled) -> dict[str, Any]:
    plan, trains = own.applied.plan, dict[str, set[str]]()
    for change in own.changes:
        trains.setdefault(change.change, set()).add(change.train)
    affected = (as_planned(plan.timetable, change.train) for change in own.changes if change.change != "added")
    uncovered = [
        Uncovered(
            needs=duty.role if isinstance(duty, Shift) else "unit",
            duty=duty.id,
            train=plan.day.number_at(event),
            station=plan.day.station_at(event),
            time=format_clock(plan.day.planned_s[event]),
        )
        for duty, event in own.applied.uncovered
    ]
    counts = {kind: len(numbers) for kind, numbers in trains.items()}
    return {"affected_trains": list(dict.fromkeys(affected)), "changes": counts, "uncovered": uncovered}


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
