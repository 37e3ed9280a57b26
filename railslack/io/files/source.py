"""The one place where input is opened and decoded. Readers see UTF-8 with composed accents and no byte-order mark."""

import codecs
import gzip
import io
import lzma
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePath
from typing import IO, TYPE_CHECKING, Any

from railslack.engine.diagnostics import (
    NOWHERE,
    Diagnostic,
    InputError,
    Origin,
    error,
    info,
    some,
    warning,
)
from railslack.engine.limits import within_limit
from railslack.engine.progress import stage
from railslack.engine.text import Text
from railslack.io.files import code_pages

if TYPE_CHECKING:
    from railslack.io.files.folder import Folder

PathLike = str | os.PathLike[str]

# Set by a command, so that none of its outputs can replace any file that a reader has opened.
files_read: ContextVar[set[str] | None] = ContextVar("files_read", default=None)
# The code page that was asked for, and the files whose names may settle it otherwise.
_together: ContextVar[tuple[str | None, tuple["Source", ...]]] = ContextVar("together", default=(None, ()))
# Set by `being_read`, and told how many bytes of a file a reader has taken.
_taken: ContextVar[Callable[["Source", int], None] | None] = ContextVar("taken", default=None)

_BLOCK = 1 << 20
_SAMPLE_BYTES = 16 << 20  # of a file, in which names are looked for
_BYTES, _PACKING = Text("bytes"), Text("unpacked bytes to each packed one")
_SAMPLE_WORDS = 2000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252 for the bytes that are not UTF-8, which also mends a file that was edited in both.
_MIXED = "railslack-windows-1252"
codecs.register_error(_MIXED, lambda bad: (bad.object[bad.start : bad.end].decode("cp1252", "replace"), bad.end))  # type: ignore[union-attr]
# XML's declaration, or that of a VDV table.
_DECLARED = re.compile(
    rb"""(?:\A\s*<\?xml[^>]*encoding\s*=\s*["']|^chs\s*;\s*"?(?!ASCII))([a-z][\w.-]+)""", re.I | re.M
)


class _Guarded(io.RawIOBase):
    """A stream whose failures, such as a damaged archive, become diagnostics."""

    def __init__(
        self, source: "Source", stream: Any, packed: "_Guarded | None" = None, *, is_told: bool = False
    ) -> None:
        self._source, self._stream, self._packed, self.bytes_read = source, stream, packed, 0
        self._tell = _taken.get() if is_told else None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = int(self._stream.readinto(buffer))
        except (OSError, EOFError, zlib.error, zipfile.BadZipFile, lzma.LZMAError) as problem:
            raise self._source.failure(
                "broken-archive", Text("The file cannot be unpacked: {problem}.", problem=problem), "Export it again."
            ) from None
        self.bytes_read += count
        within_unpacked_limits(self._source, self.bytes_read, (self._packed or self).bytes_read)
        if self._tell:
            self._tell(self._source, self.bytes_read)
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
    members: "Folder | None" = field(default=None, repr=False)  # kept by `files_in`
    size: int = 0  # in bytes, where that is known

    def open(self, *, is_progress: bool = False) -> IO[bytes]:
        """Return the content, unpacked if it is gzip. A mere look at a file is no progress in reading it."""
        stream = io.BufferedReader(raw := _Guarded(self, self.open_raw(), is_told=is_progress))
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
                    raise OSError(0, Text("it is a folder, a pipe or a device"))
                within_unpacked_limits(source, size := os.path.getsize(path), size)
                if (paths := files_read.get()) is not None:
                    paths.add(source.name)
                return Path(path).open("rb")
            except OSError as problem:
                cause = Text("The file cannot be opened: {problem}.", problem=problem.strerror)
                raise source.failure("unreadable-file", cause, "Check the path and its permissions.") from None

        source = cls(os.fspath(path), open_file, is_folder=os.path.isdir(path))
        with suppress(OSError, ValueError):  # opening it will say what is wrong
            source.size = os.path.getsize(path)
        return source

    @classmethod
    def of_bytes(cls, name: str, content: bytes) -> "Source":
        return cls(name, lambda: io.BytesIO(content), size=len(content))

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
    def _stated_encoding(self) -> str | None:
        """The encoding that the bytes, the user or the file itself leave no doubt about."""
        if marked := self._marked_encoding():
            return marked
        # Text in a code page is hardly ever valid UTF-8, whereas editors often leave a stale declaration.
        if self._scan[0] is None:
            return "utf-8"
        declared = _DECLARED.search(self.start)
        is_used = declared is not None and not declared[1].lower().startswith(b"utf")
        return _together.get()[0] or (declared[1].decode() if declared and is_used else None)

    @cached_property
    def _encoding(self) -> str:
        if self._stated_encoding:
            return self._stated_encoding
        with self.open() as stream:
            runs = list(dict.fromkeys(code_pages.ODD_BYTES.findall(stream.read(_SAMPLE_BYTES))))[:_SAMPLE_WORDS]
        origin, fix = self.at(self._scan[0]), "If names look wrong, give --encoding or save the file as UTF-8."
        known = {word for other in _together.get()[1] for word in other._known_words}
        if page := code_pages.by_known_words(runs, known):
            names = some(sorted(code_pages.words_in(b" ".join(runs).decode(page)) & known), 3)
            cause = Text(
                "The file is not UTF-8. It is read as {encoding}, in which names match the other files: {names}.",
                encoding=page,
                names=names,
            )
            self.found.append(info("encoding-assumed", origin, cause, fix))
            return page
        is_mixed = any(len(run.decode(errors="ignore").encode()) == len(run) > 3 for run in runs if run[:1].isalpha())
        page = None if is_mixed else code_pages.by_spelling(runs)
        names = some((run.decode(page) if page else run.decode("utf-8", _MIXED) for run in runs), 3)
        cause = Text(
            "The file is not UTF-8 and names no other encoding, so it is read as {encoding}: {names}.",
            encoding=page or Text("Western European (Windows-1252)"),
            names=names,
        )
        self.found.append(warning("encoding-assumed", origin, cause, fix))
        return page or _MIXED

    @cached_property
    def _known_words(self) -> set[str]:
        """The accented words of a file whose encoding is certain. Its faults are reported when it is read itself."""
        from railslack.io.files.folder import Folder

        with suppress(InputError, UnicodeError, LookupError):
            if self.is_folder or self.start.startswith(b"PK"):
                # Archives within archives are not opened, since one may hold itself.
                members = [m for m in Folder(self).all[:100] if self.is_folder or not m.start.startswith(b"PK")]
                return {word for member in members for word in member._known_words}
            if not self.is_workbook and (encoding := self._stated_encoding):
                with self.open() as stream:
                    return code_pages.words_in(stream.read(_SAMPLE_BYTES).decode(encoding, "ignore"))
        return set()

    @cached_property
    def _scan(self) -> tuple[int | None, bool]:
        """The first line that is not UTF-8, if there is one; and whether accents are composed."""
        decoder, line, is_composed, last = codecs.getincrementaldecoder("utf-8")(), 1, True, ""
        with self.open() as stream:
            while block := stream.read(_BLOCK):
                try:
                    text = decoder.decode(block)
                except UnicodeDecodeError as problem:
                    return line + block.count(b"\n", 0, problem.start), False
                is_composed = is_composed and (text.isascii() or unicodedata.is_normalized("NFC", last + text))
                line, last = line + block.count(b"\n"), text[-1:]
        return None, is_composed

    def utf8(self, *, is_progress: bool = False) -> IO[bytes]:
        is_plain = self._encoding == "utf-8" and self._scan[1]
        stream = self.open(is_progress=is_progress and is_plain)
        if is_plain:
            if self.start.startswith(codecs.BOM_UTF8):
                stream.read(len(codecs.BOM_UTF8))
            return stream
        with stream:
            try:
                how = ("utf-8", _MIXED) if self._encoding == _MIXED else (self._encoding, "strict")
                text = stream.read().decode(*how).lstrip("\ufeff")
                return io.BytesIO(unicodedata.normalize("NFC", text).encode())  # macOS writes ü as u and two dots
            except (UnicodeError, LookupError):
                cause = Text("The file is not text in {encoding} or UTF-8.", encoding=self._encoding)
                fix = "Save it as UTF-8, or name its code page with --encoding."
                raise self.failure("bad-encoding", cause, fix, self._scan[0]) from None

    def text(self) -> str:
        with self.utf8() as stream:
            return stream.read().decode(errors="replace")


