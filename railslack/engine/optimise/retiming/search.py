"""Finds the shifts of a plan's events, for a day or for a period."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np

from railslack.engine.delays.model import DelayModel
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.moving import with_times_moved
from railslack.engine.optimise.retiming import hours
from railslack.engine.optimise.retiming.descent import HANDS, Days, descend, whole_steps
from railslack.engine.optimise.retiming.projection import Steps
from railslack.engine.optimise.retiming.room import Room
from railslack.engine.plan.day import Day
from railslack.engine.plan.plan import Plan
from railslack.engine.progress import passed_on
from railslack.engine.propagation.methods import Options
from railslack.engine.propagation.network import Network
from railslack.engine.propagation.simulation import available_cores

# The last hundred rounds add a few tenths of a percent, which is not worth minutes on a large plan.
_MOST_ROUNDS, _LEAST_ROUNDS, _EVENT_ROUNDS = 200, 80, 3e7


def _in_period(day: Day, period: Day) -> np.ndarray:
    """Return the period's event for each one of the day unrolled from it."""
    if period.timetable.period_s is None:
        return np.arange(day.events)
    train = np.array([period.train_of[number.rpartition("@")[0]] for number in day.timetable.numbers])
    return np.arange(day.events) + (period.first_event[train] - day.first_event[:-1])[day.train]


def best_shifts(
    graph: EventGraph,
    network: Network,
    room: Room,
    delays: DelayModel,
    resolution_s: float,
    keep_rides: bool,
    options: Options,
    progress: Callable[[int, int], None] | None,
) -> tuple[np.ndarray, Plan]:
    """Return the shifts of the graph's events, and the plan with them. `network` is its day."""
    plan, done = graph.plan, count(1)
    rounds = int(np.clip(_EVENT_ROUNDS / network.graph.day.events, _LEAST_ROUNDS, _MOST_ROUNDS))
    room, shift, guarded = room.with_gaps([hours.single_limits(plan)]), np.zeros(graph.day.events), set[int]()
    total = rounds

    def advance() -> None:
        if progress:
            progress(next(done), total)

    with ThreadPoolExecutor(min(options.threads or available_cores(), HANDS), initializer=passed_on()) as pool:
        days = Days(network, _in_period(network.graph.day, graph.day), graph.day.events, keep_rides, options.seed, pool)
        # Each pass guards or pins at least one more shift, and a pinned one cannot be worse off.
        while True:
            steps = Steps.of(room, resolution_s)
            shift = descend(days, steps, resolution_s, np.clip(shift, steps.lowest, steps.highest), rounds, advance)
            shift_s = np.round(whole_steps(days, steps, resolution_s, shift, rounds) * float(resolution_s), 6)
            moved = with_times_moved(graph, delays, shift_s)
            if not (worse := hours.worse_off(plan, moved)):
                return shift_s, moved
            room = room.with_pinned(hours.ends_of_legs(plan, [index for index in worse if index in guarded]))
            room = room.with_gaps([hours.no_harder(plan, worse)])
            guarded.update(worse)
            rounds = _LEAST_ROUNDS
            total += rounds
