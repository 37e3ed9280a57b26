"""Prices crew links that the plan does not have, named by train and station."""

from collections.abc import Sequence

import numpy as np

from railslack.engine.diagnostics import some
from railslack.engine.plan.day import Day
from railslack.engine.text import Text
from railslack.engine.whatif.changes import refused
from railslack.engine.whatif.computed import Computed

# Train numbers, and the station for each unless it is the train's end.
Calls = tuple[Sequence[str], Sequence[str] | None]


def candidate_prices_s(computed: Computed, arrivals: Calls, departures: Calls, minimum_s: np.ndarray) -> np.ndarray:
    day, lengths = computed.network.graph.day, {len(own) for own in (*arrivals, *departures) if own is not None}
    if len(lengths) > 1 or minimum_s.shape not in ((), (*lengths,)) or not np.all(minimum_s >= 0):
        cause = "The candidates' columns differ in length, or a minimum is no duration."
        raise refused(cause, "Give one value per link.")
    source, target = _events(day, *arrivals, arrival=True), _events(day, *departures, arrival=False)
    slack_s = day.gap_s(source, target) - minimum_s
    return np.where(slack_s < 0, np.inf, computed.prices_s(source, target, np.maximum(slack_s, 0)))


def _events(day: Day, trains: Sequence[str], stations: Sequence[str] | None, *, arrival: bool) -> np.ndarray:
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
