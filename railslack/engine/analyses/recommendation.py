"""The figures of each replacement timetable, and which of them to choose."""

from collections.abc import Sequence
from typing import Any, Literal

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.intention import Loss
from railslack.engine.analyses.mending import Mending
from railslack.engine.analyses.passengers import PairLoss
from railslack.engine.analyses.phrases import Duration, Index
from railslack.engine.analyses.stability import StabilitySummary
from railslack.engine.text import Text
from railslack.engine.works.duties import units_and_crews

# A loss of punctuality that a planner must hear of in the verdict.
_MARKED_LOSS = 0.05
ReplacementOutcome = Literal["recommended", "none_stable", "no_variants"]


class Uncovered(Summary):
    """A train starts where the works have left no unit or crew for it."""

    needs: str  # "unit", or the role of the crew member
    duty: str  # that has this leg in the normal plan
    train: str
    station: str
    time: str


class ReplacementVariant(StabilitySummary):
    """What it shares with `stability` is about the periodic core, but `cannot_run_as_planned` covers the whole day."""

    service_intention_index: float
    total_travel_time_s: float
    worst_pairs: list[Loss]
    punctuality: float | None  # over the day; None with a deadlock, or without trains
    mean_delay_s: float | None
    service_intention_uncertainty: float  # at 95 %, where stations were sampled
    can_run: bool
    passenger_index: float
    passenger_index_uncertainty: float
    mean_journey_s: float  # from setting out
    lost_journeys: float  # the share that is lost, or more than an hour slower
    losing_pairs: list[PairLoss]
    day_trains: int
    core_share: float  # of the day's trains, those that follow the core
    affected_trains: list[str]
    changes: dict[str, int]  # the trains with each kind of change
    uncovered: list[Uncovered]
    mending: Mending | None = None  # with `mend`; the normal plan has none
    core_left_out: int = 0  # trains that start within the core's period, but do not repeat


def has_rated_core(variant: ReplacementVariant) -> bool:
    """A core is empty where nothing runs, which is a result, and where nothing repeats, which is none."""
    return variant.core_share > 0 or not variant.core_left_out


def _about_core(variant: ReplacementVariant) -> Text:
    if not has_rated_core(variant):
        return Text("is not rated, since its trains do not repeat")
    if variant.reserve_s is None:
        return Text("has no cycle to rate")
    return Text("keeps {reserve_s} in reserve", reserve_s=Duration(variant.reserve_s))


def lacks_more(too_short: Sequence[Any], normal: ReplacementVariant) -> bool:
    return bool(sum(s.slack_s for s in too_short) < sum(s.slack_s for s in normal.cannot_run_as_planned) - 1e-3)


def recommendation(rated: list[ReplacementVariant]) -> tuple[ReplacementOutcome, str | None, Text]:
    if len(rated) == 1:
        return "no_variants", None, Text("There is no variant to choose from.")
    able = [variant for variant in rated[1:] if variant.can_run]
    if not any(variant.state in ("stable", None) for variant in rated[1:]):
        return "none_stable", None, Text("No variant is stable: none would recover from delay.")
    if not able:
        cause = Text(
            "No variant can run: each is unstable, has trains that wait for one another in a circle, or needs a unit "
            "or crew in two places."
        )
        return "none_stable", None, cause
    best, *others = sorted(able, key=lambda v: (-round(v.passenger_index, 9), -(v.punctuality or 0)))
    verdict = Text(
        "Choose {name}, {rank}. Its passenger index is {index}, and its periodic core {reserve}.",
        name=best.name,
        rank=(
            Text("the best for passengers of {count} variants that can run", count=len(able))
            if others
            else Text("the only variant that can run")
        ),
        index=Index(best.passenger_index),
        reserve=_about_core(best),
    )
    for other in others[:1]:
        if (
            best.passenger_index - other.passenger_index
            < best.passenger_index_uncertainty + other.passenger_index_uncertainty
        ):
            verdict += Text(" Its lead over {name} is within the error of the sample.", name=other.name)
    if best.mending and best.mending.outcome != "nothing_to_mend":
        verdict += " " + best.mending.verdict
    if best.uncovered:
        crews = sum(own.needs != "unit" for own in best.uncovered)
        who = units_and_crews(len(best.uncovered) - crews, crews)
        verdict += Text(" It needs {who} brought to trains that the works cut off.", who=who)
    if lacks_more(best.cannot_run_as_planned, rated[0]):
        worst_s = Duration(-best.cannot_run_as_planned[0].slack_s)
        verdict += Text(" Its times lack up to {worst_s}, so some trains will always be late.", worst_s=worst_s)
    now, normal = best.punctuality, rated[0].punctuality
    if now is not None and normal is not None and now < normal - _MARKED_LOSS:
        verdict += Text(
            " The index leaves out random delay: only {now:.0%} of arrivals are punctual, against {normal:.0%}.",
            now=now,
            normal=normal,
        )
    return "recommended", best.name, verdict
