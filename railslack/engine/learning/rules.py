"""Writes estimates as delay rules, from the general to the particular, so that they carry over to other timetables."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from railslack.engine.clock import is_within, parse_clock
from railslack.engine.delays.distributions import shared_out
from railslack.engine.delays.model import DelayRule
from railslack.engine.graph.build import EventGraph
from railslack.engine.graph.learnt_sections import ENOUGH
from railslack.engine.learning.calibration import Calibrated
from railslack.engine.learning.kerner import CAP
from railslack.engine.learning.knock_on import own_activities, takes_delay
from railslack.engine.learning.pools import BANDS, pools_of
from railslack.engine.learning.primary import Estimate
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind


def _histograms(values_s: np.ndarray, chances: np.ndarray) -> list[dict[str, Any]]:
    """Weights are parts per million, so that the file shows exactly what is computed with."""
    weights = np.round(chances * 1e6)
    fields = []
    for row in weights:
        used = np.flatnonzero(row)
        fields.append(
            {
                "distribution": "histogram",
                "values_s": tuple(values_s[used].tolist()),
                "weights": tuple(row[used].tolist()),
            }
        )
    return fields


def _rule(**fields: Any) -> DelayRule:
    # These are sound by construction, and there may be a hundred thousand.
    return DelayRule.model_construct(**{key: value for key, value in fields.items() if value is not None})


def _place(day: Day, kind: int, event: int) -> dict[str, Any]:
    leaves = event - event % 2
    return {"on": Kind(kind).label, "section": (day.station_at(leaves), day.station_at(leaves + 1))}


def _pool_rules(
    day: Day, e: Estimate, calibrated: Calibrated, planned_s: np.ndarray, days: np.ndarray
) -> Iterator[DelayRule]:
    """Runs differ in their slack, so what is pooled is the delay that they gain."""
    runs = np.flatnonzero(day.is_arrival & (days > 0) & (planned_s > 0))
    for scope, members in pools_of(day, runs, planned_s, days) if len(runs) else ():
        groups, index = np.unique(e.group[members], return_inverse=True)
        weight = np.bincount(index, days[members]) / days[members].sum()
        usual_s = round(float(np.average(planned_s[members], weights=days[members])))
        slack_s = min(round(float(e.slack_s[groups] @ weight)), usual_s)
        delay_s, chances = e.values_s - e.slack_s[groups, None] + slack_s, calibrated.groups[groups] * weight[:, None]
        pooled = shared_out(delay_s.ravel(), chances.ravel(), e.values_s)
        yield _rule(
            on="run",
            **scope,
            **_histograms(e.values_s, pooled[None])[0],
            planned_s=usual_s,
            minimum_s=usual_s - slack_s,
            observations=int(days[members].sum()),
        )


def _by_hours(
    day: Day, members: np.ndarray, e: Estimate, chances: np.ndarray, days: np.ndarray
) -> Iterator[dict[str, Any]]:
    """Yield what a group's trains have in common in each part of the day, for new trains at those hours."""
    for band in BANDS:
        own = members[is_within(day.planned_s[members], *map(parse_clock, band))]
        if 1 < len(own) < len(members) and days[own].sum() >= 5 * ENOUGH:
            (histogram,) = _histograms(e.values_s, np.average(chances[own], axis=0, weights=days[own])[None])
            yield {"time_of_day": band, **histogram, "observations": int(days[own].sum())}


def histogram_rules(
    graph: EventGraph, estimate: Estimate, calibrated: Calibrated, days: np.ndarray
) -> Iterator[DelayRule]:
    day, t, e = graph.day, graph.day.timetable, estimate
    for kind, fields in enumerate(_histograms(e.values_s, e.general)):
        yield _rule(on=Kind(kind).label, **fields, observations=int(e.observations[e.kind == kind].sum()))
    planned_s = (graph.activities.minimum_s + graph.slack_s)[own_activities(graph)]
    yield from _pool_rules(day, e, calibrated, planned_s, days)
    members = np.split(np.argsort(e.group, kind="stable"), np.cumsum(np.bincount(e.group))[:-1])
    histograms, has_delay = _histograms(e.values_s, calibrated.groups), takes_delay(graph)
    # The best-known group of a section speaks for other lines there, and the best of a line for its new trains.
    of_section, of_hours, of_line, of_group, of_train = levels = tuple(list[DelayRule]() for _ in range(5))
    spoken_for: set[tuple[Any, ...]] = set()
    for group in np.argsort(-e.observations, kind="stable").tolist():
        event = int(members[group][0])
        if not has_delay[event]:
            continue
        place, train = _place(day, e.kind[group], event), day.train[event]
        line = {"line": (t.lines[train],), "category": (t.categories[train],)}
        fields = {**place, **histograms[group], "observations": int(e.observations[group])}
        fields["planned_s"] = round(float(planned_s[event]), 1)
        if e.kind[group] != Kind.ENTRY:
            fields["minimum_s"] = round(max(float(planned_s[event] - e.slack_s[group]), 0), 1)
        section, alone = tuple(place.values()), members[group][:0]
        if calibrated.events is not None and len(members[group]) > 1:
            alone = members[group][days[members[group]] > 0]
            for own, histogram in zip(alone, _histograms(e.values_s, calibrated.events[alone]), strict=True):
                of_train.append(_rule(**place, **histogram, train=(day.number_at(own),), observations=int(days[own])))
        is_first_of_line = (*section, *line.values()) not in spoken_for
        if section not in spoken_for:
            of_section.append(_rule(**fields))
            if calibrated.events is not None:
                of_hours += [_rule(**fields | own) for own in _by_hours(day, alone, e, calibrated.events, days)]
        elif is_first_of_line:
            of_line.append(_rule(**fields, **line))
        # Trains are named even where a wider rule says the same: that tells them from those which have not run.
        ran = members[group][(days[members[group]] > 0) | (not is_first_of_line)]
        if len(ran) and not (is_first_of_line and len(alone)):
            of_group.append(_rule(**fields, train=tuple(dict.fromkeys(map(day.number_at, ran)))))
        spoken_for |= {section, (*section, *line.values())}
    for level in levels:
        yield from sorted(level, key=lambda rule: (rule.section, rule.on))


def kerner_rules(graph: EventGraph, mean_s: np.ndarray, days: np.ndarray) -> Iterator[DelayRule]:
    day, kind, has_delay = graph.day, graph.activities.kind[own_activities(graph)], takes_delay(graph)
    ran = (np.bincount(day.train, days)[day.train] > 0) & has_delay
    for own in np.unique(kind[ran]):
        usual_s = float(np.round(mean_s[ran & (kind == own)].mean()))
        yield _rule(on=Kind(own).label, mean_s=usual_s, max_s=CAP * usual_s)
    for event in np.flatnonzero(ran).tolist():
        x_s = float(mean_s[event])
        yield _rule(
            **_place(day, kind[event], event),
            train=(day.number_at(event),),
            mean_s=x_s,
            max_s=CAP * x_s,
            observations=int(days[event]),
        )
