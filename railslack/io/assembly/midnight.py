"""Which day a time after midnight belongs to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf, isnan

import numpy as np

from railslack.engine.clock import DAY_S, format_clock
from railslack.engine.diagnostics import Origin
from railslack.engine.keys import bare
from railslack.engine.plan.day import Day
from railslack.engine.plan.legs import place_legs
from railslack.engine.plan.records import Circulation, Leg, Shift
from railslack.engine.plan.timetable import Timetable
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding
from railslack.io.contents import Entry, Roster
from railslack.io.files.notes import Notes

# A smaller step back is far more likely a mistake than a run of over twelve hours.
HALF_DAY_S = DAY_S / 2
# A train that starts earlier may belong to the evening before.
SMALL_HOURS_S = 4 * 3600
# A unit or crew that waits longer for a train after midnight has rested, and starts a new day.
LONGEST_WAIT_S = 4 * 3600


def counted_on(times_s: Sequence[float], days: Sequence[int | None] | None = None, first_day: int = 0) -> list[float]:
    """Return times in running order from the start of their operating day. NaN stays.

    A time without a stated day has that of the one before it, or the next if the clock drops by over twelve hours.
    """
    counted, day, last_s = [], first_day, -inf
    for index, time_s in enumerate(times_s):
        if not isnan(time_s):
            if days is not None and (stated := days[index]) is not None:
                day = stated
            elif time_s + day * DAY_S < last_s - HALF_DAY_S:
                day += 1
            elif time_s >= DAY_S and time_s + day * DAY_S > last_s + HALF_DAY_S and day > first_day:
                day -= 1  # 24:20 after 00:10: this one counts on by itself
            time_s = last_s = time_s + day * DAY_S
        counted.append(time_s)
    return counted


def listed_after_midnight(starts_s: Sequence[float]) -> list[int]:
    """Return which of these trains, listed in order of time, start after midnight although their clock says 00:10.

    After a drop from the evening into the small hours, the operating day ends with the longest pause.
    """
    late: list[int] = []
    for index in range(1, len(starts_s)):
        if starts_s[index] < min(SMALL_HOURS_S, starts_s[index - 1] - HALF_DAY_S):
            end = index + 1
            while end < len(starts_s) and starts_s[end - 1] - 3600 < starts_s[end] < SMALL_HOURS_S:
                end += 1
            # Without a morning train to follow, any pause short of a night's rest is outdone.
            goes_on = end < len(starts_s) and starts_s[end] >= SMALL_HOURS_S
            next_s = starts_s[end] if goes_on else starts_s[end - 1] + LONGEST_WAIT_S
            late += range(
                index, index + int(np.diff([starts_s[index - 1] - DAY_S, *starts_s[index:end], next_s]).argmax())
            )
    return late


def _named(duty: Circulation | Shift | Roster) -> list[Leg]:
    if isinstance(duty, Roster):
        return [step.leg for step in duty.work if isinstance(step, Entry) and not step.is_set]
    return [item for item in duty.items if isinstance(item, Leg)]


def with_late_trains(t: Timetable, duties: Iterable[Circulation | Shift | Roster], notes: Notes) -> Timetable:
    """Count on the clock times of trains that a unit, crew or connection reaches from the late evening.

    Whatever is linked to such a train moves with it. If that takes in the daytime, the train opens the day and stays.
    """
    if not t.has_clock_times or t.period_s is not None or not len(t.station):
        return t
    starts_s = np.fmax(t.departure_s, t.arrival_s)[t.first_stop[:-1]]
    if not (starts_s < SMALL_HOURS_S).any():
        return t
    ends_s = np.fmax.reduceat(np.fmax(t.departure_s, t.arrival_s), t.first_stop[:-1])
    trains: defaultdict[str, list[int]] = defaultdict(list)
    for train, number in enumerate(t.numbers):
        trains[bare(number)].append(train)
    reached: dict[int, Origin] = {}
    linked: defaultdict[int, list[int]] = defaultdict(list)

    def reach(from_s: float, train: int, origin: Origin) -> bool:
        """Tell whether the way to a train leads over midnight."""
        if starts_s[train] < SMALL_HOURS_S and starts_s[train] + DAY_S - from_s <= LONGEST_WAIT_S:
            reached.setdefault(train, origin)
        return bool(from_s - starts_s[train] > HALF_DAY_S)

    pairs = [(c.feeder, c.connector, c.origin) for c in t.connections]
    pairs += [(h.first, h.second, h.origin) for h in t.headways]
    for duty in duties:
        legs, record = _named(duty), duty.duty if isinstance(duty, Roster) else duty
        pairs += [(before.train, after.train, after.origin) for before, after in pairwise(legs)]
        if legs and isinstance(record, Shift) and record.sign_on_s is not None:
            for train in trains.get(bare(legs[0].train), ()):
                reach(record.sign_on_s, train, record.origin)
    for one, other, origin in pairs:
        for before, after in ((a, b) for a in trains.get(bare(one), ()) for b in trains.get(bare(other), ())):
            if before != after and not reach(ends_s[before], after, origin):
                linked[before].append(after)
                linked[after].append(before)
    late = np.zeros(len(t.numbers), bool)
    for train, origin in reached.items():
        group = list(_component(train, linked))
        if (starts_s[group] < 2 * SMALL_HOURS_S).all():
            late[group] = True
            for member in group:
                notes.add(
                    Finding.TRAIN_AFTER_MIDNIGHT,
                    Text("{train} at {time}", train=t.numbers[member], time=format_clock(starts_s[member])),
                    origin,
                )
    later_s = DAY_S * late[t.stop_train]
    return replace(t, arrival_s=t.arrival_s + later_s, departure_s=t.departure_s + later_s) if late.any() else t


def _component(start: int, linked: dict[int, list[int]]) -> Iterator[int]:
    seen, waiting = {start}, [start]
    while waiting:
        yield (train := waiting.pop())
        waiting += (new := set(linked.get(train, ())) - seen)
        seen |= new


def is_next_morning(arrival_s: float, departure_s: float) -> bool:
    """Tell whether a duty's next train, which the timetable puts earlier, is that of the morning after."""
    return arrival_s - departure_s > HALF_DAY_S and departure_s < HALF_DAY_S


