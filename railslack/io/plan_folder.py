"""Hands a new plan over in a folder, where files of an earlier one may lie."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from railslack.engine.delays.model import DelayModel
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, error, warning
from railslack.engine.plan.plan import Plan
from railslack.engine.plan.unroll import unroll
from railslack.engine.text import Text
from railslack.io.convert import Form, what_is_lost, write_plan
from railslack.io.files.output import refuse_inputs, whole_files
from railslack.io.variants import FILE_OF_FORM, on_its_day_only

_PARTS = {"xml": ("vehicles", "crew"), "csv": ("vehicles", "crew", "connections", "headways")}


@dataclass(frozen=True)
class Draft:
    files: dict[Path, Path]  # each file to be, and where it waits
    diagnostics: list[Diagnostic]

    @contextmanager
    def handed_over(self) -> Iterator[None]:
        """The files take their places only if the block succeeds, so that it can write others that go with them."""
        with whole_files(*self.files) as drafts:
            for waiting, draft in zip(self.files.values(), drafts, strict=True):
                shutil.copyfile(waiting, draft)
            yield


@contextmanager
def drafted(plan: Plan, folder: str, form: Form, delays: DelayModel | None) -> Iterator[Draft]:
    """Write the plan aside. This refuses what cannot go into the folder, and leaves that untouched."""
    nearest = next(path for path in (Path(folder), *Path(folder).absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(nearest) or not os.access(nearest, os.W_OK):
        refuse_inputs([folder], plan.files)
        cause = Text("'{name}' is not a folder that can be written to.", name=os.fspath(nearest))
        raise InputError(error("unwritable-file", Origin(folder), cause, "Choose another name."))
    found = []
    if form in ("railml", "gtfs") and plan.timetable.period_s is not None:
        plan = on_its_day_only(unroll(plan))
        cause = Text("The {form} form holds no period, so it gets the day that was rated.", form=form)
        found.append(warning("not-converted", Origin(folder), cause, "Write xml to keep the period."))
    with TemporaryDirectory() as scratch:
        made = write_plan(plan, Path(scratch, FILE_OF_FORM.get(form, "")), form, delays)
        files = {Path(folder, path.name): path for path in made}
        refuse_inputs(files, plan.files)
        yield Draft(files, [*found, *what_is_lost(plan, form), *_left_over(folder, form, set(files))])


def _left_over(folder: str, form: Form, written: set[Path]) -> Iterator[Diagnostic]:
    for path in (Path(folder, f"{part}.{form}") for part in _PARTS.get(form, ())):
        if path not in written and os.path.exists(path):
            cause = "This file was there before and is not part of the new plan, but would be read with the folder."
            yield warning("file-left-over", Origin(os.fspath(path)), cause, "Remove it, or choose an empty folder.")
