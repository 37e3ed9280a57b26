"""Makes a crew plan legal, and then more punctual, by dealing its work out anew."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.compare import Comparison, compare
from railslack.engine.analyses.dispatch_words import about_search
from railslack.engine.analyses.fit import Figures
from railslack.engine.analyses.phrases import plus_minus
from railslack.engine.compiled import working_clock_s
from railslack.engine.delays.model import DelayModel, assumed_delays
from railslack.engine.diagnostics import (
    NOWHERE,
    Diagnostic,
    InputError,
    counted,
    error,
    in_reading_order,
    some,
    warning,
)
from railslack.engine.display import Shown
from railslack.engine.optimise.changes import ShiftChange, Swap, changes_in, swaps_in
from railslack.engine.optimise.crews import Crews, Prices
from railslack.engine.optimise.pieces import habits_of, movable, pieces_of
from railslack.engine.optimise.search import Deal, Search
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Shift
from railslack.engine.plan.rules import WorkingRules, longest_spell
from railslack.engine.plan.unroll import unroll
from railslack.engine.plan.working_time import WorkingTime, timeline
from railslack.engine.progress import stage
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Method, Options
from railslack.engine.text import Sentence, Text, joined
from railslack.engine.whatif.version import checked, first_version

ImprovementOutcome = Literal["improved", "too_small", "not_confirmed", "none", "made_legal", "still_illegal"]


class ImprovementSummary(Summary):
    """An improvement as plain data, without the new plan."""

    verdict: Sentence
    outcome: ImprovementOutcome
    before: Figures
    after: Figures
    gain_s: float
    gain_uncertainty_s: float
    swaps: list[Swap]
    changes: list[ShiftChange]
    rules: WorkingTime | None  # of the new plan
    rules_before: WorkingTime | None
    trials: int  # the neighbourhoods that were solved
    finished: bool  # false if the time ran out first
    longest_shift_s: float
    longest_spell_s: float
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Improvement(Shown):
    """`before`, `after` and `comparison` come from days that the search never saw."""

    verdict: Sentence
    outcome: ImprovementOutcome
    before: Figures
    after: Figures
    swaps: list[Swap] = field(repr=False)
    plan: Plan = field(repr=False)
    comparison: Comparison = field(repr=False)
    _summary: ImprovementSummary = field(repr=False)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._summary.diagnostics

    @property
    def changes(self) -> list[ShiftChange]:
        return self._summary.changes

    @property
    def rules(self) -> WorkingTime | None:
        return self._summary.rules

    def summary(self) -> ImprovementSummary:
        return self._summary


def _longest_s(plan: Plan, rules: WorkingRules) -> tuple[float, float]:
    """Return the plan's longest shift and longest spell."""
    shifts = [(plan.shifts[index], legs) for index, legs in plan.crew.legs.items() if legs]
    times = [timeline(plan.day, plan.vehicles.turns, rules, *own) for own in shifts]
    spells = map(longest_spell, times)
    return max(own.end_s - own.start_s for own in times), max(end_s - start_s for start_s, end_s in spells)


def _prices(plan: Plan, shifts: list[int], rules: WorkingRules, delays: DelayModel, options: Options) -> Prices:
    """Price links on the plan with all its reliefs, but without the links that may go."""
    pieces = pieces_of(plan, rules, habits_of(plan, rules), shifts, at_relief_points=False)[0]
    alone = [
        replace(plan.shifts[own.shift], items=tuple(leg.leg for leg in own.legs), sign_on_s=None, sign_off_s=None)
        for own in pieces
    ]
    alone += [plan.shifts[index] for index in sorted(plan.crew.legs.keys() - set(shifts))]
    bare = replace(plan, rules=None).with_crew(replace(shift, id=str(at)) for at, shift in enumerate(alone))
    pricing = first_version(bare, delays, options)[0].pricing

    def prices_s(arrivals: np.ndarray, departures: np.ndarray, slack_s: np.ndarray) -> np.ndarray:
        # A link that is too short as given makes its train late every day.
        late_s = np.maximum(-slack_s, 0) * pricing.sensitivities.per_second[departures].mean(axis=1)
        return pricing.prices_s(arrivals, departures, np.maximum(slack_s, 0).astype(float)) + late_s

    return prices_s


def _cut_finer(coarse: Crews, deal: Deal, fine: Crews) -> Deal:
    def parts(piece: int) -> list[int]:
        own, whole = fine.pieces, coarse.pieces[piece]
        legs = range(whole.legs[0].item, whole.legs[-1].item + 1)
        return [part for part in fine.given[whole.shift] if own[part].legs[0].item in legs]

    return {index: tuple(part for piece in work for part in parts(piece)) for index, work in deal.items()}


