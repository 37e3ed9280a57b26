"""The compiled estimate of what links would cost that the plan does not have."""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, kernel
from railslack.engine.graph.forward import asked_s, later_s
from railslack.engine.propagation.incremental import Model, Rows, Scratch, convolved, simulated
from railslack.engine.propagation.tracing import BAND_EDGES_S, BANDS, LEVEL_S, add_by_band


class Candidates(NamedTuple):
    source: np.ndarray
    target: np.ndarray
    waiting: Rows  # the departures as they are without the links
    row: np.ndarray  # by link: its departure among those
    slack_s: np.ndarray
    twin_slack_s: np.ndarray  # of a link that joins the same events already
    apart: int  # above 0, each day of the feeder meets another day of the connector


class Worth(NamedTuple):
    """By event and band of its delay: the seconds of arrival delay that one more second there causes.

    Behind a late train it causes less, since that train would hold up many of the same arrivals anyway.
    """

    per_second: np.ndarray
    free: np.ndarray  # on the days when the train ahead does not hold it
    held: np.ndarray  # on the others
    ahead: np.ndarray  # by event: that of the train ahead, or -1
    headway_slack_s: np.ndarray


class Handovers(NamedTuple):
    target: np.ndarray
    dwell: np.ndarray  # the activity that ends there
    slack_s: np.ndarray  # what the handover leaves of its slack
    rows: Rows  # for the departures with their handovers; `start` is given
    cost_s: np.ndarray


@kernel
def _raising_costs_s(
    stored: Rows, worth: Worth, target: int, low_s: np.ndarray, high_s: np.ndarray, work: np.ndarray
) -> float:
    """Return what it costs on a mean day to raise an event's delay on each stored day. `work` has five rows."""
    samples, ahead, slack_s = len(low_s), worth.ahead[target], worth.headway_slack_s[target]
    ahead_s, free, held = stored.values[stored.start[max(ahead, 0)] :], 0, 0
    for lane in range(samples):
        low, high = low_s[lane], high_s[lane]
        if high > low:
            held_s = asked_s(ahead_s[lane], 0.0, slack_s) if ahead >= 0 else 0.0
            # The train counts as held while more of its delay is owed to the one ahead than not.
            if held_s > low - LEVEL_S and held_s > high - held_s:
                work[2, held], work[3, held], held = low, high, held + 1
            else:
                work[0, free], work[1, free], free = low, high, free + 1
    total_s, by_band = 0.0, work[4]
    for first, count, per_second in ((0, free, worth.free), (2, held, worth.held)):
        if count:
            for band in range(BANDS):
                by_band[band] = 0
            add_by_band(work[first], work[first + 1], BAND_EDGES_S[BANDS], count, by_band)
            for band in range(BANDS):
                total_s += by_band[band] * per_second[target, band]
    return total_s / samples


@kernel
def hand_over(
    model: Model, stored: Rows, worth: Worth, scratch: Scratch, handovers: Handovers, work: np.ndarray
) -> None:
    """Recompute each departure with its handover alone. The model's slack is written to, so it must be a copy."""
    sampled, grid, rows = model.graphs.sampled, model.graphs.grid, handovers.rows
    for at in range(len(handovers.target)):
        target, dwell = handovers.target[at], handovers.dwell[at]
        old, new = stored.values[stored.start[target] :][: stored.length[target]], rows.values[rows.start[at] :]
        if model.samples:
            sampled.slack_s[dwell] = handovers.slack_s[at]
            rows.length[at] = simulated(model, sampled, target, stored, stored, scratch, new)[0]
            handovers.cost_s[at] = _raising_costs_s(stored, worth, target, old, new, work)
            continue
        grid.merged_slack[dwell], band, total_s = handovers.slack_s[at] / model.step_s, 0, 0.0
        rows.length[at] = convolved(model, grid, target, stored, stored, scratch, new)[0]
        for k in range(rows.length[at]):
            while (k + 0.5) * model.step_s >= BAND_EDGES_S[band + 1]:
                band += 1
            total_s += max(new[k] - (old[k] if k < len(old) else 0.0), 0.0) * worth.per_second[target, band]
        handovers.cost_s[at] = total_s * model.step_s


@inlined
def _between(row: np.ndarray, place: float) -> float:
    k = int(place)
    low, high = row[k] if k < len(row) else 0.0, row[k + 1] if k + 1 < len(row) else 0.0
    return low + (place - k) * (high - low)


@kernel
def price_candidates(
    stored: Rows,
    links: Candidates,
    samples: int,
    step_s: float,
    worth: Worth,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """Weigh the delay that each link would add to its departure by what a second there causes."""
    asked, before, by_band = work[0], work[1], work[2]
    for link in range(len(out)):
        source, target, row = links.source[link], links.target[link], links.row[link]
        slack_s, twin_slack_s = links.slack_s[link], links.twin_slack_s[link]
        feeder = stored.values[stored.start[source] :][: stored.length[source]]
        own = links.waiting.values[links.waiting.start[row] :][: links.waiting.length[row]]
        if samples:
            for lane in range(samples):
                asked[lane] = asked_s(feeder[lane - links.apart], 0.0, slack_s)
                before[lane] = later_s(own[lane], asked_s(feeder[lane - links.apart], 0.0, twin_slack_s))
            out[link] = _raising_costs_s(stored, worth, target, before[:samples], asked, work[2:])
            continue
        for band in range(BANDS):
            by_band[band] = 0
        if slack_s < twin_slack_s:
            steps, twin_steps, band = slack_s / step_s, min(twin_slack_s / step_s, 1e9), 0
            for k in range(len(feeder) - int(steps)):
                known = _between(feeder, k + twin_steps)
                in_time = (1 - own[k] if k < len(own) else 1.0) / max(1 - known, 1e-9)
                while (k + 0.5) * step_s >= BAND_EDGES_S[band + 1]:
                    band += 1
                by_band[band] += step_s * (_between(feeder, k + steps) - known) * min(in_time, 1.0)
        out[link] = 0
        for band in range(BANDS):
            out[link] += by_band[band] * worth.per_second[target, band]
