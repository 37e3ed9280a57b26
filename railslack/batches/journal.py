"""The file that a batch writes as it goes, one JSON object to a line, and resumes from."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from railslack.batches.cases import CaseResult
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, error, warning
from railslack.engine.text import Text
from railslack.io.files.source import PathLike

_HEADER = b'{"format": "railslack batch", "version": 1}\n'


class Journal:
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.done: dict[str, CaseResult] = {}
        self.diagnostics: list[Diagnostic] = []
        self._said: dict[Diagnostic, Diagnostic] = {}
        with self._writing():
            if self.path.exists() and not self.path.is_file():
                raise OSError(0, Text("it is a folder or a device"))
            last = self._read_all() if self.path.exists() else b""
        self._append(_HEADER if not last else b"" if last.endswith(b"\n") else b"\n")

    def _read_all(self) -> bytes:
        """Return the last line."""
        with self.path.open("rb") as file:
            if (line := file.readline(2 * len(_HEADER))) and line.strip() != _HEADER.strip():
                cause = "This file is not the result of a batch, so it is left alone."
                raise InputError(error("wrong-kind-of-file", Origin(str(self.path), 1), cause, "Choose another name."))
            for number, line in enumerate(file, start=2):
                if line.strip():
                    self._read(line, Origin(str(self.path), number))
        return line

    def _read(self, line: bytes, origin: Origin) -> None:
        try:
            row = json.loads(line)
            if (result := CaseResult.model_validate(row)).ok:  # a failed case gets another try
                # A year's cases say the same few things, which are kept once.
                result.diagnostics[:] = [self._said.setdefault(d, d) for d in result.diagnostics]
                self.done[str(row["key"])] = result
        except (ValueError, KeyError, RecursionError):
            cause = "This line is incomplete, as after an interruption, and is not used."
            self.diagnostics.append(warning("batch-line-skipped", origin, cause, "Its case is computed again."))

    def add(self, results: Iterable[tuple[str, CaseResult]]) -> None:
        """Write results under their keys, and wait for the disk once."""
        lines = (json.dumps({"key": key} | result.model_dump(mode="json")) + "\n" for key, result in results)
        self._append("".join(lines).encode())

    def _append(self, content: bytes) -> None:
        with self._writing():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as problem:
            cause = Text("The file cannot be written: {reason}.", reason=problem.strerror)
            fix = "Check the folder, its permissions and the free space."
            raise InputError(error("unwritable-file", Origin(str(self.path)), cause, fix)) from None
