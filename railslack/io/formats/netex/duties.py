"""Says who drives what: duties, their parts, and the calls at which these take over."""

from collections.abc import Iterator
from math import inf

from railslack.engine.clock import DAY_S
from railslack.engine.plan.records import LONGEST_S, Shift
from railslack.io import contents
from railslack.io.assembly.midnight import HALF_DAY_S
from railslack.io.contents import Duty, Relief
from railslack.io.formats.netex.calendars import Calendars, united
from railslack.io.formats.netex.delivery import JOURNEY_REFS, Delivery
from railslack.io.formats.netex.elements import Node
from railslack.io.formats.netex.findings import Finding
from railslack.io.formats.netex.journeys import Journeys
from railslack.io.formats.netex.trains import Stretch
from railslack.io.formats.netex.units import names_of

_NEEDS = (("DriverAccessDuration", "PreparationDuration"), ("FinishingDuration", "DriverReturnDuration"))


def _needed_s(node: Node) -> tuple[float, float]:
    """Return the time that the driver of a duty or part needs before it and after it."""
    before_s, after_s = (min(sum(node.duration_s(name) or 0 for name in names), LONGEST_S) for names in _NEEDS)
    return before_s, after_s


class Duties:
    def __init__(self, delivery: Delivery, calendars: Calendars, journeys: Journeys) -> None:
        self._delivery, self._findings = delivery, delivery.findings
        self._calendars, self._journeys = calendars, journeys
        self._every_day = united(journey.days for journey in journeys.all)
        duties = delivery.by_id["duty"]
        parts = {
            duty: [delivery.follow(ref, "duty part") for ref in duty.all("dutyParts/*")] for duty in duties.values()
        }
        for part in delivery.by_id["duty part"].values():
            if duty := duties.get(part.get("DutyRef")):
                parts[duty].append(part)
        self._parts = {
            duty: list(filter(delivery.is_in_use, filter(None, dict.fromkeys(own))))
            for duty, own in parts.items()
            if delivery.is_in_use(duty)
        }
        self._retired = {part.id for own in parts.values() for part in own if part}
        self._retired -= {part.id for own in self._parts.values() for part in own}

    def _hours_s(self, part: Node) -> tuple[float | None, float | None]:
        zones = self._journeys.zones
        start = part.time("StartTime", "StartDayOffset" if part.get("StartDayOffset") else "DayOffset")
        start_s = zones.time_s(start, self._every_day) if start else None
        if (end := part.time("EndTime", "EndDayOffset")) is None:
            return start_s, None
        # The schema counts the end's days from the start, and some exporters from the operating day.
        end_s, days = zones.time_s(end, self._every_day), start.day or 0 if start else part.day_offset("DayOffset") or 0
        if start_s is None:
            return None, end_s + days * DAY_S
        readings_s = (end_s, end_s + days * DAY_S, end_s + (days + 1) * DAY_S)
        return start_s, min((own_s for own_s in readings_s if own_s >= start_s), default=None)

    def reliefs(self) -> dict[tuple[int, int], Relief]:
        """A call's departure names the driver of the run after it, and its arrival that of the run before."""
        known: dict[str, tuple[Node, int, float]] = {}
        for index, parts in enumerate(self._parts.values()):
            for part in parts:
                end_s = self._hours_s(part)[1]
                known[part.id] = part, index, inf if end_s is None else end_s
        found: dict[tuple[int, int], Relief] = {}
        for journey in self._journeys.linkable:
            visits, named = journey.visits, ""
            arrivals, departures = visits.arrival_parts, visits.departure_parts
            for stop in range(len(arrivals)) if any(arrivals) or any(departures) else ():
                arriving = arrivals[stop] if arrivals[stop] != named else ""
                onward = departures[stop] or arrivals[stop + 1] if stop + 1 < len(arrivals) else ""
                if (named := onward or arriving) in known:
                    part, duty, until_s = known[named]
                    until_s += DAY_S * (until_s < visits.leaves_s(stop) - HALF_DAY_S)  # a part has only clock times
                    found[self._journeys.index[journey], stop] = Relief(duty, until_s, *_needed_s(part))
                elif named:
                    if named not in self._retired:
                        self._findings.add(Finding.DANGLING, f"DutyPart '{named}'", journey.node.origin)
                    found[self._journeys.index[journey], stop] = Relief(None)
        return found

    def duties(self) -> list[Duty]:
        duties = []
        for node, name in names_of(list(self._parts)).items():
            # Outside the schema, but some exporters name the journeys in the driver's trips.
            named = [Stretch.whole(*own) for ref in _journey_refs(node) for own in self._journeys.find(ref)]
            hours_s = [self._hours_s(part) for part in self._parts[node]]
            starts_s, ends_s = ([hours[side] for hours in hours_s] for side in (0, 1))
            shift = Shift(
                name,
                (),
                sign_on_s=_as_clock(min(_all_known(starts_s), default=None)),
                sign_off_s=_as_clock(max(_all_known(ends_s), default=None)),
                calendar=self._calendars.calendar(self._calendars.within(node, self._every_day)),
                origin=node.origin,
            )
            work = [neutral(s, node, self._journeys, self._calendars) for s in named]
            duties.append(Duty(shift, work, False, *_needed_s(node)))
        return duties


def neutral(stretch: Stretch, holder: Node, journeys: Journeys, calendars: Calendars) -> contents.Stretch:
    journey, start, end, days = stretch
    calendar = None if days == journey.days else calendars.calendar(days)
    return contents.Stretch(journeys.index[journey], start, end, holder.origin, calendar)


def _as_clock(time_s: float | None) -> float | None:
    """A shift holds no time of the day before; the rule for all formats puts its clock time on the right side."""
    return time_s if time_s is None or 0 <= time_s <= LONGEST_S else time_s % DAY_S


def _all_known(times_s: list[float | None]) -> list[float]:
    known = [time_s for time_s in times_s if time_s is not None]
    return known if len(known) == len(times_s) else []


def _journey_refs(node: Node) -> Iterator[Node]:
    for child in node.children:
        yield from (child,) if child.name in JOURNEY_REFS else _journey_refs(child)
