"""The one reader of tables: CSV in any dialect, gzip, Parquet and workbooks.

Every cell comes back as trimmed text or null, whatever the file did to it.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import IO, Any, TypeVar

import polars as pl

from railslack.engine.diagnostics import counted, error
from railslack.engine.limits import within_limit
from railslack.engine.text import Text, joined
from railslack.io.files.source import Source
from railslack.io.files.workbook import sheets_of

_T = TypeVar("_T")
LINE = "#line"
# What a spreadsheet shows where a formula fails, in English and German.
FAILED_CELL = r"^#(N/A|NV|NAME\?|DIV/0!|[A-ZÜ_]+!)$"
_BLOCK = 1 << 23
_ROWS_PER_BLOCK = 200_000
_TITLE_ROWS = 60
_USUAL_WIDTH = 100
_DELIMITERS = ",;\t|"
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"})
_BLANK = " \t\r\n\0\xa0\u2009\u200b\u202f\u3000\ufeff"
_MOST_FINDINGS = 20


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """Headers match whatever their letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).lower().translate(_UMLAUTS))


class Cells:
    """Parses the cells of a file, or of one of its sheets, and reports the bad ones."""

    def __init__(self, source: Source, sheet: str = "") -> None:
        self.source = source
        self.where = (
            Text("Sheet {sheet}: ", sheet=sheet) if sheet else ""
        )  # since a diagnostic's line alone does not say

    def parsed(
        self, frame: pl.DataFrame, column: str, parser: Callable[[str], Any], dtype: Any = pl.Float64
    ) -> pl.Series:
        """Parse each distinct text of a column once. Bad ones are reported, and become null."""
        texts = frame[column].drop_nulls().unique()
        values, problems = [], {}
        for text in texts:
            try:
                values.append(parser(text))
            except ValueError as problem:
                values.append(None)
                problems[text] = problem
        if problems:
            bad = frame.filter(pl.col(column).is_in(list(problems)), ~pl.col(column).str.contains(FAILED_CELL))
            self.complain(
                bad,
                "bad-value",
                lambda row: Text("In {column}, {problem}.", column=column, problem=problems[row[column]]),
                "Correct the value.",
            )
        if texts.is_empty():
            return frame[column].cast(dtype)
        return frame[column].replace_strict(texts, pl.Series(values, dtype=dtype), default=None, return_dtype=dtype)

    def refuse_failed(self, rows: pl.DataFrame, columns: Sequence[str]) -> None:
        """Report the cells that show a spreadsheet's error, which would otherwise pass for names."""
        if columns and any(rows[column].str.starts_with("#").any() for column in columns):
            shown = pl.coalesce(pl.when(pl.col(column).str.contains(FAILED_CELL)).then(column) for column in columns)
            self.complain(
                rows.select(LINE, shown=shown).drop_nulls(),
                "bad-value",
                lambda row: Text(
                    "A cell shows {value}: its formula has failed or was never calculated.", value=row["shown"]
                ),
                "Mend the formula and save the file from a spreadsheet, or type the value.",
            )

    def complain(self, rows: pl.DataFrame, code: str, cause: Callable[[dict[str, Any]], str], fix: str) -> None:
        """Report these rows as errors. One wrong column can mean millions, so the last finding counts the rest."""
        for index, row in enumerate(rows.head(_MOST_FINDINGS).iter_rows(named=True), start=1):
            more = (
                Text(" So for {rows}.", rows=counted(len(rows) - index, "more row"))
                if index == _MOST_FINDINGS < len(rows)
                else ""
            )
            self.source.found.append(error(code, self.source.at(row[LINE]), self.where + cause(row) + more, fix))


