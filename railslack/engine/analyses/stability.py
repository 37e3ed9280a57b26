"""Whether a periodic timetable recovers from delay, and what limits it."""

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary, describe_deadlock
from railslack.engine.analyses.cycles import Component, State, Step, component_of, further_cycles, steps_of
from railslack.engine.analyses.dispatch_words import not_dispatched
from railslack.engine.analyses.phrases import Duration
from railslack.engine.analyses.spread import Spread, spread_of
from railslack.engine.analyses.tables import event_labels
from railslack.engine.collector import collector_paused
from railslack.engine.delays.model import Defaults, DelayModel
from railslack.engine.diagnostics import (
    Diagnostic,
    InputError,
    Origin,
    did_you_mean,
    error,
    in_reading_order,
    raise_on_errors,
    warning,
)
from railslack.engine.display import Shown
from railslack.engine.graph.build import build_graph
from railslack.engine.maxplus.paths import reach
from railslack.engine.maxplus.ratio import DeadlockError
from railslack.engine.maxplus.system import System
from railslack.engine.plan.cut import one_period
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.progress import stage
from railslack.engine.text import Sentence, Text
from railslack.engine.tracks.applying import with_tracks


class StabilitySummary(Summary):
    """A timetable's stability as plain data."""

    name: str
    verdict: Sentence
    period_s: float
    cycle_time_s: float | None  # None without any cycle, and with a deadlock
    reserve_s: float | None
    state: State | None  # None without any cycle
    utilisation: float | None
    stability_margin_s: float | None
    trains: int
    events: int
    units: int | None  # needed by the closed circulations
    counted: dict[str, int]
    assumptions: list[Sentence]
    components: list[Component]
    next_cycles: list[Component]
    cannot_run_as_planned: list[Step]
    deadlock: list[Step]
    diagnostics: list[Diagnostic]


class Stability(StabilitySummary, Shown):
    """The summary's figures, and further questions to the same timetable."""

    _system: System

    def summary(self) -> StabilitySummary:
        return StabilitySummary(**dict(self))

    @property
    def plan(self) -> Plan:
        return self._system.graph.plan

    def _runnable(self) -> System:
        if self.deadlock:
            found = next(d for d in self.diagnostics if d.code == "deadlock")
            raise InputError(error("deadlock", Origin(found.file, found.line), found.cause, found.fix))
        return self._system

    def _event(self, train: str, station: str | None, arrival: bool) -> int:
        day, origin = self.plan.day, Origin(self.plan.timetable.file)
        if train not in day.train_of:
            fix = Text(
                "{hint}One train of the period is {train}.",
                hint=did_you_mean(train, day.train_of),
                train=day.number_at(0),
            )
            raise InputError(error("unknown-train", origin, Text("The period has no train {train}.", train=train), fix))
        index = day.train_of[train]
        events = [day.ends(index)[arrival]] if station is None else day.calls(index, station, None, arrival=arrival)
        if not events:
            raise InputError(day.unknown_call(index, str(station), None, Text("The question"), origin, arrival=arrival))
        return events[0]

    def compressed_timetable(self) -> pl.DataFrame:
        """Return every event with its time at the minimum cycle time."""
        return event_labels(self.plan.day).with_columns(compressed_s=self._runnable().compressed_s())

    def recovery_times(self, train: str, station: str | None = None, *, arrival: bool = False) -> pl.DataFrame:
        """Return how late this event may be before each other is affected; infinite where it never is."""
        recovery_s = self._runnable().recovery_s(self._event(train, station, arrival))
        return event_labels(self.plan.day).with_columns(recovery_s=recovery_s)

    def exposure(self, delay_s: float = 300) -> pl.DataFrame:
        """Delay each event in turn, and return how much it passes on to others and gets from them."""
        s = self._runnable()
        causes_s, reaches, gets_s, reached_by = reach(s.source, s.target, s.spare_s, s.events, float(delay_s))
        return event_labels(self.plan.day).with_columns(
            causes_s=causes_s, reaches=reaches.astype(int), gets_s=gets_s, reached_by=reached_by.astype(int)
        )

    def spread(self, train: str, station: str | None = None, delay_s: float = 300, *, arrival: bool = False) -> Spread:
        """Follow one delay from period to period."""
        return spread_of(self._runnable(), self._event(train, station, arrival), delay_s)


