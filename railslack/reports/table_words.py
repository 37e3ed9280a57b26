"""What a result's tables are called in each language: sheets, columns, and the keywords in their cells."""

import polars as pl

from railslack.reports.words import Words
from railslack.wording import german

# All other text is a name from a file, or a sentence that was translated while it still had its facts.
_KEYWORD_COLUMNS = {"kind", "event", "activity", "state", "method", "severity", "change", "figure", "distribution"}
_KEYWORD_COLUMNS |= {"line_buffer_distribution", "basis"}


def sheet_title(w: Words, table: str) -> str:
    return str(german()["sheets"][table]) if w.is_german else table


def german_header(table: str, column: str) -> str | None:
    """Look a column up by its name, or by its prefix where it is one of a group, such as `before_punctuality`."""
    catalogue = german()
    if own := catalogue["columns"].get(f"{table}.{column}") or catalogue["columns"].get(column):
        return str(own)
    for prefix, template in catalogue["column_groups"].items():
        if column.startswith(prefix):
            rest = column.removeprefix(prefix)
            gaps = {"name": rest, "term": catalogue["terms"].get(rest), "column": german_header(table, rest)}
            if all(value or f"{{{gap}}}" not in template for gap, value in gaps.items()):
                return str(template.format(**gaps))
    return None


def header(w: Words, table: str, column: str) -> str:
    return (german_header(table, column) or column) if w.is_german else column


def with_terms(w: Words, frame: pl.DataFrame) -> pl.DataFrame:
    """Translate the cells that hold keywords of the results."""
    return frame.with_columns(
        pl.col(name).replace(german()["terms"])
        for name, dtype in frame.schema.items()
        if w.is_german and dtype == pl.String and name in _KEYWORD_COLUMNS
    )
