"""What happens to a faulty train.

In our own forms the planner can mend it, so it stays, and the plan's checks refuse it. In an export or a printed
layout it is left out with a warning, and the rest is analysed. A periodic plan keeps it too, since one train less can
break the cycle that decides the result.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from railslack.engine.plan.records import Circulation, Leg, Shift
from railslack.engine.plan.timetable import Timetable
from railslack.engine.plan.timetable_checks import faults_of, in_brief
from railslack.engine.text import Text
from railslack.io.assembly.findings import Finding
from railslack.io.assembly.stretches import way_between
from railslack.io.contents import Contents, Roster
from railslack.io.files.notes import Notes


def to_leave_out(contents: Contents, t: Timetable, notes: Notes) -> list[int]:
    for number, reason, origin in contents.unusable:
        notes.add(Finding.UNUSABLE, Text("{number} ({reason})", number=number, reason=reason), origin)
    faults = faults_of(t) if contents.is_export and t.period_s is None else {}
    if len(faults) == len(t.numbers):  # nothing would be left, so the errors say more
        return []
    for train, fault in faults.items():
        notes.add(
            Finding.FAULTY,
            in_brief(fault),
            t.train_origin(train)._replace(line=fault.line),
        )
    return list(faults)


def without_trains(t: Timetable, left_out: list[int]) -> tuple[Timetable, set[str]]:
    """Return the sound trains with the links between them, and the numbers that no longer exist."""
    if not left_out:
        return t, set()
    sound = t.only(~np.isin(np.arange(len(t.numbers)), left_out))
    gone = set(t.numbers) - set(sound.numbers)
    return replace(
        sound,
        rejected=t.rejected | gone,
        connections=tuple(c for c in t.connections if gone.isdisjoint((c.feeder, c.connector))),
        headways=tuple(h for h in t.headways if gone.isdisjoint((h.first, h.second))),
    ), gone


def without_legs(duties: Iterable[Any], gone: set[str], notes: Notes) -> list[Any]:
    """Put a way that takes no time in the place of each leg on a train that is gone."""

    def mended(duty: Circulation | Shift | Roster) -> Circulation | Shift | Roster:
        if isinstance(duty, Roster):
            return duty
        items = [
            way_between(
                isinstance(duty, Shift),
                Text("{duty} after {train}", duty=duty.id, train=item.train),
                item.origin,
                notes,
            )
            if isinstance(item, Leg) and item.train in gone
            else item
            for item in duty.items
        ]
        return replace(duty, items=tuple(items))

    return list(map(mended, duties) if gone else duties)
