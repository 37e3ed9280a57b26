"""Cuts expected delay by swapping the tails of shifts that meet at a station."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.compare import Comparison, compare
from railslack.engine.analyses.fit import Figures
from railslack.engine.analyses.phrases import plus_minus
from railslack.engine.clock import format_clock
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, counted, error, in_reading_order, warning
from railslack.engine.display import Shown
from railslack.engine.plan.duties import end_of_work_s
from railslack.engine.plan.legs import place_legs
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Leg, Shift
from railslack.engine.plan.tasks import BREAK, usual_kind
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Method, Options
from railslack.engine.text import Sentence, Text
from railslack.engine.whatif.changes import tail_swap
from railslack.engine.whatif.study import Study

# Nobody would rewrite two shifts for less delay than this, summed over a day's arrivals.
LEAST_GAIN_S = 5.0

ImprovementOutcome = Literal["improved", "too_small", "not_confirmed", "none"]


class Swap(Summary):
    station: str
    time: str
    shifts: tuple[str, str]
    after_trains: tuple[str, str]  # the last train that each keeps
    next_trains: tuple[str, str]  # the train that each now works next
    gain_s: float  # summed over a day's arrivals


class ImprovementSummary(Summary):
    verdict: Sentence
    outcome: ImprovementOutcome
    before: Figures
    after: Figures
    gain_s: float
    gain_uncertainty_s: float
    swaps: list[Swap]
    trials: int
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

    def summary(self) -> ImprovementSummary:
        return self._summary


class _Cut(NamedTuple):
    shift: int
    keeps: int
    arrival: int
    departure: int
    after_s: float  # finishing and tasks, which stay with the crew
    before_s: float  # the handover, which stays with the train


def _lengths_s(plan: Plan, shift: Shift) -> tuple[float, float, int]:
    """Return a shift's length, its longest spell without a break, and its number of breaks."""
    day = plan.day
    legs = place_legs(day, shift, [])
    if not legs:
        return 0, 0, 0
    start_s = day.planned_s[legs[0].departure] - legs[0].leg.prepare_s - legs[0].tasks_s
    end_s = end_of_work_s(day, shift, legs[-1])
    rests = [index for index, leg in enumerate(legs) if index and any(usual_kind(t.kind) == BREAK for t in leg.tasks)]
    spells = zip([0, *rests], [*rests, len(legs)], strict=True)
    spell_s = max(
        day.planned_s[legs[last - 1].arrival] - day.planned_s[legs[first].departure] for first, last in spells
    )
    return (shift.sign_off_s or end_s) - (start_s if shift.sign_on_s is None else shift.sign_on_s), spell_s, len(rests)