def with_sign_times(day: Day, shift: Shift, notes: Notes) -> Shift:
    """Put a shift's sign-on and sign-off on the right side of midnight."""
    if (shift.sign_on_s is None and shift.sign_off_s is None) or day.timetable.period_s is not None:
        return shift
    legs = [item for item in shift.items if isinstance(item, Leg)]
    ends = (
        place_legs(day, replace(shift, items=(legs[0], legs[-1])), []) if len(legs) > 1 else place_legs(day, shift, [])
    )
    on_s, off_s = shift.sign_on_s, shift.sign_off_s
    if ends:
        first_s, last_s = float(day.planned_s[ends[0].departure]), float(day.planned_s[ends[-1].arrival])
        # Some duties stand by for half a day before their first train, but none signs on hours after it.
        if on_s is not None and on_s + DAY_S < first_s + LONGEST_WAIT_S:
            on_s += DAY_S
        elif on_s is not None and on_s > first_s + HALF_DAY_S:
            on_s -= DAY_S
        if on_s is not None and on_s < 0:
            notes.add(Finding.SIGN_ON_THE_EVE, shift.id, shift.origin)
            return with_sign_times(day, replace(shift, sign_on_s=0), notes)
        if off_s is not None and off_s < last_s - HALF_DAY_S:
            off_s += DAY_S
    elif not legs and on_s is not None and off_s is not None and off_s < on_s:
        off_s += DAY_S
    if (on_s, off_s) == (shift.sign_on_s, shift.sign_off_s):
        return shift
    notes.add(Finding.SIGN_AFTER_MIDNIGHT, shift.id, shift.origin)
    return replace(shift, sign_on_s=on_s, sign_off_s=off_s)
