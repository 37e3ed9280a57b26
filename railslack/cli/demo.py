"""The demo command."""

import os
import tempfile
from dataclasses import replace
from enum import StrEnum
from typing import Annotated

import typer

from railslack.cli import common as c
from railslack.cli import options as o
from railslack.cli.periodic import replacement
from railslack.cli.plans import compare


class Demo(StrEnum):
    CREW = "crew"
    WORKS = "works"


def demo(
    output: o.Output,
    which: Annotated[Demo, typer.Argument(help="crew compares crew plans; works, replacement timetables.")] = Demo.CREW,
    copy: Annotated[str | None, typer.Option(metavar="FOLDER", help="Also hand over the demo's files.")] = None,
) -> None:
    """Run a study on packaged example files, and write its report."""
    from railslack.io.demo import copy_demo, demo_folder

    with c.reporting(output.as_json):
        copies = copy_demo(which, copy) if copy else []
    if output.report is None and not output.as_json:
        folder = copy or ("." if os.access(".", os.W_OK) else tempfile.mkdtemp())
        output = replace(output, report=os.path.abspath(os.path.join(folder, "railslack-demo.html")))
    file = {path.name: str(path) for path in demo_folder(which).iterdir()}
    options = o.Reading(vehicles=file["vehicles.xml"], delays=file["delays.toml"]), o.Forecasting(), output
    if which is Demo.CREW:
        compare(file["timetable.xml"], [file["crew.xml"], file["crew-cheap.xml"]], *options)
    else:
        replacement(
            file["timetable.xml"],
            [file[f"{name}.toml"] for name in ("slow-zone", "no-connection", "short-turn")],
            *options,
        )
    if copies and not output.as_json:
        print(f"\nThe files are in {copy}: {', '.join(path.name for path in copies)}.")
