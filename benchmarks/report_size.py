"""The size of the report for two crew plans on a national day.  python -m benchmarks.report_size"""

import tempfile
from pathlib import Path

import railslack as rs
from benchmarks.networks import national

if __name__ == "__main__":
    railway = national()
    result = rs.compare([railway.plan(), railway.plan(cheap=True)], rs.read_delays(rs.demo_folder() / "delays.toml"))
    with tempfile.TemporaryDirectory() as folder:
        for name, own in (("forecast", result.forecasts[0]), ("comparison", result)):
            rs.write_report(own, path := Path(folder) / "report.html")
            print(f"{name}: {path.stat().st_size / 1e6:.1f} MB")
