"""VDV 452."""

import re

from railslack.io.contents import Contents, Request
from railslack.io.files.folder import files_in
from railslack.io.files.source import Source

NAME = "VDV 452"
_ENDINGS = (".x10", ".txt", ".vdv", ".dat", ".gz")
_TABLE = re.compile(rb"(?i)[\r\n]\s*tbl\s*;[^\r\n]*\s+atr\s*;|\Atbl\s*;")


def recognise(source: Source) -> bool:
    if (folder := files_in(source)) is None:
        return is_table(source)
    # The names of the files vary, so each is looked into, but for those that are plainly something else.
    return any(is_table(member) for member in folder.all if member.name.lower().endswith(_ENDINGS))


def is_table(source: Source) -> bool:
    return bool(_TABLE.search(source.start.replace(b"\0", b"")))


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.vdv.reader import read_vdv

    return read_vdv(source)
