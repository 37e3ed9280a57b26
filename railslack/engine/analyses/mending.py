"""What mending has done to a variant, as a planner would tell it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.phrases import Duration
from railslack.engine.clock import DAY_S, format_clock
from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, Origin, counted, info, some, warning
from railslack.engine.plan.plan import Plan
from railslack.engine.text import Sentence, Text
from railslack.engine.works.measures import Measures
from railslack.engine.works.mending.mend import Mended, mend
from railslack.engine.works.mending.model import Model, Terms
from railslack.engine.works.mending.needs import ASSUMED_HEADWAY_S, headways_s
from railslack.engine.works.mending.solver import Budget
from railslack.engine.works.variants import Baseline, Timetabled

MendingOutcome = Literal["nothing_to_mend", "mended", "mended_with_cancellations", "not_mended"]


class Conflict(Summary):
    """Something that the variant's times do not allow."""

    activity: str  # "single_track", or as in `cannot_run_as_planned`
    from_train: str
    to_train: str
    station: str
    time: str  # before mending
    lacks_s: float  # in the planned order, with the buffer


class OrderChange(Summary):
    """The train that was to take a single track second now takes it first."""

    first_train: str
    second_train: str
    station: str  # where the first enters
    time: str


class Wait(Summary):
    """A train is held for a single track at a station that it was to run through."""

    train: str
    station: str
    time: str  # at which it goes on
    wait_s: float
    stands: bool  # in the station, between two single tracks; else it loses the time on the way there


class Mending(Summary):
    """Shifts are counted from the variant as given, over the arrivals and departures at stops."""

    verdict: Sentence
    outcome: MendingOutcome
    max_shift_s: float
    buffer_s: float
    conflicts: int  # before mending
    moved_trains: list[str]
    total_shift_s: float
    largest_shift_s: float  # passing points included
    orders_changed: list[OrderChange]
    waits: list[Wait]
    turns_gained: int  # trains that now have a unit or crew, and had none
    unsolved: list[Conflict]  # by shifts alone
    cancelled_trains: list[str]
    fewest_cancellations_proven: bool
    gap: float | None  # the share of the shift that a better plan could at most save; 0 where it is proven least
    time_limit_hit: bool


@dataclass(frozen=True)
class MendingLimits:
    max_shift_s: float = 600
    buffer_s: float = 0
    time_limit_s: float = 60

    def __post_init__(self) -> None:
        if not (0 <= self.max_shift_s <= DAY_S and 0 <= self.buffer_s <= DAY_S and self.time_limit_s >= 0):
            raise ValueError("max_shift_s and buffer_s must lie between 0 and a day, and time_limit_s be at least 0.")


def mended_variant(
    baseline: Baseline,
    given: Plan | Measures,
    own: Timetabled,
    delays: DelayModel,
    limits: MendingLimits,
    progress: Callable[[float], None] | None,
) -> tuple[Timetabled, Mending, list[Diagnostic]]:
    assert own.normal
    assert own.remake
    terms = Terms(own.normal, baseline.tracks, delays, limits.max_shift_s, limits.buffer_s)
    done = mend(own.remake, baseline.tracks_of(given), terms, Budget(limits.time_limit_s, progress))
    outcome: MendingOutcome = "not_mended" if done.conflicts else "nothing_to_mend"
    if done.applied:
        outcome = "mended_with_cancellations" if done.cancelled else "mended"
    unsolved = [
        Conflict(
            activity=c.what,
            from_train=c.first_train,
            to_train=c.second_train,
            station=c.station,
            time=format_clock(c.time_s),
            lacks_s=c.lacks_s,
        )
        for c in done.unsolved
    ]
    mending = Mending(
        verdict="",
        outcome=outcome,
        max_shift_s=limits.max_shift_s,
        buffer_s=limits.buffer_s,
        conflicts=done.conflicts,
        turns_gained=done.turns_gained,
        unsolved=unsolved,
        cancelled_trains=done.cancelled,
        fewest_cancellations_proven=done.are_fewest and outcome != "not_mended",
        time_limit_hit=done.is_cut_short,
        **_shifts(done),
    )
    mending = mending.model_copy(
        update={"verdict": _verdict(mending, is_periodic=own.applied.plan.timetable.period_s is not None)}
    )
    return baseline.mended(own, done.applied) if done.applied else own, mending, list(_findings(done, mending, delays))


