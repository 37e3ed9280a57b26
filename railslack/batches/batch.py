"""Every combination of crew plans, dates and delay models for one timetable."""

import datetime as dt
from collections.abc import Callable, Sequence
from contextlib import closing
from itertools import product
from typing import Any

import polars as pl

from railslack.batches.cases import Case, CaseResult, Packed, Shared
from railslack.batches.journal import Journal
from railslack.batches.runners import on_cluster, on_cores
from railslack.engine.analyses.check import Summary
from railslack.engine.diagnostics import Diagnostic, InputError, counted, in_reading_order
from railslack.engine.display import Shown
from railslack.engine.propagation.methods import Options
from railslack.io.files.output import refuse_inputs
from railslack.io.files.source import PathLike
from railslack.io.plans import File, as_date


class Batch(Summary, Shown):
    verdict: str
    failed: int
    resumed: int
    cases: list[CaseResult]  # by date, then crew plan, then delay model
    diagnostics: list[Diagnostic]  # about the batch; each case has its own

    @property
    def table(self) -> pl.DataFrame:
        rows = [
            case.model_dump(exclude={"diagnostics"}) | {"error": None if case.ok else str(case.diagnostics[0])}
            for case in self.cases
        ]
        return pl.DataFrame(rows, infer_schema_length=None)


def batch(
    timetable: File,
    vehicles: File | None = None,
    *,
    crews: Sequence[File] = (),
    dates: Sequence[dt.date | str] = (),
    delays: Sequence[File] = (),
    out: PathLike | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    reading: dict[str, Any] | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Batch:
    """Forecast every combination, on this machine's cores or on the Dask cluster at `scheduler`.

    Each result is added to `out` at once, and those already there are not computed again. `reading` holds further
    keywords of `read_plan`, and `options` those of `forecast`. `progress` is told how many of all cases are done.
    """
    options = Options(**options).model_dump(exclude={"threads"})
    reading = {
        key: Packed.of(value) if key in ("columns", "variant_of") and value else value
        for key, value in (reading or {}).items()
    }
    shared = Shared(Packed.of(timetable), Packed.of(vehicles) if vehicles else None, reading, options)
    common = [file for file in (shared.timetable, shared.vehicles, *reading.values()) if isinstance(file, Packed)]
    if missing := [d for file in common for d in file.failure]:
        raise InputError(*missing)
    rosters, models = [Packed.of(file) for file in crews], [Packed.of(file) for file in delays]
    axes: list[list[Any]] = [[as_date(date) for date in dates], rosters, models]
    cases = [Case(*parts) for parts in product(*(axis or [None] for axis in axes))]
    keys = [case.key(shared) for case in cases]
    journal = None
    if out is not None:
        refuse_inputs([out], [file.name for file in (*common, *rosters, *models)])
        journal = Journal(out)
    results = {index: journal.done[key] for index, key in enumerate(keys) if journal and key in journal.done}
    resumed = len(results)
    if waiting := {index: case for index, case in enumerate(cases) if index not in results}:
        runner = on_cluster(shared, waiting, scheduler) if scheduler else on_cores(shared, waiting, workers)
        with closing(runner):
            for index, result in runner:
                results[index] = result
                if journal:
                    journal.add(keys[index], result)
                if progress:
                    progress(len(results), len(cases))
    failed = sum(not result.ok for result in results.values())
    verdict = f"{len(cases) - failed:,} of {counted(len(cases), 'case')} forecast"
    verdict += f", {resumed:,} of them in an earlier run" if resumed else ""
    verdict += f"; {failed:,} failed." if failed else "."
    return Batch(
        verdict=verdict,
        failed=failed,
        resumed=resumed,
        cases=[results[index] for index in range(len(cases))],
        diagnostics=in_reading_order(journal.diagnostics if journal else ()),
    )
