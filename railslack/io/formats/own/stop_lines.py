"""Finds the lines that hold one `<stop …/>` and nothing else, and numbers the spellings of their attributes."""

import secrets
from typing import Any, NamedTuple

import numpy as np

from railslack.engine.compiled import inlined, kernel

MOST_ATTRIBUTES = 5
# Lines with spellings beyond these are left to the XML parser.
_MOST_SPELLINGS = 1 << 17
_OPENING = np.frombuffer(b"<stop ", np.uint8).copy()
_SHORTEST_LINE = len('<stop station="A"/>')
_TAB, _NEWLINE, _RETURN, _SPACE, _QUOTE, _SLASH, _CLOSE = b'\t\n\r "/>'
_u32: Any = np.uint32


class StopLines(NamedTuple):
    line: np.ndarray  # how many lines come before it
    bounds: np.ndarray  # its first byte, and its line feed
    attributes: np.ndarray  # the numbers of their spellings, from 1; then zeros
    spellings: np.ndarray  # by number, the bounds of a `name="value"`


@inlined
def _after_blanks(text: np.ndarray, at: int) -> int:
    while text[at] == _SPACE or text[at] == _TAB or text[at] == _RETURN:
        at += 1
    return at


@kernel
def _slot_of(text: np.ndarray, start: int, end: int, key: int, table: np.ndarray, spellings: np.ndarray) -> int:
    """Return where the table has this spelling's number, or has room for it."""
    slot = (key >> 14) & (len(table) - 1)
    while table[slot]:
        known, at = spellings[table[slot]], 0
        if known[1] - known[0] == end - start:
            while at < end - start and text[known[0] + at] == text[start + at]:
                at += 1
            if at == end - start:
                break
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def _scan(text: np.ndarray, factor: int, table: np.ndarray, found: StopLines) -> tuple[int, int]:
    """The text ends with a line feed. Returns how many stops and spellings there are."""
    at = line = stops = spelt = 0
    while at < len(text):
        first, at, matched, count = at, _after_blanks(text, at), 0, 0
        while matched < len(_OPENING) and text[at + matched] == _OPENING[matched]:
            matched += 1
        at += matched
        is_stop = matched == len(_OPENING)
        while is_stop:
            at = _after_blanks(text, at)
            if text[at] == _SLASH:
                break
            start, quotes, key = at, 0, _u32(0)
            while quotes < 2 and text[at] != _NEWLINE:
                quotes += text[at] == _QUOTE
                key = _u32(_u32(key + text[at]) * _u32(factor))
                at += 1
            is_stop = quotes == 2 and (text[at] == _SPACE or text[at] == _SLASH)
            is_stop &= count < MOST_ATTRIBUTES and spelt < _MOST_SPELLINGS
            if is_stop:
                slot = _slot_of(text, start, at, int(key), table, found.spellings)
                if not table[slot]:
                    spelt += 1
                    table[slot], found.spellings[spelt, 0], found.spellings[spelt, 1] = spelt, start, at
                found.attributes[stops, count] = table[slot]
                count += 1
        if is_stop and text[at + 1] == _CLOSE:
            at = _after_blanks(text, at + 2)
            if text[at] == _NEWLINE and at - first >= _SHORTEST_LINE:
                for place in range(count, MOST_ATTRIBUTES):
                    found.attributes[stops, place] = 0
                found.line[stops], found.bounds[stops, 0], found.bounds[stops, 1] = line, first, at
                stops += 1
        while text[at] != _NEWLINE:
            at += 1
        at, line = at + 1, line + 1
    return stops, spelt


def stop_lines(block: bytes) -> StopLines:
    text, most = np.frombuffer(block, np.uint8)[: block.rfind(b"\n") + 1], len(block) // _SHORTEST_LINE + 1
    shapes = most, (most, 2), (most, MOST_ATTRIBUTES), (_MOST_SPELLINGS + 1, 2)
    found = StopLines(*(np.empty(shape, np.int32) for shape in shapes))
    # No file can be made for a factor that it does not know, to crowd the table.
    stops, spelt = _scan(text, secrets.randbits(32) | 0x8000_0001, np.zeros(2 * _MOST_SPELLINGS, np.int32), found)
    return StopLines(found.line[:stops], found.bounds[:stops], found.attributes[:stops], found.spellings[1 : spelt + 1])