def _about_delay(before: Figures, after: Figures) -> Text:
    return Text(
        "Mean delay goes from {before_s:.1f} s to {after_s:.1f} s, and punctuality from {before:.1%} to {after:.1%}.",
        before_s=before.mean_delay_s,
        after_s=after.mean_delay_s,
        before=before.punctuality,
        after=after.punctuality,
    )


def _verdict(
    changed: int, finished: bool, broken: list[int], before: Figures, after: Figures, gain_s: float, doubt_s: float
) -> tuple[ImprovementOutcome, Text]:
    shifts = counted(changed, "changed shift")
    if broken[1]:
        verdict = Text(
            "No legal plan was found. Shifts that break a rule: {after:,}, against {before:,} before.",
            before=broken[0],
            after=broken[1],
        )
        return "still_illegal", joined(" ", [verdict, _about_delay(before, after) if changed else ""])
    if broken[0]:
        verdict = Text("With {shifts}, no rule is broken any more.", shifts=shifts)
        return "made_legal", joined(" ", [verdict, _about_delay(before, after)])
    if not changed and finished:
        return "none", Text("No change was found that cuts delay.")
    if not changed:
        return "none", Text("The time ran out before any change was found.")
    if gain_s <= doubt_s:
        return "not_confirmed", Text(
            "{swaps} seemed to cut delay, but fresh days do not confirm it: keep the old plan.", swaps=shifts
        )
    if gain_s < 0.05:
        return "too_small", Text(
            "With {swaps}, mean delay falls by less than 0.1 s: too little to matter.", swaps=shifts
        )
    return "improved", Text(
        "With {swaps}, mean delay falls by {gain_s:.1f}{doubt} s to {mean_delay_s:.1f} s, and punctuality "
        "goes from {before:.1%} to {after:.1%}.",
        swaps=shifts,
        gain_s=gain_s,
        doubt=plus_minus(doubt_s),
        mean_delay_s=after.mean_delay_s,
        before=before.punctuality,
        after=after.punctuality,
    )


def _caveats(plan: Plan, unsteady: list[int], is_periodic: bool, finished: bool) -> list[Diagnostic]:
    found = []
    if unsteady:
        cause: str = Text(
            "These shifts stay as they are, since their trains differ between their days: {shifts}.",
            shifts=some(plan.shifts[index].id for index in unsteady),
        )
        fix = "Give them a shift of their own for each kind of day, and improve each day."
        found.append(warning("shifts-not-improved", plan.shifts[unsteady[0]].origin, cause, fix))
    if is_periodic:
        cause = "The new shifts are those of a whole day, and do not go with the periodic timetable."
        found.append(warning("shifts-not-improved", NOWHERE, cause, "Use them with the result's own plan."))
    if not finished:
        cause = "The search was stopped, so more may be gained."
        found.append(warning("time-limit-reached", NOWHERE, cause, "Raise --time-limit."))
    return found


def refuse_periodic(plan: Plan) -> None:
    """For callers that hand on the shifts alone."""
    if plan.timetable.period_s is not None:
        cause = "The shifts of a periodic plan come round all day, so new ones would not fit its timetable."
        raise InputError(error("no-duties", NOWHERE, cause, "Give a day's timetable and its shifts."))


