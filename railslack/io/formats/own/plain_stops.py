"""Reads in columns those stops that stand on a line of their own and have nothing to report.

Nearly all of a large timetable is such stops. Each run of them is replaced by one element, on as many lines. The XML
parser still decides what that element is part of, such as a train or a comment, and reads all else.
"""

import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from railslack.engine.plan.timetable import TimetableBuilder
from railslack.io.files.values import parse_seconds
from railslack.io.files.xml import Memo
from railslack.io.formats.own.vocabulary import parse_time

LEAST_BYTES, _BLOCK_BYTES = 1 << 20, 1 << 22
# The places in a StopRow.
_PLACES = {"station": [0], "arrival": [1], "departure": [2], "pass": [1, 2], "minRun": [3], "minDwell": [4]}
_PASSING, _LINE = 5, 6
# Each place counts in three bits, so that the sum over a stop's attributes shows one that is given twice.
_COUNTS = {name: sum(8**place for place in places) for name, places in _PLACES.items()}
_ONCE, _NOT_PLAIN = 0o11111, 0o100000
_ATTRIBUTE = re.compile(r'(\w+)="([^"&<]{1,999})"')


class PlainStops:
    def __init__(self, builder: TimetableBuilder) -> None:
        self.mark = f"run{secrets.token_hex(4)}"  # the attribute of an element that stands for a run
        self._runs: list[np.ndarray] = []
        parsers = builder.station_number, parse_time, parse_time, parse_time, parse_seconds, parse_seconds
        self._parsers: dict[str, Callable[[str], Any]] = dict(zip(_PLACES, parsers, strict=True))
        self._meanings = Memo(self._meaning)

    def run(self, name: str) -> np.ndarray:
        """Return its stops, each a row with the number of its station."""
        return self._runs[int(name)]

    def taken_from(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        line = 1
        for block in _in_whole_lines(blocks):
            rest = self._without_stops(block, line) if len(block) >= LEAST_BYTES else block
            yield from (rest[start : start + (1 << 16)] for start in range(0, len(rest), 1 << 16))
            line += rest.count(b"\n")

    def _meaning(self, attribute: bytes) -> tuple[int, float]:
        """Return the places that it fills and its value, unless it needs the XML parser or a diagnostic."""
        with suppress(ValueError, KeyError):
            if (parts := _ATTRIBUTE.fullmatch(attribute.decode())) and (text := parts[2]) == text.strip():
                return _COUNTS[parts[1]] if text.isprintable() else _NOT_PLAIN, self._parsers[parts[1]](text)
        return _NOT_PLAIN, 0

    def _without_stops(self, block: bytes, first_line: int) -> bytes:
        from railslack.io.formats.own.stop_lines import stop_lines

        found = stop_lines(block)
        meanings = [(0, 0.0), *(self._meanings[block[start:end]] for start, end in found.spellings.tolist())]
        counts, values = map(np.array, zip(*meanings, strict=True))
        given: Any = sum(counts[column] for column in found.attributes.T)
        (plain,) = np.nonzero((given & ~_ONCE == 0) & (given & 1 == 1))
        line, bounds = found.line[plain], found.bounds[plain]

        # A passing time goes into a column of its own first, as do the attributes that a stop lacks.
        places = np.full(len(counts), _LINE)
        for name, own in _PLACES.items():
            places[counts == _COUNTS[name]] = _PASSING if name == "pass" else own[0]
        stops, rows = np.full((len(plain), 7), np.nan), np.arange(len(plain))
        for column in found.attributes[plain].T:
            stops[rows, places[column]] = values[column]
        passes = ~np.isnan(stops[:, _PASSING])
        stops[passes, 1:3] = stops[passes, _PASSING, None]
        stops[:, _PASSING], stops[:, _LINE] = passes, line + first_line

        starts = np.flatnonzero(np.diff(line, prepend=-2) > 1)
        ends = np.append(starts, len(line))[1:]
        rest, done, mark = list[bytes](), 0, f'<stop {self.mark}="%d"/>'.encode()
        for start, end, first, last in np.column_stack([starts, ends, bounds[starts, 0], bounds[ends - 1, 1]]).tolist():
            rest += block[done:first], mark % len(self._runs), b"\n" * (end - start - 1)
            self._runs.append(stops[start:end])
            done = last
        return b"".join([*rest, block[done:]])


def _in_whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    waiting = bytearray()
    for block in blocks:
        waiting += block
        if len(waiting) >= _BLOCK_BYTES:
            end = waiting.rfind(b"\n") + 1 or len(waiting)
            yield bytes(waiting[:end])
            del waiting[:end]
    yield bytes(waiting)
