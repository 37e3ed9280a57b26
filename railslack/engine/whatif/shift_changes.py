"""Changes to the crew plan. Each function returns a Change, or raises InputError."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from railslack.engine.diagnostics import NOWHERE, Diagnostic, did_you_mean, raise_on_errors, warning
from railslack.engine.graph.minima import with_handover_s
from railslack.engine.plan.calendar import runs_on
from railslack.engine.plan.day import Day
from railslack.engine.plan.duties import crew_links, double_cover, driven_legs, without_driver
from railslack.engine.plan.legs import PlacedLeg, place_duties
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Shift
from railslack.engine.plan.working_time import breaches
from railslack.engine.text import Text
from railslack.engine.whatif.changes import Activity, Base, Change, keeping, newly, refused, tail_swap
from railslack.engine.whatif.duties import Exchange, Placed, apart

_Crews = Sequence[Placed[Shift]]


def _shifts_after(plan: Plan, date: dt.date | None, gone: Collection[str], add: Sequence[Shift]) -> Iterator[Shift]:
    """A new shift with the id of an old one takes its place in the list."""
    waiting = {shift.id: shift for shift in add}
    for shift in plan.shifts:
        if shift.id not in gone or not runs_on(shift.calendar, date):
            yield shift
        elif shift.id in waiting:
            yield waiting.pop(shift.id)
    yield from waiting.values()


def _brings_a_date(date: dt.date | None, add: Sequence[Shift]) -> bool:
    return date is None and any(shift.calendar for shift in add)


def _with_shifts(plan: Plan, date: dt.date | None, gone: Collection[str], add: Sequence[Shift]) -> Plan:
    kept = () if _brings_a_date(date, add) else ("day", "vehicles", "_timetable_links")
    return keeping(plan, kept, shifts=tuple(_shifts_after(plan, date, gone, add)))


def _legs(crews: _Crews) -> list[PlacedLeg]:
    return [leg for _, legs in crews for leg in legs]


def _more_aboard(before: Iterable[PlacedLeg], after: Iterable[PlacedLeg]) -> Counter[int]:
    """Return by run how many more crews it has. Most changes only deal out the same legs anew."""
    old, new = (sorted((leg.departure, leg.arrival) for leg in legs) for legs in (before, after))
    more: Counter[int] = Counter()
    if old != new:
        more.update(run for ends in new for run in range(*ends, 2))
        more.subtract(run for ends in old for run in range(*ends, 2))
    return more


def _departures(day: Day, legs: Sequence[PlacedLeg]) -> set[int]:
    """Return those that a crew boards for, or steps off just before."""
    ends = [leg.arrival + 1 for leg in legs if leg.arrival != day.ends(day.train_of[leg.leg.train])[1]]
    return {*ends, *(leg.departure for leg in legs)}


def _named(base: Base, name: str) -> Placed[Shift]:
    if name not in base.shifts.by_id:
        cause = Text("No shift {shift} runs that day.", shift=name)
        raise refused(cause, Text("{hint}Use a shift's id.", hint=did_you_mean(name, base.shifts.by_id)))
    return base.shifts.by_id[name]


def swap_tails(base: Base, first: str, first_keeps: int, second: str, second_keeps: int) -> Change:
    if first == second:
        raise refused(Text("Shift {shift} cannot swap with itself.", shift=first), "Name two shifts.")
    swapped = tail_swap(_named(base, first).duty, first_keeps, _named(base, second).duty, second_keeps)
    return replace_shifts(base, [first, second], swapped)


def replace_shifts(base: Base, remove: Sequence[str], add: Sequence[Shift]) -> Change:
    day, gone, found = base.day, set(remove), list[Diagnostic]()
    old = [_named(base, name) for name in dict.fromkeys(remove)]
    _refuse_unfit(base, gone, add)
    new = [Placed(add[index], legs) for index, legs in place_duties(day, add, found).items()]
    legs = _legs([*old, *new])
    departures, trains = _departures(day, legs), {leg.leg.train for leg in legs}
    others = [own for own in base.shifts.working(trains) if own.duty.id not in gone]
    # A handover depends on who is relieved, so the shifts met at these departures are looked at too.
    met = [own for own in others if departures & _departures(day, own.legs)]
    shifts, placed = apart([*new, *met])
    links, handover_s = crew_links(day, shifts, placed, found)
    raise_on_errors(found)
    handover_s = {at: own_s for at in departures if (own_s := handover_s.get(at, 0)) != base.handover_s.get(at, 0)}
    boarding: defaultdict[int, list[Activity]] = defaultdict(list)
    for target, activity in base.activities_of(links, shifts):
        boarding[target].append(activity)

    def edit(event: int, own: list[Activity]) -> list[Activity]:
        kept = [a for a in own if a.kind not in (Kind.CREW, Kind.SIGN_ON)]
        if event in handover_s:
            minimum_s = with_handover_s(base.dwell_s.get(event, base.graph.dwell_s[event]), handover_s[event])
            slack_s = day.gap_s(event - 1, event) - minimum_s
            kept = [a._replace(slack_s=slack_s) if a.kind == Kind.DWELL else a for a in kept]
        return kept + boarding[event]

    def found_before() -> list[Diagnostic]:
        before: list[Diagnostic] = []
        place_duties(day, apart(old)[0], before)
        crew_links(day, *apart([*old, *met]), before)
        return before

    def covered_twice(own: _Crews) -> Iterator[Diagnostic]:
        aboard = ((shift, leg) for shift, legs in (*own, *others) for leg in legs if leg.leg.train in trains)
        return double_cover(day, aboard)

    found = newly(found, found_before) + _newly_without_driver(base, old, new, others)
    found += newly(covered_twice(new), lambda: covered_twice(old))
    found += newly(_breaches(base, new), lambda: _breaches(base, old))
    if bare := len(-_more_aboard(_legs(old), _legs(new))):
        cause = Text("The new shifts leave out {runs} of the runs that the old ones covered.", runs=bare)
        fix = "A plan that covers less looks too good."
        found.append(warning("variants-cover-different-work", NOWHERE, cause, fix))
    is_first_or_last = not base.shifts.by_id or (len(gone) == len(base.shifts.by_id) and not add)
    return Change(
        base.patch(departures, edit),
        partial(_with_shifts, date=day.date, gone=gone, add=tuple(add)),
        found,
        needs_whole_check=is_first_or_last or _brings_a_date(day.date, add),
        shifts=Exchange(gone, new),
        handover_s=handover_s,
    )


def _refuse_unfit(base: Base, gone: set[str], add: Sequence[Shift]) -> None:
    for shift in add:
        if shift.id in base.shifts.by_id and shift.id not in gone:
            cause = Text("There is a shift {shift} already.", shift=shift.id)
            raise refused(cause, "Remove it in the same change, or choose another id.")
        if not runs_on(shift.calendar, base.day.date):
            cause = Text("Shift {shift} does not run on {date}.", shift=shift.id, date=base.day.date)
            raise refused(cause, "Give it that day, or no calendar.")


def _breaches(base: Base, crews: _Crews) -> list[Diagnostic]:
    if base.plan.rules is None or base.plan.timetable.is_unrolled:
        return []
    units = base.units.working(leg.leg.train for leg in _legs(crews))
    turns = {(before.arrival, after.departure) for _, legs in units for before, after in pairwise(legs)}
    return [finding for _, finding in breaches(base.day, turns, base.plan.rules, *apart(crews))]


def _newly_without_driver(base: Base, old: _Crews, new: _Crews, others: _Crews) -> list[Diagnostic]:
    day, more = base.day, _more_aboard(driven_legs(*apart(old)), driven_legs(*apart(new)))
    if not (trains := sorted({int(day.train[run]) for run, change in more.items() if change})):
        return []

    def bare(own: _Crews, shifts: Iterable[Shift]) -> Iterable[Diagnostic]:
        driven = {run for leg in driven_legs(*apart([*own, *others])) for run in range(leg.departure, leg.arrival, 2)}
        runs = [run for train in trains for run in range(*day.ends(train), 2) if run not in driven]
        first = next(iter(shifts), None)  # a finding names the file of the plan's first shift
        return without_driver(day, np.array(runs, np.int64), first.origin.file) if first else ()

    after = _shifts_after(base.plan, day.date, {shift.id for shift, _ in old}, apart(new)[0])
    return newly(bare(new, after), lambda: bare(old, base.plan.shifts))
