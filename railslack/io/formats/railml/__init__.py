"""railML 2."""

from railslack.io.contents import Contents, Request
from railslack.io.files import xml
from railslack.io.files.source import Source

NAME = "railML"


def recognise(source: Source) -> bool:
    return xml.root_name(source) == "railml"


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.railml.reader import read_railml

    return read_railml(source, request.options)
