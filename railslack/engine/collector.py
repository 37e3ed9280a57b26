"""Keeps Python's cycle collector out of work that makes millions of lasting objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Each collection would walk all objects made so far and free none, which makes large plans slower per train."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def collect_seldom() -> None:
    """For a process that does one job. Importing and reading make millions of objects and hardly any cycles."""
    gc.set_threshold(2_000_000, 10, 10)