def _candidates(study: Study, anywhere: bool) -> Iterator[tuple[_Cut, _Cut]]:
    """Yield the swaps that leave both crews enough time, the most promising first."""
    plan, computed = study.plan, study._now.computed
    day, links = plan.day, plan.crew.links
    turns = set(zip(plan.vehicles.links.source.tolist(), plan.vehicles.links.target.tolist(), strict=True))
    meeting: defaultdict[tuple[Any, ...], list[_Cut]] = defaultdict(list)
    for row in np.flatnonzero(links.kind == Kind.CREW).tolist():
        shift, legs = plan.shifts[links.owner[row]], plan.crew.legs[links.owner[row]]
        position = next(index for index, leg in enumerate(legs) if leg.item == links.item[row])
        before, after = legs[position - 1], legs[position]
        # A crew that stays aboard has no walk in its shift, so nothing says how long a change would take.
        if not after.tasks and ((before.arrival, after.departure) in turns or before.leg.train == after.leg.train):
            continue
        after_s = before.leg.finish_s + after.tasks_s
        keeps = sum(isinstance(item, Leg) for item in shift.items[: after.item])
        where = day.station[before.arrival], day.station[after.departure], anywhere or day.station[legs[-1].arrival]
        cut = _Cut(
            int(links.owner[row]), keeps, before.arrival, after.departure, after_s, links.minimum_s[row] - after_s
        )
        meeting[(*where, shift.role, shift.train_waits, shift.calendar)].append(cut)
    offers = []
    for cuts in meeting.values():
        shifts, _, arrival, departure, leaving_s, boarding_s = (np.array(column) for column in zip(*cuts, strict=True))
        slack_s = day.planned_s[departure] - boarding_s - (day.planned_s[arrival] + leaving_s)[:, None]
        first, second = np.nonzero(np.triu((slack_s >= 0) & (slack_s.T >= 0) & (shifts != shifts[:, None])))
        own = np.arange(len(cuts))
        rows, columns = np.concatenate([own, first, second]), np.concatenate([own, second, first])
        old_s, one_s, other_s = np.split(
            computed.prices_s(arrival[rows], departure[columns], slack_s[rows, columns], apart=True),
            [len(own), len(own) + len(first)],
        )
        gains_s = old_s[first] + old_s[second] - one_s - other_s
        offers += [
            (gain_s, cuts[a], cuts[b])
            for gain_s, a, b in zip(gains_s.tolist(), first, second, strict=True)
            if gain_s > LEAST_GAIN_S / 2
        ]
    return ((a, b) for _, a, b in sorted(offers, key=lambda offer: -offer[0]))


def _verdict(
    swaps: int, finished: bool, before: Figures, after: Figures, gain_s: float, doubt_s: float
) -> tuple[ImprovementOutcome, Text]:
    if not swaps and finished:
        return "none", Text("No swap was found that cuts delay.")
    if not swaps:
        return "none", Text("The time ran out before any swap was found.")
    made = counted(swaps, "swap")
    if gain_s <= doubt_s:
        return "not_confirmed", Text(
            "{swaps} seemed to cut delay, but fresh days do not confirm it: keep the old plan.", swaps=made
        )
    if gain_s < 0.05:
        return "too_small", Text("With {swaps}, mean delay falls by less than 0.1 s: too little to matter.", swaps=made)
    return "improved", Text(
        "With {swaps}, mean delay falls by {gain_s:.1f}{doubt} s to {mean_delay_s:.1f} s, and punctuality "
        "goes from {before:.1%} to {after:.1%}.",
        swaps=made,
        gain_s=gain_s,
        doubt=plus_minus(doubt_s),
        mean_delay_s=after.mean_delay_s,
        before=before.punctuality,
        after=after.punctuality,
    )


