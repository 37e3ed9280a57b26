"""Gives every timetable of a study both a whole day and a periodic core, on the same terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from railslack.engine.clock import DAY_S, as_seconds, format_clock
from railslack.engine.delays.model import Defaults
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, info, raise_on_errors, warning
from railslack.engine.plan.cut import Core, core_of, most_within, whole_day
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.timetable import Hours
from railslack.engine.plan.unroll import FIRST_S, LAST_S, unroll
from railslack.engine.text import Text
from railslack.engine.tracks.applying import as_listed, with_tracks
from railslack.engine.tracks.network import Tracks, tracks_of
from railslack.engine.works import buses
from railslack.engine.works.apply import Applied, Leeway, apply_measures, of_its_day
from railslack.engine.works.changes import Change, changes, sources
from railslack.engine.works.measures import Bus, Cancel, Measures


@dataclass(frozen=True, eq=False)
class Timetabled:
    applied: Applied  # its plan is the one to hand over: a period where one says it all, else a day
    day: Plan
    core: Core
    changes: list[Change]
    # Of a variant: the plan that it is compared with, and how to make it anew without some trains, to be mended.
    normal: Plan | None = None
    remake: Callable[[Sequence[str], Leeway], Applied] | None = None


def _cancelling(measures: Measures, trains: Sequence[str]) -> Measures:
    more = (Cancel(kind="cancel", train=tuple(trains)),) if trains else ()
    return measures.model_copy(update={"measure": (*measures.measure, *more)})


def _leaves_s(plan: Plan) -> np.ndarray:
    return plan.day.planned_s[plan.day.first_event[:-1]]


def _is_periodic(plan: Plan) -> bool:
    return plan.timetable.period_s is not None


class Baseline:
    """The normal plan, and what all its variants share: the tracks, the hours of the day, and the hour of the core."""

    def __init__(
        self,
        normal: Plan,
        variants: Sequence[Plan | Measures],
        defaults: Defaults,
        period_s: float | None,
        start_s: float | None,
    ) -> None:
        plans = [normal, *(own for own in variants if isinstance(own, Plan))]
        raise_on_errors(d for plan in plans for d in plan.diagnostics)
        self._source, self._defaults = normal.timetable, defaults
        self.plan = of_its_day(normal)
        hours = tuple(span for own in variants for span in self._hours_of(own))
        self._repeats = True
        try:
            core = core_of(normal, period_s, start_s, hours)
        except InputError as refusal:
            if period_s is not None or refusal.diagnostics[0].code != "wrong-period":
                raise
            self._repeats, core = False, self._unrepeated(normal)
        self.period_s = core.plan.timetable.period_s or DAY_S
        if core.start_s is None and self.period_s < DAY_S and not _is_periodic(normal):
            self.plan = replace(self.plan, timetable=replace(self.plan.timetable, period_s=self.period_s))
            if settings := normal.timetable.railway.settings:  # now the last train meets the first
                self.plan = with_tracks(self.plan, settings)
                core = core._replace(plan=with_tracks(core.plan, settings))
        leaves_s = next((_leaves_s(plan) for plan in (self.plan, *plans[1:]) if self._is_a_day(plan)), None)
        self._day_s = (FIRST_S, LAST_S) if leaves_s is None else (float(leaves_s.min()), float(leaves_s.max()) + 1)
        self.start_s = start_s if core.start_s is None else core.start_s
        if self.start_s is None and (hours or leaves_s is not None) and self.period_s < DAY_S:
            best_s = most_within(np.arange(self._day_s[0], self._day_s[1], 900), self.period_s, hours)
            self.start_s = float(best_s[len(best_s) // 2])
        day = unroll(self.plan, *self._day_s) if _is_periodic(self.plan) else normal
        self.normal = Timetabled(Applied(self.plan if _is_periodic(self.plan) else normal, {}, {}), day, core, [])

    @staticmethod
    def _is_a_day(plan: Plan) -> bool:
        return not _is_periodic(plan) and plan.day.events > 0 and np.ptp(_leaves_s(plan)) > 0

    @cached_property
    def tracks(self) -> Tracks:
        return tracks_of(as_listed(self._source))

    def _hours_of(self, variant: Plan | Measures) -> Hours:
        if isinstance(variant, Measures):
            return tuple({measure.hours_s for measure in variant.measure if measure.time_of_day})
        if _is_periodic(variant) or _is_periodic(self.plan):
            return ()
        times_s = [as_seconds(change.departure) for change in self._differences(variant)[1]]
        return ((min(times_s), max(times_s) + 1),) if times_s else ()

    def _differences(self, variant: Plan, normal: Plan | None = None) -> tuple[dict[str, str], list[Change]]:
        t, own = (normal or self.plan).day.timetable, variant.day.timetable
        source = sources(t, own)
        return source, changes(t, own, source, {})

    @staticmethod
    def _unrepeated(plan: Plan) -> Core:
        cause = "No train runs again after an hour, so the whole day stands for the period."
        note = info("period-cut", Origin(plan.timetable.file), cause, "If there is a period, give it with --period.")
        return Core(replace(whole_day(plan), notes=(*plan.notes, note)))

    def variant(self, given: Plan | Measures) -> Timetabled:
        return self._by_measures(given) if isinstance(given, Measures) else self.of_plan(given)

    def of_plan(self, plan: Plan) -> Timetabled:
        core = self.core_of(plan)
        if core.start_s is None and self.period_s < DAY_S and not _is_periodic(plan):
            plan = core.plan
        day = unroll(plan, *self._day_s)
        are_alike = _is_periodic(plan) == _is_periodic(self.plan)
        source, listed = self._differences(plan) if are_alike else self._differences(day, self.normal.day)

        def remake(cancelled: Sequence[str], leeway: Leeway) -> Applied:
            given = of_its_day(plan)
            if not cancelled:
                return Applied(given, source, {})
            measures = Measures(name=plan.name, measure=(Cancel(kind="cancel", train=tuple(cancelled)),))
            applied = apply_measures(
                given, measures, self.tracks_of(plan), self._defaults, lambda _: ([], []), leeway=leeway
            )
            return replace(applied, source={own: source[own] for own in applied.source if own in source})

        normal = self.plan if are_alike else self.normal.day
        return Timetabled(Applied(plan, source, {}), day, core, listed, normal, remake)

    def tracks_of(self, variant: Plan | Measures) -> Tracks:
        return self.tracks if isinstance(variant, Measures) else tracks_of(as_listed(variant.timetable))

    def mended(self, given: Timetabled, applied: Applied) -> Timetabled:
        """Return a variant with the day, the core and the changes of its mended plan."""
        plan = applied.plan
        assert given.normal
        if _is_periodic(plan):
            day, core = unroll(plan, *self._day_s) if plan.day.events else self._idle(plan), core_of(plan)
        else:
            day, core = plan, self.core_of(plan) if plan.day.events else self._empty_core(plan, ())
        if _is_periodic(plan) and not _is_periodic(given.normal):
            listed = self._differences(day, given.normal)[1]
        else:
            listed = self._changes(given.normal, applied)
        return Timetabled(applied, day, core, listed)

    def core_of(self, plan: Plan) -> Core:
        if not self._repeats and not _is_periodic(plan):
            return self._unrepeated(plan)
        try:
            return core_of(plan, plan.timetable.period_s or self.period_s, self.start_s)
        except InputError as refusal:
            if refusal.diagnostics[0].code not in ("wrong-period", "no-trains") or self.start_s is None:
                raise
        cause = Text("No repeating train starts in the period from {start}.", start=format_clock(self.start_s))
        note = warning("trains-do-not-repeat", Origin(plan.timetable.file), cause, "Choose another time with --start.")
        since_start_s = _leaves_s(plan) - self.start_s
        left_out = int(((since_start_s >= 0) & (since_start_s < self.period_s)).sum())
        return self._empty_core(plan, (note,))._replace(left_out=left_out)

    def _empty_core(self, plan: Plan, notes: tuple[Diagnostic, ...]) -> Core:
        t = plan.day.timetable
        empty = replace(t.only(np.zeros(len(t.numbers), bool)), connections=(), headways=(), period_s=self.period_s)
        return Core(Plan(empty, name=plan.name, notes=notes), self.start_s, 0)

    def _by_measures(self, measures: Measures) -> Timetabled:
        apply = partial(apply_measures, measures=measures, tracks=self.tracks, defaults=self._defaults)
        all_day = all(
            own.time_of_day is None and (not isinstance(own, Bus) or buses.fits_period(own, self.period_s))
            for own in measures.measure
        )

        def remaking(normal: Plan, departures: Callable[[Bus], buses.Departures]) -> Callable[..., Applied]:
            return lambda cancelled, leeway: apply(
                normal, measures=_cancelling(measures, cancelled), departures=departures, leeway=leeway
            )

        if _is_periodic(self.plan) and all_day:
            in_period = partial(buses.in_period, period_s=self.period_s)
            applied, remake = apply(self.plan, departures=in_period), remaking(self.plan, in_period)
            day = unroll(applied.plan, *self._day_s) if applied.plan.day.events else self._idle(applied.plan)
            return Timetabled(applied, day, core_of(applied.plan), self._changes(self.plan, applied), self.plan, remake)

        normal = self.normal.day if _is_periodic(self.plan) else self.plan
        leaves_s = normal.day.planned_s[::2]
        on_day = partial(
            buses.on_day,
            service_s=(float(leaves_s.min()), float(leaves_s.max())),
            period_s=self.plan.timetable.period_s,
        )
        applied = apply(normal, departures=on_day)
        core = self.normal.core
        if self.start_s is None or self.period_s >= DAY_S:
            period = apply(of_its_day(core.plan), departures=on_day, is_core=True)
        else:
            start_s = self.start_s
            period = apply(
                of_its_day(core.plan),
                departures=lambda bus: buses.in_core(on_day(bus), start_s, self.period_s),
                at_s=start_s + self.period_s / 2,
                is_core=True,
            )
        # What the measures did has been said for the day.
        own = core._replace(plan=replace(period.plan, notes=core.plan.notes))
        return Timetabled(applied, applied.plan, own, self._changes(normal, applied), normal, remaking(normal, on_day))

    @staticmethod
    def _idle(plan: Plan) -> Plan:
        return replace(plan, timetable=replace(plan.timetable, period_s=None))

    @staticmethod
    def _changes(normal: Plan, applied: Applied) -> list[Change]:
        return changes(normal.day.timetable, applied.plan.day.timetable, applied.source, applied.concerned)