class Table(Cells):
    def __init__(
        self, source: Source, header: list[str], header_line: int, blocks: Callable[[list[int]], Iterator[pl.DataFrame]]
    ) -> None:
        super().__init__(source)
        self.header = header  # plain names; a column without one is called by its position, as in "#3"
        self.header_line, self._blocks = header_line, blocks

    def find(self, *names: str) -> str | None:
        return next((plain(name) for name in names if plain(name) in self.header), None)

    def blocks(self, columns: dict[str, str | None], may_fail: Sequence[str] = ()) -> Iterator[pl.DataFrame]:
        """Yield the rows with these columns under new names, and their line. An absent column is null.

        Only the columns in `may_fail` may show a spreadsheet's error.
        """
        needed = sorted({self.header.index(old) for new, old in columns.items() if old and new not in may_fail})
        used = sorted({self.header.index(name) for name in columns.values() if name})
        for block in self._blocks(used):
            texts = [tidy(self.source, block, str(index)) for index in used]
            block = block.with_columns(texts)
            self.refuse_failed(block, [str(index) for index in needed])
            yield (
                block.filter(pl.any_horizontal(pl.col(str(index)).is_not_null() for index in used)).select(
                    LINE,
                    **{
                        new: pl.col(str(self.header.index(old))) if old else pl.lit(None, pl.String)
                        for new, old in columns.items()
                    },
                )
            )

    def read(self, required: Sequence[str], optional: Sequence[str] = ()) -> pl.DataFrame:
        if missing := [name for name in required if not self.find(name)]:
            cause = Text("There is no column {columns}.", columns=joined(", ", missing))
            raise self.source.failure("missing-column", cause, "Add it, or correct the header.", self.header_line)
        return self.frame({name: self.find(name) for name in (*required, *optional)})

    def frame(self, columns: dict[str, str | None]) -> pl.DataFrame:
        empty = pl.DataFrame(schema={LINE: pl.Int64, **dict.fromkeys(columns, pl.String)})
        return pl.concat([empty, *self.blocks(columns)])


def tidy(source: Source, rows: pl.DataFrame, column: str) -> pl.Series:
    texts = rows[column]
    lengths = texts.str.len_chars()
    if (longest := lengths.arg_max()) is not None:
        within_limit("cell_chars", lengths[longest] or 0, Text("characters in a cell"), source.at(rows[LINE][longest]))
    if not texts.str.len_bytes().equals(lengths):
        texts = texts.str.normalize("NFC")  # macOS writes ü as u and two dots
        is_wide = texts.str.contains("^[０-９：．]+$").fill_null(False)  # digits from an East Asian keyboard
        texts = texts.str.normalize("NFKC").zip_with(is_wide, texts) if is_wide.any() else texts
    if texts.str.starts_with("'").any():  # the guard against formulas
        texts = texts.str.replace(r"^'('*[=+\-@])", "$1")
    return texts.str.strip_chars(_BLANK).replace("", None)


def open_table(source: Source, is_header: Callable[[list[str]], bool]) -> Table | None:
    """Return the table under the first row that `is_header` accepts; of a workbook, in any sheet."""
    if source.start.startswith(b"PAR1"):
        return _parquet(source, is_header)
    if source.is_workbook:
        return _workbook(source, is_header)
    return _delimited(source, is_header)


def _header(cells: Sequence[str | None]) -> list[str]:
    names = [plain(cell or "") for cell in cells]
    return [name if name and name not in names[:index] else f"#{index}" for index, name in enumerate(names)]


def _as_text(frame: pl.DataFrame, used: list[int], first_line: int) -> pl.DataFrame:
    def text(column: pl.Series) -> pl.Series:
        if isinstance(column.dtype, pl.Duration):
            column = column.dt.total_seconds().map_elements(
                lambda s: f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}", pl.String
            )
        elif isinstance(column.dtype, pl.List):
            return column.cast(pl.List(pl.String)).list.join(",")
        elif column.dtype.is_float():
            return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        return column.cast(pl.String)

    columns = [text(column).alias(str(index)) for index, column in zip(used, frame, strict=True)]
    return pl.DataFrame(columns).with_columns(pl.int_range(first_line, first_line + len(frame)).alias(LINE))


