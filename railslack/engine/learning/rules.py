"""Writes estimates as delay rules, from the general to the particular, so that they carry over to other timetables."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from railslack.engine.delays.model import DelayRule
from railslack.engine.graph.build import EventGraph
from railslack.engine.learning.calibration import Calibrated
from railslack.engine.learning.kerner import CAP
from railslack.engine.learning.knock_on import own_activities, takes_delay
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


def histogram_rules(
    graph: EventGraph, estimate: Estimate, calibrated: Calibrated, days: np.ndarray
) -> Iterator[DelayRule]:
    day, t, e = graph.day, graph.day.timetable, estimate
    for kind, fields in enumerate(_histograms(e.values_s, e.general)):
        yield _rule(on=Kind(kind).label, **fields)
    planned_s = (graph.activities.minimum_s + graph.slack_s)[own_activities(graph)]
    members = np.split(np.argsort(e.group, kind="stable"), np.cumsum(np.bincount(e.group))[:-1])
    histograms, has_delay = _histograms(e.values_s, calibrated.groups), takes_delay(graph)
    # The best-known group of a section speaks for other lines there, and the best of a line for its other trains.
    levels: tuple[list[DelayRule], ...] = ([], [], [], [])
    spoken_for: set[tuple[Any, ...]] = set()
    for group in np.argsort(-e.observations, kind="stable").tolist():
        event = int(members[group][0])
        if not has_delay[event]:
            continue
        place, train = _place(day, e.kind[group], event), day.train[event]
        line = {"line": (t.lines[train],), "category": (t.categories[train],)}
        minimum_s = (
            None if e.kind[group] == Kind.ENTRY else round(max(float(planned_s[event] - e.slack_s[group]), 0), 1)
        )
        fields = {**place, **histograms[group], "minimum_s": minimum_s, "observations": int(e.observations[group])}
        section = tuple(place.values())
        if section not in spoken_for:
            levels[0].append(_rule(**fields))
        elif (*section, *line.values()) not in spoken_for:
            levels[1].append(_rule(**fields, **line))
        else:
            levels[2].append(_rule(**fields, train=tuple(dict.fromkeys(map(day.number_at, members[group])))))
        spoken_for |= {section, (*section, *line.values())}
        if calibrated.events is not None and len(members[group]) > 1:
            for own, histogram in zip(
                members[group], _histograms(e.values_s, calibrated.events[members[group]]), strict=True
            ):
                if days[own]:
                    levels[3].append(
                        _rule(**place, **histogram, train=(day.number_at(own),), observations=int(days[own]))
                    )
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
