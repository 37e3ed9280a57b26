"""Sums a retiming up by place and by train, for the terminal, the page and the workbook alike."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from railslack.engine.analyses.tables import event_labels
from railslack.engine.plan.links import Kind

if TYPE_CHECKING:
    from railslack.engine.optimise.retime import Retiming

_PLACE = ("kind", "from_station", "to_station")


def margins_by(result: "Retiming", keys: tuple[str, ...] = _PLACE) -> pl.DataFrame:
    """Return the places where margin changes, with the one that loses most in all first.

    The means are over all runs, dwells or links of a place. Over the changed ones alone, one train would speak for all.
    """
    a, day = result._graph.activities, result._graph.day
    inner, stations = a.source >= 0, pl.Series(day.timetable.stations, dtype=pl.String)
    every = pl.DataFrame(
        {
            "kind": pl.Series([kind.label for kind in Kind]).gather(a.kind[inner].astype(np.int64)),
            "from_station": stations.gather(day.station[a.source[inner]]),
            "to_station": stations.gather(day.station[a.target[inner]]),
        }
    )
    change_s = pl.col("change_s")
    changed = result.by_margin.group_by(keys).agg(
        changed=pl.len(),
        taken_s=(-change_s).clip(0).sum(),
        added_s=change_s.clip(0).sum(),
        total_change_s=change_s.sum().round(3),
    )
    return (
        changed.join(every.group_by(keys).len("count"), on=keys)
        .select(
            *keys,
            "count",
            "changed",
            mean_taken_s=pl.col("taken_s") / pl.col("count"),
            mean_added_s=pl.col("added_s") / pl.col("count"),
            mean_change_s=pl.col("total_change_s") / pl.col("count"),
            total_change_s="total_change_s",
        )
        .sort("total_change_s", *keys)
    )


def place_name(from_station: str, to_station: str) -> str:
    return from_station if from_station == to_station else f"{from_station} → {to_station}"


def moved_trains(result: "Retiming") -> pl.DataFrame:
    """Return the trains with new times, those that move furthest first."""
    shift_s = pl.col("shift_s")
    return (
        event_labels(result._graph.day)
        .with_columns(shift_s=result._shift_s)
        .group_by("train", maintain_order=True)
        .agg(
            pl.first("line"),
            from_station=pl.first("station"),
            to_station=pl.last("station"),
            departure=pl.first("time"),
            planned_s=pl.first("planned_s"),
            departure_shift_s=shift_s.first(),
            arrival_shift_s=shift_s.last(),
            largest_shift_s=shift_s.abs().max(),
            moved_events=(shift_s != 0).sum(),
        )
        .filter(pl.col("moved_events") > 0)
        .sort("largest_shift_s", "planned_s", descending=[True, False], maintain_order=True)
    )
