"""Offers the standby duties of a roster as dispatching rules."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railslack.engine.clock import DAY_S, format_clock, is_within, parse_clock
from railslack.engine.delays.dispatch import Standby
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, info, some
from railslack.engine.plan.day import Day
from railslack.engine.plan.legs import PlacedLeg
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.records import Shift, Task
from railslack.engine.plan.tasks import STANDBY, TRAVEL, usual_kind
from railslack.engine.text import Text, joined


class _Watch(NamedTuple):
    """A spell on standby. None stands for what the plan does not show."""

    role: str
    station: str | None
    hours_s: tuple[float, float] | None


def _station(
    day: Day, before: PlacedLeg | None, after: PlacedLeg | None, earlier: Sequence[Task], later: Sequence[Task]
) -> str | None:
    """The station of the neighbouring legs, unless the crew travels in between or they disagree."""
    ends = (before.arrival if before else None, earlier), (after.departure if after else None, later)
    stations = {
        day.station_at(event)
        for event, tasks in ends
        if event is not None and not any(usual_kind(task.kind) == TRAVEL for task in tasks)
    }
    return stations.pop() if len(stations) == 1 else None


def _watches(day: Day, shift: Shift, legs: Sequence[PlacedLeg]) -> Iterator[_Watch]:
    for before, after in zip([None, *legs], [*legs, None], strict=True):
        items = shift.items[before.item + 1 if before else 0 : after.item if after else None]
        tasks = [item for item in items if isinstance(item, Task)]
        if not (places := [index for index, task in enumerate(tasks) if usual_kind(task.kind) == STANDBY]):
            continue
        earlier, later = tasks[: places[0]], tasks[places[-1] + 1 :]
        start_s = day.planned_s[before.arrival] + before.leg.finish_s if before else shift.sign_on_s
        end_s = day.planned_s[after.departure] - after.leg.prepare_s if after else shift.sign_off_s
        start_s = None if start_s is None else start_s + sum(task.duration_s for task in earlier)
        end_s = None if end_s is None else end_s - sum(task.duration_s for task in later)
        if stated_s := sum(task.duration_s for task in tasks[places[0] : places[-1] + 1]):
            if start_s is None and end_s is not None:
                start_s = end_s - stated_s
            elif end_s is None and start_s is not None:
                end_s = start_s + stated_s
        hours_s = None
        if start_s is not None and end_s is not None and day.timetable.period_s is None:
            if end_s - start_s < 1:  # other work fills the gap
                continue
            hours_s = (float(start_s % DAY_S), float(end_s % DAY_S)) if end_s - start_s < DAY_S else None
        yield _Watch(shift.role, _station(day, before, after, earlier, later), hours_s)


def _is_ruled(watch: _Watch, rule: Standby) -> bool:
    if rule.for_ != "crew" or watch.role.casefold() not in map(str.casefold, rule.role):
        return False
    if watch.station not in (None, rule.station):
        return False
    if watch.hours_s is None or rule.time_of_day is None:
        return True
    start_s, end_s = map(parse_clock, rule.time_of_day)
    return bool(is_within(start_s, *watch.hours_s) or is_within(watch.hours_s[0], start_s, end_s))


def _offer(watch: _Watch, shifts: Sequence[Shift]) -> Diagnostic:
    keys = {"kind": "standby", "for": "crew", "station": watch.station or "?", "count": len(shifts), "role": watch.role}
    if watch.hours_s:
        keys["time_of_day"] = list(map(format_clock, watch.hours_s))
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
    cause = [
        Text(
            "Standby in the roster is not used, since no dispatching rule names it: {shifts}.",
            shifts=some(s.id for s in shifts),
        ),
        "" if watch.station else Text("The plan does not show the station, so fill that in."),
        "" if watch.hours_s else Text("The plan does not show the hours, so the rule holds all day."),
    ]
    fix = Text("To use it, add this to the delay file:{rule}", rule="\n" + joined("\n", ["[[dispatch]]", *lines]))
    return info("standby-in-roster", shifts[0].origin, joined(" ", cause), fix)


def standby_offers(plan: Plan, delays: DelayModel | None) -> list[Diagnostic]:
    """Return a note for each role, station and hours that have shifts on standby but no rule."""
    rules = [rule for rule in (delays.dispatch if delays else ()) if isinstance(rule, Standby)]
    on_watch: dict[_Watch, list[Shift]] = {}
    for index, legs in plan.crew.legs.items():
        shift = plan.shifts[index]
        if any(isinstance(item, Task) and usual_kind(item.kind) == STANDBY for item in shift.items):
            for watch in dict.fromkeys(_watches(plan.day, shift, legs)):
                on_watch.setdefault(watch, []).append(shift)
    return [_offer(watch, own) for watch, own in on_watch.items() if not any(_is_ruled(watch, r) for r in rules)]
