"""How far long work has come. The engine only says so; a terminal or a page shows it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Stage:
    title: str  # a Text, or a sentence without facts
    done: int = 0
    total: int | None = None  # None where nobody knows


Advance = Callable[[int, int], None]
# It is given the stages under way, the outermost first, whenever one begins, advances or ends. It must be quick.
Watcher = Callable[[Sequence[Stage]], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_under_way: ContextVar[tuple[Stage, ...]] = ContextVar("under_way", default=())


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def stage(title: str, also: Advance | None = None) -> Iterator[Advance]:
    """Yield a function that takes what is done and the total. Any thread may call it. `also` is a caller's own."""
    watcher, outer = _watcher.get(), _under_way.get()
    if watcher is None:
        yield also or (lambda done, total: None)
        return
    stages = (*outer, own := Stage(title))

    def advance(done: int, total: int) -> None:
        own.done, own.total = done, total
        watcher(stages)
        if also:
            also(done, total)

    token = _under_way.set(stages)
    try:
        watcher(stages)
        yield advance
    finally:
        _under_way.reset(token)
        watcher(outer)
