"""The `railslack` command."""

import errno
import gc
import os
import sys
from contextlib import suppress
from typing import Annotated

import typer

import railslack
from railslack.cli import (
    batch,
    capacity,
    demo,
    improve,
    inspection,
    learning,
    periodic,
    plans,
    retime,
    serve,
    standby,
    tracks,
)
from railslack.cli.options import Command, with_groups
from railslack.engine.collector import collect_seldom
from railslack.engine.diagnostics import Origin, error

_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EIO, getattr(errno, "EDQUOT", errno.ENOSPC))

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(asked: bool) -> None:
    if asked:
        print(f"railslack {railslack.__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    """How stable a railway plan is, before it runs. Start with `railslack demo`."""


for command in (
    demo.demo,
    inspection.inspect,
    plans.check,
    plans.forecast,
    plans.compare,
    tracks.tracks,
    periodic.stability,
    periodic.replacement,
    learning.fit,
    learning.backtest,
    improve.improve,
    retime.retime,
    standby.standby,
    plans.convert,
    batch.batch,
    serve.serve,
):
    app.command()(with_groups(command))
app.add_typer(capacity.app, name="capacity")
for registered in (*app.registered_commands, *capacity.app.registered_commands):
    registered.cls = Command


def _say_disk_is_full(problem: OSError) -> None:
    cause = f"The output cannot be written: {problem.strerror}."
    found = error("unwritable-file", Origin(problem.filename or "stdout"), cause, "Free some space, and run it again.")
    # Python would try once more at its exit to write what is left.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    with suppress(OSError):
        print(found, file=sys.stderr, flush=True)


def run() -> None:
    """The process's entry point."""
    collect_seldom()
    try:
        try:
            app(prog_name="railslack")
        finally:
            sys.stdout.flush()
    except OSError as problem:
        if problem.errno not in _NO_ROOM:
            raise
        _say_disk_is_full(problem)
        sys.exit(1)
    finally:
        gc.freeze()
