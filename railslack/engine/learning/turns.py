"""Decides which turns a fit may rely on, and measures what they pass on."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from railslack.engine.clock import format_duration
from railslack.engine.delays.model import Defaults, DelayModel, DelayRule
from railslack.engine.diagnostics import Diagnostic, counted, info, some, warning
from railslack.engine.graph.build import build_graph
from railslack.engine.graph.minima import at_most_planned_s
from railslack.engine.learning.knock_on import least_time_s
from railslack.engine.learning.observations import Observations, events_of
from railslack.engine.learning.records import Records
from railslack.engine.learning.true_turns import TrueTurns, least_turn_s, true_turns
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Circulation, Leg
from railslack.engine.progress import stage
from railslack.engine.text import Text

_LEAST_DAYS = 5  # with both units known, before they decide
_LEAST_OVERRUNS = 20
_LEAST_SWAPS = 5
_LENIENCE_S = 60  # the least turn is known no better
_FOLLOWS = 0.9  # how often a true turn is taken to hold its departure; at other times a spare unit steps in
_LEAST_FOLLOWED = 0.8
_MISMEASURED = 0.02  # the share of forced days on which a train may seem to leave before its unit has come
_LEAST_WEIGHT = np.log(20)


class TurnFigures(BaseModel):
    """What the records say of turns. A figure is None where the evidence is too thin."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    true_turns: int = 0  # on all days together
    min_turn_s: float | None = None
    min_turn_by_station_s: dict[str, float] = {}
    usual_turns: int = 0  # those that ran on most days
    overruns: int = 0  # the arrivals too late for their usual turn, on which the next two rest
    passed_on: float | None = None  # the share of an overrun, up to `other_unit_beyond_s`
    other_unit_beyond_s: float | None = None
    added: int = 0  # usual turns, to a derived timetable
    guessed_kept: int = 0
    guessed_dropped: int = 0


@dataclass(frozen=True, eq=False)
class LearntTurns:
    plan: Plan  # with the turns that were added, and still with those that are dropped
    dropped: tuple[tuple[str, str], ...] = ()
    figures: TurnFigures | None = None
    diagnostics: tuple[Diagnostic, ...] = ()

    def with_least_times(self, delays: DelayModel) -> DelayModel:
        """Put the times of the true turns over those that `delays` has."""
        if self.figures is None:
            return delays
        rules = tuple(
            DelayRule(on="vehicle", station=(station,), share=0, minimum_s=own_s)
            for station, own_s in self.figures.min_turn_by_station_s.items()
        )
        usual_s = self.figures.min_turn_s or delays.defaults.min_turn_s
        defaults = delays.defaults.model_copy(update={"min_turn_s": usual_s})
        return delays.model_copy(update={"defaults": defaults, "delay": (*delays.delay, *rules)})