def _parquet(source: Source, is_header: Callable[[list[str]], bool]) -> Table | None:
    def guarded(read: Callable[[], _T]) -> _T:
        try:
            return read()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as problem:
            cause = Text("The Parquet file cannot be read: {problem}.", problem=str(problem).splitlines()[0])
            raise source.failure("broken-table", cause, "Export it again.") from None

    with source.open() as stream:
        scan = pl.scan_parquet(io.BytesIO(stream.read()))
    header = _header(guarded(lambda: scan.collect_schema().names()))

    def blocks(used: list[int]) -> Iterator[pl.DataFrame]:
        def block(start: int) -> pl.DataFrame:
            return guarded(
                lambda: _as_text(scan.select(pl.nth(used)).slice(start, _ROWS_PER_BLOCK).collect(), used, start + 1)
            )

        rows = guarded(lambda: scan.select(pl.len()).collect().item())
        within_limit("observations", rows, Text("rows"), source.at(None))
        return map(block, range(0, rows, _ROWS_PER_BLOCK))

    return Table(source, header, 1, blocks) if is_header(header) else None


def _workbook(source: Source, is_header: Callable[[list[str]], bool]) -> Table | None:
    found = []
    for name, sheet, _ in sheets_of(source):
        rows = enumerate(sheet.head(_TITLE_ROWS).iter_rows(), start=1)
        found += [(name, sheet, line, _header(cells)) for line, cells in rows if is_header(_header(cells))][:1]
    if len(found) > 1:
        cause = Text("Several sheets fit: {sheets}.", sheets=joined(", ", (name for name, *_ in found)))
        raise source.failure("broken-table", cause, "Save the one that is meant as a file of its own.")
    if not found:
        return None
    name, sheet, line, header = found[0]
    return Table(source, header, line, lambda used: iter([_as_text(sheet[line:, used], used, line + 1)]))


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """Yield the text in blocks of whole rows, with plain line ends."""
    rest = b""
    while block := stream.read(_BLOCK):
        text = rest + block + (stream.read(1) if block.endswith(b"\r") else b"")
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
        end = text.rfind(b"\n") + 1
        if text.count(b'"', 0, end) % 2:  # the last line end lies within quotes
            end = text.rfind(b"\n", 0, text.rfind(b'"', 0, end)) + 1
        text, rest = text[:end], text[end:]
        if text:
            yield text
    if rest:
        yield rest + b"\n"


def _delimited(source: Source, is_header: Callable[[list[str]], bool]) -> Table | None:
    _ = source.head  # refuses an empty file
    with source.utf8() as stream:
        lines = re.split("\r\n|\r|\n", stream.read(1 << 15).decode(errors="replace"))[:_TITLE_ROWS]
    candidates = (
        (line, delimiter, _header(next(csv.reader([text.replace("\0", "")], delimiter=delimiter), [])))
        for line, text in enumerate(lines, start=1)
        for delimiter in sorted(_DELIMITERS, key=text.count, reverse=True)
    )
    line, delimiter, header = next((c for c in candidates if is_header(c[2])), (0, "", []))
    if not header:
        return None

    def blocks(used: list[int]) -> Iterator[pl.DataFrame]:
        at = line + 1
        with source.utf8(is_progress=True) as stream:
            for index, text in enumerate(_pieces(stream)):
                text = text if index else b"".join(text.split(b"\n", line)[line:])
                frame = _split(source, text, delimiter, len(header), used, at)
                surplus = frame.filter(pl.col(str(len(header))).str.strip_chars() != "")
                fix = Text("Put quotes around cells that hold '{delimiter}'.", delimiter=delimiter)
                table.complain(surplus, "broken-table", lambda _: Text("The row has more cells than the header."), fix)
                at += text.count(b"\n")
                yield frame

    table = Table(source, header, line, blocks)
    return table


