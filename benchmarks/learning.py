"""Reading and fitting five million rows, beside polars reading the same file.

python -m benchmarks.learning
"""

import tempfile
from pathlib import Path

import railslack as rs
from benchmarks.measure import print_machine, process
from benchmarks.networks import national
from benchmarks.records import simulated_delays_s, write_records
from railslack.engine.delays.model import assumed_delays

if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        folder, plan = Path(name), national(2700).plan()
        days = -(-5_000_000 // len(plan.timetable.station))
        records = folder / "records.csv"
        timetable, vehicles, crew = rs.write_plan(plan, folder)
        write_records(plan, simulated_delays_s(plan, assumed_delays(), days, seed=1), records)
        print(f"{days * len(plan.timetable.station):,} rows on {days} days, {records.stat().st_size / 1e6:.0f} MB")
        del plan
        peer_s = min(process(["-c", f"import polars; polars.read_csv({str(records)!r})"])[0] for _ in range(3))
        print(f"polars reads it in {peer_s:.1f} s")
        fit = ["-m", "railslack", "fit", records, "--out", folder / "delays.toml"]
        for title, arguments in (
            ("read", ["-c", f"import railslack; railslack.read_records({str(records)!r})"]),
            ("read and fit, with the plan", [*fit, "--timetable", timetable, "--vehicles", vehicles, "--crew", crew]),
            ("read and fit, records alone", fit),
        ):
            time_s, memory_gib = process(arguments)
            print(f"{title}: {time_s:.1f} s, {time_s / peer_s:.0f} times polars, {memory_gib:.2f} GiB")
