"""Writes files whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from railslack.engine.diagnostics import InputError, Origin, error
from railslack.engine.progress import Advance, stage
from railslack.engine.text import Text
from railslack.io.files.source import PathLike, files_read


def writing(target: PathLike) -> AbstractContextManager[Advance]:
    return stage(Text("Writing {file}", file=Path(target).name or os.fspath(target)))


def refuse_inputs(targets: Iterable[PathLike], inputs: Iterable[PathLike | None]) -> None:
    # A file within an archive is named by the archive's path and its own.
    paths = [Path(path) for path in {*inputs, *(files_read.get() or ())} if path is not None]
    sources = [outer for path in paths for outer in (path, *path.parents) if outer.is_file()]
    for target in targets:
        if os.path.exists(target) and any(os.path.samefile(target, path) for path in sources):
            cause = "The output would replace a file that was read."
            raise InputError(error("output-is-input", Origin(os.fspath(target)), cause, "Choose another name."))


@contextmanager
def whole_files(*targets: PathLike, inputs: Iterable[PathLike | None] = ()) -> Iterator[list[Path]]:
    """Yield paths to write to. They take the targets' places only when all are complete."""
    refuse_inputs(targets, inputs)
    paths = [Path(target) for target in targets]
    drafts = [path.parent / f".{path.name}.{secrets.token_hex(4)}.part" for path in paths]
    try:
        for path in paths:
            if path.exists() and not path.is_file():
                raise OSError(0, Text("it is a folder or a device"))
            path.parent.mkdir(parents=True, exist_ok=True)
        yield drafts
        for draft in drafts:
            # Some file systems say that they are full only when the data really goes to disk.
            with draft.open("ab") as file:
                os.fsync(file.fileno())
        for draft, path in zip(drafts, paths, strict=True):
            draft.replace(path)
    except OSError as problem:
        cause = Text("The file cannot be written: {problem}.", problem=problem.strerror or problem)
        fix = "Check the folder, its permissions and the free space."
        raise InputError(error("unwritable-file", Origin(os.fspath(paths[0])), cause, fix)) from None
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()
