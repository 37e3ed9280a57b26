"""What one delay does to a periodic timetable, period by period."""

from typing import Literal

import numpy as np

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.phrases import Duration
from railslack.engine.maxplus.paths import NOTHING_S
from railslack.engine.maxplus.system import System
from railslack.engine.text import Sentence, Text

_MOST_CELLS = 4_000_000

# A delay that "outlasts" the periods followed dies out later. The last two never do.
SpreadOutcome = Literal["dies_out", "outlasts", "stays", "builds_up"]


class SpreadPeriod(Summary):
    """The events that one delay makes late in one period."""

    period: int
    events: int
    worst_delay_s: float
    total_delay_s: float
    trains: list[str]


class Spread(Summary):
    """Whom one delay reaches in a periodic timetable, and when it has died out."""

    verdict: Sentence
    outcome: SpreadOutcome
    train: str
    station: str
    initial_delay_s: float
    dies_out: bool
    dies_out_after_s: float | None  # None if it never does, or only after the periods followed
    periods: list[SpreadPeriod]


def _fate(can_run: bool, stays: bool, after_s: float | None, periods: int) -> tuple[SpreadOutcome, Text]:
    if not can_run:
        return "builds_up", Text("never dies out: the timetable builds up delay by itself")
    if stays:
        return "stays", Text("never dies out: it reaches a cycle without slack")
    if after_s is None:
        return "outlasts", Text("outlasts {periods} periods", periods=periods)
    return "dies_out", Text("has died out after {after_s}", after_s=Duration(after_s))


def _verdict(delay_s: float, event: str, reached: int, trains: int, fate: Text) -> Text:
    return Text(
        "{delay_s} of delay where {event} reaches {reached} of {trains} trains and {fate}.",
        delay_s=Duration(delay_s),
        event=event,
        reached=reached,
        trains=trains,
        fate=fate,
    )


def spread_of(s: System, event: int, delay_s: float) -> Spread:
    day = s.graph.day
    reached = s.recovery_s(event) < delay_s - NOTHING_S
    stays = not s.can_run or bool((reached & s.never_recovers).any())
    ahead = int(s.tokens.max(initial=0))
    periods = 12
    while True:
        late_s = s.spread_s(event, delay_s, periods)
        period, events = np.nonzero(late_s > NOTHING_S)
        is_over = period.max(initial=0) + ahead < periods
        if stays or is_over or 2 * periods * max(s.events, len(s.source)) > _MOST_CELLS:
            break
        periods *= 2
    after_s = None
    if is_over and not stays:
        last_s = (period * s.period_s + s.within_s[events] + late_s[period, events]).max(initial=s.within_s[event])
        after_s = float(last_s - s.within_s[event])
    rows = [
        SpreadPeriod(
            period=index,
            events=len(hit := events[period == index]),
            worst_delay_s=late_s[index].max(),
            total_delay_s=late_s[index].sum(),
            trains=[day.timetable.numbers[t] for t in np.unique(day.train[hit])],
        )
        for index in range(period.max(initial=0) + 1)
    ]
    outcome, fate = _fate(s.can_run, stays, after_s, periods)
    trains = len(np.unique(day.train[events]))
    return Spread(
        verdict=_verdict(delay_s, day.describe(event), trains, len(day.timetable.numbers), fate),
        outcome=outcome,
        train=day.number_at(event),
        station=day.station_at(event),
        initial_delay_s=delay_s,
        dies_out=not stays,
        dies_out_after_s=after_s,
        periods=rows,
    )
