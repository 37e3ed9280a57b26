"""The compiled estimate of what links would cost that the plan does not have."""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, kernel
from railslack.engine.graph.forward import asked_s, later_s
from railslack.engine.propagation.incremental import Model, Rows, Scratch, convolved, simulated
from railslack.engine.propagation.tracing import BAND_EDGES_S, BANDS, add_by_band


class Candidates(NamedTuple):
    source: np.ndarray
    target: np.ndarray
    waiting: Rows  # the departures as they are without the links
    row: np.ndarray  # by link: its departure among those
    slack_s: np.ndarray
    twin_slack_s: np.ndarray  # of a link that joins the same events already
    apart: int  # above 0, each day of the feeder meets another day of the connector


class Handovers(NamedTuple):
    target: np.ndarray
    dwell: np.ndarray  # the activity that ends there
    slack_s: np.ndarray  # what the handover leaves of its slack
    rows: Rows  # for the departures with their handovers; `start` is given
    added_s: np.ndarray  # for the delay that each handover adds, by band


@kernel
def hand_over(model: Model, stored: Rows, scratch: Scratch, handovers: Handovers) -> None:
    """Recompute each departure with its handover alone. The model's slack is written to, so it must be a copy."""
    sampled, grid, rows = model.graphs.sampled, model.graphs.grid, handovers.rows
    for at in range(len(handovers.target)):
        target, dwell, added_s = handovers.target[at], handovers.dwell[at], handovers.added_s[at]
        old, new = stored.values[stored.start[target] :][: stored.length[target]], rows.values[rows.start[at] :]
        if model.samples:
            sampled.slack_s[dwell] = handovers.slack_s[at]
            rows.length[at] = simulated(model, sampled, target, stored, stored, scratch, new)[0]
            add_by_band(old, new, BAND_EDGES_S[BANDS], model.samples, added_s)
            for band in range(BANDS):
                added_s[band] /= model.samples
            continue
        grid.merged_slack[dwell], band = handovers.slack_s[at] / model.step_s, 0
        rows.length[at] = convolved(model, grid, target, stored, stored, scratch, new)[0]
        for k in range(rows.length[at]):
            while (k + 0.5) * model.step_s >= BAND_EDGES_S[band + 1]:
                band += 1
            added_s[band] += model.step_s * max(new[k] - (old[k] if k < len(old) else 0.0), 0.0)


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
    per_second: np.ndarray,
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
        for band in range(BANDS):
            by_band[band] = 0
        if samples:
            for lane in range(samples):
                asked[lane] = asked_s(feeder[lane - links.apart], 0.0, slack_s)
                before[lane] = later_s(own[lane], asked_s(feeder[lane - links.apart], 0.0, twin_slack_s))
            add_by_band(before, asked, BAND_EDGES_S[BANDS], samples, by_band)
        elif slack_s < twin_slack_s:
            steps, twin_steps, band = slack_s / step_s, min(twin_slack_s / step_s, 1e9), 0
            for k in range(len(feeder) - int(steps)):
                known = _between(feeder, k + twin_steps)
                in_time = (1 - own[k] if k < len(own) else 1.0) / max(1 - known, 1e-9)
                while (k + 0.5) * step_s >= BAND_EDGES_S[band + 1]:
                    band += 1
                by_band[band] += step_s * (_between(feeder, k + steps) - known) * min(in_time, 1.0)
        out[link] = 0
        for band in range(BANDS):
            out[link] += by_band[band] * per_second[target, band] / max(samples, 1)
