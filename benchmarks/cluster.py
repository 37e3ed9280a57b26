"""A year of dates with 100 crew plans as one batch, on a Dask cluster of local processes.

python -m benchmarks.cluster [--days 365] [--crews 100] [--workers 1 2] [--only year throughput]

The year runs on the most workers, is resumed, and has some cases checked against their date computed alone.
Throughput is that of a smaller batch, on each number of workers in turn; give each worker a quiet core.
"""

import argparse
import datetime as dt
import multiprocessing
import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import distributed
import psutil

import railslack as rs
from benchmarks.measure import print_machine
from benchmarks.networks import HOUR, Line, Railway
from railslack.io.formats.own.write import write_shifts

YEAR = [dt.date(2026, 1, 1) + dt.timedelta(day) for day in range(365)]
HOLIDAYS = {(1, 1), (4, 3), (4, 6), (5, 1), (5, 14), (5, 25), (10, 3), (12, 25), (12, 26)}


def _is_working_day(date: dt.date) -> bool:
    return date.weekday() < 5 and (date.month, date.day) not in HOLIDAYS


def _lines() -> list[tuple[Line, rs.Calendar]]:
    """A summer working day has 320 trains with ten stops each, about as many as Bengaluru's Line 2."""
    services = [
        ("Daily", 1200, 5 * HOUR, 54, lambda date: True),
        ("Workday", 1200, 5 * HOUR + 400, 54, _is_working_day),
        ("Shopping", 1800, 7 * HOUR + 800, 28, lambda date: _is_working_day(date) or date.weekday() == 5),
        ("Summer", 1800, 8 * HOUR + 200, 24, lambda date: 6 <= date.month <= 8),
    ]
    return [
        (
            Line(name, ["Hub", *(f"{name} {n}" for n in range(9))], [210] * 9, every_s, first_s, 420, 480, trips),
            rs.Calendar.of_dates(filter(runs, YEAR)),
        )
        for name, every_s, first_s, trips, runs in services
    ]


def write_year(folder: Path, crews: int) -> list[Path]:
    """Write the plan, and return its crew files. These differ in each line's way of working and in their walks."""
    lines = _lines()
    railway, rng = Railway([line for line, _ in lines], {"Hub"}), random.Random(1)
    t, trips = railway.timetable, railway.trips["Hub"]

    def days(name: str) -> rs.Calendar:
        return lines[int(name[0]) - 1][1]  # trains and units start with their line's number

    units = tuple(replace(unit, calendar=days(unit.id)) for unit in railway.circulations)
    rs.write_plan(rs.Plan(replace(t, calendars=list(map(days, t.numbers))), units), folder)
    for variant in range(crews):
        shifts = []
        for number in "1234":
            railway.trips["Hub"] = [trip for trip in trips if trip.unit[0] == number]
            for shift in railway.shifts(cheap=rng.random() < 0.5):
                items = [
                    replace(item, duration_s=item.duration_s - rng.randrange(60)) if isinstance(item, rs.Task) else item
                    for item in shift.items
                ]
                shifts.append(rs.Shift(f"{number}-{shift.id}", tuple(items), calendar=days(number)))
        write_shifts(shifts, folder / f"crew-{variant}.xml")
    return [folder / f"crew-{variant}.xml" for variant in range(crews)]


def _host(workers: int, pipe: Connection) -> None:
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=workers, threads_per_worker=1, silence_logs=50, **options) as own:
        pipe.send(own.scheduler_address)
        pipe.recv()


def _warm_up() -> None:
    demo = rs.demo_folder()
    rs.batch(demo / "timetable.xml", demo / "vehicles.xml", crews=[demo / "crew.xml"], workers=1)


@contextmanager
def cluster(workers: int) -> Iterator[tuple[distributed.Client, psutil.Process]]:
    """The scheduler has a process of its own, so that its memory is not mixed with the batch's."""
    ours, theirs = multiprocessing.Pipe()
    (host := multiprocessing.get_context("spawn").Process(target=_host, args=(workers, theirs))).start()
    theirs.close()
    try:
        with distributed.Client(ours.recv(), set_as_default=False) as client:
            client.run(_warm_up)
            yield client, psutil.Process(host.pid)
    finally:
        ours.send(None)
        host.join()


def _timed(folder: Path, **given: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    result = rs.batch(folder / "timetable.xml", folder / "vehicles.xml", **given)
    if result.failed:
        raise SystemExit(str(next(case for case in result.cases if not case.ok).diagnostics[0]))
    return result, time.perf_counter() - start


def year(folder: Path, crews: list[Path], dates: list[dt.date], workers: int) -> None:
    given = {"crews": crews, "dates": dates, "out": folder / "year.jsonl"}
    with cluster(workers) as (client, scheduler):
        held: dict[int, tuple[float, int]] = {}

        def watch(done: int, total: int) -> None:
            if (tenth := 10 * done // total) not in held:
                tasks = client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
                held[tenth] = scheduler.memory_info().rss / 2**20, tasks

        idle_mib, before_s = scheduler.memory_info().rss / 2**20, sum(scheduler.cpu_times()[:2])
        result, took_s = _timed(folder, scheduler=client.scheduler.address, progress=watch, **given)
        scheduler_s = sum(scheduler.cpu_times()[:2]) - before_s
        jobs = client.run(lambda dask_worker: dask_worker.state.executed_count)
    print(f"{len(result.cases):,} cases from {result.computed:,} forecasts, in {took_s:.0f} s on {workers} workers")
    print(f"Jobs by worker: {sorted(jobs.values())}; the scheduler's CPU time: {scheduler_s:.1f} s")
    print(f"Scheduler, idle {idle_mib:.0f} MiB; by tenth done:", *(f"{mib:.0f}" for mib, _ in held.values()))
    print("Tasks that it holds, by tenth done:", *(tasks for _, tasks in held.values()))
    again, again_s = _timed(folder, **given)
    assert again.resumed == len(result.cases) and again.cases == result.cases
    print(f"Journal: {given['out'].stat().st_size / 2**20:.0f} MiB, resumed in {again_s:.1f} s")
    alone_s = 0.0
    _warm_up()
    for case in (sample := random.Random(1).sample(result.cases, min(12, len(result.cases)))):
        alone, own_s = _timed(folder, crews=[case.crew], dates=[case.date], workers=1)
        assert alone.cases == [case]
        alone_s += own_s / len(sample)
    ratio = alone_s * len(result.cases) / workers / took_s
    print(f"{len(sample)} cases equal their date alone, which takes {alone_s:.2f} s: the batch is {ratio:.0f}× as fast")


def throughput(folder: Path, crews: list[Path], dates: list[dt.date], counts: list[int]) -> None:
    rates = []
    for workers in counts:
        with cluster(workers) as (client, _):
            result, took_s = _timed(folder, crews=crews, dates=dates, scheduler=client.scheduler.address)
        rates.append(result.computed / took_s)
        print(f"{workers} workers: {rates[-1]:.1f} forecasts a second, {rates[-1] / rates[0]:.2f}× the first")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--crews", type=int, default=100)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--only", nargs="+", choices=["year", "throughput"], default=["year", "throughput"])
    asked = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        files = write_year(Path(name), asked.crews)
        if "year" in asked.only:
            year(Path(name), files, YEAR[: asked.days], max(asked.workers))
        if "throughput" in asked.only:
            throughput(Path(name), files[: 6 * max(asked.workers)], YEAR[: asked.days], asked.workers)