def within_unpacked_limits(source: Source, unpacked: int, packed: int) -> None:
    within_limit("file_bytes", unpacked, _BYTES, source.at(None))
    within_limit("packing_ratio", (unpacked - (16 << 20)) / max(packed, 1), _PACKING, source.at(None))


def within_nesting_limit(source: Source, data: Any) -> None:
    """Check what JSON or TOML has been parsed to."""
    depth, level = 0, [data]
    while level := [item for item in level if isinstance(item, dict | list)]:
        within_limit("nesting", depth := depth + 1, Text("levels of nesting"), source.at(None))
        level = [inner for item in level for inner in (item.values() if isinstance(item, dict) else item)]


def as_source(given: PathLike | Source) -> Source:
    return given if isinstance(given, Source) else Source.of_path(given)


@contextmanager
def being_read(source: Source) -> Iterator[None]:
    """A stage that follows the readers which stream: through the file, or through all members of a folder."""
    furthest: dict[Source, int] = {}
    done = total = 0

    def note(part: Source, count: int) -> None:
        nonlocal done, total
        if part not in furthest:
            total = sum(own.size for own in source.members.all) if source.members and not furthest else total
            total, furthest[part] = total or source.size, 0
        # A reader's first look at the start says nothing of how it will go on.
        if count > max(furthest[part], min(_BLOCK // 16, part.size - 1)):
            done, furthest[part] = done + count - furthest[part], count
            if total:
                advance(min(done, total), total)

    with stage(Text("Reading {file}", file=PurePath(source.name).name or source.name)) as advance:
        token = _taken.set(note)
        try:
            yield
        finally:
            _taken.reset(token)


@contextmanager
def decoded_together(files: Iterable[PathLike | Source | None], encoding: str | None = None) -> Iterator[None]:
    """Within this block, text that is not UTF-8 is read in `encoding`, or else so that its names match these files."""
    if encoding is not None:
        try:
            b"a".decode(encoding, "ignore")
        except (LookupError, ValueError):
            fix = "Name a code page such as cp1250, iso8859-2, cp850 or shift_jis."
            raise InputError(
                error("bad-setting", NOWHERE, Text("There is no encoding '{encoding}'.", encoding=encoding), fix)
            ) from None
    outer_encoding, outer = _together.get()
    # Copies, so that nothing is reported twice.
    own = [Source(s.name, s.open_raw, is_folder=s.is_folder) for s in map(as_source, filter(None, files))]
    token = _together.set((encoding or outer_encoding, (*outer, *own)))
    try:
        yield
    finally:
        _together.reset(token)
