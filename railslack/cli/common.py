"""How a command reads its input and how it ends."""

import json
import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import typer

from railslack.cli import status_line
from railslack.cli.options import Output, Reading
from railslack.engine.diagnostics import InputError, trains_lost
from railslack.engine.progress import stage
from railslack.io.files.source import decoded_together, files_read

if TYPE_CHECKING:
    from railslack.cli.terminal import Terminal
    from railslack.engine.delays.model import DelayModel
    from railslack.engine.plan.rules import WorkingRules


def delay_model(path: str | None) -> "DelayModel | None":
    from railslack.io.settings.delays import read_delays

    return None if path is None else read_delays(path)


def working_rules(path: str | None) -> "WorkingRules | None":
    from railslack.io.settings.rules import read_rules

    return None if path is None else read_rules(path)


def read_inputs(
    timetable: str,
    crews: Sequence[str | None],
    reading: Reading,
    *,
    vehicles: Sequence[str] = (),
    rules: str | None = None,
    **more: Any,
) -> tuple[list[Any], Any]:
    """Return the plans, one per crew file and held to the rules, and the delay model. `vehicles` are one per plan."""
    from railslack.io.plans import read_variants

    models: list[Any] = []

    def plans() -> Any:
        options = reading.for_readers() | more
        if models and models[0] is not None:
            options["min_turn_s"] = models[0].defaults.min_turn_s
        given = [crew for crew in crews if crew is not None]
        return read_variants(
            timetable, [*vehicles] or reading.vehicles, given, reading.date, infer_turns=reading.infer_turns, **options
        )

    with decoded_together([timetable, *crews, *vehicles, reading.vehicles, reading.delays], reading.encoding):
        _, limits, read = read_together(
            lambda: models.append(delay_model(reading.delays)), lambda: working_rules(rules), plans
        )
    return [plan.with_rules(limits) for plan in read], models[0]


def running_records(paths: list[str], settings: str | None) -> Any:
    from railslack.io.records.read import read_records

    return read_records(paths, settings)


def read_together(*readers: Callable[[], Any]) -> list[Any]:
    """Run every reader before giving up, so that one pass names the problems of all files."""
    results, failures = [], []
    for read in readers:
        try:
            results.append(read())
        except InputError as failure:
            failures += failure.diagnostics
    if failures:
        plans = [item for result in results for item in (result if isinstance(result, list) else [result])]
        raise InputError(*failures, *(d for plan in plans for d in getattr(plan, "diagnostics", ())))
    return results


@contextmanager
def reporting(as_json: bool, *, is_check: bool = False) -> Iterator[None]:
    """Turn bad input into diagnostics and exit status 1, and show progress, or else the library's notices."""
    logger, handler = logging.getLogger("railslack"), logging.StreamHandler(sys.stderr)
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    token = files_read.set(set())
    try:
        with status_line.showing() as is_shown:
            handler.setLevel(logging.WARNING if is_shown else logging.INFO)
            yield
    except InputError as failure:
        if as_json:
            print(json.dumps({"diagnostics": [asdict(d) for d in failure.diagnostics]}, indent=2))
        else:
            from railslack.cli.terminal import Terminal

            terminal = Terminal(stderr=not is_check)
            terminal.verdict("The input cannot be used.")
            terminal.diagnostics(failure.diagnostics, every=is_check)
        raise typer.Exit(1) from None
    finally:
        logger.removeHandler(handler)
        files_read.reset(token)


def _write(result: Any, output: Output, table: str | None, more: dict[str, Any]) -> None:
    from railslack.io.files.output import whole_files, writing
    from railslack.reports.write import report_writer, table_writer

    writers = {}
    if output.report:
        with writing(output.report):
            writers[output.report] = report_writer(result, output.lang.value, **more)
    if output.table:
        with writing(output.table):
            writers[output.table] = table_writer(
                result, output.table, table if output.table.lower().endswith(".csv") else None, output.lang.value
            )
    with whole_files(*writers) as drafts:
        for (name, write), draft in zip(writers.items(), drafts, strict=True):
            with writing(name):
                write(draft)


def show(
    result: Any,
    output: Output,
    for_people: Callable[["Terminal", Any], None],
    by: Sequence[str] = (),
    along_with: AbstractContextManager[None] | None = None,
    **more: Any,
) -> None:
    """Write the files that were asked for, and then print. `by` names tables for JSON; CSV gets the first.

    `along_with` writes the command's own files, unless those that were asked for fail.
    """
    files = [name for name in (output.report, output.table) if name]
    with along_with or nullcontext():
        if files:
            _write(result, output, by[0] if by else None, more)
    # Results work out much only when asked, so all the text is made before the status line gives way to it.
    with stage("Summing up"):
        if output.as_json:
            summary = result.summary() if hasattr(result, "summary") else result
            extras = {key: part.model_dump(mode="json") for key, part in more.items() if part is not None}
            extras |= {f"by_{name}": json.loads(getattr(result, f"by_{name}").write_json()) for name in by}
            text = json.dumps(summary.model_dump(mode="json") | extras, indent=2)
            status_line.end()
            print(text)
        else:
            from railslack.cli.terminal import Terminal

            terminal = Terminal(caveats=trains_lost(getattr(result, "diagnostics", ())))
            with terminal.held_back(until=status_line.end):
                for_people(terminal, result)
                for name in files:
                    terminal.say()
                    terminal.say(f"The {'report is' if name == output.report else 'tables are'} in {name}")