@stage(Text("Improving shifts"))
def improve(
    plan: Plan,
    delays: DelayModel | None = None,
    *,
    rules: WorkingRules | None = None,
    time_limit_s: float = 60,
    longest_shift_s: float | None = None,
    longest_spell_s: float | None = None,
    sign_off_anywhere: bool = False,
    allow: Callable[[Shift], bool] | None = None,
    progress: Callable[[int, int], None] | None = None,
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = 6,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Improvement:
    """Move work between shifts: first until they are legal, and then until the plan is as punctual as it gets.

    The same runs are covered by as many shifts. None breaks a rule that it kept, loses a break or changes its depot.

    Args:
        plan: A plan with shifts.
        delays: The delay model. Without one, primary delays are assumed.
        rules: Working-time rules, in place of any that the plan has.
        time_limit_s: Stop searching after this many seconds. Compiling on the first run does not count.
        longest_shift_s, longest_spell_s: These limits, in seconds, in place of the rules'. Without rules they are by
            default the longest in the plan.
        sign_off_anywhere: Whether a shift may end at another station than before.
        allow: Is asked about every new shift, and refuses it by returning False.
        progress: Called now and then, with the seconds spent and the time limit.
        method, samples, seed, step_s, horizon_s, punctual_under_s, threads: As in `forecast`; times are in seconds.

    Returns:
        The `verdict` and its `outcome`, the new `plan`, its `changes` shift by shift, the `rules` that it still
        breaks, and the figures `before` and `after`.

    Raises:
        InputError: The plan has errors, or no shifts.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> plan = rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml", demo / "crew-cheap.xml")
    >>> rs.improve(plan, rs.read_delays(demo / "delays.toml"), method="simulation", samples=200).outcome
    'improved'
    """
    started_s = working_clock_s()
    options = Options(
        method=method,
        samples=samples,
        seed=seed,
        step_s=step_s,
        horizon_s=horizon_s,
        punctual_under_s=punctual_under_s,
        threads=threads,
    )
    delays, original = delays or assumed_delays(), unroll(plan.with_rules(rules))
    checked(original, delays)
    if not any(original.crew.legs.values()):
        raise InputError(error("no-duties", NOWHERE, "The plan has no shifts to improve.", "Give them with --crew."))
    asked = {"longest_shift_s": longest_shift_s, "longest_spell_s": longest_spell_s}
    stated = {key: limit_s for key, limit_s in asked.items() if limit_s is not None}
    limits = (original.rules or WorkingRules()).model_copy(update=stated)
    if original.rules is None:
        limits = limits.model_copy(update=dict(zip(asked, _longest_s(original, limits), strict=True)) | stated)
    original = original.with_rules(limits if original.rules or stated else None)

    def seconds_left() -> float:
        spent_s = max(working_clock_s() - started_s, 0)  # another thread may have begun compiling before the start
        advance(int(min(spent_s, time_limit_s)), int(min(time_limit_s, 1e9)))
        return time_limit_s - spent_s

    shifts, unsteady = movable(original)
    given = original, limits, habits_of(original, limits), shifts, _prices(original, shifts, limits, delays, options)
    with stage(Text("Searching, up to the time limit"), also=progress) as advance:
        crews = Crews(*given, sign_off_anywhere=sign_off_anywhere, at_relief_points=False)
        search = Search(crews, crews.given, allow, seconds_left, options.seed)
        # New reliefs cost time and paper, so they are made only where whole spells cannot make the plan legal.
        finished = search.run(until_s=0 if search.is_legal else seconds_left() / 2)
        steps = 0
        if not search.is_legal:
            crews = Crews(*given, sign_off_anywhere=sign_off_anywhere, at_relief_points=True)
            deal, steps = _cut_finer(search.crews, search.deal, crews), search.steps
            search = Search(crews, deal, allow, seconds_left, options.seed)
            finished = False
        finished = finished or search.run()
    new = {index: crews.shift(index, work) for index, work in search.deal.items()}
    better = original.with_crew([new.get(*own) for own in enumerate(original.shifts)], "improved", original.crew_notes)

    # The search has picked what looked good on its own days, so only fresh ones give a fair figure.
    fresh: dict[str, Any] = dict(options, method="simulation", seed=options.seed + 1)
    comparison = compare([original, better], delays, **fresh)
    difference = comparison.variants[1].difference
    assert difference is not None
    gain_s, doubt_s = -difference.mean_delay_s, difference.mean_delay_uncertainty_s or 0
    before, after = (Figures(punctuality=v.punctuality, mean_delay_s=v.mean_delay_s) for v in comparison.variants)
    times = original.working_time, better.working_time
    broken = [len({breach.shift for breach in own.broken}) if own else 0 for own in times]
    changes, swaps = list(changes_in(crews, search.deal)), list(swaps_in(crews, search.deal))
    outcome, verdict = _verdict(len(changes), finished, broken, before, after, gain_s, doubt_s)
    # What the old plan had and the new one has not is no finding any more.
    mended = set(comparison.forecasts[0].diagnostics) - set(comparison.forecasts[1].diagnostics)
    found = [d for d in comparison.diagnostics if d not in mended]
    found += _caveats(original, unsteady, plan.timetable.period_s is not None, finished)
    found += about_search(delays)
    longest_s = _longest_s(better, limits)
    summary = ImprovementSummary(
        verdict=verdict,
        outcome=outcome,
        before=before,
        after=after,
        gain_s=gain_s,
        gain_uncertainty_s=doubt_s,
        swaps=swaps,
        changes=changes,
        rules=times[1],
        rules_before=times[0],
        trials=steps + search.steps,
        finished=finished,
        longest_shift_s=longest_s[0] if limits.longest_shift_s is None else limits.longest_shift_s,
        longest_spell_s=longest_s[1] if limits.longest_spell_s is None else limits.longest_spell_s,
        diagnostics=in_reading_order(found),
    )
    return Improvement(verdict, outcome, before, after, swaps, better, comparison, summary)
