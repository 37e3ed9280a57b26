"""The order in which things are tried: shifts alone, then cancellations, and last the turns that save a unit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from railslack.engine.tracks.network import Tracks
from railslack.engine.works.apply import Applied, Leeway
from railslack.engine.works.mending.model import Clash, Model, Terms
from railslack.engine.works.mending.solver import Budget, Solution, solve

# Makes the variant anew, without these trains.
Remake = Callable[[Sequence[str], Leeway], Applied]


@dataclass(eq=False)
class Mended:
    conflicts: int = 0  # in the variant as given
    applied: Applied | None = None  # None where nothing needs to change, or no way was found
    model: Model | None = None
    solution: Solution | None = None
    cancelled: list[str] = field(default_factory=list)
    unsolved: list[Clash] = field(default_factory=list)  # by shifts alone
    turns_gained: int = 0
    is_cut_short: bool = False
    are_fewest: bool = True  # the cancellations are proven so


def mend(remake: Remake, tracks: Tracks, terms: Terms, budget: Budget) -> Mended:
    result, leeway = Mended(), Leeway(terms.max_shift_s)
    applied, given = remake((), leeway), list[Clash]()
    while applied.plan.day.events:
        model = Model(applied, tracks, terms)
        given = given or model.clashes()
        result.conflicts = len(given)
        solution = solve(model.problem, budget, may_cancel=True)
        result.is_cut_short |= not solution.is_proven
        if not solution.is_found:
            return Mended(len(given), unsolved=given, is_cut_short=result.is_cut_short)
        if not solution.cancelled:
            result.model, result.solution = model, solution
            break
        # Units turn anew and followers close up, so a second round may be needed. It proves nothing.
        result.are_fewest = solution.are_fewest and not result.cancelled
        result.unsolved += model.clashes(set(solution.cancelled))
        result.cancelled += [applied.plan.day.timetable.numbers[train] for train in sorted(solution.cancelled)]
        applied = remake(result.cancelled, leeway)
    _with_tight_turns(result, remake, tracks, terms, budget)
    if result.model and result.solution and result.conflicts:
        result.applied = result.model.moved(result.solution.shift_s)
    elif result.cancelled:
        result.applied = applied
    return result


def _with_tight_turns(result: Mended, remake: Remake, tracks: Tracks, terms: Terms, budget: Budget) -> None:
    """Where a train has nobody, let it wait for a unit or crew that comes in too late, if shifts make that work."""
    if result.model is None or result.model.applied.plan.timetable.period_s is not None:
        return
    uncovered, tried = len(result.model.applied.uncovered), []
    # Both trains of a turn can move. Where the boldest turns do not work, the nearer misses still may.
    for share in (2, 1, 0.5, 0.25) if uncovered else ():
        applied = remake(result.cancelled, Leeway(terms.max_shift_s, share * terms.max_shift_s))
        if len(applied.uncovered) >= uncovered or (duties := (applied.plan.circulations, applied.plan.shifts)) in tried:
            continue
        tried.append(duties)
        model = Model(applied, tracks, terms)
        solution = solve(model.problem, budget, may_cancel=False)
        result.is_cut_short |= not solution.is_proven
        if solution.is_found:
            result.model, result.solution, result.turns_gained = model, solution, uncovered - len(applied.uncovered)
            result.conflicts += result.turns_gained
            return
