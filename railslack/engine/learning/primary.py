"""Estimates the primary delay and the usable slack of every entry, run and dwell.

Where a train reached an event late and no link held it, the delay it gained plus its slack is its primary delay.
Otherwise that sum is only an upper bound: the primary delay hid in the slack, or behind the knock-on delay.
Histograms are fitted to both kinds of evidence by expectation maximisation (Turnbull 1976).
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from railslack.engine.graph.build import EventGraph
from railslack.engine.learning.knock_on import asked_by_links_s, blocks_of, delay_before_s, own_activities, takes_delay
from railslack.engine.learning.pools import length_class
from railslack.engine.plan.links import Kind
from railslack.engine.progress import stage
from railslack.engine.text import Text

# The share of late days on which a train may seem to make up more than its usable slack.
_OUTLIERS = 0.02
_ENOUGH_FOR_SLACK = 20
_PRIOR_DAYS = (3.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 10_000.0)
_MOST_GROUPS_TRIED = 2000


@dataclass(frozen=True, eq=False)
class Estimate:
    """Alike events form a group: of one kind, line, section and planned duration."""

    values_s: np.ndarray
    section: np.ndarray  # by event
    group: np.ndarray  # by event
    kind: np.ndarray  # by group, like the next three
    slack_s: np.ndarray
    chances: np.ndarray
    observations: np.ndarray
    general: np.ndarray  # the chances by kind


def values_for(resolution_s: float, longest_s: float) -> np.ndarray:
    """Return the delays that histograms are kept at: dense at first, then about a fifth apart."""
    unit_s = resolution_s if resolution_s >= 30 else 6
    steps = [0, 1]
    while steps[-1] * unit_s < longest_s:
        steps.append(steps[-1] + max(1, round(steps[-1] * (0.17 if unit_s >= 30 else 0.27))))
    return np.array(steps) * float(unit_s)


def labels_of(*columns: np.ndarray) -> np.ndarray:
    frame = pl.DataFrame({str(index): column for index, column in enumerate(columns)})
    return frame.select(pl.struct(pl.all()).rank("dense")).to_series().to_numpy().astype(np.int64) - 1


def _gains(graph: EventGraph, delay_s: np.ndarray, events: slice, tolerance_s: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the delay gained on each day, and whether the train's own activity is what set it."""
    after_s, asked_s = delay_s[events], asked_by_links_s(graph, delay_s, events)
    held = (asked_s > 0) & (np.abs(after_s - asked_s) <= tolerance_s)
    return after_s - delay_before_s(graph, delay_s, events), (after_s > 0) & ~held


