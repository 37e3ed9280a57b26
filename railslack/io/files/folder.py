"""A set of files that belong together: a folder, or a zip archive that is read in place."""

import copy
import os
import struct
import zipfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from railslack.engine.diagnostics import any_of
from railslack.engine.limits import within_limit
from railslack.engine.text import Text
from railslack.io.files.source import Source, within_unpacked_limits

_GZIP_HEADER = b"\x1f\x8b\x08" + bytes(7)


@dataclass(frozen=True)
class Kept:
    """A copy of a file, for reading later: it can be pickled, and outlives the original."""

    name: str
    content: bytes

    def source(self) -> Source:
        return Source.of_bytes(self.name, self.content)


class Folder:
    """Members are found by their name in lower case, also one level down. They report into the folder's findings."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.members: dict[str, Source] = {}
        self.all: list[Source] = []  # also those whose name another folder has too
        self._entries: dict[Source, zipfile.ZipInfo] = {}
        if source.is_folder:
            paths = [*Path(source.name).glob("*"), *Path(source.name).glob("*/*")]
            for path in sorted(paths, key=lambda path: (len(path.parts), path)):
                if path.is_file():
                    self._add(path.name, Source.of_path(path))
            return
        try:
            self._archive = zipfile.ZipFile(source.open_raw())
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as problem:
            raise source.failure(
                "broken-archive", Text("The archive cannot be read: {problem}.", problem=problem), "Export it again."
            ) from None
        entries = self._archive.infolist()
        within_limit("archive_members", len(entries), Text("files in the archive"), source.at(None))
        # An entry never yields more than it declares, and entries that overlap are caught by the archive's own size.
        within_unpacked_limits(source, sum(entry.file_size for entry in entries), self._archive.start_dir)
        for entry in sorted(entries, key=lambda entry: (entry.filename.count("/"), entry.filename)):
            if not entry.is_dir() and not entry.filename.startswith("__MACOSX"):
                member = Source(os.path.join(source.name, entry.filename), partial(self._open, entry))
                self._entries[member], member.size = entry, entry.file_size
                self._add(PurePosixPath(entry.filename.replace("\\", "/")).name, member)

    def _add(self, name: str, member: Source) -> None:
        if not name.startswith("."):
            member.found = self.source.found
            self.all.append(member)
            self.members.setdefault(name.lower(), member)

    def _open(self, entry: zipfile.ZipInfo) -> IO[bytes]:
        try:
            return self._archive.open(entry)
        except (zipfile.BadZipFile, OSError, ValueError, RuntimeError) as problem:
            cause = Text("{file} cannot be unpacked: {problem}.", file=entry.filename, problem=problem)
            raise self.source.failure("broken-archive", cause, "Pack it again, without a password.") from None

    def kept(self, member: Source) -> Kept:
        """Copy a member without unpacking it."""
        entry = self._entries.get(member)
        if entry and entry.compress_type == zipfile.ZIP_DEFLATED:
            self._open(entry).close()  # checks the header, and that there is no password
            with self.source.open_raw() as archive:
                archive.seek(entry.header_offset + 26)
                archive.seek(sum(struct.unpack("<HH", archive.read(4))), os.SEEK_CUR)  # its name and extra field
                packed = archive.read(entry.compress_size)
            # Zip and gzip pack alike, and a source unpacks gzip within the limits.
            return Kept(member.name, _GZIP_HEADER + packed + struct.pack("<II", entry.CRC, entry.file_size % 2**32))
        with member.open() as stream:
            return Kept(member.name, stream.read())

    def directory_of(self, member: Source) -> str:
        """Return the folder within this one that holds a member; "" for the top."""
        path = os.path.relpath(member.name, self.source.name).replace("\\", "/")
        return path.rpartition("/")[0]

    def directories_with(self, *names: str) -> list[str]:
        """Return the folders that hold a file of one of these names."""
        return sorted({self.directory_of(member) for member in self.all if _name_of(member) in names})

    def only(self, members: list[Source]) -> "Folder":
        """Return the folder with just these members. Of two with one name, the first is found."""
        part = copy.copy(self)
        part.all, part.members = members, {_name_of(member): member for member in reversed(members)}
        return part

    def get(self, *names: str) -> Source | None:
        return next((self.members[name] for name in names if name in self.members), None)

    def need(self, *names: str) -> Source:
        if (member := self.get(*names)) is None:
            raise self.source.failure(
                "missing-file", Text("There is no {files}.", files=any_of(names)), "Add it, or export again."
            )
        return member


def _name_of(member: Source) -> str:
    return PurePosixPath(member.name.replace("\\", "/")).name.lower()


def holds_files(source: Source) -> bool:
    return source.is_folder or (source.start.startswith(b"PK") and not source.is_workbook)


def files_in(source: Source) -> Folder | None:
    """Return the members of a folder or archive, listed once however many formats look at them."""
    if holds_files(source) and source.members is None:
        source.members = Folder(source)
    return source.members
