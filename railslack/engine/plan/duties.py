"""The vehicle and crew links of a day, and whether they can be worked."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, nan

import numpy as np

from railslack.engine.clock import DAY_S, format_clock, format_duration
from railslack.engine.diagnostics import Diagnostic, error, info, warning
from railslack.engine.plan.day import Day
from railslack.engine.plan.legs import PlacedLeg, name_of, place_duties, transfers
from railslack.engine.plan.links import OUTSIDE, Kind, LinkRow, Links
from railslack.engine.plan.records import Circulation, Shift, Task
from railslack.engine.plan.tasks import BREAK, usual_kind
from railslack.engine.plan.timetable_checks import TOLERANCE_S
from railslack.engine.text import Text


@dataclass(frozen=True, eq=False)
class Vehicles:
    legs: dict[int, list[PlacedLeg]]
    links: Links
    diagnostics: list[Diagnostic]

    @cached_property
    def turns(self) -> set[tuple[int, int]]:
        """The arrivals and departures that one unit links."""
        return set(zip(self.links.source.tolist(), self.links.target.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Crew:
    legs: dict[int, list[PlacedLeg]]
    links: Links  # crew links and sign-ons
    handover_s: dict[int, float]  # by departure event, where a crew boards in mid-run
    diagnostics: list[Diagnostic]


def place_vehicles(day: Day, circulations: Sequence[Circulation]) -> Vehicles:
    found: list[Diagnostic] = []
    placed = place_duties(day, circulations, found)
    rows: list[LinkRow] = []
    for index, legs in placed.items():
        for before, after in transfers(day, circulations[index], legs, found):
            if before is None:
                continue
            minimum_s = nan
            if after.leg.min_turn_s is not None or after.tasks_s > 0:
                minimum_s = (after.leg.min_turn_s or 0) + after.tasks_s
            elif after.departure == before.arrival + 1 and before.leg.train == after.leg.train:
                minimum_s = 0  # the unit stays in its train, so there is no turn
            rows.append((before.arrival, after.departure, minimum_s, inf, index, after.item, after.leg.extra_periods))
            found += _transfer_problems(day, circulations[index], before, after, minimum_s)
    return Vehicles(placed, Links.of_rows(Kind.VEHICLE, rows), found)


def is_awaited(shift: Shift, placed: PlacedLeg) -> bool:
    return shift.train_waits and not placed.leg.passenger


def place_crew(day: Day, shifts: Sequence[Shift]) -> Crew:
    found: list[Diagnostic] = []
    placed = place_duties(day, shifts, found)
    links, handovers = crew_links(day, shifts, placed, found)
    if shifts:
        bare = np.flatnonzero(~driven_runs(day, shifts, placed) & ~day.is_arrival)
        found += without_driver(day, bare, shifts[0].origin.file)
        found += double_cover(day, ((shifts[index], leg) for index, legs in placed.items() for leg in legs))
    return Crew(placed, links, handovers, found)


def crew_links(
    day: Day, shifts: Sequence[Shift], placed: dict[int, list[PlacedLeg]], found: list[Diagnostic]
) -> tuple[Links, dict[int, float]]:
    # The crews that step off at each arrival, with the time they need to finish.
    stepping_off: dict[tuple[int, str], list[tuple[int, float]]] = {}
    for index, legs in placed.items():
        for leg in legs:
            if leg.leg.finish_s and not leg.leg.passenger:
                stepping_off.setdefault((leg.arrival, shifts[index].role), []).append((index, leg.leg.finish_s))

    changes: list[LinkRow] = []
    sign_ons: list[LinkRow] = []
    handovers: dict[int, float] = {}
    for index, legs in placed.items():
        shift = shifts[index]
        for before, after in transfers(day, shift, legs, found):
            handover_s = after.leg.prepare_s
            awaited = is_awaited(shift, after)
            if awaited and after.departure != day.ends(day.train_of[after.leg.train])[0]:
                relieved = stepping_off.get((after.departure - 1, shift.role), [])
                handover_s = max([handover_s, *(finish_s for other, finish_s in relieved if other != index)])
                handovers[after.departure] = max(handover_s, handovers.get(after.departure, 0))
                found += _short_handover(day, shift, after, handover_s)
            max_wait_s = inf if awaited else 0
            minimum_s = after.tasks_s + handover_s
            if before is None:
                sign_ons.append((OUTSIDE, after.departure, minimum_s, max_wait_s, index, after.item, 0))
                found += _late_sign_on(day, shift, after, minimum_s)
            else:
                minimum_s += before.leg.finish_s
                changes.append(
                    (before.arrival, after.departure, minimum_s, max_wait_s, index, after.item, after.leg.extra_periods)
                )
                found += _transfer_problems(day, shift, before, after, minimum_s)
        if legs:
            found += _early_sign_off(day, shift, legs[-1])
    return Links.joined([Links.of_rows(Kind.CREW, changes), Links.of_rows(Kind.SIGN_ON, sign_ons)]), handovers


def end_of_work_s(day: Day, shift: Shift, last: PlacedLeg) -> float:
    """Return when a shift's work ends if its last train is on time."""
    tasks_s = sum(item.duration_s for item in shift.items[last.item :] if isinstance(item, Task))
    return float(day.planned_s[last.arrival]) + last.leg.finish_s + tasks_s


