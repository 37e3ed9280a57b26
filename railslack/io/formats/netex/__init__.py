"""NeTEx."""

from railslack.io.contents import Contents, Request
from railslack.io.files import xml
from railslack.io.files.folder import files_in
from railslack.io.files.source import Source

NAME = "NeTEx"


def recognise(source: Source) -> bool:
    return bool(_deliveries(source))


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.netex.reader import read_netex

    return read_netex(source, _deliveries(source), request.options)


def _deliveries(source: Source) -> list[Source]:
    if (folder := files_in(source)) is None:
        return [source] if xml.root_name(source) == "publicationdelivery" else []
    # A page, such as a report, would pass for broken XML.
    members = (member for member in folder.all if not member.name.lower().endswith((".html", ".htm")))
    return [member for member in members if member.start.strip() and xml.root_name(member) == "publicationdelivery"]
