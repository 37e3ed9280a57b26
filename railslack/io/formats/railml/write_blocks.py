"""Writes circulations as one railML rostering, with a block for each."""

import re
from collections.abc import Callable, Iterator, Sequence

from railslack.engine.plan.calendar import Calendar
from railslack.engine.plan.records import Circulation, Leg, Task
from railslack.io.formats.railml.extension import extra
from railslack.io.formats.railml.layout import Covered, Layout, ocp_id, part_id
from railslack.io.formats.railml.markup import day_and_clock, duration, tag

# Not standBy, whose time would count as free.
_MISSIONS = (
    "fullRun",
    "emptyRun",
    "outOfOrder",
    "fillIn",
    "preheating",
    "refuel",
    "shunting",
    "depotrun",
    "cleaning",
    "maintenance",
    "inspection",
)


def rostering(
    layout: Layout, circulations: Sequence[Circulation], period_of: Callable[[Calendar | None], str]
) -> Iterator[str]:
    units = [(index, unit) for index, unit in enumerate(circulations) if any(layout.legs[index])]
    if not units:
        return
    yield '<rosterings><rostering id="rostering" scope="operational"><blockParts>'
    used = {(c.train, *part) for legs in layout.legs for own in legs for c in own for part in _parts(layout, c)}
    for train, first, last in sorted(used):
        start_s, end_s = layout.time_s(train, first, arrival=False), layout.time_s(train, last, arrival=True)
        values = {"mission": "timetable", "trainPartRef": part_id(train, first)}
        places = layout.station(train, first), layout.station(train, last)
        yield _block_part(f"on_{part_id(train, first)}", values, start_s, end_s, places)
    for index, unit in units:
        for at, task, start_s, places in _tasks(layout, unit, layout.legs[index]):
            values = {"mission": _mission(task), "name": task.kind}
            yield _block_part(f"task{index + 1}_{at + 1}", values, start_s, start_s + task.duration_s, places)
    yield "</blockParts><blocks>"
    for index, unit in units:
        steps = enumerate(_steps(layout, index, unit), 1)
        sequences = (tag("blockPartSequence", {"sequence": str(at)} | values, own) for at, (values, own) in steps)
        yield tag("block", {"id": f"block{index + 1}", "code": unit.id, "name": unit.id}, "\n".join(sequences))
    yield "</blocks><circulations>"
    for index, unit in units:
        yield tag("circulation", {"blockRef": f"block{index + 1}", "operatingPeriodRef": period_of(unit.calendar)})
    yield "</circulations></rostering></rosterings>"


def _parts(layout: Layout, covered: Covered) -> list[tuple[int, int]]:
    return [(first, last) for first, last in layout.parts(covered.train) if covered.first <= first < covered.last]


def _mission(task: Task) -> str:
    if task.kind in _MISSIONS or (task.kind == "standBy" and not task.duration_s):
        return task.kind
    word = re.sub("[^A-Za-z0-9]", "", task.kind.removeprefix("other:"))
    return f"other:{word if len(word) > 1 else 'task'}"


def _block_part(key: str, values: dict[str, str], start_s: float, end_s: float, places: tuple[int, int]) -> str:
    (first_day, begin), (last_day, end) = day_and_clock(start_s), day_and_clock(end_s)
    times = {"begin": begin, "end": end, "endDay": str(last_day - first_day or "")}
    ocps = {"startOcpRef": ocp_id(places[0]), "endOcpRef": ocp_id(places[1])}
    return tag("blockPart", {"id": key} | values | times | ocps)


def _tasks(
    layout: Layout, unit: Circulation, legs: list[list[Covered]]
) -> Iterator[tuple[int, Task, float, tuple[int, int]]]:
    """A task has no time of its own in a plan. It is put right after the leg before, or right before the first."""
    opening = next(at for at, own in enumerate(legs) if own)
    train, first, _ = legs[opening][0]
    before_s = sum(item.duration_s for item in unit.items[:opening] if isinstance(item, Task))
    time_s, place = max(layout.time_s(train, first, arrival=False) - before_s, 0), layout.station(train, first)
    for at, item in enumerate(unit.items):
        if isinstance(item, Task):
            # The last task before a leg takes the unit to where that starts.
            goal = next((layout.station(*own[0][:2]) for own in legs[at + 1 : at + 2] if own), place)
            yield at, item, time_s, (place, goal)
            time_s += item.duration_s
        elif legs[at]:
            train, _, last = legs[at][0]
            time_s, place = layout.time_s(train, last, arrival=True), layout.station(train, last)


def _steps(layout: Layout, index: int, unit: Circulation) -> Iterator[tuple[dict[str, str | None], str]]:
    """Yield the attributes and the content of each <blockPartSequence>."""
    legs = layout.legs[index]
    starts_s = {at: start_s for at, _, start_s, _ in _tasks(layout, unit, legs)}
    inferred = "true" if unit.inferred else None
    for at, item in enumerate(unit.items):
        if not isinstance(item, Leg):
            yield {"dayOffset": _day(starts_s[at])}, tag("blockPartRef", {"ref": f"task{index + 1}_{at + 1}"})
            continue
        stays = at and getattr(unit.items[at - 1], "train", None) == item.train
        for covered in legs[at]:
            for first, _ in _parts(layout, covered):
                opens = first == covered.first
                values = {"dayOffset": _day(layout.time_s(covered.train, first, arrival=False))}
                if opens and item.min_turn_s is not None:
                    values["preProcessingTime"] = duration(item.min_turn_s)
                ours = extra(newLeg="true" if opens and stays else None, inferred=inferred)
                yield values, ours + tag("blockPartRef", {"ref": f"on_{part_id(covered.train, first)}"})
                inferred = None


def _day(time_s: float) -> str | None:
    day = day_and_clock(time_s)[0]
    return str(day) if day > 0 else None