def _transfer_problems(
    day: Day, duty: Circulation | Shift, before: PlacedLeg, after: PlacedLeg, minimum_s: float
) -> Iterator[Diagnostic]:
    is_crew = isinstance(duty, Shift)
    origin = after.leg.origin
    planned_s = day.gap_s(before.arrival, after.departure, after.leg.extra_periods)
    if planned_s < 0 and day.timetable.period_s is None:
        cause = Text(
            "{duty} is in two places: {departure}, before {arrival}.",
            duty=name_of(duty),
            departure=day.describe(after.departure),
            arrival=day.describe(before.arrival),
        )
        fix = "Put the legs in running order, or give one of them to another duty."
        if planned_s < -DAY_S / 2:
            fix = Text(
                "If {train} runs after midnight, count its times on past 24:00. Otherwise split the duty.",
                train=after.leg.train,
            )
        yield error("crew-in-two-places" if is_crew else "unit-in-two-places", origin, cause, fix)
    elif planned_s < minimum_s - TOLERANCE_S:
        cause = Text(
            "{duty} has {planned} at {station} between {before} and {after}; it needs {minimum}.",
            duty=name_of(duty),
            planned=format_duration(planned_s),
            station=day.station_at(after.departure),
            before=before.leg.train,
            after=after.leg.train,
            minimum=format_duration(minimum_s),
        )
        fix = Text(
            "Move {train} at least {missing} later, or give it another crew."
            if is_crew
            else "Move {train} at least {missing} later, or give it another unit.",
            train=after.leg.train,
            missing=format_duration(minimum_s - planned_s),
        )
        yield warning("crew-change-too-short" if is_crew else "turnaround-too-short", origin, cause, fix)
    if day.station[before.arrival] != day.station[after.departure] and not after.after_gap:
        cause = Text(
            "{duty} ends train {before} at {end} and starts {after} at {start}.",
            duty=name_of(duty),
            before=before.leg.train,
            end=day.station_at(before.arrival),
            after=after.leg.train,
            start=day.station_at(after.departure),
        )
        if not after.tasks:
            fix = "Add the leg, or a task such as a walk, taxi or empty run, that takes it there."
            yield error("station-jump", origin, cause, fix)
        elif all(usual_kind(task.kind) == BREAK for task in after.tasks):
            fix = "Add the way as a task; it is taken to fit into the break."
            yield warning("station-jump", origin, Text("{cause} Only a break lies between.", cause=cause), fix)


def _short_handover(day: Day, shift: Shift, leg: PlacedLeg, handover_s: float) -> Iterator[Diagnostic]:
    dwell_s = day.planned_s[leg.departure] - day.planned_s[leg.departure - 1]
    if 0 <= dwell_s < handover_s - TOLERANCE_S:
        cause = Text(
            "Train {train} stands {dwell} at {station}; the handover to shift {shift} needs {handover}.",
            train=leg.leg.train,
            dwell=format_duration(dwell_s),
            station=day.station_at(leg.departure),
            shift=shift.id,
            handover=format_duration(handover_s),
        )
        yield warning("handover-too-short", leg.leg.origin, cause, "Relieve the crew at a longer stop.")


def _late_sign_on(day: Day, shift: Shift, first: PlacedLeg, minimum_s: float) -> Iterator[Diagnostic]:
    latest_s = day.planned_s[first.departure] - minimum_s
    if shift.sign_on_s is not None and shift.sign_on_s > latest_s + TOLERANCE_S:
        cause = Text(
            "Shift {shift} signs on at {time}, too late for {train}.",
            shift=shift.id,
            time=format_clock(shift.sign_on_s),
            train=first.leg.train,
        )
        yield warning("sign-on-too-late", shift.origin, cause, Text("Sign on by {time}.", time=format_clock(latest_s)))


