"""Prices crew links that the plan does not have, named by train and station."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from railslack.engine.diagnostics import some
from railslack.engine.graph.minima import at_most_planned_s
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import OUTSIDE
from railslack.engine.plan.plan import Plan
from railslack.engine.text import Text
from railslack.engine.whatif.changes import refused
from railslack.engine.whatif.prices import Pricing

# Train numbers, and the station for each unless it is the train's end.
Calls = tuple[Sequence[str | None], Sequence[str | None] | None]


def candidate_prices_s(
    pricing: Pricing, arrivals: Calls, departures: Calls, minimum_s: ArrayLike, handover_s: ArrayLike | None
) -> np.ndarray:
    graph, lengths = pricing.passes.network.graph, {len(own) for own in (*arrivals, *departures) if own is not None}
    day, least_s = graph.day, _durations_s(minimum_s, lengths)
    if len(lengths) > 1 or least_s is None:
        cause = "The candidates' columns differ in length, or a minimum is no duration."
        raise refused(cause, "Give one value per link.")
    source, target = _feeders(day, *arrivals), _events(day, *departures, arrival=False)
    in_mid_run = target != day.first_event[day.train[target]]
    if handover_s is None:
        needed_s = _usual_handover_s(graph.plan, target, least_s)
    elif (stated_s := _durations_s(handover_s, lengths)) is not None and np.isfinite(stated_s).all():
        needed_s, least_s = stated_s, np.where(in_mid_run, np.maximum(least_s, stated_s), least_s)
    else:
        raise refused("A handover is missing or is no duration.", "Give seconds from 0 up, once or for each link.")
    slack_s = np.where(source == OUTSIDE, 0, day.gap_s(source, target) - least_s)
    cost_s = pricing.boarding_prices_s(source, target, np.maximum(slack_s, 0), np.where(in_mid_run, needed_s, 0))
    return np.where(slack_s < 0, np.inf, cost_s)


def _durations_s(given: ArrayLike, lengths: set[int]) -> np.ndarray | None:
    try:
        values_s = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        return None
    return values_s if values_s.shape in ((), (*lengths,)) and np.all(values_s >= 0) else None


def _usual_handover_s(plan: Plan, target: np.ndarray, minimum_s: np.ndarray) -> np.ndarray:
    """The plan's own where it has one. Else a handover is part of the minimum, and the dwell was planned to hold it."""
    known_s = np.full(plan.day.events, np.nan)
    known_s[list(plan.crew.handover_s)] = list(plan.crew.handover_s.values())
    dwell_s = plan.day.planned_s[target] - plan.day.planned_s[target - 1]
    return np.where(np.isnan(known_s[target]), at_most_planned_s(minimum_s, dwell_s), known_s[target])


def _feeders(day: Day, trains: Sequence[str | None], stations: Sequence[str | None] | None) -> np.ndarray:
    """A shift's first boarding has no train before it."""
    if None not in (trains := list(trains)):
        return _events(day, trains, stations, arrival=True)
    source, fed = np.full(len(trains), OUTSIDE), [link for link, train in enumerate(trains) if train is not None]
    where = None if stations is None else list(stations)
    source[fed] = _events(day, [trains[link] for link in fed], where and [where[link] for link in fed], arrival=True)
    return source


def _events(day: Day, trains: Sequence[Any], stations: Sequence[str | None] | None, *, arrival: bool) -> np.ndarray:
    if stations is None and None not in (own := list(map(day.train_of.get, trains))):
        return day.first_event[np.array(own, np.int64) + arrival] - arrival
    calls = list(zip(trains, [None] * len(trains) if stations is None else stations, strict=True))
    found = {
        (number, station): [day.ends(train)[arrival]]
        if station is None
        else day.calls(train, station, None, arrival=arrival)
        for number, station in set(calls)
        if (train := day.train_of.get(number)) is not None
    }
    if unknown := sorted(
        str(number) if station is None else Text("{train} at {station}", train=number, station=station)
        for number, station in set(calls)
        if len(found.get((number, station), ())) != 1
    ):
        cause = Text(
            "These do not arrive exactly once that day: {calls}."
            if arrival
            else "These do not leave exactly once that day: {calls}.",
            calls=some(unknown),
        )
        raise refused(cause, "Check the names.")
    return np.array([found[call][0] for call in calls], np.int64)
