"""How well a fitted model foretells trains that have not run: python -m benchmarks.new_timetables DATA"""

import datetime as dt
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import railslack as rs
from railslack.engine.learning.observations import Observations, observe
from railslack.engine.learning.records import Records


def between(records: Records, first: str, last: str, weekdays: int = 5) -> Records:
    start, end = (dt.date.fromisoformat(own).toordinal() for own in (first, last))
    return records.only(
        (records.day >= start) & (records.day <= end) & ((records.day - 1) % 7 < weekdays), "other days"
    )


def _means_s(seen: Observations, events: np.ndarray, foretold_s: np.ndarray) -> tuple[float, float]:
    days, (real_s,) = seen.statistics()
    return tuple(float(np.average(own_s, weights=days[events])) for own_s in (real_s[events], foretold_s))


def by_ends_only(fit: rs.results.Fit) -> tuple[float, float]:
    """Return the real and the foretold final delay of the trains with five stops or more, under new numbers."""
    day = fit.forecast.plan.day
    t, is_long = day.timetable, np.diff(day.timetable.first_stop) >= 5
    ends = t.with_stops(t.is_first | t.is_last).only(is_long)
    plan = rs.Plan(replace(ends, numbers=[f"new {number}" for number in ends.numbers]))
    foretold_s = rs.forecast(plan, fit.delays)._outcome.mean_s[1::2]
    return _means_s(fit._observations, (day.first_event[1:] - 1)[is_long], foretold_s)


def on_new_runs(fit: rs.results.Fit, later: Records) -> tuple[float, float]:
    """The same for the arrivals at and beyond runs that the fit has not seen."""
    seen, old = observe(later), fit.forecast.plan.day
    day, known = seen.plan.day, {(old.station_at(e), old.station_at(e + 1)) for e in range(0, old.events, 2)}
    is_new = [e % 2 and (day.station_at(e - 1), day.station_at(e)) not in known for e in range(day.events)]
    so_far = np.cumsum(is_new)
    events = np.flatnonzero((so_far > so_far[day.first_event[:-1]][day.train]) & day.counted)
    return _means_s(seen, events, rs.forecast(seen.plan, fit.delays)._outcome.mean_s[events])


def main(data: Path) -> None:
    line = "{}: really {:.0f} s, foretold {:.0f} s"
    norwich = rs.read_records(data / "records/norwich-2022-24.csv.gz")
    fit = rs.fit(between(norwich, "2023-06-03", "2024-05-31"))
    print(line.format("Norwich, by their ends only", *by_ends_only(fit)))
    print(line.format("Norwich, new runs", *on_new_runs(fit, between(norwich, "2024-06-03", "2025-05-31"))))
    renfe = between(rs.read_records(data / "records/renfe-2026.csv.gz"), "2026-04-07", "2026-06-30", 4)
    for half in (0, 1):
        is_learnt = renfe.train % 2 == half
        fit, others = rs.fit(renfe.only(is_learnt, "held out")), renfe.only(~is_learnt, "learnt")
        print(line.format("Renfe, new runs of the other half of the trains", *on_new_runs(fit, others)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
