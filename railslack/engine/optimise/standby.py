"""Places standby crews or spare units, and says what each further one gains."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from pydantic import Field

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.forecast import Forecast, forecast_together
from railslack.engine.analyses.interventions import with_rules
from railslack.engine.clock import DAY_S
from railslack.engine.collector import collector_paused
from railslack.engine.delays.dispatch import Standby
from railslack.engine.delays.model import DelayModel, assumed_delays
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, counted, error, raise_on_errors, some
from railslack.engine.display import Shown
from railslack.engine.graph.dispatch import CALLED
from railslack.engine.optimise.standby_search import Search, posts_for
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.unroll import unroll
from railslack.engine.progress import stage
from railslack.engine.propagation.methods import Z_95, Options
from railslack.engine.propagation.network import Request
from railslack.engine.propagation.simulation import MEAN_DELAY, simulate
from railslack.engine.settings import Settings
from railslack.engine.text import Sentence, Text

PlacingOutcome = Literal["gains", "some_gain", "none"]

# In events times days, for all standbys together.
_JUDGING_WORK = 6e7
_LEAST_DAYS, _MOST_DAYS = 64, 16_384
# Less than this is the rounding of simulated delays.
_ROUNDING_S = 1e-4


class _Asked(Settings):
    count: int = Field(ge=1, le=50)
    hours: float = Field(ge=1, le=24)


class DayFigures(Summary):
    """A forecast's two main figures, over the arrivals of a day."""

    punctuality: float
    mean_delay_s: float


class PlacedStandby(Summary):
    """Where and when one standby waits, and what it gains."""

    station: str
    time_of_day: tuple[str, str] | None  # None for the whole day
    gain_s: float  # in mean delay, beyond those listed before it
    gain_uncertainty_s: float
    saved_per_day_s: float  # the same gain, summed over a day's arrivals
    gains: bool  # by more than the uncertainty
    times_called: float  # on a mean day, with all of them in place


class PlacingSummary(Summary):
    """A placing of standbys as plain data."""

    verdict: Sentence
    outcome: PlacingOutcome
    before: DayFigures
    after: DayFigures
    gain_s: float
    gain_uncertainty_s: float
    placed: list[PlacedStandby]
    dispatch: list[Standby]  # the rules to add to the delay model, one for each that is placed
    samples: int
    seed: int
    choices_tried: int
    tried_every_choice: bool
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Placing(Shown):
    """All figures come from days that the search never saw. `delays` is the model with the standbys added."""

    verdict: Sentence
    outcome: PlacingOutcome
    before: DayFigures
    after: DayFigures
    placed: list[PlacedStandby]
    plan: Plan = field(repr=False)
    delays: DelayModel = field(repr=False)
    _summary: PlacingSummary = field(repr=False)
    _without: Forecast = field(repr=False)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._summary.diagnostics

    def summary(self) -> PlacingSummary:
        return self._summary


def _nothing_to_cover(plan: Plan, like: Standby) -> InputError:
    cause: str
    if like.for_ == "vehicle":
        cause = "No unit turns from one train to another, so a spare unit has nothing to take over."
        fix: str = "Give the circulations with --vehicles, or guess them with --infer-turns."
    elif not plan.shifts:
        cause = "The plan has no shifts, so a standby crew has nothing to take over."
        fix = "Give the shifts with --crew, or place spare units with --for vehicle."
    else:
        cause = Text("No shift with the role {roles} works a train on this day.", roles=some(like.role))
        fix = Text("Choose with --role from: {roles}.", roles=some(sorted({shift.role for shift in plan.shifts})))
    return InputError(error("nothing-to-stand-by-for", Origin(plan.timetable.file), cause, fix))


def _doubt_s(saved_s: np.ndarray, samples: int) -> float:
    return float(Z_95 * saved_s.std(ddof=1) / np.sqrt(samples))


def _judged(
    without: Forecast, rules: list[Standby], samples: int, options: Options, advance: Callable[[int], None]
) -> tuple[list[PlacedStandby], DayFigures, float]:
    """Add the standbys one by one. Returns them, the figures with all, and the uncertainty of their whole gain."""
    delays, arrivals, simulation = without.delays, without.plan.day.counted, without._propagation.simulation
    assert simulation is not None
    daily_s, means_s = [simulation.daily[MEAN_DELAY, 0].astype(float)], [without.mean_delay_s]
    for count in range(1, len(rules) + 1):
        network = with_rules(without._network, delays, (*delays.dispatch, *rules[:count]))
        simulation = simulate([network], [Request(options.punctual_under_s)], samples, options.seed, options.threads)
        mean_s, punctuality = simulation.outcomes[0].figures(arrivals)
        daily_s.append(simulation.daily[MEAN_DELAY, 0].astype(float))
        means_s.append(mean_s)
        advance(count)
    placed = []
    for index, rule in enumerate(rules):
        gain_s, doubt_s = means_s[index] - means_s[index + 1], _doubt_s(daily_s[index] - daily_s[index + 1], samples)
        placed.append(
            PlacedStandby(
                station=rule.station,
                time_of_day=rule.time_of_day,
                gain_s=gain_s,
                gain_uncertainty_s=doubt_s,
                saved_per_day_s=gain_s * int(arrivals.sum()),
                gains=gain_s > max(doubt_s, _ROUNDING_S),
                times_called=simulation.outcomes[0].calls[CALLED, len(delays.dispatch) + index],
            )
        )
    return placed, DayFigures(punctuality=punctuality, mean_delay_s=mean_s), _doubt_s(daily_s[0] - daily_s[-1], samples)