def _assumptions(s: System, defaults: Defaults) -> list[str]:
    t, a, plan = s.graph.day.timetable, s.graph.activities, s.graph.plan
    stated = {
        Text(
            "Runs without a minimum can be {margin:.0%} quicker than planned.", margin=defaults.running_margin
        ): np.isnan(t.min_run_s) & ~t.is_first,
        Text("Dwells without a minimum can be cut to {dwell}.", dwell=Duration(defaults.min_dwell_s)): (
            np.isnan(t.min_dwell_s) & ~t.is_first & ~t.is_last & ~t.passing
        ),
        Text("Turns without a minimum can be cut to {turn}.", turn=Duration(defaults.min_turn_s)): np.isnan(
            plan.vehicles.links.minimum_s
        ),
        "A headway is cut to the planned gap where that is shorter.": (a.kind == Kind.HEADWAY) & (a.owner < 0),
        "Connections are always held, also beyond their longest wait.": np.isfinite(a.max_wait_s[s.activity]),
        "Links that no train waits for are not counted.": (a.source >= 0) & (a.max_wait_s == 0),
    }
    return [sentence for sentence, applies in stated.items() if applies.any()]


def _missing_cycles(s: System, has_cycles: bool) -> list[Diagnostic]:
    origin, has_turns = Origin(s.graph.plan.timetable.file), np.any(s.kind == Kind.VEHICLE)
    fix = "Close the circulations." if has_turns else "Give circulations with --vehicles, or use --infer-turns."
    if not has_cycles:
        cause = (
            "No circulation leads back to its first train, so no delay ever comes round again."
            if has_turns
            else "There are no circulations, so no delay ever comes round again."
        )
        return [warning("no-cycles", origin, cause, fix)]
    cause = "No turns are counted. They are often what limits a timetable, so the true reserve may be far less."
    return [] if has_turns else [warning("no-turns", origin, cause, fix)]


def _verdict(period_s: float, worst: Component | None, deadlock: list[Step]) -> Text:
    if deadlock:
        return Text("Deadlock: some trains wait for one another within one period, so none of them can ever run.")
    if worst is None:
        return Text("No cycle time: the dependencies form no cycle.")
    times = {"cycle_time_s": Duration(worst.cycle_time_s), "period_s": Duration(period_s)}
    gap = Duration(abs(worst.reserve_s)) if abs(worst.reserve_s) >= 1 else Text("under a second")
    if worst.state == "stable":
        return Text(
            "Stable: the critical cycle needs {cycle_time_s} of each {period_s}, which leaves {reserve_s} in reserve.",
            reserve_s=gap,
            **times,
        )
    if worst.state == "critical":
        return Text(
            "Critical: the critical cycle needs {cycle_time_s} of each {period_s}, so a delay on it never dies out.",
            **times,
        )
    return Text(
        "Unstable: the critical cycle needs {cycle_time_s} of each {period_s}, so delay grows by {growth_s} "
        "every period.",
        growth_s=gap,
        **times,
    )