def all_cells(source: Source) -> pl.DataFrame:
    """Return every cell of a CSV or Parquet file by its position, the header's too, with the line of each row."""
    if source.start.startswith(b"PAR1"):
        table = _parquet(source, lambda _: True)
        assert table is not None
        names = pl.DataFrame({str(index): [name] for index, name in enumerate(table.header)})
        header = names.with_columns(pl.lit(0, pl.Int64).alias(LINE))
        return pl.concat([header, *table._blocks(list(range(len(table.header))))])
    _ = source.head  # refuses an empty file
    with source.utf8() as stream:
        texts = list(_pieces(stream))
    delimiter = _delimiter(texts[0][: 1 << 15].decode(errors="replace"))
    width = max(max(line.count(delimiter.encode()) for line in text.split(b"\n")) for text in texts) + 1
    if width > _USUAL_WIDTH:  # one endless row must not widen a million others
        cells = width * max(sum(text.count(b"\n") for text in texts), 3000)
        within_limit("sheet_cells", cells, Text("cells within the corners of a sheet"), source.at(None))
    frames, line = [], 1
    for text in texts:
        frames.append(
            _split(source, text, delimiter, width, list(range(width)), line).select(*map(str, range(width)), LINE)
        )
        line += text.count(b"\n")
    return pl.concat(frames)


def cells_in_line(source: Source, line: int) -> int:
    with source.utf8() as stream:
        text = next(_pieces(stream))
    delimiter, lines = _delimiter(text[: 1 << 15].decode(errors="replace")), text.split(b"\n", line)
    return re.sub(b'"[^"]*"', b"", lines[min(line, len(lines)) - 1]).count(delimiter.encode()) + 1


def _delimiter(text: str) -> str:
    """Return the mark that most lines have outside quotes. The comma comes last, since numbers hold it too."""
    lines = re.sub('"[^"]*"', "", text).split("\n")
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    usual = [mark for mark, count in counts.items() if count >= 0.8 * max(counts.values())]
    # A remark may hold a semicolon, and a bar stands for a station that is passed.
    return next((mark for mark in usual if 2 * text.count(mark) >= text.count(",")), usual[-1])


def loose_rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    """Yield the line and the cells of each row of a small table that may lack a header. # starts a comment."""
    lines = [line.partition("#")[0] for line in re.split("\r\n|\r|\n", source.text())]
    delimiter = max(";\t,|", key=lambda mark: sum(mark in line for line in lines))
    for number, line in enumerate(lines, start=1):
        if any(cells := [cell.strip(_BLANK + '"') for cell in line.split(delimiter)]):
            yield number, cells


def _split(source: Source, text: bytes, delimiter: str, width: int, used: list[int], first_line: int) -> pl.DataFrame:
    """Split rows into cells, with one column more than the header has, to catch surplus cells."""
    columns = [*used, width]
    names = delimiter.join(map(str, range(width + 1))).encode() + b"\n"
    try:
        if not (b' "' in text and re.search(rb'(?m)(^|[,;\t|]) +"', text)):
            frame = pl.read_csv(
                names + text, separator=delimiter, infer_schema=False, columns=columns, truncate_ragged_lines=True
            )
            if len(frame) == text.count(b"\n"):
                return frame.with_columns(pl.int_range(first_line, first_line + len(frame)).alias(LINE))
    except pl.exceptions.PolarsError:
        pass
    # Stray quotes, spaces before quotes or line ends within cells: the slower reader copes, and knows its line.
    reader = csv.reader(io.StringIO(text.decode(errors="replace")), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], first_line
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\n") and reader.line_num == text.count(b"\n"):
                raise csv.Error(Text("a quote is never closed"))
            rows.append([line, *(cells[index] if index < len(cells) else None for index in columns)])
            line = first_line + reader.line_num
    except csv.Error as problem:
        if "field limit" in str(problem):
            within_limit("cell_chars", csv.field_size_limit(), Text("characters in a cell"), source.at(line))
        raise source.failure(
            "broken-table", Text("The row cannot be read: {problem}.", problem=problem), "Check its quotes.", line
        ) from None
    return pl.DataFrame(rows, schema={LINE: pl.Int64, **dict.fromkeys(map(str, columns), pl.String)}, orient="row")