def _outcome(placed: list[PlacedStandby], gain_s: float, doubt_s: float) -> PlacingOutcome:
    """Gains that are each too small to show may still show together."""
    gains = [own.gains for own in placed]
    return "gains" if all(gains) else "some_gain" if any(gains) or gain_s > max(doubt_s, _ROUNDING_S) else "none"


def _verdict(like: Standby, placed: list[PlacedStandby], before: DayFigures, after: DayFigures, doubt_s: float) -> Text:
    standbys = counted(len(placed), "standby crew") if like.for_ == "crew" else counted(len(placed), "spare unit")
    idle = sum(not own.gains for own in placed)
    if _outcome(placed, before.mean_delay_s - after.mean_delay_s, doubt_s) == "none":
        return Text("With {standbys}, nothing is gained that can be told from chance.", standbys=standbys)
    verdict = Text(
        "With {standbys}, mean delay falls by {gain_s:.2f} ± {doubt_s:.2f} s to {mean_delay_s:.1f} s, and "
        "punctuality goes from {before:.1%} to {after:.1%}.",
        standbys=standbys,
        gain_s=before.mean_delay_s - after.mean_delay_s,
        doubt_s=doubt_s,
        mean_delay_s=after.mean_delay_s,
        before=before.punctuality,
        after=after.punctuality,
    )
    return verdict + Text(" Nothing measurable is gained by {idle} of them.", idle=idle) if idle else verdict


@collector_paused()
@stage(Text("Placing standbys"))
def standby(
    plan: Plan,
    delays: DelayModel | None = None,
    *,
    count: int,
    for_: Literal["crew", "vehicle"] = "crew",
    after_s: float = 120,
    hours: float | None = None,
    role: str | Iterable[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
    samples: int | None = None,
    seed: int = 0,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Placing:
    """Place standby crews or spare units by station and hours, to lower the mean delay.

    The delay model's own dispatching rules stay in force. A periodic plan is unrolled to a day.

    Args:
        plan: A plan with shifts or circulations, from `read_plan` or `Plan.build`.
        delays: The delay model, with its minimum times. Without one, primary delays are assumed.
        count: How many to place, from 1 to 50.
        for_: "crew" or "vehicle".
        after_s: A standby takes over where the planned one would delay a departure by more seconds than this.
        hours: The length of a duty, which starts on the full hour. By default 8 for crews, and 24 for units.
        role: The role or roles of the crews that a standby can replace. By default "driver".
        progress: Called after each simulation, with those done and the most that there can be.
        samples, seed, punctual_under_s, threads: As in `forecast`, for the days on which the choice is judged.

    Returns:
        The `verdict` and its `outcome`, the figures `before` and `after`, those `placed` with what each further one
        gains, and the `delays` with their rules added.

    Raises:
        InputError: The plan has errors, or nothing that such a standby could take over.
        ValueError: An option is out of range.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> plan = rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml", demo / "crew-cheap.xml")
    >>> result = rs.standby(plan, count=1, samples=100)
    >>> result.outcome, len(result.delays.dispatch)
    ('gains', 1)
    """
    if for_ == "vehicle" and role is not None:
        raise ValueError(Text("A unit has no role. Leave the role out, or place crews."))
    asked = _Asked(count=count, hours=(24 if for_ == "vehicle" else 8) if hours is None else hours)
    roles = {} if role is None else {"role": [role] if isinstance(role, str) else list(role)}
    like = Standby.model_validate({"for": for_, "station": "", "after_s": after_s} | roles)
    options = Options(
        method="simulation", samples=samples, seed=seed, punctual_under_s=punctual_under_s, threads=threads
    )
    raise_on_errors(plan.diagnostics)
    delays, unrolled = delays or assumed_delays(), unroll(plan)
    samples = samples or int(np.clip(_JUDGING_WORK / (max(unrolled.day.events, 1) * count), _LEAST_DAYS, _MOST_DAYS))
    (without,) = forecast_together([unrolled], delays, options.model_copy(update={"samples": samples}))
    if not (posts := posts_for(without._network.graph, like, round(asked.hours * DAY_S / 24))):
        raise _nothing_to_cover(plan, like)

    # The search picks what looks good on its own days. The seed's days judge it, so `forecast` can repeat the figures.
    search = Search(without._network, delays, posts, count, options.model_copy(update={"seed": seed + 1}))
    steps = search.most_trials + count
    with stage(Text("Trying posts"), also=progress) as tell:
        rules = search.choose(lambda done: tell(done, steps))
        placed, after, doubt_s = _judged(
            without, rules, samples, options, lambda done: tell(steps - count + done, steps)
        )
    before = DayFigures(punctuality=without.punctuality, mean_delay_s=without.mean_delay_s)
    gain_s = before.mean_delay_s - after.mean_delay_s
    s = PlacingSummary(
        verdict=_verdict(like, placed, before, after, doubt_s),
        outcome=_outcome(placed, gain_s, doubt_s),
        before=before,
        after=after,
        gain_s=gain_s,
        gain_uncertainty_s=doubt_s,
        placed=placed,
        dispatch=rules,
        samples=samples,
        seed=seed,
        choices_tried=len(search.mean_delay_s),
        tried_every_choice=search.is_exhaustive,
        diagnostics=without.diagnostics,
    )
    with_standbys = delays.model_copy(update={"dispatch": (*delays.dispatch, *rules)})
    return Placing(s.verdict, s.outcome, before, after, placed, plan, with_standbys, s, without)
