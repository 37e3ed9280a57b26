"""How far long work has come. The engine only says so; a terminal or a page shows it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial


@dataclass
class Stage:
    title: str  # a Text, or a sentence without facts
    done: int = 0
    total: int | None = None  # None where nobody knows


Advance = Callable[[int, int], None]
# It is given the stages under way, the outermost first, whenever one begins, advances or ends. It must be quick.
Watcher = Callable[[Sequence[Stage]], None]


@dataclass(eq=False)
class _Branch:
    stage: Stage
    inner: list["_Branch"] = field(default_factory=list)


class _Watch:
    """Of stages that run side by side the watcher sees the oldest, so that it need not jump between threads."""

    def __init__(self, watcher: Watcher) -> None:
        self._watcher, self._lock = watcher, threading.RLock()
        self.outermost: list[_Branch] = []

    def tell(self) -> None:
        with self._lock:
            stages, level = [], self.outermost
            while oldest := level[:1]:
                stages.append(oldest[0].stage)
                level = oldest[0].inner
            self._watcher(tuple(stages))


# Who watches, and the list that a new stage joins.
_place: ContextVar[tuple[_Watch, list[_Branch]] | None] = ContextVar("place", default=None)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    watch = _Watch(watcher)
    token = _place.set((watch, watch.outermost))
    try:
        yield
    finally:
        _place.reset(token)


@contextmanager
def stage(title: str, also: Advance | None = None) -> Iterator[Advance]:
    """Yield a function that takes what is done and the total. Any thread may call it. `also` is a caller's own.

    As a decorator, it makes a stage of each call.
    """
    if (place := _place.get()) is None:
        yield also or (lambda done, total: None)
        return
    (watch, level), own = place, _Branch(Stage(title))

    def advance(done: int, total: int) -> None:
        own.stage.done, own.stage.total = done, total
        watch.tell()
        if also:
            also(done, total)

    token = _place.set((watch, own.inner))
    level.append(own)
    try:
        watch.tell()
        yield advance
    finally:
        _place.reset(token)
        level.remove(own)
        watch.tell()


def passed_on() -> Callable[[], object]:
    """Return an initializer for a pool, whose threads then report within the present stage."""
    return partial(_place.set, _place.get())
