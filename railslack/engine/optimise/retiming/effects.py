"""What new times mean for journeys, for margins, and for trains that meet."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from railslack.engine.analyses.check import Summary
from railslack.engine.analyses.forecast import Forecast
from railslack.engine.diagnostics import Diagnostic, Origin, counted, some, warning
from railslack.engine.graph.build import EventGraph
from railslack.engine.plan.day import Day
from railslack.engine.plan.links import Kind
from railslack.engine.text import Text
from railslack.engine.tracks.stretches import section_keys


class JourneyFigures(Summary):
    """A journey is a train's, from end to end. A ride is a passenger's, from any of its stops to any later one.

    Each is a mean in seconds, counted from the planned departure to the planned or the expected arrival.
    """

    punctuality: float
    mean_delay_s: float
    planned_journey_s: float
    expected_journey_s: float
    planned_ride_s: float
    expected_ride_s: float


def rides(day: Day) -> tuple[np.ndarray, np.ndarray]:
    """Return by event the share of all rides that end with it, and that begin with it."""
    starts, ends = day.first_event[:-1], day.first_event[1:] - 1
    boards = ~day.is_arrival & ~day.timetable.passing[day.stop]
    boarded, alighted = np.cumsum(boards), np.cumsum(day.counted)
    ending = (boarded - (boarded - boards)[starts][day.train]) * day.counted
    beginning = (alighted[ends][day.train] - alighted) * boards
    return ending / max(ending.sum(), 1), beginning / max(ending.sum(), 1)


def journey_figures(forecast: Forecast) -> JourneyFigures:
    day, late_s = forecast.plan.day, forecast._outcome.mean_s
    starts, ends = day.first_event[:-1], day.first_event[1:] - 1
    ending, beginning = rides(day)
    journey_s = float((day.planned_s[ends] - day.planned_s[starts]).mean())
    ride_s = float((ending - beginning) @ day.planned_s)
    return JourneyFigures(
        punctuality=forecast.punctuality,
        mean_delay_s=forecast.mean_delay_s,
        planned_journey_s=round(journey_s, 6),
        expected_journey_s=journey_s + float(late_s[ends].mean()),
        planned_ride_s=round(ride_s, 6),
        expected_ride_s=ride_s + float(ending @ late_s),
    )


def margins(graph: EventGraph, shift_s: np.ndarray) -> pl.DataFrame:
    """Return a row for each run, dwell and link whose margin has changed."""
    a, day = graph.activities, graph.day
    rows = np.flatnonzero((a.source >= 0) & (shift_s[a.target] != shift_s[a.source]))
    source, target = a.source[rows], a.target[rows]
    numbers, stations = (pl.Series(own, dtype=pl.String) for own in (day.timetable.numbers, day.timetable.stations))
    change_s = shift_s[target] - shift_s[source]
    return pl.DataFrame(
        {
            "kind": pl.Series([kind.label for kind in Kind]).gather(a.kind[rows].astype(np.int64)),
            "from_train": numbers.gather(day.train[source]),
            "to_train": numbers.gather(day.train[target]),
            "from_station": stations.gather(day.station[source]),
            "to_station": stations.gather(day.station[target]),
            "planned_s": day.planned_s[target],
            "slack_before_s": np.round(graph.slack_s[rows], 3),
            "slack_after_s": np.round(graph.slack_s[rows] + change_s, 3),
            "change_s": change_s,
        }
    )


def _meetings(day: Day, time_s: np.ndarray) -> np.ndarray:
    """Mark the runs that begin while an opposing train is between the same two stations."""
    start, end, period_s = day.station[0::2], day.station[1::2], day.timetable.period_s
    enters_s = time_s[0::2] if period_s is None else time_s[0::2] % period_s
    runs = pl.DataFrame(
        {
            "run": np.arange(len(start)),
            "section": section_keys(start, end, len(day.timetable.stations)),
            "is_up": start < end,
            "enters_s": enters_s,
            "leaves_s": enters_s + time_s[1::2] - time_s[0::2],
        }
    )
    if period_s is not None:
        runs = pl.concat([runs, runs.with_columns(pl.col("enters_s", "leaves_s") + period_s)])
    up, down = (
        pl.when(pl.col("is_up") == way).then("leaves_s").otherwise(-np.inf).cum_max().over("section")
        for way in (True, False)
    )
    met = runs.sort("enters_s").filter(pl.when("is_up").then(down).otherwise(up) > pl.col("enters_s") + 1e-3)
    return np.isin(np.arange(len(start)), met["run"].to_numpy())


def new_meetings(day: Day, shift_s: np.ndarray) -> Iterator[Diagnostic]:
    """Where opposing trains never met, the line may be single, and only the planner knows."""
    section = section_keys(day.station[0::2], day.station[1::2], len(day.timetable.stations))
    is_new = _meetings(day, day.planned_s + shift_s) & ~np.isin(section, section[_meetings(day, day.planned_s)])
    if is_new.any():
        runs = 2 * np.flatnonzero(is_new)[np.unique(section[is_new], return_index=True)[1]]
        cause = Text(
            "Opposing trains now meet on {sections} where none did before: {names}.",
            sections=counted(len(runs), "section"),
            names=some(f"{day.station_at(run)} – {day.station_at(run + 1)}" for run in runs.tolist()),
        )
        fix = "If any of these is single track, say so in a tracks file, and retime again with --tracks."
        yield warning("new-meeting", Origin(day.timetable.file), cause, fix)
