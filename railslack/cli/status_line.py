"""One line on the terminal that says what a long command is doing.

It is drawn by hand. A thread that has to win the GIL back after each file would take seconds to import rich, and
with nothing but carriage returns there is no hidden cursor to restore, however the process ends.
"""

import os
import sys
import threading
import time
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple, TextIO

from railslack.engine.progress import Stage, watched

_QUIET_S = 0.5
_FRAME_S = 0.1
# An inner stage is named once it has lasted so long, and a name stays long enough to be read.
_WORTH_NAMING_S, _READABLE_S = 0.3, 0.7
_BAR = 10


class Signs(NamedTuple):
    spinner: str
    done: str
    left: str
    within: str
    cut: str


UNICODE, ASCII = Signs("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏", "█", "░", " › ", "…"), Signs("|/-\\", "#", ".", " > ", "~")


def _cells(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)


def _shortened(text: str, room: int, cut: str) -> str:
    """Take from the middle, since files often differ only in their endings."""
    keep, short = min(len(text), room), text
    while _cells(short) > room and keep > 0:
        keep -= 1
        short = text[: keep - keep // 2] + cut + text[len(text) - keep // 2 :]
    return short if room > 0 else ""


def line_for(stages: Sequence[Stage], elapsed_s: float, width: int, signs: Signs = UNICODE) -> str:
    """The outermost stage that knows its total gets the bar. Where room lacks, those in between give way."""
    parts, has_bar = [], False
    for own in stages:
        # Names come from users' files, so they must not be able to steer the terminal.
        title, figure = "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in own.title), ""
        if (total := own.total or 0) > 1:
            done = min(own.done, total)
            bar = "" if has_bar else " " + (signs.done * (_BAR * done // total)).ljust(_BAR, signs.left)
            figure, has_bar = f"{bar} {100 * done // total:2} %", True
        parts.append((title, figure))
    minutes, seconds = divmod(int(elapsed_s), 60)
    start = f"{signs.spinner[int(elapsed_s / _FRAME_S) % len(signs.spinner)]} {minutes}:{seconds:02} "
    parts = parts or [("Working", "")]
    main, last = next((index for index, (_, figure) in enumerate(parts) if figure), 0), len(parts) - 1
    for kept in (range(len(parts)), {0, main, last}, {main, last}, {0, main}):
        if _cells(line := start + signs.within.join("".join(parts[index]) for index in sorted(kept))) <= width:
            return line
    title, figure = parts[main]
    return _shortened(start + _shortened(title, width - _cells(start + figure), signs.cut) + figure, width, signs.cut)


class Steady:
    """Picks the stages to show, so that thousands of short ones do not make the line flicker."""

    def __init__(self) -> None:
        self._since: list[tuple[Stage, float]] = []
        self._shown: list[Stage] = []
        self._changed_s = -_READABLE_S

    def among(self, stages: Sequence[Stage], now_s: float) -> list[Stage]:
        known = {id(own): since_s for own, since_s in self._since}
        self._since = [(own, known.get(id(own), now_s)) for own in stages]
        ripe = [own for own, since_s in self._since if now_s - since_s >= _WORTH_NAMING_S] or list(stages[:1])
        if list(map(id, ripe)) != list(map(id, self._shown)) and now_s - self._changed_s >= _READABLE_S:
            self._shown, self._changed_s = ripe, now_s
        return self._shown


class _StatusLine:
    """The work only leaves its stages here. A thread draws them, so the line also moves while a kernel runs."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._drawn, self._started_s = stream, 0, time.monotonic()
        self._stages: Sequence[Stage] = ()
        self._ended = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)
        self._painter.start()

    def note(self, stages: Sequence[Stage]) -> None:
        self._stages = stages

    def end(self) -> None:
        self._ended.set()
        self._painter.join()

    def _width(self) -> int:
        # Writing into the last column makes some terminals start a new line.
        return (os.get_terminal_size(self._stream.fileno()).columns or 80) - 1

    def _draw(self, line: str) -> None:
        self._stream.write(f"\r{line}{' ' * (min(self._drawn, self._width()) - _cells(line))}\r")
        self._stream.flush()
        self._drawn = _cells(line)

    def _paint(self) -> None:
        encoding, steady = self._stream.encoding, Steady()
        signs = UNICODE if encoding.lower().startswith("utf") else ASCII
        with suppress(OSError, ValueError):  # the terminal has gone, which is no reason to stop the work
            while not self._ended.wait(_FRAME_S):
                if (elapsed_s := time.monotonic() - self._started_s) >= _QUIET_S:
                    line = line_for(steady.among(self._stages, elapsed_s), elapsed_s, self._width(), signs)
                    self._draw(line.encode(encoding, "replace").decode(encoding))
            if self._drawn:
                self._draw("")


_current: ContextVar[_StatusLine | None] = ContextVar("status_line", default=None)


@contextmanager
def showing() -> Iterator[bool]:
    """Show the stages of the block on stderr, if that is a terminal. Yields whether it is."""
    if not (sys.stderr and sys.stderr.isatty()) or os.environ.get("TERM") == "dumb":
        yield False
        return
    token = _current.set(line := _StatusLine(sys.stderr))
    try:
        with watched(line.note):
            yield True
    finally:
        line.end()
        _current.reset(token)


def end() -> None:
    """Wipe the line for good. Whoever prints within `showing` calls this first."""
    if line := _current.get():
        line.end()
