"""Moves arrivals and departures, so that the margin which a plan has lies where it pays."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl
from pydantic import Field

from railslack.engine.analyses import tables
from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.dispatch_words import about_search
from railslack.engine.analyses.forecast import Forecast, forecast_together
from railslack.engine.analyses.phrases import plus_minus
from railslack.engine.clock import DAY_S
from railslack.engine.collector import collector_paused
from railslack.engine.delays.model import DelayModel, assumed_delays
from railslack.engine.diagnostics import Diagnostic, Origin, counted, in_reading_order, info, raise_on_errors
from railslack.engine.display import Shown
from railslack.engine.graph.build import EventGraph, build_graph
from railslack.engine.graph.moving import with_times_moved
from railslack.engine.optimise.retiming.effects import JourneyFigures, journey_figures, margins, new_meetings
from railslack.engine.optimise.retiming.pins import pinned
from railslack.engine.optimise.retiming.room import LEAST_GAP_S, room_in
from railslack.engine.optimise.retiming.search import best_shifts
from railslack.engine.plan.calendar import days_like
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.rules import WorkingRules
from railslack.engine.plan.unroll import unroll
from railslack.engine.plan.working_time import WorkingTime
from railslack.engine.progress import stage
from railslack.engine.propagation.methods import NEGLIGIBLE_S, Z_95, Options
from railslack.engine.propagation.simulation import MEAN_DELAY
from railslack.engine.settings import Settings
from railslack.engine.text import Sentence, Text
from railslack.engine.tracks.applying import as_listed
from railslack.engine.tracks.network import tracks_of
from railslack.engine.whatif.version import checked
from railslack.engine.works.apply import of_its_day

RetimingOutcome = Literal["improved", "none"]


class _Asked(Settings):
    max_shift_s: float = Field(ge=0, le=DAY_S)
    resolution_s: float = Field(ge=0.1, le=3600)


class RetimingSummary(Summary):
    """A retiming as plain data, without the new plan."""

    verdict: Sentence
    outcome: RetimingOutcome
    before: JourneyFigures
    after: JourneyFigures
    gain_s: float
    gain_uncertainty_s: float
    moved_events: int
    moved_trains: int
    largest_shift_s: float
    max_shift_s: float
    resolution_s: float
    keep_rides: bool
    pinned_events: int
    rules: WorkingTime | None  # of the new plan
    rules_before: WorkingTime | None
    diagnostics: list[Diagnostic]


@dataclass(frozen=True, eq=False)
class Retiming(Shown):
    """`before`, `after` and their `forecasts` come from days that the search never saw."""

    verdict: Sentence
    outcome: RetimingOutcome
    before: JourneyFigures
    after: JourneyFigures
    moved_events: int
    plan: Plan = field(repr=False)
    forecasts: list[Forecast] = field(repr=False)
    _summary: RetimingSummary = field(repr=False)
    _graph: EventGraph = field(repr=False)
    _shift_s: np.ndarray = field(repr=False)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return self._summary.diagnostics

    def summary(self) -> RetimingSummary:
        return self._summary

    @cached_property
    def by_event(self) -> pl.DataFrame:
        """The events that move: each with its old time, its `shift_s` and its new time."""
        day, shift_s = self._graph.day, self._shift_s
        frame = tables.event_labels(day).with_columns(shift_s=shift_s, retimed_s=day.planned_s + shift_s)
        return frame.filter(shift_s != 0)

    @cached_property
    def by_margin(self) -> pl.DataFrame:
        """The runs, dwells and links whose margin changes, with `change_s` below 0 where some was taken."""
        return margins(self._graph, self._shift_s)


def _verdict(before: JourneyFigures, after: JourneyFigures, trains: int, doubt_s: float) -> Text:
    verdict = Text(
        "With new times for {trains}, mean delay falls by {gain_s:.1f}{doubt} s to {mean_delay_s:.1f} s, and "
        "punctuality goes from {before:.1%} to {after:.1%}.",
        trains=counted(trains, "train"),
        gain_s=before.mean_delay_s - after.mean_delay_s,
        doubt=plus_minus(doubt_s),
        mean_delay_s=after.mean_delay_s,
        before=before.punctuality,
        after=after.punctuality,
    )
    sooner_s = before.expected_ride_s - after.expected_ride_s
    facts = {"planned_s": round(after.planned_ride_s - before.planned_ride_s, 1) + 0.0, "by_s": abs(sooner_s)}
    if sooner_s > 0:
        return verdict + Text(
            " A passenger's ride changes by {planned_s:+.1f} s on paper, and really takes {by_s:.1f} s less.", **facts
        )
    return verdict + Text(
        " But passengers arrive no sooner: a ride changes by {planned_s:+.1f} s on paper, and really takes "
        "{by_s:.1f} s more.",
        **facts,
    )


def _no_gain(max_shift_s: float, resolution_s: float) -> Text:
    verdict = Text("No times were found that cut delay on fresh days, so the plan stays as it is.")
    if resolution_s > max_shift_s:
        return verdict + Text(" The resolution is coarser than the largest shift.")
    return verdict + Text(" A finer resolution can move smaller margins.") if resolution_s > 6 else verdict


def _on_like_days(new: Plan, old: Plan) -> tuple[Plan, list[Diagnostic]]:
    """On days with other trains or duties, the new times might break links that the search never saw."""
    t, calendars = new.timetable, [*old.timetable.calendars, *old._other_calendars()]
    days = days_like(old.day.date, calendars)
    new = replace(new, timetable=replace(t, calendars=[days] * len(t.numbers))) if days else new
    if days is None or all(own is not None and own.dates() == days.dates() for own in set(old.timetable.calendars)):
        return new, []
    cause = Text(
        "The new plan holds only the days with the same trains and duties as the one analysed: {days}.",
        days=counted(len(days.dates()), "day"),
    )
    fix = "Retime each other kind of day with --date."
    return new, [info("one-kind-of-day", Origin(t.file), cause, fix)]


def _caveats(graph: EventGraph, shift_s: np.ndarray) -> Iterator[Diagnostic]:
    yield from new_meetings(graph.day, shift_s)
    if shift_s.any() and not (graph.activities.kind == Kind.HEADWAY).any():
        cause = Text(
            "There are no headways, so trains that follow one another may now be as close as {gap_s:g} s.",
            gap_s=LEAST_GAP_S,
        )
        yield info("no-headways", Origin(graph.day.timetable.file), cause, "Set headway_s in the delay file.")


@collector_paused()
@stage(Text("Retiming"))
def retime(
    plan: Plan,
    delays: DelayModel | None = None,
    *,
    max_shift_s: float = 120,
    resolution_s: float = 6,
    keep_rides: bool = False,
    pin_trains: Iterable[str] = (),
    pin_stations: Iterable[str] = (),
    pin_events: Iterable[Sequence[str]] = (),
    rules: WorkingRules | None = None,
    progress: Callable[[int, int], None] | None = None,
    samples: int | None = None,
    seed: int = 0,
    punctual_under_s: float = 360,
    threads: int | None = None,
) -> Retiming:
    """Move arrivals and departures a little, to lower the mean delay.

    No train takes longer from end to end, trains keep their order, and no minimum is cut. Turns, crew changes and
    connections stay workable, and working-time rules that hold still do. A periodic plan stays periodic.

    Args:
        plan: A plan, from `read_plan` or `Plan.build`.
        delays: The delay model, with its minimum times. Without one, primary delays are assumed.
        max_shift_s: How far a time may move either way, in seconds.
        resolution_s: Times move in steps of this many seconds.
        keep_rides: Passengers' rides stay as long on paper as they are, on average.
        pin_trains, pin_stations: The trains or lines, and the stations, whose times stay.
        pin_events: More times that stay, each as a train and a station, and perhaps "arrival" or "departure".
        rules: Working-time rules, in place of any that the plan has.
        progress: Called after each round of the search, with the rounds done and their number.
        samples, seed, punctual_under_s, threads: As in `forecast`; times are in seconds.

    Returns:
        The `verdict` and its `outcome`, the new `plan` with all its minima stated, the figures `before` and `after`,
        and the tables `by_event` and `by_margin`.

    Raises:
        InputError: The plan has errors, or a pin names nothing in it.
        ValueError: An option is out of range.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> result = rs.retime(rs.read_plan(demo / "timetable.xml", demo / "vehicles.xml"), samples=500)
    >>> result.outcome, result.after.planned_journey_s <= result.before.planned_journey_s
    ('improved', True)
    """
    _Asked(max_shift_s=max_shift_s, resolution_s=resolution_s)
    options = Options(
        method="simulation", samples=samples, seed=seed, punctual_under_s=punctual_under_s, threads=threads
    )
    delays, given = delays or assumed_delays(), plan.with_rules(rules)
    raise_on_errors(given.diagnostics)
    plan = replace(of_its_day(given), notes=(*given.notes, *given._about_the_day())) if given.day.date else given
    network = checked(unroll(plan), delays)[1]
    graph = network.graph if plan.timetable.period_s is None else build_graph(plan, delays)
    names = ([own] if isinstance(own, str) else list(own) for own in (pin_trains, pin_stations))
    pins = np.flatnonzero(pinned(graph.day, next(names), next(names), list(pin_events)))
    room = room_in(graph, delays, tracks_of(as_listed(given.timetable)), max_shift_s).with_pinned(pins)
    with stage(Text("Moving times"), also=progress) as advance:
        shift_s, moved = best_shifts(graph, network, room, delays, resolution_s, keep_rides, options, advance)
    del network, room

    # The search has picked what looked good on its own days, so only fresh ones give a fair figure.
    forecasts = forecast_together([plan, moved], delays, options.model_copy(update={"seed": seed + 1}))
    simulation = forecasts[0]._propagation.simulation
    assert simulation is not None
    doubt_s = Z_95 * simulation.standard_error(MEAN_DELAY, 1, 0)
    if forecasts[0].mean_delay_s - forecasts[1].mean_delay_s <= max(doubt_s, NEGLIGIBLE_S):
        shift_s, forecasts, doubt_s = np.zeros(len(shift_s)), [forecasts[0]] * 2, 0
        moved = with_times_moved(graph, delays, shift_s)
    before, after = map(journey_figures, forecasts)
    trains = len(np.unique(graph.day.train[shift_s != 0]))
    new, about_days = _on_like_days(replace(moved, name="retimed"), given)
    summary = RetimingSummary(
        verdict=_verdict(before, after, trains, doubt_s) if trains else _no_gain(max_shift_s, resolution_s),
        outcome="improved" if trains else "none",
        before=before,
        after=after,
        gain_s=before.mean_delay_s - after.mean_delay_s,
        gain_uncertainty_s=doubt_s,
        moved_events=int(np.count_nonzero(shift_s)),
        moved_trains=trains,
        largest_shift_s=float(np.abs(shift_s).max()),
        max_shift_s=max_shift_s,
        resolution_s=resolution_s,
        keep_rides=keep_rides,
        pinned_events=len(pins),
        rules=moved.working_time,
        rules_before=plan.working_time,
        diagnostics=in_reading_order(
            [*forecasts[1].diagnostics, *about_days, *_caveats(graph, shift_s), *about_search(delays)]
        ),
    )
    s = summary
    return Retiming(s.verdict, s.outcome, before, after, s.moved_events, new, forecasts, s, graph, shift_s)
