"""The file that a batch writes as it goes, one JSON object to a line, and resumes from."""

import json
import os
from collections.abc import Iterator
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
        with self._writing():
            if self.path.exists() and not self.path.is_file():
                raise OSError(0, Text("it is a folder or a device"))
            content = self.path.read_bytes() if self.path.exists() else b""
        header, *lines = content.split(b"\n")
        if content and header.strip() != _HEADER.strip():
            cause = "This file is not the result of a batch, so it is left alone."
            raise InputError(error("wrong-kind-of-file", Origin(str(path), 1), cause, "Choose another name."))
        for number, line in enumerate(lines, start=2):
            if line.strip():
                self._read(line, Origin(str(path), number))
        self._append(_HEADER if not content else b"" if content.endswith(b"\n") else b"\n")

    def _read(self, line: bytes, origin: Origin) -> None:
        try:
            row = json.loads(line)
            if (result := CaseResult.model_validate(row)).ok:  # a failed case gets another try
                self.done[str(row["key"])] = result
        except (ValueError, KeyError, RecursionError):
            cause = "This line is incomplete, as after an interruption, and is not used."
            self.diagnostics.append(warning("batch-line-skipped", origin, cause, "Its case is computed again."))

    def add(self, key: str, result: CaseResult) -> None:
        self._append(json.dumps({"key": key} | result.model_dump(mode="json")).encode() + b"\n")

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
