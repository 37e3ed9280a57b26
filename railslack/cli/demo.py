"""The demo command."""

from enum import StrEnum
from typing import Annotated

import typer

from railslack.cli import common as c
from railslack.cli.periodic import replacement
from railslack.cli.plans import compare


class Demo(StrEnum):
    CREW = "crew"
    WORKS = "works"


def demo(
    which: Annotated[Demo, typer.Argument(help="crew compares crew plans; works, replacement timetables.")] = Demo.CREW,
    copy: Annotated[str | None, typer.Option(metavar="FOLDER", help="Also hand over the demo's files.")] = None,
    as_json: c.AsJson = False,
) -> None:
    """Run a study on packaged example files."""
    from railslack.io.demo import copy_demo, demo_folder

    with c.reporting(as_json):
        copies = copy_demo(which, copy) if copy else []
    file = {path.name: str(path) for path in demo_folder(which).iterdir()}
    timetable, vehicles, delays = file["timetable.xml"], file["vehicles.xml"], file["delays.toml"]
    if which is Demo.CREW:
        compare(timetable, [file["crew.xml"], file["crew-cheap.xml"]], vehicles, delays=delays, as_json=as_json)
    else:
        variants = [file[f"{name}.toml"] for name in ("slow-zone", "no-connection", "short-turn")]
        replacement(timetable, variants, vehicles, delays=delays, as_json=as_json)
    if copies and not as_json:
        print(f"\nThe files are in {copy}: {', '.join(path.name for path in copies)}.")
