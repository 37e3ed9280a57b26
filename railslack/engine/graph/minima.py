"""The least time that each activity takes, and so its slack.

A duty or connection brings the times that it states: see `plan.duties` and `plan.connections`. Everything that the
delay model's defaults and rules add to that is decided here, for a whole plan and for a what-if alike.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from railslack.engine.delays.model import Defaults, DelayModel, DelayRule
from railslack.engine.graph.inheritance import inherited
from railslack.engine.graph.scopes import last_matching_rule
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import OUTSIDE, Kind, Links
from railslack.engine.plan.records import Shift


def usual_run_s(planned_s: Any, defaults: Defaults) -> Any:
    return planned_s * (1 - defaults.running_margin)


def at_most_planned_s(usual_s: Any, planned_s: Any) -> Any:
    """A dwell, turn or headway that is planned shorter than usual is taken to be possible there."""
    return np.minimum(usual_s, np.maximum(planned_s, 0))


def with_handover_s(dwell_s: Any, handover_s: Any) -> Any:
    """A crew is relieved while the passengers change, so the longer of the two counts."""
    return np.maximum(dwell_s, handover_s)


def minimum_rules(delays: DelayModel) -> list[DelayRule]:
    return [rule for rule in delays.delay if rule.minimum_s is not None and not rule.is_pool]


def along_trains(day: Day, defaults: Defaults) -> list[Links]:
    """Return the entries, runs and dwells, each with its stated minimum or else the usual one."""
    t = day.timetable
    starts = day.first_event[:-1]
    entries = Links.between(Kind.ENTRY, np.full(len(starts), OUTSIDE), starts, np.zeros(len(starts)))

    arrivals = np.flatnonzero(day.is_arrival)
    given_s = t.min_run_s[day.stop[arrivals]]
    usual_s = usual_run_s(day.planned_s[arrivals] - day.planned_s[arrivals - 1], defaults)
    runs = Links.between(Kind.RUN, arrivals - 1, arrivals, np.where(np.isnan(given_s), usual_s, given_s))

    departures = np.flatnonzero(~day.is_arrival & ~t.is_first[day.stop])
    given_s = t.min_dwell_s[day.stop[departures]]
    usual_s = at_most_planned_s(defaults.min_dwell_s, day.planned_s[departures] - day.planned_s[departures - 1])
    minimum_s = np.where(np.isnan(given_s), usual_s, given_s)
    return [entries, runs, Links.between(Kind.DWELL, departures - 1, departures, minimum_s)]


def _part_of_listed_run(day: Day, arrivals: np.ndarray) -> np.ndarray:
    """Between estimated passing points a run's minimum is shared out as its time is."""
    start, end = (own[arrivals] for own in day.listed_run)
    whole_s, own_s = day.planned_s[end] - day.planned_s[start], day.planned_s[arrivals] - day.planned_s[arrivals - 1]
    return np.where(whole_s > 0, own_s / np.where(whole_s > 0, whole_s, 1), arrivals == end)


def timed(
    day: Day, links: Links, shifts: Sequence[Shift], defaults: Defaults, rules: Sequence[DelayRule]
) -> tuple[Links, np.ndarray]:
    """Return the activities with open turns and the `minimum_rules` settled, and the time planned for each."""
    planned_s = day.planned_s[links.target] - day.planned_s[links.source]
    if day.timetable.period_s is not None:
        gap_s = day.gap_s(links.source, links.target, links.extra_periods)
        planned_s = np.where(links.kind >= Kind.VEHICLE, gap_s, planned_s)
    planned_s = np.where(links.source == OUTSIDE, links.minimum_s, planned_s)
    for activity in np.flatnonzero(links.kind == Kind.SIGN_ON.value).tolist():
        if (sign_on_s := shifts[links.owner[activity]].sign_on_s) is not None:
            planned_s[activity] = day.planned_s[links.target[activity]] - sign_on_s
    open_turn = np.isnan(links.minimum_s)
    minimum_s = np.where(open_turn, at_most_planned_s(defaults.min_turn_s, planned_s), links.minimum_s)
    if rules and (is_ruled := open_turn | (links.kind <= Kind.DWELL)).any():
        rule, _ = last_matching_rule(day, links.kind, links.target, rules)
        own = np.flatnonzero((rule >= 0) & is_ruled)
        ruled_s = np.array([each.minimum_s for each in rules])[rule[own]]
        if day.timetable.is_estimated.any():
            ruled_s = ruled_s * np.where(links.kind[own] == Kind.RUN, _part_of_listed_run(day, links.target[own]), 1)
        minimum_s[own] = np.where(links.kind[own] == Kind.RUN, ruled_s, at_most_planned_s(ruled_s, planned_s[own]))
    return replace(links, minimum_s=minimum_s), planned_s


def run_minima_s(day: Day, delays: DelayModel) -> np.ndarray:
    """Return by stop the minimum of the run that ends there."""
    delays = inherited(delays, day)
    runs, _ = timed(day, along_trains(day, delays.defaults)[1], (), delays.defaults, minimum_rules(delays))
    minimum_s = np.full(len(day.timetable.station), np.nan)
    minimum_s[day.stop[runs.target]] = runs.minimum_s
    return minimum_s
