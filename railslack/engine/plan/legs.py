"""Places the legs of circulations and shifts on the events of a day."""

from collections.abc import Sequence
from typing import NamedTuple

from railslack.engine.diagnostics import Diagnostic, error, warning
from railslack.engine.plan.calendar import runs_on
from railslack.engine.plan.day import Day
from railslack.engine.plan.records import Circulation, Leg, Shift, Task
from railslack.engine.text import Text


class PlacedLeg(NamedTuple):
    leg: Leg
    item: int  # index among the duty's items
    departure: int
    arrival: int
    tasks: tuple[Task, ...]  # since the previous placed leg
    after_gap: bool  # a leg before this one could not be placed, so the duty's whereabouts are unknown

    @property
    def tasks_s(self) -> float:
        return sum(task.duration_s for task in self.tasks)


def name_of(duty: Circulation | Shift) -> str:
    return Text("Shift {id}" if isinstance(duty, Shift) else "Unit {id}", id=duty.id)


def place_duties(
    day: Day, duties: Sequence[Circulation | Shift], found: list[Diagnostic]
) -> dict[int, list[PlacedLeg]]:
    """Return the legs of each duty that runs on the day, by the duty's index."""
    placed = {}
    seen = set()
    for index, duty in enumerate(duties):
        if not runs_on(duty.calendar, day.date):
            continue
        if duty.id in seen:
            cause = Text("{duty} is given twice for the same day.", duty=name_of(duty))
            fix = "Give the two different ids, or days that do not overlap."
            found.append(error("duplicate-duty", duty.origin, cause, fix))
        seen.add(duty.id)
        placed[index] = place_legs(day, duty, found)
    return placed


def transfers(
    day: Day, duty: Circulation | Shift, legs: list[PlacedLeg], found: list[Diagnostic]
) -> list[tuple[PlacedLeg | None, PlacedLeg]]:
    """Return each leg with the one before it. In a periodic plan, that of the first is the last."""
    pairs: list[tuple[PlacedLeg | None, PlacedLeg]] = list(zip([None, *legs], legs, strict=False))
    if legs and duty.closed and day.timetable.period_s is not None:
        first, last = legs[0], legs[-1]
        after = duty.items[last.item + 1 :]
        tasks = (*(item for item in after if isinstance(item, Task)), *first.tasks)
        after_gap = first.after_gap or any(isinstance(item, Leg) for item in after)
        if tasks or after_gap or day.station[last.arrival] == day.station[first.departure]:
            pairs[0] = last, first._replace(tasks=tasks, after_gap=after_gap)
        else:
            cause = Text(
                "{duty} ends at {end} and starts at {start}, so it is not closed into a cycle.",
                duty=name_of(duty),
                end=day.station_at(last.arrival),
                start=day.station_at(first.departure),
            )
            found.append(warning("duty-not-closed", duty.origin, cause, 'Add the way back, or write closed="false".'))
    return pairs


def place_legs(day: Day, duty: Circulation | Shift, found: list[Diagnostic]) -> list[PlacedLeg]:
    legs: list[PlacedLeg] = []
    tasks: tuple[Task, ...] = ()
    after_gap = False
    for index, item in enumerate(duty.items):
        if isinstance(item, Task):
            tasks += (item,)
        elif (events := _events(day, duty, item, found)) is None:
            after_gap = True
        else:
            legs.append(PlacedLeg(item, index, *events, tasks, after_gap))
            tasks, after_gap = (), False
    return legs


def _events(day: Day, duty: Circulation | Shift, leg: Leg, found: list[Diagnostic]) -> tuple[int, int] | None:
    train = day.train_of.get(leg.train)
    if train is None:
        found += day.unknown_train(leg.train, name_of(duty), leg.origin)
        if leg.train in day.known_numbers:
            cause = Text(
                "{duty} names train {train}, which does not run that day. The leg is left out.",
                duty=name_of(duty),
                train=leg.train,
            )
            found.append(warning("train-not-running", leg.origin, cause, "Give the duty the train's days."))
        return None
    first, last = day.ends(train)
    if leg.from_station is None and leg.to_station is None:
        return first, last

    def candidates(station: str | None, visit: int | None, end: int, arrival: bool) -> list[int]:
        events = [end] if station is None else day.calls(train, station, visit, arrival=arrival)
        if not events:
            found.append(day.unknown_call(train, str(station), visit, name_of(duty), leg.origin, arrival=arrival))
        return events

    departures = candidates(leg.from_station, leg.from_visit, first, False)
    arrivals = candidates(leg.to_station, leg.to_visit, last, True)
    pairs = [(departure, arrival) for departure in departures for arrival in arrivals if departure < arrival]
    if len(pairs) == 1:
        return pairs[0]
    if pairs:
        cause = Text(
            "Train {train} calls more than once where the leg of {duty} begins or ends.",
            train=leg.train,
            duty=name_of(duty),
        )
        found.append(error("ambiguous-visit", leg.origin, cause, "Say which with fromVisit and toVisit."))
    elif departures and arrivals:
        cause = Text(
            "{duty} takes train {train} from {from_station} to {to_station}, but it runs the other way.",
            duty=name_of(duty),
            train=leg.train,
            from_station=leg.from_station,
            to_station=leg.to_station,
        )
        found.append(error("leg-reversed", leg.origin, cause, "Swap the stations, or correct the train."))
    return None
