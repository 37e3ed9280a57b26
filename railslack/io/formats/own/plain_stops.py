"""Reads in columns those stops that stand on a line of their own and have nothing to report.

Nearly all of a large timetable is such stops. Each run of them is replaced by one element, on as many lines. The XML
parser still decides what that element is part of, such as a train or a comment, and reads all else.
"""

import re
import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from math import inf, nan

import numpy as np

from railslack.engine.plan.timetable import TimetableBuilder
from railslack.io.files.values import parse_seconds
from railslack.io.formats.own.vocabulary import parse_time

LEAST_BYTES, _BLOCK_BYTES = 1 << 18, 1 << 21
_AT_ONCE = 2
# The places in a StopRow.
_PLACES = {"station": [0], "arrival": [1], "departure": [2], "pass": [1, 2], "minRun": [3], "minDwell": [4]}
_PASSING, _LINE = 5, 6
# A stop without its values and their quotes.
_SHAPE = re.compile(r'<stop(?: +\w+=")+ */>')


def _attributes(shape: str) -> list[str] | None:
    names = re.findall(r"(\w+)=", shape) if _SHAPE.fullmatch(shape) else []
    places = [place for name in names for place in _PLACES.get(name, (-1, -1))]
    return names if "station" in names and len(set(places)) == len(places) else None


def _if_plain(parse: Callable[[str], float]) -> Callable[[str], float]:
    """Return a parser that gives infinity for all that needs the XML parser, or a diagnostic."""

    @cache
    def value(text: str) -> float:
        if 0 < len(text) < 1000 and text == text.strip() and text.isprintable() and "&" not in text and "<" not in text:
            with suppress(ValueError):
                return parse(text)
        return inf

    return value


class PlainStops:
    def __init__(self, builder: TimetableBuilder) -> None:
        self.mark = f"run{secrets.token_hex(4)}"  # the attribute of an element that stands for a run
        self._builder, self._stations = builder, dict[str, int]()
        self._runs: list[np.ndarray] = []
        self._numbering = threading.Lock()
        station, time, duration = map(_if_plain, (self._station, parse_time, parse_seconds))
        self._parsers = dict(zip(_PLACES, (station, time, time, time, duration, duration), strict=True))

    def run(self, name: str) -> np.ndarray:
        """Return its stops, each a row with the number of its station."""
        return self._runs[int(name)]

    def taken_from(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """Blocks are taken apart, mostly without the GIL, while the caller parses those before."""
        line, coming = 1, deque[Future[tuple[bytes, np.ndarray]]]()
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            for block in _in_whole_lines(blocks):
                coming.append(pool.submit(self._taken_apart, block, line))
                line += block.count(b"\n")
                if len(coming) > _AT_ONCE:
                    yield from self._handed_on(*coming.popleft().result())
            for last in coming:
                yield from self._handed_on(*last.result())

    def _handed_on(self, rest: bytes, stops: np.ndarray) -> Iterator[bytes]:
        # Only the caller's thread may number stations in the builder.
        numbers = np.array(list(map(self._builder.station_number, self._stations.copy())))
        has_station = np.isfinite(stops[:, 0])
        stops[has_station, 0] = numbers[stops[has_station, 0].astype(np.int64)]
        return (rest[start : start + (1 << 16)] for start in range(0, len(rest), 1 << 16))

    def _station(self, name: str) -> int:
        with self._numbering:
            return self._stations.setdefault(name, len(self._stations))

    def _taken_apart(self, block: bytes, first_line: int) -> tuple[bytes, np.ndarray]:
        if len(block) >= LEAST_BYTES:
            with suppress(UnicodeDecodeError):  # a very long line may be cut within a letter
                return self._without_stops(block.decode(), first_line)
        return block, np.empty((0, 7))

    def _without_stops(self, text: str, first_line: int) -> tuple[bytes, np.ndarray]:
        import polars as pl

        lines = pl.Series("line", [text]).str.split("\n")[0]
        tidy = lines.str.strip_chars(" \t\r")
        (places,) = np.nonzero(tidy.str.starts_with("<stop ").to_numpy())
        parts = tidy.gather(places).str.splitn('"', 2 * len(_PLACES)).struct.unnest()
        shape = pl.concat_str(parts.columns[::2], separator='"', ignore_nulls=True)
        stops = np.full((len(lines), 7), nan)
        for (own,), same in parts.with_columns(shape=shape, place=places).group_by("shape"):
            if (names := _attributes(str(own))) is None or same[parts.columns[2 * len(names) + 1]].is_not_null().any():
                continue
            rows = same["place"].to_numpy()
            stops[rows, _PASSING], stops[rows, _LINE] = "pass" in names, rows + first_line
            for name, column in zip(names, parts.columns[1::2], strict=False):
                texts = same[column].unique()
                values = np.array(list(map(self._parsers[name], texts.to_list())))
                chosen = values[same[column].cast(pl.Enum(texts)).to_physical().to_numpy()]
                for place in _PLACES[name]:
                    stops[rows, place] = chosen
        is_plain = (stops[:, _LINE] > 0) & ~np.isinf(stops).any(axis=1)
        starts, ends = np.flatnonzero(np.diff(is_plain, prepend=False, append=False)).reshape(-1, 2).T
        with self._numbering:
            marks = [f'<stop {self.mark}="{len(self._runs) + index}"/>' for index in range(len(starts))]
            self._runs += [stops[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]
        rest = lines.set(pl.Series(is_plain), "").scatter(starts, pl.Series(marks, dtype=pl.String))
        return str(rest.str.join("\n").item()).encode(), stops


def _in_whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    waiting = bytearray()
    for block in blocks:
        waiting += block
        if len(waiting) >= _BLOCK_BYTES:
            end = waiting.rfind(b"\n") + 1 or len(waiting)
            yield bytes(waiting[:end])
            del waiting[:end]
    yield bytes(waiting)
