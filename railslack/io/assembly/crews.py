"""Who covers which leg, where a file states its duties on its own trains."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from railslack.engine.plan.records import Shift, Task
from railslack.engine.text import Text
from railslack.io.assembly.days import alike_days
from railslack.io.assembly.findings import Finding
from railslack.io.assembly.stretches import Trains
from railslack.io.assembly.units import Working
from railslack.io.contents import Block, Contents, Duty, Piece, Relief, Stretch

_Dated = tuple[Stretch, int]  # with its days


def shifts_of(trains: Trains, contents: Contents, workings: Sequence[Working]) -> Iterator[Shift]:
    """Yield a shift for each duty, pattern of days, and part that one person can work."""
    relieved = _from_reliefs(trains, contents.duties, contents.reliefs, workings)
    blocks = {block.id: block for block in contents.blocks}
    for index, (shift, work, is_in_order, prepare_s, finish_s) in enumerate(contents.duties):
        if is_in_order:
            steps = [
                s for s in work if isinstance(s, Task) or (isinstance(s, Stretch) and s.train not in trains.left_out)
            ]
            yield replace(shift, items=trains.items(shift.id, steps, None))
            continue
        dated = relieved[index]
        for step in work:
            if isinstance(step, Piece):
                dated += _within(trains, blocks.get(step.block), step, shift.id)
            elif isinstance(step, Stretch):
                dated.append((step, trains.days_of(step)))
        dated = [(stretch, own) for stretch, days in dated if (own := days & trains.sets.of(shift.calendar))]
        if not dated:
            trains.notes.add(Finding.IDLE_DUTY, shift.id, shift.origin)
        for days in alike_days(own for _, own in dated):
            ordered = trains.in_running_order(stretch for stretch, own in dated if own & days)
            _add_times(ordered, prepare_s, finish_s)
            for part, chain in enumerate(trains.workable(ordered, True, shift.id, Finding.CREW_OVERLAPS), start=1):
                name = shift.id if part == 1 else f"{shift.id}#{part}"
                yield replace(
                    shift, id=name, items=trains.items(name, chain, None), calendar=trains.sets.calendar(days)
                )


def _add_times(ordered: list[Stretch], prepare_s: float, finish_s: float) -> None:
    if ordered and (prepare_s or finish_s):
        ordered[0] = ordered[0]._replace(prepare_s=max(prepare_s, ordered[0].prepare_s))
        ordered[-1] = ordered[-1]._replace(finish_s=max(finish_s, ordered[-1].finish_s))


def _within(trains: Trains, block: Block | None, piece: Piece, duty: str) -> list[_Dated]:
    start, end = piece.start, piece.end
    stretches = {stretch.train: stretch for stretch in block.stretches} if block else {}
    if block is None and start.train == end.train:
        stretches = {start.train: start}
    from_s, until_s = trains.start_s(start), trains.end_s(end)
    if from_s > until_s or not {start.train, end.train} <= stretches.keys():
        trains.notes.add(Finding.BAD_PIECE, Text("{duty} on {block}", duty=duty, block=piece.block), start.origin)
        return []
    found = []
    for train, stretch in stretches.items():
        first = start.first if train == start.train else stretch.first
        own = Stretch(train, first, end.last if train == end.train else stretch.last, start.origin, stretch.days)
        if own.first < own.last and from_s <= trains.start_s(own) and trains.end_s(own) <= until_s:
            found.append((own, trains.days_of(own)))
    return found


def _from_reliefs(
    trains: Trains, duties: Sequence[Duty], reliefs: Mapping[tuple[int, int], Relief], workings: Sequence[Working]
) -> defaultdict[int, list[_Dated]]:
    """Follow each unit, and give every run to the duty that was named last."""
    runs: defaultdict[Relief, defaultdict[int, list[Stretch]]] = defaultdict(lambda: defaultdict(list))
    without_unit = {train: trains.days[train] for train, _ in reliefs}
    chains = [(working.stretches, working.days) for working in workings if reliefs]
    for chain, days in chains:
        for stretch in chain:
            without_unit[stretch.train] = without_unit.get(stretch.train, 0) & ~days
    t = trains.timetable
    chains += [
        ([Stretch(train, 0, trains.last_stop(train), t.train_origin(train))], days)
        for train, days in without_unit.items()
        if days
    ]
    nobody = Relief(None)
    for chain, days in chains:
        driver = nobody
        for train, first, last, origin, *_ in chain:
            for stop in range(first, last):
                if named := reliefs.get((train, stop)):
                    driver = named
                elif trains.leaves_s(train, stop) >= driver.until_s:
                    driver = nobody
                if driver.duty is not None:
                    runs[driver][days].append(Stretch(train, stop, stop + 1, origin))
                    if not named:
                        shift = duties[driver.duty].shift
                        trains.notes.add(Finding.CARRIED, shift.id, shift.origin)
            if last == trains.last_stop(train):
                driver = reliefs.get((train, last), driver)
    driven: defaultdict[int, list[_Dated]] = defaultdict(list)
    for relief, by_days in runs.items():
        for days in alike_days(by_days):
            ordered = sorted((run for own in by_days if own & days for run in by_days[own]), key=trains.start_s)
            _add_times(ordered, relief.prepare_s, relief.finish_s)
            driven[relief.duty or 0] += [(run, days) for run in ordered]
    return driven
