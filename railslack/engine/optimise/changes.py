"""What a new crew plan changes, in a planner's words."""

from collections.abc import Iterator
from itertools import pairwise

from railslack.engine.analyses.check import Summary
from railslack.engine.clock import format_clock
from railslack.engine.optimise.crews import Crews
from railslack.engine.optimise.pieces import NONE, Work
from railslack.engine.optimise.search import Deal
from railslack.engine.plan.legs import place_legs
from railslack.engine.plan.working_time import span_s, timeline
from railslack.engine.text import Sentence, Text, joined


class Swap(Summary):
    """A new crew change, with the crew that it takes the train from. Two crews that swap have one entry."""

    station: str
    time: str
    shifts: tuple[str, str]
    after_trains: tuple[str, str]  # the last train that each works before; empty if its shift began there
    next_trains: tuple[str, str]  # the train that each now works next; empty if its shift ends there
    gain_s: float  # estimated, and summed over a day's arrivals


class MovedWork(Summary):
    """A piece of work that passes from one shift to another."""

    trains: list[str]
    from_station: str
    departure: str
    to_station: str
    arrival: str
    shift: str  # that it comes from or goes to


class ShiftChange(Summary):
    """What one shift gives and takes, and its new times."""

    shift: str
    text: Sentence
    takes: list[MovedWork]
    gives: list[MovedWork]
    start: str
    end: str


def swaps_in(crews: Crews, deal: Deal) -> Iterator[Swap]:
    pieces, day, shifts = crews.pieces, crews.plan.day, crews.plan.shifts
    onward = {one: other for work in deal.values() for one, other in pairwise(work)}
    owner = {piece: index for index, work in deal.items() for piece in work}

    def price_s(one: int, other: int) -> float:
        return 0 if NONE in (one, other) else crews.link_price_s(one, other)

    for one, other in sorted(onward.items(), key=lambda link: pieces[link[1]].leaves_s):
        rival, former = pieces[other].before, pieces[one].after
        is_mutual = rival != NONE and onward.get(rival) == former
        if rival == one or (is_mutual and rival < one):
            continue
        rivals_next = onward.get(rival, NONE)
        touched = (pieces[other].shift, pieces[one].shift, owner.get(rival, owner[one]))
        second = owner[rival] if is_mutual else next((own for own in touched if own != owner[one]), owner[one])
        gain_s = price_s(rival, other) - price_s(one, other)
        yield Swap(
            station=day.station_at(pieces[other].departure),
            time=format_clock(min(pieces[own].leaves_s for own in ((other, former) if is_mutual else (other,)))),
            shifts=(shifts[owner[one]].id, shifts[second].id),
            after_trains=(pieces[one].legs[-1].leg.train, "" if rival == NONE else pieces[rival].legs[-1].leg.train),
            next_trains=(
                pieces[other].legs[0].leg.train,
                "" if rivals_next == NONE else pieces[rivals_next].legs[0].leg.train,
            ),
            gain_s=gain_s + (price_s(one, former) - price_s(rival, former) if is_mutual else 0),
        )


def _moved(crews: Crews, work: Work, other_shift: dict[int, int], own: int) -> list[MovedWork]:
    """Pieces that follow each other before and after, and move together, are told as one."""
    pieces, day, runs = crews.pieces, crews.plan.day, list[list[int]]()
    for at, piece in enumerate(work):
        if other_shift[piece] == own:
            continue
        if (
            runs
            and runs[-1][-1] == work[at - 1] == pieces[piece].before
            and other_shift[work[at - 1]] == other_shift[piece]
        ):
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return [
        MovedWork(
            trains=list(dict.fromkeys(leg.leg.train for piece in run for leg in pieces[piece].legs)),
            from_station=day.station_at(pieces[run[0]].departure),
            departure=format_clock(pieces[run[0]].leaves_s),
            to_station=day.station_at(pieces[run[-1]].arrival),
            arrival=format_clock(pieces[run[-1]].arrives_s),
            shift=crews.plan.shifts[other_shift[run[0]]].id,
        )
        for run in runs
    ]


def _in_words(work: MovedWork) -> Text:
    return Text(
        "{trains} ({from_station} {departure} to {to_station} {arrival})",
        trains=joined(", ", work.trains if len(work.trains) < 4 else [work.trains[0], "…", work.trains[-1]]),
        **work.model_dump(exclude={"trains", "shift"}),
    )


def changes_in(crews: Crews, deal: Deal) -> Iterator[ShiftChange]:
    plan = crews.plan
    before, after = ({piece: index for index, work in own.items() for piece in work} for own in (crews.given, deal))
    for index, work in deal.items():
        if work == crews.given[index]:
            continue
        takes, gives = _moved(crews, work, before, index), _moved(crews, crews.given[index], after, index)
        shift = crews.shift(index, work)
        legs = place_legs(plan.day, shift, [])
        now = timeline(plan.day, plan.vehicles.turns, crews.rules, shift, legs)
        old_start, old_end = map(format_clock, span_s(plan.day, plan.shifts[index], plan.crew.legs[index]))
        start, end = format_clock(now.start_s), format_clock(now.end_s)
        sentences = [Text("Gives {work} to shift {shift}.", work=_in_words(own), shift=own.shift) for own in gives]
        sentences += [Text("Takes {work} from shift {shift}.", work=_in_words(own), shift=own.shift) for own in takes]
        if start != old_start:
            sentences.append(Text("Begins at {time} instead of {old}.", time=start, old=old_start))
        if end != old_end:
            station = plan.day.station_at(legs[-1].arrival)
            sentences.append(
                Text("Ends at {time} in {station} instead of {old}.", time=end, station=station, old=old_end)
            )
        if breaks := [f"{format_clock(gap.start_s)}–{format_clock(gap.end_s)}" for gap in now.gaps if gap.break_s]:
            sentences.append(Text("Breaks: {times}.", times=joined(", ", breaks)))
        yield ShiftChange(shift=shift.id, text=joined(" ", sentences), takes=takes, gives=gives, start=start, end=end)
