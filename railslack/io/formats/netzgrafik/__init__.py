"""The JSON of SBB's Netzgrafik-Editor."""

import re

from railslack.io.contents import Contents, Request
from railslack.io.files.folder import holds_files
from railslack.io.files.source import Source

NAME = "Netzgrafik JSON"


def recognise(source: Source) -> bool:
    if holds_files(source) or source.is_workbook:
        return False
    # With text before it, it is broken JSON and not a table.
    return source.head.lstrip().startswith("{") or re.search(r'(?m)^\{\s*"\w+":', source.head) is not None


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.netzgrafik.reader import read_netzgrafik

    return read_netzgrafik(source)
