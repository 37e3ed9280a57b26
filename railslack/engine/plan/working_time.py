"""The working time of a day's shifts, and the rules that they break."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

from pydantic import BaseModel, ConfigDict, Field

from railslack.engine.clock import format_clock, format_duration
from railslack.engine.diagnostics import Diagnostic, warning
from railslack.engine.plan.day import Day
from railslack.engine.plan.duties import end_of_work_s
from railslack.engine.plan.legs import PlacedLeg
from railslack.engine.plan.records import Shift, Task
from railslack.engine.plan.rules import Gap, Timeline, WorkingRules, excesses
from railslack.engine.plan.tasks import is_way
from railslack.engine.text import Text

Turns = Collection[tuple[int, int]]  # the arrivals and departures that one unit links

_BREACHES = {
    "longest_shift_s": "Shift {shift} lasts {actual}, from {start} to {end}; {limit} is allowed.",
    "longest_work_s": "Shift {shift} has {actual} of work from {start} to {end}; {limit} is allowed.",
    "longest_spell_s": "Shift {shift} works {actual} without a break, from {start} to {end}; {limit} is allowed.",
    "longest_driving_s": "Shift {shift} drives for {actual} from {start} to {end}; {limit} is allowed.",
    "longest_night_driving_s": "Shift {shift} drives for {actual} from {start} to {end}; {limit} is allowed at night.",
    "break_due": "Shift {shift} has {actual} of breaks from {start} to {end}; {limit} is due.",
    "least_change_s": "Shift {shift} has {actual} to change units, from {start} to {end}; it needs {limit}.",
}


class Breach(BaseModel):
    """The worst breach of one rule in one shift."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    shift: str = Field(description="The shift's id.")
    rule: str = Field(description="The rule's key in the file.")
    limit_s: float = Field(description="What the rule allows or asks for, in seconds; 0 for home_depot.")
    actual_s: float = Field(description="What the shift has, in seconds; 0 for home_depot.")
    start_s: float = Field(description="When the part concerned begins, in seconds from the start of the day.")
    end_s: float = Field(description="When it ends, in seconds from the start of the day.")


class WorkingTime(BaseModel):
    """What a day's shifts cost, and where they are not legal."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    broken: list[Breach] = Field(description="One entry for each shift and rule.")
    paid_s: float = Field(description="The lengths of all shifts with their breaks, in seconds.")


def span_s(day: Day, shift: Shift, legs: Sequence[PlacedLeg]) -> tuple[float, float]:
    """Return when a shift begins and ends. A train outside its stated times counts all the same."""
    on_s, off_s = shift.sign_on_s, shift.sign_off_s
    if not legs:
        tasks_s = sum(item.duration_s for item in shift.items if isinstance(item, Task))
        if on_s is None:
            on_s = 0 if off_s is None else off_s - tasks_s
        return on_s, on_s + tasks_s if off_s is None else max(on_s, off_s)
    leaves_s, arrives_s = float(day.planned_s[legs[0].departure]), float(day.planned_s[legs[-1].arrival])
    return (
        leaves_s - legs[0].leg.prepare_s - legs[0].tasks_s if on_s is None else min(on_s, leaves_s),
        end_of_work_s(day, shift, legs[-1]) if off_s is None else max(off_s, arrives_s),
    )


def paid_s(day: Day, shifts: Sequence[Shift], placed: Mapping[int, list[PlacedLeg]]) -> float:
    return sum(end_s - start_s for start_s, end_s in (span_s(day, shifts[at], legs) for at, legs in placed.items()))


def stays_aboard(day: Day, turns: Turns, arrival: int, departure: int) -> bool:
    return bool(day.train[arrival] == day.train[departure]) or (arrival, departure) in turns


def driving_s(day: Day, shift: Shift, legs: Sequence[PlacedLeg]) -> float:
    """A driver is in charge during a train's stops, even where its run is written as several legs."""
    if shift.role.lower() != "driver":
        return 0.0
    total_s, arrival = 0.0, -2
    for leg in legs:
        if not leg.leg.passenger:
            drives_on = leg.departure == arrival + 1 and not leg.tasks and day.train[arrival] == day.train[leg.arrival]
            total_s += day.planned_s[leg.arrival] - day.planned_s[arrival if drives_on else leg.departure]
            arrival = leg.arrival
    return float(total_s)


def gap_between(day: Day, turns: Turns, rules: WorkingRules, before: PlacedLeg, after: PlacedLeg) -> Gap:
    start_s = float(day.planned_s[before.arrival]) + before.leg.finish_s
    end_s = float(day.planned_s[after.departure]) - after.leg.prepare_s
    work = [task for task in after.tasks if not rules.is_break(task.kind)]
    free_s = max(end_s - start_s - sum(task.duration_s for task in work), 0)
    is_break = rules.counts_as_break(free_s, len(work) < len(after.tasks))
    return Gap(start_s, end_s, free_s * is_break, not stays_aboard(day, turns, before.arrival, after.departure))


def has_way_home(shift: Shift, legs: Sequence[PlacedLeg]) -> bool:
    """A taxi or walk before the first leg or after the last may lead anywhere."""
    outer = (*shift.items[: legs[0].item], *shift.items[legs[-1].item :])
    return any(isinstance(item, Task) and is_way(item.kind) for item in outer)


def timeline(day: Day, turns: Turns, rules: WorkingRules, shift: Shift, legs: Sequence[PlacedLeg]) -> Timeline:
    gaps = [gap_between(day, turns, rules, *pair) for pair in pairwise(legs)]
    at_home = not legs or day.station[legs[0].departure] == day.station[legs[-1].arrival] or has_way_home(shift, legs)
    return Timeline(*span_s(day, shift, legs), gaps, driving_s(day, shift, legs), bool(at_home))


def breaches(
    day: Day, turns: Turns, rules: WorkingRules, shifts: Sequence[Shift], placed: Mapping[int, list[PlacedLeg]]
) -> Iterator[tuple[Breach, Diagnostic]]:
    for index, legs in placed.items():
        shift = shifts[index]
        for excess in excesses(rules, timeline(day, turns, rules, shift, legs)):
            # A shift without a train does not say when its breaks are.
            if legs or excess.rule == "longest_shift_s":
                breach = Breach(shift=shift.id, **excess._asdict())
                fix = "Change the shift, or let `railslack improve --rules` do so."
                yield breach, warning("rule-broken", shift.origin, in_words(day, breach, legs), fix)


def in_words(day: Day, breach: Breach, legs: Sequence[PlacedLeg]) -> Text:
    if breach.rule == "home_depot":
        return Text(
            "Shift {shift} begins at {home} and ends at {station}, away from its depot.",
            shift=breach.shift,
            home=day.station_at(legs[0].departure),
            station=day.station_at(legs[-1].arrival),
        )
    return Text(
        _BREACHES[breach.rule],
        shift=breach.shift,
        actual=format_duration(breach.actual_s),
        limit=format_duration(breach.limit_s),
        start=format_clock(breach.start_s),
        end=format_clock(breach.end_s),
    )
