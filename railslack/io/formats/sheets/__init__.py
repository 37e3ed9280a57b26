"""Plans as tables: CSV files and workbooks, in our own layout and in those that planners keep."""

from railslack.engine.text import Text
from railslack.io.contents import Contents, Request
from railslack.io.files import xml
from railslack.io.files.folder import holds_files
from railslack.io.files.source import Source

NAME = Text("a table")


def recognise(source: Source) -> bool:
    return not holds_files(source) and (source.is_workbook or not xml.is_xml(source))


def read(source: Source, request: Request) -> Contents:
    from railslack.io.formats.sheets.reader import read_sheets

    return read_sheets(source, request)
