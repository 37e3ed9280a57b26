"""Gives the legs of duties the time that their drivers need before and after each part.

Only calls say where a part begins, and only the blocks how far it reaches. So such duties are worked out here, by the
rule for all formats, and handed on leg by leg.
"""

from collections.abc import Mapping
from dataclasses import replace

from railslack.engine.plan.records import LONGEST_S, Leg, Shift, Task
from railslack.engine.plan.timetable_checks import faults_of
from railslack.io.assembly.crews import shifts_of
from railslack.io.assembly.findings import Finding as Assembled
from railslack.io.assembly.stretches import Trains
from railslack.io.assembly.units import Units
from railslack.io.contents import Contents, Duty, Relief
from railslack.io.files.notes import Notes
from railslack.io.formats.netex.delivery import Delivery
from railslack.io.formats.netex.elements import Node

_BEFORE, _AFTER = ("DriverAccessDuration", "PreparationDuration"), ("FinishingDuration", "DriverReturnDuration")


def _needed_s(node: Node, names: tuple[str, ...]) -> float:
    return min(sum(node.duration_s(name) or 0 for name in names), LONGEST_S)


def with_preparation(
    contents: Contents,
    nodes: list[tuple[Node, list[Node]]],
    takeovers: Mapping[tuple[int, int], tuple[Node | None, Relief]],
    delivery: Delivery,
) -> Contents:
    timed = [at for at, (duty, own) in enumerate(nodes) if any(n.get(*_BEFORE, *_AFTER) for n in (duty, *own))]
    if not timed or (t := contents.timetable) is None:
        return contents
    trains = Trains(t, faults_of(t), Notes())
    workings = Units(trains, contents.blocks, contents.through).workings
    parts = [part for at in timed for part in nodes[at][1]]
    index = {part: at for at, part in enumerate(parts)}
    of_parts = Contents(
        duties=[Duty(Shift(str(at), ())) for at in range(len(parts))],
        reliefs={stop: own._replace(duty=index.get(part) if part else None) for stop, (part, own) in takeovers.items()},
    )
    before_s: dict[tuple[object, ...], float] = {}
    after_s: dict[tuple[object, ...], float] = {}
    for shift in shifts_of(trains, of_parts, workings):
        part, legs = parts[int(shift.id.partition("#")[0])], [item for item in shift.items if isinstance(item, Leg)]
        before_s[_start(legs[0])], after_s[_end(legs[-1])] = _needed_s(part, _BEFORE), _needed_s(part, _AFTER)

    def prepared(shift: Shift, duty: Node) -> Shift:
        """The duty's own times come before its first leg and after its last."""
        items: list[Leg | Task] = list(shift.items)
        for at, leg in enumerate(shift.items):
            if isinstance(leg, Leg):
                prepare_s = max(before_s.get(_start(leg), 0), _needed_s(duty, _BEFORE) * (at == 0))
                finish_s = max(after_s.get(_end(leg), 0), _needed_s(duty, _AFTER) * (at == len(items) - 1))
                items[at] = replace(leg, prepare_s=prepare_s, finish_s=finish_s)
        return replace(shift, items=tuple(items))

    trains.notes = Notes()
    duty_at = {nodes[at][0].origin: nodes[at][0] for at in timed}
    by_name = {contents.duties[at].shift.id: nodes[at][0] for at in timed}
    shifts = [
        prepared(shift, by_name.get(shift.id) or duty_at[shift.origin])
        for shift in shifts_of(trains, _only(contents, timed), workings)
    ]
    for kind, note in trains.notes.by_kind().items():
        delivery.source.found.append(replace(note, code=contents.codes[kind]) if kind is Assembled.CARRIED else note)
    return replace(_only(contents, sorted(set(range(len(nodes))) - set(timed))), shifts=shifts)


def _only(contents: Contents, kept: list[int]) -> Contents:
    index: dict[int | None, int] = {old: new for new, old in enumerate(kept)}
    reliefs = {stop: own._replace(duty=index.get(own.duty)) for stop, own in contents.reliefs.items()}
    return replace(contents, duties=[contents.duties[at] for at in kept], reliefs=reliefs)


def _start(leg: Leg) -> tuple[object, ...]:
    return leg.train, leg.from_station, leg.from_visit


def _end(leg: Leg) -> tuple[object, ...]:
    return leg.train, leg.to_station, leg.to_visit
