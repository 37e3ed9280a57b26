"""Backtests on real records: the model against the histograms, with the 95 % interval of its lead.

python -m benchmarks.backtests DATA [--half-life DAYS] [--only WORD]

DATA is the folder with norwich/2018-06_to_11.csv, records/norwich-2022-24.csv.gz and records/renfe-2026.csv.gz.
"""

import argparse
import datetime as dt
from pathlib import Path
from typing import NamedTuple

import numpy as np

import railslack as rs
from railslack.results import Backtest, Lead, Records


class Case(NamedTuple):
    name: str
    file: str
    splits: tuple[str, ...]
    spans: tuple[tuple[str, str], ...] = (("0001-01-01", "9999-12-31"),)  # first and last day
    weekdays: int = 7  # so many, from Monday on


_NORWICH, _YEAR = "records/norwich-2022-24.csv.gz", ("2023-06-03", "2024-05-31")
_SPLITS_2018 = ("2018-07-15", "2018-08-15", "2018-09-01", "2018-10-01", "2018-11-01")
CASES = (
    Case("Norwich 2018", "norwich/2018-06_to_11.csv", _SPLITS_2018),
    Case("Norwich 2023-24, weekdays", _NORWICH, ("2024-03-01",), (_YEAR,), 5),
    Case("Norwich, new timetable, weekdays", _NORWICH, ("2024-06-03",), (_YEAR, ("2024-06-03", "9999-12-31")), 5),
    Case("Renfe, Monday to Thursday", "records/renfe-2026.csv.gz", ("2026-06-01",), (("2026-04-07", "2026-06-30"),), 4),
)


def records_of(case: Case, data: Path) -> Records:
    records = rs.read_records(data / case.file)
    spans = [[dt.date.fromisoformat(day).toordinal() for day in span] for span in case.spans]
    within = np.any([(first <= records.day) & (records.day <= last) for first, last in spans], axis=0)
    return records.only(within & ((records.day - 1) % 7 < case.weekdays), "another day")


def _against(score_s: dict[str, float], lead: Lead) -> str:
    between = "" if lead.low_s is None else f" ({lead.low_s:+.1f} to {lead.high_s:+.1f}, blocks of {lead.block_days})"
    return f"    {lead.baseline} {score_s[lead.baseline]:.1f} s: lead {lead.lead_s:+.1f} s{between}, {lead.outcome}"


def print_result(result: Backtest) -> None:
    s = result.summary()
    parts = [("with a history", s.arrivals, s.score_s, s.leads, s.forecast, s.after)] if s.score_s else []
    if own := s.unseen:
        parts.append(("unseen", own.arrivals, own.score_s, own.leads, own.forecast, own.observed))
    for title, arrivals, score_s, leads, forecast, observed in parts:
        print(
            f"  {arrivals:,} {title}: model {score_s['model']:.1f} s; forecast {forecast.mean_delay_s:.0f} s and "
            f"{forecast.punctuality:.1%}, observed {observed.mean_delay_s:.0f} s and {observed.punctuality:.1%}"
        )
        print(*(_against(score_s, lead) for lead in leads), sep="\n")
    for days in s.whole_days:
        scale, unit = (100, "points") if days.figure == "punctuality" else (1, "s")
        print(
            f"  {days.days} days, {days.figure}: spread {scale * days.forecast_spread:.1f} {unit}, observed "
            f"{scale * (days.observed_spread or 0):.1f}; {days.inside:.0%} in the central 80 %; CRPS "
            f"{scale * days.crps:.2f}, earlier days {scale * days.earlier_crps:.2f}, {days.outcome}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--half-life", type=float, metavar="DAYS")
    parser.add_argument("--only", default="", metavar="WORD", help="Only the cases with this in their name.")
    arguments = parser.parse_args()
    cases = [case for case in CASES if arguments.only.lower() in case.name.lower()]
    if not cases:
        parser.error(f"The cases are: {'; '.join(case.name for case in CASES)}.")
    for case in cases:
        records = records_of(case, arguments.data)
        for split in case.splits:
            print(f"{case.name}, split {split}", flush=True)
            print_result(rs.backtest(records, split, half_life_days=arguments.half_life))


if __name__ == "__main__":
    main()