def _usable_slack_s(
    graph: EventGraph, delay_s: np.ndarray, group: np.ndarray, teaches: np.ndarray, tolerance_s: float
) -> np.ndarray:
    """Return by group the most that late trains make up, barring outliers; where they are rarely late, the usual."""
    own, groups = own_activities(graph), group.max() + 1
    parts, shown = [], np.zeros(groups)
    for events in blocks_of(delay_s):
        gain_s, exact = _gains(graph, delay_s, events, tolerance_s)
        # Only a train that comes late can show how much it could make up.
        exact &= teaches[events, None] & (delay_s[events] - gain_s >= 30)
        shown += np.bincount(group[events], exact.sum(axis=1), groups)
        # A train that is on time again has made up at least what it brought, so those days count too.
        rows, days = np.nonzero((gain_s < 0) & teaches[events, None])
        parts.append(pl.DataFrame({"group": group[events][rows].astype(np.int32), "gain_s": gain_s[rows, days]}))
    ranked = pl.concat(parts).sort("group", "gain_s")
    bounds = np.searchsorted(ranked["group"].to_numpy(), np.arange(groups + 1))
    position = bounds[:-1] + (_OUTLIERS * shown).astype(np.int64)
    made_up_s = -np.append(ranked["gain_s"].to_numpy(), 0)[np.where(position < bounds[1:], position, -1)]

    first = np.unique(group, return_index=True)[1]
    stated_s, kind = np.maximum(graph.slack_s[own], 0)[first], graph.activities.kind[own][first]
    planned_s = (graph.activities.minimum_s + graph.slack_s)[own][first]
    known = shown >= _ENOUGH_FOR_SLACK
    usual_s = stated_s.copy()
    if (runs := known & (kind == Kind.RUN) & (planned_s > 0)).any():
        usual_s[kind == Kind.RUN] = planned_s[kind == Kind.RUN] * np.median(made_up_s[runs] / planned_s[runs])
    if (dwells := known & (kind == Kind.DWELL) & (made_up_s > 0)).any():
        usual_s[kind == Kind.DWELL] = planned_s[kind == Kind.DWELL] - np.median(planned_s[dwells] - made_up_s[dwells])
    unit_s = max(tolerance_s // 15 * 30, 1)
    return np.clip(
        np.where(known, made_up_s, np.maximum(made_up_s, np.round(usual_s / unit_s) * unit_s)), 0, planned_s
    ).round(1)


def _evidence(
    graph: EventGraph,
    delay_s: np.ndarray,
    group: np.ndarray,
    teaches: np.ndarray,
    slack_s: np.ndarray,
    values_s: np.ndarray,
    tolerance_s: float,
    day_weight: np.ndarray,
) -> np.ndarray:
    """Count primary delays by half of the days, bound or exact, group and value."""
    shape = (2, 2, len(slack_s), len(values_s))
    counts = np.zeros(int(np.prod(shape)), np.float32)
    half = alternate_days(delay_s.shape[1])
    for events in blocks_of(delay_s):
        gain_s, exact = _gains(graph, delay_s, events, tolerance_s)
        rows, days = np.nonzero(~np.isnan(gain_s) & teaches[events, None])
        own = group[events][rows]
        place = np.interp(gain_s[rows, days] + slack_s[own], values_s, np.arange(len(values_s)))
        below = np.minimum(place.astype(np.int64), len(values_s) - 2)
        cell = np.ravel_multi_index((half[days], exact[rows, days], own, below), shape)
        np.add.at(counts, cell, (1 - (place - below)).astype(np.float32) * day_weight[days])
        np.add.at(counts, cell + 1, (place - below).astype(np.float32) * day_weight[days])
    return counts.reshape(shape)


def alternate_days(days: int) -> np.ndarray:
    """Split the days into two halves that each cover the whole season."""
    return np.arange(days) % 2


def _fitted(counts: np.ndarray, prior: np.ndarray, prior_days: float | np.ndarray, rounds: int = 25) -> np.ndarray:
    bounded, exact = counts
    chances = prior
    for _ in range(rounds):
        # A bounded day is shared out over the values up to its bound.
        hidden = (
            chances * np.cumsum((bounded / np.maximum(np.cumsum(chances, axis=1), 1e-12))[:, ::-1], axis=1)[:, ::-1]
        )
        chances = exact + hidden + prior_days * prior
        chances /= chances.sum(axis=1, keepdims=True)
    return chances


def _shrunk(counts: np.ndarray, prior: np.ndarray, others: np.ndarray, kind: np.ndarray) -> np.ndarray:
    """Fit each row, drawn towards its prior as strongly as best foretells one half of the days from the other.

    `others` is the prior as each half alone gives it, so that the days being foretold are not in it.
    """
    prior_days = np.zeros((len(kind), 1), np.float32)
    for own in np.unique(kind):
        rows = np.flatnonzero(kind == own)
        tried = rows[:: len(rows) // _MOST_GROUPS_TRIED + 1]

        def likelihood(days: float, tried: np.ndarray = tried) -> float:
            total = 0.0
            for half in (0, 1):
                chances = _fitted(counts[half][:, tried], others[half][tried], days, 12) + 1e-9
                bounded, exact = counts[1 - half][:, tried]
                total += float((exact * np.log(chances) + bounded * np.log(np.cumsum(chances, axis=1))).sum())
            return total

        prior_days[rows] = max(_PRIOR_DAYS, key=likelihood)
    return np.stack(
        [
            _fitted(part, before, prior_days)
            for part, before in ((counts[0], others[0]), (counts[1], others[1]), (counts.sum(axis=0), prior))
        ]
    )


def _summed(counts: np.ndarray, label: np.ndarray, labels: int) -> np.ndarray:
    total = np.zeros((labels, *counts.shape[:2], counts.shape[3]), np.float32)
    np.add.at(total, label, np.moveaxis(counts, 2, 0))
    return np.moveaxis(total, 0, 2)


@stage(Text("Estimating primary delays"))
def estimate(graph: EventGraph, delay_s: np.ndarray, resolution_s: float, day_weight: np.ndarray) -> Estimate:
    day, t, own = graph.day, graph.day.timetable, own_activities(graph)
    kind, leaves = graph.activities.kind[own], np.arange(day.events) // 2 * 2
    line = labels_of(np.array(t.lines), np.array(t.categories))[day.train]
    # A passing point has no dwell to learn, and must not pool with a stop at the same place.
    section = labels_of(kind, day.station[leaves], day.station[leaves + 1], takes_delay(graph))
    planned_s = (graph.activities.minimum_s + graph.slack_s)[own]
    group = labels_of(section, line, np.round(planned_s))
    first = np.unique(group, return_index=True)[1]
    # A relief lengthens a dwell only in this crew plan, so other trains say what the dwell itself needs.
    teaches = np.ones(day.events, bool)
    teaches[[event for event, handover_s in graph.plan.crew.handover_s.items() if handover_s > 0]] = False
    teaches |= np.bincount(group, teaches)[group] == 0

    tolerance_s = max(resolution_s / 2, 1.5)
    values_s = values_for(resolution_s, float(np.nanmax(delay_s)))
    slack_s = _usable_slack_s(graph, delay_s, group, teaches, tolerance_s)
    counts = _evidence(graph, delay_s, group, teaches, slack_s, values_s, tolerance_s, day_weight)

    at_stop = takes_delay(graph)[first]
    by_kind = _summed(counts[:, :, at_stop], kind[first][at_stop], 3)
    vague = np.tile(0.3 ** np.arange(len(values_s), dtype=np.float32) * 0.7 + 1e-9, (3, 1))
    general = np.stack([_fitted(part, vague, 1.0, 200) for part in (*by_kind, by_kind.sum(axis=0))])
    section_kind = kind[np.unique(section, return_index=True)[1]]
    # Delay comes by the minute of running, so a section is drawn towards the runs of its length.
    leader = np.unique(section, return_index=True)[1]
    length = labels_of(section_kind, length_class(planned_s[leader]) * (section_kind == Kind.RUN))
    length_kind = section_kind[np.unique(length, return_index=True)[1]]
    above = general[:, length_kind]
    by_length = _summed(counts[:, :, at_stop], length[section[first]][at_stop], len(length_kind))
    above = np.stack(
        [
            _fitted(part, prior, 10.0, 100)
            for part, prior in zip((*by_length, by_length.sum(axis=0)), above, strict=True)
        ]
    )[:, length]
    above = _shrunk(_summed(counts, section[first], len(section_kind)), above[2], above[:2], section_kind)[
        :, section[first]
    ]
    # Where a section has only one group, its days have been used already.
    shared = np.flatnonzero(np.bincount(section[first])[section[first]] > 1)
    chances = above[2].astype(float)
    if len(shared):
        chances[shared] = _shrunk(counts[:, :, shared], above[2, shared], above[:2, shared], kind[first][shared])[2]
    return Estimate(
        values_s,
        section,
        group,
        kind[first],
        slack_s,
        chances,
        counts.sum(axis=(0, 1, 3)).round(),
        general[2].astype(float),
    )
