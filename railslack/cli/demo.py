"""The demo command."""

from typing import Annotated

import typer

from railslack.cli import common as c
from railslack.cli.plans import compare


def demo(
    copy: Annotated[str | None, typer.Option(metavar="FOLDER", help="Also hand over the demo's files.")] = None,
    as_json: c.AsJson = False,
) -> None:
    """Compare two crew plans on a small regional network."""
    from railslack.io.demo import copy_demo, demo_folder

    with c.reporting(as_json):
        copies = copy_demo("crew", copy) if copy else []
    folder = demo_folder()
    compare(
        str(folder / "timetable.xml"),
        [str(folder / "crew.xml"), str(folder / "crew-cheap.xml")],
        vehicles=str(folder / "vehicles.xml"),
        delays=str(folder / "delays.toml"),
        as_json=as_json,
    )
    if copies and not as_json:
        print(f"\nThe files are in {copy}: {', '.join(path.name for path in copies)}.")
