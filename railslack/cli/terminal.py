"""Prints for people: plain text that fits 80 columns, in colour only on a terminal."""

import re
import sys
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from railslack.engine.diagnostics import Diagnostic, Severity, in_reading_order

WIDTH = 80
_SHOWN_PER_CODE = 3
_COLOURS = {Severity.ERROR: "bold red", Severity.WARNING: "yellow", Severity.INFO: "dim"}
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def _literal(value: object) -> str:
    """Names come from users' files, so they must not be able to steer the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], str(value))


class Terminal:
    def __init__(self, *, stderr: bool = False, caveats: Sequence[str] = ()) -> None:
        self._caveats = list(caveats)
        stream = sys.stderr if stderr else sys.stdout
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
        self._console = Console(
            file=stream, width=WIDTH, highlight=False, force_terminal=None if stream.isatty() else False
        )

    @contextmanager
    def held_back(self, until: Callable[[], None]) -> Iterator[None]:
        """What the block says is printed at its end, once `until` has returned."""
        with self._console:
            try:
                yield
            finally:
                until()

    def say(self, text: str = "", style: str = "", indent: str = "") -> None:
        lines = textwrap.fill(
            _literal(text),
            WIDTH,
            initial_indent=indent,
            subsequent_indent=indent,
            break_on_hyphens=False,
            break_long_words=False,
        )
        self._console.print(Text(lines, style), soft_wrap=True)

    def verbatim(self, lines: Iterable[str]) -> None:
        """Print lines that are to be copied, and so must not be wrapped."""
        for line in lines:
            self._console.print(Text(_literal(line)), soft_wrap=True)

    def raw(self, text: str) -> None:
        """Print what has been escaped already, as it is."""
        self._console.print(Segments([Segment(text)]), crop=False, end="")

    def verdict(self, text: str) -> None:
        self.say(text, "bold")
        while self._caveats:
            self.say(self._caveats.pop(0), "yellow")

    def table(self, title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Print rows under a title. A header that starts with > is for numbers, and set flush right."""
        self.say()
        if title:
            self.say(title, "bold")
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for header in headers:
            is_number = header.startswith(">")
            table.add_column(
                Text(header.removeprefix(">")),
                justify="right" if is_number else "left",
                overflow="fold",
                no_wrap=is_number,
            )
        for row in rows:
            table.add_row(*(Text(_literal(cell)) for cell in row))
        self._console.print(table)

    def diagnostics(self, diagnostics: Iterable[Diagnostic], *, every: bool = False) -> None:
        seen: Counter[str] = Counter()
        for d in in_reading_order(diagnostics):
            seen[d.code] += 1
            if every or seen[d.code] <= _SHOWN_PER_CODE:
                self.say()
                self._console.print(
                    Text(_literal(f"{d.severity} [{d.code}] {d.place}".strip()), _COLOURS[d.severity]), soft_wrap=True
                )
                fix, *to_paste = d.fix.split("\n") if d.code == "standby-in-roster" else [d.fix]
                self.say(f"{d.cause} {fix}", indent="  ")
                self.verbatim(f"    {line}" for line in to_paste)
        if hidden := [
            f"{count - _SHOWN_PER_CODE:,} {code}"
            for code, count in seen.items()
            if count > _SHOWN_PER_CODE and not every
        ]:
            self.say()
            self.say(f"Not shown: {', '.join(hidden)}. `railslack check` or --json lists them all.")


def percent(share: float | None, digits: int = 1) -> str:
    return "–" if share is None else f"{share * 100:.{digits}f} %"


def seconds(duration_s: float | None, digits: int = 0) -> str:
    return "–" if duration_s is None else f"{duration_s:,.{digits}f} s"