@collector_paused()
def stability(
    plan: Plan,
    delays: DelayModel | None = None,
    *,
    period_s: float | None = None,
    start_s: float | None = None,
    cycles: int = 5,
) -> Stability:
    """Say whether a periodic timetable recovers from delay, and which cycle of dependencies limits it.

    Args:
        plan: A periodic plan, or a day to cut one period from.
        delays: Supplies the minimum times; its rules for delays and for dispatching are not used.
        period_s: The period in seconds, where the plan states none.
        start_s: Where to cut the period from a day, in seconds of the operating day.
        cycles: How many cycles to list at most, the critical one included.

    Returns:
        The `verdict` and the `state`, `cycle_time_s` and `reserve_s`, and the `components` with their critical
        cycles. An unstable timetable and a `deadlock` are results.

    Raises:
        InputError: The plan has errors, or no period can be cut from it.

    >>> import railslack as rs
    >>> demo = rs.demo_folder("works")
    >>> plan = rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml")
    >>> rs.stability(plan, rs.read_delays(demo / "delays.toml")).state
    'stable'
    """
    given, plan = plan.timetable, one_period(plan, period_s, start_s)
    if (settings := given.railway.settings) and given.period_s is None and plan.timetable.numbers is given.numbers:
        plan = with_tracks(plan, settings)  # all of it has become one period, so the last train meets the first
    raise_on_errors(plan.diagnostics)
    return rated_period(plan, delays, cycles)


@stage(Text("Finding critical cycles"))
def rated_period(plan: Plan, delays: DelayModel | None, cycles: int = 5) -> Stability:
    """The plan is periodic. It may have no trains, as where works leave none."""
    defaults = (delays or DelayModel()).defaults
    s = System.of(build_graph(plan, delays or DelayModel()))
    found = [d for d in plan.diagnostics if d.code != "no-trains"]
    cause = "Cycle times, reserves and the spread of a delay are worked out without the dispatching rules."
    found += not_dispatched(delays, cause, "A forecast honours them.")
    deadlock, components, worst, state = [], [], None, None
    try:
        components = [component_of(s, cycle.arcs) for cycle in s.ratios.cycles]
        worst = next(iter(components), None)
        state = worst.state if worst else None
        found += _missing_cycles(s, worst is not None) if s.events else []
    except DeadlockError as stuck:
        deadlock, state = steps_of(s, stuck.arcs), "unstable"
        found.append(warning("deadlock", *describe_deadlock(s, stuck)))
    kinds = np.bincount(s.kind, minlength=len(Kind))
    short = np.flatnonzero(s.slack_s < 0)
    result = Stability(
        name=plan.name,
        verdict=_verdict(s.period_s, worst, deadlock),
        period_s=s.period_s,
        cycle_time_s=worst and worst.cycle_time_s,
        reserve_s=worst and worst.reserve_s,
        state=state,
        utilisation=worst and worst.cycle_time_s / s.period_s,
        stability_margin_s=worst and s.margin_s(),
        trains=len(plan.day.timetable.numbers),
        events=s.events,
        units=_units(s),
        counted={kind.label: kinds[kind] for kind in Kind if kind not in (Kind.ENTRY, Kind.SIGN_ON)},
        assumptions=_assumptions(s, defaults),
        components=components,
        next_cycles=further_cycles(s, cycles) if worst else [],
        cannot_run_as_planned=steps_of(s, short[np.argsort(s.slack_s[short], kind="stable")]),
        deadlock=deadlock,
        diagnostics=in_reading_order(found),
    )
    result._system = s
    return result


def _units(s: System) -> int | None:
    """A closed circulation needs one unit for each period that it takes."""
    plan, a = s.graph.plan, s.graph.activities
    turns = a.kind == Kind.VEHICLE
    count = np.bincount(a.owner[turns], minlength=len(plan.circulations))
    turning_s = np.bincount(a.owner[turns], (a.minimum_s + s.graph.slack_s)[turns], minlength=len(plan.circulations))
    time_s = plan.day.planned_s
    rounds_s = [
        turning_s[index] + sum(time_s[leg.arrival] - time_s[leg.departure] for leg in legs)
        for index, legs in plan.vehicles.legs.items()
        if legs and count[index] == len(legs)
    ]
    return round(sum(rounds_s) / s.period_s) if rounds_s else None