def _shifts(done: Mended) -> dict[str, Any]:
    if done.model is None or done.solution is None:
        nothing = {"moved_trains": [], "total_shift_s": 0, "largest_shift_s": 0, "orders_changed": [], "waits": []}
        return nothing | {"gap": None if done.unsolved and not done.applied else 0}
    model, shift_s = done.model, done.solution.shift_s
    day, cost = model.points.day, model.problem.cost(shift_s)
    time_s, size_s = day.planned_s + shift_s[:-1], np.abs(shift_s[:-1]) * model.points.is_listed
    orders = [
        OrderChange(
            first_train=day.number_at(first.enters),
            second_train=day.number_at(second.enters),
            station=day.station_at(first.enters),
            time=format_clock(time_s[first.enters]),
        )
        for first, second in sorted(model.turned(shift_s), key=lambda pair: time_s[pair[0].enters])
    ]
    return {
        "moved_trains": [day.timetable.numbers[train] for train in np.unique(day.train[size_s > 0])],
        "total_shift_s": float(size_s[model.is_call].sum()),
        "largest_shift_s": float(size_s.max()),
        "orders_changed": orders,
        "waits": _waits(model, shift_s),
        "gap": round(max(1 - done.solution.bound / cost, 0), 4) if cost else 0,
    }


def _waits(model: Model, shift_s: np.ndarray) -> list[Wait]:
    points, day = model.points, model.points.day
    enters = model.entries[~model.is_call[model.entries] & ~day.timetable.is_first[day.stop[model.entries]]]
    wait_s = shift_s[enters] - shift_s[points.of_listed[points.listed[enters] - 2]]
    time_s = day.planned_s + shift_s[:-1]
    return [
        Wait(
            train=day.number_at(e),
            station=day.station_at(e),
            time=format_clock(time_s[e]),
            wait_s=max(own_s, shift_s[e] - shift_s[e - 1]),
            stands=shift_s[e] > shift_s[e - 1],
        )
        for e, own_s in sorted(zip(enters, wait_s, strict=True), key=lambda own: time_s[own[0]])
        if own_s > 0 or shift_s[e] > shift_s[e - 1]
    ]


def _verdict(m: Mending, *, is_periodic: bool) -> Text:
    if m.outcome == "nothing_to_mend":
        return Text("There is nothing to mend.")
    if m.outcome == "not_mended":
        return Text("No way to mend it was found within the time limit, so it is rated as given.")
    verdict = Text("No time moves.")
    if m.moved_trains:
        verdict = Text(
            "Mending moves {trains} by up to {largest_s}.",
            trains=counted(len(m.moved_trains), "train"),
            largest_s=Duration(m.largest_shift_s),
        )
        verdict += (
            Text(" A better plan could save at most {percent:.1f} % of the shift.", percent=max(100 * m.gap, 0.1))
            if m.gap
            else Text(" That is proven to be the least shift.")
        )
    if m.cancelled_trains:
        verdict += Text(
            " Shifts of up to {max_shift_s} are not enough, so mending cancels {count} in every period: {trains}."
            if is_periodic
            else " Shifts of up to {max_shift_s} are not enough, so mending cancels {count}: {trains}.",
            max_shift_s=Duration(m.max_shift_s),
            count=counted(len(m.cancelled_trains), "train"),
            trains=some(m.cancelled_trains),
        )
        if not m.fewest_cancellations_proven:
            verdict += Text(" Fewer may do.")
    return verdict


def _findings(done: Mended, m: Mending, delays: DelayModel) -> Iterator[Diagnostic]:
    origin = Origin(done.applied.plan.timetable.file if done.applied else None)
    if m.cancelled_trains:
        cause = Text(
            "No shift of up to {max_shift_s} settles these conflicts: {conflicts}. Cancelled: {trains}.",
            max_shift_s=Duration(m.max_shift_s),
            conflicts=some(
                dict.fromkeys(
                    f"{' / '.join(dict.fromkeys((c.from_train, c.to_train)))} {c.station} {c.time}" for c in m.unsolved
                )
            ),
            trains=some(m.cancelled_trains),
        )
        yield warning("mending-cancels", origin, cause, "Allow more with --max-shift, or add a measure of your own.")
    if m.time_limit_hit:
        cause = Text("The search for a mended plan ran out of time.")
        yield warning("mending-cut-short", origin, cause, "Raise --time-limit, or lower --max-shift.")
    if done.model is None or done.applied is None:
        return
    if m.waits:
        places = some(f"{own.train} {own.station} {own.time}" for own in m.waits)
        cause = Text(
            "These trains are now held for a single track where they were to run through: {trains}.", trains=places
        )
        if any(own.stands for own in m.waits):
            cause += Text(" Between two single tracks, the written plan makes that a stop.")
        yield info("waits-at-passing-point", origin, cause, "Check that a train can wait there.")
    before = done.model.applied.plan.shifts
    if later := [a.id for a, b in zip(before, done.applied.plan.shifts, strict=True) if a.sign_off_s != b.sign_off_s]:
        cause = Text("These shifts now sign off later: {shifts}.", shifts=some(later))
        yield warning("sign-off-moved", origin, cause, "Check the written plan with --rules.")
    if m.moved_trains and not headways_s(done.model.points, delays.defaults).all():
        cause = Text(
            "Where no headway is given, mending keeps trains {headway_s} behind one another, or as close as planned.",
            headway_s=Duration(ASSUMED_HEADWAY_S),
        )
        yield info("headway-assumed", origin, cause, "Give headway_s in the delay file.")
