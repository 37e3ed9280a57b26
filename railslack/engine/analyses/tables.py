"""A forecast's results as tables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from railslack.engine.clock import DAY_S
from railslack.engine.graph.build import EventGraph
from railslack.engine.plan.day import Day
from railslack.engine.plan.duties import end_of_work_s
from railslack.engine.plan.links import Kind
from railslack.engine.propagation.network import BINDS, MISSED, PASSED_ON, Outcome, Request

QUANTILES = {"p50_s": 0.5, "p90_s": 0.9, "p95_s": 0.95}


def knots_for(events: int, step_s: float) -> np.ndarray:
    """Return the delays at which distributions are kept: every step at first, then ever wider apart."""
    growth = 0.02 if events <= 60_000 else 0.16
    steps = [0]
    while steps[-1] * step_s < DAY_S / 2:
        steps.append(steps[-1] + max(1, int(steps[-1] * growth)))
    return np.array(steps) * float(step_s)


def quantile_s(curves: np.ndarray, knots_s: np.ndarray, level: float) -> np.ndarray:
    """Return the delay that `level` of the days stay within, for each row of P(delay > knot)."""
    beyond = 1 - level
    high = np.minimum((curves > beyond + 1e-7).sum(axis=1), len(knots_s) - 1)
    low, rows = np.maximum(high - 1, 0), np.arange(len(curves))
    above, below = curves[rows, low].astype(float), curves[rows, high].astype(float)
    # Where nothing is left beyond a knot, the delays end at a cap or a fixed value: do not round it down.
    part = np.where(below > 0, (above - beyond) / np.maximum(above - below, 1e-12), 1)
    return knots_s[low] + np.clip(part, 0, 1) * (knots_s[high] - knots_s[low])


def _names(names: list[str], rows: np.ndarray) -> pl.Series:
    return pl.Series(names, dtype=pl.String).gather(rows)


def clock_of(column: str) -> pl.Expr:
    seconds = pl.col(column).round().cast(pl.Int64)
    parts = (seconds // 3600, seconds // 60 % 60, seconds % 60)
    return pl.concat_str([part.cast(pl.String).str.zfill(2) for part in parts], separator=":")


def event_labels(day: Day) -> pl.DataFrame:
    t = day.timetable
    return pl.DataFrame(
        {
            "train": _names(t.numbers, day.train),
            "category": _names(t.categories, day.train),
            "line": _names(t.lines, day.train),
            "station": _names(t.stations, day.station),
            "event": _names(["departure", "arrival"], day.is_arrival.astype(np.int8)),
            "passing": t.passing[day.stop],
            "planned_s": day.planned_s,
        }
    ).with_columns(time=clock_of("planned_s"))


@dataclass(frozen=True, eq=False)
class Details:
    graph: EventGraph
    request: Request
    outcome: Outcome

    @property
    def knots_s(self) -> np.ndarray:
        assert self.request.knots_s is not None
        return self.request.knots_s

    @cached_property
    def labels(self) -> pl.DataFrame:
        return event_labels(self.graph.day)

    def statistics(self, mean_s: np.ndarray, punctual: np.ndarray, curves: np.ndarray) -> dict[str, np.ndarray]:
        quantiles = {name: quantile_s(curves, self.knots_s, level) for name, level in QUANTILES.items()}
        return {"mean_delay_s": mean_s, **quantiles, "punctuality": punctual}

    def pooled(self, group: np.ndarray, events: np.ndarray, groups: int) -> pl.DataFrame:
        """Pool the distributions of the arrivals in each group; a group without any gets nulls."""
        from scipy.sparse import csr_array

        counted = self.graph.day.counted[events]
        group, events = group[counted], events[counted]
        arrivals = np.bincount(group, minlength=groups)
        average = csr_array((1 / arrivals[group], (group, events)), shape=(groups, self.graph.day.events))
        o = self.outcome
        figures = self.statistics(average @ o.mean_s, average @ o.punctual, average.astype(np.float32) @ o.curves)
        columns = {name: np.where(arrivals > 0, column, np.nan) for name, column in figures.items()}
        return pl.DataFrame({"arrivals": arrivals, **columns}, nan_to_null=True)


def by_event(details: Details) -> pl.DataFrame:
    o = details.outcome
    return details.labels.hstack(pl.DataFrame(details.statistics(o.mean_s, o.punctual, o.curves)))


def by_group(details: Details, column: str) -> pl.DataFrame:
    events = np.flatnonzero(details.graph.day.counted)
    keys = details.labels.with_columns(hour=(pl.col("planned_s") // 3600).cast(pl.Int64))[column].gather(events)
    group = keys.rank("dense").to_numpy().astype(np.int64) - 1
    names = keys.unique().sort()
    return names.to_frame().hstack(details.pooled(group, events, len(names)))


def by_train(details: Details) -> pl.DataFrame:
    day = details.graph.day
    first, last = day.first_event[:-1], day.first_event[1:] - 1
    start = details.labels[first].select("train", "category", "line", from_station="station", departure="time")
    end = details.labels[last].select(to_station="station", arrival="time")
    figures = details.pooled(day.train, np.arange(day.events), len(first))
    return start.hstack(end).hstack(figures).with_columns(final_delay_s=details.outcome.mean_s[last])


def by_shift(details: Details) -> pl.DataFrame:
    plan, o, a = details.graph.plan, details.outcome, details.graph.activities
    day, late_s = plan.day, details.request.punctual_under_s
    changes = a.kind == Kind.CREW
    passed_on_s = np.bincount(a.owner[changes], o.links[PASSED_ON, changes], minlength=len(plan.shifts))
    rows, members = [], []
    for index, legs in plan.crew.legs.items():
        if legs:
            shift, last = plan.shifts[index], legs[-1].arrival
            late = 1 - o.punctual[last]
            end_s = end_of_work_s(day, shift, legs[-1])
            if shift.sign_off_s is not None:
                late = np.interp(late_s + shift.sign_off_s - end_s - 1e-3, details.knots_s, o.curves[last], left=1)
                end_s = shift.sign_off_s
            rows.append((shift.id, shift.role, len(legs), end_s, o.mean_s[last], float(late), passed_on_s[index]))
            members.append(np.concatenate([np.arange(leg.departure, leg.arrival + 1) for leg in legs]))
    numbers = dict.fromkeys(("end_s", "final_delay_s", "late_finish_chance", "passed_on_s"), pl.Float64)
    frame = pl.DataFrame(
        rows, schema={"shift": pl.String, "role": pl.String, "legs": pl.Int64, **numbers}, orient="row"
    )
    group = np.repeat(np.arange(len(rows)), [len(events) for events in members])
    return frame.hstack(details.pooled(group, np.concatenate([np.empty(0, np.int64), *members]), len(rows)))


def by_link(graph: EventGraph, outcome: Outcome, activities: np.ndarray) -> pl.DataFrame:
    binds, passed_on_s, missed = outcome.links[[BINDS, PASSED_ON, MISSED]][:, activities]
    return activity_labels(graph, activities).with_columns(
        binding_chance=binds, passed_on_s=passed_on_s, miss_chance=missed
    )


def activity_labels(graph: EventGraph, activities: np.ndarray) -> pl.DataFrame:
    plan, t, day = graph.plan, graph.day.timetable, graph.day
    a = graph.activities.take(activities)
    duty = np.select([a.kind == Kind.VEHICLE, a.kind == Kind.CREW], [a.owner, a.owner + len(plan.circulations)], -1)
    inferred = np.array([c.inferred for c in plan.circulations] + [False] * (len(plan.shifts) + 1))
    duties = [*(c.id for c in plan.circulations), *(s.id for s in plan.shifts), None]
    return pl.DataFrame(
        {
            "kind": _names([kind.label for kind in Kind], a.kind),
            "duty": pl.Series(duties, dtype=pl.String).gather(duty % len(duties)),
            "from_train": _names(t.numbers, day.train[a.source]),
            "to_train": _names(t.numbers, day.train[a.target]),
            "station": _names(t.stations, day.station[a.target]),
            "time": day.planned_s[a.target],
            "planned_s": day.planned_s[a.target],
            "minimum_s": a.minimum_s,
            "slack_s": graph.slack_s[activities],
            "inferred": inferred[duty],
        }
    ).with_columns(time=clock_of("planned_s"))
