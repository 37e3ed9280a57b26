"""The demo command."""

import json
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
from railslack.cli.terminal import Terminal


class Demo(StrEnum):
    CREW = "crew"
    WORKS = "works"
    WORKBOOKS = "workbooks"
    WEEKEND = "weekend"


_WHICH = "crew compares crew plans; works, replacement timetables. workbooks and weekend hand over a tutorial's files."


def demo(
    output: o.Output,
    which: Annotated[Demo, typer.Argument(help=_WHICH)] = Demo.CREW,
    copy: Annotated[str | None, typer.Option(metavar="FOLDER", help="Hand over the demo's files there.")] = None,
) -> None:
    """Run a study on packaged example files, and write its report."""
    from railslack.io.demo import copy_demo, demo_folder

    if which in (Demo.WORKBOOKS, Demo.WEEKEND):
        _hand_over(which, copy or which.value, output)
        return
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


def _hand_over(which: Demo, folder: str, output: o.Output) -> None:
    """A tutorial's reader runs the study."""
    from railslack.io.demo import copy_demo

    if output.report or output.table:
        raise typer.BadParameter(f"demo {which} only hands over files, so it has no report or table.")
    with c.reporting(output.as_json):
        copies = copy_demo(which, folder)
    if output.as_json:
        print(json.dumps({"files": [str(path) for path in copies]}))
    else:
        Terminal().say(f"The files are in {folder}: {', '.join(path.name for path in copies)}.")