def _early_sign_off(day: Day, shift: Shift, last: PlacedLeg) -> Iterator[Diagnostic]:
    # A period's legs come round again, so their written times do not say when a shift ends.
    if shift.sign_off_s is None or day.timetable.period_s is not None:
        return
    end_s = end_of_work_s(day, shift, last)
    if shift.sign_off_s < end_s - TOLERANCE_S:
        facts = {"shift": shift.id, "time": format_clock(shift.sign_off_s)}
        if shift.sign_off_s < day.planned_s[last.arrival] - TOLERANCE_S:
            cause = Text("Shift {shift} signs off at {time}, before {end}.", end=day.describe(last.arrival), **facts)
        else:
            cause = Text(
                "Shift {shift} signs off at {time}, before its work after {train} is done.",
                train=last.leg.train,
                **facts,
            )
        fix = Text("Sign off at {time} or later.", time=format_clock(end_s))
        yield warning("sign-off-too-early", shift.origin, cause, fix)


def double_cover(day: Day, legs: Iterable[tuple[Shift, PlacedLeg]]) -> Iterator[Diagnostic]:
    """Name each leg that overlaps another shift's in the same role. What is said of a train depends on no other."""
    working = [(shift.role.lower(), leg, shift.id) for shift, leg in legs if is_awaited(shift, leg)]
    working.sort(key=lambda own: (own[0], own[1].departure, own[1].arrival, own[2]))
    furthest = "", -1, ""  # the role, arrival and shift of the leg that reaches furthest so far
    for role, leg, name in working:
        if role == furthest[0] and leg.departure < furthest[1] and name != furthest[2]:
            cause = Text(
                "Shifts {first} and {second} both work train {train} from {start} to {end} as {role}.",
                first=furthest[2],
                second=name,
                train=leg.leg.train,
                start=day.station_at(leg.departure),
                end=day.station_at(min(leg.arrival, furthest[1])),
                role=Text("driver") if role == "driver" else role,
            )
            if role == "driver":
                fix = "Take the section out of one shift, or let one crew ride as a passenger."
                yield warning("double-cover", leg.leg.origin, cause, fix)
            else:  # a long train may well need two conductors
                yield info("double-cover", leg.leg.origin, cause, "If one is enough, take the section out of a shift.")
        if (role, leg.arrival) > furthest[:2]:
            furthest = role, leg.arrival, name


def driven_legs(shifts: Sequence[Shift], placed: dict[int, list[PlacedLeg]]) -> Iterator[PlacedLeg]:
    for index, legs in placed.items():
        if shifts[index].role.lower() == "driver":
            yield from (leg for leg in legs if not leg.leg.passenger)


def drivers_aboard(day: Day, shifts: Sequence[Shift], placed: dict[int, list[PlacedLeg]]) -> np.ndarray:
    """Count the drivers of each departure's run."""
    change = np.zeros(day.events + 1, np.int64)
    for leg in driven_legs(shifts, placed):
        change[leg.departure] += 1
        change[leg.arrival] -= 1
    return np.cumsum(change[:-1])


def driven_runs(day: Day, shifts: Sequence[Shift], placed: dict[int, list[PlacedLeg]]) -> np.ndarray:
    """Mark the departures whose run has a driver."""
    return (drivers_aboard(day, shifts, placed) > 0) & ~day.is_arrival


def without_driver(day: Day, bare: np.ndarray, crew_file: str | None) -> Iterator[Diagnostic]:
    """Warn once of each stretch of these runs, which are given by their departures, in order."""
    breaks = np.flatnonzero((np.diff(bare) > 2) | (np.diff(day.train[bare]) != 0)) + 1
    for runs in np.split(bare, breaks) if len(bare) else ():
        start, end = runs[0], runs[-1] + 1
        cause = Text(
            "Train {train} has no driver from {start} to {end}{where}. It never waits for one there.",
            train=day.number_at(start),
            start=day.station_at(start),
            end=day.station_at(end),
            where=Text(" in {file}", file=crew_file) if crew_file else "",
        )
        origin = day.timetable.stop_origin(day.stop[start])
        yield warning("section-without-driver", origin, cause, "Add the section to a driver's shift.")
