"""Which units a row of running records names."""

import re

import numpy as np
import polars as pl

from railslack.engine.diagnostics import Origin
from railslack.engine.keys import as_typed, bare
from railslack.engine.limits import within_limit
from railslack.engine.text import Text
from railslack.io.files.tables import FAILED_CELL

_BETWEEN = re.compile(r"[,;+|]")
_AS_DECIMAL = re.compile(r"^(\d+)[.,]0{1,2}$")  # a spreadsheet's way with a whole number
_UNKNOWN = {"", "?", "-", "unknown", "unbekannt"}


def units_in(cell: str) -> tuple[str, ...]:
    """Return the units of a cell, whatever their order and spelling.

    >>> units_in("0412 + 411"), units_in("411.0"), units_in("?")
    (('411', '412'), ('411',), ())
    """
    if re.search(FAILED_CELL, cell):
        return ()
    names = _BETWEEN.split(as_typed(_AS_DECIMAL.sub(r"\1", cell)))
    return tuple(sorted({bare(name.strip()) for name in names} - _UNKNOWN))


class Formations:
    """Numbers each set of units that ran together. 0 stands for a row that names none."""

    def __init__(self) -> None:
        self.known: dict[tuple[str, ...], int] = {(): 0}

    def codes(self, cells: pl.Series, origin: Origin) -> np.ndarray:
        distinct = cells.drop_nulls().unique(maintain_order=True)
        within_limit("name_chars", max(map(len, distinct)), Text("characters in a name"), origin)
        codes = [self.known.setdefault(units_in(cell), len(self.known)) for cell in distinct]
        return cells.replace_strict(distinct, codes, default=0, return_dtype=pl.Int32).to_numpy()
