"""What one delay does to a periodic timetable, period by period."""

import numpy as np

from railslack.engine.analyses.check import Summary
from railslack.engine.clock import format_duration
from railslack.engine.maxplus.paths import NOTHING_S
from railslack.engine.maxplus.system import System

_MOST_CELLS = 4_000_000


class SpreadPeriod(Summary):
    period: int
    events: int
    worst_delay_s: float
    total_delay_s: float
    trains: list[str]


class Spread(Summary):
    verdict: str
    train: str
    station: str
    initial_delay_s: float
    dies_out: bool
    dies_out_after_s: float | None  # None if it never does, or only after the periods followed
    periods: list[SpreadPeriod]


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
    if not s.can_run:
        outcome = "never dies out: the timetable builds up delay by itself"
    elif stays:
        outcome = "never dies out: it reaches a cycle without slack"
    else:
        outcome = (
            f"has died out after {format_duration(after_s)}" if after_s is not None else f"outlasts {periods} periods"
        )
    verdict = (
        f"{format_duration(delay_s)} of delay where {day.describe(event)} reaches "
        f"{len(np.unique(day.train[events]))} of {len(day.timetable.numbers)} trains and {outcome}."
    )
    return Spread(
        verdict=verdict,
        train=day.number_at(event),
        station=day.station_at(event),
        initial_delay_s=delay_s,
        dies_out=not stays,
        dies_out_after_s=after_s,
        periods=rows,
    )
