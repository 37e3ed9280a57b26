"""Every combination of crew plans, dates and delay models for one timetable."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any, Literal

import polars as pl

from railslack.batches.cases import Case, CaseResult, Packed, Shared, evaluate
from railslack.batches.journal import Journal
from railslack.batches.runners import Runner, WorkersLostError, on_cluster, on_cores
from railslack.engine.analyses.check import Summary
from railslack.engine.clock import format_duration
from railslack.engine.diagnostics import NOWHERE, Diagnostic, InputError, Origin, counted, error, in_reading_order, info
from railslack.engine.display import Shown
from railslack.engine.plan.railway import TrackSettings
from railslack.engine.progress import stage
from railslack.engine.propagation.convolution import HORIZON_S
from railslack.engine.propagation.methods import Method, Options
from railslack.engine.propagation.simulation import available_cores
from railslack.engine.text import Sentence, Text
from railslack.io.files.output import refuse_inputs
from railslack.io.files.source import PathLike
from railslack.io.plans import File, as_date

_EARLIER_RELEASES = ("0.1.0",)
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
    computed: int = 0  # the forecasts of this run; dates with the same plan share one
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


def _alike(run: Runner, shared: Shared, waiting: dict[int, Case]) -> list[list[int]]:
    """Group the cases that differ only in a date, and have the same plan on it. Groups are in order of date."""
    crews = list(dict.fromkeys(case.crew for case in waiting.values()))
    kinds: dict[Packed | None, dict[dt.date | None, int]] = {crew: {} for crew in crews}
    if len({case.date for case in waiting.values()}) > 1:
        with stage(Text("Finding the days with the same plan")) as advance:
            for done, (index, own) in enumerate(run(Shared.kinds_of_day, crews), start=1):
                kinds[crews[index]] = {} if isinstance(own, BaseException) else own
                advance(done, len(crews))
    groups: dict[object, list[int]] = {}
    for index, case in waiting.items():
        groups.setdefault((kinds[case.crew].get(case.date, case.date), case.crew, case.delays), []).append(index)
    return list(groups.values())


def _computed(run: Runner, shared: Shared, waiting: dict[int, Case], cores: int) -> Iterator[dict[int, CaseResult]]:
    """Yield, forecast by forecast, the results of the cases that it stands for."""
    groups = _alike(run, shared, waiting)
    cases = [waiting[group[0]] for group in groups]
    for at, own in run(partial(evaluate, threads=max(cores // len(cases), 1)), cases):
        result = cases[at].crashed(own) if isinstance(own, BaseException) else own
        yield {index: result._on(waiting[index].date) for index in groups[at]}


def _outdated(journal: Journal, shared: Shared, waiting: dict[int, Case]) -> Iterator[Diagnostic]:
    for version in _EARLIER_RELEASES if journal.done else ():
        if count := sum(case.key(shared, version) in journal.done for case in waiting.values()):
            cause = Text(
                "Version {version} wrote {cases} here. Results have been corrected since, so those are computed again.",
                version=version,
                cases=counted(count, "case"),
            )
            yield info("batch-of-earlier-version", Origin(str(journal.path)), cause, "The old lines stay in the file.")


def _given_up(patience_s: float, out: PathLike | None) -> Diagnostic:
    cause = Text(
        "The cluster has had no worker for {time}, so the batch gave up on the cases that were not finished.",
        time=format_duration(patience_s),
    )
    fix = Text("Start workers and run the batch again. With --out, it would have resumed.")
    if out is not None:
        fix = Text("Start workers and run the same command. It resumes from the cases kept in {file}.", file=str(out))
    return error("workers-lost", NOWHERE, cause, fix)


def batch(
    timetable: File,
    vehicles: File | None = None,
    *,
    crews: Sequence[File] = (),
    dates: Sequence[dt.date | str] = (),
    delays: Sequence[File] = (),
    out: PathLike | None = None,
    scheduler: str | None = None,
    patience_s: float = 60,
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

    Dates with the same plan are computed once.

    Args:
        timetable, vehicles: The files that all cases share.
        crews, delays: Crew files and delay files.
        dates: Operating days, as dates or as YYYY-MM-DD. By default the busiest.
        out: A journal. Each result is added at once, and those already there are not computed again.
        scheduler: The address of a Dask cluster to run on, instead of this machine.
        patience_s: How long to wait while the cluster has no worker, in seconds. Then the unfinished cases fail.
        workers: How many of this machine's cores to use; by default all.
        reading: Further keywords of `read_plan`.
        progress: Is called with the cases done and their number.
        method, samples, seed, step_s, horizon_s, punctual_under_s: As in `forecast`; times are in seconds.
        threads: Has no effect, since the cases share the cores that `workers` allows.

    Returns:
        The `verdict` and its `outcome`, the numbers `failed` and `resumed`, the forecasts `computed`, and the `cases`,
        also as a `table`.

    Raises:
        InputError: A shared file cannot be opened, the journal cannot be used, or the cluster cannot be reached.
        ValueError: An option is out of range.

    >>> import railslack as rs
    >>> demo = rs.demo_folder()
    >>> rs.batch(demo / "timetable.xml", crews=[demo / "crew.xml", "missing.xml"], workers=1, samples=200).verdict
    '1 of 2 cases forecast; 1 failed.'
    """
    if not patience_s > 0:
        raise ValueError("The time to wait for a worker must be above zero.")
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
    days = [as_date(date) for date in dates]
    distinct = list(filter(None, dict.fromkeys(days)))
    shared = Shared(Packed.of(timetable), Packed.of(vehicles) if vehicles else None, reading, options, distinct)
    common = [file for file in (shared.timetable, shared.vehicles, *reading.values()) if isinstance(file, Packed)]
    if missing := [d for file in common for d in file.failure]:
        raise InputError(*missing)
    rosters, models = [Packed.of(file) for file in crews], [Packed.of(file) for file in delays]
    axes: list[list[Any]] = [days, rosters, models]
    cases = [Case(*parts) for parts in product(*(axis or [None] for axis in axes))]
    keys = [case.key(shared) for case in cases]
    journal = None
    if out is not None:
        refuse_inputs([out], [file.name for file in (*common, *rosters, *models)])
        journal = Journal(out)
    results = {index: journal.done[key] for index, key in enumerate(keys) if journal and key in journal.done}
    resumed, computed = len(results), 0
    if waiting := {index: case for index, case in enumerate(cases) if index not in results}:
        cores = 1 if scheduler else workers or available_cores()
        with (
            stage(Text("Forecasting {cases}", cases=counted(len(cases), "case"))) as advance,
            on_cluster(shared, scheduler, patience_s) if scheduler else on_cores(shared, cores) as run,
            suppress(WorkersLostError),
        ):
            advance(resumed, len(cases))  # `progress` hears only of cases that have just been done
            for alike in _computed(run, shared, waiting, cores):
                computed += 1
                if journal:
                    journal.add((keys[index], result) for index, result in alike.items())
                for index, result in alike.items():
                    results[index] = result
                    if progress:
                        progress(len(results), len(cases))
                advance(len(results), len(cases))
    found = [*journal.diagnostics, *_outdated(journal, shared, waiting)] if journal else []
    if len(results) < len(cases):
        found.append(lost := _given_up(patience_s, out))
        results |= {at: case.result(ok=False, diagnostics=[lost]) for at, case in waiting.items() if at not in results}
    failed = sum(not result.ok for result in results.values())
    outcome, verdict = _verdict(len(cases), failed, resumed)
    return Batch(
        verdict=verdict,
        outcome=outcome,
        failed=failed,
        resumed=resumed,
        computed=computed,
        cases=[results[index] for index in range(len(cases))],
        diagnostics=in_reading_order(found),
    )
