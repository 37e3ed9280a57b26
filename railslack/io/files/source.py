"""The one place where input is opened and decoded. Readers see UTF-8 without a byte-order mark."""

import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from railslack.engine.diagnostics import Diagnostic, InputError, Origin, error, warning
from railslack.engine.limits import within_limit

PathLike = str | os.PathLike[str]

# Set by a command, so that none of its outputs can replace any file that a reader has opened.
files_read: ContextVar[set[str] | None] = ContextVar("files_read", default=None)

_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252 for the bytes that are not UTF-8, which also mends a file that was edited in both.
_MIXED = "railslack-windows-1252"
codecs.register_error(_MIXED, lambda bad: (bad.object[bad.start : bad.end].decode("cp1252", "replace"), bad.end))  # type: ignore[union-attr]
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")


class _Guarded(io.RawIOBase):
    """A stream whose failures, such as a damaged archive, become diagnostics."""

    def __init__(self, source: "Source", stream: Any, packed: "_Guarded | None" = None) -> None:
        self._source, self._stream, self._packed, self.bytes_read = source, stream, packed, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = int(self._stream.readinto(buffer))
        except (OSError, EOFError, zlib.error, zipfile.BadZipFile, lzma.LZMAError) as problem:
            raise self._source.failure(
                "broken-archive", f"The file cannot be unpacked: {problem}.", "Export it again."
            ) from None
        self.bytes_read += count
        within_unpacked_limits(self._source, self.bytes_read, (self._packed or self).bytes_read)
        return count

    def close(self) -> None:
        self._stream.close()
        if self._packed is not None:
            self._packed.close()
        super().close()


@dataclass(eq=False)
class Source:
    """A named run of bytes. What reading it turns up is collected in `found`."""

    name: str
    open_raw: Callable[[], IO[bytes]]
    found: list[Diagnostic] = field(default_factory=list)
    is_folder: bool = False

    def open(self) -> IO[bytes]:
        """Return the content, unpacked if it is gzip."""
        stream = io.BufferedReader(raw := _Guarded(self, self.open_raw()))
        if stream.peek(2).startswith(b"\x1f\x8b"):
            return io.BufferedReader(_Guarded(self, gzip.GzipFile(fileobj=stream), raw))
        return stream

    @cached_property
    def is_workbook(self) -> bool:
        if not self.start.startswith(b"PK"):
            return self.start.startswith(b"\xd0\xcf\x11\xe0")  # Excel's format before 2007
        try:
            with self.open_raw() as stream:
                return not {"xl/workbook.xml", "META-INF/manifest.xml"}.isdisjoint(zipfile.ZipFile(stream).namelist())
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
            return False

    @classmethod
    def of_path(cls, path: PathLike) -> "Source":
        def open_file() -> IO[bytes]:
            try:
                if not Path(path).is_file() and Path(path).exists():
                    raise OSError(0, "it is a folder, a pipe or a device")
                within_unpacked_limits(source, size := os.path.getsize(path), size)
                if (paths := files_read.get()) is not None:
                    paths.add(source.name)
                return Path(path).open("rb")
            except OSError as problem:
                cause = f"The file cannot be opened: {problem.strerror}."
                raise source.failure("unreadable-file", cause, "Check the path and its permissions.") from None

        source = cls(os.fspath(path), open_file, is_folder=os.path.isdir(path))
        return source

    @classmethod
    def of_bytes(cls, name: str, content: bytes) -> "Source":
        return cls(name, lambda: io.BytesIO(content))

    def at(self, line: int | None) -> Origin:
        return Origin(self.name, line)

    def failure(self, code: str, cause: str, fix: str, line: int | None = None) -> InputError:
        """Return the exception for a file that cannot be read any further."""
        return InputError(*self.found, error(code, self.at(line), cause, fix))

    @cached_property
    def start(self) -> bytes:
        with self.open() as stream:
            return stream.read(4096)

    @cached_property
    def head(self) -> str:
        """The first lines, well enough decoded to tell the format."""
        text = self.start.decode(self._marked_encoding() or "utf-8", "replace").lstrip("\ufeff")
        if not text.strip() and len(self.start) < 4096:
            raise self.failure("empty-file", "The file is empty.", "Export it again.")
        return text

    def _marked_encoding(self) -> str | None:
        start = self.start
        for mark, encoding in _MARKS:
            if start.startswith(mark):
                return encoding
        for encoding, zeros, letters in (
            ("utf-16-le", start[1:40:2], start[:40:2]),
            ("utf-16-be", start[:40:2], start[1:40:2]),
        ):
            if len(zeros) > 1 and zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
                return encoding
        return None

    @cached_property
    def _encoding(self) -> str:
        if marked := self._marked_encoding():
            return marked
        # Text in a code page is hardly ever valid UTF-8, whereas editors often leave a stale declaration.
        line = self._first_line_not_utf8()
        if line is None:
            return "utf-8"
        declared = _DECLARED.match(self.start)
        if declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        cause = "The file is not UTF-8 and names no other encoding, so it is read as Western European (Windows-1252)."
        self.found.append(warning("encoding-assumed", self.at(line), cause, "If names look wrong, save it as UTF-8."))
        return _MIXED

    def _first_line_not_utf8(self) -> int | None:
        decoder, line = codecs.getincrementaldecoder("utf-8")(), 1
        with self.open() as stream:
            while block := stream.read(_BLOCK):
                try:
                    decoder.decode(block)
                except UnicodeDecodeError as problem:
                    return line + block.count(b"\n", 0, problem.start)
                line += block.count(b"\n")
        return None

    def utf8(self) -> IO[bytes]:
        stream = self.open()
        if self._encoding == "utf-8":
            if self.start.startswith(codecs.BOM_UTF8):
                stream.read(len(codecs.BOM_UTF8))
            return stream
        with stream:
            try:
                how = ("utf-8", _MIXED) if self._encoding == _MIXED else (self._encoding, "strict")
                return io.BytesIO(stream.read().decode(*how).lstrip("\ufeff").encode())
            except (UnicodeError, LookupError):
                cause = f"The file is not text in {self._encoding} or UTF-8."
                raise self.failure("bad-encoding", cause, "Save it as UTF-8.") from None

    def text(self) -> str:
        with self.utf8() as stream:
            return stream.read().decode(errors="replace")


def within_unpacked_limits(source: Source, unpacked: int, packed: int) -> None:
    within_limit("file_bytes", unpacked, "bytes", source.at(None))
    within_limit(
        "packing_ratio", (unpacked - (16 << 20)) / max(packed, 1), "unpacked bytes to each packed one", source.at(None)
    )


def within_nesting_limit(source: Source, data: Any) -> None:
    """Check what JSON or TOML has been parsed to."""
    depth, level = 0, [data]
    while level := [item for item in level if isinstance(item, dict | list)]:
        within_limit("nesting", depth := depth + 1, "levels of nesting", source.at(None))
        level = [inner for item in level for inner in (item.values() if isinstance(item, dict) else item)]


def as_source(given: PathLike | Source) -> Source:
    return given if isinstance(given, Source) else Source.of_path(given)
