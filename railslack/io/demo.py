"""The example files that ship in the package."""

import shutil
from pathlib import Path

from railslack.engine.diagnostics import InputError, Origin, error
from railslack.io.files.output import whole_files
from railslack.io.files.source import PathLike


def demo_folder(name: str = "crew") -> Path:
    """Say where the example files that ship in the package are.

    Args:
        name: "crew" for a day's timetable with two crew plans, or "works" for a periodic one with measures.
            "workbooks" has a planner's timetable and roster, and "weekend" a dated timetable with a closure.

    Returns:
        The folder. It belongs to the package, so copy a file before changing it.

    >>> import railslack as rs
    >>> (rs.demo_folder("works") / "timetable.xml").is_file()
    True
    """
    return Path(__file__).parent.parent / "demo" / name


def copy_demo(name: str, folder: PathLike) -> list[Path]:
    originals = sorted(demo_folder(name).iterdir())
    copies = [Path(folder, original.name) for original in originals]
    for original, copy in zip(originals, copies, strict=True):
        if copy.is_file() and copy.read_bytes() != original.read_bytes():
            cause = "A different file of this name is already there."
            raise InputError(error("unwritable-file", Origin(str(copy)), cause, "Choose another folder."))
    with whole_files(*copies, inputs=originals) as drafts:
        for original, draft in zip(originals, drafts, strict=True):
            shutil.copyfile(original, draft)
    return copies
