"""Shows how a file is understood, before anything is computed from it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from railslack.engine.analyses.check import Summary
from railslack.engine.diagnostics import Diagnostic, InputError, Origin, error, in_reading_order
from railslack.engine.text import Text
from railslack.io import formats
from railslack.io.assembly.plan import settled
from railslack.io.contents import Contents, ReadOptions, Request
from railslack.io.files import xml
from railslack.io.files.output import whole_files
from railslack.io.files.source import PathLike, Source, as_source, being_read, decoded_together
from railslack.io.files.workbook import column_letters
from railslack.io.formats import own, sheets
from railslack.io.formats.sheets.draft import draft_of, meaning_of
from railslack.io.formats.sheets.layout import Layout
from railslack.io.formats.sheets.reader import ROLES, Book, Sheet


class SheetReading(Summary):
    """How one sheet is understood, and which of its rows are used."""

    file: str
    name: str
    layout: str | None  # None where the sheet is left out
    role: str | None
    rows: int  # that hold anything
    rows_used: int  # that hold data; headers and the rows left out make up the rest
    header_rows: list[int]
    left_out: dict[str, list[tuple[int, int]]]  # first and last rows, by the reason
    columns: dict[str, str]  # what each letter means


class FileReading(Summary):
    """What one file was found to hold."""

    file: str
    format: str
    # Over all the file's days.
    trains: int
    circulations: int
    shifts: int


class Inspection(Summary):
    """How files and their sheets are understood."""

    files: list[FileReading]
    sheets: list[SheetReading]
    diagnostics: list[Diagnostic]


def _spans(lines: Iterable[int]) -> list[tuple[int, int]]:
    runs = ([line for _, line in run] for _, run in groupby(enumerate(sorted(lines)), lambda pair: pair[1] - pair[0]))
    return [(run[0], run[-1]) for run in runs]


def sheet_reading(sheet: Sheet) -> SheetReading:
    grid, layout = sheet.grid, sheet.layout if isinstance(sheet.layout, Layout) else None
    reasons = defaultdict(list)
    for line, reason in grid.left_out.items():
        reasons[reason].append(line)
    return SheetReading(
        file=grid.source.name,
        name=grid.name,
        layout=layout.name if layout else None,
        role=layout.role if layout else None,
        rows=grid.filled_rows,
        rows_used=grid.filled_rows - len(grid.headers | grid.left_out.keys()) if layout else 0,
        header_rows=sorted(grid.headers),
        left_out={reason: _spans(lines) for reason, lines in reasons.items()},
        columns={column_letters(p): meaning_of(c, layout.kind) for p, c in layout.columns.items()} if layout else {},
    )


def inspect(
    files: PathLike | Source | Sequence[PathLike | Source],
    *,
    columns: PathLike | Source | None = None,
    encoding: str | None = None,
    draft: PathLike | None = None,
) -> Inspection:
    """Say which format each file has; and for each sheet its layout, its role and which rows are used.

    Args:
        files: One file or several. A sheet that is not understood is a result, with the cause in `diagnostics`.
        columns: A mapping to read the sheets by.
        encoding: The code page of files that are not UTF-8.
        draft: Where to write what was understood, as a mapping to correct and pass as `columns`.

    Returns:
        The `files` with what they hold, their `sheets`, and `diagnostics`.

    Raises:
        InputError: A file cannot be opened, or the draft cannot be written.

    >>> import railslack as rs
    >>> rs.inspect(rs.demo_folder() / "crew.xml").files[0].shifts
    36
    """
    sources = list(map(as_source, files if isinstance(files, Sequence) and not isinstance(files, str) else [files]))
    options, readings, found_sheets = ReadOptions(columns=columns, encoding=encoding), [], list[Sheet]()
    format_names = []  # kept apart, since a reading holds them as plain strings
    with decoded_together([*sources, columns], encoding):
        for source in sources:
            if (format_ := formats.format_of(source)) is None:
                raise formats.wrong_kind(source, "timetable")
            with being_read(source):
                if format_.NAME == sheets.NAME:
                    book = Book(source, options, None)
                    contents: Contents = book.read(ROLES)
                    book.report(ROLES)
                    found_sheets += book.sheets
                else:
                    contents = format_.read(
                        source, Request(own.ROLES.get(xml.root_name(source) or "", "timetable"), options)
                    )
                contents = settled(contents, source.found)
            trains = len(contents.timetable.numbers) if contents.timetable else 0
            counts = {"circulations": len(contents.circulations), "shifts": len(contents.shifts)}
            format_names.append(format_.NAME)
            readings.append(FileReading(file=source.name, format=format_.NAME, trains=trains, **counts))
    if draft is not None:
        if not found_sheets:
            cause = Text("A mapping is for tables, and this is {format}.", format=format_names[0])
            raise InputError(error("wrong-kind-of-file", Origin(sources[0].name), cause, "Leave out --draft."))
        inputs = [given.name for given in (*sources, *map(as_source, filter(None, [columns])))]
        with whole_files(draft, inputs=inputs) as (path,):
            path.write_text(draft_of(found_sheets), encoding="utf-8")
    diagnostics = in_reading_order(d for source in sources for d in source.found)
    return Inspection(files=readings, sheets=list(map(sheet_reading, found_sheets)), diagnostics=diagnostics)
