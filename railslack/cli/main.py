"""The `railslack` command."""

import gc
from typing import Annotated

import typer

import railslack
from railslack.cli import batch, capacity, demo, improve, learning, periodic, plans, serve
from railslack.cli.options import with_groups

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
    plans.check,
    plans.forecast,
    plans.compare,
    periodic.stability,
    periodic.replacement,
    learning.fit,
    learning.backtest,
    improve.improve,
    plans.convert,
    batch.batch,
    serve.serve,
):
    app.command()(with_groups(command))
app.add_typer(capacity.app, name="capacity")


def run() -> None:
    """The process's entry point."""
    # Importing and reading make millions of objects and hardly any cycles, so collecting often only costs time.
    gc.set_threshold(500_000, 10, 10)
    try:
        app(prog_name="railslack")
    finally:
        gc.freeze()