class _Units:
    """The true turns, laid over the plan's events and the days of the fit."""

    def __init__(self, records: Records, turns: TrueTurns, seen: Observations) -> None:
        days = np.array([date.toordinal() for date in seen.dates])
        event, self._events = events_of(records, seen.plan), seen.plan.day.events
        column = np.minimum(np.searchsorted(days, records.day), len(days) - 1)
        is_used = (event >= 0) & (days[column] == records.day)
        self._days, self._is_known = len(days), np.zeros(seen.delay_s.shape, bool)
        self._is_known[event[is_used], column[is_used]] = turns.is_known[is_used]
        both = is_used[turns.arrival] & is_used[turns.departure]
        self.arrival, self.departure = turns.arrival[both], turns.departure[both]  # in the records
        self.source, self.target = event[self.arrival].astype(np.int64), event[self.departure].astype(np.int64)
        self._ran = (self.source * self._events + self.target) * len(days) + column[self.arrival]

    def days_of(self, source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Mark by turn and day where both units are known, and where they are the same."""
        days = self._days
        wanted = (source * self._events + target)[:, None] * days + np.arange(days)
        return self._is_known[source] & self._is_known[target], np.isin(wanted, self._ran)

    def decide(self, source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Mark the turns that the units can speak of, and those that ran on most days."""
        known, same = (own.sum(axis=1) for own in self.days_of(source, target))
        return known >= _LEAST_DAYS, (known >= _LEAST_DAYS) & (2 * same > known)

    def usual(self, day: Day) -> tuple[np.ndarray, np.ndarray]:
        pairs, days = np.unique(self.source * self._events + self.target, return_counts=True)
        source, target = np.divmod(pairs[2 * days > _LEAST_DAYS], self._events)
        is_usual = self.decide(source, target)[1] & (day.planned_s[target] >= day.planned_s[source])
        return source[is_usual], target[is_usual]


def _least_times(r: Records, units: _Units, day: Day) -> tuple[float | None, dict[str, float]]:
    times_s = np.array(
        [
            r.planned_s[units.departure] - r.planned_s[units.arrival],
            r.delay_s[units.arrival],
            r.delay_s[units.departure],
        ]
    )
    station = day.station[units.target]
    own_s = {
        day.timetable.stations[place]: least_turn_s(*(own[station == place] for own in times_s))
        for place in np.unique(station)
    }
    return least_turn_s(*times_s), {name: least_s for name, least_s in own_s.items() if least_s is not None}


def _passing_on(overrun_s: np.ndarray, late_s: np.ndarray, is_swap: np.ndarray) -> tuple[float | None, float | None]:
    """Return the share of an overrun that the departure took, and the overrun beyond which most had another unit."""
    order = np.argsort(-overrun_s, kind="stable")
    lead = np.cumsum(np.where(is_swap[order], 1, -1))
    beyond_s = None
    if len(lead) and lead.max() >= _LEAST_SWAPS:
        beyond_s = float(np.append(overrun_s[order], 0)[lead.argmax() + 1].round())
    within = overrun_s <= (np.inf if beyond_s is None else beyond_s + 0.5)
    if within.sum() < _LEAST_OVERRUNS:
        return None, beyond_s
    return round(float(np.minimum(late_s, overrun_s)[within].sum() / overrun_s[within].sum()), 3), beyond_s


def _slack_s(day: Day, source: np.ndarray, target: np.ndarray, figures: TurnFigures, defaults: Defaults) -> np.ndarray:
    planned_s, usual_s = day.planned_s[target] - day.planned_s[source], figures.min_turn_s or defaults.min_turn_s
    least_s = np.array([figures.min_turn_by_station_s.get(day.station_at(event), usual_s) for event in target])
    return np.asarray(planned_s - at_most_planned_s(least_s, planned_s))


def _from_units(r: Records, units: _Units, seen: Observations, defaults: Defaults) -> TurnFigures:
    day = seen.plan.day
    usual_s, by_station_s = _least_times(r, units, day)
    figures = TurnFigures(true_turns=len(units.arrival), min_turn_s=usual_s, min_turn_by_station_s=by_station_s)
    # A unit cannot leave before it has come, so only a turn that may be broken up shows what is passed on.
    source, target = units.usual(day)
    overrun_s = seen.delay_s[source] - _slack_s(day, source, target, figures, defaults)[:, None]
    late_s, (known, same) = seen.delay_s[target], units.days_of(source, target)
    cases = known & (overrun_s > 0) & ~np.isnan(late_s)
    share, beyond_s = _passing_on(overrun_s[cases], late_s[cases], ~same[cases])
    counts = {"usual_turns": len(source), "overruns": int(cases.sum())}
    return figures.model_copy(update={**counts, "passed_on": share, "other_unit_beyond_s": beyond_s})


class _Evidence(NamedTuple):
    """By turn, what the delays say of it."""

    forced: np.ndarray  # days on which the arrival was so late that the turn would hold the departure
    followed: np.ndarray  # those on which it left as late as that
    left_first: np.ndarray  # days on which it left before the arrival
    weight: np.ndarray  # for the turn and against chance, as the log of a likelihood ratio

    @property
    def holds(self) -> np.ndarray:
        return np.asarray(self.followed >= _LEAST_FOLLOWED * self.forced)


def _evidence(seen: Observations, source: np.ndarray, target: np.ndarray, slack_s: np.ndarray) -> _Evidence:
    day, counts = seen.plan.day, np.zeros((4, len(source)))
    for turn, (arrival, departure) in enumerate(zip(source, target, strict=True)):
        measured = ~np.isnan(seen.delay_s[departure])
        late_in_s, late_out_s = seen.delay_s[arrival, measured], seen.delay_s[departure, measured]
        need_s = late_in_s - slack_s[turn] - _LENIENCE_S
        forced = need_s > 0
        followed = late_out_s[forced] >= need_s[forced]
        # How often the train left as late as that, whatever came in.
        chance = (len(late_out_s) - np.searchsorted(np.sort(late_out_s), need_s[forced]) + 0.5) / (len(late_out_s) + 1)
        weight = np.log(np.where(followed, _FOLLOWS / chance, (1 - _FOLLOWS) / (1 - np.minimum(chance, _FOLLOWS))))
        took_s = day.planned_s[departure] + late_out_s - day.planned_s[arrival] - late_in_s
        counts[:, turn] = forced.sum(), followed.sum(), (took_s < -seen.resolution_s / 2).sum(), weight.sum()
    return _Evidence(*counts)


def _borne_out(own: _Evidence, station: np.ndarray) -> np.ndarray:
    """A turn that was too seldom forced to tell goes by all the guesses at its station, unless its days refute it."""
    pooled = _Evidence(*(np.bincount(station, column)[station] for column in own))
    is_shown = (own.weight >= _LEAST_WEIGHT) | (pooled.holds & (pooled.weight >= _LEAST_WEIGHT))
    return np.asarray(is_shown & own.holds & (own.left_first <= _MISMEASURED * own.forced))


def _guesses(seen: Observations, units: _Units | None, least: DelayModel) -> dict[tuple[int, int], bool]:
    """Return, by its arrival and departure, whether each guessed turn is kept."""
    plan, graph = seen.plan, build_graph(seen.plan, least)
    a = graph.activities
    turns = np.flatnonzero(a.kind == Kind.VEHICLE)
    turns = turns[np.array([plan.circulations[owner].inferred for owner in a.owner[turns].tolist()], bool)]
    if not len(turns):
        return {}
    source, target, slack_s = a.source[turns], a.target[turns], graph.slack_s[turns]
    tolerance_s = max(seen.resolution_s / 2, 1.5)
    if units is None and (shown_s := least_time_s(graph, turns, seen.delay_s, tolerance_s)) is not None:
        slack_s = np.maximum(slack_s + a.minimum_s[turns] - shown_s, 0)
    evidence = _evidence(seen, source, target, slack_s)
    kept = _borne_out(evidence, plan.day.station[target])
    if units is not None:
        is_decided, is_usual = units.decide(source, target)
        kept = np.where(is_decided, is_usual & evidence.holds, kept)
    return dict(zip(zip(source.tolist(), target.tolist(), strict=True), kept.tolist(), strict=True))


def _usual_circulations(
    seen: Observations, units: _Units, figures: TurnFigures, defaults: Defaults, guesses: Container[tuple[int, int]]
) -> Iterator[Circulation]:
    """The model's turns always wait, so one that is mostly broken up when it would hold a train is left out."""
    day = seen.plan.day
    source, target = units.usual(day)
    holds = _evidence(seen, source, target, _slack_s(day, source, target, figures, defaults)).holds
    for index, (arrival, departure) in enumerate(zip(source[holds].tolist(), target[holds].tolist(), strict=True)):
        if (arrival, departure) not in guesses:
            station = day.station_at(arrival)
            before = Leg(day.number_at(arrival), to_station=station, to_visit=int(day.visit[arrival]))
            after = Leg(day.number_at(departure), from_station=station, from_visit=int(day.visit[departure]))
            yield Circulation(f"usual-{index + 1}", (before, after))


def _about_units(records: Records, f: TurnFigures) -> Diagnostic:
    cause = Text(
        "The units show {turns}; {usual:,} ran on most days.", turns=counted(f.true_turns, "turn"), usual=f.usual_turns
    )
    if f.min_turn_s is not None:
        cause += Text(" A late unit needs at least {time} to turn.", time=format_duration(f.min_turn_s))
    if f.passed_on is not None:
        cause += Text(" A late arrival passes on {share:.0%} of its overrun.", share=f.passed_on)
    if f.other_unit_beyond_s is not None:
        cause += Text(
            " Beyond an overrun of {time} another unit is mostly found, which the model does not know.",
            time=format_duration(f.other_unit_beyond_s),
        )
    if f.added:
        cause += Text(" The derived timetable is given {turns}.", turns=counted(f.added, "turn"))
    fix = "Use the model with circulations: what their turns pass on is not among its primary delays."
    if not f.added:
        fix = "Compare them with the plan's circulations."
    return info("turns-learnt", records.origin, cause, fix)


def _about_guesses(records: Records, f: TurnFigures) -> Diagnostic:
    cause = Text(
        "Guessed turns were tested on the records: {kept:,} kept, {dropped:,} dropped.",
        kept=f.guessed_kept,
        dropped=f.guessed_dropped,
    )
    fix = "Use the model with --infer-turns; it leaves the dropped turns out again."
    return info("turns-tested", records.origin, cause, fix)


def _in_two_places(records: Records, units: list[str]) -> Diagnostic:
    cause = Text(
        "A unit is in two trains at once, so its turns of that day are not used: {units}. Cases: {count:,}.",
        units=some(dict.fromkeys(units)),
        count=len(units),
    )
    return warning("unit-in-two-trains", records.origin, cause, "Leave the cell empty where the unit is not known.")


@stage(Text("Learning turns"))
def learn_turns(records: Records, seen: Observations, defaults: Defaults) -> LearntTurns:
    """Measure the true turns, test the guessed ones, and give a derived timetable those that usually ran.

    `records` still hold the trains that the plan lacks, since a unit may work one between two of the plan's.
    """
    plan, day = seen.plan, seen.plan.day
    has_guesses = any(unit.inferred for unit in plan.circulations)
    if records.formation is None and not has_guesses:
        return LearntTurns(plan)
    figures, units, found = TurnFigures(), None, []
    if records.formation is not None:
        turns = true_turns(records)
        units = _Units(records, turns, seen)
        figures = _from_units(records, units, seen, defaults)
        found += [_in_two_places(records, turns.in_two_places)] if turns.in_two_places else []
    least = LearntTurns(plan, figures=figures).with_least_times(DelayModel(defaults=defaults))
    guesses = _guesses(seen, units, least) if has_guesses else {}
    dropped = tuple((day.number_at(a), day.number_at(b)) for (a, b), is_kept in guesses.items() if not is_kept)
    added: list[Circulation] = []
    is_derived = any(note.code == "timetable-derived" for note in plan.notes)
    if units is not None and is_derived and all(unit.inferred for unit in plan.circulations):
        added = list(_usual_circulations(seen, units, figures, defaults, guesses))
    counts = {"added": len(added), "guessed_kept": len(guesses) - len(dropped), "guessed_dropped": len(dropped)}
    figures = figures.model_copy(update=counts)
    found += [_about_units(records, figures)] if units is not None else []
    found += [_about_guesses(records, figures)] if guesses else []
    plan = replace(plan, circulations=(*plan.circulations, *added)) if added else plan
    return LearntTurns(plan, tuple(dict.fromkeys(dropped)), figures, tuple(found))
