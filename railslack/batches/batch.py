"""Every combination of crew plans, dates and delay models for one timetable."""

import datetime as dt
from collections.abc import Callable, Sequence
from contextlib import closing
from itertools import product
from typing import Any, Literal

import polars as pl

from railslack.batches.cases import Case, CaseResult, Packed, Shared
from railslack.batches.journal import Journal
from railslack.batches.runners import on_cluster, on_cores
from railslack.engine.analyses.check import Summary
from railslack.engine.diagnostics import Diagnostic, InputError, counted, in_reading_order
from railslack.engine.display import Shown
from railslack.engine.plan.railway import TrackSettings
from railslack.engine.progress import stage
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Method, Options
from railslack.engine.text import Sentence, Text
from railslack.io.files.output import refuse_inputs
from railslack.io.files.source import PathLike
from railslack.io.plans import File, as_date

BatchOutcome = Literal["complete", "some_failed", "all_failed"]


class _NotGiven(int):
    """Marks a default. A journal's keys hold a default as 6 but a given value as 6.0, so the two must be told apart."""


_STEP_S, _PUNCTUAL_UNDER_S = _NotGiven(6), _NotGiven(360)


class Batch(Summary, Shown):
    """The forecasts of every combination of date, crew plan and delay model."""

    verdict: Sentence
    outcome: BatchOutcome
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


def _verdict(cases: int, failed: int, resumed: int) -> tuple[BatchOutcome, Text]:
    outcome: BatchOutcome = "all_failed" if failed == cases else "some_failed" if failed else "complete"
    return outcome, Text(
        "{done:,} of {cases} forecast{resumed}{failed}.",
        done=cases - failed,
        cases=counted(cases, "case"),
        resumed=Text(", {count:,} of them in an earlier run", count=resumed) if resumed else "",
        failed=Text("; {count:,} failed", count=failed) if failed else "",
    )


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
    method: Method = "auto",
    samples: int | None = None,
    seed: int = 0,
    step_s: float = _STEP_S,
    horizon_s: float = HORIZON_S,
    punctual_under_s: float = _PUNCTUAL_UNDER_S,
    threads: int | None = None,
) -> Batch:
    """Forecast every combination of crew plans, dates and delay models. A case that fails does not stop the others.

    Args:
        timetable, vehicles: The files that all cases share.
        crews, delays: Crew files and delay files.
        dates: Operating days, as dates or as YYYY-MM-DD. By default the busiest.
        out: A journal. Each result is added at once, and those already there are not computed again.
        scheduler: The address of a Dask cluster to run on, instead of this machine.
        workers: How many of this machine's cores to use; by default all.
        reading: Further keywords of `read_plan`.
        progress: Is called with the cases done and their number.
        method, samples, seed, step_s, horizon_s, punctual_under_s: As in `forecast`; times are in seconds.
        threads: Has no effect, since the cases share the cores that `workers` allows.

    Returns:
        The `verdict` and its `outcome`, the numbers `failed` and `resumed`, and the `cases`, also as a `table`.

    Raises:
        InputError: A shared file cannot be opened, the journal cannot be used, or the cluster cannot be reached.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> rs.batch(demo / "timetable.xml", crews=[demo / "crew.xml", "missing.xml"], workers=1, samples=200).verdict
    '1 of 2 cases forecast; 1 failed.'
    """
    times = {"step_s": step_s, "punctual_under_s": punctual_under_s}
    given = {key: value for key, value in times.items() if not isinstance(value, _NotGiven)}
    options = Options(
        method=method, samples=samples, seed=seed, horizon_s=horizon_s, threads=threads, **given
    ).model_dump(exclude={"threads"})
    reading = {
        key: Packed.of(value)
        if key in ("columns", "variant_of", "tracks") and value and not isinstance(value, TrackSettings)
        else value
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
        with stage(Text("Forecasting {cases}", cases=counted(len(cases), "case"))) as advance, closing(runner):
            advance(resumed, len(cases))  # `progress` hears only of cases that have just been done
            for index, result in runner:
                results[index] = result
                if journal:
                    journal.add(keys[index], result)
                advance(len(results), len(cases))
                if progress:
                    progress(len(results), len(cases))
    failed = sum(not result.ok for result in results.values())
    outcome, verdict = _verdict(len(cases), failed, resumed)
    return Batch(
        verdict=verdict,
        outcome=outcome,
        failed=failed,
        resumed=resumed,
        cases=[results[index] for index in range(len(cases))],
        diagnostics=in_reading_order(journal.diagnostics if journal else ()),
    )
