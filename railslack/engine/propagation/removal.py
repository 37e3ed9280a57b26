"""The compiled pass that takes a link out of a simulated day, and follows the saving until it has died out."""

from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import kernel
from railslack.engine.graph.forward import asked_s, later_s, waited_s
from railslack.engine.propagation.incremental import DIED_OUT_S, WAITING, Order, Queue, pop, push
from railslack.engine.propagation.sampling import Block, SampledGraph, without

# Columns of `Removals.found`: the link's row, its target's delay without it and with it, the arrival delay
# between the two, and how many such days this one stands for.
ROW, LOW_S, HIGH_S, SAVED_S, WEIGHT = range(5)
_f32: Any = np.float32


class Days(NamedTuple):
    """Simulated days that are kept, and working memory for changing one of them."""

    counted: np.ndarray  # by event
    asked: np.ndarray  # by activity and day
    earlier_s: np.ndarray  # by event, and last for the outside world; all 0 between removals
    touched: np.ndarray
    queue: Queue


class Removals(NamedTuple):
    """A link is taken out once for each `every_s` seconds that it adds, so the days that matter most are chosen."""

    activity: np.ndarray
    target: np.ndarray
    every_s: np.ndarray
    due: np.ndarray  # how far each link is on its way to the next removal, from 0 to 1
    found: np.ndarray


@kernel
def _delay_s(graph: SampledGraph, days: Days, event: int, lane: int) -> tuple[float, float]:
    """Return an event's delay on that day as it was, and now that some events before it are earlier."""
    old_s = new_s = _f32(0)
    for activity in range(graph.first[event], graph.first[event + 1]):
        was_s, max_wait_s = days.asked[activity, lane], graph.max_wait_s[activity]
        old_s = later_s(old_s, waited_s(was_s, max_wait_s))
        new_s = later_s(new_s, waited_s(asked_s(was_s, _f32(0), days.earlier_s[graph.source[activity]]), max_wait_s))
    return old_s, new_s


@kernel
def _saved_s(graph: SampledGraph, order: Order, days: Days, event: int, lane: int, down_to_s: float) -> float:
    """Return the arrival delay that is saved on one day if the event is only this late."""
    gain_s, total_s, touched = _delay_s(graph, days, event, lane)[0] - down_to_s, 0.0, 0
    while True:
        if gain_s > DIED_OUT_S:
            days.earlier_s[event], days.touched[touched] = gain_s, event
            total_s, touched = total_s + gain_s * days.counted[event], touched + 1
            for entry in range(order.first_out[event], order.first_out[event + 1]):
                push(days.queue, order.rank, order.successor[entry])
        if not days.queue.counters[WAITING]:
            break
        event = order.by_rank[pop(days.queue)]
        days.queue.queued[event] = False
        old_s, new_s = _delay_s(graph, days, event, lane)
        gain_s = old_s - new_s
    for at in range(touched):
        days.earlier_s[days.touched[at]] = 0
    return total_s


@kernel
def remove_links(graph: SampledGraph, order: Order, block: Block, days: Days, links: Removals) -> int:
    """Take each link out on the days that are due, and return how many rows of `links.found` that fills.

    `order.rank` must rise along every activity.
    """
    lanes, low_s, steps, count = days.asked.shape[1], block.spare[0], block.spare[1], 0
    for row in range(len(links.activity)):
        activity, event, per_s = links.activity[row], links.target[row], _f32(1 / links.every_s[row])
        own = Block(block.days[:lanes], block.pool, days.asked[graph.first[event] :], block.spare)
        without(graph, event, activity, own, low_s)
        asked, max_wait_s, total = days.asked[activity], graph.max_wait_s[activity], _f32(0)
        for lane in range(lanes):
            steps[lane] = waited_s(later_s((waited_s(asked[lane], max_wait_s) - low_s[lane]) * per_s, _f32(0)), _f32(1))
            total += steps[lane]
        due = links.due[row]
        links.due[row] = (due + total) % 1
        if due + total < 1:
            continue
        for lane in range(lanes):
            due += steps[lane]
            if due >= 1 and count < len(links.found):
                high_s, found = waited_s(asked[lane], max_wait_s), links.found[count]
                found[ROW], found[LOW_S], found[HIGH_S], found[WEIGHT] = row, low_s[lane], high_s, 1 / steps[lane]
                # What lies above its own demand is charged to a later twin.
                found[SAVED_S] = _saved_s(graph, order, days, event, lane, low_s[lane])
                found[SAVED_S] -= _saved_s(graph, order, days, event, lane, high_s)
                due, count = due - 1, count + 1
    return count
