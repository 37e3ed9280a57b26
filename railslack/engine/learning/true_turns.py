"""Follows each unit through its day in the records, and so finds the turns that really ran."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from railslack.engine.learning.records import Records

_LEAST_PRESSED = 20
# Real turns show no sharp minimum, and a few are quicker than any unit can be, through errors of measurement.
_QUICKEST = 0.1


@dataclass(frozen=True, eq=False)
class TrueTurns:
    """Each turn once, however many units made it together. Events are those of the records."""

    arrival: np.ndarray
    departure: np.ndarray
    is_known: np.ndarray  # by event: whether its unit is
    in_two_places: list[str]  # a unit for each of its days that cannot be, and that is left out


def _formations(r: Records) -> np.ndarray:
    """Return each event's formation. A row names the units that leave; an empty one has those of its neighbours."""
    assert r.formation is not None
    run = np.repeat(np.arange(len(r.run_starts) - 1, dtype=np.int32), np.diff(r.run_starts))
    formation = r.formation.copy()
    if not formation.all():
        stated = pl.DataFrame({"run": run, "formation": formation})
        filled = pl.col("formation").replace(0, None).forward_fill().backward_fill().over("run")
        formation = stated.select(filled.fill_null(0)).to_series().to_numpy().copy()
    calls = np.flatnonzero((r.row[1:-1] == r.row[2:]) & (run[1:-1] == run[:-2])) + 1
    formation[calls] = formation[calls - 1]
    return formation


def true_turns(r: Records) -> TrueTurns:
    """Return where a unit arrived with one train and next left the same station with another, on one day."""
    formation = _formations(r)
    first = np.union1d(r.run_starts[:-1], np.flatnonzero(np.diff(formation)) + 1)
    last = np.append(first[1:], len(formation)) - 1
    units = pl.DataFrame(
        [(code, unit) for code, own in enumerate(r.formations) for unit in own],
        schema={"formation": pl.Int32, "unit": pl.String},
        orient="row",
    )
    pieces = {"formation": formation[first], "first": first, "last": last, "day": r.day[first], "train": r.train[first]}
    goes_on = (pl.col("first") == pl.col("last").shift() + 1).fill_null(False)
    legs = (
        pl.DataFrame(pieces | {"from_s": r.planned_s[first], "to_s": r.planned_s[last]})
        .join(units, on="formation")
        .sort("unit", "first")
        # A unit's leg goes on while others are coupled to it or taken off.
        .group_by("unit", "day", "train", leg=(~goes_on).cum_sum())
        .agg(pl.min("first", "from_s"), pl.max("last", "to_s"))
        .sort("unit", "day", "from_s", "first")
        .with_columns(pl.col("unit", "day", "train", "first", "from_s").shift(-1).name.prefix("next_"))
        .filter(pl.col("unit") == pl.col("next_unit"), pl.col("day") == pl.col("next_day"))
    )
    doubtful = legs.filter(pl.col("next_from_s") < pl.col("to_s")).select("unit", "day").unique(maintain_order=True)
    turns = legs.join(doubtful, on=["unit", "day"], how="anti").filter(pl.col("train") != pl.col("next_train"))
    arrival, departure = turns.select("last", "next_first").unique().sort(pl.all()).to_numpy().reshape(-1, 2).T
    is_turn = r.is_arrival[arrival] & ~r.is_arrival[departure] & (r.station[arrival] == r.station[departure])
    return TrueTurns(arrival[is_turn], departure[is_turn], formation > 0, doubtful["unit"].to_list())


def least_turn_s(planned_s: np.ndarray, late_in_s: np.ndarray, late_out_s: np.ndarray) -> float | None:
    """Return the time that all but the quickest tenth of the turns took where the unit came too late to need less.

    Which turns those are depends on the answer, so it is sought from above. None if they are too few.
    """
    took_s = planned_s + late_out_s - late_in_s
    pressed = (took_s > 0) & (took_s < planned_s) & (late_out_s > 0)
    least_s = None
    for _ in range(10):
        if pressed.sum() < _LEAST_PRESSED:
            return None
        before_s, least_s = least_s, float(np.quantile(took_s[pressed], _QUICKEST, method="lower").round())
        if least_s == before_s:
            break
        # Chosen by the arrival alone: choosing by the departure would favour quick turns.
        pressed = (took_s > 0) & (planned_s >= least_s) & (planned_s - late_in_s < least_s)
    return least_s