def improve(
    plan: Plan,
    delays: DelayModel | None = None,
    *,
    time_limit_s: float = 60,
    longest_shift_s: float | None = None,
    longest_spell_s: float | None = None,
    sign_off_anywhere: bool = False,
    allow: Callable[[Shift], bool] | None = None,
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = 6,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Improvement:
    """Cut a plan's delay by swapping the tails of shifts that meet at a station, until no swap gains.

    The same legs are covered by as many shifts, with every task, and no shift loses its last break.

    Args:
        plan: A plan with shifts.
        delays: The delay model. Without one, primary delays are assumed.
        time_limit_s: Stop searching after this many seconds.
        longest_shift_s, longest_spell_s: No shift, and no spell without a break, grows beyond these, in seconds.
            By default they are the longest in the plan.
        sign_off_anywhere: Whether a shift may end at another station than before.
        allow: Is asked about every new shift, and refuses it by returning False.
        method, samples, seed, step_s, horizon_s, punctual_under_s, threads: As in `forecast`; times are in seconds.

    Returns:
        The `verdict` and its `outcome`, the new `plan`, its `swaps`, and the figures `before` and `after`.

    Raises:
        InputError: The plan has errors, or no shifts.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> plan = rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml", demo / "crew-cheap.xml")
    >>> rs.improve(plan, rs.read_delays(demo / "delays.toml"), method="simulation", samples=200).outcome
    'improved'
    """
    deadline = time.monotonic() + time_limit_s
    options = Options(
        method=method,
        samples=samples,
        seed=seed,
        step_s=step_s,
        horizon_s=horizon_s,
        punctual_under_s=punctual_under_s,
        threads=threads,
    )
    study = Study(plan, delays, **dict(options))
    original = study.plan
    if not original.crew.legs:
        raise InputError(error("no-duties", NOWHERE, "The plan has no shifts to improve.", "Give them with --crew."))
    longest = np.max([_lengths_s(original, original.shifts[index]) for index in original.crew.legs], axis=0)
    most_s = (
        longest[0] if longest_shift_s is None else longest_shift_s,
        longest[1] if longest_spell_s is None else longest_spell_s,
    )

    def is_allowed(old: Shift, new: Shift) -> bool:
        was, now = _lengths_s(original, old), _lengths_s(original, new)
        # A shift that is beyond a limit already may stay so, but not grow.
        within = all(now[index] <= max(most_s[index], was[index]) for index in (0, 1))
        return within and now[2] >= min(was[2], 1) and (allow is None or allow(new))

    swaps: list[Swap] = []
    trials, gained, in_time = 0, True, True
    while gained and in_time:
        shifts, day, changed = study.plan.shifts, study.plan.day, set[int]()
        for a, b in _candidates(study, sign_off_anywhere):
            if not (in_time := time.monotonic() < deadline):
                break
            first, second = shifts[a.shift], shifts[b.shift]
            if changed & {a.shift, b.shift} or not all(
                map(is_allowed, (first, second), tail_swap(first, a.keeps, second, b.keeps))
            ):
                continue
            trial, trials = study.swap_tails(first.id, a.keeps, second.id, b.keeps), trials + 1
            if (gain_s := -(trial.total_change_s or 0)) > max(LEAST_GAIN_S, trial.uncertainty_s or 0):
                study.accept(trial)
                changed |= {a.shift, b.shift}
                swaps.append(
                    Swap(
                        station=day.station_at(a.departure),
                        time=format_clock(min(day.planned_s[a.departure], day.planned_s[b.departure])),
                        shifts=(first.id, second.id),
                        after_trains=(day.number_at(a.arrival), day.number_at(b.arrival)),
                        next_trains=(day.number_at(b.departure), day.number_at(a.departure)),
                        gain_s=gain_s,
                    )
                )
        gained = bool(changed)

    # The search has picked what looked good on its own days, so only fresh ones give a fair figure.
    better = original.with_crew(study.plan.shifts, "improved", original.crew_notes)
    fresh: dict[str, Any] = dict(options, method="simulation", seed=options.seed + 1)
    comparison = compare([original, better], study.delays, **fresh)
    old, new = comparison.variants
    assert new.difference is not None
    gain_s, doubt_s = -new.difference.mean_delay_s, new.difference.mean_delay_uncertainty_s or 0
    found = [*comparison.diagnostics]
    if not in_time:
        found.append(
            warning(
                "time-limit-reached", NOWHERE, "The search was stopped, so more may be gained.", "Raise --time-limit."
            )
        )
    before, after = (Figures(punctuality=v.punctuality, mean_delay_s=v.mean_delay_s) for v in (old, new))
    outcome, verdict = _verdict(len(swaps), in_time, before, after, gain_s, doubt_s)
    summary = ImprovementSummary(
        verdict=verdict,
        outcome=outcome,
        before=before,
        after=after,
        gain_s=gain_s,
        gain_uncertainty_s=doubt_s,
        swaps=swaps,
        trials=trials,
        finished=in_time,
        longest_shift_s=most_s[0],
        longest_spell_s=most_s[1],
        diagnostics=in_reading_order(found),
    )
    return Improvement(verdict, outcome, before, after, swaps, better, comparison, summary)
